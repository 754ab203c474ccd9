"""Compiles the engine's kernels into their cache on disk. The window runs this as a process of its own.

In a thread, the compiler would hold the interpreter's lock against the window, and could not be stopped.
"""

import hashlib
import os
import sys
import tempfile
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np

import engine
from engine.climate.atmosphere import Profile
from engine.flow.background import BackgroundFlow
from engine.flow.grid import FlowGrid
from engine.flow.rans.model import Rans
from engine.kernel_cache import CACHE_FOLDER, can_write_to, discard_damaged
from engine.permits.flicker.sun import Place
from engine.permits.flicker.worst_case import FlickerModel, Viewpoints
from engine.permits.ground import Ground
from engine.permits.noise.levels import levels_over
from engine.permits.noise.methods import METHODS
from engine.permits.suitability.complexity import terrain_indices
from engine.permits.visibility import SightLines
from engine.towers import Towers
from engine.wakes.chen import ChenParticle
from engine.work import finish
from ridgewind.inputs.load import Inputs
from ridgewind.interactive.workbench import Drag, Workbench
from ridgewind.maps.wind import FlowCase, wake_layer
from ridgewind.project.example import example_project
from ridgewind.runtime.threads import threads
from ridgewind.studies.run import search_steps

COMMON, RANS = "common", "rans"
_SMALL_STUDY = {
    "wind.illustrative": None,
    "wind.cases": [[0, 8, 0.5], [90, 9, 0.5]],
    "optimize.count": 3,
    "optimize.mesh_spacing": 500,
}


def _marker(part: str) -> Path:
    """Named after all that numba itself checks before it trusts its cache."""
    sources = [(path, path.stat().st_mtime) for path in sorted(Path(engine.__file__).parent.rglob("*.py"))]
    name = hashlib.sha256(repr((sys.version, numba.__version__, sources)).encode()).hexdigest()[:16]
    return CACHE_FOLDER / f"{name}.{part}"


def is_needed(part: str) -> bool:
    """False too where there is no cache to compile into."""
    if discard_damaged():
        for one in (COMMON, RANS):
            with suppress(OSError):
                _marker(one).unlink()
    return can_write_to(CACHE_FOLDER) and not _marker(part).exists()


def main(part: str = COMMON) -> None:
    with threads(1) as executor:
        (_compile_rans if part == RANS else _compile_common)(executor)
    _marker(part).touch()


def _compile_common(executor: Executor) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["RIDGEWIND_CACHE"] = folder
        inputs = Inputs.load(example_project(folder).changed(_SMALL_STUDY))
        *_, last = search_steps(inputs, [], executor)
        # Fills the land, so that some turbines settle on its edges.
        crowded = inputs.project.changed({"optimize.count": 12, "optimize.min_spacing": 12})
        list(search_steps(replace(inputs, project=crowded), [], executor))
        bench = finish(Workbench.build(inputs, executor))
        Drag(bench, last.layout, 0, last.result)
        finish(wake_layer(inputs, *bench.holding(last.layout), FlowCase(0, 8), 100))
        farm, layout = bench.holding(last.layout)
        finish(replace(farm, wake_model=ChenParticle()).evaluate(layout))
        sight, towers, at = SightLines(inputs.site.ground, 0.13), Towers.of(layout, farm.configs), np.ones(2)
        levels_over(at, at, METHODS["ioa"], inputs.site.ground, towers)
        sight.seen(towers, at, at, at)
        finish(sight.counts(towers, at, at, np.ones((2, 2)), executor))
        terrain_indices(inputs.site.ground, at, at, 100.0, np.ones((2, 12)))
        _compile_flicker(inputs.site.ground, Towers.of(layout, farm.configs))


def _compile_flicker(ground: Ground, towers: Towers) -> None:
    viewpoints = Viewpoints(FlickerModel(place=Place(0, 0, 0), ground=ground), *np.zeros((3, 1)))
    viewpoints.together(towers)
    list(viewpoints.shades(towers))


def _compile_rans(executor: Executor) -> None:
    grid, point = FlowGrid(0, 0, 50, np.pad([[20.0]], 10), 50), np.full(1, 50.0)
    flow = BackgroundFlow(Rans((((0, 0), (1000, 1000)),), "coarse"), grid, Profile("log", 50, 0.03))
    flow.turbulence(finish(flow.headings(np.zeros(1), executor)), point, point, point)


if __name__ == "__main__":
    main(*sys.argv[1:])
