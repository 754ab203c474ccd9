"""Which hubs and tips are seen over bare ground, on an earth that curves and through air that refracts.

At a distance d from a turbine, the ground and the eye are both lowered by (1 - k)·d² / (2R), as in GDAL's
gdal_viewshed. A point on the turbine is seen if no ground between the two rises above the line to the eye.
"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.jit import kernel
from engine.permits.ground import Ground, elevation_at
from engine.towers import Towers
from engine.work import Work, map_with_progress

EARTH_RADIUS_M = 6_378_137.0
TIP, HUB = 0, 1
_AT_ONCE = 8  # turbines, each of which holds a map of its own until it is counted
_LEVEL_SAMPLES = 500


@dataclass(frozen=True, eq=False)
class SightLines:
    ground: Ground
    refraction: float

    @property
    def _drop(self) -> float:
        """For each square metre of distance."""
        return (1 - self.refraction) / (2 * EARTH_RADIUS_M)

    def farthest_m(self, top_m: float, eye_m: float) -> float:
        """From which a top of this height is seen over level ground."""
        return (math.sqrt(top_m) + math.sqrt(eye_m)) / math.sqrt(self._drop)

    def seen(self, towers: Towers, x: Floats, y: Floats, eye_m: Floats) -> NDArray[np.bool_]:
        """[tip or hub, tower, point]. ``eye_m`` is each eye's elevation."""
        lowest_m = np.empty((len(towers), len(x)))
        tower_x, tower_y, x, y, eye_m = map(_plain, (towers.x, towers.y, x, y, eye_m))
        _lowest_seen(self.ground, self._drop, tower_x, tower_y, x, y, eye_m, lowest_m)
        return np.asarray(self._tops_m(towers)[:, :, None] >= lowest_m)

    def counts(self, towers: Towers, x: Floats, y: Floats, eye_m: Floats, executor: Executor) -> Work[Ints]:
        """[tip or hub, row, column] of a grid with rising ``x`` and ``y``, whose eyes have this elevation."""
        ground, tops_m = self.ground, self._tops_m(towers)
        # The sweep goes from row to row, so for the east and the west everything is transposed.
        x, y, south_m, west_m = _plain(x), _plain(y), float(ground.south_m), float(ground.west_m)
        views = (
            (_plain(ground.elevation_m), south_m, west_m, y, x, _plain(eye_m)),
            (_plain(ground.elevation_m.T), west_m, south_m, x, y, _plain(eye_m.T)),
        )

        def seen_from(tower: int) -> NDArray[np.bool_]:
            place = float(towers.y[tower]), float(towers.x[tower])
            halves = np.zeros((2, len(y), len(x)), bool), np.zeros((2, len(x), len(y)), bool)
            for view, at, half in zip(views, (place, place[::-1]), halves, strict=True):
                for sign in (1, -1):
                    _sweep(*view, ground.cell_m, *at, sign, tops_m[:, tower].copy(), self._drop, half)
            return halves[0] | halves[1].transpose(0, 2, 1)

        counts = np.zeros((2, len(y), len(x)), np.int64)
        for first in range(0, len(towers), _AT_ONCE):
            last = min(first + _AT_ONCE, len(towers))
            done = first / len(towers), last / len(towers)
            for one in (
                yield from map_with_progress(executor, "Visibility", seen_from, range(first, last), done)
            ):
                counts += one
        return counts

    def _tops_m(self, towers: Towers) -> Floats:
        hub_m = self.ground.at(towers.x, towers.y) + towers.hub_height_m
        return np.array([hub_m + towers.radius_m, hub_m])


def _plain(values: Floats) -> Floats:
    """Of the one type that the kernels are compiled for."""
    return np.require(values, np.float64, ["C", "W"])


@kernel
def _lowest_seen(
    ground: Ground,
    drop: float,
    tower_x: Floats,
    tower_y: Floats,
    x: Floats,
    y: Floats,
    eye_m: Floats,
    lowest_m: Floats,
) -> None:
    """The elevation at each tower of the line from each eye that grazes the ground between them."""
    for tower in range(len(tower_x)):
        for point in range(len(x)):
            east, north = tower_x[tower] - x[point], tower_y[tower] - y[point]
            squared = east * east + north * north
            steps = _LEVEL_SAMPLES if ground.is_level else int(2 * math.sqrt(squared) / ground.cell_m) + 1
            rise = -np.inf
            for step in range(1, steps):
                share = step / steps
                ground_m = elevation_at(ground, x[point] + share * east, y[point] + share * north)
                rise = max(rise, (ground_m - eye_m[point]) / share - drop * squared * share)
            lowest_m[tower, point] = eye_m[point] + rise + drop * squared


@kernel
def _sweep(
    ground_m: Floats,
    south_m: float,
    west_m: float,
    y: Floats,
    x: Floats,
    eye_m: Floats,
    cell_m: float,
    tower_y: float,
    tower_x: float,
    sign: int,
    tops_m: Floats,
    drop: float,
    seen: NDArray[np.bool_],
) -> None:
    """The quarter of the compass to a tower's north, or with a negative sign to its south.

    A fan of rays, at most a cell apart, crosses the ground's rows one by one. Each keeps its horizon from
    each top, as a rise for each metre north. An eye is held against the horizon between its two rays.
    """
    half = int(max(abs(y[0] - tower_y), abs(y[-1] - tower_y)) / cell_m) + 1
    horizon = np.full((2, 2 * half + 2), -1e30)
    rows, columns = ground_m.shape
    row = math.floor((tower_y - south_m) / cell_m) + (sign + 1) // 2
    for count in range(len(y)):
        target = count if sign > 0 else len(y) - 1 - count
        ahead = sign * (y[target] - tower_y)
        while sign * (south_m + row * cell_m - tower_y) < ahead - 0.01 * cell_m:
            passed = sign * (south_m + row * cell_m - tower_y)
            profile = ground_m[min(max(row, 0), rows - 1)]
            row += sign
            for ray in range(2 * half + 1 if passed > 0 else 0):
                aside = passed * (ray - half) / half
                place = min(max((tower_x + aside - west_m) / cell_m, 0.0), columns - 1.000001)
                column = int(place)
                height_m = profile[column] + (place - column) * (profile[column + 1] - profile[column])
                height_m -= drop * (passed * passed + aside * aside)
                for top in range(2):
                    horizon[top, ray] = max(horizon[top, ray], (height_m - tops_m[top]) / passed)
        for column in range(len(x) if ahead >= 0 else 0):
            aside = x[column] - tower_x
            if abs(aside) <= ahead:
                place = max(half * (aside / max(ahead, 1e-9) + 1), 0.0)
                ray = int(place)
                height_m = eye_m[target, column] - drop * (ahead * ahead + aside * aside)
                for top in range(2):
                    beside = horizon[top, min(ray + 1, 2 * half)]
                    rise = horizon[top, ray] + (place - ray) * (beside - horizon[top, ray])
                    seen[top, target, column] = ahead == 0 or height_m - tops_m[top] >= rise * ahead
