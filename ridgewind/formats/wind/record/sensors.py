"""Chooses the columns that give the wind at a height, and says which were passed over."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.formats.common.headings import DOUBTFUL_RANK, described, match
from ridgewind.formats.common.phrases import phrase_of
from ridgewind.formats.common.quantities import DIRECTION, EASTWARD, NORTHWARD, SPEED, STATISTICS, Quantity
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.table import Column, Table
from ridgewind.formats.wind.data import HIGHEST_SPEED_MS, nearest_height

_SPEED_MARKS = 99, 99.9, 99.99, 999, 999.9, 9999
_WIND_LIKE = re.compile(r"wind|speed|spd|gust|anem|vane|direction|\b(ws|wd|dir)\b")
_STATISTIC = re.compile("|".join(word if len(word) > 2 else rf"\b{word}\b" for word in STATISTICS.split()))
_CLEARLY_FULLER = 1.05  # times as many readings


@dataclass(frozen=True)
class Anemometer:
    """A column of speeds, or a pair of components."""

    columns: tuple[Column, ...]

    @property
    def height_m(self) -> float | None:
        return self.columns[0].match.sensor_height_m

    @property
    def rank(self) -> float:
        """A mean of speeds is better than the speed of mean components."""
        rank = min(column.match.rank for column in self.columns)
        return rank if len(self.columns) == 1 or rank < 0 else DOUBTFUL_RANK - 1

    def speed_ms(self, table: Table) -> Floats:
        """NaN for gaps, and for marks such as -999 and 99.9."""
        parts = [_values_ms(table, column) for column in self.columns]
        speed_ms = np.hypot(*parts) if len(parts) == 2 else parts[0]
        return np.where((speed_ms >= 0) & (speed_ms <= HIGHEST_SPEED_MS), speed_ms, np.nan)

    def direction_deg(self, table: Table) -> Floats:
        """Of components, which point to where the wind goes."""
        eastward, northward = (_values_ms(table, column) for column in self.columns)
        return np.degrees(np.arctan2(-eastward, -northward)) % 360


def _values_ms(table: Table, column: Column) -> Floats:
    marked, factor = table.numbers(column, scaled=False, is_logger=True), table.unit_factor(column)
    # In tenths, 99 is an ordinary wind.
    marks = [mark for mark in _SPEED_MARKS if mark * factor > 25]
    return np.where(np.isin(np.abs(marked), marks), np.nan, marked * factor)


def with_pairs_only(columns: list[Column]) -> list[Column]:
    """A "u" or "v" without the other at its height is the usual letter for a speed."""
    heights = [
        {column.match.sensor_height_m for column in columns if column.quantity is one}
        for one in (EASTWARD, NORTHWARD)
    ]
    kept = []
    for column in columns:
        is_single = column.match.sensor_height_m not in heights[0] & heights[1] and column.match.rank >= 0
        if column.quantity not in (EASTWARD, NORTHWARD) or not is_single:
            kept.append(column)
        elif found := match(column.meaning, SPEED):
            kept.append(replace(column, quantity=SPEED, match=found))
    return kept


def anemometers(table: Table) -> list[Anemometer]:
    found = [Anemometer((column,)) for column in table.every(SPEED)]
    for eastward in table.every(EASTWARD):
        height_m, is_chosen = eastward.match.sensor_height_m, eastward.match.rank < 0
        level = [one for one in table.every(NORTHWARD) if one.match.sensor_height_m == height_m]
        if partners := table.best(NORTHWARD) if is_chosen else level:
            found.append(Anemometer((eastward, min(partners, key=lambda one: (one.match.rank, one.heading)))))
    return found


def anemometer_at(table: Table, height_m: float | None) -> Anemometer:
    """The one that the user chose, or else the best at the nearest height."""
    found = anemometers(table)
    if not table.has(DIRECTION):
        found = [one for one in found if len(one.columns) == 2 or one.rank < 0]
    found = [one for one in found if one.rank < 0] or _nearest(table, found, height_m)
    return best_of(table, found)


def best_of(table: Table, found: list[Anemometer]) -> Anemometer:
    """By its heading, unless another has clearly more readings. The order of the columns plays no part."""
    if len(found) == 1:
        return found[0]
    readings = {one: _readings(table, one) for one in found}
    most = max(count for count, _ in readings.values())
    return min(
        found,
        key=lambda one: (
            one.rank >= DOUBTFUL_RANK or not readings[one][0],
            readings[one][0] * _CLEARLY_FULLER < most,
            one.rank,
            one.columns[0].heading.lower(),
            -readings[one][1],
        ),
    )


def _readings(table: Table, sensor: Anemometer) -> tuple[int, float]:
    """How many are above 0, and their sum."""
    with suppress(InputError):  # a sensor that is not needed must not refuse the file
        speed_ms = sensor.speed_ms(quietly(table))
        return int(np.sum(speed_ms > 0)), float(np.nansum(speed_ms))
    return 0, 0.0


def quietly(table: Table) -> Table:
    """For a look at columns that may not be used."""
    return replace(table, source=table.source.probe())


def _nearest(table: Table, found: list[Anemometer], height_m: float | None) -> list[Anemometer]:
    """Those at the nearest height at which one works."""
    heights = {one.height_m for one in found if one.height_m}
    while heights:
        heights.remove(nearest := nearest_height(sorted(heights), height_m))
        level = [one for one in found if one.height_m == nearest]
        if not heights or any(_readings(table, one)[0] for one in level):
            return level
        table.source.warn(Code.WIND_HEIGHT_CHOSEN, f"it has no readings at {nearest:g} m.")
    return found


def vane_for(table: Table, anemometer: Anemometer, height_m: float | None) -> Column | None:
    """None if the anemometer's own components give the direction."""
    vanes = table.every(DIRECTION)
    if chosen := [one for one in vanes if one.match.rank < 0]:
        return chosen[0]
    if len(anemometer.columns) == 2:
        vanes = [
            one for one in vanes if one.match.sensor_height_m == anemometer.height_m and not one.match.rank
        ]
    counts = (
        {one: _directions_counted(table, one) for one in vanes} if len(vanes) > 1 else dict.fromkeys(vanes, 1)
    )
    most, wanted_m = max(counts.values(), default=0), anemometer.height_m or height_m
    working = [one for one in vanes if 2 * counts[one] >= most]
    if heights := [one.match.sensor_height_m for one in working if one.match.sensor_height_m]:
        working = [one for one in working if one.match.sensor_height_m == nearest_height(heights, wanted_m)]
    own = set(phrase_of(anemometer.columns[0].meaning).words)

    def order(vane: Column) -> tuple[int, int, str, int]:
        """The vane that bears the anemometer's label comes first."""
        shared = own.intersection(phrase_of(vane.meaning).words)
        return (
            vane.match.rank,
            -len(shared),
            vane.heading.lower(),
            -len(set(table.cells[vane.index].tolist())),
        )

    return min(working, key=order) if len(working) > 1 else next(iter(working), None)


def as_from(table: Table, vane: Column, direction_deg: Floats) -> Floats:
    """Where the wind comes from, though the heading may say "wind_to_direction"."""
    phrase = phrase_of(vane.meaning)
    if {"to", "toward", "towards"}.isdisjoint(sum(phrase.notes, phrase.words)):
        return direction_deg
    table.source.warn(
        Code.WIND_DIRECTIONS_ASSUMED, f'"{vane.heading}" is where the wind blows to, and is turned by 180°.'
    )
    return (direction_deg + 180) % 360


def _directions_counted(table: Table, vane: Column) -> int:
    with suppress(InputError):
        return int(np.sum(np.abs(quietly(table).numbers(vane, is_logger=True)) <= 360))
    return 0


def refuse_if_lacking(table: Table) -> None:
    source, sensors = table.source, anemometers(table)
    has_direction = table.has(DIRECTION) or any(len(one.columns) == 2 for one in sensors)
    if sensors and has_direction:
        return
    if looks.is_frequency_matrix(source.preview):
        raise source.fault(looks.FREQUENCY_MATRIX)
    found, others = looks.headings_found(source.preview), wind_like_headings(table, [])
    if sensors:
        is_reference = source.setting == "wind.reference"
        users = "the long-term rose and sectors" if is_reference else "wakes and the flow over the ground"
        raise table.lacking(
            f"it has no wind directions, which {users} need: {found}. "
            'Use data that has them, in a column such as "direction_deg".',
            DIRECTION,
        )
    but = f" No mean speed is known in {listed(others)}." if others and not has_direction else ""
    missing: list[Quantity] = [SPEED] if has_direction else [SPEED, DIRECTION]
    raise table.lacking(
        f"it has no mean wind speeds{'' if has_direction else ' or directions'}: {found}.{but} "
        'Head them "speed_ms" and "direction_deg", or "u" and "v" for components.',
        *missing,
    )


def wind_like_headings(table: Table, used: list[Column]) -> list[str]:
    """Those that are not used."""
    sensors = [one for quantity in (SPEED, DIRECTION, EASTWARD, NORTHWARD) for one in table.every(quantity)]
    others = [one for one in table.unused_headings if _WIND_LIKE.search(" ".join(phrase_of(one[:200]).words))]
    return sorted({*(one.heading for one in sensors if one not in used), *others})


def announce(table: Table, anemometer: Anemometer, vane: Column | None) -> None:
    """Show the choice, and warn where another column could have been meant."""
    source, used = table.source, [*anemometer.columns, *filter(None, [vane])]
    for column in used:
        table.column(column.quantity, [column])
        if column.match.rank >= DOUBTFUL_RANK:
            source.warn(
                Code.COLUMN_GUESSED, f'"{column.heading}" is taken as the mean wind {column.quantity.key}.'
            )
        twins = [
            one.heading
            for one in table.every(column.quantity)
            if one is not column and one.match.sensor_height_m in (None, column.match.sensor_height_m)
        ]
        if twins and column.match.rank >= 0:
            source.warn(
                Code.COLUMN_GUESSED,
                f'several columns hold the {column.quantity.key}; "{column.heading}" is used, '
                f"not {listed(sorted(twins))}.",
            )
    unknown = [
        heading
        for heading in wind_like_headings(table, used)
        if heading in table.unused_headings
        and not _STATISTIC.search(
            " ".join(sum(phrase_of(heading[:200]).notes, phrase_of(heading[:200]).words))
        )
        and described(heading[:200], SPEED).sensor_height_m in (None, anemometer.height_m)
    ]
    if unknown and anemometer.rank >= 0:
        source.warn(
            Code.COLUMN_UNUSED,
            f"the wind is read from {listed([one.heading for one in used])}. These are passed over: "
            f"{listed(unknown)}.",
        )
