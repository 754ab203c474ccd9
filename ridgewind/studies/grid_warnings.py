"""What had to be assumed to give a layout its wind from a resource grid."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Bools, Floats
from engine.energy.farm import FarmModel
from engine.flow.resource_grid.nodes import Lattice
from engine.flow.resource_grid.resource import ResourceGrid
from engine.layout import Layout
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.wind.resource_grid import KEY

_SAME_HEIGHT_M = 0.5
_NEAR_POINT_M = 150.0  # hills change the wind at a hub over about this distance
_MOST_NAMED = 6
_OF_THE_FLOWS_SPEEDS = (
    Code.TERRAIN_RUGGED,
    Code.TERRAIN_ENDS_NEAR,
    Code.FLOW_GRID_COARSE,
    Code.FLOW_SHELTER_UNCERTAIN,
)


def with_grid_warnings(
    others: list[Notice], farm: FarmModel, layout: Layout, ids: Sequence[int | str], gross_kw: Floats
) -> list[Notice]:
    """In place of the doubts about the flow model's speeds, which a grid does not use."""
    if not isinstance(grid := farm.resource, ResourceGrid):
        return others
    warnings = [one for one in others if one.code not in _OF_THE_FLOWS_SPEEDS]
    x, y, hub_m = layout.x, layout.y, farm.tables.hub_height[layout.config]
    distance_m, is_off = grid.distance_m(x, y), ~grid.covers(x, y)

    def named(which: Bools) -> str:
        names = [str(ids[row]) for row in np.flatnonzero(which).tolist()]
        if len(names) == 1:
            return f"turbine {names[0]}"
        return f"turbines {', '.join(names)}" if len(names) <= _MOST_NAMED else f"{len(names)} turbines"

    if is_off.any():
        text = (
            f"The resource grid does not reach {named(is_off)}, with "
            f"{gross_kw[is_off].sum() / max(gross_kw.sum(), 1e-9):.0%} of the gross yield. The wind of its "
            f"nearest points, up to {distance_m[is_off].max():,.0f} m away, is assumed there. "
            "Move them, or use a grid that covers them."
        )
        warnings.append(Notice(Code.GRID_MISSED, text, KEY))
    is_fine = isinstance(grid.atlas.nodes, Lattice) and farm.flow.model.is_uniform
    if not is_fine and (is_far := ~is_off & (distance_m > _NEAR_POINT_M)).any():
        text = (
            f"The resource grid's nearest point is up to {distance_m[is_far].max():,.0f} m from "
            f"{named(is_far)}. The wind is interpolated, and misses any hill or valley in between. "
            "Use a finer grid, or one with a point at each turbine."
        )
        warnings.append(Notice(Code.GRID_SPARSE, text, KEY))
    known_m = grid.nearest_height_m(x, y, hub_m)
    if (is_beyond := np.abs(known_m - hub_m) > _SAME_HEIGHT_M).any():
        profile = grid.atlas.profile
        change = profile.factor(hub_m) / profile.factor(known_m) - 1
        worst = int(np.argmax(np.abs(np.log(hub_m / known_m))))
        text = (
            f"The resource grid has no wind at the hub height of {named(is_beyond)}. It is carried there by "
            f"the {profile.kind} profile alone: from {known_m[worst]:g} to {hub_m[worst]:g} m, that changes "
            f"the speed by {change[worst]:+z.1%}. Use a grid at the hub height, or one on each side of it."
        )
        warnings.append(Notice(Code.WIND_EXTRAPOLATED, text, KEY))
    return warnings
