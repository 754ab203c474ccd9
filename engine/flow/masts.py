"""The wind from several masts, each of which governs the turbines near it.

The flow carries the main climate over the site. At each further mast, what that predicts is compared with
what was measured, direction by direction. Between the masts, these corrections are weighted by the inverse
square of the distance (Shepard, 1968), which is smooth everywhere and leaves a mast alone at its own place.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Floats
from engine.climate.turbulence import TurbulenceTable
from engine.climate.wind import WindClimate
from engine.flow.ambient import AmbientTurbulence
from engine.flow.background import BackgroundFlow, Mast
from engine.flow.field import Headings
from engine.flow.resource import SLOWEST, FlowCases, LocalWind, SingleClimate
from engine.turbine import TurbineType
from engine.work import Work

# Two records differ by chance in bins of 2°, so they are compared over about a sector's width.
_BLUR_DEG, _EVERYWHERE = 6.0, 1e-9
_SPEED_BIN_MS = 0.05


class MastShear(NamedTuple):
    exponent: float
    lowest_m: float
    highest_m: float


@dataclass(frozen=True, eq=False)
class MastWind:
    mast: Mast
    climate: WindClimate
    turbulence: TurbulenceTable | None = None
    shear: MastShear | None = None
    is_main: bool = False  # the flow cases are its own


class _Speeds(NamedTuple):
    """A distribution over all directions."""

    speed_ms: Floats
    probability: Floats

    @classmethod
    def of(cls, speed_ms: Floats, probability: Floats) -> "_Speeds":
        bins = (speed_ms.ravel() / _SPEED_BIN_MS).astype(np.int64)
        share, total = (
            np.bincount(bins, one.ravel()).astype(np.float64) for one in (probability, probability * speed_ms)
        )
        return cls(total[share > 0] / share[share > 0], share[share > 0])

    @property
    def shape(self) -> float:
        """The k of the Weibull distribution that has its mean and its energy."""
        mean, cube = (self.speed_ms**order @ self.probability / self.probability.sum() for order in (1, 3))
        shapes = np.geomspace(20, 0.5, 400)
        pattern = scipy.special.gammaln(1 + 3 / shapes) - 3 * scipy.special.gammaln(1 + 1 / shapes)
        return float(np.interp(np.log(cube / mean**3), pattern, shapes))

    def power_kw(self, turbine: TurbineType, mean_ms: float) -> float:
        """If it is scaled to this mean."""
        scale = mean_ms / float(self.speed_ms @ self.probability)
        return float(turbine.power_at(self.speed_ms * scale) @ self.probability)


class _Correction(NamedTuple):
    """What a mast measured, over what the main climate predicts there. The arrays are by its directions."""

    speed: Floats
    frequency: Floats
    turbulence: Floats  # the standard deviation of the speed
    shear: float  # added to the exponent
    measured: _Speeds
    corrected: _Speeds  # the main climate's own, with these corrections


class SeveralMasts(SingleClimate):
    def __init__(
        self, flow: BackgroundFlow, cases: FlowCases, ambient: AmbientTurbulence, masts: Sequence[MastWind]
    ) -> None:
        """``cases`` are the main climate's. Its mast is among ``masts`` if it has one."""
        self.masts, self._cases = tuple(masts), cases
        self._places = np.array([(one.mast.x, one.mast.y, one.mast.height_m) for one in masts]).T
        self._corrections = [_correction(flow, cases, ambient, one) for one in masts]

    def weights(self, x: Floats, y: Floats, height_m: Floats) -> Floats:
        """[point, mast]. The height counts too, so that one mast may be listed with two of its levels."""
        apart = np.array([x, y, height_m])[:, :, None] - self._places[:, None, :]
        nearness = 1 / (np.square(apart).sum(axis=0) + 1e-12)
        return nearness / nearness.sum(axis=1, keepdims=True)

    def at(self, flow: BackgroundFlow, cases: FlowCases, x: Floats, y: Floats, height_m: Floats) -> LocalWind:
        wind, weights = super().at(flow, cases, x, y, height_m), self.weights(x, y, height_m)
        frequency, speed = (self._table(name, cases) for name in ("frequency", "speed"))
        by_shear = (height_m[:, None] / self._places[2]) ** [one.shear for one in self._corrections]
        here = _mixed(weights, frequency)
        factor = _mixed(weights * by_shear, frequency * speed) / here
        return LocalWind(wind.along * factor, wind.cross * factor, wind.rise * factor, wind.profile, here)

    def deviation_factor(self, cases: FlowCases, x: Floats, y: Floats, height_m: Floats) -> Floats:
        return _mixed(self.weights(x, y, height_m), self._table("turbulence", cases))

    def power_factor(
        self, flow: BackgroundFlow, x: Floats, y: Floats, height_m: Floats, turbines: Sequence[TurbineType]
    ) -> Floats:
        wind = self.at(flow, self._cases, x, y, height_m)
        mean_ms = (wind.speed_factor * wind.frequency_or_ones()) @ _moment(self._cases)
        power_kw = np.array(
            [
                [
                    [own.power_kw(turbine, mean) for own in (one.measured, one.corrected)]
                    for one in self._corrections
                ]
                for turbine, mean in zip(turbines, mean_ms.tolist(), strict=True)
            ]
        ).reshape(len(x), len(self.masts), 2)
        measured, corrected = np.einsum("pm,pmk->kp", self.weights(x, y, height_m), power_kw)
        return np.divide(measured, corrected, out=np.ones(len(x)), where=corrected > 0)

    def shape_factor(self, x: Floats, y: Floats, height_m: Floats) -> Floats:
        """[point, 1]: Weibull's k there, over that of the wind which `at` gives."""
        factors = np.array([[one.measured.shape / one.corrected.shape] for one in self._corrections])
        return _mixed(self.weights(x, y, height_m), factors)

    def cross_predictions(self, flow: BackgroundFlow, executor: Executor) -> Work[Floats]:
        """[source, target]: the mean speed at each mast, by the flow and each one's climate alone."""
        means = []
        for source, correction in zip(self.masts, self._corrections, strict=True):
            climate, height_m = source.climate, source.mast.height_m
            headings = yield from flow.headings(climate.direction_deg, executor, source.mast)
            speed = _speed(flow, headings, *self._places) @ np.sum(
                climate.speed_ms * climate.probability, axis=1
            )
            by_shear = (self._places[2] / height_m) ** correction.shear
            means.append(speed * by_shear / flow.profile.factor(height_m))
        return np.array(means)

    def from_the_others(self, cross_predictions: Floats) -> Floats:
        """[mast]: its mean speed, if it were left out."""
        weights = self.weights(*self._places) * (1 - np.eye(len(self.masts)))
        return np.sum(weights * cross_predictions.T, axis=1) / weights.sum(axis=1)

    def _table(self, name: str, cases: FlowCases) -> Floats:
        """[mast, direction], also for the directions of a coarser climate."""
        own_deg = self._cases.direction_deg
        return np.array(
            [
                np.interp(cases.direction_deg, own_deg, getattr(one, name), period=360)
                for one in self._corrections
            ]
        )


def _mixed(weights: Floats, table: Floats) -> Floats:
    """Not by BLAS, whose sums depend on the number of points and of cores."""
    mixed: Floats = np.einsum("pm,md->pd", weights, table)
    return mixed


def _moment(cases: FlowCases) -> Floats:
    """[direction]: its part of the mean speed."""
    return np.sum(cases.speed * cases.probability, axis=1)


def _speed(flow: BackgroundFlow, headings: Headings, x: Floats, y: Floats, height_m: Floats) -> Floats:
    velocity = flow.velocity(headings, x, y, height_m)
    return np.hypot(velocity[..., 0], velocity[..., 1]) * flow.profile.factor(height_m)[:, None]


def _correction(
    flow: BackgroundFlow, cases: FlowCases, ambient: AmbientTurbulence, own: MastWind
) -> _Correction:
    mast, climate, single = own.mast, own.climate, SingleClimate()
    x, y, height_m = np.array([[mast.x], [mast.y], [mast.height_m]], dtype=np.float64)
    wind, measured = single.at(flow, cases, x, y, height_m), _Speeds.of(climate.speed_ms, climate.probability)
    ones = np.ones(len(cases.size))
    if own.is_main:
        return _Correction(ones, ones, ones, 0.0, measured, measured)
    factor = np.maximum(wind.speed_factor[0], SLOWEST)
    turn = np.arctan2(wind.cross[0], wind.along[0])
    here_deg = np.degrees(np.arctan2(-cases.headings.east, -cases.headings.north) - turn)

    def around(direction_deg: Floats, values: Floats) -> Floats:
        apart_deg = (here_deg[:, None] - direction_deg + 180) % 360 - 180
        return np.sum((np.exp(-0.5 * (apart_deg / _BLUR_DEG) ** 2) + _EVERYWHERE) * values, axis=1) + 1e-300

    share, moment = cases.probability.sum(axis=1), factor * _moment(cases)
    by_case = climate.speed_ms * climate.probability
    frequency = around(climate.direction_deg, climate.probability.sum(axis=1)) / around(here_deg, share)
    speed = around(climate.direction_deg, by_case.sum(axis=1)) / around(here_deg, moment) / frequency
    frequency *= climate.probability.sum() / (frequency @ share)
    speed *= climate.mean_speed_ms / (frequency * speed @ moment)

    deviation = speed  # which leaves the intensity as predicted
    if own.turbulence:
        # Wakes matter where there is energy, so the intensities are compared there.
        energy, own_energy = cases.probability * cases.speed**3, by_case * climate.speed_ms**2
        predicted = cases.turbulence * ambient.factor(single, flow, cases, (x, y, height_m), wind)[0][:, None]
        found = own.turbulence.at(climate.direction_deg, climate.speed_ms)
        means = [
            around(direction_deg, np.sum(weight * intensity, axis=1))
            / around(direction_deg, weight.sum(axis=1))
            for direction_deg, weight, intensity in (
                (climate.direction_deg, own_energy, found),
                (here_deg, energy, predicted),
            )
        ]
        deviation = speed * means[0] / means[1]
    shear = 0.0
    if own.shear:
        ends_m = np.array(own.shear[1:], dtype=np.float64)
        low, high = _speed(flow, cases.headings, x.repeat(2), y.repeat(2), ends_m) @ (
            frequency * speed * _moment(cases)
        )
        shear = own.shear.exponent - float(np.log(high / low) / np.log(ends_m[1] / ends_m[0]))
    corrected = _Speeds.of(cases.speed * (factor * speed)[:, None], cases.probability * frequency[:, None])
    return _Correction(speed, frequency, deviation, shear, measured, corrected)
