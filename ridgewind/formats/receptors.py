"""Reads receptors from a table or a vector file: points, or the outlines of buildings."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.base.names import plain_name
from ridgewind.formats.common.advice import advised
from ridgewind.formats.common.headings import match
from ridgewind.formats.common.quantities import (
    DAY_NOISE_LIMIT,
    FLICKER_HOURS,
    FLICKER_MINUTES,
    ID,
    NAME,
    NOISE_LIMIT,
    RECEPTOR_HEIGHT,
)
from ridgewind.formats.common.readers import claim_on
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.positions import (
    POSITION_COLUMNS,
    POSITION_NAMES,
    Positions,
    guess_columns,
    read_positions,
)
from ridgewind.formats.tables.reader import named_quantities, read_table, table_of
from ridgewind.formats.tables.table import Table
from ridgewind.formats.vector.features import Features, VectorReader
from ridgewind.formats.vector.reader import VECTOR_READERS, read_features
from ridgewind.formats.vector.shapes import single_parts
from terrain.geodesy import metres_per_unit

#: A search keeps a table of every position's share at every receptor.
MOST_RECEPTORS = 2000

_LIMITS = NOISE_LIMIT, DAY_NOISE_LIMIT, FLICKER_HOURS, FLICKER_MINUTES
_ATTRIBUTES = NAME, ID, RECEPTOR_HEIGHT, *_LIMITS
# The most that each may be, as in the project file; whether it may be 0; and what it is.
_RANGES = {
    RECEPTOR_HEIGHT: (500, False, "a height above the ground, over 0 and up to 500 m"),
    NOISE_LIMIT: (140, False, "a limit over 0 and up to 140 dB(A)"),
    DAY_NOISE_LIMIT: (140, False, "a limit over 0 and up to 140 dB(A)"),
    FLICKER_HOURS: (8760, True, "from 0 to 8,760 hours a year"),
    FLICKER_MINUTES: (1440, True, "from 0 to 1,440 minutes a day"),
}
_HIGHEST_WINDOW_M, _WIDEST_BUILDING_M = 30.0, 300.0
_LIKE_A_LIMIT = re.compile(r"noise|flicker|shadow|limit|richtwert|(?<![a-z])dba?(?![a-z])", re.IGNORECASE)
_OF_AN_EXPORT = {"ground_m", "limits"}  # whose other columns are results
_LIKE_RECEPTORS = re.compile(
    r"receptor|receiver|dwelling|(?<![a-z])(farm)?houses?(?![a-z])|homes|residen|immission", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class ReceptorFile:
    positions: Positions
    names: list[str]  # empty where not given
    values: dict[str, Floats]  # by the key of [[receptors]] that they overrule; NaN where not given


def read_receptors(source: Source) -> ReceptorFile:
    claim = claim_on(source, VECTOR_READERS)
    return _from_features(source, claim.reader) if claim else advised(source, _from_table)


def is_named_as_receptors(source: Source) -> bool:
    return _LIKE_RECEPTORS.search(source.path.name) is not None


def has_limits(source: Source) -> bool:
    with suppress(InputError):
        if claim := claim_on(source, VECTOR_READERS):
            headings = read_features(source.probe(), claim.reader, "turbines").fields
            return any(match(heading, limit) for heading in headings for limit in _LIMITS)
        return bool(named_quantities(source, (*POSITION_COLUMNS, *_LIMITS)).intersection(_LIMITS))
    return False


def _from_table(source: Source) -> ReceptorFile:
    table = read_table(
        source, (*POSITION_COLUMNS, *_ATTRIBUTES), POSITION_NAMES, partial(guess_columns, third=None)
    )
    if not any(source.preview.headings) and table.unused_headings:
        source.warn(
            Code.COLUMN_UNUSED,
            f"these are not used: {', '.join(table.unused_headings)}.",
            correction="columns, giving the number for any of name, height and the limits",
        )
    return _receptors(read_positions(table), table, np.zeros(len(table), dtype=np.bool_))


def _from_features(source: Source, reader: VectorReader) -> ReceptorFile:
    features = read_features(source, reader, "receptors")
    rows, shapes = zip(*_dwellings(source, features), strict=True)
    fields = {name: [values[row] for row in rows] for name, values in features.fields.items()}
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    positions = Positions(source.path, x, y, features.crs, setting=source.setting)
    is_outline = np.array([isinstance(shape, shapely.Polygon) for shape in shapes])
    return _receptors(positions, table_of(source, fields, len(rows), _ATTRIBUTES), is_outline)


def _dwellings(source: Source, features: Features) -> list[tuple[int, BaseGeometry]]:
    """The points and the buildings, each with its feature's row."""
    unit_m = metres_per_unit(features.crs) if features.crs else 1.0
    parts = [(row, part) for row, shape in enumerate(features.geometries) for part in single_parts(shape)]
    has_points = any(isinstance(part, shapely.Point) for _, part in parts)
    kept, reach_m = [], 0.0
    for row, part in parts:
        if isinstance(part, shapely.Polygon):
            offsets = (shapely.get_coordinates(part) - shapely.get_coordinates(part.centroid)) * unit_m
            if features.crs and features.crs.is_geographic:
                offsets[:, 0] *= np.cos(np.radians(part.centroid.y))
            if (width_m := np.ptp(offsets, axis=0).max()) <= _WIDEST_BUILDING_M:
                kept.append((row, part))
                reach_m = max(reach_m, np.hypot(*offsets.T).max())
            elif not has_points:
                raise source.fault(
                    f"its feature {row + 1} is {width_m:,.0f} m across, which is no building. "
                    "Give a point for each dwelling, or make the area an exclusion with a buffer."
                )
        elif isinstance(part, shapely.Point):
            kept.append((row, part))
    if not kept:
        raise source.fault("it holds only lines. Give a point or an outline for each dwelling.")
    if len(kept) < len(parts):
        source.warn(
            Code.CONTENT_SKIPPED,
            f"lines, and areas over {_WIDEST_BUILDING_M:g} m across, are no receptors: "
            f"{len(parts) - len(kept):,} are left out.",
        )
    if reach_m:
        source.warn(
            Code.SHAPE_INFERRED,
            f"each outline is a receptor at its centre, up to {reach_m:.0f} m from its walls. "
            "Where a limit is nearly reached, give a point on the wall that faces the turbines.",
        )
    return kept


def _receptors(positions: Positions, table: Table, is_outline: np.ndarray) -> ReceptorFile:
    source, count = table.source, len(table)
    if not count:
        raise source.fault("it lists no receptors. Give a row for each, or remove it from the project.")
    if count > MOST_RECEPTORS:
        raise source.fault(
            f"it lists {count:,} receptors, and at most {MOST_RECEPTORS:,} can be used. "
            "Keep those within a few kilometres of the site, and of a village those nearest to it."
        )
    values = {}
    for quantity in filter(table.has, _RANGES):
        column, (most, may_be_zero, meaning) = table.column(quantity), _RANGES[quantity]
        found = table.numbers(column, gaps=True)
        if quantity is RECEPTOR_HEIGHT and column.match.rank > 1 and np.isfinite(found[is_outline]).any():
            found = np.where(is_outline, np.nan, found)
            source.warn(
                Code.COLUMN_UNUSED,
                f'"{column.heading}" is taken as the height of the buildings, and is not used. '
                'If it is that of their windows, head it "receptor_height".',
            )
        table.refuse(
            (found > most) | (found < 0) | ((found == 0) & (not may_be_zero)),
            f'"{column.heading}" must be {meaning}. Correct it, or leave it empty.',
        )
        values[quantity.key] = found
    _warn_of_columns(table, values)
    labels = [table.texts(quantity) for quantity in (NAME, ID) if table.has(quantity)]
    names = [next(filter(None, map(_name, row)), "") for row in zip([""] * count, *labels, strict=True)]
    return ReceptorFile(positions, names, values)


def _name(cell: str) -> str:
    """Without control characters, which KML cannot hold."""
    return plain_name(re.sub(r"[\x00-\x1f\x7f]", " ", cell))


def _warn_of_columns(table: Table, values: dict[str, Floats]) -> None:
    source = table.source
    heights_m = values.get(RECEPTOR_HEIGHT.key, np.empty(0))
    if np.any(heights_m > _HIGHEST_WINDOW_M):
        source.warn(
            Code.UNIT_SUSPECT,
            f"its receptors stand up to {np.nanmax(heights_m):g} m above the ground. "
            "If those are elevations, leave the column out.",
            correction="columns = { height = 0 }",
        )
    unused = [one for one in table.unused_headings if _LIKE_A_LIMIT.search(one)]
    if unused and not _OF_AN_EXPORT.issubset(table.unused_headings):
        source.warn(
            Code.COLUMN_UNUSED,
            f"these columns set no limit: {listed(unused)}. "
            f"A limit is headed one of {listed([limit.key for limit in _LIMITS])}.",
        )
