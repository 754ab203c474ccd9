"""The order of the default search's work. docs/methods.md tells why."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from engine.layout import Layout
from engine.optimize.auto import runs
from engine.optimize.auto.budget import SLICE_S, Allowance, Budget, clock_s
from engine.optimize.auto.calibration import calibrated
from engine.optimize.auto.jobs import Rated, rated, trial_seconds
from engine.optimize.auto.judge import Judge
from engine.optimize.auto.packing import packing
from engine.optimize.auto.pool import Entry, Pool, entry_of
from engine.optimize.auto.repair import LayoutRepair
from engine.optimize.auto.surrogate.model import Surrogate, build_surrogate
from engine.optimize.auto.surrogate.site_table import SiteMapper
from engine.optimize.constant_thrust import wakes_interact
from engine.optimize.greedy import greedy
from engine.optimize.problem import Problem
from engine.work import Progress, Run, Work, remote_executor, side_by_side, worker_count

_DEFAULT_TRIALS, _TRIALS_PER_RUN = 80_000, 6000  # for each turbine
# Shares of the budget. Lattices get more while they lag no further behind annealing than this.
_FIRST_LATTICES, _MORE_LATTICES = 0.06, ((0.005, 0.08), (0.0, 0.22))
_MOST_RUNS = 16
# Temperatures at which annealing starts: to rearrange a layout wholly, and the range for one of the pool.
_HOT, _REHEATED = 0.1, (0.01, 0.1)
_COUNTS_AT_ONCE, _THINNED = 6, 10
_FINALISTS = 3

Recipe = Callable[[Allowance, np.random.Generator], Run[list[Rated]]]
_SURROGATES = WeakKeyDictionary[Problem, Surrogate]()


def auto(problem: Problem) -> Work[dict[int, Layout]]:
    """Improve on the greedy search for a fixed amount of work, or until the problem's time limit."""
    start_s = clock_s()
    on_mesh = yield from greedy(problem)
    deadline_s = None if problem.time_limit_s is None else start_s + problem.time_limit_s
    if deadline_s is not None and clock_s() >= deadline_s:
        return on_mesh
    mapper = SiteMapper(problem)
    search = _Search(problem, (yield from build_surrogate(problem, mapper)), mapper, on_mesh)
    judge = Judge(problem, on_mesh)
    if deadline_s is not None:
        before_s = clock_s()
        yield from judge.score(on_mesh[max(on_mesh)])
        to_judge = _FINALISTS + (2 * _THINNED + 2 * _COUNTS_AT_ONCE) * search.chooses_count
        deadline_s -= to_judge * (clock_s() - before_s) + min(0.03 * (deadline_s - start_s), 3.0)
    yield from search.run(deadline_s)
    _SURROGATES[problem] = search.surrogate
    return (yield from judge.better_of((yield from search.finalists())))


def last_surrogate(problem: Problem, added: Layout) -> Work[Surrogate]:
    """That which `auto` has ended with. After another search, one is built and calibrated on this layout."""
    if problem in _SURROGATES:
        return _SURROGATES.pop(problem)
    surrogate = yield from build_surrogate(problem)
    return (yield from calibrated(problem, surrogate, added)) if wakes_interact(problem.farm) else surrogate


class _Search:
    def __init__(
        self, problem: Problem, surrogate: Surrogate, mapper: SiteMapper, on_mesh: dict[int, Layout]
    ) -> None:
        self._problem, self.surrogate, self._mapper, self._on_mesh = problem, surrogate, mapper, on_mesh
        self._random = np.random.default_rng(problem.seed)
        self._repair = LayoutRepair(problem, surrogate, self._random)
        self._pool, self._shown = Pool(problem, self._repair), list[Entry]()
        counts = range(problem.counts[0], min(problem.counts[-1], max(on_mesh)) + 1)
        self._counts = (
            counts if len(counts) > 1 and not problem.wants_most else range(max(on_mesh), max(on_mesh) + 1)
        )
        self.chooses_count = len(self._counts) > 1
        for count in _spread_over(self._counts, 4 * _COUNTS_AT_ONCE):
            self._pool.add(rated(surrogate, on_mesh[count]))

    def run(self, deadline_s: float | None) -> Work[None]:
        problem, pool = self._problem, self._pool
        yield from self._calibrate()
        self._plan(deadline_s)
        if not self.chooses_count and len(pool.best.layout) < problem.counts[-1]:
            pack = partial(packing, self.surrogate, pool.best.layout, problem.counts[-1])
            yield from self._round("Fitting more turbines", 0.2, [pack] * self._runs)
            self._plan(deadline_s)
        if self.chooses_count:
            yield from self._bracket_the_count()
        start = pool.best
        yield from self._round(
            "Refining", 0.0, [lambda *_: runs.refining(self.surrogate, start.layout, 2 * SLICE_S)]
        )
        lattices = [partial(self._lattices, start.layout)] * self._runs
        laid = yield from self._round("Trying lattices", _FIRST_LATTICES, lattices)
        from_hot = [partial(self._annealing, start, _HOT)] * self._runs
        annealed = yield from self._round("Moving turbines", min(self._share, 0.08), from_hot)
        for lag, share in _MORE_LATTICES:
            if laid < annealed + lag * abs(annealed):
                laid = yield from self._round("Trying lattices", share, lattices)
        yield from self._calibrate()
        while (left := 1 - self._budget.spent) > 0.02:
            share = left / max(round(left / self._share), 1)
            yield from self._round("Moving turbines", share, [self._offspring] * self._runs)

    def finalists(self) -> Work[list[Layout]]:
        pool, stage = self._pool, "Refining"
        best = yield from self._repair.polished(pool.best.layout, stage)
        layouts = [best, *(entry.layout for entry in pool.entries[1:_FINALISTS])]
        if self.chooses_count:
            # So that the table of counts shows what each is worth, not which was searched.
            for grows in (False, True):
                layout: Layout | None = best
                for _ in range(_THINNED):
                    if layout := layout and self._resized(layout, grows):
                        pool.add(rated(self.surrogate, layout))
                        yield Progress(stage, 1.0)
        else:  # the counts that only fit off the mesh
            while len(best) > max(self._on_mesh) + 1 and (fewer := self._resized(best, grows=False)):
                pool.add(rated(self.surrogate, best := fewer))
                yield Progress(stage, 1.0)
        return layouts + [entry.layout for count, entry in pool.by_count.items() if count != len(layouts[0])]

    def _calibrate(self) -> Work[None]:
        """On the best layout so far. All that are kept are then scored again."""
        if wakes_interact(self._problem.farm):
            self.surrogate = yield from calibrated(self._problem, self.surrogate, self._pool.best.layout)
            self._repair.surrogate = self.surrogate
            self._pool.score_again()

    def _plan(self, deadline_s: float | None) -> None:
        """With much work to spend, many short runs share their results; with little, two long ones."""
        problem, count = self._problem, len(self._pool.best.layout)
        trial_s, cores = trial_seconds(self.surrogate, count), worker_count(problem.farm.executor)
        if deadline_s is not None:
            work_s = max(deadline_s - clock_s(), 1e-3) * cores
        elif problem.evaluations:
            work_s = problem.evaluations * trial_s
        else:
            work_s = min(_DEFAULT_TRIALS * count * trial_s, count * max(count, 40) / 300, 240)
        affordable = work_s / (_TRIALS_PER_RUN * count * trial_s)
        self._runs = max(cores, 2) if deadline_s else 2 * int(np.clip(affordable / 12, 1, _MOST_RUNS / 2))
        self._budget, self._share = Budget(work_s, deadline_s), max(self._runs / affordable, 1e-3)

    def _round(self, stage: str, share: float, recipes: Sequence[Recipe]) -> Work[float]:
        """Run the recipes side by side. Gives the best score that they reach."""
        self._renew_costs()
        before, allowances = self._budget.spent, self._budget.share(share, len(recipes))
        started = [
            recipe(allowance, random)
            for recipe, allowance, random in zip(
                recipes, allowances, self._random.spawn(len(recipes)), strict=True
            )
        ]
        outcomes: list[list[Rated]] = []
        for _ in side_by_side(remote_executor(self._problem.farm.executor), started, outcomes):
            yield self._progress(stage, min(before + share * min(allowances[0].spent, 1), 1))
        best = np.inf
        for found in (one for outcome in outcomes for one in outcome):
            if entry := self._pool.add(found):
                best = min(best, entry.score)
            yield self._progress(stage, self._budget.spent)
        return best

    def _renew_costs(self) -> None:
        """Weigh cost against power as the best layout does, and price the way to its networks."""
        best, site = self._pool.best, self.surrogate.site
        if self._problem.costs.networks:
            # Beside all its turbines, each would seem to cost nothing where it stands, and never move.
            half = self._random.permutation(len(best.layout))[: len(best.layout) // 2]
            site = self._mapper.with_networks(site, best.layout.take(half))
        self.surrogate = self.surrogate._replace(site=site._replace(kw_per_cost=best.kw_per_cost))
        self._repair.surrogate = self.surrogate

    def _progress(self, stage: str, fraction: float) -> Progress:
        best = self._pool.best
        if best in self._shown:
            return Progress(stage, fraction)
        self._shown = [best]
        return self._problem.progress(stage, fraction, best.layout, best.score)

    def _bracket_the_count(self) -> Work[None]:
        counts, tried = self._counts, set[int]()
        for share in (0.1, 0.08, 0.07):
            fresh = sorted({*_spread_over(counts, _COUNTS_AT_ONCE), len(self._pool.best.layout)} - tried)
            if not fresh:
                return
            starts = [entry_of(self._problem, rated(self.surrogate, self._on_mesh[count])) for count in fresh]
            yield from self._round(
                "Comparing counts", share, [partial(self._annealing, one, _HOT) for one in starts]
            )
            tried.update(fresh)
            best, reach = len(self._pool.best.layout), len(counts) // (_COUNTS_AT_ONCE - 1)
            counts = range(max(best - reach, self._counts[0]), min(best + reach, self._counts[-1]) + 1)

    def _lattices(
        self, turbines: Layout, allowance: Allowance, random: np.random.Generator
    ) -> Run[list[Rated]]:
        return runs.lattices(self.surrogate, turbines, allowance, random)

    def _annealing(
        self, start: Entry, temperature: float, allowance: Allowance, random: np.random.Generator
    ) -> Run[list[Rated]]:
        return runs.annealing(self.surrogate, start, temperature, allowance, random)

    def _offspring(self, allowance: Allowance, random: np.random.Generator) -> Run[list[Rated]]:
        """A good layout, perhaps with another count or a part of another layout, annealed again."""
        mother, father, kind = self._pool.pick(random), self._pool.pick(random), random.random()
        layout, temperature = mother.layout, _REHEATED[0] * (_REHEATED[1] / _REHEATED[0]) ** random.random()
        if self._share > 0.2:  # there will be no second chance
            mother, layout, temperature = (
                self._pool.best,
                self._pool.best.layout,
                np.sqrt(temperature * _REHEATED[1] / 2),
            )
        elif self.chooses_count and kind < 0.4:
            layout = self._resized(layout, grows=kind < 0.2) or layout
        elif kind > 0.6:
            layout, temperature = (
                (yield from runs.crossover(self.surrogate, layout, father.layout, random)),
                temperature / 2,
            )
        return (yield from self._annealing(replace(mother, layout=layout), temperature, allowance, random))

    def _resized(self, layout: Layout, grows: bool) -> Layout | None:
        if len(layout) + (1 if grows else -1) not in self._problem.counts:
            return None
        if grows:
            return self._repair.with_one_more(layout)
        price_kw = self._pool.best.kw_per_cost * self.surrogate.site.price[layout.config]
        worth = rated(self.surrogate, layout).worth_kw - price_kw
        return layout.take(np.arange(len(layout)) != np.argmin(worth))


def _spread_over(counts: range, how_many: int) -> list[int]:
    return np.unique(np.rint(np.linspace(counts[0], counts[-1], how_many)).astype(int)).tolist()
