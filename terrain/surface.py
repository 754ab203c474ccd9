"""Elevation and slope at points of the local frame, sampled from the data's own grid."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import scipy
from numpy.typing import NDArray
from pyproj import CRS

from terrain.arrays import Bools, Bounds, Floats, bounds_of, lattice
from terrain.frame import LocalFrame
from terrain.geodesy import unwrapped
from terrain.grid import ElevationGrid, bilinear, nodes_within
from terrain.polynomial_transform import Transform, approximated

#: Elevations this close count as equal, since a level that is typed differs from its 32-bit value in a file.
LEVEL_TOLERANCE_M = 0.002


@dataclass(frozen=True)
class Georeference:
    """A raster's affine transform: x = a·column + b·row + c, and y = d·column + e·row + f."""

    coefficients: tuple[float, float, float, float, float, float]
    rows: int
    columns: int
    crs: CRS | None

    def coordinates(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self.coefficients
        return a * column + b * row + c, d * column + e * row + f

    def outline(self) -> tuple[Floats, Floats]:
        """Points over the whole raster, in its own CRS."""
        return self.coordinates(*lattice((0, 0, self.columns, self.rows), 9))

    def cells(self, frame: LocalFrame, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The column and row of points in the local frame."""
        crs = self.crs or frame.crs
        return self.cells_at(*frame.from_local(x, y, self.crs), crs is not None and crs.is_geographic)

    def cells_at(self, east: Floats, north: Floats, are_degrees: bool) -> tuple[Floats, Floats]:
        """The column and row of points in the raster's own CRS."""
        a, b, c, d, e, f = self.coefficients
        with np.errstate(invalid="ignore"):
            if are_degrees:
                east = unwrapped(east, c + (a * self.columns + b * self.rows) / 2)
            east, north = (east - c) / (a * e - b * d), (north - f) / (a * e - b * d)
            return e * east - b * north, a * north - d * east


@dataclass(frozen=True, eq=False)
class Water:
    level_m: float
    bed_m: NDArray[np.floating]  # the cells' elevations without the water


@dataclass(frozen=True, eq=False)
class Surface:
    values_m: NDArray[np.floating]  # NaN where there is no data
    cells: Transform  # from the local frame to column and row
    bounds: Bounds
    cell_m: float
    scanned: Floats | None = None  # x and y of the points that it was gridded from
    water: Water | None = None  # with it, ``values_m`` is the water's surface where that is higher

    @classmethod
    def of_raster(cls, values_m: NDArray[np.floating], place: Georeference, frame: LocalFrame) -> "Surface":
        column = place.columns / 2 + np.array([0.0, 1.0, 0.0])
        row = place.rows / 2 + np.array([0.0, 0.0, 1.0])
        x, y = frame.to_local(*place.coordinates(column, row), place.crs)
        cell_m = float(np.sqrt(np.prod(np.hypot(x[1:] - x[0], y[1:] - y[0]))))
        bounds = bounds_of(*frame.to_local(*place.outline(), place.crs))
        return cls(values_m, approximated(partial(place.cells, frame), bounds), bounds, cell_m)

    @classmethod
    def of_grid(cls, grid: ElevationGrid, scanned: Floats | None = None) -> "Surface":
        west, south = grid.bounds[:2]

        def cells(x: Floats, y: Floats) -> tuple[Floats, Floats]:
            return (x - west) / grid.cell_m, (y - south) / grid.cell_m

        return cls(grid.elevation_m, cells, grid.bounds, grid.cell_m, scanned)

    def flooded(self, level_m: float) -> "Surface":
        """Ground at or below the level becomes level water. Voids stay voids."""
        is_wet = self.values_m <= level_m + LEVEL_TOLERANCE_M
        values_m = np.where(is_wet, level_m, self.values_m)
        return replace(self, values_m=values_m, water=Water(level_m, self.values_m))

    @cached_property
    def void_share(self) -> float:
        return float(np.isnan(self.values_m).mean())

    @cached_property
    def range_m(self) -> tuple[float, float]:
        return float(np.nanmin(self.values_m)), float(np.nanmax(self.values_m))

    def largest_step(self) -> tuple[float, float]:
        """The lower and the higher elevation of the two neighbouring cells that differ most."""
        pairs = [(0.0, 0.0)]
        for one, other in (
            (self.values_m[1:], self.values_m[:-1]),
            (self.values_m[:, 1:], self.values_m[:, :-1]),
        ):
            if one.size:
                place = np.unravel_index(np.argmax(np.nan_to_num(np.abs(one - other), copy=False)), one.shape)
                if np.isfinite(one[place] + other[place]):
                    pairs.append((float(min(one[place], other[place])), float(max(one[place], other[place]))))
        return max(pairs, key=lambda pair: pair[1] - pair[0])

    def elevation_m(self, x: Floats, y: Floats) -> Floats:
        return bilinear(self.values_m, *self.cells(x, y))

    def is_water(self, x: Floats, y: Floats) -> Bools:
        """In a cell of water, or beside one where the ground between the cells is under water.

        By interpolation alone, a sea that is stored as 0 would be land up to its cells' centres.
        """
        if self.water is None:
            return np.zeros(np.shape(x), dtype=bool)
        column, row = self.cells(x, y)
        between_m = bilinear(self.water.bed_m, column, row)
        own_row, own_column = (
            np.clip(np.nan_to_num(place), 0, size - 1).astype(np.intp)
            for place, size in zip((row, column), self.values_m.shape, strict=True)
        )
        lower_m = np.minimum(between_m, self.water.bed_m[own_row, own_column])
        return np.asarray(lower_m <= self.water.level_m + LEVEL_TOLERANCE_M)

    def slope(self, x: Floats, y: Floats) -> Floats:
        """Rise over run, by central differences over one of the data's cells; one-sided beside a void."""
        dx, dy = self.cell_m * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])
        here, east, west, north, south = self.elevation_m(np.add.outer(dx, x), np.add.outer(dy, y))

        def rise(ahead: Floats, behind: Floats) -> Floats:
            one_sided = np.where(np.isnan(ahead), behind, ahead)
            return np.where(np.isnan(ahead + behind), one_sided, (ahead + behind) / 2)

        return np.hypot(rise(east - here, here - west), rise(north - here, here - south)) / self.cell_m

    def resampled(self, bounds: Bounds, cell_m: float, max_samples: int = 4) -> ElevationGrid:
        """On a regular grid. Cells larger than the data's own hold a mean of so many samples each way."""
        x, y = nodes_within(bounds, cell_m)
        samples_per_side = int(np.clip(round(cell_m / self.cell_m), 1, max_samples))
        offsets = ((np.arange(samples_per_side) + 0.5) / samples_per_side - 0.5) * cell_m
        # The transform is smooth, so a spline through a few exact points is exact to a millimetre.
        knots_x, knots_y = lattice((x[0] - cell_m, y[0] - cell_m, x[-1] + cell_m, y[-1] + cell_m), 17)
        splines = [
            scipy.interpolate.RectBivariateSpline(knots_y[:, 0], knots_x[0], part)
            for part in self.cells(knots_x, knots_y)
        ]
        samples = [
            bilinear(self.values_m, *(spline(y + dy, x + dx) for spline in splines))
            for dy in offsets
            for dx in offsets
        ]
        known = np.count_nonzero(~np.isnan(samples), axis=0)
        with np.errstate(invalid="ignore"):  # a wholly void cell is 0 / 0
            return ElevationGrid(float(x[0]), float(y[0]), cell_m, np.nansum(samples, axis=0) / known)
