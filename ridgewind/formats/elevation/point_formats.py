"""The formats of point sets, other than tables and vector files."""

from ridgewind.formats.elevation import las, wasp_map

POINT_FORMATS = [wasp_map.MAP, las.LAS]
