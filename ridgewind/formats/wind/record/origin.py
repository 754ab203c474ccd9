"""Finds where a record was taken, and at what height, in its columns or the lines above them."""

import re
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ridgewind.base.errors import InputError
from ridgewind.formats.common import angles
from ridgewind.formats.common.quantities import FOOT_M, LATITUDE, LONGITUDE
from ridgewind.formats.tables.header import columns_of, split
from ridgewind.formats.tables.positions import degrees_in
from ridgewind.formats.tables.table import Table
from ridgewind.formats.wind.data import Origin
from ridgewind.formats.wind.dialects.services import Service, speaks_of_a_model
from ridgewind.formats.wind.record.parts import STATION
from ridgewind.formats.wind.record.sensors import quietly

_FIGURE = r"\d+(?:(?:\.|,(?=\d{3}))\d+)?"
_ANGLE = (
    rf"""(?:[NSEW] ?)?[+−-]?{_FIGURE}(?: ?[°º](?: ?{_FIGURE} ?['′](?: ?{_FIGURE} ?["″])?)?)?(?: ?[NSEW]\b)?"""
)
_AFTER_A_KEY = r"""\s*(?:[(\[][^)\]]{0,30}[)\]])?["\s:=,;]+"""
_LATITUDE, _LONGITUDE = (
    re.compile(rf"(?i:(?<![a-z])(?:{names})){_AFTER_A_KEY}({_ANGLE})")
    for names in ("latitude|latitud|lat", "longitude|longitud|long|lon")
)
_BARE_PAIR = re.compile(r"(\d+\.\d+ ?°? ?[NS])[\s,;/]+(\d+\.\d+ ?°? ?[EW])\b")
_HEIGHT = re.compile(
    r"(?:(?:measur\w+|sensor|anemometer)[ _-]?height|messhöhe)"
    r"""\s*(?:[(\[](m|ft)[)\]])?["\s:=,;]+(\d+(?:[.,]\d+)?) ?(m|ft|feet)?\b""",
    re.IGNORECASE,
)
_LONGEST_LINE = 1000


def origin_of(table: Table, title: list[str], service: Service) -> Origin | None:
    lines = [line[:_LONGEST_LINE] for line in title]
    text = "\n".join(lines)
    place = _in_columns(table) or _by_pattern(table, text, service) or _below_keys(lines) or _after_keys(text)
    is_modelled = service.is_modelled or speaks_of_a_model(text)
    return Origin.at(*place, is_modelled=is_modelled) if place else None


def height_in_title(title: list[str], service: Service) -> float | None:
    """Unless the title gives several."""
    text = "\n".join(line[:_LONGEST_LINE] for line in title)
    if service.height:
        heights = set(map(float, re.findall(service.height, text, re.IGNORECASE)))
    else:
        heights = {
            float(size.replace(",", ".")) * (FOOT_M if "f" in (before + after).lower() else 1)
            for before, size, after in _HEIGHT.findall(text)
        }
    return heights.pop() if len(heights) == 1 and 0 < min(heights) <= 500 else None


def _in_columns(table: Table) -> tuple[float, float] | None:
    """The middle of the rows, since a buoy drifts, and a receiver's fixes scatter."""
    with suppress(InputError):  # the wind does not depend on them
        if table.has(LATITUDE, LONGITUDE):
            north, east = (degrees_in(quietly(table), one, is_logger=True) for one in (LATITUDE, LONGITUDE))
            if (
                known := np.isfinite(north + east) & (np.abs(north) <= 90) & ((north != 0) | (east != 0))
            ).any():
                return float(np.median(north[known])), float(np.median(east[known]))
    return None


def _by_pattern(table: Table, text: str, service: Service) -> tuple[float, float] | None:
    station = str(table.cells[table.best(STATION)[0].index][0]) if table.has(STATION) else ""
    pattern = service.place.replace("{station}", re.escape(station))
    found = re.search(pattern, text, re.MULTILINE) if pattern else None
    return (float(found["latitude"]), float(found["longitude"])) if found else None


def _below_keys(lines: list[str]) -> tuple[float, float] | None:
    """A line of keys, and a line of their values."""
    for keys, values in pairwise(lines[:40]):
        delimiter = max(",;\t", key=keys.count)
        at = {one.quantity: one.index for one in columns_of(split(keys, delimiter), (LATITUDE, LONGITUDE))}
        with suppress(KeyError, IndexError, ValueError):
            cells = split(values, delimiter)
            return angles.degrees(cells[at[LATITUDE]]), angles.degrees(cells[at[LONGITUDE]])
    return None


def _after_keys(text: str) -> tuple[float, float] | None:
    north, east = _LATITUDE.search(text), _LONGITUDE.search(text)
    with suppress(ValueError):
        if north and east:
            return angles.degrees(north[1]), angles.degrees(east[1])
        if pair := _BARE_PAIR.search(text):
            return angles.degrees(pair[1]), angles.degrees(pair[2])
    return None
