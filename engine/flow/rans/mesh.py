"""The terrain-following mesh: turned with the wind, fine over the site, and stretched beyond it.

Its vertical lines are straight. A point's σ is its share of the way from the ground to the level top.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Floats
from engine.flow.grid import FlowGrid, downwind


@dataclass(frozen=True)
class Resolution:
    cells_across: int  # a square site
    stretch: float  # from one cell to the next, beyond the site
    rise: float  # from one layer to the next


RESOLUTIONS = {
    "coarse": Resolution(44, 1.28, 1.35),
    "normal": Resolution(88, 1.18, 1.25),
    "fine": Resolution(150, 1.12, 1.18),
}
#: Corners of the ground that needs fine cells: the site's, then any others, such as a mast.
Focus = tuple[tuple[tuple[float, float], ...], ...]

_FLATNESS = 25  # of the lowest cells
_GENTLEST_RAMP = 8  # metres of run for each of rise, from the terrain's edge to the plain around it


class Axis(NamedTuple):
    node: Floats
    face: Floats
    width: Floats  # [node]; the rim repeats its neighbour's
    weight: Floats  # [face]: of the node after it, in linear interpolation
    per_gap: Floats  # [face]: one over the distance between its nodes


class Mesh(NamedTuple):
    x: Axis
    y: Axis
    sigma: Axis
    top: float  # above the plain, which is at z = 0
    roughness: float
    depth: Floats  # [i, j]: from the ground to the top
    depth_x: Floats  # at the faces across x
    depth_y: Floats
    slope_x: Floats  # [i, j]: of the ground
    slope_y: Floats
    # Vertical differences are taken in ln(z + z₀), which makes the log law an exact solution.
    log_gradient: Floats  # [face]: turns a difference into a slope by σ
    log_gradient_at_node: Floats  # the same, for the difference between a node's two neighbours

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.x.node), len(self.sigma.node), len(self.y.node)

    @property
    def cells(self) -> int:
        return math.prod(size - 2 for size in self.shape)


def cell_size_m(grid: FlowGrid, focus: Focus, resolution: Resolution) -> float:
    """The same for every direction, so that none is favoured."""
    boxes = [np.ptp(turned(np.array(focus[0]).T, direction), axis=1).prod() for direction in range(0, 90, 5)]
    # The finest mesh is no finer than the ground that it is given.
    finest_m = 0.6 * grid.cell_m * RESOLUTIONS["fine"].cells_across / resolution.cells_across
    return max(math.sqrt(max(boxes) / 2) / resolution.cells_across, finest_m)


def turned(points: Floats, direction_deg: float) -> Floats:
    """From [(east, north), point] to [(x, y), point]."""
    east, north = points
    along_east, along_north = downwind(direction_deg)
    return np.array([east * along_east + north * along_north, north * along_east - east * along_north])


def build_mesh(
    grid: FlowGrid,
    focus: Focus,
    resolution: Resolution,
    roughness_m: float,
    direction_deg: float,
    coarsening: int = 1,
) -> Mesh:
    """``coarsening`` widens the cells, and keeps the layers."""
    x, y, ground = corner_heights(grid, focus, resolution, direction_deg, coarsening)
    relief = float(np.ptp(grid.ground_m))
    top = max(grid.cell_m * math.hypot(*grid.ground_m.shape) / 2, 8 * relief, 3 * grid.anchor_height_m)
    lowest = max(
        min(cell_size_m(grid, focus, resolution) / _FLATNESS, grid.anchor_height_m / 3), 2 * roughness_m
    )
    layers = max(math.ceil(math.log1p(top / lowest * (resolution.rise - 1)) / math.log(resolution.rise)), 4)
    sigma = _axis((resolution.rise ** np.arange(layers + 1) - 1) / (resolution.rise**layers - 1))
    # Padding gives the rim the values of the boundary faces.
    on_x = np.pad((ground[:, 1:] + ground[:, :-1]) / 2, ((0, 0), (1, 1)), "edge")
    on_y = np.pad((ground[1:] + ground[:-1]) / 2, ((1, 1), (0, 0)), "edge")
    node, face = (values + roughness_m / top for values in (sigma.node, sigma.face))
    return Mesh(
        x,
        y,
        sigma,
        top,
        float(roughness_m),
        top - np.pad((on_x[1:] + on_x[:-1]) / 2, ((1, 1), (0, 0)), "edge"),
        top - on_x,
        top - on_y,
        np.pad(np.diff(on_x, axis=0), ((1, 1), (0, 0))) / x.width[:, None],
        np.pad(np.diff(on_y, axis=1), ((0, 0), (1, 1))) / y.width,
        1 / (face * np.diff(np.log(node))),
        np.pad(1 / (node[1:-1] * np.log(node[2:] / node[:-2])), 1),
    )


def corner_heights(
    grid: FlowGrid, focus: Focus, resolution: Resolution, direction_deg: float, coarsening: int = 1
) -> tuple[Axis, Axis, Floats]:
    """Beyond its edge the terrain fades to a plain, on which the inlet's profile is in equilibrium."""
    rows, columns = grid.ground_m.shape
    width, height = (columns - 1) * grid.cell_m, (rows - 1) * grid.cell_m
    rim = np.concatenate([grid.ground_m[[0, -1]].ravel(), grid.ground_m[:, [0, -1]].ravel()])
    ramp_m = max(_GENTLEST_RAMP * float(np.abs(rim - rim.mean()).max()), 0.15 * max(width, height))
    corners = turned(
        np.array([[0, width, width, 0], [0, 0, height, height]]) + np.array([[grid.west_m], [grid.south_m]]),
        direction_deg,
    )
    cell_m = cell_size_m(grid, focus, resolution)
    parts = [turned(np.array(part).T, direction_deg) for part in focus]
    x, y = (
        _stretched(
            corners[axis].min() - 1.3 * ramp_m,
            corners[axis].max() + (1.3 if axis else 2) * ramp_m,
            [(part[axis].min() - 3 * cell_m, part[axis].max() + 3 * cell_m) for part in parts],
            coarsening * cell_m,
            coarsening * math.log(resolution.stretch),
        )
        for axis in range(2)
    )
    along_east, along_north = downwind(direction_deg)
    ground = np.zeros((len(x.face), len(y.face)))
    # A wide cell gets the mean of its ground, not whichever hill or valley lies under its corner.
    wide_x, wide_y = (np.sqrt(np.maximum(axis.per_gap**-2 - cell_m**2, 0)) for axis in (x, y))
    for shift_x, shift_y in (np.array(list(np.ndindex(4, 4))) - 1.5) / 4:
        along, cross = (x.face + shift_x * wide_x)[:, None], y.face + shift_y * wide_y
        east = along * along_east - cross * along_north - grid.west_m
        north = along * along_north + cross * along_east - grid.south_m
        beyond = np.hypot(east - np.clip(east, 0, width), north - np.clip(north, 0, height))
        sampled = scipy.ndimage.map_coordinates(
            grid.ground_m, np.array([north, east]) / grid.cell_m, order=1, mode="nearest"
        )
        ground += (sampled - rim.mean()) * np.cos(np.pi / 2 * np.minimum(beyond / ramp_m, 1)) ** 2 / 16
    ground[[0, 1, -2, -1]] = ground[:, [0, -1]] = 0
    return x, y, ground


def _stretched(start: float, end: float, fine: list[tuple[float, float]], cell: float, growth: float) -> Axis:
    """A cell's width grows with its distance from the nearest fine stretch."""
    place = np.linspace(start, end, int(4 * (end - start) / cell) + 2)
    away = np.min([np.abs(place - np.clip(place, low, high)) for low, high in fine], axis=0)
    count = scipy.integrate.cumulative_trapezoid(1 / (cell + growth * away), place, initial=0)
    return _axis(np.interp(np.linspace(0, count[-1], max(round(count[-1]), 6) + 1), count, place))


def _axis(face: Floats) -> Axis:
    node = np.concatenate([face[:1], (face[1:] + face[:-1]) / 2, face[-1:]])
    return Axis(
        node, face, np.pad(np.diff(face), 1, "edge"), (face - node[:-1]) / np.diff(node), 1 / np.diff(node)
    )
