"""Reads atlite's turbine files: YAML with lists of speeds and of MW, and no diameter or thrust."""

import re

import numpy as np
import yaml

from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader, number
from ridgewind.formats.turbine.floris_windio import parse_yaml


def _recognise(source: Source) -> Evidence | None:
    if {b"V", b"POW"} <= set(re.findall(rb"^(V|POW) *:", source.head(16_384), re.MULTILINE)):
        return Evidence(Confidence.CERTAIN, "it has atlite's keys V and POW")
    return None


def _read(source: Source) -> TurbineData:
    try:
        content = parse_yaml(source, source.text())
        if not (isinstance(content["V"], list) and isinstance(content["POW"], list)):
            raise TypeError
        pairs = zip(content["V"], content["POW"], strict=True)
        speed, power_mw = np.array([list(map(number, pair)) for pair in pairs]).T
        hub_m, name = number(content.get("HUB_HEIGHT"), 0), content.get("name")
    except (yaml.YAMLError, KeyError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise source.fault(
            "as atlite's turbine, it needs lists V and POW with as many numbers in each. Correct them."
        ) from error
    return TurbineData(
        [Curve(speed, 1000 * power_mw, None)],
        name=name if isinstance(name, str) else None,
        hub_heights_m=(hub_m,),
        power_unit_kw=1e3,
    )


YAML = TurbineReader(label="atlite turbine", recognise=_recognise, read=_read)
