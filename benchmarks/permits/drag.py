"""A drag in the window on Sagehen, with 20 turbines, 30 dwellings, every limit and the noise map.

Needs a display, or Xvfb.
"""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QObject

import ridgewind
from benchmarks import sagehen
from benchmarks.common import require_data
from benchmarks.window import Watch
from ridgewind.inputs.turbines import load_specs

_MOVES = 100


class Frames(QObject):
    """The figures of a drag that the map has painted."""

    def __init__(self, canvas, model):
        super().__init__(canvas)
        self._model, self.estimates = model, []
        canvas.installEventFilter(self)

    def eventFilter(self, _, event):  # noqa: N802
        if event.type() == QEvent.Type.Paint and self._model.estimate:
            self.estimates.append(self._model.estimate)
        return False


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
            "optimize.min_spacing": 3,
            "optimize.ellipse": {"along": 4, "across": 3},
            "receptors": [
                {"name": f"House {number}", "position": place, **limits}
                for number, place in enumerate(dwellings, start=1)
            ],
            "layout.turbines": [{"x": x, "y": y, "hub_height": 110, "type": turbine.name} for x, y in towers],
        }
    )


def drag(watch, frames):
    model = watch.model
    model.select((0,))
    watch.settle()
    grip = watch.map.viewport.point(*watch.controller.scene.positions[0]).toPoint()
    frames.estimates.clear()
    times = watch.sweep(
        grip,
        lambda move: (-4 - (move + 1) // 2, move // 2),
        _MOVES,
        lambda: frames.estimates and frames.estimates[-1].moving == model.moving,
        is_painted=True,
    )
    levels = [max(row.noise_db for row in one.permits.receptors) for one in frames.estimates]
    print(f"  from a move to its painted yield, levels and broken limits: {times}")
    print(f"  the loudest dwelling had from {min(levels):.1f} to {max(levels):.1f} dB(A)", flush=True)
    watch.controller.editor.undo()


def main():
    require_data()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RIDGEWIND_HOME"] = folder
        watch = Watch()
        model, frames = watch.model, Frames(watch.map, watch.model)
        watch.open(lambda: project_in(Path(folder)))
        model.show(replace(model.view, colouring="noise"))
        print("With noise, modes, flicker, the setback and the ellipse:")
        drag(watch, frames)
        watch.controller.editor.edit({"suitability.enforce": True})
        print("Also with an IEC class that every turbine exceeds:")
        drag(watch, frames)
        watch.close()


if __name__ == "__main__":
    main()
