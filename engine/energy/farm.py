"""A site's flow, wind, turbines and wake model, put together to evaluate layouts."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.wind import WindClimate
from engine.energy.clouds import Cloud, Release, cloud_of
from engine.energy.power import CLOSED_FORM, MEANS, POWER, SPEED, farm_power, gross_power, hub_means
from engine.energy.site_conditions import SiteConditions
from engine.flow.ambient import AmbientTurbulence
from engine.flow.background import BackgroundFlow
from engine.flow.grid import FlowGrid
from engine.flow.resource import FlowCases, LocalWind, SingleClimate, WindResource
from engine.layout import Layout
from engine.turbine import TurbineConfig, TurbineTables, pack
from engine.wakes.base import WakeModel
from engine.wakes.dispatch import Wake, pack_wake
from engine.wakes.hubs import HubFlow
from engine.work import Work, map_with_progress, split

HOURS_PER_YEAR = 8760
_PAIRS_PER_JOB = _PARTICLES_PER_JOB = 200_000
_PARTICLES_PER_GROUP = 20_000  # of directions, which are not worth a job each
_STAGE = "Computing the yield"


@dataclass(frozen=True, eq=False)
class FarmPower:
    """Means over the year for each turbine, in the layout's order."""

    gross_power_kw: Floats
    power_kw: Floats
    speed_ms: Floats
    free_speed_ms: Floats
    power_alone_kw: Floats  # if the neighbours were not there

    def scaled(self, power_factor: Floats) -> "FarmPower":
        return replace(
            self,
            gross_power_kw=self.gross_power_kw * power_factor,
            power_kw=self.power_kw * power_factor,
            power_alone_kw=self.power_alone_kw * power_factor,
        )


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
    ambient: AmbientTurbulence = field(default_factory=AmbientTurbulence)
    #: At x, y and a height, a factor on the speed that stands for air unlike that of the configs' curves.
    air_factor: Callable[[Floats, Floats, Floats], Floats] | None = None

    @classmethod
    def build(
        cls,
        flow: BackgroundFlow,
        climate: WindClimate,
        configs: Sequence[TurbineConfig],
        wake_model: WakeModel,
        executor: Executor,
        superposition: int | None = None,
        ambient: AmbientTurbulence | None = None,
    ) -> Work["FarmModel"]:
        """Solve the flow for the climate's directions. The superposition is by default the model's own."""
        ambient, wake_model = ambient or AmbientTurbulence(), wake_model.form()
        cases = yield from _flow_cases(flow, climate, ambient, executor)
        return cls(
            flow=flow,
            climate=climate,
            configs=tuple(configs),
            wake_model=wake_model,
            superposition=wake_model.superposition if superposition is None else superposition,
            ambient=ambient,
            cases=cases,
            executor=executor,
        )

    def with_climate(self, climate: WindClimate) -> Work["FarmModel"]:
        cases = yield from _flow_cases(self.flow, climate, self.ambient, self.executor)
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
        return SiteConditions(self.resource, self.flow, self.cases, self.ambient)

    @property
    def releases_particles(self) -> bool:
        """Otherwise the closed form is the full evaluation."""
        return cloud_of(self.wake_model, self.flow) is not None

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
        if self.air_factor:
            return wind._replace(profile=wind.profile * self.air_factor(x, y, height_m)[:, None])
        return wind

    def hubs(
        self, layout: Layout, reach_m: float, spacing_m: float | None = None, cases: FlowCases | None = None
    ) -> HubFlow:
        """Sample the wind at a layout's hubs, and trace their streamlines for ``reach_m`` downwind."""
        cases, spacing_m = cases or self.cases, float(spacing_m or self.flow.field.cell)
        x, y, height = layout.x, layout.y, self.tables.hub_height[layout.config]
        z = self.flow.ground_m(x, y) + height
        wind = self.wind_at(x, y, height, cases)
        turbulence = self.ambient.factor(self.resource, self.flow, cases, (x, y, height), wind)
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
            out = np.zeros((len(farms[rows]), 1, farms.shape[1], MEANS))
            farm_power(hubs, farms[rows], self.cases, self.tables, self.wake, CLOSED_FORM, out)
            total: Floats = out[:, 0, len(self.neighbours) :, POWER].sum(axis=1)
            return total

        farms = np.ascontiguousarray(farms, dtype=np.int64)
        work = farms.size * (farms.shape[1] * len(self.cases.size) + int(self.cases.size.sum()))
        jobs = split(len(farms), min(work // _PAIRS_PER_JOB, 4))
        return some(jobs[0]) if len(jobs) == 1 else np.concatenate(list(self.executor.map(some, jobs)))

    def evaluate(self, layout: Layout, closed_form: bool = False, stage: str = _STAGE) -> Work[FarmPower]:
        """The full evaluation. Particle wakes are simulated unless ``closed_form`` is set."""
        everyone = self.neighbours.joined(layout)
        cloud = None if closed_form else cloud_of(self.wake_model, self.flow)
        if cloud and len(everyone) > 1:
            turbines = [self.configs[config].turbine for config in np.sort(everyone.config)]
            sums = yield from self._simulate(
                everyone, cloud(self.flow, self.tables, self.wake, turbines), stage
            )
        else:
            sums = yield from self._calculate(everyone, stage)
        power = FarmPower(*sums)
        ours = [self.configs[config].turbine for config in layout.config]
        factor = self.resource.power_factor(
            self.flow, layout.x, layout.y, self.tables.hub_height[layout.config], ours
        )
        return power if factor is None else power.scaled(factor)

    def _calculate(self, layout: Layout, stage: str) -> Work[Floats]:
        def some(which: slice) -> Floats:
            cases = self.cases.part(which)
            return self._sums(self.hubs(layout, layout.span_m, cases=cases), cases)

        directions = len(self.cases.size)
        jobs = split(directions, max(len(layout) ** 2 * directions // (4 * _PAIRS_PER_JOB), 4))
        sums = yield from map_with_progress(self.executor, stage, some, jobs)
        return np.sum(sums, axis=0)

    def _simulate(self, layout: Layout, cloud: Cloud, stage: str) -> Work[Floats]:
        """A job is a few directions; or some sources, where a direction has many particles."""
        particles = cloud.particles(self.cases.probability.sum(axis=1))
        streams = np.roll(np.arange(len(particles)), _first_direction(self.cases))
        jobs = particles * len(layout) // _PARTICLES_PER_JOB
        sums, done = np.zeros((len(fields(FarmPower)), len(layout) - len(self.neighbours))), 0

        def prepared(directions: Ints) -> tuple[HubFlow, FlowCases, Release]:
            cases = self.cases.part(directions)
            hubs = self.hubs(layout, layout.span_m, cases=cases)
            return hubs, cases, cloud.release(hubs, cases, particles[directions], streams[directions])

        def corrected(hubs: HubFlow, cases: FlowCases, found: Floats) -> Floats:
            return self._sums(hubs, cases, found[..., 0] - found[..., 1])

        def whole(directions: Ints) -> Floats:
            hubs, cases, release = prepared(directions)
            return corrected(hubs, cases, release(slice(0, len(layout))))

        def share(directions: Ints) -> tuple[float, float]:
            nonlocal done
            before, done = done, done + int(particles[directions].sum())
            return before / particles.sum(), done / particles.sum()

        for heavy in np.flatnonzero(jobs > 1)[:, None]:
            hubs, cases, release = prepared(heavy)
            sources = split(len(layout), int(jobs[heavy[0]]))
            rows = yield from map_with_progress(self.executor, stage, release, sources, share(heavy))
            sums += corrected(hubs, cases, np.concatenate(rows, axis=1))
        light = np.flatnonzero(jobs <= 1)
        work = int(np.sum(particles[light] + len(layout))) * len(layout)
        groups = [
            light[some] for some in split(len(light), max(work // _PARTICLES_PER_GROUP, 2)) if len(light)
        ]
        sums += sum((yield from map_with_progress(self.executor, stage, whole, groups, share(light))))
        return sums

    def _sums(self, hubs: HubFlow, cases: FlowCases, corrections: Floats = CLOSED_FORM) -> Floats:
        """What these directions add to the parts of a `FarmPower`. The hubs start with the neighbours'."""
        first, gross_kw = len(self.neighbours), np.zeros(len(hubs.x))
        gross_power(hubs, cases, self.tables, gross_kw)
        free_ms = (hubs.factor * hubs.frequency) @ np.sum(cases.speed * cases.probability, axis=1)
        means = alone = hub_means(hubs, cases, self.tables, self.wake, corrections)[first:]
        if first:
            ours, among_ours = np.arange(first, len(hubs.x)), np.array(corrections[:, first:, first:])
            alone = hub_means(hubs.take(ours), cases, self.tables, self.wake, among_ours)
        return np.stack(
            [gross_kw[first:], means[:, POWER], means[:, SPEED], free_ms[first:], alone[:, POWER]]
        )


def _first_direction(cases: FlowCases) -> int:
    """From which to number the particles' random streams, so that turning the site changes nothing.

    It follows the widest gap between directions; of several such, it is the windiest.
    """
    gap_deg = np.round((cases.direction_deg - np.roll(cases.direction_deg, 1)) % 360, 6)
    wind = np.sum(cases.probability * cases.speed, axis=1)
    return int(np.argmax(np.where(gap_deg == gap_deg.max(), wind, -1)))


def _flow_cases(
    flow: BackgroundFlow, climate: WindClimate, ambient: AmbientTurbulence, executor: Executor
) -> Work[FlowCases]:
    headings = yield from flow.headings(climate.direction_deg, executor)
    return ambient.cases(headings, climate)
