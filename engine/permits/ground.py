"""The ground that sound, sunlight and sight pass over."""

from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Floats
from engine.jit import inlined


class Ground(NamedTuple):
    """Elevations at nodes, with no voids. Beyond its edge the ground keeps the edge's elevation."""

    west_m: float
    south_m: float
    cell_m: float
    elevation_m: Floats  # [row, column], from south to north
    is_level: bool = False

    @classmethod
    def level(cls) -> "Ground":
        return cls(0.0, 0.0, 1.0, np.zeros((2, 2)), True)

    def at(self, x: Floats, y: Floats) -> Floats:
        places = np.broadcast_arrays((y - self.south_m) / self.cell_m, (x - self.west_m) / self.cell_m)
        found = scipy.ndimage.map_coordinates(
            self.elevation_m, np.reshape(places, (2, -1)), order=1, mode="nearest"
        )
        return np.reshape(found, places[0].shape)


@inlined
def elevation_at(ground: Ground, x: float, y: float) -> float:
    """`Ground.at`, for kernels."""
    values = ground.elevation_m
    across = min(max((x - ground.west_m) / ground.cell_m, 0.0), values.shape[1] - 1.000001)
    up = min(max((y - ground.south_m) / ground.cell_m, 0.0), values.shape[0] - 1.000001)
    row, column = np.uint64(up), np.uint64(across)
    above, beside = row + np.uint64(1), column + np.uint64(1)
    up, across = up - np.int64(row), across - np.int64(column)
    south = values[row, column] + across * (values[row, beside] - values[row, column])
    north = values[above, column] + across * (values[above, beside] - values[above, column])
    return float(south + up * (north - south))
