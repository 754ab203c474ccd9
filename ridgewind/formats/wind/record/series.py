"""Reads a time series of wind, from a mast or a model."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.climate import wind
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.table import Column, Table
from ridgewind.formats.wind.data import Shear, WindData, heights_for_shear
from ridgewind.formats.wind.record import flags
from ridgewind.formats.wind.record.clock import series_of
from ridgewind.formats.wind.record.dates import days_of, warn_of_coverage
from ridgewind.formats.wind.record.deviations import read_turbulence
from ridgewind.formats.wind.record.parts import time_cells
from ridgewind.formats.wind.record.sensors import Anemometer, anemometers, as_from, best_of, quietly

_SUSPECT_CALM_SHARE = 0.1
_MIN_SHEAR_AVAILABILITY = 0.5  # of the valid rows
_MOST_NEGATIVE_SHARE = 0.02
_DISAGREEMENT_DEG = 20
_NEGATIVE_MARKS = -1, -9, -9.9, -9.99, -88, -99, -99.9, -99.99


def read_series(
    table: Table, anemometer: Anemometer, vane: Column | None, good_status: str | None
) -> WindData:
    """Without a ``vane``, the anemometer's components give the direction."""
    source, sensors = table.source, [*anemometer.columns, *filter(None, [vane])]
    _refuse_a_component(table, anemometer)
    is_flagged = flags.flagged(table, sensors, good_status)
    speed_ms = np.where(is_flagged, np.nan, anemometer.speed_ms(table))
    direction_deg = _directions(table, anemometer, vane)
    has_direction = np.isfinite(direction_deg)
    valid = np.isfinite(speed_ms) & (has_direction | (speed_ms == 0))  # calms have no direction
    if not (valid & has_direction).any():
        empty = sensors[-1] if np.isfinite(speed_ms).any() else sensors[0]
        cause = "every row is flagged" if is_flagged.all() else f'"{empty.heading}" has no valid value'
        raise source.fault(
            f"it has no row with a valid speed and direction: {cause}. Check its columns and units."
        )
    as_read_deg = direction_deg
    direction_deg = np.where(has_direction, direction_deg, direction_deg[valid & has_direction].min())
    _warn_of_gaps(source, speed_ms, valid, is_flagged)
    flags.warn_of_flags(table, sensors, good_status, np.where(valid, speed_ms, np.nan))
    _warn_if_suspect(source, direction_deg[valid], speed_ms[valid])
    warn_of_coverage(table, days := days_of(table), valid)
    order = np.flatnonzero(valid)[
        np.lexsort((direction_deg[valid], speed_ms[valid]))
    ]  # sums then repeat exactly
    heights = sorted({one.height_m for one in anemometers(table) if one.height_m})
    turbulence, heading = read_turbulence(
        table, anemometer, direction_deg, np.where(valid, speed_ms, np.nan), good_status
    )
    return WindData(
        wind.from_series(direction_deg[order], speed_ms[order]),
        anemometer.height_m,
        form=f"a time series of {valid.sum():,} readings",
        shear=_shear_across_columns(quietly(table), anemometer, heights, valid, good_status),
        heights_m=tuple(heights),
        turbulence=turbulence,
        turbulence_column=heading,
        series=series_of(table, days, speed_ms, as_read_deg, valid) if days else None,
    )


def _directions(table: Table, anemometer: Anemometer, vane: Column | None) -> Floats:
    """NaN for gaps, and for marks such as 990."""
    if vane is None:
        return anemometer.direction_deg(table)
    direction_deg = table.numbers(vane, is_logger=True)
    is_valid = (direction_deg >= 0) & (direction_deg <= 360.001)
    is_negative = (direction_deg >= -180) & (direction_deg < 0)
    unmarked = is_negative & ~np.isin(direction_deg, _NEGATIVE_MARKS)
    if len(np.unique(direction_deg[unmarked])) > 1 or np.any(direction_deg[unmarked] < -30):
        table.source.warn(
            Code.WIND_DIRECTIONS_ASSUMED, "its negative directions are taken as anticlockwise from north."
        )
        is_valid |= unmarked if np.any(is_valid & (direction_deg > 180)) else is_negative
    direction_deg = as_from(table, vane, np.where(is_valid, direction_deg, np.nan))
    if len(anemometer.columns) == 2:
        apart = np.abs((direction_deg - anemometer.direction_deg(table) + 180) % 360 - 180)
        if np.isfinite(apart).any() and (typical := np.nanmedian(apart)) > _DISAGREEMENT_DEG:
            table.source.warn(
                Code.WIND_DIRECTIONS_ASSUMED,
                f'"{vane.heading}" is used, though it is about {typical:.0f}° from the direction that '
                "the components give, taken as eastward and northward.",
                correction="columns = { direction = 0 }",
            )
    return direction_deg


def _refuse_a_component(table: Table, anemometer: Anemometer) -> None:
    if len(anemometer.columns) == 1:
        values = table.numbers(column := anemometer.columns[0], scaled=False, is_logger=True)
        negative = values[(values < -0.5) & (values > -90)]
        if len(negative) > _MOST_NEGATIVE_SHARE * len(values) and len(np.unique(negative)) > 2:
            raise table.source.question(
                f'"{column.heading}" is negative in {len(negative):,} rows, so it is a component of the wind '
                'and not its speed. Head the two components "u" and "v".',
                otherwise="columns, giving the heading or the number for speed, or for u and v",
            )


def _warn_of_gaps(source: Source, speed_ms: Floats, valid: Bools, is_flagged: Bools) -> None:
    if not (gaps := int(np.sum(~valid & ~is_flagged))):
        return
    text = f"{gaps} of {len(valid)} rows have no valid speed or direction and are left out."
    # Stations give no direction for light and variable winds, so leaving those out raises the mean.
    if abs((of_all := np.nanmean(speed_ms)) / speed_ms[valid].mean().clip(1e-9) - 1) > 0.005:
        text += f" With those that lack only a direction, the mean would be {of_all:.2f} m/s."
    source.warn(Code.VALUES_MISSING, text)


def _shear_across_columns(
    table: Table, anemometer: Anemometer, heights_m: list[float], valid: Bools, good_status: str | None
) -> Shear | None:
    if not anemometer.height_m:
        return None
    speeds = {}
    for height in heights_for_shear(heights_m, anemometer.height_m):
        with suppress(InputError):  # a sensor that is not needed must not refuse the file
            level = [one for one in anemometers(table) if one.height_m == height]
            sensor = anemometer if height == anemometer.height_m else best_of(table, level)
            speeds[height] = np.where(valid, _sound_speeds(table, sensor, good_status), np.nan)
    return _shear(speeds, anemometer.height_m)


def with_shear_across_rows(
    data: WindData, levels: dict[float, Table], anemometer: Anemometer, good_status: str | None
) -> WindData:
    """Of a table with a row for each height and time. Without times, the heights' means are compared."""
    assert data.height_m is not None
    records = {}
    for height in heights_for_shear(list(levels), data.height_m):
        with suppress(InputError):
            table = quietly(levels[height])
            speed_ms, cells = _sound_speeds(table, anemometer, good_status), time_cells(table)
            if cells:
                keys = zip(*(one.tolist() for one in cells), strict=True)
                records[height] = dict(zip(keys, speed_ms.tolist(), strict=True))
            elif (speed_ms > 0).any():
                records[height] = {(): float(speed_ms[speed_ms > 0].mean())}
    times = sorted(records.get(data.height_m, {}))
    speeds = {at: np.array([record.get(time, np.nan) for time in times]) for at, record in records.items()}
    return replace(data, shear=_shear(speeds, data.height_m))


def _sound_speeds(table: Table, sensor: Anemometer, good_status: str | None) -> Floats:
    return np.where(flags.flagged(table, list(sensor.columns), good_status), np.nan, sensor.speed_ms(table))


def _shear(speeds: dict[float, Floats], height_m: float) -> Shear | None:
    """From the rows in which all of the sensors worked. One that mostly did not is left out."""
    readings = np.isfinite(speeds[height_m]).sum() if height_m in speeds else 0
    working = {at: one for at, one in speeds.items() if np.sum(one > 0) >= _MIN_SHEAR_AVAILABILITY * readings}
    together = np.all([values > 0 for values in working.values()], axis=0)
    if height_m not in working or not together.any():
        return None
    return Shear.through({at: float(np.sort(one[together]).mean()) for at, one in working.items()})


def _warn_if_suspect(source: Source, direction_deg: Floats, speed_ms: Floats) -> None:
    if (calm := float(np.mean(speed_ms == 0))) > _SUSPECT_CALM_SHARE:
        source.warn(
            Code.WIND_SUSPECT,
            f"{calm:.0%} of the speeds are exactly 0 and count as calm. Delete them if the sensor was dead.",
        )
    if len(speed_ms) > 20 and 1 < direction_deg.max() <= 2 * np.pi:
        source.warn(
            Code.UNIT_SUSPECT,
            "no direction is above 6.3°, so they may be radians.",
            correction='units = { direction = "rad" }',
        )
    elif len(speed_ms) > 500 and np.unique(direction_deg, return_counts=True)[1].max() > 0.7 * len(speed_ms):
        source.warn(
            Code.WIND_SUSPECT,
            "most readings have the very same direction. Check that the vane was not stuck.",
        )
    elif len(speed_ms) > 100 and direction_deg.max() <= 36:
        source.warn(
            Code.UNIT_SUSPECT,
            "no direction is above 36°, so they may be tens of degrees, or the numbers of sectors.",
            correction='units = { direction = "10 deg" }' if direction_deg.max() > 32 else "",
        )
    if speed_ms.mean() > 14:
        source.warn(
            Code.UNIT_SUSPECT,
            f"a mean of {speed_ms.mean():.1f} m/s is more than almost any site has. Check the unit.",
        )
