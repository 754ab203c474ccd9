"""The formats of point sets, other than tables and vector files."""

from ridgewind.formats.elevation import wasp_map

POINT_FORMATS = [wasp_map.MAP]
