"""Which receptors are over a limit, and so which of them a map must show."""

import numpy as np

from ridgewind.studies.permits.receptors import ReceptorResult
from ridgewind.studies.results import Result
from terrain.arrays import Bounds, bounds_of

BY_STOPS = "kept by stops"
FARTHEST_M, _NEAR_M = 8000.0, 2000.0  # from the turbines, on a map


def flicker_checks(row: ReceptorResult, with_stops: bool = True) -> list[tuple[float, float]]:
    """Each figure that has a limit, with that limit."""
    figures = row.flicker_hours, row.flicker_max_minutes
    if with_stops and row.flicker_hours_with_shutdown is not None:
        figures = row.flicker_hours_with_shutdown, row.flicker_max_minutes_with_shutdown
    pairs = zip(figures, (row.flicker_hours_limit, row.flicker_minutes_limit), strict=True)
    return [(figure, limit) for figure, limit in pairs if figure is not None and limit is not None]


def exceeds_noise(row: ReceptorResult) -> bool:
    return (row.noise_margin_db or 0) < 0


def exceeds_flicker(row: ReceptorResult) -> bool:
    return any(figure > limit for figure, limit in flicker_checks(row))


def exceeds_any(row: ReceptorResult) -> bool:
    return exceeds_noise(row) or exceeds_flicker(row)


def verdict(row: ReceptorResult) -> str:
    """Empty if it has no limit that was checked."""
    if over := ["noise"] * exceeds_noise(row) + ["flicker"] * exceeds_flicker(row):
        return f"over: {', '.join(over)}"
    if any(figure > limit for figure, limit in flicker_checks(row, with_stops=False)):
        return BY_STOPS
    return "kept" if row.noise_margin_db is not None or flicker_checks(row) else ""


def summary_rows(result: Result) -> list[tuple[str, str]]:
    limited = [row for row in result.receptors if verdict(row)]
    return [("Receptors over a limit", f"{sum(map(exceeds_any, limited))} of {len(limited)}")] * bool(limited)


def around_farm(result: Result) -> Bounds:
    """Of the turbines, and the receptors that are near them or over a limit."""
    ours, receptors = result._provenance.checked.ours, result._provenance.inputs.receptors
    near = [
        (one.x, one.y)
        for one, row in zip(receptors, result.receptors, strict=True)
        if np.hypot(ours.x - one.x, ours.y - one.y).min() < (FARTHEST_M if exceeds_any(row) else _NEAR_M)
    ]
    return bounds_of(*np.array([*zip(ours.x, ours.y, strict=True), *near]).T)
