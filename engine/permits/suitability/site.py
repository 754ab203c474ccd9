"""The conditions that a site sets its turbines.

Those that depend only on the place and the tower are found at nodes half a hub height apart and
interpolated, so that a map of them and a turbine's own figures agree.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.atmosphere import SEA_LEVEL_DENSITY, density_ratio
from engine.climate.long_term import sector_of
from engine.energy.farm import FarmModel
from engine.flow.resource import SLOWEST, SingleClimate
from engine.permits.ground import Ground
from engine.permits.suitability import complexity, extreme
from engine.permits.suitability.classes import DesignClass, design_class
from engine.permits.suitability.extreme import AnnualMaxima
from engine.permits.suitability.lattice import Lattice
from engine.permits.suitability.rose import HubRose, Rose
from engine.permits.suitability.turbulence import Effective, effective_turbulence
from engine.towers import Towers
from engine.turbine import TurbineConfig

_LOWEST_TIP, _FINEST_CELL_M = 0.1, 25.0
_PAIRS_AT_ONCE = 50_000


class Design(NamedTuple):
    """All of a config that its suitability depends on."""

    iec_class: DesignClass
    hub_height_m: float
    radius_m: float

    @classmethod
    def of(cls, config: TurbineConfig) -> "Design | None":
        """None without a class."""
        turbine = config.turbine.standard or config.turbine
        if not turbine.iec_class:
            return None
        return cls(design_class(turbine.iec_class), float(config.hub_height_m), turbine.diameter_m / 2)


class Conditions(NamedTuple):
    """Without wakes, for each point. Means over the directions are weighted by the wind's energy."""

    inflow_deg: Floats  # upwards
    shear: Floats  # the exponent from the rotor's lowest tip to its highest
    mean_speed_ms: Floats
    frequency_ratio: Floats  # the largest of the speeds' density over the class's
    air_density: Floats
    extreme_speed_ms: Floats  # 0 without annual maxima
    ambient_ratio: Floats  # the largest of σeff/σ₁, without C_CT
    slope_index_deg: Floats  # the largest TSI
    variation_index: Floats  # the largest TVI

    @property
    def category(self) -> Ints:
        return complexity.category_of(self.slope_index_deg, self.variation_index)

    @property
    def structure_factor(self) -> Floats:
        return complexity.STRUCTURE_FACTORS[self.category]


def by_design(configs: Sequence[TurbineConfig]) -> dict[Design, list[int]]:
    """The indices of the configs that have a class."""
    groups: dict[Design, list[int]] = {}
    for index, config in enumerate(configs):
        if design := Design.of(config):
            groups.setdefault(design, []).append(index)
    return groups


def rows_by_design(towers: Towers) -> Iterator[tuple[Design, Ints]]:
    for design, configs in by_design(towers.configs).items():
        is_alike = np.zeros(len(towers.configs), dtype=bool)
        is_alike[configs] = True
        if len(rows := np.flatnonzero(is_alike[towers.config])):
            yield design, rows


class SiteAssessment:
    def __init__(
        self,
        farm: FarmModel,
        ground: Ground,
        air_density: float | None,
        maxima: AnnualMaxima | None,
        wohler: float,
    ) -> None:
        """Without a density, the standard atmosphere gives one at each hub."""
        self.rose, self.ground, self.maxima, self.wohler = Rose(farm), ground, maxima, wohler
        self._air_density = air_density
        has_one_climate = type(farm.resource) is SingleClimate
        self.has_shear = farm.flow.profile.kind != "uniform"
        self.is_uniform = ground.is_level and farm.flow.model.is_uniform and has_one_climate
        self._terrain_sectors = self.rose.within(np.arange(0, 360.0, 30), 180 / complexity.SECTORS)
        self._last: tuple[object, Conditions] | None = None
        self._lattices: dict[Design, Lattice] = {}

    def lattice(self, design: Design) -> Lattice:
        if design not in self._lattices:
            cell_m = 1e7 if self.is_uniform else max(design.hub_height_m / 2, _FINEST_CELL_M)
            self._lattices[design] = Lattice(cell_m, len(Conditions._fields), partial(self._find, design))
        return self._lattices[design]

    def conditions(self, design: Design, x: Floats, y: Floats) -> Conditions:
        """Each check asks for the same places in turn, so the last answer is kept."""
        key, last = (design, x.tobytes(), y.tobytes()), self._last
        if last is None or last[0] != key:
            last = self._last = key, Conditions(*self.lattice(design).at(x, y))
        return last[1]

    def hubs(self, design: Design, x: Floats, y: Floats) -> HubRose:
        return self.rose.at(x, y, design.hub_height_m, design.iec_class.speeds_ms)

    def ambient_ratio(self, design: Design, hubs: HubRose) -> Floats:
        """[point, speed]: σeff/σ₁ without wakes and without C_CT."""
        powers = (hubs.representative_ms() / design.iec_class.deviation_ms) ** self.wohler
        return np.sum(hubs.probability * powers, axis=1) ** (1 / self.wohler)

    def effective(self, design: Design, everyone: Towers, rows: Ints) -> Effective:
        """At these rows, which have this design."""
        found = []
        for part in np.array_split(rows, min(len(rows) * len(everyone) // _PAIRS_AT_ONCE + 1, len(rows))):
            x, y, speeds_ms = everyone.x[part], everyone.y[part], design.iec_class.speeds_ms
            hubs, factor = self.hubs(design, x, y), self.conditions(design, x, y).structure_factor
            found.append(
                effective_turbulence(self.rose, hubs, factor, everyone, part, speeds_ms, self.wohler)
            )
        return Effective(*map(np.concatenate, zip(*found, strict=True)))

    def _find(self, design: Design, x: Floats, y: Floats) -> Floats:
        iec_class, hub_m, radius_m = design
        hubs = self.hubs(design, x, y)
        wind, energy = hubs.wind, hubs.energy_share
        tips_m = max(hub_m - radius_m, _LOWEST_TIP * hub_m), hub_m + radius_m
        low, high = (np.maximum(self.rose.wind_at(x, y, tip).speed_factor, SLOWEST) for tip in tips_m)
        by_sector = np.einsum("pd,sd->ps", energy, self._terrain_sectors)
        slope_deg, variation = complexity.terrain_indices(self.ground, x, y, hub_m, by_sector)
        extreme_ms = np.zeros(len(x))
        if self.maxima:
            at_mast = self.maxima.speed_ms[:, sector_of(self.rose.cases.direction_deg, extreme.SECTORS)]
            extreme_ms = extreme.gumbel_speed_ms(np.max(at_mast * wind.speed_factor[:, None], axis=2))
        found = Conditions(
            inflow_deg=np.sum(energy * np.degrees(np.arctan2(wind.rise, wind.relative_speed)), axis=1),
            shear=np.sum(energy * np.log(high / low), axis=1) / np.log(tips_m[1] / tips_m[0]),
            mean_speed_ms=hubs.mean_speed_ms,
            frequency_ratio=np.max(hubs.speed_density / iec_class.speed_density, axis=1),
            air_density=np.full(len(x), self._air_density)
            if self._air_density
            else SEA_LEVEL_DENSITY * density_ratio(self.ground.at(x, y) + hub_m),
            extreme_speed_ms=extreme_ms,
            ambient_ratio=self.ambient_ratio(design, hubs).max(axis=1),
            slope_index_deg=slope_deg.max(axis=1),
            variation_index=variation.max(axis=1),
        )
        return np.array(found)
