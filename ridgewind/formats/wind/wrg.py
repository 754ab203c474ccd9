"""Reads a WAsP resource file (.wrg, .rsf) of one point, as is made for a mast."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.climate import wind
from ridgewind.formats.common.source import Source
from ridgewind.formats.common.text import lines_of
from ridgewind.formats.wind.data import Origin, WindData, WindReader, WindRequest, nearest_height

_NAME_WIDTH = 10
_WIDTHS = 10, 10, 8, 5, 5, 6, 15, 3  # x, y, elevation, height, A, k, power density, sectors
_SECTOR_WIDTHS = 4, 4, 5  # frequency × 1000, A × 10, k × 100
_MOST_HEIGHTS, _MOST_SECTORS = 50, 360


class _Point(NamedTuple):
    x: float
    y: float
    height_m: float
    sectors: Floats  # a row each of frequency, A and k


def _read(source: Source, request: WindRequest) -> WindData:
    lines = [line for line in lines_of(source.text()) if line.strip()]
    has_grid_line = bool(lines) and len(lines[0].split()) == 5
    points = [_point(source, line) for line in islice(lines, has_grid_line, _MOST_HEIGHTS + 2)]
    if not points:
        raise source.fault("it has no point below its first line. Export it again.")
    if len({point[:2] for point in points}) > 1:
        raise source.fault(
            f"it is a resource grid of {len(lines) - has_grid_line:,} points, and only one of a single "
            "point is read. "
            "Use the mast's own .tab or point .wrg file."
        )
    heights_m = sorted({point.height_m for point in points})
    point = next(one for one in points if one.height_m == nearest_height(heights_m, request.height_m))
    frequency, scale_ms, shape = point.sectors
    used = frequency > 0
    if not (used.any() and frequency.min() >= 0 and 0 < point.height_m <= 500) or np.any(
        used & ((scale_ms <= 0) | (scale_ms > 40) | (shape < 0.5) | (shape > 20))
    ):
        raise source.fault(
            "it has a height, a frequency or a Weibull parameter that is not possible. Export it again."
        )
    centre_deg = 360 * np.arange(len(frequency)) / len(frequency)
    return WindData(
        wind.from_weibull(centre_deg, frequency / frequency.sum(), scale_ms, shape),
        point.height_m,
        form="Weibull sectors",
        heights_m=tuple(heights_m),
        origin=Origin(point.x, point.y, is_lonlat=False) if point.x or point.y else None,
    )


def _point(source: Source, line: str) -> _Point:
    """Names may hold spaces, and programs keep to no one width; but full columns may touch."""
    for words in (line.split(), _fixed_columns(line)):
        numbers = list[float]()
        for word in reversed(words):
            if not re.fullmatch(r"[+-]?(\d{1,12}\.?\d*|\.\d+)([eE][+-]?\d\d?)?", word, re.ASCII):
                break
            numbers.append(float(word))
        numbers.reverse()
        for count in range(min((len(numbers) - len(_WIDTHS)) // 3, _MOST_SECTORS), 0, -1):
            x, y, _, height_m, *_, stated = numbers[-3 * count - len(_WIDTHS) : -3 * count]
            if stated == count and len(numbers) - 3 * count <= len(_WIDTHS) + 2:
                return _Point(
                    x, y, height_m, np.reshape(numbers[-3 * count :], (count, 3)).T / [[1], [10], [100]]
                )
    raise source.fault(
        f'"{line.strip()[:40]}" is not a point of a WAsP resource file, which ends in the number of sectors '
        "and three values for each. It may be cut short; export it again."
    )


def _fixed_columns(line: str) -> list[str]:
    sectors = min((len(line.rstrip()) - _NAME_WIDTH - sum(_WIDTHS)) // sum(_SECTOR_WIDTHS), _MOST_SECTORS)
    ends = np.cumsum([_NAME_WIDTH, *_WIDTHS, *_SECTOR_WIDTHS * sectors]).tolist()
    return [line[start:end].strip() for start, end in pairwise(ends)]


WRG = WindReader(label="WAsP resource file of one point", suffixes=(".wrg", ".rsf"), read=_read)
