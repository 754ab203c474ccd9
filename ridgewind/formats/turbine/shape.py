"""Tells what a column is by how it runs with the wind speed. Gaps are NaN, and rows may be in any order."""

import numpy as np

from engine.arrays import Bools, Floats

FEWEST_ROWS = 4


def are_speeds(speed: Floats) -> bool:
    """From about cut-in to beyond the steepest part of a curve, each once but for a step or two."""
    speed = speed[~np.isnan(speed)]
    is_listed = len(speed) >= FEWEST_ROWS and len(speed) - len(np.unique(speed)) <= 2
    return bool(is_listed and 0 <= speed.min() <= 6 and 10 <= speed.max() <= 100 and np.median(speed) <= 40)


def is_power(speed: Floats, power: Floats) -> bool:
    """It climbs ever more steeply to a rated power, and mostly stays there."""
    speed, power = _in_order(speed, power)
    if len(speed) < FEWEST_ROWS or power.max() <= 0:
        return False
    sound = ~spikes(speed, power)
    speed, share = speed[sound], power[sound] / power[sound].max()
    rated = int(np.argmax(share >= 0.95))
    beyond = share[rated:][share[rated:] > 0]
    return bool(
        6.5 <= speed[rated] <= 20
        and share.min() > -0.05
        and np.diff(share[: rated + 1]).min(initial=0) > -0.03
        and np.interp(speed[rated] / 2, speed, share) <= 0.4
        and np.interp(0.8 * speed[rated], speed, share) >= 0.3
        and np.median(beyond) >= 0.7
    )


def spikes(speed: Floats, power: Floats) -> Bools:
    """In rows of rising speed, lone points far above close neighbours. A stalling rotor's peak is broader."""
    before, own, after = power[:-2], power[1:-1], power[2:]
    excess = own - np.maximum(before, after)
    stray = np.zeros(len(power), dtype=bool)
    stray[1:-1] = (
        (before > 0)
        & (after >= 0.85 * before)
        & (speed[2:] - speed[:-2] <= 2.5)
        & (excess > 0.25 * after.clip(before))
        & (excess > 0.1 * np.percentile(power, 80))
    )
    return stray


def is_coefficient(speed: Floats, values: Floats) -> bool:
    """Of thrust or of power: it is of the order of 1, and high before the rated speed."""
    speed, values = _in_order(speed, values)
    if len(speed) < FEWEST_ROWS or values.min() < -0.05 or not 0.15 < values.max() <= 2:
        return False
    return bool(np.interp(6, speed, values) > 0.4 * values.max() and not is_power(speed, values))


def is_thrust_coefficient(speed: Floats, values: Floats) -> bool:
    """No power coefficient passes the Betz limit, and a rotor's thrust coefficient does."""
    return is_coefficient(speed, values) and bool(np.nanmax(values) > 0.62)


def is_power_coefficient(speed: Floats, values: Floats, power: Floats | None = None) -> bool:
    """Times the speed cubed, it is a power curve: this one, if one is given."""
    if not is_coefficient(speed, values) or is_thrust_coefficient(speed, values):
        return False
    if power is None:
        return is_power(speed, values * speed**3)
    running = (power > 0.1 * np.nanmax(power)) & (values > 0.05) & (speed > 0)
    if running.sum() < 3:
        return False
    low, high = np.percentile(power[running] / (values[running] * speed[running] ** 3), [10, 90])
    return bool(high < 1.15 * low)


def scatters(speed: Floats, power: Floats) -> bool:
    """As readings do. From one speed to the next, a curve goes up once and down once."""
    speed, power = _in_order(speed, power)
    return bool(len(speed) > 30 and np.abs(np.diff(power)).sum() > 6 * np.abs(power).max())


def rises_with(speed: Floats, power: Floats) -> bool:
    """On the whole, and from little, as a turbine's power does."""
    speed, power = _in_order(speed, power)
    slow, fast = power[speed <= 5], power[(speed >= 7) & (speed <= 20)]
    return bool(len(slow) and len(fast) and 2 * abs(slow.mean()) < fast.mean())


def energy(speed: Floats, power: Floats) -> float:
    """To rank curves by: their mean over the usual speeds."""
    speed, power = _in_order(speed, power)
    return float(np.interp(np.arange(3, 21), speed, power, 0, 0).mean()) if len(speed) else 0.0


def _in_order(speed: Floats, values: Floats) -> tuple[Floats, Floats]:
    known = ~np.isnan(speed) & ~np.isnan(values)
    order = np.lexsort((values[known], speed[known]))
    return speed[known][order], values[known][order]
