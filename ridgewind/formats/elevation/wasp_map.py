"""Reads the lines of a WAsP .map file, and its height contours as terrain."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.signatures import unread_format
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of
from ridgewind.formats.elevation.scan import PointReader, Scan, scan_of_features
from ridgewind.formats.elevation.wasp_title import crs_in_title
from ridgewind.formats.vector.features import Features

_CURE = "Save it again from the WAsP Map Editor, as an ASCII map."


class MapLine(NamedTuple):
    points: Floats  # rows of x and y
    elevation: float | None
    roughness_m: tuple[float, ...]  # to its left and its right; empty for a plain contour


def read_lines(source: Source) -> tuple[str, list[MapLine]]:
    """A title, two fixed points, the heights' scale, and then lines.

    A line's record gives its elevation, two roughnesses, or all three, and then its number of points.
    """
    if cause := unread_format(source):
        raise source.fault(cause)
    title, *rest = lines_of(source.text())
    records = iter((number, line) for number, line in enumerate(rest, start=2) if line.strip())

    def take(*sizes: int) -> list[float]:
        number, line = next(records, (0, ""))
        return _numbers(source, number, line, sizes)

    (user, metric), (user_too, metric_too) = (np.array(take(4)).view(np.complex128) for _ in range(2))
    scale, offset = take(2)
    if user == user_too or metric == metric_too:
        raise source.fault(f"its two fixed points are the same. {_CURE}")
    lines = []
    for number, line in records:
        *attributes, count = _numbers(source, number, line, (1, 2, 3, 4))
        values: list[float] = []
        while len(values) < 2 * count:
            values += take()
        if len(values) != 2 * count:
            raise source.fault(
                f"the line that starts at line {number} does not have {count:g} points. {_CURE}"
            )
        if count:
            places = metric + (np.array(values).view(np.complex128) - user) * (metric_too - metric) / (
                user_too - user
            )
            elevation = scale * (attributes[-1] + offset) if len(attributes) % 2 else None
            roughness_m = tuple(attributes[:2]) if len(attributes) > 1 else ()
            lines.append(MapLine(np.column_stack([places.real, places.imag]), elevation, roughness_m))
    return title, lines


def crs_of_lines(source: Source, title: str, lines: list[MapLine]) -> CRS | None:
    x, y = np.median([line.points[0] for line in lines], axis=0)
    return source.crs(crs_in_title(source, title, x, y))


def has_contours(source: Source) -> bool:
    return any(line.elevation is not None for line in read_lines(source)[1])


def _read(source: Source, metres_per_unit: float | None) -> Scan:
    title, lines = read_lines(source)
    contours = [line for line in lines if line.elevation is not None]
    if not contours:
        raise source.fault(
            "it holds no height contours. A map of roughness alone cannot be the terrain: "
            "give it as site.roughness_map."
        )
    if any(line.roughness_m for line in lines):
        source.warn(
            Code.CONTENT_SKIPPED,
            "its roughness lines are not used. To use them, give this file as site.roughness_map too.",
            "site.roughness_map",
        )
    shapes = [
        _geometry(np.column_stack([line.points, np.full(len(line.points), line.elevation)]))
        for line in contours
    ]
    features = Features(shapes, {}, crs_of_lines(source, title, contours), 1.0)
    return scan_of_features(source, features, metres_per_unit)


def _geometry(vertices: Floats) -> shapely.Geometry:
    return shapely.linestrings(vertices) if len(vertices) > 1 else shapely.points(vertices[0])


def _numbers(source: Source, number: int, line: str, sizes: tuple[int, ...]) -> list[float]:
    if not line:
        raise source.fault(f"it is cut short. {_CURE}")
    try:
        values = list(map(float, line.replace(",", " ").split()))
        if values and all(abs(value) < 1e9 for value in values) and (not sizes or len(values) in sizes):
            return values
    except ValueError:
        pass
    raise InputError(
        f'{source.path}, line {number}: "{line.strip()[:40]}" does not belong in a WAsP map. {_CURE}'
    )


MAP = PointReader(label="WAsP map", suffixes=(".map",), read=_read)
