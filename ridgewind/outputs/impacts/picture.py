"""Draws a map of noise, shadow flicker or visibility over shaded relief, as a PNG file."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from ridgewind.maps import colours
from ridgewind.maps.permits.impact_map import ImpactMap, cell_centres
from ridgewind.outputs import map_image
from ridgewind.outputs.receptor_limits import exceeds_flicker, exceeds_noise
from ridgewind.studies.permits.visibility import Outlook
from ridgewind.studies.results import Result
from terrain import relief
from terrain.grid import ElevationGrid

_PIXELS, _OPACITY, _NO_FIGURE = 900, 0.7, "#a9a9a9"
_EXCEEDS = {"noise": exceeds_noise, "flicker": exceeds_flicker}


def impact_png(result: Result, impact: ImpactMap) -> bytes:
    site, ours = result._provenance.inputs.site, result._provenance.checked.ours
    west, south, east, north = view = impact.layer.bounds
    # The margins are fixed, in inches: working them out would draw the figure twice.
    height = float(np.clip(8.8 * (north - south) / (east - west), 3, 8.2))
    figure = Figure(figsize=(10, height + 2.1))
    axes = figure.add_axes((0.1, 1.7 / (height + 2.1), 0.88, height / (height + 2.1)))
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", ylabel="North (m)")
    axes.set_title(impact.title, parse_math=False)
    axes.set_xlabel(f"East (m)\n{map_image.caption_of(site)}")
    classes = _draw_classes(axes, result, impact)
    map_image.draw_surroundings(axes, result, view)
    halo = [withStroke(linewidth=3.5, foreground="white")]
    axes.scatter(ours.x, ours.y, 130, marker="2", color="black", path_effects=halo, zorder=5, label="Turbine")
    if not impact.is_count:
        map_image.label_points(
            axes, [str(one.id) for one in result.turbines], ours.x, ours.y, weight="bold", size=8
        )
    topic = impact.name.partition("_")[0]
    exceeds = _EXCEEDS.get(topic, lambda _: False)
    map_image.draw_receptors(axes, result, view, exceeds, f"Over a {topic} limit", not impact.is_count)
    figure.legend(
        handles=[*classes, *axes.get_legend_handles_labels()[0]],
        loc="upper center",
        bbox_to_anchor=(0.54, 1 / (height + 2.1)),
        ncols=5,
        frameon=False,
    )
    return map_image.png_of(figure)


def _draw_classes(axes: Axes, result: Result, impact: ImpactMap) -> list[Patch]:
    """Returns their entries in the legend."""
    west, south, east, north = impact.layer.bounds
    x, y = cell_centres(impact.layer.bounds, _PIXELS)
    inputs, cell_m = result._provenance.inputs, float(x[0, 1] - x[0, 0])
    ground = (
        Outlook.of(inputs, result._provenance.checked).terrain.ground
        if impact.is_count
        else inputs.site.ground
    )
    shade = relief.hillshade(ElevationGrid(x[0, 0], y[0, 0], cell_m, ground.at(x, y)), cell_m)
    values, scale = impact.at(x, y), impact.layer.scale
    opacity = _OPACITY * (values >= impact.levels[0])[..., None]
    image = (255 + opacity * (scale.paint(values) - 255)) * np.clip(0.6 + 0.5 * shade, 0, 1)[..., None]
    image[np.isnan(values)] = colours.rgb(_NO_FIGURE)
    axes.imshow(
        image.astype(np.uint8), origin="lower", extent=(west, east, south, north), interpolation="nearest"
    )
    crossed = [one for one in impact.levels if (values < one).any() and (values > one).any()]
    if crossed and not impact.is_count:
        lines = axes.contour(*impact.axes, impact.layer.values, crossed, colors="#333333", linewidths=0.5)
        axes.clabel(lines, fmt="%g", fontsize=7)
    entries = [("None" if impact.is_count else f"Under {impact.levels[0]:g}", np.full(3, 255.0))]
    for name, low, _ in impact.classes(len(result.turbines)):
        entries.append((name, 255 + _OPACITY * (scale.paint(np.array(low)) - 255)))
    entries += [("No figure", colours.rgb(_NO_FIGURE))] * bool(np.isnan(values).any())
    return [Patch(facecolor=tuple(colour / 255), edgecolor="grey", label=name) for name, colour in entries]
