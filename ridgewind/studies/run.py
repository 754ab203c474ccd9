"""The studies that the window, the command line and users' scripts all call."""

import math
import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.climate.wind import from_cases
from engine.flow.resource import SingleClimate
from engine.layout import Layout
from engine.work import Progress, Work, finish
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.base.records import Placement
from ridgewind.formats.elevation.points import read_probes
from ridgewind.formats.layout import read_layout
from ridgewind.formats.tables.positions import Positions
from ridgewind.inputs import models
from ridgewind.inputs.layout import LocalLayout, on_ground, place_file, project_coordinates, require_ground
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.permits.modes import STANDARD
from ridgewind.inputs.wind.climate import (
    ambient_turbulence,
    north_offset_deg,
    profile_of,
    wind_for_mast,
    wind_height_m,
    wind_if_readable,
)
from ridgewind.inputs.wind.mast import load_site_with_mast, locate_wind, mast_of, open_origin
from ridgewind.inputs.wind.resource_grid import flow_warnings, without_masts
from ridgewind.inputs.wind.roughness import follows_cover, mean_roughness_m
from ridgewind.project.file import Project, StrPath, load_project, source_of
from ridgewind.project.layouts import placements
from ridgewind.runtime.threads import threads
from ridgewind.studies.evaluation import assess
from ridgewind.studies.optimization import ids_after, site_turbines
from ridgewind.studies.results import FlowPoint, FlowResult, Result, Step

Steps = Generator[Step, None, None]
_PROBED_SPEED_MS = 10.0  # at which `flow` takes a wind file's turbulence


def optimize(
    project: Project | StrPath, *, workers: int | None = None, scheduler: str | None = None
) -> Result:
    """Choose positions, types and hub heights around any locked turbines.

    ``workers`` limits the threads, and ``scheduler`` is the address of a dask cluster. Neither changes
    the result.
    """
    return _result_of(optimize_steps(project, workers=workers, scheduler=scheduler))


def evaluate(
    project: Project | StrPath,
    layout: StrPath | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """The yield and the broken limits of the layout in a CSV file, or else of the project's own."""
    return _result_of(evaluate_steps(project, layout, workers=workers, scheduler=scheduler))


def optimize_steps(
    project: Project | StrPath, *, workers: int | None = None, scheduler: str | None = None
) -> Steps:
    """`optimize` as a generator of progress. To cancel, stop consuming and close it."""
    yield Step("Reading the inputs", 0.0)
    project = _loaded(project)
    locked = [turbine for turbine in placements(project.settings.layout) if turbine.locked]
    inputs = Inputs.load(project)
    with threads(workers, scheduler) as executor:
        yield from search_steps(inputs, locked, executor)


def search_steps(inputs: Inputs, locked: Sequence[Placement], executor: Executor) -> Steps:
    standing = inputs.place(locked)
    configs = inputs.configs

    def shown(layout: Layout) -> tuple[Placement, ...]:
        """A search has the locked turbines in an order of its own."""
        new = slice(len(locked), None)
        added = Layout(layout.x[new], layout.y[new], layout.config[new])
        found = LocalLayout.of(added, configs, ids_after(standing, len(layout))[new])
        return LocalLayout.together([standing, found]).placements(inputs.site.frame, len(locked))

    yield from _as_steps(site_turbines(inputs, standing, executor), shown, len(locked), standing.stated)


def evaluate_steps(
    project: Project | StrPath,
    layout: StrPath | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Steps:
    """`evaluate` as a generator of progress."""
    yield Step("Reading the inputs", 0.0)
    read = [] if layout is None else [Path(os.path.abspath(layout))]
    inputs, placed = _from_file(_loaded(project), read[0]) if read else _from_project(_loaded(project))

    def work() -> Work[Result]:
        limited, farm = yield from inputs.in_flow(executor)
        return (yield from assess(limited, *placed.within(farm), placed.ids, read, placed.stated))

    with threads(workers, scheduler) as executor:
        yield from _as_steps(work(), lambda _: (), 0, placed.stated)


def flow(
    project: Project | StrPath,
    direction_deg: float,
    points: StrPath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> FlowResult:
    """The background flow for one wind direction, at the points (x, y, height_m) in a CSV file."""
    return finish(flow_work(project, direction_deg, points, workers, scheduler))


def flow_work(
    project: Project | StrPath,
    direction_deg: float,
    points: StrPath,
    workers: int | None,
    scheduler: str | None,
) -> Work[FlowResult]:
    yield Progress("Reading the inputs", 0.0)
    if not (math.isfinite(direction_deg) and abs(direction_deg) <= 360):
        raise InputError(f"The direction must be from 0 to 360 degrees. It is {direction_deg}.")
    project, path = without_masts(_loaded(project)), Path(os.path.abspath(points))
    warnings = flow_warnings(project)
    positions, height_m = read_probes(source_of(project, path, warnings))
    data = wind_for_mast(project, warnings)
    site = load_site_with_mast(project, open_origin(project, data), positions)
    warnings += site.warnings
    x, y = positions.to_local(site.frame, warnings)
    require_ground(site, x, y, [f"point {number + 1}" for number in range(len(x))], path)
    location, data = locate_wind(project, site, data), data or wind_if_readable(project)
    warnings += location.warnings if location.mast else ()  # without one, the ratios assume nothing
    north_deg, roughness_m = north_offset_deg(project, site), mean_roughness_m(project, site)
    if site.cover and follows_cover(project):
        roughness_m = site.cover.regional_roughness_m(direction_deg + north_deg)
    profile = profile_of(project, wind_height_m(project, data, location, warnings), roughness_m, warnings)
    mast = mast_of(project, site, location, profile.reference_height_m)
    background = models.background_flow(project, site, profile, float(height_m.min()), warnings, (x, y), mast)
    measured_deg = np.array([direction_deg + north_deg])
    with threads(workers, scheduler) as executor:
        heading = yield from background.headings(measured_deg, executor)
    ambient, resource = ambient_turbulence(project, site, data), SingleClimate()
    case = ambient.cases(heading, from_cases(measured_deg, np.array([_PROBED_SPEED_MS]), np.ones(1)))
    wind = resource.at(background, case, x, y, height_m)
    turbulence = case.turbulence * ambient.factor(resource, background, case, (x, y, height_m), wind)
    warnings += models.unconverged(background)
    along, cross, rise = wind.along[:, 0], wind.cross[:, 0], wind.rise[:, 0]
    upstream_deg = np.degrees(np.arctan2(-heading.east[0], -heading.north[0]))
    direction = np.round(upstream_deg - np.degrees(np.arctan2(cross, along)) - north_deg, 9) % 360
    speed = np.hypot(along, cross)
    columns = np.array(
        [
            *project_coordinates(site.frame, x, y),
            height_m,
            speed,
            direction,
            np.degrees(np.arctan2(rise, speed)),
            turbulence[:, 0],
        ]
    )
    return FlowResult(tuple(FlowPoint(*row) for row in columns.T.tolist()), tuple(dict.fromkeys(warnings)))


def step_of(progress: Progress) -> Step:
    return Step(
        progress.stage,
        progress.fraction,
        objective=progress.objective,
        convergence=progress.convergence,
        seconds_left=progress.seconds_left,
    )


def _loaded(project: Project | StrPath) -> Project:
    return project if isinstance(project, Project) else load_project(project)


def _result_of(steps: Steps) -> Result:
    result = deque(steps, maxlen=1)[0].result
    assert result is not None  # the last step carries it
    return result


def _from_file(project: Project, path: Path) -> tuple[Inputs, LocalLayout]:
    warnings: list[Notice] = []
    file = read_layout(source_of(project, path, warnings))
    inputs = Inputs.load(project, file.positions)
    inputs.warnings.extend(warnings)
    placed = place_file(file, inputs.site, inputs.specs, project.settings.site.roughness, inputs.warnings)
    return inputs, on_ground(placed, inputs.site, path)


def _from_project(project: Project) -> tuple[Inputs, LocalLayout]:
    turbines, site = placements(project.settings.layout), project.settings.site
    if not turbines:
        raise InputError("The project holds no layout. Name a layout file, or save a layout from the window.")
    x, y = np.array([(turbine.x, turbine.y) for turbine in turbines]).T
    has_land = site.terrain is not None or site.boundary is not None
    inputs = Inputs.load(project, None if has_land else Positions(Path("layout.turbines"), x, y, None))
    return inputs, inputs.place(turbines)


def _as_steps(
    work: Work[Result], shown: Callable[[Layout], tuple[Placement, ...]], locked: int, stated: frozenset[int]
) -> Steps:
    """The layouts name only the stated modes, so that the others are chosen again after an edit."""
    best: tuple[Placement, ...] = ()
    with closing(work):
        while True:
            try:
                progress = next(work)
            except StopIteration as stop:
                result: Result = stop.value
                break
            best = best if progress.layout is None else shown(progress.layout)
            yield replace(step_of(progress), layout=best)
    final = tuple(
        Placement(
            one.x,
            one.y,
            one.hub_height_m,
            one.type,
            id=one.id,
            locked=index < locked,
            mode=(one.mode or STANDARD) * (index in stated),
        )
        for index, one in enumerate(result.turbines)
    )
    yield Step("Done", 1.0, final, result, result.objective)
