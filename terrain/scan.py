"""Scattered elevations, gridded."""

from dataclasses import dataclass

import numpy as np
import scipy

from terrain.arrays import Floats, bounds_of, longest_side
from terrain.grid import ElevationGrid, nodes_within

_CELLS_PER_GAP = 4
_MOST_CELLS_PER_SIDE = 1500
# Ground this many times further from a point than is usual lies in a bay or hole of the scan.
_HOLE = 6


class NoAreaError(ValueError):
    """The points lie on one line."""


@dataclass(frozen=True)
class GriddedScan:
    grid: ElevationGrid
    spacing_m: float  # of an even mesh that would leave gaps as wide


def grid_points(x: Floats, y: Floats, elevation_m: Floats) -> GriddedScan:
    """Interpolate linearly in triangles, which never overshoots. Nothing is filled beyond the scan."""
    places, group = np.unique(np.round(x, 2) + 1j * np.round(y, 2), return_inverse=True)
    points = np.column_stack([places.real, places.imag])
    heights = np.bincount(group, elevation_m) / np.bincount(group)
    bounds = bounds_of(x, y)
    try:
        area = scipy.spatial.ConvexHull(points).volume
    except scipy.spatial.QhullError as error:
        raise NoAreaError from error
    if area < 1e-3 * longest_side(bounds) ** 2:
        raise NoAreaError
    cell_m = float(
        max(np.sqrt(area / len(points)) / _CELLS_PER_GAP, longest_side(bounds) / _MOST_CELLS_PER_SIDE)
    )
    columns, rows = nodes_within(bounds, cell_m)
    nodes = np.stack(np.meshgrid(columns, rows), axis=-1)
    gridded = scipy.interpolate.LinearNDInterpolator(points, heights)(nodes)
    covered = np.isfinite(gridded)
    gap = scipy.spatial.KDTree(points).query(nodes[covered])[0]
    usual_gap = float(np.median(gap))
    gridded[covered] = np.where(gap > _HOLE * max(usual_gap, cell_m), np.nan, gridded[covered])
    # In a square mesh the median distance to a point is the spacing over √(2π).
    spacing_m = usual_gap * float(np.sqrt(2 * np.pi))
    return GriddedScan(ElevationGrid(float(columns[0]), float(rows[0]), cell_m, gridded), spacing_m)
