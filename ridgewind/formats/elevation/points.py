"""Reads point sets: scans of the ground, and points at which to report the flow."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, OpenQuestionError
from ridgewind.formats.common.advice import advised
from ridgewind.formats.common.quantities import DIRECTION, ELEVATION, HEIGHT, ID, SPEED, X
from ridgewind.formats.common.readers import Confidence, Evidence, Readers
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.fill_values import refuse_if_too_high
from ridgewind.formats.elevation.point_formats import POINT_FORMATS
from ridgewind.formats.elevation.scan import PointReader, Scan, scan_of_features, table_heights
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.positions import (
    PLACE_COLUMNS,
    POSITION_COLUMNS,
    Positions,
    guess_columns,
    read_positions,
)
from ridgewind.formats.tables.reader import TABLE_SUFFIXES, named_columns, read_table, sample
from ridgewind.formats.vector.features import VectorReader
from ridgewind.formats.vector.reader import VECTOR_READERS, read_features

_MOST_UNNAMED_COLUMNS = 5
HOW_TO_ADD_HEIGHTS = (
    "Google Earth saves paths without elevations. Add them with a tool such as GPS Visualizer; "
    "or take them from a DEM, by making that the terrain and this file the boundary."
)


def read_points(source: Source, metres_per_unit: float | None = None) -> Scan:
    """Every row or vertex. ``metres_per_unit`` applies to heights whose unit the file leaves open."""
    reader = POINT_READERS.choose(source, VECTOR_READERS)
    if isinstance(reader, VectorReader):
        return scan_of_features(source, read_features(source, reader, "contours"), metres_per_unit)
    return advised(source, lambda source: reader.read(source, metres_per_unit))


def is_from_google_earth(source: Source) -> bool:
    """Or may be: a table is often made from its paths."""
    reader = POINT_READERS.choose(source, VECTOR_READERS)
    return reader.drops_heights if isinstance(reader, VectorReader) else reader is _TABLE


def read_scan(source: Source, metres_per_unit: float | None) -> Scan:
    """Only the points that have a height."""
    scan = read_points(source, metres_per_unit)
    if scan.height_problem:
        advice = (
            HOW_TO_ADD_HEIGHTS if is_from_google_earth(source) else "Use a DEM, or points that have heights."
        )
        raise InputError(f"{source.path} does not describe the ground: {scan.height_problem}. {advice}")
    usable, positions = np.isfinite(scan.elevation_m), scan.positions
    if not usable.all():
        source.warn(
            Code.TERRAIN_VOIDS,
            f"{np.sum(~usable)} of {len(usable)} points have no usable height and are left out.",
        )
    return replace(
        scan,
        positions=replace(positions, x=positions.x[usable], y=positions.y[usable]),
        elevation_m=scan.elevation_m[usable],
    )


class Probes(NamedTuple):
    """Points at which to report the flow."""

    positions: Positions
    height_m: Floats  # above the ground


def read_probes(source: Source) -> Probes:
    return advised(source, _read_probes)


def _read_probes(source: Source) -> Probes:
    table = read_table(source, (*POSITION_COLUMNS, HEIGHT), '"x", "y" and "height_m"')
    height = table.numbers(HEIGHT)
    table.refuse(
        (height <= 0) | (height > 600), "the height must be above 0 and at most 600 m above the ground."
    )
    return Probes(read_positions(table), height)


def _recognise_table(source: Source) -> Evidence | None:
    if source.corrections.columns.keys() & {quantity.key for quantity in POSITION_COLUMNS}:
        return Evidence(Confidence.POSSIBLE, "its corrections name coordinates")
    source = source.probe()
    places = [one.index for one in named_columns(source, PLACE_COLUMNS) if one.quantity in POSITION_COLUMNS]
    if places and looks.are_places(source.preview, places):
        return Evidence(Confidence.POSSIBLE, "its headings name coordinates")
    if sample(source) and not any(source.preview.headings) and _are_unnamed_points(source):
        return Evidence(Confidence.GUESS, "it has no headings, and its numbers could be coordinates")
    return None


def _are_unnamed_points(source: Source) -> bool:
    try:
        guessed = guess_columns(source, source.preview.rows[:50], ELEVATION)
    except OpenQuestionError:  # only their order is in doubt
        return True
    if X not in guessed.values() or source.suffix == ".xyz" or looks.likely_columns(source.preview, X):
        return bool(guessed)
    # Small numbers could be metres from a corner of the site, or anything else.
    is_windy = all(looks.likely_columns(source.preview, quantity) for quantity in (SPEED, DIRECTION))
    return len(source.preview.headings) <= _MOST_UNNAMED_COLUMNS and not (
        is_windy or looks.is_frequency_matrix(source.preview)
    )


def _read_table(source: Source, metres_per_unit: float | None) -> Scan:
    names = '"latitude", "longitude" and "elevation_m", or "x", "y" and "z_m"'
    table = read_table(
        source, (*POSITION_COLUMNS, ELEVATION, ID), names, partial(guess_columns, third=ELEVATION)
    )
    positions = read_positions(table)
    elevation_m = (
        table_heights(table, metres_per_unit) if table.has(ELEVATION) else np.full(len(table), np.nan)
    )
    refuse_if_too_high(elevation_m, source)
    return Scan.of(positions.also_lonlat or positions, elevation_m)


_TABLE = PointReader(
    label="Table of points", suffixes=TABLE_SUFFIXES, recognise=_recognise_table, read=_read_table
)
POINT_READERS = Readers(POINT_FORMATS, fallback=_TABLE)
