"""Coordinates in a table, as x and y or as longitude and latitude."""

import re
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
from pyproj import CRS

from engine.arrays import Bools, Floats
from ridgewind.base import datum_shift
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.common import angles
from ridgewind.formats.common.phrases import phrase_of
from ridgewind.formats.common.quantities import (
    ELEVATION,
    HUB_HEIGHT,
    ID,
    LATITUDE,
    LONGITUDE,
    QUANTITIES,
    TYPE,
    Quantity,
    X,
    Y,
)
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.table import Table
from terrain.frame import LocalFrame
from terrain.geodesy import WGS84, metres_per_unit

POSITION_COLUMNS = (X, Y, LONGITUDE, LATITUDE)
#: All that a table of places may be known by.
PLACE_COLUMNS = (*POSITION_COLUMNS, ELEVATION, HUB_HEIGHT, TYPE, ID)
POSITION_NAMES = '"x" and "y", or "longitude" and "latitude"'
_POSITION_TOLERANCE_M, _OTHER_CRS_M = 5.0, 20_000.0
_MAX_COORDINATE, _SITE_RADIUS_M = 1e9, 50_000.0
_RADIANS = 'units = { longitude = "rad", latitude = "rad" }'
CRS_CURE = 'Set site.crs to the system of those coordinates, such as "EPSG:26911".'


@dataclass(frozen=True, eq=False)
class Positions:
    """``crs`` is None where the file states none: the project's then holds."""

    path: Path
    x: Floats
    y: Floats
    crs: CRS | None
    metres_per_unit: float | None = None  # if the headings state a unit of length
    also_lonlat: "Positions | None" = None
    setting: str = ""  # the project's key that names the file

    def only(self, rows: Bools) -> "Positions":
        also = self.also_lonlat and self.also_lonlat.only(rows)
        return replace(self, x=self.x[rows], y=self.y[rows], also_lonlat=also)

    def to_local(self, frame: LocalFrame, warnings: list[Notice]) -> tuple[Floats, Floats]:
        if frame.crs is None and self.crs is not None and self.crs.is_geographic:
            raise InputError(
                f"{self.path} is in longitude and latitude, but the site has no geography. {CRS_CURE}"
            )
        warnings += datum_shift.of_file(frame, self.crs, self.path.name, self.setting)
        scale = 1.0
        if self.metres_per_unit and not (frame.crs and frame.crs.is_geographic):
            scale = self.metres_per_unit / (metres_per_unit(frame.crs) if frame.crs else 1)
            scale = 1.0 if abs(scale - 1) < 1e-5 else scale  # "ft" stands for either kind of foot
        x, y = frame.to_local(self.x * scale, self.y * scale, self.crs)
        if self.also_lonlat and frame.crs:
            true_x, true_y = self.also_lonlat.to_local(frame, warnings)
            apart = np.nan_to_num(np.hypot(x - true_x, y - true_y), nan=np.inf)
            if np.all(apart > _OTHER_CRS_M):
                warnings.append(
                    Notice(
                        Code.COORDINATES_DISAGREE,
                        f"{self.path.name}: x and y are nowhere near longitude and latitude in any row, "
                        "so the degrees are used.",
                        self.setting,
                    )
                )
                return true_x, true_y
            if np.any(apart > _POSITION_TOLERANCE_M):
                row = int(np.argmax(apart))
                warnings.append(
                    Notice(
                        Code.COORDINATES_DISAGREE,
                        f"{self.path.name}: x and y are used, "
                        f"though row {row + 1} has its longitude and latitude {apart[row]:,.0f} m away.",
                        self.setting,
                    )
                )
        if not np.any(np.hypot(x, y) < _SITE_RADIUS_M):
            swapped = frame.to_local(self.y * scale, self.x * scale, self.crs)
            if np.all(np.hypot(*swapped) < _SITE_RADIUS_M) and not np.any(
                np.hypot(x, y) < 4 * _SITE_RADIUS_M
            ):
                warnings.append(
                    Notice(
                        Code.COORDINATES_SWAPPED,
                        f"{self.path.name}: "
                        "it lies on the site only with its two coordinates swapped, so they are.",
                        self.setting,
                    )
                )
                return swapped
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            raise InputError(f"{self.path} has coordinates that are nowhere near the site. {CRS_CURE}")
        return x, y


def read_positions(table: Table) -> Positions:
    source = table.source
    is_lonlat_chosen = bool(source.corrections.columns.get(LONGITUDE.key))
    if table.has(X, Y) and not is_lonlat_chosen:
        column = table.column(X)
        unit = table.unit_factor(column) if table.unit(column) else None
        x, y = table.numbers(column, scaled=False), table.numbers(Y, scaled=False)
        table.refuse(
            (np.abs(x) > _MAX_COORDINATE) | (np.abs(y) > _MAX_COORDINATE),
            "this is no place on Earth. Correct it, or delete the line.",
        )
        crs = source.crs(None)
        is_xy_chosen = bool(source.corrections.columns.get(X.key) or source.corrections.crs)
        return Positions(
            source.path,
            x,
            y,
            crs,
            metres_per_unit=unit if crs is None else None,
            also_lonlat=None if is_xy_chosen else _optional_lonlat(table),
            setting=source.setting,
        )
    if table.has(LONGITUDE, LATITUDE):
        return _lonlat(table)
    pair = (LONGITUDE, LATITUDE) if table.has(LONGITUDE) or table.has(LATITUDE) else (X, Y)
    raise table.lacking(
        f"it has no positions: {looks.headings_found(source.preview)}. Head two columns {POSITION_NAMES}.",
        *(quantity for quantity in pair if not table.has(quantity)),
    )


def guess_columns(source: Source, rows: list[list[str]], third: Quantity | None) -> dict[int, Quantity]:
    """Of a table without headings: perhaps an id, two coordinates, and perhaps a third number."""
    columns = [[cell.strip() for cell in cells] for cells in zip(*rows, strict=False)]
    sides = {
        angles.hemisphere(cells[0]): index
        for index, cells in reversed(list(enumerate(columns)))
        if _are_angles(cells)
    }
    numeric = [
        index
        for index, cells in enumerate(columns)
        if all(re.fullmatch(r"[+-]?[\d.,]+(e[+-]?\d+)?", cell.lower()) for cell in cells)
    ]
    has_counter = (
        len(numeric) > 2
        and columns[0] == [str(row + (columns[0][0] != "0")) for row in range(len(rows))]
        and (third is None or len(numeric) > 3)
    )
    numeric = numeric[has_counter:]
    north, east = (
        next((sides[letter] for letter in letters if letter in sides), None) for letters in ("NS", "EW")
    )
    given = {
        column - 1: QUANTITIES[key]
        for key, column in source.corrections.columns.items()
        if isinstance(column, int) and column
    }
    if len(places := {index: one for index, one in given.items() if one in POSITION_COLUMNS}) > 1:
        guessed = places
    elif north is not None and east is not None:
        guessed = {north: LATITUDE, east: LONGITUDE}
    elif len(numeric) < 2 or not _could_be_places(source, numeric[:2]):
        return {}
    else:
        guessed = dict(zip(numeric, _axes(source, columns[numeric[0]], columns[numeric[1]]), strict=False))
    rest = [index for index in numeric if index > max(guessed)]
    guessed |= {rest[0]: third} if third and rest else {}
    guessed |= {} if 0 in guessed else {0: ID}
    reading = ", ".join(f"{index + 1} as {quantity.key}" for index, quantity in sorted(guessed.items()))
    if not given:
        source.warn(
            Code.COLUMN_GUESSED, f"it has no headings, so its columns are read in this way: {reading}."
        )
    return guessed


def _could_be_places(source: Source, indices: list[int]) -> bool:
    """A record of readings starts with dates, or with a year and a month."""
    preview = source.preview
    first, second = (looks.values_of(preview)[index] for index in indices)
    is_calendar = np.all(
        (first >= 1900) & (first <= 2100) & (second >= 1) & (second <= 366) & (second % 1 == 0)
    )
    is_one_place = len(first) > 3 and not np.ptp(first) and not np.ptp(second)
    is_dated = any(index <= indices[1] for index in looks.dated_columns(preview))
    return not (
        is_one_place
        or (is_calendar and len(first) > 3)
        or (is_dated and not looks.likely_columns(preview, X))
    )


def _are_angles(cells: list[str]) -> bool:
    return all(angles.hemisphere(cell) and not re.fullmatch(r"[NSEW]\d+", cell.upper()) for cell in cells)


def _axes(source: Source, *cells: list[str]) -> tuple[Quantity, Quantity]:
    try:
        first, second = (
            np.array([cell.replace(",", ".") for cell in column], dtype=np.float64) for column in cells
        )
    except ValueError:
        return X, Y
    sizes = np.abs(first).max(), np.abs(second).max()
    if not max(sizes) < _MAX_COORDINATE:
        return X, Y
    are_whole = not np.any(first % 1) and not np.any(second % 1)
    if (
        source.corrections.crs
        or are_whole
        or max(sizes) > 360
        or min(sizes) > 90
        or max(np.ptp(first), np.ptp(second)) > 5
    ):
        return X, Y
    if sizes[1] > 90:
        return LATITUDE, LONGITUDE
    if sizes[0] > 90 or source.suffix == ".xyz":  # whose x comes first
        return LONGITUDE, LATITUDE
    raise source.question(
        "it has no headings, and either of its first two numbers could be the latitude.",
        "columns = { latitude = 1, longitude = 2 }",
        is_readable=True,
    )


def degrees_in(table: Table, quantity: Quantity, is_logger: bool = False) -> Floats:
    """East or north, though the heading may say "Longitude (°W)"."""
    column = table.column(quantity)
    phrase, values = phrase_of(column.meaning, is_sensor=False), table.numbers(column, is_logger=is_logger)
    words = set(chain(phrase.words, *phrase.notes))
    is_reversed = words & ({"w", "west"} if quantity is LONGITUDE else {"s", "south"})
    is_either = words & {"e", "east", "n", "north", "d", "m"}  # or it has minutes and seconds
    return -np.abs(values) if is_reversed and not is_either else values


def _lonlat(table: Table) -> Positions:
    source, longitude, latitude = table.source, degrees_in(table, LONGITUDE), degrees_in(table, LATITUDE)
    letter = angles.hemisphere(str(table.cells[table.column(LATITUDE).index][0]))
    is_beyond_the_pole = (
        (np.abs(latitude) > 90).all() and np.abs(latitude).max() <= 360 and np.abs(longitude).max() <= 90
    )
    if letter in ("E", "W") or is_beyond_the_pole:
        source.warn(
            Code.COORDINATES_SWAPPED,
            "its latitudes can only be longitudes, so the two columns are swapped back.",
        )
        longitude, latitude = latitude, longitude
    table.refuse(
        (np.abs(latitude) > 90) | (np.abs(longitude) > 360),
        'this is no latitude and longitude in degrees. Correct it; head projected coordinates "x" and "y".',
    )
    is_small = max(np.abs(latitude).max(), np.abs(longitude).max() / 2) <= np.pi / 2
    if (
        is_small
        and not table.unit(table.column(LATITUDE))
        and max(np.ptp(latitude), np.ptp(longitude)) < 0.01
    ):
        source.warn(
            Code.UNIT_SUSPECT,
            "its positions are read as degrees, and lie in the Atlantic.",
            correction=_RADIANS,
        )
    crs = source.crs(WGS84)
    return Positions(
        source.path, longitude, latitude, crs if crs and crs.is_geographic else WGS84, setting=source.setting
    )


def _optional_lonlat(table: Table) -> Positions | None:
    try:
        return _lonlat(table) if table.has(LONGITUDE, LATITUDE) else None
    except InputError:  # unreadable, and not needed
        return None
