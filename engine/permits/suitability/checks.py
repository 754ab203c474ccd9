"""The checks of IEC 61400-1 edition 4 that depend only on the place and the tower."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from engine.permits.suitability.classes import DesignClass
from engine.permits.suitability.extreme import FEWEST_MAXIMA
from engine.permits.suitability.site import Conditions, SiteAssessment

STEEPEST_INFLOW_DEG = 8.0
SHEAR_RANGE = 0.05, 0.25
#: The speeds' density comes from bins, which may put it this much above a design's that it equals.
_BINNING = 0.005


@dataclass(frozen=True)
class Check:
    name: str
    rule: str  # in words that follow "where"
    value: Callable[[Conditions], Floats]
    #: The lowest and the highest value that pass.
    limits: Callable[[Conditions, DesignClass], tuple[float, Floats | float]]
    finding: str  # with the value, those limits, and the site's and the class's figures
    #: Why it cannot be made, or nothing.
    obstacle: Callable[[SiteAssessment], str] = lambda _: ""

    def margin(self, conditions: Conditions, iec_class: DesignClass) -> Floats:
        value, (lowest, highest) = self.value(conditions), self.limits(conditions, iec_class)
        return np.minimum(value - lowest, highest - value)

    def words(self, conditions: Conditions, iec_class: DesignClass) -> str:
        """For the conditions at one point."""
        lowest, highest = self.limits(conditions, iec_class)
        return self.finding.format(
            value=float(self.value(conditions)),
            lowest=lowest,
            highest=float(highest),
            site=conditions,
            design=iec_class,
        )


def _densest_air(conditions: Conditions, iec_class: DesignClass) -> tuple[float, Floats]:
    """Denser air than the design's passes if ρ·Vave² is within the design's."""
    calmer = iec_class.mean_speed_ms / np.maximum(conditions.mean_speed_ms, 0.1)
    return -np.inf, SEA_LEVEL_DENSITY * np.maximum(calmer**2, 1)


def _strongest_storm(conditions: Conditions, iec_class: DesignClass) -> tuple[float, Floats]:
    """More than Vref passes if ρ·V₅₀² is within the design's."""
    thinner = np.maximum(SEA_LEVEL_DENSITY / conditions.air_density, 1)
    return -np.inf, iec_class.reference_speed_ms * np.sqrt(thinner)


AMBIENT = Check(
    "ambient turbulence",
    "the turbulence exceeds the class's even without wakes",
    lambda found: found.ambient_ratio * found.structure_factor,
    lambda *_: (-np.inf, 1.0),
    "the turbulence without wakes reaches {value:.1%} of the class's",
)
INFLOW = Check(
    "inflow angle",
    f"the inflow is steeper than {STEEPEST_INFLOW_DEG:g}°",
    lambda found: found.inflow_deg,
    lambda *_: (-STEEPEST_INFLOW_DEG, STEEPEST_INFLOW_DEG),
    "the mean inflow angle is {value:z.2f}°, and the class allows ±{highest:g}°",
)
SHEAR = Check(
    "shear",
    "the shear exponent is outside {} to {}".format(*SHEAR_RANGE),
    lambda found: found.shear,
    lambda *_: SHEAR_RANGE,
    "the shear exponent is {value:z.3f}, and the class allows {lowest:g} to {highest:g}",
    lambda site: "" if site.has_shear else "the wind's profile is uniform, so its shear is not known",
)
DISTRIBUTION = Check(
    "distribution of speeds",
    "a speed from Vave to 2·Vave is more frequent than the class allows",
    lambda found: found.frequency_ratio,
    lambda *_: (-np.inf, 1 + _BINNING),
    "a speed from Vave to 2·Vave is up to {value:.1%} as frequent as in the class; "
    "the mean speed is {site.mean_speed_ms:.1f} m/s, and Vave {design.mean_speed_ms:g}",
    lambda site: "" if site.rose.has_distribution else "the wind has too few speeds to give a distribution",
)
AIR_DENSITY = Check(
    "air density",
    "the air is too dense for the class",
    lambda found: found.air_density,
    _densest_air,
    "the air's density is {value:.3f} kg/m³, and at this mean speed the class allows {highest:.3f}",
)
EXTREME_WIND = Check(
    "extreme wind",
    "the wind of 50 years exceeds the class's",
    lambda found: found.extreme_speed_ms,
    _strongest_storm,
    "the wind of 50 years is {value:.1f} m/s, and in this air the class allows {highest:.1f}",
    lambda site: (
        "" if site.maxima else f"no record has {FEWEST_MAXIMA} whole years of hourly or finer readings"
    ),
)
CHECKS = AMBIENT, INFLOW, SHEAR, DISTRIBUTION, AIR_DENSITY, EXTREME_WIND
