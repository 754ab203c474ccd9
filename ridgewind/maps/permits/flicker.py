"""Maps of the worst case of shadow flicker."""

from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np

from engine.arrays import Floats
from engine.constraints.base import CheckedFarm
from engine.permits.flicker.worst_case import RECEPTOR_HEIGHT_M, Viewpoints
from engine.work import Work, map_with_progress, split
from ridgewind.inputs.load import Inputs
from ridgewind.maps.colours import FLICKER, Scale
from ridgewind.maps.layer import Layer
from ridgewind.maps.permits.impact_map import USUAL_CELLS, ImpactMap, cell_centres
from ridgewind.parts.permits.flicker import Flicker
from terrain.arrays import Bounds

MAP_NAMES = ("flicker", "flicker_minutes")
_HOURS, _MINUTES = (1.0, 10.0, 30.0, 100.0), (10.0, 30.0, 60.0)
_CELLS_AT_ONCE = 1000
_MOST_OWN_LEVELS = 3


def flicker_maps(
    inputs: Inputs, farm: CheckedFarm, bounds: Bounds, executor: Executor, cells: int = USUAL_CELLS
) -> Work[list[ImpactMap]]:
    """The hours a year, and the most minutes in a day. There are none without a place on the globe."""
    site = inputs.site
    if (model := Flicker.of(inputs.project.settings).model(site.frame, lambda: site.ground)) is None:
        return []
    x, y = cell_centres(bounds, cells)

    def counted(part: slice) -> Floats:
        east, north = x.ravel()[part], y.ravel()[part]
        z = model.ground.at(east, north) + RECEPTOR_HEIGHT_M
        return Viewpoints(model, east, north, z, is_coarse=True).together(farm.everyone)

    parts = split(x.size, x.size // _CELLS_AT_ONCE)
    counts = np.concatenate(
        (yield from map_with_progress(executor, "Mapping the shadow flicker", counted, parts))
    )
    counts[~site.surroundings.near.has_terrain(x.ravel(), y.ravel())] = np.nan

    def mapped(
        name: str, title: str, values: Floats, usual: tuple[float, ...], limits: Iterable[float | None]
    ) -> ImpactMap:
        own = sorted({float(limit) for limit in limits if limit} - set(usual))[:_MOST_OWN_LEVELS]
        levels = tuple(sorted([*usual, *own]))
        layer = Layer(bounds, values.reshape(x.shape), Scale.classed(title, levels, FLICKER))
        return ImpactMap(name=name, title=title, layer=layer, levels=levels)

    hours, minutes = (
        [one.flicker_hours for one in inputs.receptors],
        [one.flicker_minutes for one in inputs.receptors],
    )
    return [
        mapped(MAP_NAMES[0], "Shadow flicker, worst case (hours a year)", counts[:, 0] / 60, _HOURS, hours),
        mapped(
            MAP_NAMES[1], "Shadow flicker, worst day (minutes)", counts[:, 1:].max(axis=1), _MINUTES, minutes
        ),
    ]
