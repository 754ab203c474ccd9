"""Writes a table that a spreadsheet opens, and in which text stays text."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import fields
from io import StringIO
from pathlib import Path

import numpy as np

from ridgewind.base.records import TurbineResult
from ridgewind.formats.tables.table import FORMULA_STARTS


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    content = StringIO()
    csv.writer(content).writerows(map(_cell, row) for row in rows)
    text = content.getvalue()
    # The byte-order mark makes Excel read names as UTF-8. Plain text needs none.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace"))


def write_layout(path: Path, turbines: Sequence[TurbineResult]) -> None:
    names = [field.name for field in fields(TurbineResult) if field.default != ()]  # no lists
    write_csv(path, [names, *([getattr(turbine, name) for name in names] for turbine in turbines)])


def _cell(value: object) -> object:
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return "'" + value
    if isinstance(value, float):
        return np.format_float_positional(value, precision=9, trim="-") if np.isfinite(value) else None
    return value
