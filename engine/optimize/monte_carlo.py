"""Javadi's Monte Carlo search."""

import numpy as np

from engine.layout import Layout
from engine.optimize.fitness import Fitness
from engine.optimize.problem import Problem
from engine.work import Work

_BATCH = 250
_STAGE = "Drawing layouts"


def monte_carlo(problem: Problem) -> Work[dict[int, Layout]]:
    """Draw layouts at random, of each count in turn, and keep the best. A baseline for the others."""
    fitness = yield from Fitness.of(problem)
    counts = np.array(problem.reachable_counts[::-1])
    budget = fitness.budget(int(counts.mean()))
    while fitness.evaluations < budget:
        turns = np.arange(fitness.evaluations, min(fitness.evaluations + _BATCH, budget))
        farms = fitness.random_farms(counts[turns % len(counts)])
        yield from fitness.prepare(farms, _STAGE, fitness.evaluations / budget)
        fitness.scores(farms)
        yield fitness.progress(_STAGE, fitness.evaluations / budget)
    return fitness.layouts
