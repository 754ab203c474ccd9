"""How each receptor stands against its limits, in the words of the map and the table."""

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from gui.state.model import Model
from gui.state.status import State, Status, counted
from ridgewind import Project
from ridgewind.interactive.receptors import Receptor
from ridgewind.parts.permits.flicker import Flicker
from ridgewind.studies.permits.receptors import ReceptorResult

_BINDING_DB, _BINDING_SHARE = 0.2, 0.045  # which are the same room
_OWN_KEYS = re.compile(r"\b(receptors?|noise|flicker|suitability|visibility)\b|sound_power")
_TURBINE_KEYS = re.compile(r"\bturbines(\[\d+\])?\.(sound_power|modes|iec_class)")
_IN_TURBINES = " That field is in the step Turbines, under “Sound power, modes, chords and class”."


class Standing(Enum):
    """The values are the legend's."""

    KEPT = "Keeps its limits"
    NEEDS_MODES = "Needs quieter modes"
    BROKEN = "Beyond a limit"
    UNLIMITED = "Receptor, no limit"
    UNKNOWN = "Receptor, no figures"


class Mark(NamedTuple):
    """A receptor on the map."""

    standing: Standing
    label: str  # a figure, or else its name


class Check(NamedTuple):
    """One figure of a receptor. The margin is None without a limit."""

    name: str
    unit: str
    decimals: int
    value: float | None
    limit: float | None
    margin: float | None
    binding_margin: float  # with no more room than this, the limit binds
    is_kept_by_stopping: bool = False

    @property
    def is_exceeded(self) -> bool:
        return self.margin is not None and self.margin < 0

    @property
    def is_broken(self) -> bool:
        return self.is_exceeded and not self.is_kept_by_stopping

    @property
    def binds(self) -> bool:
        return (
            self.margin is not None
            and bool(self.value)
            and not self.is_broken
            and self.margin <= self.binding_margin
        )

    def written(self, value: float | None) -> str:
        """A figure that is only just beyond its limit gets the digits that show it."""
        if value is None:
            return "–"
        is_close = self.margin is not None and 0 < -self.margin < 0.5 * 10.0**-self.decimals
        return f"{value:z.{3 if is_close else self.decimals}f}"


def checks_of(row: ReceptorResult, project: Project) -> tuple[Check, Check, Check]:
    by_stopping = bool(getattr(project.settings, Flicker.table).shutdown)

    def flicker(unit: str, decimals: int, value: float | None, limit: float | None) -> Check:
        margin = None if value is None or limit is None else round(limit - value, 9)
        return Check(
            "Flicker", unit, decimals, value, limit, margin, _BINDING_SHARE * (limit or 0), by_stopping
        )

    return (
        Check("Noise", "dB(A)", 1, row.noise_db, row.noise_limit_db, row.noise_margin_db, _BINDING_DB),
        flicker("h/year", 1, row.flicker_hours, row.flicker_hours_limit),
        flicker("min/day", 0, row.flicker_max_minutes, row.flicker_minutes_limit),
    )


def current_rows(model: Model) -> tuple[ReceptorResult, ...]:
    """For the receptors and the turbines on the map. Empty while there are only figures for others."""
    if model.is_searching or model.receptors.current is None:
        return ()
    if model.estimate:
        return model.estimate.permits.receptors
    return model.result.receptors if model.result and not (model.is_stale or model.moving) else ()


def marks(model: Model, receptors: Sequence[Receptor]) -> list[Mark]:
    rows, quieter = current_rows(model), model.estimate.permits.need_quieter_modes if model.estimate else ()
    if len(rows) != len(receptors):
        return [Mark(Standing.UNKNOWN, one.name) for one in receptors]
    checks = (checks_of(row, model.project) for row in rows)
    return [
        Mark(_standing(own, index in quieter), _label(own, model.view.colouring) or rows[index].name)
        for index, own in enumerate(checks)
    ]


def _standing(checks: Sequence[Check], needs_modes: bool = False) -> Standing:
    if any(one.is_broken for one in checks[needs_modes:]):
        return Standing.BROKEN
    if needs_modes:
        return Standing.NEEDS_MODES
    return Standing.UNLIMITED if all(one.margin is None for one in checks) else Standing.KEPT


def _verdict(checks: Sequence[Check]) -> str:
    for lead, found in (
        ("Breaks", [one for one in checks if one.is_broken]),
        ("Stops for", [one for one in checks if one.is_exceeded]),
        ("Binds:", [one for one in checks if one.binds]),
    ):
        if found:
            return f"{lead} {', '.join(dict.fromkeys(one.name.lower() for one in found))}"
    return "No limit" if _standing(checks) is Standing.UNLIMITED else "Kept"


def table(rows: Sequence[ReceptorResult], project: Project) -> tuple[list[str], list[Sequence[str]]]:
    """Its headings and cells, without the columns that are empty."""
    checks = [checks_of(row, project) for row in rows]
    columns = [("Receptor", [row.name for row in rows]), ("Its limits", list(map(_verdict, checks)))]
    for same in zip(*checks, strict=True):
        columns += [
            (same[0].unit, [one.written(one.value) for one in same]),
            ("Limit", ["–" if one.limit is None else f"{one.limit:g}" for one in same]),
            ("Margin", [one.written(one.margin) for one in same]),
        ]
    columns.append(
        ("Tips seen", ["–" if row.visible_tips is None else str(row.visible_tips) for row in rows])
    )
    columns = [(heading, cells) for heading, cells in columns if set(cells) != {"–"}]
    return [heading for heading, _ in columns], list(zip(*(cells for _, cells in columns), strict=True))


def description(model: Model, receptor: Receptor, row: int) -> list[tuple[str, bool]]:
    """Lines for a tooltip, each with whether it is of a broken limit."""
    lines = [(receptor.name, False)]
    if row >= len(rows := current_rows(model)):
        return [*lines, ("No figures for this layout", False)]
    for one in checks_of(rows[row], model.project):
        if one.value is not None:
            text = f"{one.name}: {one.written(one.value)} {one.unit}"
            if one.margin is not None:
                text += (
                    f", {one.written(abs(one.margin))} {'above' if one.is_exceeded else 'below'} its limit"
                )
            lines.append(
                (text + ", until turbines stop" * (one.is_exceeded and not one.is_broken), one.is_broken)
            )
    if (tips := rows[row].visible_tips) is not None:
        lines.append(
            (f"In view: {counted(tips, 'tip')}, {counted(rows[row].visible_hubs or 0, 'hub')}", False)
        )
    return lines


def _label(checks: Sequence[Check], colouring: str) -> str:
    """The figure of a broken limit, or else that of the map."""
    noise, hours, minutes = checks
    usual = {"flicker": (hours, noise), "minutes": (minutes, noise)}.get(colouring, (noise, hours))
    one = next((one for one in (*usual, hours, minutes) if one.is_broken), None)
    one = one or next((one for one in usual if one.value is not None), None)
    return f"{one.written(one.value)} {one.unit.partition('/')[0].removesuffix('(A)')}" if one else ""


def status(model: Model) -> Status:
    """Of the step Permits."""
    slot, bench, entries = model.receptors, model.bench.current, model.project.settings.receptors
    count = len(slot.value.receptors) if slot.value and entries else 0
    headline = counted(count, "receptor") if count else "optional"
    fault = slot.fault if not slot.is_pending else ""
    if fault := fault or (model.bench_fault if _OWN_KEYS.search(model.bench_fault) else ""):
        return Status(State.FAULT, headline, fault + _IN_TURBINES * bool(_TURBINE_KEYS.search(fault)))
    result = None if model.is_stale or model.is_searching else model.result
    known = (
        result.warnings
        if result
        else bench.inputs.warnings
        if bench
        else slot.value.warnings
        if slot.value
        else ()
    )
    warnings = tuple(dict.fromkeys(one for one in known if _OWN_KEYS.match(one.setting)))
    state = State.WARNING if warnings else State.READY
    if not entries:
        detail = "Add dwellings, and every search keeps their limits on noise and shadow flicker."
        return Status(state if warnings else State.OPTIONAL, headline, detail, warnings)
    if slot.is_pending or not count:
        return Status(
            State.BUSY if slot.is_pending else State.MISSING,
            headline,
            "Reading…" if slot.is_pending else "Receptors need the terrain first.",
        )
    detail = "A screening, and no certified calculation."
    if result and (
        broken := sum(_standing(checks_of(row, model.project)) is Standing.BROKEN for row in result.receptors)
    ):
        return Status(
            State.WARNING,
            f"{headline}, {broken} beyond a limit",
            f"See Receptors, below the map. {detail}",
            warnings,
        )
    return Status(state, headline, f"{'No receptor is beyond a limit. ' * bool(result)}{detail}", warnings)
