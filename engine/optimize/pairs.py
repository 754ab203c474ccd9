"""What one turbine asks of another, for the kernels: its clearance, and its share of the other's exposure."""

import math
from typing import NamedTuple

from engine.arrays import Reals
from engine.constraints.base import EXPOSURE_BEARINGS
from engine.constraints.clearance import Clearance
from engine.constraints.exposure import DISTANCES, NEAREST_D, REACH_D, STEPS_PER_D
from engine.jit import called, inlined
from engine.vector_math import angle_of

BEARINGS_PER_RADIAN = EXPOSURE_BEARINGS / math.tau


class RecordPlace(NamedTuple):
    """In an exposure's record: the nearer entry at two bearings, and how far a source lies beyond those."""

    left: int
    right: int
    turn: float
    beyond: float


@inlined
def ellipse_axes(
    clearance: Clearance, one: int, other: int, east: float, north: float
) -> tuple[float, float]:
    """An offset along and across the ellipse, as shares of its semi-axes."""
    return (
        (east * clearance.east + north * clearance.north) / clearance.along_m[one, other],
        (east * clearance.north - north * clearance.east) / clearance.across_m[one, other],
    )


@inlined
def overlap_m(clearance: Clearance, one: int, other: int, east: float, north: float) -> float:
    """How much too near two towers are. It is not positive if they keep their distance."""
    squared, needed_m = east * east + north * north, clearance.most_m[one, other]
    if squared >= needed_m * needed_m:
        return 0.0
    apart_m = math.sqrt(squared)
    if clearance.least_m[one, other] < needed_m:
        along, across = ellipse_axes(clearance, one, other, east, north)
        needed_m = max(clearance.least_m[one, other], apart_m / math.sqrt(along**2 + across**2 + 1e-60))
    return float(needed_m - apart_m)


@inlined
def is_within_reach(east: float, north: float, diameter_m: float) -> bool:
    return east * east + north * north <= (REACH_D * diameter_m) ** 2


@inlined
def place_in_record(east: float, north: float, diameter_m: float) -> RecordPlace:
    """Of a source with this diameter, at this offset from the exposed turbine."""
    bearing = angle_of(north, east) * BEARINGS_PER_RADIAN + EXPOSURE_BEARINGS
    steps = (math.sqrt(east * east + north * north) / diameter_m - NEAREST_D) * STEPS_PER_D
    steps = min(max(steps, 0.0), DISTANCES - 1.000001)
    row, step = int(bearing), int(steps)
    return RecordPlace(
        row % EXPOSURE_BEARINGS * DISTANCES + step,
        (row + 1) % EXPOSURE_BEARINGS * DISTANCES + step,
        bearing - row,
        steps - step,
    )


@called
def exposure_share(record: Reals, east: float, north: float, diameter_m: float) -> float:
    """As `engine.constraints.exposure.shares_of` gives it."""
    if not is_within_reach(east, north, diameter_m):
        return 0.0
    left, right, turn, beyond = place_in_record(east, north, diameter_m)
    near = record[left] + turn * (record[right] - record[left])
    far = record[left + 1] + turn * (record[right + 1] - record[left + 1])
    return math.exp(near + beyond * (far - near))
