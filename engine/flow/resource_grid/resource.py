"""A resource grid as a farm's wind.

The flow cases are those of the grid's typical climate. At a place, each direction's speeds are scaled to
that sector's own mean, and its probability to the sector's own frequency. The grid holds the terrain's
speed-up already, so the flow gives only the wind's turn and its inclination.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats
from engine.climate.wind import DIRECTION_STEP_DEG, WindClimate
from engine.flow.background import BackgroundFlow
from engine.flow.grid import FlowGrid
from engine.flow.resource import SLOWEST, FlowCases, LocalWind, WindResource
from engine.flow.resource_grid.atlas import Atlas
from engine.flow.resource_grid.sectors import Sectors, sector_of
from engine.turbine import TurbineType

_MOST_NODES, _FEWEST_NODES_ACROSS = 70_000, 150
_WIDEST_STEP_DEG = 10.0  # of a climate that a search has coarsened


@dataclass(frozen=True, eq=False, kw_only=True)
class ResourceGrid(WindResource):
    atlas: Atlas
    typical: Sectors  # of one point
    north_deg: float  # the true bearing of the middle of the first sector
    to_atlas: Callable[[Floats, Floats], tuple[Floats, Floats]]  # from the local frame
    bounds: tuple[float, float, float, float]  # of the site and its surroundings

    @cached_property
    def climate(self) -> WindClimate:
        """From which the farm's flow cases must come."""
        return self.typical.climate().turned(self.north_deg)

    def at(self, flow: BackgroundFlow, cases: FlowCases, x: Floats, y: Floats, height_m: Floats) -> LocalWind:
        frequency, speed = self.atlas.means(*self.to_atlas(x, y), height_m)
        share, (usual_frequency, usual_ms) = self._shares(cases), self._usual
        frequency_factor = (frequency / usual_frequency) @ share
        speed_factor = (speed / usual_frequency) @ (share / (usual_ms @ share)) / frequency_factor
        profile = self.atlas.profile.factor(height_m)[:, None]
        relative = speed_factor / profile
        if flow.model.is_uniform:
            return LocalWind(
                relative, np.zeros_like(relative), np.zeros_like(relative), profile, frequency_factor
            )
        along, cross, rise = np.moveaxis(flow.velocity(cases.headings, x, y, height_m), 2, 0)
        along = np.where(np.abs(along) < SLOWEST, SLOWEST, along)  # still air has no direction to lend
        relative /= np.sqrt(along**2 + cross**2)
        return LocalWind(along * relative, cross * relative, rise * relative, profile, frequency_factor)

    def grid(self, flow: BackgroundFlow) -> FlowGrid:
        west, south, east, north = self.bounds
        width_m, height_m = east - west, north - south
        cell_m = min(
            self.atlas.nodes.spacing_m, flow.grid.cell_m, max(width_m, height_m) / _FEWEST_NODES_ACROSS
        )
        cell_m = max(cell_m, float(np.sqrt(width_m * height_m / _MOST_NODES)))
        shape = int(np.ceil(height_m / cell_m)) + 1, int(np.ceil(width_m / cell_m)) + 1
        return FlowGrid(west, south, cell_m, np.zeros(shape), flow.grid.anchor_height_m)

    def power_factor(
        self, flow: BackgroundFlow, x: Floats, y: Floats, height_m: Floats, turbines: Sequence[TurbineType]
    ) -> Floats:
        own, factor = self.sectors_at(x, y, height_m), np.ones(len(x))
        first = np.unique(self._sector, return_index=True)[1]  # a sector's directions are all alike
        sector, speed_ms, share = (
            self._sector[first],
            self.climate.speed_ms[first],
            self.climate.probability[first],
        )
        share = share / share.sum(axis=1, keepdims=True)
        speed_factor = own.moment(1) / self._usual[1]
        for point, turbine in enumerate(turbines):
            by_sector = np.sum(share * turbine.power_at(speed_ms * speed_factor[point, sector, None]), axis=1)
            if scaled_kw := own.frequency[point, sector] @ by_sector:
                factor[point] = own.gross_power_kw(point, turbine) / scaled_kw
        return factor

    def sectors_at(self, x: Floats, y: Floats, height_m: Floats) -> Sectors:
        return self.atlas.sectors(*self.to_atlas(x, y), height_m)

    def covers(self, x: Floats, y: Floats, strictly: bool = False) -> Bools:
        nodes = self.atlas.nodes
        is_covered = (nodes.encloses if strictly else nodes.covers)(*self.to_atlas(np.ravel(x), np.ravel(y)))
        return is_covered.reshape(np.shape(x))

    def distance_m(self, x: Floats, y: Floats) -> Floats:
        """From the nearest node."""
        return self.atlas.nodes.nearest(*self.to_atlas(x, y))[0]

    def nearest_height_m(self, x: Floats, y: Floats, height_m: Floats) -> Floats:
        """That the grid has at each place. Between two of its heights, it is the height itself."""
        node = self.atlas.nodes.nearest(*self.to_atlas(x, y))[1]
        return np.clip(height_m, self.atlas.lowest_m[node], self.atlas.highest_m[node])

    @cached_property
    def _sector(self) -> np.ndarray:
        """Of each of the climate's directions."""
        return sector_of(self.climate.direction_deg - self.north_deg, self.typical.sector_count)

    @cached_property
    def _usual(self) -> tuple[Floats, Floats]:
        """[sector]: the frequency and the mean speed of the cases, which binning has moved a little."""
        climate, count = self.climate, self.typical.sector_count
        frequency = np.bincount(self._sector, climate.probability.sum(axis=1), count)
        speed = np.bincount(self._sector, np.sum(climate.probability * climate.speed_ms, axis=1), count)
        is_empty = frequency == 0
        share: Floats = np.where(is_empty, 1.0, frequency)
        return share, np.where(is_empty, self.typical.moment(1)[0], speed / share)

    def _shares(self, cases: FlowCases) -> Floats:
        """[sector, direction]: where each direction's probability has come from.

        A direction of the climate's own lies in one sector. One of a coarsened climate has gathered from
        both sides of it, perhaps across a sector's edge.
        """
        count, direction_deg = self.typical.sector_count, cases.direction_deg
        sectors = np.arange(count)[:, None]
        shares = (sector_of(direction_deg - self.north_deg, count) == sectors).astype(np.float64)
        own = self.climate.probability.sum(axis=1)
        apart_deg = np.abs((self.climate.direction_deg[:, None] - direction_deg + 180) % 360 - 180)
        is_own = np.isclose(own[apart_deg.argmin(axis=0)], cases.probability.sum(axis=1), rtol=1e-9, atol=0)
        if len(direction_deg) < 2 or is_own.all():
            return shares
        step_deg = np.clip(np.diff(np.sort(direction_deg)).min(), DIRECTION_STEP_DEG, _WIDEST_STEP_DEG)
        gathered = (self._sector == sectors) @ (own[:, None] * np.maximum(1 - apart_deg / step_deg, 0))
        total = gathered.sum(axis=0)
        return np.divide(gathered, total, out=shares, where=total > 0)
