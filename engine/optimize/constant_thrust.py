"""What the fast searches assume: one thrust coefficient for each config.

A direction's mean power then depends on one number, the hub's speed factor after wakes. With a
constant thrust curve that is exact.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.energy.farm import FarmModel
from engine.energy.sources import power_at_stake_kw, terms_of
from engine.flow.resource import FlowCases
from engine.jit import kernel
from engine.layout import Layout
from engine.optimize.pair_sum import PairSum
from engine.turbine import TurbineConfig, TurbineTables, power_and_ct
from engine.wakes.dispatch import Wake
from engine.wakes.superposition import LINEAR, LOCAL, SQUARED
from engine.work import Work

# The blend for the local sum is calibrated: it gives the losses of dense and of open farms alike.
_PAIR_SUMS = {SQUARED: PairSum(0.0, 1.0), LINEAR: PairSum(1.0, 0.0), LOCAL: PairSum(0.3, 1.0)}
_PLACES = 100
# Gaussian wakes that follow the turbulence are 2° wide or more, so no turbine hides between these.
_SMOOTH_DIRECTIONS = 90


class PairWakes(NamedTuple):
    """Wakes that depend only on their own pair of turbines."""

    wake: Wake  # with the linear sum, so that it gives single deficits
    terms: Floats  # [config, row, 1]
    pair_sum: PairSum


def wakes_interact(farm: FarmModel) -> bool:
    """A wake depends on those that its source stands in, by more than its thrust."""
    return farm.superposition == LOCAL or farm.wake.adds_turbulence


def with_enough_directions(farm: FarmModel, most_speeds: int = 120) -> Work[FarmModel]:
    """On a coarser climate, if its wakes are smooth. Those take longer to compute, too."""
    if not farm.wake.adds_turbulence:
        return farm
    return (yield from farm.with_climate(farm.climate.coarsened(_SMOOTH_DIRECTIONS, most_speeds)))


def pair_wakes(farm: FarmModel, where: Layout) -> PairWakes:
    """Each config's wake at its typical thrust and speed, in the ambient turbulence of these places."""
    some = where.take(slice(None, None, len(where) // _PLACES + 1))
    sources = np.array([_typical_source(farm, config, some) for config in farm.configs]).T
    terms = terms_of(farm.tables, farm.wake, np.arange(len(farm.configs), dtype=np.int64), [*sources, 0.0])
    return PairWakes(farm.wake._replace(superposition=LINEAR), terms, _PAIR_SUMS[farm.superposition])


def power_table(tables: TurbineTables, cases: FlowCases, steps_per_factor: float, steps: int) -> Floats:
    """[direction, config, step]: the direction's share of the mean power, against the speed factor."""
    table = np.zeros((len(cases.size), len(tables.radius), steps + 2))
    _tabulate(tables, cases, steps_per_factor, table)
    return table


def _typical_source(farm: FarmModel, config: TurbineConfig, where: Layout) -> tuple[float, float, float]:
    """The thrust coefficient, speed and ambient turbulence, as means over the cases where wakes cost."""
    speed = farm.climate.speed_ms * farm.flow.profile.factor(config.hub_height_m)
    weight = farm.climate.probability * power_at_stake_kw(config.turbine, speed)
    ct = min(float(np.average(config.turbine.ct_at(speed), weights=weight)), 1.0)
    place = where.x, where.y, np.full(len(where), float(config.hub_height_m))
    factor = farm.ambient.factor(farm.resource, farm.flow, farm.cases, place, farm.wind_at(*place))
    turbulence = np.average(np.median(factor, axis=0)[:, None] * farm.cases.turbulence, weights=weight)
    return ct, float(np.average(speed, weights=weight)), float(turbulence)


@kernel
def _tabulate(tables: TurbineTables, cases: FlowCases, steps_per_factor: float, out: Floats) -> None:
    for direction in range(len(cases.size)):
        for config in range(out.shape[1]):
            for case in range(cases.size[direction]):
                per_step = cases.speed[direction, case] / steps_per_factor
                for step in range(out.shape[2]):
                    power, _ = power_and_ct(tables, config, step * per_step)
                    out[direction, config, step] += cases.probability[direction, case] * power
