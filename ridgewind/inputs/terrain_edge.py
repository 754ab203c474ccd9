"""The warning that the terrain ends too near the turbines, with the yield at stake."""

import numpy as np

from engine.energy.farm import FarmModel
from engine.layout import Layout
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from terrain.land import Land
from terrain.missing_ground import FLOW_MARGIN_M, missing_ground

_NOTABLE_SHARE = 0.02  # the usual error is under half of the estimate
_SPEED_STEP = 0.03


def edge_warnings(land: Land, farm: FarmModel, layout: Layout) -> list[Notice]:
    if land.surface is None or not farm.flow.model.solves_terrain or not len(layout):
        return []
    mast = farm.flow.mast
    missing = missing_ground(land.surface, layout.x, layout.y, (mast.x, mast.y) if mast else None)
    if missing is None:
        return []
    at_stake = missing.speed_error * _yield_per_speed(farm, layout)
    if max(at_stake, missing.speed_error) < _NOTABLE_SHARE:
        return []
    return [
        Notice(
            Code.TERRAIN_ENDS_NEAR,
            f"The elevation data ends about {round(missing.nearest_m, -2):,.0f} m from the nearest turbine, "
            "on ground that is not level. The flow rests on assumed ground beyond it, so the wind may be out "
            f"by up to about {missing.speed_error:.1%} and the yield by {at_stake:.0%}, either way. "
            f"Use terrain that reaches {FLOW_MARGIN_M / 1000:g} km beyond the turbines"
            f"{' and the mast' if mast else ''}.",
            "site.terrain",
        )
    ]


def _yield_per_speed(farm: FarmModel, layout: Layout) -> float:
    """The share by which the gross yield changes, over the share by which the wind does."""
    low, high = 0.0, 0.0
    for index, count in zip(*np.unique(layout.config, return_counts=True), strict=True):
        config, climate = farm.configs[index], farm.climate
        speed_ms = climate.speed_ms * farm.flow.profile.factor(np.array([config.hub_height_m]))
        low += count * np.sum(climate.probability * config.turbine.power_at(speed_ms * (1 - _SPEED_STEP)))
        high += count * np.sum(climate.probability * config.turbine.power_at(speed_ms * (1 + _SPEED_STEP)))
    return float(abs(high - low) / (high + low) / _SPEED_STEP) if high + low > 0 else 0.0
