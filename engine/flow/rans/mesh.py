"""The structured, terrain-following mesh: aligned with the wind, uniform over the site, stretched beyond it.

Its vertical lines are straight, and σ = (z - ground)/(top - ground). Layers thicken geometrically upwards.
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
    cells_across: int  # for a square site
    horizontal_growth: float  # the ratio of one cell's width to the last one's, beyond the site
    vertical_growth: float  # the same for the layers' thickness


RESOLUTIONS = {
    "coarse": Resolution(cells_across=44, horizontal_growth=1.28, vertical_growth=1.35),
    "normal": Resolution(cells_across=88, horizontal_growth=1.18, vertical_growth=1.25),
    "fine": Resolution(cells_across=150, horizontal_growth=1.12, vertical_growth=1.18),
}
#: The refinement regions, each as its corners (east, north): the site first, then others, such as a mast.
Focus = tuple[tuple[tuple[float, float], ...], ...]

_WALL_ASPECT_RATIO = 25  # width over height of the cells on the ground
_MAX_COVER_SAMPLES = 12  # along one side of a cell
_RAMP_RUN_PER_RISE = 8  # at least, on the ramp from the terrain's edge to the plain around it


class Axis(NamedTuple):
    node: Floats
    face: Floats
    width: Floats  # [node]; a boundary node repeats its neighbour's
    weight: Floats  # [face]: the weight of the following node in linear interpolation
    inverse_spacing: Floats  # [face]: one over the distance between its nodes


class Mesh(NamedTuple):
    x: Axis
    y: Axis
    sigma: Axis
    top: float  # above the plain, which is at z = 0
    roughness: float  # the inlet's z₀
    wall_roughness: Floats  # [i, j]: the ground's z₀
    depth: Floats  # [i, j]: the domain's height, from the ground to the top
    depth_x: Floats  # at the faces across x
    depth_y: Floats
    slope_x: Floats  # [i, j]: of the ground
    slope_y: Floats
    # Vertical differences are taken in ln(z + z₀), which makes the log law an exact solution.
    log_gradient: Floats  # [face]: turns a difference between its nodes into ∂/∂σ
    log_gradient_at_node: Floats  # the same, for the difference between a node's two neighbours

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.x.node), len(self.sigma.node), len(self.y.node)

    @property
    def cells(self) -> int:
        return math.prod(size - 2 for size in self.shape)


class GroundCorners(NamedTuple):
    """The mesh in plan, and the ground under it."""

    x: Axis
    y: Axis
    ground_m: Floats  # [x face, y face]: above the plain


def cell_size_m(grid: FlowGrid, focus: Focus, resolution: Resolution) -> float:
    """The cells' width in the refinement regions. It is the same for every direction, so none is favoured."""
    boxes = [
        np.ptp(to_wind_frame(np.array(focus[0]).T, direction), axis=1).prod() for direction in range(0, 90, 5)
    ]
    # Cells much finer than the terrain's grid would resolve nothing more.
    finest_m = 0.6 * grid.cell_m * RESOLUTIONS["fine"].cells_across / resolution.cells_across
    return max(math.sqrt(max(boxes) / 2) / resolution.cells_across, finest_m)


def to_wind_frame(points: Floats, direction_deg: float) -> Floats:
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
    *,
    coarsening: int = 1,
) -> Mesh:
    """``coarsening`` multiplies the cells' width, and leaves the layers as they are."""
    x, y, ground = corner_heights(grid, focus, resolution, direction_deg, coarsening)
    relief = float(np.ptp(grid.ground_m))
    top = max(grid.cell_m * math.hypot(*grid.ground_m.shape) / 2, 8 * relief, 3 * grid.anchor_height_m)
    cell_m = cell_size_m(grid, focus, resolution)
    first_layer_m = max(
        min(cell_m / _WALL_ASPECT_RATIO, grid.anchor_height_m / 3),
        2 * roughness_m,
        # The first node's z + z₀ is then twice the roughest ground's z₀, so that the log law holds there.
        4 * _largest_roughness_m(grid, cell_m) - 2 * roughness_m,
    )
    growth = resolution.vertical_growth
    layers = max(math.ceil(math.log1p(top / first_layer_m * (growth - 1)) / math.log(growth)), 4)
    sigma = _axis_from_faces((growth ** np.arange(layers + 1) - 1) / (growth**layers - 1))
    # Padding gives the boundary nodes the values of the boundary faces.
    on_x = np.pad((ground[:, 1:] + ground[:, :-1]) / 2, ((0, 0), (1, 1)), "edge")
    on_y = np.pad((ground[1:] + ground[:-1]) / 2, ((1, 1), (0, 0)), "edge")
    node, face = (values + roughness_m / top for values in (sigma.node, sigma.face))
    return Mesh(
        x=x,
        y=y,
        sigma=sigma,
        top=top,
        roughness=float(roughness_m),
        wall_roughness=_wall_roughness(grid, x, y, roughness_m, direction_deg),
        depth=top - np.pad((on_x[1:] + on_x[:-1]) / 2, ((1, 1), (0, 0)), "edge"),
        depth_x=top - on_x,
        depth_y=top - on_y,
        slope_x=np.pad(np.diff(on_x, axis=0), ((1, 1), (0, 0))) / x.width[:, None],
        slope_y=np.pad(np.diff(on_y, axis=1), ((0, 0), (1, 1))) / y.width,
        log_gradient=1 / (face * np.diff(np.log(node))),
        log_gradient_at_node=np.pad(1 / (node[1:-1] * np.log(node[2:] / node[:-2])), 1),
    )


def corner_heights(
    grid: FlowGrid, focus: Focus, resolution: Resolution, direction_deg: float, coarsening: int = 1
) -> GroundCorners:
    """Beyond its edge the terrain fades to a plain, on which the inlet's profile is in equilibrium."""
    rows, columns = grid.ground_m.shape
    width, height = (columns - 1) * grid.cell_m, (rows - 1) * grid.cell_m
    edge_m = np.concatenate([grid.ground_m[[0, -1]].ravel(), grid.ground_m[:, [0, -1]].ravel()])
    ramp_m = max(_RAMP_RUN_PER_RISE * float(np.abs(edge_m - edge_m.mean()).max()), 0.15 * max(width, height))
    corners = to_wind_frame(
        np.array([[0, width, width, 0], [0, 0, height, height]]) + np.array([[grid.west_m], [grid.south_m]]),
        direction_deg,
    )
    cell_m = cell_size_m(grid, focus, resolution)
    regions = [to_wind_frame(np.array(region).T, direction_deg) for region in focus]
    x, y = (
        _stretched_axis(
            start=corners[axis].min() - 1.3 * ramp_m,
            end=corners[axis].max() + (1.3 if axis else 2) * ramp_m,
            fine=[(region[axis].min() - 3 * cell_m, region[axis].max() + 3 * cell_m) for region in regions],
            cell=coarsening * cell_m,
            growth=coarsening * math.log(resolution.horizontal_growth),
        )
        for axis in range(2)
    )
    along_east, along_north = downwind(direction_deg)
    ground = np.zeros((len(x.face), len(y.face)))
    # A wide cell gets the mean of its ground, not whichever hill or valley lies under its corner.
    wide_x, wide_y = (np.sqrt(np.maximum(axis.inverse_spacing**-2 - cell_m**2, 0)) for axis in (x, y))
    for shift_x, shift_y in (np.array(list(np.ndindex(4, 4))) - 1.5) / 4:
        along, cross = (x.face + shift_x * wide_x)[:, None], y.face + shift_y * wide_y
        east = along * along_east - cross * along_north - grid.west_m
        north = along * along_north + cross * along_east - grid.south_m
        beyond = np.hypot(east - np.clip(east, 0, width), north - np.clip(north, 0, height))
        sampled = scipy.ndimage.map_coordinates(
            grid.ground_m, np.array([north, east]) / grid.cell_m, order=1, mode="nearest"
        )
        ground += (sampled - edge_m.mean()) * np.cos(np.pi / 2 * np.minimum(beyond / ramp_m, 1)) ** 2 / 16
    ground[[0, 1, -2, -1]] = ground[:, [0, -1]] = 0
    return GroundCorners(x, y, ground)


def _largest_roughness_m(grid: FlowGrid, cell_m: float) -> float:
    """Of the cover in cells of this width. It is the same for all directions and coarser meshes."""
    if grid.cover is None:
        return 0.0
    north, east = (np.arange(0, (count - 1) * grid.cell_m + cell_m, cell_m) for count in grid.ground_m.shape)
    return math.exp(grid.cover.log_roughness(grid.west_m + east, grid.south_m + north[:, None], cell_m).max())


def _wall_roughness(grid: FlowGrid, x: Axis, y: Axis, inlet_m: float, direction_deg: float) -> Floats:
    """From the mean of ln z₀ over each cell. Until the wind reaches the grid, the ground is the inlet's."""
    change = np.zeros((len(x.node), len(y.node)))
    if grid.cover is not None:
        height, width = (np.array(grid.ground_m.shape) - 1) * grid.cell_m
        along_east, along_north = np.round(downwind(direction_deg), 9)
        spacing_m = float(min(x.width.min(), y.width.min())) / 2
        (along, in_x), (cross, in_y) = _samples(x, spacing_m), _samples(y, spacing_m)
        east = along[:, None] * along_east - cross * along_north
        north = along[:, None] * along_north + cross * along_east
        is_upwind = _is_before(east - grid.west_m, width, along_east)
        is_upwind |= _is_before(north - grid.south_m, height, along_north)
        sampled = grid.cover.log_roughness(east, north, spacing_m)
        change = np.pad(in_x @ np.where(is_upwind, 0, sampled - math.log(inlet_m)) @ in_y.T, 1, "edge")
    return inlet_m * np.exp(change)


def _samples(axis: Axis, spacing_m: float) -> tuple[Floats, Floats]:
    """Places spread evenly over each cell, and the matrix [cell, place] that takes each cell's mean."""
    width = np.diff(axis.face)
    counts = np.minimum(np.round(width / spacing_m), _MAX_COVER_SAMPLES).astype(int)
    cell = np.repeat(np.arange(len(width)), counts)
    share = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return axis.face[cell] + share * width[cell], (cell == np.arange(len(width))[:, None]) / counts[:, None]


def _is_before(place: Floats, extent: float, heading: float) -> np.ndarray:
    """On one axis: whether wind of this heading has yet to reach the interval from 0 to ``extent``."""
    return (place < 0) & (heading > 0) | (place > extent) & (heading < 0)


def _stretched_axis(
    start: float, end: float, fine: list[tuple[float, float]], cell: float, growth: float
) -> Axis:
    """Cells of the width ``cell + growth·distance``, by their distance from the nearest ``fine`` interval."""
    place = np.linspace(start, end, int(4 * (end - start) / cell) + 2)
    away = np.min([np.abs(place - np.clip(place, low, high)) for low, high in fine], axis=0)
    count = scipy.integrate.cumulative_trapezoid(1 / (cell + growth * away), place, initial=0)
    return _axis_from_faces(np.interp(np.linspace(0, count[-1], max(round(count[-1]), 6) + 1), count, place))


def _axis_from_faces(face: Floats) -> Axis:
    node = np.concatenate([face[:1], (face[1:] + face[:-1]) / 2, face[-1:]])
    return Axis(
        node=node,
        face=face,
        width=np.pad(np.diff(face), 1, "edge"),
        weight=(face - node[:-1]) / np.diff(node),
        inverse_spacing=1 / np.diff(node),
    )
