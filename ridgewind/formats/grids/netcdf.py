"""The variables of a netCDF file, classic or netCDF-4."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import scipy

from engine.arrays import Floats
from ridgewind.base.errors import InputError
from ridgewind.base.files import LARGEST_FILE_BYTES, read_bytes
from ridgewind.base.silence import silenced
from ridgewind.formats.common.signatures import HDF5
from ridgewind.formats.grids import unpack
from ridgewind.formats.grids.dataset import Dataset

# Left to itself, GDAL turns rows over by a guess, and passes over axes whose names it does not know.
_AS_STORED = {"GDAL_NETCDF_BOTTOMUP": "NO", "GDAL_NETCDF_IGNORE_XY_AXIS_NAME_CHECKS": "YES"}
# Each step of time is a band, and slow to set up, so no more are opened than are needed.
_BAND_LIMIT, _MOST_BANDS = "GDAL_MAX_BAND_COUNT", 500_000
_MOST_VARIABLES = 200
# Deflate shrinks data a thousandfold at most, so a file that claims more was never filled.
_LARGEST_RATIO, _ALWAYS_SMALL_BYTES = 1100, 50_000_000
_LONGEST_AXIS, _MOST_VALUES = 10_000_000, LARGEST_FILE_BYTES // 4


@dataclass(frozen=True)
class Variable:
    """GDAL shows its last two dimensions as rows and columns, and all others as bands."""

    dataset: Dataset
    shape: tuple[int, int, int]  # bands, rows and columns
    outer: dict[str, int]  # the dimensions that make the bands, and their sizes
    attributes: dict[str, str]
    related: tuple[str, ...]  # the variables that it refers to, such as its axes, if they have attributes

    @property
    def name(self) -> str:
        return self.dataset.variable.rpartition("/")[2]

    def says(self, *attributes: str) -> str:
        return " ".join(self.attributes.get(name, "") for name in attributes).strip().lower()

    def values(self) -> Floats:
        """Of a variable of one band, row after row. NaN where there is none."""
        if math.prod(self.shape) > _LONGEST_AXIS:
            raise self.dataset.fault(f'its "{self.name}" has over {_LONGEST_AXIS:,} values. Cut it down.')
        with self.dataset.opened() as raster:
            stored = raster.read(1, masked=True).astype(np.float64).filled(np.nan)
            return stored.ravel() * raster.scales[0] + raster.offsets[0]

    def at_cell(self, row: int, column: int) -> Floats:
        """Its value in each band."""
        if self.shape[0] > _MOST_BANDS or math.prod(self.shape) > _MOST_VALUES:
            raise self.dataset.fault(
                f'its "{self.name}" has {math.prod(self.shape):,} values in {self.shape[0]:,} steps, '
                "which is too many. Cut it down to the site or the period that you need."
            )
        whole = replace(self.dataset, settings={**self.dataset.settings, _BAND_LIMIT: str(_MOST_BANDS)})
        with whole.opened() as raster:
            stored = raster.read(window=((row, row + 1), (column, column + 1))).ravel()
            values = np.where(stored == raster.nodata, np.nan, stored.astype(np.float64))
            return values * raster.scales[0] + raster.offsets[0]

    def is_transposed(self, x: Floats, y: Floats) -> bool:
        """Whether its columns run along y. Of a square, only GDAL's placing tells, which takes them for x."""
        _, rows, columns = self.shape
        if rows != columns or rows == 1:
            return len(x) != columns
        with self.dataset.opened() as raster:
            place = raster.transform
        middle = place.c + place.a * columns / 2
        return not place.is_identity and bool(
            np.isclose(middle, y.mean()) and not np.isclose(middle, x.mean())
        )


def netcdf_of(dataset: Dataset) -> Dataset:
    """Set to be read as it is stored."""
    if read_bytes(dataset.path, 4) == b"CDF\x05":
        raise dataset.fault(
            'it is netCDF in the variant CDF-5, which is not read. Convert it with "nccopy -k nc4".'
        )
    if '"' in str(dataset.path):  # GDAL quotes the path to name a variable
        path, scratch = unpack.copied(dataset.source)
        dataset = replace(dataset, path=path, scratch=scratch)
    return replace(dataset, drivers=("netCDF",), settings=_AS_STORED | {_BAND_LIMIT: "1"})


def variable_names(dataset: Dataset) -> list[str]:
    """Also those of one dimension, which GDAL's netCDF reader does not list. Of netCDF-4, perhaps not all."""
    if not read_bytes(dataset.path, 8).startswith(HDF5):
        return _classic_names(dataset)[:_MOST_VARIABLES]
    names = []
    with suppress(InputError), dataset.opened() as raster:
        listed = raster.tags(ns="SUBDATASETS")
        names = [name.rpartition('":')[2] for key, name in listed.items() if key.endswith("_NAME")]
        names += [raster.tags(1)["NETCDF_VARNAME"]] if raster.count else []
    if not names:
        with replace(dataset, drivers=("HDF5",)).opened() as raster:
            names = [key.removesuffix("_units") for key in raster.tags() if key.endswith("_units")]
    return names[:_MOST_VARIABLES]


def _classic_names(dataset: Dataset) -> list[str]:
    """GDAL would read the missing end of a file as zeros, where SciPy notices it."""
    try:
        with (
            silenced(),
            dataset.path.open("rb") as stream,
            scipy.io.netcdf_file(stream, mmap=True) as file,
        ):
            return list(file.variables)
    except (ValueError, TypeError, LookupError, OverflowError, MemoryError, OSError) as error:
        raise dataset.fault(
            "it is a netCDF file that is damaged or cut short. Download or export it again."
        ) from error


def variable_in(dataset: Dataset, name: str) -> Variable | None:
    """None if there is none of that name, or it is a single value or text."""
    named = replace(dataset, variable=name)
    try:
        with named.opened() as raster:
            if not raster.count:
                return None
            tags, own = raster.tags(), raster.tags(1)
            outer = {
                name: int(tags.get(f"NETCDF_DIM_{name}_DEF", "{1").strip("{}").partition(",")[0])
                for name in re.findall(r"[^{,}]+", tags.get("NETCDF_DIM_EXTRA", ""))
            }
            shape = (math.prod(outer.values()), raster.height, raster.width)
            size = np.dtype(raster.dtypes[0]).itemsize * shape[0] * shape[1] * shape[2]
    except (InputError, TypeError):
        return None
    if size > max(_LARGEST_RATIO * dataset.path.stat().st_size, _ALWAYS_SMALL_BYTES):
        raise dataset.fault(
            f'its "{name}" claims {size / 1e6:,.0f} MB, far more than the file holds. Export it again.'
        )
    related = dict.fromkeys(key.partition("#")[0] for key in tags if "#" in key)
    return Variable(named, shape, outer, own, tuple(one for one in related if one not in (name, "NC_GLOBAL")))


_AXES = {
    "x": ("lon", "longitude", "x", "easting", "east", "west_east", "long"),
    "y": ("lat", "latitude", "y", "northing", "north", "south_north"),
}
_AXIS_WORDS = {
    "x": r"degrees?_?e(?:ast)?\b|longitude|x[_ ]coordinate|easting",
    "y": r"degrees?_?n(?:orth)?\b|latitude|y[_ ]coordinate|northing",
}


def axis_of(variable: Variable, side: str) -> Variable | None:
    """The coordinates along "x" or "y"."""
    group = variable.dataset.variable.removesuffix(variable.name)
    usual = [group + spelt for name in _AXES[side] for spelt in (name, name.capitalize(), name.upper())]
    for name in dict.fromkeys([*variable.related, *usual]):
        axis = variable_in(variable.dataset, name)
        if axis is None or axis.shape[:2] != (1, 1):
            continue
        if axis.shape[2] in variable.shape[1:] and (
            name in usual
            or axis.says("axis") == side
            or re.search(_AXIS_WORDS[side], axis.says("units", "standard_name", "long_name"))
        ):
            return axis
    return None
