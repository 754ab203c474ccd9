"""Makes the surrogate's wakes cost a layout what the wake model says that they do.

The surrogate's wakes are those of unwaked turbines at one thrust. Where wakes weaken each other, that
misses the farm's loss by up to a fifth, but by nearly the same share for all good layouts of a site.
"""

import numpy as np

from engine.layout import Layout
from engine.optimize.auto.jobs import rated
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.pair_sum import deepened
from engine.optimize.problem import Problem
from engine.work import Work

_ITERATIONS, _LARGEST_STEP = 3, 1.25
# A layout that hides from all wakes says nothing of their depth.
_LEAST_LOSS = 0.002


def calibrated(problem: Problem, surrogate: Surrogate, added: Layout) -> Work[Surrogate]:
    found = yield from problem.farm.evaluate(problem.locked.joined(added), True, "Weighing the wakes")
    loss = 1 - found.power_kw.sum() / max(found.gross_power_kw.sum(), 1e-30)
    for _ in range(_ITERATIONS):
        own = rated(surrogate, added)
        own_loss = 1 - own.power_kw / max(own.unwaked_kw, 1e-30)
        if min(loss, own_loss) < _LEAST_LOSS:
            break
        wakes, factor = surrogate.wakes, float(np.clip(loss / own_loss, 1 / _LARGEST_STEP, _LARGEST_STEP))
        surrogate = surrogate._replace(
            wakes=wakes._replace(term=deepened(wakes.pair_sum, wakes.term, factor))
        )
    return surrogate
