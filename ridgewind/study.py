"""The studies that the window, the command line and users' scripts all call."""

import math
import os
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.layout import Layout
from engine.turbine import Option
from engine.work import Work, finish
from ridgewind import models
from ridgewind.assessment import assess, project_coordinates
from ridgewind.climate import north_offset_deg, profile_of, wind_height_m
from ridgewind.errors import InputError, suggestion
from ridgewind.formats.columns import squeezed
from ridgewind.formats.layout import LayoutFile, read_layout
from ridgewind.formats.points import read_probes
from ridgewind.inputs import Inputs, threads
from ridgewind.project import Project, StrPath, load_project
from ridgewind.results import FlowPoint, FlowResult, Placement, Result, Step
from ridgewind.site import Site, load_site
from ridgewind.siting import site_turbines
from ridgewind.turbines import Offer, check_hub_height
from terrain.geodesy import short_name

Steps = Generator[Step, None, None]

_MOST_EVALUATED = 5000


def optimize(project: Project | StrPath, *, workers: int | None = None) -> Result:
    """Choose positions, types and hub heights. ``workers`` limits the threads, not the result."""
    return _result_of(optimize_steps(project, workers=workers))


def evaluate(project: Project | StrPath, layout: StrPath, *, workers: int | None = None) -> Result:
    """The yield and the broken limits of the layout in a CSV file."""
    return _result_of(evaluate_steps(project, layout, workers=workers))


def optimize_steps(project: Project | StrPath, *, workers: int | None = None) -> Steps:
    """`optimize` as a generator of progress. To cancel, stop consuming and close it."""
    yield Step("Reading the inputs", 0.0)
    inputs = Inputs.load(_loaded(project))
    with threads(workers) as executor:
        yield from _as_steps(site_turbines(inputs, executor), inputs.site, inputs.options)


def evaluate_steps(project: Project | StrPath, layout: StrPath, *, workers: int | None = None) -> Steps:
    """`evaluate` as a generator of progress."""
    yield Step("Reading the inputs", 0.0)
    project, path, warnings = _loaded(project), Path(os.path.abspath(layout)), list[str]()
    file = read_layout(path, warnings)
    if len(file.ids) > _MOST_EVALUATED:
        raise InputError(
            f"{path} lists {len(file.ids):,} turbines, and at most {_MOST_EVALUATED:,} can be evaluated. "
            "Split it."
        )
    inputs = Inputs.load(project, file.positions)
    inputs.warnings.extend(warnings)
    x, y = file.positions.to_local(inputs.site.frame, inputs.warnings)
    _require_ground(inputs.site, x, y, [f"turbine {name}" for name in file.ids], path)
    chosen = _chosen_options(inputs, file)
    options = list(dict.fromkeys(chosen))
    placed = Layout(x, y, np.array([options.index(option) for option in chosen]))

    def work() -> Work[Result]:
        farm = yield from inputs.farm(options, executor)
        return (yield from assess(inputs, farm, placed, file.ids, [path]))

    with threads(workers) as executor:
        yield from _as_steps(work(), inputs.site, options)


def flow(
    project: Project | StrPath, direction_deg: float, points: StrPath, *, workers: int | None = None
) -> FlowResult:
    """The background flow for one wind direction, at the points (x, y, height_m) in a CSV file."""
    if not (math.isfinite(direction_deg) and abs(direction_deg) <= 360):
        raise InputError(f"The direction must be from 0 to 360 degrees. It is {direction_deg}.")
    project, path, warnings = _loaded(project), Path(os.path.abspath(points)), list[str]()
    positions, height_m = read_probes(path, warnings)
    site = load_site(project, positions)
    warnings += site.warnings
    x, y = positions.to_local(site.frame, warnings)
    _require_ground(site, x, y, [f"point {number + 1}" for number in range(len(x))], path)
    profile = profile_of(project, wind_height_m(project, warnings), warnings)
    background = models.background_flow(
        project, site, profile, float(height_m.min()), models.NODES_FOR_DIRECTION, warnings
    )
    north_deg = north_offset_deg(project, site)
    with threads(workers) as executor:
        heading = finish(background.headings(np.array([direction_deg + north_deg]), executor))
    along, cross, rise = background.velocity(heading, x, y, height_m)[:, 0].T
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
        ]
    )
    return FlowResult(tuple(FlowPoint(*row) for row in columns.T.tolist()), tuple(dict.fromkeys(warnings)))


def _loaded(project: Project | StrPath) -> Project:
    return project if isinstance(project, Project) else load_project(project)


def _result_of(steps: Steps) -> Result:
    result = deque(steps, maxlen=1)[0].result
    assert result is not None  # the last step carries it
    return result


def _as_steps(work: Work[Result], site: Site, options: Sequence[Option]) -> Steps:
    best: Layout | None = None
    placements: tuple[Placement, ...] = ()
    with closing(work):
        while True:
            try:
                progress = next(work)
            except StopIteration as stop:
                result: Result = stop.value
                break
            if progress.layout is not None and progress.layout is not best:
                best = progress.layout
                placements = tuple(
                    Placement(x, y, options[option].hub_height_m, options[option].turbine.name)
                    for x, y, option in zip(
                        *project_coordinates(site.frame, best.x, best.y), best.option, strict=True
                    )
                )
            yield Step(progress.stage, progress.fraction, placements)
    final = tuple(
        Placement(turbine.x, turbine.y, turbine.hub_height_m, turbine.type) for turbine in result.turbines
    )
    yield Step("Done", 1.0, final, result)


def _require_ground(site: Site, x: Floats, y: Floats, names: list[str], path: Path) -> None:
    missing = np.flatnonzero(np.isnan(site.land.elevation_m(x, y)))
    if len(missing):
        others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(
            f"{path}: there is no elevation data under {names[missing[0]]}{others}. Check that the "
            "coordinates are "
            f"in the project's CRS ({short_name(site.frame.crs)}), or use terrain that covers them."
        )


def _chosen_options(inputs: Inputs, file: LayoutFile) -> list[Option]:
    path, options = file.positions.path, []
    for name, hub_height_m, type_name in zip(file.ids, file.hub_height_m.tolist(), file.types, strict=True):
        offer = _offer_named(type_name, inputs.offers, path, inputs.warnings)
        if math.isnan(hub_height_m):
            hub_height_m = offer.hub_heights_m[0]
            if len(offer.hub_heights_m) > 1:
                inputs.warnings.append(
                    f"{path.name} leaves hub heights open; the first, {hub_height_m:g} m, is assumed."
                )
        check_hub_height(
            hub_height_m, offer.turbine, inputs.project.settings.site.roughness, f"{path}, turbine {name}"
        )
        options.append(offer.option(hub_height_m))
    return options


def _offer_named(name: str, offers: list[Offer], path: Path, warnings: list[str]) -> Offer:
    for normalised in (str, squeezed):
        for offer in offers:
            if name and normalised(offer.turbine.name) == normalised(name):
                return offer
    first = offers[0].turbine.name
    if name and len(offers) > 1:
        known = suggestion(name, [offer.turbine.name for offer in offers])
        raise InputError(f'{path}: the type "{name}" is not among the project\'s turbines. {known}')
    if name:
        warnings.append(
            f'{path.name} names the type "{name}"; the project\'s only type, "{first}", is used for it.'
        )
    elif len(offers) > 1:
        warnings.append(f'{path.name} leaves types open; the first, "{first}", is assumed.')
    return offers[0]
