"""A layout's wake loss under other wake models. Their spread is the error bar of its own."""

import math
from dataclasses import replace

import numpy as np

from engine.energy.farm import HOURS_PER_YEAR, FarmModel
from engine.flow.resource import FlowCases
from engine.layout import Layout
from engine.wakes.base import WakeModel
from engine.wakes.jensen import Jensen
from engine.wakes.niayifar import Niayifar
from engine.wakes.particle import Particle
from engine.wakes.superposition import LOCAL
from engine.work import Work
from ridgewind.studies.results import OtherWake

# Each with the local sum and its defaults, which makes Jensen's the Park2 model.
_MODELS: dict[str, WakeModel] = {"Particles": Particle(), "Niayifar": Niayifar(), "Park2": Jensen()}
_STAGE = "Comparing wake models"
# Beyond so many pairs of turbines × flow cases, each of many directions keeps a few of its speeds.
_LARGE, _MANY_DIRECTIONS, _SAMPLE = 1e7, 120, 1440
_GOLDEN = (5**0.5 - 1) / 2


def other_wakes(farm: FarmModel, layout: Layout, gross_kw: float) -> Work[tuple[OtherWake, ...]]:
    """The first two that are not the farm's own, by their closed forms, with the neighbours' wakes."""
    others = [
        (name, model)
        for name, model in _MODELS.items()
        if (model, LOCAL) != (farm.wake_model, farm.superposition)
    ]
    is_large = (len(layout) + len(farm.neighbours)) ** 2 * farm.cases.size.sum() > _LARGE
    cases = _thinned(farm.cases) if is_large and len(farm.cases.size) >= _MANY_DIRECTIONS else farm.cases
    found = []
    for name, model in others[:2]:
        other = replace(farm, wake_model=model, superposition=LOCAL, cases=cases)
        power = yield from other.evaluate(layout, closed_form=True, stage=_STAGE)
        lost_kw = float(np.sum(power.gross_power_kw - power.power_kw))
        found.append(
            OtherWake(
                name, (gross_kw - lost_kw) * HOURS_PER_YEAR / 1000, lost_kw / gross_kw if gross_kw else 0.0
            )
        )
    return tuple(found)


def _thinned(cases: FlowCases) -> FlowCases:
    """A few speeds of each direction, drawn by their probability at even steps. Neighbours draw others."""
    speeds = 4 * math.ceil(_SAMPLE / 4 / len(cases.size))  # whole vectors
    total = np.cumsum(cases.probability, axis=1)
    phase = (np.arange(len(total))[:, None] * _GOLDEN + 0.5) % 1
    steps = (np.arange(speeds) + phase) / speeds * total[:, -1:]
    drawn = np.minimum(np.sum(total[:, None] <= steps[..., None], axis=2), cases.size[:, None] - 1)
    return cases._replace(
        speed=np.take_along_axis(cases.speed, drawn, axis=1),
        turbulence=np.take_along_axis(cases.turbulence, drawn, axis=1),
        probability=np.repeat(total[:, -1:] / speeds, speeds, axis=1),
        size=np.full(len(total), speeds, dtype=np.int64),
    )
