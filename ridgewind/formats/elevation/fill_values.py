"""Finds the cells of a raster that hold a stand-in for no data, though the file does not say so."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Singles
from ridgewind.base.codes import Code
from ridgewind.formats.common.quantities import FOOT_M
from ridgewind.formats.common.source import Source

LOWEST_GROUND_M, HIGHEST_GROUND_M = -500.0, 9000.0
_RARE_GROUND_M = 7000.0
_DEEPEST_SEA_M = -11_100.0
_USUAL = (0.0, -99.0, -99.9, -99.99, -1.0, 8888.0, 999.0, 255.0)
#: No land has these heights in metres, but a seabed or a scaled raster can.
_LARGE = (-999.0, -9999.0, -32767.0, -32768.0, -99999.0, 9999.0, 32767.0, 65535.0)
_IF_SEA = " If they are the sea, set site.water_level = 0."


def refuse_if_too_high(values_m: NDArray[np.floating], source: Source) -> None:
    """Ground that runs past all mountains is in another unit. Spikes are few, and fill values alike."""
    high = values_m[values_m > _RARE_GROUND_M]
    above = high[(high > HIGHEST_GROUND_M) & (high < 1e6) & ~np.isin(high, _LARGE)]
    share = (len(above) + np.sum(high <= HIGHEST_GROUND_M)) / max(np.isfinite(values_m).sum(), 1)
    if share > 0.05 and len(np.unique(above[:: len(above) // 100_000 + 1])) > 10:
        top_m = float(np.percentile(above, 90))
        raise source.question(
            f"its heights run on to {top_m:,.0f} m and more, which no land has. They are in another unit.",
            *['units = { elevation = "ft" }'] * (top_m * FOOT_M < HIGHEST_GROUND_M),
            otherwise="units, giving that of its elevation",
        )


def mask_fill_values(
    values_m: Singles, source: Source, scale: float, offset_m: float, water_level_m: float | None
) -> None:
    """The heights are the stored numbers times ``scale``, plus ``offset_m``."""
    lowest_m = LOWEST_GROUND_M if water_level_m is None else _DEEPEST_SEA_M
    impossible = (values_m < lowest_m) | (values_m > HIGHEST_GROUND_M)
    if impossible.any():
        example = values_m[impossible][0]
        source.warn(
            Code.TERRAIN_VOIDS,
            f"{impossible.sum()} cells hold heights such as {example:g} m that no land has, "
            "and count as no data. If the heights are not in metres, set site.elevation_unit."
            + _IF_SEA
            * bool(_DEEPEST_SEA_M <= example < LOWEST_GROUND_M and example not in _LARGE),
        )
        values_m[impossible] = np.nan
    stored = np.array([*_LARGE, *_USUAL], dtype=np.float32) * np.float32(scale) + np.float32(offset_m)
    for fill in dict.fromkeys([*stored.tolist(), *np.array(_USUAL, dtype=np.float32).tolist()]):
        if not (lowest_m <= fill <= HIGHEST_GROUND_M and (is_fill := values_m == np.float32(fill)).any()):
            continue
        others = values_m[~is_fill & np.isfinite(values_m)]
        low, high = (float(others.min()), float(others.max())) if others.size else (0, 0)
        if water_level_m is not None and high > low:
            low, high = min(low, water_level_m), max(high, water_level_m)
        # A coast rises from 0; ground that starts far above it was padded with zeros.
        if high > low and max(low - fill, fill - high) > max(20.0, 0.2 * (high - low)):
            source.warn(
                Code.TERRAIN_VOIDS,
                f"{is_fill.sum()} cells of {fill:g} lie far from all other ground, and count as no data."
                + _IF_SEA * (fill == 0 and water_level_m is None),
            )
            values_m[is_fill] = np.nan
