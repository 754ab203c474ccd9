"""Descriptions of the ground's shape: ruggedness, shading and contours."""

from dataclasses import dataclass
from typing import NamedTuple

import contourpy
import numpy as np
import scipy

from terrain.arrays import Bounds, Floats, lattice
from terrain.grid import ElevationGrid
from terrain.surface import Surface

_MAX_CONTOUR_LEVELS = 24


def ruggedness_index(surface: Surface, bounds: Bounds, critical_slope: float, points: int = 150) -> float:
    """The fraction of the ground that is steeper than ``critical_slope`` (rise over run), from 0 to 1.

    It is sampled at ``points`` × ``points`` of the box, leaving out voids. WAsP's ruggedness index (RIX) is
    the like fraction along radii from one point, so the two are not equal.
    """
    slopes = surface.slope(*lattice(bounds, points))
    known = slopes[np.isfinite(slopes)]
    return float(np.mean(known > critical_slope)) if len(known) else 0.0


def slope(grid: ElevationGrid, data_cell_m: float) -> Floats:
    """Rise over run across one of the data's cells to either side, as `Surface.slope` has it."""
    cells = max(round(data_cell_m / grid.cell_m), 1)
    padded = np.pad(grid.elevation_m, cells, mode="reflect", reflect_type="odd")
    inner, ahead, behind = slice(cells, -cells), slice(2 * cells, None), slice(-2 * cells)
    rises = padded[inner, ahead] - padded[inner, behind], padded[ahead, inner] - padded[behind, inner]
    return np.hypot(*rises) / (2 * cells * grid.cell_m)


def hillshade(grid: ElevationGrid, data_cell_m: float) -> Floats:
    """Lambertian shading from 0 to 1: the ground's unit normal · a sun 45° high in the north-west."""
    # Coarse data would show its cells as facets.
    smooth = scipy.ndimage.gaussian_filter(
        grid.filled(smoothing_passes=0).elevation_m, min(0.4 * data_cell_m / grid.cell_m, 20)
    )
    slope_y, slope_x = np.gradient(smooth, grid.cell_m)
    towards_sun = (0.5 * slope_x - 0.5 * slope_y + np.sqrt(0.5)) / np.sqrt(1 + slope_x**2 + slope_y**2)
    shade: Floats = np.clip(towards_sun, 0, 1)
    return shade


@dataclass(frozen=True, eq=False)
class Contour:
    elevation_m: float
    is_index: bool  # an index contour is drawn heavier, and labelled
    points: Floats


class Contours(NamedTuple):
    interval_m: float
    lines: list[Contour]


def contours(grid: ElevationGrid) -> Contours:
    """At an interval of 1, 2 or 5 times a power of ten."""
    low, high = float(np.nanmin(grid.elevation_m)), float(np.nanmax(grid.elevation_m))
    min_interval = max((high - low) / _MAX_CONTOUR_LEVELS, 0.1)
    decade = 10 ** np.floor(np.log10(min_interval))
    multiple, index_every = next(
        pair for pair in ((1, 5), (2, 5), (5, 4), (10, 5)) if pair[0] * decade >= min_interval
    )
    interval = float(multiple * decade)
    generator = contourpy.contour_generator(grid.x, grid.y, np.ma.masked_invalid(grid.elevation_m))
    lines = [
        Contour(step * interval, step % index_every == 0, np.asarray(line))
        for step in range(int(np.floor(low / interval)) + 1, int(np.ceil(high / interval)))
        for line in generator.lines(step * interval)
    ]
    return Contours(interval, lines)
