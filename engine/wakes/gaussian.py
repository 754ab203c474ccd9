"""The Gaussian wake of Bastankhah and Porté-Agel."""

import math
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from pydantic import Field

from engine.arrays import Floats
from engine.jit import inlined
from engine.label import Label
from engine.vector_math import decay
from engine.wakes.base import (
    RATE,
    STRENGTH,
    WIDTH,
    Expansion,
    Source,
    Terms,
    WakeKernels,
    WakeModel,
    expansion_ratio,
    given_or,
    relative_turbulence,
)
from engine.wakes.geometry import Pair
from engine.wakes.superposition import superposition_term

#: Calibrated on the rows of Horns Rev; see docs/validation.md.
OFFSHORE_EXPANSION = 0.0525
# Beyond this many standard deviations the deficit is under a millionth of that on the axis.
_WIDTHS = 5.3


class GaussianParameters(NamedTuple):
    initial_width: float  # in diameters; 0 for that from the thrust


@inlined
def _terms(parameters: GaussianParameters, source: Source) -> Terms:
    """Ct·D²/8, and the initial standard deviation."""
    width = parameters.initial_width
    if not width:
        width = 0.2 * math.sqrt(expansion_ratio(source.ct))
    return Terms(source.ct * source.radius**2 / 2, 2 * source.radius * width, source.spreading_rate)


@inlined
def _reach(width: float, rate: float, path: float, receiver_radius: float) -> float:
    return _WIDTHS * (width + rate * path)


@inlined
def _add(
    parameters: GaussianParameters, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats
) -> None:
    growth, off_axis = terms[RATE, 0] * pair.path, 0.5 * (pair.aside**2 + pair.above**2)
    for speed in range(speeds):
        per_variance = 1 / (terms[WIDTH, speed] + growth) ** 2
        on_axis = 1 - math.sqrt(max(1 - terms[STRENGTH, speed] * per_variance, 0.0))
        totals[speed] += superposition_term(superposition, decay(off_axis * per_variance) * on_axis)


@dataclass(frozen=True)
class Gaussian(WakeModel):
    """The deficit at the hub is (1 - √(1 - Ct·D²/8σ²))·exp(-c²/2σ²), with σ = kx + εD.

    x is the path downwind, c the distance from the axis and D the diameter, in metres; the deficit is a
    share of the unwaked speed. ``expansion`` is k, by default in proportion to the turbulence.
    ``initial_width`` is ε, by default 0.2√β with β = (1 + √(1 - Ct))/(2√(1 - Ct)). Meant for the far
    wake: within two or three diameters the root's argument is held at zero, and the deficit is too deep.
    After Bastankhah and Porté-Agel (2014), as Parada et al. (2017) use it.
    """

    name, label, rate_name = "gaussian", "Gaussian", "expansion"
    kernels = WakeKernels(_terms, _reach, _add)

    expansion: Expansion = None
    initial_width: Annotated[
        float | None, Field(gt=0, le=2), Label("Initial width (D)", empty="from the thrust")
    ] = None

    @property
    def is_calibrated_offshore(self) -> bool:
        return self.expansion is None

    def parameters(self) -> GaussianParameters:
        return GaussianParameters(float(self.initial_width or 0.0))

    def spreading_rate(self, hub_height_m: Floats, roughness_m: float, superposition: int) -> Floats:
        return given_or(self.expansion, OFFSHORE_EXPANSION * relative_turbulence(hub_height_m, roughness_m))
