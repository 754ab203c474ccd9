"""No search may return a layout that `evaluate` faults: random sites, with random limits of every kind.

    python -m benchmarks.permits.random_sites [FIRST SEED] [SITES]

The tests run a few of these.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine

import ridgewind
from ridgewind.inputs.models import SEARCHES

HALF_SIDE_M, CELL_M = 2400, 60
CURVE = np.array(
    [(3, 0, 0.85), (5, 150, 0.82), (8, 700, 0.8), (11, 1600, 0.7), (13, 2000, 0.45), (25, 2000, 0.06)]
)


def random_project(seed, folder, method):
    random = np.random.default_rng(seed)
    centre, epsg = (
        np.array([400_000, 5_000_000 + 1e6 * random.integers(-2, 3)]),
        random.choice([32632, 32732]),
    )

    def around(nearest_m, farthest_m, angle=None):
        angle = random.uniform(0, 2 * np.pi) if angle is None else angle
        return np.round(
            centre + random.uniform(nearest_m, farthest_m) * np.array([np.cos(angle), np.sin(angle)]), 2
        )

    def sometimes(value, share=0.5):
        return value if random.random() < share else None

    _write_hills(folder / "hills.tif", centre, epsg, random)
    for name, rated_kw in (("turbine", 2000), ("quiet", 1700), ("quietest", 1300)):
        rows = np.column_stack([CURVE[:, 0], np.minimum(CURVE[:, 1], rated_kw), CURVE[:, 2]])
        np.savetxt(folder / f"{name}.csv", rows, "%g", ",", header="speed_ms,power_kw,ct", comments="")
    np.savetxt(
        folder / "other.csv", [[*around(1500, 1700), 60]], "%.2f", ",", header="x,y,hub_height", comments=""
    )
    modes = [
        {"name": name, "file": f"{name}.csv", "sound_power": db}
        for name, db in (("quiet", 100), ("quietest", 97))
    ]
    receptors = [
        {
            "position": around(500, 1200),
            "noise_limit": sometimes(random.uniform(38, 44), 0.8),
            "flicker_hours": sometimes(random.choice([8, 15, 30])),
            "flicker_minutes": sometimes(30),
        }
        for _ in range(random.integers(2, 6))
    ]
    winds = [
        [d + 7, u, random.uniform(0.3, 1) * np.exp(-((u / 7) ** 2)) * u]
        for d in range(0, 360, 45)
        for u in range(3, 22, 3)
    ]
    values = {
        "site.terrain": "hills.tif",
        "site.boundary": [around(750, 1000, angle) for angle in np.arange(7) * 2 * np.pi / 7],
        "site.setback": sometimes(["rotor", "tip", 70][random.integers(3)], 0.8),
        "site.exclusions": sometimes([{"shape": "POINT ({} {})".format(*around(0, 700)), "buffer": "tip"}]),
        "wind.cases": np.array(winds) / [1, 1, np.sum(winds, axis=0)[2]],
        "wind.height": 60,
        "wind.turbulence": random.uniform(0.08, 0.12),
        "turbines.0": {
            "file": "turbine.csv",
            "diameter": 80,
            "hub_heights": [60, 90],
            "sound_power": 103,
            "modes": sometimes(modes, 0.7),
            "iec_class": "IB",
        },
        "neighbours": sometimes([{"file": "other.csv"}], 0.3),
        "receptors": receptors,
        "noise.method": random.choice(["iso9613", "ioa", "interim"]).item(),
        "noise.modes": sometimes("night", 0.3),
        "suitability": sometimes({"enforce": True, "checks": "turbulence"}),
        "wake.model": "jensen",
        "optimize.method": method,
        "optimize.ellipse": sometimes(
            {"along": 5, "across": 3, "direction": sometimes(random.uniform(0, 360))}
        ),
        "optimize.count": [6, 9, [3, 7], "max"][random.integers(4)],
        "optimize.mesh_spacing": 110,
        "optimize.evaluations": 8000 if method == "auto" else 300,
        "optimize.seed": seed,
    }
    return ridgewind.new_project({key: value for key, value in values.items() if value is not None}, folder)


def _write_hills(path, centre, epsg, random):
    axis = np.arange(-HALF_SIDE_M + CELL_M / 2, HALF_SIDE_M, CELL_M)
    x, y = np.meshgrid(axis, axis[::-1])
    hills = random.uniform([-1500, -1500, -50, 300], [1500, 1500, 80, 600], (6, 4))
    ground = 300 + sum(h * np.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * r**2)) for a, b, h, r in hills)
    corner = Affine(CELL_M, 0, centre[0] - HALF_SIDE_M, 0, -CELL_M, centre[1] + HALF_SIDE_M)
    profile = {"height": len(axis), "width": len(axis), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", driver="GTiff", crs=f"EPSG:{epsg}", transform=corner, **profile) as file:
        file.write(ground.astype(np.float32), 1)


def searched_and_evaluated(project):
    """The second from the positions alone, as they are exported."""
    found = ridgewind.optimize(project)
    turbines = [
        {"x": one.x, "y": one.y, "hub_height": one.hub_height_m, "type": one.type} for one in found.turbines
    ]
    return found, ridgewind.evaluate(project.changed({"layout.turbines": turbines}))


def with_some_locked(project, result):
    locked = [
        {"x": one.x, "y": one.y, "hub_height": one.hub_height_m, "type": one.type, "locked": True}
        for one in result.turbines[::3]
    ]
    return project.changed({"layout.turbines": locked, "optimize.seed": 1000})


def main(first=0, sites=120):
    faults = searches = refusals = 0
    for seed in range(first, first + sites):
        method = ["auto", *SEARCHES][seed % (len(SEARCHES) + 1)]
        with tempfile.TemporaryDirectory() as folder:
            project = random_project(seed, Path(folder), method)
            try:
                results = searched_and_evaluated(project)
            except ridgewind.InputError as error:
                refusals += 1
                print(f"Seed {seed}, {method}: {error}")
                continue
            results += searched_and_evaluated(with_some_locked(project, results[0]))
        broken = [text for result in results for text in result.violations]
        faults, searches = faults + bool(broken), searches + 2
        print(
            f"Seed {seed}, {method}: {[len(one.turbines) for one in results[::2]]} turbines.",
            *broken,
            flush=True,
        )
    print(f"{searches} searches. Sites with a broken limit: {faults}. Refused: {refusals}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
