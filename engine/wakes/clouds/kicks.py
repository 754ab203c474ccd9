"""The particles' random numbers. They are fixed, so a layout always gives the same yield."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Singles

POOL, OFFSETS = 1 << 20, 4096
#: So many numbers may be read in a row from any place in the pool.
BATCH = 512


class Kicks(NamedTuple):
    pool: Singles  # of normal numbers
    offsets: Ints  # [step, axis]: where in the pool the first particle reads


def kicks_of(stream: int) -> Kicks:
    return Kicks(_normal_pool(), np.random.default_rng([1, stream]).integers(POOL, size=(OFFSETS, 3)))


@cache
def _normal_pool() -> Singles:
    # Drawing a normal number costs more than the rest of a step, so kicks are read from a pool.
    return np.random.default_rng(0).standard_normal(POOL + BATCH, dtype=np.float32)


def particles_for(probability: Floats, for_one: int, fewest: int) -> Ints:
    """For each direction. Many directions need fewer in all than one does, as their errors average out."""
    share = probability / probability.sum()
    in_all = for_one * max(math.sqrt(np.sum(share**2)), 0.25)
    return np.array([max(round(in_all * part), fewest) for part in share.tolist()])
