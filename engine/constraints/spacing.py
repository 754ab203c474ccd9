"""How far apart towers must stand."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.constraints.base import PairLimit
from engine.constraints.clearance import Clearance
from engine.turbine import TurbineConfig


@dataclass(frozen=True)
class MinimumSpacing(PairLimit):
    """So many diameters of the larger rotor."""

    diameters: float
    name = "minimum spacing"

    def min_distance_m(self, configs: Sequence[TurbineConfig]) -> Floats:
        diameter_m = np.array([config.turbine.diameter_m for config in configs], dtype=np.float64)
        return self.diameters * np.maximum.outer(diameter_m, diameter_m)


@dataclass(frozen=True)
class EllipticalSpacing(PairLimit):
    """Outside an ellipse about each other, whose semi-axes are so many diameters of the larger rotor."""

    along: float
    across: float
    direction_deg: float
    name, topic = "elliptical spacing in that direction", "elliptical spacing"

    def min_distance_m(self, configs: Sequence[TurbineConfig]) -> Floats:
        return MinimumSpacing(min(self.along, self.across)).min_distance_m(configs)

    def clearance(self, configs: Sequence[TurbineConfig]) -> Clearance:
        diameter_m = MinimumSpacing(1).min_distance_m(configs)
        axes_m = self.along * diameter_m, self.across * diameter_m
        return Clearance.of(self.min_distance_m(configs), axes_m, self.direction_deg)


@dataclass(frozen=True)
class SafeDistance(PairLimit):
    """So many times the sum of two tip heights: at 1, falling turbines cannot touch (Chen et al. 2016)."""

    times: float
    name = "safe distance"

    def min_distance_m(self, configs: Sequence[TurbineConfig]) -> Floats:
        tip_height_m = np.array([config.tip_height_m for config in configs], dtype=np.float64)
        return self.times * np.add.outer(tip_height_m, tip_height_m)
