"""The wake models beside the power measured along rows at Horns Rev and Lillgrund.

With --calibrate, it prints Horns Rev's error against each model's rate of spreading instead.
"""

import sys
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

import ridgewind
from benchmarks.common import DATA, panels, require_data, save_plot

MODELS = ("particle", "gaussian", "jensen")
GAP = None
_SEA_ROUGHNESS_M = 0.0002
_HALF_SECTOR_DEG = 2.5
_BLUR_DEG = 3.3  # the standard deviation of the error in the measured direction
_LILLGRUND_ROWS = {
    "RowB": [14, 13, 12, 11, 10, 9, 8, 7],
    "RowD": [29, 28, 27, GAP, 26, 25, 24, 23],
    "Row6": [2, 9, 17, 25, 32, 37, 42, 46],
    "Row4": [4, 11, 19, GAP, GAP, 39, 44],
}


@dataclass(frozen=True)
class Farm:
    folder: str
    turbine: dict
    speed_ms: float


HORNS_REV = Farm("hornsrev", {"file": "v80.csv", "diameter": 80, "hub_heights": [70]}, 8)
LILLGRUND = Farm("lillgrund", {"file": "turbine.csv", "diameter": 92.6, "hub_heights": [65]}, 9)


def powers(farm, direction_deg, wake):
    """Each turbine's mean power over the measured sector."""
    offsets = np.arange(-12, 12.5, 1.0)
    weights = ndtr((offsets + _HALF_SECTOR_DEG) / _BLUR_DEG) - ndtr((offsets - _HALF_SECTOR_DEG) / _BLUR_DEG)
    cases = np.column_stack(
        [direction_deg + offsets, np.full(len(offsets), farm.speed_ms), weights / weights.sum()]
    )
    values = {
        "site.crs": "local",
        "site.roughness": _SEA_ROUGHNESS_M,
        "wind.cases": cases,
        "wind.profile": "uniform",
        "turbines.0": farm.turbine,
    }
    project = ridgewind.new_project(values | wake, DATA / farm.folder)
    result = ridgewind.evaluate(project, DATA / farm.folder / "layout.csv")
    return np.array([turbine.aep_mwh for turbine in result.turbines])


def measured_ratios(path):
    power = np.loadtxt(path)[:, 1]
    return power / power[0]


def horns_rev(wake):
    """Measured and modelled power over the first turbine's, along the inner six rows."""
    along_rows = powers(HORNS_REV, 270, wake).reshape(10, 8)[:, 1:7].mean(axis=1)
    return measured_ratios(DATA / "hornsrev" / "measured_rows_270.dat"), along_rows / along_rows[0]


def lillgrund(wake):
    rows, by_direction = {}, {}
    for path in sorted((DATA / "lillgrund").glob("measured_*.dat")):
        _, direction, row = path.stem.split("_")
        if direction not in by_direction:
            by_direction[direction] = powers(LILLGRUND, int(direction[2:]), wake)
        power = np.array(
            [np.nan if one is GAP else by_direction[direction][one] for one in _LILLGRUND_ROWS[row]]
        )
        rows[f"Lillgrund {row}, {direction[2:]}°"] = measured_ratios(path), power / power[0]
    return rows


def mean_error(*rows):
    """Over the waked turbines: the first of a row is right by definition."""
    return np.nanmean(np.concatenate([np.abs(ours - measured)[1:] for measured, ours in rows]))


def calibrate():
    for model, key, rates in (
        ("particle", "diffusion", np.arange(0.3, 0.61, 0.05)),
        ("gaussian", "expansion", np.arange(0.03, 0.071, 0.0025)),
    ):
        for rate in rates:
            error = mean_error(horns_rev({"wake.model": model, f"wake.{key}": rate}))
            print(f"{model}, {key} {rate:.4g}: {error:.3f}")


def main():
    require_data()
    if "--calibrate" in sys.argv:
        calibrate()
        return
    figure, axes = panels(3, 3, size=(3.4, 2.3), sharey=True)
    for model in MODELS:
        wake = {"wake.model": model}
        calibrated, unseen = horns_rev(wake), lillgrund(wake)
        print(
            f"{model}: Horns Rev {mean_error(calibrated):.3f}, Lillgrund {mean_error(*unseen.values()):.3f}"
        )
        bias = np.nanmean(np.concatenate([(ours - measured)[1:] for measured, ours in unseen.values()]))
        print(
            f"  Lillgrund's bias {bias:+.3f}; by row:", *(f"{mean_error(row):.3f}" for row in unseen.values())
        )
        for panel, (title, (measured, ours)) in zip(
            axes, {"Horns Rev, 270°": calibrated, **unseen}.items(), strict=True
        ):
            place = np.arange(1, len(ours) + 1)
            if model == MODELS[0]:
                panel.plot(place, measured, "ko", label="measured", zorder=3)
            panel.plot(place, ours, ".-", label=model)
            panel.set_title(title, size=10)
    figure.supxlabel("Turbine in the row")
    figure.supylabel("Power over the first turbine's")
    axes[0].legend(loc="lower left", ncols=2, fontsize=8)
    save_plot(figure, "rows.png")


if __name__ == "__main__":
    main()
