"""Functions in plain arithmetic. A loop that calls the C library's cannot be vectorised."""

import math

from engine.jit import inlined


@inlined
def angle_of(east: float, north: float) -> float:
    """atan2(north, east) to 2e-8, by the coefficients of Abramowitz and Stegun's 4.4.49."""
    ratio = min(abs(east), abs(north)) / max(abs(east), abs(north), 1e-30)
    square = ratio * ratio
    series = ((0.0028662257 * square - 0.0161657367) * square + 0.0429096138) * square - 0.0752896400
    series = (((series * square + 0.1065626393) * square - 0.1420889944) * square + 0.1999355085) * square
    angle = ratio * (1 + (series - 0.3333314528) * square)
    angle = math.pi / 2 - angle if abs(north) > abs(east) else angle
    angle = math.pi - angle if east < 0 else angle
    return -angle if north < 0 else angle


@inlined
def decay(exponent: float) -> float:
    """exp(-exponent) to 1e-12, for an exponent of 0 or more: Taylor's series of its 64th root."""
    x = min(exponent, 40.0) * (-1 / 64)
    value = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x / 5040))))))
    value *= value
    value *= value
    value *= value
    value *= value
    value *= value
    return value * value


@inlined
def rough_decay(exponent: float) -> float:
    """`decay` to 2e-5 of its largest value, in half the operations."""
    x = min(exponent, 16.0) * (-1 / 16)
    value = 1 + x * (1 + x * (1 / 2 + x * 0.158))  # a little under 1/6 makes up for the next term
    value *= value
    value *= value
    value *= value
    return value * value
