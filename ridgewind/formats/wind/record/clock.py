"""Reads the time of day of a record's rows, and what its file says of its clock."""

import re
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.climate.series import DAY_S, HOUR_S, Series
from ridgewind.formats.common.quantities import TIME, normalised_name
from ridgewind.formats.tables.header import split
from ridgewind.formats.tables.table import Table
from ridgewind.formats.wind.record.dates import DATE, UNIX_TIME, Days
from ridgewind.formats.wind.record.parts import CLOCK

_ZONE = r"(?P<sign>[+−-]) ?(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?(?![\d.])"
_TIME_OF_DAY = re.compile(
    r"[\st_,:-]*(?:(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?P<digits>\d{1,6})(?::00)?)\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?\s*"
    rf"(?:{_ZONE})?[a-z ]*",
    re.IGNORECASE,
)
_SHARE_OF_A_DAY = re.compile(r"0?[.,]\d+")  # as spreadsheets count
_NAMED_ZONE = re.compile(rf"(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:{_ZONE})?", re.IGNORECASE)
_ZONE_IN_TITLE = re.compile(
    r"""(?<!site )time[ _]?zone["\s:=,;(]+"""
    r"(?:(?P<named>(?:utc|gmt).{0,8})|(?P<hours>[+-]?\d\d?(?:\.\d+)?)(?![\d:]))",
    re.IGNORECASE,
)
_ENDS = re.compile(r"end of (?:the )?(?:interval|time step|period)", re.IGNORECASE)
_FARTHEST_ZONE_S = 14 * HOUR_S


class _Clock(NamedTuple):
    second: Floats  # of the day, in each row; NaN if it cannot be read
    utc_offset_s: int | None = None


def series_of(
    table: Table, days: Days, speed_ms: Floats, direction_deg: Floats, valid: Bools
) -> Series | None:
    """None if no valid row has a time."""
    clock = _clock(table, days)
    second = clock.second if clock else np.zeros(len(table))
    rows = valid & (days.ordinal > 0) & np.isfinite(second)
    if not rows.any():
        return None
    time_s = (days.ordinal[rows] - date(1970, 1, 1).toordinal()) * DAY_S + np.rint(second[rows]).astype(int)
    offset_s = clock.utc_offset_s if clock else None
    return Series.of(time_s, speed_ms[rows], direction_deg[rows], clock is not None, offset_s)


def with_stated_clock(series: Series, table: Table, title: list[str]) -> Series:
    """With the time zone that the headings or the title state, and stamped at the start of each step."""
    headings = [column.heading for column in table.best(TIME)[:1] + table.every(CLOCK)]
    lines = [line[:1000] for line in title[:100]]
    if series.has_clock and _ENDS.search("\n".join(headings + lines)):
        series = replace(series, time_s=series.time_s - series.step_s)
    if series.utc_offset_s is not None:
        return series
    named = _NAMED_ZONE.search(" ".join(headings))
    offset_s = _offset_s(named) if named else _zone_in_title(lines)
    return replace(series, utc_offset_s=offset_s if abs(offset_s or 0) <= _FARTHEST_ZONE_S else None)


def _zone_in_title(lines: list[str]) -> int | None:
    for keys, values in pairwise(lines):
        delimiter = max(",;\t", key=keys.count)
        stated = dict(zip(split(keys, delimiter), split(values, delimiter), strict=False))
        if re.fullmatch(r"-?\d{1,5}", offset := stated.get("utc_offset_seconds", "")):
            return int(offset)
    if not (found := _ZONE_IN_TITLE.search("\n".join(lines))):
        return None
    named = _NAMED_ZONE.match(found["named"] or "")
    return _offset_s(named) if named else round(float(found["hours"]) * HOUR_S) if found["hours"] else None


def _offset_s(found: re.Match[str]) -> int:
    size_s = int(found["hours"] or 0) * HOUR_S + int(found["minutes"] or 0) * 60
    return size_s if found["sign"] == "+" else -size_s


def _clock(table: Table, days: Days) -> _Clock | None:
    """From the dates' own cells, or else from a column of times, or else from those of hours and minutes."""
    own = None
    if days.column:
        cells = table.cells[days.column.index].tolist()
        if UNIX_TIME.fullmatch(cells[0]):
            return _Clock(np.array([int(cell) % DAY_S if cell.isdecimal() else np.nan for cell in cells]), 0)
        own = _of_texts(_after_dates(cells))
        if own and np.nanmax(own.second) > np.nanmin(own.second):
            return own
    for column in table.every(TIME):
        if column is not days.column:
            cells = table.cells[column.index].tolist()
            has_dates = (
                len(cells[0]) > 6 and DATE.match(cells[0].partition(":")[0]) and cells[0].count(".") != 2
            )
            found = _of_texts(_after_dates(cells) if has_dates else cells)
            if found and np.nanmax(found.second) > np.nanmin(found.second):
                return found
    return _of_hours_and_minutes(table)


def _after_dates(cells: list[str]) -> list[str]:
    def length(cell: str) -> int:
        found = DATE.match(cell.partition(":")[0])
        return found.end() if found else 0

    if len(set(map(len, cells))) == 1 and len(lengths := set(map(length, cells[::97]))) == 1:
        start = lengths.pop()
        return [cell[start:] for cell in cells]
    return [cell[length(cell) :] for cell in cells]


def _of_texts(texts: list[str]) -> _Clock | None:
    """None unless most are times of day. Rows in another zone, as in summer, are put into the first."""
    distinct = list(dict.fromkeys(texts))
    found = [_TIME_OF_DAY.fullmatch(text[:40]) for text in distinct]
    # Without leading zeros, "30" is half past midnight if others run to "2330".
    width = max((len(one["digits"]) for one in found if one and one["digits"]), default=0)
    # "0.25" is a quarter of a day, unless others run to "23.50".
    are_shares = all(_SHARE_OF_A_DAY.fullmatch(text) or text in ("", "0", "1") for text in distinct)
    zones = [_offset_s(one) if one and (one["utc"] or one["sign"]) else None for one in found]
    zone_s = min((zone for zone in zones if zone is not None), default=None)
    seconds = {}
    for text, one, own_zone_s in zip(distinct, found, zones, strict=True):
        if are_shares or not text.strip():  # spreadsheets write midnight as the bare date
            seconds[text] = round(float(text.strip().replace(",", ".") or 0) * DAY_S / 60) * 60.0
        else:
            seconds[text] = _seconds(one, width) if one else np.nan
            seconds[text] -= 0 if own_zone_s is None or zone_s is None else own_zone_s - zone_s
    second = np.array([seconds[text] for text in texts])
    return _Clock(second, zone_s) if np.isfinite(second).mean() > 0.5 else None


def _seconds(found: re.Match[str], width: int) -> float:
    if found["digits"]:
        digits = found["digits"].zfill(width + width % 2).ljust(6, "0")
        hour, minute, second = (float(digits[at : at + 2]) for at in (0, 2, 4))
    else:
        hour, minute = float(found["hour"]), float(found["minute"])
        second = float((found["second"] or "0").replace(",", "."))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    return hour * HOUR_S + minute * 60 + second if hour <= 24 and minute < 60 else np.nan


def _of_hours_and_minutes(table: Table) -> _Clock | None:
    def cells_of(*starts: str) -> list[str] | None:
        names = ((normalised_name(one.meaning or one.heading), one) for one in table.every(CLOCK))
        column = next((one for name, one in names if name.startswith(starts)), None)
        return table.cells[column.index].tolist() if column else None

    def whole(cells: list[str]) -> list[str]:
        plain = {cell: re.sub(r"[.,]0$", "", cell) for cell in set(cells)}
        return [plain[cell] for cell in cells]

    hours = cells_of("h")
    if not (hours and (clock := _of_texts(whole(hours)))):
        return None
    second = clock.second
    if np.nanmin(second) >= HOUR_S and np.nanmax(second) == DAY_S:
        second = second - HOUR_S  # hours from 1 to 24 are counted by their ends
    for unit_s, cells in ((60, cells_of("min", "mn", "mm")), (1, cells_of("sec"))):
        # "mm" may as well be rain.
        if cells and all(cell.isdecimal() and int(cell) < 60 for cell in set(whole(cells))):
            second = second + unit_s * np.array(whole(cells), dtype=np.int64)
    return clock._replace(second=second)
