"""A bound on the effective turbulence that is a sum over the neighbours, for the searches.

At each speed, σeff^m is the ambient σc^m plus what each wake adds within its angle, or less where wakes
overlap. A neighbour's share is the largest, over the speeds, of what it adds over the room that σc^m leaves
below σ₁^m. Its logarithm is convex in the distance, so reading between distances errs on the safe side.
"""

import numpy as np

from engine.arrays import Floats, Singles
from engine.constraints.base import EXPOSURE_BEARINGS, EXPOSURE_DISTANCES_D
from engine.permits.suitability.classes import DesignClass
from engine.permits.suitability.rose import HubRose, Rose
from engine.permits.suitability.turbulence import HALF_ANGLE_DEG, wake_deviation_ms

SMALLEST_SHARE, LARGEST_SHARE = 1e-9, 1e3
_STEPS = 3  # at which the shares are found, from each bearing to the next
_STEP_DEG = 360 / EXPOSURE_BEARINGS / _STEPS
_BETWEEN_STEPS_DEG = 0.5  # a wake is so much wider to each side, for the peaks that those miss
_STEEPEST_FALL = np.float32(np.log(2))


def wake_angles(rose: Rose) -> Singles:
    """[sector, step]: the share of the sector that a wake from there covers."""
    wider_deg = _STEP_DEG if rose.has_exact_directions else _BETWEEN_STEPS_DEG
    return rose.within(np.arange(0, 360, _STEP_DEG), HALF_ANGLE_DEG + wider_deg).T.astype(
        np.float32, order="C"
    )


def shares(
    angles: Singles, hubs: HubRose, structure_factor: Floats, design: DesignClass, ct: Floats, wohler: float
) -> Singles:
    """[point, bearing, distance], for neighbours that have this thrust at the class's speeds."""
    limit_ms = design.deviation_ms
    distance_d = np.array([0, *EXPOSURE_DISTANCES_D[1:]])  # the first holds for all that is nearer
    wake = (wake_deviation_ms(design.speeds_ms, ct, distance_d[:, None]) / limit_ms).T ** 2
    ambient = np.minimum(structure_factor[:, None, None] * hubs.representative_ms() / limit_ms, 3) ** 2
    ambient, probability = (
        np.moveaxis(one, 2, 0).astype(np.float32, order="C") for one in (ambient, hubs.probability)
    )  # [speed, point, sector]
    alone = _power(ambient, wohler / 2)
    room = 1 - np.sum(probability * alone, axis=2, keepdims=True)
    weight = probability / np.maximum(room, 1e-6)

    largest = np.full((len(distance_d), len(structure_factor), angles.shape[1]), SMALLEST_SHARE, np.float32)
    for speed, of_wake in enumerate(wake.astype(np.float32)):
        added = _power(ambient[speed] + of_wake[:, None, None], wohler / 2)  # [distance, point, sector]
        added -= alone[speed]
        added *= weight[speed]
        np.maximum(largest, added @ angles, out=largest)
    largest[:, room.min(axis=(0, 2)) <= 0] = LARGEST_SHARE
    logs = np.log(np.ascontiguousarray(np.minimum(largest, LARGEST_SHARE).transpose(2, 1, 0)))
    found: Singles = np.exp(_above(logs)).swapaxes(0, 1)
    return found.clip(SMALLEST_SHARE, LARGEST_SHARE)


def _power(base: Singles, exponent: float) -> Singles:
    """Products are several times faster than numpy's power."""
    if exponent % 1:
        return base ** np.float32(exponent)
    product = base.copy()
    for _ in range(int(exponent) - 1):
        product *= base
    return product


def _above(values: Singles) -> Singles:
    """At every few steps along the first axis, such that the lines between them pass over all the steps."""
    steps = [values[step::_STEPS] for step in range(_STEPS)]
    onward = np.maximum.reduce(steps[1:])
    # Beside a sector without wind, a line from far below would need lifting far above the peak.
    nodes = np.maximum(steps[0], np.maximum(onward, np.roll(onward, 1, axis=0)) - _STEEPEST_FALL)
    rise = (np.roll(nodes, -1, axis=0) - nodes) / _STEPS
    short = np.maximum.reduce([steps[step] - nodes - step * rise for step in range(1, _STEPS)]).clip(0)
    lifted: Singles = nodes + np.maximum(short, np.roll(short, 1, axis=0))
    return lifted
