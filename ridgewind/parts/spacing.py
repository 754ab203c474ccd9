"""The least distances between towers."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from engine.constraints.base import Constraint
from engine.constraints.spacing import EllipticalSpacing, MinimumSpacing, SafeDistance
from engine.label import Label
from ridgewind.base.section import Section
from ridgewind.parts.base import Context, FlowPart, InstantPart
from terrain.frame import LocalFrame
from terrain.land import Land


class Spacing(InstantPart):
    table, label, step, is_folded = "optimize", "Spacing", "Optimise", False

    min_spacing: Annotated[
        float,
        Field(ge=0, le=100),
        Label(
            "Spacing (diameters)", "The least distance between towers; 0 switches it off.", unit="diameters"
        ),
    ] = 3
    safe_distance: Annotated[
        float,
        Field(ge=0, le=100),
        Label(
            "Safe distance",
            "Times the sum of two tip heights; 0 switches it off.",
            unit="tip heights, summed",
            is_expert=True,
        ),
    ] = 0

    def build(self, frame: LocalFrame, land: Land) -> Iterator[Constraint]:
        if self.min_spacing:
            yield MinimumSpacing(self.min_spacing)
        if self.safe_distance:
            yield SafeDistance(self.safe_distance)

    def describe(self) -> str:
        limits = [f"{self.min_spacing:g} diameters of the larger rotor"] * bool(self.min_spacing)
        limits += [f"{self.safe_distance:g} times the sum of their tip heights"] * bool(self.safe_distance)
        return f"The least distance between two towers is {', and '.join(limits)}." if limits else ""


class EllipseSettings(Section):
    along: Annotated[
        float,
        Field(ge=0.5, le=100),
        Label(
            "Along the wind (diameters)", "The least distance up and down the main wind.", unit="diameters"
        ),
    ]
    across: Annotated[
        float,
        Field(ge=0.5, le=100),
        Label("Across the wind (diameters)", "The least distance across the main wind.", unit="diameters"),
    ]
    direction: Annotated[
        float | None,
        Field(ge=-360, le=360),
        Label("Direction (°)", "That the wind comes from.", empty="the main wind's", unit="°"),
    ] = None


class Ellipse(FlowPart):
    """It needs the wind, for its direction."""

    table, label, step = "optimize", "Elliptical spacing", "Optimise"

    ellipse: Annotated[
        EllipseSettings | None,
        Label("Elliptical spacing", "No tower may stand within this ellipse about another.", empty="none"),
    ] = None

    def build(self, context: Context) -> Iterator[Constraint]:
        if (ellipse := self.ellipse) is None:
            return
        if ellipse.direction is None:
            direction_deg = context.farm.climate.dominant_direction_deg
        else:
            direction_deg = ellipse.direction + context.north_deg
        yield EllipticalSpacing(ellipse.along, ellipse.across, direction_deg)

    def describe(self) -> str:
        if (ellipse := self.ellipse) is None:
            return ""
        wind = "the main wind" if ellipse.direction is None else f"a wind from {ellipse.direction:g}°"
        return (
            f"No tower stands within an ellipse about another that reaches {ellipse.along:g} diameters of "
            f"the larger rotor along {wind}, and {ellipse.across:g} across it."
        )
