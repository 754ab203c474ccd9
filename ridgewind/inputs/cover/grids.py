"""Averages a roughness map over the cells of the local frame, and fills its gaps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from engine.arrays import Bools, Floats, Singles
from engine.flow.cover import FETCH_M, CoverGrid
from ridgewind.base.land_cover import ROUGHEST_M, WATER_ROUGHNESS_M, CoverClass
from ridgewind.formats.cover.base import CoverMap, MapWindow
from terrain.arrays import Bounds, lattice, widened
from terrain.frame import LocalFrame
from terrain.land import Land

_MOST_CELLS = 490_000
_MOST_SAMPLES = 3  # along each side of a cell
_KNOTS = 33  # between so many, a projection is straight to a small part of a cell
_SAMPLES_AT_ONCE = 100_000
_SMOOTHEST_M, _ROUGHEST_WATER_M = 1e-6, 0.001
_MOST_GAPS_WITHIN = 0.15  # the box around a whole map, which may stand askew in it


@dataclass(frozen=True, eq=False)
class Legend:
    """From a map's values to roughness. Without classes, they are roughness lengths already."""

    classes: Mapping[int, CoverClass] | None

    def look_up(self, values: Singles) -> tuple[Singles, Singles]:
        """ln z₀, which is NaN for a value that means nothing, and the displacement height."""
        if self.classes is None:
            roughness_m = np.where(values == 0, WATER_ROUGHNESS_M, values.astype(np.float64))
            roughness_m[(roughness_m < 0) | (roughness_m > ROUGHEST_M)] = np.nan
            return np.log(np.maximum(roughness_m, _SMOOTHEST_M)).astype(np.float32), np.zeros_like(values)
        log_roughness, displacement_m = self._tables
        with np.errstate(invalid="ignore"):
            codes = values.astype(np.intp)
        codes[(codes != values) | (codes < 0)] = len(log_roughness)
        return log_roughness.take(codes, mode="clip"), displacement_m.take(codes, mode="clip")

    @cached_property
    def _tables(self) -> Singles:
        """By code, with a last entry for all that is no class."""
        classes = self.classes or {}
        tables = np.zeros((2, max(classes, default=0) + 2), dtype=np.float32)
        tables[0] = np.nan
        for code, kind in classes.items():
            tables[:, code] = math.log(kind.roughness_m), kind.displacement_m
        return tables


@dataclass(frozen=True, eq=False)
class Gaps:
    """What stands in where a map gives nothing."""

    roughness_m: float
    edge_carries_on: bool  # beyond the map. If not, that ground is a gap too
    site: Bounds
    land: Land

    def is_in_fetch(self, x: Floats, y: Floats) -> Bools:
        """At each crossing of these columns and rows."""
        west, south, east, north = self.site
        outside_x, outside_y = x - np.clip(x, west, east), y - np.clip(y, south, north)
        return np.asarray(np.add.outer(outside_y**2, outside_x**2) <= FETCH_M**2)

    def is_water(self, x: Floats, y: Floats) -> Bools:
        """Likewise. Beyond the terrain its edge carries on, as it does under the flow."""
        if self.land.surface is None or self.land.water_level_m is None:
            return np.zeros((len(y), len(x)), dtype=bool)
        west, south, east, north = widened(self.land.surface.bounds, -self.land.surface.cell_m)
        (x, column), (y, row) = (
            np.unique(np.clip(along, low, high), return_inverse=True)
            for along, low, high in ((x, west, east), (y, south, north))
        )
        points = np.meshgrid(x, y)
        is_water = self.land.is_water(*points)[_nearest(np.isnan(self.land.elevation_m(*points)))]
        return np.asarray(is_water[np.ix_(row, column)])


@dataclass(frozen=True, eq=False)
class Patch:
    """A map over a grid of square cells."""

    x: Floats  # of the cells' centres
    y: Floats
    cell_m: float
    samples: int  # along each side of a cell
    bounds: Bounds
    window: MapWindow
    knots: tuple[Floats, Floats]  # the window's columns and rows, at a lattice over the bounds

    @classmethod
    def read(cls, cover_map: CoverMap, frame: LocalFrame, bounds: Bounds, finest_m: float) -> "Patch | None":
        """None if the map's CRS does not reach so far."""
        width_m, height_m = bounds[2] - bounds[0], bounds[3] - bounds[1]
        cell_m = max(finest_m, math.sqrt(width_m * height_m / _MOST_CELLS))
        x, y = (
            start + cell_m * np.arange(math.ceil(length_m / cell_m) + 1)
            for start, length_m in ((bounds[0], width_m), (bounds[1], height_m))
        )
        own_m = cover_map.cell_m(frame)
        if not math.isfinite(own_m):
            return None
        samples = min(math.ceil(cell_m / own_m - 0.05), _MOST_SAMPLES) or 1 if own_m else 2
        covered = widened((x[0], y[0], x[-1], y[-1]), cell_m / 2)
        if (window := cover_map.window(frame, covered, cell_m / samples)) is None:
            return None
        knots = window.place.cells(frame, *lattice(covered, _KNOTS))
        return cls(x, y, cell_m, samples, covered, window, knots) if np.isfinite(knots).all() else None

    def values_at(self, x: Floats, y: Floats) -> tuple[Singles, Bools]:
        """At each crossing of these columns and rows: the map's value, and whether that is past its edge."""
        cells, is_beyond = self._cells(self._weights(x, 0), y)
        return self.window.values.take(cells), is_beyond

    def averaged(self, legend: Legend, gaps: Gaps) -> CoverGrid:
        offsets = ((np.arange(self.samples) + 0.5) / self.samples - 0.5) * self.cell_m
        across = self._weights(np.add.outer(self.x, offsets).ravel(), 0)
        is_water, in_fetch = gaps.is_water(self.x, self.y), gaps.is_in_fetch(self.x, self.y)
        means = np.empty((2, len(self.y), len(self.x)), dtype=np.float32)
        is_gap = np.empty(means.shape[1:], dtype=bool)
        at_once = max(_SAMPLES_AT_ONCE // (len(self.x) * self.samples**2), 1)
        for rows in (slice(first, first + at_once) for first in range(0, len(self.y), at_once)):
            cells, is_beyond = self._cells(across, np.add.outer(self.y[rows], offsets).ravel())
            log_roughness, displacement_m = legend.look_up(self.window.values.take(cells))
            if self.window.displacement_m is not None:
                stated_m = self.window.displacement_m.take(cells)
                displacement_m = np.where(np.isnan(stated_m), displacement_m, stated_m)
            is_open = np.isnan(log_roughness)
            if is_beyond.any():
                is_wet = is_water[rows].repeat(self.samples, axis=0).repeat(self.samples, axis=1)
                is_open |= is_beyond & is_wet if gaps.edge_carries_on else is_beyond
            filler = np.log(np.where(is_water[rows], WATER_ROUGHNESS_M, gaps.roughness_m)).astype(np.float32)
            open_count = self._sums(is_open)
            is_gap[rows] = open_count > 0
            filled_count = open_count * (is_water[rows] | in_fetch[rows])
            log_roughness[is_open] = displacement_m[is_open] = 0
            with np.errstate(invalid="ignore"):
                count = self.samples**2 - open_count + filled_count
                means[0, rows] = (self._sums(log_roughness) + filled_count * filler) / count
                means[1, rows] = self._sums(displacement_m) / count
        _carry_water_on(means, is_gap)
        nearest = _nearest(np.isnan(means[0]))
        return CoverGrid(
            float(self.x[0]), float(self.y[0]), self.cell_m, means[0][nearest], means[1][nearest]
        )

    def _sums(self, values: np.ndarray) -> Floats:
        """Over each cell; in 64 bits, so that the mean of equal values is that value."""
        step = self.samples
        rows = sum((values[first::step] for first in range(1, step)), values[::step].astype(np.float64))
        return np.asarray(sum((rows[:, first::step] for first in range(1, step)), rows[:, ::step]))

    def _weights(self, along: Floats, axis: int) -> tuple[np.ndarray, Floats]:
        """The knot before each place, and the share of the way to the next."""
        place = (along - self.bounds[axis]) / (self.bounds[axis + 2] - self.bounds[axis]) * (_KNOTS - 1)
        before = np.clip(place.astype(np.intp), 0, _KNOTS - 2)
        return before, place - before

    def _cells(self, across: tuple[np.ndarray, Floats], y: Floats) -> tuple[np.ndarray, Bools]:
        """Flat indices into the window, and which places are past the map's edge."""
        (west, eastward), (south, northward) = across, self._weights(y, 1)
        places = []
        for knots in self.knots:
            rows = knots[south] + northward[:, None] * (knots[south + 1] - knots[south])
            places.append(rows.take(west, axis=1) + eastward * np.diff(rows).take(west, axis=1))
        (column, row), (left, top, right, bottom) = places, self.window.edges
        is_beyond = (column < left) | (column > right) | (row < top) | (row > bottom)
        height, width = self.window.values.shape
        cells = np.clip(row, 0, height - 1).astype(np.intp) * width
        return cells + np.clip(column, 0, width - 1).astype(np.intp), is_beyond


def _carry_water_on(means: Singles, is_gap: Bools) -> None:
    """A sea does not end where its map does. But a map of water alone, or of patches, leaves out land."""
    is_water = ~is_gap & (means[0] <= math.log(_ROUGHEST_WATER_M))
    if not (is_gap.any() and is_water.any() and (~is_gap & ~is_water).any()):
        return
    rows, columns = (np.flatnonzero(~is_gap.all(axis=axis)) for axis in (1, 0))
    if is_gap[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].mean() > _MOST_GAPS_WITHIN:
        return
    nearest = _nearest(is_gap)
    is_sea = ~scipy.ndimage.binary_fill_holes(~is_gap) & is_water[nearest]
    means[0, is_sea], means[1, is_sea] = means[0][nearest][is_sea], 0


def _nearest(is_gap: Bools) -> tuple[np.ndarray | slice, ...]:
    """An index that gives each gap the nearest cell that is none."""
    if is_gap.all() or not is_gap.any():
        return (slice(None),)
    return tuple(scipy.ndimage.distance_transform_edt(is_gap, return_distances=False, return_indices=True))
