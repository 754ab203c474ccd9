"""A project's wind.resource_grid: read, laid over the site, and checked against the turbines."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from pyproj import CRS

from engine.arrays import Floats
from engine.climate.atmosphere import SEA_LEVEL_DENSITY, Profile, standard_density
from engine.flow.resource_grid.atlas import Atlas
from engine.flow.resource_grid.nodes import Lattice
from engine.flow.resource_grid.resource import ResourceGrid
from engine.flow.resource_grid.sectors import Sectors
from ridgewind.base import datum_shift
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.files import read_bytes
from ridgewind.base.notices import Notice
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.data import WindData, nearest_height
from ridgewind.formats.wind.wrg import ResourcePoints, read_points
from ridgewind.inputs.site import Site
from ridgewind.project.file import Project, source_of
from terrain import geodesy
from terrain.arrays import Bounds, bounds_of, lattice, longest_side, widened
from terrain.frame import LocalFrame
from terrain.missing_ground import FLOW_MARGIN_M
from terrain.polynomial_transform import approximated

KEY, FORM = "wind.resource_grid", "resource grid"
_LONG_TERM_KEYS = "wind.reference", "wind.weigh_months"  # the correction itself says that they are unused
_MAST_KEYS = "wind.position", "wind.undisturbed", "wind.spread_directions", *_LONG_TERM_KEYS
_MOST_TABLE_ROWS = 5_000_000
_NOTABLE_GROUND_M, _HIGHEST_GROUND_M = 30.0, 9000.0
_FARTHEST_M = 1e9


@dataclass(frozen=True, kw_only=True)
class GridData(WindData):
    """Its climate is the typical one of all the points at its height."""

    points: ResourcePoints
    typical: Sectors

    @classmethod
    def of(cls, points: ResourcePoints, wanted_m: float | None) -> "GridData":
        height_m = nearest_height(points.heights_m, wanted_m)
        # Every height lends its frequencies, so that no sector that has wind somewhere is left without cases.
        typical = points.sectors.take(points.height_m == height_m).typical()
        if not typical.frequency.all():
            typical = typical._replace(frequency=points.sectors.frequency.mean(axis=0, keepdims=True))
        return cls(
            typical.climate(),
            height_m,
            form=FORM,
            heights_m=tuple(points.heights_m),
            is_generalised=True,
            points=points,
            typical=typical,
        )


def load_grid(project: Project, warnings: list[Notice]) -> GridData:
    settings = project.settings.wind
    sources = [source_of(project, name, warnings) for name in settings.resource_grid_files]
    data, file_warnings = _read_cached(tuple(map(_identity, sources)), settings.height)
    warnings += file_warnings
    for key in (key for key in unused_keys(project) if key not in _LONG_TERM_KEYS):
        text = f"{key} has no effect: the resource grid gives the long-term wind at every place by itself."
        warnings.append(Notice(Code.SETTING_UNUSED, text, key))
    if settings.height and abs(settings.height - (data.height_m or 0)) > 0.05:
        text = (
            f"wind.height has no effect: the resource grid states its own, {_heights_text(data.heights_m)}."
        )
        warnings.append(Notice(Code.SETTING_UNUSED, text, "wind.height"))
    return data


def without_masts(project: Project) -> Project:
    """With a resource grid, the keys of masts are set aside. Loading the wind warns of them."""
    keys = unused_keys(project)
    return project.changed(dict.fromkeys(keys)) if keys else project


def grid_on_site(
    project: Project, site: Site, data: GridData, profile: Profile, warnings: list[Notice]
) -> ResourceGrid:
    frame, points, name = site.frame, data.points, _names(project)
    profile = replace(profile, roughness_m=project.settings.site.roughness)  # no map may alter its speeds
    crs = _crs_of(points, frame, name, warnings)
    if points.crs:
        warnings += datum_shift.of_file(frame, crs, name, KEY)
    bounds = site.flow_bounds or site.land.bounds
    assert bounds is not None  # a site has terrain, a boundary or a layout
    centre = [float(value) for value in frame.from_local(0.0, 0.0, crs)]
    if not np.isfinite(centre).all():
        raise InputError(f"{KEY}: the site lies outside {geodesy.short_name(crs)}, which {name} is in.")
    east_m = north_m = geodesy.metres_per_unit(crs) if crs else 1.0
    if crs and crs.is_geographic:
        east_m *= float(np.cos(np.radians(round(centre[1], 1))))
    to_file = approximated(lambda x, y: frame.from_local(x, y, crs), bounds)

    def to_atlas(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        east, north = (
            np.nan_to_num(one, nan=_FARTHEST_M).clip(-_FARTHEST_M, _FARTHEST_M) for one in to_file(x, y)
        )
        return east * east_m, north * north_m

    grid = ResourceGrid(
        atlas=_atlas(points, east_m, north_m, profile),
        typical=data.typical,
        north_deg=LocalFrame(crs, *centre).grid_north_deg if project.settings.wind.north == "grid" else 0.0,
        to_atlas=to_atlas,
        bounds=bounds,
    )
    _require_overlap(grid, site, site.land.bounds or widened(bounds, -FLOW_MARGIN_M), points, crs, name)
    if site.land.surface is None and project.settings.wind.air_density is None:
        warnings += _density_warnings(points, name)
    return grid


def _density_warnings(points: ResourcePoints, name: str) -> list[Notice]:
    """Without terrain the air is that at sea level, but the grid tells how high the ground is."""
    ground_m = float(np.mean(points.elevation_m))
    if not _NOTABLE_GROUND_M < ground_m < _HIGHEST_GROUND_M:
        return []
    density = standard_density(ground_m + float(np.mean(points.height_m)))
    text = (
        f"The ground of {name} lies at {ground_m:,.0f} m, where the air at the hubs has about "
        f"{density:.3f} kg/m³. Without terrain, {SEA_LEVEL_DENSITY} is used, which overstates the yield "
        f"by up to {SEA_LEVEL_DENSITY / density - 1:.0%}. Set wind.air_density, or site.terrain."
    )
    return [Notice(Code.AIR_DENSITY_ASSUMED, text, "wind.air_density")]


def describe_grid(project: Project, grid: ResourceGrid) -> str:
    """For the report's assumptions."""
    nodes = grid.atlas.nodes
    form = (
        f"{len(nodes.x):,} nodes {nodes.spacing_m:,.4g} m apart, read bilinearly between them"
        if isinstance(nodes, Lattice)
        else f"{len(nodes.x):,} point{'s' * (len(nodes.x) > 1)}, weighted by distance"
    )
    return (
        f"The resource grid {_names(project)}: {form}, at {_heights_text(grid.atlas.heights_m.tolist())}, "
        f"in {grid.typical.sector_count} Weibull sectors from {project.settings.wind.north} north. "
        f"Its mean is {grid.climate.mean_speed_ms:.2f} m/s at {grid.atlas.profile.reference_height_m:g} m. "
        "It is taken as the long-term wind, with the terrain's and the roughness's effects in it. "
        "The flow model gives only the wakes' paths and the inflow angles."
    )


def flow_warnings(project: Project) -> list[Notice]:
    """For a study of the flow model alone."""
    text = (
        f"{KEY} has no effect here. These are the flow model's figures, which wakes follow; "
        "yields take their speeds from the grid."
    )
    return [Notice(Code.SETTING_UNUSED, text, KEY)] if project.settings.wind.resource_grid else []


def unused_keys(project: Project) -> list[str]:
    """Those that are set, and that a resource grid overrules."""
    if not project.settings.wind.resource_grid:
        return []
    keys = [key for key in _MAST_KEYS if getattr(project.settings.wind, key.removeprefix("wind."))]
    return keys + ["masts"] * bool(project.settings.masts)


def _identity(source: Source) -> tuple[Path, bytes, str]:
    digest, prj = hashlib.sha256(read_bytes(source.path)), source.path.with_suffix(".prj")
    if prj.is_file():
        digest.update(read_bytes(prj))
    return source.path, digest.digest(), source.corrections.model_dump_json(exclude={"file"})


@lru_cache(maxsize=2)
def _read_cached(
    files: tuple[tuple[Path, bytes, str], ...], wanted_m: float | None
) -> tuple[GridData, list[Notice]]:
    warnings = list[Notice]()
    sources = [
        Source(path, warnings, Corrections.model_validate_json(corrections), setting=KEY)
        for path, _, corrections in files
    ]
    points = _joined(sources, [read_points(source) for source in sources], warnings)
    if len(np.unique(points.x + 1j * points.y)) * len(points.heights_m) > _MOST_TABLE_ROWS:
        raise sources[0].fault(
            f"its {len(points.x):,} points at {len(points.heights_m):,} heights are too many to hold. "
            "Export only the site, at the hub heights."
        )
    return GridData.of(points, wanted_m), warnings


def _joined(sources: list[Source], parts: list[ResourcePoints], warnings: list[Notice]) -> ResourcePoints:
    first = parts[0]
    if len(parts) == 1:
        return first
    for source, part in zip(sources[1:], parts[1:], strict=True):
        other = sources[0].path.name
        if part.sectors.sector_count != first.sectors.sector_count:
            raise source.fault(
                f"it has {part.sectors.sector_count} sectors, and {other} has {first.sectors.sector_count}. "
                "Export both with the same number."
            )
        if part.crs != first.crs:
            raise source.fault(f"it is not in the coordinate system of {other}. Export both in one.")
        if not _share_nodes(first, part):
            raise source.fault(
                f"its points are not those of {other}, though both cover the same ground. "
                "Export every height on the same grid."
            )
    x, y, elevation_m, height_m = (
        np.concatenate([getattr(part, key) for part in parts])
        for key in ("x", "y", "elevation_m", "height_m")
    )
    sectors = Sectors(
        *(np.concatenate(values) for values in zip(*(part.sectors for part in parts), strict=True))
    )
    points = ResourcePoints(x, y, elevation_m, height_m, sectors, first.crs).without_repeats()
    if repeats := len(x) - len(points.x):
        text = f"{repeats:,} points are in several of the resource grid's files. The first file's are used."
        warnings.append(Notice(Code.CONTENT_SKIPPED, text, KEY))
    return points


def _share_nodes(one: ResourcePoints, other: ResourcePoints) -> bool:
    """Where two lattices overlap, they have the same lines. A few turbines' sites may lie anywhere."""
    if any(len(np.unique(part.x)) * 2 > len(part.x) for part in (one, other)):
        return True
    shared = []
    for ours, theirs in ((one.x, other.x), (one.y, other.y)):
        low, high = max(ours.min(), theirs.min()), min(ours.max(), theirs.max())
        if low > high:
            return True
        lines = [np.unique(values[(values >= low) & (values <= high)]) for values in (ours, theirs)]
        shared.append(len(np.intersect1d(lines[0], lines[1])) >= 0.8 * max(map(len, lines)))
    return all(shared)


@lru_cache(maxsize=2)
def _atlas(points: ResourcePoints, east_m: float, north_m: float, profile: Profile) -> Atlas:
    return Atlas(points.x * east_m, points.y * north_m, points.height_m, points.sectors, profile)


def _crs_of(points: ResourcePoints, frame: LocalFrame, name: str, warnings: list[Notice]) -> CRS | None:
    """The file's, or the project's. But a grid in metres cannot be in degrees."""
    if frame.crs is None:
        return None
    crs = points.crs or frame.crs
    if not crs.is_geographic or max(np.abs(points.x).max(), np.abs(points.y).max()) <= 360:
        return crs
    crs = geodesy.suitable_crs(frame.crs, *frame.centre)
    text = (
        f"{name} is in metres, not degrees, so it is taken to be in {geodesy.short_name(crs)}, "
        f"the site's UTM zone."
    )
    warnings.append(Notice(Code.CRS_ASSUMED, text, KEY, _crs_cure(name)))
    return crs


def _require_overlap(
    grid: ResourceGrid, site: Site, bounds: Bounds, points: ResourcePoints, crs: CRS | None, name: str
) -> None:
    x, y = (values.ravel() for values in lattice(bounds, 41))
    if grid.covers(x, y).any() or (distance_m := grid.distance_m(x, y).min()) <= longest_side(bounds) / 40:
        return

    def extent(box: Bounds) -> str:
        return "x {0:z.8g} to {2:z.8g} and y {1:z.8g} to {3:z.8g}".format(*box)

    decimals = 4 if crs and crs.is_geographic else 0
    own = bounds_of(*np.round(site.frame.from_local(x, y, crs), decimals))
    away = f"{distance_m / 1000:,.1f} km" if distance_m >= 1000 else f"{distance_m:.0f} m"
    cure = f"It may be in another coordinate system. {_crs_cure(name) if crs else 'If so, set site.crs.'}"
    if zone := _likely_zone(site.frame, points, crs):
        cure = f"In {zone} it would cover the site. {_crs_cure(name, zone)}"
    raise InputError(
        f"{KEY}: {name} misses the site: its nearest point is {away} away. "
        f"It covers {extent(bounds_of(points.x, points.y))}, "
        f"and the site {extent(own)}, in {geodesy.short_name(crs)}. {cure}"
    )


def _likely_zone(frame: LocalFrame, points: ResourcePoints, crs: CRS | None) -> str:
    """A UTM zone near the site in which the grid would cover it."""
    if (lonlat := frame.to_lonlat(0.0, 0.0)) is None:
        return ""
    west, south, east, north = widened(bounds_of(points.x, points.y), FLOW_MARGIN_M)
    for step_deg in (0, -6, 6):
        zone = geodesy.utm_zone(float(lonlat[0]) + step_deg, float(lonlat[1]))
        x, y = frame.from_local(0.0, 0.0, zone)
        is_other = np.hypot(*np.subtract(frame.from_local(0.0, 0.0, crs), (x, y))) > FLOW_MARGIN_M
        if is_other and west <= x <= east and south <= y <= north:
            return geodesy.short_name(zone)
    return ""


def _crs_cure(name: str, crs: str = "") -> str:
    return Source(Path(name)).cure(f'crs = "{crs}"' if crs else "its crs")


def _names(project: Project) -> str:
    return ", ".join(project.locate(name).name for name in project.settings.wind.resource_grid_files)


def _heights_text(heights_m: Sequence[float]) -> str:
    if len(heights_m) > 4:
        return f"{len(heights_m)} heights from {heights_m[0]:g} to {heights_m[-1]:g} m"
    return " and ".join(f"{height:g}" for height in heights_m) + " m"
