"""Releases a wake model's particles, and gives what they add to its closed form."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.energy.sources import power_at_stake_kw, waked_terms
from engine.flow.background import BackgroundFlow
from engine.flow.resource import FlowCases
from engine.turbine import TurbineTables, TurbineType
from engine.wakes.base import WakeModel
from engine.wakes.dispatch import Wake
from engine.wakes.hubs import HubFlow
from engine.wakes.particles import chen_cloud, momentum_cloud
from engine.wakes.particles.chen import ChenParticle
from engine.wakes.particles.kicks import particles_for
from engine.wakes.particles.momentum import Particle

#: For some of the sources, it gives [source, receiver, (simulated, by the closed form)].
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
    def release(self, hubs: HubFlow, cases: FlowCases, particles: int, stream: int) -> Release:
        """In one direction. ``stream`` picks the random numbers."""


class ChenCloud(Cloud):
    def particles(self, probability: Floats) -> Ints:
        return particles_for(probability, chen_cloud.PARTICLES, chen_cloud.FEWEST_PARTICLES)

    def release(self, hubs: HubFlow, cases: FlowCases, particles: int, stream: int) -> Release:
        field, heading = self.flow.blended(cases.headings)
        return lambda sources: chen_cloud.concentrations(
            field, heading, hubs, self.tables, self.wake, particles, stream, sources
        )


class MomentumCloud(Cloud):
    """One release serves all speeds: that at the speed where wakes cost most."""

    def particles(self, probability: Floats) -> Ints:
        return particles_for(probability, momentum_cloud.PARTICLES, momentum_cloud.FEWEST_PARTICLES)

    def release(self, hubs: HubFlow, cases: FlowCases, particles: int, stream: int) -> Release:
        at_stake = np.interp(cases.speed * hubs.factor.mean(), _SPEEDS_MS, self._at_stake_kw)
        weight = cases.probability * at_stake
        speed, turbulence = (
            np.full((1, 1), np.average(values, weights=weight)) for values in (cases.speed, cases.turbulence)
        )
        typical = cases._replace(speed=speed, turbulence=turbulence, size=np.ones(1, dtype=np.int64))
        terms, wander = waked_terms(hubs, typical, self.tables, self.wake), Particle.dispersion.wander
        return lambda sources: momentum_cloud.densities(
            self.flow.field,
            cases.headings,
            hubs,
            self.tables,
            self.wake,
            terms,
            wander,
            particles,
            stream,
            sources,
        )

    @cached_property
    def _at_stake_kw(self) -> Floats:
        mean: Floats = np.mean([power_at_stake_kw(turbine, _SPEEDS_MS) for turbine in self.turbines], axis=0)
        return mean


def cloud_of(model: WakeModel, flow: BackgroundFlow) -> type[Cloud] | None:
    """None where the closed form is the whole model."""
    if isinstance(model, ChenParticle):
        return ChenCloud
    return MomentumCloud if isinstance(model, Particle) and np.ptp(flow.field.ground) > 0 else None
