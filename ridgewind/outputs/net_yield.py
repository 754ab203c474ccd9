"""The way from the gross yield to the net, and its uncertainty: in words, and as the shapes of two plots."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.energy.uncertainty import exceeded
from ridgewind.maps.colours import SERIES
from ridgewind.studies.results import Result

LOSS_LABELS = {
    "outside_wakes": "Outside wakes",
    "availability": "Availability",
    "electrical": "Electrical",
    "turbine_performance": "Turbine performance",
    "environmental": "Environmental",
    "curtailment": "Curtailment",
    "other": "Other",
}
_ALL_LOSS_LABELS = {"flicker_shutdown": "Flicker shutdown", **LOSS_LABELS}
SOURCE_LABELS = {
    "measurement": "Measurement",
    "historical": "Historical",
    "vertical": "Vertical",
    "horizontal": "Horizontal",
    "interannual": "Year to year",
    "wakes": "Wakes",
    "plant_performance": "Plant performance",
}
#: The chances of being exceeded that the tables give.
LEVELS = {"P50": 0.5, "P75": 0.75, "P90": 0.9}

Rows = list[tuple[str, ...]]


class Bar(NamedTuple):
    """Of the waterfall: a whole yield, or what a loss takes from the one before."""

    label: str
    start_mwh: float
    end_mwh: float
    share: float | None = None  # that is lost; None for a whole yield

    @property
    def colour(self) -> str:
        return SERIES[0 if self.share is None else 1]

    @property
    def text(self) -> str:
        return f"{self.end_mwh:,.0f}" if self.share is None else f"{-self.share:+z.1%}".replace("-", "−")


class Curve(NamedTuple):
    label: str
    colour: str
    yield_mwh: Floats
    percent: Floats  # the chance that it is exceeded
    p90_mwh: float


def waterfall(result: Result) -> list[Bar]:
    taken = [("Wakes", result.gross_aep_mwh - result.aep_mwh - result.mode_loss_mwh)]
    if len(result._provenance.inputs.neighbours.x):
        taken = [
            ("Own wakes", result.own_wake_loss_mwh),
            ("Neighbours' wakes", result.neighbour_wake_loss_mwh),
        ]
    taken += [("Noise modes", result.mode_loss_mwh)] * any(turbine.mode for turbine in result.turbines)
    taken += [(_ALL_LOSS_LABELS[loss.name], loss.loss_mwh) for loss in result.losses]
    bars = [Bar("Gross", 0.0, result.gross_aep_mwh)]
    for label, lost_mwh in taken:
        before_mwh = bars[-1].end_mwh
        bars.append(
            Bar(label, before_mwh, before_mwh - lost_mwh, lost_mwh / before_mwh if before_mwh else 0.0)
        )
    return [*bars, Bar("Net (P50)", 0.0, result.net_aep_mwh)]


def exceedance(result: Result) -> list[Curve]:
    chances, uncertainty = np.linspace(0.01, 0.99, 99), result.uncertainty
    return [
        Curve(
            label,
            colour,
            np.array([exceeded(result.net_aep_mwh, deviation, chance) for chance in chances.tolist()]),
            100 * chances,
            p90_mwh,
        )
        for label, colour, deviation, p90_mwh in (
            ("10 years", SERIES[0], uncertainty.ten_years, result.p90_mwh),
            ("1 year", SERIES[1], uncertainty.one_year, result.p90_one_year_mwh),
        )
    ]


def ticks(low_mwh: float, high_mwh: float) -> list[tuple[float, str]]:
    """Two or three round yields, clear of the axis's right end."""
    span_mwh = max(high_mwh - low_mwh, 3.0)
    decade = 10 ** np.floor(np.log10(span_mwh / 3))
    step = next(step * decade for step in (1, 2, 2.5, 3, 4, 5, 6, 8, 10) if span_mwh <= 3 * step * decade)
    values = np.arange(np.ceil(low_mwh / step) * step, low_mwh + 0.9 * span_mwh, step)
    return [(value, f"{value:,.0f}") for value in values.tolist()]


def summary_rows(result: Result) -> list[tuple[str, str]]:
    """From the yield after wakes to P90."""
    losses = [(f"{_ALL_LOSS_LABELS[loss.name]} loss", f"{100 * loss.share:.3g}%") for loss in result.losses]
    rows = [*(losses or [("Other losses", "none set")]), ("Net yield", f"{result.net_aep_mwh:,.0f} MWh/year")]
    if is_illustrative(result):
        return [*rows, ("P90", "needs real wind")]
    return [
        *rows,
        ("Uncertainty, 10 years", f"{result.uncertainty.ten_years:.1%}"),
        ("P75, 10 years", f"{result.p75_mwh:,.0f} MWh/year"),
        ("P90, 10 years", f"{result.p90_mwh:,.0f} MWh/year"),
        ("P90, 1 year", f"{result.p90_one_year_mwh:,.0f} MWh/year"),
    ]


def is_illustrative(result: Result) -> bool:
    return result._provenance.inputs.project.settings.wind.illustrative


def exceedance_title(result: Result) -> str:
    return "Illustrative only: the wind is invented" if is_illustrative(result) else "Exceedance"


def loss_table(result: Result) -> tuple[tuple[str, ...], Rows]:
    """A loss is a share of what the rows above it leave."""
    items = {_ALL_LOSS_LABELS[loss.name]: loss.items for loss in result.losses}
    rows: Rows = []
    for bar in waterfall(result):
        lost = (
            ("", "") if bar.share is None else (f"{bar.share:z.2%}", f"{bar.start_mwh - bar.end_mwh:z,.0f}")
        )
        rows.append((bar.label, *lost, f"{bar.end_mwh:,.0f}"))
        rows += [(f"– {name}", f"{share:.2%}", "", "") for name, share in items.get(bar.label, {}).items()]
    return ("Step", "Loss", "Lost (MWh)", "Left (MWh)"), rows


def source_table(result: Result) -> tuple[tuple[str, ...], Rows]:
    uncertainty = result.uncertainty
    rows: Rows = [
        (
            SOURCE_LABELS[one.name],
            f"{one.basis.capitalize()}. {one.reason}",
            "" if one.of_speed is None else f"{one.of_speed:.1%}",
            f"{one.one_year:.1%}",
            f"{one.ten_years:.1%}",
        )
        for one in uncertainty.sources
    ]
    basis = "Stated for ten years." if uncertainty.is_total_stated else "The root of the sum of squares."
    rows.append(("Total", basis, "", f"{uncertainty.one_year:.1%}", f"{uncertainty.ten_years:.1%}"))
    return ("Source", "Basis", "Of speed", "Of yield, 1 year", "10 years"), rows


def exceedance_table(result: Result) -> tuple[tuple[str, ...], Rows]:
    deviations = result.uncertainty.one_year, result.uncertainty.ten_years
    rows: Rows = [
        (name, *(f"{exceeded(result.net_aep_mwh, deviation, chance):,.0f}" for deviation in deviations))
        for name, chance in LEVELS.items()
    ]
    return ("MWh/year", "1 year", "10 years"), rows


def sensitivity_text(result: Result) -> str:
    sensitivity = result.uncertainty.sensitivity
    return (
        f"With 1% more wind, the farm yields {abs(sensitivity):.2f}% {'less' if sensitivity < 0 else 'more'}."
    )
