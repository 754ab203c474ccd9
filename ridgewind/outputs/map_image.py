"""Draws a result on its map, as a PNG file."""

from collections.abc import Callable, Sequence
from io import BytesIO
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import AbstractPathEffect, withStroke

from engine.arrays import Floats
from ridgewind.base.silence import silenced
from ridgewind.inputs.site import Site
from ridgewind.maps import colours
from ridgewind.maps.ground import Ground, Style, draw_ground
from ridgewind.maps.sheet import joined, place_name, rings_of, view_of
from ridgewind.outputs.receptor_limits import around_farm, exceeds_any
from ridgewind.studies.permits.receptors import ReceptorResult
from ridgewind.studies.results import Result
from terrain.arrays import Bounds, longest_side

_MAX_LABELLED, _MAX_NAMED = 150, 60
_PIXELS = 600
_HALO: list[AbstractPathEffect] = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]


def map_png(result: Result) -> bytes:
    site = result._provenance.inputs.site
    x, y = site.frame.to_local(*np.array([(turbine.x, turbine.y) for turbine in result.turbines]).T)
    west, south, east, north = view = view_of(site, around_farm(result))
    figure = Figure(
        figsize=(10, float(np.clip(9 * (north - south) / (east - west), 3, 10)) + 1.2), layout="constrained"
    )
    axes = figure.add_subplot(xlim=(west, east), ylim=(south, north), aspect="equal", ylabel="North (m)")
    caption = caption_of(site)
    if site.land.surface and (ground := draw_ground(site.land, view, longest_side(view) / _PIXELS, Style())):
        _draw_ground(axes, ground)
        caption += f" Contours every {ground.interval_m:g} m."
    draw_surroundings(axes, result, view)
    draw_receptors(axes, result, view, exceeds_any)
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
            edgecolors=colours.BROKEN,
            lw=2,
            label="Breaks a limit",
            zorder=4,
        )
    _draw_turbines(axes, result, x, y)
    axes.set_xlabel(f"East (m)\n{caption}")
    axes.set_title(f"{len(x)} turbines, {result.aep_mwh:,.0f} MWh a year after wakes")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return png_of(figure, is_trimmed=True)


def caption_of(site: Site) -> str:
    return f"Metres from {place_name(site, 0, 0, decimals=4)}." + " True north is up." * (
        site.frame.crs is not None
    )


def draw_surroundings(axes: Axes, result: Result, view: Bounds) -> None:
    """The boundary, the exclusions and the neighbours' turbines."""
    site, neighbours = result._provenance.inputs.site, result._provenance.inputs.neighbours
    west, south, east, north = view
    if rings := rings_of([site.land.boundary]):
        axes.plot(*joined(rings).T, color=colours.BOUNDARY, linestyle="-", linewidth=1.5, label="Boundary")
    if rings := rings_of([zone.area & shapely.box(*view) for zone in site.land.exclusions]):
        axes.plot(*joined(rings).T, color=colours.EXCLUSION, linestyle="--", linewidth=1.5, label="Excluded")
    if np.any(
        (west < neighbours.x) & (neighbours.x < east) & (south < neighbours.y) & (neighbours.y < north)
    ):
        axes.scatter(
            neighbours.x,
            neighbours.y,
            marker="s",
            color=colours.NEIGHBOUR,
            edgecolors="black",
            label="Neighbour",
            zorder=5,
        )


def draw_receptors(
    axes: Axes,
    result: Result,
    view: Bounds,
    exceeds: Callable[[ReceptorResult], bool],
    over: str = "Receptor over a limit",
    are_named: bool = True,
) -> None:
    west, south, east, north = view
    shown = [
        (one.x, one.y, row)
        for one, row in zip(result._provenance.inputs.receptors, result.receptors, strict=True)
        if west < one.x < east and south < one.y < north
    ]
    for is_over, marker, colour, label in (
        (False, "D", colours.RECEPTOR, "Receptor"),
        (True, "X", colours.BROKEN, over),
    ):
        if places := [(x, y) for x, y, row in shown if exceeds(row) == is_over]:
            x, y = np.array(places).T
            size = 90 if is_over else 32
            axes.scatter(x, y, size, marker=marker, color=colour, edgecolors="black", zorder=5, label=label)
    if are_named and 0 < len(shown) <= _MAX_NAMED:
        names = [row.name if len(row.name) <= 18 else f"{row.name[:17]}…" for *_, row in shown]
        label_points(axes, names, *np.array([one[:2] for one in shown]).T, size=7.5, zorder=4.5)


def label_points(axes: Axes, names: Sequence[str], x: Floats, y: Floats, **style: Any) -> None:
    style = {"textcoords": "offset points", "path_effects": _HALO, "parse_math": False, "zorder": 6, **style}
    if len(names) <= _MAX_LABELLED:
        for name, east, north in zip(names, x, y, strict=True):
            axes.annotate(name, (east, north), (5, 5), in_layout=False, **style)


def png_of(figure: Figure, is_trimmed: bool = False) -> bytes:
    """Trimming the margins draws the figure once more."""
    content, box = BytesIO(), "tight" if is_trimmed else None
    with silenced(UserWarning):  # of letters in a name that the font lacks
        figure.savefig(content, format="png", dpi=130, bbox_inches=box, pil_kwargs={"compress_level": 3})
    return content.getvalue()


def _draw_turbines(axes: Axes, result: Result, x: np.ndarray, y: np.ndarray) -> None:
    hub = np.array([turbine.hub_height_m for turbine in result.turbines])
    offered = [config.hub_height_m for config in result._provenance.inputs.configs]
    for height, colour in colours.by_hub_height(offered, hub.tolist()).items():
        if (here := hub == height).any():
            label = f"Hub {height:g} m ({here.sum()})"
            axes.scatter(x[here], y[here], s=90, color=colour, edgecolors="black", zorder=5, label=label)
    label_points(axes, [str(turbine.id) for turbine in result.turbines], x, y, weight="bold")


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
