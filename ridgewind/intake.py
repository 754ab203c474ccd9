"""Finds out what a file could be used for, so that files can be given in any order."""

from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import numpy as np
import shapely

from ridgewind.errors import InputError
from ridgewind.files import require_file
from ridgewind.formats import columns, kml
from ridgewind.formats.positions import POSITION_COLUMNS
from ridgewind.formats.raster import RASTER_SUFFIXES, open_raster
from ridgewind.formats.shapes import SHAPE_SUFFIXES, is_wkt, read_shapes
from ridgewind.formats.table import named_quantities
from ridgewind.formats.text import read_text

#: Files that belong to another, and are read along with it.
SIDECAR_SUFFIXES = (
    ".shx",
    ".dbf",
    ".prj",
    ".cpg",
    ".qix",
    ".sbn",
    ".sbx",
    ".qmd",
    ".tfw",
    ".ovr",
    ".xml",
    ".hdr",
)
_FEWEST_SCAN_POINTS = 30


class Role(Enum):
    PROJECT = "Project"
    TERRAIN = "Terrain"
    BOUNDARY = "Boundary"
    EXCLUSION = "Exclusion"
    WIND = "Wind data"
    TURBINE = "Turbine type"
    LAYOUT = "Layout"
    NEIGHBOUR = "Neighbouring farm"


@dataclass(frozen=True)
class Intake:
    path: Path
    roles: tuple[Role, ...]  # the likeliest first
    covers_no_land: bool = False  # as an exclusion, it needs a buffer


def look_at(path: Path) -> Intake:
    require_file(path)
    suffix = path.suffix.lower()
    if suffix == ".toml":
        return Intake(path, (Role.PROJECT,))
    if suffix in RASTER_SUFFIXES:
        open_raster(path)
        return Intake(path, (Role.TERRAIN,))
    if suffix == ".srw":
        return Intake(path, (Role.WIND,))
    if suffix in SHAPE_SUFFIXES and (suffix not in (".csv", ".txt") or is_wkt(read_text(path, []))):
        return _shapes(path)
    return _table(path)


def _shapes(path: Path) -> Intake:
    parts = read_shapes(path, []).parts
    if any(isinstance(part, shapely.Polygon) for part in parts):
        is_scan = _has_heights(path) and not all(isinstance(part, shapely.Polygon) for part in parts)
        return Intake(path, (Role.BOUNDARY, Role.EXCLUSION, *[Role.TERRAIN] * is_scan))
    if _has_heights(path):
        return Intake(path, (Role.TERRAIN,))
    encloses = any(len(part.coords) > 2 for part in parts)
    # A path without heights that is offered as terrain earns the advice on how to add them.
    others = [Role.BOUNDARY, *[Role.TERRAIN] * (path.suffix.lower() in kml.SUFFIXES)] if encloses else []
    return Intake(path, (*others, Role.EXCLUSION), covers_no_land=True)


def _has_heights(path: Path) -> bool:
    if path.suffix.lower() not in kml.SUFFIXES:
        return False
    heights = kml.read_vertices(path, [])[:, 2]
    heights = heights[np.isfinite(heights) & (heights != 0)]
    return len(heights) >= _FEWEST_SCAN_POINTS and len(np.unique(heights)) > 5


def _table(path: Path) -> Intake:
    c = columns
    wind = named_quantities(path, (c.DIRECTION, c.SPEED, c.WEIBULL_A, c.WEIBULL_K, c.POWER, c.CT))
    if c.DIRECTION in wind:
        return Intake(path, (Role.WIND,))
    if {c.SPEED, c.POWER} <= wind:
        return Intake(path, (Role.TURBINE,))
    named = named_quantities(path, (*POSITION_COLUMNS, c.ELEVATION, c.HUB_HEIGHT, c.TYPE, c.ID))
    if not ({c.X, c.Y} <= named or {c.LONGITUDE, c.LATITUDE} <= named):
        raise InputError(
            f"{path} is not recognised. Give a DEM, a KML file, a vector file, or a table whose headings "
            "name "
            "positions and elevations, wind directions and speeds, or speeds and powers."
        )
    farms = Role.LAYOUT, Role.NEIGHBOUR
    if c.HUB_HEIGHT in named:
        return Intake(path, farms)
    if c.ELEVATION in named:
        # "Height" beside an id may be the ground's or the hub's.
        return Intake(path, (Role.TERRAIN, *farms) if c.ID in named else (Role.TERRAIN,))
    return Intake(path, (*farms, Role.BOUNDARY, Role.EXCLUSION), covers_no_land=True)
