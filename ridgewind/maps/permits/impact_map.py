"""What the maps of noise, shadow flicker and visibility have in common."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from ridgewind.maps.layer import Layer
from terrain.arrays import Bounds, longest_side

USUAL_CELLS = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class ImpactMap:
    name: str  # of its files and layers, such as "noise"
    title: str  # with its unit
    layer: Layer  # NaN where there is no figure
    levels: tuple[float, ...]  # of its contours, rising
    is_count: bool = False  # so it is never smoothed, and has zones in place of contours

    @property
    def cell_m(self) -> float:
        return longest_side(self.layer.bounds) / max(self.layer.values.shape)

    @property
    def unit(self) -> str:
        """What the brackets at the end of its title hold."""
        return self.title.partition(" (")[2].removesuffix(")")

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """x of its columns' centres, and y of its rows'."""
        west, south, east, north = self.layer.bounds
        rows, columns = self.layer.values.shape
        return np.linspace(west, east, 2 * columns + 1)[1::2], np.linspace(south, north, 2 * rows + 1)[1::2]

    def at(self, x: Floats, y: Floats) -> Floats:
        """NaN where there is no figure."""
        if not self.is_count:
            return self.layer.at(x, y)
        west, south, east, north = self.layer.bounds
        rows, columns = self.layer.values.shape
        row, column = (y - south) / (north - south) * rows, (x - west) / (east - west) * columns
        is_inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        cells = tuple(np.where(is_inside, place, 0).astype(np.intp) for place in (row, column))
        return np.where(is_inside, self.layer.values[cells], np.nan)

    def classes(self, most: int) -> list[tuple[str, float, float]]:
        """From each level up to the next, with its name. A count ends at ``most``."""

        def name(low: float, high: float) -> str:
            if self.is_count:
                last = min(high - 1, most)
                return f"{low:g}" if last == low else f"{low:g} to {last:g}"
            return f"{low:g} or more" if np.isinf(high) else f"{low:g} to {high:g}"

        return [(name(low, high), low, high) for low, high in pairwise((*self.levels, np.inf))]


def cell_centres(bounds: Bounds, cells: int) -> tuple[Floats, Floats]:
    """[row, column] of a `Layer` with so many cells along its longer side."""
    west, south, east, north = bounds
    cell_m = max(east - west, north - south) / cells
    x, y = (
        np.linspace(low, high, 2 * max(round((high - low) / cell_m), 2) + 1)[1::2]
        for low, high in ((west, east), (south, north))
    )
    east_m, north_m = np.meshgrid(x, y)
    return east_m, north_m
