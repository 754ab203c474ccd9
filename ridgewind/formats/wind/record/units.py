"""Finds the unit of speeds whose headings state none, in the lines above the table."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.quantities import SPEED, unit_name
from ridgewind.formats.tables.table import Column, Table
from ridgewind.formats.wind.dialects.services import Service
from ridgewind.formats.wind.record.sensors import quietly

_UNIT = re.compile(r"(?<![\w/])(0[.,]1 m/s|m/s|m s-1|km/h|kph|mph|knots?|kts?)(?![\w/])", re.IGNORECASE)


def with_speed_units(table: Table, title: list[str], service: Service) -> Table:
    """``title`` ends with the headings."""
    lines = [line[:500] for line in title if not all(one.heading in line for one in table.columns)]

    def stated(column: Column) -> Column:
        if column.quantity.units is not SPEED.units or table.unit(column):
            return column
        unit = _in_legend(column, lines) or _by_custom(table, column, service) or _in_title(table, lines)
        return replace(column, match=replace(column.match, unit=unit))

    return replace(table, columns=list(map(stated, table.columns)))


def _units(lines: list[str]) -> set[str]:
    return {SPEED.usual_name(unit_name(found)) for line in lines for found in _UNIT.findall(line)}


def _in_legend(column: Column, lines: list[str]) -> str:
    start = re.compile(rf"\W*{re.escape(column.heading)}[\s:=]")
    units = _units([line for line in lines if start.match(line)])
    return unit_name(units.pop()) if len(units) == 1 else ""


def _by_custom(table: Table, column: Column, service: Service) -> str:
    """Of a source that has used two units, and states neither."""
    with suppress(InputError):
        if service.whole_unit and not np.any(quietly(table).numbers(column, is_logger=True) % 1 > 0):
            table.source.warn(
                Code.UNIT_ASSUMED,
                f"its speeds are whole numbers, which in {service.label} are {service.whole_unit}.",
                correction='units = { speed = "m/s" }',
            )
            return service.whole_unit
    return ""


def _in_title(table: Table, lines: list[str]) -> str:
    units = _units([line for line in lines if re.search("unit|speed|wind", line, re.IGNORECASE)])
    if len(units) != 1:
        return ""
    if (unit := units.pop()) != "m/s":
        table.source.warn(
            Code.UNIT_ASSUMED, f"its speeds are taken as {unit}, the only unit that its title names."
        )
    return unit_name(unit)
