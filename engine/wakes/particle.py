"""The default wake: particles that carry the rotor's momentum deficit, and the closed form of their mean."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar, NamedTuple

from pydantic import Field

from engine.arrays import Floats
from engine.jit import called, inlined
from engine.label import Label
from engine.vector_math import decay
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
from engine.wakes.chen import ChenParticle
from engine.wakes.geometry import Pair
from engine.wakes.overlap import ANY, NARROW, WIDE, gaussian_mean, way_for
from engine.wakes.superposition import LOCAL, superposition_term

#: The path, in rotor diameters, over which a particle forgets its turbulent velocity. It is not fitted.
MEMORY_D = 30.0
# Beyond this many standard deviations lies under a thousandth of the cloud.
_WIDTHS = 3.4
_CHEN = "Setting it chooses Chen's published form of the particles."


class Dispersion(NamedTuple):
    """The standard deviations of a particle's velocity across the wind, over the wind's speed."""

    per_ambient: float  # for each unit of the ambient turbulence intensity
    per_added: float  # for each unit of that which wakes add at its source
    wander: float  # of the wind's direction, which the particle never forgets


@inlined
def _terms(parameters: Dispersion, source: Source) -> Terms:
    """Ct·r²/2, the standard deviation at the release, and that of a particle's velocity."""
    ambient, local = source.ambient_turbulence**2, source.turbulence**2
    variance = parameters.per_ambient**2 * ambient + parameters.per_added**2 * max(local - ambient, 0.0)
    width = source.radius * math.sqrt(expansion_ratio(source.ct)) / 2
    return Terms(source.ct * source.radius**2 / 2, width, math.sqrt(variance + parameters.wander**2))


@inlined
def _reach(width: float, rate: float, path: float, receiver_radius: float) -> float:
    return _WIDTHS * math.sqrt(width**2 + (rate * path) ** 2) + receiver_radius


@inlined
def _remembered(pair: Pair) -> float:
    """Taylor's (1921) variance after the path, for a velocity of unit variance."""
    memory = 2 * MEMORY_D * pair.source_radius
    return max(2 * memory**2 * (pair.path / memory - 1 + decay(pair.path / memory)), 0.0)


@inlined
def _deviation(parameters: Dispersion, width: float, rate: float, pair: Pair) -> float:
    """About the wandering axis."""
    return math.sqrt(width**2 + max(rate**2 - parameters.wander**2, 0.0) * _remembered(pair))


@inlined
def _add_with(
    way: int,
    remembered: float,
    wandered: float,
    superposition: int,
    pair: Pair,
    terms: Floats,
    speeds: int,
    totals: Floats,
) -> None:
    radius, offset = pair.receiver_radius, pair.aside**2 + pair.above**2
    image = pair.aside**2 + (2 * pair.receiver_height - pair.above) ** 2
    for speed in range(speeds):
        variance = terms[WIDTH, speed] ** 2 + terms[RATE, speed] ** 2 * remembered + wandered
        density = gaussian_mean(way, variance, radius, offset) + gaussian_mean(way, variance, radius, image)
        flux = terms[STRENGTH, speed] * max(density + pair.correction, 0.0)
        totals[speed] += superposition_term(superposition, 0.5 - math.sqrt(max(0.25 - flux, 0.0)))


@called
def _add(
    parameters: Dispersion, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats
) -> None:
    remembered = _remembered(pair)
    wandered = parameters.wander**2 * (pair.path**2 - remembered)
    way = way_for(
        pair.receiver_radius, terms[NARROWEST, 0] ** 2 + terms[SLOWEST_RATE, 0] ** 2 * remembered + wandered
    )
    if way == WIDE:
        _add_with(WIDE, remembered, wandered, superposition, pair, terms, speeds, totals)
    elif way == NARROW:
        _add_with(NARROW, remembered, wandered, superposition, pair, terms, speeds, totals)
    else:
        _add_with(ANY, remembered, wandered, superposition, pair, terms, speeds, totals)


@dataclass(frozen=True)
class Particle(WakeModel):
    """Particles leave the rotor with its momentum deficit, ride the flow, and are reflected at the ground.

    If the share s of them crosses a disc of radius R, its deficit δ solves δ(1 - δ) = s·(r/R)²·Ct/2, and
    is at most ½. On level ground the cloud is a Gaussian, with its image in the ground, of the variance

        σ² = b·r²/4 + v²·2L²(x/L - 1 + e^(-x/L)) + (m·x)²,    v² = (a₀·I₀)² + (a₊·I₊)²

    after the path x, in metres. r is the source's radius, b its `expansion_ratio`, L = `MEMORY_D`
    diameters, and I₀ and I₊ are the ambient and added turbulence at the source. a₀, a₊ and m are the
    `dispersion`. For neutral air, from about 2.5 diameters.

    With ``diffusion`` or ``strength`` set, it stands for `ChenParticle`.
    """

    name, label = "particle", "Particles"
    kernels = WakeKernels(_terms, _reach, _add, _deviation)
    superposition = LOCAL
    #: Calibrated by ``python -m benchmarks.wakes fit``; see docs/validation.md.
    dispersion: ClassVar[Dispersion] = Dispersion(per_ambient=0.41, per_added=0.6, wander=0.057)

    diffusion: Annotated[
        float | None, Field(ge=0, le=3), Label("Chen's diffusion", _CHEN, empty="not used")
    ] = None
    strength: Annotated[
        float | None, Field(ge=0, le=1), Label("Chen's strength", _CHEN, empty="not used")
    ] = None

    def form(self) -> WakeModel:
        if self.diffusion is None and self.strength is None:
            return self
        strength = ChenParticle.strength if self.strength is None else self.strength
        return ChenParticle(self.diffusion, strength)

    def parameters(self) -> Dispersion:
        return self.dispersion
