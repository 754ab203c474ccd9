"""Holds a search's layout to the full calculation of the limits on exposure, which their tables can miss."""

import numpy as np

from engine.arrays import Bools
from engine.constraints.base import CheckedFarm
from engine.layout import Layout
from engine.optimize.problem import Problem
from engine.work import Progress, Work

_MOST_TRIED = 200
_STAGE = "Checking the limits"


def rechecked(problem: Problem, added: Layout) -> Work[Layout]:
    """A turbine that fails, or makes a locked one fail, goes to the nearest place that will do, if any."""
    if not problem.limits.exposure_limits:
        return added
    failed_before = _fails(problem, Layout.empty())

    def failing(layout: Layout) -> Bools:
        return _fails(problem, layout) & ~np.append(failed_before, np.zeros(len(layout), dtype=bool))

    while len(added) and (fails := failing(added)).any():
        ours, first = problem.locked.joined(added), int(np.argmax(fails))
        culprit = int(np.argmin(np.hypot(added.x - ours.x[first], added.y - ours.y[first])))
        others = added.take(np.arange(len(added)) != culprit)
        places, added = _places_near(problem, added.take([culprit]), others), others
        for row in range(len(places)):
            if failing(tried := others.joined(places.take([row]))).sum() < fails.sum():
                added = tried.in_reading_order()
                break
            yield Progress(_STAGE, row / len(places))
    return added


def _fails(problem: Problem, added: Layout) -> Bools:
    """Of the locked turbines, and then of those added."""
    ours = problem.locked.joined(added)
    if not len(ours):
        return np.empty(0, dtype=bool)
    everyone = ours.joined(problem.farm.neighbours)
    farm = CheckedFarm(problem.towers(everyone), range(len(everyone)), len(ours))
    return np.any([~(limit.margins(farm) >= 0) for limit in problem.limits.exposure_limits], axis=0)


def _places_near(problem: Problem, turbine: Layout, others: Layout) -> Layout:
    """On the mesh, where it keeps the other limits."""
    candidates = problem.candidates
    alike = np.flatnonzero(candidates.is_clear & (candidates.layout.config == turbine.config))
    places = candidates.layout.take(alike)
    fits = problem.limits.clear_of(others, places)
    fits &= np.all(candidates.load[alike] <= 1 - problem.loads(others).sum(axis=0), axis=1)
    places = places.take(fits)
    return places.take(
        np.argsort(np.hypot(places.x - turbine.x, places.y - turbine.y), kind="stable")[:_MOST_TRIED]
    )
