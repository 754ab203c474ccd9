"""The warning that coordinates cross from one datum to another by a guess."""

import math

from pyproj import CRS

from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from terrain import datums
from terrain.frame import LocalFrame
from terrain.geodesy import WGS84, convert, short_name


def of_project(frame: LocalFrame) -> list[Notice]:
    """From the project's CRS to WGS 84."""
    if frame.crs is None or not (finding := _finding(frame, frame.crs, WGS84)):
        return []
    text = (
        f"{finding[0]}, so longitudes and latitudes, the KML, and any file in another system {finding[1]}. "
        + _cure(frame, frame.crs, "set site.crs to that")
    )
    return [Notice(Code.DATUM_SHIFT_GUESSED, text, "site.crs")]


def of_file(frame: LocalFrame, crs: CRS | None, name: str, setting: str) -> list[Notice]:
    """From the CRS that a file states to the project's."""
    if frame.crs is None or crs is None or not (finding := _finding(frame, crs, frame.crs)):
        return []
    text = f"{name}: {finding[0]}, so its place on the site {finding[1]}."
    if _finding(frame, crs, WGS84):  # else the fault is the project's, and has its own warning
        text += " " + _cure(frame, crs, "assign that to the file")
    return [Notice(Code.DATUM_SHIFT_GUESSED, text, setting)]


def of_export(frame: LocalFrame, crs: CRS | None) -> list[Notice]:
    """From the project's CRS to that of the GIS files."""
    if frame.crs is None or crs is None or not (finding := _finding(frame, frame.crs, crs)):
        return []
    text = f"{finding[0]}, so the exported positions {finding[1]}. Choose another export.crs, or none."
    return [Notice(Code.DATUM_SHIFT_GUESSED, text, "export.crs")]


def _finding(frame: LocalFrame, source: CRS, target: CRS) -> tuple[str, str] | None:
    """What is amiss, and what follows for positions."""
    error_m = datums.shift_error_m(source, target, *_centre_in(source, frame))
    if error_m <= datums.ACCEPTED_ERROR_M:
        return None
    between = f"from {_name(source)} to {_name(target)}"
    if math.isinf(error_m):
        return f"No datum shift {between} is known here, and none is applied", "may be out by 100 m or more"
    return f"The datum shift {between} is only a rough one here", f"may be out by {error_m:.0f} m"


def _cure(frame: LocalFrame, crs: CRS, action: str) -> str:
    if twin := datums.known_twin(crs, *_centre_in(crs, frame)):
        return (
            f"{short_name(twin.crs)} ({twin.crs.name}) is the same grid with a known shift, "
            f"and puts the site {twin.apart_m:.0f} m from here. If that is the survey's datum, {action}."
        )
    return f"Ask the surveyor for a system with the shift in it (+towgs84), and {action}."


def _name(crs: CRS) -> str:
    name = "WGS 84" if crs == WGS84 else short_name(crs)
    return "an unnamed system" if name == "unknown" else name


def _centre_in(crs: CRS, frame: LocalFrame) -> tuple[float, float]:
    x, y = convert(*frame.centre, frame.crs or crs, crs)
    return float(x), float(y)
