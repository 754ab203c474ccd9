"""The land's own rules: the boundary, the terrain's extent, the water, the exclusions and the slope.

The boundary and the exclusions shape the site's frame too, so `inputs.site` reads them into the `Land`.
"""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from engine.arrays import Bools, Floats
from engine.constraints.base import Constraint, PositionLimit
from engine.label import Label
from engine.towers import Towers
from ridgewind.parts.base import InstantPart
from ridgewind.parts.setbacks import Distance, setbacks_of
from terrain.frame import LocalFrame
from terrain.land import Exclusion, Land

# So that a rule that is broken by nothing measurable still has a negative margin.
_LEAST_BREACH = 1e-9


class LandRules(InstantPart):
    table, label, step, is_folded = "site", "Land rules", "Land", False

    setback: Annotated[
        Distance | None,
        Label(
            "Setback from the boundary",
            "Metres, or a size of each tower: rotor (its radius, which keeps the blades inside), "
            "diameter, hub or tip. Multiples and sums work too, such as 1.1 tip + 50.",
            empty="none",
            unit="m",
        ),
    ] = None
    max_slope: Annotated[
        float | None,
        Field(ge=0, le=90),
        Label("Steepest slope (°)", "At the tower's position.", empty="no limit", unit="°"),
    ] = None

    def build(self, frame: LocalFrame, land: Land) -> Iterator[Constraint]:
        if land.boundary is not None:
            yield _Boundary(land)
        if land.surface is not None:
            yield _ElevationData(land)
        if land.water_level_m is not None:
            yield _Water(land, land.water_level_m)
        yield from (_ExclusionZone(zone.bare if zone.setback else zone) for zone in land.exclusions)
        yield from setbacks_of(land)
        if land.max_slope_deg is not None:
            yield _Slope(land, land.max_slope_deg)

    def describe(self) -> str:
        slope = "" if self.max_slope is None else f" The steepest slope allowed there is {self.max_slope:g}°."
        return f"They hold at the tower's position; without a setback, blades may reach beyond them.{slope}"


class _LandRule(PositionLimit):
    """The searches ask only whether it is broken, which is much faster than by how much."""

    @abstractmethod
    def is_broken(self, x: Floats, y: Floats) -> Bools: ...

    @abstractmethod
    def distance_from_limit(self, x: Floats, y: Floats) -> Floats:
        """On either side of it."""

    def fast_margin_at(self, towers: Towers) -> Floats:
        return np.where(self.is_broken(towers.x, towers.y), -1.0, 1.0)

    def margin_at(self, towers: Towers) -> Floats:
        distance = np.fmax(self.distance_from_limit(towers.x, towers.y), _LEAST_BREACH)
        return distance * self.fast_margin_at(towers)


class _Boundary(_LandRule):
    rule = "outside the boundary"

    def __init__(self, land: Land) -> None:
        self._land = land

    def is_broken(self, x: Floats, y: Floats) -> Bools:
        return ~self._land.is_within_boundary(x, y)

    def distance_from_limit(self, x: Floats, y: Floats) -> Floats:
        return self._land.distance_to_boundary_m(x, y)

    def sentence(self, turbine: int | str, margin: float) -> str:
        metres = f"{-margin:,.0f}" if -margin >= 10 else f"{-margin:.2g}"
        return f"Turbine {turbine} stands {metres} m {self.rule}."


class _ElevationData(_LandRule):
    rule = "where there is no elevation data"

    def __init__(self, land: Land) -> None:
        self._land = land

    def is_broken(self, x: Floats, y: Floats) -> Bools:
        return np.isnan(self._land.elevation_m(x, y))

    def distance_from_limit(self, x: Floats, y: Floats) -> Floats:
        return np.full(np.shape(x), np.inf)  # there is data or there is none


class _Water(_LandRule):
    def __init__(self, land: Land, level_m: float) -> None:
        self._land, self._level_m, self.rule = land, level_m, f"in the water, whose level is {level_m:g} m"

    def is_broken(self, x: Floats, y: Floats) -> Bools:
        return self._land.is_water(x, y)

    def distance_from_limit(self, x: Floats, y: Floats) -> Floats:
        return np.abs(self._land.elevation_m(x, y) - self._level_m)


class _ExclusionZone(_LandRule):
    def __init__(self, zone: Exclusion) -> None:
        where = f"within the {zone.buffer_m:g} m buffer of" if zone.buffer_m else "inside"
        self._zone, self.rule = zone, f"{where} the exclusion {zone.name}"

    def is_broken(self, x: Floats, y: Floats) -> Bools:
        return self._zone.covers(x, y)

    def distance_from_limit(self, x: Floats, y: Floats) -> Floats:
        return np.abs(self._zone.distance_m(x, y) - self._zone.buffer_m)


class _Slope(_LandRule):
    def __init__(self, land: Land, limit_deg: float) -> None:
        self._land, self._limit_deg, self.rule = land, limit_deg, f"on a slope steeper than {limit_deg:g}°"

    def is_broken(self, x: Floats, y: Floats) -> Bools:
        return self._land.is_too_steep(x, y)

    def distance_from_limit(self, x: Floats, y: Floats) -> Floats:
        return np.abs(self._land.slope_deg(x, y) - self._limit_deg)
