"""Reads AKTerm, the Deutscher Wetterdienst's hourly series for dispersion studies."""

import re
from dataclasses import replace

import numpy as np

from ridgewind.formats.common.quantities import DAY, DIRECTION, MONTH, SPEED, YEAR
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.header import Header
from ridgewind.formats.tables.reader import corrected_columns, read_rows, top_of
from ridgewind.formats.tables.table import TEXT
from ridgewind.formats.wind.data import WindData, WindReader, WindRequest
from ridgewind.formats.wind.record.parts import CLOCK
from ridgewind.formats.wind.table import wind_of_table

_ROW = r"AK +\d+ +\d{4}( +-?\d+){8}"
_HEADINGS = [
    "AK",
    "station",
    "year",
    "month",
    "day",
    "hour",
    "minute",
    "QDD",
    "QFF",
    "direction (deg)",
    "speed (0.1 m/s)",
]
_QDD, _QFF, _DIRECTION, _SPEED = 7, 8, 9, 10


def _recognise(source: Source) -> Evidence | None:
    is_akterm = re.search(f"(?m)^{_ROW}", source.head().decode("latin-1")) is not None
    return (
        Evidence(Confidence.CERTAIN, 'its rows start with "AK", a station and a date') if is_akterm else None
    )


def _read(source: Source, request: WindRequest) -> WindData:
    """The codes QDD and QFF give each row's units: 0 is tens of degrees or knots, and 9 a gap."""
    text = source.text()
    top = top_of(text)
    first = next((index for index, line in enumerate(top) if re.match(_ROW, line)), None)
    if first is None:
        raise source.fault('it is not an AKTerm file, whose rows start with "AK". Download it again.')
    headings = _HEADINGS + [f"field {at + 1}" for at in range(len(_HEADINGS), len(top[first].split()))]
    header = Header(" ", headings, first, headings)
    columns = corrected_columns(source, header, (SPEED, DIRECTION, YEAR, MONTH, DAY, CLOCK))
    codes = [replace(columns[0], index=index) for index in (_QDD, _QFF)]
    table = read_rows(source, text, header, columns + codes)
    cells = dict(table.cells)
    for code, index, unit in ((_QDD, _DIRECTION, "0"), (_QFF, _SPEED, " knots")):
        if index in cells:
            stated = np.where(cells[code] == "0", cells[index] + unit, cells[index])
            cells[index] = np.where(cells[code] == "9", np.array("", dtype=TEXT), stated)
    return wind_of_table(replace(table, columns=columns, cells=cells), request.height_m)


AKTERM = WindReader(label="AKTerm", suffixes=(".akterm", ".akt"), recognise=_recognise, read=_read)
