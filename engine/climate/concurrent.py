"""Pairs a mast's record with a reference's in time, and finds the shift at which they agree best."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.series import DAY_S, HOUR_S, YEAR_S, Series, direction_of, unit_vectors

#: A reference with longer steps is taken to hold daily means. Up to it, a value stands for its own hour.
LONGEST_HOURLY_STEP_S = 12 * HOUR_S
_LEAST_COVERAGE = 0.9  # of a period: all six ten-minute readings of an hour
_WIDEST_SHIFT_S = DAY_S


@dataclass(frozen=True, eq=False)
class Pairs:
    """The mast's means over those of the reference's periods that it covers."""

    time_s: Ints  # by the mast's clock
    reference_ms: Floats
    reference_deg: Floats
    mast_ms: Floats
    mast_deg: Floats  # NaN in a calm
    step_s: int  # the time that a pair stands for

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def months(self) -> float:
        """Without the gaps."""
        return 12 * len(self) * self.step_s / YEAR_S

    @property
    def correlation(self) -> float:
        return correlation(self.reference_ms, self.mast_ms)


@dataclass(frozen=True, eq=False)
class Concurrent:
    """A shift is what is added to the reference's times, besides the difference of stated time zones."""

    mast: Series
    reference: Series  # a value for each period
    period_s: int

    @classmethod
    def of(cls, mast: Series, reference: Series) -> "Concurrent":
        """A three-hourly value is paired with one hour, since a longer mean would lose variance."""
        period_s = DAY_S if max(mast.step_s, reference.step_s) > LONGEST_HOURLY_STEP_S else HOUR_S
        return cls(mast.without_repeats(), reference.averaged(period_s).with_every_direction(), period_s)

    @property
    def zones_apart_s(self) -> int:
        own, theirs = self.mast.utc_offset_s, self.reference.utc_offset_s
        return 0 if own is None or theirs is None else own - theirs

    def pairs(self, shift_s: int) -> Pairs:
        used, first, last = self._periods(shift_s)
        vectors = np.append(0, np.cumsum(unit_vectors(self.mast.direction_deg)))
        return Pairs(
            self.reference.time_s[used] + self.zones_apart_s + shift_s,
            self.reference.speed_ms[used],
            self.reference.direction_deg[used],
            self._means_ms(first, last),
            direction_of(vectors[last] - vectors[first]),
            max(self.period_s, self.reference.step_s, self.mast.step_s),
        )

    def best_shift(self) -> tuple[int, float]:
        """Within a day either way, and the correlation there. Of shifts that tie, the smallest."""
        if self.period_s == DAY_S:
            # Daily means cannot tell hours apart.
            return 0, self.pairs(0).correlation
        step_s = HOUR_S // 2 if self.mast.step_s <= HOUR_S // 2 else HOUR_S
        shifts = sorted(range(-_WIDEST_SHIFT_S, _WIDEST_SHIFT_S + 1, step_s), key=abs)
        counts, found = np.zeros((2, len(shifts)))
        for index, shift_s in enumerate(shifts):
            used, first, last = self._periods(shift_s)
            counts[index] = len(used)
            found[index] = correlation(self.reference.speed_ms[used], self._means_ms(first, last))
        # A handful of pairs can agree by chance.
        best = int(np.argmax(np.where(counts >= counts.max() / 2, np.round(found, 9), -2)))
        return shifts[best], float(found[best])

    @cached_property
    def _running_sum(self) -> Floats:
        return np.append(0.0, np.cumsum(self.mast.speed_ms))

    def _means_ms(self, first: Ints, last: Ints) -> Floats:
        return (self._running_sum[last] - self._running_sum[first]) / (last - first)

    def _periods(self, shift_s: int) -> tuple[Ints, Ints, Ints]:
        """Those that the mast covers, each with the range of its readings."""
        time_s, lead_s = self.mast.time_s, self.zones_apart_s + shift_s
        ends = time_s[0] - lead_s - self.period_s, time_s[-1] - lead_s + 1
        near = np.arange(*np.searchsorted(self.reference.time_s, ends))
        start_s = self.reference.time_s[near] + lead_s
        first, last = np.searchsorted(time_s, start_s), np.searchsorted(time_s, start_s + self.period_s)
        is_covered = last - first >= max(_LEAST_COVERAGE * (self.period_s // self.mast.step_s), 1)
        return near[is_covered], first[is_covered], last[is_covered]


def correlation(x: Floats, y: Floats) -> float:
    """Pearson's r; 0 if either never changes."""
    if len(x) < 3 or min(x.std(), y.std()) < 1e-6:
        return 0.0
    return float(np.clip(np.mean((x - x.mean()) * (y - y.mean())) / (x.std() * y.std()), -1, 1))
