"""The default search, and the parts that it is made of."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

import ridgewind
from engine.constraints.combined import Constraints
from engine.flow.background import BackgroundFlow
from engine.flow.linear import Linear
from engine.jit import kernel
from engine.layout import Layout
from engine.optimize.auto import budget, jobs, search
from engine.optimize.auto.annealing import Schedule, anneal
from engine.optimize.auto.refining import loss
from engine.optimize.auto.surrogate.gradient import add_power_slopes
from engine.optimize.auto.surrogate.model import build_surrogate
from engine.optimize.auto.surrogate.signed_distance import map_signed_distance
from engine.optimize.auto.surrogate.state import filled, layout_of, state_of
from engine.optimize.greedy import greedy
from engine.turbine import TurbineConfig
from engine.vector_math import angle_of, decay
from engine.wakes.superposition import LINEAR, SQUARED
from engine.work import finish
from ridgewind.parts.land import LandRules
from terrain.land import Exclusion, Land
from tests import sites
from tests.engine.test_properties import (
    PROFILE,
    every_pairwise_wake,
    every_wake,
    lopsided,
    problem_of,
    random_cases,
    random_layout,
)
from tests.sites import STEADY_THRUST, WAKES

STEADY = [TurbineConfig(STEADY_THRUST, 50), TurbineConfig(STEADY_THRUST, 78)]
SOUTHERLY = [[direction, 8, 1 / 40] for direction in range(100, 260, 4)]


def on_hill(executor, wake, cases=SOUTHERLY):
    flow = BackgroundFlow(Linear(), sites.grid_of(lopsided, 1200, 60), PROFILE)
    return sites.farm(executor, wake, cases, STEADY, flow)


def power_kw(farm, layout):
    return finish(farm.evaluate(layout, closed_form=True)).power_kw.sum()


@kernel
def plain_arithmetic(x, y, out):
    for index in range(len(x)):
        out[0, index], out[1, index] = angle_of(x[index], y[index]), decay(y[index] ** 2)


@kernel
def _loss(surrogate, state, stiffness, scratch, slopes):
    value = loss(surrogate, state, stiffness, slopes)
    add_power_slopes(surrogate, state, scratch[0], scratch[1], slopes)
    return value


def loss_and_slopes(surrogate, layout, stiffness=0.01):
    state = state_of(surrogate, layout)
    slopes = np.zeros((len(state.x), 2))
    return _loss(surrogate, state, stiffness, np.empty((2, *state.total.shape)), slopes), slopes


def test_the_plain_arithmetic_equals_the_librarys():
    (x, y), out = np.random.default_rng(0).normal(0, 3, (2, 5000)), np.empty((2, 5000))
    plain_arithmetic(x, y, out)
    assert out[0] == pytest.approx(np.arctan2(y, x), abs=3e-8)
    assert out[1] == pytest.approx(np.exp(-(y**2)), abs=1e-12)


@every_pairwise_wake
@pytest.mark.parametrize("superposition", [SQUARED, LINEAR])
def test_on_flat_ground_the_searchs_tables_give_the_wake_loss(executor, wake, superposition):
    random = np.random.default_rng(1)
    farm = sites.farm(executor, wake, random_cases(random, 60), STEADY, superposition=superposition)
    problem = problem_of(farm, counts=range(10, 11))
    layout = finish(greedy(problem))[10]
    found = jobs.rated(finish(build_surrogate(problem)), layout)
    full = finish(farm.evaluate(layout, closed_form=True))
    assert found.unwaked_kw == pytest.approx(full.gross_power_kw.sum(), rel=1e-3)
    assert found.unwaked_kw - found.power_kw == pytest.approx(
        (full.gross_power_kw - full.power_kw).sum(), rel=0.02
    )


def test_the_tables_wake_bends_round_a_hill_as_the_streamline_does(executor):
    flow = BackgroundFlow(Linear(), sites.grid_of(lambda x, y: sites.hill(x, y, 120, 250), 1200, 30), PROFILE)
    farm = sites.farm(executor, WAKES["gaussian"], [[270, 8, 1]], STEADY, flow)
    surrogate = finish(build_surrogate(problem_of(farm)))
    pairs = [Layout([-490, 0], [200, y], [1, 1]) for y in range(150, 330, 3)]

    def deepest(deficit):
        return pairs[np.argmax([deficit(pair) for pair in pairs])].y[1]

    true = deepest(lambda pair: 1 - (one := finish(farm.evaluate(pair))).power_kw[1] / one.gross_power_kw[1])
    assert true > 215
    assert deepest(lambda pair: filled(surrogate, pair).total[1, 0]) == pytest.approx(true, abs=6)


@every_wake
def test_the_gradient_equals_finite_differences(executor, wake):
    layout = random_layout(np.random.default_rng(2), 8)
    surrogate = finish(build_surrogate(replace(problem_of(on_hill(executor, wake)), locked=layout.take([0]))))
    layout = layout.take(slice(1, None))
    _, slopes = loss_and_slopes(surrogate, layout, stiffness=0.0)
    for turbine, axis in np.ndindex(7, 2):
        step = 1e-4 * (np.arange(7) == turbine) * np.array([[1 - axis], [axis]])
        ahead, behind = (
            jobs.rated(surrogate, Layout(layout.x + dx, layout.y + dy, layout.config)).power_kw
            for dx, dy in (step, -step)
        )
        assert -slopes[turbine + 1, axis] == pytest.approx((ahead - behind) / 2e-4, rel=2e-3, abs=1e-4)


@every_wake
def test_moving_turbines_one_by_one_equals_casting_every_wake_anew(executor, wake):
    surrogate = finish(build_surrogate(problem_of(on_hill(executor, wake))))
    start = random_layout(np.random.default_rng(3), 6)
    state = filled(surrogate, start)
    anneal(surrogate, state, Schedule(20.0, 2.0, 5.0, 300.0, 0.0), 300, 0)
    assert not np.any(layout_of(surrogate, state).x == start.x)
    assert state.power == pytest.approx(filled(surrogate, layout_of(surrogate, state)).power, rel=1e-5)


def test_the_lands_map_holds_the_distance_to_its_edge():
    boundary = shapely.Polygon([(0, 0), (1000, 130), (400, 900)])
    land = Land(boundary=boundary, exclusions=(Exclusion("house", shapely.Point(450, 350), 100),))
    depth = finish(map_signed_distance(Constraints(LandRules().build(None, land), STEADY), 2, land.bounds))
    rows, columns = np.indices(depth.metres.shape[1:])
    x, y = depth.west + columns * depth.cell, depth.south + rows * depth.cell
    to_boundary = shapely.distance(boundary.exterior, shapely.points(x, y)) * np.where(
        shapely.contains_xy(boundary, x, y), 1, -1
    )
    true = np.minimum(to_boundary, np.hypot(x - 450, y - 350) - 100)
    errors = np.abs(depth.metres[0] - true)[np.abs(true) < depth.cell]
    assert np.quantile(errors, 0.98) < 0.02


@every_wake
@pytest.mark.parametrize("evaluations", [100, 30_000])
def test_it_is_never_worse_than_greedy_and_with_some_work_better(executor, wake, evaluations):
    farm = on_hill(executor, wake)
    problem = replace(problem_of(farm, counts=range(9, 10), objective="energy"), evaluations=evaluations)
    gain = power_kw(farm, finish(search.auto(problem))[9]) / power_kw(farm, finish(greedy(problem))[9])
    assert gain >= (1.002 if evaluations > 100 else 1)


def test_turning_site_and_wind_together_gives_as_good_a_layout(executor):
    powers = []
    for angle in (0, 90):
        farm = sites.farm(executor, WAKES["gaussian"], np.add(SOUTHERLY, [angle, 0, 0]))
        problem = replace(problem_of(farm, counts=range(7, 8), objective="energy"), evaluations=100_000)
        powers.append(power_kw(farm, finish(search.auto(problem))[7]))
    assert powers[1] == pytest.approx(powers[0], rel=2e-3)


def test_turbines_reach_the_far_corners_of_separate_patches(executor):
    patches = [shapely.Polygon([(0, -60), (0, 60), (side * 480, 0)]) for side in (1, -1)]
    land = Land(boundary=shapely.union_all(patches) - shapely.box(-50, -99, 50, 99))
    farm = sites.farm(
        executor, WAKES["gaussian"], [[direction, 8, 1 / 180] for direction in range(0, 360, 2)]
    )
    problem = replace(problem_of(farm, land, range(2, 3), "energy"), evaluations=20_000)
    problem = replace(problem, mesh_x=np.array([100.0, 400.0]), mesh_y=np.zeros(2))
    assert sorted(finish(search.auto(problem))[2].x) == pytest.approx([-480, 480], abs=3)


def test_more_turbines_fit_than_on_the_mesh(project):
    project = project.changed({"optimize.count": "max", "optimize.min_spacing": 4})
    on_mesh, free = (
        ridgewind.optimize(project.changed({"optimize.method": name})) for name in ("greedy", "auto")
    )
    assert len(free.turbines) == free.count_that_fits > len(on_mesh.turbines)
    assert not free.violations


def test_the_lcoe_chooses_more_turbines_as_the_fixed_cost_grows(project):
    project = project.changed(
        {"optimize.objective": "lcoe", "optimize.count": [1, 20], "losses.availability": 0.03}
    )
    results = [ridgewind.optimize(project.changed({"finance.fixed_cost": cost})) for cost in (0, 1e6, 2e7)]
    assert 1 == len(results[0].turbines) < len(results[1].turbines) < len(results[2].turbines)
    assert any("fixed cost" in warning for warning in results[0].warnings)
    for result in results:
        assert result.objective == pytest.approx(result.lcoe)
        assert result.objective == min(row.objective for row in result.counts)


@pytest.mark.parametrize("limit_s", [1e-6, 200, 800])
def test_a_time_limit_ends_the_search(project, monkeypatch, limit_s):
    ticks = iter(range(10**9))
    for module in (budget, search):
        monkeypatch.setattr(module, "clock_s", lambda: next(ticks))
    monkeypatch.setattr(budget, "SLICE_S", 1e-3)
    result = ridgewind.optimize(project.changed({"optimize.time_limit": limit_s}))
    assert 0.8 * limit_s <= next(ticks) <= limit_s + 20
    assert (len(result.turbines), result.violations) == (5, ())


def test_every_layout_on_the_way_meets_the_limits_and_keeps_the_locked(project):
    locked = {"x": sites.CENTRE_X, "y": sites.CENTRE_Y, "hub_height": 60, "type": "turbine", "locked": True}
    project = project.changed(
        {"layout.turbines": [locked], "site.max_slope": 5, "optimize.evaluations": 30_000}
    )
    layouts = {step.layout for step in ridgewind.optimize_steps(project) if len(step.layout) == 5}
    assert len(layouts) > 2
    for layout in layouts:
        assert math.dist((layout[0].x, layout[0].y), (locked["x"], locked["y"])) < 1e-3
        rows = [{"x": one.x, "y": one.y, "hub_height": one.hub_height_m, "type": one.type} for one in layout]
        assert not ridgewind.evaluate(project.changed({"layout.turbines": rows})).violations
