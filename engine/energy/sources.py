"""The wakes that turbines cast at one wind speed, for pictures, particles and the searches' tables."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.energy.power import ADDED_TURBULENCE, SPEED, hub_means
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


def waked_terms(hubs: HubFlow, case: FlowCases, tables: TurbineTables, wake: Wake) -> Floats:
    """`terms_of` hubs that stand in each other's wakes, in a single flow case."""
    certain = case._replace(probability=np.ones((1, 1)))
    means = hub_means(hubs._replace(frequency=np.ones(hubs.frequency.shape)), certain, tables, wake)
    ambient = hubs.turbulence[:, 0] * case.turbulence[0, 0]
    return terms_of(
        tables, wake, hubs.config, [OF_THE_CURVE, means[:, SPEED], ambient, means[:, ADDED_TURBULENCE]]
    )


@kernel
def _fill_each(tables: TurbineTables, wake: Wake, config: Ints, terms: Floats) -> None:
    for source in range(len(terms)):
        own = terms[source]
        if own[THRUST, 0] == OF_THE_CURVE:
            _, own[THRUST, 0] = power_and_ct(tables, config[source], own[OWN_SPEED, 0])
        fill_terms(wake, config[source], tables.radius[config[source]], 1, 1, own)
