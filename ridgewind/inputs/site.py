"""Brings a project's terrain, boundary and exclusions into one local frame."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import shapely
from pyproj.exceptions import ProjError
from shapely.geometry.base import BaseGeometry

from engine.flow.cover import Cover
from engine.permits.ground import Ground
from engine.turbine import TurbineConfig
from ridgewind.base import datum_shift
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.land_cover import CoverSummary
from ridgewind.base.notices import Notice
from ridgewind.formats.tables.positions import CRS_CURE, Positions
from ridgewind.formats.vector import shapes
from ridgewind.formats.vector.shapes import Shapes, single_parts
from ridgewind.inputs.elevation import WIDEST_SITE_M, TerrainSource, open_terrain
from ridgewind.inputs.framing import choose_frame
from ridgewind.inputs.ground import Surroundings
from ridgewind.inputs.water import SuspectedWater
from ridgewind.parts.land import LandRules
from ridgewind.project.file import Project, source_of
from terrain import geodesy
from terrain.arrays import Bounds, around_both, bounds_of, longest_side, widened, within_both
from terrain.frame import LocalFrame
from terrain.land import Exclusion, Land
from terrain.missing_ground import FLOW_MARGIN_M
from terrain.setback import Setback
from terrain.surface import Surface

_NOTABLE_SHARE = 0.02
_LARGEST_TOWER = 250.0, 500.0  # the radius and the hub height that a project may state
_SWEEP = 2.0  # times the way around its hull: a line this long sweeps an area, and does not outline it


@dataclass(frozen=True, eq=False)
class Site:
    frame: LocalFrame
    land: Land
    flow_bounds: Bounds | None  # the ground that the flow is solved over
    warnings: tuple[Notice, ...]
    is_anchored: bool  # a file states its own CRS, so site.crs does not decide where the site is
    suspected_water: SuspectedWater
    surroundings: Surroundings
    cover: Cover | None = None  # from site.roughness_map
    cover_summary: CoverSummary | None = None

    @property
    def ground(self) -> Ground:
        """In and around the site. It takes a moment, the first time."""
        return self.surroundings.near.ground

    def for_towers(self, configs: Iterable[TurbineConfig]) -> "Site":
        """With the buildable land of the smallest. The same site, if no setback follows the tower."""
        land = self.land.for_towers((one.turbine.diameter_m / 2, one.hub_height_m) for one in configs)
        return self if land is self.land else replace(self, land=land)


def load_site(project: Project, points: Positions | None = None, mast: Positions | None = None) -> Site:
    """``points``, a layout for instance, are covered too, and locate a site that has nothing else.

    The flow also covers the masts. Without wind.position, the main one is at ``mast``, from its file.
    """
    try:
        return _load(project, points, mast)
    except ProjError as error:
        raise InputError(
            f"The project's coordinate systems cannot be related ({error}). Check site.crs."
        ) from error


def describe_terrain(site: Site) -> str:
    surface, ground = site.land.surface, site.land.ground_samples_m
    if surface is None:
        return f"Flat ground at sea level, in {geodesy.short_name(site.frame.crs)}."
    source = (
        f"Cells of {surface.cell_m:.3g} m"
        if surface.scanned is None
        else f"{len(surface.scanned):,} points gridded at {surface.cell_m:.3g} m"
    )
    return (
        f"{source}, from {ground.min():z,.0f} to {ground.max():z,.0f} m high. {_describe_water(site.land)}"
        f"Coordinates are in {geodesy.short_name(site.frame.crs)}."
    )


def _describe_water(land: Land) -> str:
    if land.water_level_m is None:
        return ""
    percent = 100 * land.water_share
    share = {0.0: "none", 100.0: "all"}.get(percent, f"{min(max(percent, 0.1), 99.9):.1f}%")
    return f"Ground at or below {land.water_level_m:g} m is level water: {share} of the site. "


def describe_land(site: Site) -> str:
    west, south, east, north = site.land.bounds or (0, 0, 0, 0)
    area = site.land.buildable_km2
    figure = f"{area:,.0f}" if area >= 100 else f"{area:.3g}"
    return f"{figure} km² buildable within {(east - west) / 1000:.1f} × {(north - south) / 1000:.1f} km."


def _load(project: Project, points: Positions | None, mast: Positions | None) -> Site:
    settings = project.settings.site
    warnings: list[Notice] = []
    tiles = [source_of(project, name, warnings, "site.terrain") for name in settings.terrain_files]
    terrain = open_terrain(tiles, settings.elevation_unit) if tiles else None
    outline = (
        read_area(project, settings.boundary, "site.boundary", warnings)
        if settings.boundary is not None
        else None
    )
    corners = _corners(outline) if outline else None
    frame = choose_frame(settings.crs, terrain, corners, points, warnings)
    boundary = _boundary(outline, frame, warnings) if outline else None

    focus = None if boundary is None else bounds_of(*shapely.get_coordinates(boundary).T)
    if points and (focus or terrain is None or terrain.is_vast):
        around = bounds_of(*points.to_local(frame, warnings))
        # Points inside the boundary change nothing, so evaluating a layout repeats its optimisation.
        if focus is None or around_both(widened(focus, 1), around) != widened(focus, 1):
            focus = around_both(focus or around, around)
    if focus and longest_side(focus) > WIDEST_SITE_M:
        sources = " and ".join(str(part.path) for part in (corners, points) if part)
        raise InputError(
            f"{sources}: the site spans {longest_side(focus) / 1000:,.0f} km, "
            f"and at most 300 km is possible. Check that all coordinates are in one system. {CRS_CURE}"
        )
    if terrain and not focus and terrain.span_m > WIDEST_SITE_M:
        raise InputError(
            f"{terrain.path} spans more than 300 km. Set site.boundary to the part that you need."
        )

    flow_bounds = focus and widened(_with_masts(project, mast, frame, focus), FLOW_MARGIN_M)
    surface = terrain.surface(frame, flow_bounds, settings.water_level, warnings) if terrain else None
    if terrain is None and settings.water_level is not None:
        warnings.append(
            Notice(
                Code.SETTING_UNUSED,
                "site.water_level has no effect without site.terrain.",
                "site.water_level",
            )
        )
    rules = LandRules.of(project.settings)
    # New projects start with "rotor", which asks only that no blade crosses a boundary.
    if boundary is None and rules.setback and rules.setback != "rotor":
        warnings.append(
            Notice(
                Code.SETTING_UNUSED,
                "site.setback has no effect without site.boundary: the terrain's edge is no property line.",
                "site.setback",
            )
        )
    land = Land(
        surface=surface,
        boundary=boundary,
        exclusions=_exclusions(project, frame, focus or (surface.bounds if surface else None), warnings),
        max_slope_deg=rules.max_slope,
        setback=Setback.of(rules.setback),
    )
    if terrain and (surface is None or not len(land.ground_samples_m)):
        area = corners or points
        if area is None:
            raise InputError(f"{terrain.path} has no elevation data. Use another file.")
        cure = (
            "" if area.crs else f" Its coordinates were read in {geodesy.short_name(frame.crs)}. {CRS_CURE}"
        )
        raise InputError(
            f"{terrain.path} has no elevation data within {area.path}. "
            f"Check that both are of the same place.{cure}"
        )
    if terrain and (missing := land.share_without_data) > _NOTABLE_SHARE:
        warnings.append(
            Notice(
                Code.TERRAIN_VOIDS,
                f"{missing:.0%} of the land within the boundary has no elevation data, "
                "and takes no turbines.",
                "site.boundary",
            )
        )
    if surface:
        flow_bounds = within_both(flow_bounds or surface.bounds, surface.bounds)
    cover, cover_summary = None, None
    if settings.roughness_map and flow_bounds:
        from ridgewind.inputs.cover.load import load_cover  # most projects have no map

        cover, cover_summary, of_cover = load_cover(project, frame, land, focus or flow_bounds, flow_bounds)
        # The terrain's reader advises giving a map.
        warnings = [*(one for one in warnings if one.setting != "site.roughness_map"), *of_cover]
    anchor = terrain.outline if terrain else corners
    is_local = settings.crs is not None and frame.crs is None  # such ground has no sea level
    suspected = (
        SuspectedWater.of(surface, terrain.is_contours)
        if terrain and surface and not is_local
        else SuspectedWater()
    )
    return Site(
        frame,
        land,
        flow_bounds,
        tuple(dict.fromkeys(warnings)),
        is_anchored=bool(anchor and anchor.crs),
        suspected_water=suspected,
        surroundings=_surroundings(terrain, frame, land, focus),
        cover=cover,
        cover_summary=cover_summary,
    )


def _surroundings(
    terrain: TerrainSource | None, frame: LocalFrame, land: Land, focus: Bounds | None
) -> Surroundings:
    if not (terrain and focus and terrain.is_read_in_parts):
        return Surroundings(land.surface, focus)

    def read(bounds: Bounds, warnings: list[Notice]) -> Surface | None:
        return terrain.surface(frame, bounds, land.water_level_m, warnings)

    return Surroundings(land.surface, focus, partial(terrain.extent, frame), read)


def _with_masts(project: Project, mast: Positions | None, frame: LocalFrame, focus: Bounds) -> Bounds:
    stated = [project.settings.wind.position, *(one.position for one in project.settings.masts)]
    places = [frame.to_local(position[:1], position[1:]) for position in stated if position]
    if not stated[0] and mast and (frame.crs or not mast.crs):
        places.append(frame.to_local(mast.x, mast.y, mast.crs))
    for place in places:
        both = around_both(focus, bounds_of(*place))
        focus = both if longest_side(both) <= WIDEST_SITE_M else focus
    return focus


def read_area(
    project: Project,
    area: str | list[list[float]],
    key: str,
    warnings: list[Notice],
    is_buffered: bool = False,
) -> Shapes:
    if not isinstance(area, str):
        return shapes.from_ring(area, key)
    return (
        shapes.from_wkt(area, key)
        if shapes.is_wkt(area)
        else shapes.read_shapes(
            source_of(project, area, warnings, key),
            is_buffered,
            "boundary" if key == "site.boundary" else "exclusions",
        )
    )


def _corners(outline: Shapes) -> Positions:
    areas = [part for part in outline.parts if isinstance(part, shapely.Polygon)] or outline.parts
    x, y = shapely.get_coordinates(areas).T
    return Positions(Path(outline.source), x, y, outline.crs, setting="site.boundary")


def _boundary(outline: Shapes, frame: LocalFrame, warnings: list[Notice]) -> BaseGeometry:
    areas: list[BaseGeometry] = [part for part in outline.parts if isinstance(part, shapely.Polygon)]
    if not areas:
        lines = [
            line for line in outline.parts if isinstance(line, shapely.LineString) and len(line.coords) > 2
        ]
        rings = [shapely.Polygon(line.coords) for line in lines]
        areas = [ring if ring.is_valid and not _is_sweep(ring) else ring.convex_hull for ring in rings]
        areas = areas or [shapely.GeometryCollection(outline.parts).convex_hull]
        warnings.append(
            Notice(
                Code.SHAPE_INFERRED,
                f"{outline.source} has no polygon; "
                "the outline of its paths or points is used as the boundary.",
                "site.boundary",
            )
        )
    elif any(sweeps := [not area.is_valid and _is_sweep(area) for area in areas]):
        areas = [area.convex_hull if is_sweep else area for area, is_sweep in zip(areas, sweeps, strict=True)]
        warnings.append(
            Notice(
                Code.SHAPE_INFERRED,
                f"{outline.source} sweeps back and forth as a scan does; "
                "its outline is used as the boundary.",
                "site.boundary",
            )
        )
    else:
        _warn_if_crossed(outline, "site.boundary", warnings)
    local = [frame.shape_to_local(area, outline.crs) for area in areas]
    if any(area.is_empty for area in local):
        raise InputError(f"{outline.source} has coordinates that cannot be mapped together. {CRS_CURE}")
    polygons = [part for area in local for part in single_parts(area) if part.area > 0]
    if not polygons:
        raise InputError(f"{outline.source} encloses no area. Draw the boundary as a polygon.")
    return shapely.union_all(polygons)


def _is_sweep(area: BaseGeometry) -> bool:
    return bool(area.exterior.length > _SWEEP * area.convex_hull.length)


def _warn_if_crossed(found: Shapes, key: str, warnings: list[Notice]) -> None:
    if not all(shapely.is_valid([part for part in found.parts if isinstance(part, shapely.Polygon)])):
        warnings.append(
            Notice(
                Code.SHAPE_CROSSES_ITSELF,
                f"{found.source} crosses itself, and was split where it does. "
                "Check the order of its corners.",
                key,
            )
        )


def _exclusions(
    project: Project, frame: LocalFrame, site: Bounds | None, warnings: list[Notice]
) -> tuple[Exclusion, ...]:
    exclusions = []
    for number, zone in enumerate(project.settings.site.exclusions, start=1):
        key = f"site.exclusions[{number}]"
        found = read_area(project, zone.file or zone.shape or [], key, warnings, bool(zone.buffer))
        buffer = Setback.of(zone.buffer)
        name = project.locate(zone.file).name if zone.file else f"no. {number}"
        if frame.crs is None and found.crs is not None and found.crs.is_geographic:
            raise InputError(
                f"{found.source} is in longitude and latitude, but the site has no geography. {CRS_CURE}"
            )
        if not zone.buffer and not all(isinstance(part, shapely.Polygon) for part in found.parts):
            if not any(isinstance(part, shapely.Polygon) for part in found.parts):
                raise InputError(
                    f"{found.source} holds lines or points, which cover no land. "
                    f"Give {key} a buffer in metres."
                )
            warnings.append(
                Notice(
                    Code.EXCLUSION_UNUSED,
                    f"The lines and points in {name} exclude nothing without a buffer.",
                    f"{key}.buffer",
                )
            )
        _warn_if_crossed(found, key, warnings)
        warnings += datum_shift.of_file(frame, found.crs, name, key)
        parts = [frame.shape_to_local(part, found.crs) for part in found.parts]
        if site:
            near = shapely.box(*widened(site, buffer.for_tower(*_LARGEST_TOWER) + 1))
            parts = [part for part in parts if part.intersects(near)]
        if parts:
            setback = buffer if buffer.follows_tower else Setback()
            exclusions.append(Exclusion(name, shapely.union_all(parts), buffer.metres, setback))
        else:
            warnings.append(
                Notice(
                    Code.EXCLUSION_UNUSED,
                    f"The exclusion {name} does not reach the site. "
                    "If it should, check its coordinate system.",
                    key,
                )
            )
    return tuple(exclusions)
