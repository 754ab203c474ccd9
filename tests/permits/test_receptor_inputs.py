import json

import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer
from rasterio.transform import Affine

import ridgewind
from ridgewind import InputError
from ridgewind.base.codes import Code
from ridgewind.formats.common.source import Source
from ridgewind.formats.writers.vector import write_layer
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.permits.receptors import load_receptors
from ridgewind.inputs.site import load_site
from ridgewind.interactive.file_kinds import Role, roles_of
from ridgewind.interactive.reprojection import Reprojection
from ridgewind.outputs.impacts.files import _RECEPTOR_FIELDS
from tests.sites import CENTRE_X, CENTRE_Y, write_raster

UTM = CRS.from_epsg(32611)
TO_DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True).transform
X, Y = CENTRE_X + 900, CENTRE_Y - 700


def loaded(project, *entries, **values):
    project, warnings = project.changed({"receptors": list(entries), **values}), []
    return load_receptors(project, load_site(project), warnings), {one.code: one for one in warnings}


def from_text(project, text, name="a.csv", **keys):
    (project.folder / name).write_text(text, encoding="utf-8")
    return loaded(project, {"file": name, **keys})


def geojson(*features):
    rows = [
        {
            "type": "Feature",
            "geometry": shapely.transform(shape, TO_DEGREES, interleaved=False).__geo_interface__,
            "properties": properties,
        }
        for shape, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": rows})


def test_a_files_cells_overrule_its_entry_and_the_order_is_kept(project):
    longitude, latitude = TO_DEGREES(X, Y)
    (project.folder / "a.csv").write_text(
        "ID;Name;Lat;Lon;Height (ft);Noise limit (dB(A));flicker_hours;flicker_hours_limit\n"
        f"7;Mill;{latitude};{longitude};10;35;99;0\n8;;{latitude};{longitude};;;99;\n"
        f";;{latitude};{longitude};;42 dB;99;8\n;Mill;{latitude};{longitude};;;99;\n"
    )
    in_file = {"file": "a.csv", "height": 5, "noise_limit": 40, "flicker_hours": 30, "flicker_minutes": 20}
    found, warnings = loaded(project, {"position": [X, Y]}, in_file, {"position": [X, Y], "name": "Mill (2)"})
    assert [one.name for one in found] == ["R1", "Mill", "8", "R4", "Mill (3)", "Mill (2)"]
    assert [one.entry for one in found] == [0, 1, 1, 1, 1, 2]
    assert [one.height_m for one in found[:3]] == [None, pytest.approx(3.048), 5]
    assert [(one.noise_limit_db, one.flicker_hours, one.flicker_minutes) for one in found[1:4]] == [
        (35, 0, 20),
        (40, 30, 20),
        (42, 8, 20),
    ]
    assert np.ptp([(one.x, one.y) for one in found], axis=0).max() < 1e-3
    assert set(warnings) == {Code.ID_REPEATED}


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_a_shapefiles_shortened_names_are_known(project):
    limits = {
        "noise_limit": [41.0],
        "day_noise_limit": [50.0],
        "flicker_hours": [8.0],
        "flicker_minutes": [9.0],
    }
    write_layer(
        project.folder / "a.shp", "a", [shapely.Point(X, Y)], limits | {"receptor_height": [6.0]}, UTM
    )
    (one,), warnings = loaded(project, {"file": "a.shp", "name": "Lane"})
    assert (one.name, one.height_m, one.noise_limit_db, one.day_noise_limit_db) == ("Lane 1", 6, 41, 50)
    assert (one.flicker_hours, one.flicker_minutes, warnings) == (8, 9, {})


def test_an_exported_layer_gives_its_limits_and_not_its_results(project):
    fields = {name: [30.0 if "limit" in column else 7.0] for name, column in _RECEPTOR_FIELDS.items()}
    write_layer(project.folder / "a.shp", "a", [shapely.Point(X, Y)], fields | {"limits": ["kept"]}, UTM)
    (one,), warnings = loaded(project, {"file": "a.shp"})
    assert (one.noise_limit_db, one.flicker_hours, one.flicker_minutes, warnings) == (30, 30, 30, {})


def test_a_building_is_heard_at_its_centre_and_its_height_is_no_windows(project):
    house, road = shapely.box(X - 12, Y - 5, X + 12, Y + 5), shapely.LineString([(X, Y), (X, Y + 50)])
    text = geojson((house, {"height": 9}), (road, {}), (shapely.Point(X, Y), {"height": 2}))
    (outline, point), warnings = from_text(project, text, "a.geojson", height=4)
    assert (outline.x, outline.y) == pytest.approx((point.x, point.y), abs=0.01)
    assert (outline.height_m, point.height_m) == (4, 2)
    assert "up to 13 m from its walls" in warnings[Code.SHAPE_INFERRED]
    assert {Code.CONTENT_SKIPPED, Code.COLUMN_UNUSED} < set(warnings)


def test_a_limit_under_another_heading_is_pointed_out_and_can_be_named(project):
    _, warnings = from_text(project, f"x,y,max dB\n{X},{Y},38\n")
    assert '"max dB"' in warnings[Code.COLUMN_UNUSED]
    (one,), _ = loaded(project, {"file": "a.csv"}, imports=[{"file": "a.csv", "columns": {"noise_limit": 3}}])
    assert one.noise_limit_db == 38


@pytest.mark.parametrize(
    ("name", "text", "gist"),
    [
        ("a.csv", "", "a.csv"),
        ("a.csv", "name,x,y\n", "no (rows|receptors|data)"),
        ("a.csv", f"x,y,noise_limit\n{X},{Y},40\n{X},{Y},loud\n", 'line 3: "loud" under "noise_limit"'),
        ("a.csv", f"x,y,noise_limit\n{X},{Y},0\n", "line 2: .* over 0 and up to 140"),
        ("a.csv", f"x,y,flicker_minutes\n{X},{Y},-1\n", "line 2: .*1,440 minutes"),
        ("a.csv", f"x,y,height\n{X},{Y},2100\n", "height above the ground"),
        ("a.csv", "x,y\n" + f"{X},{Y}\n" * 2001, "2,001 receptors, and at most 2,000"),
        ("a.csv", f"name,x,y\nA,{X},{Y}\nB,{X},{Y // 10}\n", r'file puts "B" up to 3,9\d\d km'),
        ("a.geojson", geojson((shapely.box(X, Y, X + 900, Y + 50), {})), "m across, which is no building"),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_used_says_why(project, name, text, gist):
    with pytest.raises(InputError, match=gist):
        from_text(project, text, name)


@pytest.mark.parametrize(
    ("position", "gist"),
    [([Y, X], "swapped"), (TO_DEGREES(X, Y)[::-1], rf"in degrees.*\[{X}, {Y}\]"), ([0, 0], "EPSG:32611")],
)
def test_a_position_that_is_nowhere_near_names_its_likely_cause(project, position, gist):
    with pytest.raises(InputError, match=rf"receptors\[1\].position .*{gist}"):
        loaded(project, {"position": position})


def test_receptors_off_the_terrain_far_away_or_unprotected_are_warned_of(project):
    found, warnings = loaded(
        project,
        {"name": "Far", "position": [X + 30_000, Y]},
        {"name": "Open", "position": [CENTRE_X, CENTRE_Y]},
        {"name": "Kept", "position": [CENTRE_X, CENTRE_Y], "flicker_hours": 0},
    )
    assert found[0].ground_m == pytest.approx(500, abs=0.01)
    assert (
        '"Far". They stand at the elevation of its nearest edge, 500 m'
        in warnings[Code.RECEPTORS_OFF_TERRAIN]
    )
    assert '"Far" 30 km' in warnings[Code.RECEPTORS_FAR]
    assert ': "Open". ' in warnings[Code.RECEPTORS_UNPROTECTED]


def test_positions_follow_a_change_of_the_crs(project):
    project = project.changed({"receptors.0": {"position": [X, Y]}})
    moved = Reprojection.to("EPSG:4326", UTM).values(project)["receptors.0.position"]
    assert moved == pytest.approx(TO_DEGREES(X, Y), abs=1e-7)


def test_a_file_is_known_as_receptors_by_its_limits_or_its_name(tmp_path):
    (limits := tmp_path / "a.csv").write_text(f"x,y,height,noise_limit\n{X},{Y},4,40\n")
    (named := tmp_path / "houses.csv").write_text(f"x,y\n{X},{Y}\n")
    assert [roles_of(Source(path))[0] for path in (limits, named)] == [Role.RECEPTOR] * 2
    found = ridgewind.inspect(limits)
    assert (found.kind, found.facts["limits"], found.facts["heights_m"]) == (
        "receptors",
        ["noise_limit"],
        [4],
    )
    assert ridgewind.inspect(named).kind == "points"


def test_the_ground_reaches_beyond_the_flows_and_is_read_once(project):
    axis = np.arange(-19_900.0, 20_000, 200)
    east, north = np.meshgrid(axis, axis[::-1])
    values = (900 + 0.02 * east + 0.01 * north).astype(np.float32)
    values[:3, :3] = np.nan
    write_raster(
        project.folder / "hill.tif", values, Affine(200, 0, CENTRE_X - 20_000, 0, -200, CENTRE_Y + 20_000)
    )
    site = Inputs.load(project).site
    assert "near" not in vars(site.surroundings)

    def at(east_m, north_m):
        return site.frame.to_local([CENTRE_X + east_m], [CENTRE_Y + north_m])

    assert np.isnan(site.land.elevation_m(*at(9000, -8000)))
    assert site.ground.at(*at(9000, -8000)) == pytest.approx(1000, abs=0.01)
    (one,), warnings = loaded(project, {"position": [CENTRE_X + 9000, CENTRE_Y - 8000]})
    assert (one.ground_m, warnings) == (pytest.approx(1000, abs=0.01), {})

    wide = site.surroundings.within(45_000)
    assert wide.ground.at(*at(18_000, 0)) == pytest.approx(1260, abs=0.01)
    places = (18_000, 0), (21_000, 0), (-19_800, 19_800)
    assert [bool(wide.has_terrain(*at(*place))[0]) for place in places] == [True, False, False]
    assert wide is site.surroundings.within(45_000)
    assert site.surroundings.within(2000).ground is site.ground
