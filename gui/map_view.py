"""The map: shaded relief, contours, the limits of the land, and the turbines."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from gui.model import Model, Topic
from ridgewind import mapping

_MOST_NUMBERED = 200
_TURBINE_PIXELS = 13


class MapView(QWidget):
    turbine_clicked = Signal(int)

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self._plot = pg.PlotWidget(background="w", enableMenu=False)
        self._plot.setAspectLocked()
        for side, name in (("bottom", "East (m)"), ("left", "North (m)")):
            axis = self._plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setTextPen("#333")
            axis.setLabel(name, color="#333")
        self._plot.hideButtons()
        self.legend = self._plot.addLegend(
            offset=(8, 8), brush=(255, 255, 255, 225), pen="#888", labelTextColor="#111"
        )
        self.turbines = pg.ScatterPlotItem(size=_TURBINE_PIXELS, pen=pg.mkPen("k"))
        self.turbines.setZValue(10)
        self.turbines.sigClicked.connect(lambda _, points, *__: self.turbine_clicked.emit(points[0].index()))
        self._ring = pg.ScatterPlotItem(
            size=2 * _TURBINE_PIXELS, pen=pg.mkPen("#d40000", width=2.5), brush=None
        )
        self._ring.setZValue(9)
        self._plot.addItem(self.turbines)
        self._plot.addItem(self._ring)
        self.numbers: list[pg.TextItem] = []
        self.contour_labels: list[pg.TextItem] = []
        self._site_items: list[object] = []
        self._site_keys: list[tuple[object, str]] = []
        self._view: tuple[float, ...] | None = None
        self._caption = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True, margin=3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._plot, stretch=1)
        layout.addWidget(self._caption)
        self._plot.scene().sigMouseMoved.connect(self._show_place)
        model.observe(self._draw_site, Topic.PREVIEW)
        model.observe(self._draw_turbines, Topic.LAYOUT)

    def fit(self) -> None:
        if self._view:
            west, south, east, north = self._view
            self._plot.setRange(QRectF(west, south, east - west, north - south), padding=0)

    def highlight(self, index: int | None) -> None:
        x, y = self.turbines.getData()
        chosen = slice(0) if index is None else slice(index, index + 1)
        self._ring.setData(x[chosen], y[chosen])

    def _draw_site(self) -> None:
        for item in self._site_items:
            self._plot.removeItem(item)
        self._site_items, self._site_keys, self.contour_labels = [], [], []
        preview = self._model.preview
        self._caption.setText(
            preview.map.caption if preview else "No land to show: choose a terrain or a boundary."
        )
        if preview is None:
            return
        if preview.map.relief:
            self._draw_relief(preview.map.relief, preview.site.land.max_slope_deg)
        for lines, pen, name in (
            (preview.map.boundary, pg.mkPen(mapping.BOUNDARY_COLOUR, width=2), "Boundary"),
            (preview.map.exclusions, pg.mkPen(mapping.EXCLUSION_COLOUR, width=2), "Excluded"),
        ):
            if len(lines):
                self._add_lines(lines, pen)
                self._site_keys.append((pg.PlotDataItem(pen=pen), name))
        if preview.map.view != self._view:
            self._view = preview.map.view
            self.fit()

    def _draw_relief(self, relief: mapping.Relief, max_slope_deg: float | None) -> None:
        west, south, east, north = relief.bounds
        image = pg.ImageItem(relief.image, axisOrder="row-major", levels=(0, 255))
        image.setRect(QRectF(west, south, east - west, north - south))
        self._add(image)
        for lines, opacity in ((relief.contours, "55"), (relief.index_contours, "dd")):
            self._add_lines(lines, pg.mkPen(mapping.CONTOUR_COLOUR + opacity))
        for label in relief.labels:
            text = pg.TextItem(
                label.text,
                mapping.CONTOUR_COLOUR,
                anchor=(0.5, 0.5),
                angle=label.angle_deg,
                fill=(255, 255, 255, 150),
            )
            text.setFont(QFont(self.font().family(), 7))
            text.textItem.document().setDocumentMargin(0)
            text.setPos(label.x, label.y)
            self._add(text)
            self.contour_labels.append(text)
        if relief.shows_steep_ground:
            patch = pg.ScatterPlotItem(
                symbol="s", size=_TURBINE_PIXELS, pen=None, brush=mapping.STEEP_COLOUR + "90"
            )
            self._site_keys.append((patch, f"Steeper than {max_slope_deg:g}°"))

    def _add_lines(self, lines: np.ndarray, pen: object) -> None:
        if len(lines):
            self._add(pg.PlotCurveItem(lines[:, 0], lines[:, 1], pen=pen, connect="finite", antialias=True))

    def _add(self, item: object) -> None:
        self._plot.addItem(item, ignoreBounds=True)
        self._site_items.append(item)

    def _draw_turbines(self) -> None:
        preview, result = self._model.preview, self._model.result
        layout = self._model.layout if preview else ()
        x, y = np.array([(one.x, one.y) for one in layout]).reshape(-1, 2).T
        if preview and layout:
            x, y = preview.site.frame.to_local(x, y)
        hubs = [one.hub_height_m for one in layout]
        # Colours go by the heights on offer, so that they do not change as turbines appear.
        turbines = self._model.project.settings.turbines if self._model.project else []
        colours = mapping.hub_colours(
            hubs + [height for turbine in turbines for height in turbine.hub_heights or []]
        )
        self.turbines.setData(x=x, y=y, brush=[pg.mkBrush(colours[hub]) for hub in hubs])
        self.highlight(None)
        names = (
            [str(turbine.id) for turbine in result.turbines]
            if result
            else list(map(str, range(1, len(layout) + 1)))
        )
        self._number(list(zip(names, x, y, strict=False)) if len(layout) <= _MOST_NUMBERED else [])
        keys = [
            (
                pg.ScatterPlotItem(size=_TURBINE_PIXELS, pen=pg.mkPen("k"), brush=colour),
                f"Hub {hub:g} m ({hubs.count(hub)})",
            )
            for hub, colour in colours.items()
            if hub in hubs
        ]
        self.legend.clear()
        for sample, name in keys + self._site_keys:
            self.legend.addItem(sample, name)
        self.legend.setVisible(bool(keys + self._site_keys))

    def _number(self, places: list[tuple[str, float, float]]) -> None:
        while len(self.numbers) > len(places):
            self._plot.removeItem(self.numbers.pop())
        while len(self.numbers) < len(places):
            text = pg.TextItem(color="k", anchor=(-0.25, 1.05))
            text.setFont(QFont(self.font().family(), 9, QFont.Weight.Bold))
            text.textItem.document().setDocumentMargin(2)
            text.setZValue(11)
            self._plot.addItem(text, ignoreBounds=True)
            self.numbers.append(text)
        for text, (name, x, y) in zip(self.numbers, places, strict=True):
            text.setText(name)
            text.setPos(x, y)

    def _show_place(self, position: QPointF) -> None:
        if (preview := self._model.preview) is not None:
            point = self._plot.getViewBox().mapSceneToView(position)
            self._caption.setText(f"{preview.map.caption}   {preview.describe_place(point.x(), point.y())}")
