"""Shadow flicker at the receptors, and what stopping the turbines against it costs."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.constraints.base import CheckedFarm
from engine.energy.farm import FarmModel
from engine.permits.flicker.expected import expected_minutes, turning_by_axis
from engine.permits.flicker.limit import allowed_minutes
from engine.permits.flicker.shutdown import plan_stops, power_out_of_modes
from engine.permits.flicker.sun import month_of
from engine.permits.flicker.worst_case import LONGEST_REACH_M, USUAL_REACH_M, FlickerModel, Viewpoints
from engine.permits.receptors import Receptor
from engine.towers import Towers
from engine.work import Progress, Work
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.load import Inputs
from ridgewind.parts.permits.flicker import NO_PLACE, Flicker, has_flicker_limit
from ridgewind.parts.permits.modes import ModeSchedule
from ridgewind.studies.permits.flicker_results import Calendar, FlickerResult, Stop
from ridgewind.studies.permits.receptors import ReceptorResult

_SHORTEST_REACH_D = 5
_STAGE = "Computing the shadow flicker"


@dataclass(frozen=True, eq=False)
class FlickerStudy:
    rows: tuple[ReceptorResult, ...]
    result: FlickerResult | None
    deducted_mwh: Floats  # from each of our turbines' yield after wakes
    warnings: list[Notice]


def with_flicker(
    inputs: Inputs, farm: CheckedFarm, rows: tuple[ReceptorResult, ...]
) -> tuple[ReceptorResult, ...]:
    """With the worst case's hours a year and minutes a day, which are quick enough for a drag."""
    if (viewpoints := _viewpoints(inputs)) is None:
        return rows
    return tuple(
        replace(row, flicker_hours=year / 60, flicker_max_minutes=max(days))
        for row, (year, *days) in zip(rows, viewpoints.together(farm.everyone).tolist(), strict=True)
    )


def study_flicker(
    inputs: Inputs, model: FarmModel, farm: CheckedFarm, power_kw: Floats, rows: tuple[ReceptorResult, ...]
) -> Work[FlickerStudy]:
    """The full calculation. ``power_kw`` is the mean of each of our turbines, after wakes."""
    keys, towers, nothing = Flicker.of(inputs.project.settings), farm.everyone, np.zeros(farm.our_count)
    if (viewpoints := _viewpoints(inputs)) is None:
        unassessed = Notice(
            Code.FLICKER_NOT_ASSESSED, f"Shadow flicker is not assessed: {NO_PLACE}", "site.crs"
        )
        return FlickerStudy(rows, None, nothing, [unassessed] if rows else _unused_keys(inputs, keys))
    if ModeSchedule.of(inputs.project.settings).modes == "night":  # and shadows fall by day
        power_kw = power_out_of_modes(model, farm.ours, power_kw)
    shades = {}
    for row, shade in viewpoints.shades(towers):
        order = np.argsort(shade.minute, kind="stable")
        shades[row] = shade.minute[order], shade.tower[order]
        yield Progress(_STAGE, 0.5 * len(shades) / len(rows))
    limited = {row: shade for row, shade in shades.items() if has_flicker_limit(inputs.receptors[row])}
    is_stopped = plan_stops(inputs.receptors, limited, power_kw, len(towers))
    calendars = {
        row: Calendar(minute, tower, is_stopped[tower, minute])
        for row, (minute, tower) in sorted(shades.items())
    }
    sunshine, expected = np.array(keys.sunshine or [1.0] * 12, dtype=np.float64), np.zeros(len(rows))
    if keys.sunshine:
        turning = turning_by_axis(model, towers, keys.operating_share)
        for done, (row, shade) in enumerate(viewpoints.shades(towers, for_any_yaw=True), start=1):
            expected[row] = expected_minutes(shade, towers.radius_m, turning, sunshine)
            yield Progress(_STAGE, 0.5 + 0.5 * done / len(rows))
    rows = tuple(
        _filled(one, calendars.get(row, Calendar.empty()), float(expected[row]), keys)
        for row, one in enumerate(rows)
    )
    stopped = [np.flatnonzero(minutes) for minutes in is_stopped[: farm.our_count]]
    lost_mwh = power_kw / 60_000 * np.array([sunshine[month_of(minutes)].sum() for minutes in stopped])
    place = viewpoints.model.place
    result = FlickerResult(
        latitude=round(place.latitude_deg, 6),
        longitude=round(place.longitude_deg, 6),
        utc_offset_hours=float(place.utc_offset_hours),
        shutdown_loss_mwh=float(lost_mwh.sum()),
        is_loss_upper_bound=keys.sunshine is None,
        is_loss_deducted=keys.shutdown,
        stops=tuple(
            Stop(farm.ids[row], len(minutes) / 60, float(lost_mwh[row]))
            for row, minutes in enumerate(stopped)
            if len(minutes)
        ),
        beyond_shutdown=tuple(
            rows[row].name
            for row, one in calendars.items()
            if _exceeds(inputs.receptors[row], one.daily(with_stops=True))
        ),
        _calendars=calendars,
    )
    warnings = _unused_keys(inputs, keys) + _reach_warnings(inputs, keys, farm)
    warnings += _short_reach_warnings(viewpoints.model, towers)
    warnings += _shutdown_warnings(result) if keys.shutdown else []
    return FlickerStudy(rows, result, lost_mwh if keys.shutdown else nothing, warnings)


def _viewpoints(inputs: Inputs) -> Viewpoints | None:
    """None without receptors, or without a place on the globe."""
    if not inputs.receptors:
        return None
    site, keys = inputs.site, Flicker.of(inputs.project.settings)
    return keys.viewpoints(site.frame, site.land, lambda: site.ground, inputs.receptors)


def _filled(row: ReceptorResult, calendar: Calendar, expected: float, keys: Flicker) -> ReceptorResult:
    worst, left = calendar.daily(), calendar.daily(with_stops=True)
    return replace(
        row,
        flicker_hours=int(worst.sum()) / 60,
        flicker_max_minutes=float(worst.max()),
        flicker_days=int(np.count_nonzero(worst)),
        flicker_expected_hours=round(expected / 60, 4) if keys.sunshine else None,
        flicker_hours_with_shutdown=int(left.sum()) / 60 if keys.shutdown else None,
        flicker_max_minutes_with_shutdown=float(left.max()) if keys.shutdown else None,
    )


def _exceeds(receptor: Receptor, daily: Ints) -> bool:
    in_a_year, in_a_day = allowed_minutes(receptor)
    return bool(daily.sum() > in_a_year or daily.max() > in_a_day)


def _unused_keys(inputs: Inputs, keys: Flicker) -> list[Notice]:
    reasons = {}
    if inputs.site.frame.crs is not None:
        reason = "since the site's coordinate system gives its place"
        reasons = {key: reason for key in ("latitude", "longitude") if getattr(keys, key) is not None}
    if keys.shutdown and not any(map(has_flicker_limit, inputs.receptors)):
        reasons["shutdown"] = "since no receptor has a limit on shadow flicker"
    if keys.operating_share and not keys.sunshine:
        reasons["operating_share"] = "since the expected case also needs flicker.sunshine"
    return [
        Notice(Code.SETTING_UNUSED, f"flicker.{key} has no effect, {reason}.", f"flicker.{key}")
        for key, reason in reasons.items()
    ]


def _reach_warnings(inputs: Inputs, keys: Flicker, farm: CheckedFarm) -> list[Notice]:
    """Only where a limit is set, and such a turbine may count towards it."""
    towers, limited = farm.everyone, [one for one in inputs.receptors if has_flicker_limit(one)]
    if keys.reach is not None or not limited:
        return []
    x, y = np.array([(one.x, one.y) for one in limited]).T
    is_near = np.hypot(towers.x[:, None] - x, towers.y[:, None] - y).min(axis=1) <= LONGEST_REACH_M
    types = [towers.configs[config].turbine for config in towers.config[is_near]]
    if not (names := sorted({f'"{one.name}"' for one in types if one.blade_chords_m is None})):
        return []
    text = (
        f"The blades' chords of {', '.join(names)} are unknown, so shadow flicker is counted out to "
        f"{USUAL_REACH_M:,.0f} m. By the chords it would be up to {LONGEST_REACH_M:,.0f} m, and less for "
        "slender blades. Set turbines.blade_chords, or flicker.reach."
    )
    return [Notice(Code.FLICKER_REACH_ASSUMED, text, "flicker.reach")]


def _short_reach_warnings(model: FlickerModel, towers: Towers) -> list[Notice]:
    """The rules in use give ten diameters or more."""
    for config in (towers.configs[number] for number in np.unique(towers.config)):
        if (reach_m := model.reach_of(config)) < _SHORTEST_REACH_D * config.turbine.diameter_m:
            key = "turbines.blade_chords" if model.reach_m is None else "flicker.reach"
            text = (
                f'The shadow of "{config.turbine.name}" is counted to only {reach_m:,.4g} m, where 1,000 to '
                f"2,500 m are usual, so the flicker may be far too low. Check that {key} is in metres."
            )
            return [Notice(Code.FLICKER_REACH_SHORT, text, key)]
    return []


def _shutdown_warnings(result: FlickerResult) -> list[Notice]:
    warnings = []
    if result.stops and result.is_loss_upper_bound:
        text = (
            f"The net yield loses {result.shutdown_loss_mwh:,.1f} MWh to stops against shadow flicker, "
            "as if the sun always shone. That is an upper bound: set flicker.sunshine for the likely loss."
        )
        warnings.append(Notice(Code.SUNSHINE_MISSING, text, "flicker.sunshine"))
    if names := result.beyond_shutdown:
        text = (
            f"Stopping our turbines cannot keep the limits on shadow flicker at {', '.join(names)}: "
            "the neighbours' turbines alone exceed them."
        )
        warnings.append(Notice(Code.FLICKER_FROM_NEIGHBOURS, text, "flicker.shutdown"))
    return warnings
