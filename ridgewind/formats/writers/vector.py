"""Writes a layer of a shapefile, a GeoPackage or a GeoJSON file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ridgewind.base.records import TurbineResult
from ridgewind.base.silence import silenced
from ridgewind.formats.vector.paths import literal_path

_DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".geojson": "GeoJSON"}
_SHAPEFILE_TEXT_BYTES = 254
# A shapefile allows ten characters in a name.
_FIELDS = {
    "id": "id",
    "type": "type",
    "hub_m": "hub_height_m",
    "ground_m": "ground_m",
    "speed_ms": "mean_speed_ms",
    "aep_mwh": "aep_mwh",
    "free_ms": "free_speed_ms",
    "turbulence": "turbulence_intensity",
    "own_mwh": "own_wake_loss_mwh",
    "others_mwh": "neighbour_wake_loss_mwh",
    "net_mwh": "net_aep_mwh",
    "mode": "mode",
    "modes_mwh": "mode_loss_mwh",
}


def write_turbines(path: Path, turbines: Sequence[TurbineResult], crs: CRS | None) -> None:
    fields = {field: [getattr(turbine, name) for turbine in turbines] for field, name in _FIELDS.items()}
    if not all(isinstance(name, int) for name in fields["id"]):
        fields["id"] = list(map(str, fields["id"]))
    write_layer(
        path, "turbines", shapely.points([(turbine.x, turbine.y) for turbine in turbines]), fields, crs
    )


def write_layer(
    path: Path,
    name: str,
    shapes: Sequence[BaseGeometry],
    fields: Mapping[str, Sequence[Any]],
    crs: CRS | None,
) -> None:
    """The shapes are of one type."""
    import pyogrio  # slow to import, and seldom needed

    columns = [np.array(values) for values in fields.values()]
    try:
        # Pyogrio warns of a layer without a CRS, which a site in local metres has not.
        with silenced(UserWarning), literal_path(path, is_written=True) as target:
            pyogrio.raw.write(
                target,
                shapely.to_wkb(shapes),
                [_texts(column, path) if column.dtype.kind == "U" else column for column in columns],
                list(fields),
                layer=None if path.suffix == ".shp" else name,
                driver=_DRIVERS[path.suffix],
                geometry_type=shapes[0].geom_type + " Z" * shapes[0].has_z,
                crs=crs.to_wkt() if crs else None,
                encoding="UTF-8",
                dataset_options={"VERSION": "1.2"} if path.suffix == ".gpkg" else None,  # which any GIS opens
            )
    except RuntimeError as error:  # GDAL's way to say that the disk is full
        raise OSError(str(error)) from error


def _texts(column: np.ndarray, path: Path) -> np.ndarray:
    """Cut between two characters where a shapefile cannot hold them."""
    most = _SHAPEFILE_TEXT_BYTES if path.suffix == ".shp" else None
    return np.array([text.encode()[:most].decode(errors="ignore") for text in column], dtype=object)
