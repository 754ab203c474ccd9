"""Maps of a farm's noise."""

from concurrent.futures import Executor

import numpy as np

from engine.arrays import Floats
from engine.constraints.base import CheckedFarm
from engine.permits.noise.emission import are_all_known
from engine.permits.noise.levels import levels_over
from engine.work import Work, map_with_progress, split
from ridgewind.inputs.load import Inputs
from ridgewind.maps import colours
from ridgewind.maps.layer import Layer
from ridgewind.maps.permits.impact_map import USUAL_CELLS, ImpactMap, cell_centres
from ridgewind.parts.permits.noise import Noise
from terrain.arrays import Bounds

MAP_NAMES = ("noise", "noise_day")
_USUAL_LEVELS_DB, _MOST_LIMITS = (35.0, 40.0, 45.0, 50.0, 55.0), 4
_PATHS_IN_A_JOB = 50_000


def noise_maps(
    inputs: Inputs, farm: CheckedFarm, bounds: Bounds, executor: Executor, cells: int = USUAL_CELLS
) -> Work[list[ImpactMap]]:
    """With each turbine at its loudest. If modes run only at night, the day's map follows the night's."""
    towers, part = farm.everyone, Noise.of(inputs.project.settings)
    if not (len(towers) and are_all_known(towers.configs)):
        return []
    method, ground = part.options, inputs.site.ground
    has_day = part.are_modes_nightly and any(config.turbine.mode for config in towers.configs)
    x, y = cell_centres(bounds, cells)

    def job(some: slice) -> Floats:
        return levels_over(
            x.ravel()[some], y.ravel()[some], method, ground, towers, (True, False)[: 1 + has_day]
        )

    jobs = split(x.size, x.size * len(towers) // _PATHS_IN_A_JOB)
    found = np.hstack((yield from map_with_progress(executor, "Mapping the noise", job, jobs)))
    found[~np.isfinite(found)] = np.nan
    limits = {
        limit for one in inputs.receptors for limit in (one.noise_limit_db, one.day_noise_limit_db) if limit
    }
    levels = tuple(sorted({*_USUAL_LEVELS_DB, *map(float, sorted(limits)[:_MOST_LIMITS])}))
    maps = []
    for name, when, level_db in zip(MAP_NAMES, (" at night" * has_day, " by day"), found, strict=False):
        title = f"Noise{when}, {method.metric} (dB(A))"
        layer = Layer(bounds, level_db.reshape(x.shape), colours.Scale.classed(title, levels, colours.NOISE))
        maps.append(ImpactMap(name=name, title=title, layer=layer, levels=levels))
    return maps
