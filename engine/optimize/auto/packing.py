"""Fits more turbines onto the land than the mesh can."""

from functools import partial

import numpy as np
import scipy

from engine.arrays import Floats
from engine.layout import Layout
from engine.optimize.auto import jobs
from engine.optimize.auto.budget import Allowance
from engine.optimize.auto.jobs import Rated
from engine.optimize.auto.surrogate.model import Surrogate
from engine.work import Run

_FAILURES, _TRIES, _EVALUATIONS, _HOLES = 12, 100, 400, 4000


def packing(
    surrogate: Surrogate, start: Layout, most: int, allowance: Allowance, random: np.random.Generator
) -> Run[list[Rated]]:
    """By turns, lay a tight lattice of more turbines, or push more into the largest holes."""
    burden = np.minimum(surrogate.site.load[:, ::8, ::8], 1).sum(axis=(1, 2, 3))
    smallest = int(np.lexsort((burden, surrogate.clearance.least_m.diagonal()[: surrogate.configs]))[0])
    layout = Layout(start.x, start.y, np.full(len(start), smallest))
    found, failures, more = list[Rated](), 0, 1
    while len(layout) < most and failures < _FAILURES and allowance.spent < 1:
        crowded = _with_more(surrogate, layout, min(more, most - len(layout)), random)
        evaluation_s = jobs.trial_seconds(surrogate, len(crowded)) * len(crowded) / 2
        tries = int(np.clip(2 * allowance.slice_s / evaluation_s, 2, _TRIES))
        evaluations = int(np.clip(2e8 / len(crowded) ** 2, 100, _EVALUATIONS))
        if failures % 2:
            packed = yield partial(
                jobs.on_lattice,
                surrogate,
                crowded,
                tries=tries,
                evaluations=evaluations,
                seed=int(random.integers(2**31)),
                densest=True,
            )
        else:
            packed = yield partial(
                jobs.refined, surrogate, crowded, evaluations=evaluations, with_power=False
            )
        if packed:
            found, layout, failures, more = [*found[-3:], packed], packed.layout, failures % 2, 2 * more
        else:
            failures, more = failures + (more == 1), max(more // 2, 1)
    return found


def _with_more(surrogate: Surrogate, layout: Layout, more: int, random: np.random.Generator) -> Layout:
    holes = surrogate.mesh[
        random.choice(len(surrogate.mesh), min(_HOLES, len(surrogate.mesh)), replace=False)
    ]
    towers = np.vstack([surrogate.standing, np.column_stack([layout.x, layout.y])])
    room = scipy.spatial.KDTree(towers).query(holes)[0] * random.uniform(0.8, 1, len(holes))
    room /= 1 + len(layout) * _heaviest_loads(surrogate, holes, int(layout.config[0]))
    for _ in range(more):
        x, y = holes[np.argmax(room)] + random.normal(0, 1e-3 * surrogate.land.cell, 2)
        room = np.minimum(room, np.hypot(holes[:, 0] - x, holes[:, 1] - y))
        layout = layout.joined(Layout(np.array([x]), np.array([y]), layout.config[:1]))
    return layout


def _heaviest_loads(surrogate: Surrogate, places: Floats, config: int) -> Floats:
    """The widest holes are those around the receptors."""
    grid = surrogate.site.grid
    column, row = np.rint((places - [grid.west, grid.south]) / grid.cell).astype(int).clip(0).T
    return np.array(surrogate.site.load[config, row, column].max(axis=1, initial=0), dtype=np.float64)
