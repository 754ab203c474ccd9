"""The sources of the momentum equations, and the coupling of velocity to pressure (SIMPLEC)."""

from engine.arrays import Reals
from engine.flow.rans.discretisation import Faces, across_cell, between, steepness, volume
from engine.flow.rans.mesh import Mesh
from engine.jit import bare_kernel


@bare_kernel
def make_cartesian(mesh: Mesh, gradient: Reals) -> None:
    """From slopes along the σ-surfaces to slopes at a constant height."""
    _, ni, nk, nj = gradient.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            slant, by_x, by_y, by_z = (
                1 - mesh.sigma.node[k],
                gradient[0, i, k],
                gradient[1, i, k],
                gradient[2, i, k],
            )
            for j in range(1, nj - 1):
                by_x[j] -= slant * mesh.slope_x[i, j] * by_z[j]
                by_y[j] -= slant * mesh.slope_y[i, j] * by_z[j]


@bare_kernel
def vertical_pressure_gradient(mesh: Mesh, pressure: Reals, gradient: Reals) -> None:
    """Given its slopes along the σ-surfaces. At the ground it has no slope along the normal."""
    ni, nk, nj = pressure.shape
    for i in range(1, ni - 1):
        for j in range(1, nj - 1):
            uphill = mesh.slope_x[i, j] * gradient[0, i, 1, j] + mesh.slope_y[i, j] * gradient[1, i, 1, j]
            height = mesh.sigma.node[1] * mesh.depth[i, j]
            pressure[i, 0, j] = pressure[i, 1, j] - height * uphill / steepness(mesh, i, j, 0.0)
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                by_sigma = across_cell(
                    mesh.sigma, k, pressure[i, k - 1, j], pressure[i, k, j], pressure[i, k + 1, j]
                )
                gradient[2, i, k, j] = by_sigma / mesh.depth[i, j]


@bare_kernel
def add_forces(
    mesh: Mesh,
    axis: int,
    value: Reals,
    inertia: Reals,
    pressure_gradient: Reals,
    viscosity_gradient: Reals,
    velocity_gradient: Reals,
    source: Reals,
) -> None:
    """Pressure, the stress's transposed part ∂ⱼν·∂ᵢuⱼ, and the pull of the last iterate.

    The gradient of viscosity is Cartesian. Those of pressure and velocity are along the σ-surfaces.
    """
    ni, nk, nj = value.shape
    slope = mesh.slope_x if axis == 0 else mesh.slope_y
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            slant, out = (axis < 2) * (1 - mesh.sigma.node[k]), source[i, k]
            for j in range(1, nj - 1):
                force = slant * slope[i, j] * pressure_gradient[2, i, k, j] - pressure_gradient[axis, i, k, j]
                for part in range(3):
                    by_axis = (
                        velocity_gradient[part, axis, i, k, j]
                        - slant * slope[i, j] * velocity_gradient[part, 2, i, k, j]
                    )
                    force += viscosity_gradient[part, i, k, j] * by_axis
                out[j] += force * volume(mesh, i, k, j) + inertia[i, k, j] * value[i, k, j]


@bare_kernel
def predict_fluxes(
    mesh: Mesh, velocity: Reals, pressure: Reals, gradient: Reals, crossing_s: Reals, flux: Faces
) -> None:
    """Volume fluxes by Rhie and Chow's interpolation. Those of the inlet, sides, ground and top are kept."""
    ni, nk, nj = pressure.shape
    u, v, w, x, y, sigma = velocity[0], velocity[1], velocity[2], mesh.x, mesh.y, mesh.sigma
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            here, weight, per_gap = pressure[i, k], x.weight[i], x.per_gap[i]
            time, times = between(crossing_s[i, k], crossing_s[i + 1, k], weight), sigma.width[k]
            for j in range(1, nj - 1):
                ripple = (pressure[i + 1, k, j] - here[j]) * per_gap - between(
                    gradient[0, i, k, j], gradient[0, i + 1, k, j], weight
                )
                speed = between(u[i, k, j], u[i + 1, k, j], weight) - time * ripple
                flux.x[i, k, j] = speed * times * y.width[j] * mesh.depth_x[i, j]
            time, times = crossing_s[i, k], sigma.width[k] * x.width[i]
            for j in range(1, nj - 2):
                ripple = (here[j + 1] - here[j]) * y.per_gap[j] - between(
                    gradient[1, i, k, j], gradient[1, i, k, j + 1], y.weight[j]
                )
                speed = between(v[i, k, j], v[i, k, j + 1], y.weight[j]) - time * ripple
                flux.y[i, k, j] = speed * times * mesh.depth_y[i, j]
            if k == nk - 2:
                continue
            weight, level, per_gap, times = sigma.weight[k], sigma.face[k], sigma.per_gap[k], x.width[i]
            time = between(crossing_s[i, k], crossing_s[i, k + 1], weight)
            for j in range(1, nj - 1):
                ripple = (pressure[i, k + 1, j] - here[j]) * per_gap / mesh.depth[i, j]
                ripple -= between(gradient[2, i, k, j], gradient[2, i, k + 1, j], weight)
                uphill = mesh.slope_x[i, j] * between(u[i, k, j], u[i, k + 1, j], weight)
                uphill += mesh.slope_y[i, j] * between(v[i, k, j], v[i, k + 1, j], weight)
                speed = between(w[i, k, j], w[i, k + 1, j], weight) - (1 - level) * uphill
                flux.z[i, k, j] = (speed - time * steepness(mesh, i, j, level) * ripple) * times * y.width[j]


@bare_kernel
def correct_fluxes(links: Faces, correction: Reals, flux: Faces) -> None:
    ni, nk, nj = correction.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            here = correction[i, k]
            for j in range(1, nj - 1):
                flux.x[i, k, j] -= links.x[i, k, j] * (correction[i + 1, k, j] - here[j])
            for j in range(1, nj - 1):
                flux.y[i, k, j] -= links.y[i, k, j] * (here[j + 1] - here[j])
            for j in range(1, nj - 1):
                flux.z[i, k, j] -= links.z[i, k, j] * (correction[i, k + 1, j] - here[j])


@bare_kernel
def correct_velocity(gradient: Reals, step_s: Reals, velocity: Reals) -> None:
    _, ni, nk, nj = velocity.shape
    for axis in range(3):
        for i in range(1, ni - 1):
            for k in range(1, nk - 1):
                step = step_s[i, k]
                for j in range(1, nj - 1):
                    velocity[axis, i, k, j] -= step * gradient[axis, i, k, j]
