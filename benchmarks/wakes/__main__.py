"""The wake models beside five sets of measurements, and the particles on Sagehen.

measured  each model's mean errors, and the manual's picture
pywake    those of PyWake's Niayifar and Zong models, in an environment of their own
fit       the particles' constants, and each set's error when it is left out of the fit
searches  the default search's own figure against the reported one
noise     the particles' noise on Sagehen, and their difference from the closed form
speed     the final evaluation on Sagehen against an earlier revision, on one core. Needs git and Linux
"""

import argparse
import json
import subprocess
from pathlib import Path

import numpy as np

from benchmarks.common import DATA, ROOT, chosen, panels, require_data, save_plot
from benchmarks.rivals.timing import rivals_python
from benchmarks.wakes import measured, ours, terrain

_DRAWN = "Particles", "Niayifar", "Park2"


def _row(label, errors):
    print(f"{label:24}", *(f"{error:22.3f}" for error in errors), flush=True)


def _headings():
    print(" " * 24, *(f"{name:>22}" for name in measured.COMPARISONS))


def beside_measurements(_):
    _headings()
    for label, model in ours.MODELS.items():
        found = [compare(DATA, model) for compare in measured.COMPARISONS.values()]
        _row(label, [one.error for one in found])
        _row("  bias", [one.bias for one in found])
    _row("No wake", [one(DATA, _no_wake).error for one in measured.COMPARISONS.values()])
    _draw()


def _no_wake(farm, direction_deg, speed_ms):
    return np.full((len(direction_deg), len(farm.x)), speed_ms)


def _draw():
    figure, axes = panels(3, 2, size=(3.5, 2.6))
    for label in _DRAWN:
        model = ours.MODELS[label]
        rows, kelmarsh = measured.lillgrund_rows(DATA, model), measured.kelmarsh(DATA, model)
        central = measured.Comparison(*(values.reshape(36, -1)[:, 4] for values in kelmarsh))
        drawn = [
            ("Wieringermeer", measured.wieringermeer(DATA, model)),
            ("Horns Rev", measured.horns_rev(DATA, model)),
            *((f"Lillgrund {name}", rows[name]) for name in ("Row6, 120°", "RowD, 222°")),
        ]
        for panel, (title, row) in zip(axes, drawn, strict=False):
            _plot(panel, np.arange(len(row.measured)) + 2, row, label)
            panel.set(title=title, xlabel="Turbine in the row", ylabel="Power over the first's", ylim=(0, 1))
            panel.locator_params(axis="x", integer=True)
        _plot(axes[4], np.arange(1, 9), measured.single_wakes(DATA, model), label, ".")
        axes[4].set(title="Single wakes", xlabel="Profile", ylabel="Deficit at a rotor")
        _plot(axes[5], np.arange(0, 360, 10), central, label, "-")
        axes[5].set(
            title="Kelmarsh, the central turbine", xlabel="Wind from (°)", ylabel="Share of the power"
        )
    axes[0].legend(fontsize=8)
    save_plot(figure, "wakes.png")


def _plot(panel, x, comparison, label, style=".-"):
    if label == _DRAWN[0]:
        panel.plot(x, comparison.measured, "ko", markersize=4, label="Measured", zorder=3)
    panel.plot(x, comparison.modelled, style, label=label)


def beside_pywake(options):
    command = [rivals_python(options.environment.absolute()), "-m", "benchmarks.wakes.theirs", DATA]
    _headings()
    for label, errors in json.loads(subprocess.check_output(command, cwd=ROOT)).items():
        _row(label, errors)


def fit(_):
    _headings()
    for left_out in (None, *ours.FITTED):
        dispersion = ours.fit([name for name in ours.FITTED if name != left_out])
        _row(
            f"Without {left_out}" if left_out else "All four",
            ours.errors_with(dispersion, measured.COMPARISONS),
        )
        print("  constants", *(f"{value:.4f}" for value in dispersion))


PARTS = {
    "measured": beside_measurements,
    "pywake": beside_pywake,
    "fit": fit,
    "searches": lambda _: terrain.searches(),
    "noise": lambda _: terrain.noise(),
    "speed": lambda options: terrain.speed(options.revision),
}


def main():
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.wakes", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help="by default all")
    parser.add_argument("--environment", type=Path, default=ROOT / ".venv-rivals", help="PyWake's")
    parser.add_argument("--revision", default="22695da", help="by default %(default)s")
    options = parser.parse_args()
    require_data()
    for part in chosen(PARTS, options.parts).values():
        part(options)


if __name__ == "__main__":
    main()
