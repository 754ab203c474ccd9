"""Simulated annealing by moves of single turbines: a step, a jump to other land, or another config."""

import math
from typing import NamedTuple

import numpy as np

from engine.jit import bare_kernel, inlined
from engine.optimize.auto.surrogate.crowding import expose, exposure_fits
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.auto.surrogate.signed_distance import INSET_M, onto_land
from engine.optimize.auto.surrogate.siting import (
    cost_of,
    load_charge_kw,
    sample_load,
    shift_load,
    update_room,
)
from engine.optimize.auto.surrogate.state import (
    LIFT,
    PUT,
    TRY,
    State,
    marginal_power,
    nearest_clash,
    sample_wind,
    unwaked_power,
)

#: Lifting a turbine and putting it down cost as much as two trials, so it has several while it is up.
TRIALS_PER_LIFT = 12
_JUMPS, _SWAPS = 0.2, 0.12


class Schedule(NamedTuple):
    first_temperature_kw: float
    last_temperature_kw: float
    shortest_step_m: float  # a step's length is drawn evenly in its logarithm
    longest_step_m: float
    kw_per_cost: float  # the power that is worth a unit of cost
    # Receptors' limits are soft, so that turbines can trade room. Cooling stiffens them.
    stiffness_by_temperature: float = 1.0  # kW²
    price_rate: float = 0.0  # how fast a receptor's price follows its excess, at each lift


@bare_kernel
def anneal(surrogate: Surrogate, state: State, schedule: Schedule, lifts: int, seed: int) -> None:
    """Maximise power less cost and charges. A loss Δ is accepted with probability exp(-Δ/temperature)."""
    np.random.seed(seed)
    first, count, kw_per_cost = len(surrogate.standing), len(state.x), schedule.kw_per_cost
    cooling = schedule.last_temperature_kw / schedule.first_temperature_kw
    update_room(surrogate, state)
    for turbine in range(first, count):
        expose(surrogate, state, turbine, turbine, 1.0)
    for lift in range(lifts):
        temperature = schedule.first_temperature_kw * cooling ** (lift / lifts)
        turbine = first + int(np.random.random() * (count - first))
        x, y, config = state.x[turbine], state.y[turbine], state.config[turbine]
        stiffness = schedule.stiffness_by_temperature / temperature
        for receptor in range(len(state.room)):
            rise = schedule.price_rate * stiffness * min(-state.room[receptor], 1.0)
            state.price[receptor] = max(state.price[receptor] + rise, 0.0)
        shift_load(state, turbine, -1.0)
        expose(surrogate, state, turbine, count, -1.0)
        cost_kw = kw_per_cost * cost_of(surrogate, state, turbine) + load_charge_kw(
            surrogate, state, turbine, stiffness
        )
        worth = marginal_power(surrogate, state, turbine, count, LIFT) - cost_kw
        for _ in range(TRIALS_PER_LIFT):
            if not _propose(surrogate, state, turbine, x, y, config, schedule):
                continue
            if state.exposure.shape[1] and not exposure_fits(surrogate, state, turbine):
                continue
            sample_wind(surrogate, state, turbine)
            cost_kw = kw_per_cost * cost_of(surrogate, state, turbine)
            cost_kw += load_charge_kw(surrogate, state, turbine, stiffness) if len(state.room) else 0.0
            needed = worth + temperature * math.log(np.random.random() + 1e-300) + cost_kw
            if unwaked_power(surrogate, state, turbine) < needed:
                continue
            gain = marginal_power(surrogate, state, turbine, count, TRY)
            if gain >= needed:
                x, y, config, worth = (
                    state.x[turbine],
                    state.y[turbine],
                    state.config[turbine],
                    gain - cost_kw,
                )
        state.x[turbine], state.y[turbine], state.config[turbine] = x, y, config
        sample_load(surrogate, state, turbine)
        shift_load(state, turbine, 1.0)
        expose(surrogate, state, turbine, count, 1.0)
        sample_wind(surrogate, state, turbine)
        marginal_power(surrogate, state, turbine, count, PUT)


@inlined
def _propose(
    surrogate: Surrogate,
    state: State,
    turbine: int,
    x: float,
    y: float,
    config: int,
    schedule: Schedule,
) -> bool:
    """Move a lifted turbine to a new place that keeps the position and pair limits, if one is found."""
    kind, land = np.random.random(), surrogate.land
    if surrogate.configs > 1 and np.random.random() < _SWAPS:
        config = int(np.random.random() * surrogate.configs)
    state.config[turbine] = config
    if kind < _JUMPS / 3:  # much of this ends on the edges
        x = land.west + np.random.random() * land.cell * land.metres.shape[2]
        y = land.south + np.random.random() * land.cell * land.metres.shape[1]
    else:
        if kind < _JUMPS:
            point = int(np.random.random() ** 2 * len(surrogate.mesh))
            x, y = surrogate.mesh[point, 0], surrogate.mesh[point, 1]
            if kind < _JUMPS / 2:  # the mesh knows of land that is too narrow for the map
                state.x[turbine], state.y[turbine] = x, y
                return surrogate.mesh_mask[point, config] and nearest_clash(surrogate, state, turbine)[0] < 0
        shortest = schedule.shortest_step_m
        step = shortest * (schedule.longest_step_m / shortest) ** np.random.random()
        x, y = x + step * (2 * np.random.random() - 1), y + step * (2 * np.random.random() - 1)
    # The best places often touch a limit, so a place that breaks one is moved to touch it.
    for _ in range(3):
        x, y, is_on_land = onto_land(land, config, x, y)
        state.x[turbine], state.y[turbine] = x, y
        if not is_on_land:
            return False
        other, overlap = nearest_clash(surrogate, state, turbine)
        if other < 0:
            return True
        apart_m = math.sqrt((x - state.x[other]) ** 2 + (y - state.y[other]) ** 2)
        stretch = (apart_m + overlap + INSET_M) / max(apart_m, 1e-9)
        x, y = (
            state.x[other] + (x - state.x[other]) * stretch,
            state.y[other] + (y - state.y[other]) * stretch,
        )
    return False
