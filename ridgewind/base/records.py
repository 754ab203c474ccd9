"""A turbine as the project, the files and the results hold it."""

from dataclasses import dataclass

#: The most turbines in a given layout.
MOST_EVALUATED = 5000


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
