"""Writes a layout for Google Earth."""

import html
import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from ridgewind.base.records import TurbineResult

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_DATA = ("type", "hub_height_m", "ground_m", "mean_speed_ms", "aep_mwh", "net_aep_mwh")


def write_kml(path: Path, turbines: Sequence[TurbineResult]) -> None:
    """A placemark at each hub, on a line down to the ground."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", "Ridgewind layout")
    for turbine in turbines:
        placemark = SubElement(document, "Placemark")
        _add(placemark, "name", turbine.id)
        # Viewers show a description as HTML, so a name in it is escaped twice.
        summary = f"{turbine.type}, hub {turbine.hub_height_m:g} m, {turbine.aep_mwh:,.0f} MWh a year"
        _add(placemark, "description", html.escape(summary))
        data = SubElement(placemark, "ExtendedData")
        for name in _DATA:
            _add(SubElement(data, "Data", name=name), "value", getattr(turbine, name))
        point = SubElement(placemark, "Point")
        _add(point, "extrude", 1)
        _add(point, "altitudeMode", "relativeToGround")
        _add(point, "coordinates", f"{turbine.lon:.9f},{turbine.lat:.9f},{turbine.hub_height_m:g}")
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def _add(parent: Element, tag: str, value: object) -> None:
    SubElement(parent, tag).text = _NOT_IN_XML.sub(" ", str(value))
