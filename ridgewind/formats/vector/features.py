"""What a vector file holds: geometries, each with its attributes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.formats.common.readers import Reader
from ridgewind.formats.common.source import Source

_MOST_FIELDS = 200


@dataclass(frozen=True, eq=False)
class Features:
    geometries: list[BaseGeometry]  # with z where the file gives heights
    fields: dict[str, list[str]]
    crs: CRS | None
    height_unit_m: float | None = None  # if the file or its format states one
    metres_per_unit: float | None = None  # of x and y, if the file states that but no CRS

    @classmethod
    def of(
        cls,
        rows: list[tuple[BaseGeometry, dict[str, str]]],
        crs: CRS | None,
        height_unit_m: float | None = None,
    ) -> "Features":
        names = dict.fromkeys(name for _, fields in rows for name in fields)
        fields = {name: [own.get(name, "") for _, own in rows] for name in list(names)[:_MOST_FIELDS]}
        return cls([geometry for geometry, _ in rows], fields, crs, height_unit_m)

    def vertices(self) -> tuple[Floats, np.ndarray]:
        """x, y and z of every vertex, and the feature that each belongs to."""
        found: tuple[Floats, np.ndarray] = shapely.get_coordinates(
            self.geometries, include_z=True, return_index=True
        )
        return found


def warn_of_placeless(source: Source, names: list[str], kind: str) -> None:
    """Of the features that are left out for having no geometry. A name may be empty."""
    if names:
        named = ", ".join(f'"{name[:40]}"' for name in [name for name in names if name][:3])
        source.warn(
            Code.CONTENT_SKIPPED,
            f"{kind} without coordinates are left out: {len(names):,}"
            + (f", such as {named}." if named else "."),
        )


@dataclass(frozen=True, kw_only=True)
class VectorReader(Reader):
    """Its features can serve as a boundary, an exclusion, a layout or the terrain."""

    #: It is told which layer to prefer: the name that Ridgewind's own export gives to what is wanted.
    read: Callable[[Source, str], Features]
    #: A long line in it is more likely a scan of the ground than a road.
    holds_scans: bool = False
    #: The program that writes it saves paths without their elevations.
    drops_heights: bool = False
