"""Adds up what each path takes from each octave."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.jit import bare_kernel
from engine.permits.noise.attenuation import barrier_db, ground_db, ground_dips_db, porosity_by_octave
from engine.permits.noise.methods import NoiseMethod
from engine.sound_power import OCTAVES_HZ
from engine.vector_math import decay

_NEPERS_PER_DB = math.log(10) / 10
_MOST_GAIN_DB = 20.0  # that a margin and the ground can give, since `decay` takes no gain


class Ends(NamedTuple):
    """The sources, or the receptors."""

    points: Floats  # the rows are x, y, the elevation, and the height above the ground
    dips_db: Floats

    @classmethod
    def of(cls, points: Floats) -> "Ends":
        return cls(points, ground_dips_db(points[3]))


def transmitted(
    method: NoiseMethod, sources: Ends, receptors: Ends, overall_db: Floats, by_edge_db: Floats | None
) -> tuple[Floats, Floats]:
    """10^(-A/10)/d² as [source, octave, receptor], and d, where A = α·d + Agr + Abar + ``overall_db``.

    ``by_edge_db`` is Dz, and 0 on a path that no barrier cuts.
    """
    shape = len(overall_db), len(OCTAVES_HZ), overall_db.shape[1]
    transmission, distance_m = np.empty(shape), np.empty(overall_db.shape)
    # Hard ground with no middle gives the 3 dB of a method that fixes Agr.
    octaves = np.array([method.air_db_per_km / 1000, porosity_by_octave(method.ground or 0.0)])
    by_edge_db = np.zeros((1, *shape[1:])) if by_edge_db is None else by_edge_db
    has_middle, scratch = method.ground is not None, np.empty((4, shape[2]))
    _transmit(
        sources, receptors, octaves, has_middle, overall_db, by_edge_db, scratch, distance_m, transmission
    )
    return transmission, distance_m


@bare_kernel
def _transmit(
    sources: Ends,
    receptors: Ends,
    octaves: Floats,
    has_middle: bool,
    overall_db: Floats,
    by_edge_db: Floats,
    scratch: Floats,
    distance_m: Floats,
    transmission: Floats,
) -> None:
    """Each inner loop runs over the receptors, so that the processor takes several at once."""
    here, there = sources.points, receptors.points
    middle, near, far, spreading = scratch[0], scratch[1], scratch[2], scratch[3]
    for source in range(here.shape[1]):
        x, y, hub_m, height_m = here[0, source], here[1, source], here[2, source], here[3, source]
        for at in range(there.shape[1]):
            squared = (x - there[0, at]) ** 2 + (y - there[1, at]) ** 2
            horizontal_m, direct = math.sqrt(squared), max(squared + (hub_m - there[2, at]) ** 2, 1.0)
            middle[at] = has_middle * max(1 - 30 * (height_m + there[3, at]) / max(horizontal_m, 1.0), 0.0)
            near[at], far[at] = 1 - decay(horizontal_m / 50), 1 - decay(2.8e-6 * squared)
            distance_m[source, at], spreading[at] = math.sqrt(direct), 10 ** (_MOST_GAIN_DB / 10) / direct
        for octave in range(octaves.shape[1]):
            db_per_m, porosity = octaves[0, octave], octaves[1, octave]
            own_near_db, own_far_db = sources.dips_db[0, octave, source], sources.dips_db[1, octave, source]
            near_db, far_db = receptors.dips_db[0, octave], receptors.dips_db[1, octave]
            edge_db = by_edge_db[min(source, len(by_edge_db) - 1), octave]
            for at in range(there.shape[1]):
                dips_db = (own_near_db + near_db[at]) * near[at] + (own_far_db + far_db[at]) * far[at]
                lost_db = ground_db(porosity, middle[at], dips_db)
                lost_db += barrier_db(edge_db[at], lost_db)
                lost_db += db_per_m * distance_m[source, at] + overall_db[source, at]
                transmission[source, octave, at] = (
                    decay(_NEPERS_PER_DB * (lost_db + _MOST_GAIN_DB)) * spreading[at]
                )
