"""How the window responds: its start, a run, a drag, Cancel and panning. Needs a display, or Xvfb.

Each part runs in a process of its own. Name parts to run only those.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

_SEARCHES = "auto", "greedy", "genetic", "genetic_seeded", "monte_carlo"
# Set after opening the project, which would otherwise solve the flow unwatched.
_RUNS = {method: {"optimize.method": method} for method in _SEARCHES} | {"RANS": {"flow.model": "rans"}}


class Watch:
    """The window, and the times at which its event loop was free."""

    def __init__(self):
        from PySide6.QtCore import Qt, QTimer

        from gui import application

        self.application, self.window = application.start()
        self.model, self.controller, self.map = self.window.model, self.window.controller, self.window.map
        self.window.resize(self.window.screen().availableSize())
        self.ticks, self._timer = [], QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(lambda: self.ticks.append(time.perf_counter()))
        self._timer.start()

    def until(self, condition):
        """Runs the event loop, and gives the seconds that it took."""
        from PySide6.QtCore import QEventLoop

        start = time.perf_counter()
        while not condition():
            self.application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        return time.perf_counter() - start

    def wait(self, seconds):
        end = time.perf_counter() + seconds
        self.until(lambda: time.perf_counter() > end)

    def settle(self):
        return self.until(lambda: not (self.controller.workers.is_busy or self.map.backdrop.timer.isActive()))

    def open(self, source):
        self.controller.open(source)
        return self.settle()

    def longest_stall_ms(self):
        """Since the last call."""
        ticks, self.ticks = [*self.ticks, time.perf_counter()], [time.perf_counter()]
        return 1000 * max(later - earlier for earlier, later in pairwise(ticks))

    def sweep(self, start, step, moves, is_shown, is_painted=False):
        """Drags the mouse, and gives the milliseconds from each move until its effect is painted.

        ``is_painted`` says that ``is_shown`` waits for the frame itself.
        """
        from PySide6.QtCore import QPoint, Qt
        from PySide6.QtTest import QTest

        QTest.mousePress(self.map, Qt.MouseButton.LeftButton, pos=start)
        self.wait(0.2)
        times = []
        for move in range(1, moves + 1):
            began = time.perf_counter()
            QTest.mouseMove(self.map, start + QPoint(*step(move)))
            self.until(is_shown)
            if not is_painted:
                self.map.repaint()
            times.append(1000 * (time.perf_counter() - began))
            self.wait(0.15 if move % 25 == 0 else 0.01)
        QTest.mouseRelease(self.map, Qt.MouseButton.LeftButton, pos=start + QPoint(*step(moves)))
        times.sort()
        return f"median {times[len(times) // 2]:.0f} ms, worst {times[-1]:.0f} ms"

    def close(self):
        self.model.saved = self.model.document
        self.window.close()
        self.until(lambda: not self.window.isVisible())


def example(folder, **values):
    import ridgewind

    return lambda: ridgewind.example_project(folder).changed(values)


def start(folder):
    """As the command does it, from the launch of the process."""
    import main

    assert main.obstacle(False) is None
    watch = Watch()
    watch.until(lambda: watch.window.windowHandle().isExposed())
    watch.window.repaint()
    print(f"  up after {time.time() - float(os.environ['LAUNCHED']):.2f} s")
    watch.controller.open(example(folder), then=watch.controller.optimize)
    watch.until(lambda: watch.model.is_searching)
    watch.wait(0.01)
    watch.longest_stall_ms()
    seconds = watch.until(lambda: watch.model.result)
    stall_ms = watch.longest_stall_ms()
    print(f"  the example, opened and run at once: {seconds:.1f} s, longest stall {stall_ms:.0f} ms")
    watch.close()


def runs(folder):
    watch = Watch()
    for name, values in _RUNS.items():
        watch.open(example(folder, **{"optimize.count": 30}))
        watch.window.details.setCurrentWidget(watch.window.details.progress)
        watch.wait(0.3)
        watch.longest_stall_ms()
        watch.controller.editor.edit(values)
        watch.controller.optimize()
        seconds = watch.until(lambda: not watch.model.activity) + watch.settle()
        print(f"  {name}: {seconds:.1f} s, longest stall {watch.longest_stall_ms():.0f} ms")
    watch.close()


def cancel(folder):
    """At seven moments of each search, with no flow field cached."""
    watch = Watch()
    for name, values in _RUNS.items():
        times = []
        watch.open(example(folder, **{"optimize.count": 30}))
        watch.controller.editor.edit(values)
        for delay in (0.05, 0.5, 1, 2, 3, 4, 6):
            os.environ["RIDGEWIND_CACHE"] = (
                tempfile.mkdtemp(dir=folder) if delay < 2 else os.environ["RIDGEWIND_CACHE"]
            )
            watch.controller.optimize()
            watch.wait(delay)
            watch.controller.cancel()
            times.append(watch.until(lambda: not watch.model.activity))
            watch.settle()
        print(f"  {name}: stopped within {max(times):.2f} s")
    watch.close()


def drag(folder):
    watch = Watch()
    watch.open(example(folder, **{"optimize.count": 50, "optimize.min_spacing": 3}))
    watch.controller.optimize()
    watch.settle()
    model, grip = watch.model, watch.map.viewport.point(*watch.controller.scene.positions[0]).toPoint()
    times = watch.sweep(
        grip,
        lambda move: (-4 - 2 * move, move // 3),
        100,
        lambda: model.estimate and model.estimate.moving == model.moving,
    )
    estimate = sum(model.estimate.yields_mwh)
    seconds = watch.until(lambda: model.result)
    print(f"  {len(model.turbines)} turbines, from a move to its painted yield: {times}")
    error = estimate / model.result.aep_mwh - 1
    print(f"  the full result {seconds:.1f} s after letting go; the estimate was off by {error:+.3%}")
    watch.close()


def pan(folder):
    import numpy as np
    from rasterio.transform import Affine

    import ridgewind
    from tests.sites import write_raster

    random, frequency = (
        np.random.default_rng(0),
        np.hypot(np.fft.fftfreq(4000)[:, None], np.fft.rfftfreq(4000)),
    )
    ground = np.fft.irfft2(np.exp(2j * np.pi * random.random(frequency.shape)) / (frequency + 0.002) ** 2.6)
    write_raster(
        folder / "dem.tif",
        (800 + 60 * ground / ground.std()).astype(np.float32),
        Affine(5, 0, 290_000, 0, -5, 4_410_000),
    )
    watch = Watch()
    seconds = watch.open(lambda: ridgewind.new_project({"site.terrain": "dem.tif"}, folder))
    print(f"  4,000 × 4,000 cells on the map after {seconds:.1f} s")
    for zoom in (1, 8):
        watch.map.zoom(zoom)
        seconds = watch.settle()
        watch.longest_stall_ms()
        times = watch.sweep(watch.map.rect().center(), lambda move: (4 + 3 * move, move), 100, lambda: True)
        stall_ms = watch.longest_stall_ms()
        print(f"  zoom {zoom}: sharp after {seconds:.1f} s; frames {times}; longest stall {stall_ms:.0f} ms")
    watch.close()


def main():
    parts = {"first start": start, "start": start, "runs": runs, "cancel": cancel, "drag": drag, "pan": pan}
    if sys.argv[1:2] == ["--part"]:
        parts[sys.argv[2]](Path(os.environ["RIDGEWIND_HOME"]))
        return
    for name in sys.argv[1:] or parts:
        print(f"{name}:", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            own = dict.fromkeys(
                ["RIDGEWIND_HOME", "RIDGEWIND_CACHE", *["NUMBA_CACHE_DIR"] * (name == "first start")], folder
            )
            command = [sys.executable, "-m", "benchmarks.window", "--part", name]
            subprocess.run(command, env=os.environ | own | {"LAUNCHED": str(time.time())}, check=True)


if __name__ == "__main__":
    main()
