"""What cropping real terrain close to a farm does to its yield, and how well the warning foretells it.

python -m benchmarks.cropped_terrain [SEED]. The warning was calibrated on the seed 0.
"""

import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from rasterio.transform import Affine

import ridgewind
from benchmarks.common import DATA, ROOT, empty_cache, require_data, write_layout
from ridgewind.inputs.site import load_site
from terrain.arrays import lattice, widened

TERRAINS = {
    "Askervein": DATA / "askervein" / "terrain.tif",
    "Jacksboro": ROOT / "resources" / "example" / "jacksboro.tif",
    "Perdigão": DATA / "perdigao" / "terrain.tif",
    "Sagehen": DATA / "files" / "terrain" / "sagehen_10m.tif",
    "Zion": DATA / "files" / "terrain" / "zion_srtm.tif",
    "Big Butte": DATA / "files" / "terrain" / "big_butte_small.tif",
}
MARGINS_M, FULL_MARGIN_M, CELL_M, FARMS = (100, 300, 1000, 2000), 3000, 50, 4
# A Rayleigh distribution with a mean of 7.5 m/s, from four directions.
CASES = [
    [direction, speed, np.pi * speed / 7.5**2 * np.exp(-np.pi / 4 * (speed / 7.5) ** 2) / 4.05]
    for direction in (30, 165, 255, 300)
    for speed in range(1, 26, 2)
]


class Crop(NamedTuple):
    terrain: str
    margin_m: int
    has_mast: bool
    error: float  # of the gross yield, in percent
    stated: float  # by the warning; 0 without one


def evaluated(surface, farm, margin_m, has_mast, folder):
    """Nine turbines over the box ``farm``, with any mast among them."""
    grid = surface.resampled(widened(farm, margin_m), CELL_M)
    rows, columns = grid.elevation_m.shape
    corner = Affine(CELL_M, 0, grid.bounds[0], 0, -CELL_M, grid.bounds[3])
    with rasterio.open(
        folder / "crop.tif", "w", "GTiff", columns, rows, 1, None, corner, "float32"
    ) as raster:
        raster.write(grid.elevation_m[::-1].astype(np.float32), 1)
    x, y = lattice(farm, 3)
    values = {
        "site": {"terrain": "crop.tif", "crs": "local", "roughness": 0.05},
        "wind": {"cases": np.array(CASES).tolist(), "height": 100, "air_density": 1.225},
        "turbines.0": {"library": "iea-3.4mw-130", "hub_heights": [100]},
        "wake.model": "jensen",
    }
    values |= {"wind.position": [x.mean() + 100, y.mean() + 100]} if has_mast else {"wind.undisturbed": True}
    layout = write_layout(folder / "layout.csv", np.column_stack([x.ravel(), y.ravel()]))
    return ridgewind.evaluate(ridgewind.new_project(values, folder), layout, workers=1)


def crops(name, random, folder):
    surface = load_site(ridgewind.new_project({"site.terrain": TERRAINS[name]})).land.surface
    west, south, east, north = surface.bounds
    for _ in range(FARMS):
        room_m = min(east - west, north - south) / 2 - FULL_MARGIN_M
        half_m = random.uniform(300, np.clip(room_m, 400, 1200))
        x, y = (
            (low + high) / 2 + random.uniform(-1, 1) * max((high - low) / 2 - FULL_MARGIN_M - half_m, 200)
            for low, high in ((west, east), (south, north))
        )
        farm = widened((x, y, x, y), half_m)
        for has_mast in (False, True):
            full_mwh = evaluated(surface, farm, FULL_MARGIN_M, has_mast, folder).gross_aep_mwh
            for margin_m in MARGINS_M:
                result = evaluated(surface, farm, margin_m, has_mast, folder)
                stated = re.search(r"the yield by (\d+)%", " ".join(result.warnings))
                error = 100 * abs(result.gross_aep_mwh / full_mwh - 1)
                yield Crop(name, margin_m, has_mast, error, float(stated[1]) if stated else 0.0)


def report(found):
    for has_mast in (False, True):
        print(f"{'With' if has_mast else 'Without'} a mast: mean (worst) error in % at {MARGINS_M} m")
        for name in TERRAINS:
            own = [one for one in found if (one.terrain, one.has_mast) == (name, has_mast)]
            errors = [[one.error for one in own if one.margin_m == margin_m] for margin_m in MARGINS_M]
            print(f"| {name} |", *(f"{np.mean(some):.1f} ({max(some):.1f}) |" for some in errors))
        error, stated = np.array([(one.error, one.stated) for one in found if one.has_mast == has_mast]).T
        warned = stated > 0
        print(
            f"{warned.sum()} of {len(error)} warned: "
            f"{np.sum(error[warned] <= stated[warned])} within the stated figure, "
            f"{np.sum(error[warned] < 1)} under 1%. "
            f"The median error is {np.median(error[warned] / stated[warned]):.2f} of the stated one. "
            f"The worst in silence: {error[~warned].max(initial=0):.1f}%."
        )


def main():
    require_data()
    empty_cache()
    random = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 1)
    with tempfile.TemporaryDirectory() as folder:
        report([crop for name in TERRAINS for crop in crops(name, random, Path(folder))])


if __name__ == "__main__":
    main()
