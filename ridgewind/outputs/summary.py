"""A result in words and rounded figures, the same in the terminal and in the window."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from engine.optimize.objectives import OBJECTIVES
from ridgewind.base.crs import named_crs
from ridgewind.base.errors import listed
from ridgewind.base.records import TurbineResult
from ridgewind.outputs import long_term, net_yield, receptor_limits
from ridgewind.studies.results import CountResult, Result, Step
from terrain.geodesy import short_name

TURBINE_HEADINGS = (
    "No.",
    "x",
    "y",
    "Ground (m)",
    "Hub (m)",
    "Type",
    "Wind (m/s)",
    "Yield (MWh)",
    "Wake loss",
)
CONDITION_HEADINGS = "Free wind (m/s)", "Inflow (°)", "Shear", "Turbulence"
WAKE_ORIGIN_HEADINGS = "From own wakes", "From neighbours"


def totals(result: Result) -> list[tuple[str, str]]:
    settings = result._provenance.inputs.project.settings
    rows = [
        ("Turbines", str(len(result.turbines))),
        ("Capacity", f"{result.capacity_kw / 1000:,.1f} MW"),
        *long_term.summary_rows(result._provenance.inputs.wind),
        ("Gross yield", f"{result.gross_aep_mwh:,.0f} MWh/year"),
        ("Wake loss", wake_loss(result)),
        *_wake_rows(result),
        *_mode_rows(result),
        ("Yield after wakes" + " and modes" * has_modes(result), f"{result.aep_mwh:,.0f} MWh/year"),
        *net_yield.summary_rows(result),
        ("Net capacity factor", f"{result.capacity_factor:.1%}"),
        ("Mean power after wakes", f"{result.mean_power_kw:,.0f} kW"),
        *_cost_rows(result),
        (
            f"LCOE at {100 * settings.finance.discount_rate:g}%, {settings.finance.lifetime:g} years",
            "–" if result.lcoe is None else f"{result.lcoe:,.2f} per MWh",
        ),
        *receptor_limits.summary_rows(result),
    ]
    objective = OBJECTIVES[result.objective_name]
    if not objective.maximise:
        rows.append((objective.label, _objective(result.objective)))
    if result.count_that_fits is not None:
        rows.append(("Turbines that fit", f"at least {result.count_that_fits}"))
    if result.count_that_pays is not None:
        rows.append(("Best count", str(result.count_that_pays)))
    return rows


def side_by_side(results: Sequence[tuple[str, Result | None]]) -> tuple[list[str], list[Sequence[str]]]:
    """Headings and rows, with a row for each layout. Differences are from the first."""
    headings = ["Layout", "Turbines", "Gross (MWh)", "Wake loss", "Net (MWh)", "Difference"]
    headings += ["P90 (MWh)", "Cap. factor", "Cost", "LCOE", "Violations"]
    first = results[0][1]
    rows: list[Sequence[str]] = [
        [
            name,
            str(len(one.turbines)),
            f"{one.gross_aep_mwh:,.0f}",
            wake_loss(one),
            f"{one.net_aep_mwh:,.0f}",
            f"{one.net_aep_mwh / first.net_aep_mwh - 1:+z.2%}"
            if first and first.net_aep_mwh and index
            else "",
            "–" if net_yield.is_illustrative(one) else f"{one.p90_mwh:,.0f}",
            f"{one.capacity_factor:.1%}",
            _total_cost(one),
            "–" if one.lcoe is None else f"{one.lcoe:,.2f}",
            str(len(one.violations)),
        ]
        if one
        else [name, *["–"] * (len(headings) - 1)]
        for index, (name, one) in enumerate(results)
    ]
    return headings, rows


def objective_label(name: str) -> str:
    return OBJECTIVES[name].label


def turbine_cells(turbine: TurbineResult) -> tuple[str, ...]:
    is_in_degrees = (
        turbine.lon is not None and abs(turbine.x - turbine.lon) + abs(turbine.y - (turbine.lat or 0)) < 0.1
    )
    decimals = 6 if is_in_degrees else 1
    return (
        str(turbine.id),
        f"{turbine.x:.{decimals}f}",
        f"{turbine.y:.{decimals}f}",
        f"{turbine.ground_m:.1f}",
        f"{turbine.hub_height_m:g}",
        turbine.type,
        f"{turbine.mean_speed_ms:.2f}",
        f"{turbine.aep_mwh:,.0f}",
        wake_loss(turbine),
    )


def condition_cells(turbine: TurbineResult) -> tuple[str, ...]:
    return (
        f"{turbine.free_speed_ms:.2f}",
        f"{turbine.inflow_angle_deg:.1f}",
        f"{turbine.shear_exponent:z.3f}",
        f"{turbine.turbulence_intensity:.1%}",
    )


def conditions(result: Result) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    return ("No.", *CONDITION_HEADINGS), [(str(one.id), *condition_cells(one)) for one in result.turbines]


def stage_of(step: Step) -> str:
    """The stage's name, with the number of converged directions and the time left."""
    text = step.stage
    if step.convergence:
        text += f": {sum(one.converged for one in step.convergence)} converged"
    if (left_s := step.seconds_left) is not None:
        time_left = f"{left_s / 60:.0f} min" if left_s >= 90 else f"{5 * (left_s // 5 + 1):.0f} s"
        text += f", about {time_left} left"
    return text


def count_headings(result: Result) -> tuple[str, ...]:
    objective = OBJECTIVES[result.objective_name]
    return "Turbines", "Yield (MWh)", "Cost", "Objective" if objective.maximise else objective.label


def count_cells(row: CountResult) -> tuple[str, ...]:
    return str(row.count), f"{row.aep_mwh:,.0f}", _cost(row.cost), _objective(row.objective)


def loss(after: float, before: float) -> str:
    return f"{1 - after / before:z.1%}" if before else "–"


def wake_loss(figures: Result | TurbineResult) -> str:
    """In the standard mode."""
    return loss(figures.aep_mwh + figures.mode_loss_mwh, figures.gross_aep_mwh)


def mode_loss(figures: Result | TurbineResult) -> str:
    """As a share of what the wakes leave."""
    return loss(figures.aep_mwh, figures.aep_mwh + figures.mode_loss_mwh)


def has_modes(result: Result) -> bool:
    return any(turbine.mode for turbine in result.turbines)


def _mode_rows(result: Result) -> list[tuple[str, str]]:
    return [("Loss to noise modes", mode_loss(result))] * has_modes(result)


def has_neighbours(result: Result) -> bool:
    return len(result._provenance.inputs.neighbours.x) > 0


def wake_origin_cells(figures: Result | TurbineResult) -> tuple[str, ...]:
    """Under `WAKE_ORIGIN_HEADINGS`: shares of the gross yield."""
    gross_mwh = figures.gross_aep_mwh
    parts_mwh = figures.own_wake_loss_mwh, figures.neighbour_wake_loss_mwh
    return tuple(loss(gross_mwh - part_mwh, gross_mwh) for part_mwh in parts_mwh)


def _wake_rows(result: Result) -> list[tuple[str, str]]:
    origins = (
        zip(WAKE_ORIGIN_HEADINGS, wake_origin_cells(result), strict=True) if has_neighbours(result) else ()
    )
    others = [
        (f"Wake loss by {one.model}", loss(one.aep_mwh + result.mode_loss_mwh, result.gross_aep_mwh))
        for one in result.other_wakes
    ]
    return [*origins, *others]


def _cost_rows(result: Result) -> list[tuple[str, str]]:
    """Mosetti's objective counts turbines, and so puts its own cost in place of every term."""
    terms = result._provenance.costs
    if len(terms) == 1 or result.objective_name == "mosetti":
        return [("Cost of turbines", _total_cost(result))]
    rows = [(f"Cost of {name}", _cost(cost)) for name, cost in terms.items()]
    return [*rows, ("Total cost", _total_cost(result))]


def _total_cost(result: Result) -> str:
    is_partial = result._provenance.unpriced and result.objective_name != "mosetti"
    return "no prices" if not result.cost else "incomplete" if is_partial else _cost(result.cost)


def _cost(cost: float) -> str:
    return f"{cost:,.0f}" if cost > 1000 else f"{cost:.5g}"


def _objective(value: float | None) -> str:
    return "–" if value is None else _cost(value)


_FACTS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "name": ("Name", str),
    "form": ("Read as", str),
    "count": ("Points or cells", "{:,}".format),
    "polygons": ("Polygons", str),
    "lines": ("Lines", str),
    "points": ("Points", str),
    "crs": ("Coordinate system", lambda crs: short_name(named_crs(crs))),
    "lon_range": ("Longitude", "{0[0]:.5f}° to {0[1]:.5f}°".format),
    "lat_range": ("Latitude", "{0[0]:.5f}° to {0[1]:.5f}°".format),
    "x_range": ("x", "{0[0]:.10g} to {0[1]:.10g}".format),
    "y_range": ("y", "{0[0]:.10g} to {0[1]:.10g}".format),
    "elevation_range_m": ("Elevation", "{0[0]:,.1f} to {0[1]:,.1f} m".format),
    "classes": ("Classes", lambda codes: ", ".join(map(str, codes))),
    "roughness_range_m": ("Roughness", "{0[0]:g} to {0[1]:g} m".format),
    "mean_speed_ms": ("Mean speed", "{:.2f} m/s".format),
    "mean_speed_range_ms": ("From point to point", "{0[0]:.2f} to {0[1]:.2f} m/s".format),
    "cell_m": ("Between nodes", "{:,.4g} m".format),
    "sectors": ("Sectors", str),
    "height_m": ("At a height of", "{:.4g} m".format),
    "heights_m": (
        "Heights in the file",
        lambda heights: ", ".join(f"{height:.4g}" for height in heights) + " m",
    ),
    "limits": ("Limits in the file", ", ".join),
    "shear_exponent": ("Shear exponent", "{:.3f}".format),
    "turbulence_intensity": ("Turbulence intensity", "{:.3f}, the mean from 4 m/s up".format),
    "turbulence_column": ("Turbulence from", '"{}"'.format),
    "dominant_direction_deg": ("Most energy from", "{:.0f}°".format),
    "position": (
        "Measured at",
        lambda place: ", ".join(f"{key} {value:.10g}" for key, value in place.items()),
    ),
    "passed_over": ("Columns passed over", listed),
    "diameter_m": ("Rotor diameter", "{:g} m".format),
    "hub_heights_m": ("Hub heights", lambda heights: ", ".join(f"{height:g}" for height in heights) + " m"),
    "types": ("Types", ", ".join),
    "rated_power_kw": ("Rated power", "{:,.0f} kW".format),
    "power_at_8ms_kw": ("Power at 8 m/s", "{:,.0f} kW".format),
    "air_densities": ("Curves for", lambda all_: ", ".join(f"{one:g}" for one in all_) + " kg/m³"),
    "is_stall_regulated": ("Power control", lambda is_stall: "stall" if is_stall else "pitch"),
    "is_thrust_estimated": (
        "Thrust curve",
        lambda is_estimated: "estimated" if is_estimated else "from the file",
    ),
}


def fact_rows(facts: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A label and a text for each fact that is known of an inspected file."""
    return [
        (label, format_value(facts[key]))
        for key, (label, format_value) in _FACTS.items()
        if facts.get(key) is not None
    ]
