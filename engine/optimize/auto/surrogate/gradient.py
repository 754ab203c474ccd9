"""A farm's power and the penalty for its broken limits, each with its analytic gradient."""

import math

from engine.arrays import Floats
from engine.jit import called, inlined
from engine.optimize.auto.surrogate.crowding import overexposure
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.auto.surrogate.raster import place_in, slopes
from engine.optimize.auto.surrogate.signed_distance import INSET_M, distance_at
from engine.optimize.auto.surrogate.siting import extra_cost, update_room
from engine.optimize.auto.surrogate.state import (
    SHARPEST_BEND,
    State,
    power_at,
    update_bearings,
)
from engine.optimize.auto.surrogate.wake_table import COLUMNS, angles_near, row_of
from engine.optimize.pair_sum import deficit_slope, speed_left
from engine.optimize.pairs import ellipse_axes


@called
def penalty(surrogate: Surrogate, state: State, stiffness: float, gradient: Floats) -> float:
    """stiffness·Σv²/2, for limits that are broken by v metres. Its slopes are added to ``gradient``."""
    squares = _overload(surrogate, state, stiffness, gradient) if len(state.room) else 0.0
    squares += overexposure(surrogate, state, stiffness, gradient) if state.exposure.shape[1] else 0.0
    for turbine in range(len(surrogate.standing), len(state.x)):
        x, y = state.x[turbine], state.y[turbine]
        least_m, most_m = (
            surrogate.clearance.least_m[state.config[turbine]],
            surrogate.clearance.most_m[state.config[turbine]],
        )
        inside_m, east, north = distance_at(surrogate.land, state.config[turbine], x, y)
        if inside_m < INSET_M:
            squares += (INSET_M - inside_m) ** 2
            _add_slope(gradient, turbine, stiffness * (inside_m - INSET_M), east, north)
        for other in range(turbine):
            east, north = x - state.x[other], y - state.y[other]
            needed_m = least_m[state.config[other]] + INSET_M
            if least_m[state.config[other]] < most_m[state.config[other]]:
                squares += _within_ellipse(surrogate, state, turbine, other, stiffness, gradient)
            if east * east + north * north < needed_m * needed_m:
                apart = math.sqrt(east * east + north * north) + 1e-9
                squares += (needed_m - apart) ** 2
                _add_slope(gradient, turbine, stiffness * (apart - needed_m) / apart, east, north)
                _add_slope(gradient, other, stiffness * (needed_m - apart) / apart, east, north)
    return stiffness * squares / 2


@inlined
def _within_ellipse(
    surrogate: Surrogate, state: State, turbine: int, other: int, stiffness: float, gradient: Floats
) -> float:
    """v², measured as if the ellipse were squeezed to a circle of its shorter axis."""
    clearance, own, theirs = surrogate.clearance, state.config[turbine], state.config[other]
    east, north = state.x[turbine] - state.x[other], state.y[turbine] - state.y[other]
    along, across = ellipse_axes(clearance, own, theirs, east, north)
    along_m, across_m = clearance.along_m[own, theirs], clearance.across_m[own, theirs]
    share, radius_m = math.sqrt(along * along + across * across) + 1e-12, min(along_m, across_m)
    within_m = max(radius_m * (1 - share) + INSET_M, 0.0)
    along, across, times = along / along_m, across / across_m, stiffness * within_m * radius_m / share
    east, north = (
        along * clearance.east + across * clearance.north,
        along * clearance.north - across * clearance.east,
    )
    _add_slope(gradient, turbine, -times, east, north)
    _add_slope(gradient, other, times, east, north)
    return float(within_m**2)


@called
def _overload(surrogate: Surrogate, state: State, stiffness: float, gradient: Floats) -> float:
    """Σv² for the receptors. A whole limit too much counts as a quarter of the site's width."""
    site, first, metres_squared = surrogate.site, len(surrogate.standing), surrogate.area / 16
    update_room(surrogate, state)
    squares = 0.0
    for receptor in range(len(state.room)):
        state.room[receptor] = min(state.room[receptor], 0.0)
        squares += metres_squared * state.room[receptor] ** 2
    for turbine in range(first, len(state.x) if squares else first):
        place = place_in(site.grid, state.x[turbine], state.y[turbine])
        east, north = slopes(site.load[state.config[turbine]], place, state.room)
        _add_slope(gradient, turbine, -stiffness * metres_squared / site.grid.cell, east, north)
    return squares


@called
def siting_cost_kw(surrogate: Surrogate, state: State, gradient: Floats) -> float:
    """The power that the positions' extra cost is worth. Its slopes are added to ``gradient``."""
    site, total = surrogate.site, 0.0
    for turbine in range(len(surrogate.standing), len(state.x) if len(site.extra_cost) else 0):
        total += extra_cost(surrogate, state, turbine)
        place = place_in(site.grid, state.x[turbine], state.y[turbine])
        state.extra_cost[0] = site.kw_per_cost
        east, north = slopes(site.extra_cost[state.config[turbine]], place, state.extra_cost)
        _add_slope(gradient, turbine, 1 / site.grid.cell, east, north)
    return site.kw_per_cost * total


@called
def add_power_slopes(
    surrogate: Surrogate, state: State, by_total: Floats, by_drift: Floats, gradient: Floats
) -> None:
    """Subtract from ``gradient[turbine, (east, north)]`` the slopes of a filled state's power.

    ``by_total`` and ``by_drift`` are scratch arrays for the slopes by each turbine's sums and drifts.
    """
    wind, first, pair_sum = surrogate.wind, len(surrogate.standing), surrogate.wakes.pair_sum
    for turbine in range(len(state.x)):
        by_factor = by_drift[turbine]
        for direction in range(len(by_factor)):
            total, steps = state.total[turbine, direction], state.steps[turbine, direction]
            fraction = speed_left(pair_sum, total)
            _, rise = power_at(surrogate, direction, state.config[turbine], steps * fraction)
            rise *= state.frequency[turbine, direction]
            by_factor[direction] = rise * fraction * surrogate.steps_per_factor
            by_total[turbine, direction] = -rise * steps * deficit_slope(pair_sum, total) * (fraction > 0)
        if turbine >= first:
            place, level = (
                place_in(wind.grid, state.x[turbine], state.y[turbine]),
                wind.level[state.config[turbine]],
            )
            east, north = slopes(wind.factor[level], place, by_factor)
            _add_slope(gradient, turbine, -1 / wind.grid.cell, east, north)
            if len(wind.frequency):
                for direction in range(len(by_factor)):
                    by_factor[direction] = state.power[turbine, direction] / max(
                        state.frequency[turbine, direction], 1e-30
                    )
                east, north = slopes(wind.frequency[level], place, by_factor)
                _add_slope(gradient, turbine, -1 / wind.grid.cell, east, north)
        for direction in range(len(by_factor)):
            by_drift[turbine, direction] = 0.0
    for turbine in range(first, len(state.x)):
        update_bearings(state, turbine, turbine)
        for other in range(turbine):
            distance, bearing = state.distance[other], state.bearing[other]
            by_distance = by_bearing = 0.0
            for source, receiver, angle in ((turbine, other, bearing), (other, turbine, bearing + math.pi)):
                one = _pair_slopes(surrogate, state, source, receiver, distance, angle, by_total, by_drift)
                by_distance, by_bearing = by_distance + one[0], by_bearing + one[1]
            east, north = state.x[other] - state.x[turbine], state.y[other] - state.y[turbine]
            outward, around = by_distance / distance, by_bearing / distance**2
            east, north = outward * east - around * north, outward * north + around * east
            _add_slope(gradient, other, -1.0, east, north)
            _add_slope(gradient, turbine, 1.0, east, north)
    for turbine in range(first, len(state.x)):
        east, north = slopes(
            wind.drift, place_in(wind.grid, state.x[turbine], state.y[turbine]), by_drift[turbine]
        )
        _add_slope(gradient, turbine, -1 / wind.grid.cell, east, north)


@inlined
def _add_slope(gradient: Floats, turbine: int, times: float, east: float, north: float) -> None:
    gradient[turbine, 0] += times * east
    gradient[turbine, 1] += times * north


@inlined
def _pair_slopes(
    surrogate: Surrogate,
    state: State,
    source: int,
    receiver: int,
    distance: float,
    bearing: float,
    by_total: Floats,
    by_drift: Floats,
) -> tuple[float, float]:
    """Of the power, through one turbine's wake on another: by their distance, and by their bearing."""
    wakes = surrogate.wakes
    row, beyond = row_of(wakes, distance)
    halves = wakes.half_angle[state.config[source], state.config[receiver]]
    table = wakes.term[state.config[source], state.config[receiver]]
    widening = halves[row + 1] - halves[row]
    half, bend = halves[row] + beyond * widening, min(surrogate.wind.drift_range / distance, SHARPEST_BEND)
    first, last = angles_near(wakes, bearing, half + bend)
    by_row = by_distance = by_bearing = 0.0
    for index in range(first, last):
        direction = wakes.direction[index]
        free_turn = (state.drift[receiver, direction] - state.drift[source, direction]) / distance
        turn = min(max(free_turn, -bend), bend)
        angle = bearing - wakes.angle[index] - turn
        place = abs(angle) * COLUMNS / half
        if place >= COLUMNS:
            continue
        column, weight = int(place), by_total[receiver, direction]
        near, far = (
            table[row, column + 1] - table[row, column],
            table[row + 1, column + 1] - table[row + 1, column],
        )
        by_column = weight * (near + beyond * (far - near))
        by_row += weight * (table[row + 1, column] - table[row, column] + (place - column) * (far - near))
        by_row -= by_column * place * widening / half
        by_angle = by_column * math.copysign(COLUMNS / half, angle)
        by_bearing += by_angle
        if abs(turn) < SHARPEST_BEND:
            by_distance += by_angle * turn / distance
        if turn == free_turn:
            by_drift[receiver, direction] -= by_angle / distance
            by_drift[source, direction] += by_angle / distance
    return by_distance + by_row * wakes.rows_per_root / (2 * math.sqrt(distance)), by_bearing
