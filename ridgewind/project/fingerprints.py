"""Tells whether a part of a project, or a file that it names, has changed."""

from pathlib import Path
from typing import Any

from ridgewind.parts.base import FlowPart
from ridgewind.parts.registry import PARTS
from ridgewind.project.file import Project, named_files, source_of
from ridgewind.project.settings import Settings

SECTIONS = tuple(
    name for name in Settings.model_fields if name not in ("format", "export", "imports", "layout", "layouts")
)

_FLOW_SECTIONS = ("site", "wind", "masts", "turbines", "neighbours", "flow", "wake")


def solver_stamps(stamps: dict[str, Any]) -> list[object]:
    """Of all that the solved flow depends on."""
    return [stamps[name] for name in _FLOW_SECTIONS]


def flow_stamps(stamps: dict[str, Any]) -> list[object]:
    """Of all that the solved flow, and the parts that are built on it, depend on."""
    keys = [(part.table, key) for part in PARTS if issubclass(part, FlowPart) for key in part.model_fields]
    return [*solver_stamps(stamps), stamps["receptors"], *(stamps[table][key] for table, key in keys)]


def section_stamps(project: Project) -> dict[str, Any]:
    """For each section, a value that is equal while its meaning is, wherever the project is saved."""
    stamps = project.settings.model_dump(include=set(SECTIONS))
    if project.settings.wind.file:  # naming even the default profile overrules the file's shear
        stamps["wind"]["names_profile"] = "profile" in project.settings.wind.model_fields_set
    if project.settings.site.roughness_map:  # naming even the default roughness ends the map at its edge
        stamps["site"]["names_roughness"] = "roughness" in project.settings.site.model_fields_set
    for key, name in named_files(project.settings):
        *path, last = (int(part) if part.isdigit() else part for part in key.split("."))
        if path[0] not in SECTIONS:
            continue
        holder: Any = stamps
        for part in path:
            holder = holder[part]
        source = source_of(project, name, [])
        holder[last] = file_stamp(source.path), source.corrections.model_dump(exclude={"file"})
    return stamps


def file_stamp(path: Path) -> tuple[Path, int | None, float | None]:
    """The path, the size and the time of the last change."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return path, None, None
    return path, status.st_size, status.st_mtime
