"""How well PROJ knows the shift between two datums, from its bundled database alone."""

import math
from functools import lru_cache
from typing import NamedTuple

from pyproj import CRS, Geod, Transformer
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from terrain.geodesy import WGS84, convert

#: The usual shifts of national datums are stated to be good to this or better.
ACCEPTED_ERROR_M = 25.0
_WGS84_AXES_M = 6_378_137.0, 6_356_752.3


class KnownTwin(NamedTuple):
    """The same map grid, on a datum whose shift to WGS 84 is known."""

    crs: CRS
    apart_m: float  # between where the two put the same coordinates


def shift_error_m(source: CRS, target: CRS, x: float, y: float) -> float:
    """The stated error of the datum shift at a point of ``source``: infinite if none is known and applied.

    It is 0 where no shift is needed, and for a shift that the CRS itself gives.
    """
    if source.srs == target.srs or (is_geocentric(source) and is_geocentric(target)):
        return 0.0
    if _axes_m(source) == _axes_m(target) and not (_names_its_datum(source) and _names_its_datum(target)):
        return 0.0
    return _stated_error_m(source.srs, target.srs, x, y)


def is_geocentric(crs: CRS) -> bool:
    """On the ellipsoid of WGS 84 and GRS 80, or on a sphere, as weather models that take its degrees are."""
    major_m, minor_m = _axes_m(crs)
    return major_m == minor_m or math.dist((major_m, minor_m), _WGS84_AXES_M) < 1


def known_twin(crs: CRS, x: float, y: float) -> KnownTwin | None:
    """The best of those that are meant for this place."""
    if not crs.is_projected:
        return None
    longitude, latitude = (float(value) for value in convert(x, y, crs, WGS84))
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        return None
    place = AreaOfInterest(longitude, latitude, longitude, latitude)
    local = (CRS.from_epsg(one.code) for one in query_crs_info("EPSG", PJType.PROJECTED_CRS, place))
    twins = [one for one in local if _axes_m(one) == _axes_m(crs) and _is_same_grid(one, crs, x, y)]
    errors_m = [shift_error_m(twin, WGS84, x, y) for twin in twins]
    if min(errors_m, default=math.inf) > ACCEPTED_ERROR_M:
        return None
    best = twins[errors_m.index(min(errors_m))]
    east, north = (float(value) for value in convert(x, y, best, WGS84))
    return KnownTwin(best, float(Geod(ellps="WGS84").inv(longitude, latitude, east, north)[2]))


@lru_cache(maxsize=64)
def _stated_error_m(source: str, target: str, x: float, y: float) -> float:
    operation = Transformer.from_crs(source, target, always_xy=True)
    if not operation.definition.startswith("proj="):  # it holds several, and picks one by the place
        if not math.isfinite(operation.transform(x, y)[0]):
            return 0.0
        operation = operation.get_last_used_operation()
    return math.inf if "ballpark" in operation.description.lower() else max(operation.accuracy, 0.0)


def _axes_m(crs: CRS) -> tuple[float, float]:
    if (ellipsoid := crs.ellipsoid) is None:
        return _WGS84_AXES_M
    return round(ellipsoid.semi_major_metre, 1), round(ellipsoid.semi_minor_metre, 1)


def _names_its_datum(crs: CRS) -> bool:
    name = crs.datum.name.lower().replace("_", " ") if crs.datum else "unknown"
    return not any(words in name for words in ("unknown", "not specified"))


def _is_same_grid(one: CRS, other: CRS, x: float, y: float) -> bool:
    try:
        degrees = [tuple(map(float, convert(x, y, crs, crs.geodetic_crs or crs))) for crs in (one, other)]
    except ProjError:  # a projection that PROJ lists but cannot compute
        return False
    return math.dist(*degrees) < 1e-6
