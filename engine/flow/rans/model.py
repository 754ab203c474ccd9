"""The flow model "rans": solves one direction on ever finer meshes, and can pause after any iteration."""

import copy
import math
import time
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from engine.arrays import Singles
from engine.climate.atmosphere import Profile
from engine.flow.grid import Arrays, FlowGrid, FlowModel, Solving
from engine.flow.rans.mesh import RESOLUTIONS, Focus, Mesh, build_mesh
from engine.flow.rans.sampling import ratios_on
from engine.flow.rans.solver import Residuals, Solver, State, interpolate_state, undisturbed
from engine.work import Convergence


class _Stage(NamedTuple):
    coarsening: int  # how many times wider its cells are than the final mesh's
    max_iterations: int


TOLERANCES = Residuals(momentum=2e-5, mass=2e-3, turbulence=3e-5)
MASS_TOLERANCE = 1e-5  # of the final fluxes
MAX_ITERATIONS = 1200  # on the final mesh
_COURANT = 4.0
_MAX_RESTARTS = 2
_UNDAMPED_ITERATIONS = 70  # on a mesh. Attached flow needs fewer, and damping would slow it
# Grid sequencing: each mesh's solution is the initial state of the next.
_COARSE_STAGES = _Stage(coarsening=4, max_iterations=300), _Stage(coarsening=2, max_iterations=300)


@dataclass(frozen=True)
class Rans(FlowModel):
    """The steady, incompressible Reynolds-averaged Navier-Stokes equations, with an eddy viscosity νₜ:

        ∇·u = 0
        ∇·(uu) = -∇p + ∇·(νₜ(∇u + ∇uᵀ))

    p is the pressure over the density, and includes 2k/3. Molecular viscosity is neglected, so the
    solution scales with the wind's speed. νₜ comes from the k-ε closure in `turbulence`, which names its
    sources. The inlet and the top hold the log profile, the sides are symmetry planes, and the outlet
    has p = 0. The ground has the roughness of the grid's cover, cell by cell, and the inlet's upwind of it.

    Valid for neutral air, without Coriolis force. Unlike `Linear`, it holds on steep
    slopes and finds separation.
    """

    focus: Focus
    resolution: str = "normal"

    solves_terrain: ClassVar[bool] = True
    solves_roughness: ClassVar[bool] = True
    directions: ClassVar[int] = 12
    parts: ClassVar[int] = 4

    def solve(self, grid: FlowGrid, profile: Profile, direction_deg: float) -> Singles:
        ratios = self.start(grid, profile, direction_deg, None).advanced(math.inf).ratios
        assert ratios is not None  # it had all the time that it needed
        return ratios

    def start(
        self, grid: FlowGrid, profile: Profile, direction_deg: float, saved: Arrays | None
    ) -> "RansSolving":
        solving = RansSolving(self, grid, profile, direction_deg)
        if saved and "pressure" in saved:
            solving.state = State(saved["fields"], saved["pressure"], saved.get("running_mean"))
            counts = saved["counts"].tolist()
            solving.stage, solving.stage_iterations, solving.iterations, solving.restarts = counts
        return solving


@dataclass(eq=False)
class RansSolving(Solving):
    model: Rans
    state: State | None = None
    stage: int = 0  # the index of the mesh in `_COARSE_STAGES`, or its length for the last mesh
    stage_iterations: int = 0
    iterations: int = 0
    restarts: int = 0
    solver: Solver | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"solver": None}

    def __setstate__(self, content: dict[str, Any]) -> None:
        """With arrays of its own, as a cluster may have to run the job again from the same ones."""
        state = content["state"]
        self.__dict__ = content | {"state": state and copy.deepcopy(state)}

    def checkpoint(self) -> Arrays | None:
        counts = np.array([self.stage, self.stage_iterations, self.iterations, self.restarts])
        if self.state is None:
            return None
        arrays = {name: array for name, array in self.state._asdict().items() if array is not None}
        return arrays | {"counts": counts}

    def advanced(self, seconds: float) -> "RansSolving":
        end = time.monotonic() + seconds
        with np.errstate(all="ignore"):  # divergence shows in the residuals
            while self.ratios is None:
                self._iterate()
                if time.monotonic() >= end:
                    break
        return self

    def mesh(self, stage: int = len(_COARSE_STAGES)) -> Mesh:
        coarsening = _COARSE_STAGES[stage].coarsening if stage < len(_COARSE_STAGES) else 1
        resolution = RESOLUTIONS[self.model.resolution]
        return build_mesh(
            self.grid,
            self.model.focus,
            resolution,
            self.profile.roughness_m,
            self.direction_deg,
            coarsening=coarsening,
        )

    def _iterate(self) -> None:
        is_last = self.stage == len(_COARSE_STAGES)
        max_iterations = MAX_ITERATIONS if is_last else _COARSE_STAGES[self.stage].max_iterations
        if self.state and self.stage_iterations == _UNDAMPED_ITERATIONS:
            self.state, self.solver = self.state._replace(running_mean=self.state.fields.copy()), None
        # Halfway, the solver is rebuilt with half the time step, which often ends an oscillation.
        if self.stage_iterations == MAX_ITERATIONS // 2:
            self.solver = None
        if self.solver is None:
            mesh = self.mesh(self.stage)
            self.state = self.state or undisturbed(mesh)
            halvings = self.restarts + (self.stage_iterations >= MAX_ITERATIONS // 2)
            self.solver = Solver(mesh, self.state, courant=_COURANT / 2**halvings)
        residuals = self.solver.iterate()
        multiples = Residuals(*np.divide(residuals, TOLERANCES).tolist())
        self.iterations, self.stage_iterations = self.iterations + 1, self.stage_iterations + 1
        worst = float(np.max(multiples))
        self.convergence = Convergence(
            self.direction_deg,
            self.iterations,
            momentum=multiples.momentum,
            mass=multiples.mass,
            turbulence=multiples.turbulence,
            converged=is_last and worst <= 1,
        )
        if not residuals.momentum < 1 or not math.isfinite(worst):
            self._restart()
        elif worst > (1 if is_last else 0.3) and self.stage_iterations < max_iterations:
            self.fraction = max(self.fraction, self._estimated_progress(worst))
        elif is_last:
            self.solver.conserve_mass(MASS_TOLERANCE)
            self.ratios = ratios_on(self.grid, self.solver.mesh, self.solver.fields, self.direction_deg)
        else:
            assert self.state is not None  # the solver works on it
            self.stage, self.stage_iterations = self.stage + 1, 0
            self.state, self.solver = (
                interpolate_state(self.solver.mesh, self.state, self.mesh(self.stage)),
                None,
            )

    def _estimated_progress(self, worst: float) -> float:
        """From the worst residual over its tolerance. The coarse meshes count as a quarter of the work."""
        closeness = 1 - math.log(min(max(worst, 1), 50)) / math.log(50)
        if self.stage == len(_COARSE_STAGES):
            return 0.25 + 0.75 * closeness
        return 0.25 * (self.stage * 0.2 + 0.2 * 4**self.stage * closeness)

    def _restart(self) -> None:
        """Start again with half the time step. After the last try, report divergence and use flat ground."""
        self.state, self.solver, self.stage, self.stage_iterations = None, None, 0, 0
        self.restarts += 1
        if self.restarts > _MAX_RESTARTS:
            mesh = self.mesh(0)
            self.ratios = ratios_on(self.grid, mesh, undisturbed(mesh).fields, self.direction_deg)
            self.convergence = Convergence(
                self.direction_deg,
                self.iterations,
                momentum=math.inf,
                mass=math.inf,
                turbulence=math.inf,
                converged=False,
            )
