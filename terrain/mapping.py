"""Stands a polynomial in for a change of projection, which is smooth and ten times slower."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import polynomial

from terrain.arrays import Bounds, Floats, lattice

Mapping = Callable[[Floats, Floats], tuple[Floats, Floats]]

_DEGREE, _LARGEST_ERROR = 3, 1e-6  # in the mapping's own unit
_FEW, _AT_ONCE = 2000, 16_384


def quickened(exact: Mapping, bounds: Bounds) -> Mapping:
    """The exact mapping still serves few points, points far from the bounds, and sites too large to fit."""
    west, south, east, north = bounds
    middle_x, middle_y, half = (west + east) / 2, (south + north) / 2, 0.6 * max(east - west, north - south)
    u, v = (values.ravel() for values in lattice((-1, -1, 1, 1), 13))
    known, terms = (
        np.column_stack(exact(middle_x + half * u, middle_y + half * v)),
        polynomial.polyvander2d(u, v, [_DEGREE] * 2),
    )
    if not np.isfinite(known).all():
        return exact
    weights = np.linalg.lstsq(terms, known)[0]
    if np.abs(terms @ weights - known).max() > _LARGEST_ERROR:
        return exact

    def mapped(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        u, v = (np.ravel(x) - middle_x) / half, (np.ravel(y) - middle_y) / half
        if u.size < _FEW or not max(np.abs(u).max(), np.abs(v).max()) <= 1:
            return exact(x, y)
        out = np.zeros((2, u.size))
        for start in range(0, u.size, _AT_ONCE):  # pieces that stay in the processor's cache
            some = slice(start, start + _AT_ONCE)
            for part, rows in enumerate(weights.T.reshape(2, _DEGREE + 1, -1)):
                for row in rows[::-1]:
                    out[part, some] = out[part, some] * u[some] + np.polyval(row[::-1], v[some])
        return out[0].reshape(np.shape(x)), out[1].reshape(np.shape(x))

    return mapped
