"""The k-ε closure, with Sørensen's (1995) constants for the atmosphere, and the rough wall.

The inlet is Richards and Hoxey's (1993): u = ln((z + z₀)/z₀)/κ, k = 1/√Cμ and ε = 1/(κ(z + z₀)).
"""

import math

import numpy as np

from engine.arrays import Reals
from engine.flow.rans.discretisation import steepness, volume
from engine.flow.rans.mesh import Mesh
from engine.jit import bare_kernel

KARMAN, C_MU, C_1, C_2, SIGMA_K = 0.4, 0.03, 1.21, 1.92, 1.0
#: 1.30, at which the inlet's profiles solve the equations.
SIGMA_EPSILON = KARMAN**2 / ((C_2 - C_1) * math.sqrt(C_MU))
# Production over dissipation. The bound is Menter's, against the excess where the wind meets a cliff.
_MOST_PRODUCTION = 10.0
_FIXED = 1e30


def inlet_speed(height_m: Reals, roughness_m: float) -> Reals:
    return np.log1p(height_m / roughness_m) / KARMAN


def inlet_turbulence(height_m: Reals, roughness_m: float) -> tuple[Reals, Reals]:
    return np.full(np.shape(height_m), C_MU**-0.5), 1 / (KARMAN * (height_m + roughness_m))


def dissipation_metrics(mesh: Mesh) -> tuple[Reals, Reals]:
    """As the mesh's log gradient, but exact for ε ∝ 1/(z + z₀); and a cell's mean ε² over its node's."""
    node, face = (values + mesh.roughness / mesh.top for values in (mesh.sigma.node, mesh.sigma.face))
    return -1 / (face**2 * np.diff(1 / node)), np.pad(node[1:-1] ** 2 / (face[1:] * face[:-1]), 1)


def wall_terms(mesh: Mesh) -> tuple[Reals, Reals]:
    """[i, j]: the lowest node's distance from the ground plus z₀, and the log law's speed there."""
    distance = mesh.sigma.node[1] * mesh.depth / np.sqrt(1 + mesh.slope_x**2 + mesh.slope_y**2)
    return distance + mesh.roughness, inlet_speed(distance, mesh.roughness)


@bare_kernel
def add_wall_friction(mesh: Mesh, energy: Reals, wall_speed: Reals, diagonal: Reals) -> None:
    """The stress is the friction velocity that k implies, times the one that the speed implies."""
    ni, _, nj = energy.shape
    for i in range(1, ni - 1):
        for j in range(1, nj - 1):
            area = mesh.x.width[i] * mesh.y.width[j] * math.sqrt(steepness(mesh, i, j, 0.0))
            diagonal[i, 1, j] += area * C_MU**0.25 * math.sqrt(energy[i, 1, j]) / wall_speed[i, j]


@bare_kernel
def production(
    mesh: Mesh,
    velocity: Reals,
    gradient: Reals,
    viscosity: Reals,
    turbulence: Reals,
    wall_distance: Reals,
    wall_speed: Reals,
    out: Reals,
) -> None:
    """From ``gradient[component, axis]`` along σ-surfaces; in the lowest cells, from the wall's stress."""
    ni, nk, nj = out.shape
    for i in range(1, ni - 1):
        for j in range(1, nj - 1):
            speed_squared = velocity[0, i, 1, j] ** 2 + velocity[1, i, 1, j] ** 2 + velocity[2, i, 1, j] ** 2
            friction = C_MU**0.25 * math.sqrt(turbulence[0, i, 1, j])
            out[i, 1, j] = friction * speed_squared / (wall_speed[i, j] ** 2 * KARMAN * wall_distance[i, j])
        for k in range(2, nk - 1):
            slant = 1 - mesh.sigma.node[k]
            for j in range(1, nj - 1):
                tilt_x, tilt_y = slant * mesh.slope_x[i, j], slant * mesh.slope_y[i, j]
                u_z, v_z, w_z = gradient[0, 2, i, k, j], gradient[1, 2, i, k, j], gradient[2, 2, i, k, j]
                u_x, u_y = gradient[0, 0, i, k, j] - tilt_x * u_z, gradient[0, 1, i, k, j] - tilt_y * u_z
                v_x, v_y = gradient[1, 0, i, k, j] - tilt_x * v_z, gradient[1, 1, i, k, j] - tilt_y * v_z
                w_x, w_y = gradient[2, 0, i, k, j] - tilt_x * w_z, gradient[2, 1, i, k, j] - tilt_y * w_z
                strain = (
                    2 * (u_x**2 + v_y**2 + w_z**2) + (u_y + v_x) ** 2 + (u_z + w_x) ** 2 + (v_z + w_y) ** 2
                )
                out[i, k, j] = min(viscosity[i, k, j] * strain, _MOST_PRODUCTION * turbulence[1, i, k, j])


@bare_kernel
def energy_terms(
    mesh: Mesh, turbulence: Reals, produced: Reals, inertia: Reals, diagonal: Reals, source: Reals
) -> None:
    """Of P - ε. The sink is implicit and the source positive, which keeps k above zero."""
    ni, nk, nj = source.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                energy, size = turbulence[0, i, k, j], volume(mesh, i, k, j)
                decay = size * turbulence[1, i, k, j] / energy
                diagonal[i, k, j] = inertia[i, k, j] + 2 * decay
                source[i, k, j] = (inertia[i, k, j] + decay) * energy + size * produced[i, k, j]


@bare_kernel
def dissipation_terms(
    mesh: Mesh,
    turbulence: Reals,
    produced: Reals,
    inertia: Reals,
    layer_mean: Reals,
    wall_distance: Reals,
    diagonal: Reals,
    source: Reals,
) -> None:
    """Of (C₁P - C₂ε)·ε/k, by Newton's linearisation. In the lowest cells the wall sets ε."""
    ni, nk, nj = source.shape
    for i in range(1, ni - 1):
        for j in range(1, nj - 1):
            friction = C_MU**0.25 * math.sqrt(turbulence[0, i, 1, j])
            diagonal[i, 1, j], source[i, 1, j] = _FIXED, _FIXED * friction**3 / (KARMAN * wall_distance[i, j])
        for k in range(2, nk - 1):
            mean = layer_mean[k]
            for j in range(1, nj - 1):
                dissipation = turbulence[1, i, k, j]
                rate = mean * volume(mesh, i, k, j) * dissipation / turbulence[0, i, k, j]
                diagonal[i, k, j] = inertia[i, k, j] + 2 * C_2 * rate
                source[i, k, j] = (inertia[i, k, j] + C_2 * rate) * dissipation + C_1 * rate * produced[
                    i, k, j
                ]


@bare_kernel
def update_viscosity(turbulence: Reals, share: float, viscosity: Reals) -> None:
    """Move it a share of the way to Cμ·k²/ε."""
    ni, nk, nj = viscosity.shape
    for i in range(ni):
        for k in range(nk):
            for j in range(nj):
                wanted = C_MU * turbulence[0, i, k, j] ** 2 / turbulence[1, i, k, j]
                viscosity[i, k, j] += share * (wanted - viscosity[i, k, j])
