"""The turbulence that a wake adds (Crespo and Hernández 1996), as Niayifar and Porté-Agel (2016) use it.

    I₊ = 0.73·a^0.8325·I₀^0.0325·(x/D)^-0.32

for the source's induction a and ambient intensity I₀. A rotor takes that times its share within 2σ of the
wake's axis, from the one wake for which this is largest. The fit was made for 5 to 15 diameters.
"""

import math

from engine.jit import inlined
from engine.vector_math import decay, logarithm
from engine.wakes.geometry import Pair

#: The radius of the turbulent wake, in standard deviations of the deficit.
TURBULENT_WIDTHS = 2.0
_FAINTEST = 1e-6


@inlined
def added_at_one_diameter(ct: float, ambient: float) -> float:
    induction = max((1 - math.sqrt(1 - ct)) / 2, _FAINTEST)
    exponent = 0.8325 * logarithm(induction) + 0.0325 * logarithm(min(max(ambient, _FAINTEST), 1.0))
    return 0.73 * decay(-exponent)


@inlined
def fading(pair: Pair) -> float:
    """Held within a diameter, where the fit would grow without limit."""
    return float(max(pair.path / (2 * pair.source_radius), 1.0) ** -0.32)
