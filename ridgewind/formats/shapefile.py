"""Writes a layout as a point shapefile."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from ridgewind.results import TurbineResult

# The format allows ten characters in a name.
_FIELDS = {
    "id": "id",
    "type": "type",
    "hub_m": "hub_height_m",
    "ground_m": "ground_m",
    "speed_ms": "mean_speed_ms",
    "aep_mwh": "aep_mwh",
}


def write_shapefile(path: Path, turbines: Sequence[TurbineResult], crs: CRS | None) -> None:
    import pyogrio  # slow to import, and seldom needed

    columns = [np.array([getattr(turbine, name) for turbine in turbines]) for name in _FIELDS.values()]
    points = shapely.points([(turbine.x, turbine.y) for turbine in turbines])
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="'crs' was not provided")
            pyogrio.raw.write(
                path,
                shapely.to_wkb(points),
                [column.astype(object) if column.dtype.kind == "U" else column for column in columns],
                list(_FIELDS),
                driver="ESRI Shapefile",
                geometry_type="Point",
                crs=crs.to_wkt() if crs else None,
                encoding="UTF-8",
            )
    except RuntimeError as error:  # GDAL's way to say that the disk is full
        raise OSError(str(error)) from error
