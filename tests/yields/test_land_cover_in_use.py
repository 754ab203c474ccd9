"""A roughness map in `inspect`, on the map, in the report, in the export and in the window."""

import numpy as np
import pytest
import rasterio

import ridgewind
from ridgewind.formats.common.source import Source
from ridgewind.inputs.cover import grids as cover_grids
from ridgewind.inputs.cover import load as cover
from ridgewind.interactive.file_kinds import Role, roles_of
from ridgewind.maps import colours
from ridgewind.maps.ground import Style, draw_ground
from tests.sites import CENTRE_X, CENTRE_Y
from tests.window.conftest import new_user, user  # noqa: F401
from tests.yields.cover_maps import (
    box_ring,
    halves,
    roughness_at,
    site_with,
    write_boxes,
    write_lines,
    write_map,
)

COVER, TERRAIN = Role.COVER, Role.TERRAIN


@pytest.fixture(autouse=True)
def few_cells(monkeypatch):
    monkeypatch.setattr(cover_grids, "_MOST_CELLS", 20_000)
    monkeypatch.setattr(cover, "_SAMPLES_ACROSS", 120)


@pytest.mark.parametrize(
    ("name", "value_at", "dtype", "roles"),
    [
        ("ESA_WorldCover_10m.tif", halves(10, 30), "uint8", (COVER,)),
        ("z0.tif", halves(0.03, 0.5), "float32", (COVER,)),
        ("a.tif", halves(312, 211), "int16", (COVER, TERRAIN)),
        ("a.tif", halves(0.03, 0.5), "float32", (COVER, TERRAIN)),
        ("a.tif", halves(1, 7), "uint8", (TERRAIN, COVER)),
        ("a.tif", lambda x, y: 2.5 + x / 5001 + y / 99_999, "float32", (TERRAIN, COVER)),
        ("a.tif", lambda x, y: 22 + x / 600, "int16", (TERRAIN,)),
        ("a.tif", halves(0, 0), "float32", (TERRAIN,)),
    ],
)
def test_a_raster_that_could_be_land_cover_is_not_taken_for_terrain(tmp_path, name, value_at, dtype, roles):
    assert roles_of(Source(write_map(tmp_path / name, value_at, dtype=dtype))) == roles


def test_inspect_knows_each_kind_of_map(tmp_path):
    found = ridgewind.inspect(write_map(tmp_path / "a.tif", halves(10, 80))).to_dict()
    assert (found["kind"], found["land_cover"], found["classes"]) == ("roughness", "worldcover", [10, 80])
    assert found["recognised"]["format"] == "Raster"
    for path in (
        write_boxes(tmp_path / "a.geojson", (0, 0, 9, 9, {"z0": 1.5}), (9, 9, 20, 20, {"z0": 0})),
        write_lines(tmp_path / "a.map", ("1.5 0", box_ring(0, 0, 500, 500))),
    ):
        found = ridgewind.inspect(path)
        assert (found.kind, found.facts["roughness_range_m"]) == ("roughness", [0.0002, 1.5])
    assert ridgewind.inspect(write_boxes(tmp_path / "b.geojson", (0, 0, 9, 9, {"code": 10}))).kind == "shapes"


@pytest.mark.parametrize("south_m", [-3000, 4000])
def test_the_layer_reaches_beyond_the_terrain(project, tmp_path, south_m):
    site = site_with(project, write_map(tmp_path / "a.tif", halves(80, 10)))
    style = Style(shading=False, buildable=False, cover=site.cover)
    ground = draw_ground(site.land, (-3000, south_m, 3000, south_m + 6000), 100, style)
    (scale,) = ground.scales
    assert ground.image[0, 0].tolist() == [*colours.rgb(colours.WATER), 255]
    assert ground.image[0, -1, :3] == pytest.approx(scale.paint(np.log([1.5]))[0], abs=1)
    assert [scale.label_at(share) for share in (0, 0.5, 1)] == ["0.004", "0.1", "2.5"]


def test_the_report_and_the_export_give_the_map_as_used(project, tmp_path):
    write_map(tmp_path / "a.tif", halves(30, 10))
    (tmp_path / "a.csv").write_text(f"x,y,hub\n{CENTRE_X},{CENTRE_Y},60\n")
    table = [{"code": 10, "name": "<b>Spruce", "roughness": 1.75, "displacement": 13.5}]
    keys = {"site.roughness_map": "a.tif", "site.cover_classes": table, "wind.cases": [[270, 8, 1]]}
    ridgewind.export(ridgewind.evaluate(project.changed(keys), tmp_path / "a.csv"), tmp_path / "out")
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "a.tif, ESA WorldCover classes in cells of 200 m" in report
    assert all(f">{cell}</td>" in report for cell in ("&lt;b&gt;Spruce", "50.0%", "1.75", "13.5"))
    with rasterio.open(tmp_path / "out/site_roughness.tif") as raster:
        west, east = raster.sample([(CENTRE_X - 300, CENTRE_Y), (CENTRE_X + 300, CENTRE_Y)])
    assert [*west, *east] == pytest.approx([0.03, 0, 1.75, 13.5], rel=1e-5)


def test_a_dropped_map_and_its_table_in_the_window(user, project):  # noqa: F811
    user.opens(project.changed({"wind.cases": None}).save().path)
    user.picks("Roughness map")
    user.drops(write_map(project.folder / "a.tif", halves(1, 7)))
    assert "unknown classes" in user.model.site.current.fault
    table = user.find("site.cover_classes")
    for code, text in ((1, "0,2"), (7, "1.1")):
        row = next(row for row in range(2) if table.item(row, 0).text().startswith(f"{code} "))
        table.item(row, 2).setText(text)
        user.waits()
    assert roughness_at(user.model.site.current.site, (-300, 0), (300, 0)) == pytest.approx([0.2, 1.1])
    table.item(row, 3).setText("900")
    assert "50" in user.message
    assert table.item(row, 3).text() == "0"
    table.item(row, 2).setText("")
    assert [entry.code for entry in user.model.project.settings.site.cover_classes] == [1]
