import re
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod
from rasterio.transform import Affine

import ridgewind
from ridgewind.inputs import load
from ridgewind.outputs.report import content
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y
from tests.wind_sites import TO_DEGREES, write_coarse_hill, write_tab

SUMMIT = [CENTRE_X, CENTRE_Y]
TURBINES = [
    {"x": CENTRE_X + east, "y": CENTRE_Y + north, "hub_height": 60, "type": "turbine"}
    for east, north in ((0, 0), (400, 100), (-300, 450))
]


def notice(result, code):
    (found,) = [one for one in result.warnings if one.code == code]
    return found


def codes(result):
    return {one.code for one in result.warnings} & {"mast_missing", "mast_from_file", "wind_far"}


def yields_in(text):
    return [float(figure.replace(",", "")) for figure in re.findall(r"([\d,]+) MWh", text)]


@pytest.fixture
def project(project):
    write_coarse_hill(project.folder / "hill.tif")
    return project


@pytest.fixture
def measured(project):
    write_tab(project.folder)
    return project.changed({"wind.cases": None, "wind.file": "mast.tab", "layout.turbines": TURBINES})


def evaluated(project, changes):
    return ridgewind.evaluate(project.changed(changes))


def test_a_files_position_is_the_mast(measured):
    result, control = ridgewind.evaluate(measured), evaluated(measured, {"wind.position": SUMMIT})
    assert result.aep_mwh == pytest.approx(control.aep_mwh, rel=1e-6)
    assert f"[{CENTRE_X}, {CENTRE_Y}]" in notice(result, "mast_from_file")
    assert not codes(control)
    upstream = evaluated(measured, {"wind.undisturbed": True})
    assert upstream.aep_mwh > 1.1 * result.aep_mwh
    assert not codes(upstream)


def test_the_flow_command_has_the_same_mast(measured):
    points = measured.folder / "points.csv"
    points.write_text(f"x,y,height_m\n{CENTRE_X},{CENTRE_Y},60\n")
    flow = ridgewind.flow(measured, 270, points)
    assert flow.points[0].speed_ratio == pytest.approx(1, abs=1e-4)
    assert codes(flow) == {"mast_from_file"}
    upstream = ridgewind.flow(measured.changed({"wind.undisturbed": True}), 270, points)
    assert upstream.points[0].speed_ratio > 1.05


def test_the_report_names_a_files_mast(measured):
    report = dict(content._assumptions(ridgewind.evaluate(measured)))["Wind"]
    assert f"at the mast, which the wind file places at [{CENTRE_X}, {CENTRE_Y}]" in report


def test_a_mast_beyond_the_sites_window_of_the_terrain_is_taken(measured):
    x, y = np.meshgrid(np.arange(-950.0, 7000, 100), np.arange(950.0, -1000, -100))
    cells = (sites.hill(x, y) + sites.hill(x - 5500, y, 90)).astype(np.float32)
    sites.write_raster(
        measured.folder / "hill.tif", cells, Affine(100, 0, CENTRE_X - 1000, 0, -100, CENTRE_Y + 1000)
    )
    write_tab(measured.folder, CENTRE_X + 5500)
    control = evaluated(measured, {"wind.position": [CENTRE_X + 5500, CENTRE_Y]})
    assert ridgewind.evaluate(measured).aep_mwh == pytest.approx(control.aep_mwh, rel=1e-5)


def test_a_mast_off_the_terrain_is_not_taken(measured):
    write_tab(measured.folder, CENTRE_X + 4000)
    result = ridgewind.evaluate(measured)
    assert result.aep_mwh == evaluated(measured, {"wind.undisturbed": True}).aep_mwh
    assert codes(result) == {"mast_missing"}
    assert "no elevation data" in notice(result, "mast_missing")


def test_the_projects_position_overrules_the_files_and_says_so(measured):
    result = evaluated(measured, {"wind.position": [CENTRE_X + 600, CENTRE_Y]})
    assert "600 m from there" in notice(result, "mast_from_file")
    assert result.aep_mwh > ridgewind.evaluate(measured).aep_mwh


def test_a_rounded_position_gives_the_range_within_its_rounding(measured):
    write_tab(measured.folder, decimals=2)
    result = ridgewind.evaluate(measured)
    shown, exposed, sheltered = yields_in(notice(result, "mast_from_file"))
    assert exposed < shown == round(result.aep_mwh) < sheltered
    assert exposed == pytest.approx(evaluated(measured, {"wind.position": SUMMIT}).aep_mwh, rel=0.02)


def test_modelled_wind_gives_the_yield_of_undisturbed_wind_too(measured, monkeypatch):
    data = load.load_wind(measured, [])
    modelled = replace(data, origin=replace(data.origin, is_modelled=True))
    monkeypatch.setattr(load, "load_wind", lambda *_: modelled)
    (stated,) = yields_in(notice(ridgewind.evaluate(measured), "mast_from_file"))
    assert stated == pytest.approx(evaluated(measured, {"wind.undisturbed": True}).aep_mwh, rel=0.01)


@pytest.mark.parametrize("study", [ridgewind.evaluate, ridgewind.optimize])
def test_without_a_mast_the_range_holds_the_yields_of_masts_on_the_site(project, study):
    project = project.changed({"layout.turbines": TURBINES, "optimize.method": "greedy"})
    result = study(project)
    shown, exposed, sheltered = yields_in(notice(result, "mast_missing"))
    placed = [
        {"x": one.x, "y": one.y, "hub_height": one.hub_height_m, "type": one.type} for one in result.turbines
    ]
    on_top, at_foot = (
        evaluated(project, {"layout.turbines": placed, "wind.position": position}).aep_mwh
        for position in (SUMMIT, [CENTRE_X + 600, CENTRE_Y + 600])
    )
    assert shown == round(result.aep_mwh)
    assert (exposed, sheltered) == pytest.approx((on_top, at_foot), rel=0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"site.terrain": None, "site.crs": "EPSG:32611"},
        {"site.terrain": "level.tif"},
        {"flow.model": "flat"},
        {"wind.undisturbed": True},
        {"wind.cases": None, "wind.illustrative": True},
        {"wind.cases": None, "wind.file": "atlas.lib"},
    ],
)
def test_no_mast_is_asked_for_where_none_matters(project, changes):
    write_coarse_hill(project.folder / "level.tif", scale=0.02)
    (project.folder / "atlas.lib").write_text("Atlas\n1 1 2\n0.03\n60\n50 50\n8 8\n2 2\n")
    assert not codes(evaluated(project, {"layout.turbines": TURBINES, **changes}))


@pytest.mark.parametrize("changes", [{}, {"wind.undisturbed": True}, {"flow.model": "flat"}])
@pytest.mark.parametrize("distance_km", [80, 9000])
def test_wind_from_far_away_is_named_with_its_distance(measured, changes, distance_km):
    degrees = Geod(ellps="WGS84").fwd(*TO_DEGREES.transform(*SUMMIT), 100, 1000 * distance_km)[:2]
    write_tab(measured.folder, degrees=degrees)
    assert f"from {distance_km:,} km away" in notice(evaluated(measured, changes), "wind_far")


def test_a_site_without_geography_cannot_take_a_position_in_degrees(measured):
    result = evaluated(measured, {"site.crs": "local"})
    assert codes(result) == {"mast_missing"}
    assert "no geography" in notice(result, "mast_missing")
