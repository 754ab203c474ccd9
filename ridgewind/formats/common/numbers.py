"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from engine.arrays import Floats

#: Beyond this nothing is a measurement, and sums would overflow. Fill values such as 3.4e38 are within it.
LARGEST = 1e40
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－", "0123456789.-")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_DECIMAL = re.compile(r" *-?\d+\.?\d* *", re.ASCII)
_UNIT = re.compile(r"(?<=\d) ?(m/s|m|[kM]?W) *$")
_ROWS_FOR_MARKS = 100
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?") for mark, other in (",.", ".,")
}
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")


class AmbiguousNumberError(ValueError):
    """Such as 1,234 where nothing shows whether the comma is a decimal mark."""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be using for decimals."""
    marks: set[str] = set()
    for cell in cells:
        readings = (
            _readings(_normalised(cell).removesuffix("%").strip()) if "," in cell or "." in cell else {}
        )
        if len(readings) == 1:
            marks.update(readings)
    return marks


def parse(cell: str, marks: set[str]) -> float:
    """A cell's value, or NaN if it is marked as missing. Raises ValueError otherwise."""
    text = _normalised(cell)
    if text in _MISSING:
        return math.nan
    if text.endswith("%"):
        return parse(text[:-1], marks) / 100
    readings = _readings(text)
    values = set(readings.values())
    if not values or max(map(abs, values)) > LARGEST:
        raise ValueError(cell)
    if len(values) == 1:
        return values.pop()
    if len(marks) == 1:
        return readings[next(iter(marks))]
    if not marks and "." in text:
        return readings["."]
    raise AmbiguousNumberError(cell)


def columns_of(rows: Sequence[Sequence[str]], decimal: str | None = None) -> Floats:
    """[column, row], with NaN for whatever is no number. For a look at a table, not for reading it."""
    marks = {decimal} if decimal else decimal_marks({cell for row in rows[:_ROWS_FOR_MARKS] for cell in row})
    marks = marks if len(marks) == 1 else {"."}
    values = np.full((max(map(len, rows), default=0), len(rows)), math.nan)
    for place, row in enumerate(rows):
        for column, cell in enumerate(row):
            is_plain = "." in marks and len(cell) < 30 and _DECIMAL.fullmatch(cell)
            try:
                values[column, place] = float(cell) if is_plain else parse(_UNIT.sub("", cell), marks)
            except ValueError:
                continue
    return values


def _normalised(cell: str) -> str:
    text = cell.translate(_FULL_WIDTH).strip().lower().replace("−", "-").removeprefix("'")
    return re.sub(r"[\s'’]", "", text) if _SPACED.fullmatch(text) else text


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark with which the text is a number."""
    readings = {}
    for decimal, group in (".,", ",."):
        if group in text and not _GROUPED[group].fullmatch(text):
            continue
        plain = text.replace(group, "").replace(decimal, ".")
        if _PLAIN.fullmatch(plain):
            readings[decimal] = float(plain)
    return readings
