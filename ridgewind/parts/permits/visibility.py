"""The keys of the zone of theoretical visibility. It is only reported, and limits no layout."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from engine.constraints.base import Constraint
from engine.label import Label
from ridgewind.parts.base import InstantPart
from terrain.frame import LocalFrame
from terrain.land import Land

_WHEN = {"auto": "If there are receptors", "always": "Always", "never": "Never"}


class Visibility(InstantPart):
    table, label, step = "visibility", "Visibility", "Permits"

    assess: Annotated[
        Literal["auto", "always", "never"],
        Label(
            "In the results", "Whether the report and the export say where the farm is seen.", choices=_WHEN
        ),
    ] = "auto"
    eye_height: Annotated[
        float,
        Field(gt=0, le=500),
        Label("Eye height (m)", "Above the ground. A receptor's own height goes before it.", unit="m"),
    ] = 2.0
    refraction: Annotated[
        float,
        Field(ge=0, le=0.5),
        Label("Refraction", "The share of the earth's curvature that a ray of light follows."),
    ] = 0.13
    radius: Annotated[
        float,
        Field(ge=500, le=150_000),
        Label("Radius (m)", "How far from the turbines the map reaches, if the terrain does.", unit="m"),
    ] = 45_000.0

    def is_assessed(self, has_receptors: bool) -> bool:
        return has_receptors if self.assess == "auto" else self.assess == "always"

    def build(self, frame: LocalFrame, land: Land) -> Iterator[Constraint]:
        yield from ()

    def describe(self) -> str:
        return ""  # its chapter states the options
