"""Reads Openwind's turbine files (.owtg), whose tables have a column for each air density."""

from xml.etree.ElementTree import Element

import numpy as np

from engine.arrays import Floats
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.xml import parse_xml
from ridgewind.formats.turbine.choice import choose_mode
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader, number, on_common_speeds

_CURE = "Export it again from Openwind, or as a WAsP .wtg."


def _read(source: Source) -> TurbineData:
    root = parse_xml(source, source.content(), _CURE)
    tables = [table for table in root.iter() if table.tag.startswith("Power_Table") and _is_table(table)]
    if not tables:
        raise source.fault(f"it has no power table. {_CURE}")
    thrust = next((one for one in root.iter() if one.tag.startswith("Thrust_Table") and _is_table(one)), None)
    curves, labels = [], []
    try:
        cut_in_ms, cut_out_ms = _value(root, "LowCutIn"), _value(root, "HighCutOut")
        ct_speed, cts = (np.empty(0), {}) if thrust is None else _columns(thrust)
        densities = np.array(list(cts))
        for table in tables:
            speed, powers = _columns(table)
            label = f"turbulence from {_value(table, 'TI_min'):g} to {_value(table, 'TI_max'):g}%"
            for density, power_kw in powers.items():
                ct = cts.get(density)
                if ct is None and cts:
                    ct = cts[densities[np.argmin(np.abs(densities - density))]]
                columns = on_common_speeds(speed, power_kw, ct_speed, ct)
                curves.append(Curve(*columns, density, cut_in_ms, cut_out_ms))
                labels.append(label)
        diameter_m, hub_m = _value(root, "RotorDiameter"), _value(root, "HubHeight")
        is_stall = _value(root, "IsPitchControlled", 1) == 0
    except ValueError as error:
        raise source.fault(f"a table has a value that is missing or is no number. {_CURE}") from error
    return TurbineData(
        choose_mode(source, curves, [labels]),
        name=root.findtext("Name"),
        diameter_m=diameter_m or None,
        hub_heights_m=(hub_m,),
        is_stall_regulated=is_stall,
    )


def _is_table(element: Element) -> bool:
    return element.find("Velocities/Velocity0") is not None


def _value(holder: Element, tag: str, usual: float = 0) -> float:
    found = holder.find(tag)
    return usual if found is None else number(found.get("value"), usual)


def _numbers(holder: list[Element], start: str) -> Floats:
    return np.array([number(one.get("value")) for one in holder if one.tag.startswith(start)])


def _columns(table: Element) -> tuple[Floats, dict[float, Floats]]:
    """The speeds, and the values at each density."""
    speed = _numbers(table.findall("Velocities/*"), "Velocity")
    densities = _numbers(table.findall("AirDensities/*"), "Rho").tolist()
    columns = [_numbers(list(one), "v") for one in table.findall("Values/*") if one.tag != "Columns"]
    if not columns or any(len(column) != len(speed) for column in columns):
        raise ValueError(table.tag)
    return speed, dict(zip(densities, columns, strict=True))


OWTG = TurbineReader(label="Openwind turbine", suffixes=(".owtg",), read=_read)
