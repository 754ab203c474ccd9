"""Opens a raster of any format, and tells a raster from a point set."""

from ridgewind.base.errors import InputError
from ridgewind.formats.common.readers import Confidence, Evidence, Readers, claim_on
from ridgewind.formats.common.signatures import (
    HDF5,
    NETCDF_CLASSIC,
    NETCDF_SUFFIXES,
    first_bytes,
    unread_format,
)
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation import raster, tiles
from ridgewind.formats.elevation.mosaic import Mosaic
from ridgewind.formats.elevation.points import POINT_READERS
from ridgewind.formats.elevation.raster import RasterFile, RasterReader
from ridgewind.formats.grids.dataset import Dataset
from ridgewind.formats.vector.reader import VECTOR_READERS


def _open_file(source: Source) -> list[RasterFile]:
    if cause := unread_format(source):
        raise InputError(f"{source.path} cannot be read as an elevation raster: {cause}")
    return [tiles.open_dataset(Dataset.of(source, raster.DRIVERS))]


def _recognise_netcdf(source: Source) -> Evidence | None:
    head = first_bytes(source, 8)
    if head.startswith(NETCDF_CLASSIC) or (head == HDF5 and source.suffix in NETCDF_SUFFIXES):
        return Evidence(Confidence.CERTAIN, "it starts as netCDF does")
    return None


_GDAL = RasterReader(
    label="Elevation raster",
    suffixes=raster.SUFFIXES,
    sidecars=(".prj", ".tfw", ".ovr", ".xml", ".hdr", ".msk"),
    read=_open_file,
)
_NETCDF = RasterReader(label="netCDF", suffixes=NETCDF_SUFFIXES, recognise=_recognise_netcdf, read=_open_file)
_ZIP = RasterReader(label="Zipped elevation raster", recognise=tiles.recognise_zip, read=tiles.open_zip)
# GDAL knows its formats by their content, so it is also the one to try on an unknown suffix.
RASTER_READERS = Readers([_GDAL, _NETCDF, _ZIP], fallback=_GDAL)


def open_raster(source: Source) -> RasterFile | Mosaic:
    """Only the header is read."""
    found = RASTER_READERS.choose(source).read(source)
    return found[0] if len(found) == 1 else Mosaic.of(found)


def is_raster(source: Source) -> bool:
    """Of a file that is given as the terrain. Any other is a point set."""
    if claim := claim_on(source, [*RASTER_READERS.formats, *POINT_READERS.formats, *VECTOR_READERS]):
        return isinstance(claim.reader, RasterReader)
    return source.suffix not in POINT_READERS.fallback.suffixes
