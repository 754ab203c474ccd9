"""Writes a result's files."""

import os
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from engine.arrays import Floats
from engine.work import finish
from ridgewind.base import datum_shift
from ridgewind.base.crs import named_crs
from ridgewind.base.errors import InputError
from ridgewind.base.files import WriteError, require_replaceable, require_writable, staged
from ridgewind.base.records import TurbineResult
from ridgewind.formats.writers.csv_file import write_layout
from ridgewind.formats.writers.kml import write_kml
from ridgewind.formats.writers.vector import write_turbines
from ridgewind.inputs.layout import rounded
from ridgewind.inputs.site import load_site
from ridgewind.outputs import gis
from ridgewind.outputs.impacts import index
from ridgewind.outputs.impacts.files import write_permit_files
from ridgewind.outputs.impacts.mapping import mapped_topics
from ridgewind.outputs.resource_grids import grid_files, obstacle, write_grids
from ridgewind.outputs.sidecars import sidecars
from ridgewind.project.file import Project, StrPath, is_same_file
from ridgewind.runtime.threads import threads
from ridgewind.studies.results import Result, to_json
from terrain.geodesy import WGS84, convert, metres_per_unit

_LAYOUT_SUFFIXES = ("csv", "shp", "shx", "dbf", "cpg", "prj", "kml", "geojson", "gpkg")
_OTHER_NAMES = gis.ELEVATION_NAME, gis.WIND_NAME, "result.json", "map.png", "report.html"
OUTPUT_NAMES = (*(f"layout.{suffix}" for suffix in _LAYOUT_SUFFIXES), *_OTHER_NAMES)
_ALL_NAMES = (*OUTPUT_NAMES, gis.ROUGHNESS_NAME, index.INDEX_NAME)  # the last two only for some projects
_ROUND_TRIP_TOLERANCE_M = 0.05


class Exported(NamedTuple):
    files: list[Path]
    remarks: list[
        str
    ]  # on the resource grids: why there is none, or that one fits badly; and on changed names


def export(result: Result, folder: StrPath, crs: str | int | None = None) -> list[Path]:
    """Write the layout, the site, its wind, any figures for a permit, a map and a report: all, or none.

    Returns the files written. ``crs`` is that of the GIS files; by default the project's export.crs, or else
    its own. A site without a CRS gets no .prj, no KML and no GeoJSON.
    """
    return export_with_remarks(result, folder, crs).files


def export_with_remarks(result: Result, folder: StrPath, crs: str | int | None = None) -> Exported:
    from ridgewind.outputs.map_image import map_png
    from ridgewind.outputs.report.page import report_html

    target, inputs = Path(os.path.abspath(folder)), replace(result._provenance.inputs, warnings=[])
    project_crs, name = inputs.site.frame.crs, inputs.project.settings.export.crs if crs is None else crs
    export_crs = project_crs if name is None else named_crs(name, "export.crs")
    turbines = _converted(result, project_crs, export_crs)
    shifts = datum_shift.of_export(inputs.site.frame, export_crs)
    result = replace(
        result, warnings=(*result.warnings, *(one for one in shifts if one not in result.warnings))
    )
    read = [file for file, *_ in result._provenance.files]
    _spare_inputs(target, read)
    own_grids = [path for path in grid_files(target) if any(is_same_file(path, file) for file in read)]
    no_grid = f"{own_grids[0].name} there is the project's own wind" if own_grids else obstacle(result)
    remarks = [f"No .wrg is written, as {no_grid}."] if no_grid else []
    with staged(target, lambda: _outdated(target, written, read, keeps_grids=bool(own_grids))) as scratch:
        write_layout(scratch / "layout.csv", turbines)
        for suffix in ("shp", "gpkg"):
            write_turbines(scratch / f"layout.{suffix}", turbines, export_crs)
        if export_crs is not None:
            write_kml(scratch / "layout.kml", turbines)
            # GeoJSON is in degrees by its standard. An older form, which a GIS reads, can give an EPSG code.
            geojson_crs = export_crs if name is not None and export_crs.to_epsg(100) else WGS84
            write_turbines(
                scratch / "layout.geojson", _converted(result, project_crs, geojson_crs), geojson_crs
            )
        gis.write_site_layers(scratch / "layout.gpkg", result, export_crs)
        with threads(None) as executor:
            farm = finish(inputs.farm(executor))
            gis.write_rasters(scratch, result, inputs, farm, export_crs)
            mapped = mapped_topics(result, executor)
            misfits = [] if no_grid else write_grids(scratch, result, inputs, farm, export_crs)
        result = replace(result, warnings=(*result.warnings, *misfits))
        _write_json(scratch, result)
        contents = write_permit_files(scratch, result, mapped, export_crs)
        for_permit, renamed = index.settle(scratch, contents, target, read)
        picture = map_png(result)
        (scratch / "map.png").write_bytes(picture)
        (scratch / "report.html").write_text(
            report_html(result, picture, None, mapped), encoding="utf-8", errors="replace"
        )
        written = [name for name in _ALL_NAMES if (scratch / name).exists()]
        written += [path.name for path in grid_files(scratch)] + for_permit
    return Exported([target / name for name in written], [*remarks, *misfits, *renamed])


def replaced_in(folder: Path, inputs: Iterable[Path] = ()) -> list[str]:
    """The files there that an export may replace or remove."""
    fixed = [name for name in _ALL_NAMES if (folder / name).exists()]
    return [*fixed, *(one.name for one in grid_files(folder)), *index.replaceable(folder, inputs)]


def keep(result: Result, folder: Path) -> str:
    """After an export to a folder has failed, write what can be written to a new one. Says where that is."""
    for place in _new_folders(folder, result._provenance.inputs.project.folder):
        with suppress(Exception):  # whatever stopped the export may stop this one
            export(result, place)
            return f"This run's files are kept in {place}"
        with suppress(WriteError):
            with staged(place) as scratch:
                write_layout(scratch / "layout.csv", result.turbines)
                _write_json(scratch, result)
            return f"This run's layout.csv and result.json, in the project's CRS, are kept in {place}"
        with suppress(OSError):
            place.rmdir()
    return "No other folder could take this run's files either."


def check_folder(folder: Path, inputs: Sequence[Path]) -> list[str]:
    """Refuse, before any work is spent, a folder that cannot take the outputs.

    Returns what is wrong with single files, which the user can mend while the work goes on.
    """
    require_writable(folder)
    _spare_inputs(folder, inputs)
    faults = []
    for name in replaced_in(folder, inputs):
        try:
            require_replaceable(folder / name)
        except WriteError as error:
            faults.append(str(error))
    return faults


def check_crs(project: Project) -> None:
    """Refuse, before any work is spent, an export.crs that cannot hold the site."""
    if (name := project.settings.export.crs) is not None:
        export_crs, frame = named_crs(name, "export.crs"), load_site(project).frame
        if export_crs is not frame.crs:
            _in_export_crs(*frame.from_local(np.zeros(1), np.zeros(1), frame.crs), frame.crs, export_crs)


def _spare_inputs(folder: Path, inputs: Iterable[Path]) -> None:
    for file in inputs:
        if any(is_same_file(file, folder / name) for name in _ALL_NAMES):
            raise InputError(f"Writing to {folder} would replace the input {file}. Choose another folder.")


def _outdated(folder: Path, written: Sequence[str], inputs: Sequence[Path], keeps_grids: bool) -> list[Path]:
    """What an earlier export wrote and this one does not, and what a GIS derived from either."""
    # With no sign of an earlier export, a file of such a name is the user's. But a .prj would be taken
    # for the new shapefile's.
    was_exported_to = any((folder / name).is_file() for name in written)
    names = [*_ALL_NAMES, *(path.name for path in grid_files(folder) if not keeps_grids)]
    dropped = [name for name in names if name not in written and (was_exported_to or name == "layout.prj")]
    dropped += [name for name in index.replaceable(folder, inputs) if name not in written]
    found = [*(folder / name for name in dropped), *sidecars(folder, [*written, *dropped])]
    return [path for path in found if path.is_file() and not any(is_same_file(path, one) for one in inputs)]


def _new_folders(*parents: Path) -> Iterator[Path]:
    """One in each of these that exists, and then in the system's temporary folder."""
    stamp = time.strftime("%Y%m%d-%H%M%S")

    def new_in(parent: Path) -> Path:
        places = (parent / f"ridgewind-{stamp}{f'-{number}' * (number > 1)}" for number in count(1))
        return next(place for place in places if not os.path.lexists(place))

    yield from (new_in(Path(os.path.abspath(parent))) for parent in parents if os.path.isdir(parent))
    with suppress(OSError):  # there is none that can be written to
        yield new_in(Path(tempfile.gettempdir()))


def _write_json(folder: Path, result: Result) -> None:
    (folder / "result.json").write_text(to_json(result.to_dict()) + "\n", encoding="utf-8")


def _converted(result: Result, project_crs: CRS | None, export_crs: CRS | None) -> Sequence[TurbineResult]:
    if export_crs is project_crs:
        return result.turbines
    x, y = np.array([(turbine.x, turbine.y) for turbine in result.turbines]).T
    converted = _in_export_crs(x, y, project_crs, export_crs)
    places = zip(result.turbines, *rounded(export_crs, *converted), strict=True)
    return [replace(turbine, x=east, y=north) for turbine, east, north in places]


def _in_export_crs(
    x: Floats, y: Floats, project_crs: CRS | None, export_crs: CRS | None
) -> tuple[Floats, Floats]:
    if project_crs is None or export_crs is None:
        raise InputError(
            "export.crs: only a site with geography can be converted, and only to a map's system. "
            "Set site.crs, or remove export.crs."
        )
    converted = convert(x, y, project_crs, export_crs)
    back = convert(*converted, export_crs, project_crs)
    with np.errstate(invalid="ignore"):
        error_m = np.hypot(back[0] - x, back[1] - y) * metres_per_unit(project_crs)
        if not np.all(error_m < _ROUND_TRIP_TOLERANCE_M):
            raise InputError(
                f"export.crs: the site lies outside the area that {export_crs.name} can hold. Choose another."
            )
    return converted
