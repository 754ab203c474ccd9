"""The terrain's complexity, by IEC 61400-1 edition 4.

Free planes are fitted by least squares to twelve sectors of 30° with the radii R = 5, 10 and 20 hub heights,
and to the whole disc of 5. With a plane's slope θ along its sector's middle (the steepest, for the disc), the
standard deviation D of the ground about it, and the sector's share w of the wind's energy:

    TSI₃₀ = Σ w·|θ|      TVI₃₀ = Σ w·D/R      TSI₃₆₀ = 5·θ/3      TVI₃₆₀ = D/(3·R)

The sectors are not extended downwind of the tower.
"""

from functools import cache

import numpy as np

from engine.arrays import Floats, Ints
from engine.jit import kernel
from engine.permits.ground import Ground, elevation_at

SECTORS = 12
RADII = (5.0, 10.0, 20.0)  # in hub heights
CATEGORIES = ("not complex", "low", "medium", "high")
#: C_CT of each category, a factor on the ambient turbulence.
STRUCTURE_FACTORS = np.array([1.0, 1.05, 1.10, 1.15])
_SLOPE_STEPS_DEG, _VARIATION_STEPS = (10.0, 15.0, 20.0), (0.02, 0.04, 0.06)
_RINGS, _RAYS = 10, 5  # of a sector


def category_of(slope_index_deg: Floats, variation_index: Floats) -> Ints:
    """A place in `CATEGORIES`. The worse index decides."""
    return np.maximum(
        np.searchsorted(_SLOPE_STEPS_DEG, slope_index_deg, side="right"),
        np.searchsorted(_VARIATION_STEPS, variation_index, side="right"),
    )


def terrain_indices(
    ground: Ground, x: Floats, y: Floats, hub_height_m: float, energy_share: Floats
) -> tuple[Floats, Floats]:
    """TSI in degrees and TVI, each [point, (the sectors at each radius, then the disc)].

    ``energy_share`` is [point, sector], clockwise from the one that is centred on north.
    """
    slope_deg, variation = np.zeros((2, len(x), len(RADII) + 1))
    if ground.is_level:
        return slope_deg, variation
    east, north, weight, moments = _samples()
    middle = np.radians(np.arange(SECTORS) * 360 / SECTORS)
    for column, radius_m in enumerate(hub_height_m * np.array(RADII)):
        sums = np.empty((len(x), SECTORS, 4))
        _sum_heights(ground, x, y, radius_m, east, north, weight, sums)
        plane, deviation = _fitted(sums, moments)
        gradient = plane[..., 1] * np.sin(middle) + plane[..., 2] * np.cos(middle)
        slope_deg[:, column] = np.sum(energy_share * np.degrees(np.arctan(np.abs(gradient))), axis=1)
        variation[:, column] = np.sum(energy_share * deviation, axis=1)
        if column == 0:
            plane, deviation = _fitted(sums.mean(axis=1, keepdims=True), moments.mean(axis=0, keepdims=True))
            slope_deg[:, -1] = 5 / 3 * np.degrees(np.arctan(np.hypot(plane[:, 0, 1], plane[:, 0, 2])))
            variation[:, -1] = deviation[:, 0] / 3
    return slope_deg, variation


def _fitted(sums: Floats, moments: Floats) -> tuple[Floats, Floats]:
    """Each plane's height and gradients, and the deviation about it, by the normal equations."""
    plane = np.sum(np.linalg.inv(moments) * sums[:, :, None, :3], axis=3)
    return plane, np.sqrt(np.maximum(sums[..., 3] - np.sum(plane * sums[..., :3], axis=2), 0))


@cache
def _samples() -> tuple[Floats, Floats, Floats, Floats]:
    """Gauss's points [sector, sample] in the unit disc, weighted by area, and the means of (1, x, y)²."""
    (radius, of_ring), (ray, of_ray) = map(np.polynomial.legendre.leggauss, (_RINGS, _RAYS))
    radius = (radius + 1) / 2
    angle = (np.arange(SECTORS)[:, None, None] + ray[:, None] / 2) * 2 * np.pi / SECTORS
    east, north = ((radius * part).reshape(SECTORS, -1) for part in (np.sin(angle), np.cos(angle)))
    weight = np.outer(of_ray, of_ring * radius).ravel()
    weight /= weight.sum()
    terms = np.stack([np.ones_like(east), east, north], axis=1)
    return east, north, weight, np.einsum("sik,sjk,k->sij", terms, terms, weight)


@kernel
def _sum_heights(
    ground: Ground,
    x: Floats,
    y: Floats,
    radius_m: float,
    east: Floats,
    north: Floats,
    weight: Floats,
    out: Floats,
) -> None:
    """The means of z, z·x, z·y and z² in each sector, in radii from the tower's foot."""
    for point in range(len(x)):
        foot_m = elevation_at(ground, x[point], y[point])
        for sector in range(len(east)):
            mean = by_east = by_north = square = 0.0
            for sample in range(len(weight)):
                dx, dy = east[sector, sample], north[sector, sample]
                z = (
                    elevation_at(ground, x[point] + radius_m * dx, y[point] + radius_m * dy) - foot_m
                ) / radius_m
                part = weight[sample] * z
                mean += part
                by_east += part * dx
                by_north += part * dy
                square += part * z
            out[point, sector, 0], out[point, sector, 1] = mean, by_east
            out[point, sector, 2], out[point, sector, 3] = by_north, square
