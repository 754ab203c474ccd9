"""The one reader of delimited text, which every tabular format goes through."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from ridgewind.errors import InputError
from ridgewind.formats import numbers
from ridgewind.formats.columns import Match, Quantity, match
from ridgewind.formats.text import read_text

_DELIMITERS = ("\t", ";", ",", "|", " ")
_SUMMARY_LABELS = {"total", "totals", "grand total", "subtotal", "sum", "mean", "average", "all"}
_OTHER_FORMATS = [
    ".geojson",
    ".gpkg",
    ".gpx",
    ".kml",
    ".kmz",
    ".lib",
    ".pow",
    ".shp",
    ".tab",
    ".tif",
    ".wtg",
    ".xls",
    ".xlsx",
    ".yaml",
    ".yml",
]
_HEADER_WITHIN_LINES = 200
_LONGEST_HEADER = 20_000
#: A spreadsheet runs a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    quantity: Quantity
    match: Match


@dataclass(frozen=True, eq=False)
class Table:
    path: Path
    columns: list[Column]
    rows: list[list[str]]
    lines: list[int]  # each row's line in the file
    warnings: list[str]
    unused_headings: tuple[str, ...] = ()

    def has(self, *quantities: Quantity) -> bool:
        return all(self.all_of(quantity) for quantity in quantities)

    def all_of(self, quantity: Quantity) -> list[Column]:
        """The columns that bear a quantity's best name."""
        found = [column for column in self.columns if column.quantity is quantity]
        return [column for column in found if column.match.rank == min(other.match.rank for other in found)]

    def column(self, quantity: Quantity) -> Column:
        found = self.all_of(quantity)
        if not found:
            raise InputError(f'{self.path} has no column for {quantity.label}. Head one "{quantity.label}".')
        if len(found) > 1:
            self.warnings.append(
                f"{self.path.name} has several columns for {quantity.label}; the first, "
                f'"{found[0].heading}", is used.'
            )
        return found[0]

    def texts(self, quantity: Quantity) -> list[str]:
        cells = self._cells(self.column(quantity))
        # Undo the quote that keeps a name from running as a formula.
        return [
            cell[1:] if cell[:1] == "'" and cell[1:].startswith(FORMULA_STARTS) else cell for cell in cells
        ]

    def numbers(self, wanted: Quantity | Column, gaps: bool = False, scaled: bool = True) -> Floats:
        """A column in the quantity's usual unit. Missing values are NaN if ``gaps`` allows them."""
        column = wanted if isinstance(wanted, Column) else self.column(wanted)
        cells = self._cells(column)
        values = self._plain_values(cells)
        if values is None:
            values = np.array([self._parsed(cell, row, column) for row, cell in enumerate(cells)])
        if not gaps:
            self.refuse(np.isnan(values), f'"{column.heading}" has no value. Fill it in, or delete the line.')
        in_percent = any(cell.endswith("%") for cell in cells)
        return values * self.unit_factor(column) if scaled and not in_percent else values

    def refuse(self, wrong: np.ndarray, complaint: str) -> None:
        """Stop at the first row that is marked as wrong."""
        if wrong.any():
            raise InputError(f"{self.path}, line {self.lines[int(np.argmax(wrong))]}: {complaint}")

    def unit_factor(self, column: Column) -> float:
        unit, known = column.match.unit, column.quantity.units
        if unit and known and unit not in known:
            raise InputError(
                f'{self.path}: the unit of "{column.heading}" is not known. Use one of: {", ".join(known)}.'
            )
        return known.get(unit, 1.0)

    def _cells(self, column: Column) -> list[str]:
        return [row[column.index].strip() if column.index < len(row) else "" for row in self.rows]

    @cached_property
    def _numeric_cells(self) -> list[str]:
        return [
            cell for column in self.columns if not column.quantity.is_text for cell in self._cells(column)
        ]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return numbers.decimal_marks(set(self._numeric_cells))

    def _plain_values(self, cells: list[str]) -> Floats | None:
        """The fast way, for a table with no comma in any number."""
        if re.search("[,_]", "".join(self._numeric_cells)):
            return None
        try:
            values = np.array([cell or "nan" for cell in cells], dtype=np.float64)
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _parsed(self, cell: str, row: int, column: Column) -> float:
        place = f'{self.path}, line {self.lines[row]}: "{cell[:40]}" under "{column.heading}"'
        try:
            return numbers.parse(cell, self._decimal_marks)
        except numbers.AmbiguousNumberError:
            raise InputError(
                f"{place} may have a decimal mark or a thousands separator. Save the table with decimal "
                "points only."
            ) from None
        except ValueError:
            raise InputError(f"{place} is not a number. Correct it, or delete the line.") from None


def read_table(path: Path, quantities: Sequence[Quantity], example: str, warnings: list[str]) -> Table:
    """Find the line that names the most quantities, and read the rows below it."""
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"{path}: {path.suffix} files cannot be read here. Convert it to CSV, with columns such as "
            f"{example}."
        )
    lines = read_text(path, warnings).split("\n")
    start, delimiter, headings = _header(lines, quantities)
    columns = columns_of(headings, quantities)
    if len({column.quantity for column in columns}) < 2:
        raise InputError(
            f"{path} has no line that names the columns needed. Head them {example}, or export the data as "
            "plain CSV."
        )
    rows, numbers_of_lines = [], []
    for line, row in split_rows(path, lines, start + 1, delimiter):
        if row == headings:
            continue  # repeated where files were joined
        if (label := next(cell for cell in row if cell.strip()).strip(" :").lower()) in _SUMMARY_LABELS:
            warnings.append(f'{path.name}: line {line}, labelled "{label}", is left out.')
            continue
        if any(cell.strip() for cell in row[len(headings) :]):
            raise InputError(
                f"{path}, line {line}: {len(row)} values stand under {len(headings)} column names. "
                "Name every column, and quote any value that holds the separator."
            )
        rows.append(row)
        numbers_of_lines.append(line)
    if rows and (with_units := _with_unit_row(headings, rows[0], columns)):
        columns, rows, numbers_of_lines = columns_of(with_units, quantities), rows[1:], numbers_of_lines[1:]
    if not rows:
        raise InputError(f"{path} has column names but no rows. Add the data below them.")
    used = {column.index for column in columns}
    unused = tuple(
        heading.strip() for index, heading in enumerate(headings) if index not in used and heading.strip()
    )
    return Table(path, columns, rows, numbers_of_lines, warnings, unused)


def named_quantities(path: Path, quantities: Sequence[Quantity]) -> set[Quantity]:
    """Those that a file's headings name, if they name two or more."""
    headings = _header(read_text(path, []).split("\n", _HEADER_WITHIN_LINES + 6), quantities)[2]
    return {column.quantity for column in columns_of(headings, quantities)}


def columns_of(headings: Sequence[str], quantities: Sequence[Quantity]) -> list[Column]:
    columns = []
    for index, heading in enumerate(headings):
        for quantity in quantities:
            if found := match(heading, quantity):
                columns.append(Column(index, heading.strip(), quantity, found))
                break
    return columns


def split_rows(path: Path, lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Line numbers and cells, without blank lines and comments."""
    tidied = (" ".join(line.split()) if delimiter == " " else line for line in lines[start:])
    reader = csv.reader(
        (line + "\n" for line in tidied), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    before = start
    try:
        for row in reader:
            filled = [cell for cell in row if cell.strip()]
            if start + reader.line_num == len(lines) > before + 1 and row[-1].count("\n") > 1:
                raise csv.Error
            if filled and not (filled[0].startswith("#") and (len(filled) == 1 or filled[0][1:2] in " #")):
                yield before + 1, row
            before = start + reader.line_num
    except csv.Error:
        raise InputError(
            f"{path}, line {before + 1}: a quotation mark is never closed. Close or remove it."
        ) from None


def _header(lines: list[str], quantities: Sequence[Quantity]) -> tuple[int, str, list[str]]:
    best: tuple[int, str, list[str]] = (0, ",", [])
    best_score = (0, 0)
    for index, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        if len(line) > _LONGEST_HEADER or not re.search("[A-Za-z]", line):
            continue
        for delimiter in _DELIMITERS:
            headings = _headings(line.lstrip("#/ "), delimiter)
            named = {column.quantity for column in columns_of(headings, quantities)}
            # A title's words may name quantities too; real separators and later lines win ties.
            score = (len(named), delimiter != " ")
            below = [line for line in lines[index + 1 : index + 6] if line.strip()]
            fits = not below or delimiter == " " or any(delimiter in line for line in below)
            if delimiter == " " and below:
                fits = any(_is_spaced_row(line, len(headings)) for line in below)
            if fits and len(named) > 1 and score >= best_score and headings != best[2]:
                best, best_score = (index, delimiter, headings), score
    return best


def _is_spaced_row(line: str, columns: int) -> bool:
    cells = _headings(line, " ")
    return len(cells) >= columns and not any(cell.endswith((",", ";", "|")) for cell in cells)


def _headings(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        words = re.findall(r"""("[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?)""", line)
        return [word.strip('"') for word in words]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"), [])


def _with_unit_row(headings: list[str], row: list[str], columns: list[Column]) -> list[str] | None:
    """The headings with units added, if the first row holds units instead of values."""
    cells = [
        row[column.index] for column in columns if column.index < len(row) and not column.quantity.is_text
    ]
    if any(re.match(r"\s*[+-]?[.,]?\d", cell) for cell in cells) or not re.search(
        "[A-Za-z°%]", "".join(cells)
    ):
        return None
    if all(cell.strip().lower() in ("", "nan", "na", "n/a", "null") for cell in cells):
        return None
    units = [cell.strip(" ()[]") for cell in row] + [""] * len(headings)
    return [
        f"{heading} ({unit})" if unit else heading for heading, unit in zip(headings, units, strict=False)
    ]
