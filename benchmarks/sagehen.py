"""The main job on a 10 m DEM: 20 turbines, two hub heights, a 50 m mesh over 4 × 4 km.

Times the whole command with the kernels compiled and no flow field cached, then checks its files.
Needs Linux or macOS, for the memory figure.
"""

import tempfile
from pathlib import Path

import numpy as np
import pyogrio
import rasterio
import shapely
from pyproj import Transformer

import ridgewind
from benchmarks.common import DATA, closest_pair_m, read_csv, require_data, run_command
from engine.layout import Layout
from engine.work import finish
from ridgewind.inputs.load import Inputs
from ridgewind.runtime.threads import threads

TERRAIN = DATA / "files" / "terrain" / "sagehen_10m.tif"
VALUES = {
    "site.terrain": TERRAIN,
    "site.crs": "EPSG:26911",
    "site.boundary": [[216000, 4368000], [220000, 4368000], [220000, 4372000], [216000, 4372000]],
    "site.max_slope": 15,
    "wind.file": DATA / "files" / "wind" / "wyoming.srw",
    "wind.height": 80,
    "turbines.0": {
        "library": "iea-3.4mw-130",
        "hub_heights": [80, 110],
        "base_cost": 3e6,
        "cost_per_metre": 1500,
    },
    "optimize.objective": "cost_per_power",
    "optimize.count": 20,
    "optimize.min_spacing": 4,
    "optimize.mesh_spacing": 50,
}


def dem_elevations(x, y):
    with rasterio.open(TERRAIN) as dem:
        return np.array([value[0] for value in dem.sample(zip(x, y, strict=True))], dtype=float)


def write_scan(path, points=1500):
    x, y = np.random.default_rng(0).uniform((215500, 4367500), (220500, 4372500), (points, 2)).T
    longitude, latitude = Transformer.from_crs(26911, 4326, always_xy=True).transform(x, y)
    rows = np.column_stack([latitude, longitude, dem_elevations(x, y)])
    np.savetxt(path, rows, "%.8f", "\t", header="latitude\tlongitude\taltitude (m)", comments="")


def closed_form_mwh(project, result):
    inputs = Inputs.load(project)
    heights = [config.hub_height_m for config in inputs.configs]
    x, y = inputs.site.frame.to_local(*np.array([(one["x"], one["y"]) for one in result["turbines"]]).T)
    layout = Layout(x, y, [heights.index(one["hub_height_m"]) for one in result["turbines"]])
    with threads(None) as executor:
        farm, layout, _ = inputs.at_hubs(finish(inputs.farm(executor)), layout)
        return 8.76 * finish(farm.evaluate(layout, closed_form=True)).power_kw.sum()


def optimize_and_show(name, project, out):
    run = run_command("optimize", project.path, "--out", out)
    hubs = [one["hub_height_m"] for one in run.result["turbines"]]
    print(
        f"{name}: {run.seconds:.1f} s, {run.megabytes:.0f} MB,",
        f"{run.result['aep_mwh']:,.0f} MWh, {len(run.result['violations'])} violations",
    )
    print(f"  {hubs.count(80)} hubs at 80 m and {hubs.count(110)} at 110 m", flush=True)
    return run.result


def main():
    require_data()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        project = ridgewind.new_project(VALUES).save(folder / "dem.toml")
        run_command("optimize", project.path, "--out", folder / "warm-up")
        result = optimize_and_show("DEM", project, folder / "dem")

        _, _, points, _ = pyogrio.raw.read(folder / "dem" / "layout.shp")
        layout = shapely.get_coordinates(shapely.from_wkb(points))
        off_m = np.abs(dem_elevations(*layout.T) - read_csv(folder / "dem" / "layout.csv")["ground_m"])
        print(f"  closest pair {closest_pair_m(layout):.1f} m")
        print(f"  ground within {off_m.max():.2f} m of the DEM's cell")
        difference = closed_form_mwh(project, result) / result["aep_mwh"] - 1
        print(f"  closed form against particles: {difference:+.4%}")

        write_scan(folder / "scan.txt")
        scanned = project.changed({"site.terrain": "scan.txt"}).save(folder / "scan.toml")
        optimize_and_show("1,500-point scan", scanned, folder / "scan")


if __name__ == "__main__":
    main()
