"""Locked turbines and neighbouring farms, under every search and wake model."""

import numpy as np
import pytest

import ridgewind
from engine.wakes.registry import WAKE_MODELS
from ridgewind import InputError
from ridgewind.inputs.models import SEARCHES
from tests.sites import CENTRE_X, CENTRE_Y

every_search = pytest.mark.parametrize("method", sorted(set(SEARCHES) - {"auto"}))
WESTERLY = {
    "wind.cases": [[270, 8, 1]],
    "wind.north": "grid",
    "optimize.objective": "energy",
    "optimize.evaluations": 1500,
}


def turbine(x, y, locked=True, **keys):
    return {
        "x": CENTRE_X + x,
        "y": CENTRE_Y + y,
        "hub_height": 75,
        "type": "turbine",
        "locked": locked,
    } | keys


def write(project, name, rows):
    lines = [f"{CENTRE_X + x},{CENTRE_Y + y},{hub}" for x, y, hub in rows]
    (project.folder / name).write_text("\n".join(["x,y,hub", *lines]))
    return project.folder / name


@every_search
@pytest.mark.parametrize("count", [6, [1, 5], "max"])
def test_a_search_keeps_locked_turbines_and_its_distance_from_neighbours(project, method, count):
    write(project, "other.csv", [(-650, y, 60) for y in range(-600, 601, 300)])
    standing = [turbine(0, 0, id="top"), turbine(500, 500, False), turbine(310, -20, id=2)]
    values = {"layout.turbines": standing, "neighbours.0.file": "other.csv", "optimize.count": count}
    result = ridgewind.optimize(
        project.changed(values | {"optimize.method": method, "optimize.evaluations": 200})
    )
    first, second, *added = result.turbines
    assert [(one.id, one.x, one.y, one.hub_height_m) for one in (first, second)] == [
        ("top", CENTRE_X, CENTRE_Y, 75),
        (2, CENTRE_X + 310, CENTRE_Y - 20, 75),
    ]
    assert [one.id for one in added] == [1, *range(3, len(added) + 2)]
    assert {one.hub_height_m for one in added} <= {60, 90}
    assert result.violations == ()
    assert len(result.turbines) == {int: 6, list: 5, str: result.count_that_fits}[type(count)]
    assert [row.count for row in result.counts[:1]] == ([] if count == 6 else [2])


@every_search
@pytest.mark.parametrize("whose", ["locked", "neighbour"])
def test_a_search_avoids_the_wakes_of_turbines_that_stand(project, method, whose):
    rows = [(-900, y, 90) for y in range(-600, 400, 100)]
    write(project, "other.csv", rows)
    values = {"neighbours.0.file": "other.csv", "optimize.count": 1}
    if whose == "locked":
        values = {"layout.turbines": [turbine(x, y) for x, y, _ in rows], "optimize.count": len(rows) + 1}
    flat = WESTERLY | {"flow.model": "flat", "wake.expansion": 0.04, "optimize.method": method}
    added = ridgewind.optimize(project.changed(flat | values)).turbines[-1]
    assert added.aep_mwh == pytest.approx(added.gross_aep_mwh)


@every_search
def test_the_objective_that_a_search_reports_is_that_of_its_own_turbines(project, method):
    write(project, "other.csv", [(900, 0, 90), (-900, 0, 90)])
    values = {"neighbours.0.file": "other.csv", "layout.turbines": [turbine(0, 0)], "optimize.method": method}
    steps = list(
        ridgewind.optimize_steps(
            project.changed(WESTERLY | values | {"optimize.objective": "cost_per_power"})
        )
    )
    *_, reckoned, final = (step for step in steps if step.objective)
    assert reckoned.objective == pytest.approx(final.result.objective, rel=0.01)
    assert reckoned.layout == final.layout


@pytest.mark.parametrize("wake", WAKE_MODELS)
def test_a_neighbour_costs_what_the_same_turbine_in_the_farm_would(project, wake):
    ours, theirs = [(0, 0, 60), (400, 30, 90)], [(-500, 10, 90), (800, 0, 60)]
    project = project.changed(WESTERLY | {"wake.model": wake, "site.boundary": None})
    together = ridgewind.evaluate(project, write(project, "all.csv", ours + theirs))
    apart = project.changed({"neighbours.0.file": write(project, "other.csv", theirs)})
    result = ridgewind.evaluate(apart, write(project, "ours.csv", ours))
    assert np.array([one.aep_mwh for one in result.turbines]) == pytest.approx(
        [one.aep_mwh for one in together.turbines[:2]]
    )
    assert result.aep_mwh < 0.95 * result.gross_aep_mwh


def test_as_many_locked_as_asked_for_leaves_nothing_to_place(project):
    result = ridgewind.optimize(
        project.changed({"layout.turbines": [turbine(0, 0), turbine(400, 0)], "optimize.count": 1})
    )
    assert len(result.turbines) == 2
    assert any("none was placed" in warning for warning in result.warnings)


def test_neighbours_that_are_far_away_or_leave_no_room_are_reported(project):
    write(project, "far.csv", [(30_000, 0, 60), (2500, 0, 60)])
    warnings = " ".join(ridgewind.optimize(project.changed({"neighbours.0.file": "far.csv"})).warnings)
    assert "1 of the 2 turbines in far.csv are over 20 km away" in warnings
    assert "1 neighbouring turbines are beyond the ground" in warnings
    write(project, "near.csv", [(0, 0, 60)])
    with pytest.raises(InputError, match="leave no room"):
        ridgewind.optimize(project.changed({"neighbours.0.file": "near.csv", "optimize.min_spacing": 20}))
