"""Weibull sectors at many points, P(U > u) = exp(-(u/A)^k). The first sector is centred on north."""

from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Bools, Floats, Ints
from engine.climate import wind
from engine.climate.wind import WindClimate
from engine.turbine import TurbineType

HIGHEST_SCALE_MS, SHAPE_RANGE = 40.0, (0.5, 20.0)
#: An empty sector keeps this much, so that it has a speed, at which its turbine casts a wake on others.
LEAST_FREQUENCY = 1e-12
_FINE_STEP_MS = 0.1
_USUAL_SHAPE = 2.0


class Sectors(NamedTuple):
    """All [point, sector]. A point's frequencies sum to 1, and an empty sector still has a valid A and k."""

    frequency: Floats
    scale_ms: Floats
    shape: Floats

    @classmethod
    def with_means(cls, frequency: Floats, mean_ms: Floats, shape: Floats) -> "Sectors":
        return cls(frequency, mean_ms / scipy.special.gamma(1 + 1 / shape), shape)

    @property
    def sector_count(self) -> int:
        return int(self.frequency.shape[1])

    @property
    def mean_speed_ms(self) -> Floats:
        """[point]."""
        return np.sum(self.frequency * self.moment(1), axis=1)

    def moment(self, order: int) -> Floats:
        """The mean of the speed to this power, Aⁿ·Γ(1 + n/k)."""
        return np.asarray(self.scale_ms**order * scipy.special.gamma(1 + order / self.shape))

    def take(self, points: Ints | Bools | slice) -> "Sectors":
        return Sectors(*(values[points] for values in self))

    def mixed(self, points: Ints, share: Floats) -> "Sectors":
        """A point for each row of these, between which it lies. Means are weighted by the frequencies."""
        near = self.take(points)
        weight = share[..., None] * np.maximum(near.frequency, LEAST_FREQUENCY)
        frequency = weight.sum(axis=1)
        mean_ms, shape = (np.sum(weight * one, axis=1) / frequency for one in (near.moment(1), near.shape))
        return Sectors.with_means(frequency / frequency.sum(axis=1, keepdims=True), mean_ms, shape)

    def typical(self) -> "Sectors":
        """One point, with each sector's mean frequency, speed and shape over all of these."""
        share = self.frequency.mean(axis=0, keepdims=True)

        def mean(values: Floats, otherwise: float) -> Floats:
            total = np.mean(self.frequency * values, axis=0, keepdims=True)
            return np.divide(total, share, out=np.full(share.shape, otherwise), where=share > 0)

        mean_ms = self.moment(1)
        overall_ms = float(np.sum(self.frequency * mean_ms)) / len(mean_ms)
        return Sectors.with_means(share, mean(mean_ms, overall_ms), mean(self.shape, _USUAL_SHAPE))

    def climate(self) -> WindClimate:
        """Of the first point."""
        centre_deg = 360 * np.arange(self.sector_count) / self.sector_count
        return wind.from_weibull(centre_deg, self.frequency[0], self.scale_ms[0], self.shape[0])

    def gross_power_kw(self, point: int, turbine: TurbineType) -> float:
        first, last = turbine.speed_ms[[0, -1]]
        edges = np.union1d(np.arange(first, last, _FINE_STEP_MS), turbine.speed_ms)
        exceeded = np.exp(-((edges / self.scale_ms[point, :, None]) ** self.shape[point, :, None]))
        power_kw = turbine.power_at((edges[1:] + edges[:-1]) / 2)
        return float(self.frequency[point] @ -np.diff(exceeded) @ power_kw)


def sector_of(direction_deg: Floats, sectors: int) -> Ints:
    return np.floor(direction_deg * sectors / 360 + 0.5).astype(np.int64) % sectors
