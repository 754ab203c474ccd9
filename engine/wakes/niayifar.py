"""Niayifar and Porté-Agel's farm model: Gaussian wakes that spread with the local turbulence."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from engine.arrays import Floats
from engine.jit import called, inlined
from engine.wakes.base import (
    NARROWEST,
    RATE,
    SLOWEST_RATE,
    STRENGTH,
    WIDTH,
    Source,
    Terms,
    WakeKernels,
    WakeModel,
    expansion_ratio,
)
from engine.wakes.geometry import Pair
from engine.wakes.overlap import NARROW_WAKE, WIDE_WAKE, gaussian_mean
from engine.wakes.superposition import LOCAL, superposition_term

# Beyond this many standard deviations lies a ten-thousandth of the deficit.
_WIDTHS = 3.9


class NiayifarParameters(NamedTuple):
    per_turbulence: float
    in_still_air: float


@inlined
def _terms(parameters: NiayifarParameters, source: Source) -> Terms:
    """Ct·D²/8, the initial standard deviation, and k."""
    width = 0.4 * source.radius * math.sqrt(expansion_ratio(source.ct))
    rate = parameters.per_turbulence * source.turbulence + parameters.in_still_air
    return Terms(source.ct * source.radius**2 / 2, width, rate)


@inlined
def _reach(width: float, rate: float, path: float, receiver_radius: float) -> float:
    return _WIDTHS * (width + rate * path) + receiver_radius


@inlined
def _deviation(parameters: NiayifarParameters, width: float, rate: float, pair: Pair) -> float:
    return width + rate * pair.path


@inlined
def _add_with(
    series: int, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats
) -> None:
    size, offset = pair.receiver_radius**2 / 2, (pair.aside**2 + pair.above**2) / 2
    for speed in range(speeds):
        per_variance = 1 / (terms[WIDTH, speed] + terms[RATE, speed] * pair.path) ** 2
        on_axis = 1 - math.sqrt(max(1 - terms[STRENGTH, speed] * per_variance, 0.0))
        mean = gaussian_mean(size * per_variance, offset * per_variance, series)
        totals[speed] += superposition_term(superposition, on_axis * mean)


@called
def _add(
    parameters: NiayifarParameters, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats
) -> None:
    size = pair.receiver_radius**2 / (2 * (terms[NARROWEST, 0] + terms[SLOWEST_RATE, 0] * pair.path) ** 2)
    if size <= WIDE_WAKE:
        _add_with(4, superposition, pair, terms, speeds, totals)
    elif size <= NARROW_WAKE:
        _add_with(8, superposition, pair, terms, speeds, totals)
    else:
        _add_with(0, superposition, pair, terms, speeds, totals)


@dataclass(frozen=True)
class Niayifar(WakeModel):
    """The deficit of `Gaussian`, with k = 0.3837·I + 0.003678, as a mean over the receiver's disc.

    I is the turbulence intensity at the source, ambient and from wakes. The fit of k to large-eddy
    simulations holds for I from 0.065 to 0.15. After Niayifar and Porté-Agel (2016).
    """

    name, label = "niayifar", "Niayifar"
    kernels = WakeKernels(_terms, _reach, _add, _deviation)
    superposition = LOCAL

    def parameters(self) -> NiayifarParameters:
        return NiayifarParameters(0.3837, 0.003678)
