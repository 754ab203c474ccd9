import csv
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

import ridgewind
from ridgewind.cli import terminal
from ridgewind.maps import colours
from ridgewind.maps.layer import Layer
from ridgewind.maps.permits.impact_map import ImpactMap, cell_centres
from ridgewind.maps.permits.outlines import contour_lines, zones
from ridgewind.outputs.export import export_with_remarks, replaced_in
from ridgewind.outputs.impacts import index
from ridgewind.outputs.table import Table
from tests import sites

NAME = "=Mill <b>&"
BOUNDS = -500.0, -400.0, 500.0, 400.0


def map_of(values, levels, is_count=False):
    layer = Layer(BOUNDS, values, colours.Scale.classed("", levels, colours.NOISE))
    return ImpactMap(name="noise", title="Noise (dB(A))", layer=layer, levels=levels, is_count=is_count)


def test_contours_and_zones_lie_where_their_levels_are():
    distance = np.hypot(*cell_centres(BOUNDS, 100))
    lines = contour_lines(map_of(distance, (100.0, 300.0, 9000.0)))
    assert {level: line.length for level, line in lines.items()} == pytest.approx(
        {100: 200 * np.pi, 300: 600 * np.pi}, rel=0.002
    )
    counts = np.where(distance < 100, np.nan, 1.0 + 2 * (distance < 300))
    assert {name: area.area for name, _, area in zones(map_of(counts, (1.0, 3.0), True), 3)} == pytest.approx(
        {"1 to 2": 800_000 - np.pi * 300**2, "3": np.pi * (300**2 - 100**2)}, rel=0.005
    )


def test_a_classed_scale_is_clear_below_its_first_break():
    layer, values = map_of(np.zeros((2, 2)), (35.0, 40.0)).layer, np.array([np.nan, 34.9, 35, 39.9, 40, 90])
    assert (layer.opacity(values) > 0).tolist() == [False, False, True, True, True, True]
    ends = [colours.rgb(colours.NOISE[end]).tolist() for end in (0, 0, -1, -1)]
    assert layer.scale.paint(values[2:]).tolist() == ends


def test_a_long_text_wraps_before_a_figure_is_broken():
    table = Table("", ("No.", "Reason", "Shear"), [("1", "a few words " * 40, "* 0.024")])
    assert np.multiply(table.column_shares(100), 100) == pytest.approx([6, 85, 9])


def test_only_what_an_export_wrote_and_no_project_reads_is_replaced(tmp_path):
    def settled(inputs):
        (scratch := tmp_path / "scratch").mkdir(exist_ok=True)
        for name in ("receptors.csv", "receptors.shp"):
            (scratch / name).write_text("ours")
        names, _ = index.settle(scratch, {"receptors": ""}, tmp_path, inputs)
        for path in list(scratch.iterdir()):
            path.replace(tmp_path / path.name)
        return names

    assert settled([]) == settled([]) == ["receptors.csv", "receptors.shp"]
    assert index.replaceable(tmp_path, [tmp_path / "receptors.shp"]) == []
    assert settled([tmp_path / "receptors.shp"]) == ["receptors_2.csv", "receptors_2.shp"]
    # Once an input, they stay the user's.
    assert settled([]) == ["receptors_2.csv", "receptors_2.shp"]


@pytest.mark.usefixtures("blank_pictures")
def test_an_export_beside_the_receptors_own_file(project, monkeypatch, capsys):
    x, y, folder = sites.CENTRE_X, sites.CENTRE_Y, project.folder
    given = f"name,x,y\nFar,{x - 900},{y}\n{NAME},{x + 300},{y}\n"
    (folder / "receptors.csv").write_text(given)
    (folder / "given.csv").write_text(f"x,y\n{x},{y}\n")
    keys = {
        "flow.model": "flat",
        "turbines.0.sound_power": 104,
        "turbines.0.hub_heights": [60],
        "flicker.reach": 400,
    }
    keys["receptors.0"] = {"file": "receptors.csv", "noise_limit": 40}
    result = ridgewind.evaluate(project.changed(keys), folder / "given.csv")

    files, remarks = export_with_remarks(result, folder, "EPSG:26911")
    assert (folder / "receptors.csv").read_text() == given
    assert any("receptors_2" in remark for remark in remarks)
    assert sorted(path.name for path in files) == sorted(replaced_in(folder))
    far, near = csv.DictReader((folder / "receptors_2.csv").read_text().splitlines())
    assert (near["name"], near["limits"], far["limits"]) == ("'" + NAME, "over: noise", "kept")
    for path, layer in (("receptors_2.shp", None), ("layout.gpkg", "receptors")):
        meta, _, _, columns = pyogrio.raw.read(folder / path, layer=layer)
        fields = dict(zip(meta["fields"], columns, strict=True))
        assert (fields["name"][1], fields["noise_db"][1]) == (NAME, result.receptors[1].noise_db)
        assert np.isnan(fields["hours_lim"]).all()
    assert NAME in ElementTree.parse(folder / "receptors_2.kml").getroot().itertext()
    place = float(near["x"]), float(near["y"])
    for name, expected in (("noise", result.receptors[1].noise_db), ("visibility_tips", 1)):
        with rasterio.open(folder / f"{name}.tif") as raster:
            assert raster.crs.to_epsg() == 26911
            assert next(raster.sample([place]))[0] == pytest.approx(expected, abs=0.5)
    lines = shapely.get_parts(shapely.from_wkb(pyogrio.raw.read(folder / "noise_contours.shp")[2]))
    assert shapely.is_closed(lines).all()  # the map reaches beyond the lowest
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "no certified calculation" in page
    assert NAME not in page

    terminal.show_result(result)
    printed = capsys.readouterr().out
    assert printed.index(NAME) < printed.index("Far ")

    bare = replace(result._provenance.inputs, receptors=())
    monkeypatch.setattr("ridgewind.outputs.impacts.mapping.TOPICS", ())
    ridgewind.export(
        replace(result, receptors=(), _provenance=replace(result._provenance, inputs=bare)), folder
    )
    assert [path.name for path in folder.glob("[nvrp]*") if path.suffix in (".csv", ".tif", ".shp")] == [
        "receptors.csv"
    ]
