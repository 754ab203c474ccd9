"""A layout's wake loss under other wake models. Their spread is the error bar of its own."""

from dataclasses import replace

from engine.energy.farm import HOURS_PER_YEAR, FarmModel
from engine.layout import Layout
from engine.wakes.base import WakeModel
from engine.wakes.jensen import Jensen
from engine.wakes.niayifar import Niayifar
from engine.wakes.particles.momentum import Particle
from engine.wakes.superposition import LOCAL
from engine.work import Work
from ridgewind.studies.results import OtherWake

# Each with the local sum and its defaults, which makes Jensen's the Park2 model.
_MODELS: dict[str, WakeModel] = {"Particles": Particle(), "Niayifar": Niayifar(), "Park2": Jensen()}
_STAGE = "Comparing wake models"


def other_wakes(farm: FarmModel, layout: Layout) -> Work[tuple[OtherWake, ...]]:
    """The first two that are not the farm's own, by their closed forms, with the neighbours' wakes."""
    others = [
        (name, model)
        for name, model in _MODELS.items()
        if (model, LOCAL) != (farm.wake_model, farm.superposition)
    ]
    found = []
    for name, model in others[:2]:
        other = replace(farm, wake_model=model, superposition=LOCAL)
        power = yield from other.evaluate(layout, closed_form=True, stage=_STAGE)
        power_kw, gross_kw = float(power.power_kw.sum()), float(power.gross_power_kw.sum())
        loss = 1 - power_kw / gross_kw if gross_kw else 0.0
        found.append(OtherWake(name, power_kw * HOURS_PER_YEAR / 1000, loss))
    return tuple(found)
