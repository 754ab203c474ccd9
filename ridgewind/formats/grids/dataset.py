"""Opens a file with GDAL, away from the network, and says truly why it cannot."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import rasterio
from pyproj.exceptions import CRSError
from rasterio._err import CPLE_BaseError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from ridgewind.base.errors import InputError
from ridgewind.base.files import read_bytes, require_file
from ridgewind.base.silence import silenced
from ridgewind.formats.common.signatures import HDF5, NETCDF_CLASSIC, unread_content
from ridgewind.formats.common.source import Source
from ridgewind.formats.grids import unpack

# GDAL opens the files beside a raster with any driver, so it is also left without a way to the network.
_OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "none://none",
    "GDAL_HTTPS_PROXY": "none://none",
}
_SIGNATURES = {
    rb"II[*+]\x00|MM\x00[*+]": "a TIFF",
    rb"(?i)\s*(?:ncols|nrows|xllc\w+)\s": "an ESRI ASCII grid",
    rb"DSAA|DSBB|DSRB": "a Surfer grid",
    rb"EHFA_HEADER_TAG": "an ERDAS image",
    rb"UHL1": "a DTED tile",
}
_USE = "Use a GeoTIFF, an ESRI ASCII grid, or a point set."
_AGAIN = "Download or export it again."


class _Reader(DatasetReader):  # type: ignore[misc]
    """rasterio lists these anew for each band that it reads, which is quadratic for a long series."""

    @cached_property
    def indexes(self) -> range:
        return range(1, self.count + 1)

    @cached_property
    def dtypes(self) -> tuple[str, ...]:
        return super().dtypes

    @cached_property
    def nodatavals(self) -> tuple[float | None, ...]:
        return super().nodatavals


@dataclass(frozen=True, eq=False)
class Dataset:
    source: Source
    path: Path  # the source's own, or that of an unpacked copy
    drivers: Sequence[str] = ()  # those of GDAL that may open it
    scratch: unpack.Scratch | None = None  # holds the copy
    member: str = ""  # its name in a zip
    variable: str = ""  # of a netCDF file
    settings: Mapping[str, str] = field(default_factory=dict)  # GDAL's configuration options
    content: str = "an elevation raster"  # what it should be

    @classmethod
    def of(cls, source: Source, drivers: Sequence[str] = ()) -> "Dataset":
        require_file(source.path)
        path, scratch = unpack.gunzipped(source) if source.is_gzipped else (source.path.resolve(), None)
        return cls(source, path, drivers, scratch)

    @property
    def name(self) -> str:
        return f'"{self.member}" in {self.source.path}' if self.member else str(self.source.path)

    @property
    def is_netcdf(self) -> bool:
        return read_bytes(self.path, 8).startswith((*NETCDF_CLASSIC, HDF5))

    def fault(self, text: str) -> InputError:
        return self.source.fault(f'in "{self.member}", {text}' if self.member else text)

    @contextmanager
    def opened(self) -> Iterator[DatasetReader]:
        require_file(self.path)
        for mask in (Path(f"{self.path}.msk"), Path(f"{self.path}.MSK")):
            if mask.exists() and read_bytes(mask, 3) not in (b"II*", b"II+", b"MM\x00"):
                raise self.fault(f"{mask.name} is not a TIFF, as a raster's mask must be. Remove it.")
        name = f'NETCDF:"{self.path}":{self.variable}' if self.variable else self.path
        # Overviews may be stale or point elsewhere. A list of variables has none, and fails if asked.
        options = {} if self.is_netcdf and not self.variable else {"OVERVIEW_LEVEL": "NONE"}
        try:
            with (
                silenced(NotGeoreferencedWarning),
                rasterio.Env(GDAL_CACHEMAX=64_000_000, **_OFFLINE, **self.settings),
                _Reader(name, driver=list(self.drivers), **options) as raster,
            ):
                yield raster
        except (RasterioError, CPLE_BaseError, CRSError, UnicodeError) as error:
            if self.is_netcdf:
                raise self.fault(f"it is a netCDF file that is damaged or cut short. {_AGAIN}") from error
            cause = _why_unread(self.path, str(error.__cause__ or error))
            raise InputError(f"{self.name} cannot be read as {self.content}: {cause}") from error


def _why_unread(path: Path, complaint: str) -> str:
    head, suffix = read_bytes(path, 1024), path.suffix.lower()
    if cause := unread_content(head):
        return cause
    if "codec" in complaint:
        return "its compression is of a kind that is not read. Export it again, compressed with Deflate."
    if name := next((name for start, name in _SIGNATURES.items() if re.match(start, head)), None):
        return f"it is {name} that is damaged or cut short. {_AGAIN}"
    if head.startswith((b"PK\x03\x04", b"\x1f\x8b\x08")):
        return f"it is an archive. Add {'.zip' if head.startswith(b'PK') else '.gz'} to its name."
    if suffix == ".hgt":
        if re.match(r"[NS]\d\d[EW]\d{3}", path.name, re.IGNORECASE):
            return f"it is not of the size of an SRTM tile, so it may be cut short. {_AGAIN}"
        return "an SRTM tile is placed by its name, such as N45E009.hgt. Give it back the name that it had."
    if suffix in (".bil", ".flt"):
        if any(path.with_suffix(header).exists() for header in (".hdr", ".HDR")):
            return f"its .hdr file is not ESRI's, or does not fit it. {_USE}"
        return "it needs its .hdr file beside it. Copy that too."
    if re.search(rb"\n(?:[ \t,;]*[-+]?[\d.]+(?![\d.])){3}[ \t]*\r?\n", head):
        return "it looks like a table of points. Rename it to end in .xyz."
    return f"it is of no format that is known. {_USE}"
