"""Draws a result on its map, as a PNG file."""

import warnings
from io import BytesIO

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import AbstractPathEffect, withStroke

from ridgewind.maps import colours
from ridgewind.maps.ground import Ground, Style, draw_ground
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.maps.sheet import joined, place_name, rings_of, view_of
from ridgewind.studies.results import Result
from terrain.arrays import bounds_of, longest_side

_MAX_LABELLED = 150
_PIXELS = 600
_HALO: list[AbstractPathEffect] = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]


def map_png(result: Result) -> bytes:
    site, neighbours = result._provenance.inputs.site, result._provenance.inputs.neighbours
    x, y = site.frame.to_local(*np.array([(turbine.x, turbine.y) for turbine in result.turbines]).T)
    west, south, east, north = view = view_of(site, bounds_of(x, y))
    figure = Figure(
        figsize=(10, float(np.clip(9 * (north - south) / (east - west), 3, 10)) + 1.2), layout="constrained"
    )
    axes = figure.add_subplot(xlim=(west, east), ylim=(south, north), aspect="equal", ylabel="North (m)")
    caption = f"Metres from {place_name(site, 0, 0, decimals=4)}."
    if site.frame.crs is not None:
        caption += " True north is up."
    if site.land.surface and (ground := draw_ground(site.land, view, longest_side(view) / _PIXELS, Style())):
        _draw_ground(axes, ground)
        caption += f" Contours every {ground.interval_m:g} m."
    if rings := rings_of([site.land.boundary]):
        axes.plot(*joined(rings).T, color=colours.BOUNDARY, linestyle="-", linewidth=1.5, label="Boundary")
    if rings := rings_of([zone.area & shapely.box(*view) for zone in site.land.exclusions]):
        axes.plot(*joined(rings).T, color=colours.EXCLUSION, linestyle="--", linewidth=1.5, label="Excluded")
    if np.any(
        (west < neighbours.x) & (neighbours.x < east) & (south < neighbours.y) & (neighbours.y < north)
    ):
        axes.scatter(
            neighbours.x, neighbours.y, marker="s", color=colours.NEIGHBOUR, label="Neighbour", zorder=5
        )
    if masts := [(one.x, one.y) for one in result._provenance.inputs.masts]:
        east_m, north_m = np.array(masts).T
        axes.scatter(east_m, north_m, marker="^", s=90, color="black", label="Mast", zorder=5)
    for number, place in enumerate(masts if len(masts) > 1 else (), start=1):
        axes.annotate(f"M{number}", place, (7, 5), textcoords="offset points", size=8, zorder=5)
    if violating := list(result._provenance.breaking_limits):
        axes.scatter(
            x[violating],
            y[violating],
            s=330,
            facecolors="none",
            edgecolors="#d7191c",
            lw=2,
            label="Breaks a limit",
            zorder=4,
        )
    _draw_turbines(axes, result, x, y)
    axes.set_xlabel(f"East (m)\n{caption}")
    axes.set_title(f"{len(x)} turbines, {result.aep_mwh:,.0f} MWh a year after wakes")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return png_of(figure, is_trimmed=True)


def impact_png(result: Result, impact: ImpactMap) -> bytes:
    site, layer = result._provenance.inputs.site, impact.layer
    west, south, east, north = layer.bounds
    figure = Figure(figsize=(10, 9), layout="constrained")
    axes = figure.add_subplot(xlim=(west, east), ylim=(south, north), aspect="equal", title=impact.title)
    image = np.dstack([layer.scale.paint(layer.values) / 255, layer.opacity(layer.values)])
    axes.imshow(image, origin="lower", extent=(west, east, south, north))
    x, y = site.frame.to_local(*np.array([(turbine.x, turbine.y) for turbine in result.turbines]).T)
    _draw_turbines(axes, result, x, y)
    return png_of(figure, is_trimmed=True)


def png_of(figure: Figure, is_trimmed: bool = False) -> bytes:
    """Trimming the margins draws the figure once more."""
    content, box = BytesIO(), "tight" if is_trimmed else None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(content, format="png", dpi=130, bbox_inches=box, pil_kwargs={"compress_level": 3})
    return content.getvalue()


def _draw_turbines(axes: Axes, result: Result, x: np.ndarray, y: np.ndarray) -> None:
    hub = np.array([turbine.hub_height_m for turbine in result.turbines])
    offered = [config.hub_height_m for config in result._provenance.inputs.configs]
    for height, colour in colours.by_hub_height(offered, hub.tolist()).items():
        if (here := hub == height).any():
            label = f"Hub {height:g} m ({here.sum()})"
            axes.scatter(x[here], y[here], s=90, color=colour, edgecolors="black", zorder=5, label=label)
    if len(x) <= _MAX_LABELLED:
        for turbine, *place in zip(result.turbines, x, y, strict=True):
            axes.annotate(
                str(turbine.id),
                (place[0], place[1]),
                xytext=(6, 6),
                textcoords="offset points",
                weight="bold",
                zorder=6,
                path_effects=_HALO,
                parse_math=False,
            )


def _draw_ground(axes: Axes, ground: Ground) -> None:
    west, south, east, north = ground.grid.bounds
    axes.imshow(ground.image, origin="lower", extent=(west, east, south, north), interpolation="bilinear")
    for is_index, width, alpha in ((False, 0.35, 0.7), (True, 0.9, 1)):
        lines = joined(line.points for line in ground.contours if line.is_index == is_index)
        axes.plot(*lines.T, color=colours.CONTOUR, linewidth=width, alpha=alpha)
    for label in ground.labels:
        axes.text(
            label.x,
            label.y,
            label.text,
            rotation=label.angle_deg,
            ha="center",
            va="center",
            size=7.5,
            color=colours.CONTOUR,
            path_effects=_HALO,
            clip_on=True,
        )
    for colour, name in ground.patches:
        axes.scatter([], [], marker="s", s=90, color=colour, edgecolors="grey", alpha=0.7, label=name)
