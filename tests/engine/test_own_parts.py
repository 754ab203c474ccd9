"""Constraints, cost terms and a wind resource that the engine has never heard of, in every search."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest
import scipy

from engine.constraints.base import CheckedFarm, Constraint, PairLimit, PositionLimit, ReceptorLimit
from engine.costs.base import CostTerm, TurbineCost
from engine.energy.sources import _fill_each
from engine.energy.wake_field import deficits
from engine.flow.resource import SingleClimate
from engine.layout import Layout
from engine.optimize.auto import jobs
from engine.optimize.auto.surrogate.model import build_surrogate
from engine.optimize.marginal_gain import MarginalGains
from engine.towers import Towers
from engine.wakes.base import TERMS
from engine.wakes.jensen import Jensen
from engine.work import finish
from ridgewind.inputs.models import SEARCHES
from tests import sites
from tests.engine.test_auto import STEADY, loss_and_slopes
from tests.engine.test_properties import every_search, problem_of, random_layout
from tests.sites import CONFIGS, WAKES

ALL_ROUND = [[direction, 8, 1 / 24] for direction in range(0, 360, 15)]
HOUSES = np.array([[-620.0, 300], [100, 640]])


class RoadSetback(PositionLimit):
    """Four tip heights from a road along the western edge: 400 m for the low tower, 520 m for the high."""

    rule = "too near the road"

    def margin_at(self, towers):
        return towers.x + 500 - 4 * (towers.hub_height_m + towers.radius_m)


class HighTowersApart(PairLimit):
    name = "distance between high towers"

    def min_distance_m(self, configs):
        is_high = np.array([config.hub_height_m > 60 for config in configs])
        return 750.0 * np.outer(is_high, is_high)


class Noise(ReceptorLimit):
    """As loud as three turbines at 800 m."""

    limits = np.full(2, 3 / 800**2)

    def contributions(self, towers):
        return 1 / ((towers.x[:, None] - HOUSES[:, 0]) ** 2 + (towers.y[:, None] - HOUSES[:, 1]) ** 2) / 2

    def sentence(self, receptor, total):
        return f"House {receptor + 1} is too loud."


class Foundations(TurbineCost):
    name = "foundations"

    def of_each(self, towers):
        return 3000 * (500 - towers.x)


class Cables(CostTerm):
    """The shortest tree that joins the turbines to a substation in the south-east."""

    name = "cables"
    substation = 520, -520

    def total(self, farm):
        """By Prim's algorithm. On so few turbines, scipy's takes most of a genetic search's time."""
        gap_m = dict.fromkeys(zip(farm.x.tolist(), farm.y.tolist(), strict=True), math.inf)
        joined, length_m = self.substation, 0.0
        while gap_m:
            gap_m = {place: min(gap, math.dist(place, joined)) for place, gap in gap_m.items()}
            joined = min(gap_m, key=gap_m.get)
            length_m += gap_m.pop(joined)
        return 3000 * length_m

    def marginal(self, built, candidates):
        nodes = np.vstack([self.substation, np.c_[built.x, built.y]])
        return 3000 * scipy.spatial.KDTree(nodes).query(np.c_[candidates.x, candidates.y])[0]


class OnOwnGrid(SingleClimate):
    def grid(self, flow):
        return sites.grid_of(lambda x, y: 0 * x, 590, 59)


class WindierEast(OnOwnGrid):
    def at(self, flow, cases, x, y, height_m):
        wind = super().at(flow, cases, x, y, height_m)
        return wind._replace(along=wind.along * (1 + x[:, None] / 2000))


class MoreOftenInTheNorth(OnOwnGrid):
    """Westerly winds are more frequent in the north, and easterly ones in the south."""

    def at(self, flow, cases, x, y, height_m):
        frequency = 1 + np.outer(y / 600, np.where(cases.direction_deg > 180, 1, -1))
        return super().at(flow, cases, x, y, height_m)._replace(frequency_factor=frequency)


def plain_problem(executor, objective="energy", cases=ALL_ROUND, **changes):
    farm = sites.farm(executor, WAKES["gaussian"], cases)
    return replace(problem_of(farm, objective=objective), evaluations=6000, **changes)


def constrained(problem, *constraints):
    return replace(problem, constraints=[*problem.constraints, *constraints])


def checked(layout, neighbours=None):
    everyone = layout.joined(neighbours or Layout.empty())
    return CheckedFarm(Towers.of(everyone, CONFIGS), range(1, len(everyone) + 1), len(layout))


def best(search, problem):
    return finish(SEARCHES[search](problem))[5]


@cache
def plain_best(executor, search, objective, evaluations):
    return best(search, replace(plain_problem(executor, objective), evaluations=evaluations))


def score(problem, layout):
    power_kw = finish(problem.farm.evaluate(problem.locked.joined(layout))).power_kw.sum()
    return problem.score(power_kw, problem.cost_of(layout), len(layout))


@every_search
@pytest.mark.parametrize(
    "constraint", [RoadSetback(), HighTowersApart(), Noise()], ids=lambda one: type(one).__name__
)
def test_every_search_keeps_a_constraint_that_it_would_otherwise_break(executor, search, constraint):
    problem = replace(plain_problem(executor), evaluations=1500)
    assert list(constraint.violations(checked(plain_best(executor, search, "energy", 1500))))
    layout = best(search, constrained(problem, constraint))
    assert not list(constraint.violations(checked(layout)))
    assert np.all(constraint.margins(checked(layout)) >= 0)


@every_search
@pytest.mark.parametrize("seed", range(2))
def test_every_search_keeps_them_all_at_once_beside_standing_turbines(executor, search, seed):
    limits, locked, neighbours = (
        [RoadSetback(), HighTowersApart(), Noise()],
        Layout([450], [-450], [1]),
        Layout([900], [0], [0]),
    )
    problem = plain_problem(executor, "cost_per_power", locked=locked, counts=range(1, 9), seed=seed)
    problem = replace(
        problem,
        farm=replace(problem.farm, neighbours=neighbours),
        cost_terms=[*problem.cost_terms, Cables()],
        evaluations=600,
    )
    layouts = finish(SEARCHES[search](constrained(problem, *limits)))
    assert 3 <= max(layouts) < 8
    for layout in layouts.values():
        assert not [
            one.text
            for limit in limits
            for one in limit.violations(checked(locked.joined(layout), neighbours))
        ]


def test_the_default_search_goes_right_up_to_a_limit_and_gains_by_it(executor):
    for constraint, unit in ((RoadSetback(), 500), (Noise(), Noise.limits[0])):
        problem = replace(constrained(plain_problem(executor), constraint), evaluations=100_000)
        layout = best("auto", problem)
        assert 0 <= constraint.margins(checked(layout)).min() / unit < 0.005
        assert score(problem, layout) < 1.002 * score(problem, best("greedy", problem)) < 0


def test_a_low_tower_is_used_where_a_high_one_may_not_stand(executor):
    problem = constrained(plain_problem(executor), RoadSetback())
    problem = replace(
        problem, mesh_x=np.full(3, -50.0), mesh_y=np.array([-400.0, 0, 400]), counts=range(3, 4)
    )
    for search in ("greedy", "genetic", "monte_carlo"):
        assert finish(SEARCHES[search](problem))[3].config.tolist() == [0, 0, 0]


def test_violations_name_the_turbines_and_count_the_neighbours():
    farm = checked(Layout([-150, 300, 300], [0, 0, 300], [0, 1, 1]), Layout([-700], [300], [0]))
    found = [
        (one.text, one.turbines)
        for limit in (RoadSetback(), HighTowersApart(), Noise())
        for one in limit.violations(farm)
    ]
    assert found == [
        ("Turbine 1 stands too near the road.", (0,)),
        ("Turbines 2 and 3 are 300.00 m apart; the distance between high towers is 750.00 m.", (1, 2)),
        ("House 1 is too loud.", (0,)),
        ("House 2 is too loud.", (2,)),
    ]
    assert RoadSetback().margins(farm) == pytest.approx([-50, 280, 280])


@every_search
@pytest.mark.parametrize("term", [Foundations(), Cables()], ids=lambda term: term.name)
def test_every_search_does_better_for_knowing_a_cost_term(executor, search, term):
    blind = plain_problem(executor, "cost_per_power")
    problem = replace(blind, cost_terms=[*blind.cost_terms, term], evaluations=1500)
    aware, unaware = best(search, problem), plain_best(executor, search, "cost_per_power", blind.evaluations)
    assert term.total(Towers.of(aware, CONFIGS)) < 0.8 * term.total(Towers.of(unaware, CONFIGS))
    assert score(problem, aware) < 0.95 * score(problem, unaware)


@pytest.mark.parametrize("term", [Foundations(), Cables()], ids=lambda term: term.name)
def test_the_default_search_improves_on_greedy_with_a_cost_term(executor, term):
    problem = plain_problem(executor, "cost_per_power")
    problem = replace(problem, cost_terms=[*problem.cost_terms, term], evaluations=100_000)
    assert score(problem, best("auto", problem)) < 0.98 * score(problem, best("greedy", problem))


@every_search
@pytest.mark.parametrize(
    ("resource", "axis"), [(WindierEast(), "x"), (MoreOftenInTheNorth(), "y")], ids=["speed", "frequency"]
)
def test_every_search_follows_a_wind_resource(executor, search, resource, axis):
    problem = plain_problem(executor, cases=[[direction, 8, 1 / 8] for direction in range(200, 360, 20)])
    layout = best(search, replace(problem, farm=replace(problem.farm, resource=resource)))
    assert getattr(layout, axis).mean() > 200
    if search == "auto":  # it leaves the mesh, whose last points are at 450 m
        assert getattr(layout, axis).max() > 499


def test_a_frequency_factor_weighs_each_direction_in_the_yield_and_not_in_the_picture(executor):
    west, east, both = (
        sites.farm(executor, Jensen(), cases)
        for cases in ([[270, 8, 0.5]], [[90, 9, 0.5]], [[270, 8, 0.5], [90, 9, 0.5]])
    )
    layout = Layout([0, 400], [300, 300], [0, 0])
    found = finish(replace(both, resource=MoreOftenInTheNorth()).evaluate(layout))
    for name in ("gross_power_kw", "power_kw", "speed_ms"):
        westerly, easterly = (getattr(finish(farm.evaluate(layout)), name) for farm in (west, east))
        assert getattr(found, name) == pytest.approx(1.5 * westerly + 0.5 * easterly)
    point = np.array([800.0]), np.array([300.0]), np.array([60.0])
    assert (
        deficits(replace(west, resource=MoreOftenInTheNorth()), layout, *point)
        == deficits(west, layout, *point)
        > 0
    )


@pytest.mark.parametrize("resource", [WindierEast(), MoreOftenInTheNorth()], ids=["speed", "frequency"])
def test_the_searches_fast_forms_agree_with_the_full_yield_of_a_resource(executor, resource):
    farm = replace(
        sites.farm(executor, WAKES["gaussian"], ALL_ROUND[::2] + ALL_ROUND[13::2], STEADY), resource=resource
    )
    layout = random_layout(np.random.default_rng(4), 6)
    in_full = [finish(farm.evaluate(layout.take(slice(count)))).power_kw.sum() for count in (5, 6)]
    gains = MarginalGains(farm, layout, 5)
    finish(gains.prepare())
    for built in range(5):
        gains.is_open[built] = False
        gains.build(built)
    assert gains.gain_kw[5] == pytest.approx(in_full[1] - in_full[0], rel=1e-6)
    surrogate = finish(build_surrogate(replace(problem_of(farm), locked=layout.take([0]))))
    assert jobs.rated(surrogate, layout.take(slice(1, None))).power_kw == pytest.approx(in_full[1], rel=2e-3)


def assert_slopes_equal_differences(surrogate, layout):
    _, slopes = loss_and_slopes(surrogate, layout)
    for turbine, axis in np.ndindex(len(layout), 2):
        step = 1e-4 * (np.arange(len(layout)) == turbine) * np.array([[1 - axis], [axis]])
        ahead, behind = (
            loss_and_slopes(surrogate, Layout(layout.x + dx, layout.y + dy, layout.config))[0]
            for dx, dy in (step, -step)
        )
        assert slopes[turbine, axis] == pytest.approx((ahead - behind) / 2e-4, rel=2e-3, abs=1e-4)


def test_the_gradient_holds_for_a_resource_a_cost_term_and_a_receptor(executor):
    farm = replace(sites.farm(executor, WAKES["gaussian"], ALL_ROUND, STEADY), resource=MoreOftenInTheNorth())
    problem = constrained(replace(problem_of(farm), cost_terms=[Foundations()]), Noise())
    surrogate = finish(build_surrogate(problem))
    surrogate = surrogate._replace(site=surrogate.site._replace(kw_per_cost=1e-4))
    layout = random_layout(np.random.default_rng(2), 8)
    assert jobs.rated(surrogate, layout).overload > 0.5
    assert_slopes_equal_differences(surrogate, layout)


def test_a_wake_model_that_is_not_registered_fails_loudly(executor):
    @dataclass(frozen=True)
    class Stranger(Jensen):
        pass

    with pytest.raises(TypeError, match=r"Stranger is not registered.*registry\.py"):
        finish(sites.farm(executor, Stranger(), ALL_ROUND).evaluate(Layout([0], [0], [0])))
    farm = sites.farm(executor, Jensen(), ALL_ROUND)
    with pytest.raises(ValueError, match="No wake model of this kind"):
        _fill_each(farm.tables, farm.wake._replace(kind=99), np.zeros(1, int), np.zeros((1, TERMS, 1)))


def test_a_part_that_no_search_could_honour_fails_loudly(executor):
    class Formless(Constraint):
        margins = violations = None

    class Unpriced(Foundations):
        def of_each(self, towers):
            return np.where(towers.x > 0, 1.0, np.nan)

    problem = plain_problem(executor, "cost_per_power")
    with pytest.raises(TypeError, match="No search can keep Formless"):
        best("greedy", constrained(problem, Formless()))
    with pytest.raises(ValueError, match="cost of foundations is not finite"):
        best("greedy", replace(problem, cost_terms=[Unpriced()]))


def test_a_gap_in_a_wind_resource_fails_loudly(executor):
    class Gappy(OnOwnGrid):
        def at(self, flow, cases, x, y, height_m):
            wind = super().at(flow, cases, x, y, height_m)
            return wind._replace(along=np.where(x[:, None] > 100, np.nan, wind.along))

    farm = replace(sites.farm(executor, Jensen(), ALL_ROUND), resource=Gappy())
    with pytest.raises(ValueError, match="Gappy is not finite"):
        finish(farm.evaluate(Layout([0, 300], [0, 0], [0, 0])))
