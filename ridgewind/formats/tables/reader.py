"""The one reader of tables, in delimited text or a workbook, which every tabular format goes through."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from engine.arrays import Bools
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed, suggestion
from ridgewind.formats.common.corrections import Cell
from ridgewind.formats.common.headings import DOUBTFUL_RANK, described
from ridgewind.formats.common.quantities import TIME, Match, Quantity, normalised_name
from ridgewind.formats.common.signatures import unread_format
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of
from ridgewind.formats.tables import header as headers
from ridgewind.formats.tables import looks, stated_units, workbook
from ridgewind.formats.tables.header import Header, Rename
from ridgewind.formats.tables.rows import read_cells
from ridgewind.formats.tables.table import TEXT, Cells, Column, Table

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xyz", *workbook.SUFFIXES)
MOST_ROWS = 10_000_000
_TOP_CHARACTERS = 200_000  # that mostly hold the top lines
_STRUCTURED = {".yaml": "a YAML", ".yml": "a YAML", ".json": "a JSON", ".xml": "an XML"}
_ROWS_SAMPLED, _CELLS_SAMPLED, _ROWS_GUESSED_FROM = 1000, 30_000, 50

#: From the first rows of a table without known headings to the columns that they must be.
Guess = Callable[[Source, list[list[str]]], dict[int, Quantity]]
#: From the top of a file to what it adds to the headings.
Renaming = Callable[[list[str]], Rename]


def read_table(
    source: Source, quantities: Sequence[Quantity], example: str, guess: Guess | None = None
) -> Table:
    """It must have two of the quantities. The first two are asked for if it has not."""
    text, header = locate(source, quantities, example)
    columns = corrected_columns(source, header, quantities)
    if guess and not any(header.headings):
        columns += [
            Column(index, f"column {index + 1}", quantity, Match(0))
            for index, quantity in guess(source, source.preview.rows[:_ROWS_GUESSED_FROM]).items()
            if quantity.key not in source.corrections.columns and index not in [one.index for one in columns]
        ]
    if len(named := {column.quantity for column in columns}) < 2:
        raise looks.ask_for_columns(
            source,
            f"no line names the columns needed: {looks.headings_found(source.preview)}. Head them {example}.",
            [quantity for quantity in quantities[:2] if quantity not in named],
            [column.index for column in columns],
        )
    return read_rows(source, text, header, columns, is_located=True)


def locate(
    source: Source, quantities: Sequence[Quantity], example: str, renaming: Renaming | None = None
) -> tuple[str, Header]:
    """The first sheet that names the quantities, or else the first that has rows of numbers."""
    text, header, chosen = "", None, _chosen_headings(source)
    for number, sheet in enumerate(sheet_texts(source)):
        top = top_of(sheet)
        rename = renaming(top) if renaming else list
        if named := headers.by_names(top, quantities, rename, chosen, _delimiters(source)):
            if len(sheets := source.preview.sheets) > 1 and not source.corrections.sheet:
                source.warn(Code.PART_CHOSEN, f'of its {len(sheets)} sheets, "{sheets[number]}" is read.')
            text, header = sheet, named
            break
        if header is None:
            text, header = sheet, headers.by_shape(top, quantities, _delimiters(source))
    if header is None:
        start = next((line.strip()[:40] for line in top_of(text) if line.strip()), "")
        raise source.fault(
            f'it starts with "{start}", and no line names the columns needed, nor are there rows of numbers. '
            f"Give a table that is headed {example}."
        )
    top = top_of(text)
    fill_preview(source, top, header)
    title = next((line for line in top[: header.first_row] if line.strip()), "")
    if title and not any(header.headings):
        source.warn(
            Code.CONTENT_SKIPPED,
            f'the lines before line {header.first_row + 1}, from "{title.strip()[:40]}" on, are taken as '
            "a title.",
        )
    return text, header


def read_rows(
    source: Source,
    text: str,
    header: Header,
    columns: list[Column],
    asides: Sequence[Column] = (),
    *,
    is_located: bool = False,
) -> Table:
    """``is_located`` tells that `locate` gave this header, and so has filled the preview."""
    if text.count("\n") > MOST_ROWS + headers.WITHIN_LINES:
        raise source.fault(
            f"it has over {MOST_ROWS:,} rows. Cut it down to the site or the period that you need."
        )
    if not is_located:
        fill_preview(source, top_of(text), header)
    used = {column.index for column in columns}
    of_units = {
        heading: index
        for index, heading in enumerate(header.headings)
        if index not in used and stated_units.is_of_units(heading)
    }
    wanted = {index_of(source, header, name): cells for name, cells in source.corrections.rows.items()}
    needed = {*used, *of_units.values(), *wanted}
    cells, lines = read_cells(source, text, header, sorted(needed | {column.index for column in asides}))
    names = [
        heading.strip() or (f"column {index + 1}" * (not any(header.headings)))
        for index, heading in enumerate(header.headings)
    ]
    unused = tuple(name for index, name in enumerate(names) if name and index not in needed)
    table = Table(source, columns, cells, lines, unused, tuple(asides))
    for index, kept in wanted.items():
        table = table.only(_rows_with(source, names[index], table.cells[index], kept))
    return stated_units.with_stated_units(table, {name: table.cells[at] for name, at in of_units.items()})


def table_of(
    source: Source, fields: dict[str, list[str]], size: int, quantities: Sequence[Quantity]
) -> Table:
    """Of the attributes in a vector file."""
    header = Header("", list(fields), 0, list(fields))
    source.preview.headings = header.headings
    source.preview.rows = [list(row) for row in islice(zip(*fields.values(), strict=True), _ROWS_SAMPLED)]
    columns = corrected_columns(source, header, quantities)
    cells = {column.index: np.array(fields[header.headings[column.index]], dtype=TEXT) for column in columns}
    unused = tuple(name for index, name in enumerate(fields) if index not in cells)
    return stated_units.with_stated_units(Table(source, columns, cells, np.arange(1, size + 1), unused), {})


def named_columns(
    source: Source, quantities: Sequence[Quantity], renaming: Renaming | None = None
) -> list[Column]:
    """Those that a file's headings name, if they name two quantities or more. The preview is filled."""
    for top in _first_lines(source):
        rename = renaming(top) if renaming else list
        if header := headers.by_names(top, quantities, rename, delimiters=_delimiters(source)):
            fill_preview(source, top, header)
            return header.columns(quantities)
    return []


def named_quantities(source: Source, quantities: Sequence[Quantity]) -> set[Quantity]:
    return {column.quantity for column in named_columns(source.probe(), quantities)}


def sample(source: Source) -> list[list[str]]:
    """The first rows below any headings, to judge a table by its values. The preview is filled."""
    for top in _first_lines(source):
        if header := headers.by_shape(top, delimiters=_delimiters(source)):
            fill_preview(source, top, header)
            return source.preview.rows
    return []


def top_of(text: str) -> list[str]:
    lines = text[:_TOP_CHARACTERS].split("\n", headers.WITHIN_LINES)
    if len(lines) > headers.WITHIN_LINES:
        return lines[:-1]
    return list(islice(lines_of(text), headers.WITHIN_LINES))


def fill_preview(source: Source, top: list[str], header: Header) -> None:
    lines = (line for line in top[header.first_row :] if headers.is_filled(line) and not line.startswith("#"))
    rows = min(_ROWS_SAMPLED, max(_CELLS_SAMPLED // len(header.headings), _ROWS_GUESSED_FROM))
    source.preview.headings = [heading.strip() for heading in header.headings]
    source.preview.rows = [header.cells(line) for line in islice(lines, rows)]


def corrected_columns(source: Source, header: Header, quantities: Sequence[Quantity]) -> list[Column]:
    """By their headings and the user's corrections. Dates are known by their look as well."""
    columns = header.columns(quantities)
    if TIME in quantities:
        columns += [
            Column(index, header.headings[index].strip() or f"column {index + 1}", TIME, Match(DOUBTFUL_RANK))
            for index in looks.dated_columns(source.preview)
            if index not in [column.index for column in columns]
        ]
    for quantity in quantities:
        chosen = source.corrections.columns.get(quantity.key)
        if chosen == 0:
            columns = [column for column in columns if column.quantity is not quantity]
        elif chosen is not None:
            index = index_of(source, header, chosen)
            heading, meaning = header.headings[index].strip() or f"column {index + 1}", header.meanings[index]
            columns = [column for column in columns if column.index != index]
            columns.append(Column(index, heading, quantity, described(meaning, quantity), meaning))
    return columns


def index_of(source: Source, header: Header, chosen: int | str) -> int:
    """Of the column with this heading, or this number from 1."""
    if isinstance(chosen, int):
        if chosen > len(header.headings):
            raise source.fault(f"it has {len(header.headings)} columns, so there is no column {chosen}.")
        return chosen - 1
    # "MM" and "mm" may be two columns.
    for tidy in (str.strip, normalised_name):
        names = [tidy(heading or f"column {at + 1}") for at, heading in enumerate(header.headings)]
        if tidy(chosen) in names:
            return names.index(tidy(chosen))
    raise source.fault(f'it has no column "{chosen}". {suggestion(chosen, header.headings)}')


def _rows_with(source: Source, heading: str, cells: Cells, wanted: Cell | list[Cell]) -> Bools:
    kept = {_comparable(str(one)) for one in (wanted if isinstance(wanted, list) else [wanted])}
    texts = cells.tolist()
    is_kept = {cell: _comparable(cell) in kept for cell in set(texts)}
    if not any(is_kept.values()):
        raise source.fault(f'no row has {wanted!r} under "{heading}". It has {listed(sorted(is_kept))}.')
    return np.array([is_kept[cell] for cell in texts])


def _comparable(cell: str) -> str:
    """So that 0 is also "0.0"."""
    with suppress(ValueError):
        return repr(float(cell))
    return cell.strip().lower()


def _chosen_headings(source: Source) -> set[str]:
    return {normalised_name(one) for one in source.corrections.columns.values() if isinstance(one, str)}


def _delimiters(source: Source) -> Sequence[str]:
    return "\t" if source.suffix in workbook.SUFFIXES else headers.DELIMITERS


def _first_lines(source: Source) -> list[list[str]]:
    if not source.first_lines:
        source.first_lines.extend([top_of(text) for text in sheet_texts(source, headers.WITHIN_LINES)])
    return source.first_lines


def sheet_texts(source: Source, most_rows: int = MOST_ROWS + headers.WITHIN_LINES + 1) -> Iterator[str]:
    if source.suffix in workbook.UNREAD_SUFFIXES:
        raise source.fault("this kind of spreadsheet is not read. Save it as .xlsx or CSV.")
    if source.suffix in _STRUCTURED:
        raise source.fault(
            f"it is {_STRUCTURED[source.suffix]} file, of a kind that is not read for this use. "
            "Give its values as a table, in CSV."
        )
    if cause := unread_format(source):
        raise source.fault(cause)
    if source.suffix in workbook.SUFFIXES:
        yield from workbook.sheets_as_text(source, most_rows)
    else:
        yield source.text()
