"""The one energy calculation: every report and every search ends in this kernel."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.flow.field import Headings
from engine.jit import inlined, kernel
from engine.stations import Stations, pair_of
from engine.turbine import Fleet, power_and_ct
from engine.wakes.base import ABREAST_M, Wake, remaining
from engine.wakes.dispatch import add_wake, reaches, source_terms
from engine.wakes.particle import add_concentration

#: Passed instead of simulated concentrations to use the model's closed form.
CLOSED_FORM = np.empty((0, 0))


class Winds(NamedTuple):
    """A climate's flow cases, with the flow's heading for each direction."""

    headings: Headings
    speed: Floats
    probability: Floats
    size: Ints

    def part(self, which: slice) -> "Winds":
        return Winds(self.headings.part(which), self.speed[which], self.probability[which], self.size[which])


@inlined
def _sort_along_wind(along: Floats, order: Ints) -> None:
    # Insertion sort: the previous direction's order is nearly right.
    for place in range(1, len(order)):
        moved = order[place]
        while place > 0 and along[order[place - 1]] > along[moved]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = moved


@kernel
def farm_power(
    stations: Stations,
    farms: Ints,
    winds: Winds,
    fleet: Fleet,
    wake: Wake,
    concentration: Floats,
    out: Floats,
) -> None:
    """Add to ``out[farm, turbine]`` the mean power in kW and the mean speed, after wakes.

    A row of ``farms`` lists the stations that are built, and is filled up with -1. Turbines are
    taken from upwind to downwind, so that each one's thrust is that at its own waked speed.
    """
    most, most_speeds = farms.shape[1], winds.speed.shape[1]
    along, cross, order = np.empty(most), np.empty(most), np.empty(most, dtype=np.int64)
    totals, sources = np.empty((most, most_speeds)), np.empty((2, most_speeds))
    for farm in range(len(farms)):
        count = 0
        while count < most and farms[farm, count] >= 0:
            order[count] = count
            count += 1
        built = farms[farm, :count]
        for direction in range(len(winds.size)):
            east, north = winds.headings.east[direction], winds.headings.north[direction]
            for turbine in range(count):
                x, y = stations.x[built[turbine]], stations.y[built[turbine]]
                along[turbine], cross[turbine] = x * east + y * north, y * east - x * north
            _sort_along_wind(along, order[:count])
            places = along, cross, order
            _sweep(
                stations,
                built,
                places,
                direction,
                winds,
                fleet,
                wake,
                concentration,
                totals,
                sources,
                out[farm],
            )


@inlined
def _sweep(
    stations: Stations,
    built: Ints,
    places: tuple[Floats, Floats, Ints],
    direction: int,
    winds: Winds,
    fleet: Fleet,
    wake: Wake,
    concentration: Floats,
    totals: Floats,
    sources: Floats,
    out: Floats,
) -> None:
    along, cross, order = places
    speeds = winds.size[direction]
    for turbine in range(len(built)):
        for speed in range(speeds):
            totals[turbine, speed] = 0.0
    for rank in range(len(built)):
        turbine = order[rank]
        station = built[turbine]
        option, factor = stations.option[station], stations.factor[station, direction]
        mean_power = mean_speed = widest = 0.0
        for speed in range(speeds):
            waked = winds.speed[direction, speed] * factor * remaining(wake, totals[turbine, speed])
            power, ct = power_and_ct(fleet, option, waked)
            mean_power += winds.probability[direction, speed] * power
            mean_speed += winds.probability[direction, speed] * waked
            sources[0, speed], sources[1, speed] = source_terms(wake, ct, fleet.radius[option])
            widest = max(widest, sources[1, speed])
        out[turbine, 0] += mean_power
        out[turbine, 1] += mean_speed
        for other in order[rank + 1 : len(built)]:
            behind = along[other] - along[turbine]
            if behind <= ABREAST_M:
                continue
            if len(concentration):
                if concentration[turbine, other] > 0:
                    add_concentration(wake, concentration[turbine, other], sources, speeds, totals[other])
                continue
            pair = pair_of(
                stations, fleet, direction, station, built[other], behind, cross[other] - cross[turbine]
            )
            if reaches(wake, wake.rate[option], widest, pair):
                add_wake(wake, wake.rate[option], pair, sources, speeds, totals[other])
