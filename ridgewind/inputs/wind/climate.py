"""A project's wind settings as a climate and a profile for the engine."""

import hashlib
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import resources
from engine.climate import wind
from engine.climate.atmosphere import Profile
from engine.climate.wind import WindClimate
from engine.flow.ambient import AmbientTurbulence
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.files import read_bytes
from ridgewind.base.notices import Notice
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.data import Shear, WindData, checked_probabilities
from ridgewind.formats.wind.reader import read_wind
from ridgewind.inputs.site import Site
from ridgewind.inputs.wind.long_term import in_the_long_term
from ridgewind.inputs.wind.mast import Doubt, WindLocation, may_take_mast_from_file
from ridgewind.inputs.wind.resource_grid import GridData, load_grid
from ridgewind.project.file import Project, source_of

#: A table whose directions lie this far apart, or more, always gets a warning.
FEW_DIRECTIONS_DEG = 10.0
_ILLUSTRATIVE_HEIGHT_M = 100.0
_MAX_HEIGHT_RATIO = 2.5
_SHEAR_EXPONENT_RANGE = -0.1, 0.7


class SiteClimate(NamedTuple):
    climate: WindClimate  # with directions from true north
    height_m: float  # at which it holds


def site_climate(
    project: Project, site: Site, data: WindData, hub_heights_m: list[float], warnings: list[Notice]
) -> SiteClimate:
    settings = project.settings.wind
    height_m = data.height_m or settings.height or min(hub_heights_m)
    if isinstance(data, GridData):  # `grid_on_site` turns it, and knows all of its heights
        return SiteClimate(data.climate, height_m)
    if data.is_generalised and settings.position:
        raise InputError(
            "wind.position: the wind file is a generalised climate for level ground, which has no mast. "
            "Remove the mast."
        )
    if (
        data.height_m
        and settings.height
        and abs(settings.height - data.height_m) > 0.05
        and not settings.illustrative
    ):
        warnings.append(
            Notice(
                Code.WIND_HEIGHT_CHOSEN,
                f"wind.height is {settings.height:g} m; the wind file's readings at {height_m:g} m are used.",
                "wind.height",
            )
        )
    elif len(data.heights_m) > 1 and settings.height is None:
        warnings.append(
            Notice(
                Code.WIND_HEIGHT_CHOSEN,
                f"Of the wind file's {len(data.heights_m)} heights, the readings at {height_m:g} m are used. "
                "Until wind.height is set, the choice follows the lowest of turbines.hub_heights.",
                "wind.height",
            )
        )
    elif data.height_m is None and settings.height is None and settings.profile != "uniform":
        warnings.append(
            Notice(
                Code.WIND_HEIGHT_MISSING,
                f"wind.height is not set; the wind is taken as measured at the hub height of {height_m:g} m. "
                "That is the lowest of turbines.hub_heights, so the yield changes with those.",
                "wind.height",
            )
        )
    if settings.profile != "uniform" and max(hub_heights_m) > _MAX_HEIGHT_RATIO * height_m:
        warnings.append(
            Notice(
                Code.WIND_EXTRAPOLATED,
                f"The wind is carried from {height_m:g} m up to {max(hub_heights_m):g} m "
                "by the profile alone, so yields depend strongly on it.",
                "wind.profile",
            )
        )
    climate = data.climate.spread() if settings.spread_directions and is_table(data) else data.climate
    return SiteClimate(climate.turned(north_offset_deg(project, site)), height_m)


def ambient_turbulence(project: Project, site: Site, data: WindData | None) -> AmbientTurbulence:
    """The project's own figure comes before the wind file's, and that before the roughness."""
    table = data.turbulence if data else None
    stated = project.settings.wind.turbulence
    return AmbientTurbulence(stated or (table and table.turned(north_offset_deg(project, site))))


def has_exact_directions(project: Project, data: WindData) -> bool:
    return is_table(data) and not project.settings.wind.spread_directions


def is_table(data: WindData) -> bool:
    """Of flow cases. Sectors and series are spread as they are read."""
    return data.form == "flow cases"


def has_few_directions(project: Project, data: WindData) -> bool:
    return has_exact_directions(project, data) and widest_sector_deg(data.climate) >= FEW_DIRECTIONS_DEG


def widest_sector_deg(climate: WindClimate) -> float:
    return round(float(np.add(*climate.sectors_deg()).max()), 6)


def exact_directions_doubt(climate: WindClimate) -> Doubt:
    count, width_deg = len(climate.direction_deg), widest_sector_deg(climate)
    finding = (
        "The wind has one exact direction, beside which turbines can hide from wakes. "
        f"It is taken to stand for a sector of {width_deg:.3g}°."
        if count == 1 and not climate.windless_deg
        else f"The wind has only {count} exact direction{'s' * (count > 1)}, for sectors of up to "
        f"{width_deg:.3g}°, so turbines can hide from wakes between them."
    )
    advice = "For a real site, set wind.spread_directions = true."
    return Doubt(Code.WIND_DIRECTIONS_FEW, finding, advice, "wind.spread_directions")


def wind_for_mast(project: Project, warnings: list[Notice]) -> WindData | None:
    """For a study that needs no climate: the wind, if it may give the mast's position or height."""
    settings = project.settings.wind
    if settings.position:
        return _as_given(project, warnings) if settings.file or settings.illustrative else None
    if not (settings.file and may_take_mast_from_file(project)):
        return None
    try:
        return _as_given(project, [])
    except InputError as error:
        text = f"The wind file gives no mast, so the wind is taken as undisturbed. {error}"
        warnings.append(Notice(Code.MAST_MISSING, text, "wind.file"))
        return None


def wind_if_readable(project: Project) -> WindData | None:
    """For a study that needs of the wind file only its turbulence, if it has any."""
    try:
        return _as_given(project, []) if project.settings.wind.file else None
    except InputError:
        return None


def wind_height_m(
    project: Project, data: WindData | None, location: WindLocation, warnings: list[Notice]
) -> float:
    """The height of the measurement, for a study that needs no climate."""
    settings = project.settings.wind
    if height_m := (data.height_m if data else None) or settings.height:
        return height_m
    if location.mast is None:
        return (not settings.illustrative and lowest_stated_hub_m(project)) or _ILLUSTRATIVE_HEIGHT_M
    if not location.is_from_file:
        raise InputError(
            "wind.height is missing, and wind.position needs it. Set the mast's height in metres."
        )
    height_m = lowest_stated_hub_m(project) or _ILLUSTRATIVE_HEIGHT_M
    text = f"wind.height is not set; the wind is taken as measured at {height_m:g} m."
    warnings.append(Notice(Code.WIND_HEIGHT_MISSING, text, "wind.height"))
    return height_m


def lowest_stated_hub_m(project: Project) -> float | None:
    """It picks among a file's heights while wind.height is not set."""
    return min(
        (height for one in project.settings.turbines for height in one.hub_heights or ()), default=None
    )


def north_offset_deg(project: Project, site: Site) -> float:
    """What to add to a direction of the user's to have it from true north."""
    return site.frame.grid_north_deg if project.settings.wind.north == "grid" else 0.0


def shear_in_use(project: Project, data: WindData, warnings: list[Notice]) -> Shear | None:
    """The file's own, unless the project names another profile or exponent."""
    settings, shear = project.settings.wind, data.shear
    is_open = "profile" not in settings.model_fields_set or settings.profile == "power"
    if shear is None or not is_open or settings.shear_exponent is not None:
        return None
    finding = (
        f"The wind file's speeds from {shear.lowest_m:g} to {shear.highest_m:g} m "
        f"give a shear exponent of {shear.exponent:.3f}"
    )
    if not _SHEAR_EXPONENT_RANGE[0] <= shear.exponent <= _SHEAR_EXPONENT_RANGE[1]:
        warnings.append(
            Notice(
                Code.WIND_SUSPECT,
                f"{finding}, which is not likely, and is not used. Check its sensors.",
                "wind.file",
            )
        )
        return None
    warnings.append(
        Notice(
            Code.SHEAR_ASSUMED, f"{finding}, which is used. To overrule it, set wind.profile.", "wind.profile"
        )
    )
    return shear


def profile_of(
    project: Project, height_m: float, roughness_m: float, warnings: list[Notice], shear: Shear | None = None
) -> Profile:
    settings = project.settings.wind
    if shear:
        return Profile("power", height_m, roughness_m, shear.exponent)
    if settings.profile == "log" and height_m <= 2 * roughness_m:
        raise InputError(
            f"wind.height: {height_m:g} m is down among a roughness of {roughness_m:g} m. "
            f"Check it and site.roughness{'_map' * bool(project.settings.site.roughness_map)}."
        )
    if settings.shear_exponent is None:
        if settings.profile == "power":
            warnings.append(
                Notice(
                    Code.SHEAR_ASSUMED,
                    "wind.shear_exponent is not set; 1/7 is assumed.",
                    "wind.shear_exponent",
                )
            )
        return Profile(settings.profile, height_m, roughness_m)
    if settings.profile != "power":
        warnings.append(
            Notice(
                Code.SETTING_UNUSED,
                'wind.shear_exponent has no effect unless wind.profile = "power".',
                "wind.shear_exponent",
            )
        )
    return Profile(settings.profile, height_m, roughness_m, settings.shear_exponent)


def load_wind(project: Project, warnings: list[Notice]) -> WindData:
    return in_the_long_term(project, _as_given(project, warnings), warnings)


def _as_given(project: Project, warnings: list[Notice]) -> WindData:
    settings = project.settings.wind
    if settings.file is not None:
        height_m = settings.height or lowest_stated_hub_m(project)
        return read_wind_file(project, settings.file, height_m, "wind.file", warnings)
    if settings.resource_grid is not None:
        return load_grid(project, warnings)
    if settings.cases is not None:
        return WindData(_climate_of_cases(settings.cases, warnings))
    if settings.illustrative:
        warnings.append(
            Notice(
                Code.WIND_ILLUSTRATIVE,
                "The wind climate is illustrative, not measured: these yields say nothing about this site. "
                "Load your own wind data.",
                "wind.illustrative",
            )
        )
        data = read_wind(Source(resources.EXAMPLE / "illustrative_wind.csv", warnings), None)
        return WindData(data.climate, _ILLUSTRATIVE_HEIGHT_M, data.form)
    raise InputError(
        "The project has no wind. Set wind.file, wind.resource_grid, "
        "or wind.cases = [[direction, speed, probability], ...]."
    )


def read_wind_file(
    project: Project, name: str, height_m: float | None, setting: str, warnings: list[Notice]
) -> WindData:
    """A mast's record or climate, at the nearest of its heights."""
    source = source_of(project, name, warnings)
    data, file_warnings = _read_cached(
        source.path,
        digest=hashlib.sha256(read_bytes(source.path)).digest(),
        corrections=source.corrections.model_dump_json(exclude={"file"}),
        height_m=height_m,
        roughness_m=project.settings.site.roughness,
        setting=setting,
    )
    warnings.extend(file_warnings)
    return data


def _climate_of_cases(cases: list[list[float]], warnings: list[Notice]) -> WindClimate:
    """Scaled once sorted and added up, so that the rounding does not follow how the cases are listed."""
    check = partial(checked_probabilities, name="wind.cases", setting="wind.cases")
    direction, speed, probability = np.array(cases, dtype=np.float64).T
    check(probability, [])  # refuses a table without wind
    climate = wind.from_cases(direction, speed, probability)
    return replace(climate, probability=check(climate.probability, warnings))


@lru_cache(maxsize=16)
def _read_cached(
    path: Path, digest: bytes, corrections: str, height_m: float | None, roughness_m: float, setting: str
) -> tuple[WindData, list[Notice]]:
    """Reading takes longer than evaluating a farm, and a script may evaluate thousands."""
    source = Source(path, [], Corrections.model_validate_json(corrections), setting=setting)
    return read_wind(source, height_m, roughness_m), source.warnings
