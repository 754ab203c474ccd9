"""Reads a turbine of any format, and checks its curves."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.turbine import TurbineType, estimate_ct, wind_power_kw
from ridgewind.base.codes import Code
from ridgewind.formats.common.advice import advised
from ridgewind.formats.common.quantities import POWER
from ridgewind.formats.common.readers import Readers
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine import atlite, floris_windio, openwind, sam, shape, table, wasp, windfarmer
from ridgewind.formats.turbine.data import Curve, TurbineData
from ridgewind.formats.turbine.pow import POW

TURBINE_READERS = Readers(
    [wasp.WTG, windfarmer.TRBX, openwind.OWTG, POW, floris_windio.YAML, atlite.YAML, sam.LIBRARY],
    fallback=table.TABLE,
)
_BETZ_LIMIT = 16 / 27
_STEP_MS = 1e-6
_UNITS_KW = {"kW": 1.0, "W": 1e-3, "MW": 1e3}
# No turbine starts above the first speed, or stops below it. Beyond the second, a cut-out stands for none.
_MIDDLE_MS, _HIGHEST_CUT_OUT_MS = 10.0, 40.0


def read_turbine(source: Source) -> TurbineData:
    return advised(source, _read)


def _read(source: Source) -> TurbineData:
    data = TURBINE_READERS.choose(source).read(source)
    is_possible = data.diameter_m is None or 0.5 <= data.diameter_m <= 500
    if not is_possible or not all(0.5 <= curve.air_density <= 1.7 for curve in data.curves):
        raise source.fault("its rotor diameter or its air density is not possible. Correct it.")
    if unit_kw := source.unit(POWER):
        factor = unit_kw / (data.power_unit_kw or 1)
        curves = [replace(curve, power_kw=curve.power_kw * factor) for curve in data.curves]
        data = replace(data, curves=curves, power_unit_kw=unit_kw)
    return replace(
        data,
        curves=[
            _within_limits(source, _without_spikes(source, _rising(source, curve))) for curve in data.curves
        ],
        hub_heights_m=tuple(height for height in data.hub_heights_m if 0 < height <= 500),
    )


def turbine_types(
    source: Source, data: TurbineData, name: str, diameter_m: float | None
) -> dict[float, TurbineType]:
    """One for each air density. Without a diameter, the power cannot be checked against the wind's."""
    return {curve.air_density: _turbine_type(source, data, curve, name, diameter_m) for curve in data.curves}


def _turbine_type(
    source: Source, data: TurbineData, curve: Curve, name: str, diameter_m: float | None
) -> TurbineType:
    speed, power = curve.speed_ms, curve.power_kw
    unit_kw = data.power_unit_kw
    if unit_kw is None:
        unit_kw = _guess_power_unit_kw(source, speed, power, diameter_m)
        power = power * unit_kw
    if diameter_m:
        _check_power_coefficient(source, speed, power, diameter_m, unit_kw)
    ct, is_estimated = _thrust(source, speed, power, curve.ct)
    if speed[-1] < 18 and power[-1] > 0 and speed[-1] != curve.cut_out_ms:
        source.warn(
            Code.POWER_CURVE_SUSPECT,
            f"it ends at {speed[-1]:g} m/s, and the turbine gives nothing above that. "
            "Continue it to the cut-out speed.",
        )
    return TurbineType(
        name, diameter_m or np.nan, speed, power, ct, is_estimated, data.is_stall_regulated, curve.cut_in_ms
    )


def _rising(source: Source, curve: Curve) -> Curve:
    """With each speed once, in order."""
    speed, power = curve.speed_ms, np.maximum(curve.power_kw, 0)
    is_valid = np.all((speed >= 0) & (speed <= 1000) & (power < 1e12))
    if not is_valid or len(np.unique(speed)) < 2 or power.max() <= 0:
        raise source.fault("it is no power curve. Give the power at two or more wind speeds.")
    # A speed listed twice is a step: up before the highest power, as at cut-in, and else down.
    is_falling = speed > speed[power == power.max()].min()
    is_falling |= (speed == speed[power > 0].max()) & (speed > speed[power > 0].min())
    ct = np.zeros(len(speed)) if curve.ct is None else curve.ct
    order = np.lexsort((ct, np.where(is_falling, -power, power), speed))
    speed, power = speed[order], power[order]
    repeats = np.diff(speed, prepend=-1) == 0
    if repeats.sum() > 2:
        raise source.fault("it lists several speeds twice. Keep one curve in the file, for 1.225 kg/m³.")
    for row in np.flatnonzero(repeats):  # the speed itself keeps the higher power
        rises = power[row] > power[row - 1]
        speed[row - rises] += -_STEP_MS if rises else _STEP_MS
    if np.any(np.diff(speed) <= 0):
        raise source.fault("it lists a speed three times. Keep one row for each speed.")
    return replace(curve, speed_ms=speed, power_kw=power, ct=None if curve.ct is None else ct[order])


def _without_spikes(source: Source, curve: Curve) -> Curve:
    """One would pass for the rated power."""
    speed, power = curve.speed_ms, curve.power_kw
    if not (stray := shape.spikes(speed, power)).any():
        return curve
    row = int(np.argmax(stray))
    others = f", as are {stray.sum() - 1} more" * bool(stray.sum() > 1)
    source.warn(
        Code.POWER_CURVE_SUSPECT,
        f"its power at {speed[row]:.4g} m/s is {power[row] / max(power[row - 1], power[row + 1]) - 1:.0%} "
        f"above that on either side, and is left out as a stray point{others}. Check the file.",
    )
    ct = None if curve.ct is None else curve.ct[~stray]
    return replace(curve, speed_ms=speed[~stray], power_kw=power[~stray], ct=ct)


def _within_limits(source: Source, curve: Curve) -> Curve:
    """From the cut-in speed to the cut-out speed, where the file states them."""
    speed, cut_in_ms, cut_out_ms = curve.speed_ms, max(curve.cut_in_ms, 0), curve.cut_out_ms
    if not cut_in_ms < _MIDDLE_MS or 0 < cut_out_ms <= _MIDDLE_MS:
        source.warn(
            Code.POWER_CURVE_SUSPECT,
            f"a cut-in at {cut_in_ms:g} m/s with a cut-out at {cut_out_ms:g} m/s is not likely. "
            "What is out of place is ignored, and the table holds there.",
        )
    cut_in_ms = cut_in_ms if cut_in_ms < _MIDDLE_MS else 0.0
    first, last = max(speed[0], cut_in_ms), speed[-1]
    if _MIDDLE_MS < cut_out_ms < last:
        last = cut_out_ms
    elif _MIDDLE_MS < last < cut_out_ms <= _HIGHEST_CUT_OUT_MS and curve.power_kw[-1] > 0:
        source.warn(
            Code.POWER_CURVE_ESTIMATED,
            f"its table ends at {last:g} m/s, "
            f"so that power is held up to its cut-out, at {cut_out_ms:g} m/s.",
        )
        last = cut_out_ms
    running = np.array([first, *speed[(speed > first) & (speed < last)], last])
    power_kw = np.interp(running, speed, curve.power_kw)
    if first >= last or power_kw.max() <= 0:
        raise source.fault("it gives no power between its cut-in and cut-out speeds. Correct them.")
    ct = None if curve.ct is None else np.interp(running, speed, curve.ct)
    return replace(curve, speed_ms=running, power_kw=power_kw, ct=ct, cut_in_ms=cut_in_ms)


def _thrust(source: Source, speed: Floats, power_kw: Floats, stated: Floats | None) -> tuple[Floats, bool]:
    """Without gaps, and whether most of it is estimated."""
    runs = power_kw > 0
    if stated is None or np.isnan(stated[runs]).all():
        source.warn(
            Code.THRUST_ESTIMATED,
            "it has no thrust coefficients. "
            "They are estimated from the power curve, so wake losses are less certain.",
        )
        return estimate_ct(speed, power_kw), True
    if np.any((stated < 0) | (stated > 5)):
        raise source.fault("it has a thrust coefficient that is not possible. Correct it.")
    ct, gaps = np.nan_to_num(stated), np.isnan(stated) & runs
    if gaps.any():
        ct[gaps] = _across_gaps(speed[runs], power_kw[runs], stated[runs])[gaps[runs]]
        where = f"{speed[gaps][0]:g}" + f" to {speed[gaps][-1]:g}" * bool(gaps.sum() > 1)
        source.warn(
            Code.THRUST_ESTIMATED,
            f"it has no thrust coefficient at {gaps.sum()} of its speeds ({where} m/s). "
            "Those are estimated from the others and from the power curve.",
        )
    if ct.max() < 0.3:
        source.warn(
            Code.THRUST_SUSPECT,
            f"Ct never passes {ct.max():g}, so wakes are faint or absent. Real rotors reach about 0.8.",
        )
    elif ct[runs].max() > 1:
        source.warn(
            Code.THRUST_SUSPECT, "thrust coefficients above 1 count as 1, the limit of momentum theory."
        )
    return ct, bool(gaps.sum() > runs.sum() / 2)


def _across_gaps(speed: Floats, power_kw: Floats, ct: Floats) -> Floats:
    """The estimate from the power, scaled to meet the stated values on either side."""
    known, estimate = ~np.isnan(ct), np.maximum(estimate_ct(speed, power_kw), 1e-6)
    scaled = estimate * np.interp(speed, speed[known], ct[known] / estimate[known])
    return np.minimum(scaled, max(ct[known].max(), estimate.max()))


def _peak_power_coefficient(speed: Floats, power_kw: Floats, diameter_m: float) -> float:
    return float(np.max(power_kw / wind_power_kw(np.maximum(speed, 5), diameter_m)))


def _guess_power_unit_kw(source: Source, speed: Floats, power: Floats, diameter_m: float | None) -> float:
    """With which the rotor takes a usual share of the wind; or without a rotor, has a usual power."""
    size = _peak_power_coefficient(speed, power, diameter_m) / 0.45 if diameter_m else power.max() / 1000
    unit = min(_UNITS_KW, key=lambda unit: abs(np.log(max(size * _UNITS_KW[unit], 1e-300))))
    if unit != "kW" or not diameter_m:
        source.warn(Code.UNIT_ASSUMED, f"it states no unit of power; by its size, it is read as {unit}.")
    return _UNITS_KW[unit]


def _check_power_coefficient(
    source: Source, speed: Floats, power_kw: Floats, diameter_m: float, unit_kw: float
) -> None:
    """A wrong unit or diameter shows as a rotor that takes far too much of the wind, or too little."""
    peak_cp = _peak_power_coefficient(speed, power_kw, diameter_m)
    finding = (
        f"at best it takes {peak_cp:.2g} of the power in the wind through a {diameter_m:g} m rotor, "
        "where real turbines take about 0.45. Check the diameter and the unit of power."
    )
    if not 0.002 < peak_cp < 50:
        for unit, size_kw in _UNITS_KW.items():
            if 0.15 < peak_cp * size_kw / unit_kw < _BETZ_LIMIT:
                raise source.question(finding, f'units = {{ power = "{unit}" }}')
        raise source.fault(finding)
    if not 0.15 < peak_cp < _BETZ_LIMIT:
        source.warn(Code.POWER_CURVE_SUSPECT, finding)
