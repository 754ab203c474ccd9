"""Reads tables with the speeds along the top: windpowerlib's, with a turbine in each row, and the like."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.formats.common import numbers
from ridgewind.formats.common.headings import match
from ridgewind.formats.common.quantities import CT, POWER
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables import workbook
from ridgewind.formats.tables.reader import MOST_ROWS
from ridgewind.formats.turbine import shape
from ridgewind.formats.turbine.choice import choose_turbine
from ridgewind.formats.turbine.columns import POWER_COEFFICIENTS, power_unit
from ridgewind.formats.turbine.data import Curve, TurbineData

_LINES_WEIGHED, _FIRST_CELLS, _MOST_COLUMNS = 30, 10, 2000
_WINDPOWERLIB_NAMES = "turbine_type", "turbine_id"
# windpowerlib's tables are in W. Below this, they may be someone's own in kW.
_SURELY_WATTS = 50_000


class Top(NamedTuple):
    """The line of speeds."""

    line: int
    delimiter: str
    speed_ms: Floats  # of each column; NaN where a word heads it
    name_column: int
    is_windpowerlib: bool


def find_top(lines: Sequence[str]) -> Top | None:
    """If rising speeds fill a line, and curves follow below it."""
    for line, text in enumerate(lines[:_LINES_WEIGHED]):
        delimiter = next((mark for mark in "\t;," if text.count(mark) >= shape.FEWEST_ROWS - 1), "")
        if not delimiter or not shape.FEWEST_ROWS <= text.count(delimiter) + 1 <= _MOST_COLUMNS:
            continue
        cells = _cells(text, delimiter)
        start = numbers.columns_of([cells[:_FIRST_CELLS]])[:, 0]
        if np.any(np.diff(start[~np.isnan(start)]) <= 0):  # most lines need no longer look
            continue
        speed = numbers.columns_of([cells])[:, 0]
        if not (shape.are_speeds(speed) and np.all(np.diff(speed[~np.isnan(speed)]) > 0)):
            continue
        names = [column for column, cell in enumerate(cells) if cell in _WINDPOWERLIB_NAMES]
        top = Top(line, delimiter, speed, names[0] if names else 0, bool(names))
        below = [_values(top, _cells(row, delimiter)) for row in lines[line + 1 : line + _LINES_WEIGHED]]
        curves = sum(shape.is_power(speed, row) or shape.is_coefficient(speed, row) for row in below)
        is_power = any(shape.is_power(speed, row) for row in below)
        if top.is_windpowerlib or (is_power and 2 * curves >= sum(np.any(row > 0) for row in below)):
            return top
    return None


def read_along_the_top(source: Source) -> TurbineData:
    is_workbook = source.suffix in workbook.SUFFIXES
    for text in workbook.sheets_as_text(source, MOST_ROWS) if is_workbook else [source.text()]:
        if top := find_top(lines := text.split("\n")):
            return _turbine(source, top, lines[top.line + 1 :])
    raise source.fault("no line of it lists wind speeds.")


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])[:_MOST_COLUMNS]]
    except csv.Error:
        return []


def _values(top: Top, cells: list[str], decimal: str | None = None) -> Floats:
    width = len(top.speed_ms)
    values = numbers.columns_of([(cells + [""] * width)[:width]], decimal)[:, 0]
    return np.where(np.isnan(top.speed_ms), np.nan, values)


def _turbine(source: Source, top: Top, lines: list[str]) -> TurbineData:
    if len(lines) > MOST_ROWS:
        raise source.fault(f"it has over {MOST_ROWS:,} rows. Keep those of the turbines that you need.")
    speed = top.speed_ms
    rows = [cells for line in lines if any((cells := _cells(line, top.delimiter))[top.name_column + 1 :])]
    if not rows:
        raise source.fault("it lists wind speeds, but no turbine. Add a row of power below them.")
    found = next((mark for mark in ",." if _has_decimals(rows, mark)), None)
    decimal: str | None = source.corrections.decimal or found
    is_named = np.isnan(speed[top.name_column])
    names = [(row[top.name_column] if is_named else "") or f"row {at + 1}" for at, row in enumerate(rows)]
    # A few rows may be one turbine's power, thrust and so on.
    few = [_values(top, row, decimal) for row in rows] if len(rows) <= 6 and not top.is_windpowerlib else []
    powers = [
        at
        for at, values in enumerate(few)
        if shape.is_power(speed, values) and not re.search("torque|thrust", names[at], re.IGNORECASE)
    ]
    thrusts = [
        values
        for name, values in zip(names, few, strict=False)
        if len(powers) == 1 and (match(name, CT) or shape.is_thrust_coefficient(speed, values))
    ]
    first = [_values(top, row, decimal) for row in rows[:_LINES_WEIGHED]]
    if not source.unit(POWER) and not powers and np.nan_to_num(first).max() < 2:
        raise source.fault(f"{POWER_COEFFICIENTS} Beside it, windpowerlib keeps power_curves.csv.")
    offered = powers or range(len(rows))
    chosen = offered[choose_turbine(source, [names[at] for at in offered], "turbines, one in each row")]
    power = _values(top, rows[chosen], decimal)
    known = ~np.isnan(power)
    read = zip(rows[chosen], speed, known, strict=False)
    if word := next((cell for cell, at, is_known in read if not is_known and at >= 0 and len(cell) > 4), ""):
        source.warn(Code.VALUES_MISSING, f'words such as "{word[:20]}" in its row count as gaps.')
    unit_kw = POWER.units.get(power_unit(names[chosen]))
    if top.is_windpowerlib and power[known].max(initial=0) > _SURELY_WATTS:
        unit_kw = POWER.units["w"]
    curve = Curve(speed[known], power[known] * (unit_kw or 1), thrusts[0][known] if thrusts else None)
    is_type = is_named and not match(names[chosen], POWER)
    return TurbineData([curve], name=names[chosen] if is_type else None, power_unit_kw=unit_kw)


def _has_decimals(rows: list[list[str]], mark: str) -> bool:
    """Where it cannot be grouping thousands."""
    number = re.compile(rf"\d+\{mark}(\d\d?|\d{{4,}})|(0|\d{{4,}})\{mark}\d+")
    return any(number.fullmatch(cell) for row in rows[:_LINES_WEIGHED] for cell in row[1:])
