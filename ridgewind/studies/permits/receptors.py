"""A layout's figures at each receptor."""

from dataclasses import dataclass

import numpy as np

from ridgewind.inputs.layout import project_coordinates
from ridgewind.inputs.load import Inputs


@dataclass(frozen=True, kw_only=True)
class ReceptorResult:
    """``x`` and ``y`` are in the project's CRS. A figure is None if it cannot be had, a limit if not set."""

    name: str
    x: float
    y: float
    ground_m: float
    noise_db: float | None = None
    noise_limit_db: float | None = None  # the fixed one, which a background may raise
    noise_margin_db: float | None = None  # the least under any of its limits; negative if one is broken
    day_noise_db: float | None = None  # if modes run only at night, or the day has a limit
    day_noise_limit_db: float | None = None

    flicker_hours: float | None = None  # a year, in the worst case
    flicker_max_minutes: float | None = None  # on the worst day
    flicker_hours_limit: float | None = None
    flicker_minutes_limit: float | None = None
    flicker_days: int | None = None
    flicker_expected_hours: float | None = None
    flicker_hours_with_shutdown: float | None = None  # of the worst case, if flicker.shutdown is set
    flicker_max_minutes_with_shutdown: float | None = None

    visible_tips: int | None = None  # of our turbines
    visible_hubs: int | None = None


def bare_results(inputs: Inputs) -> tuple[ReceptorResult, ...]:
    """With their places and limits. Each calculation then adds its own figures."""
    if not (receptors := inputs.receptors):
        return ()
    x, y = project_coordinates(inputs.site.frame, *np.array([(one.x, one.y) for one in receptors]).T)
    return tuple(
        ReceptorResult(
            name=one.name,
            x=x[row],
            y=y[row],
            ground_m=round(one.ground_m, 3),
            noise_limit_db=one.noise_limit_db,
            flicker_hours_limit=one.flicker_hours,
            flicker_minutes_limit=one.flicker_minutes,
        )
        for row, one in enumerate(receptors)
    )
