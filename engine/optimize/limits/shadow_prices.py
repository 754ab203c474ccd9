"""What a share of each receptor's limit is worth in power.

A greedy search would give all of a receptor's room to its first few turbines. Charged these prices, a turbine
takes room only where it gains more than another would. They are Lagrange multipliers, found by subgradient
steps on the problem without wakes.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.optimize.candidates import weighed
from engine.optimize.constant_thrust import power_table
from engine.optimize.problem import Problem
from engine.towers import Towers
from engine.work import Progress, Work

_DIRECTIONS, _POWER_STEPS = 12, 128
_STEPS, _FIRST_STEP = 40, 0.08  # of a turbine's power, for a receptor at twice its limit
_STAGE = "Pricing the receptors' limits"


def priced_candidates(problem: Problem) -> Work[tuple[Ints, Floats]]:
    """The clear candidates, each tower only in its best mode at the prices; and every candidate's charge."""
    everyone, count = problem.candidates, problem.reachable_counts[-1]
    clear, charge_kw = np.flatnonzero(everyone.is_clear), np.zeros(len(everyone))
    if not (everyone.load.shape[1] and count):
        return clear, charge_kw
    candidates = everyone.take(clear)
    distinct, tower = Towers.of(candidates.layout, problem.farm.configs).without_modes()
    power_kw = _rough_power_kw(problem, distinct, tower, candidates.layout.config)
    usual_kw, usual_cost = float(power_kw.max()), float(candidates.cost[np.argmax(power_kw)])
    worth_kw = power_kw - problem.kw_per_cost(count * usual_kw, count * usual_cost, count) * candidates.cost
    unlimited = replace(candidates, load=np.empty((len(clear), 0), dtype=np.float32))
    price, mean = np.zeros((2, everyone.load.shape[1]))
    for step in range(_STEPS):
        priced = np.flatnonzero(price)
        net_kw = worth_kw - weighed(candidates.load[:, priced], price[priced])
        farm = unlimited.admit(np.argsort(-net_kw)[None], count)[0]
        excess = np.minimum(candidates.load[farm[farm >= 0]].sum(axis=0) - 1, 2)
        price = np.maximum(price + _FIRST_STEP * usual_kw * excess / np.sqrt(1 + step / 4), 0)
        mean += price * (2 * step >= _STEPS) * 2 / _STEPS
        yield Progress(_STAGE, (step + 1) / _STEPS)
    charge_kw[clear] = weighed(candidates.load, mean)
    order = np.lexsort((charge_kw[clear] - worth_kw, tower))
    return clear[order[np.flatnonzero(np.diff(tower[order], prepend=-1))]], charge_kw


def _rough_power_kw(problem: Problem, towers: Towers, tower: Ints, config: Ints) -> Floats:
    """Of configs on these towers, without wakes, from a few directions drawn by their probability."""
    farm = problem.farm
    share = farm.cases.probability.sum(axis=1)
    drawn = np.searchsorted(np.cumsum(share), share.sum() * (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS)
    chosen, times = np.unique(drawn, return_counts=True)
    cases = farm.cases.part(chosen)
    wind = farm.wind_at(towers.x, towers.y, towers.hub_height_m, cases)
    steps_per_factor = _POWER_STEPS / float(wind.speed_factor.max())
    table = power_table(farm.tables, cases, steps_per_factor, _POWER_STEPS)
    steps, beyond = np.divmod(wind.speed_factor[tower] * steps_per_factor, 1)
    low, high = (table[np.arange(len(chosen)), config[:, None], steps.astype(int) + up] for up in (0, 1))
    weight = wind.frequency_or_ones()[tower] * times / share[chosen] * share.sum() / _DIRECTIONS
    return np.sum((low + beyond * (high - low)) * weight, axis=1)
