"""Names the formats that are not read, by their first bytes, so that a refusal gives the true cause."""

import re

from ridgewind.base.files import read_bytes
from ridgewind.formats.common import packed
from ridgewind.formats.common.source import Source

#: A netCDF-4 file is an HDF5 file, so only its name tells it from one.
NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf", ".grd")
NETCDF_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
HDF5 = b"\x89HDF\r\n\x1a\n"
GEODATABASE = "a file geodatabase, which is not read. Export its layer as a GeoPackage or a GeoTIFF."

_AS_VECTOR = "Export it as a GeoPackage or a shapefile from your GIS."
_AS_TABLE = "Save its table as CSV."
_AS_EITHER = "Export terrain as a GeoTIFF, and wind as CSV."
_UNPACK = "Unpack it, and use the file inside."
_AS_LAS = "Export its ground points as LAS, or make a DEM of them."
_XML = rb"(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->).)*-->\s*)*"

# Each is long enough that no table, nor a raster without a header such as .hgt, starts so by chance.
_FORMATS = (
    (rb"(?:[\w \r\n\x01*]{0,80}\n)?GRIB...[\x01\x02]", "a GRIB file of weather data", "Get the wind as CSV."),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", _AS_EITHER),
    (re.escape(HDF5), "an HDF5 file", _AS_EITHER),
    (rb"AC10\d\d\x00", "an AutoCAD DWG drawing", "Save it as DXF."),
    (rb"[\x08\xc8]\x09\xfe\x02", "a MicroStation DGN drawing", "Save it as DXF."),
    (rb"%PDF-\d", "a PDF document", "Get the data that it shows, such as a table as CSV."),
    (rb"\{\\rtf1", "a rich text document", "Save it as plain text."),
    (
        rb"\x00\x00\x00\x0cjP  |\xff\x4f\xff\x51",
        "a JPEG 2000 image",
        "If it holds heights, export a GeoTIFF.",
    ),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(?:\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"BZh\d1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ\x00", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"fgb\x03fgb", "a FlatGeobuf file", _AS_VECTOR),
    (rb"(?i:!table\s+!version)", "a MapInfo table", _AS_VECTOR),
    (rb'(?i:version +\d+\s+charset +")', "a MapInfo interchange file", _AS_VECTOR),
    (rb"EXP  [01] .*\.[Ee]00", "an ArcInfo interchange file", "Convert it in your GIS."),
    (rb"\x00\x01\x00\x00Standard (?:Jet|ACE) DB", "an Access database", _AS_TABLE),
    (rb"\[general\]\s+creator=R ", "a raster of R's own format", "Write it as a GeoTIFF."),
    (rb"PAR1\x15", "a Parquet file", _AS_TABLE),
    (rb"ARROW1\x00", "an Arrow file", _AS_TABLE),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _AS_TABLE),
    (rb"\x93NUMPY", "a NumPy array", _AS_TABLE),
    (rb"\x80[\x04\x05]\x95...\x00{5}", "a Python pickle", _AS_TABLE),
    (rb"ASTM-E57", "an E57 point cloud", _AS_LAS),
    (rb"ply\r?\nformat ", "a PLY mesh", _AS_LAS),
    (_XML + rb"<LandXML", "a LandXML file", "Export its surface as a GeoTIFF, or its contours as DXF."),
    (
        _XML + rb"<(?!(?:\w+:)?(?:kml|gpx))[^>]*opengis\.net/gml",
        "a GML file",
        "Export it as a GeoPackage or a GeoTIFF from your GIS.",
    ),
)
_STAND_INS = (
    (
        rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a|BM.{4}\x00{4}.{4}[\x0c\x28\x6c\x7c]\x00{3}"
        rb"|RIFF....WEBP",
        "a picture, not data. For the terrain, use a DEM: a raster with one band of heights.",
    ),
    (
        rb"version https://git-lfs",
        'a Git LFS pointer, not the data. Fetch the file itself with "git lfs pull", or download it again.',
    ),
    (
        _XML + rb"(?i:<!doctype html|<html[\s>]|<head>)",
        "a web page, not data. A download that fails or needs a login saves one: download the file again.",
    ),
    (
        _XML + rb"<(?:Error>|(?:\w+:)?(?:Service)?ExceptionReport)|40[134]:? (?:Not Found|Forbidden|Unauth)",
        "a server's error message, not data. Download the file again.",
    ),
    (
        _XML + rb"<(?:VRTDataset|OGRVRTDataSource|GDAL_WM|WCS_GDAL|GDALTileIndexDataset)",
        "a virtual file, which only points to data elsewhere, and links are not followed. "
        "Use the files that it names, or export it from your GIS.",
    ),
    (
        _XML + rb"<(?:!DOCTYPE )?qgis",
        "a QGIS project or style, which holds no data. Use the files of its layers.",
    ),
    (
        rb"L\x00\x00\x00\x01\x14\x02\x00|book\x00{4}mark|\[InternetShortcut\]",
        "a shortcut, not the data. Use the file that it points to.",
    ),
    (
        rb"\x00\x05\x16\x07\x00\x02",
        'a note that macOS keeps beside a file. Use the file whose name lacks the "._".',
    ),
)


def first_bytes(source: Source, size: int = 1024) -> bytes:
    """Unpacked if it is a .gz, and with the zeros that `Source.head` drops."""
    return (packed.gunzipped if source.is_gzipped else read_bytes)(source.path, size)


def unread_format(source: Source) -> str | None:
    """What the file is, and the cure, for `Source.fault`. None if it may be of a format that is read."""
    if source.suffix in (".gdb", ".gdbtable", ".gdbtablx"):
        return f"it is {GEODATABASE}"
    head = first_bytes(source)
    return None if head.startswith(HDF5) and source.suffix in NETCDF_SUFFIXES else unread_content(head)


def unread_content(head: bytes) -> str | None:
    """The same, of a file's first bytes."""
    for pattern, name, cure in _FORMATS:
        if re.match(pattern, head, re.DOTALL):
            return f"it is {name}, which is not read. {cure}"
    return next((f"it is {text}" for pattern, text in _STAND_INS if re.match(pattern, head, re.DOTALL)), None)
