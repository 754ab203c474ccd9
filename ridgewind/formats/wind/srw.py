"""Reads the wind resource files of NREL's System Advisor Model."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ridgewind.formats.common.quantities import DIRECTION, SPEED
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of
from ridgewind.formats.tables.header import Header, columns_of, split
from ridgewind.formats.tables.reader import corrected_columns, read_rows
from ridgewind.formats.wind.data import Origin, WindData, WindReader, WindRequest
from ridgewind.formats.wind.table import wind_of_table


def _read(source: Source, request: WindRequest) -> WindData:
    """Two lines of description, then a line each of names, units and heights, then the readings."""
    text = source.text()
    top = [(index, line) for index, line in enumerate(islice(lines_of(text), 40)) if line.strip(" \t,;")]
    for place, (_, line) in enumerate(top[:-3]):
        delimiter = max(",;\t", key=line.count)
        names, units, heights = (split(line, delimiter) for _, line in top[place : place + 3])
        if len({column.quantity for column in columns_of(names, (SPEED, DIRECTION))}) < 2:
            continue
        headings = [
            f"{name} at {height.strip().replace(',', '.')} m ({unit})" if name.strip() else ""
            for name, unit, height in zip(names, units, heights, strict=False)
        ]
        header = Header(delimiter, headings, top[place + 2][0] + 1, headings)
        columns = corrected_columns(source, header, (SPEED, DIRECTION))
        if columns and all(column.match.sensor_height_m for column in columns):
            return replace(
                wind_of_table(read_rows(source, text, header, columns), request.height_m),
                origin=_origin(top[0][1], delimiter),
            )
    raise source.fault(
        "it is not a SAM wind file. "
        "Lines 3 to 5 must give each column's name (Speed, Direction), unit and height, "
        "and the readings must follow."
    )


def _origin(line: str, delimiter: str) -> Origin | None:
    """The first line has an id, a town, a state, a country and a year, and then the place."""
    with suppress(ValueError):
        latitude, longitude = map(float, split(line, delimiter)[5:7])
        return Origin.at(latitude, longitude, is_modelled=True)
    return None


SRW = WindReader(label="SAM wind resource", suffixes=(".srw",), read=_read)
