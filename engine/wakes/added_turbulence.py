"""The turbulence that a wake adds (Crespo and Hernández 1996), as Niayifar and Porté-Agel (2016) use it.

    I₊ = 0.73·a^0.8325·I₀^0.0325·(x/D)^-0.32

for the source's induction a and ambient intensity I₀. A rotor takes that times its share within 2σ of the
wake's axis, from the one wake for which this is largest. The fit was made for 5 to 15 diameters.
"""

import numpy as np

from engine.arrays import Floats
from engine.jit import inlined
from engine.wakes.geometry import Pair

#: The radius of the turbulent wake, in standard deviations of the deficit.
TURBULENT_WIDTHS = 2.0
# Powers take longer than the rest of a wake, so they are read from tables from 0 to 1.
_STEPS = 2048
_SHARES = np.minimum(np.arange(_STEPS + 2) / _STEPS, 1)
_BY_THRUST, _BY_AMBIENT = 0.73 * ((1 - np.sqrt(1 - _SHARES)) / 2) ** 0.8325, _SHARES**0.0325


@inlined
def _read(table: Floats, share: float) -> float:
    place = min(max(share, 0.0), 1.0) * _STEPS
    step = np.uint64(np.int64(place))
    return float(table[step] + (place - np.int64(step)) * (table[step + np.uint64(1)] - table[step]))


@inlined
def added_at_one_diameter(ct: float, ambient: float) -> float:
    return _read(_BY_THRUST, ct) * _read(_BY_AMBIENT, ambient)


@inlined
def fading(pair: Pair) -> float:
    """Held within a diameter, where the fit would grow without limit."""
    return float(max(pair.path / (2 * pair.source_radius), 1.0) ** -0.32)
