"""Gives pyogrio paths that it takes literally. It cuts others at a "!" or a ";", as if they were URIs."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@contextmanager
def literal_path(path: Path, is_written: bool = False) -> Iterator[Path]:
    """The path itself if it will do; else a copy, which then replaces the file if it ``is_written``."""
    from pyogrio.util import vsi_path  # slow to import, and seldom needed

    path = path.resolve()
    if vsi_path(str(path)) == str(path):
        yield path
        return
    suffixes = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else (path.suffix.lower(), ".gpkg-wal")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for part in path.parent.iterdir():
            if part.stem == path.stem and part.suffix.lower() in suffixes:
                shutil.copyfile(part, Path(folder, f"copy{part.suffix.lower()}"))
        yield Path(folder, f"copy{path.suffix.lower()}")
        for part in Path(folder).iterdir() if is_written else ():
            shutil.copyfile(part, path.with_suffix(part.suffix))
