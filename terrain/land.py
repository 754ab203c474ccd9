"""Where a tower may stand."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from terrain.arrays import Bools, Bounds, Floats, lattice, widened, within_both
from terrain.setback import Setback, TowerSize
from terrain.surface import Surface

#: Limits are inclusive to this.
TOLERANCE_M = 1e-3
_NO_SETBACK = Setback()
_MANY_POINTS, _POINTS_IN_A_CELL = 1000, 12
_POINTS_FOR_TILES, _TILES = 15_000, 24  # along each side


class _Prepared(threading.local):
    """A shape with an index for fast tests. GEOS builds that as it goes, so each thread needs its own."""

    def __init__(self, shape: BaseGeometry) -> None:
        self.shape = shapely.from_wkb(shapely.to_wkb(shape))
        shapely.prepare(self.shape)

    def holds(self, x: Floats, y: Floats) -> Bools:
        """Of an area, with its edge. Of many points, only those in a tile on the edge are tested."""
        if np.size(x) < _POINTS_FOR_TILES or self.shape.is_empty:
            return np.asarray(shapely.intersects_xy(self.shape, x, y), dtype=bool)
        x, y = np.broadcast_arrays(x, y)
        west, south, east, north = widened(self.shape.bounds, 1.0)
        # The outer tiles hold all that lies beyond them too, and what is not a number.
        column, row = (
            np.fmin(np.fmax((values - low) * (_TILES / (high - low)) + 1, 0), _TILES + 1).astype(np.intp)
            for values, low, high in ((x, west, east), (y, south, north))
        )
        state = self._tiles.take(row * (_TILES + 2) + column)
        is_held, is_crossed = state == 2, state == 1
        is_held[is_crossed] = shapely.intersects_xy(self.shape, x[is_crossed], y[is_crossed])
        return is_held

    @cached_property
    def _tiles(self) -> NDArray[np.int8]:
        """0 for a tile beside the shape, 1 for one on its edge, and 2 for one within."""
        x, y = lattice(widened(self.shape.bounds, 1.0), _TILES + 1)
        low, high, slack_m = np.s_[:-1, :-1], np.s_[1:, 1:], TOLERANCE_M
        tiles = shapely.box(x[low] - slack_m, y[low] - slack_m, x[high] + slack_m, y[high] + slack_m)
        is_within = shapely.contains_properly(self.shape, tiles)
        return np.pad(shapely.intersects(self.shape, tiles).astype(np.int8) + is_within, 1)

    def distance_m(self, x: Floats, y: Floats, limits_m: Sequence[float] = ()) -> Floats:
        """Given ``limits_m``, it need only lie on the right side of each, which is faster for many points."""
        if not limits_m or np.size(x) < _MANY_POINTS or not np.isfinite(x + y).all():
            # Unlike `shapely.distance`, this uses the index.
            return np.asarray(shapely.length(shapely.shortest_line(self.shape, shapely.points(x, y))))
        # A point's distance differs from that of its cell's centre by no more than they are apart.
        across = int(np.sqrt(x.size / _POINTS_IN_A_CELL))
        west, south, cell_m = x.min(), y.min(), max(np.ptp(x), np.ptp(y), 1.0) / (across - 1)
        column, row = np.rint((x - west) / cell_m), np.rint((y - south) / cell_m)
        cells, own = np.unique(row * across + column, return_inverse=True)
        distance_m = self.distance_m(west + cell_m * (cells % across), south + cell_m * (cells // across))[
            own
        ]
        slack_m = np.hypot(x - west - cell_m * column, y - south - cell_m * row) + 2 * TOLERANCE_M
        is_close = np.any([np.abs(distance_m - limit_m) <= slack_m for limit_m in limits_m], axis=0)
        distance_m[is_close] = self.distance_m(x[is_close], y[is_close])
        return distance_m


@dataclass(frozen=True, eq=False)
class Exclusion:
    name: str
    shape: BaseGeometry
    buffer_m: float = 0.0  # with a setback, that of the smallest tower
    setback: Setback = _NO_SETBACK  # a buffer that follows the tower

    @cached_property
    def bare(self) -> "Exclusion":
        return Exclusion(self.name, self.shape)

    @cached_property
    def _whole(self) -> _Prepared:
        return _Prepared(self.shape)

    @cached_property
    def _core(self) -> _Prepared:
        return _Prepared(self.shape if self.buffer_m > TOLERANCE_M else self.shape.buffer(-TOLERANCE_M))

    @cached_property
    def area(self) -> BaseGeometry:
        """With its buffer, for drawing."""
        return self.shape.buffer(self.buffer_m)

    def distance_m(self, x: Floats, y: Floats) -> Floats:
        """From the shape without its buffer; 0 within it."""
        return self._core.distance_m(x, y)

    def distance_to_shape_m(self, x: Floats, y: Floats, limits_m: Sequence[float] = ()) -> Floats:
        """Also to its lines and points, which `distance_m` passes over unless there is a buffer."""
        return self._whole.distance_m(x, y, limits_m)

    def covers(self, x: Floats, y: Floats) -> Bools:
        if (reach_m := self.buffer_m - TOLERANCE_M) <= 0:
            return self._core.holds(x, y)
        # By distance, since a buffered outline cuts the corners of its arcs.
        return np.asarray(shapely.dwithin(self._core.shape, shapely.points(x, y), reach_m), dtype=bool)


@dataclass(frozen=True, eq=False)
class Limit:
    """A rule that is not the land's own: a tower may stand where the margin is not negative."""

    legend: str
    margin_at: Callable[[Floats, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Land:
    """All in the local frame. With no surface the ground is flat, at sea level."""

    surface: Surface | None = None
    boundary: BaseGeometry | None = None
    exclusions: tuple[Exclusion, ...] = ()
    max_slope_deg: float | None = None
    limits: tuple[Limit, ...] = ()  # for maps and areas; the searches have the constraints themselves
    setback: Setback = _NO_SETBACK  # from the boundary
    towers: tuple[TowerSize, ...] = ()  # on offer; maps and areas go by the smallest

    def for_towers(self, sizes: Iterable[TowerSize]) -> "Land":
        """Until then, maps and areas have only those parts of the setbacks that are in metres."""
        towers = tuple(sorted(set(sizes)))
        setbacks = self.setback, *(zone.setback for zone in self.exclusions)
        if towers == self.towers or not any(one.follows_tower for one in setbacks):
            return self
        zones = tuple(
            replace(zone, buffer_m=zone.setback.least_m(towers)) if zone.setback else zone
            for zone in self.exclusions
        )
        return replace(self, towers=towers, exclusions=zones)

    @property
    def setback_m(self) -> float:
        """From the boundary, for the smallest tower."""
        return 0.0 if self.boundary is None else self.setback.least_m(self.towers)

    @cached_property
    def within_setback(self) -> BaseGeometry | None:
        """What `setback_m` leaves of the boundary, for drawing. It may be empty."""
        return (
            shapely.buffer(self.boundary, -self.setback_m, quad_segs=16) if self.setback_m else self.boundary
        )

    @property
    def bounds(self) -> Bounds | None:
        if self.boundary is not None:
            west, south, east, north = self.boundary.bounds
            return west, south, east, north
        return self.surface.bounds if self.surface else None

    @property
    def water_level_m(self) -> float | None:
        return self.surface.water.level_m if self.surface and self.surface.water else None

    def is_water(self, x: Floats, y: Floats) -> Bools:
        return self.surface.is_water(x, y) if self.surface else np.zeros(np.shape(x), dtype=bool)

    def elevation_m(self, x: Floats, y: Floats) -> Floats:
        return self.surface.elevation_m(x, y) if self.surface else np.zeros(np.shape(x))

    def slope_deg(self, x: Floats, y: Floats) -> Floats:
        return np.degrees(np.arctan(self.surface.slope(x, y))) if self.surface else np.zeros(np.shape(x))

    def allows(self, x: Floats, y: Floats) -> Bools:
        allowed = self.is_within_boundary(x, y) & ~np.isnan(self.elevation_m(x, y)) & ~self.is_too_steep(x, y)
        allowed &= ~self.is_water(x, y)
        if setback_m := self.setback_m:
            distance_m = self.distance_to_boundary_m(x[allowed], y[allowed], [setback_m])
            allowed[allowed] = distance_m >= setback_m - TOLERANCE_M
        for exclusion in self.exclusions:
            allowed &= ~exclusion.covers(x, y)
        for limit in self.limits:
            allowed &= limit.margin_at(x, y) >= 0
        return allowed

    def is_within_boundary(self, x: Floats, y: Floats) -> Bools:
        if self.boundary is None:
            return np.ones(np.shape(x), dtype=bool)
        return self._inclusive_boundary.holds(x, y)

    def distance_to_boundary_m(self, x: Floats, y: Floats, limits_m: Sequence[float] = ()) -> Floats:
        """From either side. Given ``limits_m``, it need only lie on the right side of each."""
        return self._outline.distance_m(x, y, limits_m)

    def is_too_steep(self, x: Floats, y: Floats) -> Bools:
        """So is a point with an elevation but no slope, at the edge of the data."""
        if self.max_slope_deg is None:
            return np.zeros(np.shape(x), dtype=bool)
        slope_deg = self.slope_deg(x, y)
        is_steep, is_unknown = slope_deg > self.max_slope_deg, np.isnan(slope_deg)
        if is_unknown.any():
            is_steep[is_unknown] = ~np.isnan(self.elevation_m(x[is_unknown], y[is_unknown]))
        return is_steep

    @cached_property
    def buildable_km2(self) -> float:
        """From 40,000 points spread over the site."""
        if self.bounds is None:
            return 0.0
        west, south, east, north = self.bounds
        x, y = (values[1::2, 1::2] for values in lattice(self.bounds, 401))
        return float(self.allows(x, y).mean()) * (east - west) * (north - south) / 1e6

    @cached_property
    def ground_samples_m(self) -> Floats:
        """Elevations spread evenly over the site; empty if the terrain misses it."""
        if self.surface is None or self.bounds is None:
            return np.zeros(1)
        x, y = lattice(within_both(self.bounds, self.surface.bounds), 301)
        elevation = self.surface.elevation_m(x, y)
        return elevation[np.isfinite(elevation) & self.is_within_boundary(x, y)]

    @property
    def share_without_data(self) -> float:
        """Of the area within the boundary."""
        if self.boundary is None or self.bounds is None:
            return 0.0
        x, y = lattice(self.bounds, 101)
        inside = self.is_within_boundary(x, y)
        return float(np.isnan(self.elevation_m(x, y))[inside].sum() / max(inside.sum(), 1))

    @cached_property
    def water_share(self) -> float:
        """Of the area within the boundary that has elevations."""
        if self.surface is None or self.surface.water is None or self.bounds is None:
            return 0.0
        x, y = lattice(within_both(self.bounds, self.surface.bounds), 301)
        inside = self.is_within_boundary(x, y) & np.isfinite(self.elevation_m(x, y))
        return float(self.is_water(x, y)[inside].sum() / max(inside.sum(), 1))

    @cached_property
    def _inclusive_boundary(self) -> _Prepared:
        return _Prepared(shapely.buffer(self.boundary, TOLERANCE_M))

    @cached_property
    def _outline(self) -> _Prepared:
        return _Prepared(shapely.boundary(self.boundary))
