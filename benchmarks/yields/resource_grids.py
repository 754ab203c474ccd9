"""Resource grids: the public files' mean speeds, the export read back, and the time to read a large grid."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

import ridgewind
from benchmarks import sagehen
from benchmarks.common import DATA, require_data
from engine.flow.resource_grid.sectors import Sectors
from engine.work import finish
from ridgewind.formats.wind.wrg import ResourcePoints
from ridgewind.formats.writers.wrg import as_written, write_wrg
from ridgewind.outputs.resource_grids import write_grids
from ridgewind.runtime.threads import threads

FOLDER, WIND = DATA / "files" / "resource", DATA / "files" / "wind"
TYPE = "iea-3.4mw-130"
SECTORS = "centre,frequency,A,k\n" + "".join(
    f"{30 * n},{share},{scale},{shape}\n"
    for n, (share, scale, shape) in enumerate(
        [(3, 5.1, 1.7), (4, 5.5, 1.8), (5, 6.2, 2.0), (4, 5.8, 2.1), (3, 5.0, 1.9), (4, 5.6, 1.8),
         (8, 7.4, 2.1), (16, 9.1, 2.4), (24, 9.8, 2.5), (17, 8.9, 2.3), (8, 7.0, 2.0), (4, 5.6, 1.8)]
    )
)  # fmt: skip


def layout(places, heights):
    return [
        {"x": x, "y": y, "hub_height": height, "type": "T"}
        for (x, y), height in zip(places, heights, strict=True)
    ]


def public_files(folder):
    (folder / "turbine.csv").write_text("speed_ms,power_kw,ct\n3,0,0.8\n13,2000,0.5\n25,2000,0.1\n")
    for name, points in json.loads((FOLDER / "expected.json").read_text()).items():
        expected = np.array([one["mean_speed_from_sectors"] for one in points])
        places, height = [(one["x"], one["y"]) for one in points], points[0]["height"]
        facts = ridgewind.inspect(FOLDER / name).facts
        nodes = facts.get("nodes") or [facts["position"] | {"mean_speed_ms": facts["mean_speed_ms"]}]
        values = {
            "site.crs": "local",
            "wind.resource_grid": FOLDER / name,
            "turbines.0": {
                "file": folder / "turbine.csv",
                "name": "T",
                "diameter": 80,
                "hub_heights": [height],
            },
            "layout.turbines": layout(places, [height] * len(places)),
        }
        turbines = ridgewind.evaluate(ridgewind.new_project(values)).turbines
        print(
            f"{name}: {len(points)} points, positions off by",
            f"{np.abs(np.array([(one['x'], one['y']) for one in nodes]) - places).max():g} m, means by",
            f"{np.abs([one['mean_speed_ms'] for one in nodes] - expected).max():.5f} m/s in inspect and",
            f"{np.abs([one.free_speed_ms for one in turbines] - expected).max():.5f} m/s at turbines",
        )


def round_trips(folder):
    (folder / "sectors.csv").write_text(SECTORS)
    places = np.random.default_rng(0).uniform((216100, 4368100), (219900, 4371900), (20, 2)).round().tolist()
    base = sagehen.VALUES | {"turbines.0.name": "T", "layout.turbines": layout(places, [80, 110] * 10)}
    for wind in (WIND / "wyoming.srw", WIND / "wind_toolkit.csv", folder / "sectors.csv"):
        project = ridgewind.new_project(base | {"wind.file": wind, "wind.position": [218000, 4370000]})
        result, out = ridgewind.evaluate(project), folder / wind.stem
        grids = [path for path in ridgewind.export(result, out) if path.suffix == ".wrg"]
        inputs = result._provenance.inputs
        with threads(None) as executor:
            farm, start = finish(inputs.farm(executor)), time.perf_counter()
            write_grids(out, result, inputs, farm, inputs.site.frame.crs)
            seconds = time.perf_counter() - start
        back = ridgewind.evaluate(
            project.changed({"wind.file": None, "wind.position": None, "wind.resource_grid": grids})
        )
        pairs = list(zip(back.turbines, result.turbines, strict=True))
        print(
            f"Sagehen with {wind.name}: gross {back.gross_aep_mwh / result.gross_aep_mwh - 1:+.2%},",
            f"after wakes {back.aep_mwh / result.aep_mwh - 1:+.2%}, the worst turbine's gross",
            f"{max(abs(new.gross_aep_mwh / old.gross_aep_mwh - 1) for new, old in pairs):.2%}, its speed",
            f"{max(abs(new.free_speed_ms / old.free_speed_ms - 1) for new, old in pairs):.2%};",
            f"{len(grids)} files of {grids[0].stat().st_size / 1e6:.1f} MB in {seconds:.2f} s",
        )


def large_grid(folder, side=550):
    x, y = (25.0 * values.ravel() for values in np.meshgrid(np.arange(side), np.arange(side)))
    rng, shape = np.random.default_rng(0), (side**2, 12)
    sectors = Sectors(np.full(shape, 1 / 12), rng.uniform(6, 10, shape), rng.uniform(1.8, 2.6, shape))
    path = folder / "large.wrg"
    write_wrg(path, ResourcePoints(x, y, 0 * x, 0 * x + 100, as_written(sectors)), 25)
    values = {
        "site.crs": "local",
        "wind.resource_grid": path,
        "turbines.0": {"library": TYPE, "name": "T"},
        "layout.turbines": layout([(5000, 5000), (5600, 5000)], [100, 100]),
    }
    for when in ("first", "next"):
        start = time.perf_counter()
        ridgewind.evaluate(ridgewind.new_project(values))
        print(f"{side**2:,} nodes, the {when} evaluation: {time.perf_counter() - start:.1f} s")


def main():
    require_data()
    with tempfile.TemporaryDirectory() as name:
        public_files(Path(name))
        round_trips(Path(name))
        large_grid(Path(name))


if __name__ == "__main__":
    main()
