"""Chooses a project's CRS, and the centre of its local frame."""

import numpy as np
from pyproj import CRS

from ridgewind.base import datum_shift
from ridgewind.base.codes import Code
from ridgewind.base.crs import named_crs
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.tables.positions import CRS_CURE, Positions
from ridgewind.inputs.elevation import TerrainSource
from terrain import geodesy
from terrain.arrays import bounds_of, longest_side
from terrain.frame import LocalFrame


def choose_frame(
    chosen: str | int | None,
    terrain: TerrainSource | None,
    corners: Positions | None,
    points: Positions | None,
    warnings: list[Notice],
) -> LocalFrame:
    sources = [source for source in (terrain and terrain.outline, corners, points) if source]
    crs = named_crs(chosen) if chosen is not None else _default_crs(sources, corners, warnings)
    anchor = (
        corners or (points if terrain and points and terrain.is_vast else None) or next(iter(sources), None)
    )
    if anchor is None:
        raise InputError(
            "The project has no land to place turbines on. Set site.terrain, site.boundary or both."
        )
    for source in sources:
        if crs is None and source.crs is not None and not _is_in_true_metres(source, source.crs):
            raise InputError(
                f'{source.path} is not in true metres, which site.crs = "local" needs. '
                "Remove that key, or name a CRS."
            )
    x, y = geodesy.middle(anchor.x, anchor.y, anchor.crs or crs)
    if crs is not None:
        if anchor.crs is None and anchor.metres_per_unit and crs.is_projected:
            ratio = anchor.metres_per_unit / geodesy.metres_per_unit(crs)
            x, y = x * ratio, y * ratio
        x, y = (float(value) for value in geodesy.convert(x, y, anchor.crs or crs, crs))
        longitude, latitude = geodesy.convert(x, y, crs, geodesy.WGS84)
        if not (abs(longitude) <= 360 and abs(latitude) <= 90):
            raise InputError(f"{anchor.path} has coordinates that lie outside {crs.name}. {CRS_CURE}")
        _warn_if_out_of_area(crs, float(longitude), float(latitude), warnings)
    frame = LocalFrame(crs, x, y)
    warnings += datum_shift.of_project(frame)
    for source in sources:
        warnings += datum_shift.of_file(frame, source.crs, source.path.name, source.setting)
    return frame


def _is_in_true_metres(source: Positions, crs: CRS) -> bool:
    return geodesy.suitable_crs(crs, *geodesy.middle(source.x, source.y, crs)) is crs


def _default_crs(sources: list[Positions], corners: Positions | None, warnings: list[Notice]) -> CRS | None:
    if not sources:
        return None
    first = sources[0]
    if first.crs is not None:
        # On a wide raster the boundary decides the zone.
        place = corners if corners and corners.crs else first
        x, y = geodesy.convert(
            *geodesy.middle(place.x, place.y, place.crs), place.crs or first.crs, first.crs
        )
        if not np.isfinite([x, y]).all():
            raise InputError(
                f"{place.path}, read in {(place.crs or first.crs).name}, "
                f"lies outside the area of {first.crs.name}. Export it with its true coordinate system."
            )
        return geodesy.suitable_crs(first.crs, float(x), float(y))
    if placed := next((source for source in sources if source.crs), None):
        raise InputError(
            f"{first.path} states no coordinate system, so {placed.path} cannot be placed on it. {CRS_CURE}"
        )
    if (
        np.abs(first.x).max() <= 360
        and np.abs(first.y).max() <= 90
        and 0 < longest_side(bounds_of(first.x, first.y)) < 5
    ):
        raise InputError(
            f"{first.path} states no coordinate system, and seems to be in degrees. "
            'If so, set site.crs = "EPSG:4326"; if it is in metres, set site.crs = "local".'
        )
    warnings.append(
        Notice(
            Code.CRS_ASSUMED,
            f"{first.path.name} states no coordinate system; "
            f"plain metres are assumed, and results have no latitude or longitude. {CRS_CURE}",
            "site.crs",
        )
    )
    return None


def _warn_if_out_of_area(crs: CRS, longitude: float, latitude: float, warnings: list[Notice]) -> None:
    area = crs.area_of_use
    if area is None:
        return
    half_width = ((area.east - area.west) % 360 or 360) / 2
    off_centre = abs((longitude - area.west - half_width + 180) % 360 - 180)
    if off_centre > half_width + 5 or not area.south - 5 <= latitude <= area.north + 5:
        warnings.append(
            Notice(
                Code.CRS_SUSPECT,
                f"The site, at {latitude:.2f}° N {longitude:.2f}° E, "
                f"is outside the area that {crs.name} is meant for. Check site.crs.",
                "site.crs",
            )
        )
