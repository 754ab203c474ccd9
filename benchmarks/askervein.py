"""The linear flow model beside the speed-ups measured on Askervein hill, for wind from 210°."""

import numpy as np

import ridgewind
from benchmarks.common import DATA, panels, read_csv, require_data, save_plot


def speed_ups():
    """The readings, and the model's speed-up at each."""
    readings = DATA / "askervein" / "measured_210.csv"
    project = ridgewind.new_project(
        {
            "site.terrain": DATA / "askervein" / "terrain.tif",
            "site.roughness": 0.03,
            "wind.position": [74300, 820980],
            "wind.height": 10,
            "wind.north": "grid",
        }
    )
    points = ridgewind.flow(project, 210, readings).points
    return read_csv(readings), np.array([point.speed_ratio - 1 for point in points])


def mean_errors(measured, modelled):
    """On the 40 readings at 10 m, and on the hilltop's profile."""
    error, on_profile = np.abs(modelled - measured["speedup"]), measured["line"] == "profile"
    return error[~on_profile].mean(), error[on_profile].mean()


def main():
    require_data()
    measured, modelled = speed_ups()
    print(
        "Mean absolute error: {:.3f} at 10 m, {:.3f} on the profile".format(*mean_errors(measured, modelled))
    )
    figure, axes = panels(4, size=(2.9, 3.0), sharey=True)
    for panel, line in zip(axes, ("A", "AA", "B", "profile"), strict=True):
        here = measured[measured["line"] == line]
        ours = modelled[measured["line"] == line]
        print(
            f"  {line}: {np.abs(ours - here['speedup']).mean():.3f}, worst "
            f"{np.abs(ours - here['speedup']).max():.2f}"
        )
        west = np.argmin(here["x"])
        along = np.hypot(here["x"] - here["x"][west], here["y"] - here["y"][west])
        place = here["height_m"] if line == "profile" else along
        panel.plot(place, here["speedup"], "ko", label="measured")
        panel.plot(np.sort(place), ours[np.argsort(place)], ".-", label="linear model")
        panel.set(title="Hilltop" if line == "profile" else f"Line {line}")
        panel.set_xlabel("Height (m)" if line == "profile" else "From the western mast (m)")
    axes[0].set_ylabel("Speed-up")
    axes[-1].legend(loc="lower right")
    save_plot(figure, "askervein.png")


if __name__ == "__main__":
    main()
