"""The wind resource: what a climate's flow cases become at a position and height."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.flow.background import BackgroundFlow
from engine.flow.field import Headings
from engine.flow.grid import FlowGrid
from engine.turbine import TurbineType

SLOWEST = 1e-3


class FlowCases(NamedTuple):
    """A climate's flow cases, with the flow's heading for each direction."""

    headings: Headings
    direction_deg: Floats  # as the climate gives it; a mast on a hill makes the heading differ
    speed: Floats  # [direction, case], at the climate's height
    probability: Floats
    size: Ints  # [direction]: how many cases it has
    turbulence: Floats  # [direction, case]: the measured intensity, or else 1

    def part(self, which: slice | Ints) -> "FlowCases":
        return FlowCases(
            headings=self.headings.part(which),
            direction_deg=self.direction_deg[which],
            speed=self.speed[which],
            probability=self.probability[which],
            size=self.size[which],
            turbulence=self.turbulence[which],
        )


class LocalWind(NamedTuple):
    """The wind at some points without wakes, as multiples of the flow cases' own. All [point, direction]."""

    along: Floats  # the velocity along the case's heading, over the undisturbed speed at that height
    cross: Floats  # to its left
    rise: Floats
    profile: Floats  # [point, 1]: the undisturbed speed at that height, over the case's
    frequency_factor: Floats | None = None  # on the direction's probability; None if that holds everywhere

    @property
    def speed_factor(self) -> Floats:
        """The horizontal speed over the case's."""
        return np.hypot(self.along, self.cross) * self.profile

    @property
    def relative_speed(self) -> Floats:
        """The horizontal speed over the undisturbed one, kept above zero so that it can divide."""
        return np.maximum(np.hypot(self.along, self.cross), SLOWEST)

    def frequency_or_ones(self) -> Floats:
        return np.ones(self.along.shape) if self.frequency_factor is None else self.frequency_factor


class WindResource(ABC):
    """Every yield, search, limit and map reads the wind here. Wakes ride the flow, whatever the resource."""

    @abstractmethod
    def at(self, flow: BackgroundFlow, cases: FlowCases, x: Floats, y: Floats, height_m: Floats) -> LocalWind:
        """Finite everywhere, off the site too. It gives a frequency factor at all points or at none."""

    @abstractmethod
    def grid(self, flow: BackgroundFlow) -> FlowGrid:
        """Nodes that cover the site and resolve the resource. Tables and maps read it between them."""

    def speed_deviation(
        self, flow: BackgroundFlow, cases: FlowCases, x: Floats, y: Floats, height_m: Floats
    ) -> Floats | None:
        """[point, direction]: the turbulence as a standard deviation, scaled as the velocity is, if known."""
        return flow.turbulence(cases.headings, x, y, height_m)

    def deviation_factor(self, cases: FlowCases, x: Floats, y: Floats, height_m: Floats) -> Floats:
        """[point, direction]: the speed's standard deviation over that which the flow carries there."""
        return np.ones((1, 1))

    def power_factor(
        self, flow: BackgroundFlow, x: Floats, y: Floats, height_m: Floats, turbines: Sequence[TurbineType]
    ) -> Floats | None:
        """[point]: a turbine's gross power by the spread of speeds at its own place, over that by `at`.

        `at` can only scale the cases' speeds, so it gives the right mean with the cases' own Weibull shape.
        None if that shape holds everywhere.
        """
        return None


class SingleClimate(WindResource):
    """One climate, at a mast or over level ground upstream, which the flow carries over the site."""

    def at(self, flow: BackgroundFlow, cases: FlowCases, x: Floats, y: Floats, height_m: Floats) -> LocalWind:
        along, cross, rise = np.moveaxis(flow.velocity(cases.headings, x, y, height_m), 2, 0)
        return LocalWind(along, cross, rise, flow.profile.factor(height_m)[:, None])

    def grid(self, flow: BackgroundFlow) -> FlowGrid:
        return flow.grid
