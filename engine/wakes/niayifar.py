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
from engine.wakes.overlap import ANY, NARROW, WIDE, gaussian_mean, way_for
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
def _add_with(way: int, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats) -> None:
    offset = pair.aside**2 + pair.above**2
    for speed in range(speeds):
        variance = (terms[WIDTH, speed] + terms[RATE, speed] * pair.path) ** 2
        on_axis = variance - math.sqrt(max(variance - terms[STRENGTH, speed], 0.0) * variance)  # times σ²
        deficit = 2 * on_axis * gaussian_mean(way, variance, pair.receiver_radius, offset)
        totals[speed] += superposition_term(superposition, deficit)


@called
def _add(
    parameters: NiayifarParameters, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats
) -> None:
    way = way_for(pair.receiver_radius, (terms[NARROWEST, 0] + terms[SLOWEST_RATE, 0] * pair.path) ** 2)
    if way == WIDE:
        _add_with(WIDE, superposition, pair, terms, speeds, totals)
    elif way == NARROW:
        _add_with(NARROW, superposition, pair, terms, speeds, totals)
    else:
        _add_with(ANY, superposition, pair, terms, speeds, totals)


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
