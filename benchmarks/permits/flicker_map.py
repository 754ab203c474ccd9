"""A year's map of shadow flicker over Sagehen's terrain: 20 turbines and 200 × 200 cells.

The part "map" times it, and the searches' tables, and compares it with the receptors' full calculation.
The part "job" times the main job beside it.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ridgewind
from benchmarks import sagehen
from benchmarks.common import chosen, require_data, run_command, write_layout
from engine.permits.flicker.limit import FlickerLimit
from engine.permits.flicker.worst_case import RECEPTOR_HEIGHT_M, Viewpoints
from engine.permits.receptors import Receptor
from engine.towers import Towers
from engine.work import finish
from ridgewind.maps.permits.flicker import flicker_maps
from ridgewind.maps.permits.impact_map import cell_centres
from ridgewind.parts.permits.flicker import Flicker
from ridgewind.runtime.threads import threads

BOUNDS = (-3000.0, -3000.0, 3000.0, 3000.0)


def timed(name, work, repeats=3):
    """The best of a few runs, since the first compiles."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        outcome = work()
        seconds.append(time.process_time() - start)
    print(f"{name}: {min(seconds):.3g} s of CPU", flush=True)
    return outcome


def flicker_map(folder):
    random = np.random.default_rng(0)
    grid = np.reshape(np.meshgrid(np.linspace(216400, 219600, 5), np.linspace(4368500, 4371500, 4)), (2, -1))
    layout = write_layout(folder / "layout.csv", grid.T + random.uniform(-120, 120, (20, 2)))
    values = sagehen.VALUES | {"flow.model": "flat", "wake.model": "jensen", "turbines.0.hub_heights": [110]}
    provenance = ridgewind.evaluate(ridgewind.new_project(values), layout)._provenance
    inputs, farm = provenance.inputs, provenance.checked
    with threads(None) as executor:
        maps = timed("Both maps", lambda: finish(flicker_maps(inputs, farm, BOUNDS, executor)))

    model = Flicker.of(inputs.project.settings).model(inputs.site.frame, lambda: inputs.site.ground)

    def viewpoints(x, y):
        return Viewpoints(model, x, y, model.ground.at(x, y) + RECEPTOR_HEIGHT_M)

    centres = np.reshape(cell_centres(BOUNDS, 200), (2, -1))[:, random.choice(40_000, 2000, replace=False)]
    for name, (x, y) in {
        "at cells' centres": centres,
        "anywhere": random.uniform(-2950, 2950, (2, 2000)),
    }.items():
        full = viewpoints(x, y).together(farm.everyone)
        for one, right in zip(maps, (full[:, 0] / 60, full[:, 1:].max(axis=1)), strict=True):
            error = (one.layer.at(x, y) - right)[(right > 0) & (right <= 100)]
            error = error[np.isfinite(error)]
            print(
                f"  {one.title}, {name}, {len(error)} points with up to 100: bias {error.mean():+.2f},",
                f"mean error {np.abs(error).mean():.2f}, 95% within {np.percentile(np.abs(error), 95):.2f}",
            )

    x, y = random.uniform(-2500, 2500, (2, 30))
    houses = [Receptor(name="", x=0, y=0, ground_m=0, flicker_hours=30, flicker_minutes=30)] * 30
    limit = FlickerLimit(houses, viewpoints(x, y), farm.everyone.take(slice(0)))

    def mesh(side):
        x, y = (one.ravel() for one in np.meshgrid(*[np.linspace(-2000, 2000, side)] * 2))
        return Towers(x, y, np.zeros(len(x), dtype=np.int64), farm.everyone.configs)

    timed("30 receptors, 12,800 towers, exactly", lambda: limit.contributions(mesh(113)))
    timed("30 receptors, 40,000 towers, from a sample of days", lambda: limit.fast_contributions(mesh(200)))
    timed("30 receptors, the farm's violations", lambda: list(limit.violations(farm)), 20)


def main_job(folder):
    project = ridgewind.new_project(sagehen.VALUES).save(folder / "job.toml")
    print(f"The main job: {run_command('optimize', project.path, '--out', folder / 'out').seconds:.1f} s")


def main(*names):
    require_data()
    with tempfile.TemporaryDirectory() as folder:
        for part in chosen({"map": flicker_map, "job": main_job}, names).values():
            part(Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
