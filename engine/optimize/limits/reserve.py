"""Keeps a greedy search from taking the room, at receptors or in exposure, that its later turbines need."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.optimize.candidates import Candidates, weighed

_TRIES, _FIRST_SURCHARGE, _RISE = 10, 0.02, 1.7  # of a turbine's power, for all of a full receptor's room


class Reserve:
    """It always knows one way to complete the farm. Candidates are numbered within those given."""

    def __init__(self, candidates: Candidates, plan: Ints) -> None:
        """``plan`` is a whole farm that keeps the limits."""
        self._candidates, self._plan, self._count = candidates, plan, len(plan)
        self._lightest = np.argsort(candidates.load.max(axis=1, initial=0), kind="stable")

    def shortlist(
        self, built: Sequence[int], is_open: Ints, turbine_kw: float, leaders: Callable[[Ints, Floats], Ints]
    ) -> Ints:
        """The leaders that leave room for the rest. ``leaders`` takes candidates and a surcharge on each.

        If none does, those that load the fullest receptors are charged more and more.
        """
        fullness = self._candidates.load[[*built, *self._plan]].sum(axis=0) ** 4
        surcharge_kw, burden = np.zeros(len(self._candidates)), None
        for done in range(_TRIES):
            found = leaders(is_open, surcharge_kw[is_open])
            if sound := [one for one in found if len(self._completed([*built, one])) == self._count]:
                return np.array(sound)
            if not len(is_open := np.setdiff1d(is_open, found)):
                break
            burden = weighed(self._candidates.load, fullness) if burden is None else burden
            surcharge_kw = _FIRST_SURCHARGE * _RISE**done * turbine_kw * burden.astype(np.float64)
        return leaders(self._plan, np.zeros(len(self._plan)))

    def build(self, built: Sequence[int]) -> None:
        """The last of these is one of the shortlist."""
        self._plan = self._completed(built)[len(built) :]

    def _completed(self, built: Sequence[int]) -> Ints:
        farm: Ints = self._candidates.admit(
            np.concatenate([built, self._plan, self._lightest])[None], self._count
        )[0]
        return farm[farm >= 0]
