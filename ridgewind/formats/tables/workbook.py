"""Reads the sheets of an Excel workbook as tab-separated text."""

import csv
import io
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ridgewind.base.errors import InputError, suggestion
from ridgewind.base.silence import silenced
from ridgewind.formats.common import archive
from ridgewind.formats.common.source import Source

SUFFIXES = (".xlsx", ".xlsm")
UNREAD_SUFFIXES = (".xls", ".ods")
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 500  # Excel's own limit, and far more than a logger has


def sheets_as_text(source: Source, most_rows: int) -> Iterator[str]:
    """Each sheet, or the one that the user chose. A formula gives the value that Excel last saved."""
    import openpyxl  # slow to import, and seldom needed

    with archive.opened(source.path):
        pass
    try:
        with source.path.open("rb") as file:
            with silenced():  # of styles, which do not matter here
                book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets, chosen = {sheet.title: sheet for sheet in book.worksheets}, source.corrections.sheet
            source.preview.sheets = list(sheets)
            if chosen and chosen not in sheets:
                raise source.fault(f'it has no sheet "{chosen}". {suggestion(chosen, sheets)}')
            for sheet in [sheets[chosen]] if chosen else sheets.values():
                yield _text(sheet, min(most_rows, _MOST_ROWS))
    except InputError:
        raise
    except Exception as error:  # openpyxl and its XML parsers raise many kinds
        raise source.fault(
            "it cannot be read as a workbook. Save it again from Excel, as .xlsx or CSV."
        ) from error


def _text(sheet: Any, most_rows: int) -> str:
    sheet.reset_dimensions()  # some programs write wrong ones
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    with silenced():
        for row in islice(sheet.iter_rows(), most_rows):
            writer.writerow(map(_cell, row[:_MOST_COLUMNS]))
    return text.getvalue()


def _cell(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and "%" in (cell.number_format or ""):
        return f"{100 * value:.12f}%"
    # Three decimals could be taken for grouped thousands.
    is_unclear = isinstance(value, float) and len(repr(value).partition(".")[2]) == 3
    return (
        ""
        if value is None
        else f"{value}0"
        if is_unclear and "e" not in repr(value)
        else " ".join(str(value).split())
    )
