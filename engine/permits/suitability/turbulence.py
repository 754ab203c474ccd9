"""The effective turbulence, by Frandsen's model in IEC 61400-1 edition 4.

    σc = C_CT·(mean σ + 1.28·scatter of σ)
    σT = √(σc² + (V/(1.5 + 0.8·d/√Ct))²)
    σeff = (∫ p(θ|V)·σ(θ)^m dθ)^(1/m)

σ(θ) is σT within 10.8° of a turbine that stands within 10 diameters, and σc elsewhere. Only the nearest
counts in each direction. The distance d, in diameters, and the thrust Ct are that turbine's. Inside a large
farm the mean σ of the directions without a wake becomes (√(σw² + σ²) + σ)/2, where

    σw = 0.36·V/(1 + 0.2·√(dr·df/Ct))

with the spacings dr within rows and df between them, in diameters.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.permits.suitability.rose import HubRose, Rose
from engine.towers import Towers
from engine.turbine import TurbineConfig

HALF_ANGLE_DEG = 10.8
REACH_D = 10.0
_DEEPEST_ROW = 5  # that is not yet inside a large farm
_CLOSE_D = 3.0
_FARM_REACH_D = (_DEEPEST_ROW + 1) * REACH_D
_ROUNDING_D = 1e-4  # a spacing of just 3 or 10 diameters is not less once it has been projected


class Effective(NamedTuple):
    deviation_ms: Floats  # [turbine, speed]
    large_farm_share: Floats  # [turbine]: of the wind's energy, for which the correction holds
    culprit: Ints  # [turbine]: the row of the one whose wake adds most, or -1


def thrust(configs: Sequence[TurbineConfig], speeds_ms: Floats) -> Floats:
    """[config, speed]. A mode may be lifted at any time, so it has the thrust of its standard type."""
    return np.array([(one.turbine.standard or one.turbine).ct_at(speeds_ms) for one in configs]).clip(0)


def wake_deviation_ms(speed_ms: Floats, ct: Floats, distance_d: Floats) -> Floats:
    root = np.sqrt(ct)
    return speed_ms * root / (1.5 * root + 0.8 * distance_d + 1e-12)


def effective_turbulence(
    rose: Rose,
    hubs: HubRose,
    structure_factor: Floats,
    everyone: Towers,
    rows: Ints,
    speeds_ms: Floats,
    wohler: float,
) -> Effective:
    """At these rows of the farm, to which ``hubs`` and C_CT belong. The integral is exact.

    The sectors' edges and the wakes' cut the circle into arcs, in each of which nothing changes.
    """
    east, north = everyone.x - everyone.x[rows, None], everyone.y - everyone.y[rows, None]
    distance_m, diameter_m = np.hypot(east, north), 2 * everyone.radius_m
    own = np.arange(len(rows))[:, None]
    distance_m[own[:, 0], rows] = np.inf
    ct = thrust(everyone.configs, speeds_ms)[everyone.config]

    near, is_near = _nearest(distance_m, distance_m < (REACH_D - _ROUNDING_D) * diameter_m)
    bearing_deg = np.degrees(np.arctan2(east[own, near], north[own, near]))
    start = rose.place(bearing_deg - HALF_ANGLE_DEG)
    width = (rose.place(bearing_deg + HALF_ANGLE_DEG) - start) * is_near
    sectors = np.broadcast_to(np.arange(rose.sectors + 1.0), (len(rows), rose.sectors + 1))
    edges = np.sort(np.hstack([sectors, start % rose.sectors, (start + width) % rose.sectors]), axis=1)
    arc, middle = np.diff(edges, axis=1), (edges[:, 1:] + edges[:, :-1]) / 2
    sector = np.minimum(middle.astype(np.int64), rose.sectors - 1)
    covers = (middle[..., None] - start[:, None]) % rose.sectors < width[:, None]
    source, is_waked = covers.argmax(axis=2), covers.any(axis=2)[..., None]

    added_ms = wake_deviation_ms(speeds_ms, ct[near], (distance_m[own, near] / diameter_m[near])[..., None])
    factor, mean_ms = structure_factor[:, None, None], hubs.mean_deviation_ms
    ambient_ms = (factor * hubs.representative_ms())[own, sector]
    of_farm_ms = _farm_deviation_ms(rose, east, north, distance_m, diameter_m, ct, speeds_ms)
    unwaked_ms = factor * hubs.representative_ms((np.hypot(of_farm_ms, mean_ms) + mean_ms) / 2)
    deviation_ms = np.where(is_waked, np.hypot(ambient_ms, added_ms[own, source]), unwaked_ms[own, sector])
    parts = arc[..., None] * hubs.probability[own, sector] * deviation_ms**wohler
    total = parts.sum(axis=1)

    harm = np.zeros(near.shape)
    np.add.at(harm, (own, source), np.sum(parts * is_waked / total[:, None], axis=2))
    corrected = (hubs.energy_share * of_farm_ms.any(axis=2))[own, sector] * arc * ~is_waked[..., 0]
    culprit = np.where(harm.any(axis=1), near[own[:, 0], harm.argmax(axis=1)], -1)
    return Effective(total ** (1 / wohler), corrected.sum(axis=1), culprit)


def _nearest(distance_m: Floats, counts: np.ndarray) -> tuple[Ints, np.ndarray]:
    """[turbine, rank]: the rows of those that count, nearest first, and which places they fill."""
    order = np.argsort(np.where(counts, distance_m, np.inf), axis=1, kind="stable")
    order = order[:, : max(counts.sum(axis=1).max(), 1)]
    return order, np.take_along_axis(counts, order, axis=1)


def _farm_deviation_ms(
    rose: Rose,
    east: Floats,
    north: Floats,
    distance_m: Floats,
    diameter_m: Floats,
    ct: Floats,
    speeds_ms: Floats,
) -> Floats:
    """[turbine, sector, speed]: σw, or 0 where the farm is not large. The offsets are [turbine, other].

    A layout need have no rows. So dr is the distance to the nearest turbine, and the rows upwind are the
    turbines in a lane of that width, up to the first gap of 10 diameters. df is their mean spacing.
    """
    found = np.zeros((len(east), rose.sectors, len(speeds_ms)))
    if east.shape[1] <= _DEEPEST_ROW + 1:
        return found
    own = np.arange(len(east))[:, None]
    near, is_near = _nearest(distance_m, distance_m < _FARM_REACH_D * diameter_m)
    east_d, north_d = (np.where(is_near, one[own, near] / diameter_m[near], 1e6) for one in (east, north))
    row_d = np.minimum(np.hypot(east_d[:, :1], north_d[:, :1]), REACH_D)
    angle = np.radians(rose.bearing_deg)[:, None]
    upwind_d = east_d[:, None] * np.sin(angle) + north_d[:, None] * np.cos(angle)
    aside_d = east_d[:, None] * np.cos(angle) - north_d[:, None] * np.sin(angle)
    is_in_lane = (upwind_d > _CLOSE_D / 2) & (np.abs(aside_d) <= row_d[..., None] / 2)
    rows_d = np.sort(np.where(is_in_lane, upwind_d, 1e6), axis=2)[..., : _DEEPEST_ROW + 1]
    depth = np.cumprod(np.diff(rows_d, axis=2, prepend=0) <= REACH_D + _ROUNDING_D, axis=2).sum(axis=2)
    last_d = np.take_along_axis(rows_d, np.maximum(depth - 1, 0)[..., None], axis=2)[..., 0]
    between_d = last_d / np.maximum(depth, 1)

    off_main = np.arctan2(east_d, north_d) - np.radians(rose.main_deg)
    is_beside = (np.hypot(east_d, north_d) < _CLOSE_D * (1 - 1e-3)) & (np.abs(np.cos(off_main)) < 0.5**0.5)
    has_close_rows = is_beside.any(axis=1)[:, None] & (depth > 0) & (between_d >= _CLOSE_D)
    turbine, sector = np.nonzero((depth > _DEEPEST_ROW) | has_close_rows)
    root = np.sqrt(ct[near[turbine, is_in_lane[turbine, sector].argmax(axis=1)]])
    spacing_d = np.sqrt(row_d * between_d)[turbine, sector, None]
    found[turbine, sector] = 0.36 * speeds_ms * root / (root + 0.2 * spacing_d + 1e-12)
    return found
