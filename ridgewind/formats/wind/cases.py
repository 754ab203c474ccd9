"""Reads a table whose rows have weights: flow cases, or Weibull sectors."""

from contextlib import suppress

import numpy as np

from engine.arrays import Floats
from engine.climate import wind
from engine.climate.wind import WindClimate
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.quantities import DIRECTION, PROBABILITY, WEIBULL_A, WEIBULL_K
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.table import Column, Table
from ridgewind.formats.wind.data import HIGHEST_SPEED_MS, checked_probabilities
from ridgewind.formats.wind.record.parts import time_cells
from ridgewind.formats.wind.record.sensors import as_from, quietly

_USUAL_SUMS = 1, 100, 1000, 8760
_FEW_CASES = 72


def weight_column(table: Table, direction: Column, speed: Column) -> Column | None:
    """In a logger's record, "P" is a pressure, "Hours" a time of day, and "Frequency" the grid's."""
    for column in sorted(table.every(PROBABILITY), key=lambda one: (one.match.rank, one.heading)):
        name = column.heading.lower()
        if column.match.rank < 0 or name.startswith("prob"):
            return column
        with suppress(InputError):
            weights = quietly(table).numbers(column, is_logger=True)
            if _sums_as_shares(weights) and (len(name) > 5 or not time_cells(table)):
                return column
            if not time_cells(table) and (
                name.startswith(("freq", "weight")) or _are_cases(table, direction, speed, most=_FEW_CASES)
            ):
                return column
    return None


def _sums_as_shares(weights: Floats) -> bool:
    return bool(weights.min() >= 0) and any(0.9 <= weights.sum() / total <= 1.01 for total in _USUAL_SUMS)


def _are_cases(table: Table, direction: Column, speed: Column, most: int = 0) -> bool:
    """No row is repeated, and they lie on a lattice, or there are at ``most`` so many."""
    directions, speeds = (table.cells[column.index].tolist() for column in (direction, speed))
    sizes = len(set(directions)), len(set(speeds))
    is_lattice = min(sizes) > 2 and sizes[0] * sizes[1] <= 2 * len(table)
    return (is_lattice or len(table) <= most) and len(set(zip(directions, speeds, strict=True))) == len(table)


def refuse_unweighted_cases(table: Table, direction: Column, speed: Column) -> None:
    """As a series, each of them would count alike."""
    source = table.source
    if source.corrections.columns.get(PROBABILITY.key) == 0 or time_cells(table):
        return
    is_whole = len(source.preview.rows) == len(table)
    others = {
        index: values
        for index, values in enumerate(looks.values_of(source.preview))
        if index not in (direction.index, speed.index)
        and np.all(values >= 0)
        and not looks.is_counter(values)
    }
    shares = [
        index
        for index, values in others.items()
        if (is_whole and any(abs(values.sum() / total - 1) < 0.002 for total in (1, 100)))
    ]
    if _are_cases(table, direction, speed):
        finding = "it lists each pair of a speed and a direction once, as flow cases do, but has no weights."
        shares = shares or [index for index, values in others.items() if np.ptp(values) > 0.5 * values.max()]
    elif shares and len(table) > 3:
        finding = f"it has no times, and column {shares[0] + 1} sums as the shares of flow cases do."
    else:
        return
    raise source.question(
        f'{finding} Head their shares "probability".',
        *(f"columns = {{ probability = {index + 1} }}" for index in shares * (len(shares) == 1)),
        otherwise="columns, giving the heading or the number for probability, or 0 if all rows count alike",
    )


def _directions(table: Table, column: Column) -> Floats:
    direction = table.numbers(column)
    table.refuse(np.abs(direction) > 360.001, "the direction must be between 0 and 360 degrees.")
    return as_from(table, column, direction)


def _probabilities(table: Table, column: Column) -> Floats:
    probability = table.numbers(table.column(PROBABILITY, [column]))
    table.refuse(probability < 0, "a probability cannot be negative.")
    source = table.source
    return checked_probabilities(probability, source.warnings, name=source.path.name, setting=source.setting)


def read_cases(table: Table, direction: Column, speed: Column, weight: Column) -> WindClimate:
    speed_ms = table.numbers(speed)
    table.refuse(
        (speed_ms < 0) | (speed_ms > HIGHEST_SPEED_MS),
        f"the speed must be from 0 to {HIGHEST_SPEED_MS:g} m/s.",
    )
    return wind.from_cases(_directions(table, direction), speed_ms, _probabilities(table, weight))


def read_weibull(table: Table) -> WindClimate:
    centre = _directions(table, table.column(DIRECTION))
    scale, shape = table.numbers(WEIBULL_A), table.numbers(WEIBULL_K)
    frequency = _probabilities(table, table.column(PROBABILITY))
    table.refuse(
        (frequency > 0) & ((scale <= 0) | (scale > 40)), "Weibull A must be above 0 and at most 40 m/s."
    )
    table.refuse((frequency > 0) & ((shape < 0.5) | (shape > 20)), "Weibull k must be from 0.5 to 20.")
    if len(np.unique(centre % 360)) < len(centre):
        raise InputError(
            f"{table.source.path} lists a sector twice. Keep one row for each sector, at one height."
        )
    width = wind.sector_width_deg(centre)
    if (
        len(centre) > 1
        and np.array_equal(np.diff(np.sort(centre)), np.ones(len(centre) - 1))
        and len(centre) < 90
    ):
        raise InputError(
            f"{table.source.path} seems to number its sectors. Give each one's centre in degrees instead."
        )
    if round(360 / width) != len(centre):
        table.source.warn(
            Code.WIND_DIRECTIONS_ASSUMED,
            f"sectors are taken as {width:g}° wide, with no wind from those not listed.",
        )
    return wind.from_weibull(centre, frequency, scale, shape)
