"""The report's tables, as plain text."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from engine.climate.turbulence import TurbulenceTable
from engine.constraints.spacing import EllipticalSpacing
from ridgewind.inputs.site import describe_land, describe_terrain
from ridgewind.inputs.wind.mast import coordinates_text
from ridgewind.inputs.wind.resource_grid import describe_grid
from ridgewind.inputs.wind.roughness import follows_cover
from ridgewind.outputs import long_term, masts, summary
from ridgewind.outputs.report import land_cover
from ridgewind.outputs.table import Table
from ridgewind.parts.registry import PARTS
from ridgewind.parts.setbacks import describe_setbacks
from ridgewind.project.composition import WAKE_LABELS, label_of, wake_keys, wake_of
from ridgewind.project.fingerprints import SECTIONS
from ridgewind.project.permits import ReceptorSettings
from ridgewind.project.settings import Settings, WakeSettings
from ridgewind.studies.results import Result
from terrain.geodesy import short_name

# Of the keys of [optimize], those that matter to a layout that is only evaluated.
_EVALUATION_KEYS = {
    "objective",
    *(key for part in PARTS if part.table == "optimize" for key in part.model_fields),
}
_LONGEST_VALUE = 600
_LAYOUTS_ACROSS = 5
_UNITS = {
    "m": "roughness displacement water_level buffer height diameter hub_heights mesh_spacing",
    "°": "mesh_angle",
    "kg/m³": "air_density",
    "years": "lifetime",
    "h": "reference_shift",
    "s": "time_limit",
}
_UNIT_OF = {key: unit for unit, keys in _UNITS.items() for key in keys.split()}


def result_tables(result: Result) -> list[Table]:
    tables = [
        Table("Turbines", summary.TURBINE_HEADINGS, list(map(summary.turbine_cells, result.turbines)), 0),
        Table("The wind at each rotor, without wakes", *summary.conditions(result), 0),
    ]
    if summary.has_neighbours(result):
        origins = [(str(one.id), *summary.wake_origin_cells(one)) for one in result.turbines]
        tables.append(Table("Wake loss by its origin", ("No.", *summary.WAKE_ORIGIN_HEADINGS), origins, 0))
    if result.masts:
        tables.append(Table(masts.TITLE, *masts.table(result.masts), 1))
    if result.convergence:
        rows = [
            (
                f"{one.direction_deg:g}",
                str(one.iterations),
                f"{one.worst:.2f}",
                "yes" if one.converged else "NO",
            )
            for one in result.convergence
        ]
        tables.append(
            Table("RANS flow", ("From (°)", "Iterations", "Residual over tolerance", "Converged"), rows, 0)
        )
    if result.counts:
        counts = list(map(summary.count_cells, result.counts))
        tables.append(Table("The best layout of each count", summary.count_headings(result), counts, 0))
    return tables


def comparison_tables(results: Sequence[tuple[str, Result]]) -> Iterator[Table]:
    """A column for each layout."""
    labels, layouts = summary.side_by_side(results)
    for first in range(0, len(layouts), _LAYOUTS_ACROSS):
        headings, *rows = zip(labels, *layouts[first : first + _LAYOUTS_ACROSS], strict=True)
        yield Table("Layouts compared", headings, rows, 1)


def input_tables(result: Result) -> list[Table]:
    files = [
        (
            result._provenance.inputs.project.name_for(path),
            "–" if size is None else f"{size:,}",
            f"{datetime.fromtimestamp(time):%Y-%m-%d %H:%M}" if time else "–",
        )
        for path, size, time in result._provenance.files
        if path.suffix.lower() != ".toml"  # the settings may not have been saved to it
    ]
    types = [
        (
            spec.turbine.name,
            f"{spec.turbine.diameter_m:g}",
            f"{spec.turbine.rated_power_kw:,.0f}",
            ", ".join(f"{height:g}" for height in spec.hub_heights_m),
            str(sum(turbine.type == spec.turbine.name for turbine in result.turbines)),
        )
        for spec in result._provenance.inputs.specs
    ]
    classes = land_cover.class_rows(result._provenance.inputs)
    return [
        Table("Turbine types", ("Type", "Rotor (m)", "Rated (kW)", "Hubs on offer (m)", "Built"), types, 1),
        Table("Assumptions", ("Subject", "As used"), list(_assumptions(result))),
        *[Table("Land cover, as used", land_cover.CLASS_HEADINGS, classes, 2)] * bool(classes),
        Table("Settings", ("Key", "Value", "Source"), list(_settings(result))),
        Table("Files", ("Path", "Bytes", "Changed"), files, 1),
    ]


def _assumptions(result: Result) -> Iterator[tuple[str, str]]:
    provenance = result._provenance
    inputs, settings = provenance.inputs, provenance.inputs.project.settings
    yield "Coordinates", short_name(inputs.site.frame.crs)
    yield "Terrain", describe_terrain(inputs.site)
    yield "Roughness", land_cover.roughness_text(inputs)
    if inputs.site.land.bounds:
        yield "Land", describe_land(inputs.site)
    if setbacks := describe_setbacks(inputs.site.land):
        yield "Setbacks", setbacks
    where = "over level ground upstream"
    if mast := inputs.location.mast:
        by_file = ", which the wind file places" * inputs.location.is_from_file
        where = f"at the mast{by_file} at {coordinates_text(inputs.site, mast)}"
    mean_ms, height_m = inputs.climate.mean_speed_ms, inputs.profile.reference_height_m
    yield (
        "Wind",
        describe_grid(inputs.project, inputs.grid)
        if inputs.grid
        else f"A mean of {mean_ms:.2f} m/s at {height_m:g} m {where}, "
        f"in {len(inputs.climate.direction_deg)} directions. "
        f"{long_term.treatment(inputs.wind)}",
    )
    yield from masts.assumptions(inputs)
    profile = {"log": "Logarithmic.", "uniform": "Uniform."}.get(inputs.profile.kind)
    origin = ", from the wind file's heights" * (inputs.shear is not None)
    yield (
        "Profile",
        profile or f"A power law, with an exponent of {provenance.shear_exponent:.3f} upstream{origin}.",
    )
    yield "Air", f"{result.air_density:.3f} kg/m³ at the hubs, and neutral."
    yield from ((spec.turbine.name, spec.remarks) for spec in inputs.specs if spec.remarks)
    cells = (
        f"The {settings.flow.model} model, in cells of {provenance.flow_cell_m:.0f} m."
        if provenance.flow_cell_m
        else ""
    )
    if result.convergence:
        cells = (
            f"RANS with the k-ε closure on the {settings.flow.resolution} mesh, "
            f"kept in cells of {provenance.flow_cell_m:.0f} m."
        )
    if cells and inputs.site.cover and follows_cover(inputs.project):
        cells += (
            " Changes of roughness within 20 km upwind start internal boundary layers, "
            "and forests lift the profile by their displacement height."
        )
    yield "Flow", cells or "The undisturbed profile everywhere."
    yield "Turbulence", _turbulence_text(result)
    yield "Wakes", _wakes_text(result)
    yield "Neighbours", f"Turbines of other farms that cast wakes: {len(inputs.neighbours.x) or 'none'}."
    yield from ((part.label, text) for part in PARTS if (text := part.of(settings).describe()))
    for limit in inputs.parts.constraints:
        if isinstance(limit, EllipticalSpacing):
            yield "The ellipse's axis", f"{limit.direction_deg % 360:.0f}° from true north."
    if provenance.search_mesh_m:
        yield (
            "Layout",
            f"Found by the {settings.optimize.method} search, "
            f"starting from a mesh of {provenance.search_mesh_m:g} m.",
        )
    else:
        yield "Layout", "Evaluated as given."
    yield (
        "Yield",
        "For a year of 8,760 hours. The net yield is the central estimate, P50. "
        "P75 and P90 take the errors as normal, and their sources as independent.",
    )
    finance = settings.finance
    yield (
        "LCOE",
        f"The cost of {' and '.join(provenance.costs)} and a fixed cost of {finance.fixed_cost:,.0f}, "
        f"repaid over {finance.lifetime:g} years at {100 * finance.discount_rate:g}%, "
        f"plus {100 * finance.operating_cost:g}% of them each year to operate, over the net yield. "
        "In the currency of the prices, without tax.",
    )


def _turbulence_text(result: Result) -> str:
    inputs = result._provenance.inputs
    measured, height_m = inputs.turbulence.measured, inputs.profile.reference_height_m
    if isinstance(measured, TurbulenceTable):
        return (
            f"From the wind file, by speed and sector: a mean of {measured.mean:.1%} at {height_m:g} m "
            "from 4 m/s up."
        )
    if measured:
        return f"{measured:.1%} at {height_m:g} m, as stated, at every speed."
    return "Not measured, but estimated from the roughness."


def _wakes_text(result: Result) -> str:
    settings, rates = result._provenance.inputs.project.settings.wake, result._provenance.wake_rates
    model = wake_of(settings)
    form = " in Chen's form" * (type(model).label != WAKE_LABELS[settings.model])
    spreading = "Wakes spread with the turbulence at their source, ambient and from other wakes."
    if model.rate_name:
        by_height = "; ".join(f"{rate:.3g} at {height:g} m" for height, rate in sorted(rates.items()))
        spreading = f"Its {model.rate_name} is {by_height}."
    others = " and ".join(one.model for one in result.other_wakes)
    return (
        f"The {settings.model} model{form}, with {settings.superposition} sums. {spreading} "
        f"The losses by {others}, with their defaults, show how much the choice of model matters."
    )


def _settings(result: Result) -> Iterator[tuple[str, str, str]]:
    settings = result._provenance.inputs.project.settings
    idle = {f"wake.{key}" for key in WakeSettings.model_fields.keys() - {"model", "superposition"}}
    idle -= {f"wake.{key}" for key in wake_keys(settings.wake.model)}
    if not result._provenance.search_mesh_m:
        idle |= {f"optimize.{key}" for key, _ in settings.optimize if key not in _EVALUATION_KEYS}
    idle |= set() if settings.flow.model == "rans" else {"flow.resolution"}
    idle |= {"wind.profile"} if result._provenance.inputs.shear else set()
    idle |= set() if settings.wind.reference else {"wind.reference_method", "wind.reference_sectors"}
    for name in (*SECTIONS, "imports"):
        is_unused = name in ("noise", "flicker", "visibility") and not settings.receptors
        for key, value, is_set in _leaves(name, getattr(settings, name), True):
            if (is_set or not is_unused) and key not in idle and value not in (None, {}):
                text = _written(value)
                if len(text) > _LONGEST_VALUE:
                    text = f"{text[:_LONGEST_VALUE]}… (in full in the project file)"
                yield (
                    key,
                    f"{text} {'' if isinstance(value, str) else _unit_of(key)}".replace(" °", "°").strip(),
                    "set" if is_set else "default",
                )


def _unit_of(key: str) -> str:
    table, _, name = key.rpartition(".")
    section = Settings.model_fields[table].annotation if table in Settings.model_fields else None
    field = getattr(section, "model_fields", {}).get(name)
    return label.unit if field and (label := label_of(field)) else _UNIT_OF.get(name, "")


def _leaves(key: str, value: Any, is_set: bool) -> Iterator[tuple[str, Any, bool]]:
    if isinstance(value, ReceptorSettings):  # in one row, as there may be hundreds
        given = (f"{name} {_written(member)}" for name, member in value if name in value.model_fields_set)
        yield key, "; ".join(given), True
    elif isinstance(value, BaseModel):
        for name, member in value:
            yield from _leaves(f"{key}.{name}", member, name in value.model_fields_set)
    elif isinstance(value, list) and all(isinstance(member, BaseModel) for member in value):
        for number, member in enumerate(value, start=1):
            yield from _leaves(f"{key}[{number}]", member, True)
    else:
        yield key, value, is_set


def _written(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_written(one)}]" if isinstance(one, list) else _written(one) for one in value)
    if isinstance(value, dict):
        return ", ".join(f"{name} {_written(one)}" for name, one in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
