"""Reads a power curve from a table."""

import numpy as np

from engine.turbine import wind_power_kw
from ridgewind.formats.common.quantities import CP, CT, POWER, SPEED
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.reader import TABLE_SUFFIXES, named_quantities, read_table
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader

_COLUMNS = (SPEED, POWER, CT, CP)


def _recognise(source: Source) -> Evidence | None:
    if {SPEED, POWER} <= named_quantities(source, _COLUMNS):
        return Evidence(Confidence.LIKELY, "its headings name a wind speed and a power")
    return None


def _read(source: Source) -> TurbineData:
    table = read_table(source, _COLUMNS, '"speed_ms", "power_kw" and "ct"')
    speed, power = table.numbers(SPEED), table.numbers(POWER)
    table.refuse((speed < 0) | (speed > 1000), "the wind speed is out of range. Give it in m/s.")
    table.refuse(
        power < -0.05 * np.abs(power).max(), "the power is negative. Correct it, or delete the line."
    )
    ct = table.numbers(CT) if table.has(CT) else None
    if ct is not None:
        table.refuse(
            (ct < 0) | (ct > 2),
            "the thrust coefficient must be from 0 to 2. Give Ct, not a force or percent.",
        )
    is_in_kw, likely_m = bool(table.unit(table.column(POWER))), None
    if is_in_kw and table.has(CP):
        cp = table.numbers(CP, is_logger=True)
        if (known := (cp > 0.1) & (power > 0) & (speed > 1)).any():
            likely_m = float(np.median(np.sqrt(power[known] / cp[known] / wind_power_kw(speed[known], 1))))
    return TurbineData(
        [Curve(speed, power, ct)],
        power_unit_kw=table.unit_factor(table.column(POWER)) if is_in_kw else None,
        likely_diameter_m=likely_m,
    )


TABLE = TurbineReader(
    label="Table of a power curve", suffixes=TABLE_SUFFIXES, recognise=_recognise, read=_read
)
