"""A noise map of 200 x 200 cells and 20 turbines, beside PyWake's on the same single core. Needs Linux.

Both sides give the same levels, from eight octaves with G = 0.5. On level ground ours come from a table by
distance, which is part of the time; over terrain every path is worked out. The memory is the most that the
map's own arrays take at once. Then comes the time over terrain, of a map and of what searches ask.
"""

import argparse
import tempfile
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import ridgewind
from benchmarks.common import DATA, ROOT, require_data
from benchmarks.rivals.timing import duration, race, restart_on_one_core, rivals_in, timed, verdict
from engine.permits.noise.limit import NoiseLimit
from engine.permits.receptors import Receptor
from engine.towers import Towers
from engine.work import finish
from ridgewind.inputs.load import Inputs
from ridgewind.maps.permits.impact_map import cell_centres
from ridgewind.maps.permits.noise import noise_maps
from ridgewind.parts.permits.noise import Noise
from ridgewind.runtime.threads import threads
from ridgewind.studies.violations import checked_farm

BANDS_DB = [87.1, 93.6, 97.1, 99.6, 100.2, 98.3, 94.3, 83.6]
HUB_M, CELLS, BOUNDS = 110.0, 200, (-2000.0, -2000.0, 2000.0, 2000.0)
EAST_M, NORTH_M = (one.ravel() for one in np.meshgrid(np.linspace(-1000, 1000, 5), np.linspace(-900, 900, 4)))
FARM = {
    "wind": {"cases": [[270, 8, 1]], "height": HUB_M},
    "turbines.0": {"library": "iea-3.4mw-130", "name": "T", "hub_heights": [HUB_M], "sound_power": BANDS_DB},
}
LEVEL = {"site.crs": "local", "site.boundary": [[-2000, -2000], [2000, -2000], [2000, 2000], [-2000, 2000]]}
SAGEHEN = {"site.terrain": DATA / "files" / "terrain" / "sagehen_10m.tif"}


def farm_on(keys):
    inputs = Inputs.load(ridgewind.new_project(FARM | keys))
    ids, configs = list(range(len(EAST_M))), inputs.configs * len(EAST_M)
    ours = replace(inputs.neighbours, ids=ids, x=EAST_M, y=NORTH_M, configs=configs)
    return inputs, checked_farm(ours, inputs.neighbours)


def our_map(inputs, farm, executor):
    return finish(noise_maps(inputs, farm, BOUNDS, executor, CELLS))[0].layer.values.ravel()


def beside_pywake(executor, environment, runs):
    work = partial(our_map, *farm_on(LEVEL), executor)
    with tempfile.TemporaryDirectory() as folder, rivals_in(environment, folder) as theirs:
        points, levels = Path(folder, "points.npy"), Path(folder, "levels.npy")
        np.save(points, np.reshape(cell_centres(BOUNDS, CELLS), (2, -1)))
        turbines = [EAST_M.tolist(), NORTH_M.tolist()]
        task = partial(
            theirs,
            "noise_map",
            turbines=turbines,
            hub_m=HUB_M,
            bands_db=BANDS_DB,
            points=points,
            levels=levels,
        )
        found = race(runs, ours=partial(timed, work), theirs=task)
        apart_db, their_mb = (
            np.abs(np.load(levels).ravel() - found["ours"].value),
            task(traces_memory=True).value,
        )
    tracemalloc.start()
    work()
    our_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"Level ground: PyWake {duration(found['theirs'].seconds)} and {their_mb:.0f} MB;", end=" ")
    print(f"ours {duration(found['ours'].seconds)} and {our_mb:.1f} MB, {verdict(**found)}.")
    print(f"The levels differ by at most {apart_db.max():.3f} dB.")


def over_terrain(executor, noise, runs):
    inputs, farm = farm_on(SAGEHEN | {"noise": noise})
    random, ground = np.random.default_rng(0), inputs.site.ground
    x, y = random.uniform(-2000, 2000, (2, 30))
    dwellings = [
        Receptor(name="", x=east, y=north, ground_m=ground_m, noise_limit_db=40)
        for east, north, ground_m in zip(x, y, ground.at(x, y), strict=True)
    ]
    limit = NoiseLimit(dwellings, Noise.of(inputs.project.settings).options, ground)
    many = Towers(
        *random.uniform(-1500, 1500, (2, 12_800)), np.zeros(12_800, np.int64), farm.everyone.configs
    )
    jobs = {
        "the map": partial(our_map, inputs, farm, executor),
        "12,800 towers at 30 dwellings": partial(limit.contributions, many),
        "one tower": partial(limit.contributions, many.take(slice(1))),
        "the farm's violations": lambda: list(limit.violations(farm)),
    }
    found = race(runs, **{name: partial(timed, job) for name, job in jobs.items()})
    times = ", ".join(f"{name} {1000 * one.seconds:,.2f} ms" for name, one in found.items())
    print(f"Sagehen, {' with '.join(noise.values())}: {times}.")


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.permits.noise_map", description=__doc__)
    parser.add_argument(
        "--environment",
        type=Path,
        default=ROOT / ".venv-rivals",
        help="PyWake's virtual environment, which is made if it is missing (.venv-rivals)",
    )
    parser.add_argument("--runs", type=int, default=5, help="of which the median is taken")
    options = parser.parse_args()
    require_data()
    restart_on_one_core()
    with threads(1) as executor:
        beside_pywake(executor, options.environment.absolute(), options.runs)
        for noise in (
            {"method": "iso9613"},
            {"method": "ioa"},
            {"method": "iso9613", "screening": "barrier"},
        ):
            over_terrain(executor, noise, options.runs)


if __name__ == "__main__":
    main()
