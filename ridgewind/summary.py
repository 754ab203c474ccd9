"""A result in words and rounded figures, the same in the terminal and in the window."""

from engine.optimize.objectives import OBJECTIVES
from ridgewind.results import CountResult, Result, TurbineResult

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


def totals(result: Result) -> list[tuple[str, str]]:
    rows = [
        ("Turbines", str(len(result.turbines))),
        ("Gross yield", f"{result.gross_aep_mwh:,.0f} MWh/year"),
        ("Wake loss", _loss(result.aep_mwh, result.gross_aep_mwh)),
        ("Yield after wakes", f"{result.aep_mwh:,.0f} MWh/year"),
    ]
    if result.net_aep_mwh != result.aep_mwh:
        rows.append(("Net yield", f"{result.net_aep_mwh:,.0f} MWh/year"))
    rows.append(("Mean power", f"{result.mean_power_kw:,.0f} kW"))
    if result.cost:
        rows.append(("Cost", _cost(result.cost)))
    objective = OBJECTIVES[result.objective_name]
    if not objective.maximise:
        rows.append((objective.label, _objective(result.objective)))
    if result.count_that_fits is not None:
        rows.append(("Turbines that fit", f"at least {result.count_that_fits}"))
    if result.count_that_pays is not None:
        rows.append(("Count with the best objective", str(result.count_that_pays)))
    return rows


def turbine_cells(turbine: TurbineResult) -> tuple[str, ...]:
    decimals = (
        6
        if turbine.lon is not None
        and abs(turbine.x - turbine.lon) + abs(turbine.y - (turbine.lat or 0)) < 0.1
        else 1
    )
    return (
        str(turbine.id),
        f"{turbine.x:.{decimals}f}",
        f"{turbine.y:.{decimals}f}",
        f"{turbine.ground_m:.1f}",
        f"{turbine.hub_height_m:g}",
        turbine.type,
        f"{turbine.mean_speed_ms:.2f}",
        f"{turbine.aep_mwh:,.0f}",
        _loss(turbine.aep_mwh, turbine.gross_aep_mwh),
    )


def count_headings(result: Result) -> tuple[str, ...]:
    objective = OBJECTIVES[result.objective_name]
    return "Turbines", "Yield (MWh)", "Cost", "Objective" if objective.maximise else objective.label


def count_cells(row: CountResult) -> tuple[str, ...]:
    return str(row.count), f"{row.aep_mwh:,.0f}", _cost(row.cost), _objective(row.objective)


def _loss(after: float, before: float) -> str:
    return f"{1 - after / before:z.1%}" if before else "–"


def _cost(cost: float) -> str:
    return f"{cost:,.0f}" if cost > 1000 else f"{cost:.5g}"


def _objective(value: float | None) -> str:
    return "–" if value is None else _cost(value)
