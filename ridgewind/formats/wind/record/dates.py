"""Finds which days a record covers, and warns if they cannot stand for a year."""

import calendar
import re
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Ints
from ridgewind.base.codes import Code
from ridgewind.formats.common.quantities import DAY, MONTH, TIME, YEAR
from ridgewind.formats.tables.table import TEXT, Cells, Column, Table
from ridgewind.formats.wind.record.parts import times

_HOURS_IN_A_YEAR, _FEWEST_DAYS = 8760, 350
_MONTH_SHARE_RANGE = 0.65, 1.35  # times a month's share of the year
_EXCEL_EPOCH = date(1899, 12, 30)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
UNIX_TIME = re.compile(r"1[0-8]\d{8}")  # 2001 to 2030, where no year starts so
DATE = re.compile(r"\s*(\d{8}|\d{5}(?![\d/-])|\w{1,9}[-/. ]\w{1,9},?[-/. ]\d{1,4})")


class Days(NamedTuple):
    ordinal: Ints  # of each row, or 0
    column: Column | None  # None if years, months and days have a column each


def warn_of_coverage(table: Table, days: Days | None, valid: Bools) -> None:
    source, count = table.source, int(valid.sum())
    if days is None:
        if count < 0.9 * _HOURS_IN_A_YEAR:
            source.warn(
                Code.WIND_RECORD_SHORT,
                f"it is a short record of {count:,} equally likely readings, which may not stand for a year. "
                'If it is a table of flow cases, add a column "probability".',
            )
        elif len(table) % _HOURS_IN_A_YEAR and len(table) % (_HOURS_IN_A_YEAR + 24):
            source.warn(
                Code.WIND_RECORD_SHORT,
                f"it has no dates that can be read, so its {count:,} readings may not cover whole years. "
                "Check that they do.",
            )
        return
    ordinals, readings = np.unique(days.ordinal[valid & (days.ordinal > 0)], return_counts=True)
    if not len(ordinals):
        return
    first, last = (date.fromordinal(int(ordinals[end])) for end in (0, -1))
    months = np.bincount([date.fromordinal(day).month - 1 for day in ordinals.tolist()], readings, 12)
    shares = months / months.sum() * 12
    if len(ordinals) < _FEWEST_DAYS and (last - first).days < 364:
        source.warn(
            Code.WIND_RECORD_SHORT,
            f"the record is short: {len(ordinals)} days, from {first} to {last}. "
            "It misses seasons, so the yield may be far from a year's. Correct it with a long series as "
            "wind.reference.",
        )
    elif shares.min() < _MONTH_SHARE_RANGE[0] or shares.max() > _MONTH_SHARE_RANGE[1]:
        least, most = (calendar.month_name[int(month) + 1] for month in (shares.argmin(), shares.argmax()))
        source.warn(
            Code.WIND_RECORD_UNEVEN,
            f"the record is seasonal: {most} has {shares.max():.1f} times its share of the readings, "
            f"and {least} {shares.min():.1f} times. All count alike, so cut it to whole years, "
            "or set wind.reference or wind.weigh_months.",
        )
    if _has_clock(table) and (time := times(table)) is not None and (time.max() + 1) < 0.6 * len(table):
        source.warn(
            Code.WIND_SUSPECT,
            f"each time stands in about {len(table) / (time.max() + 1):.0f} rows, which are all pooled. "
            "If they are of several heights, places or forecasts, keep one.",
        )
    elif doubled := int(np.sum(readings > 1.5 * np.percentile(readings, 60))) * (len(ordinals) > 10):
        source.warn(
            Code.WIND_RECORD_UNEVEN,
            f"{doubled:,} days have far more readings than most, and count for more. "
            "Check for files that overlap.",
        )
    if len(ordinals) > 10 and np.median(readings) < 4:
        source.warn(
            Code.WIND_SUSPECT,
            "it has under four readings a day. Means over days hide the strong winds, and distort the yield.",
        )


def minutes_per_row(table: Table) -> float | None:
    """On the day of a typical row. None without dates, or without a whole day."""
    if (found := days_of(table)) is None:
        return None
    days = found.ordinal
    if _has_clock(table) and (time := times(table)) is not None:
        days = days[np.unique(time, return_index=True)[1]]  # files that overlap repeat their times
    rows = np.unique(days[days > 0], return_counts=True)[1]
    return 24 * 60 / float(np.median(np.repeat(rows, rows))) if len(rows) > 2 else None


def _has_clock(table: Table) -> bool:
    return any(":" in str(table.cells[column.index][0]) for column in table.every(TIME))


def days_of(table: Table) -> Days | None:
    """None if the table has no dates that can be read."""
    if table.has(YEAR, MONTH, DAY):
        year, month, day = (table.cells[table.column(part).index] for part in (YEAR, MONTH, DAY))
        if (days := _read(table, year + "-" + month + "-" + day, "ymd")) is not None:
            return Days(days, None)
    for column in sorted(table.every(TIME), key=lambda column: (column.match.rank, column.heading)):
        if (days := _read(table, table.cells[column.index])) is not None:
            table.column(TIME, [column])
            return Days(days, column)
    return None


def _read(table: Table, cells: Cells, known_order: str | None = None) -> Ints | None:
    with suppress(ValueError, OverflowError):
        if UNIX_TIME.fullmatch(str(cells[0])):
            return (cells.astype(np.int64) // 86_400).clip(0, 40_000) + date(1970, 1, 1).toordinal()
    # The date comes before the first colon, and that part stays the same for runs of rows.
    starts = np.strings.partition(cells, np.array(":", dtype=TEXT))[0]
    firsts = np.flatnonzero(np.append(True, starts[1:] != starts[:-1]))
    texts = [found[1] if (found := DATE.match(start)) else "" for start in starts[firsts].tolist()]
    in_order = list(dict.fromkeys(texts))
    source = table.source
    stated = known_order or source.corrections.date_order
    orders = [stated] if stated else ["dmy", "mdy"]
    readings = {order: {text: _ordinal(text, order) for text in in_order} for order in orders}

    def misfit(order: str) -> tuple[int, int]:
        days = np.array(list(readings[order].values()))
        return int(np.sum(days == 0)), int(np.ptp(days[days > 0])) if days.any() else 0

    best = min(orders, key=misfit)
    if misfit(best)[0] > len(in_order) / 2:
        return None
    if any(readings[order] != readings[best] and misfit(order)[0] == misfit(best)[0] for order in orders):
        first, other = ("day", "mdy") if best == "dmy" else ("month", "dmy")
        source.warn(
            Code.DATE_ORDER_ASSUMED,
            f"its dates, such as {min(filter(None, in_order))}, are ambiguous, and are read with the "
            f"{first} first.",
            correction=f'date_order = "{other}"',
        )
    return np.repeat([readings[best][text] for text in texts], np.diff(firsts, append=len(cells)))


def _ordinal(text: str, order: str) -> int:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    with suppress(ValueError, OverflowError):
        if len(parts) == 1:
            day = _EXCEL_EPOCH + timedelta(int(text)) if len(text) == 5 else date.fromisoformat(text)
            return day.toordinal()
        if words := [part for part in parts if part.isalpha()]:
            order = "mdy" if parts[0] == words[0] else "dmy"
        figures = [_MONTHS.split().index(part[:3]) + 1 if part.isalpha() else int(part) for part in parts]
        named = (
            dict(zip("ymd" if len(parts[0]) == 4 and parts[0].isdigit() else order, figures, strict=True))
            if parts
            else {}
        )
        if named:
            year = named["y"] + (named["y"] < 100) * (2000 if named["y"] < 60 else 1900)
            return date(year, named["m"], named["d"]).toordinal()
    return 0
