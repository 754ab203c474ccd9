"""Writes a layout, and points and lines beside it, for Google Earth."""

import html
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import shapely
from shapely.geometry.base import BaseGeometry

from ridgewind.base.records import TurbineResult

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_DATA = ("type", "hub_height_m", "ground_m", "mean_speed_ms", "aep_mwh", "net_aep_mwh", "mode")


class Feature(NamedTuple):
    name: str
    description: str
    shape: BaseGeometry  # a point or lines, in WGS 84 degrees
    colour: str = ""  # of lines, as #rrggbb


def write_kml(path: Path, turbines: Sequence[TurbineResult]) -> None:
    """A placemark at each hub, on a line down to the ground."""
    root, document = _document("Ridgewind layout")
    for turbine in turbines:
        placemark = SubElement(document, "Placemark")
        _add(placemark, "name", turbine.id)
        # Viewers show a description as HTML, so a name in it is escaped twice.
        summary = f"{turbine.type}, hub {turbine.hub_height_m:g} m, {turbine.aep_mwh:,.0f} MWh a year"
        _add(
            placemark, "description", html.escape(summary + f", in mode {turbine.mode}" * bool(turbine.mode))
        )
        data = SubElement(placemark, "ExtendedData")
        for name in _DATA:
            _add(SubElement(data, "Data", name=name), "value", getattr(turbine, name))
        point = SubElement(placemark, "Point")
        _add(point, "extrude", 1)
        _add(point, "altitudeMode", "relativeToGround")
        _add(point, "coordinates", f"{turbine.lon:.9f},{turbine.lat:.9f},{turbine.hub_height_m:g}")
    _write(path, root)


def write_features(path: Path, title: str, features: Sequence[Feature]) -> None:
    """They lie on the ground."""
    root, document = _document(title)
    for feature in features:
        placemark = SubElement(document, "Placemark")
        _add(placemark, "name", feature.name)
        _add(placemark, "description", html.escape(feature.description))
        if isinstance(feature.shape, shapely.Point):
            _add(SubElement(placemark, "Point"), "coordinates", _coordinates(feature.shape))
            continue
        style = SubElement(SubElement(placemark, "Style"), "LineStyle")
        _add(
            style, "color", "ff" + bytes.fromhex(feature.colour[1:])[::-1].hex()
        )  # opacity, blue, green, red
        _add(style, "width", 2)
        parts = SubElement(placemark, "MultiGeometry")
        for part in shapely.get_parts(feature.shape):
            line = SubElement(parts, "LineString")
            _add(line, "tessellate", 1)
            _add(line, "coordinates", _coordinates(part))
    _write(path, root)


def _coordinates(shape: BaseGeometry) -> str:
    return " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in shapely.get_coordinates(shape))


def _document(title: str) -> tuple[Element, Element]:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", title)
    return root, document


def _write(path: Path, root: Element) -> None:
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def _add(parent: Element, tag: str, value: object) -> None:
    SubElement(parent, tag).text = _NOT_IN_XML.sub(" ", str(value))
