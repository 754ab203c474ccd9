"""Finds the sea and lakes in elevation data, where they show as ground that is dead level."""

import math

import numpy as np
import scipy

from terrain.arrays import Floats
from terrain.surface import LEVEL_TOLERANCE_M, Surface

_MOST_CELLS = 500_000
_LEAST_AREA_M2, _LEAST_CELLS = 100_000.0, 16
# The mean height of the cells next to the water, above it. A plain merges into its hills more gently.
_LEAST_COAST_M, _LEAST_BANK_M = 0.02, 0.1
# Whole metres turn gentle ground into terraces, each with a bank of exactly one.
_LEAST_WHOLE_BANK_M = 1.25
_MOST_OUTLET_SHARE = 0.1  # of a lake's shore, which may be lower than the lake, as a dam's foot is
_PLAIN_SHARE = 0.6  # of the data's edge: level ground that takes more of it is a plain around hills


def water_levels_m(surface: Surface) -> list[float]:
    """The elevations of the level areas that look like water, from the lowest up. The sea's is 0."""
    stride = math.ceil(math.sqrt(surface.values_m.size / _MOST_CELLS))
    ground = surface.values_m[::stride, ::stride].astype(np.float64)
    known = np.isfinite(ground)
    highest = scipy.ndimage.maximum_filter(np.where(known, ground, np.inf), 3)
    lowest = scipy.ndimage.minimum_filter(np.where(known, ground, -np.inf), 3)
    labels, _ = scipy.ndimage.label(highest - lowest < LEVEL_TOLERANCE_M)
    sizes = np.bincount(labels.ravel())
    least_cells = max(_LEAST_AREA_M2 / (stride * surface.cell_m) ** 2, _LEAST_CELLS)
    edge = ground[known & ~scipy.ndimage.binary_erosion(known)]
    least_bank_m = _LEAST_BANK_M if np.any(ground[known] % 1) else _LEAST_WHOLE_BANK_M
    levels = set()
    for label, box in enumerate(scipy.ndimage.find_objects(labels), start=1):
        if sizes[label] < least_cells:
            continue
        around = tuple(slice(max(side.start - 2, 0), side.stop + 2) for side in box)
        core = labels[around] == label
        level_m = round(float(np.median(ground[around][core])), 3) + 0.0
        shore_m = ground[around][scipy.ndimage.maximum_filter(core, 5) & known[around]] - level_m
        shore_m = shore_m[np.abs(shore_m) > LEVEL_TOLERANCE_M]
        if not len(shore_m):
            continue
        if level_m == 0:
            is_water = np.abs(shore_m).mean() >= _LEAST_COAST_M
        else:
            is_water = _is_bank(shore_m, least_bank_m) and is_at(edge, level_m).mean() < _PLAIN_SHARE
        if is_water:
            levels.add(level_m)
    return sorted(levels)


def is_at(ground_m: Floats, level_m: float) -> np.ndarray:
    return np.asarray(np.abs(ground_m - level_m) <= LEVEL_TOLERANCE_M)


def _is_bank(shore_m: Floats, least_m: float) -> bool:
    return bool(np.mean(shore_m < 0) <= _MOST_OUTLET_SHARE and shore_m[shore_m > 0].mean() >= least_m)
