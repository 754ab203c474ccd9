"""A plot that follows the theme, and is only drawn while it can be seen."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from gui.state.model import Model, Topic

_SHORTEST_INTERVAL_MS = 200


class Plot(QWidget):
    def __init__(self, model: Model, *topics: Topic) -> None:
        super().__init__()
        self.model = model
        self.plot: pg.PlotWidget = None
        self._shown: object = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._timer = QTimer(self, singleShot=True, interval=_SHORTEST_INTERVAL_MS)
        self._timer.timeout.connect(self._refresh)
        model.observe(self._schedule, *topics)

    def content(self) -> object:
        """All that the plot depends on. It is drawn again only when this changes."""
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    @property
    def text_colour(self) -> str:
        return self.palette().text().color().name()

    def label(self, side: str, text: str) -> None:
        axis = self.plot.getAxis(side)
        axis.show()
        axis.enableAutoSIPrefix(False)
        axis.setTextPen(self.text_colour)
        axis.setLabel(text, color=self.text_colour)

    def title(self, text: str) -> None:
        """``text`` is HTML."""
        self.plot.setTitle(text, color=self.text_colour, size=f"{self.font().pointSize()}pt")
        self.plot.getPlotItem().titleLabel.setMinimumWidth(0)  # or a long one would push the axes out of view

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._schedule()

    def _schedule(self) -> None:
        if self.isVisible() and not self._timer.isActive():
            self._timer.start()

    def _refresh(self) -> None:
        if (shown := (self.content(), self.text_colour)) == self._shown:
            return
        self._shown = shown
        if self.plot is None:
            self.plot = pg.PlotWidget(enableMenu=False)
            self.plot.setFrameShape(QFrame.Shape.NoFrame)
            self.plot.setAcceptDrops(False)
            self.plot.setMouseEnabled(False, False)
            self.plot.hideButtons()
            self.plot.getPlotItem().layout.setContentsMargins(4, 4, 10, 4)
            self._column.addWidget(self.plot)
        self.plot.setBackground(self.palette().base().color())
        self.plot.clear()
        self.draw()
