import math
import zipfile

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import Affine

from ridgewind import InputError
from ridgewind.formats.cover.base import Hints
from ridgewind.formats.cover.recognition import recognise
from ridgewind.inputs.cover import grids as cover_grids
from ridgewind.inputs.cover import load as cover
from ridgewind.project.fingerprints import section_stamps
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y
from tests.yields.cover_maps import (
    box_ring,
    displacement_at,
    halves,
    roughness_at,
    site_with,
    warned,
    write_boxes,
    write_lines,
    write_map,
)

WATER = 0.0002
SHORES = (-100, 0), (100, 0), (-8000, 3000), (8000, -3000)


@pytest.fixture(autouse=True)
def few_cells(monkeypatch):
    monkeypatch.setattr(cover_grids, "_MOST_CELLS", 20_000)
    monkeypatch.setattr(cover, "_SAMPLES_ACROSS", 120)


def about(*values):
    return pytest.approx(list(values), rel=1e-5, abs=1e-7)


def test_a_uniform_map_gives_exactly_its_value_and_no_warning(project, tmp_path):
    site = site_with(project, write_map(tmp_path / "a.tif", halves(0.07, 0.07), dtype="float64"))
    for grid in (site.cover.near, site.cover.far):
        assert np.unique(grid.log_roughness) == np.float32(math.log(np.float32(0.07)))
        assert not grid.displacement_m.any()
    assert site.cover.near.holds(*np.reshape(site.flow_bounds, (2, 2)).T).all()
    assert not site.warnings


@pytest.mark.parametrize(
    ("values", "dtype", "label", "roughness_m", "displacement_m"),
    [
        ((0, 0.1), "float32", "roughness lengths", 0.1, 0),
        ((80, 10), "uint8", "ESA WorldCover", 1.5, 10),
        ((80, 10), "float32", "ESA WorldCover", 1.5, 10),
        ((523, 312), "int16", "CORINE", 1.2, 8),
        ((44, 12), "int8", "CORINE", 0.05, 0),
        ((11, 41), "uint8", "NLCD", 1.0, 6.7),
    ],
)
def test_a_coast_in_each_kind_of_raster(project, tmp_path, values, dtype, label, roughness_m, displacement_m):
    site = site_with(project, write_map(tmp_path / "a.tif", halves(*values), dtype=dtype))
    assert roughness_at(site, *SHORES) == about(WATER, roughness_m, WATER, roughness_m)
    assert displacement_at(site, *SHORES) == about(0, displacement_m, 0, displacement_m)
    assert label in site.cover_summary.description
    assert (label in warned(site, "cover_assumed")) == (values[0] != 0)


@pytest.mark.parametrize(
    ("values", "longitude", "hints", "word"),
    [
        ([41, 24, 12], 10, Hints(), "corine"),
        ([41, 42, 21], -90, Hints(), "nlcd"),
        ([90, 95], -80, Hints(text="esa_worldcover_10m"), "worldcover"),
        ([11, 42], 10, Hints(colours={1: (230, 0, 77, 255)}), "corine"),
        ([10, 30, 30, 10, 37], 10, Hints(), "worldcover"),
        ([1, 2, 5, 7, 11], 10, Hints(is_integer=True), ""),
        ([10, 10], 10, Hints(is_integer=True), "worldcover"),
        ([11, 11], -90, Hints(is_integer=True), "nlcd"),
        ([0.03, -1, 7.5], 10, Hints(), "roughness"),
        ([0] * 5000 + list(np.linspace(0.1, 90, 200)), 10, Hints(), ""),
        ([1, 1], 10, Hints(), "roughness"),
    ],
)
def test_legends_that_share_their_numbers_are_told_apart(values, longitude, hints, word):
    assert recognise(np.array([values], dtype=np.float32), hints, longitude).word == word


def test_classes_become_roughness_before_they_are_averaged(project, tmp_path):
    path = write_map(tmp_path / "a.tif", lambda x, y: np.where(x % 20 < 10, 10, 30), 2000, 10)
    site = site_with(project, path)
    assert site.cover_summary.site_roughness_m == pytest.approx(math.sqrt(1.5 * 0.03), rel=0.05)
    assert 3 < np.median(site.cover.near.displacement_m) < 7  # class 20 lies between them, and has none
    assert [one.of_site for one in site.cover_summary.classes] == pytest.approx([0.5, 0.5], abs=0.05)


def test_a_zipped_raster_in_degrees_with_a_palette(project, tmp_path):
    longitude, latitude = Transformer.from_crs(32611, 4326, always_xy=True).transform(CENTRE_X, CENTRE_Y)
    values = np.repeat(np.array([[80, 30], [40, 10]], dtype=np.uint8), 150, axis=0).repeat(150, axis=1)
    transform = Affine(0.001, 0, longitude - 0.15, 0, -0.001, latitude + 0.15)
    with rasterio.open(
        sites.write_raster(tmp_path / "a.tif", values, transform, "EPSG:4326"), "r+"
    ) as raster:
        raster.write_colormap(1, {10: (0, 100, 0)})
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        packed.write(tmp_path / "a.tif", "a.tif")
    site = site_with(project, tmp_path / "a.zip", land_cover="worldcover")
    assert roughness_at(site, (-99, 99), (99, 99), (-9000, -9000), (9000, -9000)) == about(
        WATER, 0.03, 0.1, 1.5
    )
    assert not site.warnings


def test_the_projects_table_overrides_and_adds_classes(project, tmp_path):
    path = write_map(tmp_path / "a.tif", lambda x, y: np.select([x < 0, y < 0], [24, 18], 77))
    site = site_with(project, path)
    assert "unknown classes (77)" in warned(site, "cover_unknown")
    assert "25% of the site" in warned(site, "cover_unknown")
    places = (-300, 0), (300, -300), (300, 300)
    assert roughness_at(site, *places) == about(1.2, 0.03, 0.03)
    table = [{"code": 312, "roughness": 1.8}, {"code": 77, "roughness": 0.4, "displacement": 2}]
    site = site_with(project, path, cover_classes=table)
    assert roughness_at(site, *places) == about(1.8, 0.03, 0.4)
    assert displacement_at(site, *places) == about(12, 0, 2)
    assert not warned(site, "cover_unknown")


def test_a_legend_of_ones_own(project, tmp_path):
    table = [{"code": 0, "roughness": 0}, {"code": 2, "roughness": 0.2}]
    site = site_with(project, write_map(tmp_path / "a.tif", halves(0, 2)), cover_classes=table)
    assert roughness_at(site, *SHORES) == about(WATER, 0.2, WATER, 0.2)
    assert not site.warnings


def test_the_edge_carries_on_unless_the_project_sets_a_roughness(project, tmp_path):
    path = write_map(tmp_path / "a.tif", halves(-1, 0.5), 1000, dtype="float32", nodata=-1)
    places = (-500, 0), (500, 0), (5000, 0), (18_000, 0)
    site = site_with(project, path)
    assert roughness_at(site, *places) == about(0.03, 0.5, 0.5, 0.5)
    assert "edge is taken to carry on" in warned(site, "cover_gaps")
    assert "no data for 50% of the site" in warned(site, "cover_gaps")
    assert roughness_at(site_with(project, path, roughness=0.03), *places) == about(0.03, 0.5, 0.03, 0.03)
    with_map = project.changed({"site.roughness_map": "a.tif"})
    assert section_stamps(with_map) != section_stamps(with_map.changed({"site.roughness": 0.03}))


def test_beyond_the_fetch_gaps_take_the_nearest_value(project, tmp_path):
    site = site_with(project, write_map(tmp_path / "a.tif", halves(80, 40)), roughness=1.0)
    assert roughness_at(site, (-19_000, 0), (19_000, 0)) == about(WATER, 0.1)
    assert not warned(site, "cover_gaps")


def test_open_ground_below_the_water_level_is_water(project, tmp_path):
    path = write_boxes(tmp_path / "a.geojson", (-300, -300, 300, 300, {"z0": 0.4}))
    site = site_with(project, path, water_level=505)
    assert roughness_at(site, (0, 0), (500, 0), (1200, 0), (9000, 0)) == about(0.4, 0.03, WATER, WATER)


@pytest.mark.parametrize(
    ("value_at", "options", "cause"),
    [
        (halves(10, 30), {"east_m": 100_000}, "does not cover the site: it lies 87 km away"),
        (halves(10, 30), {"east_m": 15_000}, "does not cover the site: it lies 2.[0-9] km away"),
        (halves(10, 30), {"east_m": 100_000, "crs": None}, "states no coordinate system"),
        (halves(0, 0), {"nodata": 0}, "has no data on the site"),
        (halves(201, 202), {}, "201, 202, are unknown classes"),
        (halves(1, 3), {}, "are unknown classes.*If they are metres"),
        (lambda x, y: 500 + x / 97 + y / 71, {"dtype": "float32"}, "as elevations"),
        (lambda x, y: 22 + x / 600, {"dtype": "int16"}, "as elevations"),
    ],
)
def test_a_map_that_cannot_serve_is_refused_with_its_cause(project, tmp_path, value_at, options, cause):
    with pytest.raises(InputError, match=cause):
        site_with(project, write_map(tmp_path / "a.tif", value_at, **options))


def test_a_stated_legend_that_does_not_fit_is_refused(project, tmp_path):
    with pytest.raises(InputError, match="nearly all of the map"):
        site_with(project, write_map(tmp_path / "a.tif", halves(10, 30)), land_cover="nlcd")


def test_a_map_is_read_again_only_when_it_changes(project, tmp_path):
    path = write_map(tmp_path / "a.tif", halves(10, 30))
    assert site_with(project, path).cover is site_with(project, path).cover
    assert roughness_at(site_with(project, write_map(path, halves(40, 30))), (-300, 0)) == about(0.1)


@pytest.mark.parametrize(
    ("wood", "field", "roughness_m", "displacement_m"),
    [
        ({"Z0": 0.9, "d": 12}, {"Z0": "0.05"}, 0.9, 12),
        ({"Code_18": "312"}, {"Code_18": "211"}, 1.2, 8),
        ({"class": 312, "tree_height": 21}, {"class": 211}, 1.2, 14),
        ({"tree_height": 18}, {"roughness": 0.05}, 1.8, 12),
    ],
)
def test_polygons_of_which_the_smaller_counts(project, tmp_path, wood, field, roughness_m, displacement_m):
    path = write_boxes(tmp_path / "a.geojson", (0, 0, 400, 400, wood), (-999, -999, 999, 999, field))
    site = site_with(project, path, roughness=0.2)
    assert roughness_at(site, (200, 200), (-200, 200), (5000, 0)) == about(roughness_m, 0.05, 0.2)
    assert displacement_at(site, (200, 200), (-200, 200)) == about(displacement_m, 0)
    assert "That takes site.roughness, 0.2 m" in warned(site, "cover_gaps")


def test_polygons_need_an_attribute_which_a_correction_can_name(project, tmp_path):
    path = write_boxes(tmp_path / "a.geojson", (0, 0, 400, 400, {"drag": 0.4}))
    with pytest.raises(InputError, match='have only "drag"'):
        site_with(project, path)
    corrected = project.changed({"imports.0": {"file": path.name, "columns": {"roughness": "drag"}}})
    assert roughness_at(site_with(corrected, path), (200, 200)) == about(0.4)


def test_one_wasp_line_is_a_whole_coast(project, tmp_path):
    path = write_lines(tmp_path / "a.map", ("0 0.1", [(0, -5000), (0, 5000)]))
    site = site_with(project, path, roughness=0.5)
    assert roughness_at(site, *SHORES, (-3000, 9000)) == about(WATER, 0.1, WATER, 0.1, WATER)
    assert not site.warnings


def test_wasp_rings_junctions_and_edges(project, tmp_path):
    path = write_lines(
        tmp_path / "a.map",
        ("0 0.05 0", [(-1000, -4000), (-1100, 0)]),
        ("0 0.1 0", [(-1100, 0), (-1000, 4000)]),
        ("0.1 0.05", [(-1098, 0), (4000, 0)]),  # stops just short of the coast
        ("0.1 0.8", box_ring(200, 200, 1400, 1400)[::-1]),
        ("0 0.8", [*box_ring(600, 600, 1000, 1000)[:-1], (600, 610)]),  # not quite closed
        ("20", [(2000, -4000), (2000, 4000)]),
    )
    places = (-3000, 0), (0, 500), (0, -500), (400, 400), (800, 800), (7000, 2000), (-7000, 0)
    site = site_with(project, path, roughness=0.3)
    assert roughness_at(site, *places) == about(WATER, 0.1, 0.05, 0.8, WATER, 0.3, WATER)
    assert not warned(site, "cover_suspect")
    assert roughness_at(site_with(project, path), (7000, 2000), (7000, -2000)) == about(0.1, 0.05)


def test_wasp_lines_that_leave_the_map_side_by_side_keep_their_areas_apart(project, tmp_path):
    lines = ("0.03 0.4", [(-4000, 0), (4000, 0)]), ("1.0 0.03", [(-4000, 3000), (4000, 5)])
    path = write_lines(tmp_path / "a.map", *lines, ("20", [(0, -4000), (0, 4000)]))
    site = site_with(project, path)
    assert roughness_at(site, (0, -500), (0, 500), (0, 2500)) == about(0.4, 0.03, 1.0)
    assert not warned(site, "cover_suspect")


def test_a_table_and_a_raster_of_the_earth_with_its_seam_on_the_site_are_refused(project, tmp_path):
    with pytest.raises(InputError, match="a table cannot be"):
        site_with(project, tmp_path / "turbine.csv")
    values, transform = np.full((18, 36), 0.1), Affine(10, 0, -119.3, 0, -10, 90)
    with pytest.raises(InputError, match="ends meet"):
        site_with(project, sites.write_raster(tmp_path / "a.tif", values, transform, "EPSG:4326"))


def test_wasp_lines_that_contradict_each_other_are_outvoted(project, tmp_path):
    rings = ("1.0 0.03", box_ring(-900, -900, 0, 900)), ("0.4 0.2", box_ring(300, 0, 600, 300))
    site = site_with(project, write_lines(tmp_path / "a.map", *rings))
    assert roughness_at(site, (-400, 0), (450, 150), (450, 600)) == about(1.0, 0.4, 0.03)
    assert "one gives 0.2 m to an area that the others give 0.03 m" in warned(site, "cover_suspect")


def test_one_wasp_map_is_the_terrain_and_the_roughness(project, tmp_path):
    contours = [(f"{50 - half / 50}", box_ring(-half, -half, half, half)) for half in (300, 900, 2000)]
    path = write_lines(tmp_path / "a.map", *contours, ("0.5 0.03", box_ring(0, 0, 500, 500)))
    site = site_with(project, path, terrain="a.map")
    assert roughness_at(site, (250, 250), (-250, 250)) == about(0.5, 0.03)
    assert "not used" not in " ".join(site.warnings)
    with pytest.raises(InputError, match="no roughness lines"):
        site_with(project, write_lines(path, *contours))
