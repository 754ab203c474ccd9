"""How the undisturbed wind and the air's density change with height."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats

SEA_LEVEL_DENSITY = 1.225  # kg/m³


@dataclass(frozen=True)
class Profile:
    """The wind's shear over flat ground: its speed u at the height h, over that at the reference height hᵣ.

        "log"      u/uᵣ = ln(h/z₀)/ln(hᵣ/z₀)
        "power"    u/uᵣ = (h/hᵣ)^α
        "uniform"  u/uᵣ = 1

    Heights and the roughness length z₀ are in metres, with no displacement height. The log law holds in a
    neutral surface layer, well above z₀. The power law is empirical: it holds near the heights at which
    the shear exponent α was measured.
    """

    kind: Literal["log", "power", "uniform"]
    reference_height_m: float
    roughness_m: float
    shear_exponent: float = 1 / 7

    def factor(self, height_m: ArrayLike) -> Floats:
        """Speed at these heights over the speed at the reference height."""
        height = np.asarray(height_m, dtype=np.float64)
        if self.kind == "uniform":
            return np.ones_like(height)
        if self.kind == "power":
            return (height / self.reference_height_m) ** self.shear_exponent
        # The law has no meaning among the roughness elements; stay just above zero there.
        roughness_lengths = np.maximum(height / self.roughness_m, 1.1)
        return np.log(roughness_lengths) / float(np.log(self.reference_height_m / self.roughness_m))


def standard_density(elevation_m: float) -> float:
    """In kg/m³."""
    return float(SEA_LEVEL_DENSITY * density_ratio(np.array(elevation_m)))


def density_ratio(elevation_m: Floats) -> Floats:
    """The air's density over that at sea level, in the International Standard Atmosphere (ISO 2533).

        ρ/ρ₀ = (1 - L·z/T₀)^(g/(R·L) - 1)

    with the elevation z in metres, the lapse rate L = 0.0065 K/m, and T₀ = 288.15 K at sea level.
    Valid for dry air up to 11 km.
    """
    return (1 - 0.0065 * elevation_m / 288.15) ** 4.25588


def turbulence_intensity(height_m: Floats, roughness_m: float) -> Floats:
    """The streamwise turbulence intensity σᵤ/u = 1/ln(h/z₀), as a fraction.

    It follows from the log law u = u*/κ·ln(h/z₀), with κ = 0.4 and σᵤ = 2.5u*. Valid in a neutral surface
    layer over flat ground, well above z₀.
    """
    return 1 / np.log(height_m / roughness_m)
