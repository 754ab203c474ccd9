"""Reads WindFarmer's turbine files (.trbx).

Older ones list the tables at the top, each with its mode and its limits. Newer ones list them by mode.
"""

import math
import re
from xml.etree.ElementTree import Element

import numpy as np

from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.xml import parse_xml
from ridgewind.formats.turbine.choice import choose_mode
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader, is_stall, number

_CURE = "Export it again from WindFarmer."


def _recognise(source: Source) -> Evidence | None:
    head = source.head()
    if b"<WindTurbineGenerator" in head and re.search(rb"<RotorDiameter>\s*\d", head):
        return Evidence(Confidence.CERTAIN, "it opens with WindFarmer's WindTurbineGenerator")
    return None


def _read(source: Source) -> TurbineData:
    root = parse_xml(source, source.content(), _CURE)
    curves: list[Curve] = []
    names, details, usual = [], [], []
    try:
        for mode in root.findall("TurbineModes/TurbineMode") or [root]:
            mode_name = "" if mode is root else _text(mode, "Name")
            limits, is_normal = mode.find("StartStopStrategy"), _text(mode, "IsNormalMode") == "true"
            for table in mode.iter("PerformanceTable"):
                if table.find("DataTable/DataPoint") is None:
                    continue
                if is_normal or _text(table, "PowerCurveInfo/IsDefault") == "true":
                    usual.append(len(curves))
                curves.append(_curve(table, next(table.iter("StartStopStrategy"), limits)))
                names.append(mode_name or _text(table, "PowerCurveInfo/NoiseMode"))
                turbulence = _text(table, ".//Turbulence")
                details.append(f"{names[-1]} at a turbulence of {turbulence}" if turbulence else names[-1])
        diameter_m, hub_m = (number(root.findtext(tag), 0) for tag in ("RotorDiameter", "SelectedHeight"))
    except ValueError as error:
        raise source.fault(f"a table has a value that is missing or is no number. {_CURE}") from error
    if not curves:
        raise source.fault(f"it has no performance table with any speeds in it. {_CURE}")
    return TurbineData(
        choose_mode(source, curves, [names, details], usual[0] if usual else 0),
        name=_text(root, "Name") or None,
        diameter_m=diameter_m or None,
        hub_heights_m=(hub_m,),
        power_unit_kw=1e-3,
        is_stall_regulated=is_stall(root.findtext("PowerControlType")),
    )


def _text(holder: Element, path: str) -> str:
    return (holder.findtext(path) or "").strip()


def _curve(table: Element, limits: Element | None) -> Curve:
    points = table.findall("DataTable/DataPoint")
    speed, power_w, ct = (
        np.array([number(point.findtext(tag), usual) for point in points])
        for tag, usual in (("WindSpeed", None), ("PowerOutput", None), ("ThrustCoEfficient", math.nan))
    )
    cut_in_ms, cut_out_ms = (
        0 if limits is None else number(limits.findtext(tag), 0)
        for tag in ("LowSpeedCutIn", "HighSpeedCutOut")
    )
    density = number(table.findtext(".//AirDensity"), 0) or SEA_LEVEL_DENSITY
    return Curve(speed, power_w / 1000, ct if np.any(ct > 0) else None, density, cut_in_ms, cut_out_ms)


TRBX = TurbineReader(label="WindFarmer turbine", suffixes=(".trbx",), recognise=_recognise, read=_read)
