"""Writes a result's files."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ridgewind.errors import InputError
from ridgewind.files import staged
from ridgewind.formats.kml_layout import write_kml
from ridgewind.formats.layout import write_layout
from ridgewind.formats.shapefile import write_shapefile
from ridgewind.project import StrPath, is_same_file
from ridgewind.results import Result, to_json

_LAYOUT_SUFFIXES = ("csv", "shp", "shx", "dbf", "cpg", "prj", "kml")
OUTPUT_NAMES = (*(f"layout.{suffix}" for suffix in _LAYOUT_SUFFIXES), "result.json", "map.png", "report.html")
# Indexes that a GIS adds beside a shapefile, and that would describe the layout before.
_INDEX_NAMES = ("layout.qix", "layout.sbn", "layout.sbx")


def export(result: Result, folder: StrPath) -> list[Path]:
    """Write the layout as CSV, shapefile and KML, with result.json, map.png and report.html: all, or none.

    A site without geography gets no .prj and no KML. Returns the files written.
    """
    from ridgewind.formats.map_image import map_png  # matplotlib is slow to import
    from ridgewind.report.page import report_html

    target, site = Path(os.path.abspath(folder)), result._basis.inputs.site
    check_folder(target, [file for file, *_ in result._basis.files])
    with staged(target) as scratch:
        write_layout(scratch / "layout.csv", result.turbines)
        write_shapefile(scratch / "layout.shp", result.turbines, site.frame.crs)
        if site.frame.crs is not None:
            write_kml(scratch / "layout.kml", result.turbines)
        (scratch / "result.json").write_text(to_json(result.to_dict()) + "\n", encoding="utf-8")
        picture = map_png(result)
        (scratch / "map.png").write_bytes(picture)
        (scratch / "report.html").write_text(report_html(result, picture), encoding="utf-8", errors="replace")
        written = [name for name in OUTPUT_NAMES if (scratch / name).exists()]
    for name in {*OUTPUT_NAMES, *_INDEX_NAMES}.difference(written):
        with suppress(OSError):
            (target / name).unlink()
    return [target / name for name in written]


def check_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is spent, a folder in which an output would replace an input."""
    existing = next(
        parent for parent in (folder.absolute(), *folder.absolute().parents) if os.path.exists(parent)
    )
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"Cannot write to {folder}: {existing} is not a folder that can be written to. Choose another."
        )
    for file in inputs:
        if any(is_same_file(file, folder / name) for name in OUTPUT_NAMES):
            raise InputError(f"Writing to {folder} would replace the input {file}. Choose another folder.")
