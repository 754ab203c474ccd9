"""Writes a WAsP resource grid (.wrg), in the fixed columns that WAsP, windkit and FLORIS read."""

from pathlib import Path

import numpy as np
import scipy
from pyproj.enums import WktVersion

from engine.arrays import Floats
from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from engine.flow.resource_grid.sectors import HIGHEST_SCALE_MS, SHAPE_RANGE, Sectors
from ridgewind.formats.wind.wrg import NAME_WIDTH, SECTOR_SCALES, SECTOR_WIDTHS, WIDTHS, ResourcePoints

_NAME = b"GridPoint".ljust(NAME_WIDTH)
_MOST_STEPS = round(SHAPE_RANGE[1] * SECTOR_SCALES[2])
_LARGEST_FREQUENCY = 0.999  # 1000 would touch the column before it


def write_wrg(path: Path, points: ResourcePoints, cell_m: int) -> None:
    """Of nodes at whole metres and one height, with sectors `as_written`. A CRS goes into a .prj file."""
    sectors, height_m = points.sectors, float(points.height_m[0])
    columns, rows = (round(float(np.ptp(values)) / cell_m) + 1 for values in (points.x, points.y))
    header = f"{columns} {rows} {points.x.min():.0f} {points.y.min():.0f} {cell_m}\r\n"
    scale_ms, shape, power_density = _of_all_sectors(sectors)
    leading = points.x, points.y, points.elevation_m, points.height_m, scale_ms, shape, power_density
    # Fewer decimals than would fit, so that a space stays between the columns.
    decimals = 0, 0, 0, int(height_m < 100 or height_m % 1 > 0), 1 + int(scale_ms.max() < 9.99), 2, 1, 0
    count = len(points.x)
    leading_letters = map(_letters, (*leading, np.full(count, sectors.sector_count)), WIDTHS, decimals)
    by_sector = [
        _letters(np.arange(_MOST_STEPS + 1.0), width, 0).take(
            np.rint(values * scale).astype(np.int64), axis=0
        )
        for values, scale, width in zip(sectors, SECTOR_SCALES, SECTOR_WIDTHS, strict=True)
    ]
    name, end = (np.tile(np.frombuffer(text, np.uint8), (count, 1)) for text in (_NAME, b"\r\n"))
    lines = np.hstack([name, *leading_letters, np.concatenate(by_sector, axis=2).reshape(count, -1), end])
    path.write_bytes(header.encode() + lines.tobytes())
    if points.crs:
        wkt = points.crs.to_wkt(WktVersion.WKT1_GDAL) or points.crs.to_wkt()
        path.with_suffix(".prj").write_text(wkt, encoding="utf-8")


def as_written(sectors: Sectors) -> Sectors:
    """Rounded to the format's steps.

    A step of A is worth about 2% of a sector's yield. So each is rounded up or down, from the windiest
    sector on, whichever keeps the sum of the errors least.
    """
    per_frequency, per_scale, per_shape = SECTOR_SCALES
    frequency = np.diff(np.rint(np.cumsum(sectors.frequency, axis=1) * per_frequency), axis=1, prepend=0)
    frequency = np.minimum(frequency / per_frequency, _LARGEST_FREQUENCY)
    exact = np.clip(sectors.scale_ms * per_scale, 1, HIGHEST_SCALE_MS * per_scale)
    weight, steps = frequency * exact, np.floor(exact + 1e-4)
    points, error = np.arange(len(exact)), np.zeros(len(exact))
    for sector in np.argsort(-weight, axis=1, kind="stable").T:
        own, short = weight[points, sector], exact[points, sector] - steps[points, sector]
        error -= own * short
        is_up = (error + own / 2 < 0) & (short > 1e-4)
        steps[points, sector] += is_up
        error += own * is_up
    shape = np.rint(np.clip(sectors.shape, *SHAPE_RANGE) * per_shape) / per_shape
    return Sectors(frequency, steps / per_scale, shape)


def _of_all_sectors(sectors: Sectors) -> tuple[Floats, Floats, Floats]:
    """The A and k that have the whole rose's mean speed and energy, and its power density in W/m²."""
    mean_ms, cube = sectors.mean_speed_ms, np.sum(sectors.frequency * sectors.moment(3), axis=1)
    shapes = np.geomspace(SHAPE_RANGE[1], SHAPE_RANGE[0], 400)
    first, third = (scipy.special.gamma(1 + order / shapes) for order in (1, 3))
    shape = np.interp(cube / mean_ms**3, third / first**3, shapes)
    return mean_ms / scipy.special.gamma(1 + 1 / shape), shape, SEA_LEVEL_DENSITY / 2 * cube


def _letters(values: Floats, width: int, decimals: int) -> np.ndarray:
    """As "%{width}.{decimals}f" gives them, along a new last axis, but many times faster."""
    rest = np.rint(np.abs(values) * 10**decimals).astype(np.int64)
    letters = np.full((width, *values.shape), ord(" "), dtype=np.uint8)
    lacks_sign = (values < 0) & (rest > 0)
    for place, letter in enumerate(letters[::-1]):
        if decimals and place == decimals:
            letter[:] = ord(".")
            continue
        has_digit = (rest > 0) | (place <= decimals + bool(decimals))
        rest, digit = np.divmod(rest, 10)
        letter[:] = np.where(has_digit, ord("0") + digit, np.where(lacks_sign, ord("-"), ord(" ")))
        lacks_sign &= has_digit
        if place > decimals and not (rest.any() or lacks_sign.any()):
            break
    if rest.any() or lacks_sign.any():
        raise ValueError(f"A number does not fit into {width} columns.")
    return np.moveaxis(letters, 0, -1)
