"""The vertical section along the wind: the ground, the rotors and their wakes."""

import html

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from gui.plots.base import Plot
from gui.state.model import Model, Topic
from ridgewind.maps import colours
from ridgewind.maps.section import Section


class SectionPlot(Plot):
    def __init__(self, model: Model) -> None:
        super().__init__(model, Topic.WIND_MAP)
        self._bar: pg.ColorBarItem = None

    def content(self) -> object:
        return self.model.section.current

    def draw(self) -> None:
        section = self.model.section.current
        self.label("bottom", "Downwind (m)")
        self.label("left", "Elevation (m)")
        if section is None:
            self.title(
                "Computing…"
                if self.model.section.is_pending
                else "The section needs wind, a type and a layout"
            )
            return
        names = [html.escape(str(turbine.id)) for turbine in self.model.document.turbines]
        name, case = names[section.through], section.case
        self.title(
            f"Through turbine {name}, with {case.speed_ms:g} m/s from {case.direction_deg:g}°. "
            "Select a turbine to move the cut."
        )
        self._draw_wakes(section)
        left, bottom, right, top = section.wakes.bounds
        self.plot.plot(
            section.along_m, section.ground_m, pen=colours.CONTOUR, fillLevel=bottom, brush="#cdbb9a"
        )
        if section.is_water.any():
            self.plot.plot(
                section.along_m,
                np.where(section.is_water, section.ground_m, np.nan),
                pen=colours.SHORE,
                fillLevel=bottom,
                brush=colours.WATER,
                connect="finite",
            )
        for rotor in section.rotors:
            colour = self.text_colour if rotor.row >= 0 else colours.NEIGHBOUR
            place = [rotor.along_m] * 2
            self.plot.plot(place, [rotor.ground_m, rotor.hub_m], pen=pg.mkPen(colour))
            self.plot.plot(
                place,
                [rotor.hub_m - rotor.radius_m, rotor.hub_m + rotor.radius_m],
                pen=pg.mkPen(colour, width=3),
            )
            if rotor.row >= 0:
                label = pg.TextItem(
                    html=f'<span style="color: {colour}">{names[rotor.row]}</span>', anchor=(0.5, 0.9)
                )
                label.setPos(rotor.along_m, rotor.hub_m + rotor.radius_m)
                self.plot.addItem(label)
        self.plot.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

    def _draw_wakes(self, section: Section) -> None:
        wakes, scale = section.wakes, section.wakes.scale
        left, bottom, right, top = wakes.bounds
        pixels = np.dstack([scale.paint(wakes.values), 255 * wakes.opacity(wakes.values)]).astype(np.uint8)
        image = pg.ImageItem(pixels, axisOrder="row-major", levels=(0, 255))
        image.setRect(QRectF(left, bottom, right - left, top - bottom))
        self.plot.addItem(image)
        if self._bar is None:
            ramp = pg.ColorMap(None, list(scale.colours))
            self._bar = pg.ColorBarItem((scale.low, scale.high), width=12, colorMap=ramp, interactive=False)
            self._bar.setImageItem([], insert_in=self.plot.getPlotItem())
        self._bar.getAxis("right").setTextPen(self.text_colour)
        self._bar.getAxis("left").setLabel("Speed lost (%)", color=self.text_colour)
