"""Decides between the search's layouts and the greedy ones by the wake's closed form, not the surrogate.

With particle wakes, the particles decide only for the best count, and only where the two layouts are
closer than the closed form can tell apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

from engine.layout import Layout
from engine.optimize.problem import Problem
from engine.work import Progress, Work

# The closed form misses the particles' wake loss by less than this share of it, and by less again
# when many directions average its errors out.
_DOUBT, _DOUBT_OF_MANY, _MANY_DIRECTIONS = 0.1, 0.02, 36
_STAGE = "Checking the best layouts"


class _Verdict(NamedTuple):
    score: float
    wake_loss: float


class Judge:
    def __init__(self, problem: Problem, on_mesh: dict[int, Layout]) -> None:
        self._problem, self._on_mesh = problem, on_mesh
        self._known: dict[tuple[Layout, bool], _Verdict] = {}

    def better_of(self, layouts: Sequence[Layout]) -> Work[dict[int, Layout]]:
        """For each count. The first layout is the search's best."""
        chosen = dict(self._on_mesh)
        for done, layout in enumerate(layouts):
            rival = chosen.get(len(layout))
            if rival is None or (
                rival is not layout and (yield from self._beats(layout, rival, closed_form=True))
            ):
                chosen[len(layout)] = layout
            yield Progress(_STAGE, (done + 1) / len(layouts))
        winner, greedy = (found.get(len(layouts[0])) for found in (chosen, self._on_mesh))
        if winner and greedy and winner is not greedy and self._problem.farm.releases_particles:
            doubt = _DOUBT if len(self._problem.farm.cases.size) < _MANY_DIRECTIONS else _DOUBT_OF_MANY
            margin = abs((yield from self.score(winner)) / (yield from self.score(greedy)) - 1)
            if margin < doubt * self._known[greedy, True].wake_loss and not (
                yield from self._beats(winner, greedy, closed_form=False)
            ):
                chosen[len(greedy)] = greedy
        return {count: layout.in_reading_order() for count, layout in chosen.items()}

    def score(self, added: Layout, closed_form: bool = True) -> Work[float]:
        problem = self._problem
        if (added, closed_form) not in self._known:
            found = yield from problem.farm.evaluate(problem.locked.joined(added), closed_form, _STAGE)
            power_kw = found.power_kw.sum()
            wake_loss = 1 - power_kw / max(found.gross_power_kw.sum(), 1e-30)
            score = float(problem.score(power_kw, problem.cost_of(added), len(added)))
            self._known[added, closed_form] = _Verdict(score, wake_loss)
        return self._known[added, closed_form].score

    def _beats(self, layout: Layout, rival: Layout, closed_form: bool) -> Work[bool]:
        return (yield from self.score(layout, closed_form)) < (yield from self.score(rival, closed_form))
