"""Reads the two formats that are named .pow: WAsP's older one, and the WindPower program's."""

import math
import re
from contextlib import suppress

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader, number

_WINDPOWER_SPEEDS = 30


def _read(source: Source) -> TurbineData:
    lines = [line.strip(' \t",;\x1a') for line in source.text().split("\n")]
    # Where no number has a point, a lone comma between digits is a decimal mark.
    has_points = any(re.match(r"[\d\s,;]*\d\.\d", line) for line in lines[1:])
    separator = re.compile(r"[\s;,]+" if has_points else r",?[\s;]+")
    rows = [(at, _leading_numbers(separator.split(line))) for at, line in enumerate(lines, start=1) if line]
    if sum(len(values) > 1 for _, values in rows[2:8]) < 3:
        return _windpower(source, [line for line in lines if line])
    is_named = not lines[0] or not rows[0][1] or len(rows[2][1]) == 2
    return _wasp(source, lines[0] if is_named else "", rows[1:] if lines[0] and is_named else rows)


def _leading_numbers(words: list[str]) -> list[float]:
    """Any line may end in a remark."""
    values = []
    with suppress(ValueError):
        for word in words[:3]:
            values.append(number(word))
    return values


def _wasp(source: Source, name: str, rows: list[tuple[int, list[float]]]) -> TurbineData:
    """A name; the hub height and diameter; factors to m/s and W; and rows of speed, power and perhaps Ct."""
    (_, size), (_, factors), *table = rows
    while table and not table[-1][1]:
        table.pop()
    short = next((at for at, values in [rows[1], *table] if len(values) < 2), None if size else rows[0][0])
    if short or not table or not (0.1 <= factors[0] <= 10 and factors[1] > 0):
        raise source.fault(
            f"line {short or rows[1][0]} lacks a number, or has one that is not possible. "
            "WAsP's .pow has a name, the hub height and the diameter, the factors to m/s and to W, "
            "and then rows of speed, power and thrust coefficient."
        )
    speed, power, ct = np.array([[*values, math.nan][:3] for _, values in table]).T
    if len(size) > 1 and size[0] < size[1] / 2:
        source.warn(
            Code.CONTENT_SKIPPED,
            f"its hub height of {size[0]:g} m is too low for its rotor, and is not used.",
        )
        size[0] = 0
    unit_kw = factors[1] / 1000
    return TurbineData(
        [Curve(speed * factors[0], power * unit_kw, ct if np.any(ct > 0) else None)],
        name=name or None,
        diameter_m=size[1] or None if len(size) > 1 else None,
        hub_heights_m=(size[0],),
        power_unit_kw=unit_kw,
    )


def _windpower(source: Source, lines: list[str]) -> TurbineData:
    """A value a line: the name, the diameter, a spare, cut-out and cut-in, and kW at 1, 2, ... 30 m/s."""
    values = []
    with suppress(ValueError):
        for line in lines[1 : 5 + _WINDPOWER_SPEEDS]:
            values.append(number(line))
    if len(values) < 4 + _WINDPOWER_SPEEDS and not (len(values) > 8 and values[2] <= len(values) - 4):
        raise source.fault(
            f"line {len(values) + 2} is missing or is no number. "
            "WindPower's .pow has a name, the diameter, a spare value, the cut-out and cut-in speeds, "
            "and then the power at 1, 2, 3, ... m/s."
        )
    (diameter_m, _, cut_out_ms, cut_in_ms), power_kw = values[:4], np.array(values[4:])
    speed = np.arange(1.0, len(power_kw) + 1)
    first = int(np.argmax(power_kw > 0))
    if first and speed[first - 1] < cut_in_ms < speed[first]:
        speed[first - 1] = cut_in_ms
    curve = Curve(speed, power_kw, None, cut_in_ms=cut_in_ms, cut_out_ms=cut_out_ms)
    return TurbineData([curve], name=lines[0], diameter_m=diameter_m or None)


POW = TurbineReader(label="WAsP or WindPower turbine", suffixes=(".pow",), read=_read)
