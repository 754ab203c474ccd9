"""The wakes that turbines cast at one wind speed, for pictures, particles and the searches' tables."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.energy.power import ADDED_TURBULENCE, CLOSED_FORM, MEANS, SPEED, farm_power
from engine.flow.resource import FlowCases
from engine.jit import kernel
from engine.turbine import TurbineTables, TurbineType, power_and_ct
from engine.wakes.base import ADDED, AMBIENT, OWN_SPEED, TERMS, THRUST
from engine.wakes.dispatch import Wake, fill_terms
from engine.wakes.hubs import HubFlow

#: Given as a thrust coefficient, it stands for that of the turbine's curve at its speed.
OF_THE_CURVE = -1.0


def power_at_stake_kw(turbine: TurbineType, speed_ms: Floats) -> Floats:
    """What a wake of a tenth of the speed would cost. It is never quite zero, so that it can weigh a mean."""
    return np.maximum(turbine.power_at(speed_ms) - turbine.power_at(0.9 * speed_ms), 0) + 1e-9


def terms_of(tables: TurbineTables, wake: Wake, config: Ints, sources: Sequence[Floats | float]) -> Floats:
    """[source, row, 1], from the sources' thrust coefficients, speeds, and ambient and added turbulence."""
    terms = np.zeros((len(config), TERMS, 1))
    for row, values in zip((THRUST, OWN_SPEED, AMBIENT, ADDED), sources, strict=True):
        terms[:, row, 0] = values
    _fill_each(tables, wake, config, terms)
    return terms


def waked_terms(hubs: HubFlow, cases: FlowCases, tables: TurbineTables, wake: Wake) -> Floats:
    """[direction, hub, row, 1], for hubs in each other's wakes, and cases of one speed in each direction."""
    hub_count, directions = hubs.factor.shape
    means, everyone = np.zeros((1, directions, hub_count, MEANS)), np.arange(hub_count, dtype=np.int64)[None]
    certain = cases._replace(probability=np.ones((directions, 1)))
    farm_power(
        hubs._replace(frequency=np.ones(hubs.factor.shape)),
        everyone,
        certain,
        tables,
        wake,
        CLOSED_FORM,
        means,
    )
    ambient = (hubs.turbulence.T * cases.turbulence).ravel()
    sources = OF_THE_CURVE, means[..., SPEED].ravel(), ambient, means[..., ADDED_TURBULENCE].ravel()
    return terms_of(tables, wake, np.tile(hubs.config, directions), sources).reshape(
        directions, hub_count, TERMS, 1
    )


@kernel
def _fill_each(tables: TurbineTables, wake: Wake, config: Ints, terms: Floats) -> None:
    for source in range(len(terms)):
        own = terms[source]
        if own[THRUST, 0] == OF_THE_CURVE:
            _, own[THRUST, 0] = power_and_ct(tables, config[source], own[OWN_SPEED, 0])
        fill_terms(wake, config[source], tables.radius[config[source]], 1, 1, own)
