"""The wakes of a farm at any point, for pictures."""

import numpy as np

from engine.arrays import Floats
from engine.energy.farm import FarmModel
from engine.energy.sources import waked_terms
from engine.flow.field import Headings, follow
from engine.flow.resource import SLOWEST
from engine.jit import kernel
from engine.layout import Layout
from engine.turbine import TurbineTables
from engine.wakes.base import OWN_SPEED
from engine.wakes.dispatch import Wake, deficit_at_one_speed
from engine.wakes.geometry import ABREAST_M, Rotor, pair_of, rotor_of, wind_axes
from engine.wakes.hubs import HubFlow
from engine.wakes.superposition import LINEAR, LOCAL, speed_fraction, superposition_term

_PROBE_RADIUS_M = 0.01


def deficits(farm: FarmModel, layout: Layout, x: Floats, y: Floats, height_m: Floats) -> Floats:
    """The share of the speed that is lost at points, in a farm of one flow case."""
    everyone, out = farm.neighbours.joined(layout), np.zeros(len(x))
    if not (len(everyone) and len(x)):
        return out
    reach_m = float(np.hypot(np.ptp(np.append(x, everyone.x)), np.ptp(np.append(y, everyone.y))))
    hubs, single = farm.hubs(everyone, reach_m), farm.wake._replace(superposition=LINEAR)
    terms = waked_terms(hubs, farm.cases, farm.tables, farm.wake)[0]
    # Below the rotors the wind is slower than in any wake's core, and its deficit is a share of its own.
    lowest_hub_m = farm.tables.hub_height[everyone.config].min()
    free_ms = (
        farm.wind_at(x, y, np.maximum(height_m, lowest_hub_m)).speed_factor[:, 0] * farm.cases.speed[0, 0]
    )
    points = np.column_stack(
        [x, y, farm.flow.ground_m(x, y) + height_m, height_m, np.maximum(free_ms, SLOWEST)]
    )
    _deficits(hubs, farm.cases.headings, farm.tables, single, farm.superposition, terms, points, out)
    return out


@kernel
def _deficits(
    hubs: HubFlow,
    heading: Headings,
    tables: TurbineTables,
    wake: Wake,
    superposition: int,
    terms: Floats,
    points: Floats,
    out: Floats,
) -> None:
    """A row of ``points`` holds x, y, z, the height above the ground and the speed without wakes."""
    scratch = np.empty(1)
    for source in range(len(terms)):
        rotor, own = rotor_of(tables, hubs.config[source], hubs.z[source]), terms[source]
        for point in range(len(points)):
            along, cross = wind_axes(
                heading, 0, points[point, 0] - hubs.x[source], points[point, 1] - hubs.y[source]
            )
            if along > ABREAST_M:
                probe = Rotor(points[point, 2], points[point, 3], _PROBE_RADIUS_M)
                pair = pair_of(rotor, probe, cross, follow(hubs.paths, source, 0, hubs.spacing, along), 0.0)
                deficit = deficit_at_one_speed(wake, pair, own, scratch)
                deficit *= own[OWN_SPEED, 0] / points[point, 4] if superposition == LOCAL else 1.0
                out[point] += superposition_term(superposition, deficit)
    for point in range(len(points)):
        out[point] = 1 - speed_fraction(superposition, out[point])
