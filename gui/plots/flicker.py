"""A receptor's calendar of shadow flicker: the times of each day at which each turbine shades it."""

import html
from datetime import date

import numpy as np
import pyqtgraph as pg

from gui.plots.base import Plot
from gui.state.model import Model, Topic
from ridgewind.maps.colours import SERIES

_MINUTES_PER_DAY = 1440
_MONTHS = [
    (date(2001, month, 1).timetuple().tm_yday - 1, "JFMAMJJASOND"[month - 1]) for month in range(1, 13)
]
_STOPPED = "#8b929a"
_MOST_NAMED = 3


class FlickerCalendar(Plot):
    def __init__(self, model: Model) -> None:
        super().__init__(model, Topic.DOCUMENT, Topic.RESULT, Topic.SELECTION)
        self.setObjectName("calendar")

    @property
    def row(self) -> int | None:
        """Of the selected receptor, or else of that with the most flicker."""
        model = self.model
        rows = model.result.receptors if model.result and not (model.is_stale or model.is_searching) else ()
        if model.receptor is not None and model.receptor < len(rows):
            return model.receptor
        return max(range(len(rows)), key=lambda row: rows[row].flicker_hours or 0, default=None)

    def content(self) -> object:
        return self.model.evaluation, self.row

    def draw(self) -> None:
        result, row = self.model.result, self.row
        self.label("left", "Hour")
        self.label("bottom", "")
        self.plot.getAxis("bottom").setTicks([[(day + 15, name) for day, name in _MONTHS]])
        self.plot.setRange(xRange=(0, 365), yRange=(4, 20), padding=0)
        if result is None or result.flicker is None or row is None:
            self.title("No flicker calendar")
            return
        name, flicker = html.escape(result.receptors[row].name[:14]), result.flicker
        if (calendar := flicker._calendars.get(row)) is None:
            self.title(f"{name}: no shadow flicker")
            return
        day, minute = np.divmod(calendar.minute, _MINUTES_PER_DAY)
        towers, counts = np.unique(calendar.tower, return_counts=True)
        is_stopped, keys = calendar.is_stopped & flicker.is_loss_deducted, []
        for index, tower in enumerate(towers[np.argsort(-counts)].tolist()):
            colour, own = SERIES[min(index, _MOST_NAMED)], (calendar.tower == tower) & ~is_stopped
            self._paint(day[own], minute[own], colour)
            turbine = html.escape(str(result._provenance.checked.ids[tower])[:8])
            keys.append(f'<b style="color: {colour}">{turbine}</b>')
        self._paint(day[is_stopped], minute[is_stopped], _STOPPED)
        named = ", ".join(keys[:_MOST_NAMED])
        named += f', <b style="color: {SERIES[_MOST_NAMED]}">others</b>' * (len(keys) > _MOST_NAMED)
        self.title(f"Flicker at {name}, from {named}")
        self.label("bottom", "Worst case; grey is prevented by stops" if is_stopped.any() else "")
        self.label("left", f"Hour (UTC{flicker.utc_offset_hours:+g})")
        self.plot.setYRange(minute.min() // 60 - 1, minute.max() // 60 + 2, padding=0)

    def _paint(self, day: np.ndarray, minute: np.ndarray, colour: str) -> None:
        """A stroke for each minute."""
        hours = np.column_stack([minute, minute + 1]).ravel() / 60
        self.plot.plot(np.repeat(day + 0.5, 2), hours, connect="pairs", pen=pg.mkPen(colour, width=2))
