"""The one reader of tables, in delimited text or a workbook, which every tabular format goes through."""

import csv
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import itemgetter

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, suggestion
from ridgewind.formats.common.quantities import Match, Quantity, match, normalised_name
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of
from ridgewind.formats.tables import header as headers
from ridgewind.formats.tables import workbook
from ridgewind.formats.tables.header import Header, Rename
from ridgewind.formats.tables.table import TEXT, Cells, Column, Table

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xyz", *workbook.SUFFIXES)
MOST_ROWS = 10_000_000
_SUMMARY_LABELS = {"total", "totals", "grand total", "subtotal", "sum", "mean", "average", "all"}
_DIGITS = frozenset("0123456789-")
_ROWS_AT_ONCE, _ROWS_SHOWN = 50_000, 50

#: From the first rows of a table without known headings to the columns that they must be.
Guess = Callable[[Source, list[list[str]]], dict[int, Quantity]]


def read_table(
    source: Source,
    quantities: Sequence[Quantity],
    example: str,
    guess: Guess | None = None,
    renaming: Callable[[list[str]], Rename] | None = None,
) -> Table:
    """``renaming`` turns the top of the file into what it adds to the headings."""
    text, header = _locate(source, quantities, renaming)
    advice = f"Head them {example}."
    if header is None:
        raise source.fault(f"no line names the columns needed, and no rows of numbers were found. {advice}")
    _fill_preview(source, text, header)
    columns = corrected_columns(source, header, quantities)
    if not any(header.headings) and (
        title := next((line for line in _top(text)[: header.first_row] if line.strip()), "")
    ):
        source.warn(
            Code.CONTENT_SKIPPED,
            f"the lines before line {header.first_row + 1}, "
            f'from "{title.strip()[:40]}" on, are taken as a title.',
        )
    if guess and not any(header.headings):
        columns += [
            Column(index, f"column {index + 1}", quantity, Match(0))
            for index, quantity in guess(source, source.preview.rows).items()
            if quantity.key not in source.corrections.columns and index not in [one.index for one in columns]
        ]
    if len({column.quantity for column in columns}) < 2:
        numbers = ", ".join(
            f"{quantity.key} = {number}" for number, quantity in enumerate(quantities[:2], start=1)
        )
        raise source.question(f"no line names the columns needed. {advice}", f"columns = {{ {numbers} }}")
    return read_rows(source, text, header, columns)


def read_rows(source: Source, text: str, header: Header, columns: list[Column]) -> Table:
    if text.count("\n") > MOST_ROWS + headers.WITHIN_LINES:
        raise source.fault(
            f"it has over {MOST_ROWS:,} rows. Cut it down to the site or the period that you need."
        )
    _fill_preview(source, text, header)
    indices = sorted({column.index for column in columns})
    lines, pick, parts = array("q"), itemgetter(*indices, indices[0]), list[Cells]()
    rows = _rows(source, text, header, lines)
    while block := [pick(row) for row in islice(rows, _ROWS_AT_ONCE)]:
        parts.append(np.strings.strip(np.array(block, dtype=TEXT)[:, :-1].T))
    if not parts:
        raise source.fault("it has column names but no rows. Add the data below them.")
    cells = {index: np.concatenate([part[place] for part in parts]) for place, index in enumerate(indices)}
    names = [
        heading.strip() or (f"column {index + 1}" * (not any(header.headings)))
        for index, heading in enumerate(header.headings)
    ]
    unused = tuple(name for index, name in enumerate(names) if name and index not in indices)
    return Table(source, columns, cells, np.array(lines, dtype=np.int64), unused)


def table_of(
    source: Source, fields: dict[str, list[str]], size: int, quantities: Sequence[Quantity]
) -> Table:
    """Of the attributes in a vector file."""
    header = Header("", list(fields), 0, list(fields))
    source.preview.headings = header.headings
    source.preview.rows = [list(row) for row in islice(zip(*fields.values(), strict=True), _ROWS_SHOWN)]
    columns = corrected_columns(source, header, quantities)
    cells = {column.index: np.array(fields[header.headings[column.index]], dtype=TEXT) for column in columns}
    unused = tuple(name for index, name in enumerate(fields) if index not in cells)
    return Table(source, columns, cells, np.arange(1, size + 1), unused)


def named_quantities(source: Source, quantities: Sequence[Quantity]) -> set[Quantity]:
    """Those that a file's headings name, if they name two or more."""
    if source.suffix in workbook.UNREAD_SUFFIXES:
        raise source.fault("this kind of spreadsheet is not read. Save it as .xlsx or CSV.")
    if not source.first_lines:
        source.first_lines.extend([_top(text) for text in _texts(source, headers.WITHIN_LINES)])
    header = next(filter(None, (headers.by_names(top, quantities) for top in source.first_lines)), None)
    return {column.quantity for column in header.columns(quantities)} if header else set()


def sample(source: Source) -> list[list[str]]:
    """The first rows below any headings, to judge a table by its values."""
    named_quantities(source, ())
    for top in source.first_lines:
        if header := headers.by_shape(top):
            lines = [line for line in top[header.first_row :] if line.strip() and not line.startswith("#")]
            return [headers.split(line[:20_000], header.delimiter) for line in lines[:300]]
    return []


def _texts(source: Source, most_rows: int = MOST_ROWS + headers.WITHIN_LINES + 1) -> Iterator[str]:
    if source.suffix in workbook.SUFFIXES:
        yield from workbook.sheets_as_text(source, most_rows)
    else:
        yield source.text()


def _top(text: str) -> list[str]:
    return list(islice(lines_of(text), headers.WITHIN_LINES))


def _locate(
    source: Source, quantities: Sequence[Quantity], renaming: Callable[[list[str]], Rename] | None
) -> tuple[str, Header | None]:
    """The first sheet that names the quantities, or else the first that has rows of numbers."""
    unnamed: tuple[str, Header | None] = "", None
    for number, text in enumerate(_texts(source)):
        top = _top(text)
        if header := headers.by_names(top, quantities, renaming(top) if renaming else str):
            if len(sheets := source.preview.sheets) > 1 and not source.corrections.sheet:
                source.warn(Code.PART_CHOSEN, f'of its {len(sheets)} sheets, "{sheets[number]}" is read.')
            return text, header
        if unnamed[1] is None:
            unnamed = text, headers.by_shape(top)
    return unnamed


def _fill_preview(source: Source, text: str, header: Header) -> None:
    lines = (
        line for line in _top(text)[header.first_row :] if line.strip(" \t,;|") and not line.startswith("#")
    )
    source.preview.headings = [heading.strip() for heading in header.headings]
    source.preview.rows = [
        headers.split(line[:20_000], header.delimiter) for line in islice(lines, _ROWS_SHOWN)
    ]


def corrected_columns(source: Source, header: Header, quantities: Sequence[Quantity]) -> list[Column]:
    columns, names = header.columns(quantities), [normalised_name(heading) for heading in header.headings]
    for quantity in quantities:
        chosen = source.corrections.columns.get(quantity.key)
        if isinstance(chosen, str):
            if normalised_name(chosen) not in names:
                raise source.fault(f'it has no column "{chosen}". {suggestion(chosen, header.headings)}')
            chosen = names.index(normalised_name(chosen)) + 1
        if chosen == 0:
            columns = [column for column in columns if column.quantity is not quantity]
        elif chosen is not None:
            if chosen > len(names):
                raise source.fault(
                    f"it has {len(names)} columns, so {quantity.key} cannot be column {chosen}."
                )
            heading, meaning = (
                header.headings[chosen - 1].strip() or f"column {chosen}",
                header.meanings[chosen - 1],
            )
            own = match(meaning, quantity) or Match(0, _unit_in(meaning, quantity))
            columns = [column for column in columns if column.index != chosen - 1]
            columns.append(Column(chosen - 1, heading, quantity, replace(own, rank=-1)))
    return columns


def _unit_in(heading: str, quantity: Quantity) -> str:
    """Of a heading whose name is not known."""
    tails = (
        match(f"{quantity.names.split()[0]} {heading[cut:]}", quantity)
        for cut, mark in enumerate(heading)
        if mark in "([ _"
    )
    return next((found.unit for found in tails if found and found.unit in quantity.units), "")


def _rows(source: Source, text: str, header: Header, line_numbers: "array[int]") -> Iterator[list[str]]:
    """Without blank lines, comments and totals, and each as wide as the headings."""
    delimiter, start, width = header.delimiter, header.first_row, len(header.headings)
    lines = (headers.normalised_line(line, delimiter) + "\n" for line in islice(lines_of(text), start, None))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    read, last_line, is_after_gap = start, text.count("\n") + 1, False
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
                is_after_gap = not filled
                if not _is_data(source, filled, row, header, first_line):
                    continue
                row += [""] * (width - len(row))
            is_after_gap = False
            line_numbers.append(first_line)
            yield row
    except csv.Error:
        raise InputError(
            f"{source.path}, line {read + 1}: a quotation mark is never closed. Close or remove it."
        ) from None


def _is_another_header(filled: list[str], row: list[str], header: Header) -> bool:
    is_words = not any(map(headers.is_number, filled)) and not filled[0].startswith("#")
    return is_words and row != header.headings and filled[0] == header.headings[0].strip()


def _is_data(source: Source, filled: list[str], row: list[str], header: Header, line: int) -> bool:
    if not filled or row == header.headings:  # repeated where files were joined
        return False
    if filled[0].startswith("#") and (len(filled) == 1 or filled[0][1:2] in " #"):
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
