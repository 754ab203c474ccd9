"""The report's chapter on shadow flicker, and its calendars as a table."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.permits.flicker.sun import YEAR
from engine.permits.flicker.worst_case import LONGEST_REACH_M, RECEPTOR_HEIGHT_M
from ridgewind.maps.permits.flicker import MAP_NAMES, flicker_maps
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.outputs.permits.topic import Block, Picture, Topic
from ridgewind.outputs.table import Table
from ridgewind.parts.permits.flicker import Flicker, has_flicker_limit
from ridgewind.studies.permits.flicker_results import FlickerResult
from ridgewind.studies.results import Result

_UNCHECKED = "not checked against a source"
_CALENDARS_PER_PICTURE, _MOST_CALENDARS = 12, 60
_MOST_TURBINES_NAMED = 4
_SHUTDOWN_RULE = (
    "The stops bring the worst case within the limits: at the most shaded receptor first, each day and then "
    "the year. A minute is cleared by stopping all of our turbines that cast a shadow in it. The minutes "
    "that cost least power go first, and of equals the latest. A stopped minute costs the turbine's mean "
    "power after wakes; the time to stop and restart is left out. A controller that counts real shadow, "
    f"usually up to 8 hours a year ({_UNCHECKED}), stops at other times."
)


def _parts(result: Result) -> tuple[FlickerResult, Flicker]:
    assert result.flicker is not None
    return result.flicker, Flicker.of(result._provenance.inputs.project.settings)


def shutdown_text(result: Result) -> str:
    """Empty if no receptor has a limit."""
    flicker, _ = _parts(result)
    if not any(map(has_flicker_limit, result._provenance.inputs.receptors)):
        return ""
    beyond = ", ".join(flicker.beyond_shutdown)
    remark = f" The neighbours' turbines alone exceed the limits at {beyond}." if beyond else ""
    if not flicker.stops:
        return remark.strip() or "No turbine needs to stop to keep the limits on shadow flicker."
    share = flicker.shutdown_loss_mwh / result.aep_mwh if result.aep_mwh else 0.0
    verb = "costs" if flicker.is_loss_deducted else "would cost"
    bound, basis = (
        ("at most ", "That is if the sun always shone; flicker.sunshine gives the likely loss.")
        if flicker.is_loss_upper_bound
        else ("", "That is weighed by each month's sunshine.")
    )
    deducted = "It is" if flicker.is_loss_deducted else "Without flicker.shutdown, it is not"
    return (
        f"Stopping turbines against shadow flicker {verb} {bound}{flicker.shutdown_loss_mwh:,.1f} MWh "
        f"a year, {share:.2%} of the yield after wakes. {basis} {deducted} taken off the net yield.{remark}"
    )


def receptor_table(result: Result) -> Table:
    """Of those that get any shadow."""
    flicker, keys = _parts(result)
    ids, rows = result._provenance.checked.ids, []
    for index, calendar in flicker._calendars.items():
        one, minutes = result.receptors[index], np.bincount(calendar.tower)
        towers = np.argsort(-minutes, kind="stable")[: np.count_nonzero(minutes)].tolist()
        named = [
            f"{ids[tower]}: {minutes[tower] / 60:.1f}\N{NO-BREAK SPACE}h"
            for tower in towers[:_MOST_TURBINES_NAMED]
        ]
        named += [f"{len(towers) - len(named)} more"] * (len(towers) > len(named))
        row = [
            one.name,
            "; ".join(named),
            _against(f"{one.flicker_hours:.2f}", one.flicker_hours_limit),
            _against(f"{one.flicker_max_minutes:.0f}", one.flicker_minutes_limit),
            str(one.flicker_days),
        ]
        if keys.sunshine:
            row.append(f"{one.flicker_expected_hours:.1f}")
        if keys.shutdown:
            row.append(
                f"{one.flicker_hours_with_shutdown:.2f} h, {one.flicker_max_minutes_with_shutdown:.0f} min"
            )
        rows.append(row)
    headings = ["Receptor", "From each turbine", "Hours a year", "Most minutes a day", "Days"]
    headings += ["Expected hours"] * bool(keys.sunshine) + ["With the stops"] * keys.shutdown
    return Table("The worst case at the receptors that get shadow", headings, rows, 2)


def _against(figure: str, limit: float | None) -> str:
    return figure if limit is None else f"{figure} (limit\N{NO-BREAK SPACE}{limit:g})"


def _brief(result: Result) -> Iterator[str]:
    if _parts(result)[0].stops:
        yield shutdown_text(result)


def _chapter(result: Result, maps: Sequence[ImpactMap]) -> Iterator[Block]:
    flicker, _ = _parts(result)
    yield (
        "Shadow flicker is the passing of the blades between the sun and a window. In the worst case the sun "
        "always shines, and every rotor always turns and faces it; the limits apply to that case. "
        f"Receptors that get any shadow: {len(flicker._calendars)} of {len(result.receptors)}."
    )
    if flicker._calendars:
        yield receptor_table(result)
    yield from maps
    yield _method(result)
    if text := shutdown_text(result):
        yield text
    if flicker.stops:
        yield _SHUTDOWN_RULE
        rows = [(str(one.id), f"{one.hours:.1f}", f"{one.loss_mwh:,.1f}") for one in flicker.stops]
        headings = "Turbine", "Hours a year, if the sun always shines", "Lost (MWh a year)"
        yield Table("Stops against shadow flicker", headings, rows, 1)
    if flicker._calendars:
        yield from _calendars(result)


def _clock(flicker: FlickerResult) -> str:
    return f"UTC{flicker.utc_offset_hours:+g}"


def _method(result: Result) -> Table:
    (flicker, keys), provenance = _parts(result), result._provenance
    has_neighbours = len(provenance.checked.everyone) > provenance.checked.our_count
    screening = "Level ground."
    if provenance.inputs.site.land.surface is not None:
        screening = "True elevations. " + (
            "A minute counts only if the sun is above the terrain's horizon at the receptor. "
            "The earth's curvature is left out."
            if keys.terrain_screening
            else "Hills are not taken to hide the sun."
        )
    zone = "from the longitude" if keys.utc_offset is None else "as stated"
    rows = [
        (
            "Method",
            "The astronomical worst case, after the German LAI's guidance on wind turbines' optical "
            "immissions of 2002. Its rules were checked against EMD's account of it, and not against the "
            "text itself or its edition of 2019.",
        ),
        (
            "Sun",
            f"A point, without refraction, from {keys.min_sun_elevation:g}° up, at latitude "
            f"{flicker.latitude:.4f}° and longitude {flicker.longitude:.4f}°. Every minute of {YEAR}. Days "
            f"end at midnight of {_clock(flicker)} ({zone}), without daylight saving.",
        ),
        (
            "Rotors",
            "Upright discs, turned to the sun. A minute counts once, however many shade it."
            + " The neighbours' turbines count too." * has_neighbours,
        ),
        ("Receptors", f"Points that face every way, {RECEPTOR_HEIGHT_M:g} m up unless they have a height."),
        ("Reach", _reach(result, keys)),
        ("Ground", f"{screening} Trees and buildings hide nothing."),
        ("Expected case", _expected(keys)),
    ]
    return Table("Method and options", ("Subject", "As used"), rows)


def _reach(result: Result, keys: Flicker) -> str:
    if keys.reach is not None:
        return f"{keys.reach:,g} m, as stated."
    site, towers = result._provenance.inputs.site, result._provenance.checked.everyone
    model = keys.model(site.frame, lambda: site.ground)
    assert model is not None
    configs = [towers.configs[config] for config in np.unique(towers.config)]
    sentences = []
    if known := [round(model.reach_of(one)) for one in configs if one.turbine.blade_chords_m]:
        span = " to ".join(f"{reach_m:,}" for reach_m in sorted({min(known), max(known)}))
        sentences.append(
            f"{span} m: as far as a blade hides 20% of the sun, and at most {LONGEST_REACH_M:,.0f} m."
        )
    if unknown := [one for one in configs if not one.turbine.blade_chords_m]:
        sentences.append(
            f"{model.reach_of(unknown[0]):,.0f} m is assumed where the blades' chords are not given."
        )
    return " ".join(sentences)


def _expected(keys: Flicker) -> str:
    if not keys.sunshine:
        return "Not worked out: it needs each month's chance of sunshine, in flicker.sunshine."
    turning = (
        f"for {100 * keys.operating_share:g}% of the time"
        if keys.operating_share
        else "whenever the free wind at their hubs gives power"
    )
    return (
        f"The rotors face each direction of the project's wind in turn, and turn {turning}. The chances of "
        f"sunshine from January on are {', '.join(f'{100 * share:.0f}' for share in keys.sunshine)}%, "
        "whatever the wind."
    )


def _calendars(result: Result) -> Iterator[Block]:
    from ridgewind.outputs.permits.flicker_calendars import calendars_png  # which loads matplotlib

    flicker, _ = _parts(result)
    most_shaded = sorted(flicker._calendars, key=lambda row: -(result.receptors[row].flicker_hours or 0))
    rows = sorted(most_shaded[:_MOST_CALENDARS])
    some = f" These are the {len(rows)} most shaded receptors." * (len(rows) < len(most_shaded))
    yield (
        f"The calendars show when the worst case falls, in standard time ({_clock(flicker)}).{some} "
        "An export's flicker_calendar.csv lists every day at every receptor."
    )
    for first in range(0, len(rows), _CALENDARS_PER_PICTURE):
        named = [
            (result.receptors[row].name, flicker._calendars[row])
            for row in rows[first : first + _CALENDARS_PER_PICTURE]
        ]
        png = calendars_png(named, len(result.turbines), flicker.is_loss_deducted)
        yield Picture(f"The days and times of shadow at {', '.join(name for name, _ in named)}", png)


def _calendar_rows(result: Result) -> Iterator[Sequence[object]]:
    flicker, _ = _parts(result)
    if flicker._calendars:
        yield (
            "receptor",
            "date",
            "first",
            "last",
            "utc_offset_hours",
            "minutes",
            "minutes_with_shutdown",
            "turbines",
        )
    for row, calendar in flicker._calendars.items():
        for day in calendar.days(result._provenance.checked.ids):
            yield (
                result.receptors[row].name,
                day.date.isoformat(),
                f"{day.first:%H:%M}",
                f"{day.last:%H:%M}",
                flicker.utc_offset_hours,
                day.minutes,
                day.minutes_with_shutdown if flicker.is_loss_deducted else None,
                "; ".join(map(str, day.turbines)),
            )


FLICKER = Topic(
    title="Shadow flicker",
    applies=lambda result: result.flicker is not None,
    chapter=_chapter,
    brief=_brief,
    csv_files={"flicker_calendar.csv": _calendar_rows},
    maps=flicker_maps,
    map_names=MAP_NAMES,
)
