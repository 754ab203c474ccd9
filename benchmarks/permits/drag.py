"""A drag in the window on Sagehen, with 20 turbines, 30 dwellings, every limit and the noise map.

Needs a display, or Xvfb.
"""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import ridgewind
from benchmarks import sagehen
from benchmarks.common import require_data
from benchmarks.window import Watch
from ridgewind.inputs.turbines import load_specs

_MOVES = 100


def project_in(folder):
    """The turbines stand in rows, and the dwellings in a ring that some of them disturb."""
    library = ridgewind.new_project(sagehen.VALUES, folder)
    turbine = load_specs(library, [])[0].turbine
    modes = []
    for number, (share, level) in enumerate(((0.9, 104), (0.78, 102), (0.65, 100)), start=1):
        rows = np.column_stack(
            [turbine.speed_ms, np.minimum(turbine.power_kw, share * turbine.rated_power_kw), turbine.ct]
        )
        np.savetxt(folder / f"nm{number}.csv", rows, "%g", ",", header="speed,power (kW),ct", comments="")
        modes.append({"name": f"NM{number}", "file": f"nm{number}.csv", "sound_power": level})
    bearings = np.radians(np.arange(0, 360, 12))
    reach_m = 2050 + 200 * np.cos(7 * bearings)
    dwellings = np.round([218000 + reach_m * np.sin(bearings), 4370000 + reach_m * np.cos(bearings)]).T
    limits = {"noise_limit": 42, "flicker_hours": 30, "flicker_minutes": 30}
    towers = [(216800 + 600 * column, 4369100 + 600 * row) for row in range(4) for column in range(5)]
    return library.changed(
        {
            "site.setback": "rotor",
            "site.max_slope": None,
            "wind.undisturbed": True,
            "turbines.0.sound_power": 106,
            "turbines.0.modes": modes,
            "turbines.0.blade_chords": [4.3, 1.2],
            "turbines.0.iec_class": "IA",
            "suitability.enforce": True,
            "optimize.min_spacing": 3,
            "optimize.ellipse": {"along": 4, "across": 3},
            "receptors": [
                {"name": f"House {number}", "position": place, **limits}
                for number, place in enumerate(dwellings, start=1)
            ],
            "layout.turbines": [{"x": x, "y": y, "hub_height": 110, "type": turbine.name} for x, y in towers],
        }
    )


def main():
    require_data()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RIDGEWIND_HOME"] = folder
        watch = Watch()
        model = watch.model
        watch.open(lambda: project_in(Path(folder)))
        model.show(replace(model.view, colouring="noise"))
        print(f"The noise map is painted after {watch.settle():.1f} s")
        model.select((0,))
        watch.settle()
        grip, levels = watch.map.viewport.point(*watch.controller.scene.positions[0]).toPoint(), set()

        def is_shown():
            if not (model.estimate and model.estimate.moving == model.moving):
                return False
            levels.add(max(row.noise_db for row in model.estimate.permits.receptors))
            return True

        began = time.process_time()
        times = watch.sweep(grip, lambda move: (-4 - move // 2, move // 2), _MOVES, is_shown)
        cpu_ms = 1000 * (time.process_time() - began) / _MOVES
        print(f"From a move to its painted yield, levels and broken limits: {times}; {cpu_ms:.0f} ms of CPU")
        print(f"The loudest dwelling had from {min(levels):.1f} to {max(levels):.1f} dB(A)")
        print(f"The full result {watch.until(lambda: model.result):.1f} s after letting go")
        watch.close()


if __name__ == "__main__":
    main()
