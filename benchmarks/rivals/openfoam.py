"""Askervein from 210° beside OpenFOAM's simpleFoam, on the same mesh and the same single core.

Needs Linux, and Debian's openfoam package. A first, untimed run of simpleFoam writes its fields, which
show when its speed-ups have settled. The timed runs stop there, and write nothing. Ridgewind is timed to
its own tolerances: from coarser meshes as usual, and from the inlet's profile as simpleFoam starts.
"""

import argparse
import math
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy

from benchmarks import askervein
from benchmarks.common import read_csv, require_data
from benchmarks.rivals import foam_case
from benchmarks.rivals.timing import duration, in_turn, restart_on_one_core, timed, verdict
from engine.climate.atmosphere import Profile
from engine.flow.background import Mast
from engine.flow.rans import model as rans
from engine.flow.rans.mesh import RESOLUTIONS, corner_heights
from engine.flow.rans.sampling import ratios_on
from engine.flow.rans.solver import undisturbed
from ridgewind.inputs import models
from ridgewind.inputs.site import load_site
from ridgewind.inputs.wind.climate import north_offset_deg

_SETTLED = 0.01  # by how much a speed-up may still stray from its last value
_WRITE_EVERY = 5
_FURTHER_ITERATIONS = 100


class Hill:
    """Askervein's flow grid, and its masts. The reference mast is the last."""

    def __init__(self, resolution):
        project = askervein.project_of(askervein.FLOW_MODELS[resolution])
        site, measured = load_site(project), read_csv(askervein.READINGS)
        masts = np.vstack([np.column_stack([measured["x"], measured["y"]]), askervein.MAST])
        x, y = site.frame.to_local(*masts.T)
        height_m = np.append(measured["height_m"], askervein.MAST_HEIGHT_M)
        profile = Profile("log", askervein.MAST_HEIGHT_M, askervein.ROUGHNESS_M)
        mast = Mast(float(x[-1]), float(y[-1]), askervein.MAST_HEIGHT_M)
        self.flow = models.background_flow(project, site, profile, height_m.min(), [], (x[:-1], y[:-1]), mast)
        self.direction_deg = askervein.DIRECTION_DEG + north_offset_deg(project, site)
        grid = self.flow.grid
        level = np.interp(height_m**0.25, grid.heights_m**0.25, np.arange(len(grid.heights_m)))
        self._masts_in_cells = [(y - grid.south_m) / grid.cell_m, (x - grid.west_m) / grid.cell_m, level]

    def solve(self, from_coarser_meshes=True):
        solving = self.flow.model.start(self.flow.grid, self.flow.profile, self.direction_deg, None)
        if not from_coarser_meshes:
            solving.stage = len(rans._COARSE_STAGES)
        if not solving.advanced(math.inf).convergence.converged:
            sys.exit(f"Ridgewind did not converge: {solving.convergence}")
        return solving

    def speed_ups(self, mesh, fields):
        ratios = ratios_on(self.flow.grid, mesh, fields, self.direction_deg)
        horizontal = np.hypot(ratios[..., 0], ratios[..., 1])
        speed = scipy.ndimage.map_coordinates(horizontal, self._masts_in_cells, order=1)
        return speed[:-1] / speed[-1] - 1


def our_speed_ups(hill, solving):
    """Also shows how nearly they have settled."""
    solver = solving.solver
    speed_ups = hill.speed_ups(solver.mesh, solver.fields)
    for _ in range(_FURTHER_ITERATIONS):
        solver.iterate()
    drift = np.abs(hill.speed_ups(solver.mesh, solver.fields) - speed_ups).max()
    print(f"Ridgewind: {_FURTHER_ITERATIONS} iterations past its end move a speed-up by {drift:.4f} at most")
    return speed_ups


def their_history(hill, mesh, folder, iterations):
    """simpleFoam's speed-ups, by iteration."""
    fields, history = undisturbed(mesh).fields, {}
    for iteration in range(_WRITE_EVERY, iterations + 1, _WRITE_EVERY):
        fields[:3, 1:-1, 1:-1, 1:-1] = foam_case.read_velocity(folder / str(iteration) / "U", mesh)
        history[iteration] = hill.speed_ups(mesh, fields)
    return history


def settling_iteration(history):
    """The last one seen that had not settled, which gives simpleFoam the benefit of the interval."""
    last = max(history)
    strays = {iteration: np.abs(values - history[last]).max() for iteration, values in history.items()}
    needed = max((iteration for iteration, by in strays.items() if by > _SETTLED), default=1)
    if needed > 0.75 * last:
        sys.exit(f"simpleFoam has not settled in {last} iterations. Raise --iterations.")
    print(f"simpleFoam: settles after {needed} of {last} iterations")
    return needed


def show_accuracy(ours, theirs):
    apart = np.abs(ours - theirs)
    print(f"Speed-ups differ by {apart.mean():.3f} on average, and {apart.max():.3f} at most")
    for who, speed_ups in (("Ridgewind", ours), ("simpleFoam", theirs)):
        error, hilltop = askervein.mean_errors(speed_ups).at_10_m, askervein.at_mast(speed_ups, "HT")
        print(f"  {who}: error {error:.3f}, hilltop {hilltop:.2f}", flush=True)


def show_times(hill, folder, iterations, runs):
    foam_case.write_controls(folder, iterations)
    sides = in_turn(
        runs,
        theirs=lambda: timed(foam_case.run, "simpleFoam", folder),
        same_start=lambda: timed(lambda: hill.solve(from_coarser_meshes=False).iterations),
        usual_start=lambda: timed(lambda: hill.solve().iterations),
    )
    theirs = sides["theirs"]
    print(f"One core, median of {runs} runs")
    print(f"  simpleFoam, from the inlet's profile: {duration(theirs.seconds)}, {iterations} iterations")
    for start, ours in (
        ("the inlet's profile", sides["same_start"]),
        ("coarser meshes", sides["usual_start"]),
    ):
        print(
            f"  Ridgewind, from {start}: {duration(ours.seconds)}, {ours.value} iterations;",
            verdict(ours, theirs),
        )


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rivals.openfoam", description=__doc__)
    parser.add_argument("resolution", nargs="?", choices=RESOLUTIONS, default="coarse")
    parser.add_argument("--iterations", type=int, default=200, help="of the untimed run (%(default)s)")
    parser.add_argument("--runs", type=int, default=3, help="timed runs of each side (%(default)s)")
    options = parser.parse_args()
    require_data()
    if not shutil.which("simpleFoam"):
        sys.exit("simpleFoam is not on the path. Install Debian's openfoam package.")
    restart_on_one_core()
    hill = Hill(options.resolution)
    solving = hill.solve()
    mesh = solving.mesh()
    print(f"{mesh.cells:,} cells", flush=True)
    ours = our_speed_ups(hill, solving)
    with tempfile.TemporaryDirectory() as name:
        folder, resolution = Path(name), RESOLUTIONS[options.resolution]
        *_, ground = corner_heights(hill.flow.grid, hill.flow.model.focus, resolution, hill.direction_deg)
        foam_case.write_controls(folder, options.iterations, write_every=_WRITE_EVERY)
        foam_case.write_case(folder, mesh, ground)
        residuals = foam_case.residuals(foam_case.run("simpleFoam", folder))
        history = their_history(hill, mesh, folder, options.iterations)
        needed = settling_iteration(history)
        for iteration in (needed, options.iterations):
            shown = (f"{field} {values[iteration - 1]:.0e}" for field, values in residuals.items())
            print(f"  its residuals after {iteration}: {', '.join(shown)}")
        show_accuracy(ours, history[max(history)])
        if options.runs > 0:
            show_times(hill, folder, needed, options.runs)


if __name__ == "__main__":
    main()
