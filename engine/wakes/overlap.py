"""How much of a round wake meets a rotor's disc."""

import math

from engine.jit import called, inlined
from engine.vector_math import angle_of, rough_decay

#: The ways of finding `gaussian_mean`, from the fastest. Each holds up to a size of the disc.
WIDE, NARROW, ANY = range(3)
_WIDE_SIZE, _NARROW_SIZE, _NARROW_TERMS = 0.2, 1.2, 6
_THIN_WAKE = 200.0


@inlined
def share_inside(distance: float, wake_radius: float, radius: float) -> float:
    """The share of a disc that lies within a circle whose centre is at this distance."""
    if distance >= wake_radius + radius:
        return 0.0
    if distance <= abs(wake_radius - radius):
        return min(wake_radius / radius, 1.0) ** 2
    # Two circular segments on either side of the common chord.
    to_chord = (distance**2 + radius**2 - wake_radius**2) / (2 * distance)
    half_chord = math.sqrt(max(radius**2 - to_chord**2, 0.0))
    sectors = radius**2 * angle_of(to_chord, half_chord)
    sectors += wake_radius**2 * angle_of(distance - to_chord, half_chord)
    return (sectors - distance * half_chord) / (math.pi * radius**2)


@inlined
def way_for(radius: float, least_variance: float) -> int:
    size = radius**2 / (2 * least_variance)
    return WIDE if size <= _WIDE_SIZE else NARROW if size <= _NARROW_SIZE else ANY


@inlined
def gaussian_mean(way: int, variance: float, radius: float, offset_squared: float) -> float:
    """The mean of exp(-ρ²/2σ²)/2σ² over a disc of radius R, whose centre is c from the axis.

    With p = R²/2σ² and q = c²/2σ², that is e^(-p-q)/2σ²·Σₙ pⁿ⁻¹/n!·Σₖ qᵏ/k!, for n from 1 and k below n.
    In a `WIDE` wake the disc only adds its own variance, which errs by 0.3% of the mean on the axis at
    most, and keeps the sum over the plane. With a constant ``way`` the calling loop can be vectorised.
    """
    if way == WIDE:
        scale = 0.5 / (variance + radius**2 / 4)
        return rough_decay(offset_squared * scale) * scale
    scale = 0.5 / variance
    size, offset = radius**2 * scale, offset_squared * scale
    if way == NARROW:
        return rough_decay(size + offset) * _series(size, offset, _NARROW_TERMS) * scale
    return _exact_mean(size, offset) * scale


@inlined
def _series(size: float, offset: float, terms: int) -> float:
    outer = inner = inner_sum = total = 1.0
    for n in range(2, terms + 1):
        outer *= size * (1 / n)
        inner *= offset * (1 / (n - 1))
        inner_sum += inner
        total += outer * inner_sum
    return total


@called
def _exact_mean(size: float, offset: float) -> float:
    beyond_edge = math.sqrt(offset) - math.sqrt(size)
    if beyond_edge > 6:
        return 0.0
    if size > _THIN_WAKE:  # the series would overflow, and the disc's edge is nearly straight
        return 0.5 * math.erfc(beyond_edge) / size
    return math.exp(-size - offset) * _series(size, offset, int(size + 5 * math.sqrt(size)) + 6)
