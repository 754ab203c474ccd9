"""Linearised boundary-layer flow over hills, solved for each wavenumber by FFT."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.arrays import Floats, Singles
from engine.climate.atmosphere import Profile
from engine.flow.flat import Flat
from engine.flow.grid import FlowGrid, FlowModel, downwind

_KARMAN = 0.4
# Below this speed ratio linear theory has failed, and would soon reverse the flow.
_SOFT_FLOOR_START, _MIN_SPEED_RATIO = 0.4, 0.1

#: Flow separates from slopes steeper than this, which linear theory cannot follow.
CRITICAL_SLOPE = 0.3


@dataclass(frozen=True)
class Linear(FlowModel):
    """Jackson and Hunt's (1975) two-layer solution, with scales of its own for each wavenumber.

    A wave of ground ĥ with wavenumber k, of which kₐ lies along the wind, changes the wind at
    height z, as a fraction of the upstream log profile U(z), by

        (û, v̂) = ĥ·kₐ/|k|·(kₐ, k꜀) · U(1/|k|)²/(U(max(l, z))·U(z)) · exp(-|k|z) · (1 - K₀(ξ(z))/K₀(ξ(0)))

    with ξ(z) = 2√(±i(z + z₀)/l) and the inner layer's depth from l·ln(l/z₀) = 2κ²/|kₐ|. The last
    factor is the inner layer, where friction brings the change to zero at the ground. Air at
    height z follows the ground as smoothed by exp(-|k|z), which gives the vertical wind.
    Lengths are in metres, and wavenumbers in radians per metre; k꜀ lies across the wind.

    Valid for neutral air and slopes below about 0.3. It has no separation, so it overstates the wind
    behind steep hills. It knows one roughness; `fetch` adds what land cover does.
    """

    solves_terrain: ClassVar[bool] = True

    def solve(self, grid: FlowGrid, profile: Profile, direction_deg: float) -> Singles:
        if not np.ptp(grid.ground_m):
            return Flat().solve(grid, profile, direction_deg)
        east, north = (float(part) for part in downwind(direction_deg))
        ground = _GROUNDS.get(grid) or _GROUNDS.setdefault(grid, _Ground(grid))
        k_along = (ground.kx * east + ground.ky * north).astype(np.float32)
        k_cross = (ground.ky * east - ground.kx * north).astype(np.float32)
        k = np.hypot(k_along, k_cross)
        k[0, 0] = k[0, 1]  # the mean has no effect, as its k_along is 0

        z0 = profile.roughness_m
        depth = _inner_layer_depth(np.maximum(np.abs(k_along), 1e-3 * k), z0)
        pressure = ground.spectrum * (k_along / k * np.log1p(1 / (k * z0)) ** 2)
        inverse_at_ground, sign = 1 / _bessel_k0(z0 / depth), np.sign(k_along)

        ratios = np.empty((len(grid.heights_m), 3, *grid.ground_m.shape), dtype=np.float32)
        for level, z in enumerate(grid.heights_m.tolist()):
            change = 1 - _bessel_k0((z + z0) / depth) * inverse_at_ground  # by friction
            change.imag *= sign
            shear = np.log1p(np.maximum(depth, z) / z0) * float(np.log1p(z / z0))
            change *= pressure
            change *= np.exp(-k * z) / shear
            along, cross = _soft_floor(1 + ground.values(change * k_along)), ground.values(change * k_cross)
            slope_east, slope_north = ground.slopes[level]
            rise = (along * east - cross * north) * slope_east + (along * north + cross * east) * slope_north
            ratios[level] = along, cross, rise
        return np.ascontiguousarray(ratios.transpose(2, 3, 0, 1))


class _Ground:
    """What all directions share: the relief's spectrum, and the slopes that the air follows at each level."""

    def __init__(self, grid: FlowGrid) -> None:
        relief, *tilts = _detrended(grid)
        padded, self._inside = _tapered(relief)
        self._width, self.spectrum = padded.shape[1], scipy.fft.rfft2(padded.astype(np.float32))
        self.kx = 2 * np.pi * scipy.fft.rfftfreq(padded.shape[1], grid.cell_m)[None, :]
        self.ky = 2 * np.pi * scipy.fft.fftfreq(padded.shape[0], grid.cell_m)[:, None]
        parts = self.kx.astype(np.float32), self.ky.astype(np.float32)
        k, self.slopes = np.hypot(*parts), list[list[Singles]]()
        for z in grid.heights_m.tolist():
            smoothed = 1j * self.spectrum * np.exp(-k * z)
            self.slopes.append(
                [self.values(smoothed * part) + tilt for part, tilt in zip(parts, tilts, strict=True)]
            )

    def values(self, spectrum: NDArray[np.complex64]) -> Singles:
        """At the grid's nodes. The spectrum is overwritten, and the padding's rows are left out half-way."""
        rows, columns = self._inside
        half_way = scipy.fft.ifft(spectrum, axis=0, overwrite_x=True)[rows]
        values: Singles = scipy.fft.irfft(half_way, self._width, axis=1)[:, columns]
        return values


_GROUNDS: WeakKeyDictionary[FlowGrid, _Ground] = WeakKeyDictionary()


class _Detrended(NamedTuple):
    relief_m: Floats  # about the plane
    slope_east: float  # of the plane
    slope_north: float


def _detrended(grid: FlowGrid) -> _Detrended:
    """Subtract the least-squares plane, which causes no speed-up."""
    rows, columns = grid.ground_m.shape
    x = (np.arange(columns) - (columns - 1) / 2) * grid.cell_m
    y = (np.arange(rows) - (rows - 1) / 2) * grid.cell_m
    # Only the edge is fitted, so that a hill on a level plain does not tilt the plane.
    edge = np.ones((rows, columns), dtype=bool)
    edge[1:-1, 1:-1] = False
    row, column = np.nonzero(edge)
    terms = np.column_stack([np.ones(len(row)), x[column], y[row]])
    mean, tilt_x, tilt_y = np.linalg.lstsq(terms, grid.ground_m[edge])[0].tolist()
    return _Detrended(grid.ground_m - mean - tilt_x * x - tilt_y * y[:, None], tilt_x, tilt_y)


def _tapered(relief: Floats) -> tuple[Floats, tuple[slice, ...]]:
    """Pad and taper the edges, since the FFT takes the ground as periodic. The slices undo the padding."""
    pads, fades = [], []
    for size in relief.shape:
        extra = scipy.fft.next_fast_len(size + 2 * max(size // 3, 8), real=True) - size
        before, after = extra // 2, extra - extra // 2
        rise, fall = (np.sin(np.pi / 2 * (np.arange(n) + 0.5) / n) ** 2 for n in (before, after))
        pads.append((before, after))
        fades.append(np.concatenate([rise, np.ones(size), fall[::-1]]))
    padded = np.pad(relief, pads, mode="edge") * fades[0][:, None] * fades[1]
    return padded, tuple(slice(before, -after) for before, after in pads)


def _inner_layer_depth(k_along: Singles, roughness_m: float) -> Singles:
    """Solve l·ln(l/z₀) = 2κ²/kₐ by Newton's method, in n = ln(l/z₀)."""
    target = 2 * _KARMAN**2 / (k_along * roughness_m)
    n = np.log1p(target)
    for _ in range(5):
        n = n * (1 + np.log(target / n)) / (1 + n)
    return (roughness_m * np.exp(n)).astype(np.float32)


_TABLE_START, _TABLE_STEP = -30.0, 1 / 512


@cache
def _bessel_table() -> NDArray[np.complex64]:
    height_over_depth = np.exp(np.arange(_TABLE_START, 7.0, _TABLE_STEP))
    table: NDArray[np.complex64] = scipy.special.kv(0, 2 * np.sqrt(1j * height_over_depth)).astype(
        np.complex64
    )
    return table


def _bessel_k0(height_over_depth: Singles) -> NDArray[np.complex64]:
    """K₀(2√(i·z/l)) from a table, which is a hundred times faster than computing it."""
    index = ((np.log(height_over_depth) - _TABLE_START) / _TABLE_STEP + 0.5).astype(np.intp)
    return _bessel_table().take(index, mode="clip")


def _soft_floor(ratio: Singles) -> Singles:
    """Low speed ratios approach the minimum exponentially. All others stay as they are."""
    span = _SOFT_FLOOR_START - _MIN_SPEED_RATIO
    if (is_low := ratio < _SOFT_FLOOR_START).any():
        ratio = ratio.copy()
        ratio[is_low] = _MIN_SPEED_RATIO + span * np.exp((ratio[is_low] - _SOFT_FLOOR_START) / span)
    return ratio
