"""From the names in a project file to the engine's flow models, wake models and searches."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from engine.arrays import Floats
from engine.climate.atmosphere import Profile
from engine.flow.background import BackgroundFlow, Mast
from engine.flow.elevation import Elevation
from engine.flow.flat import Flat
from engine.flow.grid import FlowGrid, FlowModel
from engine.flow.linear import CRITICAL_SLOPE, Linear
from engine.flow.rans.mesh import Focus
from engine.flow.rans.model import Rans
from engine.optimize.auto.search import auto
from engine.optimize.genetic import genetic
from engine.optimize.genetic_integer import genetic_integer
from engine.optimize.genetic_seeded import genetic_seeded
from engine.optimize.greedy import greedy
from engine.optimize.monte_carlo import monte_carlo
from engine.optimize.problem import Search
from engine.wakes.base import WakeModel
from engine.work import Convergence
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.site import Site
from ridgewind.inputs.wind.roughness import follows_cover
from ridgewind.project.composition import usual_superposition, wake_keys, wake_of
from ridgewind.project.file import Project
from ridgewind.project.settings import FlowSettings, WakeSettings
from ridgewind.runtime.flow_cache import FieldCache
from terrain.arrays import Bounds
from terrain.land import Land
from terrain.relief import ruggedness_index

FLOW_MODELS: dict[str, Callable[[Land, Focus, FlowSettings], FlowModel]] = {
    "flat": lambda *_: Flat(),
    "linear": lambda *_: Linear(),
    "elevation": lambda land, *_: Elevation(float(land.ground_samples_m.min())),
    "rans": lambda _, focus, settings: Rans(focus, settings.resolution),
}
SEARCHES: dict[str, Search] = {
    "auto": auto,
    "greedy": greedy,
    "genetic": genetic,
    "genetic_integer": genetic_integer,
    "genetic_seeded": genetic_seeded,
    "monte_carlo": monte_carlo,
}

# The most nodes on one level of a flow grid: for all directions, and for a single one.
_NODES_FOR_CLIMATE, _NODES_FOR_DIRECTION = 70_000, 450_000
_RUGGED_SHARE = 0.01


def wake_model(settings: WakeSettings, warnings: list[Notice]) -> WakeModel:
    given = settings.model_dump(exclude={"model", "superposition"}, exclude_none=True)
    for key in sorted(given.keys() - wake_keys(settings.model)):
        warnings.append(
            Notice(
                Code.SETTING_UNUSED, f"wake.{key} has no effect on the {settings.model} model.", f"wake.{key}"
            )
        )
    if usual_superposition(settings) == "local" != (named := settings.superposition):
        errs = "understates" if named == "squared" else "overstates"
        text = (
            f"The {settings.model} model is validated only with the local sum, and the {named} one {errs} "
            "its losses in a row. Unless you need that sum, remove wake.superposition."
        )
        warnings.append(Notice(Code.WAKE_SUM_UNCHECKED, text, "wake.superposition"))
    return wake_of(settings)


def background_flow(
    project: Project,
    site: Site,
    profile: Profile,
    lowest_height_m: float,
    warnings: list[Notice],
    points: tuple[Floats, Floats] | None = None,
    mast: Mast | None = None,
    further_masts: Sequence[Mast] = (),
) -> BackgroundFlow:
    """The flow, on a grid that resolves it from ``lowest_height_m`` above the ground upwards.

    With ``points`` it is for one direction at those, and else for a climate over the whole site.
    """
    surface, bounds, settings = site.land.surface, site.flow_bounds, project.settings.flow
    cover = site.cover if follows_cover(project) else None
    if site.cover and not cover:
        text = (
            f"The {settings.model} flow model takes of site.roughness_map only the site's mean, "
            f'{profile.roughness_m:.2g} m. For the rest, set flow.model = "linear".'
        )
        warnings.append(Notice(Code.SETTING_UNUSED, text, "flow.model"))
    if not (surface or cover) or bounds is None or settings.model == "flat":
        return BackgroundFlow(Flat(), FlowGrid.level(lowest_height_m), profile)
    masts = [mast, *further_masts] if mast else further_masts
    model = FLOW_MODELS[settings.model](site.land, _focus(site.land, bounds, masts, points), settings)
    most_nodes = _NODES_FOR_DIRECTION if points else _NODES_FOR_CLIMATE
    finest_m = min([lowest_height_m, *(one.height_m for one in masts)])
    # Waves of ground shorter than the height have died out there; without them only the ground below counts.
    wanted_m = max(surface.cell_m if surface else 0, finest_m / 2 if model.solves_terrain else 0)
    cell_m = max(wanted_m, float(np.sqrt((bounds[2] - bounds[0]) * (bounds[3] - bounds[1]) / most_nodes)))
    if surface and cell_m > 1.5 * max(wanted_m, finest_m):
        warnings.append(
            Notice(
                Code.FLOW_GRID_COARSE,
                f"The site is so large that the flow is solved in cells of {cell_m:.0f} m, "
                "which smooths small hills away. A smaller site.boundary gives finer cells.",
                "site.boundary",
            )
        )
    if surface:
        ground = surface.resampled(bounds, cell_m).filled()
        warnings += site.suspected_water.under_flow(ground.elevation_m)
        grid = FlowGrid(ground.west_m, ground.south_m, cell_m, ground.elevation_m, lowest_height_m, cover)
    else:
        level = np.zeros([math.ceil((bounds[axis + 2] - bounds[axis]) / cell_m) + 1 for axis in (1, 0)])
        grid = FlowGrid(bounds[0], bounds[1], cell_m, level, lowest_height_m, cover)
    if rugged := ruggedness(site):
        warnings.append(_rugged_warning(rugged, settings.model))
    return BackgroundFlow(model, grid, profile, mast, FieldCache(), bool(points) and settings.model == "rans")


def ruggedness(site: Site) -> float:
    """The ruggedness index if the flow may separate, and else 0."""
    surface, bounds = site.land.surface, site.flow_bounds
    index = ruggedness_index(surface, bounds, CRITICAL_SLOPE) if surface and bounds else 0.0
    return index if index >= _RUGGED_SHARE else 0.0


def _rugged_warning(index: float, model: str) -> Notice:
    """Neither model has proved the better one on such ground: docs/rans.md has the evidence."""
    if model == "rans":
        text = (
            f"{index:.0%} of the ground is steeper than {CRITICAL_SLOPE}, and RANS may overstate the shelter "
            "far behind it. At Perdigão, on a ridge 1.4 km behind another, its wind at hub height was about "
            "20% too slow, and the linear model's within 5% on average. "
            'To compare the two, set flow.model = "linear". Where they differ, only a mast can decide.'
        )
        return Notice(Code.FLOW_SHELTER_UNCERTAIN, text, "flow.model")
    text = (
        f"The ruggedness index (RIX) is {index:.0%}: that share of the ground is steeper than "
        f"{CRITICAL_SLOPE}, where the flow separates and the {model} flow model does not hold. "
        "Expect it to overstate the wind close behind steep ground, and low over its crests. "
        'If a turbine or a mast stands in such a lee, set flow.model = "rans" and compare. '
        "At hub height on ridges, RANS has not proved better than the linear model."
    )
    return Notice(Code.TERRAIN_RUGGED, text, "flow.model")


def unconverged(flow: BackgroundFlow) -> list[Notice]:
    """A warning for each direction that did not converge."""
    return [_convergence_warning(one) for _, one in sorted(flow.convergence.items()) if not one.converged]


def _convergence_warning(state: Convergence) -> Notice:
    if math.isfinite(state.worst):
        code = Code.FLOW_NOT_CONVERGED
        outcome = (
            f"did not converge in {state.iterations} iterations: "
            f"its residual is {state.worst:.1f} times the tolerance. "
            "The last iterate is used, and may be wrong in the lee of steep ground."
        )
    else:
        code = Code.FLOW_DIVERGED
        outcome = "diverged. For that direction the ground counts as flat, so do not trust these figures."
    advice = "Try a coarser flow.resolution, and check the terrain for spikes."
    return Notice(code, f"The RANS flow from {state.direction_deg:g}° {outcome} {advice}", "flow.resolution")


def _focus(land: Land, bounds: Bounds, masts: Sequence[Mast], points: tuple[Floats, Floats] | None) -> Focus:
    area = shapely.multipoints(np.column_stack(points)) if points else shapely.box(*bounds)
    if land.boundary is not None and not points:
        area = shapely.convex_hull(land.boundary) & area
    corners = tuple(map(tuple, np.round(shapely.get_coordinates(shapely.convex_hull(area)), 1).tolist()))
    return (corners, *(((round(mast.x, 1), round(mast.y, 1)),) for mast in masts))
