"""When turbines must stop, so that the worst case keeps the receptors' limits."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.energy.farm import FarmModel
from engine.permits.flicker.limit import allowed_minutes
from engine.permits.flicker.sun import DAYS, MINUTES_PER_DAY
from engine.permits.receptors import Receptor
from engine.towers import Towers


def power_out_of_modes(farm: FarmModel, towers: Towers, power_kw: Floats) -> Floats:
    """Each mean power, times the standard curve's yield over the mode's in the free wind."""
    wind, raised_kw = farm.wind_at(towers.x, towers.y, towers.hub_height_m), power_kw.copy()
    for row, config in enumerate(towers.config.tolist()):
        turbine, speed_ms = towers.configs[config].turbine, wind.speed_factor[row, :, None] * farm.cases.speed
        chance = wind.frequency_or_ones()[row, :, None] * farm.cases.probability
        if turbine.standard and (in_mode_kw := np.sum(chance * turbine.power_at(speed_ms))):
            raised_kw[row] *= np.sum(chance * turbine.standard.power_at(speed_ms)) / in_mode_kw
    return raised_kw


def plan_stops(
    receptors: Sequence[Receptor], shades: Mapping[int, tuple[Ints, Ints]], power_kw: Floats, tower_count: int
) -> NDArray[np.bool_]:
    """[tower, minute of the year]. Only the first towers can be stopped: those that have a ``power_kw``.

    ``shades`` gives, by a receptor's row, each minute and tower that shades it.

    The most shaded receptor goes first. Each day is brought within its limit, and then the year. A minute is
    cleared by stopping all that shade it. Those that cost least power go first, and of equals the latest.
    """
    is_stopped = np.zeros((tower_count, DAYS * MINUTES_PER_DAY), dtype=bool)
    cost_kw = np.append(power_kw, np.full(tower_count - len(power_kw), np.inf))
    for row in sorted(shades, key=lambda row: (-len(shades[row][0]), receptors[row].x, receptors[row].y)):
        (minute, tower), (in_a_year, in_a_day) = shades[row], allowed_minutes(receptors[row])
        is_running = ~is_stopped[tower, minute]
        tower, minute = tower[is_running], minute[is_running]
        minutes, place = np.unique(minute, return_inverse=True)
        cost, day = np.bincount(place, cost_kw[tower], len(minutes)), minutes // MINUTES_PER_DAY
        # From the last to be cleared to the first, so a minute's rank says whether it is within the limit.
        by_day, is_cleared = np.lexsort((minutes, -cost, day)), np.zeros(len(minutes), dtype=bool)
        is_cleared[by_day] = np.arange(len(minutes)) - np.searchsorted(day, day) >= in_a_day
        left = np.lexsort((minutes, -cost))
        left = left[~is_cleared[left] | np.isinf(cost[left])]
        is_cleared[left] = np.arange(len(left)) >= in_a_year
        stops = (is_cleared & np.isfinite(cost))[place]
        is_stopped[tower[stops], minute[stops]] = True
    return is_stopped
