"""Descriptions of the ground's shape: ruggedness, shading and contours."""

from dataclasses import dataclass

import contourpy
import numpy as np
import scipy

from terrain.arrays import Bounds, Floats, lattice
from terrain.grid import ElevationGrid
from terrain.surface import Surface

_CONTOURS = 24


def ruggedness_index(surface: Surface, bounds: Bounds, critical_slope: float) -> float:
    """The share of the ground that is steeper than a slope. WAsP's RIX measures it along radii."""
    slopes = surface.slope(*lattice(bounds, 150))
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
    """Brightness from 0 to 1 under a sun 45° high in the north-west."""
    # Coarse data would show its cells as facets.
    smooth = scipy.ndimage.gaussian_filter(
        grid.filled().elevation_m, min(0.4 * data_cell_m / grid.cell_m, 20)
    )
    slope_y, slope_x = np.gradient(smooth, grid.cell_m)
    towards_sun = (0.5 * slope_x - 0.5 * slope_y + np.sqrt(0.5)) / np.sqrt(1 + slope_x**2 + slope_y**2)
    shade: Floats = np.clip(towards_sun, 0, 1)
    return shade


@dataclass(frozen=True, eq=False)
class Contour:
    elevation_m: float
    is_index: bool  # drawn heavier, and labelled
    points: Floats


def contours(grid: ElevationGrid) -> tuple[float, list[Contour]]:
    """A round interval, and the lines at it."""
    low, high = float(np.nanmin(grid.elevation_m)), float(np.nanmax(grid.elevation_m))
    wanted = max((high - low) / _CONTOURS, 0.1)
    decade = 10 ** np.floor(np.log10(wanted))
    multiple, index_every = next(
        pair for pair in ((1, 5), (2, 5), (5, 4), (10, 5)) if pair[0] * decade >= wanted
    )
    interval = float(multiple * decade)
    tracer = contourpy.contour_generator(grid.x, grid.y, np.ma.masked_invalid(grid.elevation_m))
    return interval, [
        Contour(step * interval, step % index_every == 0, np.asarray(line))
        for step in range(int(np.floor(low / interval)) + 1, int(np.ceil(high / interval)))
        for line in tracer.lines(step * interval)
    ]
