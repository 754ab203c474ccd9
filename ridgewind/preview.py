"""What the window needs to show a project before any study has run."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ridgewind.formats.turbine import read_turbine
from ridgewind.formats.wind import read_wind
from ridgewind.mapping import SiteMap, site_map
from ridgewind.project import Project, load_project, new_project
from ridgewind.site import Site, load_site
from ridgewind.turbines import library
from terrain.geodesy import short_name


@dataclass(frozen=True, eq=False)
class Preview:
    site: Site
    map: SiteMap
    description: str

    def describe_place(self, x: float, y: float) -> str:
        """A point of the map in the project's coordinates, with its elevation."""
        east, north = self.site.frame.from_local(x, y)
        ground = float(self.site.land.elevation_m(np.array([x]), np.array([y]))[0])
        decimals = 5 if self.site.frame.crs and self.site.frame.crs.is_geographic else 0
        return f"x {east:.{decimals}f}, y {north:.{decimals}f}" + (
            "" if np.isnan(ground) else f", ground {ground:.0f} m"
        )


def open_file(path: Path) -> Project:
    """A project file, or a terrain file with enough around it to be optimised at once."""
    if path.suffix.lower() == ".toml":
        return load_project(path)
    name, turbine = next(iter(library().items()))
    hub_heights = [turbine["hub_height"] - 20, turbine["hub_height"] + 20]
    values = {
        "site.terrain": path.name,
        "wind.illustrative": True,
        "turbines.0": {"library": name, "hub_heights": hub_heights},
    }
    return new_project(values, path.absolute().parent)


def check_files(project: Project) -> None:
    """Raise now what a study would raise about the wind and turbine files."""
    if name := project.settings.wind.file:
        read_wind(project.locate(name), project.settings.wind.height, [])
    for turbine in project.settings.turbines:
        if turbine.file and turbine.diameter:
            read_turbine(project.locate(turbine.file), "", turbine.diameter, [])


def preview(project: Project) -> Preview | None:
    """None while the project has no land."""
    if project.settings.site.terrain is None and project.settings.site.boundary is None:
        return None
    site = load_site(project)
    west, south, east, north = site.land.bounds or (0, 0, 0, 0)
    ground = site.land.ground_samples_m
    relief = (
        f"ground from {np.min(ground):,.0f} to {np.max(ground):,.0f} m"
        if site.land.surface
        else "flat ground"
    )
    system = short_name(site.frame.crs)
    return Preview(
        site,
        site_map(site),
        f"{(east - west) / 1000:.1f} × {(north - south) / 1000:.1f} km, {relief}, {system}",
    )
