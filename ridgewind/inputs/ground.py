"""The terrain in and around a site, as the kernels of noise, shadow flicker and visibility read it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats
from engine.permits.ground import Ground
from ridgewind.base.notices import Notice
from terrain.arrays import Bounds, around_both, widened, within_both
from terrain.grid import ElevationGrid
from terrain.surface import Surface

_MOST_NODES = 6.25e6
# A ridge 10 km away hides a sun of 3° only if it is over 500 m high.
_MARGINS_M = (10_000.0, 8000.0, 6000.0, 4000.0)
_FINE_CELL_M = 5.0  # the margin gives way to the terrain's detail down to this, and no further
_COARSE_CELL_M = 60.0
_NODES_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class KnownGround:
    """The ground, with its voids filled from the nearest data, and the data that it was made from."""

    ground: Ground
    surface: Surface | None = None
    bounds: Bounds | None = None  # that were asked for
    warnings: tuple[Notice, ...] = ()

    def elevation_m(self, x: Floats, y: Floats) -> Floats:
        """The file's own. NaN in its voids, beyond its edge and beyond the bounds."""
        if self.surface is None or self.bounds is None:
            return np.zeros(np.shape(x))
        west, south, east, north = self.bounds
        is_within = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        found = np.full(np.shape(x), np.nan)
        found[is_within] = self.surface.elevation_m(x[is_within], y[is_within])
        return found

    def has_terrain(self, x: Floats, y: Floats) -> Bools:
        """Level ground, of a project without terrain, has no end."""
        return np.isfinite(self.elevation_m(x, y))


@dataclass(frozen=True, eq=False)
class Surroundings:
    """It reads the terrain beyond the flow's when first asked. Copies of a site share it."""

    surface: Surface | None  # the flow's
    focus: Bounds | None  # the boundary's, or the layout's. Without it the surface is the whole file
    extent: Callable[[], Bounds] | None = None  # of the file, if the surface may be only a part of it
    read: Callable[[Bounds, list[Notice]], Surface | None] | None = None
    _wide: dict[float, KnownGround] = field(default_factory=dict)

    @cached_property
    def near(self) -> KnownGround:
        """For paths of sound and sunlight: 10 km around the site, or down to 4 km to keep fine cells."""
        if self.surface is None:
            return KnownGround(Ground.level())
        fine_m = max(self.surface.cell_m, _FINE_CELL_M)
        fitting = (one for one in map(self._around, _MARGINS_M) if _finest_cell_m(one) <= fine_m)
        return self._gridded(next(fitting, self._around(_MARGINS_M[-1])))

    def within(self, radius_m: float) -> KnownGround:
        """For sight lines: so far around the site, in coarser cells if need be."""
        if self.surface is None:
            return self.near
        bounds = self._around(radius_m)
        if radius_m <= _MARGINS_M[-1] or bounds == self._around(_MARGINS_M[-1]):
            return self.near
        if (found := self._wide.get(radius_m)) is None:
            self._wide.clear()
            found = self._wide[radius_m] = self._gridded(bounds)
        return found

    @cached_property
    def _whole(self) -> Bounds:
        assert self.surface is not None
        return around_both(self.extent(), self.surface.bounds) if self.extent else self.surface.bounds

    def _around(self, margin_m: float) -> Bounds:
        return within_both(widened(self.focus, margin_m), self._whole) if self.focus else self._whole

    def _gridded(self, bounds: Bounds) -> KnownGround:
        assert self.surface is not None
        warnings: list[Notice] = []
        surface = self.surface
        if self.read and within_both(bounds, widened(surface.bounds, surface.cell_m / 2)) != bounds:
            surface = self.read(bounds, warnings) or surface
        # Nodes that are turned against coarse cells would cut the crests, unless there are more of them.
        cell_m = surface.cell_m / (3 if surface.cell_m >= _COARSE_CELL_M else 1)
        grid = _resampled(surface, bounds, max(cell_m, _finest_cell_m(bounds))).filled(smoothing_passes=0)
        ground = Ground(grid.west_m, grid.south_m, grid.cell_m, np.ascontiguousarray(grid.elevation_m))
        return KnownGround(ground, surface, bounds, tuple(warnings))


def _finest_cell_m(bounds: Bounds) -> float:
    return math.sqrt((bounds[2] - bounds[0]) * (bounds[3] - bounds[1]) / _MOST_NODES)


def _resampled(surface: Surface, bounds: Bounds, cell_m: float) -> ElevationGrid:
    """In strips, to save memory. A node lies on a cell's centre, so an unturned grid keeps its values."""
    x, y = _cell_centre(surface)
    west, south = (
        one + cell_m * math.floor((low - one) / cell_m) for one, low in ((x, bounds[0]), (y, bounds[1]))
    )
    columns, rows = (
        max(math.ceil((high - low) / cell_m), 1) + 1 for low, high in ((west, bounds[2]), (south, bounds[3]))
    )
    values = np.empty((rows, columns))
    left, right = west - cell_m / 2, west + cell_m * (columns - 0.5)
    for strip in np.array_split(np.arange(rows), min(rows * columns // _NODES_AT_ONCE + 1, rows // 2)):
        box = left, south + cell_m * (strip[0] - 0.5), right, south + cell_m * (strip[-1] + 0.5)
        values[strip] = surface.resampled(box, cell_m, max_samples=2).elevation_m
    return ElevationGrid(west, south, float(cell_m), values)


def _cell_centre(surface: Surface) -> tuple[float, float]:
    """That of the cell under the frame's origin."""
    cells = np.array(surface.cells(np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, 1.0])))
    origin = cells[:, 0]
    x, y = np.linalg.solve(cells[:, 1:] - origin[:, None], np.floor(origin) + 0.5 - origin)
    return float(x), float(y)
