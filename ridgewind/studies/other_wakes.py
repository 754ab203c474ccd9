"""A layout's wake loss under other wake models. Their spread is the error bar of its own."""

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
from ridgewind.inputs.wind.climate import widest_sector_deg
from ridgewind.studies.results import OtherWake

# Each with the local sum and its defaults, which makes Jensen's the Park2 model.
_MODELS: dict[str, WakeModel] = {"Particles": Particle(), "Niayifar": Niayifar(), "Park2": Jensen()}
_STAGE = "Comparing wake models"
# Beyond so many pairs of turbines × flow cases, a sample of so many directions and speeds is taken.
_LARGE, _DIRECTIONS, _SPEEDS = 1e7, 120, 12
_GOLDEN = (5**0.5 - 1) / 2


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
