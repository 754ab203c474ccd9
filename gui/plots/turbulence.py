"""A turbine's effective turbulence against the limit of its class."""

import html

import pyqtgraph as pg
from PySide6.QtCore import Qt

from gui.plots.base import Plot
from gui.state.model import Model, Topic
from ridgewind.base.records import TurbineResult
from ridgewind.maps.colours import BROKEN, SERIES


def shown_turbine(model: Model) -> TurbineResult | None:
    """The selected one, or else that with the least room."""
    turbines = model.result.turbines if model.result and not model.is_searching else ()
    chosen = [turbines[row] for row in model.selection] if turbines and model.selection else turbines
    return max(
        (one for one in chosen if one.effective_turbulence),
        key=lambda one: max(point.intensity / point.limit for point in one.effective_turbulence),
        default=None,
    )


class TurbulencePlot(Plot):
    def __init__(self, model: Model) -> None:
        super().__init__(model, Topic.DOCUMENT, Topic.RESULT, Topic.SELECTION)
        self.setObjectName("turbulence")

    def content(self) -> object:
        return shown_turbine(self.model), self.model.is_stale

    def draw(self) -> None:
        self.label("bottom", "Wind at the hub (m/s)")
        self.label("left", "Effective TI (%)")
        if (turbine := shown_turbine(self.model)) is None:
            self.title("No effective turbulence")
            return
        name = html.escape(f"{'Stale: ' * self.model.is_stale}Turbine {turbine.id}")
        self.title(f"{name}, and class {turbine.iec_class} (dashed)")
        points = turbine.effective_turbulence
        speed_ms = [one.speed_ms for one in points]
        limit = pg.mkPen(self.text_colour, width=1.5, style=Qt.PenStyle.DashLine)
        self.plot.plot(speed_ms, [100 * one.limit for one in points], pen=limit, antialias=True)
        self.plot.plot(
            speed_ms,
            [100 * one.intensity for one in points],
            pen=pg.mkPen(SERIES[0], width=2),
            antialias=True,
            symbol=["x" if one.intensity > one.limit else "o" for one in points],
            symbolBrush=[BROKEN if one.intensity > one.limit else SERIES[0] for one in points],
            symbolPen=None,
            symbolSize=[10 if one.intensity > one.limit else 5 for one in points],
        )
        self.plot.autoRange(padding=0.06)
