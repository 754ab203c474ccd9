"""The limits on noise at dwellings."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.constraints.base import TOLERANCE, CheckedFarm, ReceptorLimit, Violation
from engine.permits.ground import Ground
from engine.permits.noise.emission import USUAL_SPEEDS_MS, emission_of
from engine.permits.noise.methods import NoiseMethod
from engine.permits.noise.propagation import PATHS_AT_ONCE, Propagation
from engine.permits.receptors import Receptor
from engine.sound_power import energy_of, level_of
from engine.towers import Towers

ABOVE_BACKGROUND_DB = 5.0
# Rounding a position must not carry a path over a terrain correction's threshold, nor a level over its limit.
_CAUTION_M, _CAUTION = 0.02, 1 + 1e-4
_FAST_COARSENESS = 3.0


def has_noise_limit(receptor: Receptor) -> bool:
    limits = receptor.noise_limit_db, receptor.day_noise_limit_db
    return bool(receptor.background_db) or limits != (None, None)


def judged_speeds_ms(receptors: Sequence[Receptor]) -> tuple[float, ...]:
    """At 10 m: the usual ones, and any higher or between those at which a background is given."""
    given = {float(speed) for one in receptors for speed, _ in one.background_db}
    return tuple(sorted({*USUAL_SPEEDS_MS, *(speed for speed in given if speed > USUAL_SPEEDS_MS[0])}))


def limit_by_speed_db(receptor: Receptor, speeds_ms: Sequence[float], by_day: bool = False) -> Floats | None:
    """The larger of the fixed limit and the background plus 5 dB, whose ends hold beyond its speeds."""
    fixed_db = receptor.day_noise_limit_db if by_day else receptor.noise_limit_db
    if fixed_db is None and (by_day or not receptor.background_db):
        return None
    limit_db = np.full(len(speeds_ms), -np.inf if fixed_db is None else fixed_db, dtype=np.float64)
    if not receptor.background_db:
        return limit_db
    speed_ms, background_db = np.array(sorted(receptor.background_db), dtype=np.float64).T
    return np.maximum(limit_db, np.interp(speeds_ms, speed_ms, background_db) + ABOVE_BACKGROUND_DB)


class _Column(NamedTuple):
    receptor: int
    by_day: bool
    speed_ms: float | None  # None with every turbine at its loudest
    limit_db: float


class NoiseLimit(ReceptorLimit):
    """A receptor has a column for each of its limits, and for each wind speed at which one is lower."""

    topic = "noise"

    def __init__(
        self,
        receptors: Sequence[Receptor],
        method: NoiseMethod,
        ground: Ground,
        *,
        depends_on_wind: bool = False,
        are_modes_nightly: bool = False,
    ) -> None:
        """``depends_on_wind`` says whether any turbine's sound power does."""
        self._receptors = [one for one in receptors if has_noise_limit(one)]
        self._propagation = Propagation.to(self._receptors, method, ground)
        self._are_modes_nightly = are_modes_nightly
        self._columns = list(_columns(self._receptors, depends_on_wind))
        self._speeds_ms = tuple(sorted({one.speed_ms for one in self._columns if one.speed_ms is not None}))
        cases = [None, *self._speeds_ms]
        self._case = np.array([cases.index(one.speed_ms) for one in self._columns])
        self._receptor = np.array([one.receptor for one in self._columns])
        self._unreduced = np.flatnonzero([one.by_day and are_modes_nightly for one in self._columns])
        self.limits = energy_of(np.array([one.limit_db for one in self._columns], dtype=np.float64))

    def contributions(self, towers: Towers) -> Floats:
        return _CAUTION * self._energy(towers, _CAUTION_M)

    def fast_contributions(self, towers: Towers) -> Floats:
        return self._energy(towers, coarseness=_FAST_COARSENESS)

    def receptor_name(self, receptor: int) -> str:
        return self._receptors[self._columns[receptor].receptor].name

    def sentence(self, receptor: int, total: float) -> str:
        column, level_db = self._columns[receptor], float(level_of(np.array(total)))
        digits = next((n for n in (1, 2, 3) if round(level_db, n) > round(column.limit_db, 3)), 4)
        when = " by day" if column.by_day else " at night" * self._are_modes_nightly
        if column.speed_ms is not None:
            when += f" in a wind of {column.speed_ms:g} m/s at 10 m"
        metric = " LA90" * (self._propagation.method.metric == "LA90")
        return (
            f"The noise at {self.receptor_name(receptor)} is {level_db:.{digits}f} dB(A){metric}{when}; "
            f"the limit is {round(column.limit_db, 3):g} dB(A)."
        )

    def margins(self, farm: CheckedFarm) -> Floats:
        return self.limits * (1 + TOLERANCE) - self._energy(farm.everyone).sum(axis=0)

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        """One for each limit of a receptor, at the wind speed at which it is broken most."""
        added, allowed = self._energy(farm.everyone), self.limits * (1 + TOLERANCE)
        total, theirs = added.sum(axis=0), added[farm.our_count :].sum(axis=0)
        broken = np.flatnonzero(~(total <= allowed)).tolist()
        for _, columns in groupby(broken, key=lambda one: self._columns[one][:2]):
            worst = max(columns, key=lambda one: (theirs[one] > allowed[one], total[one] / allowed[one]))
            text = self.sentence(worst, float(total[worst]))
            if theirs[worst] > allowed[worst]:
                text += (
                    f" The neighbouring turbines alone make {level_of(theirs[worst]):.1f} dB(A), so no "
                    "layout can keep this limit. Check it, and their sound power."
                )
            yield Violation(text, (int(np.argmax(added[: farm.our_count, worst])),) if farm.our_count else ())

    def _energy(self, towers: Towers, caution_m: float = 0.0, coarseness: float = 1.0) -> Floats:
        """[tower, column]."""
        configs, energy = tuple(towers.configs), np.empty((len(towers), len(self._columns)))
        in_modes, at_once = emission_of(configs, self._speeds_ms), PATHS_AT_ONCE // len(self._receptors) + 1
        has_modes = any(config.turbine.mode for config in configs)
        for start in range(0, len(towers), at_once):
            rows = slice(start, start + at_once)
            some = towers.take(rows)
            distinct, place = some.without_modes() if has_modes else (some, slice(None))
            transmission = self._propagation.paths(distinct, caution_m, coarseness).transmission[place]
            energy[rows] = in_modes.received(some.config, transmission)[:, self._case, self._receptor]
            if has_modes and len(by_day := self._unreduced):
                unreduced = emission_of(configs, self._speeds_ms, False).received(some.config, transmission)
                energy[rows, by_day] = unreduced[:, self._case[by_day], self._receptor[by_day]]
        return energy


def _columns(receptors: Sequence[Receptor], depends_on_wind: bool) -> Iterator[_Column]:
    speeds_ms = judged_speeds_ms(receptors)
    for number, receptor in enumerate(receptors):
        for by_day in (False, True):
            if (limit_db := limit_by_speed_db(receptor, speeds_ms, by_day)) is None:
                continue
            at_loudest_db = float(limit_db.max() if depends_on_wind else limit_db.min())
            yield _Column(number, by_day, None, at_loudest_db)
            for speed_ms, lower_db in zip(speeds_ms, limit_db.tolist(), strict=True):
                if lower_db < at_loudest_db:
                    yield _Column(number, by_day, speed_ms, lower_db)
