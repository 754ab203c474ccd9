"""The default wake in whole studies: what the search makes of it, and its noise and time over terrain."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import ridgewind
from benchmarks import sagehen
from benchmarks.common import DATA, ROOT
from benchmarks.release.revision import check_out, write_sagehen
from benchmarks.rivals.timing import ONE_THREAD, Timed, duration, race, verdict
from engine.work import finish
from ridgewind.inputs.load import Inputs
from ridgewind.runtime.threads import threads

#: 49 turbines on 2 × 2 km of farmland, about four diameters apart.
DENSE_FARM = {
    "site.crs": "local",
    "site.boundary": [[0, 0], [2000, 0], [2000, 2000], [0, 2000]],
    "wind.file": DATA / "hornsrev" / "weibull_sectors.csv",
    "wind.height": 70,
    "turbines.0": {"file": DATA / "hornsrev" / "v80.csv", "diameter": 80, "hub_heights": [70]},
    "optimize.count": 49,
    "optimize.min_spacing": 2.5,
}
_SEEDS, _DRAWS, _RUNS = 3, 12, 7
# It uses only the public functions, so that any revision can run it. Each line of input asks for a run.
_EVALUATOR = """
import json, sys, time, ridgewind
for _ in sys.stdin:
    start = flowing = time.perf_counter()
    for step in ridgewind.evaluate_steps(sys.argv[1], sys.argv[2], workers=1):
        flowing = time.perf_counter() if step.stage == "Solving the flow" else flowing
    end = time.perf_counter()
    print(json.dumps([end - start, end - flowing, step.result.aep_mwh]), flush=True)
"""


def searched(values):
    """The last step, and by how much the search's own yield for its best layout exceeds the reported one."""
    steps = list(ridgewind.optimize_steps(ridgewind.new_project(values)))
    own, result = [step.objective for step in steps[:-1] if step.objective][-1], steps[-1].result
    ratio = own / result.objective
    return steps[-1], (ratio if result.objective_name == "energy" else 1 / ratio) - 1


def searches():
    for name, values in (("Sagehen", sagehen.VALUES), ("The dense farm", DENSE_FARM)):
        for seed in range(_SEEDS):
            last, excess = searched(values | {"optimize.seed": seed})
            loss = 1 - last.result.aep_mwh / last.result.gross_aep_mwh
            print(f"{name}, seed {seed}: {last.result.aep_mwh:,.0f} MWh, wake loss {loss:.1%};", end=" ")
            print(f"the search's own figure {excess:+.2%}", flush=True)


def noise():
    """Other random numbers are had by numbering the directions' streams from elsewhere."""
    inputs, powers = Inputs.load(ridgewind.new_project(sagehen.VALUES)), []
    with threads(None) as executor:
        farm, layout = inputs.place(searched(sagehen.VALUES)[0].layout).within(finish(inputs.farm(executor)))
        closed = finish(farm.evaluate(layout, closed_form=True)).power_kw
        for draw in range(_DRAWS):
            with mock.patch("engine.energy.farm._first_direction", return_value=13 * draw):
                powers.append(finish(farm.evaluate(layout)).power_kw)
    farms, turbines = np.sum(powers, axis=1) / closed.sum() - 1, powers / closed - 1
    print(f"Sagehen's farm: noise {farms.std(ddof=1):.3%}; against the closed form {farms.mean():+.3%}")
    print(f"  its turbines, at most: noise {turbines.std(axis=0, ddof=1).max():.3%};", end=" ")
    print(f"against the closed form {np.abs(turbines.mean(axis=0)).max():.3%}", flush=True)


def speed(revision):
    with tempfile.TemporaryDirectory() as name, ExitStack() as processes:
        folder = Path(name)
        project = write_sagehen(folder / "project.toml", "auto")
        ridgewind.export(ridgewind.optimize(project), folder / "out")

        def started(source, **more):
            environment = os.environ | ONE_THREAD | {"RIDGEWIND_CACHE": tempfile.mkdtemp(dir=folder)} | more
            command = [sys.executable, "-c", _EVALUATOR, project, folder / "out" / "layout.csv"]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            process = processes.enter_context(subprocess.Popen(command, cwd=source, env=environment, **pipes))
            os.sched_setaffinity(process.pid, {max(os.sched_getaffinity(0))})
            return process

        def run(process, figure):
            print(file=process.stdin, flush=True)
            answer = json.loads(process.stdout.readline())
            return Timed(answer[figure], answer[-1])

        old = started(check_out(revision, folder / "revision"), NUMBA_CACHE_DIR=str(folder / "kernels"))
        new = started(ROOT)
        for figure, label in enumerate(
            ("the whole call, with the flow cached", "from the flow to the result")
        ):
            sides = race(_RUNS, theirs=partial(run, old, figure), ours=partial(run, new, figure))
            times = ", ".join(f"{duration(one.seconds)} for {one.value:,.0f} MWh" for one in sides.values())
            print(f"Sagehen at {revision} and today, {label}: {times}; {verdict(**sides)}", flush=True)
