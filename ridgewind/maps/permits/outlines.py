"""A map's contours and zones, as shapes in the local frame."""

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from ridgewind.maps.permits.impact_map import ImpactMap


def contour_lines(impact: ImpactMap) -> dict[float, BaseGeometry]:
    """Of each level that the map crosses."""
    generator = contourpy.contour_generator(*impact.axes, np.ma.masked_invalid(impact.layer.values))
    lines = {
        level: [one for one in map(np.asarray, generator.lines(level)) if np.ptp(one, axis=0).any()]
        for level in impact.levels
    }
    return {level: shapely.MultiLineString(parts) for level, parts in lines.items() if parts}


def zones(impact: ImpactMap, most: int) -> list[tuple[str, float, BaseGeometry]]:
    """The name, the lowest count and the area of each class. Edges run midway between the cells' centres."""
    west, south, east, north = impact.layer.bounds
    x, y = impact.axes
    # A rim that repeats the outer cells carries the zones to the map's edge.
    x, y = np.r_[west, x, east], np.r_[south, y, north]
    values = np.pad(impact.layer.values, 1, mode="edge")

    def area(low: float, high: float) -> BaseGeometry:
        is_inside: Floats = ((low <= values) & (values < high)).astype(np.float64)
        # Just over a half, so that two classes that cross at a corner do not both take its middle.
        points, offsets = contourpy.contour_generator(x, y, is_inside, fill_type="OuterOffset").filled(
            0.501, 2
        )[:2]
        rings = [
            np.split(np.asarray(one), np.asarray(cuts)[1:-1])
            for one, cuts in zip(points, offsets, strict=True)
        ]
        return shapely.MultiPolygon([shapely.Polygon(outer, holes) for outer, *holes in rings])

    found = [(name, low, area(low, high)) for name, low, high in impact.classes(most)]
    return [one for one in found if not one[2].is_empty]
