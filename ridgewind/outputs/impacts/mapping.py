"""Computes a result's maps, once for its export and its report."""

from concurrent.futures import Executor

import numpy as np

from engine.work import finish
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.outputs.permits.topic import Topic
from ridgewind.outputs.permits.topics import TOPICS
from ridgewind.outputs.receptor_limits import FARTHEST_M, around_farm
from ridgewind.studies.results import Result
from terrain.arrays import Bounds, around_both, bounds_of, longest_side, widened

#: The topics that apply to a result, each with its maps.
Mapped = list[tuple[Topic, list[ImpactMap]]]

_MARGIN_M = 300.0
_TRIAL_CELLS, _CELL_M, _MOST_CELLS = 48, 25.0, 300


def mapped_topics(result: Result, executor: Executor) -> Mapped:
    return [(topic, _maps(topic, result, executor)) for topic in TOPICS if topic.applies(result)]


def _maps(topic: Topic, result: Result, executor: Executor) -> list[ImpactMap]:
    if (maker := topic.maps) is None:
        return []
    inputs, farm = result._provenance.inputs, result._provenance.checked
    if topic.extent:
        bounds, cells = topic.extent(result)
    else:
        widest = widened(bounds_of(farm.ours.x, farm.ours.y), FARTHEST_M)
        if not (trials := finish(maker(inputs, farm, widest, executor, _TRIAL_CELLS))):
            return []
        bounds = _bounds_that_matter(result, trials[0])
        cells = min(round(longest_side(bounds) / _CELL_M), _MOST_CELLS)
    return finish(maker(inputs, farm, bounds, executor, cells))


def _bounds_that_matter(result: Result, trial: ImpactMap) -> Bounds:
    """Around the turbines, the receptors near them, and the lowest contour of a coarse map."""
    bounds = widened(around_farm(result), _MARGIN_M)
    x, y = np.meshgrid(*trial.axes)
    if (is_reached := trial.layer.values >= min(trial.levels, default=np.inf)).any():
        bounds = around_both(bounds, widened(bounds_of(x[is_reached], y[is_reached]), 1.5 * trial.cell_m))
    return bounds
