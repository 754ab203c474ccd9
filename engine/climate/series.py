"""A record of wind in time, and its means over hours, months and years."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints

HOUR_S, DAY_S = 3600, 86_400
YEAR_S = 365.25 * DAY_S
_FEWEST_DAYS_OF_A_MONTH = 3
_LEAST_SHARE_OF_A_YEAR = 0.8


@dataclass(frozen=True, eq=False)
class Series:
    """Valid readings in the order of their times, which may repeat. A calm may have NaN as its direction."""

    time_s: Ints  # since 1970, by the record's own clock
    speed_ms: Floats
    direction_deg: Floats
    has_clock: bool = True  # otherwise only the days are known
    utc_offset_s: int | None = None  # of its clock, if that is known

    @classmethod
    def of(
        cls,
        time_s: Ints,
        speed_ms: Floats,
        direction_deg: Floats,
        has_clock: bool = True,
        utc_offset_s: int | None = None,
    ) -> "Series":
        """Of readings in any order."""
        is_sorted = np.all(np.diff(time_s) > 0)
        order = slice(None) if is_sorted else np.lexsort((direction_deg, speed_ms, time_s))
        return cls(time_s[order], speed_ms[order], direction_deg[order], has_clock, utc_offset_s)

    @cached_property
    def step_s(self) -> int:
        """The usual time from one reading to the next."""
        steps = np.diff(self.time_s)
        steps = np.sort(steps[steps > 0])
        return int(steps[(len(steps) - 1) // 2]) if len(steps) else DAY_S

    @cached_property
    def years(self) -> float:
        """Of days with readings."""
        return int(np.count_nonzero(np.diff(self.time_s // DAY_S)) + 1) * DAY_S / YEAR_S

    @property
    def month(self) -> Ints:
        """Of each reading, from 0 for January."""
        return self.time_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12

    def averaged(self, period_s: int) -> "Series":
        """A mean for each period that has readings, stamped at its start."""
        start_s = self.time_s // period_s * period_s
        first = np.flatnonzero(np.append(True, np.diff(start_s) > 0))
        if len(first) == len(start_s):
            return replace(self, time_s=start_s)
        count = np.diff(first, append=len(start_s))
        mean_deg = direction_of(np.add.reduceat(unit_vectors(self.direction_deg), first))
        return replace(
            self,
            time_s=start_s[first],
            speed_ms=np.add.reduceat(self.speed_ms, first) / count,
            direction_deg=np.where(count == 1, self.direction_deg[first], mean_deg),
        )

    def without_repeats(self) -> "Series":
        return self.averaged(1) if self.has_clock else self

    def with_every_direction(self) -> "Series":
        """A calm takes the last direction before it."""
        known = np.flatnonzero(np.isfinite(self.direction_deg))
        if not len(known):
            return replace(self, direction_deg=np.zeros(len(self.time_s)))
        latest = np.maximum(np.searchsorted(known, np.arange(len(self.time_s)), side="right") - 1, 0)
        return replace(self, direction_deg=self.direction_deg[known[latest]])

    def days_by_month(self) -> Ints:
        """How many days with readings each calendar month has."""
        return np.bincount(self.month[np.append(True, np.diff(self.time_s // DAY_S) > 0)], minlength=12)

    def monthly_weights(self) -> Floats:
        """Of each reading, so that the calendar months count equally: the mean of monthly means.

        A month with under three days is not weighed up, lest one windy night stand for all of it.
        """
        month = self.month
        count, days = np.bincount(month, minlength=12), self.days_by_month()
        is_whole = days >= _FEWEST_DAYS_OF_A_MONTH
        usual = count[is_whole].mean() if is_whole.any() else 1.0
        weight = 1 / np.where(is_whole, count, usual)[month]
        return weight / weight.sum()

    def annual_means(self) -> tuple[Ints, Floats]:
        """The start and the mean speed of each year from the first month on, but for years with long gaps."""
        months = self.time_s.astype("datetime64[s]").astype("datetime64[M]")
        year = (months - months[0]).astype(np.int64) // 12
        days = np.bincount(year[np.append(True, np.diff(self.time_s // DAY_S) > 0)])
        whole = np.flatnonzero(days >= _LEAST_SHARE_OF_A_YEAR * 365)
        means = np.bincount(year, self.speed_ms)[whole] / np.bincount(year)[whole]
        return (months[0] + 12 * whole).astype("datetime64[s]").astype(np.int64), means.astype(np.float64)


def unit_vectors(direction_deg: Floats) -> np.ndarray:
    """As complex numbers; 0 for NaN."""
    return np.nan_to_num(np.exp(1j * np.radians(direction_deg)))


def direction_of(vectors: np.ndarray) -> Floats:
    """NaN where they cancel."""
    return np.where(np.abs(vectors) > 1e-6, np.round(np.degrees(np.angle(vectors)), 6) % 360, np.nan)
