"""What a turbine would cost, add at each receptor and be able to bear, on a grid over the site.

All are read between the nodes, so the constraints and the cost terms themselves have the last word.
"""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Bools, Floats, Ints, Singles
from engine.layout import Layout
from engine.optimize.auto.surrogate.raster import Grid
from engine.optimize.problem import Problem
from engine.work import Work, map_with_progress, split

_MOST_NODES, _FEWEST_NODES, _MOST_ENTRIES, _ENTRIES_AT_ONCE = 20_000, 1_000, 2e7, 500_000
_FINEST_RADII, _COARSEST = 0.4, 4
_STAGE = "Mapping costs and limits"


class SiteTable(NamedTuple):
    grid: Grid
    price: Floats  # [config]: the least that it costs anywhere
    extra_cost: Floats  # [config, row, column, 1]: beyond that; empty if no cost depends on the position
    load: Singles  # [config, row, column, receptor]
    headroom: Floats  # [receptor]
    exposure: Singles  # [tower, row, column, record]
    tower: Ints  # [config]; modes share one
    kw_per_cost: float  # the power that is worth a unit of cost, for the gradient


class SiteMapper:
    """Keeps what does not change while the networks' costs are renewed."""

    def __init__(self, problem: Problem) -> None:
        west, south, east, north = problem.bounds
        at_origin = Layout(np.zeros(problem.configs), np.zeros(problem.configs), np.arange(problem.configs))
        self._towers, self._tower = problem.towers(at_origin).without_modes()
        self._record = problem.limits.figures_per_turbine - len(problem.headroom)
        entries = problem.configs * (len(problem.headroom) + 1) + len(self._towers) * self._record
        nodes = np.clip(_MOST_ENTRIES / entries, _FEWEST_NODES, _MOST_NODES)
        cell = max(math.sqrt((east - west) * (north - south) / nodes), max(east - west, north - south) / 1000)
        if problem.limits.figures_per_turbine:  # these take long to work out, and change over a rotor's width
            cell = max(cell, min(_FINEST_RADII * float(problem.farm.tables.radius.min()), _COARSEST * cell))
        x, y = (np.arange(low, high + 1.5 * cell, cell) for low, high in ((west, east), (south, north)))
        self._problem, self._grid = problem, Grid(float(x[0]), float(y[0]), cell, len(y), len(x))
        self._x, self._y = np.meshgrid(x, y)
        self._shape = problem.configs, len(y), len(x)

    def tabulate(self) -> Work[SiteTable]:
        """Without the networks."""
        problem = self._problem
        load = np.empty((*self._shape, len(problem.headroom)), dtype=np.float32)
        exposure = np.empty((len(self._towers), *self._x.shape, self._record), dtype=np.float32)

        def fill(rows: slice) -> None:
            for table, configs, figures in (
                (load, np.arange(problem.configs), partial(problem.loads, is_fast=True)),
                (exposure, self._towers.config, problem.exposure),
            ):
                x, y = (np.repeat(values[rows], len(configs)) for values in (self._x, self._y))
                found = figures(Layout(x, y, np.resize(configs, len(x))))
                table[:, rows] = np.moveaxis(
                    found.reshape(*self._x[rows].shape, len(configs), table.shape[3]), 2, 0
                )

        if entries := load.size + exposure.size:
            bands = split(len(self._y), entries // _ENTRIES_AT_ONCE)
            yield from map_with_progress(problem.farm.executor, _STAGE, fill, bands)
        table = SiteTable(
            grid=self._grid,
            price=np.zeros(problem.configs),
            extra_cost=np.empty((0, 0, 0, 1)),
            load=load,
            headroom=np.array([1.0 - limit.table_error for limit, _ in problem.limits.columns]),
            exposure=exposure,
            tower=self._tower,
            kw_per_cost=0.0,
        )
        return self._priced(table, self._own_cost) if problem.costs.terms else table

    def with_networks(self, table: SiteTable, added: Layout) -> SiteTable:
        """For turbines that would join the locked ones and these."""
        problem = self._problem
        joining = problem.costs.added_to_networks(problem.locked.joined(added), self._nodes)
        return self._priced(table, self._own_cost + joining)

    @cached_property
    def _is_allowed(self) -> Bools:
        """[config, row, column]. Only there need a cost term know a price."""
        return np.broadcast_to(self._problem.limits.mask(self._x, self._y)[: self._shape[0]], self._shape)

    @cached_property
    def _nodes(self) -> Layout:
        config, row, column = np.nonzero(self._is_allowed)
        return Layout(self._x[row, column], self._y[row, column], config)

    @cached_property
    def _own_cost(self) -> Floats:
        return self._problem.costs.of_each(self._nodes)

    def _priced(self, table: SiteTable, at_nodes: Floats) -> SiteTable:
        candidates, cost = self._problem.candidates, np.empty(self._shape)
        cost[self._is_allowed] = at_nodes
        for config, is_allowed in enumerate(self._is_allowed):
            if is_allowed.any():  # the other nodes take the nearest price, which holds up to the land's edge
                nearest = scipy.ndimage.distance_transform_edt(
                    ~is_allowed, return_distances=False, return_indices=True
                )
                cost[config] = cost[config][tuple(nearest)]
            else:  # its land is narrower than a cell
                cost[config] = candidates.cost[candidates.layout.config == config].max()
        price = cost.min(axis=(1, 2))
        extra = (cost - price[:, None, None])[..., None]
        return table._replace(price=price, extra_cost=extra if extra.any() else np.empty((0, 0, 0, 1)))
