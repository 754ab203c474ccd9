import csv
import json
from xml.etree import ElementTree

import pyogrio
import pytest
import rasterio
import shapely
from matplotlib.image import imread
from pyproj import CRS, Transformer

import ridgewind
from ridgewind import InputError
from ridgewind.outputs import export as outputs
from tests import sites

NAME = '=1+1 <b>"Å" & $\\x$'


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_every_file_holds_the_same_turbines(project):
    result, out = ridgewind.optimize(project), project.folder / "out"
    assert [path.name for path in ridgewind.export(result, out)] == list(outputs.OUTPUT_NAMES)
    places = [(one.x, one.y) for one in result.turbines]
    rows = rows_of(out / "layout.csv")
    assert [(float(row["x"]), float(row["y"])) for row in rows] == places
    with rasterio.open(project.folder / "hill.tif") as dem:
        assert [float(row["ground_m"]) for row in rows] == pytest.approx(
            [z[0] for z in dem.sample(places)], abs=3
        )
    meta, _, points, fields = pyogrio.raw.read(out / "layout.shp")
    assert CRS(meta["crs"]).to_epsg() == 32611
    assert [(point.x, point.y) for point in shapely.from_wkb(points)] == places
    by_name = dict(zip(meta["fields"], fields, strict=True))
    for name, figure in (
        ("aep_mwh", "aep_mwh"),
        ("free_ms", "free_speed_ms"),
        ("own_mwh", "own_wake_loss_mwh"),
    ):
        assert by_name[name] == pytest.approx([getattr(one, figure) for one in result.turbines])
    to_utm = Transformer.from_crs(4326, 32611, always_xy=True)
    for place, element in zip(
        places, ElementTree.parse(out / "layout.kml").iterfind(".//{*}coordinates"), strict=True
    ):
        assert to_utm.transform(*map(float, element.text.split(",")[:2])) == pytest.approx(place, abs=0.001)
    assert json.loads((out / "result.json").read_text()) == result.to_dict()
    assert imread(out / "map.png")[..., :3].std() > 0.05


def test_names_stay_text(project):
    project = project.changed({"turbines.0.name": NAME})
    layout = project.folder / "given.csv"
    with layout.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("id", "x", "y"), (NAME, 300000, 4400000)])
    files = ridgewind.export(ridgewind.evaluate(project, layout), project.folder / "out")
    assert rows_of(files[0])[0]["id"] == rows_of(files[0])[0]["type"] == "'" + NAME
    assert ridgewind.evaluate(project, files[0]).turbines[0].id == NAME
    assert pyogrio.raw.read(files[1])[3][0].tolist() == [NAME]
    placemark = ElementTree.parse(project.folder / "out" / "layout.kml").find(".//{*}Placemark")
    assert placemark.findtext("{*}name") == NAME
    assert "<b>" not in placemark.findtext("{*}description")


def test_a_site_without_geography_leaves_no_stale_prj_or_kml(project):
    with sites.blank_pictures():
        ridgewind.export(ridgewind.optimize(project), project.folder / "out")
    ridgewind.export(ridgewind.optimize(project.changed({"site.crs": "local"})), project.folder / "out")
    assert set(outputs.OUTPUT_NAMES) - set(contents(project.folder / "out")) == {
        "layout.prj",
        "layout.kml",
        "layout.geojson",
    }


@pytest.mark.usefixtures("blank_pictures")
def test_a_failed_export_leaves_the_earlier_one_whole(project):
    out = project.folder / "out"
    ridgewind.export(ridgewind.optimize(project), out)
    (out / "result.json").unlink()
    before = contents(out)
    (out / "result.json").mkdir()  # the last file to be moved in cannot be
    with pytest.raises(InputError, match="Cannot write to"):
        ridgewind.export(ridgewind.optimize(project.changed({"optimize.count": 2})), out)
    (out / "result.json").rmdir()
    assert contents(out) == before


@pytest.mark.usefixtures("blank_pictures")
def test_an_output_never_replaces_an_input(project):
    layout = ridgewind.export(ridgewind.optimize(project), project.folder / "out")[0]
    with pytest.raises(InputError, match="would replace the input"):
        ridgewind.export(ridgewind.evaluate(project, layout), project.folder / "out")
