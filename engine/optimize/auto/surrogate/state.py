"""A layout with its wakes, in which one turbine can be lifted out, tried elsewhere and put down."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.jit import bare_kernel, called, inlined
from engine.layout import Layout
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.auto.surrogate.raster import interpolate, place_in
from engine.optimize.auto.surrogate.wake_table import COLUMNS, angles_near, row_of
from engine.optimize.pair_sum import speed_left
from engine.optimize.pairs import overlap_m
from engine.vector_math import angle_of

# An unsigned index spares a check for its sign, which is a fifth of the inner loop.
Index = int | np.uint64

LIFT, TRY, PUT = -1.0, 0.0, 1.0
#: No wake is followed round a sharper bend than this, in radians.
SHARPEST_BEND = 0.25


class State(NamedTuple):
    """The standing turbines come first."""

    x: Floats
    y: Floats
    config: Ints
    steps: Floats  # [turbine, direction]: the unwaked speed factor, in steps of the power table
    frequency: Floats
    drift: Floats
    total: Floats  # the sum of deficits
    power: Floats
    distance: Floats  # [turbine]: from the one that `update_bearings` was last given
    bearing: Floats
    load: Floats  # [turbine, receptor], of those added
    room: Floats  # [receptor]: the headroom that those leave
    price: Floats  # [receptor]: what its whole headroom is worth in kW, while annealing
    exposure: Floats  # [turbine, record], of those added; and a last row of scratch
    borne: Floats  # [turbine]: the sum of its exposure
    bearable: Floats
    extra_cost: Floats  # [1]: scratch


def state_of(surrogate: Surrogate, layout: Layout) -> State:
    """Without its wakes yet."""
    x, y = (np.append(surrogate.standing[:, axis], own) for axis, own in enumerate((layout.x, layout.y)))
    steps, drift, total, power = np.zeros((4, len(x), len(surrogate.power)))
    steps[: len(surrogate.standing)] = surrogate.standing_factor * surrogate.steps_per_factor
    config = np.append(surrogate.standing_config, layout.config)
    frequency, receptors = np.ones(steps.shape), len(surrogate.site.headroom)
    frequency[: len(surrogate.standing)] = surrogate.standing_frequency
    return State(
        x=x,
        y=y,
        config=config,
        steps=steps,
        frequency=frequency,
        drift=drift,
        total=total,
        power=power,
        distance=np.zeros(len(x)),
        bearing=np.zeros(len(x)),
        load=np.zeros((len(x), receptors)),
        room=np.zeros(receptors),
        price=np.zeros(receptors),
        exposure=np.zeros((len(x) + 1, surrogate.site.exposure.shape[3])),
        borne=np.zeros(len(x)),
        bearable=np.zeros(len(x)),
        extra_cost=np.zeros(1),
    )


def layout_of(surrogate: Surrogate, state: State) -> Layout:
    return Layout(state.x, state.y, state.config).take(slice(len(surrogate.standing), None))


def filled(surrogate: Surrogate, layout: Layout) -> State:
    state = state_of(surrogate, layout)
    fill(surrogate, state)
    return state


@bare_kernel
def fill(surrogate: Surrogate, state: State) -> float:
    """Cast every wake, and give the power that the farm would have without them."""
    unwaked = 0.0
    for turbine in range(len(state.x)):
        sample_wind(surrogate, state, turbine)
        marginal_power(surrogate, state, turbine, turbine, PUT)
        unwaked += unwaked_power(surrogate, state, turbine)
    return unwaked


@inlined
def sample_wind(surrogate: Surrogate, state: State, turbine: int) -> None:
    """Read the wind where a turbine now is."""
    wind = surrogate.wind
    place = place_in(wind.grid, state.x[turbine], state.y[turbine])
    interpolate(wind.drift, place, 1.0, state.drift[turbine])
    if turbine >= len(surrogate.standing):
        level = wind.level[state.config[turbine]]
        interpolate(wind.factor[level], place, surrogate.steps_per_factor, state.steps[turbine])
        if len(wind.frequency):
            interpolate(wind.frequency[level], place, 1.0, state.frequency[turbine])


@inlined
def power_at(surrogate: Surrogate, direction: Index, config: Index, steps: float) -> tuple[float, float]:
    """The power, and its rise for each step."""
    table, step = surrogate.power[np.uint64(direction), np.uint64(config)], np.uint64(steps)
    rise = table[step + np.uint64(1)] - table[step]
    return table[step] + (steps - np.int64(step)) * rise, rise


@inlined
def _power_of(surrogate: Surrogate, state: State, turbine: int, direction: Index, fraction: float) -> float:
    """With this share of its unwaked speed."""
    power, _ = power_at(
        surrogate, direction, state.config[turbine], state.steps[turbine, direction] * fraction
    )
    return power * state.frequency[turbine, direction] if len(surrogate.wind.frequency) else power


@inlined
def unwaked_power(surrogate: Surrogate, state: State, turbine: int) -> float:
    power = 0.0
    for direction in range(len(surrogate.power)):
        power += _power_of(surrogate, state, turbine, direction, 1.0)
    return power


@inlined
def update_bearings(state: State, turbine: int, others: int) -> None:
    x, y = state.x[turbine], state.y[turbine]
    for other in range(others):
        east, north = state.x[other] - x, state.y[other] - y
        state.distance[other] = math.sqrt(east * east + north * north) + 1e-9
        state.bearing[other] = angle_of(east, north)


@inlined
def nearest_clash(surrogate: Surrogate, state: State, turbine: int) -> tuple[int, float]:
    """The turbine that this one is most too close to, or -1; and by how many metres."""
    x, y, config = state.x[turbine], state.y[turbine], state.config[turbine]
    worst, overlap = -1, 0.0
    for other in range(len(state.x)):
        found = overlap_m(
            surrogate.clearance, config, state.config[other], state.x[other] - x, state.y[other] - y
        )
        if found > overlap and other != turbine:
            worst, overlap = other, found
    return worst, overlap


@called
def marginal_power(surrogate: Surrogate, state: State, turbine: int, others: int, change: float) -> float:
    """What a turbine adds to the power of the first ``others``, if it is put among them.

    With `PUT` they then feel its wake, with `LIFT` they no longer do, and `TRY` leaves them alone.
    """
    wakes, config, gain = surrogate.wakes, state.config[turbine], 0.0
    sign, own, own_drift = change or 1.0, state.total[turbine], state.drift[turbine]
    update_bearings(state, turbine, others)
    for each in range(len(own)):
        own[each] = 0.0
    for other in range(others):
        if other == turbine:
            continue
        per_metre, theirs = 1 / state.distance[other], np.uint64(state.config[other])
        row, beyond = row_of(wakes, state.distance[other])
        bend = min(surrogate.wind.drift_range * per_metre, SHARPEST_BEND)
        for is_source in (True, False):
            source, receiver = (np.uint64(config), theirs) if is_source else (theirs, np.uint64(config))
            halves, table = wakes.half_angle[source, receiver], wakes.term[source, receiver]
            near, far = table[np.uint64(row)], table[np.uint64(row + 1)]
            half = halves[np.uint64(row)] + beyond * (halves[np.uint64(row + 1)] - halves[np.uint64(row)])
            bearing = state.bearing[other] if is_source else state.bearing[other] + math.pi
            first, last = angles_near(wakes, bearing, half + bend)
            per_angle, per_drift = COLUMNS / half, per_metre if is_source else -per_metre
            for index in range(np.uint64(first), np.uint64(last)):
                direction, angle = np.uint64(wakes.direction[index]), bearing - wakes.angle[index]
                if bend:
                    turn = (state.drift[other, direction] - own_drift[direction]) * per_drift
                    angle -= min(max(turn, -bend), bend)
                place = abs(angle) * per_angle
                if place >= COLUMNS:
                    continue
                column = np.uint64(np.int64(place))
                inner = near[column] + beyond * (far[column] - near[column])
                outer = near[column + np.uint64(1)] + beyond * (
                    far[column + np.uint64(1)] - near[column + np.uint64(1)]
                )
                term = inner + (place - np.int64(column)) * (outer - inner)
                if not is_source:
                    own[direction] += term
                    continue
                total = max(state.total[other, direction] + sign * term, 0.0)
                power = _power_of(surrogate, state, other, direction, speed_left(wakes.pair_sum, total))
                gain += sign * (power - state.power[other, direction])
                if change:
                    state.total[other, direction], state.power[other, direction] = total, power
    for each in range(len(own)):
        power = _power_of(surrogate, state, turbine, each, speed_left(wakes.pair_sum, own[each]))
        state.power[turbine, each] = power
        gain += power
    return gain
