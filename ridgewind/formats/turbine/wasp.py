"""Reads WAsP's turbine files (.wtg)."""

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

_CURE = "Export it again from the WAsP Turbine Editor."
_DENSITY = re.compile(r"(?:(?:air )?density|rho)?\W*\b([01][.,]\d+)\s*(?:kg\S*)?", re.IGNORECASE)


def _recognise(source: Source) -> Evidence | None:
    if source.suffix != ".wtg" and re.search(rb"<WindTurbineGenerator\s[^>]*RotorDiameter=", source.head()):
        return Evidence(Confidence.CERTAIN, "it opens with WAsP's WindTurbineGenerator")
    return None


def _read(source: Source) -> TurbineData:
    if re.search(rb"[\x01-\x08\x0e-\x19]", source.head()) and b"<Wind" not in source.head():
        raise source.fault(
            "it is binary, where WAsP's .wtg is XML. windPRO has a closed format of the same name: "
            "copy the curves from that program into a table."
        )
    root = parse_xml(source, source.content(), _CURE)
    tables = list(root.iter("PerformanceTable"))
    if not tables:
        raise source.fault(f"it has no performance table. {_CURE}")
    tables = [table for table in tables if table.find(".//DataPoint") is not None] or tables
    try:
        curves = [_curve(table) for table in tables]
        heights = tuple(number(height.text) for height in root.iterfind(".//SuggestedHeights/Height"))
        diameter_m = number(root.get("RotorDiameter"), 0)
    except ValueError as error:
        raise source.fault(f"a table has a value that is missing or is no number. {_CURE}") from error
    return TurbineData(
        choose_mode(source, curves, _labellings(tables, curves)),
        name=root.get("Description"),
        diameter_m=diameter_m or None,
        hub_heights_m=heights,
        power_unit_kw=1e-3,
        is_stall_regulated=is_stall(root.get("ControlSystem")),
    )


def _curve(table: Element) -> Curve:
    points = list(table.iter("DataPoint"))
    speed, power_w, ct = (
        np.array([number(point.get(name), usual) for point in points])
        for name, usual in (("WindSpeed", None), ("PowerOutput", None), ("ThrustCoEfficient", math.nan))
    )
    strategy = table.find("StartStopStrategy")
    limits = {} if strategy is None else strategy.attrib
    return Curve(
        speed,
        power_w / 1000,
        ct if np.any(ct > 0) else None,
        number(table.get("AirDensity"), 0) or SEA_LEVEL_DENSITY,
        cut_in_ms=number(limits.get("LowSpeedCutIn") or limits.get("LowSpeedCutOut"), 0),
        cut_out_ms=number(limits.get("HighSpeedCutOut") or limits.get("HighSpeedCutIn"), 0),
    )


def _labellings(tables: list[Element], curves: list[Curve]) -> list[list[str]]:
    """The format has no field for a mode: makers name it in a table's comment, or give its noise."""
    comments = [_comment(table, curve.air_density) for table, curve in zip(tables, curves, strict=True)]
    levels = [table.get("MaximumNoiseLevel", "") for table in tables]
    noises = [f"{level} dB" if re.fullmatch(r"[1-9]\d\d?([.,]\d*)?", level) else "" for level in levels]
    both = [", ".join(filter(None, pair)) for pair in zip(comments, noises, strict=True)]
    names_modes = all(re.search(r"\b(mode|level)", comment, re.IGNORECASE) for comment in comments)
    return [*([] if names_modes else [[""] * len(tables)]), comments, noises, both]


def _comment(table: Element, density: float) -> str:
    """Its first line, without the table's own density."""
    line = (table.findtext("Comments") or "").strip().partition("\n")[0][:80]
    return _DENSITY.sub(lambda found: "" if number(found[1]) == density else found[0], line).strip(" ,;:()")


WTG = TurbineReader(label="WAsP turbine", suffixes=(".wtg",), recognise=_recognise, read=_read)
