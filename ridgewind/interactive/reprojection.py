"""Carries the coordinates that a project holds over to another CRS."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from ridgewind.base.crs import named_crs
from ridgewind.base.errors import InputError
from ridgewind.inputs.layout import rounded
from ridgewind.interactive.outlines import BOUNDARY, areas_of, names_a_file
from ridgewind.project.file import Project
from ridgewind.project.layouts import Turbines
from terrain.geodesy import convert, short_name


def holds_coordinates(project: Project) -> bool:
    return bool(_positions(project)) or not all(map(names_a_file, areas_of(project).values()))


def _positions(project: Project) -> dict[str, list[float]]:
    further = {f"masts.{index}.position": one.position for index, one in enumerate(project.settings.masts)}
    receptors = {
        f"receptors.{index}.position": one.position for index, one in enumerate(project.settings.receptors)
    }
    positions = {"wind.position": project.settings.wind.position} | further | receptors
    return {key: position for key, position in positions.items() if position}


@dataclass(frozen=True)
class Reprojection:
    source: CRS
    target: CRS

    @classmethod
    def to(cls, name: str | int | None, source: CRS) -> "Reprojection":
        target = None if name is None else named_crs(name)
        if target is None:
            raise InputError(
                f"The project holds coordinates in {short_name(source)}. "
                'Name the system to convert them to, such as "EPSG:26911".'
            )
        return cls(source, target)

    def values(self, project: Project) -> dict[str, Any]:
        values: dict[str, Any] = {
            key: self._rows([one])[0].tolist() for key, one in _positions(project).items()
        }
        for key, area in areas_of(project).items():
            if not names_a_file(area):
                values[key if key == BOUNDARY else f"{key}.shape"] = (
                    shapely.to_wkt(shapely.transform(shapely.from_wkt(area), self._rows), 10)
                    if isinstance(area, str)
                    else self._rows(area).tolist()
                )
        return values

    def turbines(self, turbines: Turbines) -> Turbines:
        rows = self._rows([(one.x, one.y) for one in turbines]).tolist() if turbines else []
        return tuple(replace(one, x=x, y=y) for one, (x, y) in zip(turbines, rows, strict=True))

    def _rows(self, rows: ArrayLike) -> np.ndarray:
        x, y = np.asarray(rows, dtype=np.float64).T
        moved = np.column_stack(rounded(self.target, *convert(x, y, self.source, self.target)))
        if not np.isfinite(moved).all():
            raise InputError(f"The site lies outside {short_name(self.target)}. Choose another system.")
        return moved
