"""Reads GeoJSON. GDAL is not asked to, since it would fetch a coordinate system that the file links to."""

import json
from contextlib import suppress
from typing import Any

import shapely
from pyproj import CRS
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from ridgewind.base.codes import Code
from ridgewind.base.crs import named_crs
from ridgewind.base.errors import InputError
from ridgewind.base.silence import silenced
from ridgewind.formats.common.headings import match
from ridgewind.formats.common.quantities import ID
from ridgewind.formats.common.source import Source
from ridgewind.formats.vector.features import Features, VectorReader, warn_of_placeless
from ridgewind.formats.vector.units import GIVE_CRS, vertical_unit_m
from terrain.geodesy import WGS84

_INVALID, _CURE = "it is not valid GeoJSON", "Export it again from your GIS."


def _read(source: Source, _layer: str) -> Features:
    content = _parsed(source)
    features = content.get("features", [content])
    if not (isinstance(features, list) and all(isinstance(one, dict) for one in features)):
        raise source.fault(f'{_INVALID}: its "features" are no list of objects. {_CURE}')
    features = [
        one if "geometry" in one or one.get("type") == "Feature" else {"geometry": one} for one in features
    ]
    shapes = [_shape(source, one.get("geometry"), number) for number, one in enumerate(features, start=1)]
    every = list(zip(shapes, _fields(features), strict=True))
    rows = [(geometry, fields) for geometry, fields in every if not geometry.is_empty]
    placeless = [fields.get("name") or fields.get("id", "") for one, fields in every if one.is_empty]
    warn_of_placeless(source, placeless, "features")
    are_degrees = not (abs(shapely.get_coordinates(shapes)) > (360, 90)).any()
    crs, height_unit_m = _stated_crs(source, content.get("crs"), are_degrees)
    # Other coordinates without a system are against the standard, but common.
    return Features.of(rows, crs or (WGS84 if are_degrees else None), height_unit_m)


def _parsed(source: Source) -> dict[str, Any]:
    try:
        content = json.loads(source.text())
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at').lower()} at line {error.lineno}, column {error.colno}"
        if error.pos >= len(error.doc.rstrip()):
            cause = "it is cut short"
        elif error.msg == "Extra data":
            cause = (
                f"a second document starts at line {error.lineno}, where one FeatureCollection must hold all"
            )
        raise source.fault(f"{_INVALID}: {cause}. {_CURE}") from error
    except (ValueError, RecursionError) as error:
        raise source.fault(
            f"{_INVALID}: a number is too long, or it is nested too deeply. {_CURE}"
        ) from error
    _refuse_other_json(source, content)
    return content


def _shape(source: Source, geometry: Any, number: int) -> BaseGeometry:
    """Empty if there is none."""
    try:
        with silenced(RuntimeWarning):
            return shape(geometry) if geometry else shapely.Point()
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        kind = geometry.get("type") if isinstance(geometry, dict) else None
        cause = (
            f"the coordinates of feature {number} do not make a {kind[:30]}"
            if isinstance(kind, str)
            else f"feature {number} names no type of geometry"
        )
        raise source.fault(f"{_INVALID}: {cause}. {_CURE}") from error


def _refuse_other_json(source: Source, content: Any) -> None:
    members = content if isinstance(content, dict) else {}
    if members.get("type") == "Topology" or members.keys() & {"geometryType", "spatialReference"}:
        name = "TopoJSON" if "type" in members else "Esri's JSON"
        raise source.fault(f"it is {name}, which is not read. Export it as GeoJSON from your GIS.")
    if not members.keys() & {"features", "geometry", "geometries", "coordinates"}:
        raise source.fault(
            "it is JSON, but not GeoJSON. Export shapes as GeoJSON from your GIS, and other data as CSV."
        )


def _fields(features: list[dict[str, Any]]) -> list[dict[str, str]]:
    """A feature's own "id" (RFC 7946, 3.2) names it unless a property does, as it may be a mere counter."""
    properties = [own if isinstance(own := one.get("properties"), dict) else {} for one in features]
    rows = [{name: "" if value is None else str(value) for name, value in one.items()} for one in properties]
    used = dict.fromkeys(name for row in rows for name, value in row.items() if value)
    ranks = {name: found.rank for name in used if (found := match(name, ID))}
    heading = min(ranks, key=ranks.__getitem__, default="id")
    for row, feature in zip(rows, features, strict=True):
        if feature.get("id") is not None and not row.get(heading):
            row[heading] = str(feature["id"])
    return rows


def _stated_crs(source: Source, member: Any, are_degrees: bool) -> tuple[CRS | None, float | None]:
    """With the unit of its heights."""
    if not member or source.corrections.crs:
        return None, None
    if isinstance(member, dict) and member.get("type") == "link":
        raise source.question(
            "it links to its coordinate system, and links are not followed.", otherwise=GIVE_CRS
        )
    name = member.get("properties") if isinstance(member, dict) else member
    if isinstance(name, dict):
        name = name.get("name") or name.get("code")  # the latter in drafts of the format
    if isinstance(name, str | int):
        with suppress(InputError):
            crs = named_crs(name)
            return crs, vertical_unit_m(crs and CRS.from_user_input(name))
    finding = f'its "crs" names no known coordinate system: {json.dumps(member)[:120]}.'
    if not are_degrees:
        raise source.question(finding, otherwise=GIVE_CRS)
    source.warn(Code.CRS_ASSUMED, f"{finding} Its coordinates are taken as degrees of WGS 84.")
    return None, None


GEOJSON = VectorReader(label="GeoJSON", suffixes=(".geojson", ".json"), read=_read)
