"""The mast's speeds against its reference's, with the fitted lines."""

import pyqtgraph as pg
from PySide6.QtGui import QColor

from gui.plots.base import Plot
from gui.state.model import Model, Topic
from ridgewind.formats.wind.data import WindData
from ridgewind.maps.colours import SERIES
from ridgewind.maps.scatter import Scatter


class ScatterPlot(Plot):
    def __init__(self, model: Model) -> None:
        super().__init__(model, Topic.INPUTS)
        self.setObjectName("scatter")
        self.setFixedHeight(16 * self.fontMetrics().height())

    def content(self) -> WindData | None:
        """The wind, if a reference corrects it."""
        wind = self.model.wind.current
        return wind.data if wind and wind.data.long_term else None

    def draw(self) -> None:
        if not ((data := self.content()) and (long_term := data.long_term)):
            return
        scatter, dots = Scatter.of(long_term.fit), QColor(SERIES[0])
        dots.setAlpha(170 if long_term.is_daily else 70)
        lines = ", with each sector's line" * bool(scatter.sectors)
        self.title(f"{'Daily' if long_term.is_daily else 'Hourly'} means{lines}")
        self.label("bottom", "Reference (m/s)")
        self.label("left", "Mast (m/s)")
        self.plot.addItem(
            pg.ScatterPlotItem(scatter.reference_ms, scatter.mast_ms, pen=None, brush=dots, size=3)
        )
        for line in scatter.sectors:
            self.plot.plot(*line, pen=pg.mkPen(SERIES[1], width=1), antialias=True)
        self.plot.plot(*scatter.overall, pen=pg.mkPen(self.text_colour, width=2), antialias=True)
        self.plot.setRange(xRange=(0, scatter.top_ms), yRange=(0, scatter.top_ms), padding=0)
