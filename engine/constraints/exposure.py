"""An `ExposureLimit` in the form that the searches keep to.

Each tower has a record: the logarithms of its exposure, row after row, and last the share of what it
can bear that the standing turbines take already.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Ints, Singles
from engine.constraints.base import (
    EXPOSURE_BEARINGS,
    EXPOSURE_DISTANCES_D,
    ExposureLimit,
    ReceptorLimit,
)
from engine.towers import Towers

DISTANCES = len(EXPOSURE_DISTANCES_D)
NEAREST_D, FARTHEST_D = EXPOSURE_DISTANCES_D[0], EXPOSURE_DISTANCES_D[-1]
STEPS_PER_D = (DISTANCES - 1) / (FARTHEST_D - NEAREST_D)
#: So that rounding a position takes no turbine into reach.
REACH_D = FARTHEST_D + 1e-4
RECORD = EXPOSURE_BEARINGS * DISTANCES + 1


def records_of(limits: Sequence[ExposureLimit], towers: Towers, standing: Towers) -> Singles:
    """[tower, `RECORD`]; or [tower, 0] without limits."""
    if not (limits and len(towers)):
        return np.empty((len(towers), RECORD * bool(limits)), dtype=np.float32)
    distinct, place = towers.without_modes()
    records = np.zeros((len(distinct), RECORD), dtype=np.float32)
    shares = np.max([limit.exposure(distinct) for limit in limits], axis=0)
    records[:, :-1] = np.log(np.maximum(shares, 1e-30)).reshape(len(distinct), -1)
    records[:, -1] = shares_of(records, distinct, standing).sum(axis=1)
    return records[place]


def shares_of(records: Singles, exposed: Towers, sources: Towers) -> Floats:
    """[exposed, source]. A tower is not exposed to itself."""
    east, north = (
        np.subtract.outer(theirs, own).T for own, theirs in ((exposed.x, sources.x), (exposed.y, sources.y))
    )
    diameters = np.hypot(east, north) / (2 * sources.radius_m)
    near = np.nonzero((diameters <= REACH_D) & (diameters > 0))
    bearing, turn = _whole_and_part(np.arctan2(east[near], north[near]) / (2 * np.pi) * EXPOSURE_BEARINGS)
    step, beyond = _whole_and_part(
        np.clip((diameters[near] - NEAREST_D) * STEPS_PER_D, 0, DISTANCES - 1.000001)
    )
    logarithm = np.zeros(len(step))
    for side, weight in ((bearing, 1 - turn), (bearing + 1, turn)):
        first = side % EXPOSURE_BEARINGS * DISTANCES + step
        logarithm += weight * ((1 - beyond) * records[near[0], first] + beyond * records[near[0], first + 1])
    shares = np.zeros(diameters.shape)
    shares[near] = np.exp(logarithm)
    return shares


class ExposureOfLocked(ReceptorLimit):
    """Turbines that stand still are as receptors. Those that fail already are left out."""

    def __init__(self, limits: Sequence[ExposureLimit], locked: Towers, standing: Towers) -> None:
        records = records_of(limits, locked, standing)
        sound = np.flatnonzero(records[:, -1] <= 1)
        self._records, self._locked, self.limits = records[sound], locked.take(sound), np.ones(len(sound))
        self.topic, self._name = limits[0].topic, limits[0].name

    def contributions(self, towers: Towers) -> Floats:
        return shares_of(self._records, self._locked, towers).T

    def receptor_name(self, receptor: int) -> str:
        return "a locked turbine"

    def sentence(self, receptor: int, total: float) -> str:
        return f"A locked turbine breaks the {self._name}."


def _whole_and_part(values: Floats) -> tuple[Ints, Floats]:
    whole = np.floor(values)
    return whole.astype(np.int64), values - whole
