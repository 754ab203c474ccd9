"""The turbines that a search may build, and which of them can be built together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, Singles
from engine.constraints.clearance import Clearance
from engine.jit import kernel
from engine.layout import Layout
from engine.optimize.pairs import exposure_share, overlap_m

_EACH = "is_clear", "load", "exposure", "cost"
# Turbines as close as they may be use up each other's exposure, and then fewer fit.
_WIDENINGS = 1.2, 1.45, 1.75, 2.1, 2.6
_REWEIGHINGS, _REWEIGHING_RATE = 12, 0.7


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidates:
    layout: Layout
    is_clear: Bools  # it breaks no limit if it is the only turbine added
    load: Singles  # [candidate, receptor], as shares of what the standing turbines leave
    exposure: Singles  # [candidate, record]
    cost: Floats  # without the networks
    clearance: Clearance
    diameter_m: Floats  # [config]

    def __len__(self) -> int:
        return len(self.layout)

    def take(self, which: Ints) -> "Candidates":
        each = {name: getattr(self, name)[which] for name in _EACH}
        return replace(self, layout=self.layout.take(which), **each)

    def joined(self, *others: "Candidates") -> "Candidates":
        parts = [self, *others]
        each: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in _EACH
        }
        places = (
            np.concatenate([getattr(part.layout, name) for part in parts]) for name in ("x", "y", "config")
        )
        return replace(self, layout=Layout(*places), **each)

    def admit(self, proposals: Ints, most: Ints | int) -> Ints:
        """Go through each row of candidates, and build those that break no limit beside the earlier ones.

        -1 in ``proposals`` is skipped. The result has a row for each farm, filled up with -1.
        """
        counts = np.array(np.broadcast_to(most, len(proposals)), dtype=np.int64)
        farms = np.full((len(proposals), int(counts.max())), -1, dtype=np.int64)
        rows = np.ascontiguousarray(np.where(self.is_clear[proposals], proposals, -1), dtype=np.int64)
        _admit(self._arrays, self.clearance, rows, counts, farms, np.empty(0, dtype=bool))
        return farms

    def fit_beside(self, built: Sequence[int], tried: Ints) -> Bools:
        """Whether each could be the next turbine of a farm that keeps the limits."""
        rows, fits = np.append(np.array(built, dtype=np.int64), tried)[None], np.zeros(len(tried), dtype=bool)
        if len(tried):
            farms = np.empty((1, len(built)), dtype=np.int64)
            _admit(self._arrays, self.clearance, rows, np.full(1, -1, dtype=np.int64), farms, fits)
        return fits & self.is_clear[tried]

    def densest(self, is_smallest: Bools, most: int, kept: Sequence[int] = ()) -> Ints:
        """As many as can be fitted around those kept, by sweeping the site from each of several sides."""
        smallest = np.flatnonzero(self.is_clear & is_smallest)
        x, y = self.layout.x[smallest], self.layout.y[smallest]
        angles = np.radians(np.arange(0, 360, 15))
        sweeps = [
            smallest[np.lexsort((x * cos + y * sin, np.round(y * cos - x * sin, 3)))]
            for cos, sin in zip(map(np.cos, angles), map(np.sin, angles), strict=True)
        ]
        best = np.empty(0, dtype=np.int64)
        for times in (1.0, *_WIDENINGS) if self.exposure.shape[1] else (1.0,):
            apart = replace(self, clearance=self.clearance.widened(0, times))
            farms = [apart._built_in_order(kept, sweep, most) for sweep in sweeps[:: 1 if times == 1 else 3]]
            farms += apart._lightest_first(kept, most) if self.load.shape[1] else ()
            best = max([best, *farms], key=len)
        return best

    def _lightest_first(self, kept: Sequence[int], most: int) -> Iterator[Ints]:
        """Receptors may bind before the room does. Those that fill up weigh more in each further try."""
        weight, clear = np.ones(self.load.shape[1]), np.flatnonzero(self.is_clear)
        for _ in range(_REWEIGHINGS):
            burden = weighed(self.load, weight)[clear]
            yield (farm := self._built_in_order(kept, clear[np.argsort(burden, kind="stable")], most))
            weight *= np.exp(_REWEIGHING_RATE * (self.load[farm].sum(axis=0) ** 4 - 0.5))

    def _built_in_order(self, kept: Sequence[int], order: Ints, most: int) -> Ints:
        farm: Ints = self.admit(np.concatenate([np.array(kept, dtype=np.int64), order])[None], most)[0]
        return farm[farm >= 0]

    @property
    def _arrays(self) -> "_Arrays":
        layout = self.layout
        return _Arrays(layout.x, layout.y, layout.config, self.load, self.exposure, self.diameter_m)


def weighed(load: Singles, weight: Floats) -> Singles:
    """Each candidate's weighted sum. Unlike BLAS, this adds in the same order on any number of cores."""
    burden: Singles = np.einsum("cr,r->c", load, weight.astype(np.float32))
    return burden


class _Arrays(NamedTuple):
    x: Floats
    y: Floats
    config: Ints
    load: Singles
    exposure: Singles
    diameter_m: Floats


@kernel
def _admit(
    candidates: _Arrays, clearance: Clearance, proposals: Ints, most: Ints, farms: Ints, tried: Bools
) -> None:
    """The last proposals, one for each of ``tried``, are not built: that says whether they fit."""
    x, y, config, load, exposure, diameter_m = candidates
    room, borne = np.empty(load.shape[1]), np.zeros((2, farms.shape[1] + 1))
    first_tried = proposals.shape[1] - len(tried)
    for farm in range(len(proposals)):
        count = 0
        for receptor in range(len(room)):
            room[receptor] = 1.0
        for index in range(proposals.shape[1]):
            if count == most[farm]:
                break
            new = proposals[farm, index]
            fits, place = new >= 0, count
            while fits and place > 0:
                place -= 1
                old = farms[farm, place]
                fits = overlap_m(clearance, config[new], config[old], x[new] - x[old], y[new] - y[old]) <= 0
            for receptor in range(len(room) * fits):
                fits &= load[new, receptor] <= room[receptor]
            if fits and exposure.shape[1]:
                borne[1, count] = exposure[new, -1]
                for place in range(count):
                    old = farms[farm, place]
                    east, north = x[new] - x[old], y[new] - y[old]
                    added = exposure_share(exposure[old], east, north, diameter_m[config[new]])
                    borne[1, place] = borne[0, place] + added
                    borne[1, count] += exposure_share(exposure[new], -east, -north, diameter_m[config[old]])
                    fits &= borne[1, place] <= 1 and borne[1, count] <= 1
            if index >= first_tried:
                tried[index - first_tried] = fits
            elif fits:
                farms[farm, count] = new
                count += 1
                for receptor in range(len(room)):
                    room[receptor] -= load[new, receptor]
                for place in range(count * (exposure.shape[1] > 0)):
                    borne[0, place] = borne[1, place]
