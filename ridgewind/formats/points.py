"""Reads point sets: scans of the ground, and points at which to report the flow."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from ridgewind.errors import InputError
from ridgewind.formats import kml
from ridgewind.formats.columns import ELEVATION, HEIGHT
from ridgewind.formats.positions import POSITION_COLUMNS, Positions, read_positions
from ridgewind.formats.raster import HIGHEST_GROUND_M, LOWEST_GROUND_M
from ridgewind.formats.table import read_table
from terrain.geodesy import WGS84

SCAN_SUFFIXES = (*kml.SUFFIXES, ".csv", ".tsv", ".txt", ".xyz", ".dat")


@dataclass(frozen=True, eq=False)
class Scan:
    positions: Positions
    elevation_m: Floats


def read_scan(path: Path, metres_per_unit: float | None, warnings: list[str]) -> Scan:
    """``metres_per_unit`` applies to heights whose unit the file leaves open."""
    if path.suffix.lower() in kml.SUFFIXES:
        longitude, latitude, elevation = kml.read_vertices(path, warnings).T
        positions = Positions(path, longitude, latitude, WGS84)
        elevation = elevation * (metres_per_unit or 1)
    else:
        table = read_table(
            path,
            (*POSITION_COLUMNS, ELEVATION),
            '"latitude", "longitude" and "elevation_m", or "x", "y" and "z_m"',
            warnings,
        )
        positions, column = read_positions(table), table.column(ELEVATION)
        positions = positions.also_lonlat or positions
        elevation = table.numbers(column, gaps=True)
        if not column.match.unit:
            elevation = elevation * (metres_per_unit or 1)
            if metres_per_unit is None:
                warnings.append(
                    f'{path.name} states no unit for "{column.heading}"; metres are assumed. If they are '
                    'feet, set site.elevation_unit = "ft".'
                )
    usable = _usable(elevation, path, warnings)
    return Scan(replace(positions, x=positions.x[usable], y=positions.y[usable]), elevation[usable])


def _usable(elevation_m: Floats, path: Path, warnings: list[str]) -> np.ndarray:
    usable = (elevation_m >= LOWEST_GROUND_M) & (elevation_m <= HIGHEST_GROUND_M)
    raised = elevation_m[usable & (elevation_m != 0)]
    if len(raised) and raised.min() > max(20.0, 0.2 * np.ptp(raised)):
        usable &= elevation_m != 0  # placemarks that were never given a height
    if usable.sum() < 3 or np.ptp(elevation_m[usable]) == 0:
        found = (
            f"every height is {elevation_m[usable][0]:g} m"
            if usable.sum() > 2
            else "it has under three heights"
        )
        raise InputError(
            f"{path} does not describe the ground: {found}. Google Earth saves paths without elevations; "
            "add them "
            "with a tool such as GPS Visualizer, or use a DEM as the terrain and this file as the boundary."
        )
    if not usable.all():
        warnings.append(
            f"{path.name}: {np.sum(~usable)} of {len(usable)} points have no usable height and are left out."
        )
    return usable


def read_probes(path: Path, warnings: list[str]) -> tuple[Positions, Floats]:
    """Positions, and heights above the ground."""
    table = read_table(path, (*POSITION_COLUMNS, HEIGHT), '"x", "y" and "height_m"', warnings)
    height = table.numbers(HEIGHT)
    table.refuse(
        (height <= 0) | (height > 600), "the height must be above 0 and at most 600 m above the ground."
    )
    return read_positions(table), height
