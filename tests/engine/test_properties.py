"""What must hold for every wake model and every search."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.climate.atmosphere import Profile
from engine.constraints.spacing import MinimumSpacing, SafeDistance
from engine.costs.prices import Prices
from engine.flow.background import BackgroundFlow
from engine.flow.elevation import Elevation
from engine.flow.linear import Linear
from engine.layout import Layout
from engine.optimize import mesh
from engine.optimize.constant_thrust import wakes_interact
from engine.optimize.fitness import Fitness
from engine.optimize.marginal_gain import MarginalGains
from engine.optimize.objectives import OBJECTIVES
from engine.optimize.problem import Problem
from engine.turbine import TurbineConfig
from engine.wakes.superposition import LINEAR, LOCAL, SQUARED
from engine.work import finish
from ridgewind.inputs.models import SEARCHES
from ridgewind.parts.land import LandRules
from terrain.grid import ElevationGrid
from terrain.land import Exclusion, Land
from terrain.surface import Surface
from tests import sites
from tests.sites import CONFIGS, PAIRWISE_WAKES, STEADY_THRUST, WAKES

seeds = st.integers(0, 2**32 - 1)
every_wake = pytest.mark.parametrize("wake", WAKES.values(), ids=WAKES)
every_pairwise_wake = pytest.mark.parametrize("wake", PAIRWISE_WAKES.values(), ids=PAIRWISE_WAKES)
# A top hat, a smooth wake and wakes that interact: the searches tell no others apart.
_UNLIKE_WAKES = {name: WAKES[name] for name in ("jensen", "gaussian", "particle")}
superpositions = st.sampled_from([SQUARED, LINEAR, LOCAL])
every_search = pytest.mark.parametrize("search", SEARCHES)
PROFILE = Profile("log", 60, 0.03)


@pytest.fixture(autouse=True)
def few_particles(monkeypatch):
    sites.release_few_particles(monkeypatch)


def random_layout(random, count=7):
    return Layout(*random.uniform(-500, 500, (2, count)), random.integers(2, size=count))


def random_cases(random, count=4):
    return np.column_stack(
        [random.uniform(0, 360, count), random.uniform(4, 16, count), np.full(count, 1 / count)]
    )


def moved(x, y, angle_deg, shift):
    """Turned clockwise, as directions are, and shifted."""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return x * cos + y * sin + shift, y * cos - x * sin - 2 * shift


def lopsided(x, y):
    return sites.hill(x - 200, y + 100) + sites.hill(x + 350, 2 * y, 30, 250)


def problem_of(farm, land=None, counts=range(5, 6), objective="cost_per_power", limits=(3, 0), seed=0):
    land = land or Land(boundary=shapely.box(-500, -500, 500, 500))
    x, y = mesh.square((-500, -500, 500, 500), 100)
    allowed = land.allows(x, y)
    return Problem(
        farm=farm,
        bounds=land.bounds,
        elevation_m=land.elevation_m,
        constraints=[*LandRules().build(None, land), MinimumSpacing(limits[0]), SafeDistance(limits[1])],
        cost_terms=[Prices()],
        mesh_x=x[allowed],
        mesh_y=y[allowed],
        objective=OBJECTIVES[objective],
        counts=counts,
        seed=seed,
        evaluations=300,
    )


@every_wake
@given(seed=seeds, angle=st.floats(0, 360), shift=st.floats(-5e4, 5e4), superposition=superpositions)
def test_turning_and_shifting_site_and_wind_together_changes_nothing(
    executor, wake, seed, angle, shift, superposition
):
    random = np.random.default_rng(seed)
    layout, cases = random_layout(random), random_cases(random)
    before = finish(sites.farm(executor, wake, cases, superposition=superposition).evaluate(layout))
    turned = sites.farm(executor, wake, cases + np.array([angle, 0, 0]), superposition=superposition)
    after = finish(turned.evaluate(Layout(*moved(layout.x, layout.y, angle, shift), layout.config)))
    assert after.power_kw == pytest.approx(before.power_kw, rel=1e-7)


@every_wake
@pytest.mark.parametrize("model", [Linear(), Elevation(0)], ids=["linear", "elevation"])
def test_so_does_turning_the_terrain_with_them(executor, wake, model):
    random = np.random.default_rng(3)
    layout, cases = random_layout(random), random_cases(random)
    powers = []
    for angle in (0, 90):
        grid = sites.grid_of(lambda x, y, angle=angle: lopsided(*moved(x, y, -angle, 0)), cell_m=80)
        farm = sites.farm(
            executor, wake, cases + np.array([angle, 0, 0]), flow=BackgroundFlow(model, grid, PROFILE)
        )
        powers.append(
            finish(farm.evaluate(Layout(*moved(layout.x, layout.y, angle, 0), layout.config))).power_kw
        )
    assert powers[1] == pytest.approx(powers[0], rel=1e-3)


@every_wake
@given(seed=seeds, superposition=superpositions, on_hill=st.booleans())
def test_a_wake_never_adds_speed_and_the_order_of_a_layout_does_not_matter(
    executor, wake, seed, superposition, on_hill
):
    random = np.random.default_rng(seed)
    layout = random_layout(random, 12)
    flow = BackgroundFlow(Linear(), sites.grid_of(lopsided, 1200, 100), PROFILE) if on_hill else None
    farm = sites.farm(executor, wake, random_cases(random, 1), flow=flow, superposition=superposition)
    unwaked = farm.hubs(layout, 0).factor[:, 0] * farm.climate.mean_speed_ms
    speed = finish(farm.evaluate(layout)).speed_ms
    assert np.all((speed >= 0) & (speed <= unwaked * (1 + 1e-12)))
    order = random.permutation(len(layout))
    assert finish(farm.evaluate(layout.take(order))).speed_ms == pytest.approx(
        speed[order], rel=1e-9, abs=1e-12
    )


@every_pairwise_wake
@given(seed=seeds, superposition=st.sampled_from([SQUARED, LINEAR]))
@settings(max_examples=10)
def test_the_incremental_update_equals_a_full_evaluation(executor, wake, seed, superposition):
    random = np.random.default_rng(seed)
    configs = [TurbineConfig(STEADY_THRUST, 50), TurbineConfig(STEADY_THRUST, 78)]
    farm = sites.farm(executor, wake, random_cases(random), configs, superposition=superposition)
    candidates = random_layout(random, 30)
    gains = MarginalGains(farm, candidates, 8)
    finish(gains.prepare())
    for built in range(8):
        gains.is_open[built] = False
        gains.build(built)

    def power(which):
        return finish(farm.evaluate(candidates.take(which), closed_form=True)).power_kw.sum()

    in_full = [power([*range(8), other]) - power(slice(8)) for other in range(8, 30)]
    assert gains.gain_kw[8:] == pytest.approx(in_full, rel=1e-6)


@every_wake
def test_greedy_takes_the_best_candidate_at_each_step_with_a_real_thrust_curve(executor, wake):
    flow = BackgroundFlow(Linear(), sites.grid_of(lopsided, cell_m=80), PROFILE)
    farm = sites.farm(executor, wake, random_cases(np.random.default_rng(1), 6), flow=flow)
    problem = problem_of(farm, counts=range(8, 9), objective="energy")
    built, everywhere = finish(SEARCHES["greedy"](problem))[8], problem.candidates.layout
    hubs = farm.hubs(built, 1500).joined(farm.hubs(everywhere, 1500))
    for count in range(8):
        apart = np.hypot(everywhere.x - built.x[:count, None], everywhere.y - built.y[:count, None])
        rivals = 8 + np.flatnonzero((apart >= 240).all(axis=0))
        power = farm.total_power_kw(hubs, np.array([[*range(count), last] for last in (count, *rivals)]))
        # Where wakes interact, the shortlist comes from a sum that only stands in for theirs.
        assert power[0] == pytest.approx(power.max(), rel=2e-4 if wakes_interact(farm) else 1e-6)


@every_wake
@given(seed=seeds)
@settings(max_examples=5)
def test_the_searches_fitness_equals_a_full_evaluation(executor, wake, seed):
    farm = sites.farm(executor, wake, random_cases(np.random.default_rng(seed)))
    fitness = finish(Fitness.of(problem_of(farm, objective="energy", seed=seed)))
    farms = fitness.random_farms(np.array([2, 5, 9]))
    in_full = [
        finish(farm.evaluate(fitness.candidates.layout.take(row[row >= 0]), True)).power_kw.sum()
        for row in farms
    ]
    assert -fitness.scores(farms) == pytest.approx(8.76 * np.array(in_full))


@every_search
@pytest.mark.parametrize("wake", _UNLIKE_WAKES.values(), ids=_UNLIKE_WAKES)
@given(
    seed=seeds,
    counts=st.sampled_from([range(1, 2), range(6, 7), range(3, 7), range(60, 61)]),
    limits=st.sampled_from([(0, 0), (3, 0), (2, 1.15)]),
    objective=st.sampled_from(list(OBJECTIVES)),
)
@settings(max_examples=6)
def test_every_returned_layout_meets_every_constraint(
    executor, search, wake, seed, counts, limits, objective
):
    random = np.random.default_rng(seed)
    grid = sites.grid_of(lopsided, 1200, 100)
    ground = np.where(np.hypot(*np.indices(grid.ground_m.shape) - 15) < 2, np.nan, grid.ground_m)
    boundary = shapely.MultiPoint(random.uniform(-500, 500, (30, 2))).convex_hull
    road = shapely.LineString(random.uniform(-500, 500, (2, 2)))
    land = Land(
        Surface.of_grid(ElevationGrid(-1200, -1200, 100, ground)), boundary, (Exclusion("road", road, 60),), 6
    )
    farm = sites.farm(executor, wake, random_cases(random, 2), flow=BackgroundFlow(Linear(), grid, PROFILE))
    layouts = finish(SEARCHES[search](problem_of(farm, land, counts, objective, limits, seed)))
    assert max(layouts) == counts[-1] or counts[0] == 60
    for count, layout in layouts.items():
        points, tip = shapely.points(layout.x, layout.y), np.array([100, 130])[layout.config]
        needed = np.maximum(max(80 * limits[0], 0.005), limits[1] * (tip + tip[:, None])) * (
            1 - np.eye(count)
        )
        assert len(layout) == count
        assert np.all(shapely.distance(points, points[:, None]) >= needed - 1e-3)
        assert np.all(shapely.distance(points, boundary) <= 1e-3)
        assert np.all(shapely.distance(points, road) >= 60 - 1e-3)
        assert np.all(land.slope_deg(layout.x, layout.y) <= 6)


@every_search
@every_wake
def test_a_search_repeats_on_any_number_of_cores(executor, search, wake):
    cases = random_cases(np.random.default_rng(5), 100)
    with ThreadPoolExecutor(1) as one_core:
        first, second = (
            finish(SEARCHES[search](problem_of(sites.farm(pool, wake, cases), seed=7)))[5]
            for pool in (executor, one_core)
        )
    assert np.array_equal([first.x, first.y, first.config], [second.x, second.y, second.config])


# The default search amplifies rounding, so for it only the layout's worth can be the same.
@pytest.mark.parametrize("search", sorted(set(SEARCHES) - {"auto"}))
@every_wake
@given(seed=seeds, angle=st.floats(0, 360), shift=st.floats(-5e4, 5e4))
@settings(max_examples=4)
def test_a_search_finds_the_same_layout_on_a_turned_and_shifted_site(
    executor, search, wake, seed, angle, shift
):
    cases = random_cases(np.random.default_rng(seed), 12)
    problem = problem_of(sites.farm(executor, wake, cases), counts=range(7, 8), seed=seed)
    x, y = moved(problem.mesh_x, problem.mesh_y, angle, shift)
    boundary = shapely.transform(
        shapely.box(-500, -500, 500, 500), lambda xy: np.column_stack(moved(*xy.T, angle, shift))
    )
    farm = sites.farm(executor, wake, cases + np.array([angle, 0, 0]))
    turned = replace(problem_of(farm, Land(boundary=boundary), range(7, 8), seed=seed), mesh_x=x, mesh_y=y)
    before, after = (finish(SEARCHES[search](one))[7] for one in (problem, turned))
    x, y = moved(before.x, before.y, angle, shift)
    assert np.hypot(after.x - x[:, None], after.y - y[:, None]).min(axis=1).max() < 1e-3


@pytest.mark.parametrize("search", ["genetic", "genetic_integer", "genetic_seeded"])
def test_evolution_beats_chance_at_equal_evaluations(executor, search):
    farm = sites.farm(
        executor, WAKES["gaussian"], [[direction, 8, 1 / 12] for direction in range(0, 360, 30)], CONFIGS[:1]
    )
    problem = replace(
        problem_of(farm, counts=range(12, 13), objective="energy", limits=(2, 0)), evaluations=3000
    )
    evolved, drawn = (
        finish(farm.evaluate(finish(SEARCHES[name](problem))[12])).power_kw.sum()
        for name in (search, "monte_carlo")
    )
    assert evolved > drawn
