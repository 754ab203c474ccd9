"""How much a farm's wind may depend on ground that the elevation data lacks."""

from typing import NamedTuple

import numpy as np
import scipy

from terrain.arrays import Bools, Floats, around_both, bounds_of, longest_side, widened
from terrain.grid import ElevationGrid
from terrain.surface import Surface

#: Ground this far around the site still shapes the flow over it.
FLOW_MARGIN_M = 3000.0
_STEP_M, _MOST_NODES_ACROSS = 100.0, 160
_RIM_NODES, _STRETCH_NODES, _FAR_NODES = 2, 7, 60
# Fitted by `benchmarks.cropped_terrain`, so that about nine real crops in ten stay within the estimate.
_CALIBRATION = 0.22


class MissingGround(NamedTuple):
    speed_error: float  # a likely bound on the error of the farm's mean wind, as a share of it
    nearest_m: float  # from a turbine to where the data ends, true to a node


def missing_ground(
    surface: Surface, x: Floats, y: Floats, mast: tuple[float, float] | None
) -> MissingGround | None:
    """For turbines at these points. None if the data covers `FLOW_MARGIN_M` around them and the mast.

    In potential flow, ground of height h and area A changes the speed at a distance r in proportion to
    h·A/r³. The estimate sums that over the missing ground, with the likely error of its assumed height for
    h. What changes the wind at the mast and at the turbines alike cancels.
    """
    focus = around_both(bounds_of(x, y), (*mast, *mast)) if mast else bounds_of(x, y)
    cell_m = max(_STEP_M, (longest_side(focus) + 2 * FLOW_MARGIN_M) / _MOST_NODES_ACROSS)
    grid = surface.resampled(widened(focus, FLOW_MARGIN_M - _STEP_M), cell_m, max_samples=2)
    is_void = np.isnan(grid.elevation_m)
    if is_void.all() or not is_void.any():
        return None
    # The flow models continue the ground at the grid's edge, and so its error.
    error_m = np.pad(_height_error_m(grid, is_void), _FAR_NODES, mode="edge")
    turbines = _nodes(grid, x, y)
    share = np.zeros(error_m.shape)
    np.add.at(share, tuple(turbines + _FAR_NODES), 1 / len(x))
    if mast:
        share[tuple(_nodes(grid, *np.array(mast)[:, None]) + _FAR_NODES)] -= 1
    return MissingGround(
        speed_error=_CALIBRATION * float(np.sum(error_m * np.abs(_influence(share)))) / cell_m,
        nearest_m=cell_m * float(scipy.ndimage.distance_transform_edt(~is_void)[tuple(turbines)].min()),
    )


def _height_error_m(grid: ElevationGrid, is_void: Bools) -> Floats:
    """As of a random walk: s·√(t × 100 m) at a distance t beyond the data.

    s is the rms slope along the nearest stretch of the data's edge, about the mean slope of all the edge.
    So ground that is level or a plane there is taken to go on as it is.
    """
    is_rim = ~is_void & (scipy.ndimage.distance_transform_edt(~is_void) <= _RIM_NODES + 1)
    slopes = np.array(np.gradient(grid.elevation_m, grid.cell_m))
    is_rim &= np.isfinite(slopes).all(axis=0)
    if not is_rim.any():
        return np.zeros(is_void.shape)
    squares = np.zeros(is_void.shape)
    squares[is_rim] = np.sum((slopes[:, is_rim] - slopes[:, is_rim].mean(axis=1, keepdims=True)) ** 2, axis=0)
    total, count = (scipy.ndimage.uniform_filter(part, _STRETCH_NODES) for part in (squares, 1.0 * is_rim))
    nearest = tuple(
        scipy.ndimage.distance_transform_edt(~is_rim, return_distances=False, return_indices=True)
    )
    beyond_m = grid.cell_m * scipy.ndimage.distance_transform_edt(is_void)
    return np.asarray(np.sqrt(np.maximum(total[nearest], 0) / count[nearest] * beyond_m * _STEP_M))


def _nodes(grid: ElevationGrid, x: Floats, y: Floats) -> np.ndarray:
    """[(row, column), point]."""
    return np.rint(np.array([y - grid.south_m, x - grid.west_m]) / grid.cell_m).astype(np.intp)


def _influence(share: Floats) -> Floats:
    """The sum of share/r³ at each node, with r in cells and the hubs one cell high."""
    shape = [scipy.fft.next_fast_len(2 * size, real=True) for size in share.shape]
    down, across = (scipy.fft.fftfreq(size, 1 / size) for size in shape)
    decay = (down[:, None] ** 2 + across**2 + 1) ** -1.5
    summed = scipy.fft.irfft2(scipy.fft.rfft2(share, shape) * scipy.fft.rfft2(decay), shape)
    return np.asarray(summed[: share.shape[0], : share.shape[1]])
