"""The report's chapter on losses and uncertainty."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ridgewind.outputs import net_yield
from ridgewind.outputs.map_image import png_of
from ridgewind.outputs.table import Table
from ridgewind.studies.results import Result


def net_yield_tables(result: Result) -> list[Table]:
    return [
        Table("Losses, each a share of what is left", *net_yield.loss_table(result), 1),
        Table("Uncertainty, as standard deviations", *net_yield.source_table(result), 2),
        Table(net_yield.exceedance_title(result), *net_yield.exceedance_table(result), 1),
    ]


def net_yield_png(result: Result) -> bytes:
    figure = Figure(figsize=(10, 3.9), layout="constrained")
    steps, chances = figure.subplots(1, 2, width_ratios=(5, 4))
    bars = net_yield.waterfall(result)
    for row, bar in enumerate(bars):
        steps.barh(row, bar.end_mwh - bar.start_mwh, left=bar.start_mwh, height=0.7, color=bar.colour)
        right = max(bar.start_mwh, bar.end_mwh), row
        steps.annotate(bar.text, right, (4, 0), textcoords="offset points", va="center", size=9)
    steps.set_yticks(range(len(bars)), [bar.label for bar in bars])
    steps.set(xlim=(0, 1.2 * result.gross_aep_mwh or 1), ylim=(len(bars) - 0.4, -0.6))
    steps.set_title("From gross to net", size=10)

    for curve in net_yield.exceedance(result):
        label = f"{curve.label}: P90 {curve.p90_mwh:,.0f}"
        chances.plot(curve.yield_mwh, curve.percent, color=curve.colour, label=label)
        chances.plot(curve.p90_mwh, 90, "o", color=curve.colour)
    chances.set(ylabel="Chance of a higher yield (%)", ylim=(0, 100), yticks=(10, 25, 50, 75, 90))
    chances.grid(color="#ddd")
    chances.legend(loc="upper right", fontsize=9)
    chances.set_title(net_yield.exceedance_title(result), size=10)
    for axes in (steps, chances):
        axes.set_xlabel("MWh/year")
        axes.xaxis.set(
            major_locator=MaxNLocator(4, integer=True), major_formatter=StrMethodFormatter("{x:,.0f}")
        )
    return png_of(figure)
