"""The best layouts so far. None gets in without meeting every limit."""

from dataclasses import dataclass

import numpy as np

from engine.layout import Layout
from engine.optimize.auto.jobs import Rated, rated
from engine.optimize.auto.repair import LayoutRepair
from engine.optimize.problem import Problem

_SIZE = 10
_ALIKE = 2e-5  # scores so close are taken for one layout
# Wakes cost a lone turbine nothing, yet it has hills to choose among.
_LEAST_LOSS = 0.03


@dataclass(frozen=True, eq=False)
class Entry:
    layout: Layout
    score: float
    scale_kw: float  # what wakes cost each turbine
    kw_per_cost: float  # the power that is worth a unit of cost


def entry_of(problem: Problem, found: Rated) -> Entry:
    layout, power_kw = found.layout, found.power_kw
    cost = problem.cost_of(layout)
    score = float(problem.score(power_kw, cost, len(layout)))
    kw_per_cost = problem.kw_per_cost(power_kw, cost, len(layout))
    loss_kw = max(found.unwaked_kw - power_kw, _LEAST_LOSS * found.unwaked_kw, 1e-9)
    return Entry(layout, score, loss_kw / (len(layout) + len(problem.locked)), kw_per_cost)


class Pool:
    def __init__(self, problem: Problem, repair: LayoutRepair) -> None:
        self._problem, self._repair = problem, repair
        self.entries: list[Entry] = []  # the best first
        self.by_count: dict[int, Entry] = {}

    @property
    def best(self) -> Entry:
        return self.entries[0]

    def pick(self, random: np.random.Generator) -> Entry:
        return self.entries[int(random.random() ** 2 * len(self.entries))]

    def add(self, found: Rated) -> Entry | None:
        problem, layout = self._problem, self._repair.within_limits(found.layout)
        if (
            layout is None
            or not problem.limits.keeps_apart(layout)
            or not problem.limits.clear_of(problem.standing, layout).all()
        ):
            return None
        entry = entry_of(
            self._problem, found if layout is found.layout else rated(self._repair.surrogate, layout)
        )
        count = len(layout)
        self.by_count[count] = min(self.by_count.get(count, entry), entry, key=lambda one: one.score)
        ranked = sorted([*self.entries, entry], key=self._rank)
        self.entries = [
            one
            for one, better in zip(ranked, [None, *ranked], strict=False)
            if better is None or abs(one.score - better.score) > _ALIKE * abs(one.score)
        ][:_SIZE]
        self.entries = [one for one in self.entries if self._shortfall(one) == self._shortfall(self.best)]
        return entry

    def score_again(self) -> None:
        """After a change of the surrogate."""
        kept = dict.fromkeys([*self.entries, *self.by_count.values()])
        fresh = {one: entry_of(self._problem, rated(self._repair.surrogate, one.layout)) for one in kept}
        self.entries = sorted((fresh[one] for one in self.entries), key=self._rank)
        self.by_count = {count: fresh[one] for count, one in self.by_count.items()}

    def _shortfall(self, entry: Entry) -> int:
        counts = self._problem.counts
        return max((counts[-1] if self._problem.wants_most else counts[0]) - len(entry.layout), 0)

    def _rank(self, entry: Entry) -> tuple[int, float]:
        return self._shortfall(entry), entry.score
