"""The boundary and the exclusions as corners that can be moved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from ridgewind.base.errors import InputError
from ridgewind.formats.vector.shapes import Shapes, is_wkt
from ridgewind.inputs.layout import project_coordinates
from ridgewind.inputs.site import read_area
from ridgewind.project.file import Project
from terrain.frame import LocalFrame

BOUNDARY = "site.boundary"
MOST_CORNERS = 1000
_MIN_CORNERS = {"shell": 3, "hole": 3, "line": 2, "point": 1}


@dataclass(frozen=True, eq=False)
class Path:
    """A hole belongs to the shell before it. A ring does not repeat its first corner."""

    kind: Literal["shell", "hole", "line", "point"]
    corners: Floats  # in the local frame

    @property
    def is_ring(self) -> bool:
        return self.kind in ("shell", "hole")

    @property
    def line(self) -> Floats:
        return np.concatenate([self.corners, self.corners[:1]]) if self.is_ring else self.corners


@dataclass(frozen=True, eq=False)
class Outline:
    key: str  # of the boundary, or of an entry in the exclusions
    paths: tuple[Path, ...]

    def with_corners(self, path: int, corners: Floats) -> "Outline":
        if len(corners) < _MIN_CORNERS[self.paths[path].kind]:
            raise InputError("The shape needs that corner. To remove the whole shape, press Delete.")
        changed = replace(self.paths[path], corners=corners)
        return replace(self, paths=(*self.paths[:path], changed, *self.paths[path + 1 :]))

    def values(self, frame: LocalFrame) -> dict[str, Any]:
        """The keys that hold this shape in the project. It takes the place of a file, which is left alone."""
        rows = [np.column_stack(project_coordinates(frame, *path.corners.T)) for path in self.paths]
        is_ring = [path.kind for path in self.paths] == ["shell"]
        area = rows[0].tolist() if is_ring else _wkt(self.paths, rows)
        return (
            {BOUNDARY: area}
            if self.key == BOUNDARY
            else {f"{self.key}.shape": area, f"{self.key}.file": None}
        )


def areas_of(project: Project) -> dict[str, Any]:
    """What the project holds for each shape: a file's name, WKT or a ring."""
    site = project.settings.site
    areas = {
        f"site.exclusions.{index}": zone.file or zone.shape for index, zone in enumerate(site.exclusions)
    }
    return areas if site.boundary is None else {BOUNDARY: site.boundary, **areas}


def names_a_file(area: Any) -> bool:
    return isinstance(area, str) and not is_wkt(area)


def small_files(project: Project) -> dict[str, Shapes]:
    """The shapes in those of the project's files that are small enough to edit by hand."""
    buffers = {zone.file: zone.buffer for zone in project.settings.site.exclusions}
    found = {
        area: read_area(project, area, key, [], bool(buffers.get(area)))
        for key, area in areas_of(project).items()
        if names_a_file(area)
    }
    return {
        name: shapes
        for name, shapes in found.items()
        if shapely.get_num_coordinates(shapes.parts).sum() <= MOST_CORNERS
        and shapely.is_valid(shapes.parts).all()
    }


def outlines_of(project: Project, frame: LocalFrame, files: Mapping[str, Shapes]) -> dict[str, Outline]:
    """Those that can be edited. No file is read."""
    outlines = {}
    for key, area in areas_of(project).items():
        try:
            shapes = files.get(area) if names_a_file(area) else read_area(project, area, key, [])
        except InputError:
            continue
        paths = [path for part in shapes.parts for path in _paths(part, shapes, frame)] if shapes else []
        paths = [path for path in paths if path.is_ring or key != BOUNDARY]
        if paths and all(np.all(np.abs(path.corners) < 1e7) for path in paths):
            outlines[key] = Outline(key, tuple(paths))
    return outlines


def _paths(part: BaseGeometry, shapes: Shapes, frame: LocalFrame) -> list[Path]:
    def local(line: BaseGeometry) -> Floats:
        x, y = shapely.get_coordinates(line).T
        return np.column_stack(frame.to_local(x, y, shapes.crs))

    if isinstance(part, shapely.Polygon):
        holes = [Path("hole", local(ring)[:-1]) for ring in part.interiors]
        return [Path("shell", local(part.exterior)[:-1]), *holes]
    return [Path("point" if isinstance(part, shapely.Point) else "line", local(part))]


def _wkt(paths: tuple[Path, ...], rows: list[Floats]) -> str:
    parts: list[BaseGeometry] = []
    for path, corners in zip(paths, rows, strict=True):
        if path.kind == "hole":
            parts[-1] = shapely.Polygon(parts[-1].exterior, [*parts[-1].interiors, corners])
        else:
            kind = {"shell": shapely.Polygon, "line": shapely.LineString, "point": shapely.Point}[path.kind]
            parts.append(kind(corners))
    return shapely.to_wkt(parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts), 10)
