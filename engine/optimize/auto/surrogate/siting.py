"""What a turbine's position costs, and what it adds at the receptors, as the site's table has them."""

from engine.jit import called, inlined
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.auto.surrogate.raster import interpolate, place_in
from engine.optimize.auto.surrogate.state import State


@inlined
def extra_cost(surrogate: Surrogate, state: State, turbine: int) -> float:
    """Beyond the least that its config costs anywhere."""
    site = surrogate.site
    if not len(site.extra_cost):
        return 0.0
    place = place_in(site.grid, state.x[turbine], state.y[turbine])
    interpolate(site.extra_cost[state.config[turbine]], place, 1.0, state.extra_cost)
    return float(state.extra_cost[0])


@inlined
def cost_of(surrogate: Surrogate, state: State, turbine: int) -> float:
    return float(surrogate.site.price[state.config[turbine]] + extra_cost(surrogate, state, turbine))


@inlined
def sample_load(surrogate: Surrogate, state: State, turbine: int) -> None:
    site = surrogate.site
    if len(site.headroom):
        place = place_in(site.grid, state.x[turbine], state.y[turbine])
        interpolate(site.load[state.config[turbine]], place, 1.0, state.load[turbine])


@inlined
def shift_load(state: State, turbine: int, sign: float) -> None:
    """Take a turbine's load from the room; or with a negative sign, give it back."""
    for receptor in range(len(state.room)):
        state.room[receptor] -= sign * state.load[turbine, receptor]


@called
def update_room(surrogate: Surrogate, state: State) -> None:
    """Sample every load. ``state.room`` is then negative where they exceed the headroom."""
    for receptor in range(len(state.room)):
        state.room[receptor] = surrogate.site.headroom[receptor]
    for turbine in range(len(surrogate.standing), len(state.x)):
        sample_load(surrogate, state, turbine)
        shift_load(state, turbine, 1.0)


@called
def load_charge_kw(surrogate: Surrogate, state: State, turbine: int, stiffness: float) -> float:
    """Of a turbine whose load has been given back, where it now is.

    It is the augmented Lagrangian's Σ max(0, λ + μ·excess)²/2μ, with the price λ and the stiffness μ.
    """
    sample_load(surrogate, state, turbine)
    squares = 0.0
    for receptor in range(len(state.room)):
        excess = state.load[turbine, receptor] - state.room[receptor]
        squares += max(state.price[receptor] + stiffness * excess, 0.0) ** 2
    return squares / (2 * stiffness)
