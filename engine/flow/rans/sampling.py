"""Interpolates a solution from its mesh to the `FlowGrid` that all flow models share."""

import numpy as np

from engine.arrays import Floats, Singles
from engine.flow.grid import FlowGrid
from engine.flow.rans.mesh import Mesh, to_wind_frame
from engine.flow.rans.solver import TKE, U, V, W
from engine.flow.rans.turbulence import inlet_speed


def ratios_on(grid: FlowGrid, mesh: Mesh, fields: Singles, direction_deg: float) -> Singles:
    """[row, column, level, component]: the velocity and √k, over the inlet's speed at that height."""
    columns = np.stack([_at_height(mesh, fields, height) for height in grid.heights_m.tolist()], axis=2)
    row, column = np.indices(grid.ground_m.shape)
    x, y = to_wind_frame(
        np.array([grid.west_m + column * grid.cell_m, grid.south_m + row * grid.cell_m]), direction_deg
    )
    (i, along), (j, cross) = _index_and_weight(x, mesh.x.node), _index_and_weight(y, mesh.y.node)
    ratios = np.empty((*x.shape, *columns.shape[2:]), dtype=np.float32)
    for line, out in enumerate(ratios):
        near_i, near_j = i[line], j[line]
        weight_x, weight_y = along[line, :, None, None], cross[line, :, None, None]
        right, left = (
            columns[near_i, side] * (1 - weight_x) + columns[near_i + 1, side] * weight_x
            for side in (near_j, near_j + 1)
        )
        out[:] = right + weight_y * (left - right)
    return ratios


def _index_and_weight(values: Floats, nodes: Floats) -> tuple[np.ndarray, Singles]:
    """The node before each value, and the weight of the node after it."""
    place = np.minimum(np.interp(values, nodes, np.arange(len(nodes))), len(nodes) - 1.000001)
    return place.astype(int), (place % 1).astype(np.float32)


def _at_height(mesh: Mesh, fields: Singles, height_m: float) -> Singles:
    """[i, j, component]. Linear in ln(z + z₀) between layers, and constant above the top."""
    height_m = min(height_m, float(mesh.depth.min()))
    roughness_sigma = mesh.roughness / mesh.top
    k, weight = _index_and_weight(
        np.log(height_m / mesh.depth + roughness_sigma), np.log(mesh.sigma.node + roughness_sigma)
    )
    # Below the first node, the log law of the ground's own roughness holds.
    below = np.log1p(height_m / mesh.wall_roughness) / np.log1p(
        mesh.sigma.node[1] * mesh.depth / mesh.wall_roughness
    )
    weight = np.where(k > 0, weight, below)
    i, j = np.indices(k.shape)
    components = [
        fields[unknown, i, k, j] * (1 - weight) + fields[unknown, i, k + 1, j] * weight
        for unknown in (U, V, W, TKE)
    ]
    components[-1] = np.sqrt(np.where(k > 0, components[-1], fields[TKE, :, 1]))
    return (np.stack(components, axis=-1) / inlet_speed(np.array(height_m), mesh.roughness)).astype(
        np.float32
    )
