"""Where a tower may stand."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from terrain.arrays import Bools, Bounds, Floats, lattice, within_both
from terrain.grid import bilinear
from terrain.surface import Surface

#: Limits are inclusive to this.
TOLERANCE_M = 1e-3
OUTSIDE = "outside the boundary"


class _Prepared(threading.local):
    """A shape with an index for fast tests. GEOS builds that as it goes, so each thread needs its own."""

    def __init__(self, shape: BaseGeometry) -> None:
        self.shape = shapely.from_wkb(shapely.to_wkb(shape))
        shapely.prepare(self.shape)


@dataclass(frozen=True, eq=False)
class Exclusion:
    name: str
    shape: BaseGeometry
    buffer_m: float = 0.0

    @cached_property
    def _core(self) -> _Prepared:
        return _Prepared(self.shape if self.buffer_m > TOLERANCE_M else self.shape.buffer(-TOLERANCE_M))

    @cached_property
    def area(self) -> BaseGeometry:
        """With its buffer, for drawing."""
        return self.shape.buffer(self.buffer_m)

    def covers(self, x: Floats, y: Floats) -> Bools:
        # By distance, since a buffered outline cuts the corners of its arcs.
        reach = max(self.buffer_m - TOLERANCE_M, 0)
        return np.asarray(shapely.dwithin(self._core.shape, shapely.points(x, y), reach), dtype=bool)


@dataclass(frozen=True, eq=False)
class Limit:
    """A rule that is given as a map: a tower may stand where the margin is not negative."""

    rule: str
    west_m: float
    south_m: float
    cell_m: float
    margin: Floats  # at nodes, in rows from south to north

    def margin_at(self, x: Floats, y: Floats) -> Floats:
        """Off the map nothing is known, and nothing is barred."""
        column, row = (x - self.west_m) / self.cell_m + 0.5, (y - self.south_m) / self.cell_m + 0.5
        return np.nan_to_num(bilinear(self.margin, column, row), nan=1.0)


@dataclass(frozen=True, eq=False)
class Land:
    """All in the local frame. With no surface the ground is flat, at sea level."""

    surface: Surface | None = None
    boundary: BaseGeometry | None = None
    exclusions: tuple[Exclusion, ...] = ()
    max_slope_deg: float | None = None
    limits: tuple[Limit, ...] = ()

    @property
    def bounds(self) -> Bounds | None:
        if self.boundary is not None:
            west, south, east, north = self.boundary.bounds
            return west, south, east, north
        return self.surface.bounds if self.surface else None

    def elevation_m(self, x: Floats, y: Floats) -> Floats:
        return self.surface.elevation_m(x, y) if self.surface else np.zeros(np.shape(x))

    def slope_deg(self, x: Floats, y: Floats) -> Floats:
        return np.degrees(np.arctan(self.surface.slope(x, y))) if self.surface else np.zeros(np.shape(x))

    def allows(self, x: Floats, y: Floats) -> Bools:
        allowed = np.ones(np.shape(x), dtype=bool)
        for _, broken in self.broken_rules(x, y):
            allowed &= ~broken
        return allowed

    def broken_rules(self, x: Floats, y: Floats) -> Iterator[tuple[str, Bools]]:
        """Each rule in words that follow "a turbine stands", and the points that break it."""
        yield from self.broken_own_rules(x, y)
        for limit in self.limits:
            yield limit.rule, limit.margin_at(x, y) < 0

    def broken_own_rules(self, x: Floats, y: Floats) -> Iterator[tuple[str, Bools]]:
        """Those that hold whatever the tower and the wind."""
        if self.boundary is not None:
            yield OUTSIDE, ~self._within_boundary(x, y)
        no_data = np.isnan(self.elevation_m(x, y))
        yield "where there is no elevation data", no_data
        for exclusion in self.exclusions:
            zone = f"within the {exclusion.buffer_m:g} m buffer of" if exclusion.buffer_m else "inside"
            yield f"{zone} the exclusion {exclusion.name}", exclusion.covers(x, y)
        if self.max_slope_deg is not None:
            gentle = self.slope_deg(x, y) <= self.max_slope_deg
            yield f"on a slope steeper than {self.max_slope_deg:g}°", ~gentle & ~no_data

    def beyond_boundary_m(self, x: float, y: float) -> float:
        return float(shapely.distance(self.boundary, shapely.Point(x, y)))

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
        return elevation[np.isfinite(elevation) & self._within_boundary(x, y)]

    @property
    def share_without_data(self) -> float:
        """Of the area within the boundary."""
        if self.boundary is None or self.bounds is None:
            return 0.0
        x, y = lattice(self.bounds, 101)
        inside = self._within_boundary(x, y)
        return float(np.isnan(self.elevation_m(x, y))[inside].sum() / max(inside.sum(), 1))

    @cached_property
    def _inclusive_boundary(self) -> _Prepared:
        return _Prepared(shapely.buffer(self.boundary, TOLERANCE_M))

    def _within_boundary(self, x: Floats, y: Floats) -> Bools:
        if self.boundary is None:
            return np.ones(np.shape(x), dtype=bool)
        return np.asarray(shapely.intersects_xy(self._inclusive_boundary.shape, x, y), dtype=bool)
