"""The wind that a rotor has to withstand, without wakes: inflow angle, shear and turbulence.

Each is a mean over the directions, weighted by the wind's energy at the hub. They are found at the
wind resource's nodes and interpolated, so that a map of them and a turbine's own figures agree.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.flow.ambient import AmbientTurbulence
from engine.flow.background import BackgroundFlow
from engine.flow.resource import SLOWEST, FlowCases, WindResource

INFLOW_ANGLE, SHEAR, TURBULENCE = range(3)
_SECTORS, _LOWEST_TIP = 36, 0.1


class SiteConditions:
    def __init__(
        self, resource: WindResource, flow: BackgroundFlow, cases: FlowCases, ambient: AmbientTurbulence
    ) -> None:
        by_case = cases.probability * cases.speed**3
        energy = np.sum(by_case, axis=1) + 1e-30
        chosen, self._energy = _one_of_each_sector(cases.headings.east, cases.headings.north, energy)
        self._turbulence = (np.sum(by_case * cases.turbulence, axis=1) / energy)[chosen]
        self._resource, self._cases, self._ambient = resource, cases.part(chosen), ambient
        self._flow, self.grid = flow, resource.grid(flow)

    def at(self, x: Floats, y: Floats, hub_m: Floats, radius_m: Floats) -> Floats:
        """[condition, turbine]."""
        grid, total = self.grid, np.zeros((3, len(x)))
        (row, up), (column, across) = (
            np.divmod(np.clip((values - origin) / grid.cell_m, 0, size - 1.000001), 1)
            for values, origin, size in zip(
                (y, x), (grid.south_m, grid.west_m), grid.ground_m.shape, strict=True
            )
        )
        for j, i in np.ndindex(2, 2):
            share = (up if j else 1 - up) * (across if i else 1 - across)
            total += share * self.at_nodes(row + j, column + i, hub_m, radius_m)
        return total

    def at_nodes(self, row: Floats, column: Floats, hub_m: Floats, radius_m: Floats) -> Floats:
        resource, flow, cases, grid = self._resource, self._flow, self._cases, self.grid
        x, y = grid.west_m + column * grid.cell_m, grid.south_m + row * grid.cell_m
        wind = resource.at(flow, cases, x, y, hub_m)
        speed = wind.relative_speed
        weight = self._energy * speed**3 * wind.frequency_or_ones()
        tips_m = np.maximum(hub_m - radius_m, _LOWEST_TIP * hub_m), hub_m + radius_m
        low, high = (np.maximum(resource.at(flow, cases, x, y, tip).speed_factor, SLOWEST) for tip in tips_m)
        by_direction = [
            np.degrees(np.arctan2(np.abs(wind.rise), speed)),
            np.log(high / low) / np.log(tips_m[1] / tips_m[0])[:, None],
            self._turbulence * self._ambient.factor(resource, flow, cases, (x, y, hub_m), wind),
        ]
        return np.sum(weight * np.array(by_direction), axis=2) / weight.sum(axis=1)


def _one_of_each_sector(east: Floats, north: Floats, energy: Floats) -> tuple[Ints, Floats]:
    """The direction at the middle of each sector's energy, and that energy."""
    angle = np.arctan2(east, north) % (2 * np.pi)
    order = np.argsort(angle)
    sector = (angle[order] * _SECTORS / (2 * np.pi)).astype(int)
    groups = np.split(order, np.flatnonzero(np.diff(sector)) + 1)
    sums = [np.cumsum(energy[group]) for group in groups]
    middles = [group[np.searchsorted(own, own[-1] / 2)] for group, own in zip(groups, sums, strict=True)]
    return np.array(middles), np.array([own[-1] for own in sums])
