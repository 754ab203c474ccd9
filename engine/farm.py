"""A site's flow, wind, turbines and wake model, put together to evaluate layouts."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.flow.background import BackgroundFlow
from engine.layout import Layout
from engine.power import CLOSED_FORM, Winds, farm_power
from engine.stations import Stations
from engine.turbine import Fleet, Option, pack
from engine.wakes import cloud
from engine.wakes.base import PARTICLE, Wake, WakeModel
from engine.wind import WindClimate
from engine.work import Work, split, spread

HOURS_PER_YEAR = 8760
_PAIRS_PER_JOB = 200_000


@dataclass(frozen=True, eq=False)
class Yield:
    """Means over the year for each turbine, in the layout's order."""

    gross_power_kw: Floats
    power_kw: Floats
    speed_ms: Floats


@dataclass(frozen=True, eq=False)
class FarmModel:
    flow: BackgroundFlow
    climate: WindClimate
    options: tuple[Option, ...]
    wake: Wake
    winds: Winds
    executor: Executor

    @classmethod
    def build(
        cls,
        flow: BackgroundFlow,
        climate: WindClimate,
        options: Sequence[Option],
        wake_model: WakeModel,
        executor: Executor,
        squared: bool = True,
    ) -> Work["FarmModel"]:
        """Solve the flow for the climate's directions."""
        hub_heights = np.array([option.hub_height_m for option in options], dtype=np.float64)
        wake = wake_model.pack(hub_heights, flow.profile.roughness_m, squared)
        winds = yield from _winds(flow, climate, executor)
        return cls(flow, climate, tuple(options), wake, winds, executor)

    def with_climate(self, climate: WindClimate) -> Work["FarmModel"]:
        winds = yield from _winds(self.flow, climate, self.executor)
        return replace(self, climate=climate, winds=winds)

    @cached_property
    def fleet(self) -> Fleet:
        return pack(self.options)

    @cached_property
    def option_cost(self) -> Floats:
        return np.array([option.cost for option in self.options], dtype=np.float64)

    def stations(
        self, layout: Layout, reach_m: float, spacing_m: float | None = None, winds: Winds | None = None
    ) -> Stations:
        """Stand turbines in the flow, and trace their streamlines for ``reach_m`` downwind."""
        headings = (winds or self.winds).headings
        spacing_m = float(spacing_m or self.flow.field.cell)
        height = self.fleet.hub_height[layout.option]
        z = self.flow.ground_m(layout.x, layout.y) + height
        factor = self.flow.factor(headings, layout.x, layout.y, height)
        paths = self.flow.streamlines(headings, layout.x, layout.y, z, spacing_m, reach_m)
        return Stations(layout.x, layout.y, z, layout.option, factor, paths, spacing_m)

    def total_power_kw(self, stations: Stations, farms: Ints) -> Floats:
        """Mean power of several farms by the wake's closed form. Rows of stations end in -1."""

        def some(rows: slice) -> Floats:
            out = np.zeros((*farms[rows].shape, 2))
            farm_power(stations, farms[rows], self.winds, self.fleet, self.wake, CLOSED_FORM, out)
            total: Floats = out[..., 0].sum(axis=1)
            return total

        farms = np.ascontiguousarray(farms, dtype=np.int64)
        work = farms.size * (farms.shape[1] * len(self.winds.size) + int(self.winds.size.sum()))
        jobs = split(len(farms), min(work // _PAIRS_PER_JOB, 8))
        return some(jobs[0]) if len(jobs) == 1 else np.concatenate(list(self.executor.map(some, jobs)))

    def evaluate(self, layout: Layout, closed_form: bool = False) -> Work[Yield]:
        """The full evaluation. Particle wakes are simulated unless ``closed_form`` is set."""
        directions = len(self.winds.size)
        simulate = self.wake.kind == PARTICLE and not closed_form
        parts = directions if simulate else max(len(layout) ** 2 * directions // _PAIRS_PER_JOB, 4)

        def some(which: slice) -> Floats:
            return self._evaluate_directions(layout, which, simulate)

        sums = yield from spread(self.executor, "Computing the yield", some, split(directions, parts))
        return Yield(*np.sum(sums, axis=0))

    def _evaluate_directions(self, layout: Layout, which: slice, simulate: bool) -> Floats:
        winds = self.winds.part(which)
        stations = self.stations(layout, layout.span_m, winds=winds)
        concentration = CLOSED_FORM
        if simulate:
            field, heading = self.flow.blended(winds.headings)
            particles = cloud.particles_for(self.winds.probability.sum(axis=1))[which.start]
            concentration = cloud.concentrations(
                field, heading, stations, self.fleet, self.wake, particles, which.start
            )
        everyone = np.arange(len(layout), dtype=np.int64)
        alone, together = np.zeros((len(layout), 1, 2)), np.zeros((1, len(layout), 2))
        farm_power(stations, everyone.reshape(-1, 1), winds, self.fleet, self.wake, CLOSED_FORM, alone)
        farm_power(stations, everyone.reshape(1, -1), winds, self.fleet, self.wake, concentration, together)
        return np.stack([alone[:, 0, 0], together[0, :, 0], together[0, :, 1]])


def _winds(flow: BackgroundFlow, climate: WindClimate, executor: Executor) -> Work[Winds]:
    headings = yield from flow.headings(climate.direction_deg, executor)
    return Winds(headings, climate.speed_ms, climate.probability, climate.size)
