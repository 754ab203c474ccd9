"""A site's flow, wind, turbines and wake model, put together to evaluate layouts."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.wind import WindClimate
from engine.energy.power import CLOSED_FORM, POWER, SPEED, farm_power, gross_power, hub_means
from engine.energy.site_conditions import SiteConditions
from engine.flow.background import BackgroundFlow
from engine.flow.grid import FlowGrid
from engine.flow.resource import FlowCases, LocalWind, SingleClimate, WindResource
from engine.layout import Layout
from engine.turbine import TurbineConfig, TurbineTables, pack
from engine.wakes import cloud
from engine.wakes.base import WakeModel
from engine.wakes.dispatch import Wake, pack_wake
from engine.wakes.hubs import HubFlow
from engine.wakes.superposition import SQUARED
from engine.work import Work, map_with_progress, split

HOURS_PER_YEAR = 8760
_PAIRS_PER_JOB = _PARTICLES_PER_JOB = 200_000
_STAGE = "Computing the yield"


@dataclass(frozen=True, eq=False)
class FarmPower:
    """Means over the year for each turbine, in the layout's order."""

    gross_power_kw: Floats
    power_kw: Floats
    speed_ms: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class FarmModel:
    flow: BackgroundFlow
    climate: WindClimate
    configs: tuple[TurbineConfig, ...]
    wake_model: WakeModel
    superposition: int
    cases: FlowCases
    executor: Executor
    neighbours: Layout = field(default_factory=Layout.empty)  # they cast wakes, but their yield is not ours
    resource: WindResource = field(default_factory=SingleClimate)

    @classmethod
    def build(
        cls,
        flow: BackgroundFlow,
        climate: WindClimate,
        configs: Sequence[TurbineConfig],
        wake_model: WakeModel,
        executor: Executor,
        superposition: int = SQUARED,
    ) -> Work["FarmModel"]:
        """Solve the flow for the climate's directions."""
        cases = yield from _flow_cases(flow, climate, executor)
        return cls(
            flow=flow,
            climate=climate,
            configs=tuple(configs),
            wake_model=wake_model,
            superposition=superposition,
            cases=cases,
            executor=executor,
        )

    def with_climate(self, climate: WindClimate) -> Work["FarmModel"]:
        cases = yield from _flow_cases(self.flow, climate, self.executor)
        return replace(self, climate=climate, cases=cases)

    @cached_property
    def wake(self) -> Wake:
        return pack_wake(
            self.wake_model, self.superposition, self.tables.hub_height, self.flow.profile.roughness_m
        )

    @cached_property
    def tables(self) -> TurbineTables:
        return pack(self.configs)

    @cached_property
    def conditions(self) -> SiteConditions:
        return SiteConditions(self.resource, self.flow, self.cases)

    @cached_property
    def wind_grid(self) -> FlowGrid:
        return self.resource.grid(self.flow)

    @cached_property
    def has_frequency_factor(self) -> bool:
        """The directions' probabilities change from place to place."""
        point = np.ones(1)
        return self.wind_at(point, point, self.tables.hub_height[:1]).frequency_factor is not None

    def wind_at(self, x: Floats, y: Floats, height_m: Floats, cases: FlowCases | None = None) -> LocalWind:
        """Without wakes, for all the farm's directions unless ``cases`` holds some of them."""
        wind = self.resource.at(self.flow, cases or self.cases, x, y, height_m)
        # The kernels would read a gap as a calm, and give too low a yield in silence.
        if not all(np.isfinite(values).all() for values in wind if values is not None):
            raise ValueError(f"The wind of {type(self.resource).__name__} is not finite everywhere.")
        return wind

    def hubs(
        self, layout: Layout, reach_m: float, spacing_m: float | None = None, cases: FlowCases | None = None
    ) -> HubFlow:
        """Sample the wind at a layout's hubs, and trace their streamlines for ``reach_m`` downwind."""
        cases, spacing_m = cases or self.cases, float(spacing_m or self.flow.field.cell)
        x, y, height = layout.x, layout.y, self.tables.hub_height[layout.config]
        z = self.flow.ground_m(x, y) + height
        wind = self.wind_at(x, y, height, cases)
        deviation = self.resource.speed_deviation(self.flow, cases, x, y, height)
        if deviation is None:
            turbulence = np.repeat(self.wake.turbulence[layout.config, None], len(cases.size), axis=1)
        else:
            turbulence = deviation / wind.relative_speed
        return HubFlow(
            x=x,
            y=y,
            z=z,
            config=layout.config,
            factor=np.ascontiguousarray(wind.speed_factor),
            frequency=np.ascontiguousarray(wind.frequency_or_ones()),
            turbulence=np.ascontiguousarray(turbulence),
            paths=self.flow.streamlines(cases.headings, x, y, z, spacing_m, reach_m),
            spacing=spacing_m,
        )

    def total_power_kw(self, hubs: HubFlow, farms: Ints) -> Floats:
        """Mean power of several farms by the wake's closed form.

        A row of ``farms`` lists hubs. It starts with the neighbours', and is filled up with -1.
        """

        def some(rows: slice) -> Floats:
            out = np.zeros((*farms[rows].shape, 2))
            farm_power(hubs, farms[rows], self.cases, self.tables, self.wake, CLOSED_FORM, out)
            total: Floats = out[:, len(self.neighbours) :, POWER].sum(axis=1)
            return total

        farms = np.ascontiguousarray(farms, dtype=np.int64)
        work = farms.size * (farms.shape[1] * len(self.cases.size) + int(self.cases.size.sum()))
        jobs = split(len(farms), min(work // _PAIRS_PER_JOB, 4))
        return some(jobs[0]) if len(jobs) == 1 else np.concatenate(list(self.executor.map(some, jobs)))

    def evaluate(self, layout: Layout, closed_form: bool = False, stage: str = _STAGE) -> Work[FarmPower]:
        """The full evaluation. Particle wakes are simulated unless ``closed_form`` is set."""
        run = self._simulate if self.wake_model.releases_particles and not closed_form else self._calculate
        sums = yield from run(self.neighbours.joined(layout), stage)
        return FarmPower(*sums[:, len(self.neighbours) :])

    def _calculate(self, layout: Layout, stage: str) -> Work[Floats]:
        def some(which: slice) -> Floats:
            cases = self.cases.part(which)
            return self._sums(self.hubs(layout, layout.span_m, cases=cases), cases, CLOSED_FORM)

        directions = len(self.cases.size)
        jobs = split(directions, max(len(layout) ** 2 * directions // (4 * _PAIRS_PER_JOB), 4))
        sums = yield from map_with_progress(self.executor, stage, some, jobs)
        return np.sum(sums, axis=0)

    def _simulate(self, layout: Layout, stage: str) -> Work[Floats]:
        """A job is a direction; or some sources, where a direction has many particles."""
        particles = np.array(cloud.particles_for(self.cases.probability.sum(axis=1)))
        streams = np.roll(np.arange(len(particles)), _first_direction(self.cases)).tolist()
        jobs = particles * len(layout) // _PARTICLES_PER_JOB
        sums, done = np.zeros((3, len(layout))), 0

        def prepared(direction: int) -> tuple[HubFlow, FlowCases, Callable[[slice], Floats]]:
            cases = self.cases.part(slice(direction, direction + 1))
            hubs = self.hubs(layout, layout.span_m, cases=cases)
            field, heading = self.flow.blended(cases.headings)
            release = field, heading, hubs, self.tables, self.wake, int(particles[direction])
            return hubs, cases, partial(cloud.concentrations, *release, streams[direction])

        def whole(direction: int) -> Floats:
            hubs, cases, release = prepared(direction)
            return self._sums(hubs, cases, release(slice(0, len(layout))))

        def share(directions: Ints) -> tuple[float, float]:
            nonlocal done
            before, done = done, done + int(particles[directions].sum())
            return before / particles.sum(), done / particles.sum()

        for direction in np.flatnonzero(jobs > 1).tolist():
            hubs, cases, release = prepared(direction)
            sources = split(len(layout), int(jobs[direction]))
            rows = yield from map_with_progress(
                self.executor, stage, release, sources, share(np.array([direction]))
            )
            sums += self._sums(hubs, cases, np.concatenate(rows))
        light = np.flatnonzero(jobs <= 1)
        sums += sum((yield from map_with_progress(self.executor, stage, whole, light.tolist(), share(light))))
        return sums

    def _sums(self, hubs: HubFlow, cases: FlowCases, concentration: Floats) -> Floats:
        """What these directions add to the three parts of a `FarmPower`."""
        gross_kw = np.zeros(len(hubs.x))
        gross_power(hubs, cases, self.tables, gross_kw)
        means = hub_means(hubs, cases, self.tables, self.wake, concentration)
        return np.stack([gross_kw, means[:, POWER], means[:, SPEED]])


def _first_direction(cases: FlowCases) -> int:
    """From which to number the particles' random streams, so that turning the site changes nothing.

    It follows the widest gap between directions; of several such, it is the windiest.
    """
    gap_deg = np.round((cases.direction_deg - np.roll(cases.direction_deg, 1)) % 360, 6)
    wind = np.sum(cases.probability * cases.speed, axis=1)
    return int(np.argmax(np.where(gap_deg == gap_deg.max(), wind, -1)))


def _flow_cases(flow: BackgroundFlow, climate: WindClimate, executor: Executor) -> Work[FlowCases]:
    headings = yield from flow.headings(climate.direction_deg, executor)
    return FlowCases(headings, climate.direction_deg, climate.speed_ms, climate.probability, climate.size)
