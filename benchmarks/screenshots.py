"""Takes the manual's pictures. Needs a display of 1366 × 768, or Xvfb."""

import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

import resources
import ridgewind
from benchmarks.common import ROOT
from benchmarks.window import Watch
from gui.state.view import Tool
from ridgewind.inputs.site import load_site

_CORNERS = (-2300, -1100), (200, -1800), (2400, -300), (1900, 1700), (-1800, 1600)


def write_scan(folder):
    site = load_site(ridgewind.example_project(folder))
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(-3600.0, 3601, 80), np.arange(-2500.0, 2501, 95)))
    y += 18 * np.sin(x / 400 + y)  # as a hand would draw it
    lon, lat = site.frame.to_lonlat(x, y)
    rows = np.column_stack([lat, lon, site.land.elevation_m(x, y)])
    np.savetxt(
        folder / "scan.txt", rows, "%.7f", "\t", header="latitude\tlongitude\taltitude (m)", comments=""
    )


def take(watch, name):
    watch.settle()
    watch.model.say("")
    watch.wait(0.5)
    image = watch.window.screen().grabWindow(watch.window.winId()).toImage()
    image.convertToFormat(QImage.Format.Format_RGB888).save(str(ROOT / "docs" / "images" / name), quality=88)


def guide(watch, folder):
    model, window, canvas = watch.model, watch.window, watch.map
    window.commands.file_drop.take([folder / "scan.txt"])
    take(watch, "guide-scan.jpg")
    window.steps.open("Land")
    model.show(replace(model.view, layers=model.view.layers - {"scan"}))
    model.use(Tool.BOUNDARY)
    *first, last = (canvas.viewport.point(*corner).toPoint() for corner in _CORNERS)
    for pixel in first:
        QTest.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=pixel)
    QTest.mouseMove(canvas, last)
    take(watch, "guide-boundary.jpg")
    QTest.mouseDClick(canvas, Qt.MouseButton.LeftButton, pos=last)
    window.commands.file_drop.take([Path(shutil.copy(resources.EXAMPLE / "illustrative_wind.csv", folder))])
    watch.settle()
    turbine = {"library": "iea-3.4mw-130", "hub_heights": [110], "base_cost": 4.5e6}
    watch.controller.editor.edit(
        {"wind.height": 100, "turbines.0": turbine, "optimize.count": 14, "optimize.min_spacing": 4}
    )
    model.use(Tool.SELECT)
    model.show(replace(model.view, colouring="mean"))
    take(watch, "guide-wind.jpg")
    model.show(replace(model.view, colouring="elevation"))
    watch.controller.optimize()
    watch.settle()
    start, end = (canvas.viewport.point(*watch.controller.scene.positions[row]).toPoint() for row in (13, 0))
    QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(canvas, end + QPoint(-28, 22))
    take(watch, "guide-drag.jpg")
    QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=end)


def headline(watch, folder):
    model, details = watch.model, watch.window.details
    watch.open(lambda: ridgewind.example_project(folder))
    watch.controller.optimize()
    watch.settle()
    model.show(replace(model.view, layers=model.view.layers | {"wakes"}))
    details.setCurrentWidget(details.section)
    model.select((7,))
    take(watch, "window.jpg")
    model.show(replace(model.view, layers=model.view.layers - {"wakes"}, colouring="noise"))
    model.select(())
    watch.window.steps.open("Permits")
    details.setCurrentWidget(details.receptors_page)
    take(watch, "permits.jpg")


def main():
    with tempfile.TemporaryDirectory() as name:
        os.environ["RIDGEWIND_HOME"] = str(Path(name, "home"))
        write_scan(Path(name))
        watch = Watch()
        watch.window.showMaximized()
        watch.wait(1)
        guide(watch, Path(name))
        headline(watch, Path(name))
        watch.close()


if __name__ == "__main__":
    main()
