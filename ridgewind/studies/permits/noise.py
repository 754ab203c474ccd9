"""A layout's noise at each receptor."""

import math
from dataclasses import replace

from engine.constraints.base import CheckedFarm
from engine.permits.noise.emission import emission_of
from engine.permits.noise.propagation import Propagation
from engine.sound_power import level_of
from ridgewind.inputs.load import Inputs
from ridgewind.parts.permits.noise import Noise
from ridgewind.studies.permits.receptors import ReceptorResult


def with_noise(
    inputs: Inputs, farm: CheckedFarm, rows: tuple[ReceptorResult, ...]
) -> tuple[ReceptorResult, ...]:
    towers = farm.everyone
    if not rows or any(config.turbine.sound_power is None for config in towers.configs):
        return rows
    paths = Propagation.to(
        inputs.receptors, Noise.of(inputs.project.settings).options, inputs.site.ground
    ).paths(towers)
    levels = level_of(
        emission_of(tuple(towers.configs)).received(towers.config, paths.transmission).sum(axis=0)[0]
    )
    return tuple(
        replace(row, noise_db=round(level, 3) if math.isfinite(level) else None)
        for row, level in zip(rows, levels.tolist(), strict=True)
    )
