"""A farm's noise at receptors, and over a map."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.permits.ground import Ground
from engine.permits.noise.emission import Emission, emission_of
from engine.permits.noise.limit import judged_speeds_ms, limit_by_speed_db
from engine.permits.noise.methods import NoiseMethod
from engine.permits.noise.propagation import PATHS_AT_ONCE, Propagation
from engine.permits.receptors import Receptor
from engine.sound_power import level_of
from engine.towers import Towers
from engine.work import split

_DISTANCES = 1024


@dataclass(frozen=True, eq=False, kw_only=True)
class Heard:
    """At one receptor. Levels are in the method's metric, and -inf for silence."""

    level_db: float  # with each turbine at its loudest, in the hours of the modes
    day_level_db: float  # in the other hours, if there are any
    by_speed_db: Floats  # at the `judged_speeds_ms`
    day_by_speed_db: Floats
    margin_db: float | None  # the least under any of its limits
    # For each tower:
    added: Floats  # as energy, to `level_db`
    distance_m: Floats
    mean_height_m: Floats | None
    is_valley: Bools | None
    is_screened: Bools | None


def heard_at(
    receptors: Sequence[Receptor],
    method: NoiseMethod,
    ground: Ground,
    towers: Towers,
    are_modes_nightly: bool,
) -> list[Heard]:
    speeds_ms, configs, found = judged_speeds_ms(receptors), tuple(towers.configs), []
    for part in split(len(receptors), len(receptors) * len(towers) // PATHS_AT_ONCE):
        paths = Propagation.to(receptors[part], method, ground).paths(towers)
        energy = emission_of(configs, speeds_ms).received(towers.config, paths.transmission)
        night_db = day_db = level_of(energy.sum(axis=0))
        if are_modes_nightly:
            unreduced = emission_of(configs, speeds_ms, False).received(towers.config, paths.transmission)
            day_db = level_of(unreduced.sum(axis=0))
        found += [
            Heard(
                level_db=float(night_db[0, at]),
                day_level_db=float(day_db[0, at]),
                by_speed_db=night_db[1:, at],
                day_by_speed_db=day_db[1:, at],
                margin_db=_margin_db(receptor, speeds_ms, night_db[:, at], day_db[:, at]),
                added=energy[:, 0, at].copy(),
                distance_m=paths.distance_m[:, at],
                mean_height_m=None if paths.mean_height_m is None else paths.mean_height_m[:, at],
                is_valley=None if paths.is_valley is None else paths.is_valley[:, at],
                is_screened=None if paths.is_screened is None else paths.is_screened[:, at],
            )
            for at, receptor in enumerate(receptors[part])
        ]
    return found


def _margin_db(
    receptor: Receptor, speeds_ms: Sequence[float], night_db: Floats, day_db: Floats
) -> float | None:
    """The loudest level comes first in each, and is held to the highest limit."""
    if not receptor.background_db:  # most have none, and a drag asks at each move
        fixed = (receptor.noise_limit_db, night_db[0]), (receptor.day_noise_limit_db, day_db[0])
        return min((limit - float(level) for limit, level in fixed if limit is not None), default=None)
    margins = [
        float(min(limit_db.max() - level_db[0], (limit_db - level_db[1:]).min()))
        for by_day, level_db in ((False, night_db), (True, day_db))
        if (limit_db := limit_by_speed_db(receptor, speeds_ms, by_day)) is not None
    ]
    return min(margins, default=None)


def levels_over(
    x: Floats,
    y: Floats,
    method: NoiseMethod,
    ground: Ground,
    towers: Towers,
    in_modes: Sequence[bool] = (True,),
) -> Floats:
    """[with or without modes, point], at the method's own height above the ground."""
    emissions = [emission_of(tuple(towers.configs), (), is_in_mode) for is_in_mode in in_modes]
    if ground.is_level and len(x) * len(towers) > _DISTANCES * len(towers.configs):
        return level_of(_by_distance(x, y, method, towers, emissions))
    parts = split(len(x), len(x) * len(towers) // PATHS_AT_ONCE)
    return level_of(
        np.hstack([_added(x[one], y[one], method, ground, towers, emissions).sum(axis=1) for one in parts])
    )


def _added(
    x: Floats, y: Floats, method: NoiseMethod, ground: Ground, towers: Towers, emissions: Sequence[Emission]
) -> Floats:
    """[emission, tower, point], as energy."""
    ground_m = np.zeros(len(x)) if ground.is_level else ground.at(x, y)
    paths = Propagation(method, ground, x, y, ground_m, np.full(len(x), method.receptor_height_m)).paths(
        towers
    )
    return np.array([one.received(towers.config, paths.transmission)[:, 0] for one in emissions])


def _by_distance(
    x: Floats, y: Floats, method: NoiseMethod, towers: Towers, emissions: Sequence[Emission]
) -> Floats:
    """[emission, point]. On level ground a config's sound depends on the distance alone, so it is tabulated.

    The table is even in the root of the distance, which makes it finest near the tower.
    """
    root = np.sqrt(np.sqrt((towers.x[:, None] - x) ** 2 + (towers.y[:, None] - y) ** 2))
    nodes, step = np.linspace(0, root.max() + 1, _DISTANCES, retstep=True)
    config = np.arange(len(towers.configs))
    each = Towers(np.zeros(len(config)), np.zeros(len(config)), config, towers.configs)
    tables = _added(nodes**2, np.zeros(_DISTANCES), method, Ground.level(), each, emissions)
    place = root / step + _DISTANCES * towers.config[:, None]
    below = place.astype(np.int64)
    place -= below
    return np.array(
        [(one.take(below) + place * np.diff(one.ravel()).take(below)).sum(axis=0) for one in tables]
    )
