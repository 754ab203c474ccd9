"""A turbine as the project, the files and the results hold it."""

from dataclasses import dataclass

#: The most turbines in a given layout.
MOST_EVALUATED = 5000
#: The verdicts on a turbine's suitability, and on each of its checks.
PASSES, NEEDS_LOADS, NOT_ASSESSED = "passes", "needs a load calculation", "not assessed"


@dataclass(frozen=True)
class Placement:
    """A turbine of a layout, in the project's CRS."""

    x: float
    y: float
    hub_height_m: float
    type: str
    id: int | str = 0
    locked: bool = False
    mode: str = ""  # the name of a noise-reduced mode, or "standard"; if empty, the best is chosen


@dataclass(frozen=True)
class EffectiveTurbulence:
    """At a speed at the hub, as an intensity, with that which the turbine's class allows."""

    speed_ms: float
    intensity: float
    limit: float


@dataclass(frozen=True)
class SuitabilityCheck:
    name: str
    verdict: str
    value: float | None
    lowest: float | None  # of the values that pass
    highest: float | None
    reason: str


@dataclass(frozen=True)
class TurbineResult:
    """``x`` and ``y`` are in the project's CRS. Speed and yield are after wakes."""

    id: int | str
    x: float
    y: float
    lon: float | None
    lat: float | None
    ground_m: float
    hub_height_m: float
    type: str
    mean_speed_ms: float
    aep_mwh: float
    gross_aep_mwh: float
    # Without wakes, and weighted by the wind's energy.
    inflow_angle_deg: float
    shear_exponent: float  # across the rotor
    turbulence_intensity: float  # ambient
    free_speed_ms: float  # the mean without wakes
    # What wakes take from the gross yield: ours if there were no neighbours, and then the neighbours'.
    own_wake_loss_mwh: float
    neighbour_wake_loss_mwh: float
    net_aep_mwh: float  # after the farm's other losses too
    mode: str = ""  # noise-reduced; empty for the standard mode
    mode_loss_mwh: float = 0.0  # what all the modes take after wakes; negative if weaker wakes give more
    # By IEC 61400-1.
    iec_class: str = ""
    suitability: str = NOT_ASSESSED
    suitability_reason: str = "Its type has no IEC class."
    suitability_checks: tuple[SuitabilityCheck, ...] = ()
    effective_turbulence: tuple[EffectiveTurbulence, ...] = ()
