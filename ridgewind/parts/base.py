"""What a part is: some keys of the project file, and what the engine is given for them."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from pydantic import BaseModel

from engine.constraints.base import Constraint
from engine.costs.base import CostTerm
from engine.energy.farm import FarmModel
from engine.flow.resource import WindResource
from engine.permits.ground import Ground
from engine.permits.receptors import Receptor
from engine.turbine import TurbineConfig
from engine.work import Progress
from ridgewind.base.notices import Notice
from ridgewind.base.section import Section
from ridgewind.formats.wind.data import WindData
from terrain.frame import LocalFrame
from terrain.land import Land

Piece = Constraint | CostTerm | WindResource
WindowStep = Literal["Land", "Wind", "Permits", "Optimise", "Results"]


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a part that needs the flow is built from."""

    frame: LocalFrame
    land: Land
    farm: FarmModel  # with the wind resource of any part before this one
    on_offer: tuple[TurbineConfig, ...]  # what a search chooses from; a layout may hold others
    north_deg: float  # what to add to a direction of the user's to have it from true north
    receptors: tuple[Receptor, ...]
    ground: Callable[[], Ground]  # which takes a moment, the first time
    wind: WindData
    air_density: float | None  # None if it follows the elevation
    warnings: list[Notice]


class Part(Section):
    """Its fields are its keys. Each has a default, and a `Label` in its annotation."""

    table: ClassVar[str]  # of the project file, which may be a new one
    label: ClassVar[str]  # of its form in the window, and of its row in the report
    step: ClassVar[WindowStep]
    is_folded: ClassVar[bool] = True  # its fields are under a heading of their own, and else among the step's

    @classmethod
    def of(cls, settings: BaseModel) -> Self:
        """With a project's values."""
        table = getattr(settings, cls.table)
        return cls.model_construct(**{key: getattr(table, key) for key in cls.model_fields})

    @abstractmethod
    def describe(self) -> str:
        """For the report's assumptions. Empty if its keys ask for nothing."""


class InstantPart(Part):
    """It needs neither the flow nor any time, so the window builds it anew at each edit."""

    @abstractmethod
    def build(self, frame: LocalFrame, land: Land) -> Iterator[Constraint | CostTerm]: ...


class FlowPart(Part):
    """It is built in the background once the flow is solved, and again when its keys or the flow change.

    The land that its position limits take is shaded on the map, and left out of the buildable area.
    """

    legend: ClassVar[str] = "Beyond other limits"  # of that shading

    @abstractmethod
    def build(self, context: Context) -> Iterator[Piece | Progress]:
        """Long work yields its progress among the pieces, so that it can be cancelled."""
