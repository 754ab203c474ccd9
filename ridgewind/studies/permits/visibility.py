"""How many hubs and tips each receptor sees, and how much of the area to be mapped has terrain."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from engine.arrays import Bools, Floats
from engine.constraints.base import CheckedFarm
from engine.permits.receptors import points_of
from engine.permits.visibility import HUB, TIP, SightLines
from engine.towers import Towers
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.ground import KnownGround
from ridgewind.inputs.load import Inputs
from ridgewind.parts.permits.visibility import Visibility
from ridgewind.studies.permits.receptors import ReceptorResult
from terrain.arrays import Bounds, bounds_of, widened, within_both

_ENOUGH_COVERED = 0.98
_SAMPLES = 200
_FARTHEST_M = 150_000.0


@dataclass(frozen=True, eq=False)
class Outlook:
    """Our turbines on the terrain around them."""

    towers: Towers
    keys: Visibility
    terrain: KnownGround

    @classmethod
    def of(cls, inputs: Inputs, farm: CheckedFarm) -> "Outlook":
        keys = Visibility.of(inputs.project.settings)
        return cls(farm.ours, keys, inputs.site.surroundings.within(keys.radius))

    @property
    def lines(self) -> SightLines:
        return SightLines(self.terrain.ground, self.keys.refraction)

    @property
    def bounds(self) -> Bounds:
        """Of the terrain within the radius."""
        ground = self.terrain.ground
        high_m, wide_m = ground.cell_m * np.array(ground.elevation_m.shape)
        west, south = ground.west_m - ground.cell_m / 2, ground.south_m - ground.cell_m / 2
        around = widened(bounds_of(self.towers.x, self.towers.y), self.keys.radius)
        return within_both(around, (west, south, west + wide_m, south + high_m))

    def is_mapped(self, x: Floats, y: Floats) -> Bools:
        """[row, column] of the grid with these axes: it has terrain, and lies within a turbine's radius."""
        is_near = np.zeros((len(y), len(x)), dtype=bool)
        for east, north in zip(self.towers.x, self.towers.y, strict=True):
            is_near |= (x - east) ** 2 <= self.keys.radius**2 - (y[:, None] - north) ** 2
        return is_near & self.terrain.has_terrain(*np.meshgrid(x, y))

    def covered_share(self) -> float:
        """Of the area within the radius."""
        west, south, east, north = self.bounds
        x, y = (np.linspace(*ends, 2 * _SAMPLES + 1)[1::2] for ends in ((west, east), (south, north)))
        circles = shapely.buffer(shapely.points(self.towers.x, self.towers.y), self.keys.radius, quad_segs=16)
        covered_m2 = self.is_mapped(x, y).mean() * (east - west) * (north - south)
        return min(float(covered_m2 / shapely.union_all(circles).area), 1.0)


def is_assessed(inputs: Inputs) -> bool:
    return Visibility.of(inputs.project.settings).is_assessed(bool(inputs.receptors))


def with_visibility(
    inputs: Inputs, farm: CheckedFarm, rows: tuple[ReceptorResult, ...]
) -> tuple[ReceptorResult, ...]:
    if not (rows and is_assessed(inputs)):
        return rows
    keys, surroundings, filled = Visibility.of(inputs.project.settings), inputs.site.surroundings, list(rows)
    x, y, _, height_m = points_of(inputs.receptors, keys.eye_height)

    def fill(which: Bools, terrain: KnownGround) -> None:
        eye_m = terrain.elevation_m(x, y) + height_m
        known = np.flatnonzero(which & np.isfinite(eye_m))
        seen = SightLines(terrain.ground, keys.refraction).seen(farm.ours, x[known], y[known], eye_m[known])
        for row, counts in zip(known, seen.sum(axis=1).T.tolist(), strict=True):
            filled[row] = replace(rows[row], visible_tips=counts[TIP], visible_hubs=counts[HUB])

    is_near = surroundings.near.has_terrain(x, y)
    fill(is_near, surroundings.near)
    distance_m = np.hypot(x - farm.ours.x[0], y - farm.ours.y[0])
    if (is_far := ~is_near & (distance_m < _FARTHEST_M)).any():  # the wider terrain may be coarser
        fill(is_far, surroundings.within(max(keys.radius, float(distance_m[is_far].max()) + 1000)))
    return tuple(filled)


def visibility_warnings(inputs: Inputs, farm: CheckedFarm) -> list[Notice]:
    if not is_assessed(inputs):
        return []
    if inputs.site.land.surface is None:
        text = "Visibility is not mapped without site.terrain, and receptors look over level ground."
        is_asked_for = Visibility.of(inputs.project.settings).assess == "always"
        return [Notice(Code.VISIBILITY_TERRAIN_SHORT, text, "site.terrain")] * is_asked_for
    outlook = Outlook.of(inputs, farm)
    if (share := outlook.covered_share()) >= _ENOUGH_COVERED:
        return []
    return [
        Notice(
            Code.VISIBILITY_TERRAIN_SHORT,
            f"The terrain covers only {100 * share:.2g}% of the area within "
            f"{outlook.keys.radius / 1000:g} km of the turbines, and the map of their visibility says "
            "nothing of the rest. Use a wider site.terrain, or a smaller visibility.radius.",
            "visibility.radius",
        )
    ]
