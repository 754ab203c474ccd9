"""The added turbines' exposure to each other, as the site's table has it."""

import math

from engine.arrays import Floats
from engine.constraints.exposure import STEPS_PER_D
from engine.jit import called, inlined
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.auto.surrogate.raster import interpolate, place_in, slopes
from engine.optimize.auto.surrogate.state import State
from engine.optimize.pairs import BEARINGS_PER_RADIAN, exposure_share, is_within_reach, place_in_record

#: Of what a turbine can bear, since the table is not exact.
FULL = 0.99


@inlined
def sample_exposure(surrogate: Surrogate, state: State, turbine: int) -> None:
    site = surrogate.site
    place = place_in(site.grid, state.x[turbine], state.y[turbine])
    interpolate(site.exposure[site.tower[state.config[turbine]]], place, 1.0, state.exposure[turbine])


@inlined
def _share(surrogate: Surrogate, state: State, exposed: int, source: int) -> float:
    east, north = state.x[source] - state.x[exposed], state.y[source] - state.y[exposed]
    diameter_m = surrogate.diameter_m[state.config[source]]
    return exposure_share(state.exposure[exposed], east, north, diameter_m) if source != exposed else 0.0


@called
def expose(surrogate: Surrogate, state: State, turbine: int, others: int, sign: float) -> None:
    """Put a turbine among the first ``others``; or with a negative sign, lift it out.

    ``state.bearable`` is then the most that each may bear: no less than it did, so that turbines can move.
    """
    if not state.exposure.shape[1]:
        return
    sample_exposure(surrogate, state, turbine)
    own = state.exposure[turbine, -1]
    for other in range(len(surrogate.standing), others):
        state.bearable[other] = max(state.borne[other], FULL)
        state.borne[other] += sign * _share(surrogate, state, other, turbine)
        own += _share(surrogate, state, turbine, other)
    state.borne[turbine] = own


@called
def exposure_fits(surrogate: Surrogate, state: State, turbine: int) -> bool:
    """Of a turbine that has been lifted, where it now is."""
    sample_exposure(surrogate, state, turbine)
    own = state.exposure[turbine, -1]
    for other in range(len(surrogate.standing), len(state.x)):
        own += _share(surrogate, state, turbine, other)
        if state.borne[other] + _share(surrogate, state, other, turbine) > state.bearable[other]:
            return False
    return bool(own <= state.bearable[turbine])


@called
def overexposure(surrogate: Surrogate, state: State, stiffness: float, gradient: Floats) -> float:
    """Σv², where bearing e times too much counts as a diameter. Its slopes are added to ``gradient``."""
    site, first, squares = surrogate.site, len(surrogate.standing), 0.0
    weights = state.exposure[len(state.x)]  # the slopes by each entry of a record
    for turbine in range(first, len(state.x)):
        expose(surrogate, state, turbine, turbine, 1.0)
    for turbine in range(first, len(state.x)):
        borne, record = state.borne[turbine], state.exposure[turbine]
        if borne <= FULL:
            continue
        size_m = surrogate.diameter_m[state.config[turbine]]
        squares += (size_m * math.log(borne / FULL)) ** 2
        by_share = stiffness * size_m**2 * math.log(borne / FULL) / borne
        for entry in range(len(weights)):
            weights[entry] = 0.0
        weights[-1] = by_share
        for other in range(first, len(state.x)):
            east, north = state.x[other] - state.x[turbine] + 1e-9, state.y[other] - state.y[turbine]
            diameter_m = surrogate.diameter_m[state.config[other]]
            if other == turbine or not is_within_reach(east, north, diameter_m):
                continue
            left, right, turn, beyond = place_in_record(east, north, diameter_m)
            weight, by_turn, by_step = by_share * _share(surrogate, state, turbine, other), 0.0, 0.0
            for further in range(2):
                part = weight * (beyond if further else 1 - beyond)
                weights[left + further] += part * (1 - turn)
                weights[right + further] += part * turn
                rise = record[right + further] - record[left + further]
                by_turn += part * rise
                by_step += weight * (2 * further - 1) * (record[left + further] + turn * rise)
            apart_m = math.sqrt(east * east + north * north)
            outward, around = (
                by_step * STEPS_PER_D / diameter_m / apart_m,
                by_turn * BEARINGS_PER_RADIAN / apart_m**2,
            )
            east, north = outward * east + around * north, outward * north - around * east
            gradient[other, 0] += east
            gradient[other, 1] += north
            gradient[turbine, 0] -= east
            gradient[turbine, 1] -= north
        place = place_in(site.grid, state.x[turbine], state.y[turbine])
        east, north = slopes(site.exposure[site.tower[state.config[turbine]]], place, weights)
        gradient[turbine, 0] += east / site.grid.cell
        gradient[turbine, 1] += north / site.grid.cell
    return squares
