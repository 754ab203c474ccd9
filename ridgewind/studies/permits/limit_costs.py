"""What each limit has cost a search in yield, and which receptors bind."""

from dataclasses import dataclass

import numpy as np

from engine.layout import Layout
from engine.optimize.auto.limit_costs import Relaxed, without_limits
from engine.optimize.problem import Problem
from engine.towers import Towers
from engine.work import Work

#: Of a receptor's limit: 0.2 dB of noise.
_BINDS = 0.955
_NOTABLE = 5e-4  # of the yield
TOGETHER = "all together"


@dataclass(frozen=True)
class LimitCost:
    """An estimate, for the same number of turbines."""

    limit: str  # such as "noise"; the last is for all together, if there are several
    loss_mwh: float  # after wakes
    share: float  # of the yield without the limit
    receptors: tuple[str, ...] = ()  # those that bind, the tightest first


def lifted(problem: Problem, added: Layout) -> Work[dict[str, Relaxed]]:
    """What becomes of the turbines added without each topic's limits."""
    if not (problem.topics and len(added)):
        return {}
    groups = {topic: {topic} for topic in problem.topics}
    groups |= {TOGETHER: set(problem.topics)} if len(groups) > 1 else {}
    return dict(zip(groups, (yield from without_limits(problem, added, list(groups.values()))), strict=True))


def limit_costs(
    problem: Problem, relaxed: dict[str, Relaxed], everyone: Towers, aep_mwh: float
) -> tuple[LimitCost, ...]:
    """``everyone`` is the result's farm in its modes, with the neighbours."""
    costs = []
    for topic, one in relaxed.items():
        names = binding(problem, everyone, topic, _BINDS)
        if not names and one.share >= _NOTABLE:  # a turbine whose shadow just misses a dwelling adds nothing
            names = binding(problem, problem.towers(problem.standing.joined(one.layout)), topic, 1)
        costs.append(
            LimitCost(topic, round(one.share * aep_mwh, 1), round(one.share / (1 + one.share), 5), names)
        )
    return tuple(costs)


def binding(problem: Problem, everyone: Towers, topic: str, least: float) -> tuple[str, ...]:
    """The receptors that have so much of a limit under this topic, the fullest first."""
    found = [
        (-share, limit.receptor_name(column))
        for limit in problem.limits.receptor_limits
        if limit.topic == topic
        for column, share in enumerate(
            limit.contributions(everyone).sum(axis=0) / np.maximum(limit.limits, 1e-100)
        )
        if share >= least
    ]
    return tuple(dict.fromkeys(name for _, name in sorted(found)))
