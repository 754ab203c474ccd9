"""What each candidate would add to a farm's power, kept up to date as turbines are built.

Thrust is constant here. Building a turbine updates only the candidates that its wake reaches, and
those whose wakes would reach a turbine that it has changed. Both are found tile by tile.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, Singles
from engine.energy.farm import FarmModel
from engine.flow.field import Headings, PathPoint, follow
from engine.flow.resource import FlowCases
from engine.jit import bare_kernel, called, inlined, kernel
from engine.layout import Layout
from engine.optimize.constant_thrust import PairWakes, pair_wakes, power_table
from engine.optimize.pair_sum import pair_term, speed_left
from engine.turbine import TurbineTables
from engine.wakes.base import RATE, WIDTH
from engine.wakes.dispatch import deficit_at_one_speed, reach
from engine.wakes.geometry import ABREAST_M, pair_of, rotor_of, wind_axes
from engine.work import Work, map_with_progress, split

_FACTOR_STEPS = 1024
_PATH_NODES = 64
_GROUPS = 4
# Not plain integers, for each of which numba would compile a helper anew.
_ONLY, _DOWNWIND, _UPWIND = np.array([0, 1, -1])
_POINTS_AT_ONCE = 4096
_LEAST_SLACK = 1e-7  # speed factors are kept in single precision, so they are no finer than this
_STAGE = "Rating the site"


class _Sites(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    config: Ints
    is_ours: Bools


class _Tiles(NamedTuple):
    """The open sites, gathered in squares."""

    x: Floats
    y: Floats
    radius: float
    first: Ints  # [tile]: its first place in ``sites``, and one more for the end
    sites: Ints


class _Group(NamedTuple):
    """The state of some directions. Each group is updated by one thread."""

    headings: Headings
    factor: Singles  # [direction, candidate]: the speed factor
    frequency: Singles  # [direction, candidate]: the frequency factor; empty if the resource has none
    waked_by: Singles  # [direction, candidate]: the sum of deficits from the turbines built
    power: Floats  # [direction, config, step]: mean power against speed factor
    steps_per_factor: float
    gain: Floats  # [candidate]
    upwind: Singles  # [turbine, direction, node, 3]: the streamline that arrives at each
    spacing: float
    reckoned: Floats  # [turbine, direction]: the sum of deficits on it that the gains allow for
    slack: float
    farthest: float  # that a wake is followed


class MarginalGains:
    def __init__(
        self, farm: FarmModel, candidates: Layout, most: int, slack: float = 0.0, farthest_m: float = math.inf
    ) -> None:
        """The candidates start with the farm's neighbours, if it has any.

        What candidates would cost a turbine is reckoned anew once its deficit has grown by ``slack``.
        Wakes end after ``farthest_m``.
        """
        self._farm, self._most, self._reach_m = farm, most, candidates.span_m + 1
        self._slack, self._farthest_m = max(float(slack), _LEAST_SLACK), float(farthest_m)
        #: Candidates that can still be built. The gains of the others are not kept up.
        self.is_open = np.ones(len(candidates), dtype=bool)
        side = self._reach_m / (len(candidates) / 3) ** (1 / 3)
        corners = np.floor(np.array([candidates.x, candidates.y]) / side)
        _, some, tile = np.unique(corners[0] + 1e6 * corners[1], return_index=True, return_inverse=True)
        self._tile_centres = np.array((corners[:, some] + 0.5) * side, order="C")
        # Sites are the candidates in the order of their tiles, so that a tile's lie together in memory.
        self._candidate = np.argsort(tile, kind="stable")
        self._site, self._tile, self._tile_side = np.argsort(self._candidate), tile[self._candidate], side
        sites = candidates.take(self._candidate)
        self._height = farm.tables.hub_height[sites.config]
        z = farm.flow.ground_m(sites.x, sites.y) + self._height
        self._sites = _Sites(sites.x, sites.y, z, sites.config, self._candidate >= len(farm.neighbours))
        self._built: list[int] = []
        self._groups: list[_Group] = []
        self._wakes = pair_wakes(farm, candidates)

    def prepare(self) -> Work[None]:
        farm, sites = self._farm, self._sites
        parts = [farm.cases.part(which) for which in split(len(farm.cases.size), _GROUPS)]
        self._groups = [self._empty_group(cases) for cases in parts]
        points = split(len(self._height), len(self._height) // _POINTS_AT_ONCE)

        def rate(job: tuple[int, slice]) -> None:
            index, some = job
            wind = farm.wind_at(sites.x[some], sites.y[some], self._height[some], parts[index])
            self._groups[index].factor[:, some] = wind.speed_factor.T
            if wind.frequency_factor is not None:
                self._groups[index].frequency[:, some] = wind.frequency_factor.T

        def start(index: int) -> _Group:
            group = self._groups[index]
            steps_per_factor = _FACTOR_STEPS / float(group.factor.max())
            power = power_table(farm.tables, parts[index], steps_per_factor, _FACTOR_STEPS)
            group = group._replace(steps_per_factor=steps_per_factor, power=power)
            _start(group, sites, self._wakes)
            return group

        yield from map_with_progress(
            farm.executor, _STAGE, rate, list(product(range(len(parts)), points)), (0, 0.8)
        )
        self._groups = yield from map_with_progress(farm.executor, _STAGE, start, range(len(parts)), (0.8, 1))

    @property
    def gain_kw(self) -> Floats:
        gain: Floats = np.sum([group.gain for group in self._groups], axis=0)
        return gain[self._site]

    def build(self, candidate: int) -> None:
        self._built.append(site := int(self._site[candidate]))
        built, farm, sites = np.array(self._built, dtype=np.int64), self._farm, self._sites
        hub = [values[site : site + 1] for values in sites[:3]]
        still_open = np.flatnonzero(self.is_open[self._candidate])
        first = np.searchsorted(self._tile[still_open], np.arange(self._tile[-1] + 2))
        tiles = _Tiles(
            x=self._tile_centres[0],
            y=self._tile_centres[1],
            radius=self._tile_side / 2**0.5,
            first=first,
            sites=still_open,
        )

        def update(group: _Group) -> None:
            paths = [
                farm.flow.streamlines(group.headings, hub[0], hub[1], hub[2], spacing, self._reach_m)
                for spacing in (group.spacing, -group.spacing)
            ]
            group.upwind[len(built) - 1] = paths[1][0]
            _build(group, sites, tiles, farm.tables, self._wakes, built, paths[0])

        list(farm.executor.map(update, self._groups))

    def _empty_group(self, cases: FlowCases) -> _Group:
        farm, sites = self._farm, self._sites
        factor = np.empty((len(cases.size), len(sites.x)), dtype=np.float32)
        spacing = self._reach_m / _PATH_NODES
        none = np.empty(0)
        nodes = farm.flow.streamlines(cases.headings, none, none, none, spacing, self._reach_m).shape[2]
        return _Group(
            headings=cases.headings,
            factor=factor,
            frequency=np.empty(factor.shape if farm.has_frequency_factor else (0, 0), dtype=np.float32),
            waked_by=np.zeros_like(factor),
            power=np.empty((0, 0, 0)),
            steps_per_factor=0.0,
            gain=np.zeros(len(sites.x)),
            upwind=np.empty((self._most, len(cases.size), nodes, 3), dtype=np.float32),
            spacing=spacing,
            reckoned=np.zeros((self._most, len(cases.size))),
            slack=self._slack,
            farthest=self._farthest_m,
        )


@inlined
def _power(group: _Group, sites: _Sites, wakes: PairWakes, direction: int, site: int, total: float) -> float:
    place = group.factor[direction, site] * speed_left(wakes.pair_sum, total) * group.steps_per_factor
    step, table = int(place), group.power[direction, sites.config[site]]
    power = table[step] + (place - step) * (table[step + 1] - table[step])
    return power * group.frequency[direction, site] if len(group.frequency) else power


@bare_kernel
def _start(group: _Group, sites: _Sites, wakes: PairWakes) -> None:
    for direction in range(len(group.factor)):
        for site in range(len(sites.x)):
            group.gain[site] += _power(group, sites, wakes, direction, site, 0.0)


class _Streamline(NamedTuple):
    """That which leaves a built turbine in one direction, or that which arrives at it."""

    turbine: int
    direction: int
    sense: int  # `_DOWNWIND` or `_UPWIND`
    paths: Singles
    row: int  # of ``paths``


@inlined
def _wake_term(
    group: _Group,
    sites: _Sites,
    tables: TurbineTables,
    wakes: PairWakes,
    line: _Streamline,
    other: int,
    scratch: Floats,
) -> float:
    """The turbine's wake on another site, or for a line upwind, that site's wake on the turbine."""
    turbine, sense = line.turbine, line.sense
    dx, dy = sites.x[other] - sites.x[turbine], sites.y[other] - sites.y[turbine]
    along, cross = wind_axes(group.headings, line.direction, dx, dy)
    if not ABREAST_M < sense * along <= group.farthest:
        return 0.0
    point = follow(line.paths, line.row, line.direction, group.spacing, sense * along)
    source, receiver = (turbine, other) if sense > 0 else (other, turbine)
    pair = pair_of(
        rotor_of(tables, sites.config[source], sites.z[source]),
        rotor_of(tables, sites.config[receiver], sites.z[receiver]),
        sense * cross,
        PathPoint(sense * point.drift, sense * point.climb, point.length),
        0.0,
    )
    return pair_term(
        wakes.pair_sum, deficit_at_one_speed(wakes.wake, pair, wakes.terms[sites.config[source]], scratch)
    )


@kernel
def _build(
    group: _Group,
    sites: _Sites,
    tiles: _Tiles,
    tables: TurbineTables,
    wakes: PairWakes,
    built: Ints,
    downwind: Singles,
) -> None:
    near = np.empty(len(tiles.sites), dtype=np.int64)
    _update(group, sites, tiles, tables, wakes, built, downwind, np.zeros(1), near)


@inlined
def _list_near(
    group: _Group,
    sites: _Sites,
    tiles: _Tiles,
    tables: TurbineTables,
    wakes: PairWakes,
    line: _Streamline,
    near: Ints,
) -> int:
    """List in ``near`` the open sites of the tiles that a wake along this line may touch, and count them."""
    rate = widest = radius = 0.0
    for config in range(len(tables.radius)):
        rate, widest = max(rate, wakes.terms[config, RATE, 0]), max(widest, wakes.terms[config, WIDTH, 0])
        radius = max(radius, tables.radius[config])
    found = 0
    for tile in range(len(tiles.x)):
        dx, dy = tiles.x[tile] - sites.x[line.turbine], tiles.y[tile] - sites.y[line.turbine]
        along, cross = wind_axes(group.headings, line.direction, dx, dy)
        along *= line.sense
        if along + tiles.radius <= 0 or along - tiles.radius > group.farthest:
            continue
        far = follow(line.paths, line.row, line.direction, group.spacing, along + tiles.radius)
        close = follow(line.paths, line.row, line.direction, group.spacing, max(along - tiles.radius, 0.0))
        # Between the two ends a path can stray no further than its length allows.
        straight = min(2 * tiles.radius, along + tiles.radius)
        stray = math.sqrt(max((far.length - close.length) ** 2 - straight**2, 0.0))
        width = reach(wakes.wake, widest, rate, far.length, radius) + tiles.radius + stray / 2
        if abs(cross - (far.drift + close.drift) / 2) < width:
            for place in range(tiles.first[tile], tiles.first[tile + 1]):
                near[found] = tiles.sites[place]
                found += 1
    return found


@called
def _update(
    group: _Group,
    sites: _Sites,
    tiles: _Tiles,
    tables: TurbineTables,
    wakes: PairWakes,
    built: Ints,
    downwind: Singles,
    scratch: Floats,
    near: Ints,
) -> None:
    new, pair_sum = built[-1], wakes.pair_sum
    for direction in range(len(group.factor)):
        waked_by = group.waked_by[direction]
        leaving = _Streamline(new, direction, _DOWNWIND, downwind, _ONLY)
        # What each candidate would cost the new turbine, and those that the new one wakes.
        for row in range(len(built)):
            turbine = built[row]
            waked_by[turbine] += _wake_term(group, sites, tables, wakes, leaving, turbine, scratch)
            before, after = group.reckoned[row, direction], float(waked_by[turbine])
            is_alike = speed_left(pair_sum, before) - speed_left(pair_sum, after) <= group.slack
            if (turbine != new and is_alike) or not sites.is_ours[turbine]:
                continue
            group.reckoned[row, direction] = after
            power_before = _power(group, sites, wakes, direction, turbine, before)
            power_after = _power(group, sites, wakes, direction, turbine, after)
            arriving = _Streamline(turbine, direction, _UPWIND, group.upwind, row)
            for site in near[: _list_near(group, sites, tiles, tables, wakes, arriving, near)]:
                more = _wake_term(group, sites, tables, wakes, arriving, site, scratch)
                if more > 0:
                    change = _power(group, sites, wakes, direction, turbine, after + more) - power_after
                    if turbine != new:
                        change -= (
                            _power(group, sites, wakes, direction, turbine, before + more) - power_before
                        )
                    group.gain[site] += change
        # What the new turbine costs each candidate.
        for site in near[: _list_near(group, sites, tiles, tables, wakes, leaving, near)]:
            added = _wake_term(group, sites, tables, wakes, leaving, site, scratch)
            if added > 0:
                power_before = _power(group, sites, wakes, direction, site, waked_by[site])
                waked_by[site] += added
                group.gain[site] += (
                    _power(group, sites, wakes, direction, site, waked_by[site]) - power_before
                )
