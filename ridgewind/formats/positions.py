"""Coordinates in a table, as x and y or as longitude and latitude."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from engine.arrays import Floats
from ridgewind.errors import InputError
from ridgewind.formats.columns import LATITUDE, LONGITUDE, X, Y
from ridgewind.formats.table import Table
from terrain.frame import LocalFrame
from terrain.geodesy import WGS84, metres_per_unit

POSITION_COLUMNS = (X, Y, LONGITUDE, LATITUDE)
_SAME_PLACE_M, _OTHER_CRS_M = 5.0, 20_000.0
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

    def to_local(self, frame: LocalFrame, warnings: list[str]) -> tuple[Floats, Floats]:
        if frame.crs is None and self.crs is not None and self.crs.is_geographic:
            raise InputError(
                f"{self.path} is in longitude and latitude, but the site has no geography. {CRS_CURE}"
            )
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
                    f"{self.path.name}: x and y are nowhere near longitude and latitude in any row, so the "
                    "degrees are used."
                )
                return true_x, true_y
            if np.any(apart > _SAME_PLACE_M):
                row = int(np.argmax(apart))
                warnings.append(
                    f"{self.path.name}: x and y are used, though row {row + 1} has its longitude and "
                    f"latitude {apart[row]:,.0f} m away."
                )
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            raise InputError(f"{self.path} has coordinates that are nowhere near the site. {CRS_CURE}")
        return x, y


def read_positions(table: Table) -> Positions:
    if table.has(X, Y):
        column = table.column(X)
        unit = table.unit_factor(column) if column.match.unit else None
        x, y = table.numbers(column, scaled=False), table.numbers(Y, scaled=False)
        return Positions(table.path, x, y, None, unit, _lonlat_beside(table))
    if table.has(LONGITUDE, LATITUDE):
        return _lonlat(table)
    raise InputError(
        f'{table.path} has no positions. Head two columns "x" and "y", or "longitude" and "latitude".'
    )


def _lonlat(table: Table) -> Positions:
    longitude, latitude = table.numbers(LONGITUDE), table.numbers(LATITUDE)
    table.refuse(
        (np.abs(latitude) > 90) | (np.abs(longitude) > 360),
        "this is no latitude and longitude in degrees. Check that the columns are not swapped; "
        'head projected coordinates "x" and "y".',
    )
    return Positions(table.path, longitude, latitude, WGS84)


def _lonlat_beside(table: Table) -> Positions | None:
    try:
        return _lonlat(table)
    except InputError:  # absent or unreadable, and not needed
        return None
