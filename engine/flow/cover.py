"""What covers the ground: its roughness length, and the height by which forests lift the wind."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Singles

#: How far upwind the cover is followed, at least and at most. Between the two lies the regional roughness.
FETCH_M, REGION_M = 10_000.0, 20_000.0
_SAMPLES = 24  # along a sector, and across it


@dataclass(frozen=True, eq=False)
class CoverGrid:
    """Means over square cells, with rows from south to north. It has no gaps, and its edge carries on."""

    west_m: float  # of the first cell's centre
    south_m: float
    cell_m: float
    log_roughness: Singles  # ln z₀, with z₀ in metres: the drag of mixed ground follows its mean
    displacement_m: Singles

    def holds(self, x: Floats, y: Floats) -> np.ndarray:
        rows, columns = self.log_roughness.shape
        across, up = (x - self.west_m) / self.cell_m, (y - self.south_m) / self.cell_m
        return (across >= 0) & (across <= columns - 1) & (up >= 0) & (up <= rows - 1)

    def sample(self, values: Singles, x: Floats, y: Floats) -> Singles:
        """One of its two arrays, between the cells' centres."""
        rows, columns = values.shape
        across = np.clip((x - self.west_m) / self.cell_m, 0, columns - 1).astype(np.float32)
        up = np.clip((y - self.south_m) / self.cell_m, 0, rows - 1).astype(np.float32)
        column, row = across.astype(np.intp), up.astype(np.intp)
        east, north = np.minimum(column + 1, columns - 1), np.minimum(row + 1, rows - 1)
        across, up = across - column.astype(np.float32), up - row.astype(np.float32)
        lower = values[row, column] + across * (values[row, east] - values[row, column])
        upper = values[north, column] + across * (values[north, east] - values[north, column])
        found: Singles = lower + up * (upper - lower)
        return found

    def coarsened(self, width_m: float) -> "CoverGrid":
        """In cells of at most this width, or else its own."""
        grid = self
        for _ in range(int(math.log2(max(width_m / self.cell_m, 1)))):
            grid = grid._halved
        return grid

    @cached_property
    def _halved(self) -> "CoverGrid":
        def halved(values: Singles) -> Singles:
            even = np.pad(values, [(0, size % 2) for size in values.shape], mode="edge")
            pairs = even[::2] + even[1::2]
            return ((pairs[:, ::2] + pairs[:, 1::2]) / 4).astype(np.float32, copy=False)

        return CoverGrid(
            self.west_m + self.cell_m / 2,
            self.south_m + self.cell_m / 2,
            2 * self.cell_m,
            halved(self.log_roughness),
            halved(self.displacement_m),
        )


@dataclass(frozen=True, eq=False)
class Cover:
    near: CoverGrid  # over the ground that the flow is solved on
    far: CoverGrid  # in wider cells, to `REGION_M` beyond that

    def log_roughness(self, x: Floats, y: Floats, width_m: float = 0.0) -> Singles:
        """The mean of ln z₀ over about this width around each point."""
        return self._mean("log_roughness", x, y, width_m)

    def displacement_m(self, x: Floats, y: Floats, width_m: float = 0.0) -> Singles:
        return self._mean("displacement_m", x, y, width_m)

    def regional_roughness_m(self, direction_deg: float) -> float:
        """That over which the wind of this direction is undisturbed."""
        return self.upwind_roughness_m(direction_deg, FETCH_M, REGION_M)

    def upwind_roughness_m(self, direction_deg: float, nearest_m: float, farthest_m: float) -> float:
        """The mean over a sector of 30°, between two distances from the upwind edge of `near`."""
        near, angle = self.near, math.radians(direction_deg)
        north_m, east_m = (near.cell_m * (size - 1) / 2 for size in near.log_roughness.shape)
        east, north = math.sin(angle), math.cos(angle)
        edge_m = min(east_m / max(abs(east), 1e-9), north_m / max(abs(north), 1e-9))
        steps = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        distance_m = nearest_m + (farthest_m - nearest_m) * steps[:, None]
        bearing = angle + math.radians(30) * (steps - 0.5)
        x = near.west_m + east_m + edge_m * east + distance_m * np.sin(bearing)
        y = near.south_m + north_m + edge_m * north + distance_m * np.cos(bearing)
        return math.exp(self.log_roughness(x, y, (farthest_m - nearest_m) / _SAMPLES).mean(dtype=np.float64))

    def digest(self, name: str) -> bytes:
        """Of one of the grids' arrays, for the keys of solved flows."""
        return self._digests[name]

    @cached_property
    def _digests(self) -> dict[str, bytes]:
        digests = {}
        for name in ("log_roughness", "displacement_m"):
            content = hashlib.sha256()
            for grid in (self.near, self.far):
                values = getattr(grid, name)
                content.update(repr((grid.west_m, grid.south_m, grid.cell_m, values.shape)).encode())
                content.update(values.tobytes())
            digests[name] = content.digest()
        return digests

    def _mean(self, name: str, x: Floats, y: Floats, width_m: float) -> Singles:
        x, y = np.broadcast_arrays(x, y)
        found, is_near = (
            np.empty(x.shape, dtype=np.float32),
            self.near.holds(x, y) & (width_m < self.far.cell_m),
        )
        for whole, which in ((self.near, is_near), (self.far, ~is_near)):
            grid = whole.coarsened(width_m)
            found[which] = grid.sample(getattr(grid, name), x[which], y[which])
        return found
