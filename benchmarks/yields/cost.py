"""What a 10 m land-cover map and three masts add to the main job, run in turn with the plain one.

The map is made up: 50 × 50 km of WorldCover's classes, in patches from tens of metres to kilometres.
The masts are the main job's record with other speeds and directions.
"""

import statistics
import tempfile
from pathlib import Path

import numpy as np
import rasterio
import scipy
from rasterio.transform import Affine

import ridgewind
from benchmarks.common import require_data, run_command
from benchmarks.sagehen import VALUES

ROUNDS, CELLS = 5, 5000
WATER, GRASS, CROPS, SHRUBS, TREES = 80, 30, 40, 20, 10
MASTS = [218000, 4370000], [216600, 4371200], [219400, 4368700]


def write_cover(path):
    random = np.random.default_rng(0)
    field = sum(
        np.kron(
            scipy.ndimage.gaussian_filter(random.normal(size=(CELLS // size,) * 2), 1),
            np.ones((size, size), "f4"),
        )
        for size in (2, 20, 200)
    )
    classes = np.array([WATER, GRASS, CROPS, SHRUBS, TREES], np.uint8)[
        np.digitize(field, [-1, -0.3, -0.1, 0.1])
    ]
    place = {"crs": "EPSG:26911", "transform": Affine(10, 0, 193_000, 0, -10, 4_395_000)}
    storage = {"tiled": True, "compress": "deflate", "dtype": "uint8"}
    with rasterio.open(path, "w", "GTiff", CELLS, CELLS, 1, **place, **storage) as raster:
        raster.write(classes, 1)


def write_mast(path, factor, veer_deg):
    lines = VALUES["wind.file"].read_text().splitlines()
    kinds, heights, rows = (
        lines[2].lower().split(","),
        lines[4].split(","),
        np.loadtxt(lines[5:], delimiter=","),
    )
    speed, direction = (
        rows[:, list(zip(kinds, map(float, heights), strict=True)).index((kind, 80))]
        for kind in ("speed", "direction")
    )
    columns = np.column_stack([factor * speed, (direction + veer_deg) % 360])
    np.savetxt(path, columns, "%.2f", ",", header="speed,direction", comments="")
    return {"file": path, "height": 80}


def projects(folder):
    write_cover(folder / "cover.tif")
    further = [
        write_mast(folder / f"mast_{number}.csv", factor, veer_deg) | {"position": MASTS[number]}
        for number, factor, veer_deg in ((1, 1.1, 8), (2, 0.95, -5))
    ]
    more = {"site.roughness_map": folder / "cover.tif", "wind.position": MASTS[0], "masts": further}
    return {
        name: ridgewind.new_project(values).save(folder / f"{name}.toml")
        for name, values in (("plain", VALUES), ("covered", VALUES | more))
    }


def main():
    require_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        both = projects(folder)
        rounds = [
            [run_command("optimize", one.path, "--out", folder / name) for name, one in both.items()]
            for _ in range(ROUNDS + 1)
        ][1:]  # the first may compile
    for key, unit in (("seconds", "s"), ("megabytes", "MB")):
        plain, covered = (
            statistics.median(getattr(run, key) for run in runs) for runs in zip(*rounds, strict=True)
        )
        added = f"{covered - plain:+.1f} {unit}, {covered / plain - 1:+.0%}"
        print(f"{plain:.1f} {unit} plain, {covered:.1f} {unit} with both: {added}")


if __name__ == "__main__":
    main()
