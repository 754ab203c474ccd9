"""Perdigão's tall masts, each predicted from the others. Name flow models to run; by default linear.

Each mast's wind is two flow cases of equal weight: the campaign's two spells, at its highest sensor.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import ridgewind
from benchmarks.common import DATA, read_csv, require_data
from ridgewind.cli.terminal import show_table
from ridgewind.outputs import masts

LOWEST_M = 55


def tall_masts(folder, places):
    rows, found = read_csv(DATA / "perdigao" / "measured.csv"), []
    for name in np.unique(rows["mast"][(rows["height_m"] > LOWEST_M) & np.isin(rows["place"], places)]):
        own = rows[rows["mast"] == name]
        top = own[own["height_m"] == own["height_m"].max()]
        cases = "".join(f"{one['direction_deg']},{one['speed_ms']},0.5\n" for one in top)
        (folder / f"{name}.csv").write_text("direction,speed,probability\n" + cases)
        position = [float(top["x"][0]), float(top["y"][0])]
        found.append({"file": f"{name}.csv", "height": float(top["height_m"][0]), "position": position})
    return found


def cross_predictions(model, places=("ridge",)):
    with tempfile.TemporaryDirectory() as folder:
        main, *further = everyone = tall_masts(Path(folder), places)
        (west, south), (east, north) = (
            end(np.array([one["position"] for one in everyone]), axis=0) for end in (np.min, np.max)
        )
        values = {
            "site.terrain": DATA / "perdigao" / "terrain.tif",
            "site.boundary": [[west, south], [east, south], [east, north], [west, north]],
            "site.roughness": 0.5,
            "wind": main,
            "masts": further,
            "flow.model": model,
            "turbines.0": {"library": "iea-3.4mw-130", "name": "any", "hub_heights": [100]},
            "layout.turbines": [{"x": west, "y": south, "hub_height": 100, "type": "any"}],
        }
        return ridgewind.evaluate(ridgewind.new_project(values, folder)).masts


def main():
    require_data()
    for model in sys.argv[1:] or ["linear"]:
        for places in (("ridge",), ("ridge", "other")):
            found = cross_predictions(model, places)
            error = np.mean([abs(one.error) for one in found])
            print(f"{model}, masts on {' and '.join(places)} ground: a mean error of {error:.1%}")
            show_table(*masts.table(found), left=(0,))


if __name__ == "__main__":
    main()
