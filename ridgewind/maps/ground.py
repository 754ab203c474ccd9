"""The picture under the turbines: shaded relief in the colours of a quantity, and its contours."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray
from rasterio.features import geometry_mask
from rasterio.transform import Affine

from engine.arrays import Bools, Floats
from engine.flow.cover import Cover
from ridgewind.base.land_cover import WATER_ROUGHNESS_M
from ridgewind.maps import colours
from ridgewind.maps.colours import Scale
from ridgewind.maps.layer import Layer
from terrain import relief
from terrain.arrays import Bounds, longest_side, widened, within_both
from terrain.grid import ElevationGrid, nodes_within
from terrain.land import Land

_LABELS_ACROSS = 9
_SLOPE = Scale("Slope (°)", 0, 30, colours.SLOPE)
_ROUGHNESS = Scale("Roughness (m)", math.log(0.004), math.log(2.5), colours.ROUGHNESS, is_logarithmic=True)


@dataclass(frozen=True)
class Style:
    shading: bool = True
    contours: bool = True
    buildable: bool = True
    slope: bool = False  # colour by slope, not by elevation
    cover: Cover | None = None  # colour by its roughness
    wind: Layer | None = None  # colour by this, not by any of those
    wakes: Layer | None = None
    is_overlaid: bool = False  # another map's colours go on top, so the ground has none
    is_one_case: bool = False  # wind and wakes are of one flow case, so the wakes slow the wind: no overlay

    @property
    def shows_quantity(self) -> bool:
        return self.slope or self.wind is not None or self.cover is not None


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    angle_deg: float  # anticlockwise
    text: str


class Patch(NamedTuple):
    """A tint on the ground, for the legend."""

    colour: str
    label: str


@dataclass(frozen=True, eq=False)
class Ground:
    image: NDArray[np.uint8]  # RGBA, with rows from south to north
    grid: ElevationGrid
    interval_m: float | None  # of the contours
    contours: list[relief.Contour]
    labels: list[Label]
    scales: list[Scale]
    patches: list[Patch]


def draw_ground(
    land: Land, bounds: Bounds, cell_m: float, style: Style, label_spacing_m: float | None = None
) -> Ground | None:
    """None if there is no ground within the bounds."""
    grid = _elevations(land, bounds, cell_m, style.cover)
    if grid is None:
        return None
    surface, (x, y) = land.surface, np.meshgrid(grid.x, grid.y)
    if np.isnan(grid.elevation_m).all():  # only the cover reaches here
        surface = None
    slope_deg = np.degrees(np.arctan(relief.slope(grid, surface.cell_m if surface else cell_m)))
    deficit_percent = np.nan_to_num(style.wakes.at(x, y)) if style.wakes else np.zeros(x.shape)
    if style.wind:
        scale = style.wind.scale
        values = style.wind.at(x, y) * (1 - style.is_one_case * deficit_percent / 100)
    elif style.cover:
        scale, values = _ROUGHNESS, style.cover.log_roughness(x, y, cell_m).astype(np.float64)
    elif style.slope:
        scale, values = _SLOPE, slope_deg
    else:
        low, high = surface.range_m if surface else (0, 0)
        scale = Scale.spanning("Elevation (m)", low, high, colours.GROUND, min_span=10)
        values = grid.elevation_m
    colour, scales = scale.paint(values), [scale] if surface or style.shows_quantity else []
    colour[np.isnan(values) | style.is_overlaid] = colours.rgb(colours.UNBUILDABLE)
    is_water = land.is_water(x, y)
    if style.cover:  # the map's water, which bars no turbine
        is_smooth = values < math.log(2 * WATER_ROUGHNESS_M)
        colour[is_smooth] = colours.rgb(colours.WATER)
    patches = (
        _mark_unbuildable(
            colour, land, grid, slope_deg, is_water, keeps_colours=style.shows_quantity or style.is_overlaid
        )
        if style.buildable
        else []
    )
    if style.cover:
        patches = [Patch(colours.WATER, "Water")] * bool(is_smooth.any()) + patches
    elif is_water.any():
        patches = _mark_water(colour, grid, is_water, keeps_colours=style.wind is not None) + patches
    if surface and style.shading:
        # Strong shadows would hide the colours of a quantity.
        shading_strength = 0.3 if style.shows_quantity else 0.72
        colour *= 1 + shading_strength * (relief.hillshade(grid, surface.cell_m)[..., None] - 0.75)
    if style.wakes and not style.is_one_case:
        opacity = style.wakes.opacity(deficit_percent)[..., None]
        colour += opacity * (style.wakes.scale.paint(deficit_percent) - colour)
        scales.append(style.wakes.scale)
    is_shown = np.isfinite(grid.elevation_m) | (style.cover is not None)
    image = np.dstack([np.clip(colour, 0, 255), 255 * is_shown]).astype(np.uint8)
    interval_m, contours = relief.contours(grid) if surface and style.contours else (None, [])
    labels = contour_labels(
        sorted(contours, key=lambda line: not line.is_index),
        grid.bounds,
        grid.cell_m,
        label_spacing_m or longest_side(bounds) / _LABELS_ACROSS,
    )
    return Ground(
        image=image,
        grid=grid,
        interval_m=interval_m,
        contours=contours,
        labels=labels,
        scales=scales,
        patches=patches,
    )


def _elevations(land: Land, bounds: Bounds, cell_m: float, cover: Cover | None) -> ElevationGrid | None:
    """The cover matters far beyond the terrain, so with one the grid spans that."""
    if cover:
        (rows, columns), far = cover.far.log_roughness.shape, cover.far
        extent = far.west_m, far.south_m, far.west_m + columns * far.cell_m, far.south_m + rows * far.cell_m
        bounds = within_both(bounds, extent)
        if min(bounds[2] - bounds[0], bounds[3] - bounds[1]) <= cell_m:
            return None
        if land.surface:
            return land.surface.resampled(bounds, cell_m, max_samples=2)
    if land.surface is None:
        x, y = nodes_within(bounds, cell_m)
        return ElevationGrid(float(x[0]), float(y[0]), cell_m, np.zeros((len(y), len(x))))
    west, south, east, north = within_both(bounds, land.surface.bounds)
    if min(east - west, north - south) <= 0:
        return None
    grid = land.surface.resampled((west, south, east, north), cell_m, max_samples=2)
    return None if np.isnan(grid.elevation_m).all() else grid


def _mark_water(colour: Floats, grid: ElevationGrid, is_water: Bools, keeps_colours: bool) -> list[Patch]:
    """Paint it in place, or only its shore if it ``keeps_colours``, since the wind blows over it too."""
    if not keeps_colours:
        colour[is_water] = colours.rgb(colours.WATER)
        return [Patch(colours.WATER, "Water")]
    is_dry = ~is_water & np.isfinite(grid.elevation_m)
    shore = is_water & scipy.ndimage.binary_dilation(is_dry, iterations=2)
    colour[shore] = colours.rgb(colours.SHORE)
    return [Patch(colours.SHORE, "Shore")] * bool(shore.any())


def _mark_unbuildable(
    colour: Floats, land: Land, grid: ElevationGrid, slope_deg: Floats, is_water: Bools, keeps_colours: bool
) -> list[Patch]:
    """Tint ``colour`` in place, or only stipple it if it ``keeps_colours``."""

    def inside(areas: list[object]) -> Bools:
        transform = Affine(grid.cell_m, 0, grid.bounds[0], 0, grid.cell_m, grid.bounds[1])
        return geometry_mask(areas, slope_deg.shape, transform, invert=True)

    excluded = np.zeros(slope_deg.shape, dtype=bool)
    if land.boundary is not None:
        left = land.within_setback
        excluded |= True if left is None or left.is_empty else ~inside([left])
    if zones := [zone.area for zone in land.exclusions if not zone.area.is_empty]:
        excluded |= inside(zones)
    tints = [(excluded, Patch(colours.UNBUILDABLE, "Not buildable"))]
    if (limit := land.max_slope_deg) is not None:
        tints.append(((slope_deg > limit) & ~excluded, Patch(colours.STEEP, f"Steeper than {limit:g}°")))
    if land.limits:
        nodes = np.meshgrid(grid.x, grid.y)
        legend = "; ".join(dict.fromkeys(one.legend for one in land.limits))
        beyond_limits = np.any([one.margin_at(*nodes) < 0 for one in land.limits], axis=0)
        tints.append((beyond_limits & ~tints[-1][0] & ~excluded, Patch(colours.BEYOND_LIMITS, legend)))
    if keeps_colours:  # a faded speed would read as a lower one
        unbuildable = np.any([where for where, _ in tints], axis=0) | is_water
        colour[::4, ::4][unbuildable[::4, ::4]] = 30
        return [Patch(colours.DOTS, "Not buildable")] * bool(unbuildable.any())
    for where, patch in tints:
        colour[where] += 0.55 * (colours.rgb(patch.colour) - colour[where])
    return [patch for where, patch in tints if (where & ~is_water).any()]


def contour_labels(
    contours: list[relief.Contour], bounds: Bounds, cell_m: float, spacing_m: float
) -> list[Label]:
    """On straight stretches, at least ``spacing_m`` apart. Earlier contours are labelled first."""
    half_length = max(round(spacing_m / 6 / cell_m), 2)
    inner = widened(bounds, -spacing_m / 4)
    labels: list[Label] = []
    for contour in contours:
        for middle in range(half_length, len(contour.points) - half_length, half_length):
            segment = contour.points[middle - half_length : middle + half_length + 1]
            (x, y), (dx, dy) = contour.points[middle].tolist(), (segment[-1] - segment[0]).tolist()
            is_inside = inner[0] < x < inner[2] and inner[1] < y < inner[3]
            if not is_inside or any(math.hypot(x - label.x, y - label.y) < spacing_m for label in labels):
                continue
            if math.hypot(dx, dy) > 0.9 * np.hypot(*np.diff(segment, axis=0).T).sum():
                angle_deg = (math.degrees(math.atan2(dy, dx)) + 90) % 180 - 90
                labels.append(Label(x, y, angle_deg, f"{contour.elevation_m:g}"))
    return labels
