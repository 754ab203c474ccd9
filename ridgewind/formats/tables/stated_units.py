"""Finds the units that a table states outside its headings: in the cells, or in a column of their own."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ridgewind.formats.common.headings import match
from ridgewind.formats.common.phrases import phrase_of
from ridgewind.formats.common.quantities import X, Y, unit_name
from ridgewind.formats.tables.table import Cells, Column, Table, split_unit

_UNIT_WORD = re.compile(r"(?<![a-z])(units?|uom|einheit)(?![a-z])|(?<=[a-z])(Units?)$", re.IGNORECASE)
_SAMPLED_CELLS = 200


def is_of_units(heading: str) -> bool:
    """Such as "Speed_Units"."""
    return not {"unit", "units", "uom", "einheit"}.isdisjoint(phrase_of(heading[:200]).words)


def with_stated_units(table: Table, unit_columns: dict[str, Cells]) -> Table:
    """``unit_columns`` are by their headings. A cell whose unit differs from its column's is given it."""
    columns, cells = [], dict(table.cells)
    for column in table.columns:
        unit, own = column.match.unit, cells[column.index]
        if column.quantity.units and not unit:
            beside = _units_beside(column, unit_columns)
            if beside is None:
                sample = own[:: len(own) // _SAMPLED_CELLS + 1].tolist()
                units = Counter(split_unit(cell, column.quantity)[1] for cell in sample)
            else:
                units = Counter({unit_name(name): count for name, count in Counter(beside.tolist()).items()})
                if len(units.keys() - {""}) > 1:
                    cells[column.index] = np.where(own == "", own, own + " " + beside)
            unit = max(sorted(units.keys() - {""}), key=units.__getitem__, default="")
        columns.append(replace(column, match=replace(column.match, unit=unit)))
    return replace(table, columns=columns, cells=cells)


def _units_beside(column: Column, unit_columns: dict[str, Cells]) -> Cells | None:
    """From the column that names this one's quantity, or else from one that is only headed "unit"."""
    subjects = {heading: _UNIT_WORD.sub("", heading).strip(" _-.") for heading in sorted(unit_columns)}
    for heading, subject in subjects.items():
        found = match(subject, column.quantity)
        if found and found.sensor_height_m in (None, column.match.sensor_height_m):
            return unit_columns[heading]
    for heading, subject in subjects.items():
        names = {unit_name(name) for name in set(unit_columns[heading].tolist())} - {""}
        # A bare unit of length could be that of the coordinates as well, which have a system of their own.
        if not subject and names and names <= column.quantity.units.keys() and column.quantity not in (X, Y):
            return unit_columns[heading]
    return None
