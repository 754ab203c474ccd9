"""Computes a result's maps, once for its export and its report."""

from concurrent.futures import Executor

from engine.work import finish
from ridgewind.maps.permits.impact_map import USUAL_CELLS, ImpactMap
from ridgewind.outputs.permits.topic import Topic
from ridgewind.outputs.permits.topics import TOPICS
from ridgewind.studies.results import Result
from terrain.arrays import bounds_of, widened

#: The topics that apply to a result, each with its maps.
Mapped = list[tuple[Topic, list[ImpactMap]]]


def mapped_topics(result: Result, executor: Executor) -> Mapped:
    return [(topic, _maps(topic, result, executor)) for topic in TOPICS if topic.applies(result)]


def _maps(topic: Topic, result: Result, executor: Executor) -> list[ImpactMap]:
    if topic.maps is None:
        return []
    inputs, farm = result._provenance.inputs, result._provenance.checked
    bounds = widened(bounds_of(farm.ours.x, farm.ours.y), 2000)
    return finish(topic.maps(inputs, farm, bounds, executor, USUAL_CELLS))
