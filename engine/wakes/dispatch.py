"""The one interface through which every kernel uses every wake model.

Numba cannot cache a kernel that takes a function. So a model is passed as its place in the registry, and
each function here is a chain with a link for every model, which the compiler flattens into one switch.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from engine.arrays import Floats
from engine.jit import called, inlined
from engine.wakes.added_turbulence import TURBULENT_WIDTHS, added_at_one_diameter, fading
from engine.wakes.base import (
    ADDED,
    AMBIENT,
    FASTEST_RATE,
    NARROWEST,
    OWN_SPEED,
    RATE,
    SLOWEST_RATE,
    STIRRING,
    STRENGTH,
    THRUST,
    WIDEST,
    WIDTH,
    Source,
    WakeKernels,
    WakeModel,
)
from engine.wakes.geometry import Pair
from engine.wakes.overlap import share_inside
from engine.wakes.registry import WAKE_FORMS


class Wake(NamedTuple):
    """A wake model as plain values. Its type is the same for every model, so a kernel compiles once."""

    kind: int
    superposition: int
    parameters: tuple[Any, ...]  # [kind]: each model's own record
    spreading_rate: Floats  # [config]
    adds_turbulence: bool


def pack_wake(model: WakeModel, superposition: int, hub_height_m: Floats, roughness_m: float) -> Wake:
    """For configs of these hub heights."""
    if type(model) not in WAKE_FORMS:
        raise TypeError(
            f"The wake model {type(model).__name__} is not registered, so no kernel knows it. "
            "Add it to WAKE_MODELS in engine/wakes/registry.py."
        )
    return Wake(
        kind=WAKE_FORMS.index(type(model)),
        superposition=superposition,
        parameters=tuple((model if type(model) is other else other()).parameters() for other in WAKE_FORMS),
        spreading_rate=model.spreading_rate(hub_height_m, roughness_m, superposition),
        adds_turbulence=model.kernels.deviation is not None,
    )


_FillTerms = Callable[[Wake, int, float, int, Floats], None]
_Reach = Callable[[Wake, float, float, float, float], float]
_Add = Callable[[Wake, Pair, Floats, int, Floats], None]


def _terms_link(kind: int, kernels: WakeKernels, others: _FillTerms) -> _FillTerms:
    terms_of = kernels.terms

    @inlined
    def link(wake: Wake, config: int, radius: float, speeds: int, terms: Floats) -> None:
        if wake.kind != kind:
            others(wake, config, radius, speeds, terms)
            return
        rate = wake.spreading_rate[config]
        for speed in range(speeds):
            ambient = terms[AMBIENT, speed]
            local = math.sqrt(ambient**2 + terms[ADDED, speed] ** 2)
            source = Source(terms[THRUST, speed], terms[OWN_SPEED, speed], local, ambient, radius, rate)
            terms[STRENGTH, speed], terms[WIDTH, speed], terms[RATE, speed] = terms_of(
                wake.parameters[kind], source
            )

    return link


def _reach_link(kind: int, kernels: WakeKernels, others: _Reach) -> _Reach:
    own = kernels.reach

    @inlined
    def link(wake: Wake, width: float, rate: float, path: float, receiver_radius: float) -> float:
        if wake.kind == kind:
            return own(width, rate, path, receiver_radius)
        return others(wake, width, rate, path, receiver_radius)

    return link


def _add_link(kind: int, kernels: WakeKernels, others: _Add) -> _Add:
    own = kernels.add

    @inlined
    def link(wake: Wake, pair: Pair, terms: Floats, speeds: int, totals: Floats) -> None:
        if wake.kind == kind:
            own(wake.parameters[kind], wake.superposition, pair, terms, speeds, totals)
        else:
            others(wake, pair, terms, speeds, totals)

    return link


def _turbulence_link(kind: int, kernels: WakeKernels, others: _Add) -> _Add:
    if (deviation := kernels.deviation) is None:
        return others

    @called
    def stir(parameters: Any, pair: Pair, terms: Floats, speeds: int, added: Floats) -> None:
        distance, left = math.sqrt(pair.aside**2 + pair.above**2), fading(pair)
        widest = TURBULENT_WIDTHS * deviation(parameters, terms[WIDEST, 0], terms[FASTEST_RATE, 0], pair)
        most, matters = left * share_inside(distance, widest, pair.receiver_radius), False
        for speed in range(speeds):
            matters |= terms[STIRRING, speed] * most > added[speed]
        if not matters:
            return
        narrowest = deviation(parameters, terms[NARROWEST, 0], terms[SLOWEST_RATE, 0], pair)
        if distance + pair.receiver_radius <= TURBULENT_WIDTHS * narrowest:  # wholly inside, at every speed
            for speed in range(speeds):
                added[speed] = max(added[speed], terms[STIRRING, speed] * left)
            return
        for speed in range(speeds):
            radius = TURBULENT_WIDTHS * deviation(parameters, terms[WIDTH, speed], terms[RATE, speed], pair)
            share = share_inside(distance, radius, pair.receiver_radius)
            added[speed] = max(added[speed], terms[STIRRING, speed] * left * share)

    @inlined
    def link(wake: Wake, pair: Pair, terms: Floats, speeds: int, added: Floats) -> None:
        if wake.kind != kind:
            others(wake, pair, terms, speeds, added)
            return
        widest = deviation(wake.parameters[kind], terms[WIDEST, 0], terms[FASTEST_RATE, 0], pair)
        if pair.aside**2 + pair.above**2 < (TURBULENT_WIDTHS * widest + pair.receiver_radius) ** 2:
            stir(wake.parameters[kind], pair, terms, speeds, added)

    return link


# Every wake starts with its terms, so only that chain need end in an error.
@inlined
def _no_terms(wake: Wake, config: int, radius: float, speeds: int, terms: Floats) -> None:
    raise ValueError("No wake model of this kind is registered.")


@inlined
def _no_reach(wake: Wake, width: float, rate: float, path: float, receiver_radius: float) -> float:
    return 0.0


@inlined
def _no_wake(wake: Wake, pair: Pair, terms: Floats, speeds: int, totals: Floats) -> None:
    return


def _chain(link: Callable[[int, WakeKernels, Any], Any], end: Any) -> Any:
    for kind, model in enumerate(WAKE_FORMS):
        end = link(kind, model.kernels, end)
    return end


_model_terms: _FillTerms = _chain(_terms_link, _no_terms)
#: (wake, width, rate, path, receiver's radius): how far from its axis a wake is felt.
reach: _Reach = _chain(_reach_link, _no_reach)
#: (wake, pair, terms[term, speed], speeds, totals): adds a wake to ``totals[speed]``.
add_wake: _Add = _chain(_add_link, _no_wake)
#: (wake, pair, terms[term, speed], speeds, added): raises ``added[speed]`` to the turbulence of this wake.
add_turbulence: _Add = _chain(_turbulence_link, _no_wake)


@inlined
def fill_terms(wake: Wake, config: int, radius: float, speeds: int, lanes: int, terms: Floats) -> None:
    """From the rows `THRUST`, `OWN_SPEED`, `AMBIENT` and `ADDED`. Lanes beyond the speeds are idle."""
    _model_terms(wake, config, radius, lanes, terms)
    for speed in range(lanes if wake.adds_turbulence else 0):
        terms[STIRRING, speed] = added_at_one_diameter(terms[THRUST, speed], terms[AMBIENT, speed])
    widest = narrowest = terms[WIDTH, 0]
    fastest = slowest = terms[RATE, 0]
    for speed in range(1, speeds):
        widest, narrowest = max(widest, terms[WIDTH, speed]), min(narrowest, terms[WIDTH, speed])
        fastest, slowest = max(fastest, terms[RATE, speed]), min(slowest, terms[RATE, speed])
    terms[WIDEST, 0], terms[NARROWEST, 0] = widest, narrowest
    terms[FASTEST_RATE, 0], terms[SLOWEST_RATE, 0] = fastest, slowest


@inlined
def reaches(wake: Wake, width: float, rate: float, pair: Pair) -> bool:
    return pair.aside**2 + pair.above**2 < reach(wake, width, rate, pair.path, pair.receiver_radius) ** 2


@inlined
def deficit_at_one_speed(wake: Wake, pair: Pair, terms: Floats, scratch: Floats) -> float:
    """Of ``terms[term, 0]``. The wake must be one with the linear sum."""
    scratch[0] = 0.0
    if reaches(wake, terms[WIDTH, 0], terms[RATE, 0], pair):
        add_wake(wake, pair, terms, 1, scratch)
    return float(scratch[0])
