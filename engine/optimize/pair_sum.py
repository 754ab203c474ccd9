"""How the fast searches combine wakes, each of which depends only on its own pair of turbines.

A deficit δ adds a·δ + b·δ² to a rotor's sum, and the combined deficit is the one that would give that sum
alone. So faint wakes add linearly and deep ones as squares. The squared and the linear superposition are
the two ends. Between them it stands in for wakes that weaken each other, as local ones do.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Singles
from engine.jit import inlined


class PairSum(NamedTuple):
    linear: float  # a
    squared: float  # b, which is 0 or 1


@inlined
def pair_term(pair_sum: PairSum, deficit: float) -> float:
    """What a deficit adds to a rotor's sum."""
    return deficit * (pair_sum.linear + pair_sum.squared * deficit)


def deepened(pair_sum: PairSum, terms: Singles, factor: float) -> Singles:
    """The terms of deficits that are so many times as deep."""
    if not pair_sum.squared:
        return terms * np.float32(factor)
    half = pair_sum.linear / 2
    deficit = factor * (np.sqrt(half * half + terms.astype(np.float64)) - half)
    return (deficit * (pair_sum.linear + deficit)).astype(np.float32)


@inlined
def speed_left(pair_sum: PairSum, total: float) -> float:
    """The share of the unwaked speed that a sum leaves."""
    if not pair_sum.squared:
        return max(1.0 - total, 0.0)
    half = pair_sum.linear / 2
    return max(1.0 + half - math.sqrt(half * half + total), 0.0)


@inlined
def deficit_slope(pair_sum: PairSum, total: float) -> float:
    """How fast the combined deficit grows with the sum."""
    return 0.5 / math.sqrt(pair_sum.linear**2 / 4 + total + 1e-14) if pair_sum.squared else 1.0
