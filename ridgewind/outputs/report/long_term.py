"""The report's chapter on the long-term correction."""

import base64
from dataclasses import dataclass

from matplotlib.figure import Figure

from engine.climate.long_term import LongTerm
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.wind.masts import mast_names
from ridgewind.maps.colours import SERIES
from ridgewind.maps.scatter import Scatter
from ridgewind.outputs.long_term import SECTOR_HEADINGS, figure_rows, sector_rows, treatment
from ridgewind.outputs.map_image import png_of
from ridgewind.outputs.table import Table


@dataclass(frozen=True)
class Chapter:
    title: str
    text: str
    long_term: LongTerm
    tables: list[Table]

    @property
    def image(self) -> str:
        """A PNG file, in base 64."""
        return base64.b64encode(_png(self.long_term)).decode()


def long_term_chapters(inputs: Inputs) -> list[Chapter]:
    """One for each of the masts that a reference corrects."""
    further = [(one.name, one.data) for one in inputs.named_masts if not one.wind.is_main]
    masts = [(mast_names(inputs.project)[0], inputs.wind), *further]
    return [
        Chapter(
            f"Long-term correction of {name}" if len(masts) > 1 else "Long-term correction",
            f"The mast's long-term mean is {data.climate.mean_speed_ms:.2f} m/s. {treatment(data)} "
            "The rose is in the mast's directions, and the shear and turbulence are as measured.",
            data.long_term,
            [
                Table("The mast and the reference", (), figure_rows(data), 1),
                Table(
                    "The lines, by the reference's direction", SECTOR_HEADINGS, sector_rows(data.long_term), 0
                ),
            ],
        )
        for name, data in masts
        if data.long_term
    ]


def _png(long_term: LongTerm) -> bytes:
    figure, scatter = Figure(figsize=(10, 4.2), layout="constrained"), Scatter.of(long_term.fit)
    limits = 0, scatter.top_ms
    cloud = figure.add_subplot(121, xlabel="Reference (m/s)", ylabel="Mast (m/s)", xlim=limits, ylim=limits)
    alpha = 0.7 if long_term.is_daily else 0.3
    cloud.scatter(scatter.reference_ms, scatter.mast_ms, s=6, color=SERIES[0], alpha=alpha, linewidths=0)
    for index, line in enumerate(scatter.sectors):
        cloud.plot(*line, color=SERIES[1], lw=0.9, label=None if index else "Each sector")
    cloud.plot(*scatter.overall, color="black", lw=1.8, label="All directions")
    cloud.legend(loc="upper left", frameon=False, fontsize=8)
    means = "Daily" if long_term.is_daily else "Hourly"
    cloud.set_title(f"{means} means, r = {long_term.correlation:.3f}", size=10)

    years = figure.add_subplot(122, xlabel="Start of the year", ylabel="Wind (m/s)")
    start_s, means_ms = long_term.annual_means
    years.plot(start_s.astype("datetime64[s]"), means_ms, "o-", color=SERIES[0], label="Each year")
    years.axhline(long_term.long_term_mean_ms, color="black", label="Long term")
    years.axhline(long_term.measured_mean_ms, color=SERIES[1], ls="--", label="Measured")
    years.margins(y=0.3)
    years.tick_params(axis="x", labelrotation=30)
    years.legend(loc="upper left", frameon=False, fontsize=8, ncols=3)
    years.set_title("The mean at the mast, as the reference predicts it", size=10)
    return png_of(figure)
