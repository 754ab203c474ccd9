"""The power of a farm while one of its turbines is being moved."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.energy.farm import FarmModel
from engine.energy.power import POWER, hub_means
from engine.layout import Layout
from engine.work import finish

_DIRECTIONS, _SPEEDS, _PATH_NODES = 120, 15, 64


class MovingTurbine:
    """By the wake's closed form, on a coarser climate. Only its own streamlines are traced again."""

    def __init__(self, farm: FarmModel, layout: Layout, index: int, reach_m: float) -> None:
        self._farm = finish(farm.with_climate(farm.climate.coarsened(_DIRECTIONS, _SPEEDS)))
        self._row, self._moved = len(farm.neighbours) + index, layout.take([index])
        self._hubs = self._farm.hubs(farm.neighbours.joined(layout), reach_m, reach_m / _PATH_NODES)
        self._reach_m = reach_m

    def power_kw(self, x: float, y: float) -> Floats:
        """Of every turbine of the layout, with the moved one here."""
        farm, hubs, row = self._farm, self._hubs, self._row
        # Its streamlines are not read beyond the furthest of the others.
        furthest_m = np.delete(np.hypot(hubs.x - x, hubs.y - y), row).max(initial=0)
        moved = replace(self._moved, x=np.array([x]), y=np.array([y]))
        here = farm.hubs(moved, min(furthest_m + hubs.spacing, self._reach_m), hubs.spacing)
        hubs.paths[row, :, : here.paths.shape[2]] = here.paths[0]
        for values, new in zip(hubs.arrays, here.arrays, strict=True):
            if values is not hubs.paths:
                values[row] = new[0]
        return hub_means(hubs, farm.cases, farm.tables, farm.wake)[len(farm.neighbours) :, POWER]
