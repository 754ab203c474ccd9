"""Finite volumes for a quantity that the flow carries and mixes: gradients, fluxes, and line relaxation.

Upwind convection and the orthogonal part of diffusion are implicit. The rest is a deferred correction.
"""

from typing import NamedTuple

from engine.arrays import Reals
from engine.flow.rans.mesh import Axis, Mesh
from engine.jit import bare_kernel, inlined


class Faces(NamedTuple):
    """A value on each face across x, y and σ. Face [i, k, j] follows the cell of that index."""

    x: Reals
    y: Reals
    z: Reals


@inlined
def between(before: float, after: float, weight: float) -> float:
    return before + weight * (after - before)


@inlined
def volume(mesh: Mesh, i: int, k: int, j: int) -> float:
    return mesh.x.width[i] * mesh.sigma.width[k] * mesh.y.width[j] * mesh.depth[i, j]


@inlined
def steepness(mesh: Mesh, i: int, j: int, sigma: float) -> float:
    """One plus the square of a σ-surface's slope."""
    return 1 + (mesh.slope_x[i, j] ** 2 + mesh.slope_y[i, j] ** 2) * (1 - sigma) ** 2


@inlined
def across_cell(axis: Axis, index: int, before: float, here: float, after: float) -> float:
    """Gauss's slope, from the values at a cell's two faces."""
    rise = axis.weight[index] * (after - here) + (1 - axis.weight[index - 1]) * (here - before)
    return rise / axis.width[index]


@bare_kernel
def surface_gradients(mesh: Mesh, value: Reals, by_x: Reals, by_y: Reals) -> None:
    """Along the σ-surfaces."""
    ni, nk, nj = value.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                by_x[i, k, j] = across_cell(mesh.x, i, value[i - 1, k, j], value[i, k, j], value[i + 1, k, j])
            for j in range(1, nj - 1):
                by_y[i, k, j] = across_cell(mesh.y, j, value[i, k, j - 1], value[i, k, j], value[i, k, j + 1])


@bare_kernel
def vertical_gradient(mesh: Mesh, value: Reals, by_z: Reals) -> None:
    ni, nk, nj = value.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            metric = mesh.log_gradient_at_node[k]
            for j in range(1, nj - 1):
                by_z[i, k, j] = metric * (value[i, k + 1, j] - value[i, k - 1, j]) / mesh.depth[i, j]


@bare_kernel
def conductances(mesh: Mesh, diffusivity: Reals, out: Faces) -> None:
    """Diffusivity times area, over the distance between nodes; across σ still without the metric.

    Those of the outlet, the sides and the ground are left as they are: nothing diffuses through them.
    """
    ni, nk, nj = diffusivity.shape
    for i in range(ni - 1):
        for k in range(1, nk - 1):
            here, layer = diffusivity[i, k], mesh.sigma.width[k]
            if i < ni - 2:
                ahead, weight, times = diffusivity[i + 1, k], mesh.x.weight[i], layer * mesh.x.per_gap[i]
                for j in range(1, nj - 1):
                    out.x[i, k, j] = (
                        between(here[j], ahead[j], weight) * times * mesh.y.width[j] * mesh.depth_x[i, j]
                    )
            if i == 0:
                continue
            times = layer * mesh.x.width[i]
            for j in range(1, nj - 2):
                mean = between(here[j], here[j + 1], mesh.y.weight[j])
                out.y[i, k, j] = mean * times * mesh.depth_y[i, j] * mesh.y.per_gap[j]
            above, weight, sigma, times = (
                diffusivity[i, k + 1],
                mesh.sigma.weight[k],
                mesh.sigma.face[k],
                mesh.x.width[i],
            )
            for j in range(1, nj - 1):
                area = times * mesh.y.width[j] * steepness(mesh, i, j, sigma)
                out.z[i, k, j] = between(here[j], above[j], weight) * area / mesh.depth[i, j]


@inlined
def _beyond_upwind(axis: Axis, face: int, flux: float, values: tuple[float, float, float, float]) -> float:
    """What a third-order upwind-biased face value (van Leer's κ = 1/3) adds to the upwind flux."""
    far_before, before, after, far_after = values
    weight, gap = axis.weight[face], axis.node[face + 1] - axis.node[face]
    forward = weight * (2 * (after - before) + (before - far_before) * axis.per_gap[face - 1] * gap)
    backward = (weight - 1) * (2 * (after - before) + (far_after - after) * axis.per_gap[face + 1] * gap)
    return (max(flux, 0.0) * forward + min(flux, 0.0) * backward) / 3


@bare_kernel
def deferred_fluxes(
    mesh: Mesh, flux: Faces, mixing: Faces, value: Reals, gradient: Reals, out: Faces
) -> None:
    """Through the inner faces: convection's higher order, and diffusion's part from the mesh's slant."""
    ni, nk, nj = value.shape
    by_x, by_y, by_z, depth = gradient[0], gradient[1], gradient[2], mesh.depth
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            here, slant = value[i, k], (1 - mesh.sigma.node[k]) / 2
            if i < ni - 2:
                for j in range(1, nj - 1):
                    line = value[i - 1, k, j], here[j], value[i + 1, k, j], value[i + 2, k, j]
                    climb = slant * (depth[i, j] - depth[i + 1, j]) * (by_z[i, k, j] + by_z[i + 1, k, j])
                    out.x[i, k, j] = (
                        _beyond_upwind(mesh.x, i, flux.x[i, k, j], line) + mixing.x[i, k, j] * climb
                    )
            for j in range(1, nj - 2):
                line = here[j - 1], here[j], here[j + 1], here[j + 2]
                climb = slant * (depth[i, j] - depth[i, j + 1]) * (by_z[i, k, j] + by_z[i, k, j + 1])
                out.y[i, k, j] = _beyond_upwind(mesh.y, j, flux.y[i, k, j], line) + mixing.y[i, k, j] * climb
            if k < nk - 2:
                sigma = mesh.sigma.face[k]
                for j in range(1, nj - 1):
                    line = value[i, k - 1, j], here[j], value[i, k + 1, j], value[i, k + 2, j]
                    uphill = mesh.slope_x[i, j] * (by_x[i, k, j] + by_x[i, k + 1, j])
                    uphill += mesh.slope_y[i, j] * (by_y[i, k, j] + by_y[i, k + 1, j])
                    climb = uphill * (1 - sigma) / 2 * depth[i, j] / steepness(mesh, i, j, sigma)
                    out.z[i, k, j] = (
                        _beyond_upwind(mesh.sigma, k, flux.z[i, k, j], line) + mixing.z[i, k, j] * climb
                    )


@bare_kernel
def net_inflow(flux: Faces, out: Reals) -> None:
    ni, nk, nj = out.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                sideways = flux.x[i - 1, k, j] - flux.x[i, k, j] + flux.y[i, k, j - 1] - flux.y[i, k, j]
                out[i, k, j] = sideways + flux.z[i, k - 1, j] - flux.z[i, k, j]


@bare_kernel
def relax(
    flux: Faces,
    mixing: Faces,
    share: float,
    metric: Reals,
    diagonal: Reals,
    source: Reals,
    value: Reals,
    room: Reals,
    downwind: bool,
) -> None:
    """One Gauss-Seidel sweep along x. Every vertical line of a plane is solved at once, by Thomas's method.

    ``share`` scales the diffusivity. ``diagonal`` adds to a cell's own coefficient.
    """
    ni, nk, nj = value.shape
    ratio, partial, own, known = room[0], room[1], room[2, 0], room[2, 1]
    for plane in range(1, ni - 1):
        i = plane if downwind else ni - 1 - plane
        for j in range(nj):
            ratio[0, j], partial[0, j] = 0.0, value[i, 0, j]
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                west = share * mixing.x[i - 1, k, j] + max(flux.x[i - 1, k, j], 0.0)
                east = share * mixing.x[i, k, j] - min(flux.x[i, k, j], 0.0)
                south = share * mixing.y[i, k, j - 1] + max(flux.y[i, k, j - 1], 0.0)
                north = share * mixing.y[i, k, j] - min(flux.y[i, k, j], 0.0)
                own[j] = diagonal[i, k, j] + west + east + south + north
                known[j] = (
                    source[i, k, j]
                    + west * value[i - 1, k, j]
                    + east * value[i + 1, k, j]
                    + south * value[i, k, j - 1]
                    + north * value[i, k, j + 1]
                )
            lower, upper = share * metric[k - 1], share * metric[k]
            for j in range(1, nj - 1):
                below = lower * mixing.z[i, k - 1, j] + max(flux.z[i, k - 1, j], 0.0)
                above = upper * mixing.z[i, k, j] - min(flux.z[i, k, j], 0.0)
                per_pivot = 1 / (own[j] + above + below * (1 - ratio[k - 1, j]))
                ratio[k, j], partial[k, j] = (
                    above * per_pivot,
                    (known[j] + below * partial[k - 1, j]) * per_pivot,
                )
        for layer in range(2, nk):
            here, over = value[i, nk - layer], value[i, nk - layer + 1]
            for j in range(1, nj - 1):
                here[j] = partial[nk - layer, j] + ratio[nk - layer, j] * over[j]
