"""How a farm's yield follows the wind's speed, and the yields that are exceeded with a given chance."""

import math
from statistics import NormalDist

import numpy as np

from engine.arrays import Floats
from engine.energy.farm import FarmModel
from engine.energy.power import POWER, gross_power, hub_means
from engine.flow.resource import FlowCases
from engine.layout import Layout
from engine.work import Work, map_with_progress, split

_STAGE = "Weighing the uncertainty"
# About one standard deviation of a site's wind. A small step would see single bins pass the cut-out.
_STEP = 0.05
_DIRECTIONS = 11  # a prime, so that an even rose does not line up with a grid's rows
_PAIRS_PER_JOB, _HUBS_PER_JOB = 800_000, 50_000
_LEAST_SHARE = 0.05  # of the larger yield, so that a wind at the cut-in gives a finite slope


def exceeded(p50: float, deviation: float, chance: float) -> float:
    """P50·(1 − z·σ) for a normal distribution, with σ as a share of P50; z is 1.2816 for a chance of 0.9."""
    return p50 * max(1 - NormalDist().inv_cdf(chance) * deviation, 0.0)


def sensitivity(farm: FarmModel, layout: Layout) -> Work[float]:
    """d ln E / d ln u of the yield after wakes, by a central difference. It is 0 without a yield.

    The gross yield is that of all directions. The share that wakes leave is that of a few, in closed form.
    """
    everyone, ours = farm.neighbours.joined(layout), slice(len(farm.neighbours), None)
    some = sampled(farm.cases, _DIRECTIONS)

    def powers_kw(job: tuple[FlowCases, bool]) -> Floats:
        """[(gross, after wakes), (slower, faster)]"""
        cases, has_wakes = job
        hubs, found = farm.hubs(everyone, everyone.span_m * has_wakes, cases=cases), np.zeros((2, 2))
        for side, step in enumerate((-_STEP, _STEP)):
            scaled, gross_kw = cases._replace(speed=cases.speed * math.exp(step)), np.zeros(len(everyone))
            gross_power(hubs, scaled, farm.tables, gross_kw)
            found[0, side] = gross_kw[ours].sum()
            if has_wakes:
                found[1, side] = hub_means(hubs, scaled, farm.tables, farm.wake)[ours, POWER].sum()
        return found

    def parts(cases: FlowCases, jobs_per_direction: float) -> list[FlowCases]:
        count = len(cases.size)
        return [cases.part(part) for part in split(count, max(int(count * jobs_per_direction), 1))]

    free = [(part, False) for part in parts(farm.cases, len(everyone) / _HUBS_PER_JOB)]
    waked = [(part, True) for part in parts(some, len(everyone) ** 2 / _PAIRS_PER_JOB)]
    sums = yield from map_with_progress(farm.executor, _STAGE, powers_kw, free + waked)
    gross_kw = np.sum(sums[: len(free)], axis=0)[0]
    free_kw, waked_kw = np.sum(sums[len(free) :], axis=0)
    power_kw = gross_kw * np.divide(waked_kw, free_kw, out=np.ones(2), where=free_kw > 0)
    if power_kw.max() <= 0:
        return 0.0
    slower_kw, faster_kw = np.maximum(power_kw, _LEAST_SHARE * power_kw.max())
    return math.log(faster_kw / slower_kw) / (2 * _STEP)


def sampled(cases: FlowCases, directions: int) -> FlowCases:
    """Enough directions for a ratio of yields, drawn by their probability. They need no further flow."""
    if len(cases.size) <= directions:
        return cases
    share = cases.probability.sum(axis=1)
    steps = (np.arange(directions) + 0.5) / directions * share.sum()
    rows, draws = np.unique(np.searchsorted(np.cumsum(share), steps), return_counts=True)
    some = cases.part(rows)
    return some._replace(probability=some.probability * (draws / share[rows])[:, None])
