"""A project's further masts, and how well each of its masts is predicted by the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.climate.series import DAY_S
from engine.climate.wind import WindClimate
from engine.energy.farm import FarmModel
from engine.flow.background import Mast
from engine.flow.masts import MastShear, MastWind, SeveralMasts
from engine.work import Work
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.wind.data import WindData
from ridgewind.inputs.site import Site
from ridgewind.inputs.wind.climate import lowest_stated_hub_m, north_offset_deg, read_wind_file, shear_in_use
from ridgewind.inputs.wind.long_term import in_the_long_term
from ridgewind.inputs.wind.mast import Point, coordinates_text, is_on_ground, local_origin
from ridgewind.inputs.wind.roughness import canopy_warnings, follows_cover
from ridgewind.project.file import Project
from ridgewind.project.settings import MastSettings

_SAME_PLACE_M, _SAME_PERIOD = 1.0, 0.8
_SAME_DIRECTION_DEG, _NOTABLE_SHARE = 30.0, 0.05  # hills turn the wind by about that much
# A mast that the others miss by more is warned of. A yield is off by about twice as much.
_POOR_PREDICTION = 0.05


@dataclass(frozen=True, eq=False)
class NamedMast:
    name: str
    setting: str  # its table in the project
    wind: MastWind  # with directions from true north
    data: WindData


@dataclass(frozen=True)
class CrossPrediction:
    """A mast's mean speed at its own height, and what the flow makes of the other masts' there."""

    name: str
    height_m: float
    mean_ms: float
    predicted_ms: float  # by all the others, weighted as they are for a turbine
    error: float  # of that, as a share of the mean
    predicted_by_each_ms: tuple[float, ...]  # in the order of the masts; its own is its mean


def mast_names(project: Project) -> list[str]:
    """The main one's comes first. Each is its own."""
    settings = project.settings
    main = project.locate(settings.wind.file).name if settings.wind.file else "Main mast"
    names = [main, *(one.name or project.locate(one.file).name for one in settings.masts)]
    return [name if names.count(name) == 1 else f"{name} ({index + 1})" for index, name in enumerate(names)]


def load_masts(
    project: Project, site: Site, main: Mast | None, data: WindData, warnings: list[Notice]
) -> tuple[NamedMast, ...]:
    """All that have a position. ``data`` is the main one's, with directions from true north."""
    name, *names = mast_names(project)
    masts = [NamedMast(name, "wind", MastWind(main, data.climate, is_main=True), data)] if main else []
    for number, (settings, name) in enumerate(zip(project.settings.masts, names, strict=True), start=1):
        masts.append(_further(project, site, settings, name, f"masts[{number}]", warnings))
    _require_apart(masts)
    warnings += _period_warnings(masts) + _direction_warnings(masts, data.climate)
    for one in masts if follows_cover(project) else ():
        warnings += canopy_warnings(site, one.wind.mast, one.name, f"{one.setting}.height")
    return tuple(masts)


def _require_apart(masts: Sequence[NamedMast]) -> None:
    for one, other in combinations(masts, 2):
        first, second = one.wind.mast, other.wind.mast
        if (
            max(abs(first.x - second.x), abs(first.y - second.y), abs(first.height_m - second.height_m))
            < _SAME_PLACE_M
        ):
            raise InputError(
                f"{other.setting}.position: {other.name} is at the same place and height as {one.name}. "
                "Correct its position, or join the two records into one file."
            )


def _period_warnings(masts: Sequence[NamedMast]) -> list[Notice]:
    """Otherwise a windy season at one mast would pass for a windy place."""
    days = [
        (one, set(np.unique(series.time_s // DAY_S).tolist())) for one in masts if (series := one.data.series)
    ]
    for (one, first), (other, second) in combinations(days, 2):
        if not one.data.long_term and (shared := len(first & second) / len(first | second)) < _SAME_PERIOD:
            text = (
                f"{one.name} and {other.name} share only {shared:.0%} of their days, so a windy period "
                "at one passes for a windy place. Set wind.reference, or cut the records to one period."
            )
            return [Notice(Code.MAST_PERIODS_DIFFER, text, f"{other.setting}.file")]
    return []


def _direction_warnings(masts: Sequence[NamedMast], main: WindClimate) -> list[Notice]:
    """The flow cases are the main wind's, so no wake blows from a direction that it lacks."""
    warnings = []
    for one in masts:
        climate = one.wind.climate
        apart_deg = np.abs((climate.direction_deg[:, None] - main.direction_deg + 180) % 360 - 180)
        lacking = climate.probability[apart_deg.min(axis=1) > _SAME_DIRECTION_DEG].sum()
        if (share := lacking / climate.probability.sum()) > _NOTABLE_SHARE:
            text = (
                f"{share:.0%} of the wind at {one.name} comes from directions that the main wind lacks. "
                "Its mean speed holds, but wakes and speed-ups near it follow the main wind's directions. "
                "Check its vane, or make the mast with the fuller record the main one."
            )
            warnings.append(Notice(Code.MASTS_DISAGREE, text, f"{one.setting}.file"))
    return warnings


def cross_predictions(
    masts: Sequence[NamedMast], farm: FarmModel, warnings: list[Notice]
) -> Work[tuple[CrossPrediction, ...]]:
    resource = farm.resource
    if len(masts) < 2 or not isinstance(resource, SeveralMasts):
        return ()
    by_each = yield from resource.cross_predictions(farm.flow, farm.executor)
    predictions = tuple(
        CrossPrediction(
            name=one.name,
            height_m=one.wind.mast.height_m,
            mean_ms=one.wind.climate.mean_speed_ms,
            predicted_ms=predicted_ms,
            error=predicted_ms / one.wind.climate.mean_speed_ms - 1,
            predicted_by_each_ms=tuple(column),
        )
        for one, predicted_ms, column in zip(
            masts, resource.from_the_others(by_each).tolist(), by_each.T.tolist(), strict=True
        )
    )
    warnings += _prediction_warnings(predictions)
    return predictions


def _prediction_warnings(predictions: Sequence[CrossPrediction]) -> list[Notice]:
    worst = max(predictions, key=lambda one: abs(one.error))
    if abs(worst.error) <= _POOR_PREDICTION:
        return []
    text = (
        f"The masts disagree: from the others, the flow model predicts {worst.predicted_ms:.2f} m/s "
        f"({worst.error:+.0%}) at {worst.name}, which has {worst.mean_ms:.2f} m/s. Away from the masts, "
        "expect the wind to be out by as much. "
        "Check their positions, heights and periods, and the roughness."
    )
    return [Notice(Code.MASTS_DISAGREE, text, "masts")]


def _mast_wind(project: Project, site: Site, mast: Mast, data: WindData, warnings: list[Notice]) -> MastWind:
    north_deg, shear = north_offset_deg(project, site), shear_in_use(project, data, warnings)
    table = None if project.settings.wind.turbulence else data.turbulence
    return MastWind(
        mast,
        data.climate.turned(north_deg),
        table and table.turned(north_deg),
        MastShear(shear.exponent, shear.lowest_m, shear.highest_m) if shear else None,
    )


def _further(
    project: Project, site: Site, settings: MastSettings, name: str, key: str, warnings: list[Notice]
) -> NamedMast:
    wanted_m = settings.height or project.settings.wind.height or lowest_stated_hub_m(project)
    own = list[Notice]()  # the correction withdraws those that it mends
    data = read_wind_file(project, settings.file, wanted_m, f"{key}.file", own)
    data = in_the_long_term(project, data, own, f"{key}.file")
    warnings += own
    if data.is_generalised:
        raise InputError(f"{key}.file: {name} is a generalised climate, not a mast's. Give it as wind.file.")
    if not data.climate.mean_speed_ms > 0:
        raise InputError(f"{key}.file: {name} holds no wind, only calms. Check its column of speeds.")
    height_m = data.height_m or settings.height
    if height_m is None:
        raise InputError(f"{key}.height is missing, and {name} does not state one. Set it in metres.")
    if abs(height_m - settings.height) > 0.05 if settings.height else len(data.heights_m) > 1:
        text = f"Of {name}, the readings at {height_m:g} m are used, the nearest to {key}.height."
        warnings.append(Notice(Code.WIND_HEIGHT_CHOSEN, text, f"{key}.height"))
    mast, of_shear = Mast(*_position(site, settings, data, name, key, warnings), height_m), list[Notice]()
    wind = _mast_wind(project, site, mast, data, of_shear)
    warnings += [Notice(one.code, f"{name}: {one}", f"{key}.file") for one in of_shear]
    return NamedMast(name, key, wind, data)


def _position(
    site: Site, settings: MastSettings, data: WindData, name: str, key: str, warnings: list[Notice]
) -> Point:
    if settings.position:
        x, y = site.frame.to_local(settings.position[0], settings.position[1])
        point = float(x), float(y)
        if not (np.isfinite(point).all() and is_on_ground(site, point)):
            raise InputError(
                f"{key}.position: {name} lies off the site's terrain, or too far from it. "
                "Give [x, y] in the project's CRS."
            )
        return point
    stated = local_origin(site, data.origin) if data.origin else None
    if stated is None or not is_on_ground(site, stated):
        raise InputError(
            f"{key}.position is missing, and {name} gives none on the site. Give [x, y] in the project's CRS."
        )
    text = f"{name} places its mast at {coordinates_text(site, stated)}. To confirm it, set {key}.position."
    warnings.append(Notice(Code.MAST_FROM_FILE, text, f"{key}.position"))
    return stated
