"""Reads polygons that have a roughness length, a land-cover class or a height of trees."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import rasterio.features
import shapely
from pyproj import CRS
from rasterio.transform import Affine

from engine.arrays import Floats, Singles
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed
from ridgewind.base.land_cover import HIGHEST_DISPLACEMENT_M, ROUGHEST_M
from ridgewind.formats.common.quantities import (
    COVER_CLASS,
    COVERS,
    DISPLACEMENT,
    ROUGHNESS,
    TREE_HEIGHT,
    Quantity,
)
from ridgewind.formats.common.source import Source
from ridgewind.formats.cover.base import ENDLESS, CoverMap, Hints, MapWindow
from ridgewind.formats.cover.schemes import CANOPY_DISPLACEMENT, CANOPY_ROUGHNESS
from ridgewind.formats.tables.reader import table_of
from ridgewind.formats.tables.table import Table
from ridgewind.formats.vector.features import Features
from ridgewind.formats.vector.shapes import single_parts
from terrain.arrays import Bounds, bounds_of, lattice
from terrain.frame import LocalFrame
from terrain.geodesy import unwrapped
from terrain.surface import Georeference


@dataclass(eq=False)
class CoverPolygons(CoverMap):
    """Where they overlap, the smaller counts."""

    polygons: np.ndarray
    values: Floats  # NaN for a polygon that is a gap
    displacement_m: Floats | None
    crs: CRS | None
    hints: Hints
    outline: tuple[Floats, Floats]
    origin: str  # in words
    edges: Bounds = ENDLESS

    def cell_m(self, frame: LocalFrame) -> float:
        return 0.0

    def form(self, frame: LocalFrame) -> str:
        return self.origin

    def glance(self) -> Singles:
        return self.values.astype(np.float32)[None]

    def window(self, frame: LocalFrame, bounds: Bounds, spacing_m: float) -> MapWindow | None:
        east, north = frame.from_local(*lattice(bounds, 9), self.crs)
        if not np.isfinite([east, north]).all():
            return None
        are_degrees = bool((crs := self.crs or frame.crs) and crs.is_geographic)
        box = bounds_of(unwrapped(east, float(east[4, 4])) if are_degrees else east, north)
        columns, rows = (math.ceil((bounds[side + 2] - bounds[side]) / spacing_m) for side in (0, 1))
        wide, high = (box[2] - box[0]) / columns, (box[3] - box[1]) / rows
        place = Georeference((wide, 0, box[0], 0, high, box[1]), rows, columns, self.crs)
        numbers = np.zeros((rows, columns), dtype=np.int32)
        for turn in (0, -360, 360) if are_degrees else (0,):
            self._paint(numbers, (box[0] + turn, box[1], box[2] + turn, box[3]))
        values, displacement_m = (
            None if own is None else np.append(np.nan, own).astype(np.float32)[numbers]
            for own in (self.values, self.displacement_m)
        )
        assert values is not None
        left, top, right, bottom = (np.subtract(self.edges, box[:2] * 2) / ((wide, high) * 2)).tolist()
        return MapWindow(values, place, (left, top, right, bottom), displacement_m)

    def _paint(self, numbers: np.ndarray, box: Bounds) -> None:
        """With each polygon's number, from 1."""
        near = shapely.STRtree(self.polygons).query(shapely.box(*box))
        near = near[np.lexsort((self.values[near], -shapely.area(self.polygons[near])))]
        if len(near):
            wide, high = (box[2] - box[0]) / numbers.shape[1], (box[3] - box[1]) / numbers.shape[0]
            rasterio.features.rasterize(
                zip(_as_geojson(self.polygons[near]), (near + 1).tolist(), strict=True),
                out=numbers,
                transform=Affine(wide, 0, box[0], 0, high, box[1]),
            )


def _as_geojson(polygons: np.ndarray) -> Iterator[dict[str, object]]:
    """Several times as fast as asking shapely for each."""
    _, vertices, (ring_starts, first_rings) = shapely.to_ragged_array(polygons, include_z=False)
    rings = np.split(vertices, ring_starts[1:-1])
    for first, end in pairwise(first_rings.tolist()):
        yield {"type": "Polygon", "coordinates": [ring.tolist() for ring in rings[first:end]]}


def polygons_of(source: Source, features: Features) -> CoverPolygons:
    parts = [(row, part) for row, shape in enumerate(features.geometries) for part in single_parts(shape)]
    areas = [(row, part) for row, part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]
    if not areas:
        raise source.fault("it holds only lines or points, which cover no land. Draw the cover as polygons.")
    if len(areas) < len(parts):
        source.warn(Code.CONTENT_SKIPPED, f"{len(parts) - len(areas):,} lines or points are left out.")
    table = table_of(source, features.fields, len(features.geometries), COVERS)
    has_classes = table.has(COVER_CLASS) and (
        COVER_CLASS.key in source.corrections.columns or not table.has(ROUGHNESS)
    )
    trees_m = _lengths_m(table, TREE_HEIGHT, HIGHEST_DISPLACEMENT_M / CANOPY_DISPLACEMENT)
    if has_classes and not (table.has(TREE_HEIGHT) and _holds_words(table)):
        values = _classes(table)
    elif table.has(ROUGHNESS) or table.has(TREE_HEIGHT):
        has_classes, values = False, _lengths_m(table, ROUGHNESS, ROUGHEST_M)
        of_trees_m = np.where(trees_m > 0, np.minimum(CANOPY_ROUGHNESS * trees_m, ROUGHEST_M), np.nan)
        values = np.where(np.isnan(values), of_trees_m, values)
    else:
        found = f"only {listed(list(features.fields))}" if features.fields else "none at all"
        raise source.question(
            f'its polygons need an attribute such as "z0", "class" or "tree_height", and have {found}.',
            otherwise='columns = { roughness = "its heading" }' if features.fields else "",
        )
    displacement_m = _lengths_m(table, DISPLACEMENT, HIGHEST_DISPLACEMENT_M)
    displacement_m = np.where(np.isnan(displacement_m), CANOPY_DISPLACEMENT * trees_m, displacement_m)
    rows, polygons = [row for row, _ in areas], np.array([part for _, part in areas])
    if np.isnan(values[rows]).all():
        raise source.fault("none of its polygons has a roughness length or a class. Fill them in.")
    if blank := int(np.isnan(values[rows]).sum()):
        source.warn(Code.VALUES_MISSING, f"polygons without a roughness or a class are left out: {blank:,}.")
    has_value = ~np.isnan(values[rows])
    rows, polygons = np.array(rows)[has_value].tolist(), polygons[has_value]
    has_both = has_classes and not np.isnan(displacement_m).all()
    heading = table.best(COVER_CLASS)[0].heading if has_classes else ""
    return CoverPolygons(
        polygons,
        values[rows],
        None if np.isnan(displacement_m).all() else displacement_m[rows],
        features.crs,
        Hints(holds_roughness=not has_classes, is_integer=True, text=f"{source.path.name} {heading}".lower()),
        lattice(tuple(shapely.total_bounds(polygons)), 9),
        f"in {len(polygons):,} polygon{'s' * (len(polygons) > 1)}"
        + ", whose own displacement heights overrule their classes'" * has_both,
    )


def _holds_words(table: Table) -> bool:
    cells = table.cells[table.best(COVER_CLASS)[0].index].tolist()
    return not any(cell[:1].isdigit() for cell in cells)


def _classes(table: Table) -> Floats:
    if _holds_words(table):
        raise table.source.fault(
            f'its attribute "{table.best(COVER_CLASS)[0].heading}" holds no numbers of classes. '
            'Give the polygons an attribute "z0", with the roughness length in metres.'
        )
    return table.numbers(COVER_CLASS, gaps=True)


def _lengths_m(table: Table, quantity: Quantity, most_m: float) -> Floats:
    if not table.has(quantity):
        return np.full(len(table), np.nan)
    values = table.numbers(quantity, gaps=True)
    if (wrong := (values < 0) | (values > most_m)).any():
        raise table.source.fault(
            f"feature {wrong.argmax() + 1} has {values[wrong][0]:g} m under "
            f'"{table.best(quantity)[0].heading}", '
            f"and a {quantity.label} is from 0 to {most_m:g} m. Correct it, or leave it empty."
        )
    return values
