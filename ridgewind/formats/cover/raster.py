"""Reads the part of a raster of roughness or land cover that a site needs."""

import math
from dataclasses import replace

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.windows import Window

from engine.arrays import Singles
from ridgewind.base.codes import Code
from ridgewind.base.errors import suggestion
from ridgewind.formats.common.corrections import quoted
from ridgewind.formats.common.source import Source
from ridgewind.formats.cover.base import CoverMap, Hints, MapWindow
from ridgewind.formats.elevation.raster import DRIVERS, SUFFIXES, georeference_of
from ridgewind.formats.grids import unpack
from ridgewind.formats.grids.dataset import Dataset
from terrain.arrays import Bounds, bounds_of, lattice
from terrain.frame import LocalFrame
from terrain.surface import Georeference

_MOST_CELLS = 8_000_000
_CACHE_BYTES = 20_000_000  # a row of a large file's tiles: each is read only once
_GLANCED_SIDE, _GLANCED_CELLS = 2048, 512
_FILL_VALUE = 1e30  # Surfer's and ArcGIS's are larger, and often not declared


class CoverRaster(CoverMap):
    """Opening it reads only the header."""

    def __init__(self, source: Source) -> None:
        self._dataset = replace(_dataset(source), content="a roughness map")
        if self._dataset.is_netcdf:
            raise source.fault("a roughness map is not read from netCDF. Export it as a GeoTIFF.")
        with self._dataset.opened() as raster:
            if raster.count >= 3 and raster.dtypes[0] in ("uint8", "uint16"):
                raise self._dataset.fault(
                    "it is a picture in colours, not a roughness map. "
                    "Use a raster with one band of land-cover classes or roughness lengths."
                )
            if raster.count > 1:
                source.warn(Code.PART_CHOSEN, f"the first of its {raster.count} bands is read.")
            self.place = georeference_of(self._dataset, raster)
            words = [source.path.name, self._dataset.member, raster.descriptions[0] or ""]
            self.hints = Hints(
                is_integer="int" in raster.dtypes[0] and raster.scales[0] == 1,
                text=" ".join([*words, *raster.tags().values(), *raster.tags(1).values()]).lower(),
                colours=raster.colormap(1) if raster.colorinterp[0].name == "palette" else {},
            )
        self.crs, self.outline = self.place.crs, self.place.outline()

    def cell_m(self, frame: LocalFrame) -> float:
        return math.sqrt(math.prod(self._sides_m(frame)))

    def form(self, frame: LocalFrame) -> str:
        return f"in cells of {float(f'{self.cell_m(frame):.2g}'):g} m"

    def window(self, frame: LocalFrame, bounds: Bounds, spacing_m: float) -> MapWindow | None:
        box, sides_m = bounds_of(*self.place.cells(frame, *lattice(bounds, 9))), self._sides_m(frame)
        if not np.isfinite([*box, *sides_m]).all():
            return None
        if self.crs and self.crs.is_geographic and (box[2] - box[0]) * abs(self.place.coefficients[0]) > 180:
            raise self._dataset.fault(
                "the site lies where its west and east ends meet. Cut out the part around the site in your "
                "GIS, in the site's coordinate system."
            )
        return self._read(box, *(max(round(spacing_m / side_m), 1) for side_m in sides_m))

    def glance(self) -> Singles:
        """Those around its middle."""
        column, row, half = self.place.columns // 2, self.place.rows // 2, _GLANCED_SIDE // 2
        step = math.ceil(min(max(self.place.columns, self.place.rows), _GLANCED_SIDE) / _GLANCED_CELLS)
        return self._read((column - half, row - half, column + half, row + half), step, step).values

    def _sides_m(self, frame: LocalFrame) -> tuple[float, float]:
        """Of a cell at the site."""
        with np.errstate(invalid="ignore", divide="ignore"):
            across, down = (
                float(1 / np.hypot(*(along[1:] - along[0])))
                for along in self.place.cells(frame, np.array([0.0, 1, 0]), np.array([0.0, 0, 1]))
            )
        return across, down

    def _read(self, box: Bounds, across: int, down: int) -> MapWindow:
        """One cell in so many: classes cannot be averaged."""
        columns, rows = self.place.columns, self.place.rows
        left, top = (min(max(math.floor(at) - 1, 0), n - 1) for at, n in ((box[0], columns), (box[1], rows)))
        width = max(min(math.ceil(box[2]) + 1, columns) - left, 1)
        height = max(min(math.ceil(box[3]) + 1, rows) - top, 1)
        thinning = math.ceil(math.sqrt(width * height / (across * down * _MOST_CELLS)))
        shape = math.ceil(height / (down * thinning)), math.ceil(width / (across * thinning))
        part = {"window": Window(left, top, width, height), "out_shape": shape}
        with self._dataset.opened() as raster, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            stored = raster.read(1, **part)
            if MaskFlags.per_dataset in raster.mask_flag_enums[0]:
                is_gap = raster.read_masks(1, **part) == 0
            else:  # GDAL would read the file a second time for its mask
                is_gap = stored == (np.nan if raster.nodata is None else raster.nodata)
            scale, offset = raster.scales[0], raster.offsets[0]
        with np.errstate(over="ignore", invalid="ignore"):
            values = (stored if (scale, offset) == (1, 0) else stored * scale + offset).astype(
                np.float32, copy=False
            )
        if not self.hints.is_integer:
            is_gap |= (values > _FILL_VALUE) | (values < -_FILL_VALUE)
        values[is_gap] = np.nan
        a, b, c, d, e, f = self.place.coefficients
        wide, high = width / shape[1], height / shape[0]
        moved = a * wide, b * high, c + a * left + b * top, d * wide, e * high, f + d * left + e * top
        edges = -left / wide, -top / high, (columns - left) / wide, (rows - top) / high
        return MapWindow(values, Georeference(moved, *shape, self.crs), edges)


def _dataset(source: Source) -> Dataset:
    if not (names := unpack.zipped_names(source, *SUFFIXES)):
        return Dataset.of(source, DRIVERS)
    source.preview.layers, chosen = names, source.corrections.layer
    if chosen and chosen not in names:
        raise source.fault(f'it holds no "{chosen}". {suggestion(chosen, names)}')
    if not chosen and len(names) > 1:
        raise source.question(
            f"it holds {len(names)} rasters, and a roughness map is one. Choose it, or merge the tiles.",
            f"layer = {quoted(names[0])}",
        )
    name = chosen or names[0]
    paths, scratch = unpack.unzipped(source, [name])
    return Dataset(source, paths[name], DRIVERS, scratch, member=name)
