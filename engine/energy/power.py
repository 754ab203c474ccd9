"""The one energy calculation: every report and every search ends in this kernel."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.flow.field import Headings
from engine.flow.resource import SLOWEST, FlowCases
from engine.jit import bare_kernel, inlined, kernel
from engine.turbine import TurbineTables, power_and_ct
from engine.wakes.base import ADDED, AMBIENT, FASTEST_RATE, OWN_SPEED, TERMS, THRUST, WIDEST
from engine.wakes.dispatch import Wake, add_turbulence, add_wake, fill_terms, reach, reaches
from engine.wakes.geometry import ABREAST_M, wind_axes
from engine.wakes.hubs import HubFlow, hub_pair
from engine.wakes.superposition import LOCAL, speed_fraction

#: Passed instead of what simulated particles add, [direction, source, receiver], to use the closed form.
CLOSED_FORM = np.empty((0, 0, 0))
#: The last axis of what `farm_power` gives, and its length.
POWER, SPEED, ADDED_TURBULENCE, MEANS = range(4)


class _Scratch(NamedTuple):
    """One farm in one direction, with its turbines ranked from upwind to downwind."""

    turbine: Ints
    along: Floats
    cross: Floats
    terms: Floats  # [rank, row, speed]
    own_factor: Floats  # [rank, speed]: its waked speed over the case's
    # Beside a wedge about its wake nothing is felt: the half-width at the rotor, and its growth per metre.
    strip: Floats
    widening: Floats
    # Of the receiver in hand.
    near: Ints  # the ranks whose wakes reach it
    total: Floats  # [speed]: its sum of deficits
    deficit: Floats  # [speed]: that of one wake


def hub_means(
    hubs: HubFlow, cases: FlowCases, tables: TurbineTables, wake: Wake, corrections: Floats = CLOSED_FORM
) -> Floats:
    """[hub, (`POWER`, `SPEED`, `ADDED_TURBULENCE`)], for the one farm that all these hubs make."""
    out = np.zeros((1, 1, len(hubs.x), MEANS))
    farm_power(hubs, np.arange(len(hubs.x), dtype=np.int64)[None], cases, tables, wake, corrections, out)
    return out[0, 0]


@kernel
def farm_power(
    hubs: HubFlow,
    farms: Ints,
    cases: FlowCases,
    tables: TurbineTables,
    wake: Wake,
    corrections: Floats,
    out: Floats,
) -> None:
    """Add to ``out[farm, direction, turbine]`` the mean power in kW, speed and added turbulence.

    If ``out`` has room for only one direction, that takes the sum of all.
    A row of ``farms`` lists the hubs that are built, and is filled up with -1. Turbines are
    taken from upwind to downwind, so that each one's thrust is that at its own waked speed.
    """
    most, speeds = farms.shape[1], _lanes(cases.speed.shape[1])
    ranks, places = np.empty((2, most), dtype=np.int64), np.empty((4, most))
    scratch = _Scratch(
        turbine=ranks[0],
        along=places[0],
        cross=places[1],
        terms=np.empty((most, TERMS, speeds)),
        own_factor=np.empty((most, speeds)),
        strip=places[2],
        widening=places[3],
        near=ranks[1],
        total=np.empty(speeds),
        deficit=np.zeros(speeds),
    )
    is_by_direction = out.shape[1] > 1
    for farm in range(len(farms)):
        count = 0
        while count < most and farms[farm, count] >= 0:
            scratch.turbine[count] = count
            count += 1
        for direction in range(len(cases.size)):
            built = farms[farm, :count]
            _rank(hubs, built, cases.headings, direction, scratch)
            _sweep(
                hubs,
                built,
                direction,
                cases,
                tables,
                wake,
                corrections,
                scratch,
                out[farm, direction if is_by_direction else 0],
            )


@bare_kernel
def gross_power(hubs: HubFlow, cases: FlowCases, tables: TurbineTables, out: Floats) -> None:
    """Add to ``out[hub]`` the mean power in kW without wakes."""
    for direction in range(len(cases.size)):
        config, factor, power = -1, 0.0, 0.0
        for hub in range(len(out)):
            if hubs.config[hub] != config or hubs.factor[hub, direction] != factor:
                config, factor, power = hubs.config[hub], hubs.factor[hub, direction], 0.0
                for speed in range(cases.size[direction]):
                    at_speed, _ = power_and_ct(tables, config, cases.speed[direction, speed] * factor)
                    power += cases.probability[direction, speed] * at_speed
            out[hub] += power * hubs.frequency[hub, direction]


@inlined
def _lanes(speeds: int) -> int:
    """With idle speeds that fill the last vector, which is cheaper than a scalar remainder."""
    return speeds if speeds < 3 else (speeds + 3) // 4 * 4


@inlined
def _rank(hubs: HubFlow, built: Ints, headings: Headings, direction: int, scratch: _Scratch) -> None:
    # Insertion sort, since the previous direction's order is nearly right.
    for rank in range(len(built)):
        turbine = scratch.turbine[rank]
        along, _ = wind_axes(headings, direction, hubs.x[built[turbine]], hubs.y[built[turbine]])
        place = rank
        while place > 0 and scratch.along[place - 1] > along:
            scratch.turbine[place], scratch.along[place] = (
                scratch.turbine[place - 1],
                scratch.along[place - 1],
            )
            place -= 1
        scratch.turbine[place], scratch.along[place] = turbine, along
    for rank in range(len(built)):
        hub = built[scratch.turbine[rank]]
        _, scratch.cross[rank] = wind_axes(headings, direction, hubs.x[hub], hubs.y[hub])


@inlined
def _sweep(
    hubs: HubFlow,
    built: Ints,
    direction: int,
    cases: FlowCases,
    tables: TurbineTables,
    wake: Wake,
    corrections: Floats,
    scratch: _Scratch,
    out: Floats,
) -> None:
    count, speeds = len(built), cases.size[direction]
    lanes, largest_radius = _lanes(speeds), 0.0
    for hub in built:
        largest_radius = max(largest_radius, tables.radius[hubs.config[hub]])
    for rank in range(count):
        turbine, terms, own_factor = scratch.turbine[rank], scratch.terms[rank], scratch.own_factor[rank]
        hub = built[turbine]
        config, factor = hubs.config[hub], hubs.factor[hub, direction]
        for speed in range(lanes):
            terms[THRUST, speed] = terms[OWN_SPEED, speed] = terms[AMBIENT, speed] = terms[ADDED, speed] = 0.0
            scratch.total[speed] = 0.0
        _receive(hubs, built, direction, rank, lanes, tables, wake, corrections, scratch)
        to_share = 1 / max(factor, SLOWEST) if wake.superposition == LOCAL else 1.0
        for speed in range(lanes):
            own_factor[speed] = factor * speed_fraction(wake.superposition, to_share * scratch.total[speed])
        mean_power = mean_speed = mean_added = 0.0
        for speed in range(speeds):
            waked, probability = (
                cases.speed[direction, speed] * own_factor[speed],
                cases.probability[direction, speed],
            )
            power, terms[THRUST, speed] = power_and_ct(tables, config, waked)
            terms[OWN_SPEED, speed] = waked
            terms[AMBIENT, speed] = cases.turbulence[direction, speed] * hubs.turbulence[hub, direction]
            mean_power += probability * power
            mean_speed += probability * waked
            mean_added += probability * terms[ADDED, speed]
        out[turbine, POWER] += mean_power * hubs.frequency[hub, direction]
        out[turbine, SPEED] += mean_speed * hubs.frequency[hub, direction]
        out[turbine, ADDED_TURBULENCE] += mean_added * hubs.frequency[hub, direction]

        fill_terms(wake, config, tables.radius[config], speeds, lanes, terms)
        # A convex reach lies under its chord to the last turbine, and a concave one under its tangent there.
        widest, rate = terms[WIDEST, 0], terms[FASTEST_RATE, 0]
        last = scratch.along[count - 1] - scratch.along[rank] + 1
        strip = reach(wake, widest, rate, last, largest_radius)
        widening = min(
            reach(wake, widest, rate, last + 1, largest_radius) - strip,
            (strip - reach(wake, widest, rate, 0.0, largest_radius)) / last,
        )
        scratch.strip[rank] = np.inf if hubs.paths.shape[2] else strip - widening * last + 1  # or it may bend
        scratch.widening[rank] = widening


@inlined
def _receive(
    hubs: HubFlow,
    built: Ints,
    direction: int,
    rank: int,
    lanes: int,
    tables: TurbineTables,
    wake: Wake,
    corrections: Floats,
    scratch: _Scratch,
) -> None:
    """Sum the deficits at one turbine, and find the turbulence that wakes add there."""
    along, cross, near, total, deficit = (
        scratch.along,
        scratch.cross,
        scratch.near,
        scratch.total,
        scratch.deficit,
    )
    receiver, nearby, reached = scratch.turbine[rank], np.uint64(0), 0
    for earlier in range(np.uint64(rank)):  # listing them without a branch is fast
        behind, near[nearby] = along[rank] - along[earlier], earlier
        is_within = (
            abs(cross[rank] - cross[earlier]) < scratch.strip[earlier] + scratch.widening[earlier] * behind
        )
        nearby += np.uint64(is_within & (behind > ABREAST_M))
    for other in near[:nearby]:
        source, terms = scratch.turbine[other], scratch.terms[other]
        behind, aside = along[rank] - along[other], cross[rank] - cross[other]
        correction = corrections[direction, source, receiver] if len(corrections) else 0.0
        pair = hub_pair(hubs, tables, direction, built[source], built[receiver], behind, aside, correction)
        if not reaches(wake, terms[WIDEST, 0], terms[FASTEST_RATE, 0], pair):
            continue
        near[reached], reached = other, reached + 1
        add_wake(wake, pair, terms, lanes, deficit if wake.superposition == LOCAL else total)
        for speed in range(lanes if wake.superposition == LOCAL else 0):
            total[speed] += deficit[speed] * scratch.own_factor[other, speed]
            deficit[speed] = 0.0
    # Only the largest counts, so with the nearest first, most of the others are soon dismissed.
    for place in range(reached - 1 if wake.adds_turbulence else -1, -1, -1):
        other = near[place]
        behind, aside = along[rank] - along[other], cross[rank] - cross[other]
        pair = hub_pair(
            hubs, tables, direction, built[scratch.turbine[other]], built[receiver], behind, aside, 0.0
        )
        add_turbulence(wake, pair, scratch.terms[other], lanes, scratch.terms[rank, ADDED])
