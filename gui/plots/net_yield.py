"""The way from the gross yield to the net, and the chance of exceeding each yield."""

import pyqtgraph as pg

from gui.plots.base import Plot
from gui.state.model import Model, Topic
from ridgewind import Result
from ridgewind.outputs import net_yield


class _YieldPlot(Plot):
    """Between an edit and its result it keeps the old figures, so that nothing jumps."""

    def __init__(self, model: Model) -> None:
        self.result: Result | None = None
        super().__init__(model, Topic.RESULT, Topic.DOCUMENT)

    def content(self) -> object:
        self.result = self.model.result or self.result
        return self.result, self.model.is_stale

    def heading(self, text: str) -> None:
        self.title("Stale. " * self.model.is_stale + text)

    def yield_axis(self, low_mwh: float, high_mwh: float) -> None:
        self.label("bottom", "MWh/year")
        self.plot.setXRange(low_mwh, max(high_mwh, low_mwh + 1), padding=0)
        self.plot.getAxis("bottom").setTicks([net_yield.ticks(low_mwh, high_mwh)])


class WaterfallPlot(_YieldPlot):
    def draw(self) -> None:
        if not self.result:
            return
        bars = net_yield.waterfall(self.result)
        self.setFixedHeight((len(bars) + 4) * (self.fontMetrics().height() + 3))
        self.heading("From gross to net")
        self.label("left", "")
        self.plot.invertY()
        self.plot.getAxis("left").setTicks([list(enumerate(bar.label for bar in bars))])
        self.plot.getAxis("left").setStyle(tickLength=0)
        self.plot.setYRange(-0.6, len(bars) - 0.4, padding=0)
        self.yield_axis(0, 1.03 * self.result.gross_aep_mwh)
        for row, bar in enumerate(bars):
            low_mwh, high_mwh = sorted((bar.start_mwh, bar.end_mwh))
            self.plot.addItem(
                pg.BarGraphItem(
                    x0=[low_mwh], x1=[high_mwh], y=[row], height=0.8, brush=bar.colour, pen=bar.colour
                )
            )
            # The panel is narrow, so a yield is written in its bar, and a loss wherever there is room.
            is_inside = bar.share is None and high_mwh > 0.4 * self.result.gross_aep_mwh
            is_left = is_inside or low_mwh > 0.3 * self.result.gross_aep_mwh
            text = pg.TextItem(
                bar.text, "#fff" if is_inside else self.text_colour, anchor=(int(is_left), 0.5)
            )
            text.setPos(low_mwh if is_left and not is_inside else high_mwh, row)
            self.plot.addItem(text)


class ExceedancePlot(_YieldPlot):
    def draw(self) -> None:
        if not self.result:
            return
        curves = net_yield.exceedance(self.result)
        self.setFixedHeight(13 * self.fontMetrics().height())
        self.heading(net_yield.exceedance_title(self.result))
        self.label("left", "Chance of more (%)")
        self.plot.getAxis("left").setTicks([[(percent, str(percent)) for percent in (10, 50, 75, 90)]])
        self.plot.setYRange(0, 100, padding=0)
        self.yield_axis(
            min(one.yield_mwh.min() for one in curves), max(one.yield_mwh.max() for one in curves)
        )
        self.plot.addLegend(offset=(-1, 1), verSpacing=-6).setLabelTextColor(self.text_colour)
        for curve in curves:
            self.plot.plot(
                curve.yield_mwh,
                curve.percent,
                pen=pg.mkPen(curve.colour, width=2),
                name=curve.label,
                antialias=True,
            )
            self.plot.plot([curve.p90_mwh], [90], symbol="o", symbolSize=7, symbolBrush=curve.colour)
