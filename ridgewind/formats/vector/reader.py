"""Reads a vector file of any format."""

from dataclasses import replace

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.formats.common.signatures import unread_format
from ridgewind.formats.common.source import Source
from ridgewind.formats.vector import dxf, gdal, geojson, gpx, kml
from ridgewind.formats.vector.features import Features, VectorReader
from ridgewind.formats.vector.units import GIVE_CRS, given_unit_m

VECTOR_READERS = [gdal.SHAPEFILE, gdal.GEOPACKAGE, gdal.ZIP, geojson.GEOJSON, gpx.GPX, kml.KML, dxf.DXF]


def read_features(source: Source, reader: VectorReader, wanted: str = "") -> Features:
    """All layers; or, in a file that Ridgewind exported, the one that is wanted."""
    if cause := unread_format(source):
        raise source.fault(cause)
    features = reader.read(source, wanted)
    if not (len(vertices := features.vertices()[0]) and np.all(np.abs(vertices[:, :2]) < 1e9)):
        raise source.fault(
            "it holds no shapes, or has coordinates that are not possible. Draw or export it again."
        )
    crs = source.crs(features.crs)
    if crs is None:
        source.warn(Code.CRS_ASSUMED, "it states no coordinate system; the project's is assumed.")
    elif crs.is_geographic and np.any(np.abs(vertices[:, :2]) > (400, 100)):
        raise source.question(
            f"it claims to be in {crs.name}, but its coordinates are not degrees.", otherwise=GIVE_CRS
        )
    return replace(features, crs=crs, height_unit_m=given_unit_m(source) or features.height_unit_m)
