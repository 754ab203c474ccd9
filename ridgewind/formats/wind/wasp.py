"""Reads WAsP's observed wind climates (.tab) and generalised ones (.lib), as the Global Wind Atlas gives."""

import re
from collections.abc import Callable

import numpy as np
import scipy

from engine.arrays import Floats
from engine.climate import wind
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.data import (
    HIGHEST_SPEED_MS,
    Origin,
    Shear,
    WindData,
    WindReader,
    WindRequest,
    heights_for_shear,
    nearest_height,
)

_WATER_ROUGHNESS_M = 0.0002  # what WAsP's roughness of 0 stands for
_MOST_SECTORS, _MOST_LINES = 360, 20_000


def _read_tab(source: Source, _: WindRequest) -> WindData:
    """A title; latitude, longitude and height; sectors, speed factor and direction offset; the sectors'
    frequencies; then for each bin its upper speed, and its share within each sector.
    """
    rows = _rows(source)
    if (
        len(rows) < 4
        or len(rows[0]) < 3
        or not rows[1][0].is_integer()
        or not 1 <= rows[1][0] <= _MOST_SECTORS
    ):
        raise source.fault(
            "it is not a WAsP .tab file. "
            "Line 2 must end in the height, and line 3 start with the number of sectors."
        )
    sectors, factor, offset_deg = [*rows[1], *[1.0, 0.0][len(rows[1]) - 1 :]][:3]
    has_frequencies = len(rows[2]) == sectors  # without them, the table holds counts
    bins = rows[2 + has_frequencies :]
    if any(len(row) != sectors + 1 for row in bins):
        raise source.fault(
            f"every row of bins must have a speed and {sectors:g} shares. "
            "It may be cut short; export it again."
        )
    table = np.array(bins)
    edges, counts = np.append(0, table[:, 0] * factor), table[:, 1:].T
    totals = counts.sum(axis=1)
    frequency = np.array(rows[2]) if has_frequencies else totals
    if (
        np.any(np.diff(edges[1:]) <= 0)
        or not 0 <= edges[1] <= edges[-1] <= 2 * HIGHEST_SPEED_MS
        or min(counts.min(), frequency.min()) < 0
    ):
        raise source.fault(
            "its speeds must rise from row to row, and no share can be negative. Export it again."
        )
    if (
        not frequency.sum()
        or np.any((totals == 0) & (frequency > 0.005 * frequency.sum()))
        or not totals @ frequency
    ):
        raise source.fault("it has a sector with a frequency but no speeds. Export it again.")
    if (
        has_frequencies
        and 300 < totals.max() <= 1010
        and np.any((totals > 0) & (totals < 970))
        and totals.sum() > 1100
    ):
        source.warn(
            Code.WIND_SUSPECT,
            f"a sector's shares sum to only {totals[totals > 0].min():.0f} of 1,000. "
            "If the file is cut short, its strong winds are missing.",
        )
    shares = counts / np.maximum(totals, 1e-300)[:, None] * (frequency / frequency[totals > 0].sum())[:, None]
    climate = wind.from_histogram(offset_deg + 360 * np.arange(sectors) / sectors, edges, shares)
    north, east, height_m = rows[0][:3]
    is_projected = max(abs(north), abs(east)) > 360
    return WindData(
        climate,
        _height(source, height_m),
        form=f"a histogram of {sectors:g} sectors",
        origin=Origin(east, north, is_lonlat=False) if is_projected else Origin.at(north, east),
    )


def read_lib(
    source: Source, wanted_m: float | None, roughness_m: float | Callable[[float], float]
) -> WindData:
    """A title; the numbers of roughnesses, heights and sectors; the roughnesses; the heights; then for each
    roughness the sectors' frequencies, and Weibull A and k at each height.

    It is read for one roughness, or for that of each sector's direction.
    """
    rows = _rows(source)
    sizes = rows[0][:3] if len(rows) > 3 else []
    if len(sizes) < 3 or not all(size.is_integer() and 1 <= size <= _MOST_SECTORS for size in sizes):
        raise source.fault(
            "it is not a WAsP .lib file. Line 2 must give the numbers of roughnesses, heights and sectors."
        )
    classes, levels, sectors = map(int, sizes)
    roughnesses, heights = np.maximum(rows[1][:classes], _WATER_ROUGHNESS_M), rows[2][:levels]
    values = np.array([value for row in rows[3:] for value in row])
    if (len(roughnesses), len(heights), len(values)) != (
        classes,
        levels,
        classes * (1 + 2 * levels) * sectors,
    ):
        raise source.fault(
            "it does not hold as many values as line 2 says. It may be cut short; download it again."
        )
    blocks = values.reshape(classes, 1 + 2 * levels, sectors)
    frequency, scale, shape = blocks[:, 0], blocks[:, 1::2], blocks[:, 2::2]
    is_used = np.broadcast_to(frequency[:, None] > 0, scale.shape)
    is_valid = np.all(
        (scale[is_used] >= 0.1) & (scale[is_used] <= 40) & (shape[is_used] >= 0.5) & (shape[is_used] <= 20)
    )
    if (
        not is_valid
        or frequency.min() < 0
        or not frequency.sum(axis=1).all()
        or np.any(np.diff(roughnesses) <= 0)
        or min(heights) <= 0
    ):
        raise source.fault(
            "it has a frequency, a roughness or a Weibull parameter that is not possible. Download it again."
        )
    centre_deg = 360 * np.arange(sectors) / sectors
    if callable(roughness_m):
        by_sector_m = np.array(list(map(roughness_m, centre_deg.tolist())))
        _warn_of_sectors(source, roughnesses, by_sector_m)
    else:
        by_sector_m = np.full(sectors, roughness_m)
        _warn_of_roughness(source, roughnesses, roughness_m)
    # Between the two nearest classes, by the logarithm of the roughness.
    weights = np.array([np.interp(np.log(by_sector_m), np.log(roughnesses), one) for one in np.eye(classes)])
    frequency, scale, shape = (
        np.einsum("cs,c...s->...s", weights, part) for part in (frequency, scale, shape)
    )
    frequency, shape = frequency / frequency.sum(), np.clip(shape, 0.5, 20)
    height_m = nearest_height(heights, wanted_m)
    means = dict(
        zip(heights, ((scale * scipy.special.gamma(1 + 1 / shape)) @ frequency).tolist(), strict=True)
    )
    level = heights.index(height_m)
    climate = wind.from_weibull(centre_deg, frequency, np.maximum(scale[level], 0.1), shape[level])
    shear = Shear.through({height: means[height] for height in heights_for_shear(heights, height_m)})
    return WindData(
        climate,
        _height(source, height_m),
        form="a generalised climate",
        shear=shear,
        heights_m=tuple(heights),
        is_generalised=True,
    )


def _warn_of_roughness(source: Source, roughnesses: Floats, roughness_m: float) -> None:
    used_m = float(np.clip(roughness_m, roughnesses[0], roughnesses[-1]))
    if np.isclose(used_m, roughness_m, rtol=0.01):
        source.warn(
            Code.WIND_ROUGHNESS_USED,
            f"it is read for a roughness of {used_m:g} m, and the wind depends strongly on that. "
            "Check site.roughness.",
            "site.roughness",
        )
    else:
        source.warn(
            Code.WIND_ROUGHNESS_USED,
            f"its nearest roughness is {used_m:g} m, "
            f"which is used though site.roughness is {roughness_m:g} m.",
            "site.roughness",
        )


def _warn_of_sectors(source: Source, roughnesses: Floats, by_sector_m: Floats) -> None:
    low, high = (f"{one:.2g}" for one in (by_sector_m.min(), by_sector_m.max()))
    text = (
        "each sector is read for the roughness that the map gives it upwind, "
        f"{low if low == high else f'from {low} to {high}'} m, and the wind depends strongly on that."
    )
    if by_sector_m.max() > 1.01 * roughnesses[-1] or by_sector_m.min() < 0.99 * roughnesses[0]:
        text += f" Beyond its classes, {roughnesses[0]:g} to {roughnesses[-1]:g} m, the nearest is used."
    source.warn(Code.WIND_ROUGHNESS_USED, text, "site.roughness_map")


def _height(source: Source, height_m: float) -> float | None:
    if not 0 < height_m <= 500:
        source.warn(
            Code.WIND_HEIGHT_MISSING,
            f"its height of {height_m:g} m is not possible, and is not used.",
            "wind.height",
        )
    return height_m if 0 < height_m <= 500 else None


def _rows(source: Source) -> list[list[float]]:
    """The numbers below the title."""
    lines, rows = source.text().replace('"', "").split("\n", _MOST_LINES), list[list[float]]()
    for number, line in enumerate(lines[1:], start=2):
        if not rows and re.search("[A-DF-Za-df-z]", line):
            continue  # more of the title
        has_decimal_commas = "." not in line and re.search(r"\d[\s;]+[-\d]", line)
        words = re.split(r"[\s;,]+", (line.replace(",", ".") if has_decimal_commas else line).strip(" \t;,"))
        try:
            row = [float(word) for word in words if word]
            if not all(abs(value) < 1e9 for value in row):
                raise ValueError(line)
        except ValueError:
            raise InputError(
                f'{source.path}, line {number}: "{line.strip()[:40]}" must be numbers only. '
                "Export the file again."
            ) from None
        rows += [row] if row else []
    return rows


TAB = WindReader(label="WAsP observed wind climate", suffixes=(".tab",), read=_read_tab)
LIB = WindReader(
    label="WAsP generalised wind climate",
    suffixes=(".lib",),
    read=lambda source, request: read_lib(source, request.height_m, request.roughness_m),
)
