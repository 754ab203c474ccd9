"""How the deficits δ of several wakes combine at one rotor. Each is a share of its unwaked speed.

Squared: u/u₀ = 1 - √(Σδ²) (Katic et al. 1986). Linear: u/u₀ = 1 - Σδ (Lissaman 1979).
Local: u = u₀ - Σδ·uₛ, with each source's own waked speed uₛ (Niayifar and Porté-Agel 2016). That is the
linear sum once `engine.energy.power` has multiplied each deficit by uₛ/u₀.
Kernels keep the sum, so that a wake can be added to it or taken out again.
"""

import math

from engine.jit import inlined

SQUARED, LINEAR, LOCAL = range(3)
SUPERPOSITIONS = {"squared": SQUARED, "linear": LINEAR, "local": LOCAL}


@inlined
def superposition_term(superposition: int, deficit: float) -> float:
    """What a deficit adds to a rotor's sum."""
    return deficit * deficit if superposition == SQUARED else deficit


@inlined
def speed_fraction(superposition: int, total: float) -> float:
    """The share of the unwaked speed that a sum leaves."""
    return max(1.0 - (math.sqrt(total) if superposition == SQUARED else total), 0.0)
