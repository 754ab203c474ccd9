"""Reads the turbine files of FLORIS and windIO."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import yaml

from engine.arrays import Floats
from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from engine.turbine import wind_power_kw
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader, on_common_speeds

_LONGEST_TEXT = 2_000_000
_CUBIC_STEPS = 600
_OWN_FILE = "Use the file of one FLORIS or windIO turbine, with its curves in it."
#: By a key at its top level, what else a YAML file may be.
_OTHER_FILES = {
    "power_curve_file": "it only describes a turbine of the turbine-models archive. Use the CSV file that it "
    "names as power_curve_file, with its rotor_diameter as turbines.diameter.",
    "flow_field": f"it is the main input of FLORIS, which only names its turbines. {_OWN_FILE}",
    "layouts": f"it is a windIO wind farm, not a turbine, and its layout is not read. {_OWN_FILE}",
    "wind_farm": f"it is a windIO wind energy system, not a turbine. {_OWN_FILE}",
    "boundaries": "it is a windIO site, which is not read. Give its boundary as a table of x and y.",
    "wind_resource": "it is a windIO wind resource, which is not read. Give its wind as a table.",
    "definitions": "it is in the format of the IEA Wind Task 37 case studies, which is not read. "
    "Give its wind, layout or power curve as a table.",
}


def parse_yaml(source: Source, text: str) -> Any:
    if len(text) > _LONGEST_TEXT:
        raise source.fault("it is far too long for a turbine. Use the turbine's own file.")
    return yaml.load(text, yaml.BaseLoader)  # plain text only: no tags are run, and no keys merged


def _read(source: Source) -> TurbineData:
    text = source.text()
    _refuse_other_files(source, text)
    try:
        content = parse_yaml(source, text)
        diameter_m = float(content["rotor_diameter"])
        if not 0 < diameter_m < 1000:
            raise ValueError(diameter_m)
        curve = (
            _floris(source, content, diameter_m)
            if "power_thrust_table" in content
            else _with_limits(_windio(source, content["performance"], diameter_m), content["performance"])
        )
        heights = (float(content["hub_height"]),) if "hub_height" in content else ()
        name = content.get("turbine_type", content.get("name"))
    except KeyError as error:
        raise source.fault(f"it lacks the key {error}. {_OWN_FILE}") from error
    except (yaml.YAMLError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise source.fault(
            "it is not a FLORIS or windIO turbine, or has a value that is no number. "
            "Check it against its source."
        ) from error
    return TurbineData(
        [curve],
        name=name if isinstance(name, str) else None,
        diameter_m=diameter_m,
        hub_heights_m=heights,
        power_unit_kw=1.0 if "power_thrust_table" in content else 1e-3,
    )


def _refuse_other_files(source: Source, text: str) -> None:
    """By their top keys alone, since parsing a design takes many seconds."""
    keys = set(re.findall(r"^(\w+) *:", text, re.MULTILINE))
    if keys & {"performance", "power_thrust_table"}:
        return
    if keys & {"assembly", "components"}:
        stated = re.search(r"^ +rotor_diameter: *(\d{1,3}(\.\d+)?)", text, re.MULTILINE)
        diameter = f" Its rotor is {float(stated[1]):.4g} m across." if stated else ""
        raise source.fault(
            "it is a windIO design file, which describes how a turbine is built but has no power and thrust "
            f"curves.{diameter} Use windIO's plant file of this turbine, or a table of its curves."
        )
    for key, cause in _OTHER_FILES.items():
        if key in keys:
            raise source.fault(cause)
    if keys and "rotor_diameter" not in keys:
        raise source.fault(
            "it is no turbine of FLORIS, windIO or atlite, and no other YAML is read. "
            f"Its top keys are {listed(sorted(keys))}; it lacks the key 'rotor_diameter' and their curves. "
            "Give its data as a table."
        )


def _lists(holder: Any, *names: str) -> list[Floats]:
    lists = [
        np.array([float(value) for value in holder[name]]) for name in names if isinstance(holder[name], list)
    ]
    if (
        len(lists) < len(names)
        or len({len(one) for one in lists}) > 1
        or len(lists[0]) < 2
        or not np.all(np.abs(lists) < 1e12)
    ):
        raise ValueError(names)
    return lists


def _floris(source: Source, content: Any, diameter_m: float) -> Curve:
    table = content["power_thrust_table"]
    if content.get("multi_dimensional_cp_ct", "").lower() == "true":
        raise source.fault(
            "its curves depend on the sea state or the turbulence, and are in another file. "
            "Use the CSV file that it names as power_thrust_data_file."
        )
    if "thrust_coefficient" in table:
        speed, power_kw, ct = _lists(table, "wind_speed", "power", "thrust_coefficient")
        return Curve(speed, power_kw, ct, float(table.get("ref_air_density", SEA_LEVEL_DENSITY)))
    speed, cp, ct = _lists(table, "wind_speed", "power", "thrust")  # before version 4, "power" held Cp
    density = float(content.get("ref_density_cp_ct", SEA_LEVEL_DENSITY))
    efficiency = float(content.get("generator_efficiency", 1))
    return Curve(speed, cp * efficiency * wind_power_kw(speed, diameter_m, density), ct, density)


def _with_limits(curve: Curve, performance: Any) -> Curve:
    cut_in_ms, cut_out_ms = (float(performance.get(f"{name}_wind_speed", 0)) for name in ("cutin", "cutout"))
    return replace(curve, cut_in_ms=cut_in_ms, cut_out_ms=cut_out_ms)


def _windio(source: Source, performance: Any, diameter_m: float) -> Curve:
    if "power_curve" in performance:
        speed, power_w = _lists(performance["power_curve"], "power_wind_speeds", "power_values")
        power_kw = power_w / 1000
    elif "Cp_curve" in performance:
        speed, cp = _lists(performance["Cp_curve"], "Cp_wind_speeds", "Cp_values")
        power_kw = cp * float(performance.get("generator_efficiency", 1)) * wind_power_kw(speed, diameter_m)
    else:
        cut_in, rated, cut_out = (
            float(performance[f"{name}_wind_speed"]) for name in ("cutin", "rated", "cutout")
        )
        if not 0 <= cut_in < rated < cut_out < 1000:
            raise ValueError(rated)
        speed = np.append(np.linspace(cut_in, rated, _CUBIC_STEPS), cut_out)
        power_kw = (
            float(performance["rated_power"]) / 1000 * np.minimum((speed - cut_in) / (rated - cut_in), 1) ** 3
        )
        source.warn(
            Code.POWER_CURVE_ESTIMATED,
            "it has no power table, so the power is taken to rise as a cube from cut-in to the rated speed.",
        )
    if "Ct_curve" not in performance:
        return Curve(speed, power_kw, None)
    ct_speed, ct = _lists(performance["Ct_curve"], "Ct_wind_speeds", "Ct_values")
    return Curve(*on_common_speeds(speed, power_kw, ct_speed, ct))


YAML = TurbineReader(label="FLORIS or windIO turbine", suffixes=(".yaml", ".yml"), read=_read)
