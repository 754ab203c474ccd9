"""The k-ε closure, with Sørensen's (1995) constants for the atmosphere, and the rough-wall function.

    νₜ = Cμ·k²/ε,    P = min(2νₜ·SᵢⱼSᵢⱼ, 10ε)
    ∇·(uk) = ∇·(νₜ/σk·∇k) + P - ε
    ∇·(uε) = ∇·(νₜ/σε·∇ε) + (C₁P - C₂ε)·ε/k

k is the turbulent kinetic energy (TKE) in u*², ε its dissipation in u*³/m, and S the rate of strain.
The inlet is Richards and Hoxey's (1993): u = ln((z + z₀)/z₀)/κ, k = 1/√Cμ and ε = 1/(κ(z + z₀)).

In a cell on the ground, whose node has the speed U at the distance d from it, the log law gives

    uτ = Cμ^¼·√k,    u⁺ = ln((d + z₀)/z₀′)/κ
    stress = uτ·U/u⁺,    P = uτ·(U/u⁺)²/(κ(d + z₀)),    ε = uτ³/(κ(d + z₀))

z₀′ is the cell's own roughness. The inlet's z₀ stays the origin of heights everywhere, which moves the
profile by less than a roughness length and keeps it an exact solution over any ground.

Valid for neutral air over aerodynamically rough ground. The mixing length has no upper limit, so this
is a surface layer throughout. It understates the speed-up within some 20 m of a hilltop.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Reals
from engine.flow.rans.discretisation import CellTerms, slope_factor, volume
from engine.flow.rans.mesh import Mesh
from engine.jit import bare_kernel

KARMAN, C_MU, C_1, C_2, SIGMA_K = 0.4, 0.03, 1.21, 1.92, 1.0
#: 1.30, at which the inlet's profiles solve the equations.
SIGMA_EPSILON = KARMAN**2 / ((C_2 - C_1) * math.sqrt(C_MU))
# Production over dissipation. The bound is Menter's, against the excess where the wind meets a cliff.
_MAX_PRODUCTION_RATIO = 10.0
_FIXED_VALUE_WEIGHT = 1e30  # a diagonal so large that a cell's neighbours do not count
_K, _EPSILON = 0, 1  # the first index of a ``turbulence`` array


class WallCells(NamedTuple):
    """The wall function's constants, for the nodes [i, j] next to the ground."""

    distance: Reals  # d + z₀, with d along the ground's normal
    u_plus: Reals  # the log law's speed there, over the friction velocity


class DissipationMetrics(NamedTuple):
    """Factors that make the inlet's ε ∝ 1/(z + z₀) an exact solution of the discrete equation."""

    gradient: Reals  # [face]: turns a difference between its nodes into ∂ε/∂σ
    layer_mean: Reals  # [node]: the cell's mean ε² over its node's


def inlet_speed(height_m: Reals, roughness_m: float) -> Reals:
    return np.log1p(height_m / roughness_m) / KARMAN


def inlet_turbulence(height_m: Reals, roughness_m: float) -> tuple[Reals, Reals]:
    """k and ε."""
    return np.full(np.shape(height_m), C_MU**-0.5), 1 / (KARMAN * (height_m + roughness_m))


def dissipation_metrics(mesh: Mesh) -> DissipationMetrics:
    node, face = (values + mesh.roughness / mesh.top for values in (mesh.sigma.node, mesh.sigma.face))
    return DissipationMetrics(
        gradient=-1 / (face**2 * np.diff(1 / node)),
        layer_mean=np.pad(node[1:-1] ** 2 / (face[1:] * face[:-1]), 1),
    )


def wall_cells(mesh: Mesh) -> WallCells:
    distance = mesh.sigma.node[1] * mesh.depth / np.sqrt(1 + mesh.slope_x**2 + mesh.slope_y**2)
    # On a rough cliff the node may lie within z₀′ of the ground, where the logarithm would turn negative.
    ratio = np.maximum(distance + mesh.roughness, mesh.wall_roughness + distance / 2) / mesh.wall_roughness
    return WallCells(distance=distance + mesh.roughness, u_plus=np.log(ratio) / KARMAN)


@bare_kernel
def add_wall_friction(mesh: Mesh, tke: Reals, wall: WallCells, diagonal: Reals) -> None:
    """The wall's shear stress uτ·U/u⁺, as an implicit sink of momentum."""
    ni, _, nj = tke.shape
    for i in range(1, ni - 1):
        for j in range(1, nj - 1):
            area = mesh.x.width[i] * mesh.y.width[j] * math.sqrt(slope_factor(mesh, i, j, 0.0))
            diagonal[i, 1, j] += area * C_MU**0.25 * math.sqrt(tke[i, 1, j]) / wall.u_plus[i, j]


@bare_kernel
def production(
    mesh: Mesh,
    velocity: Reals,
    gradient: Reals,
    viscosity: Reals,
    turbulence: Reals,
    wall: WallCells,
    out: Reals,
) -> None:
    """P, from ``gradient[component, axis]`` at constant σ; in the lowest cells, from the wall function."""
    ni, nk, nj = out.shape
    for i in range(1, ni - 1):
        for j in range(1, nj - 1):
            speed_squared = velocity[0, i, 1, j] ** 2 + velocity[1, i, 1, j] ** 2 + velocity[2, i, 1, j] ** 2
            friction_velocity = C_MU**0.25 * math.sqrt(turbulence[_K, i, 1, j])
            out[i, 1, j] = (
                friction_velocity * speed_squared / (wall.u_plus[i, j] ** 2 * KARMAN * wall.distance[i, j])
            )
        for k in range(2, nk - 1):
            tilt = 1 - mesh.sigma.node[k]
            for j in range(1, nj - 1):
                tilt_x, tilt_y = tilt * mesh.slope_x[i, j], tilt * mesh.slope_y[i, j]
                u_z, v_z, w_z = gradient[0, 2, i, k, j], gradient[1, 2, i, k, j], gradient[2, 2, i, k, j]
                u_x, u_y = gradient[0, 0, i, k, j] - tilt_x * u_z, gradient[0, 1, i, k, j] - tilt_y * u_z
                v_x, v_y = gradient[1, 0, i, k, j] - tilt_x * v_z, gradient[1, 1, i, k, j] - tilt_y * v_z
                w_x, w_y = gradient[2, 0, i, k, j] - tilt_x * w_z, gradient[2, 1, i, k, j] - tilt_y * w_z
                strain_squared = (
                    2 * (u_x**2 + v_y**2 + w_z**2) + (u_y + v_x) ** 2 + (u_z + w_x) ** 2 + (v_z + w_y) ** 2
                )
                out[i, k, j] = min(
                    viscosity[i, k, j] * strain_squared, _MAX_PRODUCTION_RATIO * turbulence[_EPSILON, i, k, j]
                )


@bare_kernel
def tke_terms(mesh: Mesh, turbulence: Reals, production_rate: Reals, inertia: Reals, out: CellTerms) -> None:
    """P - ε and the pseudo-time term. An implicit sink and a positive source keep k above zero."""
    diagonal, source = out
    ni, nk, nj = source.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                tke, cell_volume = turbulence[_K, i, k, j], volume(mesh, i, k, j)
                decay = cell_volume * turbulence[_EPSILON, i, k, j] / tke
                diagonal[i, k, j] = inertia[i, k, j] + 2 * decay
                source[i, k, j] = (inertia[i, k, j] + decay) * tke + cell_volume * production_rate[i, k, j]


@bare_kernel
def dissipation_terms(
    mesh: Mesh,
    turbulence: Reals,
    production_rate: Reals,
    inertia: Reals,
    layer_mean: Reals,
    wall: WallCells,
    out: CellTerms,
) -> None:
    """(C₁P - C₂ε)·ε/k by Newton's linearisation, and the pseudo-time term. At the wall, ε is fixed."""
    diagonal, source = out
    ni, nk, nj = source.shape
    for i in range(1, ni - 1):
        for j in range(1, nj - 1):
            friction_velocity = C_MU**0.25 * math.sqrt(turbulence[_K, i, 1, j])
            diagonal[i, 1, j] = _FIXED_VALUE_WEIGHT
            source[i, 1, j] = _FIXED_VALUE_WEIGHT * friction_velocity**3 / (KARMAN * wall.distance[i, j])
        for k in range(2, nk - 1):
            mean_factor = layer_mean[k]
            for j in range(1, nj - 1):
                dissipation = turbulence[_EPSILON, i, k, j]
                rate = mean_factor * volume(mesh, i, k, j) * dissipation / turbulence[_K, i, k, j]
                diagonal[i, k, j] = inertia[i, k, j] + 2 * C_2 * rate
                explicit = inertia[i, k, j] + C_2 * rate
                source[i, k, j] = explicit * dissipation + C_1 * rate * production_rate[i, k, j]


@bare_kernel
def update_viscosity(turbulence: Reals, relaxation: float, viscosity: Reals) -> None:
    """Under-relax the eddy viscosity νₜ towards Cμ·k²/ε."""
    ni, nk, nj = viscosity.shape
    for i in range(ni):
        for k in range(nk):
            for j in range(nj):
                target = C_MU * turbulence[_K, i, k, j] ** 2 / turbulence[_EPSILON, i, k, j]
                viscosity[i, k, j] += relaxation * (target - viscosity[i, k, j])
