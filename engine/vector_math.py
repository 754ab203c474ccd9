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
def logarithm(value: float) -> float:
    """ln(value), to 1e-7 from 0.01 to 100 and to 2e-3 at 1e-6: the series of artanh, on its 8th root."""
    root = math.sqrt(math.sqrt(math.sqrt(value)))
    x = (root - 1) / (root + 1)
    square = x * x
    series = 1 / 7 + square * (1 / 9 + square * (1 / 11 + square * (1 / 13 + square / 15)))
    return 16 * x * (1 + square * (1 / 3 + square * (1 / 5 + square * series)))
