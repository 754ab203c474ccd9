"""The search's pieces of work. Each takes a moment, and may run on another machine."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.jit import bare_kernel
from engine.layout import Layout
from engine.optimize.auto import annealing, lattices
from engine.optimize.auto.annealing import Schedule
from engine.optimize.auto.refining import descend, separate
from engine.optimize.auto.surrogate.crowding import FULL, expose
from engine.optimize.auto.surrogate.model import Surrogate, pitch_m, turbine_kw
from engine.optimize.auto.surrogate.siting import extra_cost, update_room
from engine.optimize.auto.surrogate.state import State, fill, filled, layout_of, state_of

# The penalty's stiffness, in units of a turbine's power for each square of the pitch.
_FOR_LATTICES, _SOFT, _STIFF = 0.3, 10.0, 1000.0
# Of a receptor's limit: a smaller excess is mended when the layout enters the pool.
_MENDABLE_OVERLOAD = 0.02


@dataclass(frozen=True, eq=False)
class Rated:
    layout: Layout
    power_kw: float  # with the locked turbines'
    unwaked_kw: float
    worth_kw: Floats  # [turbine added]: its own power, less that which its extra cost is worth
    net_kw: float  # the farm's power, less the same; it ranks layouts of the same turbines
    room: Floats  # [receptor]
    overload: float  # at the worst receptor, or of the most exposed turbine


def rated(surrogate: Surrogate, layout: Layout) -> Rated:
    state, extra = state_of(surrogate, layout), np.zeros(len(layout))
    unwaked_kw = fill(surrogate, state)
    _sample_sites(surrogate, state, extra)
    power_kw, extra_kw = float(state.power.sum()), surrogate.site.kw_per_cost * extra
    return Rated(
        layout=layout,
        power_kw=power_kw,
        unwaked_kw=unwaked_kw,
        worth_kw=state.power[len(surrogate.standing) :].sum(axis=1) - extra_kw,
        net_kw=power_kw - float(extra_kw.sum()),
        room=state.room,
        overload=max(-float(state.room.min(initial=0)), (float(state.borne.max()) - FULL) / 2),
    )


def trial_seconds(surrogate: Surrogate, count: int) -> float:
    """About what one core takes to try one turbine in one place. It sizes jobs and the default work."""
    directions, others = len(surrogate.power), count + len(surrogate.standing)
    per_direction = 2.6 if surrogate.wind.drift_range else 1.3
    return 1e-9 * (300 + 8 * directions + others * (45 + per_direction * directions))


def annealed(
    surrogate: Surrogate, layout: Layout, price: Floats, schedule: Schedule, *, trials: int, seed: int
) -> tuple[Layout, Floats]:
    """With the receptors' prices, to go on from."""
    state = filled(surrogate, layout)
    state.price[:] = price
    annealing.anneal(surrogate, state, schedule, max(trials // (annealing.TRIALS_PER_LIFT + 2), 1), seed)
    return layout_of(surrogate, state), state.price


def refined(
    surrogate: Surrogate, layout: Layout, *, evaluations: int, with_power: bool = True
) -> Rated | None:
    """None if the turbines cannot be brought within the limits."""
    return _refined(surrogate, state_of(surrogate, layout), evaluations, with_power)


def on_lattice(
    surrogate: Surrogate, layout: Layout, *, tries: int, evaluations: int, seed: int, densest: bool = False
) -> Rated | None:
    """The same turbines on the best of some lattices, refined."""
    state = state_of(surrogate, layout)
    limits = lattices.family(surrogate, len(layout), np.random.default_rng(seed), densest)
    stiffness = _stiffness(surrogate, state) * (_STIFF if densest else _FOR_LATTICES)
    lattices.best_lattice(surrogate, state, limits, stiffness, tries, seed)
    return _refined(surrogate, state, evaluations, with_power=not densest)


@bare_kernel
def _sample_sites(surrogate: Surrogate, state: State, extra: Floats) -> None:
    first = len(surrogate.standing)
    for turbine in range(first, len(state.x)):
        extra[turbine - first] = extra_cost(surrogate, state, turbine)
        expose(surrogate, state, turbine, turbine, 1.0)
    update_room(surrogate, state)


def _stiffness(surrogate: Surrogate, state: State) -> float:
    return turbine_kw(surrogate) / pitch_m(surrogate, len(state.x) - len(surrogate.standing)) ** 2


def _refined(surrogate: Surrogate, state: State, evaluations: int, with_power: bool) -> Rated | None:
    start_x, start_y, stiffness = state.x.copy(), state.y.copy(), _stiffness(surrogate, state)
    longest_step_m = pitch_m(surrogate, len(state.x) - len(surrogate.standing)) / 4
    # A soft penalty lets turbines slide along the limits, and a stiff one then holds them to those.
    for times in (_SOFT, _STIFF):
        descend(surrogate, state, times * stiffness, longest_step_m, evaluations // 2, with_power)
    if not separate(surrogate, state, start_x, start_y):
        return None
    found = rated(surrogate, layout_of(surrogate, state))
    return found if found.overload < _MENDABLE_OVERLOAD else None
