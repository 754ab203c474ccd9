"""A made-up wake model, as it would stand in engine/wakes/."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from engine.jit import inlined
from engine.label import Label
from engine.wakes.base import RATE, STRENGTH, WIDTH, Terms, WakeKernels, WakeModel
from engine.wakes.superposition import superposition_term


class WedgeParameters(NamedTuple):
    depth: float


@inlined
def _terms(parameters, source):
    strength = parameters.depth * source.ct * min(source.speed / 10, 1.0)
    return Terms(strength, source.radius, source.spreading_rate * source.turbulence)


@inlined
def _reach(width, rate, path, receiver_radius):
    return width + rate * path


@inlined
def _add(parameters, superposition, pair, terms, speeds, totals):
    for speed in range(speeds):
        if pair.aside**2 + pair.above**2 < (terms[WIDTH, speed] + terms[RATE, speed] * pair.path) ** 2:
            totals[speed] += superposition_term(superposition, terms[STRENGTH, speed])


@dataclass(frozen=True)
class Wedge(WakeModel):
    """The deficit is depth·Ct·min(u/10, 1) within a radius r + 4·I·x, and never fades."""

    name, label, rate_name = "wedge", "Wedge", "widening"
    kernels = WakeKernels(_terms, _reach, _add)

    depth: Annotated[float, Field(ge=0, le=1), Label("Depth", empty="0.5")] = 0.5

    def parameters(self):
        return WedgeParameters(float(self.depth))

    def spreading_rate(self, hub_height_m, roughness_m, superposition):
        return np.full(len(hub_height_m), 4.0)
