"""The files that a GIS derives from a data set and keeps beside it. Beside a new one they show the old.

Styles, layer files and metadata (.qml, .sld, .lyrx, .qmd, .shp.xml) are the user's work, and are not listed.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path

_OF_AN_IMAGE = r"(\.ovr|\.msk|\.aux\.xml)+|\.aux|\.vat\.(dbf|cpg)"  # pyramids, masks and statistics
# By a data set's suffix: the endings that follow its whole name, and those that follow its stem.
_AFTER_THE_NAME = {".gpkg": r"-wal|-shm|-journal|\.aux\.xml", ".tif": _OF_AN_IMAGE, ".png": _OF_AN_IMAGE}
_AFTER_THE_STEM = {
    ".shp": r"\.(qix|sbn|sbx|fbn|fbx|ain|aih|ixs|mxs|idm|(\w+\.)?atx|qpj)",  # indexes, and QGIS's own .prj
    ".tif": r"\.(aux|rrd|ovr|tfw|tifw|wld)",  # older pyramids, and world files
}


def sidecars(folder: Path, names: Iterable[str]) -> list[Path]:
    """Those in a folder that belong to the data sets of these names."""
    patterns = [
        f"{re.escape(start)}(?i:{endings[path.suffix]})"
        for path in map(Path, names)
        for start, endings in ((path.name, _AFTER_THE_NAME), (path.stem, _AFTER_THE_STEM))
        if path.suffix in endings
    ]
    pattern = re.compile("|".join(patterns))
    found = [path for path in folder.iterdir() if pattern.fullmatch(os.path.normcase(path.name))]
    # GDAL's attribute index is a pair. An .ind by itself is part of a MapInfo table.
    found += [path.with_suffix(".ind") for path in found if path.suffix == ".idm"]
    return sorted(filter(Path.is_file, found))
