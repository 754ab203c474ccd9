"""What the maps of noise, shadow flicker and visibility have in common."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from ridgewind.maps.layer import Layer
from terrain.arrays import Bounds

USUAL_CELLS = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class ImpactMap:
    name: str  # of its files and layers, such as "noise"
    title: str  # with its unit
    layer: Layer  # NaN where there is no figure
    levels: tuple[float, ...]  # of its contours, rising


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
