"""Reads the part of an elevation raster that a site needs."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.io import DatasetReader
from rasterio.windows import Window

from engine.arrays import Singles
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.common.quantities import ELEVATION
from ridgewind.formats.common.readers import Reader
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.fill_values import mask_fill_values, refuse_if_too_high
from ridgewind.formats.grids.dataset import Dataset
from ridgewind.formats.vector.units import given_unit_m, implied_unit_m, length_m, vertical_unit_m
from terrain.arrays import Bounds
from terrain.surface import Georeference

_SUSPECT_GROUND_M = 4000.0
MOST_CELLS = 25_000_000
#: Formats that hold their own data. Others, such as VRT and WMS, can point at the network.
DRIVERS = ("GTiff", "AAIGrid", "SRTMHGT", "GSAG", "GSBG", "GS7BG", "HFA", "USGSDEM", "EHdr", "DTED", "AIG")
SUFFIXES = (".tif", ".tiff", ".asc", ".hgt", ".grd", ".img", ".dem", ".bil", ".flt", ".dt0", ".dt1", ".dt2")
#: What programs write where no unit was given.
NO_UNIT = ("", "1", "no", "none", "unknown", "unspecified", "undefined", "z", "user_z_unit")


class RasterWindow(NamedTuple):
    elevation_m: Singles
    georeference: Georeference


@dataclass(frozen=True)
class RasterFile:
    dataset: Dataset
    georeference: Georeference
    stated_metres_per_unit: float | None
    unknown_unit: str = ""  # as the file states it
    holds_depths: bool = False
    first_column: int = 0  # of the file, at which the georeference starts: it goes on from the file's start

    @property
    def source(self) -> Source:
        return self.dataset.source

    @property
    def path(self) -> Path:
        return self.source.path

    def read(
        self,
        cells: Bounds | None,
        metres_per_unit: float | None,
        most_cells: int = MOST_CELLS,
        water_level_m: float | None = None,
    ) -> RasterWindow | None:
        """Elevations in a box of columns and rows, or None if that misses the raster."""
        warnings, metres_per_unit = self.source.warnings, self.source.unit(ELEVATION) or metres_per_unit
        left, top, right, bottom = cells or (0, 0, self.georeference.columns, self.georeference.rows)
        if not all(map(math.isfinite, (left, top, right, bottom))):
            return None
        left, top = max(math.floor(left) - 2, 0), max(math.floor(top) - 2, 0)
        width = min(math.ceil(right) + 2, self.georeference.columns) - left
        height = min(math.ceil(bottom) + 2, self.georeference.rows) - top
        if width < 1 or height < 1:
            return None
        coarsening = math.ceil(math.sqrt(width * height / most_cells))
        if coarsening > 1:
            warnings.append(
                Notice(
                    Code.TERRAIN_AVERAGED,
                    f"{self.path.name} is averaged over {coarsening} × {coarsening} cells to fit in memory. "
                    "A smaller site.boundary keeps its full detail.",
                    self.source.setting,
                )
            )
        shape = math.ceil(height / coarsening), math.ceil(width / coarsening)
        unit_m = self._vertical_unit(metres_per_unit) * (-1 if self.holds_depths else 1)
        with self.dataset.opened() as raster:
            scale, offset_m = raster.scales[0] * unit_m, raster.offsets[0] * unit_m
            if not (0 < abs(scale) < 1e9 and abs(offset_m) < 1e9):
                raise self.dataset.fault(
                    "the scale or offset of its heights is not possible. Export it again."
                )
            if raster.dtypes[0] in ("uint8", "int8"):
                warnings.append(
                    Notice(
                        Code.TERRAIN_SUSPECT,
                        f"{self.path.name} holds only whole numbers up to 255, as a shaded picture does. "
                        "Check that they are heights. Land cover belongs in site.roughness_map.",
                        self.source.setting,
                    )
                )
            values = self._band(raster, Window(left, top, width, height), shape)
            with np.errstate(over="ignore"):
                values *= np.float32(scale)
                values += np.float32(offset_m)
        if not metres_per_unit:
            refuse_if_too_high(values, self.source)
        mask_fill_values(values, self.source, scale, offset_m, water_level_m)
        if not (metres_per_unit or self.stated_metres_per_unit) and np.any(values > _SUSPECT_GROUND_M):
            warnings.append(
                Notice(
                    Code.UNIT_SUSPECT,
                    f"{self.path.name} states no unit, and reaches {np.nanmax(values):,.0f} m as read. "
                    'If its heights are feet, set site.elevation_unit = "ft".',
                    "site.elevation_unit",
                )
            )
        a, b, c, d, e, f = self.georeference.coefficients
        across, down = width / shape[1], height / shape[0]
        moved = a * across, b * down, c + a * left + b * top, d * across, e * down, f + d * left + e * top
        return RasterWindow(values, Georeference(moved, *shape, self.georeference.crs))

    def _band(self, raster: DatasetReader, window: Window, shape: tuple[int, int]) -> Singles:
        """As it is stored, with NaN for no data."""
        left = (window.col_off + self.first_column) % self.georeference.columns
        before = min(window.width, self.georeference.columns - left)
        share = round(shape[1] * before / window.width)
        parts = [
            raster.read(
                1,
                window=Window(start, window.row_off, width, window.height),
                out_shape=(shape[0], columns),
                masked=True,
                resampling=Resampling.average,
            )
            for start, width, columns in ((left, before, share), (0, window.width - before, shape[1] - share))
            if columns
        ]
        with np.errstate(over="ignore"):
            parts = [part.astype(np.float32).filled(np.nan) for part in parts]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def _vertical_unit(self, chosen: float | None) -> float:
        if self.unknown_unit and not chosen:
            raise self.source.question(
                f'it gives its values in "{self.unknown_unit[:40]}", which is no known unit of length. '
                "If they are heights, say whether in m or ft.",
                'units = { elevation = "m" }',
            )
        return (
            chosen or self.stated_metres_per_unit or implied_unit_m(self.source, self.georeference.crs) or 1
        )


@dataclass(frozen=True, kw_only=True)
class RasterReader(Reader):
    #: It gives the file's tiles, which are mostly one.
    read: Callable[[Source], list[RasterFile]]


def raster_at(dataset: Dataset, georeference: Georeference | None = None) -> RasterFile:
    """Read a raster's header only. ``georeference`` overrules GDAL's."""
    with dataset.opened() as raster:
        georeference = georeference or _georeference(dataset, raster)
        tags = {key.lower(): text for key, text in (raster.tags() | raster.tags(1)).items()}
        unit = (
            raster.units[0] or tags.get("units") or tags.get("unit") or _unit_in_prj(dataset.path)
        ).strip()
        axis_m = given_unit_m(dataset.source) or vertical_unit_m(_whole_crs(raster))
    unit_m = given_unit_m(dataset.source) or length_m(unit) or axis_m
    georeference, first_column = _centred_on_greenwich(georeference)
    return RasterFile(
        dataset,
        georeference,
        first_column=first_column,
        stated_metres_per_unit=unit_m and abs(unit_m),
        unknown_unit="" if unit_m or unit.lower() in NO_UNIT else unit,
        holds_depths=(axis_m or 0) < 0,
    )


def _centred_on_greenwich(place: Georeference) -> tuple[Georeference, int]:
    """A grid of the whole Earth from 0° to 360° has its seam in England. With the new first column."""
    a, b, c, d, e, f = place.coefficients
    if not (place.crs and place.crs.is_geographic and a > 0 and b == d == 0 and c > -170):
        return place, 0
    around = round(360 / a)
    if place.columns < around or abs(around * a - 360) > 0.1 * a:
        return place, 0
    first = round((180 - c) / a) % around
    return Georeference((a, b, c + a * first - 360, d, e, f), place.rows, around, place.crs), first


def stated_crs(raster: DatasetReader) -> CRS | None:
    """Without its heights."""
    crs = _whole_crs(raster)
    if crs is not None and len(crs.axis_info) == 3:
        crs = crs.to_2d()
    if crs is not None and crs.is_bound:
        crs = crs.source_crs if crs.source_crs and crs.source_crs.to_authority() else crs
    return None if crs is None or crs.geodetic_crs is None else crs


def _whole_crs(raster: DatasetReader) -> CRS | None:
    return CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None


def _unit_in_prj(path: Path) -> str:
    """ArcInfo's old form of the file has a line for it, which GDAL passes over."""
    for prj in (path.with_suffix(".prj"), path.with_name("prj.adf")):
        if prj.is_file():
            with suppress(OSError), prj.open(encoding="latin-1") as file:
                if found := re.search(
                    r"^Zunits[ \t]+([a-z]+)", file.read(4096), re.IGNORECASE | re.MULTILINE
                ):
                    return found[1]
    return ""


def _georeference(dataset: Dataset, raster: DatasetReader) -> Georeference:
    is_picture = raster.count >= 3 or raster.colorinterp[0].name == "palette"
    if is_picture and raster.dtypes[0] in ("uint8", "uint16"):
        raise InputError(
            f"{dataset.name} is a picture, not elevations. Use a DEM: a raster with one band of heights."
            + " If it is land cover, give it as site.roughness_map." * (raster.count == 1)
        )
    return georeference_of(dataset, raster)


def georeference_of(dataset: Dataset, raster: DatasetReader) -> Georeference:
    name = dataset.name
    if raster.dtypes[0].startswith("complex") or not all(abs(value) < 1e9 for value in raster.transform):
        raise InputError(f"{name} holds no heights, or its cells lie nowhere. Export it again as a GeoTIFF.")
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(
            f"{name} does not say where its cells lie. Export it again as a GeoTIFF from your GIS."
        )
    a, b, c, d, e, f = tuple(raster.transform)[:6]
    return Georeference(
        (a, b, c, d, e, f), raster.height, raster.width, dataset.source.crs(stated_crs(raster))
    )
