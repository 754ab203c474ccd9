"""Sets a search its problem, runs it, and chooses among the counts."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.farm import FarmModel
from engine.layout import Layout
from engine.optimize import mesh, spacing
from engine.optimize.objectives import OBJECTIVES
from engine.optimize.problem import MOST_TURBINES, Problem
from engine.work import Progress, Work, finish
from ridgewind.assessment import assess, count_result
from ridgewind.errors import InputError
from ridgewind.inputs import Inputs
from ridgewind.models import SEARCHES
from ridgewind.results import CountResult, Result
from terrain.arrays import Bounds

_DEFAULT_MESH_POINTS = 20_000
_MOST_CANDIDATES = 1_500_000


def site_turbines(inputs: Inputs, executor: Executor) -> Work[Result]:
    settings = inputs.project.settings.optimize
    _check_settings(inputs)
    farm = yield from inputs.farm(inputs.options, executor)
    problem = make_problem(inputs, farm)
    layouts = yield from SEARCHES[settings.method](problem)
    most = max(layouts)
    if settings.count != "max" and most < problem.counts[-1] and len(problem.packing) < problem.counts[-1]:
        inputs.warnings.append(
            f"Only {max(most, len(problem.packing))} of the {problem.counts[-1]} turbines asked for fit. To "
            "fit more, widen the land, "
            "or lower "
            "optimize.min_spacing, optimize.safe_distance or optimize.mesh_spacing."
        )
    if isinstance(settings.count, int):
        return (yield from assess(inputs, farm, layouts[most], range(1, most + 1)))

    rows = yield from _rows(
        inputs, farm, [layouts[count] for count in sorted(layouts) if count >= min(problem.counts[0], most)]
    )
    sign = -1 if problem.objective.maximise else 1
    pays = min(rows, key=lambda row: math.inf if row.objective is None else sign * row.objective).count
    chosen = most if settings.count == "max" else pays
    result = yield from assess(inputs, farm, layouts[chosen], range(1, chosen + 1))
    in_full = count_result(inputs, farm, layouts[chosen], result.mean_power_kw)
    counts = tuple(in_full if row.count == chosen else row for row in rows)
    return replace(
        result, counts=counts, count_that_fits=max(most, len(problem.packing)), count_that_pays=pays
    )


def make_problem(inputs: Inputs, farm: FarmModel) -> Problem:
    settings = inputs.project.settings.optimize
    if isinstance(settings.count, int):
        least = most = settings.count
    else:
        least, most = (1, MOST_TURBINES) if settings.count == "max" else settings.count
    return Problem(
        farm,
        inputs.site.land,
        *_buildable_mesh(inputs, farm),
        spacing.least_gaps(farm.options, settings.min_spacing, settings.safe_distance),
        OBJECTIVES[settings.objective],
        range(least, most + 1),
        settings.seed,
        settings.evaluations,
        settings.start == "random",
    )


def _check_settings(inputs: Inputs) -> None:
    settings = inputs.project.settings.optimize
    if OBJECTIVES[settings.objective].uses_prices and not all(option.cost for option in inputs.options):
        raise InputError(
            f'optimize.objective = "{settings.objective}" needs prices. Set base_cost or cost_per_metre for '
            "every "
            'turbine, or choose "energy".'
        )
    if settings.count == "max" and not (
        settings.min_spacing or settings.safe_distance or settings.mesh_spacing
    ):
        raise InputError(
            'optimize.count = "max" needs a limit. Set optimize.min_spacing or optimize.safe_distance.'
        )
    if settings.time_limit is not None:
        inputs.warnings.append(
            "optimize.time_limit has no effect: every method here does a fixed amount of work."
        )


def _rows(inputs: Inputs, farm: FarmModel, layouts: list[Layout]) -> Work[list[CountResult]]:
    rows = []
    for layout in layouts:
        power_kw = finish(farm.evaluate(layout, closed_form=True)).power_kw.sum()
        rows.append(count_result(inputs, farm, layout, float(power_kw)))
        yield Progress("Comparing counts", len(rows) / len(layouts))
    return rows


def _buildable_mesh(inputs: Inputs, farm: FarmModel) -> tuple[Floats, Floats]:
    settings, land = inputs.project.settings.optimize, inputs.site.land
    bounds = land.bounds
    assert bounds is not None  # a site without a layout is refused unless it has terrain or a boundary
    spacing_m = settings.mesh_spacing or _default_spacing_m(bounds, 2 * float(farm.fleet.radius.min()))
    candidates = (
        (bounds[2] - bounds[0] + spacing_m)
        * (bounds[3] - bounds[1] + spacing_m)
        / spacing_m**2
        * len(farm.options)
    )
    if candidates > _MOST_CANDIDATES:
        raise InputError(
            f"optimize.mesh_spacing: {spacing_m:g} m gives {candidates:,.0f} choices of place and tower, "
            "and at most "
            f"{_MOST_CANDIDATES:,} fit in memory. Use "
            f"{spacing_m * math.sqrt(candidates / _MOST_CANDIDATES) + 1:.0f} m or more."
        )
    angle_deg = settings.mesh_angle
    if angle_deg is None:
        angle_deg = (
            mesh.triangle_angle_deg(farm.climate.dominant_direction_deg) if settings.mesh == "triangle" else 0
        )
    x, y = mesh.MESHES[settings.mesh](bounds, spacing_m, angle_deg)
    allowed = land.allows(x, y)
    if not allowed.any():
        reasons = [f"{broken.sum():,} lie {rule}" for rule, broken in land.broken_rules(x, y) if broken.any()]
        raise InputError(
            f"There is no land to build on: of {len(x):,} mesh points, "
            f"{', '.join(reasons) or 'none is on the site'}. "
            "Relax site.max_slope or site.exclusions, widen site.boundary, or lower optimize.mesh_spacing."
        )
    return x[allowed], y[allowed]


def _default_spacing_m(bounds: Bounds, diameter_m: float) -> float:
    """Half a diameter, or wider if that would make the search slow."""
    area = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])
    return max(diameter_m / 2, float(np.ceil(np.sqrt(area / _DEFAULT_MESH_POINTS))))
