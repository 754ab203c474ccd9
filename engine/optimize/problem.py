"""All that a search is told."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Bools, Floats, Ints, Singles
from engine.constraints.base import Constraint, ExposureLimit
from engine.constraints.combined import LARGEST_LOAD, Constraints
from engine.constraints.exposure import ExposureOfLocked, records_of
from engine.costs.base import CostTerm
from engine.costs.combined import Costs
from engine.energy.farm import FarmModel
from engine.layout import Layout
from engine.optimize.candidates import Candidates
from engine.optimize.mesh import Bounds
from engine.optimize.objectives import Objective
from engine.towers import Towers
from engine.work import Progress, Work, finish, map_with_progress, split

MOST_TURBINES = 1000
_LOADS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    farm: FarmModel
    bounds: Bounds  # beyond which the constraints let no turbine stand
    elevation_m: Callable[[Floats, Floats], Floats]  # of the terrain, which the flow may smooth
    constraints: Sequence[Constraint]
    cost_terms: Sequence[CostTerm]
    mesh_x: Floats  # in the mesh's order; points that take no turbine are best left out
    mesh_y: Floats
    objective: Objective
    counts: range  # of the turbines to add to the locked ones
    seed: int = 0
    evaluations: int | None = None  # for the random searches; by default set by the problem's size
    random_start: bool = False  # for the search that otherwise starts on high ground
    locked: Layout = field(default_factory=Layout.empty)
    reserved_configs: int = 0  # the farm's last configs, which only locked turbines and neighbours have
    time_limit_s: float | None = None  # for the default search
    asks_for_most: bool = False  # as many as fit, whatever they cost

    @property
    def wants_most(self) -> bool:
        return self.asks_for_most or self.objective.maximise

    @property
    def configs(self) -> int:
        """How many the search chooses from."""
        return len(self.farm.configs) - self.reserved_configs

    @cached_property
    def limits(self) -> Constraints:
        constraints = list(self.constraints)
        if len(self.locked) and (exposing := [one for one in constraints if isinstance(one, ExposureLimit)]):
            constraints.append(
                ExposureOfLocked(exposing, self.towers(self.locked), self.towers(self.standing))
            )
        return Constraints(constraints, self.farm.configs)

    @property
    def topics(self) -> list[str]:
        return list(dict.fromkeys(one.topic for one in self.constraints if one.topic))

    def without(self, topics: Collection[str]) -> "Problem":
        return replace(self, constraints=[one for one in self.constraints if one.topic not in topics])

    def towers(self, layout: Layout) -> Towers:
        return Towers.of(layout, self.farm.configs)

    @cached_property
    def costs(self) -> Costs:
        """None is computed for an objective that is blind to them."""
        return Costs(self.cost_terms if self.objective.uses_prices else (), self.farm.configs)

    @cached_property
    def standing(self) -> Layout:
        return self.farm.neighbours.joined(self.locked)

    @cached_property
    def headroom(self) -> Floats:
        """[receptor]: the load that the standing turbines leave for those added."""
        return self.limits.headroom(self.standing)

    def loads(self, added: Layout, is_fast: bool = False) -> Floats:
        """[turbine, receptor], as shares of the headroom."""
        loads = self.limits.loads(added, is_fast)
        loads /= np.maximum(self.headroom, 1e-100)
        np.minimum(loads, LARGEST_LOAD, out=loads)
        return loads

    def exposure(self, added: Layout) -> Singles:
        """[turbine, record]."""
        return records_of(self.limits.exposure_limits, self.towers(added), self.towers(self.standing))

    @cached_property
    def reach_m(self) -> float:
        """No wake needs to be followed further."""
        return self.standing.joined(self.candidates.layout).span_m + 1

    def network_cost(self, added: Layout) -> float:
        return self.costs.of_networks(self.locked.joined(added))

    def cost_of(self, added: Layout) -> float:
        """As `score` takes it: of these turbines, and of the whole farm's networks."""
        return float(self.costs.of_each(added).sum()) + self.network_cost(added)

    def score(self, power_kw: ArrayLike, cost: ArrayLike, count: int | Ints) -> Floats:
        """Lower is better. The power is the whole farm's; cost and count are of the turbines added."""
        return self.objective.score(power_kw, np.add(cost, self._locked_cost), count + len(self.locked))

    def kw_per_cost(self, power_kw: float, cost: float, count: int) -> float:
        """The power that is worth a unit of cost, to a farm like this."""
        more_kw, more_cost = 1e-6 * power_kw + 1e-9, 1e-6 * cost + 1e-9
        score, stronger, dearer = self.score(
            power_kw + np.array([0, more_kw, 0]), cost + np.array([0, 0, more_cost]), count
        ).tolist()
        return (
            float((dearer - score) / more_cost / ((score - stronger) / more_kw)) if stronger < score else 0.0
        )

    def progress(self, stage: str, fraction: float, added: Layout, score: float) -> Progress:
        objective = -score if self.objective.maximise else score
        return Progress(stage, fraction, self.locked.joined(added), objective)

    def candidates_at(self, layout: Layout, is_allowed: Bools) -> Candidates:
        """``is_allowed`` tells which of these turbines keep the position limits."""
        is_clear = is_allowed & self.limits.clear_of(self.standing, layout)
        loads, records = self.loads(layout.take(is_clear)), self.exposure(layout.take(is_clear))
        load, exposure = (np.zeros((len(layout), one.shape[1]), dtype=np.float32) for one in (loads, records))
        load[is_clear], exposure[is_clear], cost = loads, records, np.zeros(len(layout))
        is_clear &= np.all(load <= 1, axis=1) & np.all(exposure[:, -1:] <= 1, axis=1)
        cost[is_clear] = self.costs.of_each(layout.take(is_clear))
        return Candidates(
            layout=layout,
            is_clear=is_clear,
            load=load,
            exposure=exposure,
            cost=cost,
            clearance=self.limits.clearance,
            diameter_m=2 * self.farm.tables.radius,
        )

    @cached_property
    def mesh_mask(self) -> Bools:
        """[point, config]: whether it keeps the position limits there."""
        mask = self.limits.mask(self.mesh_x, self.mesh_y)[: self.configs]
        return np.array(np.broadcast_to(mask, (self.configs, len(self.mesh_x))).T, order="C")

    @cached_property
    def candidates(self) -> Candidates:
        """Every config at every point. Candidate ``c`` is at point ``c // configs``."""
        return finish(self.check_candidates())

    def check_candidates(self) -> Work[Candidates]:
        """Work out `candidates` in steps that can be cancelled, since receptors make it slow."""
        x, y = np.repeat(self.mesh_x, self.configs), np.repeat(self.mesh_y, self.configs)
        layout = Layout(x, y, np.tile(np.arange(self.configs), len(self.mesh_x)))
        is_allowed, jobs = (
            self.mesh_mask.ravel(),
            len(layout) * self.limits.figures_per_turbine // _LOADS_AT_ONCE,
        )

        def check(some: slice) -> Candidates:
            return self.candidates_at(layout.take(some), is_allowed[some])

        if jobs > 1:
            stage, parts = "Checking the limits", split(len(layout), jobs)
            found = Candidates.joined(
                *(yield from map_with_progress(self.farm.executor, stage, check, parts))
            )
        else:
            found = check(slice(None))
        self.__dict__["candidates"] = found
        return found

    @cached_property
    def row_angle(self) -> float:
        """Of the mesh's rows, in radians anticlockwise from east."""
        second = min(1, len(self.mesh_x) - 1)
        return float(np.arctan2(self.mesh_y[second] - self.mesh_y[0], self.mesh_x[second] - self.mesh_x[0]))

    @cached_property
    def aligned(self) -> Layout:
        """The candidates along and across the mesh's rows, where turning the site changes nothing."""
        layout = self.candidates.layout
        x, y = layout.x - self.mesh_x[0], layout.y - self.mesh_y[0]
        cos, sin = np.cos(self.row_angle), np.sin(self.row_angle)
        return Layout(np.round(x * cos + y * sin, 6), np.round(y * cos - x * sin, 6), layout.config)

    def packed_around(self, kept: Sequence[int]) -> Ints:
        """The largest set of candidates found that can all be built, starting with these."""
        own_distance_m = np.diagonal(self.limits.clearance.least_m)[: self.configs]
        burden = np.where(self.candidates.is_clear, self.candidates.load.sum(axis=1), np.inf)
        keys = burden.reshape(self.mesh_mask.shape), np.where(self.mesh_mask, own_distance_m, np.inf)
        smallest = np.lexsort(keys)[:, 0]  # and of those, the quietest
        is_smallest = self.aligned.config == np.repeat(smallest, self.configs)
        clearance, layout = self.limits.clearance, self.candidates.layout
        has_bearings = not clearance.is_round or self.candidates.exposure.size
        turned = replace(self.candidates, layout=layout if has_bearings else self.aligned)
        return turned.densest(is_smallest, MOST_TURBINES, kept)

    @cached_property
    def packing(self) -> Ints:
        return self.packed_around(())

    @property
    def reachable_counts(self) -> range:
        """The counts asked for, cut down to what is known to fit."""
        most = min(self.counts[-1], len(self.packing))
        return range(min(self.counts[0], most), most + 1)

    @cached_property
    def _locked_cost(self) -> float:
        return float(self.costs.of_each(self.locked).sum())


#: Returns the best turbines that it found to add, for each count.
Search = Callable[[Problem], Work[dict[int, Layout]]]
