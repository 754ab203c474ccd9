"""A layout's wake loss under other wake models. Their spread is the error bar of its own."""

from dataclasses import replace

import numpy as np

from engine.energy.farm import HOURS_PER_YEAR, FarmModel
from engine.layout import Layout
from engine.wakes.base import WakeModel
from engine.wakes.jensen import Jensen
from engine.wakes.niayifar import Niayifar
from engine.wakes.particle import Particle
from engine.wakes.superposition import LOCAL
from engine.work import Work
from ridgewind.studies.results import OtherWake
from ridgewind.studies.thinning import thinned

# Each with the local sum and its defaults, which makes Jensen's the Park2 model.
_MODELS: dict[str, WakeModel] = {"Particles": Particle(), "Niayifar": Niayifar(), "Park2": Jensen()}
_STAGE = "Comparing wake models"
# Beyond so many pairs of turbines × flow cases, a sample of the cases is taken.
_LARGE = 1e7


def other_wakes(
    farm: FarmModel, layout: Layout, gross_kw: float, mode_loss_kw: float = 0.0
) -> Work[tuple[OtherWake, ...]]:
    """The first two that are not the farm's own, by their closed forms, with the neighbours' wakes.

    The layout is in the standard mode, and what modes take is the same under each.
    """
    others = [
        (name, model)
        for name, model in _MODELS.items()
        if (model, LOCAL) != (farm.wake_model, farm.superposition)
    ]
    is_large = (len(layout) + len(farm.neighbours)) ** 2 * farm.cases.size.sum() > _LARGE
    cases = thinned(farm) if is_large else farm.cases
    found = []
    for name, model in others[:2]:
        other = replace(farm, wake_model=model, superposition=LOCAL, cases=cases)
        power = yield from other.evaluate(layout, closed_form=True, stage=_STAGE)
        lost_kw = float(np.sum(power.gross_power_kw - power.power_kw))
        found.append(
            OtherWake(
                name,
                (gross_kw - lost_kw - mode_loss_kw) * HOURS_PER_YEAR / 1000,
                lost_kw / gross_kw if gross_kw else 0.0,
            )
        )
    return tuple(found)
