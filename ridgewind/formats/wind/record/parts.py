"""Tells apart the records that a table holds one below the other: of several stations, cells or heights."""

from functools import reduce
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.formats.common.corrections import as_toml
from ridgewind.formats.common.quantities import (
    DAY,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    MONTH,
    TIME,
    YEAR,
    Quantity,
    X,
    Y,
)
from ridgewind.formats.tables.table import Cells, Column, Table

STATION = Quantity(
    "station",
    "station",
    "station stationid stationsid stn stid stationname stationnumber site siteid sitename numposte numersta "
    "mast mastid location locationid turbine turbineid",
    is_text=True,
)
CLOCK = Quantity("clock", "clock", "hour hr hh hhmm minute mn mm second", is_text=True)
_MOST_LEVELS, _MOST_CHOICES = 100, 200
_HIGHEST_SENSOR_M = 500


def refuse_several_places(table: Table) -> None:
    """Their readings would be pooled into a wind that is nowhere."""
    source, places = table.source, [table.best(one)[:1] for one in (STATION, LATITUDE, LONGITUDE, X, Y)]
    for columns in (places[0], places[1] + places[2], places[3] + places[4]):
        if len(columns) < (1 if columns is places[0] else 2):
            continue
        if (place := _groups([table.cells[one.index] for one in columns])).max() == 0:
            continue
        time, count = times(table), int(place.max()) + 1
        if time is not None and len(np.unique(time)) > 0.9 * len(np.unique(time * count + place)):
            # One after the other: a station that was renamed, or a buoy that drifts.
            if columns is places[0]:
                source.warn(
                    Code.WIND_SUSPECT,
                    f'it has {count:,} names under "{columns[0].heading}", whose rows are read as one '
                    "record.",
                )
            continue
        if count == len(table):
            raise source.fault(
                f"each of its {count:,} rows is of another place, so it is a map of the wind or a list of "
                "sites. "
                "Give the record of one place."
            )
        firsts = np.unique(place, return_index=True)[1].tolist()
        choices = [{one.heading: str(table.cells[one.index][row]) for one in columns} for row in firsts]
        choices.sort(key=lambda choice: list(choice.values()))
        source.preview.row_choices = choices[:_MOST_CHOICES]
        raise source.question(
            f"it holds the wind of {count:,} places, under {listed([one.heading for one in columns])}: "
            f"{listed([' '.join(choice.values()) for choice in choices])}. Choose one.",
            *(as_toml({"rows": choice}) for choice in choices[:2]),
            is_readable=True,
        )


def levels_of(table: Table) -> dict[float, Table]:
    """The rows at each height, where a column gives that. Empty if none does."""
    if not table.has(HEIGHT):
        return {}
    column = table.best(HEIGHT)[0]
    if (heights := _heights(table, column)) is None:
        return {}
    levels = np.unique(heights[(heights > 0) & (heights <= _HIGHEST_SENSOR_M)]).tolist()
    time, is_chosen = times(table), column.match.rank < 0
    repeats = len(np.unique(time)) < 0.9 * len(table) if time is not None else len(table) >= 4 * len(levels)
    if not (is_chosen or len(levels) == 1 or repeats) or not 0 < len(levels) <= _MOST_LEVELS:
        table.source.warn(Code.COLUMN_UNUSED, f'"{column.heading}" is not taken as the height of the wind.')
        return {}
    table.column(HEIGHT, [column])
    if len(levels) == 1 and not is_chosen:
        table.source.warn(
            Code.COLUMN_GUESSED,
            f'"{column.heading}" is taken as the height of the wind above the ground, {levels[0]:.4g} m. '
            "If it is the station's elevation, it must be left out.",
            correction="columns = { height = 0 }",
        )
    return {level: table.only(heights == level) for level in levels}


def _heights(table: Table, column: Column) -> Floats | None:
    """None if it holds something else than numbers."""
    try:
        values = table.numbers(column, gaps=True, scaled=False)
    except InputError:
        if column.match.rank < 0:
            raise
        return None
    return values * table.unit_factor(column)


def time_cells(table: Table) -> list[Cells]:
    columns = [column for one in (TIME, YEAR, MONTH, DAY, CLOCK) for column in table.every(one)]
    return [table.cells[column.index] for column in columns]


def times(table: Table) -> Ints | None:
    """The same number for rows of the same time. None if the table has no times."""
    cells = time_cells(table)
    return _groups(cells) if cells else None


def _groups(columns: list[Cells]) -> Ints:
    keys = reduce(lambda left, right: left + "\t" + right, columns)
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys.tolist()], dtype=np.int64)
