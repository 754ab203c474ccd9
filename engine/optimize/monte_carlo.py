"""Javadi's Monte Carlo search."""

import numpy as np

from engine.layout import Layout
from engine.optimize.fitness import Fitness
from engine.optimize.problem import Problem
from engine.work import Progress, Work

_BATCH = 250


def monte_carlo(problem: Problem) -> Work[dict[int, Layout]]:
    """Draw layouts at random, of each count in turn, and keep the best. A baseline for the others."""
    fitness = yield from Fitness.of(problem)
    counts = np.array(problem.reachable_counts[::-1])
    budget = fitness.budget(int(counts.mean()))
    while fitness.evaluations < budget:
        turns = np.arange(fitness.evaluations, min(fitness.evaluations + _BATCH, budget))
        fitness.scores(fitness.random_farms(counts[turns % len(counts)]))
        yield Progress("Drawing layouts", fitness.evaluations / budget, fitness.leader)
    return fitness.layouts
