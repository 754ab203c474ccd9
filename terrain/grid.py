"""Elevations on a regular grid in the local frame."""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from terrain.arrays import Bounds, Floats


@dataclass(frozen=True, eq=False)
class ElevationGrid:
    """Metres at nodes, in rows from south to north; NaN where there is no data."""

    west_m: float
    south_m: float
    cell_m: float
    elevation_m: Floats

    @property
    def x(self) -> Floats:
        return self.west_m + self.cell_m * np.arange(self.elevation_m.shape[1], dtype=np.float64)

    @property
    def y(self) -> Floats:
        return self.south_m + self.cell_m * np.arange(self.elevation_m.shape[0], dtype=np.float64)

    @property
    def bounds(self) -> Bounds:
        """The outer edges of the cells that are centred on the nodes."""
        half = self.cell_m / 2
        return self.west_m - half, self.south_m - half, float(self.x[-1]) + half, float(self.y[-1]) + half

    def filled(self, smoothing_passes: int = 8) -> "ElevationGrid":
        """With voids filled from the nearest data, for a solver that needs ground everywhere."""
        void = np.isnan(self.elevation_m)
        if not void.any():
            return self
        nearest = scipy.ndimage.distance_transform_edt(void, return_distances=False, return_indices=True)
        filled_m = self.elevation_m[tuple(nearest)]
        # Smoothing removes the steps where one nearest cell gives way to another.
        for _ in range(smoothing_passes):
            filled_m = np.where(void, scipy.ndimage.uniform_filter(filled_m, 3, mode="nearest"), filled_m)
        return replace(self, elevation_m=filled_m)


def nodes_within(bounds: Bounds, cell_m: float) -> tuple[Floats, Floats]:
    """The x of the columns and the y of the rows that cover a box, placed evenly about its centre."""

    def axis(low: float, high: float) -> Floats:
        count = max(int(np.ceil((high - low) / cell_m - 1e-6)), 2)
        return (low + high) / 2 + cell_m * (np.arange(count) - (count - 1) / 2)

    return axis(bounds[0], bounds[2]), axis(bounds[1], bounds[3])


def bilinear(values: NDArray[np.floating], column: Floats, row: Floats) -> Floats:
    """Interpolate between cell centres, at positions where cell (0, 0) spans 0 to 1.

    NaN outside the array and in a void cell. Beside a void, only the cells with data count.
    """
    rows, columns = values.shape
    tolerance = 1e-6
    inside = (
        (column >= -tolerance)
        & (column <= columns + tolerance)
        & (row >= -tolerance)
        & (row <= rows + tolerance)
    )
    across = np.clip(np.where(inside, column, 0) - 0.5, 0, columns - 1)
    down = np.clip(np.where(inside, row, 0) - 0.5, 0, rows - 1)
    left, top = across.astype(np.intp), down.astype(np.intp)
    total, weight = np.zeros((2, *across.shape))
    is_near_void = False
    by_column = (left, 1 - (across - left)), (np.minimum(left + 1, columns - 1), across - left)
    for j, row_weight in ((top, 1 - (down - top)), (np.minimum(top + 1, rows - 1), down - top)):
        for i, column_weight in by_column:
            corner = values[j, i]
            if (known := np.isfinite(corner)).all():
                total += corner * row_weight * column_weight
                weight += row_weight * column_weight
                continue
            total += np.where(known, corner, 0) * row_weight * column_weight
            weight += known * row_weight * column_weight
            is_near_void = True
    if is_near_void:
        inside &= np.isfinite(values[np.rint(down).astype(np.intp), np.rint(across).astype(np.intp)])
    return np.where(inside, total / np.maximum(weight, 1e-9), np.nan)
