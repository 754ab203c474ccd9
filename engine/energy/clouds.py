"""Releases a wake model's particles, and gives what they add to its closed form."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from engine.arrays import Floats, Ints
from engine.energy.sources import power_at_stake_kw, waked_terms
from engine.flow.background import BackgroundFlow
from engine.flow.field import Field, Headings
from engine.flow.resource import FlowCases
from engine.turbine import TurbineTables, TurbineType
from engine.wakes.base import WakeModel
from engine.wakes.chen import ChenParticle
from engine.wakes.clouds import chen_cloud, momentum_cloud
from engine.wakes.clouds.kicks import particles_for
from engine.wakes.dispatch import Wake
from engine.wakes.hubs import HubFlow
from engine.wakes.particle import Particle

#: For some of the sources, it gives [direction, source, receiver, (simulated, by the closed form)].
Release = Callable[[slice], Floats]
_SPEEDS_MS = np.arange(0, 40, 0.25)


@dataclass(frozen=True, eq=False)
class Cloud(ABC):
    flow: BackgroundFlow
    tables: TurbineTables
    wake: Wake
    turbines: Sequence[TurbineType]  # of the hubs

    @abstractmethod
    def particles(self, probability: Floats) -> Ints:
        """That each rotor releases, for each direction."""

    @abstractmethod
    def release(self, hubs: HubFlow, cases: FlowCases, particles: Ints, streams: Ints) -> Release:
        """``streams`` pick the random numbers of each direction."""


class ChenCloud(Cloud):
    def particles(self, probability: Floats) -> Ints:
        return particles_for(probability, chen_cloud.PARTICLES, chen_cloud.FEWEST_PARTICLES)

    def release(self, hubs: HubFlow, cases: FlowCases, particles: Ints, streams: Ints) -> Release:
        @lru_cache(maxsize=1)
        def blended(direction: int) -> tuple[Field, Headings]:
            return self.flow.blended(cases.headings.part(slice(direction, direction + 1)))

        def one(direction: int, sources: slice) -> Floats:
            own = hubs._replace(paths=np.ascontiguousarray(hubs.paths[:, direction : direction + 1]))
            drawn = int(particles[direction]), int(streams[direction])
            return chen_cloud.concentrations(
                *blended(direction), own, self.tables, self.wake, *drawn, sources
            )

        return lambda sources: np.stack([one(direction, sources) for direction in range(len(particles))])


class MomentumCloud(Cloud):
    """One release serves all speeds: that at the speed where wakes cost most."""

    def particles(self, probability: Floats) -> Ints:
        return particles_for(probability, momentum_cloud.PARTICLES, momentum_cloud.FEWEST_PARTICLES)

    def release(self, hubs: HubFlow, cases: FlowCases, particles: Ints, streams: Ints) -> Release:
        at_stake = np.interp(cases.speed * hubs.factor.mean(axis=0)[:, None], _SPEEDS_MS, self._at_stake_kw)
        speed, turbulence = (
            np.average(values, axis=1, weights=cases.probability * at_stake, keepdims=True)
            for values in (cases.speed, cases.turbulence)
        )
        typical = cases._replace(speed=speed, turbulence=turbulence, size=np.ones(len(speed), dtype=np.int64))
        terms = waked_terms(hubs, typical, self.tables, self.wake)

        def one(direction: int, sources: slice) -> Floats:
            heading = cases.headings.part(slice(direction, direction + 1))
            own = hubs._replace(paths=np.ascontiguousarray(hubs.paths[:, direction : direction + 1]))
            drawn = int(particles[direction]), int(streams[direction])
            return momentum_cloud.densities(
                self.flow.field, heading, own, self.tables, self.wake, terms[direction], *drawn, sources
            )

        return lambda sources: np.stack([one(direction, sources) for direction in range(len(particles))])

    @cached_property
    def _at_stake_kw(self) -> Floats:
        mean: Floats = np.mean([power_at_stake_kw(turbine, _SPEEDS_MS) for turbine in self.turbines], axis=0)
        return mean


def cloud_of(model: WakeModel, flow: BackgroundFlow) -> type[Cloud] | None:
    """None where the closed form is the whole model."""
    if isinstance(model, ChenParticle):
        return ChenCloud
    return MomentumCloud if isinstance(model, Particle) and np.ptp(flow.field.ground) > 0 else None
