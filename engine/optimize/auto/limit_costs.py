"""What the limits of each topic cost a layout that a search has found.

Short runs of annealing start from the layout: one under all the limits, and one without each topic's.
The cost is how much further the second gets, so that a weaker search's shortfall is not laid at the limits.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from engine.constraints.base import TOLERANCE_M
from engine.layout import Layout
from engine.optimize.auto import runs
from engine.optimize.auto.budget import Allowance
from engine.optimize.auto.jobs import Rated, rated, trial_seconds
from engine.optimize.auto.pool import entry_of
from engine.optimize.auto.search import last_surrogate
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.auto.surrogate.signed_distance import map_signed_distance
from engine.optimize.problem import Problem
from engine.work import Progress, Work, remote_executor, side_by_side

_TRIALS, _MOST_WORK_S = 3000, 10.0  # for each turbine; and for each run
_TEMPERATURE = 0.06
_NO_LIMIT = 1e9
_MOST_OVERLOAD = 0.02
_STAGE = "Pricing the limits"


@dataclass(frozen=True, eq=False)
class Relaxed:
    share: float  # of the farm's power that it gains; a change of cost counts at its worth in power
    layout: Layout


def without_limits(problem: Problem, added: Layout, groups: Sequence[Collection[str]]) -> Work[list[Relaxed]]:
    """For each group of topics."""
    surrogate = yield from last_surrogate(problem, added)
    found = rated(surrogate, added)
    start = entry_of(problem, found)
    surrogates = [surrogate]
    for topics in groups:
        surrogates.append((yield from _relaxed(problem, surrogate, topics)))
    trials = min(_TRIALS * len(added), (problem.evaluations or np.inf) / 4)
    work_s = min(
        trials * trial_seconds(surrogate, len(added)), _MOST_WORK_S, (problem.time_limit_s or np.inf) / 10
    )
    started = [
        runs.annealing(one, start, _TEMPERATURE, Allowance(work_s, None), np.random.default_rng(problem.seed))
        for one in surrogates
    ]
    outcomes: list[list[Rated]] = []
    for done, _ in enumerate(side_by_side(remote_executor(problem.farm.executor), started, outcomes)):
        yield Progress(_STAGE, done / (done + 5 * len(started)))

    def worth_kw(one: Rated) -> float:
        return one.power_kw - start.kw_per_cost * problem.cost_of(one.layout)

    kept, *best = (max([found, *_within_limits(outcome)], key=worth_kw) for outcome in outcomes)
    return [
        Relaxed(max(worth_kw(one) - worth_kw(kept), 0) / max(found.power_kw, 1e-30), one.layout)
        for one in best
    ]


def _within_limits(found: list[Rated]) -> list[Rated]:
    return [one for one in found if one.overload < _MOST_OVERLOAD]


def _relaxed(problem: Problem, surrogate: Surrogate, topics: Collection[str]) -> Work[Surrogate]:
    limits, site, land = problem.without(topics).limits, surrogate.site, surrogate.land
    if len(limits.position_limits) < len(problem.limits.position_limits):
        land = yield from map_signed_distance(limits, problem.configs, problem.bounds)
    is_lifted = np.array([limit.topic in topics for limit, _ in problem.limits.columns], dtype=bool)
    site = site._replace(headroom=np.where(is_lifted, _NO_LIMIT, site.headroom))
    if is_lifted.all():
        site = site._replace(load=site.load[..., :0].copy(), headroom=np.empty(0))
    if not limits.exposure_limits:
        site = site._replace(exposure=site.exposure[..., :0].copy())
    return surrogate._replace(site=site, land=land, clearance=limits.clearance.widened(TOLERANCE_M))
