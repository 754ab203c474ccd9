"""Reads the geometry in KML and KMZ files."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
from defusedxml import DefusedXmlException, ElementTree
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from ridgewind.errors import InputError
from ridgewind.files import LARGEST_FILE_BYTES, read_bytes
from ridgewind.formats.text import decode

SUFFIXES = (".kml", ".kmz")


def read_vertices(path: Path, warnings: list[str]) -> Floats:
    """Every vertex as longitude, latitude and altitude; NaN where there is no altitude."""
    parts = []
    for geometry in _geometries(path, warnings):
        parts += [_coordinates(element, path) for element in geometry.iterfind(".//{*}coordinates")]
        if (geometry.findtext("{*}altitudeMode") or "").strip().startswith("relativeTo"):
            warnings.append(
                f"{path.name} says that its altitudes are above the ground, but they are taken as the "
                "ground's own. Check their range."
            )
        track = [",".join((element.text or "").split()) for element in geometry.iterfind("{*}coord")]
        parts.append(_parsed(" ".join(track), path))
    if not sum(map(len, parts)):
        raise InputError(
            f"{path} holds no points, paths or polygons. Save the path or its folder from Google Earth."
        )
    return np.concatenate(parts)


def read_shapes(path: Path, warnings: list[str]) -> list[BaseGeometry]:
    shapes: list[BaseGeometry] = []
    for geometry in _geometries(path, warnings):
        rings = [_coordinates(element, path)[:, :2] for element in geometry.iterfind(".//{*}coordinates")]
        if not rings or not len(rings[0]):
            continue
        if _name(geometry) in ("Polygon", "LinearRing"):
            if min(map(len, rings)) < 3:
                raise InputError(f"{path} has a polygon of fewer than three corners. Redraw or delete it.")
            rings.sort(key=lambda ring: -shapely.Polygon(ring).area)
            shapes.append(shapely.Polygon(rings[0], rings[1:]))
        else:
            shapes.append(shapely.LineString(rings[0]) if len(rings[0]) > 1 else shapely.Point(rings[0][0]))
    return shapes


def _geometries(path: Path, warnings: list[str]) -> Iterator[Element]:
    waiting = list(reversed(_document(path, warnings).findall(".//{*}Placemark")))
    while waiting:
        element = waiting.pop()
        if _name(element) in ("Point", "LineString", "LinearRing", "Polygon", "Track"):
            yield element
        else:
            waiting.extend(reversed(element))


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _document(path: Path, warnings: list[str]) -> Element:
    content = read_bytes(path)
    if content.startswith(b"PK"):
        content = _unzipped(path)
    # Only numbers are taken from the file, so the declared encoding does not matter.
    text = re.sub(r"^\s*(<\?xml[^>]*\?>)?", "", decode(content, path, []))
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException as error:
        raise InputError(
            f"{path} declares XML entities, which are not read. Save it again from Google Earth."
        ) from error
    except ParseError as error:
        raise InputError(f"{path} is not valid KML: {error}. Save it again from Google Earth.") from error
    if root.find(".//{*}NetworkLink") is not None:
        warnings.append(f"{path.name} links to other files, which are not read.")
    return root


def _unzipped(path: Path) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if member.filename.lower().endswith(".kml")]
            if not members:
                raise InputError(f"{path} has no KML file inside. Save it again from Google Earth.")
            main = min(members, key=lambda member: member.filename.count("/"))
            if main.file_size > LARGEST_FILE_BYTES:
                raise InputError(f"{path} unpacks to more than 1 GB. Cut it down to the site.")
            return archive.read(main)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path} is a damaged or encrypted archive. Save it again from Google Earth."
        ) from error


def _coordinates(element: Element, path: Path) -> Floats:
    return _parsed(re.sub(r"\s*,\s*", ",", element.text or ""), path)


def _parsed(text: str, path: Path) -> Floats:
    vertices = []
    for vertex in text.split():
        try:
            longitude, latitude, *altitude = map(float, vertex.split(","))
            if not (abs(longitude) <= 360 and abs(latitude) <= 90) or len(altitude) > 1:
                raise ValueError(vertex)
        except ValueError:
            raise InputError(
                f'{path}: "{vertex[:60]}" is not longitude,latitude,altitude in degrees. Correct that vertex.'
            ) from None
        vertices.append((longitude, latitude, altitude[0] if altitude else np.nan))
    return np.array(vertices, dtype=np.float64).reshape(-1, 3)
