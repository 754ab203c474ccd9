"""The maps of noise, shadow flicker and visibility that the window shows."""

from concurrent.futures import Executor
from dataclasses import dataclass

import contourpy
import numpy as np

from engine.arrays import Floats
from engine.work import Work
from ridgewind.maps.ground import Label, contour_labels
from ridgewind.maps.permits.flicker import flicker_maps
from ridgewind.maps.permits.impact_map import ImpactMap, cell_centres
from ridgewind.maps.permits.noise import noise_maps
from ridgewind.maps.permits.visibility import visibility_maps
from ridgewind.maps.sheet import view_of
from ridgewind.studies.results import Result
from terrain.arrays import Bounds, bounds_of, widened
from terrain.relief import Contour

#: By the name of each map. The maps of one topic are computed together.
TOPIC_OF = {
    "noise": "noise",
    "flicker": "flicker",
    "minutes": "flicker",
    "tips": "visibility",
    "hubs": "visibility",
}
_MAKERS = {"noise": noise_maps, "flicker": flicker_maps, "visibility": visibility_maps}
_LACKS = {
    "noise": "The noise map needs the sound power of every turbine type, under Turbines.",
    "flicker": "The flicker map needs a site with a coordinate system.",
    "visibility": "The maps of visibility need terrain.",
}
_REACH_M, _CELLS = 2500.0, 240
_MOST_LABELLED, _LABEL_PIXELS = 100, 100


@dataclass(frozen=True, eq=False)
class Impacts:
    maps: dict[str, ImpactMap]
    lack: str  # why there are none


def map_impacts(result: Result, topic: str, executor: Executor) -> Work[Impacts]:
    """Over the site, and as far around the turbines as noise and shadows matter."""
    inputs, farm = result._provenance.inputs, result._provenance.checked
    bounds = view_of(inputs.site, widened(bounds_of(farm.ours.x, farm.ours.y), _REACH_M))
    maps = yield from _MAKERS[topic](inputs, farm, bounds, executor, _CELLS)
    names = [name for name, own in TOPIC_OF.items() if own == topic]
    return Impacts(dict(zip(names, maps, strict=False)), "" if maps else _LACKS[topic])


def contours_of(impact: ImpactMap, view: Bounds, metres_per_pixel: float) -> tuple[list[Floats], list[Label]]:
    """The lines, and labels for those in view. Those of a count enclose the cells that reach the level."""
    values = impact.layer.values
    x, y = cell_centres(impact.layer.bounds, max(values.shape))
    generator = contourpy.contour_generator(x, y, np.ma.masked_invalid(values))
    lines = [
        Contour(level, True, np.asarray(line))
        for level in impact.levels
        for line in generator.lines(level - 0.5 * impact.is_count)
    ]
    longest_first = sorted(lines, key=lambda line: -len(line.points))[:_MOST_LABELLED]
    labels = contour_labels(longest_first, view, impact.cell_m, _LABEL_PIXELS * metres_per_pixel)
    return [line.points for line in lines], labels
