"""Elevations on a regular grid in the local frame."""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from terrain.arrays import Bounds, Floats

_CHUNK_POINTS, _TOLERANCE_CELLS = 8192, 1e-6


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
    column, row = np.broadcast_arrays(column, row)
    found = np.empty(column.shape)
    column, row, flat = column.ravel(), row.ravel(), found.reshape(-1)
    for start in range(0, found.size, _CHUNK_POINTS):  # chunks that stay in the processor's cache
        chunk = slice(start, start + _CHUNK_POINTS)
        flat[chunk] = _bilinear(values, column[chunk] - 0.5, row[chunk] - 0.5)
    return found


def _bilinear(values: NDArray[np.floating], column: Floats, row: Floats) -> Floats:
    """Here the centre of cell (0, 0) is at 0."""
    rows, columns = values.shape
    across, down = np.fmin(np.fmax(column, 0), columns - 1), np.fmin(np.fmax(row, 0), rows - 1)
    inside = np.maximum(np.abs(column - across), np.abs(row - down)) <= 0.5 + _TOLERANCE_CELLS
    left, top = across.astype(np.intp), down.astype(np.intp)
    to_right, to_bottom = across - left, down - top
    cells = values.reshape(-1) if values.flags.c_contiguous else values.flat  # neither is a copy
    first, right, below = top * columns + left, to_right > 0, columns * (to_bottom > 0)
    corners = np.array([cells[one] for side in (first, first + below) for one in (side, side + right)], float)

    def blended(corners: Floats) -> Floats:
        upper, lower = corners[::2] + to_right * (corners[1::2] - corners[::2])
        return upper + to_bottom * (lower - upper)

    if (known := np.isfinite(corners)).all():
        return np.where(inside, blended(corners), np.nan)
    inside &= np.isfinite(values[np.rint(down).astype(np.intp), np.rint(across).astype(np.intp)])
    weight = np.maximum(blended(known.astype(np.float64)), 1e-9)
    return np.where(inside, blended(np.where(known, corners, 0)) / weight, np.nan)
