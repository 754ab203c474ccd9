"""The long-term correction in words and rounded figures, the same in the terminal, window and report."""

from engine.climate.long_term import FEWEST_YEARS, LongTerm
from ridgewind.formats.wind.data import WindData
from ridgewind.inputs.wind.long_term_checks import day_text

METHODS = {"variance_ratio": "Variance ratio", "regression": "Regression"}
SECTOR_HEADINGS = "From (°)", "Pairs", "Slope", "Offset (m/s)", "Correlation", "Veer (°)", "Line"


def summary_rows(data: WindData) -> list[tuple[str, str]]:
    """None for a wind that is used as given."""
    if data.long_term is None and data.unweighted_mean_ms is None:
        return []
    mean_ms, measured_ms = data.climate.mean_speed_ms, data.measured_mean_ms
    corrected = f"{mean_ms:.2f} m/s ({mean_ms / measured_ms - 1:+z.1%})"
    rows = [("Measured wind", f"{measured_ms:.2f} m/s")]
    if data.long_term is None:
        return [*rows, ("With equal months", corrected)]
    return [
        *rows,
        ("Long-term wind", corrected),
        ("Overlap with reference", f"{data.long_term.overlap_months:.1f} months"),
        ("Correlation", f"r = {data.long_term.correlation:.3f}"),
        ("Time shift", _shift_text(data.long_term)),
    ]


def figure_rows(data: WindData) -> list[tuple[str, str]]:
    """The summary, and what is known of the reference."""
    if (long_term := data.long_term) is None:
        return summary_rows(data)
    variability = long_term.interannual_variability
    return [
        *summary_rows(data),
        ("Veer at the mast", f"{long_term.fit.overall.veer_deg:+z.0f}°"),
        ("Reference's length", f"{long_term.reference_years:.1f} years"),
        ("Scatter of its years", f"needs {FEWEST_YEARS}" if variability is None else f"{variability:.1%}"),
    ]


def sector_rows(long_term: LongTerm) -> list[tuple[str, ...]]:
    return [
        (
            f"{one.centre_deg:.4g}" if len(long_term.fit.sectors) > 1 else "all",
            f"{one.pairs:,}",
            f"{one.slope:.4f}",
            f"{one.offset_ms:z.3f}",
            f"{one.correlation:z.3f}" if one.pairs > 2 else "–",
            f"{one.veer_deg:+z.0f}",
            "of all sectors" if one.is_pooled else "its own",
        )
        for one in long_term.fit.sectors
    ]


def treatment(data: WindData) -> str:
    """A sentence on what was done to the wind."""
    if long_term := data.long_term:
        first, last = map(day_text, long_term.reference_span_s)
        sectors = len(long_term.fit.sectors)
        return (
            f"It is corrected from a measured {data.measured_mean_ms:.2f} m/s to the reference's years, "
            f"{first} to {last}, by {METHODS[long_term.fit.method].lower()} of "
            f"{'daily' if long_term.is_daily else 'hourly'} means{f' in {sectors} sectors' * (sectors > 1)}."
        )
    if data.unweighted_mean_ms is not None:
        return (
            f"Its calendar months count equally; as measured, the mean is {data.measured_mean_ms:.2f} m/s. "
            "It is not corrected for windy or calm years."
        )
    return "It is taken to stand for the long term as given, with no correction by a reference."


def _shift_text(long_term: LongTerm) -> str:
    def hours(value: float) -> str:
        return f"{value:+g} h" if value else "none"

    if long_term.is_daily:
        return hours(long_term.shift_hours)
    if long_term.shift_hours == long_term.best_shift_hours:
        return f"{hours(long_term.shift_hours)}, the best"
    return f"{hours(long_term.shift_hours)}; best {hours(long_term.best_shift_hours)}"
