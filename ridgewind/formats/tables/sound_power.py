"""Reads a table of sound power, as makers' data sheets have them.

The wind speeds run down the side or along the top. The levels are totals, octaves or third-octaves.
"""

import csv
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal, NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.sound_power import A_WEIGHTING_DB, OCTAVES_HZ, energy_of, level_of
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed, suggestion
from ridgewind.formats.common import numbers
from ridgewind.formats.common.quantities import normalised_name
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables.header import DELIMITERS
from ridgewind.formats.tables.reader import sheet_texts

_MOST_LINES = 2000
_AGREEING_DB, _MOST_DB = 1.0, 200.0
_NOMINAL = (1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8)  # third-octaves in a decade
_EXAMPLE = 'Head its columns "wind speed", and "LWA" or the octaves from "63 Hz" to "8000 Hz".'
_FREQUENCY = re.compile(
    r"(?:l_?wa?|f)?[\s_,(]*(\d+(?:[.,]\d+)?|\d \d{3})[\s_]*(k?)[\s_]*(?:hz)?\)?[\s_]*([\[(]?db.*)?"
)
_SPEED_HEADING = re.compile(r"speed|wind|m/s|geschw|vitesse|^(v|u|ws)(_?(s|h|hh|hub|10))?\b")
_LEVEL_HEADING = re.compile(r"db|l_?w|sound|noise|schall|level|total|sum|overall")
_STANDARDISED = re.compile(r"standardi[sz]|standardisiert|(?<![\d.])10[\s_]*m(?!/s)|\b(v|u|ws)_?(10|s)\b")
_AT_HUB = re.compile(r"hub|nabe|\b(v|u|ws)_?hh?\b")
_UNWEIGHTED = re.compile(r"db\s*\(?(z|lin)|unweighted|\bl_?wz\b")
_ONLY_UNIT = re.compile(r"[\[(]?(m/s|db\s*\(?\w*\)?|hz|-)?[\])]?")
# Such as "≥ 9", "6 m/s" and "10 to cut-out". A range stands for its first speed, since the last row holds on.
_SPEED = re.compile(r"[≥>=\s]*(\d+(?:[.,]\d+)?)\s*(?:m/s)?\s*(?:\+|(?:-|–|…|to|up to|bis)\s*\S.*)?")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's error
_UNIT = re.compile(r"\s*db\s*\(?a?\)?$")


@dataclass(frozen=True, eq=False)
class SoundTable:
    levels_db: Floats  # A-weighted: [speed, octave], or [speed, 1] of totals
    speed_ms: Floats  # empty if there is one spectrum for any wind
    speeds: Literal["hub", "standardised"] | None  # if its heading says so


class _Series(NamedTuple):
    """A column, or a row of a table that runs across."""

    heading: str
    cells: list[str]
    lines: list[int]


_Rows = list[tuple[int, list[str]]]  # each with its line's number


def read_sound_power(source: Source, column: str | None = None) -> SoundTable:
    """``column`` chooses among several of totals, such as one for each mode."""
    sheets = [
        found for text in sheet_texts(source, _MOST_LINES + 1) if (found := _series(_rows(source, text)))
    ]
    if not sheets:
        raise source.fault(f"it holds no table of sound power. {_EXAMPLE}")
    if len(sheets) > 1:
        raise source.question(
            f"{len(sheets)} of its sheets, {listed(source.preview.sheets)}, hold a table.",
            otherwise="sheet = the name of the one with this sound power",
        )
    bands = [one for one in sheets[0] if _third(one.heading) is not None]
    others = [one for one in sheets[0] if one not in bands]
    speed = _speed_series(others)
    totals = [one for one in others if one is not speed and not _is_speed(one.heading)]
    marks = numbers.decimal_marks(_UNIT.sub("", cell.lower()) for one in sheets[0] for cell in one.cells)
    if bands and not column:
        levels_db = _octaves(source, bands, totals, marks)
    else:
        levels_db = _levels(source, [_chosen(source, totals, column)], marks)
    kept = np.flatnonzero(~np.isnan(levels_db).all(axis=1)).tolist()  # no level: the turbine stands still
    if not kept or (speed is None and len(kept) > 1):
        raise source.fault(f"it has no {'wind speeds' if kept else 'levels'}. {_EXAMPLE}")
    if speed is None:
        return SoundTable(levels_db[kept], np.empty(0), None)
    heading = speed.heading.lower()
    return SoundTable(
        levels_db[kept],
        np.array([_speed_ms(source, speed, at) for at in kept]),
        "standardised" if _STANDARDISED.search(heading) else "hub" if _AT_HUB.search(heading) else None,
    )


def _rows(source: Source, text: str) -> _Rows:
    """Cut at the delimiter that gives the most numbers."""
    lines = [line.strip(" ") + "\n" for line in text.splitlines()]
    if len(lines) > _MOST_LINES:
        raise source.fault(f"it has over {_MOST_LINES:,} lines, so it is no table of sound power. {_EXAMPLE}")

    def cut(delimiter: str) -> _Rows:
        # A heading may run over several lines, within quotation marks.
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            rows = [(reader.line_num, [" ".join(cell.split()) for cell in row]) for row in reader]
        except csv.Error:
            return []
        return [(number, row) for number, row in rows if any(row) and not _COMMENT.match(row[0])]

    rows = max(
        map(cut, DELIMITERS), key=lambda rows: sum(_is_figure(cell) for _, row in rows for cell in row)
    )
    margin = min(
        (next(at for at, cell in enumerate(row) if cell) for _, row in rows if _figures(row)), default=0
    )
    return [(number, row[margin:]) for number, row in rows if any(row[margin:])]


def _series(rows: _Rows) -> list[_Series]:
    with_bands = next((at for at, (_, row) in enumerate(rows) if _has_octaves(row)), None)
    if with_bands is not None:
        return _columns(rows, with_bands + 1)
    if _has_octaves([row[0] for _, row in rows]) or any(
        _is_speed(row[0]) and _figures(row[1:]) > 1 for _, row in rows
    ):
        return _across(rows)
    first = next((at for at, (_, row) in enumerate(rows) if _is_figure(row[0]) and len(row) > 1), None)
    if first is None:
        return []
    headed = [at + 1 for at, (_, row) in enumerate(rows[:first]) if any(row[1:]) and any(map(_is_speed, row))]
    return _columns(rows, headed[-1] if headed else first)


def _columns(rows: _Rows, first: int) -> list[_Series]:
    """``first`` is the row after the headings, or after a line of units below those."""
    first += first < len(rows) and _is_of_units(rows[first][1])
    above = [row for _, row in rows[max(first - 2, 0) : first]]
    if above and not _is_of_units(above[-1]):
        above = above[-1:] * (sum(map(bool, above[-1])) > 1)  # one cell alone is a title
    headings = [" ".join(cells).strip() for cells in zip_longest(*above, fillvalue="")]
    body = [(number, row) for number, row in rows[first:] if _is_figure(row[0]) or _figures(row[1:])]
    columns = zip_longest(*(row for _, row in body), fillvalue="")
    return [
        _Series(heading, list(cells) or [""] * len(body), [number for number, _ in body])
        for heading, cells in zip_longest(headings, columns, fillvalue="")
        if body and (any(cells) or _third(heading) is not None)
    ]


def _across(rows: _Rows) -> list[_Series]:
    body = [(number, row) for number, row in rows if _figures(row[1:]) or _third(row[0]) is not None]
    width = max(max(at for at, cell in enumerate(row) if cell) for _, row in body)
    return [
        _Series(row[0], (row[1:] + [""] * width)[:width], [number] * width)
        for number, row in body
        if _third(row[0]) is not None or 2 * _figures(row[1:]) > width  # the others are remarks
    ]


def _speed_series(series: list[_Series]) -> _Series | None:
    """The hub's, if there are several. Without such a heading, the first, unless it is one of levels."""
    if named := [one for one in series if _is_speed(one.heading)]:
        return min(named, key=lambda one: bool(_STANDARDISED.search(one.heading.lower())))
    is_first = series and len(series[0].cells) > 1 and not _LEVEL_HEADING.search(series[0].heading.lower())
    return series[0] if is_first else None


def _chosen(source: Source, totals: list[_Series], column: str | None) -> _Series:
    headings = [one.heading for one in totals]
    if column:
        found = [one for one in totals if normalised_name(one.heading) == normalised_name(column)]
        found = found or [one for one in totals if re.search(rf"\b{re.escape(column)}\b", one.heading, re.I)]
        if len(found) != 1:
            raise source.fault(f'it has no one column "{column}". {suggestion(column, headings)}')
        return found[0]
    totals = [one for one in totals if _figures(one.cells)]
    if not totals:
        raise source.fault(f"it has no levels. {_EXAMPLE}")
    if len(totals) == 1:
        return totals[0]
    if not all(headings):
        raise source.fault(f"some of its columns have no heading. {_EXAMPLE}")
    named = [one for one in totals if _LEVEL_HEADING.search(one.heading.lower())]
    if len(named) != 1 or any("mod" in one.heading.lower() for one in totals):
        raise source.fault(
            f"it has several columns that may be the sound power: {listed(headings)}. Choose one, as in "
            f'sound_power = {{ file = "{source.path.name}", column = "{(named or totals)[0].heading}" }}.'
        )
    return named[0]


def _octaves(source: Source, bands: list[_Series], totals: list[_Series], marks: set[str]) -> Floats:
    """Three third-octaves add up to an octave. Bands outside the method's range are left out."""
    thirds = [_third(one.heading) or 0 for one in bands]
    if len(set(thirds)) < len(thirds):
        twice = next(one for one, third in zip(bands, thirds, strict=True) if thirds.count(third) > 1)
        raise source.fault(f'it has "{twice.heading}" twice. Keep one table, for one mode, in each file.')
    wanted = range(-13, 11) if any(third % 3 for third in thirds) else range(-12, 10, 3)
    if missing := [third for third in wanted if third not in thirds]:
        raise source.fault(
            f"it lacks the band at {_NOMINAL[missing[0] % 10] * 10.0 ** (missing[0] // 10 + 3):g} Hz."
        )
    used = [bands[thirds.index(third)] for third in wanted]
    energy = energy_of(_levels(source, used, marks))
    octaves_db = level_of(energy.reshape(len(energy), len(OCTAVES_HZ), -1).sum(axis=2))
    if any(_UNWEIGHTED.search(one.heading.lower()) for one in used):
        octaves_db = octaves_db + A_WEIGHTING_DB
    stated = [one for one in totals if _LEVEL_HEADING.search(one.heading.lower())]
    if len(stated) != 1:
        return octaves_db
    total_db = _levels(source, stated, marks)[:, 0]

    def error_db(bands_db: Floats) -> Floats:
        return np.nan_to_num(np.abs(level_of(energy_of(bands_db).sum(axis=1)) - total_db))

    if np.any(lacking := np.isnan(octaves_db[:, 0]) & ~np.isnan(total_db)):
        raise source.fault(
            f"the total on line {stated[0].lines[lacking.argmax()]} has no bands. Give those too."
        )
    if error_db(octaves_db).max() <= _AGREEING_DB:
        return octaves_db
    if error_db(octaves_db + A_WEIGHTING_DB).max() <= _AGREEING_DB:
        source.warn(Code.UNIT_ASSUMED, "its bands add up to its totals only if A-weighted, so that is done.")
        return octaves_db + A_WEIGHTING_DB
    worst = int(error_db(octaves_db).argmax())
    raise source.fault(
        f"the bands add up to {level_of(energy_of(octaves_db[worst]).sum()):.1f} dB(A) where "
        f'"{stated[0].heading}" is {total_db[worst]:g}, on line {stated[0].lines[worst]}. '
        "Mend the one that is wrong, or remove the totals."
    )


def _levels(source: Source, series: list[_Series], marks: set[str]) -> Floats:
    """[speed, series]. A speed has all of its levels or none."""
    levels_db = np.empty((len(series[0].cells), len(series)))
    for (at, which), _ in np.ndenumerate(levels_db):
        cell = series[which].cells[at]
        try:
            levels_db[at, which] = numbers.parse(_UNIT.sub("", cell.lower()), marks or {"."})
            if abs(levels_db[at, which]) > _MOST_DB:
                raise ValueError(cell)
        except ValueError:
            raise source.fault(
                f'"{cell[:30]}" on line {series[which].lines[at]} is no level in dB.'
            ) from None
    gaps = np.isnan(levels_db)
    for at, which in np.argwhere(gaps & ~gaps.all(axis=1, keepdims=True)).tolist():
        raise source.fault(f'line {series[which].lines[at]} lacks a level for "{series[which].heading}".')
    return levels_db


def _speed_ms(source: Source, speed: _Series, at: int) -> float:
    cell = speed.cells[at]
    with suppress(ValueError):
        if not math.isnan(value := numbers.parse(cell, {"," if "," in cell else "."})):
            return value
    if found := _SPEED.fullmatch(cell.lower()):
        return float(found[1].replace(",", "."))
    raise source.fault(f'"{cell[:30]}" on line {speed.lines[at]} is no wind speed. Give it in m/s.')


def _third(heading: str) -> int | None:
    """Of a heading that is a band's frequency, the number of third-octaves above 1 kHz."""
    if not (found := _FREQUENCY.fullmatch(heading.lower().replace("[hz]", "").strip())):
        return None
    figure = re.sub(r"[ ,.](?=\d{3}$)", "", found[1]) if found[1][1:2] in " ,." and not found[2] else found[1]
    hertz = float(figure.replace(",", ".").replace(" ", "")) * (1000 if found[2] else 1)
    third = 10 * math.log10(max(hertz, 1) / 1000)
    return round(third) if hertz > 6 and abs(third - round(third)) < 0.2 else None


def _has_octaves(cells: list[str]) -> bool:
    """Enough of those that no wind speed or level could be."""
    return len({*map(_third, cells)} & {-6, -3, 0, 3, 6}) > 3


def _is_speed(heading: str) -> bool:
    return bool(_SPEED_HEADING.search(heading.lower())) and not re.search(
        r"db|l_?wa|rpm|rotor", heading.lower()
    )


def _is_of_units(row: list[str]) -> bool:
    return all(_ONLY_UNIT.fullmatch(cell.lower()) for cell in row)


def _is_figure(cell: str) -> bool:
    text = _UNIT.sub("", cell.lower())
    with suppress(ValueError):
        return not math.isnan(numbers.parse(text, {"."}))
    return bool(_SPEED.fullmatch(text)) and not re.search(r"[;,|\t]", text.replace(",", "", 1))


def _figures(cells: list[str]) -> int:
    return sum(map(_is_figure, cells))
