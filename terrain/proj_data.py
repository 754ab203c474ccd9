"""Keeps another program's PROJ database from breaking ours."""

import os
from importlib.util import find_spec
from pathlib import Path


def ignore_foreign_proj_data() -> None:
    """PostGIS and QGIS leave these variables set, to a database of another PROJ version.

    Wheels bring their own database. Other builds, such as conda's, rely on the variables.
    """
    rasterio = find_spec("rasterio")
    if rasterio and rasterio.origin and (Path(rasterio.origin).parent / "proj_data").is_dir():
        for name in ("PROJ_LIB", "PROJ_DATA"):
            os.environ.pop(name, None)
