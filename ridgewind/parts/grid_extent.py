"""Keeps the turbines where a resource grid tells the wind."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.constraints.base import Constraint, PositionLimit
from engine.flow.resource_grid.resource import ResourceGrid
from engine.towers import Towers
from ridgewind.parts.base import Context, FlowPart


class GridExtent(FlowPart):
    """It has no keys of its own: it follows from wind.resource_grid."""

    table, label, step, legend = "wind", "Resource grid", "Wind", "Off the resource grid"

    def build(self, context: Context) -> Iterator[Constraint]:
        if isinstance(context.farm.resource, ResourceGrid):
            yield _OnGrid(context.farm.resource)

    def describe(self) -> str:
        return ""


class _OnGrid(PositionLimit):
    rule = "off the resource grid"

    def __init__(self, grid: ResourceGrid) -> None:
        self._grid = grid

    def margin_at(self, towers: Towers) -> Floats:
        margin = np.ones(len(towers))
        if len(off := np.flatnonzero(~self._grid.covers(towers.x, towers.y))):
            margin[off] = -self._grid.distance_m(towers.x[off], towers.y[off])
        return margin

    def fast_margin_at(self, towers: Towers) -> Floats:
        return np.where(self._grid.covers(towers.x, towers.y, strictly=True), 1.0, -1.0)

    def sentence(self, turbine: int | str, margin: float) -> str:
        return f"Turbine {turbine} stands {self.rule}, {-margin:,.0f} m from its nearest point."
