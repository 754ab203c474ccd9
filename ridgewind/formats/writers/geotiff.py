"""Writes quantities over a site as a GeoTIFF."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.transform import Affine

from engine.arrays import Floats
from terrain.arrays import Bounds, bounds_of, lattice
from terrain.frame import LocalFrame
from terrain.geodesy import unwrapped
from terrain.polynomial_transform import approximated

_MOST_CELLS = 1_000_000
_NO_DATA = -9999.0

Quantity = Callable[[Floats, Floats], Floats]  # of x and y in the local frame


def write_geotiff(
    path: Path,
    bands: Mapping[str, Quantity],
    unit: str,
    frame: LocalFrame,
    bounds: Bounds,
    cell_m: float,
    crs: CRS | None,
    most_cells: int = _MOST_CELLS,
    is_aligned: bool = False,
) -> None:
    """North up in the CRS, with cells of about this size on the ground.

    Aligned cells have a round size and lie on its multiples, as those of most elevation models do.
    """
    x, y = frame.from_local(*lattice(bounds, 9), crs)
    west, south, east, north = bounds_of(unwrapped(x, float(x[0, 0])) if crs and crs.is_geographic else x, y)
    width_m, height_m = bounds[2] - bounds[0], bounds[3] - bounds[1]
    cell_m = max(cell_m, math.sqrt(width_m * height_m / most_cells))
    columns, rows = math.ceil(width_m / cell_m), math.ceil(height_m / cell_m)
    across, down = (east - west) / columns, (north - south) / rows
    if not (crs and crs.is_geographic):  # many tools need square cells
        across = down = math.sqrt(across * down)
        if is_aligned:
            diagonal = math.hypot(x[-1, -1] - x[0, 0], y[-1, -1] - y[0, 0])
            across = down = float(f"{cell_m * diagonal / math.hypot(width_m, height_m):.2g}")
            west, north = across * math.floor(west / across), down * math.ceil(north / down)
        columns, rows = math.ceil((east - west) / across), math.ceil((north - south) / down)
    centres = np.meshgrid(west + across * (np.arange(columns) + 0.5), north - down * (np.arange(rows) + 0.5))

    def to_local_km(x: Floats, y: Floats) -> tuple[Floats, Floats]:  # in which the fit holds to a millimetre
        east_m, north_m = frame.to_local(x, y, crs)
        return east_m / 1000, north_m / 1000

    local = [1000 * one for one in approximated(to_local_km, (west, south, east, north))(*centres)]
    shape = {"width": columns, "height": rows, "count": len(bands), "dtype": "float32", "nodata": _NO_DATA}
    place = {"crs": crs.to_wkt() if crs else None, "transform": Affine(across, 0, west, 0, -down, north)}
    try:
        with rasterio.open(
            path.resolve(), "w", driver="GTiff", compress="deflate", predictor=3, **shape, **place
        ) as raster:
            for band, (name, quantity) in enumerate(bands.items(), start=1):
                raster.write(np.nan_to_num(quantity(*local), nan=_NO_DATA).astype(np.float32), band)
                raster.set_band_description(band, name)
                raster.set_band_unit(band, unit)
    except RasterioError as error:
        raise OSError(str(error)) from error
