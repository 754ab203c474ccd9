"""The search's own form of a problem: plain arrays, which may be sent to another machine."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, Singles
from engine.constraints.base import TOLERANCE_M
from engine.constraints.clearance import Clearance
from engine.layout import Layout
from engine.optimize.auto.surrogate.signed_distance import SignedDistance, map_signed_distance
from engine.optimize.auto.surrogate.site_table import SiteMapper, SiteTable
from engine.optimize.auto.surrogate.wake_table import WakeTable, tabulate_wakes
from engine.optimize.auto.surrogate.wind_table import WindTable, tabulate_wind
from engine.optimize.constant_thrust import pair_wakes, power_table, with_enough_directions
from engine.optimize.problem import Problem
from engine.work import Work

_DIRECTIONS, _FEWEST_DIRECTIONS, _WIND_BYTES = 180, 36, 600e6
_POWER_STEPS = 256


class Surrogate(NamedTuple):
    wind: WindTable
    wakes: WakeTable
    land: SignedDistance
    site: SiteTable
    power: Singles  # [direction, config, step]
    steps_per_factor: float
    clearance: Clearance
    diameter_m: Floats  # [config]
    configs: int  # how many may be chosen from
    area: float  # of the land
    mesh: Floats  # [point, (x, y)], the windiest first
    mesh_mask: Bools  # [point, config]
    standing: Floats  # [turbine, (x, y)]: neighbours and locked turbines
    standing_config: Ints
    standing_factor: Floats  # [turbine, direction]; zero for a neighbour, whose power is not ours
    standing_frequency: Floats


def build_surrogate(problem: Problem, mapper: SiteMapper | None = None) -> Work[Surrogate]:
    bounds, standing = problem.bounds, problem.standing
    west, south, east, north = bounds
    nodes = (east - west) * (north - south) / problem.farm.wind_grid.cell_m**2 + 4
    levels = len(set(problem.farm.tables.hub_height[: problem.configs])) + 1
    directions = int(np.clip(_WIND_BYTES / (4 * nodes * levels), _FEWEST_DIRECTIONS, _DIRECTIONS))
    farm = yield from with_enough_directions(problem.farm)
    if len(farm.cases.size) > directions:
        farm = yield from farm.with_climate(farm.climate.coarsened(directions, 120))
    wind = yield from tabulate_wind(farm, problem.configs, bounds)
    land = yield from map_signed_distance(problem.limits, problem.configs, bounds)
    site = yield from (mapper or SiteMapper(problem)).tabulate()
    corners = Layout(np.array([west, east]), np.array([south, north]), np.zeros(2, dtype=np.int64))
    heights = farm.tables.hub_height[standing.config]
    standing_wind = farm.wind_at(standing.x, standing.y, heights)
    standing_factor = np.array(standing_wind.speed_factor, order="C")
    standing_factor[: len(farm.neighbours)] = 0
    steps_per_factor = _POWER_STEPS / max(float(wind.factor.max()), standing_factor.max(initial=0))
    order = _windiest_first(problem, wind, np.sum(farm.cases.probability * farm.cases.speed**2, axis=1))
    return Surrogate(
        wind=wind,
        wakes=tabulate_wakes(
            farm, pair_wakes(farm, problem.candidates.layout), 1.2 * standing.joined(corners).span_m
        ),
        land=land,
        site=site,
        power=power_table(farm.tables, farm.cases, steps_per_factor, _POWER_STEPS).astype(np.float32),
        steps_per_factor=steps_per_factor,
        clearance=problem.limits.clearance.widened(TOLERANCE_M),  # strictly apart
        diameter_m=2 * farm.tables.radius,
        configs=problem.configs,
        area=max(int(np.sum(land.metres.max(axis=0) > 0)), 1) * land.cell**2,
        mesh=np.column_stack([problem.mesh_x[order], problem.mesh_y[order]]),
        mesh_mask=problem.mesh_mask[order],
        standing=np.column_stack([standing.x, standing.y]),
        standing_config=standing.config,
        standing_factor=standing_factor,
        standing_frequency=np.array(standing_wind.frequency_or_ones(), order="C"),
    )


def pitch_m(surrogate: Surrogate, count: int) -> float:
    """Between neighbours, if so many turbines were spread evenly over the land."""
    return max(math.sqrt(surrogate.area / count), float(surrogate.clearance.least_m.min()))


def turbine_kw(surrogate: Surrogate) -> float:
    """The most that one turbine could give, as a scale."""
    return max(float(surrogate.power[:, : surrogate.configs].max(axis=(1, 2)).sum()), 1e-9)


def _windiest_first(problem: Problem, wind: WindTable, weight: Floats) -> Ints:
    rating = np.einsum("rcd,d->rc", wind.factor[-1], weight.astype(np.float32))
    column, row = (
        np.clip(np.rint((values - origin) / wind.grid.cell).astype(int), 0, size - 1)
        for values, origin, size in (
            (problem.mesh_x, wind.grid.west, rating.shape[1]),
            (problem.mesh_y, wind.grid.south, rating.shape[0]),
        )
    )
    # Equal ratings, as on flat ground, must favour no part of the site.
    return np.lexsort((np.random.default_rng(0).random(len(row)), -rating[row, column]))
