"""Large terrain, in the formats in which it is downloaded.

Each function writes that many cells, vertices or points into a folder, and gives the project's keys.
"""

import gzip
import shutil
import zipfile

import laspy
import numpy as np
import rasterio
import rasterio.shutil
from pyproj import CRS, Transformer
from rasterio.transform import Affine
from rasterio.windows import Window

_WEST, _SOUTH, _SIDE_M = 300_000, 4_400_000, 10_000
_TILES = 4  # along each side


def _ground(x, y):
    return 900 + 120 * np.sin(x / 700) * np.cos(y / 900) + 15 * np.sin(x / 130 + y / 170)


def _tiff(path, cells, side_m=_SIDE_M, east_m=0, north_m=0):
    side = round(cells**0.5)
    centres = ((np.arange(side) + 0.5) * side_m / side).astype(np.float32)
    place = Affine(side_m / side, 0, _WEST + east_m, 0, -side_m / side, _SOUTH + north_m + side_m)
    grid = {"driver": "GTiff", "width": side, "height": side, "crs": "EPSG:32611", "transform": place}
    with rasterio.open(path, "w", **grid, count=1, dtype="float32") as raster:
        raster.write(_ground(east_m + centres, north_m + centres[::-1, None]), 1)
    return path


def points(folder, count):
    x, y = np.random.default_rng(0).uniform(0, 10_000, (2, count))
    lon, lat = Transformer.from_crs(32611, 4326, always_xy=True).transform(x + _WEST, y + _SOUTH)
    np.savetxt(
        folder / "scan.csv",
        np.column_stack([lat, lon, _ground(x, y)]),
        "%.7f,%.7f,%.2f",
        header="latitude,longitude,elevation_m",
        comments="",
    )
    return 'site.terrain = "scan.csv"'


def dem(folder, cells):
    """Of 10 m cells in strips, as most programs write them, with a 5 km site in its middle."""
    side = round(cells**0.5)
    place = Affine(10, 0, _WEST, 0, -10, _SOUTH + 10 * side)
    grid = {"driver": "GTiff", "width": side, "height": side, "crs": "EPSG:32611", "transform": place}
    with rasterio.open(folder / "dem.tif", "w", **grid, count=1, dtype="float32") as raster:
        for top in range(0, side, 500):
            rows = np.arange(top, min(top + 500, side), dtype=np.float32)[:, None]
            raster.write(
                _ground(10 * np.arange(side, dtype=np.float32), 10 * rows),
                1,
                window=Window(0, top, side, len(rows)),
            )
    corners = [
        [_WEST + 5 * side + i * 2500, _SOUTH + 5 * side + j * 2500]
        for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    return f'site.terrain = "dem.tif"\nsite.boundary = {corners}'


def netcdf(folder, cells):
    tiff = _tiff(folder / "dem.tif", cells)
    rasterio.shutil.copy(tiff, folder / "dem.nc", driver="netCDF", FORMAT="NC4", COMPRESS="DEFLATE")
    return 'site.terrain = "dem.nc"'


def zipped_tiles(folder, cells):
    side_m = _SIDE_M / _TILES
    with zipfile.ZipFile(folder / "tiles.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for column, row in np.ndindex(_TILES, _TILES):
            tile = _tiff(folder / "tile.tif", cells / _TILES**2, side_m, column * side_m, row * side_m)
            packed.write(tile, f"{column}_{row}.tif")
    return 'site.terrain = "tiles.zip"'


def gzipped(folder, cells):
    with (
        _tiff(folder / "dem.tif", cells).open("rb") as plain,
        gzip.open(folder / "dem.tif.gz", "wb", 1) as file,
    ):
        shutil.copyfileobj(plain, file)
    return 'site.terrain = "dem.tif.gz"'


def dxf(folder, vertices):
    """Contours of one hill, with as many more rings as each has more vertices."""
    rings = round(vertices**0.5 / 4)
    angles = np.linspace(0, 2 * np.pi, vertices // rings, endpoint=False)
    with (folder / "contours.dxf").open("w") as file:
        file.write("0\nSECTION\n2\nENTITIES\n")
        for share in np.linspace(0.02, 1, rings):
            radius = share * _SIDE_M / 2 * (1 + 0.1 * np.sin(5 * angles + 9 * share))
            file.write(f"0\nLWPOLYLINE\n8\nContours\n90\n{len(angles)}\n70\n1\n38\n{900 - 400 * share:.2f}\n")
            corners = np.column_stack([_WEST + radius * np.cos(angles), _SOUTH + radius * np.sin(angles)])
            np.savetxt(file, corners, "10\n%.2f\n20\n%.2f")
        file.write("0\nENDSEC\n0\nEOF\n")
    return 'site.terrain = "contours.dxf"\nsite.crs = "EPSG:32611"'


def laz(folder, count):
    """Every second point is the ground's."""
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.add_crs(CRS(32611))
    cloud, is_ground = laspy.LasData(header), np.arange(count) % 2 == 0
    x, y = np.random.default_rng(0).uniform(0, _SIDE_M, (2, count))
    cloud.x, cloud.y, cloud.z = _WEST + x, _SOUTH + y, _ground(x, y) + 15 * ~is_ground
    cloud.classification = np.where(is_ground, 2, 5)
    cloud.write(folder / "cloud.laz")
    return 'site.terrain = "cloud.laz"'


CASES = [
    ("points", points, 10**6),
    ("cells of a GeoTIFF", dem, 20_000**2),
    ("cells of netCDF", netcdf, 4000**2),
    ("cells in zipped tiles", zipped_tiles, 4000**2),
    ("gzipped cells", gzipped, 4000**2),
    ("vertices of DXF contours", dxf, 10**6),
    ("points of LAZ", laz, 4 * 10**6),
]
