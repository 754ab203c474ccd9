"""What each step of the work has, and what it lacks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from gui.state.model import Model
from gui.state.slot import Slot
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.layout import offer_warnings
from ridgewind.inputs.turbines import type_names
from ridgewind.inputs.wind.climate import exact_directions_doubt, has_few_directions
from ridgewind.interactive.outlines import names_a_file

_TERRAIN_KEYS = "site.terrain", "site.elevation_unit", "site.water_level", "site.crs"
_COVER_KEYS = "site.roughness_map", "site.land_cover", "site.cover_classes"
_NO_WIND_HEIGHT = Notice(
    Code.WIND_HEIGHT_MISSING,
    "wind.height is missing. Until you give it, the lowest hub height is assumed.",
    "wind.height",
)


class State(Enum):
    """The values are the names of icons."""

    MISSING = "missing"
    OPTIONAL = "optional"
    BUSY = "busy"
    READY = "ready"
    WARNING = "warning"
    FAULT = "fault"


@dataclass(frozen=True)
class Status:
    state: State
    headline: str
    detail: str = ""
    warnings: tuple[Notice, ...] = ()


def _of_slot(
    slot: Slot[Any], headline: str, ready: Callable[[Any], tuple[str, tuple[Notice, ...]]]
) -> Status:
    if slot.is_pending:
        return Status(State.BUSY, headline, "Reading…")
    if slot.value is None:
        return Status(State.FAULT, headline, slot.fault)
    detail, warnings = ready(slot.value)
    return Status(State.WARNING if warnings else State.READY, headline, detail, warnings)


def _base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def terrain(model: Model) -> Status:
    status, preview = _ground(model), model.site.current
    if preview and preview.cover_fault:
        return replace(status, state=State.FAULT, detail=preview.cover_fault)
    if not (preview and preview.site.cover_summary):
        return status
    warnings = _site_warnings(model, True)
    detail = f"{status.detail}\n{preview.site.cover_summary}"
    return Status(State.WARNING if warnings else State.READY, status.headline, detail, warnings)


def _ground(model: Model) -> Status:
    site = model.project.settings.site
    if site.terrain is None and site.boundary is not None:
        return Status(
            State.READY, "flat ground", "Without a DEM or a scan, the ground is flat and at sea level."
        )
    if site.terrain is None:
        return Status(
            State.MISSING, "needs a DEM or a scan", "Choose a DEM or a scanned point set, or drop one here."
        )
    return _of_slot(
        model.site,
        ", ".join(map(_base_name, site.terrain_files)),
        lambda one: (one.terrain_text, _site_warnings(model, True)),
    )


def land(model: Model) -> Status:
    site, preview = model.project.settings.site, model.site.current
    if site.terrain is None and site.boundary is None:
        return Status(State.MISSING, "needs terrain first", "Or choose a boundary file, for a flat site.")
    source = "all of the terrain" if site.boundary is None else "drawn boundary"
    headline = _base_name(str(site.boundary)) if names_a_file(site.boundary) else source
    headline += f", {counted(len(site.exclusions), 'exclusion')}" if site.exclusions else ""
    if preview and (fault := preview.land_fault or model.neighbours.fault):
        return Status(State.FAULT, headline, fault)
    if model.site.fault and site.terrain and not model.site.is_pending:
        return Status(State.MISSING, headline, "Mend the terrain first.")
    near = model.neighbours.current
    others = f"\n{counted(len(near.x), 'neighbouring turbine')}." if near and len(near.x) else ""
    limited = model.bench.current.land_text if model.bench.current else ""
    return _of_slot(
        model.site, headline, lambda one: ((limited or one.land_text) + others, _site_warnings(model, False))
    )


def _site_warnings(model: Model, of_terrain: bool) -> tuple[Notice, ...]:
    """Each stands beside the field that it concerns. A flat site has all but its cover's under Land."""
    keys = _COVER_KEYS + (_TERRAIN_KEYS if model.project.settings.site.terrain else ())
    warnings = model.site.value.warnings if model.site.value else ()
    return tuple(warning for warning in warnings if (warning.setting in keys) == of_terrain)


def wind(model: Model) -> Status:
    settings = model.project.settings.wind
    if not (settings.file or settings.cases or settings.illustrative or settings.resource_grid):
        return Status(
            State.MISSING,
            "needs wind data",
            "Choose a time series, a .tab, .lib or .wrg file, Weibull sectors or flow cases.",
        )
    source = counted(len(settings.cases), "flow case") if settings.cases else "illustrative, not measured"
    files = [settings.file] if settings.file else settings.resource_grid_files
    source, location = ", ".join(map(_base_name, files)) or source, model.wind_location
    source += (
        f" and {counted(len(further), 'further mast')}" if (further := model.project.settings.masts) else ""
    )
    if model.bench_fault.startswith(("wind.resource_grid", "masts[")):
        return Status(State.FAULT, source, model.bench_fault)

    def ready(preview: Any) -> tuple[str, tuple[Notice, ...]]:
        climate, height_m = preview.data.climate, preview.data.height_m or settings.height
        is_open = height_m is None and settings.profile != "uniform"
        warnings = location.warnings + (_NO_WIND_HEIGHT,) * is_open
        if has_few_directions(model.project, preview.data):
            warnings += (exact_directions_doubt(climate).notice(),)
        at = f" at {height_m:g} m" if height_m else ""
        at += " over the resource grid" * bool(settings.resource_grid)
        detail = (
            f"{'Long-term mean' if preview.data.long_term else 'Mean'} {climate.mean_speed_ms:.2f} m/s{at}, "
        )
        detail += f"most energy from {climate.dominant_direction_deg:.0f}°."
        shear = preview.data.shear
        return detail + (
            f" Its heights give a shear of {shear.exponent:.2f}." if shear else ""
        ), warnings + preview.warnings

    if model.site.is_pending and model.preview is None and model.wind.current:
        return Status(State.BUSY, source, "Waiting for the terrain, which may call for a mast.")
    return _of_slot(model.wind, source + ", needs the mast" * location.lacks_mast, ready)


def turbines(model: Model) -> Status:
    if not model.project.settings.turbines:
        return Status(
            State.MISSING,
            "needs a type",
            "Add a type from the library, or from a .wtg, .trbx, .pow, YAML or CSV file.",
        )

    def ready(preview: Any) -> tuple[str, tuple[Notice, ...]]:
        lines = [
            f"{spec.turbine.name}: {spec.turbine.rated_power_kw / 1000:.3g} MW, "
            f"rotor {spec.turbine.diameter_m:g} m. {spec.remarks}".rstrip()
            for spec in preview.specs
        ]
        return "\n".join(lines), (*preview.warnings, *offer_warnings(model.document.turbines, preview.specs))

    return _of_slot(model.types, ", ".join(type_names(model.project)), ready)


def lacking(model: Model) -> list[str]:
    """The inputs that are missing or at fault."""
    steps = {"terrain": terrain, "wind": wind, "a turbine type": turbines}
    names = [name for name, status in steps.items() if status(model).state in (State.MISSING, State.FAULT)]
    return names + ["its land mended"] * (land(model).state is State.FAULT)


def optimise(model: Model) -> Status:
    count = model.project.settings.optimize.count
    headline = counted(count, "turbine") if isinstance(count, int) else "as many as fit"
    headline = "{} to {} turbines".format(*count) if isinstance(count, list) else headline
    if model.is_searching:
        return Status(State.BUSY, headline, "Cancel keeps the best layout so far.")
    if names := lacking(model):
        return Status(State.MISSING, headline, f"The project still needs {' and '.join(names)}.")
    locked = sum(turbine.locked for turbine in model.document.turbines)
    kept = f"It keeps the {counted(locked, 'locked turbine')}, and places the rest." if locked else ""
    return Status(State.READY, headline, kept or "Ready. Turbines that you lock stay where they are.")


def results(model: Model) -> Status:
    evaluation, result = model.evaluation, model.result
    if model.is_searching:
        return Status(State.BUSY, "searching…", "The figures follow when the search ends.")
    if not model.document.turbines:
        return Status(State.MISSING, "none yet", "Press Optimise, or add turbines on the map.")
    if model.is_flow_paused and (model.is_stale or not result):
        return Status(State.WARNING, "paused", "The figures need the flow. Press Resume, above the map.")
    if model.is_stale and model.bench_fault:
        return Status(State.FAULT, "cannot be computed", model.bench_fault)
    if model.is_updating:
        return Status(State.BUSY, "computing…", "Computing the figures again…")
    if result and model.is_stale:
        return Status(
            State.WARNING, "stale", "Stale: the inputs have changed since these figures were computed."
        )
    if result:
        notes = [counted(len(result.violations), "broken limit")] * bool(result.violations)
        notes += [counted(len(result.warnings), "warning")] * bool(result.warnings)
        detail = f"{' and '.join(notes)}: see Warnings, below the map." if notes else "No limit is broken."
        state = State.FAULT if result.violations else State.WARNING if notes else State.READY
        return Status(state, f"{result.net_aep_mwh:,.0f} MWh/year net", detail)
    if fault := (evaluation.fault if evaluation else "") or model.bench_fault:
        return Status(State.FAULT, "cannot be computed", fault)
    if names := lacking(model):
        return Status(State.MISSING, "none yet", f"The yield needs {' and '.join(names)}.")
    return Status(State.BUSY, "computing…", "Computing the yield…")
