"""Jensen's top-hat wake."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.climate.atmosphere import turbulence_intensity
from engine.jit import inlined
from engine.label import Label
from engine.wakes.base import (
    RATE,
    STRENGTH,
    WIDTH,
    Expansion,
    Source,
    Terms,
    WakeKernels,
    WakeModel,
    given_or,
)
from engine.wakes.geometry import Pair
from engine.wakes.overlap import share_inside
from engine.wakes.superposition import LOCAL, superposition_term

_OVERLAPS = {"area": "By area", "energy": "By energy", "hub": "At the hub"}
_AREA, _ENERGY, _HUB = range(3)
# The expanded radius grows without limit as Ct nears 1; momentum theory ends at a = 0.4.
_HIGHEST_INDUCTION = 0.4
_PARK2_ON_LAND, _PARK2_AT_SEA, _ROUGHEST_SEA_M = 0.09, 0.06, 0.001


class JensenParameters(NamedTuple):
    is_expanded: bool
    overlap: int


@inlined
def _terms(parameters: JensenParameters, source: Source) -> Terms:
    """The wake's initial deficit and initial radius."""
    induction, radius = (1 - math.sqrt(1 - source.ct)) / 2, source.radius
    if parameters.is_expanded:
        held = min(induction, _HIGHEST_INDUCTION)
        radius *= math.sqrt((1 - held) / (1 - 2 * held))
    return Terms(2 * induction, radius, source.spreading_rate)


@inlined
def _reach(width: float, rate: float, path: float, receiver_radius: float) -> float:
    return width + rate * path + receiver_radius


@inlined
def _dilution(overlap: int, rate: float, pair: Pair, distance: float, initial_radius: float) -> float:
    """The share of the initial deficit that the receiver feels."""
    wake_radius = initial_radius + rate * pair.path
    if overlap == _HUB:
        share = 1.0 if distance <= wake_radius else 0.0
    else:
        share = max(share_inside(distance, wake_radius, pair.receiver_radius), 0.0)
    return (math.sqrt(share) if overlap == _ENERGY else share) * (initial_radius / wake_radius) ** 2


@inlined
def _add(
    parameters: JensenParameters, superposition: int, pair: Pair, terms: Floats, speeds: int, totals: Floats
) -> None:
    distance, initial_radius, rate = math.sqrt(pair.aside**2 + pair.above**2), terms[WIDTH, 0], terms[RATE, 0]
    dilution = _dilution(parameters.overlap, rate, pair, distance, initial_radius)
    if not parameters.is_expanded:  # one radius at every speed
        for speed in range(speeds):
            totals[speed] += superposition_term(superposition, dilution * terms[STRENGTH, speed])
        return
    for speed in range(speeds):
        if terms[WIDTH, speed] != initial_radius:
            initial_radius = terms[WIDTH, speed]
            dilution = _dilution(parameters.overlap, rate, pair, distance, initial_radius)
        totals[speed] += superposition_term(superposition, dilution * terms[STRENGTH, speed])


@dataclass(frozen=True)
class Jensen(WakeModel):
    """The deficit is 2a/(1 + αx/r₀)² within a radius r₀ + αx, with a = (1 - √(1 - Ct))/2.

    x is the path downwind and the radii are in metres; the deficit is a share of the unwaked speed.
    ``expansion`` is α, by default 0.5/ln(hub height/z₀). r₀ is the rotor's radius r, or
    r·√((1 - a)/(1 - 2a)) once "expanded". A rotor with a share f of its area in the wake takes
    f times the deficit ("area"), √f times ("energy"), or all of it if its hub is inside ("hub").
    Meant for the far wake, beyond about three diameters. After Jensen (1983), as Mosetti et al.
    (1994) use it.

    With the local sum it is Park2, and α is by default WAsP's for that: 0.09 on land and 0.06 at sea.
    """

    name, label, rate_name = "jensen", "Jensen", "expansion"
    kernels = WakeKernels(_terms, _reach, _add)

    expansion: Expansion = None
    initial_radius: Annotated[
        Literal["rotor", "expanded"],
        Label("Initial radius", choices={"rotor": "Rotor", "expanded": "Expanded"}),
    ] = "rotor"
    overlap: Annotated[Literal["area", "energy", "hub"], Label("Partial wakes", choices=_OVERLAPS)] = "area"

    def parameters(self) -> JensenParameters:
        return JensenParameters(self.initial_radius == "expanded", list(_OVERLAPS).index(self.overlap))

    def spreading_rate(self, hub_height_m: Floats, roughness_m: float, superposition: int) -> Floats:
        if superposition == LOCAL:
            usual = _PARK2_AT_SEA if roughness_m <= _ROUGHEST_SEA_M else _PARK2_ON_LAND
            return given_or(self.expansion, np.full(len(hub_height_m), usual))
        return given_or(self.expansion, 0.5 * turbulence_intensity(hub_height_m, roughness_m))
