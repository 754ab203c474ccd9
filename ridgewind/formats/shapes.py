"""Reads boundaries and exclusions: vector files, WKT and tables of corners."""

import re
import warnings as python_warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ridgewind.errors import InputError
from ridgewind.files import read_bytes
from ridgewind.formats import kml
from ridgewind.formats.positions import POSITION_COLUMNS, read_positions
from ridgewind.formats.table import read_table
from ridgewind.formats.text import read_text
from terrain.geodesy import WGS84, convert

_WKT = re.compile(
    r"\s*((MULTI)?(POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)\s*(Z|M|ZM)?\s*(\(|EMPTY)", re.IGNORECASE
)
# GDAL picks a driver by content, so the content must be what the name says.
_SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3", ".geojson": b"{", ".json": b"{"}
SHAPE_SUFFIXES = (*_SIGNATURES, *kml.SUFFIXES, ".wkt", ".csv", ".txt")


@dataclass(frozen=True, eq=False)
class Shapes:
    """Single points, lines and polygons. ``crs`` is None where the source states none."""

    source: str
    parts: list[BaseGeometry]
    crs: CRS | None


def is_wkt(text: str) -> bool:
    return _WKT.match(text) is not None


def from_wkt(text: str, source: str) -> Shapes:
    try:
        return _shapes(source, [shapely.from_wkt(text.strip())], None)
    except shapely.errors.ShapelyError as error:
        raise InputError(
            f"{source} is not valid WKT ({error}). Write it as POLYGON ((x y, x y, ...)), closed."
        ) from error


def from_ring(corners: list[list[float]], source: str, crs: CRS | None = None) -> Shapes:
    if len({tuple(corner) for corner in corners}) < 3:
        raise InputError(f"{source} has fewer than three corners. List the corners of the area in order.")
    return _shapes(source, [shapely.Polygon(corners)], crs)


def read_shapes(path: Path, warnings: list[str], rows_may_be_points: bool = False) -> Shapes:
    """A table is a polygon's corners, unless its rows may be points and do not close a ring."""
    suffix = path.suffix.lower()
    if suffix in kml.SUFFIXES:
        return _shapes(str(path), kml.read_shapes(path, warnings), WGS84)
    if suffix in _SIGNATURES:
        return _read_with_gdal(path, warnings)
    if suffix not in SHAPE_SUFFIXES:
        raise InputError(f"{path} is of no known vector format. Use one of: {', '.join(SHAPE_SUFFIXES)}.")
    text = read_text(path, [])
    if suffix == ".wkt" or is_wkt(text):
        return from_wkt(text, str(path))
    table = read_table(path, POSITION_COLUMNS, '"x" and "y", or "longitude" and "latitude"', warnings)
    corners = read_positions(table)
    rows = np.column_stack([corners.x, corners.y]).tolist()
    if rows_may_be_points and (len(rows) < 4 or rows[0] != rows[-1]):
        warnings.append(
            f"{path.name}: each row is a point with its own buffer. To make them a polygon, repeat the "
            "first row last."
        )
        return _shapes(str(path), list(shapely.points(rows)), corners.crs)
    if table.unused_headings:
        warnings.append(
            f"{path.name}: all rows are joined in their order, as one polygon. For several, use a shapefile "
            "or KML."
        )
    return from_ring(rows, str(path), corners.crs)


def _read_with_gdal(path: Path, warnings: list[str]) -> Shapes:
    import pyogrio  # slow to import, and seldom needed

    damaged = f"{path} cannot be read. Export it again from your GIS; a shapefile needs its .shx beside it."
    if not read_bytes(path, 4096).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(_SIGNATURES[path.suffix.lower()]):
        raise InputError(damaged)
    shapes: list[BaseGeometry] = []
    crs = None
    try:
        with python_warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            layers = [name for name, kind in pyogrio.list_layers(path.resolve()) if kind]
            for layer in layers:
                meta, _, wkb, _ = pyogrio.raw.read(path.resolve(), layer=layer, columns=[], force_2d=True)
                own = CRS(meta["crs"]).to_2d() if meta["crs"] else None
                found = [shape for shape in shapely.from_wkb(wkb, on_invalid="fix") if shape is not None]
                crs = crs or (own if own and own.geodetic_crs else None)
                shapes += (
                    [_converted(shape, own, crs) for shape in found] if own and crs and own != crs else found
                )
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(damaged) from error
    if len(layers) > 1:
        warnings.append(f"{path.name} has {len(layers)} layers, and all are used.")
    if crs is None:
        warnings.append(f"{path.name} states no coordinate system; the project's is assumed.")
    return _shapes(str(path), shapes, crs)


def _converted(shape: BaseGeometry, source: CRS, target: CRS) -> BaseGeometry:
    return shapely.transform(shape, lambda xy: np.column_stack(convert(xy[:, 0], xy[:, 1], source, target)))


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
