"""Opens a roughness map of any kind."""

from ridgewind.formats.common.readers import claim_on
from ridgewind.formats.common.signatures import unread_format
from ridgewind.formats.common.source import Source
from ridgewind.formats.cover.base import CoverMap
from ridgewind.formats.cover.polygons import polygons_of
from ridgewind.formats.cover.raster import CoverRaster
from ridgewind.formats.cover.roughness_lines import read_roughness_lines
from ridgewind.formats.elevation.points import POINT_READERS
from ridgewind.formats.elevation.wasp_map import MAP
from ridgewind.formats.registry import cover_readers
from ridgewind.formats.vector.features import VectorReader
from ridgewind.formats.vector.reader import read_features


def open_cover(source: Source) -> CoverMap:
    claim = claim_on(source, cover_readers())
    if claim and claim.reader is MAP:
        return read_roughness_lines(source)
    if claim and isinstance(claim.reader, VectorReader):
        return polygons_of(source, read_features(source, claim.reader))
    if cause := unread_format(source):
        raise source.fault(cause)
    if source.suffix in POINT_READERS.fallback.suffixes and not source.head().lstrip().lower().startswith(
        b"ncols"
    ):
        raise source.fault("a table cannot be the roughness map. Use a raster, polygons or a WAsP map.")
    return CoverRaster(source)
