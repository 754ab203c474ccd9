"""Reads WAsP's resource files: Weibull sectors at the nodes of a grid (.wrg), or at any points (.rsf)."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from engine.arrays import Bools, Floats
from engine.flow.resource_grid.sectors import HIGHEST_SCALE_MS, SHAPE_RANGE, Sectors
from ridgewind.base.codes import Code
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of, read_text
from ridgewind.formats.wind.data import Origin, WindData, WindReader, WindRequest, nearest_height

NAME_WIDTH = 10
WIDTHS = 10, 10, 8, 5, 5, 6, 15, 3  # x, y, elevation, height, A, k, power density, sectors
SECTOR_WIDTHS = 4, 4, 5
SECTOR_SCALES = 1000, 10, 100  # of the frequency, A and k, which are whole numbers
_PLACE = 4  # of the columns that are read before the sectors: x, y, elevation and height
_SECTORS_START = NAME_WIDTH + sum(WIDTHS)
_MOST_SECTORS, _MOST_TITLES, _HIGHEST_M = 360, 20, 500.0
_NUMBER = re.compile(r"[+-]?((\d{1,15}\.?\d*|\.\d+)(e[+-]?\d{1,3})?|nan)", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class ResourcePoints:
    """A row for each point and height that has wind, without repeats."""

    x: Floats
    y: Floats
    elevation_m: Floats
    height_m: Floats
    sectors: Sectors
    crs: CRS | None = None  # the format states none

    @property
    def heights_m(self) -> list[float]:
        return np.unique(self.height_m).tolist()

    @property
    def is_one_place(self) -> bool:
        return not (np.ptp(self.x) or np.ptp(self.y))

    def take(self, rows: np.ndarray) -> "ResourcePoints":
        places = (values[rows] for values in (self.x, self.y, self.elevation_m, self.height_m))
        x, y, elevation_m, height_m = places
        return ResourcePoints(x, y, elevation_m, height_m, self.sectors.take(rows), self.crs)

    def without_repeats(self) -> "ResourcePoints":
        """The first of each is kept."""
        order = np.lexsort((self.x, self.y, self.height_m))
        is_new = np.diff(np.stack([self.x, self.y, self.height_m])[:, order]).any(axis=0)
        return self if is_new.all() else self.take(np.sort(order[np.append(True, is_new)]))


def read_points(source: Source) -> ResourcePoints:
    lines, expected = _lines(source)
    table = _table(source, lines)
    x, y, elevation_m, height_m = np.ascontiguousarray(table[:, :_PLACE].T)
    frequency, scale_ms, shape = (table[:, _PLACE + part :: 3] / SECTOR_SCALES[part] for part in range(3))
    elevation_m = np.where(np.abs(elevation_m) < 1e9, elevation_m, 0.0)  # it is only shown
    if stated_m := source.corrections.height:
        height_m = _at_stated_height(source, height_m, stated_m)
    is_used = frequency > 0
    is_possible = (scale_ms > 0) & (scale_ms <= HIGHEST_SCALE_MS)
    is_possible &= (shape >= SHAPE_RANGE[0]) & (shape <= SHAPE_RANGE[1])
    has_wind = is_used.any(axis=1) & np.all((frequency == 0) | (is_used & is_possible), axis=1)
    has_wind &= (height_m > 0) & (height_m <= _HIGHEST_M) & (np.abs(x) < 1e9) & (np.abs(y) < 1e9)
    has_wind &= np.all(frequency < 1e6, axis=1)
    if not has_wind.any():
        raise source.fault(
            "it has a height, a frequency or a Weibull parameter that is not possible. Each sector needs its "
            "frequency × 1000, A × 10 and k × 100. Export it again."
        )
    _warn_of_gaps(source, has_wind, expected)
    sectors = Sectors(frequency, np.where(is_used, scale_ms, 1.0), np.where(is_used, shape, 2.0))
    points = ResourcePoints(x, y, elevation_m, height_m, sectors, source.crs(_crs_beside(source)))
    points = points if has_wind.all() else points.take(has_wind)
    total = points.sectors.frequency.sum(axis=1, keepdims=True)
    if abs((worst := float(total.flat[np.abs(total - 1).argmax()])) - 1) > 0.05:
        text = f"the frequencies of a point sum to {worst:.3g}. Each point's are scaled to sum to 1."
        source.warn(Code.PROBABILITIES_SCALED, text)
    np.divide(points.sectors.frequency, total, out=points.sectors.frequency)
    unique = points.without_repeats()
    if repeats := len(points.x) - len(unique.x):
        text = f"{repeats:,} of its lines repeat the position and height of an earlier one, and are left out."
        source.warn(Code.CONTENT_SKIPPED, text)
    return unique


def _read(source: Source, request: WindRequest) -> WindData:
    points = read_points(source)
    if not points.is_one_place:
        cure = (
            "Name it as wind.resource_grid, in place of wind.file."
            if source.setting in ("", "wind.file")
            else "Use the mast's own record, or name this file as wind.resource_grid."
        )
        raise source.fault(f"it is a resource grid of {len(points.x):,} points, not one place's wind. {cure}")
    height_m, x, y = nearest_height(points.heights_m, request.height_m), points.x[0], points.y[0]
    return WindData(
        points.sectors.take(points.height_m == height_m).climate(),
        height_m,
        form="Weibull sectors",
        heights_m=tuple(points.heights_m),
        origin=Origin(float(x), float(y), is_lonlat=False) if x or y else None,
    )


def _lines(source: Source) -> tuple[list[str], int]:
    """Those of the points, and how many the grid's own line promises."""
    text = source.text()
    if "," in text:  # between the columns, or else as the decimal mark
        text = text.replace(",", " " if "." in text and ";" not in text else ".")
    lines = [line.rstrip() for line in lines_of(text.replace(";", " ").replace('"', " "))]
    lines = [line for line in lines if line]
    first = next((row for row, line in enumerate(lines[:_MOST_TITLES]) if _starts_the_data(line)), 0)
    header = lines[first].split() if lines else []
    has_header = len(header) == 5 and all(map(_NUMBER.fullmatch, header))
    if len(lines) <= first + has_header:
        raise source.fault("it has no point below its first line. Export it again.")
    is_counted = has_header and header[0].isdecimal() and header[1].isdecimal()
    return lines[first + has_header :], int(header[0]) * int(header[1]) if is_counted else 0


def _starts_the_data(line: str) -> bool:
    words = line.split()
    return len(words) >= 5 and all(map(_NUMBER.fullmatch, words[-5:]))


def _table(source: Source, lines: list[str]) -> Floats:
    """[line, (x, y, elevation, height, and three for each sector)].

    Names may hold spaces, and programs keep to no one width; but full columns may touch. So the first line
    is read with care, and a fast way must agree with it.
    """
    first = _numbers(source, lines[0])
    count = (len(first) - _PLACE) // 3
    for read in (_by_columns, _by_words):
        with suppress(ValueError):
            table = read(lines, count)
            if np.array_equal(table[0], first, equal_nan=True):
                return table
    table = np.empty((len(lines), len(first)))
    for row, line in enumerate(lines):
        if len(numbers := _numbers(source, line)) != len(first):
            raise source.fault(
                f"its first point has {count} sectors, and point {row + 1:,} has "
                f"{(len(numbers) - _PLACE) // 3}. Export all of them with the same number."
            )
        table[row] = numbers
    return table


def _by_columns(lines: list[str], count: int) -> Floats:
    width = _SECTORS_START + count * sum(SECTOR_WIDTHS)
    if set(map(len, lines)) != {width}:
        raise ValueError("the lines are not of the standard length")
    letters = np.frombuffer("".join(lines).encode("ascii", "replace"), np.uint8).reshape(-1, width)
    ends = np.cumsum([NAME_WIDTH, *WIDTHS]).tolist()
    table = np.empty((len(lines), _PLACE + 3 * count))
    for column, (start, end) in enumerate(pairwise(ends[: _PLACE + 1])):
        table[:, column] = letters[:, start:end].copy().view(f"S{end - start}")[:, 0].astype(np.float64)
    if np.any(_whole_numbers(letters[:, ends[-2] : ends[-1]]) != count):
        raise ValueError("the number of sectors is not in its column")
    sectors = letters[:, _SECTORS_START:].reshape(len(lines), count, -1)
    for part, (start, end) in enumerate(pairwise(np.cumsum([0, *SECTOR_WIDTHS]).tolist())):
        table[:, _PLACE + part :: 3] = _whole_numbers(sectors[..., start:end])
    return table


def _whole_numbers(letters: np.ndarray) -> np.ndarray:
    """Set to the right along the last axis. A negative one marks a node without data, and is given as -1."""
    value, (has_begun, is_negative) = (
        np.zeros(letters.shape[:-1], np.int32),
        np.zeros((2, *letters.shape[:-1]), bool),
    )
    for letter in np.ascontiguousarray(np.moveaxis(letters, -1, 0)):
        digit = letter - np.uint8(ord("0"))
        is_digit, is_minus = digit < 10, letter == ord("-")
        if not np.all(is_digit | (~has_begun & (is_minus | (letter == ord(" "))))):
            raise ValueError("a column holds no whole number")
        value, has_begun, is_negative = (
            10 * value + digit * is_digit,
            is_digit | is_minus,
            is_negative | is_minus,
        )
    if not has_begun.all():
        raise ValueError("a column is blank")
    return np.where(is_negative, -1, value)


def _by_words(lines: list[str], count: int) -> Floats:
    """Counted from the line's end, so that the names do not matter."""
    start = -3 * count - len(WIDTHS)
    columns = [*range(start, start + _PLACE), *range(-3 * count - 1, 0)]
    table = np.loadtxt(lines, usecols=columns, comments=None, ndmin=2)
    if np.any(table[:, _PLACE] != count) or any(map(_has_touching_columns, lines)):
        raise ValueError("the words are not the columns")
    return np.delete(table, _PLACE, axis=1)


def _has_touching_columns(line: str) -> bool:
    """As an elevation and a height of 100.0 m have, in the standard widths."""
    height = NAME_WIDTH + sum(WIDTHS[:3])
    return _has_standard_length(line) and " " not in line[height - 1 : height + 1] and line[height + 3] == "."


def _has_standard_length(line: str) -> bool:
    return len(line) > _SECTORS_START and (len(line) - _SECTORS_START) % sum(SECTOR_WIDTHS) == 0


def _numbers(source: Source, line: str) -> list[float]:
    for words in (_fixed_columns(line), line.split()):
        numbers = list[float]()
        for word in reversed(words):
            if not _NUMBER.fullmatch(word):
                break
            numbers.append(float(word))
        numbers.reverse()
        for count in range(min((len(numbers) - len(WIDTHS)) // 3, _MOST_SECTORS), 0, -1):
            *before, stated = numbers[-3 * count - len(WIDTHS) : -3 * count]
            if stated == count and len(numbers) - 3 * count <= len(WIDTHS) + 2:
                return before[:_PLACE] + numbers[-3 * count :]
    raise source.fault(
        f'"{line.strip()[:40]}" is not a point of a WAsP resource file, which ends in the number of sectors '
        "and three values for each. It may be cut short; export it again."
    )


def _fixed_columns(line: str) -> list[str]:
    """Empty unless the line has the standard widths, with every number set to the right."""
    if not _has_standard_length(line):
        return []
    sectors = (len(line) - _SECTORS_START) // sum(SECTOR_WIDTHS)
    ends = np.cumsum([NAME_WIDTH, *WIDTHS, *SECTOR_WIDTHS * sectors]).tolist()
    words = [line[start:end].lstrip() for start, end in pairwise(ends)]
    if words[len(WIDTHS) - 1] != str(sectors) or not all(map(_NUMBER.fullmatch, words[:_PLACE])):
        return []
    # A, k and the power density of all sectors together are not used, and may have overflowed into stars.
    return [*words[:_PLACE], "0", "0", "0", *words[len(WIDTHS) - 1 :]]


def _at_stated_height(source: Source, height_m: Floats, stated_m: float) -> Floats:
    if len(heights := np.unique(height_m[height_m > 0])) > 1 and source.setting == "wind.resource_grid":
        raise source.fault(
            f"it has {len(heights)} heights, so one cannot be given for it. Remove that correction."
        )
    return height_m if len(heights) > 1 else np.full(len(height_m), stated_m)


def _warn_of_gaps(source: Source, has_wind: Bools, expected: int) -> None:
    if lacking := int(np.sum(~has_wind)):
        text = f"{lacking:,} of its {len(has_wind):,} points have no wind, or values that are not possible."
        source.warn(Code.VALUES_MISSING, f"{text} They count as off the grid.")
    if len(has_wind) < expected:
        source.warn(
            Code.VALUES_MISSING,
            f"it holds {len(has_wind):,} of the {expected:,} nodes that its first line gives, and the others "
            "count as off the grid. Unless they were masked, the file is cut short.",
        )


def _crs_beside(source: Source) -> CRS | None:
    """That of a .prj file of the same name, unless it is a shapefile's."""
    prj = source.path.with_suffix(".prj")
    if source.corrections.crs is not None or not prj.is_file() or prj.with_suffix(".shp").exists():
        return None
    try:
        return CRS.from_wkt(read_text(prj, []))
    except CRSError:
        source.warn(Code.CRS_ASSUMED, f"{prj.name} holds no coordinate system; the project's is assumed.")
        return None


WRG = WindReader(label="WAsP resource file", suffixes=(".wrg", ".rsf"), read=_read)
