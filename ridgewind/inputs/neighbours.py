"""Other farms, whose wakes reach the site."""

from dataclasses import replace

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.formats.layout import read_layout
from ridgewind.inputs.layout import LocalLayout, place_file
from ridgewind.inputs.site import Site
from ridgewind.inputs.turbines import DensityAt, TurbineSpec, load_spec
from ridgewind.project.file import Project, source_of

_MAX_WAKE_DISTANCE_M = 20_000.0


def load_neighbours(
    project: Project,
    site: Site,
    own_specs: list[TurbineSpec],
    density_at: DensityAt,
    warnings: list[Notice],
) -> LocalLayout:
    """A farm that names no turbine of its own has the project's types."""
    farms = []
    for number, settings in enumerate(project.settings.neighbours, start=1):
        key, path, specs = f"neighbours[{number}]", project.locate(settings.file), own_specs
        file = read_layout(source_of(project, path, warnings, f"{key}.file"))
        if settings.turbine:
            spec = load_spec(project, settings.turbine, f"{key}.turbine", warnings)
            specs = [spec.scheduled(project).in_air(density_at)]
        elif len(specs) == 1 and not any(file.types):
            warnings.append(
                Notice(
                    Code.TYPE_ASSUMED,
                    f'{path.name} names no type; the project\'s, "{specs[0].turbine.name}", is assumed.',
                    f"{key}.turbine",
                )
            )
        if not settings.turbine and np.isnan(file.hub_height_m).any():
            warnings.append(
                Notice(
                    Code.HUB_HEIGHT_ASSUMED,
                    f"{path.name} lacks hub heights, so its towers, and their wakes, follow "
                    f"turbines.hub_heights. Give the heights in the file, or in {key}.turbine.",
                    f"{key}.file",
                )
            )
        farm = place_file(file, site, specs, project.settings.site.roughness, warnings, is_ours=False)
        near = np.flatnonzero(_distance_m(site, farm) <= _MAX_WAKE_DISTANCE_M).tolist()
        if len(near) < len(farm.ids):
            warnings.append(
                Notice(
                    Code.NEIGHBOURS_FAR,
                    f"{len(farm.ids) - len(near)} of the {len(farm.ids)} turbines in {path.name} "
                    f"are over {_MAX_WAKE_DISTANCE_M / 1000:g} km away, and cast no wake here. "
                    "If they should, check their coordinate system.",
                    f"{key}.file",
                )
            )
        farms.append(replace(farm, ids=[f"{name} of {path.name}" for name in farm.ids]).take(near))
    together = LocalLayout.together(farms)
    if off_terrain := int(np.isnan(site.land.elevation_m(together.x, together.y)).sum()):
        warnings.append(
            Notice(
                Code.NEIGHBOURS_OFF_TERRAIN,
                f"{off_terrain} neighbouring turbines are beyond the ground that is modelled, "
                "and stand at the elevation of its nearest edge.",
                "neighbours",
            )
        )
    # A search would magnify the rounding of sums that follow the files' order.
    return together.take(np.lexsort((together.x, -together.y)).tolist())


def _distance_m(site: Site, farm: LocalLayout) -> np.ndarray:
    west, south, east, north = site.land.bounds or site.flow_bounds or (0, 0, 0, 0)
    return np.hypot(farm.x - np.clip(farm.x, west, east), farm.y - np.clip(farm.y, south, north))
