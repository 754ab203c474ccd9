"""Reads EnergyPlus weather files."""

from contextlib import suppress
from dataclasses import replace

from ridgewind.formats.common.quantities import DAY, DIRECTION, MONTH, SPEED, YEAR
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.header import Header, split
from ridgewind.formats.tables.reader import corrected_columns, read_rows, top_of
from ridgewind.formats.wind.data import Origin, WindData, WindReader, WindRequest
from ridgewind.formats.wind.dialects.services import speaks_of_a_model
from ridgewind.formats.wind.record.parts import CLOCK
from ridgewind.formats.wind.table import wind_of_table

# By their place in a row. The format's wind is that at 10 m.
_FIELDS = {
    0: "year",
    1: "month",
    2: "day",
    3: "hour",
    20: "wind direction (deg)",
    21: "wind speed at 10 m (m/s)",
}
_WIDTH = 35


def _recognise(source: Source) -> Evidence | None:
    head = source.head().upper()
    is_epw = head.lstrip(b'\xef\xbb\xbf\xff\xfe"').startswith(b"LOCATION") and b"DESIGN CONDITIONS" in head
    return Evidence(Confidence.CERTAIN, "it starts with a location and design conditions") if is_epw else None


def _read(source: Source, request: WindRequest) -> WindData:
    """Lines of description, the last of them "DATA PERIODS", and then a row for each hour."""
    text = source.text()
    top = top_of(text)[:40]
    last = next((index for index, line in enumerate(top) if "DATA PERIODS" in line[:20].upper()), None)
    if last is None:
        raise source.fault(
            'it is not an EPW file, whose rows follow a line "DATA PERIODS". Download it again.'
        )
    delimiter = max(",;\t", key=top[last].count)
    width = max([_WIDTH, *(len(split(line, delimiter)) for line in top[last + 1 :])])
    headings = [_FIELDS.get(index, f"field {index + 1}") for index in range(width)]
    header = Header(delimiter, headings, last + 1, headings)
    table = read_rows(
        source, text, header, corrected_columns(source, header, (SPEED, DIRECTION, YEAR, MONTH, DAY, CLOCK))
    )
    data = wind_of_table(table, request.height_m)
    with suppress(ValueError):
        latitude, longitude = map(float, split(top[0], delimiter)[6:8])
        return replace(data, origin=Origin.at(latitude, longitude, speaks_of_a_model(top[0])))
    return data


EPW = WindReader(label="EnergyPlus weather", suffixes=(".epw",), recognise=_recognise, read=_read)
