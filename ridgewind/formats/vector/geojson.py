"""Reads GeoJSON. GDAL is not asked to, since it would fetch a coordinate system that the file links to."""

import json
import warnings
from typing import Any

import shapely
from pyproj import CRS
from shapely.geometry import shape

from ridgewind.base.crs import named_crs
from ridgewind.formats.common.quantities import ID, match
from ridgewind.formats.common.source import Source
from ridgewind.formats.vector.features import Features, VectorReader, warn_of_placeless
from ridgewind.formats.vector.units import vertical_unit_m
from terrain.geodesy import WGS84


def _read(source: Source, _layer: str) -> Features:
    try:
        content = json.loads(source.text())
        _refuse_other_json(source, content)
        features = content["features"] if content["type"] == "FeatureCollection" else [content]
        features = [one if one["type"] == "Feature" else {"geometry": one} for one in features]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            shapes = [shape(one["geometry"]) if one.get("geometry") else shapely.Point() for one in features]
        every = list(zip(shapes, _fields(features), strict=True))
        crs, height_unit_m = _stated_crs(source, content.get("crs"))
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise source.fault("it is not valid GeoJSON. Export it again from your GIS.") from error
    rows = [(geometry, fields) for geometry, fields in every if not geometry.is_empty]
    placeless = [fields.get("name") or fields.get("id", "") for one, fields in every if one.is_empty]
    warn_of_placeless(source, placeless, "features")
    found = Features.of(rows, crs or WGS84, height_unit_m)
    if crs is None and (abs(found.vertices()[0][:, :2]) > (360, 90)).any():
        return Features.of(rows, None)  # against the standard, but common
    return found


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
    rows = [
        {name: "" if value is None else str(value) for name, value in (one.get("properties") or {}).items()}
        for one in features
    ]
    used = dict.fromkeys(name for row in rows for name, value in row.items() if value)
    ranks = {name: found.rank for name in used if (found := match(name, ID))}
    heading = min(ranks, key=ranks.__getitem__, default="id")
    for row, feature in zip(rows, features, strict=True):
        if feature.get("id") is not None and not row.get(heading):
            row[heading] = str(feature["id"])
    return rows


def _stated_crs(source: Source, member: Any) -> tuple[CRS | None, float | None]:
    """With the unit of its heights."""
    if not member or source.corrections.crs:
        return None, None
    if member["type"] != "name":
        raise source.question(
            "it links to its coordinate system, and links are not followed.", 'crs = "EPSG:26911"'
        )
    name = member["properties"]["name"]
    crs = named_crs(name, str(source.path))
    return crs, vertical_unit_m(crs and CRS.from_user_input(name))


GEOJSON = VectorReader(label="GeoJSON", suffixes=(".geojson", ".json"), read=_read)
