"""The receptors' figures side by side, for the terminal, the report and the exports."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ridgewind.outputs.permits.topic import Topic
from ridgewind.outputs.receptor_limits import BY_STOPS, exceeds_any, flicker_checks, verdict
from ridgewind.outputs.table import Table
from ridgewind.parts.permits.noise import Noise
from ridgewind.studies.permits.receptors import ReceptorResult
from ridgewind.studies.results import Result
from terrain.geodesy import short_name

_MOST_IN_BRIEF = 15
_DB_PER_DOUBLING = 3.0
_MARGIN = "Margin dB"


def _has_other_limit(row: ReceptorResult) -> bool:
    """Its margin is not just its fixed limit less its level."""
    if row.noise_margin_db is None:
        return False
    if row.noise_limit_db is None or row.noise_db is None:
        return True
    return abs(row.noise_limit_db - row.noise_db - row.noise_margin_db) > 0.01


def _severity(row: ReceptorResult) -> tuple[bool, float, float, float]:
    """By the largest share of a limit that is used, which for noise is one of energy."""
    shares = [
        figure / limit if limit else math.inf if figure else 0.0 for figure, limit in flicker_checks(row)
    ]
    if (margin_db := row.noise_margin_db) is not None:
        shares.append(2 ** (-margin_db / _DB_PER_DOUBLING))
    return exceeds_any(row), max(shares, default=0), row.noise_db or 0, row.flicker_hours or 0


_COLUMNS: tuple[tuple[str, Callable[[ReceptorResult], float | None], str], ...] = (
    ("Noise dB(A)", lambda row: row.noise_db, ".1f"),
    ("Limit", lambda row: row.noise_limit_db, ".3g"),
    (_MARGIN, lambda row: row.noise_margin_db, "+.1f"),
    ("Flicker h/year", lambda row: row.flicker_hours, ".1f"),
    ("Limit", lambda row: row.flicker_hours_limit, "g"),
    ("Flicker min/day", lambda row: row.flicker_max_minutes, ".0f"),
    ("Limit", lambda row: row.flicker_minutes_limit, "g"),
)


def described(row: ReceptorResult) -> str:
    figures = (
        ("Noise: {:.1f} dB(A)", row.noise_db, row.noise_limit_db),
        ("Shadow flicker: {:.1f} hours a year", row.flicker_hours, row.flicker_hours_limit),
        ("On the worst day: {:.0f} minutes", row.flicker_max_minutes, row.flicker_minutes_limit),
        ("Blade tips in view: {}", row.visible_tips, None),
    )
    return " ".join(
        text.format(figure) + ("." if limit is None else f"; the limit is {limit:g}.")
        for text, figure, limit in figures
        if figure is not None
    )


def _table(title: str, rows: Sequence[ReceptorResult]) -> Table:
    """Without the columns that are empty."""
    columns = [("Receptor", [row.name for row in rows])]
    for heading, figure, form in _COLUMNS:
        if any(value is not None for value in map(figure, rows)):
            columns.append(
                (heading, ["–" if one is None else format(one, form) for one in map(figure, rows)])
            )
        if heading == _MARGIN and any(map(_has_other_limit, rows)):
            marked = zip(columns[-1][1], rows, strict=True)
            columns[-1] = heading, [cell + "*" * _has_other_limit(row) for cell, row in marked]
    if any(map(verdict, rows)):
        columns.append(("Its limits", [verdict(row) or "–" for row in rows]))
    headings, cells = zip(*columns, strict=True)
    return Table(title, headings, list(zip(*cells, strict=True)), 1)


def _notes(rows: Sequence[ReceptorResult]) -> Iterator[str]:
    if any(map(_has_other_limit, rows)):
        yield "* The least margin, which is that under the day's limit or one that follows the background."
    if any(verdict(row) == BY_STOPS for row in rows):
        yield "Kept by stops: the flicker shown is over its limit, and turbines are stopped to keep it."


def _tally(rows: Sequence[ReceptorResult]) -> str:
    limited, over = sum(bool(verdict(row)) for row in rows), sum(map(exceeds_any, rows))
    return f"Receptors: {len(rows)}. With a limit: {limited}. Over a limit: {over}."


def _meaning(result: Result) -> str:
    sentences = []
    if result.noise and any(row.noise_db is not None for row in result.receptors):
        is_nightly = Noise.of(result._provenance.inputs.project.settings).are_modes_nightly
        when = " at night; by day, without the modes, it can be higher" * is_nightly
        sentences.append(f"The noise is {result.noise.metric}{when}.")
    if any(row.flicker_hours is not None for row in result.receptors):
        sentences.append("The flicker is the astronomical worst case.")
    return " ".join(sentences)


def _brief(result: Result) -> Iterator[str | Table]:
    rows = sorted(result.receptors, key=_severity, reverse=True)
    yield _table(f"{_tally(rows)} The worst first.\n{_meaning(result)}".strip(), rows[:_MOST_IN_BRIEF])
    yield from _notes(rows[:_MOST_IN_BRIEF])
    if len(rows) > _MOST_IN_BRIEF:
        yield f"… and {len(rows) - _MOST_IN_BRIEF} more. --json and --out give them all."


def _chapter(result: Result, _: object) -> Iterator[str | Table]:
    yield (
        f"{_tally(result.receptors)} The limits are those that the project sets. {_meaning(result)} "
        "A positive margin is the room under a limit. A dash stands for a limit that is not set, "
        "or a figure that could not be had."
    )
    yield _table("Figures and limits", result.receptors)
    yield from _notes(result.receptors)
    yield _places(result)


def _places(result: Result) -> Table:
    inputs, ours = result._provenance.inputs, result._provenance.checked.ours
    decimals = 6 if (crs := inputs.site.frame.crs) and crs.is_geographic else 0
    rows = []
    for one, row in zip(inputs.receptors, result.receptors, strict=True):
        distance_m = np.hypot(ours.x - one.x, ours.y - one.y)
        place = f"{row.x:.{decimals}f}", f"{row.y:.{decimals}f}", f"{row.ground_m:.1f}"
        rows.append(
            (row.name, *place, str(result.turbines[distance_m.argmin()].id), f"{distance_m.min():,.0f}")
        )
    headings = "Receptor", "x", "y", "Ground (m)", "Nearest turbine", "Its distance (m)"
    return Table(f"Where they stand, in {short_name(crs)}", headings, rows, 1)


RECEPTORS = Topic(
    title="Receptors", applies=lambda result: bool(result.receptors), chapter=_chapter, brief=_brief
)
