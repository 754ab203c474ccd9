"""A project's roughness map, as the ground's cover in the local frame."""

import math
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from engine.arrays import Bools, Floats, Singles
from engine.flow.cover import FETCH_M, REGION_M, Cover, CoverGrid
from ridgewind.base import datum_shift
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.land_cover import MOST_CODE, ClassShare, CoverClass, CoverSummary, UnknownClassesError
from ridgewind.base.notices import Notice
from ridgewind.formats.common.source import Source
from ridgewind.formats.cover.base import CoverMap
from ridgewind.formats.cover.reader import open_cover
from ridgewind.formats.cover.schemes import SCHEMES
from ridgewind.formats.tables.positions import CRS_CURE
from ridgewind.formats.vector.units import GIVE_CRS
from ridgewind.inputs.cover.classes import chosen_legend, warn_of_unknown
from ridgewind.inputs.cover.grids import Gaps, Legend, Patch
from ridgewind.project.file import Project, source_of
from terrain.arrays import Bounds, bounds_of, widened
from terrain.frame import LocalFrame
from terrain.geodesy import short_name
from terrain.land import Land

_KEY = "site.roughness_map"
_WIDEST_NEAR_M, _FAR_CELL_M = 25.0, 100.0  # wider cells would smear a coarse map's shores
_NOTABLE_OF_SITE, _NOTABLE_OF_FETCH = 0.02, 0.05
_SAMPLES_ACROSS, _MOST_LISTED = 300, 60
_MOST_KEPT = 5  # results, and opened maps

T = TypeVar("T")
_kept: dict[Hashable, Any] = {}
_lock = threading.Lock()


class LoadedCover(NamedTuple):
    cover: Cover
    summary: CoverSummary
    warnings: tuple[Notice, ...]


def load_cover(project: Project, frame: LocalFrame, land: Land, site: Bounds, flow: Bounds) -> LoadedCover:
    """``site`` bounds the boundary and the turbines, and ``flow`` the ground that the flow is solved over."""
    settings = project.settings.site
    source = source_of(project, settings.roughness_map or "", [], _KEY)
    gaps = Gaps(settings.roughness, "roughness" not in settings.model_fields_set, site, land)
    terrain = [source_of(project, name, []) for name in settings.terrain_files]
    key = (
        _stamp(source),
        tuple(map(_stamp, terrain)),
        settings.model_dump_json(exclude={"exclusions"}),
        gaps.edge_carries_on,
        (frame.crs and frame.crs.srs, frame.centre, site, flow, land.boundary),
    )

    def load() -> LoadedCover:
        cover_map, warnings = _remembered(_stamp(source), lambda: (open_cover(source), source.warnings))
        is_terrain = any(tile.path == source.path for tile in terrain)
        return _load(
            project, replace(source, warnings=list(warnings)), cover_map, frame, gaps, flow, is_terrain
        )

    return _remembered(key, load)


def _remembered(key: Hashable, make: Callable[[], T]) -> T:
    with _lock:
        found: T | None = _kept.pop(key, None)
    found = found or make()
    with _lock:
        _kept[key] = found
        while len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    return found


def _stamp(source: Source) -> Hashable:
    """With the files beside it that hold its attributes or its place."""
    sidecars = [source.path.with_suffix(suffix) for suffix in (".dbf", ".prj", ".tfw", ".hdr")]
    stamps = []
    for path in (source.path, Path(f"{source.path}.aux.xml"), *sidecars):
        with suppress(OSError, ValueError):
            stamps.append((path, (status := path.stat()).st_size, status.st_mtime_ns, status.st_ctime_ns))
    return source.path, tuple(stamps), source.corrections.model_dump_json()


@dataclass(frozen=True, eq=False)
class _Survey:
    """The map's values at points spread evenly over an area."""

    x: Floats
    y: Floats
    values: Singles
    is_beyond: Bools  # the map's edge
    counts: Bools  # lies in the area
    is_water: Bools

    @classmethod
    def of(cls, patch: Patch, gaps: Gaps, margin_m: float) -> "_Survey":
        west, south, east, north = widened(gaps.site, margin_m)
        steps = (np.arange(_SAMPLES_ACROSS) + 0.5) / _SAMPLES_ACROSS
        x, y = west + steps * (east - west), south + steps * (north - south)
        counts = gaps.is_in_fetch(x, y) if margin_m else gaps.land.is_within_boundary(*np.meshgrid(x, y))
        return cls(x, y, *patch.values_at(x, y), counts | ~counts.any(), gaps.is_water(x, y))

    def share(self, where: Bools) -> float:
        return float(where[self.counts].mean())

    def shares(self) -> dict[float, float]:
        """Of each value on the map."""
        values = self.values[self.counts & ~self.is_beyond & ~np.isnan(self.values)]
        found, counts = np.unique(values, return_counts=True)
        return dict(zip(found.tolist(), (counts / self.counts.sum()).tolist(), strict=True))

    def mean_roughness_m(self, grid: CoverGrid) -> float:
        x, y = (along[self.counts][::7] for along in np.meshgrid(self.x, self.y))
        return math.exp(grid.sample(grid.log_roughness, x, y).mean(dtype=np.float64))


def _load(
    project: Project,
    source: Source,
    cover_map: CoverMap,
    frame: LocalFrame,
    gaps: Gaps,
    flow: Bounds,
    is_terrain: bool,
) -> LoadedCover:
    if is_terrain and cover_map.cell_m(frame):
        raise source.fault("it is site.terrain too, and a raster cannot be both. Remove it from one of them.")
    _check_crs(source, cover_map, frame)
    far = Patch.read(cover_map, frame, widened(flow, REGION_M), _FAR_CELL_M)
    if far is None or _distance_m(cover_map, frame, gaps.site) > REGION_M:
        raise _missed(source, cover_map, frame, gaps.site)
    fetch = _Survey.of(far, gaps, FETCH_M)
    if far.values_at(*(np.linspace(gaps.site[side], gaps.site[side + 2], 100) for side in (0, 1)))[1].all():
        raise _missed(source, cover_map, frame, gaps.site)
    near = Patch.read(cover_map, frame, flow, min(cover_map.cell_m(frame), _WIDEST_NEAR_M)) or far
    site = _Survey.of(near, gaps, 0.0)
    seen = np.concatenate([np.where(one.is_beyond, np.nan, one.values) for one in (site, fetch)])
    if np.isnan(seen).all():
        raise _missed(source, cover_map, frame, gaps.site)

    place = frame.to_lonlat(0.0, 0.0)
    try:
        word, legend = chosen_legend(project, source, cover_map.hints, seen, place and float(place[0]))
        no_data = (
            [] if legend.classes is None else [c for c in SCHEMES[word].no_data if c not in legend.classes]
        )
        site, fetch = (
            replace(one, values=np.where(np.isin(one.values, no_data), np.float32(np.nan), one.values))
            for one in (site, fetch)
        )
        if not (site.shares() or fetch.shares()):
            raise _missed(source, cover_map, frame, gaps.site)
        warn_of_unknown(source, word, legend, site.shares(), fetch.shares(), gaps.roughness_m)
    except UnknownClassesError as error:
        error.classes = _class_shares(Legend({}), site, fetch, gaps)
        raise
    _warn_of_gaps(source, site, fetch, gaps)

    cover = Cover(near.averaged(legend, gaps), far.averaged(legend, gaps))
    content = "roughness lengths" if legend.classes is None else f"{SCHEMES[word].label} classes"
    summary = CoverSummary(
        f"{source.path.name}, {content} {cover_map.form(frame)}",
        site.mean_roughness_m(cover.near),
        fetch.mean_roughness_m(cover.far),
        _class_shares(legend, site, fetch, gaps),
    )
    return LoadedCover(cover, summary, tuple(source.warnings))


def _check_crs(source: Source, cover_map: CoverMap, frame: LocalFrame) -> None:
    if frame.crs is None and cover_map.crs is not None and cover_map.crs.is_geographic:
        raise source.fault(f"it is in longitude and latitude, but the site has no geography. {CRS_CURE}")
    if cover_map.crs is None and frame.crs and not any(w.code == Code.CRS_ASSUMED for w in source.warnings):
        source.warn(Code.CRS_ASSUMED, "it states no coordinate system; the project's is assumed.")
    source.warnings.extend(datum_shift.of_file(frame, cover_map.crs, source.path.name, _KEY))


def _distance_m(cover_map: CoverMap, frame: LocalFrame, site: Bounds) -> float:
    """Between the boxes around the map and the site. 0 for a map that is too wide to project."""
    x, y = frame.to_local(*cover_map.outline, cover_map.crs)
    own_x, own_y = frame.from_local(0.0, 0.0, cover_map.crs)
    west, south, east, north = bounds_of(*cover_map.outline)
    if (west <= own_x <= east and south <= own_y <= north) or not np.isfinite([x, y]).all():
        return 0.0
    west, south, east, north = bounds_of(x, y)
    return math.hypot(max(west - site[2], site[0] - east, 0), max(south - site[3], site[1] - north, 0))


def _missed(source: Source, cover_map: CoverMap, frame: LocalFrame, site: Bounds) -> InputError:
    distance_m = _distance_m(cover_map, frame, site)
    x, y = frame.from_local(0.0, 0.0, cover_map.crs)
    west, south, east, north = bounds_of(*cover_map.outline)
    if not distance_m and west <= x <= east and south <= y <= north:
        return source.fault(
            f"the roughness map has no data on the site, nor within {FETCH_M / 1000:g} km of it. "
            "Use a map that covers the site."
        )
    away = f": it lies {distance_m / 1000:,.{0 if distance_m > 9500 else 1}f} km away" if distance_m else ""
    finding = f"the roughness map does not cover the site{away}."
    if cover_map.crs is None and frame.crs is not None:
        return source.question(
            f"{finding} It states no coordinate system, and was read in {short_name(frame.crs)}.",
            otherwise=GIVE_CRS,
        )
    cure = CRS_CURE if frame.crs is None and cover_map.crs else "Use a map of this place."
    return source.fault(f"{finding} {cure}")


def _warn_of_gaps(source: Source, site: _Survey, fetch: _Survey, gaps: Gaps) -> None:
    def warn(finding: str, where: Callable[[_Survey], Bools], assumed: str) -> None:
        of_site, of_fetch = (one.share(where(one) & ~one.is_water) for one in (site, fetch))
        if of_site >= _NOTABLE_OF_SITE or of_fetch >= _NOTABLE_OF_FETCH:
            on_site = f"{of_site:.0%} of the site and " if of_site >= 0.005 else ""
            source.warn(
                Code.COVER_GAPS,
                f"the roughness map {finding} {on_site}{of_fetch:.0%} of the ground within "
                f"{FETCH_M / 1000:g} km. {assumed}",
            )

    filled = f"That takes site.roughness, {gaps.roughness_m:g} m; but a sea at the map's edge carries on."
    if gaps.edge_carries_on:
        carried = "The roughness at its edge is taken to carry on. Use a wider map, or set site.roughness."
        warn("does not cover", lambda one: one.is_beyond & ~np.isnan(one.values), carried)
        warn("has no data for", lambda one: np.isnan(one.values), filled)
    else:
        warn("does not cover", lambda one: one.is_beyond | np.isnan(one.values), filled)


def _class_shares(legend: Legend, site: _Survey, fetch: _Survey, gaps: Gaps) -> tuple[ClassShare, ...]:
    if legend.classes is None:
        return ()
    of_site, of_fetch = site.shares(), fetch.shares()
    codes = [int(value) for value in of_site | of_fetch if value % 1 == 0 and 0 <= value <= MOST_CODE]
    codes.sort(key=lambda code: (-of_site.get(code, 0), -of_fetch.get(code, 0)))
    return tuple(
        ClassShare(
            replace(legend.classes.get(code) or CoverClass(code, "Unknown", gaps.roughness_m), code=code),
            of_site.get(code, 0.0),
            of_fetch.get(code, 0.0),
            is_known=code in legend.classes,
        )
        for code in codes[:_MOST_LISTED]
    )
