"""Draws a result on its map, as a PNG file."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import AbstractPathEffect, withStroke

from ridgewind import mapping
from ridgewind.results import Result
from ridgewind.site import Site
from terrain.arrays import bounds_of

_MOST_NUMBERED = 150
_HALO: list[AbstractPathEffect] = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]


def write_map(path: Path, result: Result, site: Site) -> None:
    x, y = site.frame.to_local(*np.array([(turbine.x, turbine.y) for turbine in result.turbines]).T)
    content = mapping.site_map(site, bounds_of(x, y))
    west, south, east, north = content.view
    figure = Figure(
        figsize=(10, float(np.clip(9 * (north - south) / (east - west), 3, 12)) + 1.2), layout="constrained"
    )
    axes = figure.add_subplot(xlim=(west, east), ylim=(south, north), aspect="equal", ylabel="North (m)")
    if content.relief:
        _draw_relief(axes, content.relief, site.land.max_slope_deg)
    for lines, colour, style, name in (
        (content.boundary, mapping.BOUNDARY_COLOUR, "-", "Boundary"),
        (content.exclusions, mapping.EXCLUSION_COLOUR, "--", "Excluded"),
    ):
        if len(lines):
            axes.plot(*lines.T, color=colour, linestyle=style, linewidth=1.5, label=name)
    hub = np.array([turbine.hub_height_m for turbine in result.turbines])
    for height, colour in mapping.hub_colours(hub.tolist()).items():
        here = hub == height
        label = f"Hub {height:g} m ({here.sum()})"
        axes.scatter(x[here], y[here], s=90, color=colour, edgecolors="black", zorder=5, label=label)
    if len(x) <= _MOST_NUMBERED:
        for turbine, *place in zip(result.turbines, x, y, strict=True):
            axes.annotate(
                str(turbine.id),
                (place[0], place[1]),
                (6, 6),
                textcoords="offset points",
                weight="bold",
                zorder=6,
                path_effects=_HALO,
                parse_math=False,
            )
    axes.set_xlabel(f"East (m)\n{content.caption}")
    axes.set_title(f"{len(x)} turbines, {result.aep_mwh:,.0f} MWh a year after wakes")
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(path, dpi=130, bbox_inches="tight", pil_kwargs={"compress_level": 3})


def _draw_relief(axes: Axes, relief: mapping.Relief, max_slope_deg: float | None) -> None:
    west, south, east, north = relief.bounds
    axes.imshow(relief.image, origin="lower", extent=(west, east, south, north), interpolation="bilinear")
    axes.plot(*relief.contours.T, color=mapping.CONTOUR_COLOUR, linewidth=0.35, alpha=0.7)
    axes.plot(*relief.index_contours.T, color=mapping.CONTOUR_COLOUR, linewidth=0.9)
    for label in relief.labels:
        axes.text(
            label.x,
            label.y,
            label.text,
            rotation=label.angle_deg,
            ha="center",
            va="center",
            size=7.5,
            color=mapping.CONTOUR_COLOUR,
            path_effects=_HALO,
            clip_on=True,
        )
    if relief.shows_steep_ground:
        axes.scatter(
            [],
            [],
            marker="s",
            s=90,
            color=mapping.STEEP_COLOUR,
            alpha=0.5,
            label=f"Steeper than {max_slope_deg:g}°",
        )
