"""Sets a search its problem, runs it, and chooses among the counts."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from itertools import islice

from engine.constraints.base import PairLimit
from engine.energy.farm import FarmModel
from engine.layout import Layout
from engine.optimize.greedy import greedy
from engine.optimize.limits.recheck import rechecked
from engine.optimize.problem import MOST_TURBINES, Problem, Search
from engine.towers import Towers
from engine.work import Progress, Work, finish
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.inputs.layout import LocalLayout
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.mesh import Mesh, buildable_points, mesh_spacing_m, search_bounds, whole_mesh
from ridgewind.inputs.models import SEARCHES
from ridgewind.project.layouts import free_ids
from ridgewind.studies.evaluation import assess, cost_by_term, count_result
from ridgewind.studies.permits.limit_costs import lifted, limit_costs
from ridgewind.studies.permits.modes import in_best_modes, in_quietest_modes
from ridgewind.studies.results import CountResult, Result
from ridgewind.studies.shortfall import check_neighbours, count_limited, count_not_met, no_room


def site_turbines(inputs: Inputs, locked: LocalLayout, executor: Executor) -> Work[Result]:
    """The locked turbines come first in the result, and count towards the number asked for."""
    settings = inputs.project.settings.optimize
    _check_settings(inputs)
    inputs, farm = yield from inputs.in_flow(executor)
    check_neighbours(inputs, farm)
    asked, spacing_m = _asked_counts(settings.count), mesh_spacing_m(inputs)
    points = whole_mesh(inputs, spacing_m)
    problem, farm, standing = yield from _around_locked(inputs, farm, locked, asked, points)
    added = yield from _added(problem, SEARCHES[settings.method], asked, points)
    layouts = {len(standing) + count: standing.joined(layout) for count, layout in added.items()}
    most = max(layouts)
    fits = most if most < asked[0] else max(most, len(standing) + len(problem.packing))
    if settings.count == "max":
        inputs.warnings.extend((yield from count_limited(problem, points, fits)))
    elif fits < asked[-1]:
        inputs.warnings.append((yield from count_not_met(problem, points, fits, asked[-1])))
    if len(standing) >= asked[-1]:
        inputs.warnings.append(
            Notice(
                Code.COUNT_NOT_MET,
                f"{len(standing)} turbines are locked and {asked[-1]} are asked for, so none was placed. "
                "Unlock some, or raise optimize.count.",
                "optimize.count",
            )
        )
    rows, chosen, pays = [], most, None
    if not isinstance(settings.count, int):
        counts = [count for count in sorted(layouts) if count >= min(asked[0], most)]
        rows = yield from _rows(inputs, farm, [layouts[count] for count in counts])
        sign = -1 if problem.objective.maximise else 1
        pays = min(rows, key=lambda row: math.inf if row.objective is None else sign * row.objective).count
        chosen = most if settings.count == "max" else pays
    relaxed = yield from lifted(problem, added[chosen - len(standing)])
    yield Progress("Computing the yield", 0.0, layouts[chosen])
    result = yield from assess(inputs, farm, layouts[chosen], ids_after(locked, chosen), stated=locked.stated)
    on_offer = inputs.site.suspected_water.on_offer(inputs.site.land)
    if on_offer and not any(warning.code is Code.WATER_SUSPECTED for warning in result.warnings):
        result = replace(result, warnings=(*result.warnings, *on_offer))
    in_full = CountResult(chosen, result.aep_mwh, result.cost, result.objective)
    return replace(
        result,
        counts=tuple(in_full if row.count == chosen else row for row in rows),
        count_that_fits=fits if rows else None,
        count_that_pays=pays,
        limit_costs=limit_costs(problem, relaxed, result._provenance.checked, result.turbines, locked.stated),
        _provenance=replace(result._provenance, search_mesh_m=spacing_m),
    )


def ids_after(locked: LocalLayout, count: int) -> list[int | str]:
    """Of a layout that starts with the locked turbines."""
    return [*locked.ids, *islice(free_ids(locked.ids), count - len(locked.ids))]


def _asked_counts(count: int | list[int] | str) -> range:
    if isinstance(count, str):
        return range(1, MOST_TURBINES + 1)
    return range(count, count + 1) if isinstance(count, int) else range(count[0], count[1] + 1)


def _around_locked(
    inputs: Inputs, farm: FarmModel, locked: LocalLayout, asked: range, points: Mesh
) -> Work[tuple[Problem, FarmModel, Layout]]:
    """The locked turbines take all the room at the receptors that they can use, a part of it, or the least.

    Where that gives them different modes, a greedy search tells which is best for the whole farm.
    """
    choices = [in_quietest_modes(inputs, locked)]
    for share in ((1 + len(locked.ids) / asked[-1]) / 2, 1.0):
        if (found := (yield from in_best_modes(inputs, farm, locked, share))).configs != choices[0].configs:
            choices.insert(0, found)
    best = None
    for in_modes in choices:
        with_locked, standing = in_modes.within(farm)
        # A search would magnify the rounding of sums that follow the locked turbines' order.
        problem = _problem(inputs, with_locked, standing.in_reading_order(), asked, points)
        yield from problem.check_candidates()
        rank = (yield from _greedy_rank(problem)) if len(choices) > 1 else (0, 0.0)
        if best is None or rank < best[0]:
            best = rank, (problem, with_locked, standing)
    assert best is not None
    return best[1]


def _greedy_rank(problem: Problem) -> Work[tuple[int, float]]:
    """Lower is better: the most turbines, and then the best objective."""
    layouts = (yield from greedy(problem)) if problem.counts and len(problem.packing) else {}
    added = layouts[max(layouts)] if layouts else Layout.empty()
    found = yield from problem.farm.evaluate(problem.locked.joined(added), True, "Choosing modes")
    return -len(added), float(problem.score(found.power_kw.sum(), problem.cost_of(added), len(added)))


def _problem(inputs: Inputs, farm: FarmModel, locked: Layout, asked: range, points: Mesh) -> Problem:
    settings = inputs.project.settings.optimize
    mesh_x, mesh_y = buildable_points(inputs, *points)
    return Problem(
        farm=inputs.for_search(farm),
        bounds=search_bounds(inputs),
        elevation_m=inputs.site.land.elevation_m,
        constraints=inputs.parts.constraints,
        cost_terms=inputs.parts.cost_terms,
        mesh_x=mesh_x,
        mesh_y=mesh_y,
        objective=inputs.objective,
        counts=range(max(asked[0] - len(locked), 1), asked[-1] - len(locked) + 1),
        seed=settings.seed,
        evaluations=settings.evaluations,
        random_start=settings.start == "random",
        locked=locked,
        reserved_configs=len(farm.configs) - len(inputs.configs),
        time_limit_s=settings.time_limit,
        asks_for_most=settings.count == "max",
    )


def _added(problem: Problem, search: Search, asked: range, points: Mesh) -> Work[dict[int, Layout]]:
    """The turbines to add to the locked ones, by their count."""
    found = (yield from search(problem)) if problem.counts and len(problem.packing) else {}
    added = dict[int, Layout]()
    for _, layout in sorted(found.items()):
        if len(layout := (yield from rechecked(problem, layout))):
            added.setdefault(len(layout), layout)
    if len(problem.locked) >= asked[0] or (len(problem.locked) and not added):
        added[0] = Layout.empty()
    if not added:
        raise (yield from no_room(problem, points))
    return added


def _check_settings(inputs: Inputs) -> None:
    settings = inputs.project.settings.optimize
    if inputs.objective.uses_prices and not all(config.price for config in inputs.configs):
        raise InputError(
            f"The lowest {'LCOE' if settings.objective == 'lcoe' else 'cost per watt'} needs prices. "
            "Set turbines.base_cost for every type, or change optimize.objective."
        )
    if inputs.site.land.water_share == 1:
        raise InputError(
            "There is no land to build on: all of the site is water, "
            f"at or below {inputs.site.land.water_level_m:g} m. "
            "Lower site.water_level, or for a farm at sea remove site.terrain and set site.boundary."
        )
    keeps_apart = any(isinstance(constraint, PairLimit) for constraint in inputs.parts.constraints)
    if settings.count == "max" and not (keeps_apart or settings.mesh_spacing):
        raise InputError(
            'A count of "max" needs a limit. Set optimize.min_spacing or optimize.safe_distance.'
        )
    if settings.time_limit is not None and settings.method != "auto":
        inputs.warnings.append(
            Notice(
                Code.SETTING_UNUSED,
                f"optimize.time_limit has no effect: {settings.method} does a fixed amount of work.",
                "optimize.time_limit",
            )
        )
    if settings.objective == "lcoe" and isinstance(settings.count, list) and not inputs.finance.fixed_cost:
        inputs.warnings.append(
            Notice(
                Code.NO_FIXED_COST,
                "With no fixed cost, the LCOE is lowest for the fewest turbines. "
                "Set finance.fixed_cost to what the grid connection, the roads and the planning cost.",
                "finance.fixed_cost",
            )
        )


def _rows(inputs: Inputs, farm: FarmModel, layouts: list[Layout]) -> Work[list[CountResult]]:
    rows = []
    for layout in layouts:
        at_hubs, in_own_air, _ = inputs.at_hubs(farm, layout)
        power_kw = finish(at_hubs.evaluate(in_own_air, closed_form=True)).power_kw.sum()
        costs = cost_by_term(inputs, farm, layout)
        rows.append(count_result(inputs, Towers.of(layout, farm.configs), costs, float(power_kw)))
        yield Progress("Comparing counts", len(rows) / len(layouts))
    return rows
