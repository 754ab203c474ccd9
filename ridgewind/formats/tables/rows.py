"""Splits a table's lines into cells, and leaves out those that are no data."""

import csv
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter, methodcaller

import numpy as np

from engine.arrays import Ints
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of
from ridgewind.formats.tables.header import Header, is_number, is_plain_number
from ridgewind.formats.tables.table import TEXT, Cells

_SUMMARY_LABELS = {"total", "totals", "grand total", "subtotal", "sum", "mean", "average", "all"}
_DIGITS = frozenset("0123456789-")
_ROWS_AT_ONCE = 50_000
_LONGEST_PLAIN_TEXT = 5_000_000  # all its cells are in memory at once


def read_cells(
    source: Source, text: str, header: Header, indices: Sequence[int]
) -> tuple[dict[int, Cells], Ints]:
    """The cells of these columns, and each row's line in the file."""
    if plain := _plain_cells(text, header, indices):
        return plain
    lines, pick, parts = array("q"), itemgetter(*indices, indices[0]), list[Cells]()
    rows = _rows(source, text, header, lines)
    while block := [pick(row) for row in islice(rows, _ROWS_AT_ONCE)]:
        parts.append(np.strings.strip(np.array(block, dtype=TEXT)[:, :-1].T))
    if not parts:
        raise source.fault("it has column names but no rows. Add the data below them.")
    cells = {index: np.concatenate([part[place] for part in parts]) for place, index in enumerate(indices)}
    return cells, np.array(lines, dtype=np.int64)


def _plain_cells(text: str, header: Header, indices: Sequence[int]) -> tuple[dict[int, Cells], Ints] | None:
    """The fast way, for rows that all start with a number, are as wide as the headings and quote nothing."""
    delimiter, width = header.delimiter, len(header.headings)
    if delimiter == " " or len(text) > _LONGEST_PLAIN_TEXT:
        return None
    lines = text.rstrip("\n").split("\n")[header.first_row :]
    if set(map(methodcaller("count", delimiter), lines)) != {width - 1}:
        return None
    joined = delimiter.join(lines)
    if '"' in joined or not {line[:1] for line in lines} <= _DIGITS:
        return None
    cells = joined.split(delimiter)
    columns = {index: np.array(list(map(str.strip, cells[index::width])), dtype=TEXT) for index in indices}
    return columns, np.arange(len(lines), dtype=np.int64) + header.first_row + 1


def _rows(source: Source, text: str, header: Header, line_numbers: "array[int]") -> Iterator[list[str]]:
    """Without blank lines, comments and totals, and each as wide as the headings."""
    delimiter, start, width = header.delimiter, header.first_row, len(header.headings)
    below = islice(lines_of(text), start, None)
    lines = (line + "\n" for line in (map(header.normalised, below) if delimiter == " " else below))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    read, last_line, is_after_gap = start, text.count("\n") + 1, False
    has_notes = is_warned = False
    try:
        for row in reader:
            if start + reader.line_num == last_line > read + 1 and row[-1].count("\n") > 1:
                raise csv.Error
            read, first_line = start + reader.line_num, read + 1
            if len(row) != width or row[0][:1] not in _DIGITS:
                filled = [cell.strip() for cell in row if cell.strip()]
                if (
                    is_after_gap
                    and len(filled) > 1
                    and line_numbers
                    and _is_another_header(filled, row, header)
                ):
                    source.warn(
                        Code.CONTENT_SKIPPED, f"another table starts at line {first_line}, and is left out."
                    )
                    return
                if is_after_gap and line_numbers and _is_note(filled, row, width):
                    if not has_notes:
                        source.warn(
                            Code.CONTENT_SKIPPED, f"the notes from line {first_line} on are left out."
                        )
                    has_notes = True
                    continue
                is_after_gap = not filled
                if not _is_data(source, filled, row, header, first_line):
                    continue
                if delimiter == " " and 1 < len(row) < width and not is_warned:
                    is_warned = True
                    source.warn(
                        Code.VALUES_MISSING,
                        f"line {first_line} has {len(row)} values for {width} columns, and only spaces "
                        "divide "
                        "them. They are taken as the first columns; if one is missing between, fill it in.",
                    )
                row += [""] * (width - len(row))
            is_after_gap = False
            line_numbers.append(first_line)
            yield row
    except csv.Error:
        raise InputError(
            f"{source.path}, line {read + 1}: a quotation mark is never closed. Close or remove it."
        ) from None


def _is_note(filled: list[str], row: list[str], width: int) -> bool:
    """Words below a table, such as a legend."""
    is_prose = bool(filled) and filled[0].count(" ") > 1 and not is_number(filled[0]) and filled[0][0] != "#"
    return is_prose and 2 * len(filled) <= width and not any(map(is_plain_number, row))


def _is_another_header(filled: list[str], row: list[str], header: Header) -> bool:
    is_words = not any(map(is_number, filled)) and not filled[0].startswith("#")
    return is_words and row != header.headings and filled[0] == header.headings[0].strip()


def _is_data(source: Source, filled: list[str], row: list[str], header: Header, line: int) -> bool:
    if not filled or row == header.headings:  # repeated where files were joined
        return False
    if filled[0].startswith("#") and (
        len(filled) == 1 or filled[0][1:2] in " #" or not any(map(is_number, filled))
    ):
        return False
    if (label := filled[0].strip(" :").lower()) in _SUMMARY_LABELS:
        source.warn(Code.CONTENT_SKIPPED, f'line {line}, labelled "{label}", is left out.')
        return False
    if any(cell.strip() for cell in row[len(header.headings) :]):
        raise InputError(
            f"{source.path}, line {line}: {len(row)} values stand under {len(header.headings)} column names. "
            "Name every column, and quote any value that holds the separator."
        )
    return True
