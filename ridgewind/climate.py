"""A project's wind settings as a climate, a profile and a mast for the engine."""

import numpy as np

import resources
from engine import wind
from engine.atmosphere import Profile
from engine.flow.background import Mast
from engine.wind import WindClimate
from ridgewind.errors import InputError
from ridgewind.formats.wind import WindData, checked_probabilities, read_wind
from ridgewind.project import Project
from ridgewind.site import Site

_ILLUSTRATIVE_HEIGHT_M = 100.0
_FAR_EXTRAPOLATION = 2.5


def site_climate(
    project: Project, site: Site, data: WindData, hub_heights_m: list[float], warnings: list[str]
) -> tuple[WindClimate, float]:
    """The climate, with directions from true north, and the height at which it holds."""
    settings = project.settings.wind
    height_m = data.height_m or settings.height or hub_heights_m[0]
    if data.height_m is not None and settings.height != data.height_m and not settings.illustrative:
        asked = "is not set" if settings.height is None else f"is {settings.height:g} m"
        warnings.append(f"wind.height {asked}; the wind file's readings at {height_m:g} m are used.")
    elif data.height_m is None and settings.height is None and settings.profile != "uniform":
        warnings.append(
            f"wind.height is not set; the wind is taken as measured at the hub height of {height_m:g} m."
        )
    if settings.profile != "uniform" and max(hub_heights_m) > _FAR_EXTRAPOLATION * height_m:
        warnings.append(
            f"The wind is carried from {height_m:g} m up to {max(hub_heights_m):g} m by the profile alone, "
            "so yields depend strongly on it."
        )
    return data.climate.turned(north_offset_deg(project, site)), height_m


def wind_height_m(project: Project, warnings: list[str]) -> float:
    """The height of the measurement, for a study that needs no climate. Only a mast makes it matter."""
    settings = project.settings.wind
    if settings.position is None:
        return settings.height or _ILLUSTRATIVE_HEIGHT_M
    height_m = (
        load_wind(project, warnings).height_m if settings.file or settings.illustrative else None
    ) or settings.height
    if height_m is None:
        raise InputError(
            "wind.height is missing, and wind.position needs it. Set the mast's height in metres."
        )
    return height_m


def north_offset_deg(project: Project, site: Site) -> float:
    """What to add to a direction of the user's to have it from true north."""
    return site.frame.grid_north_deg if project.settings.wind.north == "grid" else 0.0


def profile_of(project: Project, height_m: float, warnings: list[str]) -> Profile:
    settings, roughness_m = project.settings.wind, project.settings.site.roughness
    if settings.profile == "log" and height_m <= 2 * roughness_m:
        raise InputError(
            f"wind.height: {height_m:g} m is down among a roughness of {roughness_m:g} m. Check it and "
            "site.roughness."
        )
    if settings.shear_exponent is None:
        if settings.profile == "power":
            warnings.append("wind.shear_exponent is not set; 1/7 is assumed.")
        return Profile(settings.profile, height_m, roughness_m)
    if settings.profile != "power":
        warnings.append('wind.shear_exponent has no effect unless wind.profile = "power".')
    return Profile(settings.profile, height_m, roughness_m, settings.shear_exponent)


def mast_of(project: Project, site: Site, height_m: float) -> Mast | None:
    position = project.settings.wind.position
    if position is None or site.land.surface is None:
        return None
    x, y = site.frame.to_local(position[:1], position[1:])
    if np.isnan(site.land.elevation_m(x, y)).any():
        raise InputError(
            "wind.position: there is no elevation data at the mast. Give [x, y] in the project's CRS, on the "
            "terrain; or remove the key to treat the wind as undisturbed."
        )
    return Mast(float(x[0]), float(y[0]), height_m)


def load_wind(project: Project, warnings: list[str]) -> WindData:
    settings = project.settings.wind
    if settings.file is not None:
        first_hub_m = next((one.hub_heights[0] for one in project.settings.turbines if one.hub_heights), None)
        return read_wind(project.locate(settings.file), settings.height or first_hub_m, warnings)
    if settings.cases is not None:
        direction, speed, probability = np.array(settings.cases, dtype=np.float64).T
        return WindData(
            wind.from_cases(direction, speed, checked_probabilities(probability, "wind.cases", warnings)),
            None,
        )
    if settings.illustrative:
        warnings.append(
            "The wind climate is illustrative, not measured: these yields say nothing about this site. "
            "Load your own wind data."
        )
        climate = read_wind(resources.EXAMPLE / "illustrative_wind.csv", None, warnings).climate
        return WindData(climate, _ILLUSTRATIVE_HEIGHT_M)
    raise InputError(
        "The project has no wind. Set wind.file, or wind.cases = [[direction, speed, probability], ...]."
    )
