"""Chen's greedy search over positions and hub heights."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.layout import Layout
from engine.optimize.problem import Problem
from engine.optimize.screening import Screening
from engine.stations import Stations
from engine.work import Progress, Work

_TIE = 1e-12
_SHORTLIST = 8
_PATH_NODES = 64
_PAIRS_PER_STEP = 4e6


def greedy(problem: Problem) -> Work[dict[int, Layout]]:
    """Add, one at a time, the candidate that leaves the best objective (Chen et al. 2016).

    Scores within a relative 1e-12 are ties, which go to the lower hub, then the lowest cell.
    """
    layouts = yield from _grow(problem, problem.candidates, problem.counts[-1])
    if len(layouts) < problem.counts[-1] and len(layouts) < len(problem.packing):
        # Taking the best spots first wastes room, so choose among spots that are known to fit.
        packed = problem.candidates.take(np.sort(problem.packing))
        layouts = (yield from _grow(problem, packed, problem.counts[-1])) | layouts
    return layouts


def _grow(problem: Problem, candidates: Layout, most: int) -> Work[dict[int, Layout]]:
    farm = problem.farm
    candidates = candidates.take(np.argsort(farm.fleet.hub_height[candidates.option], kind="stable"))
    screening, judge = Screening(farm, candidates, most), _Judge(problem, candidates)
    yield from screening.prepare()
    price = farm.option_cost[candidates.option]
    built: list[int] = []
    power_kw = 0.0
    layouts = {}
    while len(built) < most and screening.is_open.any():
        is_open = np.flatnonzero(screening.is_open)
        gain_kw = screening.gain_kw
        prices = price[built].sum() + price
        scores = problem.objective.score(power_kw + gain_kw[is_open], prices[is_open], len(built) + 1)
        pairs = (len(built) + 1) ** 2 * len(farm.winds.size) / 2
        affordable = min(int(_PAIRS_PER_STEP / pairs), _SHORTLIST)
        shortlist = is_open[_leaders(scores, max(affordable, 1))]
        # A large farm outgrows the second opinion.
        best = judge.choose(shortlist, prices[shortlist]) if affordable > 1 else int(shortlist[0])
        built.append(best)
        power_kw += gain_kw[best]
        distance = np.hypot(candidates.x - candidates.x[best], candidates.y - candidates.y[best])
        screening.is_open &= distance >= problem.gaps[candidates.option[best], candidates.option]
        if len(built) < most:
            screening.build(best)
        layouts[len(built)] = candidates.take(built)
        yield Progress("Placing turbines", len(built) / most, layouts[len(built)])
    return layouts


def _leaders(scores: Floats, how_many: int) -> Ints:
    """The first of each group of tied scores, for the best few groups."""
    scores, leaders = scores.copy(), list[int]()
    while len(leaders) < how_many and np.isfinite(best := scores.min()):
        tied = scores <= best + _TIE * abs(best)
        leaders.append(int(np.argmax(tied)))
        scores[tied] = np.inf
    return np.sort(leaders)


class _Judge:
    """Decides among a shortlist with the whole thrust curve, and keeps the winners' streamlines."""

    def __init__(self, problem: Problem, candidates: Layout) -> None:
        self._problem, self._candidates = problem, candidates
        self._reach_m = candidates.span_m + 1
        self._built = self._stations(np.empty(0, dtype=np.int64))

    def choose(self, shortlist: Ints, prices: Floats) -> int:
        """``prices`` are those of the whole farm with each of the shortlist added."""
        count = len(self._built.x)
        together = self._built.joined(self._stations(shortlist))
        farms = np.array([[*range(count), count + index] for index in range(len(shortlist))])
        power_kw = self._problem.farm.total_power_kw(together, farms)
        winner = _leaders(self._problem.objective.score(power_kw, prices, count + 1), 1)[0]
        self._built = together.take(farms[winner])
        return int(shortlist[winner])

    def _stations(self, which: Ints) -> Stations:
        spacing_m = max(self._problem.farm.flow.field.cell, self._reach_m / _PATH_NODES)
        return self._problem.farm.stations(self._candidates.take(which), self._reach_m, spacing_m)
