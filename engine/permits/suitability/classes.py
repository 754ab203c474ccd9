"""The design classes of IEC 61400-1 edition 4."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Floats

_REFERENCE_SPEED_MS = {"I": 50.0, "II": 42.5, "III": 37.5}
_REFERENCE_INTENSITY = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
_STANDARD = re.compile(r"(?:IEC|CLASS|\s)*(I{1,3}|[123])[\s_/-]*(A\+|[ABC])")
_NUMBER = r"\s*=\s*(\d+(?:\.\d+)?)"
_OF_CLASS_S = {"Vave": (3, 15), "Vref": (15, 80), "Iref": (0.05, 0.3)}
_EXAMPLE = '"S Vave=8 Vref=40 Iref=0.15"'


@dataclass(frozen=True)
class DesignClass:
    name: str
    mean_speed_ms: float  # Vave
    reference_speed_ms: float  # Vref
    reference_intensity: float  # Iref

    @property
    def speeds_ms(self) -> Floats:
        """The whole speeds from Vave to 2·Vave, at which fatigue is checked."""
        return np.arange(math.ceil(self.mean_speed_ms), math.floor(2 * self.mean_speed_ms) + 1.0)

    @property
    def deviation_ms(self) -> Floats:
        """Of the normal turbulence model at those speeds: σ₁ = Iref·(0.75·V + 5.6 m/s)."""
        return self.reference_intensity * (0.75 * self.speeds_ms + 5.6)

    @property
    def speed_density(self) -> Floats:
        """Rayleigh's at those speeds, in s/m: π·V/(2·Vave²)·exp(-π/4·(V/Vave)²)."""
        ratio = self.speeds_ms / self.mean_speed_ms
        return np.pi / 2 * ratio / self.mean_speed_ms * np.exp(-np.pi / 4 * ratio**2)


@lru_cache(maxsize=64)
def design_class(text: str) -> DesignClass:
    """Raises ValueError with words that follow the key's name."""
    written = text.strip().upper()
    if match := _STANDARD.fullmatch(written):
        speed, category = "I" * int(match[1]) if match[1].isdigit() else match[1], match[2]
        reference_ms = _REFERENCE_SPEED_MS[speed]
        return DesignClass(speed + category, reference_ms / 5, reference_ms, _REFERENCE_INTENSITY[category])
    if not re.match(r"(?:IEC|CLASS|\s)*S\b", written):
        raise ValueError(
            'must be I, II or III followed by A+, A, B or C, such as "IIB"; '
            f"or class S with its figures, such as {_EXAMPLE}"
        )
    figures = {}
    for name, (lowest, highest) in _OF_CLASS_S.items():
        found = re.findall(name.upper() + _NUMBER + r"(?![\d.]|,\d)", written)
        if len(found) != 1 or not lowest <= float(found[0]) <= highest:
            raise ValueError(f"must give class S one {name} from {lowest} to {highest}, as in {_EXAMPLE}")
        figures[name] = float(found[0])
    return DesignClass(
        " ".join(["S", *(f"{key}={one:g}" for key, one in figures.items())]), *figures.values()
    )
