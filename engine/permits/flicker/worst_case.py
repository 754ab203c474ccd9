"""The worst case: the sun always shines, and every rotor always turns and faces it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.permits.flicker.kernels import RADIUS, REACH, Skyline, count_minutes, find_minutes
from engine.permits.flicker.sun import AZIMUTH_BINS, BANDS, Place, sun_year, thinned_sun_year
from engine.permits.ground import Ground
from engine.towers import Towers
from engine.turbine import TurbineConfig

RECEPTOR_HEIGHT_M = 2.0
USUAL_REACH_M, LONGEST_REACH_M = 2000.0, 2500.0
_REACH_PER_CHORD = 681.4
# Points share the sun of the middle of their square, which is at most 0.045° of latitude away.
_SQUARE_M = 10_000.0
_SAMPLED_DAYS = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class FlickerModel:
    place: Place  # of the frame's origin
    ground: Ground
    min_elevation_deg: float = 3.0
    reach_m: float | None = None  # in place of each turbine's own
    is_screened: bool = True  # by the terrain

    def reach_of(self, config: TurbineConfig) -> float:
        """Along the ground: as far as a blade of mean chord b hides 20% of the sun, √((681.4·b)² - hub²)."""
        if self.reach_m is not None or (chords_m := config.turbine.blade_chords_m) is None:
            return self.reach_m or USUAL_REACH_M
        slant_m = _REACH_PER_CHORD * sum(chords_m) / 2
        return min(math.sqrt(max(slant_m**2 - config.hub_height_m**2, 0.0)), LONGEST_REACH_M)

    def rotors(self, towers: Towers) -> Floats:
        """As the kernels read them."""
        sizes = [
            (0, 0, one.hub_height_m, one.turbine.diameter_m / 2, self.reach_of(one)) for one in towers.configs
        ]
        rotors = np.array(sizes, dtype=np.float64).reshape(-1, 5)[towers.config]
        rotors[:, 0], rotors[:, 1] = towers.x, towers.y
        rotors[:, 2] += self.ground.at(towers.x, towers.y)
        return rotors

    @cached_property
    def highest_m(self) -> float:
        return float(self.ground.elevation_m.max())


@dataclass(frozen=True, eq=False)
class Shade:
    """At one point: a row for each minute and each tower that shades the point in it."""

    minute: Ints  # of the year, in local standard time
    tower: Ints
    sun: Floats  # [row, (x, y, z)]: the way to it in the local frame, of length 1 along the ground
    hub: Floats  # [row, (x, y, z)], from the point


@dataclass(frozen=True, eq=False)
class _Square:
    rows: Ints
    place: Place
    points: Floats
    skyline: Skyline
    middle: Floats  # of the rectangle around its points
    half_size_m: Floats


class Viewpoints:
    """Points that face every way, with what they see of the sky. Threads may share them."""

    def __init__(self, model: FlickerModel, x: Floats, y: Floats, z: Floats, is_coarse: bool = False) -> None:
        """``z`` is above sea level. A coarse horizon, as a map needs, takes about a tenth of the time."""
        self.model, self._count, self._squares = model, len(x), list[_Square]()
        self._last: tuple[Floats, Floats] | None = None
        turn = model.place.convergence(x, y)
        points = np.column_stack([x, y, z, np.sin(turn), np.cos(turn)])
        ground = model.ground if model.is_screened else Ground.level()
        step_cells, growth, bearings = (
            (1.0, 0.05, AZIMUTH_BINS // 2) if is_coarse else (0.5, 0.003, AZIMUTH_BINS)
        )
        middles, square = np.unique(np.round(points[:, :2] / _SQUARE_M) + 0.0, axis=0, return_inverse=True)
        for index, middle in enumerate((middles * _SQUARE_M).tolist()):
            rows = np.flatnonzero(square.ravel() == index)
            slope = np.full((len(rows), bearings), np.nan, dtype=np.float32)
            skyline = Skyline(ground, model.highest_m, step_cells * ground.cell_m, growth, slope)
            low, high = points[rows, :2].min(axis=0), points[rows, :2].max(axis=0)
            place = model.place.moved(*middle)
            self._squares.append(
                _Square(rows, place, points[rows], skyline, (low + high) / 2, (high - low) / 2)
            )

    def together(self, towers: Towers) -> Floats:
        """[point, (minutes a year, then the most in a day of each band)], with a minute counted once."""
        rotors, last = self.model.rotors(towers), self._last
        if last is None or not np.array_equal(last[0], rotors):  # a drag asks twice for each move
            last = self._last = rotors, self._counted(rotors, 1)[0]
        return last[1].copy()

    def each(self, towers: Towers, slack_m: float = 0.0) -> Floats:
        """[tower, point, the same]. No tower within ``slack_m`` of one gives more than it does."""
        rotors = self.model.rotors(towers)
        rotors[:, RADIUS:] += 3 * slack_m  # as the tower moves, so does its ground, by a slope of up to 70°
        return self._counted(rotors, len(rotors), slack_m)

    def each_roughly(self, towers: Towers) -> Floats:
        """`each`, from a sample of the days."""
        return self._counted(self.model.rotors(towers), len(towers), every=_SAMPLED_DAYS)

    def shades(self, towers: Towers, for_any_yaw: bool = False) -> Iterator[tuple[int, Shade]]:
        """Of each point that has any, with its row. For any yaw, they hold every yaw's minutes, and more."""
        rotors = self.model.rotors(towers)
        for square in self._within_reach(rotors):
            sun = sun_year(square.place, self.model.min_elevation_deg)
            found = np.empty(len(sun.day), dtype=np.int64)
            for point, (x, y, z, sine, cosine) in enumerate(square.points.tolist()):
                hubs, each = rotors[:, :RADIUS] - (x, y, z), {}
                for rotor in np.flatnonzero(np.hypot(*hubs.T[:2]) <= rotors[:, REACH] + 1).tolist():
                    slack_m = rotors[rotor, RADIUS] * for_any_yaw
                    if count := find_minutes(
                        sun, square.skyline, square.points, point, rotors, rotor, slack_m, found
                    ):
                        each[rotor] = found[:count].copy()
                if each:
                    rows, tower = (
                        np.concatenate([*each.values()]),
                        np.repeat([*each], [*map(len, each.values())]),
                    )
                    east, north = sun.east[rows], sun.north[rows]
                    way = np.column_stack(
                        [east * cosine - north * sine, north * cosine + east * sine, sun.slope[rows]]
                    )
                    yield (
                        int(square.rows[point]),
                        Shade(sun.minute[rows].astype(np.int64), tower, way, hubs[tower]),
                    )

    def _counted(self, rotors: Floats, groups: int, slack_m: float = 0.0, every: int = 1) -> Floats:
        counts, lowest_deg = np.zeros((groups, self._count, 1 + BANDS)), self.model.min_elevation_deg
        for square in self._within_reach(rotors):
            sun = (
                sun_year(square.place, lowest_deg)
                if every == 1
                else thinned_sun_year(square.place, lowest_deg, every)
            )
            is_all = len(square.rows) == self._count
            some = counts if is_all else np.zeros((groups, len(square.rows), 1 + BANDS))
            count_minutes(sun, square.skyline, square.points, rotors, slack_m, some)
            if not is_all:
                counts[:, square.rows] = some
        return counts

    def _within_reach(self, rotors: Floats) -> Iterator[_Square]:
        """The sun's year takes a moment, so it is worked out only where a shadow can fall."""
        for square in self._squares:
            beyond_m = np.abs(rotors[:, :2] - square.middle) - square.half_size_m
            if (beyond_m <= rotors[:, REACH:] + 1).all(axis=1).any():
                yield square
