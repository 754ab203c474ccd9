"""The terrain as the kernels of noise, shadow flicker and visibility read it."""

import math

import numpy as np

from engine.permits.ground import Ground
from terrain.surface import Surface

_MOST_NODES = 4e6


def ground_of(surface: Surface | None) -> Ground:
    if surface is None:
        return Ground.level()
    west, south, east, north = surface.bounds
    cell_m = max(surface.cell_m, math.sqrt((east - west) * (north - south) / _MOST_NODES))
    grid = surface.resampled(surface.bounds, cell_m, max_samples=2).filled(smoothing_passes=0)
    return Ground(grid.west_m, grid.south_m, float(cell_m), np.ascontiguousarray(grid.elevation_m, float))
