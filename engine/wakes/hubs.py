"""Turbines standing in the flow, and how each sees the others."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Singles
from engine.flow.field import follow
from engine.jit import inlined
from engine.turbine import TurbineTables
from engine.wakes.geometry import Pair, pair_of, rotor_of


class HubFlow(NamedTuple):
    """All that the flow does at some hubs. It does not depend on which others are built."""

    x: Floats
    y: Floats
    z: Floats
    config: Ints
    factor: Floats  # [hub, direction]: the speed factor
    frequency: Floats  # [hub, direction]: the frequency factor
    turbulence: Floats  # [hub, direction]: the ambient intensity, over the flow case's
    paths: Singles  # [hub, direction, node, 3]: the streamline from each hub
    spacing: float  # between a path's nodes

    @property
    def arrays(self) -> tuple[np.ndarray, ...]:
        return self.x, self.y, self.z, self.config, self.factor, self.frequency, self.turbulence, self.paths

    def take(self, which: Ints) -> "HubFlow":
        return HubFlow._make([*(values[which] for values in self.arrays), self.spacing])

    def joined(self, others: "HubFlow") -> "HubFlow":
        return HubFlow._make(
            [*map(np.concatenate, zip(self.arrays, others.arrays, strict=True)), self.spacing]
        )


@inlined
def hub_pair(
    hubs: HubFlow,
    tables: TurbineTables,
    direction: int,
    source: int,
    receiver: int,
    along: float,
    cross: float,
    correction: float,
) -> Pair:
    """Of two hubs, of which the receiver is ``along`` downwind of the source and ``cross`` to its left."""
    return pair_of(
        rotor_of(tables, hubs.config[source], hubs.z[source]),
        rotor_of(tables, hubs.config[receiver], hubs.z[receiver]),
        cross,
        follow(hubs.paths, source, direction, hubs.spacing, along),
        correction,
    )
