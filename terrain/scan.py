"""Scattered elevations, gridded."""

from dataclasses import dataclass

import numpy as np
import scipy

from terrain.arrays import Floats, bounds_of, longest_side
from terrain.grid import ElevationGrid, nodes_within

#: More points than this are averaged in cells first, since triangulating them takes long.
MOST_TRIANGULATED = 400_000
#: Points further apart than this smooth away slopes and speed-ups.
SPARSE_M = 100.0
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
    averaged_over_m: float | None


def grid_points(x: Floats, y: Floats, elevation_m: Floats, has_holes: bool = True) -> GriddedScan:
    """Interpolate linearly in triangles, which never overshoots. Nothing is filled beyond the scan.

    Wide gaps stay empty too, unless they are only level ground between contours.
    """
    bounds, over_m = bounds_of(x, y), 0.01
    if len(x) > MOST_TRIANGULATED:
        over_m = max(float(np.sqrt(np.ptp(x) * np.ptp(y) / MOST_TRIANGULATED)), over_m)
    # The mean of a cell's points lies on any plane that they do.
    cells = np.rint((x - bounds[0]) / over_m).astype(np.int64) << 31 | np.rint(
        (y - bounds[1]) / over_m
    ).astype(np.int64)
    group = np.unique(cells, return_inverse=True)[1]
    east, north, heights = (np.bincount(group, values) / np.bincount(group) for values in (x, y, elevation_m))
    points = np.column_stack([east, north])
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
    if not len(gap):
        raise NoAreaError
    usual_gap = float(np.median(gap))
    if has_holes:
        gridded[covered] = np.where(gap > _HOLE * max(usual_gap, cell_m), np.nan, gridded[covered])
    # In a square mesh the median distance to a point is the spacing over √(2π).
    spacing_m = usual_gap * float(np.sqrt(2 * np.pi))
    grid = ElevationGrid(float(columns[0]), float(rows[0]), cell_m, gridded)
    return GriddedScan(grid, spacing_m, over_m if len(x) > MOST_TRIANGULATED else None)
