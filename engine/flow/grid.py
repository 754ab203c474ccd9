"""The terrain-following grid on which every flow model gives its solution, and the models' interface."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.arrays import Floats, Singles
from engine.climate.atmosphere import Profile
from engine.flow.cover import Cover
from engine.flow.field import LEVEL_STEP
from engine.work import Convergence

Arrays = dict[str, np.ndarray]
_BOTTOM_M, _TOP_M = 5.0, 600.0


@dataclass(frozen=True, eq=False)
class FlowGrid:
    """Ground elevations at nodes, with rows from south to north, and the heights above them."""

    west_m: float
    south_m: float
    cell_m: float
    ground_m: Floats
    anchor_height_m: float  # one level lies exactly here
    cover: Cover | None = None  # without it, the profile's roughness holds everywhere

    @classmethod
    def level(cls, anchor_height_m: float) -> "FlowGrid":
        """Flat ground, larger than any site."""
        return cls(-5e6, -5e6, 1e7, np.zeros((2, 2)), anchor_height_m)

    @property
    def heights_m(self) -> Floats:
        """The levels above the ground, from 5 m or less to 600 m or more, evenly spaced in height^¼."""
        anchor = self.anchor_height_m**0.25
        below = max(int(np.ceil((anchor - _BOTTOM_M**0.25) / LEVEL_STEP)), 0)
        above = max(int(np.ceil((_TOP_M**0.25 - anchor) / LEVEL_STEP)), 1)
        return (anchor + LEVEL_STEP * np.arange(-below, above + 1, dtype=np.float64)) ** 4


class FlowModel(ABC):
    """A frozen dataclass whose ``repr`` names every setting: the disk cache relies on that."""

    #: The wind is the undisturbed profile everywhere, so wakes are straight.
    is_uniform: ClassVar[bool] = False
    #: It solves the flow over the terrain, so its results are worth caching. Of the profile, it uses only z₀.
    solves_terrain: ClassVar[bool] = False
    #: It feels the grid's cover at the ground, behind an inlet that has the profile's roughness.
    solves_roughness: ClassVar[bool] = False
    #: How many directions are solved for a wind climate; the others are interpolated between them.
    directions: ClassVar[int] = 24
    #: How many components `solve` gives at each node.
    parts: ClassVar[int] = 3

    @abstractmethod
    def solve(self, grid: FlowGrid, profile: Profile, direction_deg: float) -> Singles:
        """Velocity over the undisturbed speed at that height: [row, column, level, component].

        The components are downwind, to the left of that, and upwards. A fourth, if there is one, is the
        speed's standard deviation.
        """

    def start(
        self, grid: FlowGrid, profile: Profile, direction_deg: float, saved: Arrays | None
    ) -> "Solving":
        """A model that iterates resumes from ``saved``, an earlier `Solving.checkpoint`."""
        return Solving(self, grid, profile, direction_deg)


@dataclass(eq=False)
class Solving:
    """A resumable solve of one direction. It is complete once ``ratios`` is set."""

    model: FlowModel
    grid: FlowGrid
    profile: Profile
    direction_deg: float
    ratios: Singles | None = None
    fraction: float = 0.0
    convergence: Convergence | None = None

    def advanced(self, seconds: float) -> "Solving":
        """Work for about so many seconds, or to the end if the model cannot pause."""
        self.ratios = self.model.solve(self.grid, self.profile, self.direction_deg)
        return self

    def checkpoint(self) -> Arrays | None:
        """What `FlowModel.start` needs to resume, if the model can."""
        return None


def downwind(direction_deg: Floats | float) -> tuple[Floats, Floats]:
    """The east and north components of the unit vector that the wind blows along."""
    angle = np.radians(np.asarray(direction_deg, dtype=np.float64))
    return -np.sin(angle), -np.cos(angle)
