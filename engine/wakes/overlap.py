"""How much of a round wake meets a rotor's disc."""

import math

from engine.jit import called, inlined
from engine.vector_math import angle_of, decay

#: The largest R²/2σ² for which `gaussian_mean` is within 2e-5 with 4 terms, and with 8.
WIDE_WAKE, NARROW_WAKE = 0.2, 1.4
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
def gaussian_mean(size: float, offset: float, terms: int) -> float:
    """The mean of exp(-ρ²/2σ²) over a disc of radius R, whose centre is c from the axis.

    With p = R²/2σ² as ``size`` and q = c²/2σ² as ``offset``, that is e^(-p-q)·Σₙ pⁿ⁻¹/n!·Σₖ qᵏ/k!, for
    n from 1 and k below n. A constant count of ``terms`` lets the calling loop be vectorised; with 0
    they are as many as it takes.
    """
    if terms == 0:
        return _exact_mean(size, offset)
    return decay(size + offset) * _series(size, offset, terms)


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
