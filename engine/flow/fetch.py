"""Internal boundary layers behind changes of roughness, and the lift of the wind by forests.

A distance x behind a change, the new ground is felt up to the height h of

    (h/z₀′)·(ln(h/z₀′) - 1) = 0.9·x/z₀′

where z₀′ is the larger of the two roughnesses. The old log profile and the new one meet at h, which gives
the new friction velocity. The new profile holds below 0.09 h and the old one above 0.3 h; between them the
speed is linear in ln z. That is the model of the European Wind Atlas (Troen and Petersen, 1989). Here it is
applied to each step between bands of ground upwind, whose lengths grow with their distance.

Over a displacement height d, the wind at z is that which open ground would have at z - d.

Valid for neutral air, well above the canopy. It knows no shelter by single trees or buildings.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Floats, Singles
from engine.climate.atmosphere import Profile
from engine.flow.cover import REGION_M, Cover
from engine.flow.field import LEVEL_STEP
from engine.flow.grid import FlowGrid, FlowModel, downwind

_GROWTH, _NEW_BELOW, _OLD_ABOVE = 0.9, math.log(0.09), math.log(0.3)
_NEAREST_M, _BAND_RATIO = 30.0, 1.5
_BLUR = 0.3  # of a band's length: the standard deviation of an even spread over it
# The wind comes down behind a forest within some 30 heights of its trees.
_DISPLACING_M = 600.0
_LOWEST_SHARE, _SLOWEST_RATIO = 0.25, 0.1  # within the canopy, where no log law holds
_INLET_M = 3000.0


class _Raster(NamedTuple):
    """Values around a flow grid, with rows from south to north."""

    west_m: float
    south_m: float
    cell_m: float
    values: Singles

    def on(self, x: Floats, y: Floats) -> Singles:
        """[row, column] of a lattice."""
        found = self.values
        for axis, place in enumerate(((y - self.south_m) / self.cell_m, (x - self.west_m) / self.cell_m)):
            whole, beyond = np.divmod(np.clip(place, 0, found.shape[axis] - 1.000001), 1)
            below, above = (found.take(whole.astype(np.intp) + step, axis) for step in (0, 1))
            found = below + np.expand_dims(beyond, 1 - axis).astype(np.float32) * (above - below)
        return found


class _Band(NamedTuple):
    near_m: float
    far_m: float
    log_roughness: _Raster
    displacement_m: _Raster | None


@dataclass(frozen=True, eq=False)
class _Layers:
    """The profile at each node. Friction velocities are over that upstream, and speeds over it/κ."""

    upstream: float  # ln z₀
    steps: list[
        tuple[Singles, Singles, float]
    ]  # each change's ln h, step in friction velocity, and most ln h

    def at(self, log_height: Singles) -> tuple[Singles, Singles]:
        """The speed, and the friction velocity that the turbulence there follows."""
        level = np.maximum(log_height - np.float32(self.upstream), np.float32(_SLOWEST_RATIO))
        speed, felt, lowest = level.copy(), np.zeros_like(level), float(log_height.min())
        for log_depth, step, deepest in self.steps:
            if deepest <= lowest:
                continue
            within = log_height - log_depth
            felt += step * within.clip(_NEW_BELOW, 0)
            if deepest + _OLD_ABOVE > lowest:
                np.maximum(within, 2 * (within - _OLD_ABOVE), out=within)
                speed += step * np.minimum(within, 0, out=within)
        return np.maximum(speed, _SLOWEST_RATIO * level), np.maximum(1 + felt / _NEW_BELOW, _SLOWEST_RATIO)


class Fetch:
    """The ground upwind of a flow grid's nodes, and what it makes of a model's solution."""

    def __init__(self, model: FlowModel, grid: FlowGrid, cover: Cover) -> None:
        self._model, self._grid, self._cover = model, grid, cover
        rows, columns = grid.ground_m.shape
        self._x = grid.west_m + grid.cell_m * np.arange(columns)
        self._y = grid.south_m + grid.cell_m * np.arange(rows)
        # The hills' speed-up depends on the roughness of their own slopes, not on that of a sea nearby.
        weight = np.square(np.gradient(grid.ground_m, grid.cell_m)).sum(axis=0) + 1e-9
        own = cover.log_roughness(self._x[None, :], self._y[:, None], grid.cell_m)
        self._hill_roughness_m = math.exp(np.average(own, weights=weight))

    def roughness_m(self, direction_deg: float) -> float:
        """That with which the model solves this direction: of its inlet, or else of the hills."""
        if self._model.solves_roughness:
            return self._cover.upwind_roughness_m(direction_deg, 0, _INLET_M)
        return self._hill_roughness_m

    def covered(self, ratios: Singles, profile: Profile, direction_deg: float) -> Singles:
        """The model's solution as it is over the cover, with the speed's deviation as a fourth part.

        Upstream, the wind over the regional roughness has the profile's speed at its reference height.
        """
        upstream_m = self._cover.regional_roughness_m(direction_deg)
        whole = self._layers(direction_deg, upstream_m)
        # What the model has solved for itself must not count twice.
        solved = None
        if self._model.solves_roughness:
            solved = self._layers(direction_deg, self.roughness_m(direction_deg), is_within_grid=True)
        heights, lift_m = self._grid.heights_m, self._displacement_m(direction_deg)
        undisturbed = np.maximum(np.log(heights / upstream_m), _SLOWEST_RATIO)
        if profile.kind == "log":
            at_reference = max(math.log(profile.reference_height_m / upstream_m), 1)
            undisturbed = at_reference * profile.factor(heights)
        planes = np.ascontiguousarray(ratios.transpose(2, 3, 0, 1))  # [level, part, row, column]
        found = np.empty((len(heights), 4, *lift_m.shape), dtype=np.float32)
        for level in range(len(heights)):
            height = np.maximum(float(heights[level]) - lift_m, float(_LOWEST_SHARE * heights[level]))
            own = _lowered(planes[: level + 1], height, float(heights[level]))
            speed, friction = whole.at(log_height := np.log(height))
            if solved:
                inlet = np.maximum(log_height - np.float32(solved.upstream), _SLOWEST_RATIO)
                solved_speed, solved_friction = solved.at(log_height)
                speed, friction = speed * inlet / solved_speed, friction * inlet / solved_friction
            found[level, 3] = (friction * own[3] if len(own) > 3 else friction) / np.float32(
                undisturbed[level]
            )
            np.multiply(own[:3], speed / np.float32(undisturbed[level]), out=found[level, :3])
        return np.ascontiguousarray(found.transpose(2, 3, 0, 1))

    @cached_property
    def _bands(self) -> list[_Band]:
        """From the farthest to the nearest."""
        count = math.ceil(math.log(REGION_M / max(_NEAREST_M, self._grid.cell_m / 2), _BAND_RATIO))
        edges = [*(REGION_M / _BAND_RATIO ** np.arange(max(count, 1))).tolist(), 0.0]
        return [self._band(near_m, far_m) for far_m, near_m in pairwise(edges)]

    def _band(self, near_m: float, far_m: float) -> _Band:
        length_m = far_m - near_m
        cell_m = max(self._grid.cell_m, length_m / 4)
        x, y = (np.arange(one[0] - far_m, one[-1] + far_m + cell_m, cell_m) for one in (self._x, self._y))

        def blurred(values: Singles) -> _Raster:
            smooth = scipy.ndimage.gaussian_filter(values, _BLUR * length_m / cell_m, mode="nearest")
            return _Raster(x[0], y[0], cell_m, smooth)

        place = x[None, :], y[:, None], cell_m
        lift_m = self._cover.displacement_m(*place) if near_m < _DISPLACING_M else np.zeros(1, np.float32)
        return _Band(
            near_m,
            far_m,
            blurred(self._cover.log_roughness(*place)),
            blurred(lift_m) if lift_m.any() else None,
        )

    def _upwind(self, band: _Band, direction_deg: float) -> tuple[Floats, Floats]:
        east, north = downwind(direction_deg)
        distance_m = (band.near_m + band.far_m) / 2
        return self._x - distance_m * east, self._y - distance_m * north

    def _layers(self, direction_deg: float, upstream_m: float, is_within_grid: bool = False) -> _Layers:
        upstream = math.log(upstream_m)
        grounds = [np.full(self._grid.ground_m.shape, upstream, dtype=np.float32)]
        for band in self._bands:
            x, y = self._upwind(band, direction_deg)
            grounds.append(here := band.log_roughness.on(x, y))
            if is_within_grid:
                here[(y < self._y[0]) | (y > self._y[-1])] = upstream
                here[:, (x < self._x[0]) | (x > self._x[-1])] = upstream
        friction, steps = np.ones_like(grounds[0]), []
        for index, band in enumerate(self._bands):
            before, here = grounds[index : index + 2]
            if np.abs(here - before).max() < 1e-5:
                continue
            # One sharp change is spread over a few bands, and all its steps grow as its rougher side does.
            log_depth = _log_depth(band.far_m, reduce(np.maximum, grounds[max(index - 1, 0) : index + 3]))
            step = friction * (here - before) / (log_depth - here)
            steps.append((log_depth, step, float(log_depth.max())))
            friction = friction + step
        return _Layers(upstream, steps)

    def _displacement_m(self, direction_deg: float) -> Singles:
        """Its mean upwind, with a weight that falls evenly to nothing."""
        total = np.zeros(self._grid.ground_m.shape, dtype=np.float32)
        for band in self._bands:
            if band.displacement_m:
                near, far = (max(1 - end_m / _DISPLACING_M, 0) for end_m in (band.near_m, band.far_m))
                total += np.float32(near**2 - far**2) * band.displacement_m.on(
                    *self._upwind(band, direction_deg)
                )
        return total


def _log_depth(distance_m: float, log_roughness: Singles) -> Singles:
    """ln h. With m = ln(h/z₀′) - 1, the law of growth is m + ln m = ln(0.9·x/z₀′) - 1."""
    target = np.maximum(np.float32(math.log(_GROWTH * distance_m) - 1) - log_roughness, 1)
    m = target - np.log(target) * target / (1 + target)
    depth: Singles = log_roughness + 1 + m * (1 + target - np.log(m)) / (1 + m)  # a step of Newton's
    return depth


def _lowered(planes: Singles, height_m: Singles, level_m: float) -> Singles:
    """The last of these levels, read at heights below its own."""
    levels = (level_m**0.25 - np.sqrt(np.sqrt(height_m))) / LEVEL_STEP
    found: Singles = planes[-1].copy()
    for step in range(min(math.ceil(float(levels.max()) - 1e-4), len(planes) - 1)):
        found += (levels - step).clip(0, 1) * (planes[-step - 2] - planes[-step - 1])
    return found
