"""Chen's particle wake, and the closed form of its mean. `chen_cloud` has the particles."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.jit import inlined
from engine.wakes.base import (
    RATE,
    STRENGTH,
    Source,
    Terms,
    WakeKernels,
    WakeModel,
    given_or,
    relative_turbulence,
)
from engine.wakes.geometry import Pair
from engine.wakes.superposition import superposition_term

#: Calibrated on the rows of Horns Rev; see docs/validation.md.
OFFSHORE_DIFFUSION = 0.5
_INDUCTION_OF_STRENGTH = 1 - math.sqrt(1 - 0.8888)
# A thousandth of a cloud lies further to one side than this many standard deviations.
_WIDTHS = 3.1

_NORMAL_STEPS, _NORMAL_LIMIT = 256, 6
_NORMAL = np.array(
    [
        0.5 * math.erfc((_NORMAL_LIMIT - index / _NORMAL_STEPS) / math.sqrt(2))
        for index in range(2 * _NORMAL_LIMIT * _NORMAL_STEPS + 2)
    ]
)


class ParticleParameters(NamedTuple):
    strength: float


@inlined
def _terms(parameters: ParticleParameters, source: Source) -> Terms:
    """β at this thrust, and the radius of release."""
    strength = parameters.strength * (1 - math.sqrt(1 - source.ct)) / _INDUCTION_OF_STRENGTH
    return Terms(strength, source.radius, source.spreading_rate)


@inlined
def width(diffusion: float, radius: float, path: float) -> float:
    """The cloud's standard deviation: the kicks' variance, and r²/4 from the disc of release."""
    return math.sqrt(diffusion**2 * radius * path + radius**2 / 4)


@inlined
def _reach(radius: float, diffusion: float, path: float, receiver_radius: float) -> float:
    return radius + _WIDTHS * width(diffusion, radius, path)


@inlined
def _normal_cdf(deviations: float) -> float:
    place = (min(max(deviations, -_NORMAL_LIMIT), _NORMAL_LIMIT) + _NORMAL_LIMIT) * _NORMAL_STEPS
    index = int(place)
    return _NORMAL[index] + (place - index) * (_NORMAL[index + 1] - _NORMAL[index])


@inlined
def mean_concentration(diffusion: float, pair: Pair) -> float:
    """The closed form: the share of a Gaussian plume, and of its image in the ground, in the hub's cube."""
    per_width = 1 / width(diffusion, pair.source_radius, pair.path)
    half = pair.source_radius * per_width
    aside, above = abs(pair.aside) * per_width, abs(pair.above) * per_width
    image = abs(2 * pair.receiver_height - pair.above) * per_width
    vertical = (
        _normal_cdf(half - above)
        - _normal_cdf(-half - above)
        + _normal_cdf(half - image)
        - _normal_cdf(-half - image)
    )
    return (_normal_cdf(half - aside) - _normal_cdf(-half - aside)) * min(vertical, 1.0)


@inlined
def _add(
    parameters: ParticleParameters, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats
) -> None:
    concentration = mean_concentration(terms[RATE, 0], pair) + pair.correction
    for speed in range(speeds):
        totals[speed] += superposition_term(superposition, concentration * terms[STRENGTH, speed])


@dataclass(frozen=True)
class ChenParticle(WakeModel):
    """The wake as a cloud released from the rotor into the background flow (Chen et al. 2016).

    Each metre of its path gives a particle a random kick of variance σd²·r on every axis, where r is the
    rotor's radius in metres. The deficit, a share of the unwaked speed, is β times the cloud's
    concentration in a cube of one diameter about the receiver's hub. ``diffusion`` is σd; by default σd²,
    a diffusivity, is in proportion to the turbulence. ``strength`` is β at Ct = 0.8888, and scales with
    1 - √(1 - Ct). The default is calibrated at seven diameters, and is too weak within about five.
    """

    name, label, rate_name = "particle", "Chen's particles", "diffusion"
    kernels = WakeKernels(_terms, _reach, _add)

    diffusion: float | None = None
    strength: float = 0.65

    @property
    def is_calibrated_offshore(self) -> bool:
        return self.diffusion is None

    def parameters(self) -> ParticleParameters:
        return ParticleParameters(float(self.strength))

    def spreading_rate(self, hub_height_m: Floats, roughness_m: float, superposition: int) -> Floats:
        default = OFFSHORE_DIFFUSION * np.sqrt(relative_turbulence(hub_height_m, roughness_m))
        return given_or(self.diffusion, default)
