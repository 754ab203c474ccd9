"""What a map of the site shows, in the local frame. The window and map.png both draw this."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from ridgewind.formats.shapes import single_parts
from ridgewind.site import Site
from terrain import relief
from terrain.arrays import Bounds, around_both, longest_side, widened, within_both
from terrain.grid import ElevationGrid

CONTOUR_COLOUR, BOUNDARY_COLOUR, EXCLUSION_COLOUR = "#6b5234", "#111111", "#b2182b"
STEEP_COLOUR = "#7b5aa6"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
_HUB_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
_GROUND_TINTS = np.array(
    [(176, 204, 164), (222, 224, 178), (232, 210, 170), (246, 240, 232)], dtype=np.float64
)
_PIXELS = 700
_LABELS_ACROSS = 9


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    angle_deg: float  # anticlockwise
    text: str


@dataclass(frozen=True, eq=False)
class Relief:
    image: NDArray[np.uint8]  # RGBA, with rows from south to north
    bounds: Bounds
    interval_m: float
    contours: Floats  # x and y in rows, with a row of NaN between lines
    index_contours: Floats
    labels: list[Label]
    shows_steep_ground: bool


@dataclass(frozen=True, eq=False)
class SiteMap:
    view: Bounds
    relief: Relief | None
    boundary: Floats
    exclusions: Floats
    caption: str


def site_map(site: Site, also: Bounds | None = None) -> SiteMap:
    """``also`` is brought into view beside the site."""
    land = site.land
    focus = land.bounds or also or (0, 0, 0, 0)
    focus = around_both(focus, also or focus)
    view = widened(focus, max(0.07 * longest_side(focus), 50))
    shaded = _relief(site, view)
    zones = [zone.shape.buffer(zone.buffer_m).intersection(shapely.box(*view)) for zone in land.exclusions]
    lonlat = site.frame.to_lonlat(0, 0)
    if lonlat:
        lon, lat = map(float, lonlat)
        centre = f"{abs(lat):.4f}° {'NS'[lat < 0]}, {abs(lon):.4f}° {'EW'[lon < 0]}. True north is up."
    else:
        centre = "x = {:z.0f}, y = {:z.0f}.".format(*site.frame.centre)
    caption = f"Metres from {centre}" + (f" Contours every {shaded.interval_m:g} m." if shaded else "")
    return SiteMap(
        view, shaded, _outlines([land.boundary] if land.boundary else []), _outlines(zones), caption
    )


def hub_colours(hub_heights_m: Iterable[float]) -> dict[float, str]:
    heights = sorted(set(hub_heights_m))
    return {height: _HUB_COLOURS[index % len(_HUB_COLOURS)] for index, height in enumerate(heights)}


def _relief(site: Site, view: Bounds) -> Relief | None:
    surface = site.land.surface
    if surface is None:
        return None
    bounds = within_both(widened(view, 0.3 * longest_side(view)), surface.bounds)
    grid = surface.resampled(bounds, longest_side(bounds) / _PIXELS)
    elevation = grid.elevation_m
    if np.isnan(elevation).all():
        return None
    low, high = np.nanmin(elevation), np.nanmax(elevation)
    share = np.nan_to_num((elevation - low) / max(high - low, 1))
    colour = np.stack(
        [np.interp(share, np.linspace(0, 1, len(_GROUND_TINTS)), part) for part in _GROUND_TINTS.T], -1
    )
    limit_deg = site.land.max_slope_deg
    steep = np.zeros(elevation.shape, dtype=bool)
    if limit_deg is not None:
        steep = relief.slope(grid, surface.cell_m) > math.tan(math.radians(limit_deg))
        colour[steep] = 0.55 * colour[steep] + 0.45 * np.array(list(bytes.fromhex(STEEP_COLOUR[1:])))
    colour *= 0.45 + 0.72 * relief.hillshade(grid, surface.cell_m)[..., None]
    image = np.dstack([np.clip(colour, 0, 255), 255 * np.isfinite(elevation)]).astype(np.uint8)
    interval_m, contours = relief.contours(grid)
    index = [contour for contour in contours if contour.is_index]
    return Relief(
        image,
        grid.bounds,
        interval_m,
        _joined(contour.points for contour in contours if not contour.is_index),
        _joined(contour.points for contour in index),
        _labels(index + [contour for contour in contours if not contour.is_index], grid, view),
        bool(steep.any()),
    )


def _labels(contours: list[relief.Contour], grid: ElevationGrid, view: Bounds) -> list[Label]:
    """On straight stretches, well apart, with index contours served first."""
    apart_m = longest_side(view) / _LABELS_ACROSS
    reach = max(round(apart_m / 6 / grid.cell_m), 2)
    inner = widened(view, -apart_m / 4)
    labels: list[Label] = []
    for contour in contours:
        for middle in range(reach, len(contour.points) - reach, reach):
            stretch = contour.points[middle - reach : middle + reach + 1]
            (x, y), (dx, dy) = contour.points[middle].tolist(), (stretch[-1] - stretch[0]).tolist()
            is_inside = inner[0] < x < inner[2] and inner[1] < y < inner[3]
            if not is_inside or any(math.hypot(x - label.x, y - label.y) < apart_m for label in labels):
                continue
            if math.hypot(dx, dy) > 0.93 * np.hypot(*np.diff(stretch, axis=0).T).sum():
                angle_deg = (math.degrees(math.atan2(dy, dx)) + 90) % 180 - 90
                labels.append(Label(x, y, angle_deg, f"{contour.elevation_m:g}"))
    return labels


def _outlines(areas: list[BaseGeometry]) -> Floats:
    polygons = [part for area in areas for part in single_parts(area) if isinstance(part, shapely.Polygon)]
    return _joined(
        np.array(ring.coords) for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)
    )


def _joined(lines: Iterable[Floats]) -> Floats:
    gap = np.full((1, 2), np.nan)
    return np.concatenate([np.empty((0, 2)), *(part for line in lines for part in (line, gap))])
