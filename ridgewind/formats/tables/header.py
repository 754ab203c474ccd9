"""Finds where a table starts among the first lines of a file, and what its columns are called."""

import csv
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ridgewind.formats.common import angles
from ridgewind.formats.common.headings import match
from ridgewind.formats.common.phrases import phrase_of
from ridgewind.formats.common.quantities import Quantity, normalised_name, unit_name
from ridgewind.formats.tables.table import Column

WITHIN_LINES = 3000
DELIMITERS = ("\t", ";", ",", "|", " ")
LONGEST_LINE = 50_000
_ROWS_THAT_END_THE_SEARCH = 40
_NUMBER = re.compile(r"""\s*["']?[NSEW]?\s?[+−-]?[.,]?\d""")
_PLAIN_NUMBER = re.compile(r"\s*[+−-]?[\d.,]*\d[\d.,]*(e[+-]?\d+)?\s*", re.IGNORECASE)
_NEEDS_PARSING = re.compile(r'["\r\n ]')
_DATE_THEN_TIME = re.compile(r"(?<!\S)(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}) (?=\d\d?:\d\d)")
_MISSING = ("", "nan", "na", "n/a", "null")
_STATISTICS = ("std", "max", "min", "tot")

#: From a line's headings to what they mean, for a source that has names of its own.
Rename = Callable[[list[str]], list[str]]


@dataclass(frozen=True)
class Header:
    delimiter: str
    headings: list[str]  # as the file has them; empty texts if it has none
    first_row: int  # the index of the first line of data
    meanings: list[str]  # the headings, with what other lines add to them
    joins_times: bool = False  # spaces divide the cells, but a date and its time have one heading

    def columns(self, quantities: Sequence[Quantity]) -> list[Column]:
        return columns_of(self.meanings, quantities, self.headings)

    def normalised(self, line: str) -> str:
        line = _normalised(line, self.delimiter)
        return _DATE_THEN_TIME.sub(r"\1T", line) if self.joins_times else line

    def cells(self, line: str) -> list[str]:
        return split(self.normalised(line[:LONGEST_LINE]), self.delimiter)


def is_number(cell: str) -> bool:
    """Or starts as one, as dates and angles do."""
    return _NUMBER.match(cell) is not None


def is_plain_number(cell: str) -> bool:
    return _PLAIN_NUMBER.fullmatch(cell) is not None


def is_filled(line: str) -> bool:
    return bool(line.strip(' \t,;|"'))


def _normalised(line: str, delimiter: str) -> str:
    if delimiter != " ":
        return line
    line = " ".join(line.split()).rstrip(",;")
    return line if line.isascii() else angles.without_inner_spaces(line)


def split(line: str, delimiter: str) -> list[str]:
    if line and delimiter != " " and not _NEEDS_PARSING.search(line):
        return line.split(delimiter)
    try:
        lines = [_normalised(line, delimiter)]
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t"), [])
    except csv.Error:
        return [line]


def columns_of(
    meanings: Sequence[str], quantities: Sequence[Quantity], headings: Sequence[str] = ()
) -> list[Column]:
    columns = []
    for index, meaning in enumerate(meanings):
        for quantity in quantities if len(meaning) < 200 else ():
            if found := match(meaning, quantity):
                heading = (headings or meanings)[index].strip()
                columns.append(Column(index, heading, quantity, found, meaning))
                break
    return columns


def by_names(
    lines: list[str],
    quantities: Sequence[Quantity],
    rename: Rename = list,
    chosen: Collection[str] = (),
    delimiters: Sequence[str] = DELIMITERS,
) -> Header | None:
    """The line that names the most quantities, if it names two or more. ``chosen`` headings count too."""
    best, best_score, rows = None, (False, 0), 0
    for index, line in enumerate(lines):
        words = re.split(r"[\s,;|]+", line[:300].strip())
        if sum(is_number(word) and not re.search("[A-Za-z]{2}", word) for word in words) > 0.6 * len(words):
            rows += 1
            if rows > _ROWS_THAT_END_THE_SEARCH and best:
                break
            continue
        if best and index > best.first_row + 200:
            break
        if len(line) > LONGEST_LINE or not re.search("[A-Za-z]", line):
            continue
        below = [line for line in lines[index + 1 : index + 8] if is_filled(line)]
        for header, is_exact in _ways_to_split(line, index, below, delimiters):
            if _holds_values(header.headings) or (best and header.headings == best.headings):
                continue
            header = replace(header, meanings=rename(header.headings))
            named = {column.quantity for column in header.columns(quantities)}
            extra = sum(normalised_name(heading) in chosen for heading in header.headings) if chosen else 0
            # A title's words may name quantities too, so rows that fit count first, and later lines win ties.
            score = is_exact, len(named) + 2 * sum(one.is_sensor for one in named) + 9 * extra
            if len(named) + extra > 1 and score >= best_score:
                best, best_score, rows = header, score, 0
    shaped = by_shape(lines, delimiters=delimiters) if best and not best_score[0] else None
    if (
        best
        and shaped
        and any(shaped.headings)
        and shaped.first_row > best.first_row
        and shaped.headings != best.headings
    ):
        return None  # a title, above headings that are not known
    return best and _with_units(best, lines, quantities)


def _ways_to_split(
    line: str, index: int, below: list[str], delimiters: Sequence[str]
) -> list[tuple[Header, bool]]:
    """Each with whether rows of just that width follow. Spaces divide cells only where nothing else does."""
    line, found = line.lstrip("#%/ "), []
    for delimiter in (one for one in delimiters if one != " " and one in line):
        rows = [split(row[:LONGEST_LINE], delimiter) for row in below if delimiter in row]
        headings = split(line, delimiter)
        if len(headings) > 1 and (rows or not below):
            used = max(place for place, heading in enumerate(["x", *headings]) if heading.strip())
            is_exact = any(
                used <= len(row) and not any(row[len(headings) :]) and any(map(is_number, row))
                for row in rows
            )
            found.append((Header(delimiter, headings, index + 1, headings), is_exact))
    if " " not in delimiters or any(is_exact and sum(map(bool, one.headings)) > 1 for one, is_exact in found):
        return found
    line = line.rstrip(",; \t")
    words = re.findall(r"""("[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?)""", line)
    ways = [
        Header(" ", headings, index + 1, headings, joins_times)
        for cells in (words, re.split(r"\s{2,}|\t", line))
        if len(headings := [cell.strip('"') for cell in cells]) > 1
        for joins_times in (False, True)
    ]
    for way in ways:
        rows = [
            row for row in map(way.cells, below) if not any(cell.endswith((",", ";", "|")) for cell in row)
        ]
        if any(len(row) == len(way.headings) and any(map(is_number, row)) for row in rows):
            return [*found, (way, True)]
    is_loose = ways and not found and (not below or any(len(row.split()) > len(words) for row in below))
    return [(ways[0], False)] if is_loose and not re.search(r"[,;|\t]", "".join(below)) else found


def _holds_values(cells: list[str]) -> bool:
    """As a row of data does, or a line of keys and their values."""
    numbers = [cell for cell in cells if is_plain_number(cell)]
    return len(numbers) > 1 and 4 * len(numbers) >= sum(map(bool, cells))


def by_shape(
    lines: list[str], quantities: Sequence[Quantity] = (), delimiters: Sequence[str] = DELIMITERS
) -> Header | None:
    """Where rows of numbers start, with the lines of words above them that are as wide."""
    filled = [index for index, line in enumerate(lines) if is_filled(line) and not line.startswith("#")]
    for delimiter in delimiters:
        rows = [split(lines[index][:LONGEST_LINE], delimiter) for index in filled[:300]]
        is_data = [sum(is_number(cell) and not _is_named(cell) for cell in row) >= 2 for row in rows]
        # A comma between digits, on a line that spaces divide as well, is a decimal mark.
        is_spaced = any(re.search(r"\d,\d+ +-?\d+,\d", lines[index]) for index in filled[:300])
        if not any(is_data) or (delimiter == "," and is_spaced):
            continue
        widths = [len(row) for row, is_row in zip(rows, is_data, strict=True) if is_row]
        width = max(set(widths), key=widths.count)
        first = next(place for place, row in enumerate(rows) if is_data[place] and len(row) >= width)
        if sum(is_data[first:]) <= 0.8 * len(rows[first:]):
            continue
        above = [place for place in range(max(first - 3, 0), first) if len(rows[place]) == width]
        above = [place for place in above if sum(map(bool, rows[place])) > 1 and first - 1 in above]
        if not above:
            return Header(delimiter, [""] * max(widths), filled[is_data.index(True)], [""] * max(widths))
        # Units and statistics repeat themselves, and names do not.
        names = max(above, key=lambda place: (len(set(rows[place]) - {""}), -place))
        header = Header(delimiter, rows[names], filled[names] + 1, rows[names])
        return replace(_with_units(header, lines, quantities, first - names - 1), first_row=filled[first])
    return None


def _is_named(cell: str) -> bool:
    """Such as "40m Wind Speed" or "W1", which only start as a number or an angle does."""
    return re.search(r"[A-Za-z]{4}|^[NSEW]\d+$", cell) is not None


def _with_units(header: Header, lines: list[str], quantities: Sequence[Quantity], known: int = 0) -> Header:
    """Takes in rows of units or heights, and Campbell's row that tells means from maxima.

    So many lines are ``known`` to be no data.
    """
    numeric = [column for column in header.columns(quantities) if not column.quantity.is_text]
    below = list(islice((at for at in range(header.first_row, len(lines)) if is_filled(lines[at])), 2))
    is_commented, has_units = lines[header.first_row - 1].startswith("#"), False
    for number, index in enumerate(below):
        row = [cell.strip(" ()[]") for cell in header.cells(lines[index].lstrip("#"))]
        if lines[index].startswith("#") and not (is_commented and len(row) == len(header.headings)):
            break
        row += [""] * len(header.headings)
        cells = [(column, row[column.index]) for column in numeric]
        is_units = any(unit_name(cell) in column.quantity.units and cell != "M" for column, cell in cells)
        heights = [phrase_of(cell) for column, cell in cells if column.quantity.is_sensor]
        is_heights = bool(heights) and all(one.height_m and not one.words for one in heights)
        is_values = any(map(is_number, row)) or any(_is_written_value(*one) for one in cells)
        is_blank = bool(cells) and all(cell.lower() in _MISSING for _, cell in cells)
        if not (is_units or is_heights or number < known) and (is_values or is_blank):
            break
        stated = {column.index for column in numeric if column.match.unit}
        meanings = [
            f"{meaning} {cell}"
            if is_heights or (cell.lower() in _STATISTICS and (has_units or not is_units))
            else f"{meaning} ({cell})"
            if cell and place not in stated and not has_units
            else meaning
            for place, (meaning, cell) in enumerate(zip(header.meanings, row, strict=False))
        ]
        header, has_units = (
            replace(header, first_row=index + 1, meanings=meanings),
            has_units or not is_heights,
        )
    return header


def _is_written_value(column: Column, cell: str) -> bool:
    try:
        return (
            column.quantity.parse_text is not None and bool(cell) and column.quantity.parse_text(cell) >= -360
        )
    except ValueError:
        return False
