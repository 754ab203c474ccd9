"""The flow models beside the speed-ups measured on Askervein hill, for wind from 210°.

Name RANS meshes (coarse, normal, fine) to run those too.
"""

import sys
import time

import numpy as np

import ridgewind
from benchmarks.common import DATA, empty_cache, panels, read_csv, require_data, save_plot

READINGS = DATA / "askervein" / "measured_210.csv"
MAST = [74300, 820980]


def project_of(flow=None):
    values = {
        "site.terrain": DATA / "askervein" / "terrain.tif",
        "site.roughness": 0.03,
        "wind.position": MAST,
        "wind.height": 10,
        "wind.north": "grid",
        "flow": flow or {},
    }
    return ridgewind.new_project(values)


def speed_ups(flow=None):
    """The readings, and the model's speed-up at each."""
    result = ridgewind.flow(project_of(flow), 210, READINGS)
    if flow:
        print(*result.warnings, sep="\n", end="\n" * bool(result.warnings))
    return read_csv(READINGS), np.array([point.speed_ratio - 1 for point in result.points])


def mean_errors(measured, modelled):
    """On the 40 readings at 10 m, and on the hilltop's profile."""
    error, on_profile = np.abs(modelled - measured["speedup"]), measured["line"] == "profile"
    return error[~on_profile].mean(), error[on_profile].mean()


def main():
    require_data()
    empty_cache()
    measured, models = read_csv(READINGS), {}
    for mesh in (None, *sys.argv[1:]):
        name, start = f"RANS, {mesh}" if mesh else "linear", time.perf_counter()
        models[name] = ours = speed_ups(mesh and {"model": "rans", "resolution": mesh})[1]
        errors = "{:.3f} at 10 m, {:.3f} on the profile".format(*mean_errors(measured, ours))
        print(f"{name}, {time.perf_counter() - start:.0f} s: mean absolute error {errors}")
        for mast in ("HT", "ANE20", "ANE40"):
            row = np.flatnonzero(measured["mast"] == mast)[0]
            print(f"  {mast}: {ours[row]:.3f}, measured {measured['speedup'][row]:.3f}", flush=True)
    figure, axes = panels(4, size=(2.9, 3.0), sharey=True)
    for panel, line in zip(axes, ("A", "AA", "B", "profile"), strict=True):
        on_line = measured["line"] == line
        here = measured[on_line]
        west = np.argmin(here["x"])
        along = np.hypot(here["x"] - here["x"][west], here["y"] - here["y"][west])
        place = here["height_m"] if line == "profile" else along
        panel.plot(place, here["speedup"], "ko", label="measured")
        for name, ours in models.items():
            panel.plot(np.sort(place), ours[on_line][np.argsort(place)], ".-", label=name)
        panel.set(title="Hilltop" if line == "profile" else f"Line {line}")
        panel.set_xlabel("Height (m)" if line == "profile" else "From the western mast (m)")
    axes[0].set_ylabel("Speed-up")
    axes[-1].legend(loc="lower right")
    save_plot(figure, "askervein.png")


if __name__ == "__main__":
    main()
