"""Reads boundaries and exclusions: vector files, WKT and tables of corners."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.advice import advised
from ridgewind.formats.common.quantities import ID
from ridgewind.formats.common.readers import Confidence, Evidence, Reader, Readers, suffixes_of
from ridgewind.formats.common.signatures import unread_format
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.positions import POSITION_COLUMNS, POSITION_NAMES, guess_columns, read_positions
from ridgewind.formats.tables.reader import TABLE_SUFFIXES, read_table
from ridgewind.formats.vector.features import VectorReader
from ridgewind.formats.vector.reader import VECTOR_READERS, read_features

_WKT = re.compile(
    r"\s*((MULTI)?(POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)\s*(Z|M|ZM)?\s*(\(|EMPTY)", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Single points, lines and polygons. ``crs`` is None where the source states none."""

    source: str
    parts: list[BaseGeometry]
    crs: CRS | None


@dataclass(frozen=True, kw_only=True)
class ShapeReader(Reader):
    """Of a format that holds bare shapes. One with attributes or heights is a `VectorReader`."""

    #: It is told whether rows may be separate points.
    read: Callable[[Source, bool], Shapes]


def is_wkt(text: str) -> bool:
    return _WKT.match(text) is not None


def from_wkt(text: str, source: str) -> Shapes:
    try:
        with np.errstate(all="ignore"):
            return _shapes(source, [shapely.from_wkt(text.strip())], None)
    except shapely.errors.ShapelyError as error:
        raise InputError(
            f"{source} is not valid WKT ({error}). Write it as POLYGON ((x y, x y, ...)), closed."
        ) from error


def from_ring(corners: list[list[float]], source: str, crs: CRS | None = None) -> Shapes:
    if len({tuple(corner) for corner in corners}) < 3:
        raise InputError(f"{source} has fewer than three corners. List the corners of the area in order.")
    return _shapes(source, [shapely.Polygon(corners)], crs)


def read_shapes(source: Source, rows_may_be_points: bool = False, layer: str = "") -> Shapes:
    """A table is a polygon's corners, unless its rows may be points and do not close a ring."""
    reader = SHAPE_READERS.choose(source, VECTOR_READERS)
    if isinstance(reader, VectorReader):
        features = read_features(source, reader, layer)
        return _shapes(str(source.path), features.geometries, features.crs)
    return advised(source, lambda source: reader.read(source, rows_may_be_points))


def may_list_points(path: Path) -> bool:
    """As a table does, whose rows are corners or points according to their buffer."""
    source = Source(path)
    return source.suffix in _TABLE.suffixes and SHAPE_READERS.choose(source, VECTOR_READERS) is _TABLE


def _read_table(source: Source, rows_may_be_points: bool) -> Shapes:
    name = str(source.path)
    if cause := unread_format(source):
        raise source.fault(cause)
    if source.suffix not in _TABLE.suffixes:
        known = suffixes_of([*VECTOR_READERS, *SHAPE_READERS.all])
        raise source.fault(f"it is of no known vector format. Use one of: {', '.join(known)}.")
    table = read_table(source, (*POSITION_COLUMNS, ID), POSITION_NAMES, partial(guess_columns, third=None))
    corners = read_positions(table)
    corners = corners.also_lonlat or corners
    rows = np.column_stack([corners.x, corners.y]).tolist()
    if rows_may_be_points and (len(rows) < 4 or rows[0] != rows[-1]):
        source.warn(
            Code.SHAPE_INFERRED,
            "each row is a point with its own buffer. To make them a polygon, repeat the first row last.",
        )
        return _shapes(name, list(shapely.points(rows)), corners.crs)
    if table.unused_headings or (table.has(ID) and len(set(table.texts(ID))) < len(rows) - 1):
        source.warn(
            Code.SHAPE_INFERRED,
            "all rows are joined in their order, as one polygon. For several, use a shapefile or KML.",
        )
    return from_ring(rows, name, corners.crs)


def _recognise_wkt(source: Source) -> Evidence | None:
    if source.suffix == ".txt" and is_wkt(source.text()):
        return Evidence(Confidence.CERTAIN, "it starts with the name of a WKT geometry")
    return None


def _read_wkt(source: Source, _: bool) -> Shapes:
    return replace(from_wkt(source.text(), str(source.path)), crs=source.crs(None))


def single_parts(shape: BaseGeometry) -> list[BaseGeometry]:
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in single_parts(member)]
    return [] if shape.is_empty else [shape]


def _shapes(source: str, shapes: list[BaseGeometry], crs: CRS | None) -> Shapes:
    parts = [shapely.force_2d(part) for shape in shapes for part in single_parts(shape)]
    if not parts:
        raise InputError(f"{source} holds no shapes. Draw or export them again.")
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise InputError(f"{source} has coordinates that are no numbers. Correct or export it again.")
    return Shapes(source, parts, crs)


_WKT_FILE = ShapeReader(label="WKT", suffixes=(".wkt",), recognise=_recognise_wkt, read=_read_wkt)
_TABLE = ShapeReader(label="Table of corners", suffixes=TABLE_SUFFIXES, read=_read_table)
SHAPE_READERS = Readers([_WKT_FILE], fallback=_TABLE)
