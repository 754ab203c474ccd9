"""A quantity over a rectangle, with the colours that show it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from ridgewind.maps.colours import Scale
from terrain.arrays import Bounds
from terrain.grid import bilinear


@dataclass(frozen=True, eq=False)
class Layer:
    bounds: Bounds
    values: Floats  # at the centres of cells, in rows from south to north
    scale: Scale

    def at(self, x: Floats, y: Floats) -> Floats:
        """NaN outside the rectangle."""
        west, south, east, north = self.bounds
        rows, columns = self.values.shape
        return bilinear(
            self.values, (x - west) / (east - west) * columns, (y - south) / (north - south) * rows
        )

    def opacity(self, values: Floats) -> Floats:
        """For an overlay, which turns transparent at the low end of its scale."""
        if self.scale.breaks:
            return np.where(values >= self.scale.breaks[0], 0.65, 0.0)
        return 0.9 * (6 * self.scale.normalised(values)).clip(0, 1)
