"""The expected case: the rotors face the wind, turn only part of the time, and the sun is often hidden.

A disc with its axis along n shades a point if k = (v·n)/(s·n) is positive and |k·s - v| ≤ R, where s points
to the sun and v runs to the hub. Each such minute counts as the chance of that axis with the rotor turning,
times the month's chance of sunshine. Wind and sunshine are taken as independent.
"""

import numpy as np

from engine.arrays import Floats
from engine.energy.farm import FarmModel
from engine.permits.flicker.sun import month_of
from engine.permits.flicker.worst_case import Shade
from engine.towers import Towers

#: Of a rotor, evenly over half a turn from north: facing either way, it casts the same shadow.
AXES = 36


def turning_by_axis(farm: FarmModel, towers: Towers, operating_share: float | None) -> Floats:
    """[tower, axis]: the share of the time. By default a rotor turns when its free wind gives power."""
    wind, cases = farm.wind_at(towers.x, towers.y, towers.hub_height_m), farm.cases
    chance = np.array(wind.frequency_or_ones())
    for row, config in enumerate(towers.config.tolist()):
        if operating_share is None:
            power_kw = towers.configs[config].turbine.power_at(wind.speed_factor[row, :, None] * cases.speed)
            chance[row] *= np.sum(cases.probability * (power_kw > 0), axis=1)
        else:
            chance[row] *= cases.probability.sum(axis=1)
            chance[row] *= operating_share / chance[row].sum()
    # A direction is shared between the axes on either side of it.
    apart = np.abs((cases.direction_deg[:, None] * AXES / 180 - np.arange(AXES) + AXES / 2) % AXES - AXES / 2)
    turning: Floats = chance @ np.maximum(1 - apart, 0)
    return turning


def expected_minutes(shade: Shade, radius_m: Floats, turning: Floats, sunshine: Floats) -> float:
    """From the shade for any yaw. Where rotors overlap, the one that turns most often counts."""
    order = np.argsort(shade.minute, kind="stable")
    minute, tower, sun, hub = shade.minute[order], shade.tower[order], shade.sun[order], shade.hub[order]
    # The ray is within R of the hub where k lies between the roots of a quadratic.
    length = np.sum(sun**2, axis=1)
    nearest = np.sum(sun * hub, axis=1) / length
    spread = nearest**2 - (np.sum(hub**2, axis=1) - radius_m[tower] ** 2) / length
    first = np.flatnonzero(np.diff(minute, prepend=-1))
    chance = np.zeros(len(first))
    for axis in np.flatnonzero(turning.any(axis=0)).tolist():
        x, y = np.sin(np.pi * axis / AXES), np.cos(np.pi * axis / AXES)
        with np.errstate(divide="ignore", invalid="ignore"):
            k = (hub[:, 0] * x + hub[:, 1] * y) / (sun[:, 0] * x + sun[:, 1] * y)
        chance += np.maximum.reduceat(
            turning[tower, axis] * ((k > 0) & ((k - nearest) ** 2 <= spread)), first
        )
    return float(chance @ sunshine[month_of(minute[first])])
