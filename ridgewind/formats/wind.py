"""Reads wind data: flow cases, Weibull sectors and time series."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine import wind
from engine.arrays import Floats
from engine.wind import WindClimate
from ridgewind.errors import InputError
from ridgewind.formats.columns import DIRECTION, PROBABILITY, SPEED, WEIBULL_A, WEIBULL_K, Quantity
from ridgewind.formats.srw import read_srw
from ridgewind.formats.table import Column, Table, read_table

WIND_SUFFIXES = (".csv", ".srw", ".tsv", ".txt")
HIGHEST_SPEED_MS = 90.0
_COLUMNS = (DIRECTION, SPEED, PROBABILITY, WEIBULL_A, WEIBULL_K)
_HOURS_IN_A_YEAR = 8760
_SUSPECT_CALM = 0.1


@dataclass(frozen=True)
class WindData:
    climate: WindClimate
    height_m: float | None  # of the measurement, if the file states it


def read_wind(path: Path, height_m: float | None, warnings: list[str]) -> WindData:
    """Of several measured heights, the nearest to ``height_m`` is used."""
    if path.suffix.lower() == ".srw":
        table = read_srw(path, warnings)
    else:
        table = read_table(
            path, _COLUMNS, '"direction_deg" and "speed_ms" (and "probability", for flow cases)', warnings
        )
    if not table.has(DIRECTION):
        raise InputError(
            f'{path} has no wind directions, which wakes and flow need. Add a column "direction_deg".'
        )
    if table.has(WEIBULL_A, WEIBULL_K):
        return WindData(_weibull(table), None)
    speed = _nearest_sensor(table, SPEED, height_m)
    measured_at = speed.match.sensor_height_m
    direction = _nearest_sensor(table, DIRECTION, measured_at or height_m)
    if not speed.match.unit:
        warnings.append(f'{path.name} states no unit for "{speed.heading}"; m/s is assumed.')
    # In a logger's record, "P" is a pressure and "Hours" a time of day.
    is_weighted = table.has(PROBABILITY) and (
        table.column(PROBABILITY).heading[:4].lower() in ("prob", "freq") or len(table.rows[0]) == 3
    )
    climate = _cases(table, direction, speed) if is_weighted else _series(table, direction, speed)
    return WindData(climate, measured_at)


def checked_probabilities(probability: Floats, source: str, warnings: list[str]) -> Floats:
    """As given if they sum to between 0.9 and 1, the rest being calm; otherwise normalised."""
    total = float(probability.sum())
    if total <= 0:
        raise InputError(f"{source}: every probability is 0. Give each case its share of the time.")
    if 0.9 - 1e-9 <= total <= 1 + 1e-6:
        return probability
    warnings.append(f"{source}: the probabilities sum to {total:.6g}, and are scaled to sum to 1.")
    return probability / total


def _nearest_sensor(table: Table, quantity: Quantity, height_m: float | None) -> Column:
    sensors = [column for column in table.all_of(quantity) if column.match.sensor_height_m]
    if not sensors or height_m is None:
        return table.column(quantity)
    return min(sensors, key=lambda column: abs((column.match.sensor_height_m or 0) - height_m))


def _directions(table: Table, column: Column) -> Floats:
    direction = table.numbers(column)
    table.refuse(np.abs(direction) > 360.001, "the direction must be between 0 and 360 degrees.")
    return direction


def _probabilities(table: Table) -> Floats:
    probability = table.numbers(PROBABILITY)
    table.refuse(probability < 0, "a probability cannot be negative.")
    return checked_probabilities(probability, table.path.name, table.warnings)


def _cases(table: Table, direction: Column, speed: Column) -> WindClimate:
    speed_ms = table.numbers(speed)
    table.refuse(
        (speed_ms < 0) | (speed_ms > HIGHEST_SPEED_MS),
        f"the speed must be from 0 to {HIGHEST_SPEED_MS:g} m/s.",
    )
    return wind.from_cases(_directions(table, direction), speed_ms, _probabilities(table))


def _weibull(table: Table) -> WindClimate:
    centre, scale, shape = (
        _directions(table, table.column(DIRECTION)),
        table.numbers(WEIBULL_A),
        table.numbers(WEIBULL_K),
    )
    frequency = _probabilities(table)
    table.refuse(
        (frequency > 0) & ((scale <= 0) | (scale > 40)), "Weibull A must be above 0 and at most 40 m/s."
    )
    table.refuse((frequency > 0) & ((shape < 0.5) | (shape > 20)), "Weibull k must be from 0.5 to 20.")
    if len(np.unique(centre % 360)) < len(centre):
        raise InputError(f"{table.path} lists a sector twice. Keep one row for each sector, at one height.")
    width = wind.sector_width_deg(centre)
    if len(centre) > 1 and np.array_equal(np.diff(centre), np.ones(len(centre) - 1)) and len(centre) < 90:
        raise InputError(
            f"{table.path} seems to number its sectors. Give each one's centre in degrees instead."
        )
    if round(360 / width) != len(centre):
        table.warnings.append(
            f"{table.path.name}: sectors are taken as {width:g}° wide, with no wind from those not listed."
        )
    return wind.from_weibull(centre, frequency, scale, shape)


def _series(table: Table, direction: Column, speed: Column) -> WindClimate:
    direction_deg, speed_ms = table.numbers(direction, gaps=True), table.numbers(speed, gaps=True)
    direction_deg = np.where((speed_ms == 0) & np.isnan(direction_deg), 0, direction_deg)  # calms have none
    valid = (speed_ms >= 0) & (speed_ms <= HIGHEST_SPEED_MS) & (direction_deg >= 0) & (direction_deg <= 360)
    name = table.path.name
    if not valid.any():
        raise InputError(
            f"{table.path} has no row with a valid speed and direction. Check its columns and units."
        )
    directions, speeds = len(np.unique(direction_deg)), len(np.unique(speed_ms))
    if min(directions, speeds) > 2 and len(
        np.unique(direction_deg + 1j * speed_ms)
    ) == directions * speeds == len(valid):
        raise InputError(
            f"{table.path} lists every speed once for every direction, as flow cases do. Head their shares "
            '"probability".'
        )
    if not valid.all():
        table.warnings.append(
            f"{name}: {np.sum(~valid)} of {len(valid)} rows have no valid speed or direction and are left "
            "out."
        )
    if (calm := float(np.mean(speed_ms[valid] == 0))) > _SUSPECT_CALM:
        table.warnings.append(
            f"{name}: {calm:.0%} of the speeds are exactly 0 and count as calm. Delete them if the sensor "
            "was dead."
        )
    if valid.sum() > 20 and 1 < direction_deg[valid].max() <= 2 * np.pi:
        table.warnings.append(
            f'{name}: no direction is above 6.3°. If they are radians, head the column "direction_rad".'
        )
    if valid.sum() < 0.9 * _HOURS_IN_A_YEAR:
        table.warnings.append(
            f"{name} is read as a time series of only {valid.sum()} equally likely readings, which may not "
            "stand "
            'for a year. If it is a table of flow cases, add a column "probability".'
        )
    return wind.from_series(direction_deg[valid], speed_ms[valid])
