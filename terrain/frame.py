"""The local frame: metres east and true north of the site's centre."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer
from shapely.geometry.base import BaseGeometry

from terrain.arrays import Floats
from terrain.geodesy import WGS84, apply_transformer, convert, metres_per_unit, unwrapped

# An edge that is straight in one CRS bends in another, by under 0.3 mm over this length.
_SEGMENT_M = 100.0
_MAX_SEGMENTS = 20_000


class LocalFrame:
    """A transverse Mercator projection through the centre, on the project CRS's own datum.

    Its scale error is x²/2R², at x east or west of the centre on an earth of radius R: 3 mm in 10 km
    at 5 km. Every conversion goes through the project's CRS, so that a datum shift is applied the same
    way in and out. With no CRS, the frame only moves the origin.
    """

    def __init__(self, crs: CRS | None, centre_x: float, centre_y: float) -> None:
        self.crs = crs
        self.centre = centre_x, centre_y
        self._geodetic = crs.geodetic_crs if crs else None
        if crs is not None and (geodetic := self._geodetic) is not None and geodetic.ellipsoid is not None:
            self._to_degrees = np.degrees(geodetic.axis_info[0].unit_conversion_factor)
            longitude, latitude = (
                float(v * self._to_degrees) for v in convert(centre_x, centre_y, crs, geodetic)
            )
            self._projection = Transformer.from_pipeline(
                f"+proj=tmerc +lon_0={longitude!r} +lat_0={latitude!r} "
                f"+a={geodetic.ellipsoid.semi_major_metre!r} +b={geodetic.ellipsoid.semi_minor_metre!r}"
            )

    def to_local(self, x: ArrayLike, y: ArrayLike, crs: CRS | None = None) -> tuple[Floats, Floats]:
        """From a CRS, by default the project's."""
        if self.crs is None or self._geodetic is None:
            return np.asarray(x, dtype=float) - self.centre[0], np.asarray(y, dtype=float) - self.centre[1]
        longitude, latitude = convert(*convert(x, y, crs or self.crs, self.crs), self.crs, self._geodetic)
        return apply_transformer(longitude * self._to_degrees, latitude * self._to_degrees, self._projection)

    def from_local(self, x: ArrayLike, y: ArrayLike, crs: CRS | None = None) -> tuple[Floats, Floats]:
        """To a CRS, by default the project's."""
        east, north = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        if self.crs is None or self._geodetic is None:
            return east + self.centre[0], north + self.centre[1]
        longitude, latitude = apply_transformer(east, north, self._projection, "INVERSE")
        in_project_crs = convert(
            longitude / self._to_degrees, latitude / self._to_degrees, self._geodetic, self.crs
        )
        return convert(*in_project_crs, self.crs, crs or self.crs)

    def to_lonlat(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats] | None:
        """WGS 84 degrees, if the site has a CRS."""
        return None if self.crs is None else self.from_local(x, y, WGS84)

    @property
    def grid_north_deg(self) -> float:
        """The grid convergence: the true bearing of the project CRS's north, at the centre."""
        if self.crs is None:
            return 0.0
        x, y = self.centre
        step = 10 / metres_per_unit(self.crs)
        east, north = self.to_local([x, x], [y - step, y + step])
        y_axis_deg = float(np.degrees(np.arctan2(east[1] - east[0], north[1] - north[0])))
        return (y_axis_deg + 45) % 90 - 45 if _has_turned_axes(self.crs, y_axis_deg) else y_axis_deg

    def shape_to_local(self, shape: BaseGeometry, crs: CRS | None = None) -> BaseGeometry:
        """A shape whose edges are straight in its own CRS. Empty if it is too far away to map."""
        source = crs or self.crs
        if self.crs is not None and source is not None:
            if source.is_geographic:
                first = float(shapely.get_coordinates(shape)[0, 0])
                shape = shapely.transform(
                    shape, lambda xy: np.column_stack([unwrapped(xy[:, 0], first), xy[:, 1]])
                )
            # First, or GEOS would drop a lobe of a shape that crosses itself.
            shape = shapely.make_valid(shape)
            segment_length = max(_SEGMENT_M / metres_per_unit(source), shape.length / _MAX_SEGMENTS)
            shape = shapely.segmentize(shape, segment_length)
        x, y = shapely.get_coordinates(shape).T
        points = np.column_stack(self.to_local(x, y, crs))
        if not np.isfinite(points).all():
            return shapely.GeometryCollection()
        return shapely.make_valid(shapely.transform(shape, lambda _: points))


def _has_turned_axes(crs: CRS, y_axis_deg: float) -> bool:
    """Its north is not the way that y grows, but whichever end of either axis lies nearest to true north.

    So it is in South Africa's Lo grids and in Krovak's. On a polar or a wide conic map, y is grid north
    however far it has turned.
    """
    if abs(y_axis_deg) < 45:
        return False
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    directions = {axis.direction for axis in crs.axis_info[:2]}
    if len(directions) == 2 and directions & {"west", "south"}:
        return True
    # ESRI's files name no axes, and turn these projections by their parameters.
    method = crs.coordinate_operation.method_name.lower() if crs.coordinate_operation else ""
    return "krovak" in method or "transverse mercator" in method.replace("_", " ")
