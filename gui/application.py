"""Starts Qt and shows the window."""

import signal
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication

from gui.window import MainWindow

_SIZE = QSize(1500, 1000)


def run(path: Path | None, export_to: Path | None) -> None:
    """With ``export_to``, the project is optimised at once, and its results are written there."""
    application = QApplication(["Ridgewind"])
    # Qt's loop would keep Ctrl+C from Python. Files are written atomically, so stopping dead is safe.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    window.resize(_SIZE.boundedTo(window.screen().availableSize() * 0.95))
    window.show()
    controller = window.controller
    if path and export_to:
        controller.open(path, lambda: controller.optimize(lambda: controller.export(export_to)))
    elif path:
        controller.open(path)
    application.exec()
