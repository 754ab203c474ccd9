"""Measured ambient turbulence, by direction and speed."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints

SECTORS = 12
WINDY_MS = 4.0  # below it turbines hardly run, and the intensity is large and erratic
FEWEST_RECORDS = 50  # from that speed up
BIN_CENTRES_MS = np.arange(1.0, 41.0)
_CALM_MS = 0.5
_INTENSITY_RANGE = 0.01, 0.6
_PRIOR_RECORDS = 10  # a cell with so many lies halfway between its own mean and the trend
_TREND_REACH_MS = 2.0
_SLOPE_DAMPING = 0.05  # (s/m)², about the spread of 1/u in 15 ordinary records


@dataclass(frozen=True, eq=False)
class TurbulenceTable:
    """The mean of σ/u in sectors of 30°, and in bins that are centred on 1, 2, ... 40 m/s."""

    intensity: Floats  # [sector, bin]
    mean: float  # of the records from 4 m/s up
    records: int  # all that the table is made of
    first_sector_deg: float = 0.0  # its centre
    scatter_ms: Floats | None = None  # [sector, bin]: the standard deviation of σ

    def at(self, direction_deg: Floats, speed_ms: Floats) -> Floats:
        """[direction, case], of [direction] and [direction, case]. Linear between the cells' centres."""
        sector, onward = np.divmod((direction_deg[:, None] - self.first_sector_deg) * SECTORS / 360, 1)
        before, after = sector.astype(np.int64) % SECTORS, (sector.astype(np.int64) + 1) % SECTORS
        place = np.interp(speed_ms, BIN_CENTRES_MS, np.arange(len(BIN_CENTRES_MS)))
        below = np.minimum(place.astype(np.int64), len(BIN_CENTRES_MS) - 2)

        def within(row: Ints) -> Floats:
            slower, faster = self.intensity[row, below], self.intensity[row, below + 1]
            return slower + (place - below) * (faster - slower)

        return (1 - onward) * within(before) + onward * within(after)

    def turned(self, angle_deg: float) -> "TurbulenceTable":
        return replace(self, first_sector_deg=(self.first_sector_deg + angle_deg) % 360)


def largest_deviation_ms(speed_ms: Floats) -> Floats:
    """More is a fault of the sensor: an intensity of 0.75 at 4 m/s, and of 0.45 at 15 m/s."""
    return 1.6 + 0.35 * speed_ms


def is_usable(speed_ms: Floats, deviation_ms: Floats) -> Bools:
    """A deviation of 0 is that of a sensor that is stuck."""
    has_wind = np.isfinite(speed_ms) & (speed_ms >= _CALM_MS)
    return has_wind & (deviation_ms > 0) & (deviation_ms <= largest_deviation_ms(speed_ms))


def from_deviations(direction_deg: Floats, speed_ms: Floats, deviation_ms: Floats) -> TurbulenceTable | None:
    """Of ten-minute records, without those that are not usable. None if too few remain."""
    used = np.flatnonzero(np.isfinite(direction_deg) & is_usable(speed_ms, deviation_ms))
    used = used[np.lexsort((deviation_ms[used], speed_ms[used]))]  # sums then repeat exactly
    speed, intensity = speed_ms[used], deviation_ms[used] / speed_ms[used]
    windy = speed >= WINDY_MS
    if windy.sum() < FEWEST_RECORDS:
        return None
    bins = len(BIN_CENTRES_MS)
    sector = np.floor(direction_deg[used] % 360 * SECTORS / 360 + 0.5).astype(np.int64) % SECTORS
    cell = sector * bins + np.minimum(np.floor(speed + 0.5), bins).astype(np.int64) - 1
    count = np.bincount(cell, minlength=SECTORS * bins).reshape(SECTORS, bins).astype(np.float64)
    total = np.bincount(cell, intensity, SECTORS * bins).reshape(SECTORS, bins).astype(np.float64)
    mean = float(intensity[windy].mean())

    overall = _by_speed(total.sum(axis=0), count.sum(axis=0), _trend(speed[windy], intensity[windy]))
    counted = BIN_CENTRES_MS >= WINDY_MS
    measured, expected = total[:, counted].sum(axis=1), (count * overall)[:, counted].sum(axis=1)
    of_sector = (measured + _PRIOR_RECORDS * mean) / (expected + _PRIOR_RECORDS * mean)
    table = _shrunk(total, count, of_sector[:, None] * overall)
    residual_ms = (intensity - table.ravel()[cell]) * speed
    squares = np.bincount(cell, residual_ms**2, SECTORS * bins).reshape(SECTORS, bins).astype(np.float64)
    usual = _shrunk(squares.sum(axis=0), count.sum(axis=0), np.full(bins, np.mean(residual_ms[windy] ** 2)))
    scatter_ms = np.sqrt(_shrunk(squares, count, usual))
    return TurbulenceTable(table.clip(*_INTENSITY_RANGE), mean, len(used), scatter_ms=scatter_ms)


def _trend(speed_ms: Floats, intensity: Floats) -> Floats:
    """Of σ = a + b·u, in each bin. Records of nearly one speed say nothing of a, which is then 0."""
    centre = float(np.mean(1 / speed_ms))
    apart = 1 / speed_ms - centre
    a = np.sum(apart * intensity) / (np.sum(apart**2) + _SLOPE_DAMPING)
    return (intensity.mean() + a * (1 / BIN_CENTRES_MS - centre)).clip(*_INTENSITY_RANGE)


def _by_speed(total: Floats, count: Floats, trend: Floats) -> Floats:
    """Of all directions. The trend is bent to the bins nearby, since at sea the intensity rises in storms."""
    nearness = np.exp(-np.abs(BIN_CENTRES_MS[:, None] - BIN_CENTRES_MS) / _TREND_REACH_MS)
    bend = np.sum(nearness * total, axis=1) / np.sum(nearness * count * trend, axis=1)
    return _shrunk(total, count, bend * trend)


def _shrunk(total: Floats, count: Floats, prior: Floats) -> Floats:
    return (total + _PRIOR_RECORDS * prior) / (count + _PRIOR_RECORDS)
