"""A project read into the engine's terms: what optimising and evaluating both start from."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from engine.atmosphere import standard_density
from engine.farm import FarmModel
from engine.turbine import Option
from engine.work import Work
from ridgewind import models
from ridgewind.climate import load_climate, profile_of
from ridgewind.errors import InputError
from ridgewind.formats.positions import Positions
from ridgewind.project import Project
from ridgewind.site import Site, load_site
from ridgewind.turbines import Offer, load_offers


@dataclass(frozen=True, eq=False)
class Inputs:
    project: Project
    site: Site
    offers: list[Offer]  # with their curves at the site's air density
    air_density: float
    warnings: list[str]

    @classmethod
    def load(cls, project: Project, points: Positions | None = None) -> "Inputs":
        site = load_site(project, points)
        warnings = list(site.warnings)
        density = project.settings.wind.air_density or standard_density(
            float(site.land.ground_samples_m.mean())
        )
        offers = [offer.at_density(density) for offer in load_offers(project, warnings)]
        return cls(project, site, offers, density, warnings)

    @property
    def options(self) -> list[Option]:
        return [offer.option(height) for offer in self.offers for height in offer.hub_heights_m]

    def farm(self, options: Sequence[Option], executor: Executor) -> Work[FarmModel]:
        """The flow's grid follows the project's own hub heights, so it is the same for any layout."""
        settings = self.project.settings
        hub_heights = [option.hub_height_m for option in self.options]
        climate, height_m = load_climate(self.project, self.site, hub_heights, self.warnings)
        profile = profile_of(self.project, height_m, self.warnings)
        wake = models.wake_model(settings.wake, self.warnings)
        flow = models.background_flow(
            self.project, self.site, profile, min(hub_heights), models.NODES_FOR_CLIMATE, self.warnings
        )
        squared = settings.wake.superposition == "squared"
        return (yield from FarmModel.build(flow, climate, options, wake, executor, squared))


@contextmanager
def threads(workers: int | None) -> Iterator[Executor]:
    """By default, one for each core that this process may use."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more. It is {workers}.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    executor = ThreadPoolExecutor(workers or cores, thread_name_prefix="ridgewind")
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)
