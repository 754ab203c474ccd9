"""Reads a turbine's power and thrust table."""

from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.atmosphere import SEA_LEVEL_DENSITY
from engine.turbine import TurbineType, estimate_ct
from ridgewind.errors import InputError
from ridgewind.formats.columns import CT, POWER, SPEED
from ridgewind.formats.table import read_table

_BETZ_LIMIT = 16 / 27
_STEP_MS = 1e-6


def read_turbine(path: Path, name: str, diameter_m: float, warnings: list[str]) -> TurbineType:
    table = read_table(path, (SPEED, POWER, CT), '"speed_ms", "power_kw" and "ct"', warnings)
    speed, power = table.numbers(SPEED), table.numbers(POWER)
    table.refuse((speed < 0) | (speed > 1000), "the wind speed is out of range. Give it in m/s.")
    table.refuse(
        power < -0.05 * np.abs(power).max(), "the power is negative. Correct it, or delete the line."
    )
    if len(np.unique(speed)) < 2 or power.max() <= 0:
        raise InputError(f"{path} is no power curve. Give the power at two or more wind speeds.")
    order = np.argsort(speed, kind="stable")
    repeats = np.diff(speed[order], prepend=-1) == 0
    if repeats.sum() > 2:
        raise InputError(f"{path} lists several speeds twice. Keep one curve in the file, for 1.225 kg/m³.")
    _check_against_the_wind(speed, power, diameter_m, path, warnings)
    if table.has(CT):
        ct = table.numbers(CT)
        table.refuse(
            (ct < 0) | (ct > 2),
            "the thrust coefficient must be from 0 to 2. Give Ct, not a force or percent.",
        )
        ct = ct[order]
        if ct.max() < 0.3:
            warnings.append(
                f"{path.name}: Ct never passes {ct.max():g}, so wakes are faint or absent. Real rotors "
                "reach about 0.8."
            )
        if ct[power[order] > 0].max() > 1:
            warnings.append(
                f"{path.name}: thrust coefficients above 1 count as 1, the limit of momentum theory."
            )
    else:
        ct = estimate_ct(speed[order], np.maximum(power[order], 0), diameter_m)
        warnings.append(
            f'{path.name} has no "ct" column. Its thrust curve is estimated from the power curve, so wake '
            "losses are less certain."
        )
    speed, power = speed[order], np.maximum(power[order], 0)
    # A speed listed twice is a step, as at cut-in and cut-out. The speed itself keeps the higher power.
    for row in np.flatnonzero(repeats):
        rises = power[row] > power[row - 1]
        speed[row - rises] += -_STEP_MS if rises else _STEP_MS
    if np.any(np.diff(speed) <= 0):
        raise InputError(f"{path} lists a speed three times. Keep one row for each speed.")
    if speed[-1] < 18 and power[-1] > 0:
        warnings.append(
            f"{path.name} ends at {speed[-1]:g} m/s, and the turbine gives nothing above that. Continue it "
            "to the cut-out speed."
        )
    return TurbineType(name, diameter_m, speed, power, ct)


def _check_against_the_wind(
    speed: Floats, power_kw: Floats, diameter_m: float, path: Path, warnings: list[str]
) -> None:
    """A wrong unit or diameter shows as a rotor that takes far too much of the wind, or too little."""
    wind_kw = 0.5e-3 * SEA_LEVEL_DENSITY * np.pi * diameter_m**2 / 4 * np.maximum(speed, 5) ** 3
    best = float(np.max(power_kw / wind_kw))
    finding = (
        f"at best it takes {best:.2g} of the power in the wind through a {diameter_m:g} m rotor, where real "
        "turbines "
        'take about 0.45. Check the diameter, and state the unit in the heading: "power_kw", "power_w" or '
        '"power_mw".'
    )
    if not 0.002 < best < 50:
        raise InputError(f"{path}: {finding}")
    if not 0.15 < best < _BETZ_LIMIT:
        warnings.append(f"{path.name}: {finding}")
