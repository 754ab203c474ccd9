"""Reads the placemarks of KML and KMZ files."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.files import read_bytes
from ridgewind.formats.common import archive
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.xml import parse_xml
from ridgewind.formats.vector.features import Features, VectorReader, warn_of_placeless
from terrain.geodesy import WGS84

_CURE = "Save it again from Google Earth."
_SAME_PLACE_DEG = 5e-5  # about 5 m
_Row = tuple[BaseGeometry, dict[str, str]]


def _read(source: Source, _layer: str) -> Features:
    """A missing altitude is NaN."""
    root, has_links = _document(source)
    rows: list[_Row] = []
    models, placeless = set(), []
    for placemark in root.iter("Placemark"):
        fields = {"name": (placemark.findtext("name") or "").strip()}
        fields |= {
            data.get("name", ""): (data.findtext("value") or "").strip() for data in placemark.iter("Data")
        }
        fields |= {data.get("name", ""): (data.text or "").strip() for data in placemark.iter("SimpleData")}
        before = len(rows)
        for element in _geometries(placemark):
            if (geometry := _geometry(source, element)) is None:
                continue
            mode = (element.findtext("altitudeMode") or "").strip()
            if element.tag == "Model":
                models.add(len(rows))
                mode = "absolute"  # no other altitude of a model is read
            rows.append((geometry, fields | {"altitudeMode": mode}))
        if len(rows) == before:
            placeless.append(fields["name"])
    if not rows:
        raise source.fault(_why_empty(root, has_links, bool(placeless)))
    if has_links:
        source.warn(Code.CONTENT_SKIPPED, "it links to other files, which are not read.")
    warn_of_placeless(source, placeless, "placemarks")
    return Features.of(_without_repeated(rows, models), WGS84, 1.0)


def _why_empty(root: Element, has_links: bool, has_placemarks: bool) -> str:
    if has_links:
        return (
            "it only links to other files, and links are not followed. Save their content from Google Earth."
        )
    if has_placemarks:
        return f"its placemarks have no coordinates. {_CURE}"
    if root.find(".//GroundOverlay") is not None:
        return "it only lays a picture over the ground. Use a DEM, or draw the shapes in Google Earth."
    return "it holds no points, paths or polygons. Save the path or its folder from Google Earth."


def _without_repeated(rows: list[_Row], models: set[int]) -> list[_Row]:
    """A turbine is often drawn as several models, such as a tower and a rotor, and a point for its label."""
    if not models:
        return rows

    def cell(point: BaseGeometry) -> tuple[int, int]:
        return round(point.x / _SAME_PLACE_DEG), round(point.y / _SAME_PLACE_DEG)

    points = (
        shape for row, (shape, _) in enumerate(rows) if row not in models and shape.geom_type == "Point"
    )
    taken, repeated = set(map(cell, points)), set()
    for row in sorted(models):
        x, y = cell(rows[row][0])
        if taken.intersection(product((x - 1, x, x + 1), (y - 1, y, y + 1))):
            repeated.add(row)
        taken.add((x, y))
    return [one for row, one in enumerate(rows) if row not in repeated]


def _location(model: Element) -> str:
    """As a point's coordinates. An altitude above the ground says nothing of the ground."""
    is_absolute = (model.findtext("altitudeMode") or "").strip() == "absolute"
    names = ("longitude", "latitude", "altitude")[: 2 + is_absolute]
    return ",".join((model.findtext(f"Location/{name}") or "").strip() for name in names).rstrip(",")


def _geometry(source: Source, element: Element) -> BaseGeometry | None:
    if element.tag == "Track":
        texts = [" ".join(",".join((coord.text or "").split()) for coord in element.iter("coord"))]
    elif element.tag == "Model":
        texts = [_location(element)]
    else:
        texts = [
            re.sub(" ?, ?", ",", " ".join((part.text or "").split())) for part in element.iter("coordinates")
        ]
    rings = [ring for text in texts if len(ring := _vertices(source, text))]
    if not rings:
        return None
    if element.tag not in ("Polygon", "LinearRing"):
        return shapely.linestrings(rings[0]) if len(rings[0]) > 1 else shapely.points(rings[0][0])
    if min(map(len, rings)) < 3:
        raise source.fault("it has a polygon of fewer than three corners. Redraw or delete it.")
    shell, *holes = sorted(map(_ring, rings), key=lambda ring: -shapely.Polygon(ring).area)
    return shapely.Polygon(shell, holes)


def _ring(vertices: Floats) -> BaseGeometry:
    is_closed = (vertices[0, :2] == vertices[-1, :2]).all() and len(vertices) > 3
    corners = vertices[:-1] if is_closed else vertices
    return shapely.linearrings(np.nan_to_num(np.concatenate([corners, corners[:1]])))


def _geometries(placemark: Element) -> Iterator[Element]:
    waiting = [placemark]
    while waiting:
        element = waiting.pop()
        if element.tag in ("Point", "LineString", "LinearRing", "Polygon", "Track", "Model"):
            yield element
        else:
            waiting.extend(reversed(element))


def _document(source: Source) -> tuple[Element, bool]:
    """With whether it links to a file that is not packed with it."""
    contents = {}
    if read_bytes(source.path, 2) == b"PK":
        with archive.opened(source.path) as packed:
            contents = {member.filename: packed.read(member) for member in archive.members(packed, ".kml")}
        if not contents:
            raise source.fault(f"it has no KML file inside. {_CURE}")
    root = Element("kml")
    root.extend([parse_xml(source, content, _CURE) for content in contents.values() or [source.content()]])
    inside = {PurePosixPath(name).name for name in contents}
    links = [(link.findtext(".//href") or "").strip() for link in root.iter("NetworkLink")]
    return root, any("://" in link or PurePosixPath(link).name not in inside for link in links)


def _vertices(source: Source, text: str) -> Floats:
    vertices = []
    for vertex in text.split():
        try:
            longitude, latitude, *altitude = map(float, vertex.rstrip(",").split(","))
            if (
                not (abs(longitude) <= 360 and abs(latitude) <= 90)
                or len(altitude) > 1
                or abs(sum(altitude)) > 1e9
            ):
                raise ValueError(vertex)
        except ValueError:
            raise source.fault(
                f'"{vertex[:60]}" is not longitude,latitude,altitude in degrees. Correct that vertex.'
            ) from None
        vertices.append((longitude, latitude, altitude[0] if altitude else np.nan))
    return np.array(vertices, dtype=np.float64).reshape(-1, 3)


KML = VectorReader(label="KML", suffixes=(".kml", ".kmz"), read=_read, holds_scans=True, drops_heights=True)
