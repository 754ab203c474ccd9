"""The parts. The project's keys, the window's forms, its cache keys and the report follow from this list."""

from ridgewind.parts.base import FlowPart, InstantPart
from ridgewind.parts.grid_extent import GridExtent
from ridgewind.parts.land import LandRules
from ridgewind.parts.permits.flicker import Flicker
from ridgewind.parts.permits.modes import ModeSchedule
from ridgewind.parts.permits.noise import Noise
from ridgewind.parts.permits.suitability import Suitability
from ridgewind.parts.permits.visibility import Visibility
from ridgewind.parts.prices import TurbinePrices
from ridgewind.parts.spacing import Ellipse, Spacing
from ridgewind.parts.wind_limits import WindLimits

#: In the order in which they are built, and in which violations are listed. A wind resource goes first.
PARTS: tuple[type[InstantPart | FlowPart], ...] = (
    LandRules,
    GridExtent,
    WindLimits,
    Spacing,
    Ellipse,
    Noise,
    ModeSchedule,
    Flicker,
    Visibility,
    Suitability,
    TurbinePrices,
)
