"""The public functions, from a project to a result."""

import pytest

import ridgewind
from engine.wakes.registry import WAKE_MODELS
from ridgewind import InputError
from ridgewind.inputs.models import FLOW_MODELS, SEARCHES
from ridgewind.project.settings import FlowSettings, OptimizeSettings, WakeSettings
from ridgewind.project.validation import choices
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y


def table(project, header, *rows):
    """A file of rows whose first two values are metres from the hilltop."""
    path = project.folder / "given.csv"
    lines = [",".join(map(str, (CENTRE_X + x, CENTRE_Y + y, *rest))) for x, y, *rest in rows]
    path.write_text("\n".join([header, *lines]))
    return path


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_every_name_in_a_project_file_has_its_part():
    assert set(choices(FlowSettings, "model")) == set(FLOW_MODELS)
    assert set(choices(WakeSettings, "model")) == set(WAKE_MODELS)
    assert set(choices(OptimizeSettings, "method")) == set(SEARCHES)


@pytest.mark.parametrize(
    ("method", "wake", "flow", "mesh"),
    [
        ("auto", "particle", "linear", "square"),
        ("greedy", "gaussian", "elevation", "triangle"),
        ("genetic", "jensen", "linear", "triangle"),
        ("genetic_integer", "gaussian", "linear", "square"),
        ("genetic_seeded", "jensen", "elevation", "square"),
        ("monte_carlo", "gaussian", "flat", "triangle"),
    ],
)
@pytest.mark.usefixtures("blank_pictures")
def test_evaluating_an_exported_layout_repeats_its_optimisation(project, method, wake, flow, mesh):
    values = {"optimize.method": method, "wake.model": wake, "flow.model": flow, "optimize.mesh": mesh}
    project = project.changed(values | {"optimize.evaluations": 500, "site.max_slope": 5})
    found = ridgewind.optimize(project)
    again = ridgewind.evaluate(project, ridgewind.export(found, project.folder / "out")[0], workers=1)
    assert len(found.turbines) == 5
    assert found.violations == again.violations == ()
    assert again.aep_mwh == pytest.approx(found.aep_mwh, rel=1e-6)
    assert [one.hub_height_m for one in again.turbines] == [one.hub_height_m for one in found.turbines]


def test_the_first_turbine_takes_the_hilltop_and_prices_decide_its_height(project):
    first = ridgewind.optimize(project.changed({"optimize.method": "greedy"})).turbines[0]
    assert max(abs(first.x - CENTRE_X), abs(first.y - CENTRE_Y)) < 100
    assert first.ground_m == pytest.approx(500 + sites.hill(first.x - CENTRE_X, first.y - CENTRE_Y), abs=0.3)
    for per_metre, hub in ((10, 90), (50_000, 60)):
        priced = project.changed(
            {"optimize.objective": "cost_per_power", "turbines.0.cost_per_metre": per_metre}
        )
        result = ridgewind.optimize(priced)
        assert {one.hub_height_m for one in result.turbines} == {hub}
        assert result.cost == 5 * (1e6 + per_metre * hub)
        assert result.objective == pytest.approx(result.cost / (1000 * result.mean_power_kw))


def test_one_turbine_on_flat_ground_by_hand(project):
    flat = project.changed({"site.terrain": None, "site.crs": "local", "wind.cases": [[0, 8, 0.95]]})
    result = ridgewind.evaluate(flat, table(project, "x,y,hub_height_m", (0, 0, 60)))
    assert (result.mean_power_kw, result.aep_mwh) == pytest.approx((0.95 * 700, 0.95 * 700 * 8.76))
    assert (result.turbines[0].lon, result.turbines[0].ground_m, result.air_density) == (None, 0, 1.225)


def test_the_air_thins_with_the_sites_elevation(project):
    assert ridgewind.optimize(project).air_density == pytest.approx(1.152, abs=0.002)  # 635 m at the hubs


@pytest.mark.parametrize("method", ["greedy", "genetic", "genetic_integer", "genetic_seeded", "monte_carlo"])
def test_if_fewer_fit_than_were_asked_for_it_says_so(project, method):
    crowded = {
        "optimize.count": 50,
        "optimize.min_spacing": 6.25,
        "optimize.method": method,
        "optimize.evaluations": 200,
    }
    result = ridgewind.optimize(project.changed(crowded))
    assert 9 <= len(result.turbines) < 15
    assert warned(result, f"Only {len(result.turbines)} of the 50")
    assert not result.violations


def test_greedy_makes_room_when_its_best_spots_leave_too_little(project):
    assert (
        len(ridgewind.optimize(project.changed({"optimize.count": 9, "optimize.min_spacing": 6.25})).turbines)
        == 9
    )


def test_a_range_of_counts_tells_how_many_fit_and_how_many_pay(project):
    priced = project.changed({"optimize.objective": "mosetti", "optimize.count": [2, 15]})
    result = ridgewind.optimize(priced)
    best = min(result.counts, key=lambda row: row.objective)
    assert [row.count for row in result.counts] == list(range(2, 16))
    assert (len(result.turbines), result.objective, result.aep_mwh) == (
        best.count,
        best.objective,
        best.aep_mwh,
    )
    fullest = ridgewind.optimize(priced.changed({"optimize.count": "max"}))
    assert len(fullest.turbines) == fullest.count_that_fits == len(fullest.counts) > 15


def test_every_broken_limit_is_reported_in_the_layouts_own_names(project):
    limits = {
        "site.max_slope": 5,
        "site.exclusions": [{"shape": f"POINT ({CENTRE_X - 500} {CENTRE_Y - 500})", "buffer": 50}],
        "optimize.safe_distance": 1.15,
    }
    rows = (
        (0, 0, "top", 60),
        (0, 30, "twin", 75),
        (350, 0, "flank", 60),
        (-510, -500, "yard", 60),
        (800, 800, "far", 60),
    )
    result = ridgewind.evaluate(project.changed(limits), table(project, "x,y,id,hub_height_m", *rows))
    assert [one.id for one in result.turbines] == [row[2] for row in rows]
    assert result.violations == (
        "Turbine far stands 283 m outside the boundary.",
        "Turbine yard stands within the 50 m buffer of the exclusion no. 1.",
        "Turbine flank stands on a slope steeper than 5°.",
        "Turbines top and twin are 30.00 m apart; the minimum spacing is 240.00 m.",
        "Turbines top and twin are 30.00 m apart; the safe distance is 247.25 m.",
    )


def test_a_layout_in_longitude_and_latitude(project):
    found = ridgewind.optimize(project)
    path = project.folder / "geographic.csv"
    path.write_text(
        "lat,lon,hub height\n"
        + "".join(f"{one.lat},{one.lon},{one.hub_height_m}\n" for one in found.turbines)
    )
    assert ridgewind.evaluate(project, path).aep_mwh == pytest.approx(found.aep_mwh, rel=1e-6)


@pytest.mark.usefixtures("blank_pictures")
def test_an_edit_to_an_exported_layout_is_honoured(project):
    found = ridgewind.optimize(project)
    path, first = ridgewind.export(found, project.folder / "out")[0], found.turbines[0]
    path.write_text(path.read_text().replace(str(first.y), str(first.y + 1100), 1))
    result = ridgewind.evaluate(project, path)
    assert result.turbines[0].y == pytest.approx(first.y + 1100)
    assert warned(result, "x and y are used, though row 1")


def test_directions_may_be_from_grid_north(project):
    in_line = table(project, "x,y,hub_height_m", (0, 500, 60), (0, -500, 60))
    narrow = {
        "flow.model": "flat",
        "wind.cases": [[0, 8, 1]],
        "wake.expansion": 0,
        "turbines.0.hub_heights": [60],
    }
    true, grid = (
        ridgewind.evaluate(project.changed(narrow | {"wind.north": north}), in_line)
        for north in ("true", "grid")
    )
    assert grid.turbines[1].mean_speed_ms == pytest.approx(8 * 0.2**0.5, rel=0.01)
    assert true.turbines[1].mean_speed_ms > 1.3 * grid.turbines[1].mean_speed_ms


def test_flow_at_points_and_at_a_mast(project):
    points = table(project, "x,y,height_m", (0, 0, 60), (-350, 0, 20), (-300, 250, 60))
    top, slope, flank = ridgewind.flow(project, 270, points).points
    assert top.speed_ratio > 1.1
    assert 4 < slope.inclination_deg < 6.5
    assert 265 < flank.direction_deg < 269.5  # pushed north, around the hill
    masted = project.changed({"wind.position": [CENTRE_X - 300, CENTRE_Y + 250], "wind.north": "grid"})
    at_mast = ridgewind.flow(masted, 270, points).points[2]
    assert (at_mast.speed_ratio, at_mast.direction_deg) == pytest.approx((1, 270), abs=1e-3)


def test_steep_ground_is_warned_of(project):
    assert not warned(ridgewind.optimize(project), "ruggedness")
    sites.write_raster(project.folder / "hill.tif", 5 * sites.hill_cells(), sites.HILL_TRANSFORM)
    assert warned(ridgewind.optimize(project), "ruggedness index")


def test_a_farm_denser_than_the_calibration_is_warned_of(project):
    row = table(project, "x,y", (-300, 0), (0, 0), (300, 0))
    waked = project.changed({"wind.cases": [[270, 8, 1]], "wake.model": "gaussian"})
    assert warned(ridgewind.evaluate(waked, row), "Lillgrund")
    assert not warned(ridgewind.evaluate(waked.changed({"wake.expansion": 0.04}), row), "Lillgrund")
    assert not warned(ridgewind.evaluate(waked.changed({"wind.cases": [[0, 8, 1]]}), row), "Lillgrund")


def test_steps_show_the_layout_growing_and_can_be_abandoned(project):
    steps = list(ridgewind.optimize_steps(project))
    assert [len(step.layout) for step in steps if step.stage == "Placing turbines"] == [1, 2, 3, 4, 5]
    assert [step.result is not None for step in steps] == [False] * (len(steps) - 1) + [True]
    abandoned = ridgewind.optimize_steps(
        project.changed({"optimize.method": "genetic", "optimize.evaluations": 10**9})
    )
    assert len(next(step for step in abandoned if step.layout).layout) == 5
    abandoned.close()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"site.terrain": "absent.tif"}, r"absent\.tif does not exist"),
        ({"site.terrain": "project.toml"}, "cannot be read as an elevation raster"),
        ({"site.terrain": None, "site.boundary": None}, "no land"),
        ({"site.crs": "EPSG:999999"}, r"site\.crs"),
        (
            {"site.boundary": [[0, 0], [900, 0], [0, 900]]},
            r"hill\.tif has no elevation data within site\.boundary",
        ),
        ({"site.boundary": [[0, 0], [1, 1]]}, "fewer than three corners"),
        ({"site.boundary": "POLYGON ((0 0, 1"}, "not valid WKT"),
        ({"site.max_slope": 0}, "no land to build on.*steeper than 0°"),
        ({"site.exclusions": [{"shape": "LINESTRING (0 0, 1 1)"}]}, "a buffer in metres"),
        ({"wind.cases": None}, "no wind"),
        ({"wind.cases": [[0, 8, 0]]}, "every probability is 0"),
        ({"wind.position": [0, 0]}, r"wind\.position: there is no elevation data"),
        ({"turbines.0": None}, "no turbine"),
        ({"turbines.0.diameter": None}, r"turbines\[1\]\.diameter is missing"),
        ({"turbines.0.hub_heights": [30]}, r"hub_heights: a hub at 30 m is not possible"),
        ({"turbines.0": {"library": "nrel-5mw"}}, 'Did you mean "nrel-5mw-126"'),
        ({"turbines.0": {"library": "nrel-5mw-126"}, "optimize.objective": "cost_per_power"}, "needs prices"),
        ({"optimize.mesh_spacing": 0.1}, r"optimize\.mesh_spacing.*Use 2 m or more"),
    ],
)
def test_a_project_that_cannot_run_says_why(project, values, words):
    with pytest.raises(InputError, match=words):
        ridgewind.optimize(project.changed(values))


def test_a_turbine_off_the_terrain_is_an_error_not_a_guess(project):
    with pytest.raises(InputError, match=r"given\.csv: there is no elevation data under turbine 2"):
        ridgewind.evaluate(project, table(project, "x,y", (0, 0), (2000, 0)))
