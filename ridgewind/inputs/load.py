"""A project read into the engine's terms: what optimising and evaluating both start from."""

import math
import statistics
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.climate.atmosphere import SEA_LEVEL_DENSITY, Profile, density_ratio, standard_density
from engine.climate.wind import WindClimate
from engine.costs.finance import Finance
from engine.energy.farm import FarmModel
from engine.flow.ambient import AmbientTurbulence
from engine.flow.background import Mast
from engine.flow.masts import SeveralMasts
from engine.flow.resource_grid.resource import ResourceGrid
from engine.layout import Layout
from engine.optimize.objectives import OBJECTIVES, Objective, lcoe
from engine.permits.noise.limit import has_noise_limit
from engine.permits.receptors import Receptor
from engine.turbine import TurbineConfig
from engine.wakes.superposition import SUPERPOSITIONS
from engine.work import Work
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.base.records import Placement
from ridgewind.formats.tables.positions import Positions
from ridgewind.formats.wind.data import Shear, WindData
from ridgewind.inputs import models
from ridgewind.inputs.layout import LocalLayout, on_ground, place
from ridgewind.inputs.neighbours import load_neighbours
from ridgewind.inputs.permits.receptors import load_receptors
from ridgewind.inputs.site import Site, load_site
from ridgewind.inputs.turbines import DensityAt, TurbineSpec, configs_on_offer, load_specs, resolved_height_m
from ridgewind.inputs.wind.climate import (
    ambient_turbulence,
    has_exact_directions,
    load_wind,
    north_offset_deg,
    profile_of,
    shear_in_use,
    site_climate,
)
from ridgewind.inputs.wind.mast import WindLocation, load_site_with_mast, locate_wind, mast_of, open_origin
from ridgewind.inputs.wind.masts import CrossPrediction, NamedMast, cross_predictions, load_masts
from ridgewind.inputs.wind.resource_grid import GridData, grid_on_site, without_masts
from ridgewind.inputs.wind.roughness import mean_roughness_m, through_cover
from ridgewind.parts.assembly import Assembly, FlowPieces, assemble, build_flow_parts
from ridgewind.parts.base import Context
from ridgewind.project.file import Project


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    project: Project
    site: Site
    specs: list[TurbineSpec]  # with their curves for the air above the site's mean ground
    wind: WindData  # with the user's directions
    climate: WindClimate  # with directions from true north
    has_exact_directions: bool  # it is a table of flow cases, used as given
    location: WindLocation
    profile: Profile
    turbulence: AmbientTurbulence
    shear: Shear | None  # if the profile is the wind file's own
    neighbours: LocalLayout
    warnings: list[Notice]
    receptors: tuple[Receptor, ...] = ()
    grid: ResourceGrid | None = None  # the climate is then its typical one
    named_masts: tuple[NamedMast, ...] = ()  # the main one first if it has a position
    cross_predictions: tuple[CrossPrediction, ...] = ()  # empty until `in_flow`
    from_flow: FlowPieces = field(default_factory=dict)  # empty until `in_flow`

    @classmethod
    def load(cls, project: Project, points: Positions | None = None) -> "Inputs":
        warnings = list[Notice]()
        try:
            specs, wind = load_specs(project, warnings), load_wind(project, warnings)
        except InputError:
            load_site(project, points)  # a fault in the site is the first to mend
            raise
        site = load_site_with_mast(without_masts(project), open_origin(project, wind), points)
        return cls.of(project, site, specs, wind, warnings)

    @classmethod
    def of(
        cls,
        project: Project,
        site: Site,
        specs: list[TurbineSpec],
        wind: WindData,
        warnings: Sequence[Notice],
    ) -> "Inputs":
        """From parts that have been read already, with the warnings of the turbines and the wind."""
        project = without_masts(project)
        location, density_at = locate_wind(project, site, wind), air_density(project, site)
        warnings = [*site.warnings, *warnings, *location.warnings]
        specs = [spec.scheduled(project).in_air(density_at) for spec in specs]
        site = site.for_towers(configs_on_offer(specs))
        hub_heights = [height for spec in specs for height in spec.hub_heights_m]
        wind = through_cover(project, site, wind, north_offset_deg(project, site), warnings)
        climate, height_m = site_climate(project, site, wind, hub_heights, warnings)
        shear = shear_in_use(project, wind, warnings)
        profile = profile_of(project, height_m, mean_roughness_m(project, site), warnings, shear)
        grid = grid_on_site(project, site, wind, profile, warnings) if isinstance(wind, GridData) else None
        main = location.mast and Mast(*location.mast, height_m)
        masts = load_masts(project, site, main, replace(wind, climate=climate), warnings)
        neighbours = load_neighbours(project, site, specs, density_at, warnings)
        return cls(
            project=project,
            site=site,
            specs=specs,
            wind=wind,
            climate=grid.climate if grid else climate,
            has_exact_directions=has_exact_directions(project, wind),
            location=location,
            profile=profile,
            turbulence=ambient_turbulence(project, site, wind),
            shear=shear,
            neighbours=neighbours,
            warnings=warnings,
            receptors=load_receptors(project, site, warnings),
            grid=grid,
            named_masts=masts,
        )

    @property
    def masts(self) -> tuple[Mast, ...]:
        """The main one first, if it has a position."""
        return tuple(one.wind.mast for one in self.named_masts)

    @property
    def configs(self) -> list[TurbineConfig]:
        return configs_on_offer(self.specs, with_modes=any(map(has_noise_limit, self.receptors)))

    @cached_property
    def parts(self) -> Assembly:
        return assemble(self.project.settings, self.site.frame, self.site.land, self.from_flow)

    @property
    def constant_air_density(self) -> float | None:
        """None if it follows the elevation."""
        return self.project.settings.wind.air_density or (
            None if self.site.land.surface else SEA_LEVEL_DENSITY
        )

    @property
    def finance(self) -> Finance:
        finance = self.project.settings.finance
        return Finance(
            discount_rate=finance.discount_rate,
            lifetime_years=finance.lifetime,
            operating_share=finance.operating_cost,
            fixed_cost=finance.fixed_cost,
        )

    @property
    def objective(self) -> Objective:
        settings = self.project.settings
        name = settings.optimize.objective
        return lcoe(self.finance, settings.losses.kept) if name == "lcoe" else OBJECTIVES[name]

    def place(self, turbines: Sequence[Placement]) -> LocalLayout:
        roughness_m = self.project.settings.site.roughness
        return on_ground(place(turbines, self.site, self.specs, roughness_m, self.warnings), self.site)

    def farm(self, executor: Executor) -> Work[FarmModel]:
        """Its configs start with the project's. The flow's grid follows those, so it suits any layout."""
        settings = self.project.settings
        lowest_m = resolved_height_m(self.specs)
        wake = models.wake_model(settings.wake, self.warnings)
        mast = mast_of(self.project, self.site, self.location, self.profile.reference_height_m)
        further = [one for one in self.masts if one != mast]
        flow = models.background_flow(
            self.project, self.site, self.profile, lowest_m, self.warnings, None, mast, further
        )
        configs, neighbours = self.neighbours.among(self.configs)
        superposition = SUPERPOSITIONS[settings.wake.superposition]
        farm = yield from FarmModel.build(
            flow, self.climate, configs, wake, executor, superposition, self.turbulence
        )
        if self.shear and flow.mast and flow.model.solves_terrain:
            energy = np.sum(farm.cases.speed * farm.cases.probability, axis=1)
            flow = flow.with_shear_at_mast(
                farm.cases.headings, energy, self.shear.lowest_m, self.shear.highest_m
            )
        if self.grid:
            farm = replace(farm, resource=self.grid)
        elif settings.masts:
            masts = [one.wind for one in self.named_masts]
            farm = replace(farm, resource=SeveralMasts(flow, farm.cases, self.turbulence, masts))
        return replace(farm, flow=flow, neighbours=neighbours)

    def at_hubs(self, farm: FarmModel, layout: Layout) -> tuple[FarmModel, Layout, float]:
        """The farm and the layout with each turbine's curves for the air at its hub, and our mean density."""
        usual, configs = air_density(self.project, self.site), list(farm.configs)

        def in_own_air(turbines: Layout) -> tuple[Layout, list[float]]:
            numbers, densities = turbines.config.copy(), []
            for row, ground_m in enumerate(self.site.land.elevation_m(turbines.x, turbines.y).tolist()):
                config = farm.configs[numbers[row]]
                own = usual if math.isnan(ground_m) else air_density(self.project, self.site, ground_m)
                old, new = usual(config.hub_height_m), own(config.hub_height_m)
                densities.append(new)
                if new != old:
                    numbers[row] = len(configs)
                    configs.append(replace(config, turbine=config.turbine.at_density(new, old)))
            return replace(turbines, config=numbers), densities

        layout, densities = in_own_air(layout)
        neighbours = in_own_air(farm.neighbours)[0] if len(farm.neighbours) else farm.neighbours
        if len(configs) > len(farm.configs):
            farm = replace(farm, configs=tuple(configs), neighbours=neighbours)
        return farm, layout, statistics.mean(densities)

    def for_search(self, farm: FarmModel) -> FarmModel:
        """With the air at each hub as a factor on its speed, so that one curve serves everywhere."""
        if self.project.settings.wind.air_density or farm.flow.model.is_uniform or not self.site.land.surface:
            return farm
        mean_m = float(self.site.land.ground_samples_m.mean())

        def air_factor(x: Floats, y: Floats, height_m: Floats) -> Floats:
            here = density_ratio(farm.flow.ground_m(x, y) + height_m)
            return np.cbrt(here / density_ratio(mean_m + height_m))

        return replace(farm, air_factor=air_factor)

    def in_flow(self, executor: Executor) -> Work[tuple["Inputs", FarmModel]]:
        """The farm, and these inputs with the parts that need its flow, and the land that those leave."""
        return (yield from self.with_flow_parts((yield from self.farm(executor))))

    def with_flow_parts(self, farm: FarmModel) -> Work[tuple["Inputs", FarmModel]]:
        context = Context(
            frame=self.site.frame,
            land=self.site.land,
            farm=farm,
            on_offer=tuple(self.configs),
            north_deg=north_offset_deg(self.project, self.site),
            receptors=self.receptors,
            ground=lambda: self.site.ground,
            wind=self.wind,
            air_density=self.constant_air_density,
            warnings=self.warnings,
        )
        from_flow, context = yield from build_flow_parts(self.project.settings, context)
        predictions = yield from cross_predictions(self.named_masts, context.farm, self.warnings)
        site = replace(self.site, land=context.land)
        return replace(self, site=site, from_flow=from_flow, cross_predictions=predictions), context.farm


def air_density(project: Project, site: Site, ground_m: float | None = None) -> DensityAt:
    """At hubs above this ground, by default the site's mean. Without terrain, that at sea level."""
    stated = project.settings.wind.air_density
    if stated or site.land.surface is None:
        return lambda _: stated or SEA_LEVEL_DENSITY
    base_m = float(site.land.ground_samples_m.mean()) if ground_m is None else ground_m
    return lambda hub_height_m: standard_density(base_m + hub_height_m)
