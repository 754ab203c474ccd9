"""A vertical section along the wind, through one turbine."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.energy.farm import FarmModel
from engine.energy.wake_field import deficits
from engine.layout import Layout
from engine.work import Work
from ridgewind.inputs.load import Inputs
from ridgewind.maps.layer import Layer
from ridgewind.maps.wind import WAKE_SCALE, FlowCase, in_case

_COLUMNS, _ROWS = 500, 160
_UPWIND, _DOWNWIND, _BESIDE = 4, 14, 1.5  # diameters


@dataclass(frozen=True)
class Rotor:
    row: int  # of the layout; negative for a neighbour
    along_m: float
    ground_m: float
    hub_m: float  # above the datum
    radius_m: float


@dataclass(frozen=True, eq=False)
class Section:
    """x is metres downwind of the turbine, and y is elevation."""

    through: int  # the turbine's row in the layout
    case: FlowCase
    ends: Floats  # of the section's line, in the local frame
    along_m: Floats
    ground_m: Floats  # on the flow model's grid
    is_water: Bools
    rotors: list[Rotor]  # those near the plane
    wakes: Layer


def section(inputs: Inputs, farm: FarmModel, layout: Layout, through: int, case: FlowCase) -> Work[Section]:
    farm = yield from in_case(inputs, farm, case)
    east, north = float(farm.cases.headings.east[0]), float(farm.cases.headings.north[0])
    all_turbines = farm.neighbours.joined(layout)
    dx, dy = all_turbines.x - layout.x[through], all_turbines.y - layout.y[through]
    along, radius = dx * east + dy * north, farm.tables.radius[all_turbines.config]
    base = farm.flow.ground_m(all_turbines.x, all_turbines.y)
    hub = base + farm.tables.hub_height[all_turbines.config]
    near = np.flatnonzero(np.abs(dy * east - dx * north) <= 2 * _BESIDE * radius)
    diameter_m = 2 * float(radius[near].max())
    first, last = along[near].min() - _UPWIND * diameter_m, along[near].max() + _DOWNWIND * diameter_m
    distance = first + (last - first) * (np.arange(_COLUMNS) + 0.5) / _COLUMNS
    x, y = layout.x[through] + distance * east, layout.y[through] + distance * north
    ground = farm.flow.ground_m(x, y)
    bottom, top = ground.min() - 0.2 * diameter_m, max(hub[near].max(), ground.max()) + 1.5 * diameter_m
    height = bottom + (top - bottom) * (np.arange(_ROWS)[:, None] + 0.5) / _ROWS - ground
    deficit = deficits(farm, layout, np.tile(x, _ROWS), np.tile(y, _ROWS), np.maximum(height, 0).ravel())
    rotors = [
        Rotor(
            row=index - len(farm.neighbours),
            along_m=float(along[index]),
            ground_m=float(base[index]),
            hub_m=float(hub[index]),
            radius_m=float(radius[index]),
        )
        for index in near.tolist()
    ]
    wakes = Layer((first, bottom, last, top), 100 * deficit.reshape(height.shape), WAKE_SCALE)
    return Section(
        through=through,
        case=case,
        ends=np.column_stack([x, y])[[0, -1]],
        along_m=distance,
        ground_m=ground,
        is_water=inputs.site.land.is_water(x, y),
        rotors=rotors,
        wakes=wakes,
    )
