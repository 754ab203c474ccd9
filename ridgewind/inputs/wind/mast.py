"""Where a project's wind holds: at wind.position, where its file says, or over level ground upstream."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pyproj import Geod

from engine.flow.background import Mast
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.tables.positions import Positions
from ridgewind.formats.wind.data import Origin, WindData
from ridgewind.inputs.site import Site, load_site
from ridgewind.inputs.wind.roughness import follows_cover
from ridgewind.project.file import Project
from terrain.arrays import lattice
from terrain.geodesy import WGS84, metres_per_unit, short_name

# From the site's edge. A reanalysis has cells of 25 to 60 km, so its nearest may be that far.
_FAR_M, _FAR_CELL_M = 10_000.0, 40_000.0
# The flow's grid would stretch to a farther mast, and lose the site's own hills.
_FARTHEST_TAKEN_M = 25_000.0
_SAME_PLACE_M = 100.0
_LEVEL_RELIEF_M, _EVEN_COVER = 3.0, 0.1  # the second in ln z₀
_SET_POSITION = "Set wind.position, or set wind.undisturbed = true if the data stand for level ground."

Point = tuple[float, float]  # in the local frame


@dataclass(frozen=True)
class Doubt:
    """A warning, into which a study can put the yield that is at stake."""

    code: Code
    finding: str
    advice: str
    setting: str

    def notice(self, stake: str = "") -> Notice:
        return Notice(self.code, " ".join(filter(None, (self.finding, stake, self.advice))), self.setting)


@dataclass(frozen=True)
class WindLocation:
    mast: Point | None = None  # None if the wind is taken as undisturbed
    is_from_file: bool = False
    is_modelled: bool = False
    rounding_m: Point = (0.0, 0.0)  # how far east or west, and north or south, the mast may be
    doubt: Doubt | None = None  # if the project does not say where the wind holds
    remarks: tuple[Notice, ...] = ()

    @property
    def lacks_mast(self) -> bool:
        return self.mast is None and self.doubt is not None

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (self.doubt.notice(), *self.remarks) if self.doubt else self.remarks


def open_origin(project: Project, data: WindData | None) -> Origin | None:
    """The file's position, if the project leaves the mast to it and the flow depends on the mast."""
    return data.origin if data and _is_open(project, data) else None


def load_site_with_mast(project: Project, origin: Origin | None, points: Positions | None = None) -> Site:
    """With the ground around a file's mast too, if it has any. One that is not taken changes nothing."""
    site = load_site(project, points)
    point = local_origin(site, origin) if origin else None
    if origin is None or point is None:
        return site
    outside_m = _outside_m(site, point)
    is_cut_to_points = site.land.boundary is None and points is not None
    if outside_m > _FARTHEST_TAKEN_M or not (outside_m or is_cut_to_points):
        return site
    x, y = np.array([[origin.x], [origin.y]])
    mast = Positions(Path("wind.file"), x, y, WGS84 if origin.is_lonlat else None)
    wider = load_site(project, points, mast)
    return wider if _has_ground(wider, point) else site


def locate_wind(project: Project, site: Site, data: WindData | None) -> WindLocation:
    settings, origin = project.settings.wind, data.origin if data else None
    name = project.locate(settings.file).name if settings.file else "The wind"
    far = _far_warning(site, origin, name) if origin else ()
    if settings.position:
        x, y = site.frame.to_local(settings.position[0], settings.position[1])
        mast = float(x), float(y)
        return WindLocation(
            mast, remarks=far + _position_warnings(project, site, mast, None if far else origin)
        )
    if not (data and _is_open(project, data)):
        return WindLocation(remarks=far + _without_main_mast(project))
    point = local_origin(site, origin) if origin else None
    if origin and point and _outside_m(site, point) <= _FARTHEST_TAKEN_M and _has_ground(site, point):
        return replace(_from_file(site, origin, point, name), remarks=far)
    is_level = _is_level(site)
    if project.settings.masts or (is_level and not _has_mixed_cover(project, site)):
        return WindLocation(remarks=far + _without_main_mast(project))
    finding = _why_no_mast(site, origin, name) + (
        ", and the land cover shapes the wind. That is taken as undisturbed, 10 to 20 km upwind, "
        "with its height counted from the displacement height there."
        if is_level
        else ", and the ground is not level. The wind is taken as undisturbed, "
        "upstream: if it was measured on a hill, the speed-up is counted twice."
    )
    return WindLocation(doubt=Doubt(Code.MAST_MISSING, finding, _SET_POSITION, "wind.position"), remarks=far)


def mast_of(project: Project, site: Site, location: WindLocation, height_m: float) -> Mast | None:
    if location.mast is None or not _feels_terrain(project):
        return None
    if not is_on_ground(site, location.mast):
        raise InputError(
            "wind.position: there is no elevation data at the mast. "
            "Give [x, y] in the project's CRS, on the terrain; "
            "or remove the key to treat the wind as undisturbed."
        )
    return Mast(*location.mast, height_m)


def is_on_ground(site: Site, point: Point) -> bool:
    """On that which the flow is solved over."""
    west, south, east, north = site.flow_bounds or (*point, *point)
    is_within = west <= point[0] <= east and south <= point[1] <= north
    return _has_ground(site, point) and (is_within or site.land.surface is not None)


def coordinates_text(site: Site, point: Point) -> str:
    """As wind.position would give them."""
    decimals = 6 if site.frame.crs and site.frame.crs.is_geographic else 0
    x, y = site.frame.from_local(*point)
    return f"[{x:z.{decimals}f}, {y:z.{decimals}f}]"


def may_take_mast_from_file(project: Project) -> bool:
    settings = project.settings.wind
    is_settled = settings.position or settings.undisturbed or settings.illustrative
    return (_feels_terrain(project) or bool(project.settings.masts)) and not is_settled


def _is_open(project: Project, data: WindData) -> bool:
    return may_take_mast_from_file(project) and not data.is_generalised


def _feels_terrain(project: Project) -> bool:
    has_relief = project.settings.site.terrain is not None and project.settings.flow.model != "flat"
    return has_relief or follows_cover(project)


def _from_file(site: Site, origin: Origin, point: Point, name: str) -> WindLocation:
    where, rounding_m = coordinates_text(site, point), _rounding_m(origin)
    if origin.is_modelled:
        finding = (
            f"{name} is modelled wind for {where}, and is taken as a mast's readings there. "
            "But a model's cell is wider than most hills, and misses the speed-up or shelter of that spot."
        )
        advice = "If the model is coarser than the terrain, set wind.undisturbed = true."
        doubt = Doubt(Code.MAST_FROM_FILE, finding, advice, "wind.position")
        return WindLocation(point, is_from_file=True, is_modelled=True, doubt=doubt)
    finding = f"The mast is taken from {name}, which places it at {where}."
    if max(rounding_m):
        finding += (
            f" Its degrees are round figures, so it may stand {_distance_text(max(rounding_m))} from there, "
            "on another slope."
        )
    doubt = Doubt(Code.MAST_FROM_FILE, finding, "Set wind.position to confirm or move it.", "wind.position")
    return WindLocation(point, is_from_file=True, rounding_m=rounding_m, doubt=doubt)


def _without_main_mast(project: Project) -> tuple[Notice, ...]:
    text = (
        "The main wind has no mast, so it gives only the fine shape of the wind rose, and the further masts "
        "decide every turbine's speed. If it was measured, set wind.position."
    )
    return (Notice(Code.MAST_MISSING, text, "wind.position"),) if project.settings.masts else ()


def _has_mixed_cover(project: Project, site: Site) -> bool:
    if site.cover is None or not follows_cover(project):
        return False
    return bool(np.ptp(site.cover.far.log_roughness) > _EVEN_COVER or site.cover.near.displacement_m.any())


def _why_no_mast(site: Site, origin: Origin | None, name: str) -> str:
    if origin is None:
        return "The mast's position is not known"
    if origin.is_lonlat and site.frame.crs is None:
        return f"{name} gives its position in degrees, but the site has no geography without site.crs"
    point = local_origin(site, origin)
    if point is None or _outside_m(site, point) > _FARTHEST_TAKEN_M:
        return f"{name} is from too far away to give the mast"
    return (
        f"{name} places its wind at {coordinates_text(site, point)}, where the terrain has no elevation data"
    )


def _far_warning(site: Site, origin: Origin, name: str) -> tuple[Notice, ...]:
    point, distance_m = local_origin(site, origin), _distance_m(site, origin, (0.0, 0.0))
    limit_m = _FAR_CELL_M if origin.is_modelled else _FAR_M
    if distance_m is None or (point and _outside_m(site, point) <= limit_m + max(_rounding_m(origin))):
        return ()
    where = (
        f"{abs(origin.y):g}° {'NS'[origin.y < 0]}, {abs(origin.x):g}° {'EW'[origin.x < 0]}"
        if origin.is_lonlat
        else f"[{origin.x:.0f}, {origin.y:.0f}], if that is in {short_name(site.frame.crs)}"
    )
    text = (
        f"{name} is from {_distance_text(distance_m)} away ({where}). Its wind is used as the site's own, "
        "which may differ widely. Use data from the site, or check the position in the file."
    )
    return (Notice(Code.WIND_FAR, text, "wind.file"),)


def _position_warnings(
    project: Project, site: Site, mast: Point, origin: Origin | None
) -> tuple[Notice, ...]:
    warnings = []
    if project.settings.wind.undisturbed:
        text = "wind.undisturbed has no effect while wind.position is set."
        warnings.append(Notice(Code.SETTING_UNUSED, text, "wind.undisturbed"))
    if _FAR_M < _outside_m(site, mast) < np.inf:
        text = (
            f"wind.position is {_distance_text(float(np.hypot(*mast)))} from the site, "
            "whose wind may differ widely from the mast's."
        )
        warnings.append(Notice(Code.WIND_FAR, text, "wind.position"))
    if origin and not origin.is_modelled and _feels_terrain(project):
        apart_m, stated = _distance_m(site, origin, mast), local_origin(site, origin)
        if apart_m and stated and apart_m > _SAME_PLACE_M + np.hypot(*_rounding_m(origin)):
            text = (
                f"wind.position is used, though the wind file places its mast {_distance_text(apart_m)} "
                f"from there, at {coordinates_text(site, stated)}. Check which is right."
            )
            warnings.append(Notice(Code.MAST_FROM_FILE, text, "wind.position"))
    return tuple(warnings)


def local_origin(site: Site, origin: Origin) -> Point | None:
    """None where the frame cannot show it."""
    if origin.is_lonlat and site.frame.crs is None:
        return None
    x, y = site.frame.to_local(origin.x, origin.y, WGS84 if origin.is_lonlat else None)
    return (float(x), float(y)) if np.isfinite([x, y]).all() else None


def _distance_m(site: Site, origin: Origin, point: Point) -> float | None:
    """None if the two cannot be related."""
    crs = site.frame.crs
    if not origin.is_lonlat:
        x, y = site.frame.from_local(*point)
        unit_m = metres_per_unit(crs) if crs else 1.0
        return None if crs and crs.is_geographic else float(np.hypot(origin.x - x, origin.y - y)) * unit_m
    lonlat = site.frame.to_lonlat(*point)
    if lonlat is None:
        return None
    distance_m = float(Geod(ellps="WGS84").inv(float(lonlat[0]), float(lonlat[1]), origin.x, origin.y)[2])
    return distance_m if np.isfinite(distance_m) else None


def _outside_m(site: Site, point: Point) -> float:
    """From the box around the site."""
    west, south, east, north = site.land.bounds or site.flow_bounds or (0, 0, 0, 0)
    x, y = point
    return float(np.hypot(x - min(max(x, west), east), y - min(max(y, south), north)))


def _has_ground(site: Site, point: Point) -> bool:
    return bool(np.isfinite(site.land.elevation_m(np.array(point[:1]), np.array(point[1:]))).all())


def _is_level(site: Site) -> bool:
    """The ground around the site counts too: a level site may lie on top of a hill."""
    around = site.land.elevation_m(*lattice(site.flow_bounds, 65)) if site.flow_bounds else np.empty(0)
    ground = np.append(site.land.ground_samples_m, around)
    return bool(np.nanmax(ground) - np.nanmin(ground) < _LEVEL_RELIEF_M)


def _rounding_m(origin: Origin) -> Point:
    """Half of the last decimal of a degree, if there are at most three."""
    degrees = np.array([origin.x, origin.y])
    for decimals in (1, 2, 3) if origin.is_lonlat else ():
        if np.abs(np.round(degrees, decimals) - degrees).max() < 1e-9:
            north_m = metres_per_unit(WGS84) / 10**decimals / 2
            return north_m * float(np.cos(np.radians(origin.y))), north_m
    return 0.0, 0.0


def _distance_text(distance_m: float) -> str:
    if distance_m < 1000:
        return f"{round(distance_m, -1):.0f} m"
    return f"{distance_m / 1000:,.{int(distance_m < 10_000)}f} km"
