"""What each candidate would add to a farm's power, kept up to date as turbines are built.

For speed, each option has one thrust coefficient here, so that a direction's mean power depends
on one number: the hub's speed factor after wakes. With a constant thrust curve on flat ground
that is exact. Building a turbine updates only the candidates that its wake reaches, and those
whose wakes would reach a turbine that it has changed.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, Singles
from engine.farm import FarmModel
from engine.flow.field import Headings, follow
from engine.jit import inlined, kernel
from engine.layout import Layout
from engine.power import Winds
from engine.turbine import Fleet, Option, power_and_ct
from engine.wakes.base import ABREAST_M, Pair, Wake, remaining
from engine.wakes.dispatch import add_wake, reaches, source_terms
from engine.work import Work, split, spread

_FACTOR_STEPS = 1024
_PATH_NODES = 64
_GROUPS = 4
_POINTS_AT_ONCE = 4096
_STAGE = "Rating the site"


class _Sites(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    option: Ints
    is_open: Bools
    is_ours: Bools


class _Group(NamedTuple):
    """The state of some directions. Each group is updated by one thread."""

    headings: Headings
    factor: Singles  # [direction, candidate]
    waked_by: Singles  # [direction, candidate]: the sum of deficits from the turbines built
    power: Floats  # [direction, option, step]: mean power against speed factor
    steps_per_factor: float
    sources: Floats  # [option, term, 1]
    gain: Floats  # [candidate]
    upwind: Singles  # [turbine, direction, node, 3]: the streamline that arrives at each
    spacing: float


class Screening:
    def __init__(self, farm: FarmModel, candidates: Layout, most: int) -> None:
        """The candidates start with the farm's neighbours, if it has any."""
        self._farm, self._most = farm, most
        self._height = farm.fleet.hub_height[candidates.option]
        z = farm.flow.ground_m(candidates.x, candidates.y) + self._height
        #: Candidates that can still be built. The gains of the others are not kept up.
        self.is_open = np.ones(len(candidates), dtype=bool)
        is_ours = np.arange(len(candidates)) >= len(farm.neighbours)
        self._sites = _Sites(candidates.x, candidates.y, z, candidates.option, self.is_open, is_ours)
        self._reach_m = candidates.span_m + 1
        self._built: list[int] = []
        self._groups: list[_Group] = []

    def prepare(self) -> Work[None]:
        farm, sites = self._farm, self._sites
        parts = [farm.winds.part(which) for which in split(len(farm.winds.size), _GROUPS)]
        ct = np.array([_typical_ct(farm, option) for option in farm.options])
        self._groups = [self._empty_group(winds) for winds in parts]
        points = split(len(self._height), len(self._height) // _POINTS_AT_ONCE)

        def rate(job: tuple[_Group, slice]) -> None:
            group, some = job
            group.factor[:, some] = farm.flow.factor(
                group.headings, sites.x[some], sites.y[some], self._height[some]
            ).T

        def start(index: int) -> _Group:
            group = self._groups[index]
            group = group._replace(steps_per_factor=_FACTOR_STEPS / float(group.factor.max()))
            _start(group, sites, farm.fleet, farm.wake, parts[index], ct)
            return group

        yield from spread(farm.executor, _STAGE, rate, list(product(self._groups, points)), (0, 0.8))
        self._groups = yield from spread(farm.executor, _STAGE, start, range(len(parts)), (0.8, 1))

    @property
    def gain_kw(self) -> Floats:
        gain: Floats = np.sum([group.gain for group in self._groups], axis=0)
        return gain

    def build(self, candidate: int) -> None:
        self._built.append(candidate)
        built, farm, sites = np.array(self._built, dtype=np.int64), self._farm, self._sites
        hub = [values[candidate : candidate + 1] for values in sites[:3]]

        def update(group: _Group) -> None:
            paths = [
                farm.flow.streamlines(group.headings, hub[0], hub[1], hub[2], spacing, self._reach_m)
                for spacing in (group.spacing, -group.spacing)
            ]
            group.upwind[len(built) - 1] = paths[1][0]
            _build(group, sites, farm.fleet, farm.wake, built, paths[0])

        list(farm.executor.map(update, self._groups))

    def _empty_group(self, winds: Winds) -> _Group:
        farm, sites = self._farm, self._sites
        factor = np.empty((len(winds.size), len(sites.x)), dtype=np.float32)
        spacing = self._reach_m / _PATH_NODES
        none = np.empty(0)
        nodes = farm.flow.streamlines(winds.headings, none, none, none, spacing, self._reach_m).shape[2]
        return _Group(
            winds.headings,
            factor,
            np.zeros_like(factor),
            np.zeros((len(winds.size), len(farm.options), _FACTOR_STEPS + 2)),
            0.0,
            np.empty((len(farm.options), 2, 1)),
            np.zeros(len(sites.x)),
            np.empty((self._most, len(winds.size), nodes, 3), dtype=np.float32),
            spacing,
        )


def _typical_ct(farm: FarmModel, option: Option) -> float:
    """Mean thrust over the speeds at which a wake costs power."""
    speed = farm.climate.speed_ms * farm.flow.profile.factor(option.hub_height_m)
    at_stake = np.maximum(option.turbine.power_at(speed) - option.turbine.power_at(0.9 * speed), 0)
    weight = farm.climate.probability * (at_stake + 1e-9)
    return min(float(np.average(option.turbine.ct_at(speed), weights=weight)), 1.0)


@inlined
def _power(group: _Group, sites: _Sites, wake: Wake, direction: int, site: int, total: float) -> float:
    place = group.factor[direction, site] * remaining(wake, total) * group.steps_per_factor
    step, table = int(place), group.power[direction, sites.option[site]]
    return table[step] + (place - step) * (table[step + 1] - table[step])


@kernel
def _start(group: _Group, sites: _Sites, fleet: Fleet, wake: Wake, winds: Winds, ct: Floats) -> None:
    for option in range(len(ct)):
        group.sources[option, 0, 0], group.sources[option, 1, 0] = source_terms(
            wake, ct[option], fleet.radius[option]
        )
    for direction in range(len(winds.size)):
        for option in range(len(ct)):
            for case in range(winds.size[direction]):
                per_step = winds.speed[direction, case] / group.steps_per_factor
                for step in range(group.power.shape[2]):
                    power, _ = power_and_ct(fleet, option, step * per_step)
                    group.power[direction, option, step] += winds.probability[direction, case] * power
        for site in range(len(sites.x)):
            group.gain[site] += _power(group, sites, wake, direction, site, 0.0)


@inlined
def _summand(
    group: _Group,
    sites: _Sites,
    fleet: Fleet,
    wake: Wake,
    direction: int,
    paths: Singles,
    row: int,
    turbine: int,
    other: int,
    sense: int,
    scratch: Floats,
) -> float:
    """The wake of a built turbine on another site (sense 1), or that site's wake on it (-1)."""
    east, north = group.headings.east[direction], group.headings.north[direction]
    dx, dy = sites.x[other] - sites.x[turbine], sites.y[other] - sites.y[turbine]
    along = sense * (dx * east + dy * north)
    if along <= ABREAST_M:
        return 0.0
    drift, climb, path = follow(paths, row, direction, group.spacing, along)
    source = sites.option[turbine if sense > 0 else other]
    receiver = sites.option[other if sense > 0 else turbine]
    pair = Pair(
        path,
        dy * east - dx * north - drift,
        sense * (sites.z[other] - sites.z[turbine] - climb),
        fleet.radius[source],
        fleet.radius[receiver],
        fleet.hub_height[receiver],
    )
    if not reaches(wake, wake.rate[source], group.sources[source, 1, 0], pair):
        return 0.0
    scratch[0] = 0.0
    add_wake(wake, wake.rate[source], pair, group.sources[source], 1, scratch)
    return float(scratch[0])


@kernel
def _build(group: _Group, sites: _Sites, fleet: Fleet, wake: Wake, built: Ints, downwind: Singles) -> None:
    new, scratch = built[-1], np.zeros(1)
    still_open: Any = np.flatnonzero(sites.is_open)
    for direction in range(len(group.factor)):
        waked_by = group.waked_by[direction]
        # What each candidate would cost the new turbine, and those that the new one wakes.
        for row in range(len(built)):
            turbine = built[row]
            added = _summand(group, sites, fleet, wake, direction, downwind, 0, new, turbine, 1, scratch)
            before = float(waked_by[turbine])
            waked_by[turbine] += added
            after = float(waked_by[turbine])
            if (turbine != new and after == before) or not sites.is_ours[turbine]:
                continue
            power_before = _power(group, sites, wake, direction, turbine, before)
            power_after = _power(group, sites, wake, direction, turbine, after)
            for site in still_open:
                more = _summand(
                    group, sites, fleet, wake, direction, group.upwind, row, turbine, site, -1, scratch
                )
                if more > 0:
                    change = _power(group, sites, wake, direction, turbine, after + more) - power_after
                    if turbine != new:
                        change -= _power(group, sites, wake, direction, turbine, before + more) - power_before
                    group.gain[site] += change
        # What the new turbine costs each candidate.
        for site in still_open:
            added = _summand(group, sites, fleet, wake, direction, downwind, 0, new, site, 1, scratch)
            if added > 0:
                power_before = _power(group, sites, wake, direction, site, waked_by[site])
                waked_by[site] += added
                group.gain[site] += _power(group, sites, wake, direction, site, waked_by[site]) - power_before
