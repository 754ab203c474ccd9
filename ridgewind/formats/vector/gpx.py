"""Reads the waypoints, routes and tracks of GPX files."""

import math
from xml.etree.ElementTree import Element

import shapely

from ridgewind.formats.common.source import Source
from ridgewind.formats.common.xml import parse_xml
from ridgewind.formats.vector.features import Features, VectorReader
from terrain.geodesy import WGS84


def _read(source: Source, _layer: str) -> Features:
    root = parse_xml(source, source.content(), "Export it again.")
    rows = []
    for element in root.iter():
        points = (
            [element] if element.tag == "wpt" else [one for one in element if one.tag in ("trkpt", "rtept")]
        )
        if vertices := [_vertex(source, point) for point in points]:
            geometry = shapely.linestrings(vertices) if len(vertices) > 1 else shapely.points(vertices[0])
            rows.append((geometry, {"name": (element.findtext("name") or "").strip()}))
    if not rows:
        raise source.fault("it holds no waypoints, routes or tracks. Export it again.")
    return Features.of(rows, WGS84, 1.0)


def _vertex(source: Source, point: Element) -> tuple[float, float, float]:
    texts = point.get("lon", ""), point.get("lat", ""), (point.findtext("ele") or "").strip() or "nan"
    try:
        longitude, latitude, elevation = map(float, texts)
        if not (abs(longitude) <= 360 and abs(latitude) <= 90) or math.isinf(elevation):
            raise ValueError(texts)
    except ValueError:
        raise source.fault(
            f'a point at lon="{texts[0][:20]}", lat="{texts[1][:20]}" has a value that is not possible. '
            "Correct it."
        ) from None
    return longitude, latitude, elevation


GPX = VectorReader(label="GPX", suffixes=(".gpx",), read=_read, holds_scans=True)
