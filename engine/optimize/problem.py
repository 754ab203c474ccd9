"""All that a search is told."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.farm import FarmModel
from engine.layout import Layout
from engine.optimize.objectives import Objective
from engine.optimize.spacing import densest
from engine.work import Work

MOST_TURBINES = 1000


class Land(Protocol):
    def allows(self, x: Floats, y: Floats) -> Bools:
        """Whether a tower may stand at each point."""

    def elevation_m(self, x: Floats, y: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Problem:
    farm: FarmModel
    land: Land
    mesh_x: Floats  # the mesh's buildable points, in its order
    mesh_y: Floats
    gaps: Floats  # [option, option]: the least distance between two towers
    objective: Objective
    counts: range
    seed: int = 0
    evaluations: int | None = None  # for the random searches; by default set by the problem's size
    random_start: bool = False  # for the search that otherwise starts on high ground

    @cached_property
    def candidates(self) -> Layout:
        """Every option at every point. Candidate ``c`` is at point ``c // len(options)``."""
        options = len(self.farm.options)
        return Layout(
            np.repeat(self.mesh_x, options),
            np.repeat(self.mesh_y, options),
            np.tile(np.arange(options), len(self.mesh_x)),
        )

    @cached_property
    def row_angle(self) -> float:
        """Of the mesh's rows, in radians anticlockwise from east."""
        second = min(1, len(self.mesh_x) - 1)
        return float(np.arctan2(self.mesh_y[second] - self.mesh_y[0], self.mesh_x[second] - self.mesh_x[0]))

    @cached_property
    def aligned(self) -> Layout:
        """The candidates along and across the mesh's rows, where turning the site changes nothing."""
        x, y = self.candidates.x - self.mesh_x[0], self.candidates.y - self.mesh_y[0]
        cos, sin = np.cos(self.row_angle), np.sin(self.row_angle)
        return Layout(np.round(x * cos + y * sin, 6), np.round(y * cos - x * sin, 6), self.candidates.option)

    @cached_property
    def packing(self) -> Ints:
        """The largest set of candidates found that can all be built."""
        return densest(self.aligned, self.gaps, MOST_TURBINES)

    @property
    def reachable_counts(self) -> range:
        """The counts asked for, cut down to what is known to fit."""
        most = min(self.counts[-1], len(self.packing))
        return range(min(self.counts[0], most), most + 1)


#: Returns the best layout that it found for each count.
Search = Callable[[Problem], Work[dict[int, Layout]]]
