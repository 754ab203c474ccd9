"""RANS flow on real ground. Name cases to run only those. Askervein has benchmarks of its own."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio

import ridgewind
from benchmarks import sagehen
from benchmarks.askervein import FLOW_MODELS
from benchmarks.common import DATA, ROOT, chosen, empty_cache, read_csv, require_data, run_command
from ridgewind.base.codes import Code
from ridgewind.interactive import warm_up

_WATER_M, _GRASS_M, _WATER_LEVEL_M = 0.0003, 0.015, 0.75
_BOLUND = {
    "site.terrain": DATA / "bolund" / "terrain.tif",
    "site.roughness": _WATER_M,
    "wind": {"position": [694500.8, 6177339.3], "height": 5, "north": "grid"},
}
_PERDIGAO = {"site.terrain": DATA / "perdigao" / "terrain.tif", "site.roughness": 0.5}
#: Each spell's reference: the 100 m mast on the upwind ridge.
_UPWIND_MASTS = {"NE": "tse13", "SW": "tse04"}
_HUB_LIKE_M = 55


def speed_ratios(values, direction_deg, x, y, height_m):
    """Of the project with these values, at these points."""
    with tempfile.TemporaryDirectory() as folder:
        points, rows = Path(folder, "points.csv"), np.column_stack([x, y, height_m])
        np.savetxt(points, rows, delimiter=",", header="x,y,height_m", comments="")
        result = ridgewind.flow(ridgewind.new_project(values), direction_deg, points)
    for warning in result.warnings:
        if warning.code in (Code.FLOW_NOT_CONVERGED, Code.FLOW_DIVERGED):
            print(f"  {warning}")
    return np.array([point.speed_ratio for point in result.points])


def write_raster(path, values, crs, transform):
    rows, columns = values.shape
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, crs, transform, "float32") as raster:
        raster.write(values.astype(np.float32), 1)
    return path


def bolund_map(folder):
    """The roughness of grass wherever the ground is above the water."""
    with rasterio.open(_BOLUND["site.terrain"]) as terrain:
        roughness_m = np.where(terrain.read(1) > _WATER_LEVEL_M + 0.005, _GRASS_M, _WATER_M)
        return write_raster(folder / "roughness.tif", roughness_m, terrain.crs, terrain.transform)


def bolund_errors(flow, roughness_map=None):
    """Of the speed-up at each reading, for wind from 270°. `flow` is the project's section."""
    measured = read_csv(DATA / "bolund" / "measured.csv")
    measured = measured[measured["direction_deg"] == 270]
    values = _BOLUND | {"flow": flow, "site.roughness_map": roughness_map}
    ratios = speed_ratios(values, 270, measured["x"], measured["y"], measured["height_m"])
    return ratios - 1 - measured["speedup"]


def bolund(folder):
    maps = None, bolund_map(folder)
    for name in ("linear", "coarse", "normal"):
        one, two = (np.abs(bolund_errors(FLOW_MODELS[name], each)).mean() for each in maps)
        print(f"  {name}: mean absolute error {one:.3f} with one roughness, {two:.3f} with two", flush=True)


def coast_ratios(folder, flow):
    """The wind at 100 m, 200 m and 8 km inland of a level coast, over that 2 km out at sea."""
    coast_x, middle_y, cell_m, half = 500_000, 6_000_000, 100, 350
    transform = rasterio.Affine(cell_m, 0, coast_x - half * cell_m, 0, -cell_m, middle_y + half * cell_m)
    is_land = np.indices((2 * half, 2 * half))[1] >= half
    rasters = {"terrain": np.zeros(is_land.shape), "roughness_map": np.where(is_land, 0.1, 0.0002)}
    site = {
        key: write_raster(folder / f"{key}.tif", one, "EPSG:32632", transform) for key, one in rasters.items()
    }
    x = coast_x + np.array([-2000, 200, 8000])
    values = {"site": site, "wind.height": 100, "flow": flow}
    at_sea, *inland = speed_ratios(values, 270, x, np.full(3, middle_y), np.full(3, 100))
    return np.array(inland) / at_sea


def coast(folder):
    for name in ("linear", "coarse", "normal"):
        near, far = coast_ratios(folder, FLOW_MODELS[name])
        print(f"  {name}: {near:.3f} at 200 m, {far:.3f} at 8 km", flush=True)


class PerdigaoErrors(NamedTuple):
    """Of the speed over that at the reference mast's top, at the other masts' sensors."""

    everywhere: np.ndarray
    on_ridges: np.ndarray  # from 57 m up
    is_downwind: np.ndarray  # of those: on the other ridge than the reference


def perdigao_errors(flow, spell, has_mast=True):
    """Without the mast, the direction that it measured is taken as that of the undisturbed wind."""
    measured = read_csv(DATA / "perdigao" / "measured.csv")
    measured = measured[measured["period"] == spell]
    x, y, height_m = (measured[name] for name in ("x", "y", "height_m"))
    is_other = measured["mast"] != _UPWIND_MASTS[spell]
    top = np.argmax(np.where(is_other, 0, height_m))
    wind = {"height": height_m[top], "position": [x[top], y[top]] if has_mast else None}
    ratios = speed_ratios(
        _PERDIGAO | {"wind": wind, "flow": flow}, measured["direction_deg"][top], x, y, height_m
    )
    speed = ratios * np.log(height_m / _PERDIGAO["site.roughness"])
    errors = speed / speed[top] - measured["speed_ms"] / measured["speed_ms"][top]
    on_ridges = is_other & (measured["place"] == "ridge") & (height_m > _HUB_LIKE_M)
    # The ridges run from north-west to south-east, 1.4 km apart.
    across_m = np.abs(x - x[top] + y - y[top]) / np.sqrt(2)
    return PerdigaoErrors(errors[is_other], errors[on_ridges], across_m[on_ridges] > 700)


def perdigao(_folder, has_mast=True):
    for name, spell in itertools.product(("linear", "coarse", "normal"), _UPWIND_MASTS):
        everywhere, on_ridges, is_downwind = perdigao_errors(FLOW_MODELS[name], spell, has_mast)
        print(
            f"  {name}, {spell}: error {np.abs(everywhere).mean():.3f} on {len(everywhere)} sensors,",
            f"{np.abs(on_ridges).mean():.3f} on the ridges' {len(on_ridges)};",
            f"bias {on_ridges[~is_downwind].mean():+.2f} on the upwind ridge,",
            f"{on_ridges[is_downwind].mean():+.2f} on the downwind one",
            flush=True,
        )


def optimised(project, resolution="normal"):
    """The whole command, with no flow field cached."""
    folder = project.folder
    with_rans = project.changed({"flow": FLOW_MODELS[resolution]}).save(folder / "rans.toml")
    run = run_command("optimize", with_rans.path, "--out", folder / "out")
    violations, directions = run.result["violations"], run.result["convergence"]
    converged = sum(one["converged"] for one in directions)
    iterations = [one["iterations"] for one in directions]
    print(f"  {resolution}: {run.seconds:.0f} s, {run.megabytes:,.0f} MB, {len(violations)} violations")
    print(
        f"  {converged} of {len(directions)} directions converged,",
        f"in {min(iterations)} to {max(iterations)} iterations",
    )
    rans_mwh = run.result["aep_mwh"]
    linear_mwh = ridgewind.evaluate(project, folder / "out" / "layout.csv").aep_mwh
    print(
        f"  {rans_mwh:,.0f} MWh;",
        f"with linear flow the same layout has {linear_mwh:,.0f} ({linear_mwh / rans_mwh - 1:+.1%})",
        flush=True,
    )


def big_butte(folder):
    values = {key: value for key, value in sagehen.VALUES.items() if key not in ("site.crs", "site.boundary")}
    values |= {"site.terrain": DATA / "files" / "terrain" / "big_butte_small.tif"}
    optimised(ridgewind.new_project(values, folder))


def compiling(folder):
    """From an empty cache: what a first run compiles, and then what RANS adds."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    for part in (warm_up.COMMON, warm_up.RANS):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", warm_up.__name__, part], cwd=ROOT, env=environment, check=True)
        print(f"  {part} kernels: {time.perf_counter() - start:.0f} s", flush=True)


CASES = {
    "compiling": compiling,
    "bolund": bolund,
    "coast": coast,
    "perdigao": perdigao,
    "perdigao-no-mast": partial(perdigao, has_mast=False),
    "sagehen-coarse": lambda folder: optimised(ridgewind.new_project(sagehen.VALUES, folder), "coarse"),
    "sagehen": lambda folder: optimised(ridgewind.new_project(sagehen.VALUES, folder)),
    "big-butte": big_butte,
    "example": lambda folder: optimised(ridgewind.example_project(folder)),
}


def main():
    cases = chosen(CASES, sys.argv[1:])
    require_data()
    warm_up.main(warm_up.RANS)
    warm_up.main()
    empty_cache()
    for name, case in cases.items():
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            case(Path(folder))


if __name__ == "__main__":
    main()
