"""What a roughness map changes in how a project's wind is read."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.flow.background import Mast
from engine.towers import Towers
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.wind.data import WindData
from ridgewind.formats.wind.wasp import read_lib
from ridgewind.inputs.site import Site
from ridgewind.project.file import Project, source_of
from terrain.arrays import lattice

_SPOTS_PER_SIDE = 65
_AROUND_MAST_M = 200.0
# The log law starts at about twice the trees' height, and they stand half as high again as they displace.
_CLEAR_OF_CANOPY, _TREES_PER_LIFT = 3.0, 1.5
_NOTABLE_LIFT_M, _LOWEST_LOG_LAW = 1.0, 5.0  # the second in roughness lengths


def follows_cover(project: Project) -> bool:
    """Otherwise the flow knows of a roughness map only its mean."""
    return project.settings.site.roughness_map is not None and project.settings.flow.model in (
        "linear",
        "rans",
    )


def mean_roughness_m(project: Project, site: Site) -> float:
    """Of the site itself. The older wake models, which know one roughness, take this."""
    bounds = site.land.bounds or site.flow_bounds
    if site.cover is None or bounds is None:
        return project.settings.site.roughness
    x, y = lattice(bounds, _SPOTS_PER_SIDE)
    is_within = site.land.is_within_boundary(x, y)
    found = site.cover.log_roughness(x, y, (bounds[2] - bounds[0]) / _SPOTS_PER_SIDE)
    return float(f"{math.exp((found[is_within] if is_within.any() else found).mean(dtype=np.float64)):.6g}")


def through_cover(
    project: Project, site: Site, data: WindData, north_deg: float, warnings: list[Notice]
) -> WindData:
    """A generalised climate, read anew for the roughness that the map gives each sector."""
    cover, file = site.cover, project.settings.wind.file
    if not (data.is_generalised and cover and file):
        return data
    warnings[:] = [one for one in warnings if one.code != Code.WIND_ROUGHNESS_USED]
    source, mean_m = source_of(project, file, [], "wind.file"), mean_roughness_m(project, site)

    def roughness_m(direction_deg: float) -> float:
        return cover.regional_roughness_m(direction_deg + north_deg) if follows_cover(project) else mean_m

    by_sector = read_lib(source, data.height_m, roughness_m)
    warnings += [one for one in source.warnings if one.code == Code.WIND_ROUGHNESS_USED]
    return replace(data, climate=by_sector.climate, shear=by_sector.shear)


def rotor_warnings(site: Site, towers: Towers, ids: Sequence[int | str]) -> list[Notice]:
    if site.cover is None:
        return []
    trees_m = _TREES_PER_LIFT * site.cover.displacement_m(
        towers.x, towers.y, 2 * float(towers.radius_m.min())
    )
    tip_m = towers.hub_height_m - towers.radius_m
    if not (among := np.flatnonzero(tip_m < trees_m).tolist()):
        return []
    first, more = among[0], f", and so do those of {len(among) - 1} more" * (len(among) > 1)
    text = (
        f"The blades of turbine {ids[first]} reach down to {tip_m[first]:.0f} m, among trees of about "
        f"{trees_m[first]:.0f} m{more}. No yield holds there. Use taller towers, or clear the map there."
    )
    return [Notice(Code.ROTOR_IN_CANOPY, text, "turbines")]


def canopy_warnings(site: Site, mast: Mast, name: str, setting: str) -> list[Notice]:
    if site.cover is None:
        return []
    around = np.array([mast.x]), np.array([mast.y]), _AROUND_MAST_M
    lift_m, roughness_m = (
        float(site.cover.displacement_m(*around)[0]),
        math.exp(site.cover.log_roughness(*around)[0]),
    )
    if lift_m > _NOTABLE_LIFT_M and mast.height_m < (lowest_m := lift_m + _LOWEST_LOG_LAW * roughness_m):
        raise InputError(
            f"{setting}: {name} measures at {mast.height_m:g} m, where site.roughness_map has trees "
            f"or buildings that lift the wind by {lift_m:.0f} m. No profile holds below {lowest_m:.0f} m "
            "there, so its wind cannot be carried to the hubs. Check the mast's position and the land cover, "
            "or use a higher sensor."
        )
    if mast.height_m >= _CLEAR_OF_CANOPY * lift_m:
        return []
    text = (
        f"{name} measures at {mast.height_m:g} m, among trees or buildings that lift the wind "
        f"by {lift_m:.0f} m. The profile is unsure below about {_CLEAR_OF_CANOPY * lift_m:.0f} m, "
        "and so is every yield that rests on this mast. Check the displacement height of that land cover."
    )
    return [Notice(Code.MAST_IN_CANOPY, text, setting)]
