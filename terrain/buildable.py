"""The buildable land and the water as polygons, for a GIS. The searches ask about each point instead."""

from collections.abc import Callable

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from terrain.arrays import Bounds, Floats, longest_side, widened
from terrain.grid import nodes_within
from terrain.land import Land

_MOST_NODES_ACROSS = 700


def buildable_area(land: Land, bounds: Bounds) -> BaseGeometry:
    """The boundary and the exclusions are exact; the other edges are true to a cell."""

    def margin_at(x: Floats, y: Floats) -> Floats:
        if land.max_slope_deg is None:
            margin = np.where(np.isnan(land.elevation_m(x, y)), -1.0, 1.0)
        else:
            margin = np.nan_to_num(land.max_slope_deg - land.slope_deg(x, y) + 1e-9, nan=-1.0)
        for limit in land.limits:
            margin = np.minimum(margin, limit.margin_at(x, y) + 1e-12)
        return margin

    area = shapely.box(*bounds) if land.boundary is None else land.within_setback
    if land.surface is not None or land.limits:
        area = area & _where_positive(margin_at, land, bounds)
    if land.water_level_m is not None:
        area = area - water_area(land, bounds)
    return area - shapely.union_all([zone.area for zone in land.exclusions])


def water_area(land: Land, bounds: Bounds) -> BaseGeometry:
    """Within the bounds, and true to a cell."""
    wet = _where_positive(lambda x, y: np.where(land.is_water(x, y), 1.0, -1.0), land, bounds)
    return wet & shapely.box(*bounds)


def _where_positive(value_at: Callable[[Floats, Floats], Floats], land: Land, bounds: Bounds) -> BaseGeometry:
    cell_m = max(land.surface.cell_m / 2 if land.surface else 0, longest_side(bounds) / _MOST_NODES_ACROSS)
    x, y = nodes_within(widened(bounds, 2 * cell_m), cell_m)
    generator = contourpy.contour_generator(x, y, value_at(*np.meshgrid(x, y)), fill_type="OuterOffset")
    points, offsets, *_ = generator.filled(0, np.inf)
    rings = [
        np.split(np.asarray(own), np.asarray(cuts)[1:-1]) for own, cuts in zip(points, offsets, strict=True)
    ]
    polygons = [
        shapely.Polygon(shell, [hole for hole in holes if len(hole) > 3])
        for shell, *holes in rings
        if len(shell) > 3
    ]
    return shapely.union_all(shapely.make_valid(polygons))
