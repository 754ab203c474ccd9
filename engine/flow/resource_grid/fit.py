"""Weibull sectors that stand for a farm's wind, by the fit of the European Wind Atlas and of WAsP.

Each sector keeps its energy, and the share of the time that the wind is above the sector's mean ū:

    A³·Γ(1 + 3/k) = mean(u³)        exp(-(ū/A)^k) = P(u > ū)
"""

from functools import cache

import numpy as np
import scipy

from engine.arrays import Floats, Ints
from engine.climate.wind import SPEED_STEP_MS
from engine.flow.resource import SLOWEST, FlowCases, LocalWind
from engine.flow.resource_grid.sectors import SHAPE_RANGE, Sectors, sector_of

SECTORS = 12
_PARTS = 3  # of a sector, each with a speed-up of its own
_NEWTON_STEPS, _SHAPE_STEP = 5, 0.01
_TABLE_STEP_MS = 0.01


class BinnedCases:
    """A farm's flow cases gathered into parts of sectors, so that the wind is needed in few directions."""

    def __init__(self, cases: FlowCases, north_deg: float) -> None:
        """``north_deg`` is the true bearing of the middle of the first sector."""
        count = SECTORS * _PARTS
        turned = (cases.direction_deg - north_deg + 180 / SECTORS) % 360
        part = sector_of(turned - 180 / count, count)
        rows = [np.flatnonzero(part == one) for one in np.unique(part)]
        rows = [own[np.argsort(turned[own])] for own in rows]
        by_order = [np.sum(cases.probability * cases.speed**order, axis=1) for order in (0, 1, 3)]
        self._share, self._speed, self._cube = np.array(
            [[one[own].sum() for own in rows] for one in by_order]
        )
        self._sector = np.unique(part) // _PARTS
        self._in_sector = (self._sector[:, None] == np.arange(SECTORS)).astype(np.float64)
        speeds_ms = np.arange(0, cases.speed.max() + 2 * SPEED_STEP_MS, _TABLE_STEP_MS)
        self._above = np.array([_time_above(cases, own, speeds_ms) for own in rows])
        #: One direction of each part, for which `fitted` needs the wind.
        self.cases = cases.part(np.array([_middle(own, by_order[2][own]) for own in rows]))

    def fitted(self, wind: LocalWind) -> Sectors:
        """Calms are spread over the sectors, since their frequencies must sum to 1."""
        factor = np.maximum(np.sqrt(wind.along**2 + wind.cross**2) * wind.profile, SLOWEST)
        often = wind.frequency_or_ones()
        frequency = (often * self._share) @ self._in_sector
        frequency /= frequency.sum(axis=1, keepdims=True)
        per_time = 1 / np.maximum(frequency, 1e-12)
        mean_ms = (often * factor * self._speed) @ self._in_sector * per_time
        cube = (often * factor * factor * factor * self._cube) @ self._in_sector * per_time
        step = np.rint(mean_ms[:, self._sector] / factor / _TABLE_STEP_MS).clip(0, self._above.shape[1] - 1)
        above = self._above[np.arange(len(self._sector)), step.astype(np.int64)]
        return _fitted(frequency, mean_ms, cube, (often * above) @ self._in_sector * per_time)


def turned(sectors: Sectors, angle_deg: float) -> Sectors:
    """The same wind in sectors whose middles lie this much further clockwise."""
    whole, beyond = divmod(round(angle_deg * sectors.sector_count / 360, 6), 1)
    first, second = (
        Sectors(*(np.roll(one, -int(whole) - step, axis=1) for one in sectors)) for step in (0, 1)
    )
    if not beyond:
        return first
    parts = (first, (1 - beyond) * first.frequency), (second, beyond * second.frequency)
    frequency = parts[0][1] + parts[1][1]

    def mean(values: list[Floats]) -> Floats:
        return (parts[0][1] * values[0] + parts[1][1] * values[1]) / frequency

    mean_ms = mean([part.moment(1) for part, _ in parts])
    above = mean([np.exp(-((mean_ms / part.scale_ms) ** part.shape)) for part, _ in parts])
    return _fitted(frequency, mean_ms, mean([part.moment(3) for part, _ in parts]), above)


def reshaped(sectors: Sectors, factor: float) -> Sectors:
    """With every k times a factor, and the same energy."""
    return _with_energy(sectors.frequency, sectors.moment(3), np.clip(sectors.shape * factor, *SHAPE_RANGE))


def _fitted(frequency: Floats, mean_ms: Floats, cube: Floats, above: Floats) -> Sectors:
    """Solves k·ln(ū/∛mean(u³)) + k·lnΓ(1 + 3/k)/3 = ln(-ln P), whose left side falls with k."""
    is_empty = cube <= 0
    cube = np.where(is_empty, 1.0, cube)
    spread = np.minimum(np.log(np.where(is_empty, 0.8, mean_ms)) - np.log(cube) / 3, 0)
    target = np.log(-np.log(np.clip(above, 0.01, 0.99)))
    (shapes, term, slope), shape = _gamma_table(), np.full(cube.shape, 2.0)
    for _ in range(_NEWTON_STEPS):
        row = np.rint((shape - shapes[0]) / _SHAPE_STEP).astype(np.int64)
        near = shapes[row]
        shape = np.clip(near - (near * spread + term[row] - target) / (spread + slope[row]), *SHAPE_RANGE)
    return _with_energy(frequency, cube, np.where(is_empty, 2.0, shape))


@cache
def _gamma_table() -> tuple[Floats, Floats, Floats]:
    """k, k·lnΓ(1 + 3/k)/3 and its slope. A table is several times faster than the gamma function."""
    shapes = np.arange(SHAPE_RANGE[0], SHAPE_RANGE[1] + 2 * _SHAPE_STEP, _SHAPE_STEP)
    term = shapes * scipy.special.gammaln(1 + 3 / shapes) / 3
    return shapes, term, np.gradient(term, shapes)


def _with_energy(frequency: Floats, cube: Floats, shape: Floats) -> Sectors:
    return Sectors(frequency, np.cbrt(cube / scipy.special.gamma(1 + 3 / shape)), shape)


def _middle(rows: Ints, energy: Floats) -> int:
    total = np.cumsum(energy)
    return int(rows[np.searchsorted(total, total[-1] / 2)])


def _time_above(cases: FlowCases, rows: Ints, speeds_ms: Floats) -> Floats:
    """Half of a bin's time lies above its mean speed."""
    speed, share = cases.speed[rows].ravel(), cases.probability[rows].ravel()
    number = (speed // SPEED_STEP_MS).astype(np.int64)
    time, distance = np.bincount(number, share), np.bincount(number, share * speed)
    time, mean_ms = time[time > 0], distance[time > 0] / time[time > 0]
    ends = mean_ms[[0, -1]] + np.array([-1, 1]) * SPEED_STEP_MS / 2
    above = time.sum() - np.cumsum(time) + time / 2
    return np.interp(speeds_ms, [ends[0], *mean_ms, ends[1]], [time.sum(), *above, 0.0])
