"""The binary genetic search of Mosetti, Grady, Wang and Javadi."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.layout import Layout
from engine.optimize import evolution
from engine.optimize.evolution import CROSSOVER_RATE, MUTATION_RATE, MeshFinder
from engine.optimize.fitness import Fitness
from engine.optimize.problem import Problem
from engine.work import Work

_GENERATIONS = 800
_NEARBY, _ANYWHERE = 0.5, 0.8  # of mutations: a short hop, then any hop, and the rest clear the bit


def genetic(problem: Problem) -> Work[dict[int, Layout]]:
    """A bit for each mesh point and config, so that the count is free within its range.

    A string is held as the list of its set bits, since a real site has thousands of points and
    tens of turbines. Crossover swaps the bits between two cuts of the string. The mutation rate
    applies to each set bit, not to each bit. A child that breaks a limit is repaired.
    """
    fitness = yield from Fitness.of(problem)
    counts, random, finder = problem.reachable_counts, fitness.random, MeshFinder(problem)
    budget = fitness.budget((counts[0] + counts[-1]) // 2)
    bits = len(problem.candidates)

    def breed(mothers: Ints, fathers: Ints) -> tuple[Ints, Floats]:
        cuts = np.sort(random.integers(bits + 1, size=(2, len(mothers), 1)), axis=0)
        cuts *= random.random((len(mothers), 1)) < CROSSOVER_RATE
        from_mother = np.where((cuts[0] <= mothers) & (mothers < cuts[1]), -1, mothers)
        from_father = np.where((cuts[0] <= fathers) & (fathers < cuts[1]), fathers, -1)
        genes = np.concatenate([from_father, from_mother], axis=1)
        mutates = evolution.mutating(random, genes, MUTATION_RATE)
        moved = np.full_like(genes, -1)
        moved[mutates] = _hopped(fitness, finder, genes[mutates])
        extra = np.where(
            random.random((len(genes), 1)) < 0.3, random.integers(bits, size=(len(genes), 1)), -1
        )
        staying = np.where(mutates, -1, genes)
        # In half of the children a moved turbine pushes out those in its way; in the rest it yields.
        pushes = random.random((len(genes), 1)) < 0.5
        proposals = [np.where(pushes, moved, staying), np.where(pushes, staying, moved), extra]
        children = fitness.admit(np.concatenate(proposals, axis=1), counts[-1])
        sizes = np.maximum((children >= 0).sum(axis=1), counts[0])
        spares = [children, random.integers(bits, size=(len(genes), 4)), mothers, fathers]
        filled = fitness.admit(np.concatenate(spares, axis=1), sizes)
        children[:, : filled.shape[1]] = filled
        return children, evolution.scores_where(fitness, children, (children >= 0).sum(axis=1) >= counts[0])

    sizes = np.linspace(counts[-1], counts[0], evolution.population_for(budget, _GENERATIONS)).round()
    yield from evolution.evolve(
        fitness, fitness.random_farms(random.permutation(sizes.astype(np.int64))), breed, budget
    )
    return fitness.layouts


def _hopped(fitness: Fitness, finder: MeshFinder, genes: Ints) -> Ints:
    random, candidates = fitness.random, fitness.problem.aligned
    angle, kind = 2 * np.pi * random.random(len(genes)), random.random(len(genes))
    # From less than a step, which changes only the config, to a few times the spacing.
    longest_m = 2 * max(finder.step_m, float(fitness.problem.limits.clearance.most_m.max()) / 2)
    distance = longest_m * (0.4 * finder.step_m / longest_m) ** random.random(len(genes))
    config = np.where(
        random.random(len(genes)) < 0.3,
        random.integers(finder.configs, size=len(genes)),
        candidates.config[genes],
    )
    nearby = finder.candidates(
        candidates.x[genes] + distance * np.cos(angle), candidates.y[genes] + distance * np.sin(angle), config
    )
    return np.select(
        [kind < _NEARBY, kind < _ANYWHERE], [nearby, random.integers(len(candidates), size=len(genes))], -1
    )
