"""The wake models beside the power measured along rows at Horns Rev and Lillgrund.

With --calibrate, it prints Horns Rev's error against each model's rate of spreading instead.
"""

import sys
from dataclasses import dataclass
from typing import NamedTuple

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


class Row(NamedTuple):
    """Each turbine's power over that of the first. A gap in the row is NaN."""

    measured: np.ndarray
    modelled: np.ndarray


HORNS_REV = Farm("hornsrev", {"file": "v80.csv", "diameter": 80, "hub_heights": [70]}, speed_ms=8)
LILLGRUND = Farm("lillgrund", {"file": "turbine.csv", "diameter": 92.6, "hub_heights": [65]}, speed_ms=9)


def powers(farm, direction_deg, wake, blur_deg=_BLUR_DEG):
    """Each turbine's mean power over the measured sector."""
    offsets = np.arange(-12, 12.5, 1.0)
    if blur_deg:
        edges = (offsets + np.array([[_HALF_SECTOR_DEG], [-_HALF_SECTOR_DEG]])) / blur_deg
        weights = ndtr(edges[0]) - ndtr(edges[1])
    else:
        offsets = offsets[np.abs(offsets) <= _HALF_SECTOR_DEG]
        weights = np.ones(len(offsets))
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


def horns_rev(wake, blur_deg=_BLUR_DEG):
    """The mean of the inner six rows."""
    along_rows = powers(HORNS_REV, 270, wake, blur_deg).reshape(10, 8)[:, 1:7].mean(axis=1)
    return Row(measured_ratios(DATA / "hornsrev" / "measured_rows_270.dat"), along_rows / along_rows[0])


def lillgrund(wake):
    rows, by_direction = {}, {}
    for path in sorted((DATA / "lillgrund").glob("measured_*.dat")):
        _, direction, row = path.stem.split("_")
        if direction not in by_direction:
            by_direction[direction] = powers(LILLGRUND, int(direction[2:]), wake)
        power = np.array(
            [np.nan if one is GAP else by_direction[direction][one] for one in _LILLGRUND_ROWS[row]]
        )
        rows[f"Lillgrund {row}, {direction[2:]}°"] = Row(measured_ratios(path), power / power[0])
    return rows


def _errors(rows):
    """Of the waked turbines: the first of a row is right by definition."""
    return np.concatenate([(row.modelled - row.measured)[1:] for row in rows])


def mean_error(*rows):
    return np.nanmean(np.abs(_errors(rows)))


def bias(*rows):
    return np.nanmean(_errors(rows))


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
        calibration, validation = horns_rev(wake), lillgrund(wake)
        unblurred, rows = horns_rev(wake, blur_deg=0), validation.values()
        print(model)
        print(f"  Horns Rev: {mean_error(calibration):.3f}; without the blur {mean_error(unblurred):.3f}")
        print(f"  Lillgrund: {mean_error(*rows):.3f}, bias {bias(*rows):+.3f}")
        print("  Lillgrund by row:", *(f"{mean_error(row):.3f}" for row in rows), flush=True)
        titled = {"Horns Rev, 270°": calibration, **validation}
        for panel, (title, row) in zip(axes, titled.items(), strict=True):
            place = np.arange(1, len(row.modelled) + 1)
            if model == MODELS[0]:
                panel.plot(place, row.measured, "ko", label="measured", zorder=3)
            panel.plot(place, row.modelled, ".-", label=model)
            panel.set_title(title, size=10)
    figure.supxlabel("Turbine in the row")
    figure.supylabel("Power over the first turbine's")
    axes[0].legend(loc="lower left", ncols=2, fontsize=8)
    save_plot(figure, "rows.png")


if __name__ == "__main__":
    main()
