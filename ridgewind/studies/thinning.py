"""A sample of a farm's flow cases, for comparisons that would take too long with all of them."""

import numpy as np

from engine.energy.farm import FarmModel
from engine.flow.resource import FlowCases
from ridgewind.inputs.wind.climate import widest_sector_deg

_DIRECTIONS, _SPEEDS = 120, 12
_GOLDEN = (5**0.5 - 1) / 2


def thinned(farm: FarmModel) -> FlowCases:
    """A sample of its flow cases, if its directions are fine enough to spare some."""
    is_fine = len(farm.cases.size) >= _DIRECTIONS and widest_sector_deg(farm.climate) <= 360 / _DIRECTIONS
    return _thinned(farm.cases) if is_fine else farm.cases


def _thinned(cases: FlowCases) -> FlowCases:
    """The middle one of each few directions, with speeds that are drawn from all of them at even steps."""
    step, width = len(cases.size) // _DIRECTIONS, cases.speed.shape[1]
    first = np.arange(0, len(cases.size), step)
    after = np.minimum(first + step, len(cases.size))
    total = np.append(0, np.cumsum(cases.probability))
    low, share = total[first * width, None], (total[after * width] - total[first * width])[:, None]
    phase = (np.arange(len(first))[:, None] * _GOLDEN + 0.5) % 1  # so that neighbours draw other speeds
    drawn = np.searchsorted(total, low + share * (np.arange(_SPEEDS) + phase) / _SPEEDS) - 1
    return cases.part((first + after - 1) // 2)._replace(
        speed=cases.speed.take(drawn, mode="clip"),
        turbulence=cases.turbulence.take(drawn, mode="clip"),
        probability=np.repeat(share / _SPEEDS, _SPEEDS, axis=1),
        size=np.full(len(first), _SPEEDS, dtype=np.int64),
    )
