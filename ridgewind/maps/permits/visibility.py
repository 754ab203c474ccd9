"""The zones of theoretical visibility: how many tips, and how many hubs, are seen from each place."""

from concurrent.futures import Executor

import numpy as np

from engine.constraints.base import CheckedFarm
from engine.permits.visibility import HUB, TIP
from engine.work import Work
from ridgewind.inputs.load import Inputs
from ridgewind.maps import colours
from ridgewind.maps.layer import Layer
from ridgewind.maps.permits.impact_map import USUAL_CELLS, ImpactMap, cell_centres
from ridgewind.studies.permits.visibility import Outlook
from terrain.arrays import Bounds

TIPS, HUBS = "visibility_tips", "visibility_hubs"
_CLASSES = 5


def visibility_maps(
    inputs: Inputs, farm: CheckedFarm, bounds: Bounds, executor: Executor, cells: int = USUAL_CELLS
) -> Work[list[ImpactMap]]:
    if inputs.site.land.surface is None or not farm.our_count:
        return []
    outlook, (x, y) = Outlook.of(inputs, farm), cell_centres(bounds, cells)
    if not (is_mapped := outlook.is_mapped(x[0], y[:, 0])).any():
        return []
    eye_m = outlook.lines.ground.at(x, y) + outlook.keys.eye_height
    counts = yield from outlook.lines.counts(farm.ours, x[0], y[:, 0], eye_m, executor)
    levels = tuple(map(float, range(1, farm.our_count + 1, -(-farm.our_count // _CLASSES))))

    def of(top: int, name: str, title: str) -> ImpactMap:
        scale = colours.Scale.classed(title, levels, colours.VISIBILITY)
        layer = Layer(bounds, np.where(is_mapped, counts[top], np.nan), scale)
        return ImpactMap(name=name, title=title, layer=layer, levels=levels, is_count=True)

    return [of(TIP, TIPS, "Blade tips in view (turbines)"), of(HUB, HUBS, "Hubs in view (turbines)")]
