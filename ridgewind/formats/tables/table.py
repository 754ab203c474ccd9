"""The columns of a table that were asked for, as text and as numbers."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Bools, Floats, Ints
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.formats.common import numbers
from ridgewind.formats.common.quantities import EASTWARD, NORTHWARD, SPEED, Match, Quantity, unit_name
from ridgewind.formats.common.source import Source, UsedColumn
from ridgewind.formats.tables import looks

Cells = NDArray[Any]
TEXT = np.dtypes.StringDType()
#: A spreadsheet runs a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SAMPLED_CELLS = 20_000
_JOINED_AT_ONCE = 100_000
_MOST_UNREADABLE, _MOST_MARKS = 0.2, 4
_WITH_UNIT = re.compile(r"([+−-]?[\d.,'’\s]*\d(?:[eE][+-]?\d+)?)\s*([^\W\d_].{0,20})")


def split_unit(cell: str, quantity: Quantity) -> tuple[str, str]:
    """Such as "120" and "m" of "120 m". The unit is empty unless it is one of the quantity's."""
    found = _WITH_UNIT.fullmatch(cell)
    return (found[1], unit_name(found[2])) if found and unit_name(found[2]) in quantity.units else (cell, "")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    quantity: Quantity
    match: Match
    meaning: str = ""  # the heading, with what the rest of the file adds to it


@dataclass(frozen=True, eq=False)
class Table:
    source: Source
    columns: list[Column]
    cells: dict[int, Cells]  # by the column's index
    lines: Ints  # each row's line in the file
    unused_headings: tuple[str, ...] = ()
    #: Their cells are at hand, but have no bearing on how the others are read. They count as unused.
    asides: tuple[Column, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, rows: Bools) -> "Table":
        return replace(
            self, cells={at: cells[rows] for at, cells in self.cells.items()}, lines=self.lines[rows]
        )

    def has(self, *quantities: Quantity) -> bool:
        return all(self.every(quantity) for quantity in quantities)

    def every(self, quantity: Quantity) -> list[Column]:
        return [column for column in self.columns if column.quantity is quantity]

    def best(self, quantity: Quantity) -> list[Column]:
        """The columns that bear a quantity's best name, or the one that the user chose."""
        found = self.every(quantity)
        best = [column for column in found if column.match.rank == min(other.match.rank for other in found)]
        return sorted(best, key=lambda column: column.heading.lower())  # whatever the order of the columns

    def column(self, quantity: Quantity, among: list[Column] | None = None) -> Column:
        found = among or self.best(quantity)
        if not found:
            raise self.lacking(
                f"there is no column for {quantity.label}: {looks.headings_found(self.source.preview)}. "
                f'Head one "{quantity.label}".',
                quantity,
            )
        if len(found) > 1:
            self.source.warn(
                Code.COLUMN_GUESSED,
                f'several columns hold the {quantity.key}; "{found[0].heading}" is used, '
                f"not {listed([other.heading for other in found[1:]])}.",
            )
        unit = quantity.usual_name(self.unit(found[0]))
        self.source.preview.used[quantity.key] = UsedColumn(found[0].index + 1, unit)
        return found[0]

    def lacking(self, finding: str, *missing: Quantity) -> InputError:
        taken = [column.index for column in self.columns if column.quantity not in missing]
        return looks.ask_for_columns(self.source, finding, missing, taken)

    def texts(self, quantity: Quantity) -> list[str]:
        cells = self.cells[self.column(quantity).index].tolist()
        # Undo the quote that keeps a name from running as a formula.
        return [
            cell[1:] if cell[:1] == "'" and cell[1:].startswith(FORMULA_STARTS) else cell for cell in cells
        ]

    def numbers(
        self, wanted: Quantity | Column, *, gaps: bool = False, scaled: bool = True, is_logger: bool = False
    ) -> Floats:
        """A column in the quantity's usual unit. Missing values are NaN if ``gaps`` allows them.

        In a logger's record, so are a few words such as "Err".
        """
        column = wanted if isinstance(wanted, Column) else self.column(wanted)
        cells = self.cells[column.index]
        if column.index not in self._plain:
            self._plain[column.index] = self._plain_values(column.index)
        values = self._plain[column.index]
        if values is None:
            values = self._parsed_values(column, is_logger)
        if not (gaps or is_logger):
            self.refuse(np.isnan(values), f'"{column.heading}" has no value. Fill it in, or delete the line.')
        in_percent = "%" in self._marks_in(column.index) and np.strings.endswith(cells, "%").any()
        return values * (self.unit_factor(column) if scaled and not in_percent else 1.0)

    def refuse(self, wrong: np.ndarray, complaint: str) -> None:
        """Stop at the first row that is marked as wrong."""
        if wrong.any():
            raise InputError(f"{self.source.path}, line {self.lines[int(np.argmax(wrong))]}: {complaint}")

    def unit(self, column: Column) -> str:
        """Empty if nothing states it."""
        given, quantity = self.source.corrections.units, column.quantity
        alike = (quantity, EASTWARD, NORTHWARD, SPEED) if quantity in (EASTWARD, NORTHWARD) else (quantity,)
        return next((unit_name(given[one.key]) for one in alike if one.key in given), column.match.unit)

    def unit_factor(self, column: Column) -> float:
        unit, quantity = self.unit(column), column.quantity
        if unit and quantity.units and unit not in quantity.units:
            raise self.source.question(
                f'the unit of "{column.heading}" is not known. '
                f"Use one of: {', '.join(quantity.usual_units)}.",
                *(f'units = {{ {quantity.key} = "{name}" }}' for name in quantity.usual_units),
            )
        return quantity.units.get(unit, 1.0)

    @cached_property
    def _plain(self) -> dict[int, Floats | None]:
        """The `_plain_values` of the columns that have been asked for."""
        return {}

    @cached_property
    def _decimal_marks(self) -> set[str]:
        if mark := self.source.corrections.decimal:
            return {mark}
        numeric = [self.cells[column.index] for column in self.columns if not column.quantity.is_text]
        return numbers.decimal_marks(
            {
                found[1] if (found := _WITH_UNIT.fullmatch(cell)) else cell
                for cells in numeric
                for cell in set(cells[:: len(self) // _SAMPLED_CELLS + 1].tolist())
            }
        )

    @cached_property
    def _marks(self) -> dict[int, set[str]]:
        return {}

    def _marks_in(self, index: int) -> set[str]:
        """Of a column. Joining its cells is several times as fast as searching each."""
        if index not in self._marks:
            cells, starts = self.cells[index], range(0, len(self), _JOINED_AT_ONCE)
            texts = ("".join(cells[first : first + _JOINED_AT_ONCE].tolist()) for first in starts)
            self._marks[index] = {mark for text in texts for mark in ",._%" if mark in text}
        return self._marks[index]

    def _has_decimal_comma(self) -> bool:
        """Mostly that is far quicker to rule out than the `_decimal_marks` are to find."""
        numeric = (column.index for column in self.columns if not column.quantity.is_text)
        may_have = self.source.corrections.decimal or any("," in self._marks_in(index) for index in numeric)
        return bool(may_have) and "," in self._decimal_marks

    def _plain_values(self, index: int) -> Floats | None:
        """The fast way, for a column whose numbers have no mark but the table's decimal one."""
        cells, marks = self.cells[index], self._marks_in(index)
        has_comma, has_point, has_other = (mark in marks for mark in ",._")
        if (
            has_other
            or (has_comma and self._decimal_marks != {","})
            or (has_point and self._has_decimal_comma())
        ):
            return None
        plain = np.strings.replace(cells, ",", ".") if has_comma else cells
        if (is_empty := cells == "").any():
            plain = np.where(is_empty, "nan", plain)
        try:
            with np.errstate(over="ignore"):
                values = plain.astype(np.float64)
        except ValueError:
            return None
        return None if np.any(np.abs(values) > numbers.LARGEST) else values

    def _parsed_values(self, column: Column, is_logger: bool) -> Floats:
        cells, known, unreadable = self.cells[column.index].tolist(), {}, []
        for cell in dict.fromkeys(cells):
            try:
                known[cell] = self._parsed(cell, column)
            except numbers.AmbiguousNumberError:
                where = f'line {self.lines[cells.index(cell)]}: "{cell[:40]}" under "{column.heading}"'
                raise self.source.question(
                    f"{where} may have a decimal mark or a thousands separator.",
                    'decimal = ","',
                    'decimal = "."',
                ) from None
            except ValueError:
                known[cell] = math.inf
                unreadable.append(cell)
        values = np.array([known[cell] for cell in cells], dtype=np.float64)
        # A few marks, such as "M" for missing, may fill much of a station's record.
        are_marks = len(unreadable) <= _MOST_MARKS and np.isfinite(values).any()
        if unreadable and not (is_logger and (are_marks or np.isinf(values).mean() <= _MOST_UNREADABLE)):
            complaint = (
                f'"{unreadable[0][:40]}" under "{column.heading}" is not a number. '
                "Correct it, or delete the line."
            )
            self.refuse(np.isinf(values), complaint)
        if unreadable:
            self.source.warn(
                Code.VALUES_MISSING,
                f'words such as "{min(unreadable)[:20]}" under "{column.heading}" count as gaps.',
            )
        return np.where(np.isinf(values), np.nan, values)

    def _parsed(self, cell: str, column: Column) -> float:
        quantity = column.quantity
        figure, unit = split_unit(cell, quantity)
        try:
            value = numbers.parse(figure, self._decimal_marks)
            return value * quantity.units[unit] / self.unit_factor(column) if unit else value
        except numbers.AmbiguousNumberError:
            raise
        except ValueError:
            if quantity.parse_text is None or not abs(value := quantity.parse_text(cell)) <= numbers.LARGEST:
                raise
            return value
