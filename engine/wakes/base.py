"""What a wake model is: its settings, and its compiled functions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from engine.arrays import Floats
from engine.climate.atmosphere import turbulence_intensity
from engine.jit import inlined
from engine.label import Label
from engine.wakes.geometry import Pair
from engine.wakes.superposition import SQUARED

# Horns Rev, where the default rates of the Gaussian wake and of Chen's particles were calibrated.
_CALIBRATION_HUB_M, _CALIBRATION_ROUGHNESS_M = 70.0, 0.0002
# What wakes add, assumed alike everywhere. Without it wakes would fade too fast over rough ground.
_WAKE_TURBULENCE = 0.1
# The expansion grows without limit as Ct nears 1.
_HIGHEST_CT = 0.899

#: The metres by which a wake widens for each metre of its path. Models that share a key share its type.
Expansion = Annotated[float | None, Field(ge=0, le=1), Label("Expansion", empty="from the roughness")]


class Source(NamedTuple):
    """A rotor that casts a wake, in one flow case."""

    ct: float  # at its own speed
    speed: float  # m/s at its hub, after the wakes of others
    turbulence: float  # the intensity at its hub; with that from wakes, if the model gives a `deviation`
    ambient_turbulence: float
    radius: float  # m
    spreading_rate: float  # that the model gave for its hub height


class Terms(NamedTuple):
    """All that a model keeps of a source. A wake may not narrow as its width or rate grows."""

    strength: float
    width: float
    rate: float


#: The rows of an array, [row, speed], that describes a source. First come its `Terms`.
STRENGTH, WIDTH, RATE = range(3)
#: What they are made from: its thrust coefficient, its speed, and the ambient and added turbulence there.
THRUST, OWN_SPEED, AMBIENT, ADDED = range(3, 7)
#: The turbulence that its own wake adds; and in the first column, the extremes of its widths and rates.
STIRRING, WIDEST, FASTEST_RATE, NARROWEST, SLOWEST_RATE, TERMS = range(7, 13)


class WakeKernels(NamedTuple):
    """A model's `inlined` functions. Where they take parameters, those are its own record."""

    #: (parameters, source)
    terms: Callable[[Any, Source], Terms]
    #: (width, rate, path, receiver's radius): how far from the axis a hub feels the wake. It must be
    #: convex or concave in the path.
    reach: Callable[[float, float, float, float], float]
    #: (parameters, superposition, pair, terms[term, speed], speeds, totals): adds the deficit's
    #: `superposition_term` to ``totals[speed]``.
    add: Callable[[Any, int, Pair, Floats, int, Floats], None]
    #: (parameters, width, rate, pair): the wake's standard deviation there. With it, wakes add turbulence.
    deviation: Callable[[Any, float, float, Pair], float] | None = None


class WakeModel(ABC):
    """A frozen dataclass, whose fields are the keys of [wake] that it takes. Each has a default."""

    name: ClassVar[str]  # in the project file
    label: ClassVar[str]  # in the window
    rate_name: ClassVar[str] = ""  # what the report calls its `spreading_rate`, if it has one
    kernels: ClassVar[WakeKernels]
    superposition: ClassVar[int] = SQUARED  # unless the project names one

    def form(self) -> "WakeModel":
        """The model that these settings stand for."""
        return self

    @abstractmethod
    def parameters(self) -> tuple[Any, ...]:
        """A NamedTuple for its kernels, whose fields have the same types for any settings."""

    def spreading_rate(self, hub_height_m: Floats, roughness_m: float, superposition: int) -> Floats:
        """For a model whose rate does not follow from the source's turbulence."""
        return np.zeros(len(hub_height_m))

    @property
    def is_calibrated_offshore(self) -> bool:
        """Its rate rests on the rows of Horns Rev, and so understates the losses of a dense farm."""
        return False


@inlined
def expansion_ratio(ct: float) -> float:
    """The area of the fully expanded wake over the rotor's, by momentum theory."""
    root = math.sqrt(1 - min(ct, _HIGHEST_CT))
    return (1 + root) / (2 * root)


def relative_turbulence(hub_height_m: Floats, roughness_m: float) -> Floats:
    """Turbulence within a farm, ambient and from wakes, as a multiple of that at Horns Rev."""
    here = turbulence_intensity(hub_height_m, roughness_m)
    there = turbulence_intensity(np.array(_CALIBRATION_HUB_M), _CALIBRATION_ROUGHNESS_M)
    return np.hypot(here, _WAKE_TURBULENCE) / np.hypot(there, _WAKE_TURBULENCE)


def given_or(rate: float | None, default: Floats) -> Floats:
    """A rate that the user has set holds at every hub height."""
    return default if rate is None else np.full_like(default, rate)
