"""What every kind of roughness map gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
from pyproj import CRS

from engine.arrays import Floats, Singles
from terrain.arrays import Bounds
from terrain.frame import LocalFrame
from terrain.surface import Georeference

ENDLESS: Bounds = (-np.inf, -np.inf, np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class MapWindow:
    """A part of a map, in cells. Past its last cells, those carry on."""

    values: Singles  # roughness lengths or classes; NaN where the map gives none
    place: Georeference
    edges: Bounds  # of the whole map, in these columns and rows
    displacement_m: Singles | None = None  # NaN where the map gives none


@dataclass(frozen=True)
class Hints:
    """What a file says of its values."""

    holds_roughness: bool | None = None  # None if only the values can tell
    is_integer: bool = False
    text: str = ""  # its name and metadata
    colours: dict[int, tuple[int, ...]] = field(default_factory=dict)


class CoverMap(ABC):
    crs: CRS | None
    hints: Hints
    outline: tuple[Floats, Floats]  # points that span it, in its own CRS

    @abstractmethod
    def cell_m(self, frame: LocalFrame) -> float:
        """0 for shapes."""

    @abstractmethod
    def form(self, frame: LocalFrame) -> str:
        """Such as "in cells of 10 m"."""

    @abstractmethod
    def glance(self) -> Singles:
        """Rows of some of its values, quickly."""

    @abstractmethod
    def window(self, frame: LocalFrame, bounds: Bounds, spacing_m: float) -> MapWindow | None:
        """Over a box of the local frame, about this fine at most. None if its CRS does not reach there."""
