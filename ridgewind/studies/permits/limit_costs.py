"""What each limit has cost a search in yield, and which receptors bind."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from engine.constraints.base import CheckedFarm
from engine.layout import Layout
from engine.optimize.auto.limit_costs import Relaxed, without_limits
from engine.optimize.problem import Problem
from engine.permits.noise.limit import NoiseLimit
from engine.towers import Towers
from engine.work import Work
from ridgewind.base.records import TurbineResult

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
    problem: Problem,
    relaxed: dict[str, Relaxed],
    farm: CheckedFarm,
    turbines: Sequence[TurbineResult],
    stated_modes: Collection[int],
) -> tuple[LimitCost, ...]:
    """Of the result's farm and its turbines, of which the locked ones come first."""
    aep_mwh, costs = sum(one.aep_mwh for one in turbines), []
    # No search moves these, but without the limits on noise they would leave their modes.
    locked = (one for row, one in enumerate(turbines[: len(problem.locked)]) if row not in stated_modes)
    of_locked_mwh = sum(one.mode_loss_mwh for one in locked if one.mode)
    for topic, one in relaxed.items():
        loss_mwh = one.share * aep_mwh + of_locked_mwh * (topic in (NoiseLimit.topic, TOGETHER))
        share, names = (
            loss_mwh / max(aep_mwh + loss_mwh, 1e-30),
            binding(problem, farm.everyone, topic, _BINDS),
        )
        if not names and share >= _NOTABLE:  # a turbine whose shadow just misses a dwelling adds nothing
            free = problem.towers(problem.standing.joined(one.layout))
            names = binding(problem, free, topic, 1) or binding(problem, farm.everyone, topic, 0)[:1]
        costs.append(LimitCost(topic, round(loss_mwh, 1), round(share, 5), names))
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
