"""Chen's greedy search over positions and hub heights."""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from engine.arrays import Floats, Ints
from engine.energy.farm import FarmModel
from engine.layout import Layout
from engine.optimize.constant_thrust import wakes_interact, with_enough_directions
from engine.optimize.limits.reserve import Reserve
from engine.optimize.limits.shadow_prices import priced_candidates
from engine.optimize.marginal_gain import MarginalGains
from engine.optimize.problem import Problem
from engine.wakes.hubs import HubFlow
from engine.work import Progress, Work

_CHECKING = "Checking the layout"
_TIE = 1e-12
_SHORTLIST = 8
_PATH_NODES = 64
_JUDGED_SPEEDS = 11
_PAIRS_PER_STEP = 4e6
# Beyond so many candidates × turbines × directions, the marginal gains take short cuts.
_LARGE, _LARGE_DIRECTIONS, _LARGE_SLACK = 1e9, 90, 0.01
_LARGE_REACH_D = 40  # of the wakes that follow the turbulence, which would otherwise cover much of the site


def greedy(problem: Problem) -> Work[dict[int, Layout]]:
    """Add, one at a time, the candidate that leaves the best objective (Chen et al. 2016).

    Scores within a relative 1e-12 are ties, which go to the lower hub, then the lowest cell.
    """
    most = problem.counts[-1]
    clear, charge_kw = yield from priced_candidates(problem)
    has_plan = problem.limits.figures_per_turbine and len(problem.counts) == 1
    order = yield from _grow(problem, clear, charge_kw, most, problem.packing[:most] if has_plan else None)
    orders = [order]
    if len(order) < most and len(order) < len(problem.packing):
        orders.insert(0, (yield from _grow(problem, _with_room(problem, order), charge_kw, most)))
    return {
        count: problem.candidates.layout.take(built[:count])
        for built in orders
        for count in range(1, len(built) + 1)
    }


def _with_room(problem: Problem, order: list[int]) -> Ints:
    """Taking the best spots first wastes room. Keep as many as let the rest be packed around them."""
    wanted = problem.reachable_counts[-1]
    for kept in sorted({len(order) * tenths // 10 for tenths in range(1, 10)} - {0}, reverse=True):
        packed = problem.packed_around(order[:kept])
        if len(packed) >= wanted:
            return np.sort(packed)
    return np.sort(problem.packing)


def _grow(
    problem: Problem, allowed: Ints, charge_kw: Floats, most: int, plan: Ints | None = None
) -> Work[list[int]]:
    """The candidates that are built, in their order. Each is charged for its load on the receptors.

    With a ``plan``, which is a farm that keeps the limits, room is kept for as many turbines as it has.
    """
    if plan is not None:
        allowed, most = np.union1d(allowed, plan), len(plan)
    farm, standing = (yield from with_enough_directions(problem.farm)), len(problem.standing)
    judged = yield from with_enough_directions(problem.farm, _JUDGED_SPEEDS)
    allowed = allowed[
        np.argsort(farm.tables.hub_height[problem.candidates.layout.config[allowed]], kind="stable")
    ]
    candidates = problem.candidates.take(allowed)
    reserve = (
        None
        if plan is None
        else Reserve(candidates, np.argsort(allowed)[np.searchsorted(np.sort(allowed), plan)])
    )
    sites = problem.standing.joined(candidates.layout)
    is_large = len(sites) * min(most, len(problem.packing)) * len(farm.cases.size) > _LARGE
    screened = (
        (yield from farm.with_climate(farm.climate.coarsened(_LARGE_DIRECTIONS, 120))) if is_large else farm
    )
    is_cut = is_large and farm.wake.adds_turbulence
    farthest_m = 2 * _LARGE_REACH_D * float(farm.tables.radius.max()) if is_cut else np.inf
    gains, judge = (
        MarginalGains(screened, sites, standing + most, _LARGE_SLACK * is_large, farthest_m),
        _ShortlistJudge(problem, judged, sites),
    )
    yield from gains.prepare()
    gains.is_open[:standing] = False
    for site in range(standing):
        gains.build(site)
        yield Progress("Casting the wakes of standing turbines", (site + 1) / standing)
    cost, charge_kw = (np.append(np.zeros(standing), one) for one in (candidates.cost, charge_kw[allowed]))
    built: list[int] = []
    power_kw = judge.standing_power_kw()
    while len(built) < most and gains.is_open.any():
        is_open = np.flatnonzero(gains.is_open)
        gain_kw = gains.gain_kw
        costs = cost[built].sum() + cost  # of the whole farm, with each site added
        if problem.costs.networks:
            costs[is_open] += _network_costs(problem, sites.take(built), sites.take(is_open))
        pairs = (standing + len(built) + 1) ** 2 * len(farm.cases.size) / 2
        affordable = min(int(_PAIRS_PER_STEP / pairs), _SHORTLIST)
        step = _Step(
            problem, len(built) + 1, *(one[standing:] for one in (power_kw + gain_kw, charge_kw, costs))
        )
        leaders, ours = partial(step.leaders, max(affordable, 1)), [site - standing for site in built]
        if reserve:
            shortlist = standing + reserve.shortlist(
                ours, is_open - standing, gain_kw[is_open].max(), leaders
            )
        else:
            shortlist = standing + leaders(is_open - standing, np.zeros(len(is_open)))
        # For a large farm the whole thrust curve would take too long.
        best = judge.choose(shortlist, costs, charge_kw) if affordable > 1 else int(shortlist[0])
        built.append(best)
        power_kw += gain_kw[best]
        ours.append(best - standing)
        gains.is_open[is_open] = candidates.fit_beside(ours, is_open - standing)
        if reserve:
            reserve.build(ours)
        if len(built) < most:
            gains.build(best)
        # Over a range of counts the land may run out first.
        land_used = 1 - float(gains.is_open.mean()) if len(problem.counts) > 1 else 0.0
        score = float(problem.score(power_kw, costs[best], len(built)))
        yield problem.progress(
            "Placing turbines", max(len(built) / most, land_used), sites.take(built), score
        )
    if built and wakes_interact(farm):  # the sum of the gains is only near the farm's power
        added = sites.take(built)
        found = yield from farm.evaluate(problem.locked.joined(added), closed_form=True, stage=_CHECKING)
        score = float(problem.score(found.power_kw.sum(), problem.cost_of(added), len(added)))
        yield problem.progress(_CHECKING, 1.0, added, score)
    return allowed[np.array(built, dtype=np.int64) - standing].tolist()


@dataclass(frozen=True, eq=False)
class _Step:
    """The whole farm's power and cost with each candidate added."""

    problem: Problem
    count: int
    power_kw: Floats
    charge_kw: Floats
    cost: Floats

    def leaders(self, how_many: int, among: Ints, surcharge_kw: Floats) -> Ints:
        charge_kw = self.charge_kw[among] + surcharge_kw
        # On a farm's first turbine a charge could outweigh all the power, which some objectives divide by.
        net_kw = self.power_kw[among] - charge_kw + charge_kw.min()
        return among[_leaders(self.problem.score(net_kw, self.cost[among], self.count), how_many)]


def _network_costs(problem: Problem, built: Layout, candidates: Layout) -> Floats:
    """Of the farm so far, with each candidate added."""
    return problem.network_cost(built) + problem.costs.added_to_networks(
        problem.locked.joined(built), candidates
    )


def _leaders(scores: Floats, how_many: int) -> Ints:
    """The first of each group of tied scores, for the best few groups."""
    scores, leaders = scores.copy(), list[int]()
    while len(leaders) < how_many and np.isfinite(best := scores.min()):
        tied = scores <= best + _TIE * abs(best)
        leaders.append(int(np.argmax(tied)))
        scores[tied] = np.inf
    return np.sort(leaders)


class _ShortlistJudge:
    """Decides among a shortlist with the whole thrust curve, and keeps the winners' streamlines."""

    def __init__(self, problem: Problem, farm: FarmModel, candidates: Layout) -> None:
        """The candidates start with the turbines that stand."""
        self._problem, self._farm, self._candidates = problem, farm, candidates
        self._reach_m = candidates.span_m + 1
        self._built = self._hubs(np.arange(len(problem.standing)))

    def standing_power_kw(self) -> float:
        if not len(self._problem.locked):
            return 0.0
        return float(self._farm.total_power_kw(self._built, np.arange(len(self._built.x))[None])[0])

    def choose(self, shortlist: Ints, costs: Floats, charge_kw: Floats) -> int:
        """``costs`` are those of the whole farm with each candidate added."""
        count = len(self._built.x)
        # Only tracing streamlines is worth sharing out.
        jobs = np.array_split(shortlist, min(len(shortlist), 4 if self._built.paths.shape[2] else 1))
        parts = (self._farm.executor.map if len(jobs) > 1 else map)(self._hubs, jobs)
        together = self._built.joined(reduce(HubFlow.joined, parts))
        farms = np.array([[*range(count), count + index] for index in range(len(shortlist))])
        power_kw = (
            self._farm.total_power_kw(together, farms) - charge_kw[shortlist] + charge_kw[shortlist].min()
        )
        added = count + 1 - len(self._problem.standing)
        winner = _leaders(self._problem.score(power_kw, costs[shortlist], added), 1)[0]
        self._built = together.take(farms[winner])
        return int(shortlist[winner])

    def _hubs(self, which: Ints) -> HubFlow:
        spacing_m = max(self._farm.flow.field.cell, self._reach_m / _PATH_NODES)
        return self._farm.hubs(self._candidates.take(which), self._reach_m, spacing_m)
