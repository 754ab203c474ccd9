"""Carries a solution from its mesh to the grid that every flow model answers on."""

import numpy as np

from engine.arrays import Floats, Singles
from engine.flow.grid import FlowGrid
from engine.flow.rans.mesh import Mesh, turned
from engine.flow.rans.solver import ENERGY, U, V, W
from engine.flow.rans.turbulence import inlet_speed


def ratios_on(grid: FlowGrid, mesh: Mesh, fields: Singles, direction_deg: float) -> Singles:
    """[row, column, level, part]: the velocity and √k, over the inlet's speed at that height."""
    columns = np.stack([_at_height(mesh, fields, height) for height in grid.heights_m.tolist()], axis=2)
    row, column = np.indices(grid.ground_m.shape)
    x, y = turned(
        np.array([grid.west_m + column * grid.cell_m, grid.south_m + row * grid.cell_m]), direction_deg
    )
    (i, along), (j, cross) = _placed(x, mesh.x.node), _placed(y, mesh.y.node)
    ratios = np.empty((*x.shape, *columns.shape[2:]), dtype=np.float32)
    for line, out in enumerate(ratios):
        near_i, near_j, ahead, aside = (
            i[line],
            j[line],
            along[line, :, None, None],
            cross[line, :, None, None],
        )
        right, left = (
            columns[near_i, side] * (1 - ahead) + columns[near_i + 1, side] * ahead
            for side in (near_j, near_j + 1)
        )
        out[:] = right + aside * (left - right)
    return ratios


def _placed(values: Floats, nodes: Floats) -> tuple[np.ndarray, Singles]:
    place = np.minimum(np.interp(values, nodes, np.arange(len(nodes))), len(nodes) - 1.000001)
    return place.astype(int), (place % 1).astype(np.float32)


def _at_height(mesh: Mesh, fields: Singles, height_m: float) -> Singles:
    """[i, j, part]. Between layers the interpolation is in ln(z + z₀), and above the top it holds."""
    height_m = min(height_m, float(mesh.depth.min()))
    lift = mesh.roughness / mesh.top
    k, up = _placed(np.log(height_m / mesh.depth + lift), np.log(mesh.sigma.node + lift))
    i, j = np.indices(k.shape)
    parts = [
        fields[unknown, i, k, j] * (1 - up) + fields[unknown, i, k + 1, j] * up
        for unknown in (U, V, W, ENERGY)
    ]
    parts[-1] = np.sqrt(np.where(k > 0, parts[-1], fields[ENERGY, :, 1]))
    return (np.stack(parts, axis=-1) / inlet_speed(np.array(height_m), mesh.roughness)).astype(np.float32)
