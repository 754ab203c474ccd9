"""Turbines at positions, built or only tried: what constraints and cost terms are asked about."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.layout import Layout
from engine.turbine import TurbineConfig


@dataclass(frozen=True, eq=False)
class Towers:
    """The arrays have one length, except in those from `everywhere`, where they only broadcast."""

    x: Floats
    y: Floats
    config: Ints
    configs: Sequence[TurbineConfig]

    @classmethod
    def of(cls, layout: Layout, configs: Sequence[TurbineConfig]) -> "Towers":
        return cls(layout.x, layout.y, layout.config, configs)

    @classmethod
    def everywhere(cls, x: Floats, y: Floats, configs: Sequence[TurbineConfig]) -> "Towers":
        """Every config at every point. What depends on the tower gains a first axis."""
        return cls(x, y, np.arange(len(configs)).reshape(-1, *[1] * np.ndim(x)), configs)

    def __len__(self) -> int:
        return len(self.x)

    def take(self, which: Ints | slice) -> "Towers":
        return Towers(self.x[which], self.y[which], self.config[which], self.configs)

    def without_modes(self) -> tuple["Towers", Ints]:
        """One of each run of rows that differ only in their mode, and each row's place among those."""
        sizes = [(one.turbine.name, one.turbine.diameter_m, one.hub_height_m) for one in self.configs]
        size = np.array([sizes.index(one) for one in sizes], dtype=np.int64)[self.config]
        is_first = np.ones(len(self), dtype=bool)
        is_first[1:] = (np.diff(self.x) != 0) | (np.diff(self.y) != 0) | (np.diff(size) != 0)
        return self.take(np.flatnonzero(is_first)), np.cumsum(is_first) - 1

    @property
    def hub_height_m(self) -> Floats:
        return self._each([config.hub_height_m for config in self.configs])

    @property
    def radius_m(self) -> Floats:
        return self._each([config.turbine.diameter_m / 2 for config in self.configs])

    @property
    def price(self) -> Floats:
        return self._each([config.price for config in self.configs])

    def _each(self, by_config: list[float]) -> Floats:
        return np.array(by_config, dtype=np.float64)[self.config]
