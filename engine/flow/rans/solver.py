"""One mesh's unknowns, and the iteration that brings them to a steady state.

An iteration is a step in pseudo-time of so many cell crossings: momentum, then the pressure
correction, then k and ε. The steps never change, so the pressure's matrix is set up only once.
"""

from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Reals, Singles
from engine.flow.rans import discretisation as volumes
from engine.flow.rans import momentum, turbulence
from engine.flow.rans.discretisation import Faces
from engine.flow.rans.mesh import Mesh
from engine.flow.rans.multigrid import Multigrid
from engine.jit import bare_kernel

U, V, W, ENERGY, DISSIPATION, VISCOSITY = range(6)
_VELOCITY, _TURBULENCE, _FLUXES = slice(0, 3), slice(3, 5), slice(6, 9)
_LONGEST_CROSSING = 3  # in the shortest cells
_VISCOSITY_SHARE, _MOST_CORRECTIONS = 0.8, 20
_DAMPING, _MEMORY = 0.1, 8  # the share of the way to the running mean, and its length in iterations


class State(NamedTuple):
    """Memory's speed is the limit, so only pressure is in double precision, which thin cells need."""

    fields: Singles  # [unknown, i, k, j], ending with the fluxes through the faces
    pressure: Reals
    recent: Singles | None = None  # a running mean of the fields, once they are damped


class Residuals(NamedTuple):
    momentum: float  # the velocity's change in a cell crossing, over the inlet's speed: a root mean square
    mass: float  # the sum of the cells' imbalances before their correction, over the inlet's flux
    turbulence: float  # as for momentum, of k over itself


def undisturbed(mesh: Mesh) -> State:
    """The inlet's profiles everywhere."""
    fields, height = _singles(_FLUXES.stop, mesh), (mesh.sigma.node * mesh.top)[:, None]
    fields[U] = turbulence.inlet_speed(height, mesh.roughness)
    fields[ENERGY], fields[DISSIPATION] = turbulence.inlet_turbulence(height, mesh.roughness)
    turbulence.update_viscosity(fields[_TURBULENCE], 1.0, fields[VISCOSITY])
    return State(fields, np.zeros(mesh.shape))


def refined(coarse: Mesh, state: State, mesh: Mesh) -> State:
    """A coarser mesh's solution, on a mesh with the same layers."""

    def finer(values: Reals) -> Reals:
        along = scipy.interpolate.make_interp_spline(coarse.x.node, values, k=1, axis=0)(mesh.x.node)
        return scipy.interpolate.make_interp_spline(coarse.y.node, along, k=1, axis=2)(mesh.y.node)

    fields = _singles(_FLUXES.stop, mesh)
    for unknown in range(_FLUXES.start):
        fields[unknown] = finer(state.fields[unknown])
    return State(fields, np.ascontiguousarray(finer(state.pressure)))


def _singles(count: int, mesh: Mesh) -> Singles:
    return np.zeros((count, *mesh.shape), dtype=np.float32)


class Solver:
    def __init__(self, mesh: Mesh, state: State, courant: float) -> None:
        """The state is changed in place. If it has no fluxes yet, it is given some."""
        self.mesh, (self.fields, self.pressure, self._recent), self._courant = mesh, state, courant
        self.flux = Faces(*self.fields[_FLUXES])
        self._mixing, self._deferred = Faces(*_singles(3, mesh)), Faces(*_singles(3, mesh))
        self._velocity_gradient = _singles(9, mesh).reshape(3, 3, *mesh.shape)
        self._pressure_gradient, self._gradient = _singles(3, mesh), _singles(3, mesh)
        self._diagonal, self._source, self._before, self._inertia, self._inlet_speed = _singles(5, mesh)
        self._room = np.zeros((3, *mesh.shape[1:]))
        heights = np.maximum(mesh.sigma.node, mesh.sigma.node[1]) * mesh.top
        speed = turbulence.inlet_speed(heights, mesh.roughness)
        # In a long cell's own crossing time, mixing would reach further sideways than two sweeps do.
        length = np.minimum(mesh.x.width, _LONGEST_CROSSING * mesh.x.width.min())[:, None]
        self._inlet_speed[:], self._crossing_s = speed[:, None], length / speed
        self._step_s = courant * self._crossing_s
        passing = mesh.depth[:, None] * (mesh.sigma.width * speed)[:, None] * mesh.y.width
        self._inertia[:] = passing * (mesh.x.width[:, None] / length)[..., None] / courant
        self._wall_distance, self._wall_speed = turbulence.wall_terms(mesh)
        self._dissipation_metric, self._layer_mean = turbulence.dissipation_metrics(mesh)
        self._multigrid = Multigrid(self._pressure_links(), mesh.x.face, mesh.y.face)
        self._inflow = float(passing[0, 1:-1, 1:-1].sum())
        if not self.flux.x.any():
            self.flux.x[0, 1:-1, 1:-1] = passing[0, 1:-1, 1:-1]
            self._find_pressure_gradient(self.pressure, self._pressure_gradient)
            self._project(cycles=8, pressure_share=0.0)
        self._find_velocity_gradient()

    def iterate(self) -> Residuals:
        change = self._advance_momentum()
        imbalance = self._project(cycles=1, pressure_share=1.0)
        self._damp()
        self._find_velocity_gradient()
        return Residuals(change, imbalance, self._advance_turbulence())

    def conserve_mass(self, tolerance: float) -> float:
        """Correct the fluxes alone until they balance, which an iteration does only roughly."""
        for _ in range(_MOST_CORRECTIONS):
            if (imbalance := self._imbalance()) <= tolerance:
                break
            momentum.correct_fluxes(self._multigrid.links, self._multigrid.solve(2), self.flux)
        return imbalance

    def _damp(self) -> None:
        """Selective frequency damping stills the vortices shed by a bluff hill, and spares steady flow."""
        if self._recent is not None:
            for value, recent in zip(self.fields, self._recent, strict=True):
                swing = np.subtract(value, recent, out=self._before)
                value -= _DAMPING * swing
                recent += swing / _MEMORY

    def _imbalance(self) -> float:
        volumes.net_inflow(self.flux, self._multigrid.source)
        return float(np.abs(self._multigrid.source, out=self._before).sum(dtype=np.float64)) / self._inflow

    def _advance_momentum(self) -> float:
        mesh, fields, squares = self.mesh, self.fields, 0.0
        volumes.conductances(mesh, fields[VISCOSITY], self._mixing)
        self._find_pressure_gradient(self.pressure, self._pressure_gradient)
        self._find_gradient(fields[VISCOSITY], self._gradient)
        momentum.make_cartesian(mesh, self._gradient)
        self._diagonal[:] = self._inertia
        turbulence.add_wall_friction(mesh, fields[ENERGY], self._wall_speed, self._diagonal)
        for axis in (U, V, W):
            volumes.deferred_fluxes(
                mesh, self.flux, self._mixing, fields[axis], self._velocity_gradient[axis], self._deferred
            )
            volumes.net_inflow(self._deferred, self._source)
            momentum.add_forces(
                mesh,
                axis,
                fields[axis],
                self._inertia,
                self._pressure_gradient,
                self._gradient,
                self._velocity_gradient,
                self._source,
            )
            self._relax(axis, 1.0, mesh.log_gradient)
            self._before -= fields[axis]
            squares += self._root_mean_square(self._before, self._inlet_speed) ** 2
        return squares**0.5 / self._courant

    def _project(self, cycles: int, pressure_share: float) -> float:
        """Correct pressure, fluxes and velocity so that mass is conserved. Gives the imbalance before."""
        mesh, fields, multigrid = self.mesh, self.fields, self._multigrid
        momentum.predict_fluxes(
            mesh, fields[_VELOCITY], self.pressure, self._pressure_gradient, self._crossing_s, self.flux
        )
        imbalance = self._imbalance()
        correction = multigrid.solve(cycles)
        momentum.correct_fluxes(multigrid.links, correction, self.flux)
        self._find_pressure_gradient(correction, self._gradient)
        momentum.make_cartesian(mesh, self._gradient)
        momentum.correct_velocity(self._gradient, self._step_s, fields[_VELOCITY])
        correction *= pressure_share
        self.pressure += correction
        for axis in (U, V, W):
            _open_boundaries(fields[axis], axis != V)
        return imbalance

    def _advance_turbulence(self) -> float:
        mesh, fields = self.mesh, self.fields
        state, produced, strain = fields[_TURBULENCE], self._gradient[0], self._velocity_gradient
        turbulence.production(
            mesh,
            fields[_VELOCITY],
            strain,
            fields[VISCOSITY],
            state,
            self._wall_distance,
            self._wall_speed,
            produced,
        )
        turbulence.energy_terms(mesh, state, produced, self._inertia, self._diagonal, self._source)
        self._relax(ENERGY, 1 / turbulence.SIGMA_K, mesh.log_gradient)
        self._before -= fields[ENERGY]
        change = self._root_mean_square(self._before, fields[ENERGY]) / self._courant
        turbulence.dissipation_terms(
            mesh,
            state,
            produced,
            self._inertia,
            self._layer_mean,
            self._wall_distance,
            self._diagonal,
            self._source,
        )
        self._relax(DISSIPATION, 1 / turbulence.SIGMA_EPSILON, self._dissipation_metric)
        turbulence.update_viscosity(state, _VISCOSITY_SHARE, fields[VISCOSITY])
        return change

    def _relax(self, unknown: int, share: float, metric: Reals) -> None:
        value = self.fields[unknown]
        self._before[:] = value
        for downwind in (True, False):
            volumes.relax(
                self.flux,
                self._mixing,
                share,
                metric,
                self._diagonal,
                self._source,
                value,
                self._room,
                downwind,
            )
        _open_boundaries(value, unknown != V)

    def _find_gradient(self, value: Reals, out: Reals) -> None:
        volumes.surface_gradients(self.mesh, value, out[0], out[1])
        volumes.vertical_gradient(self.mesh, value, out[2])

    def _find_velocity_gradient(self) -> None:
        for axis in (U, V, W):
            self._find_gradient(self.fields[axis], self._velocity_gradient[axis])

    def _find_pressure_gradient(self, pressure: Reals, out: Reals) -> None:
        """Pressure is zero at the outlet, and level at the other boundaries."""
        pressure[0], pressure[:, -1] = pressure[1], pressure[:, -2]
        pressure[:, :, 0], pressure[:, :, -1] = pressure[:, :, 1], pressure[:, :, -2]
        volumes.surface_gradients(self.mesh, pressure, out[0], out[1])
        momentum.vertical_pressure_gradient(self.mesh, pressure, out)

    def _pressure_links(self) -> Faces:
        mesh, links = self.mesh, Faces(*np.zeros((3, *self.mesh.shape)))
        volumes.conductances(mesh, np.repeat(self._step_s[..., None], mesh.shape[2], axis=2), links)
        links.z[:, :-1] *= mesh.sigma.per_gap[:, None]
        links.x[0] = links.z[:, -2] = 0
        outlet = self._inertia[-2] * self._step_s[-2, :, None] ** 2 * mesh.x.per_gap[-1] / mesh.x.width[-1]
        links.x[-2, 1:-1, 1:-1] = outlet[1:-1, 1:-1]
        return links

    def _root_mean_square(self, values: Reals, scale: Reals) -> float:
        return _mean_square_ratio(values, scale, self._room[2, 0]) ** 0.5


def _open_boundaries(value: Reals, slips: bool) -> None:
    """Nothing changes across the outlet. The sides are mirrors."""
    value[-1] = value[-2]
    if slips:
        value[:, :, 0], value[:, :, -1] = value[:, :, 1], value[:, :, -2]


@bare_kernel
def _mean_square_ratio(values: Reals, scale: Reals, sums: Reals) -> float:
    ni, nk, nj = values.shape
    for j in range(nj):
        sums[j] = 0.0
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                sums[j] += (values[i, k, j] / scale[i, k, j]) ** 2
    total = 0.0
    for j in range(nj):
        total += sums[j]
    return total / ((ni - 2) * (nk - 2) * (nj - 2))
