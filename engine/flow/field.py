"""Compiled look-ups in a solved flow: velocity at a point, and streamlines."""

import math
from typing import NamedTuple

from engine.arrays import Floats, Ints, Singles
from engine.jit import inlined, kernel

#: Levels are evenly spaced in the fourth root of height: close near the ground, and cheap to find.
LEVEL_STEP = 0.25
_LOWEST_STREAMLINE_M = 1.0
# A streamline that turns further than this from the wind (as a tangent) is held to it.
_STEEPEST_TURN = 3.0


class Field(NamedTuple):
    """Solved base directions on a grid. Beyond the grid its edge carries on."""

    west: float
    south: float
    cell: float
    ground: Floats
    first_level: float  # fourth root of the lowest level's height
    shear: Floats  # the undisturbed profile at each level
    ratios: (
        Singles  # [base direction, row, column, level, (along, cross, up, and perhaps the speed's deviation)]
    )
    is_uniform: bool


class Headings(NamedTuple):
    """Wind directions, each as a blend of a field's base directions."""

    east: Floats  # the unit vector that the undisturbed wind blows along
    north: Floats
    scale: Floats  # undisturbed speed over the speed measured at the mast
    slot: Ints  # [direction, part]
    weight: Floats

    def part(self, which: slice | Ints) -> "Headings":
        return Headings(*(values[which] for values in self))  # type: ignore[arg-type]


class PathPoint(NamedTuple):
    """A point of a streamline, in metres from a straight and level line through its start."""

    drift: float  # to the left, looking downwind
    climb: float
    length: float  # of the path so far


Cell = tuple[int, int, float, float]


@inlined
def locate(field: Field, x: float, y: float) -> Cell:
    """The row and column of the cell around a point, and the point's place in it."""
    rows, columns = field.ground.shape
    across = min(max((x - field.west) / field.cell, 0.0), columns - 1.000001)
    up = min(max((y - field.south) / field.cell, 0.0), rows - 1.000001)
    row, column = int(up), int(across)
    return row, column, up - row, across - column


@inlined
def ground_in(field: Field, cell: Cell) -> float:
    row, column, up, across = cell
    ground = field.ground
    south = ground[row, column] + across * (ground[row, column + 1] - ground[row, column])
    north = ground[row + 1, column] + across * (ground[row + 1, column + 1] - ground[row + 1, column])
    return south + up * (north - south)


@inlined
def _level(field: Field, height: float) -> tuple[int, float]:
    place = (math.sqrt(math.sqrt(height)) - field.first_level) / LEVEL_STEP
    place = min(max(place, 0.0), len(field.shear) - 1.000001)
    return int(place), place - int(place)


@inlined
def shear_at(field: Field, height: float) -> float:
    level, beyond = _level(field, height)
    return field.shear[level] + beyond * (field.shear[level + 1] - field.shear[level])


@inlined
def velocity_in(
    field: Field, headings: Headings, direction: int, cell: Cell, height: float
) -> tuple[float, float, float]:
    """Velocity along, across and upwards, over the undisturbed speed at that height."""
    if field.is_uniform:
        return 1.0, 0.0, 0.0
    row, column, up, across = cell
    level, beyond = _level(field, height)
    along = cross = rise = 0.0
    for part in range(headings.slot.shape[1]):
        slot, weight = headings.slot[direction, part], headings.weight[direction, part]
        for j in range(2):
            for i in range(2):
                share = weight * (up if j else 1 - up) * (across if i else 1 - across)
                lower, upper = share * (1 - beyond), share * beyond
                node = field.ratios[slot, row + j, column + i]
                along += lower * node[level, 0] + upper * node[level + 1, 0]
                cross += lower * node[level, 1] + upper * node[level + 1, 1]
                rise += lower * node[level, 2] + upper * node[level + 1, 2]
    return along, cross, rise


@kernel
def sample(field: Field, headings: Headings, x: Floats, y: Floats, height: Floats, out: Floats) -> None:
    """Fill ``out[point, direction]`` with the three parts of the velocity ratio."""
    for point in range(len(x)):
        cell = locate(field, x[point], y[point])
        for direction in range(len(headings.east)):
            velocity = velocity_in(field, headings, direction, cell, height[point])
            for part in range(3):
                out[point, direction, part] = velocity[part] * headings.scale[direction]


@kernel
def sample_deviation(
    field: Field, headings: Headings, x: Floats, y: Floats, height: Floats, out: Floats
) -> None:
    """Fill ``out[point, direction]`` with the speed's standard deviation, the field's fourth part."""
    for point in range(len(x)):
        row, column, up, across = locate(field, x[point], y[point])
        level, beyond = _level(field, height[point])
        for direction in range(len(headings.east)):
            deviation = 0.0
            for part in range(headings.slot.shape[1]):
                for corner in range(4):
                    node = field.ratios[
                        headings.slot[direction, part], row + corner // 2, column + corner % 2
                    ]
                    share = (up if corner // 2 else 1 - up) * (across if corner % 2 else 1 - across)
                    share *= headings.weight[direction, part]
                    deviation += share * (node[level, 3] + beyond * (node[level + 1, 3] - node[level, 3]))
            out[point, direction] = max(deviation, 0.0) * headings.scale[direction]


@kernel
def sample_ground(field: Field, x: Floats, y: Floats, out: Floats) -> None:
    for point in range(len(x)):
        out[point] = ground_in(field, locate(field, x[point], y[point]))


@inlined
def slopes_in(
    field: Field, headings: Headings, direction: int, cell: Cell, height: float
) -> tuple[float, float, float]:
    """Drift and climb per metre downwind, and the velocity along the wind, which is kept positive."""
    along, cross, rise = velocity_in(field, headings, direction, cell, height)
    along = max(along, abs(cross) / _STEEPEST_TURN, abs(rise) / _STEEPEST_TURN, 1e-6)
    return cross / along, rise / along, along


@inlined
def _slopes(
    field: Field, headings: Headings, direction: int, x: float, y: float, z: float
) -> tuple[float, float, float]:
    """Drift and climb per metre downwind, and ``z`` lifted clear of the ground."""
    cell = locate(field, x, y)
    ground = ground_in(field, cell)
    height = max(z - ground, _LOWEST_STREAMLINE_M)
    drift, climb, _ = slopes_in(field, headings, direction, cell, height)
    return drift, climb, ground + height


@kernel
def trace(
    field: Field, headings: Headings, x: Floats, y: Floats, z: Floats, spacing: float, out: Singles
) -> None:
    """Follow streamlines downwind, or upwind if ``spacing`` is negative.

    ``out[start, direction, k]`` becomes the drift to the left, the climb and the length of the
    path once it has come k × spacing along the wind.
    """
    substeps = max(int(abs(spacing) / (1.5 * field.cell) + 0.999), 1)
    step = spacing / substeps
    for direction in range(len(headings.east)):
        east, north = headings.east[direction], headings.north[direction]
        for start in range(len(x)):
            along = cross = length = drift_before = climb_before = 0.0
            level = z[start]
            for taken in range((out.shape[2] - 1) * substeps + 1):
                here_x = x[start] + along * east - cross * north
                here_y = y[start] + along * north + cross * east
                drift, climb, level = _slopes(field, headings, direction, here_x, here_y, level)
                if taken % substeps == 0:
                    out[start, direction, taken // substeps, 0] = cross
                    out[start, direction, taken // substeps, 1] = level - z[start]
                    out[start, direction, taken // substeps, 2] = length
                if taken == 0:
                    drift_before, climb_before = drift, climb
                # Adams-Bashforth: second order from one look-up a step.
                mean_drift = 1.5 * drift - 0.5 * drift_before
                mean_climb = 1.5 * climb - 0.5 * climb_before
                drift_before, climb_before = drift, climb
                along += step
                cross += step * mean_drift
                level += step * mean_climb
                length += abs(step) * math.sqrt(1 + mean_drift**2 + mean_climb**2)


@inlined
def follow(paths: Singles, start: int, direction: int, spacing: float, distance: float) -> PathPoint:
    """Where a traced path is at a distance along the wind. An untraced one is straight."""
    if paths.shape[2] < 2:
        return PathPoint(0.0, 0.0, distance)
    place = distance / spacing
    node = min(int(place), paths.shape[2] - 2)
    beyond = place - node
    near, far = paths[start, direction, node], paths[start, direction, node + 1]
    return PathPoint(
        near[0] + beyond * (far[0] - near[0]),
        near[1] + beyond * (far[1] - near[1]),
        near[2] + beyond * (far[2] - near[2]),
    )
