"""Reads NREL's typical meteorological years of the second edition, which have fixed columns."""

import re
from dataclasses import replace

from ridgewind.formats.common import angles
from ridgewind.formats.common.quantities import DAY, DIRECTION, MONTH, SPEED, YEAR
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.header import Header
from ridgewind.formats.tables.reader import corrected_columns, read_rows
from ridgewind.formats.wind.data import Origin, WindData, WindReader, WindRequest
from ridgewind.formats.wind.record.parts import CLOCK
from ridgewind.formats.wind.table import wind_of_table

_PLACE = re.compile(r"([NS] +\d\d? +[0-5]?\d) +([EW] +\d{1,3} +[0-5]?\d) +-?\d+\s*$")
_FIELDS = {
    "year": slice(1, 3),
    "month": slice(3, 5),
    "day": slice(5, 7),
    "hour": slice(7, 9),
    "wind direction (deg)": slice(90, 93),
    "wind speed at 10 m (0.1 m/s)": slice(95, 98),
}
_WIDTH = 142


def _read(source: Source, request: WindRequest) -> WindData:
    """A line that names the station, and then one for each hour."""
    title, *lines = source.text().rstrip().split("\n")
    place = _PLACE.search(title[:200])
    if not place or not lines or any(len(line.rstrip()) != _WIDTH for line in lines):
        raise source.fault(
            f"it is not a TMY2 file, which has a station's line and then lines of {_WIDTH} characters. "
            "Download it again."
        )
    rows = "\n".join(";".join(line[part] for part in _FIELDS.values()) for line in lines)
    header = Header(";", list(_FIELDS), 1, list(_FIELDS))
    columns = corrected_columns(source, header, (SPEED, DIRECTION, YEAR, MONTH, DAY, CLOCK))
    data = wind_of_table(read_rows(source, f"\n{rows}", header, columns), request.height_m)
    return replace(data, origin=Origin.at(angles.degrees(place[1]), angles.degrees(place[2])))


TMY2 = WindReader(label="TMY2 weather", suffixes=(".tm2",), read=_read)
