"""Reads NOAA's Integrated Surface Database: in full, as CSV or in fixed columns, and ISD-Lite."""

import re
from dataclasses import replace

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.formats.common.quantities import (
    DAY,
    DIRECTION,
    LATITUDE,
    LONGITUDE,
    MONTH,
    SPEED,
    TIME,
    YEAR,
    Match,
    Quantity,
)
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of
from ridgewind.formats.tables.header import Header
from ridgewind.formats.tables.reader import corrected_columns, locate, read_rows
from ridgewind.formats.tables.table import TEXT, Column
from ridgewind.formats.wind.data import WindData, WindReader, WindRequest
from ridgewind.formats.wind.dialects.services import Service
from ridgewind.formats.wind.record.origin import origin_of
from ridgewind.formats.wind.record.parts import CLOCK, STATION
from ridgewind.formats.wind.table import wind_of_table

_WND = Quantity("wnd", "WND", "wnd", is_text=True)
# The direction, its quality, the kind of reading, the speed in tenths, and its quality.
_READING = re.compile(r"(\d{3}),(\w),(\w),(\d{4}),(\w)")
_FIXED = re.compile(r"\d{4}(\w{11})(\d{12}).([+-]\d{5})([+-]\d{6}).{19}(\d{3})(\w)(\w)(\d{4})(\w)", re.ASCII)
_COLUMNS = _WND, TIME, STATION, LATITUDE, LONGITUDE
_NOT_SOUND = set("2367")  # suspect, or erroneous
_LITE_ROW = rb"\d{4} \d\d \d\d \d\d(?:[ \d-]{5}\d){8}\r?\n"
_LITE_HEADINGS = [
    *("year", "month", "day", "hour", "temperature", "dew point", "pressure", "wind direction (deg)"),
    *("wind speed (0.1 m/s)", "sky", "rain in 1 h", "rain in 6 h"),
]


def _recognise(source: Source) -> Evidence | None:
    names = set(re.findall(rb"\w+", source.head().upper()))
    if {b"STATION", b"DATE", b"WND"} <= names and re.search(_READING.pattern.encode(), source.head(20_000)):
        return Evidence(Confidence.CERTAIN, 'it has the headings "STATION", "DATE" and "WND"')
    return None


def _read(source: Source, request: WindRequest) -> WindData:
    return _wind(source, *locate(source, _COLUMNS, '"STATION", "DATE" and "WND"'), request)


def _recognise_fixed(source: Source) -> Evidence | None:
    if _FIXED.match(source.head(200).decode("latin-1")):
        return Evidence(Confidence.CERTAIN, "its lines start with a station, a time, a place and a wind")
    return None


def _read_fixed(source: Source, request: WindRequest) -> WindData:
    def as_csv(number: int, line: str) -> str:
        if not (found := _FIXED.match(line)):
            if line.strip():
                raise source.fault(f"line {number} is not a whole record. Download the file again.")
            return ""
        station, time, north, east, *wind = found.groups()
        return f"{station};{time};{int(north) / 1000};{int(east) / 1000};{','.join(wind)}"

    text = "\n".join(as_csv(number, line) for number, line in enumerate(lines_of(source.text()), start=1))
    headings = ["STATION", "DATE", "LATITUDE", "LONGITUDE", "WND"]
    return _wind(source, text, Header(";", headings, 0, headings), request)


def _wind(source: Source, text: str, header: Header, request: WindRequest) -> WindData:
    table = read_rows(source, text, header, corrected_columns(source, header, _COLUMNS))
    own, directions, speeds, flagged = table.column(_WND), [], [], 0
    for cell in table.cells[own.index].tolist():
        direction, first_quality, kind, speed, quality = (
            found.groups() if (found := _READING.fullmatch(cell)) else [""] * 5
        )
        is_sound = _NOT_SOUND.isdisjoint(first_quality + quality)
        flagged += not is_sound
        directions.append(direction)
        speeds.append("0" if kind == "C" else speed if is_sound else "")
    if flagged:
        source.warn(
            Code.READINGS_FLAGGED, f"{flagged:,} readings are marked as suspect or wrong, and count as gaps."
        )
    # Both come from one cell, so the direction is given a column beyond the last.
    beyond = len(header.headings)
    columns = [
        *(column for column in table.columns if column is not own),
        Column(own.index, own.heading, SPEED, Match(0, "01ms")),
        Column(beyond, own.heading, DIRECTION, Match(0, "deg")),
    ]
    cells = table.cells | {own.index: np.array(speeds, dtype=TEXT), beyond: np.array(directions, dtype=TEXT)}
    table = replace(table, columns=columns, cells=cells)
    data = wind_of_table(table, request.height_m)
    source.preview.used[DIRECTION.key] = source.preview.used[DIRECTION.key]._replace(number=own.index + 1)
    return replace(data, origin=origin_of(table, [], Service())).in_utc()


def _recognise_lite(source: Source) -> Evidence | None:
    is_lite = re.match(b"(?:%s){2}" % _LITE_ROW, source.head()) is not None
    return Evidence(Confidence.CERTAIN, "its rows have ISD-Lite's twelve fixed columns") if is_lite else None


def _read_lite(source: Source, request: WindRequest) -> WindData:
    header = Header(" ", _LITE_HEADINGS, 0, _LITE_HEADINGS)
    columns = corrected_columns(source, header, (SPEED, DIRECTION, YEAR, MONTH, DAY, CLOCK))
    return wind_of_table(read_rows(source, source.text(), header, columns), request.height_m).in_utc()


ISD = WindReader(label="NOAA Integrated Surface Database", recognise=_recognise, read=_read)
ISD_FIXED = WindReader(label="NOAA ISD in fixed columns", recognise=_recognise_fixed, read=_read_fixed)
ISD_LITE = WindReader(label="NOAA ISD-Lite", recognise=_recognise_lite, read=_read_lite)
