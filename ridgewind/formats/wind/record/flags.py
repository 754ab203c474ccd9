"""Honours a logger's status flags where their meaning is known, and otherwise says that they are there."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from engine.arrays import Bools, Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed
from ridgewind.formats.common.corrections import as_toml
from ridgewind.formats.common.phrases import phrase_of
from ridgewind.formats.common.quantities import Match, Quantity
from ridgewind.formats.tables.header import Header
from ridgewind.formats.tables.table import Column, Table

FLAG = Quantity("flag", "flag", "", is_text=True)
_AVAILABILITY = {"availability", "avail", "recovery"}
_MARKS = {"status", "flag", "flags", "qc", "qa", "quality", "qual", "validity", "kvalitet", *_AVAILABILITY}
_FILLERS = {
    "data",
    "sample",
    "record",
    "code",
    "control",
    "wind",
    "sensor",
    "logger",
    "factor",
    "agg",
    "at",
    "of",
}
_BAD = {
    *(
        "bad",
        "invalid",
        "error",
        "err",
        "erroneous",
        "fail",
        "failed",
        "fault",
        "faulty",
        "rejected",
        "reject",
    ),
    *("ice", "iced", "icing", "frozen", "excluded", "disabled", "suspect"),
}
_GOOD = {"ok", "good", "valid", "pass", "passed"}
_LOW_AVAILABILITY_PERCENT, _MOST_CHOICES = 80, 20


def flag_columns(header: Header, taken: set[int]) -> list[Column]:
    return [
        Column(index, header.headings[index].strip(), FLAG, Match(0, "", phrase.height_m), meaning)
        for index, meaning in enumerate(header.meanings)
        if index not in taken and _MARKS.intersection((phrase := phrase_of(meaning[:200])).words)
    ]


def flagged(table: Table, sensors: list[Column], good_status: str | None) -> Bools:
    """The rows in which a flag of these sensors is known to say that the reading is not sound."""
    rows = np.zeros(len(table), dtype=np.bool_)
    for flag in _flags_of(table, sensors):
        cells = table.cells[flag.index].tolist()
        bad = {cell for cell in set(cells) if _is_bad(cell, good_status)}
        rows |= np.array([cell in bad for cell in cells]) if bad else False
    return rows


def warn_of_flags(table: Table, sensors: list[Column], good_status: str | None, speed_ms: Floats) -> None:
    """``speed_ms`` is NaN in the rows that are left out."""
    source, used = table.source, np.isfinite(speed_ms)
    for flag in _flags_of(table, sensors):
        cells = table.cells[flag.index]
        if count := sum(
            times for cell, times in Counter(cells.tolist()).items() if _is_bad(cell, good_status)
        ):
            source.warn(
                Code.READINGS_FLAGGED,
                f'"{flag.heading}" marks {count:,} of {len(table):,} rows as not sound, and they are left '
                "out.",
            )
        counts = Counter(cells[used].tolist())
        if good_status is not None or len(counts) < 2 or {cell.lower() for cell in counts} <= {"", *_GOOD}:
            continue
        if _AVAILABILITY.intersection(phrase_of(flag.meaning).words) or _are_percentages(counts):
            _warn_of_availability(table, flag, speed_ms)
            continue
        names = sorted(counts, key=lambda cell: (-counts[cell], cell))
        source.preview.row_choices += [{flag.heading: name} for name in names[:_MOST_CHOICES]]
        source.warn(
            Code.READINGS_FLAGGED,
            f'"{flag.heading}" has the flags {listed(names)}, whose meaning is not known, so all are used. '
            f'The {counts[names[0]]:,} rows with "{names[0][:20]}" have a mean of '
            f"{speed_ms[used & (cells == names[0])].mean():.2f} m/s, and all {speed_ms[used].mean():.2f} "
            "m/s.",
            correction=as_toml({"rows": source.corrections.rows | {flag.heading: names[0]}}),
        )


def _are_percentages(cells: Collection[str]) -> bool:
    """As a sodar's quality is."""
    figures = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4]
    return len(figures) > 4 and len(figures) >= len(cells) - 1 and 90 <= max(figures) <= 100


def _warn_of_availability(table: Table, flag: Column, speed_ms: Floats) -> None:
    cells = table.cells[flag.index].tolist()
    figures = {cell: cell.replace(",", ".").removesuffix("%").strip() for cell in set(cells)}
    shares = {cell: float(text) for cell, text in figures.items() if text.replace(".", "", 1).isdecimal()}
    least = _LOW_AVAILABILITY_PERCENT / (100 if max(shares.values(), default=0) <= 1 else 1)
    used = np.isfinite(speed_ms)
    low = used & np.array([shares.get(cell, least) < least for cell in cells])
    if low.any():
        rest = (
            f" Without them the mean would be {speed_ms[used & ~low].mean():.2f} m/s."
            if (used & ~low).any()
            else ""
        )
        table.source.warn(
            Code.READINGS_FLAGGED,
            f'"{flag.heading}" is below {_LOW_AVAILABILITY_PERCENT}% in {low.sum():,} rows, which are used '
            f"all the same.{rest}",
        )


def _is_bad(cell: str, good_status: str | None) -> bool:
    return cell.lower() in _BAD if good_status is None else cell not in ("", good_status, f"{good_status}.0")


def _flags_of(table: Table, sensors: list[Column]) -> list[Column]:
    """A flag is a sensor's if its heading says nothing that the sensor's does not, as "Status" does."""

    def concerns(flag: Column, sensor: Column) -> bool:
        own, theirs = phrase_of(flag.meaning), phrase_of(sensor.meaning)
        is_level = own.height_m in (None, sensor.match.sensor_height_m)
        return is_level and set(own.words) - _MARKS - _FILLERS <= {*theirs.words, sensor.quantity.key}

    return [flag for flag in table.best(FLAG) if any(concerns(flag, sensor) for sensor in sensors)]
