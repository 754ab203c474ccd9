"""Finds the tiles of a DEM in a zip, among the masks, previews and notes that come with them."""

import re
from pathlib import PurePosixPath

import shapely

from ridgewind.base.codes import Code
from ridgewind.base.errors import suggestion
from ridgewind.formats.common import archive
from ridgewind.formats.common.corrections import quoted
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.signatures import NETCDF_SUFFIXES
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.netcdf import open_netcdf
from ridgewind.formats.elevation.raster import DRIVERS, SUFFIXES, RasterFile, raster_at
from ridgewind.formats.grids import unpack
from ridgewind.formats.grids.dataset import Dataset
from terrain.arrays import bounds_of

_RASTERS = (*SUFFIXES, *NETCDF_SUFFIXES, "w001001.adf")
_GROUND = {"dem", "dtm", "dgm", "dhm", "mdt", "mnt", "elev", "elevation", "terrain"}
# As ASTER, ALOS, Copernicus, GEBCO and GIS programs name what they put beside a DEM.
_NOT_HEIGHTS = {
    *("num", "msk", "mask", "stk", "edm", "flm", "hem", "wbm", "acm", "src", "ql", "tid", "err", "error"),
    *("hillshade", "hs", "shade", "shaded", "slope", "aspect", "roughness", "landcover"),
    *("ortho", "rgb", "preview", "browse", "thumb", "thumbnail"),
}
_POLYGON_TYPES = (5, 15, 25)  # of a shapefile


def open_dataset(dataset: Dataset) -> RasterFile:
    return open_netcdf(dataset) if dataset.is_netcdf else raster_at(dataset)


def recognise_zip(source: Source) -> Evidence | None:
    names, chosen = unpack.zipped_names(source, *_RASTERS), source.corrections.layer
    if not names:
        return None
    if chosen not in names and (shapes := unpack.zipped_names(source, ".shp", ".gpkg")):
        # A DEM may come with its outline, and a map's shapes with a picture for their background.
        is_dem = any(_GROUND & set(_words(name)) or ".tif" not in name.lower() for name in names)
        if not (is_dem and _are_polygons(source, shapes)):
            return None
    return Evidence(Confidence.CERTAIN, f'it is a zip that holds "{names[0]}"')


def open_zip(source: Source) -> list[RasterFile]:
    names = source.preview.layers = unpack.zipped_names(source, *_RASTERS)
    paths, scratch = unpack.unzipped(source, _chosen(source, names))
    tiles = [
        open_dataset(Dataset(source, path, DRIVERS, scratch, member=name))
        for name, path in sorted(paths.items())
    ]
    _refuse_versions(source, tiles)
    return tiles


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+", PurePosixPath(name).stem.lower())


def _are_polygons(source: Source, names: list[str]) -> bool:
    with archive.opened(source.path) as packed:
        for name in names:
            with packed.open(name) as member:
                if int.from_bytes(member.read(36)[32:], "little") not in _POLYGON_TYPES:
                    return False
    return True


def _chosen(source: Source, names: list[str]) -> list[str]:
    chosen = source.corrections.layer
    if chosen in names:
        return [chosen]
    if chosen and not any(name.lower().endswith(NETCDF_SUFFIXES) for name in names):  # else a variable
        raise source.fault(f'it holds no "{chosen}". {suggestion(chosen, names)}')

    def last_word(name: str) -> str:
        telling = [word for word in _words(name) if word in _GROUND or word in _NOT_HEIGHTS]
        return telling[-1] if telling else ""

    heights = [name for name in names if last_word(name) not in _NOT_HEIGHTS]
    if not heights:
        raise source.fault(
            f'it holds only rasters that are named as masks or pictures are, such as "{names[0]}". '
            "If one is a DEM, unpack it, and use that."
        )
    if any(last_word(name) in _GROUND and "dsm" not in _words(name) for name in heights):
        heights = [name for name in heights if "dsm" not in _words(name)]  # it has the trees and houses
    if others := sorted(set(names) - set(heights)):
        source.warn(
            Code.PART_CHOSEN,
            f'{len(others)} of its {len(names)} rasters, such as "{others[0]}", are left out, '
            "since their names say that they are not the ground.",
        )
    return heights


def _refuse_versions(source: Source, tiles: list[RasterFile]) -> None:
    """Tiles lie side by side. Two rasters of one place are different things, and only one is the ground."""
    boxes = [shapely.box(*bounds_of(*tile.georeference.outline())) for tile in tiles]
    tree = shapely.STRtree(boxes)
    for one, box in enumerate(boxes):
        for other in sorted(tree.query(box)):
            if other > one and (box & boxes[other]).area > 0.9 * min(box.area, boxes[other].area):
                first, second = tiles[one].dataset.member, tiles[other].dataset.member
                raise source.question(
                    f'"{first}" and "{second}" cover the same place, and either could be the ground.',
                    f"layer = {quoted(first)}",
                )
