"""How long the window's event loop stalls while it optimises the example. Needs a display, or Xvfb."""

import tempfile
import time

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import ridgewind
from gui.window import MainWindow


def main():
    application = QApplication([])
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    ticks, timer = [], QTimer(interval=5)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))

    def optimize():
        timer.start()
        window.controller.optimize(then=lambda: QTimer.singleShot(200, application.quit))

    with tempfile.TemporaryDirectory() as folder:
        window.controller.open(lambda: ridgewind.example_project(folder), then=optimize)
        application.exec()
    stalls_ms = 1000 * np.diff(ticks)
    print(
        f"{ticks[-1] - ticks[0]:.1f} s; longest stall {stalls_ms.max():.0f} ms, {np.sum(stalls_ms > 100)} "
        "over 100 ms"
    )


if __name__ == "__main__":
    main()
