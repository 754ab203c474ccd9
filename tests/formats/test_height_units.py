"""Heights in feet and other units, however a file says so."""

import json

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS

import ridgewind
from ridgewind import InputError
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.points import read_scan
from ridgewind.formats.elevation.reader import open_raster
from ridgewind.formats.vector.units import length_m
from ridgewind.formats.writers.vector import write_layer
from tests.sites import HILL_TRANSFORM, write_raster

FOOT, US_FOOT = 0.3048, 1200 / 3937
HEIGHTS = [1000.0, 1100.0, 1200.0, 1300.0]
PLACES = [(600_000, 2_100_000), (600_050, 2_100_000), (600_000, 2_100_050), (600_050, 2_100_050)]


@pytest.mark.parametrize(
    ("size", "spellings"),
    [
        (1, ["m", "Meters", "mètres", "m a.s.l.", "metres above EGM96 geoid", "m (NAVD-88)", "masl"]),
        (FOOT, ["ft", "FEET", "international foot", "feet above sea level", "Fuß", "ft_NAVD88"]),
        (US_FOOT, ["US survey feet", "Foot_US", "ftUS", "us-ft", "U.S. Foot", "USSurveyFoot"]),
        (0.1, ["dm", "Decimetres", "0.1 m"]),
        (0.01, ["cm", "centimeters", "Zentimeter"]),
        (None, ["m/s", "m s-1", "m**2 s**-2", "m2", "tenths of a metre", "degC", "cubits", "m or ft", "0 m"]),
    ],
)
def test_units_in_free_text(size, spellings):
    assert {text: length_m(text) for text in spellings} == dict.fromkeys(spellings, size)


def dem(path, unit, scale=1.0, offset=0.0, cells=HEIGHTS):
    write_raster(path, np.reshape(cells, (2, -1)), HILL_TRANSFORM)
    with rasterio.open(path, "r+") as raster:
        raster.units, raster.scales, raster.offsets = [unit], [scale], [offset]
    return path


def test_a_raster_s_scale_and_offset_are_in_its_unit(tmp_path):
    found = ridgewind.inspect(dem(tmp_path / "a.tif", "US survey feet", 0.5, 100))
    assert found.facts["elevation_range_m"] == pytest.approx([600 * US_FOOT, 750 * US_FOOT])
    assert not found.warnings


def test_a_fill_value_is_known_before_it_is_scaled(tmp_path):
    found = ridgewind.inspect(dem(tmp_path / "a.tif", "cm", cells=[-32768, 1000, 1100, 1300]))
    assert found.facts["elevation_range_m"] == pytest.approx([10, 13])


def test_an_unknown_unit_is_a_question_that_its_answer_settles(tmp_path):
    path = dem(tmp_path / "a.tif", "cubits")
    with pytest.raises(InputError, match=r'"cubits".*units = { elevation = "m" }'):
        ridgewind.inspect(path)
    corrected = Source(path, corrections=Corrections(units={"elevation": "m"}))
    assert open_raster(corrected).read(None, None).elevation_m.max() == 1300
    assert open_raster(Source(path)).read(None, FOOT).elevation_m.max() == pytest.approx(1300 * FOOT)


def test_ground_that_runs_past_all_mountains_is_not_in_metres(tmp_path):
    path = dem(tmp_path / "a.tif", "", cells=np.linspace(6000, 9500, 200))
    with pytest.raises(InputError, match=r'no land has.*units = { elevation = "ft" }'):
        ridgewind.inspect(path)
    corrected = Source(path, corrections=Corrections(units={"elevation": "ft"}))
    assert open_raster(corrected).read(None, None).elevation_m.max() == pytest.approx(9500 * FOOT)


def test_arcinfo_s_line_for_the_unit(tmp_path):
    header = "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 4000000\ncellsize 30\n"
    (tmp_path / "a.asc").write_text(header + "1000 1100\n1200 1300\n")
    (tmp_path / "a.prj").write_text("Projection UTM\nZone 11\nDatum NAD83\nZunits FEET\nUnits METERS\n")
    assert ridgewind.inspect(tmp_path / "a.asc").facts["elevation_range_m"] == pytest.approx([304.8, 396.24])


@pytest.mark.parametrize(("level", "lowest"), [(None, -20), (0, -3000)])
def test_the_deep_sea_is_kept_under_a_water_level(tmp_path, level, lowest):
    source = Source(dem(tmp_path / "a.tif", "m", cells=[-9999, -3000, -20, 5, 60, 80]))
    heights = open_raster(source).read(None, None, water_level_m=level).elevation_m
    assert np.nanmin(heights) == lowest


@pytest.mark.parametrize(
    ("crs", "has_z", "fields", "unit", "is_assumed"),
    [
        ("EPSG:2227+6360", True, {}, US_FOOT, False),
        ("EPSG:26910+6360", True, {}, US_FOOT, False),
        ("EPSG:26910+6360", False, {"elev": HEIGHTS}, US_FOOT, False),
        ("EPSG:2227+5703", True, {}, 1, False),
        ("EPSG:2227", True, {}, US_FOOT, True),
        ("EPSG:2227", False, {"contour": HEIGHTS}, US_FOOT, True),
        ("EPSG:2227", False, {"elev_m": HEIGHTS}, 1, False),
        ("EPSG:26910", False, {"ELEV_FT": HEIGHTS}, FOOT, False),
        ("EPSG:26910", True, {"ContourFt": HEIGHTS}, FOOT, False),
        ("EPSG:26910", True, {"elev_ft": [height / FOOT for height in HEIGHTS]}, 1, False),
        ("EPSG:26910", True, {"length_ft": [5.0, 6, 7, 8]}, 1, False),
        ("EPSG:26910", False, {"elev": HEIGHTS, "z_units": ["feet"] * 4}, FOOT, False),
        (None, True, {}, 1, True),
    ],
)
def test_heights_in_a_vector_file(tmp_path, crs, has_z, fields, unit, is_assumed):
    points = shapely.points(np.column_stack([PLACES, HEIGHTS])[:, : 2 + has_z])
    write_layer(tmp_path / "a.gpkg", "a", points, fields, crs and CRS(crs))
    source = Source(tmp_path / "a.gpkg")
    assert read_scan(source, None).elevation_m == pytest.approx(np.multiply(HEIGHTS, unit), rel=1e-9)
    assert any("no unit" in warning for warning in source.warnings) == is_assumed


def test_a_vertical_crs_in_geojson_or_in_a_correction(tmp_path):
    points = {"type": "MultiPoint", "coordinates": np.column_stack([PLACES, HEIGHTS]).tolist()}
    named = {"type": "name", "properties": {"name": "urn:ogc:def:crs,crs:EPSG::26910,crs:EPSG::6360"}}
    (tmp_path / "a.geojson").write_text(json.dumps(points | {"crs": named}))
    (tmp_path / "b.geojson").write_text(json.dumps(points))
    corrected = Source(tmp_path / "b.geojson", corrections=Corrections(crs="EPSG:26910+6360"))
    for source in (Source(tmp_path / "a.geojson"), corrected):
        assert read_scan(source, None).elevation_m == pytest.approx(np.multiply(HEIGHTS, US_FOOT))
