"""The wind over a site, as layers and streamlines."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.climate import wind
from engine.energy.farm import FarmModel
from engine.energy.wake_field import deficits
from engine.layout import Layout
from engine.work import Progress, Work, map_with_progress, split
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.wind.climate import north_offset_deg
from ridgewind.maps import colours
from ridgewind.maps.colours import Scale
from ridgewind.maps.layer import Layer
from ridgewind.maps.sheet import view_of
from terrain.arrays import Bounds, bounds_of, lattice, longest_side, widened
from terrain.grid import nodes_within

WAKE_SCALE = Scale("Lost in wakes (%)", 0, 40, colours.WAKE)
_DIRECTIONS = 72
_POINTS_AT_ONCE = 4000
_WAKE_POINTS, _WAKE_DIAMETERS = 250_000, 30
_STREAMLINES_ACROSS, _STREAMLINE_NODES = 18, 200
_STAGE = "Mapping the wind"


@dataclass(frozen=True)
class FlowCase:
    """As the project's wind data would give it: at its height, and from its north."""

    direction_deg: float
    speed_ms: float


@dataclass(frozen=True, eq=False)
class CaseMap:
    speed: Layer  # without wakes
    streamlines: list[Floats]  # NaN beyond the terrain


def mean_speed(inputs: Inputs, farm: FarmModel, height_m: float) -> Work[Layer]:
    """Over the year, without wakes."""
    coarse = yield from farm.with_climate(farm.climate.coarsened(_DIRECTIONS, 1000))
    return (
        yield from _speed_layer(inputs, coarse, height_m, f"Mean wind at {height_m:g} m (m/s)", is_mean=True)
    )


def in_case(inputs: Inputs, farm: FarmModel, case: FlowCase) -> Work[FarmModel]:
    direction_deg = case.direction_deg + north_offset_deg(inputs.project, inputs.site)
    climate = wind.from_cases(*np.array([[direction_deg], [case.speed_ms], [1.0]]))
    return (yield from farm.with_climate(climate))


def case_map(inputs: Inputs, farm: FarmModel, case: FlowCase, height_m: float) -> Work[CaseMap]:
    farm = yield from in_case(inputs, farm, case)
    title = f"Wind at {height_m:g} m (m/s)"
    speed = yield from _speed_layer(inputs, farm, height_m, title, is_mean=False)
    lines = _streamlines(farm, view_of(inputs.site), height_m)
    lines[np.isnan(inputs.site.land.elevation_m(lines[..., 0], lines[..., 1]))] = np.nan
    return CaseMap(speed, list(lines))


def wake_layer(
    inputs: Inputs, farm: FarmModel, layout: Layout, case: FlowCase, height_m: float
) -> Work[Layer]:
    farm = yield from in_case(inputs, farm, case)
    everyone = farm.neighbours.joined(layout)
    around = view_of(inputs.site, bounds_of(everyone.x, everyone.y) if len(everyone) else None)
    bounds = widened(around, 2 * _WAKE_DIAMETERS * float(farm.tables.radius.max()))
    cell_m = float(np.sqrt((bounds[2] - bounds[0]) * (bounds[3] - bounds[1]) / _WAKE_POINTS))
    x, y = np.meshgrid(*nodes_within(bounds, cell_m))

    def some(rows: slice) -> Floats:
        return deficits(
            farm, layout, x[rows].ravel(), y[rows].ravel(), np.full(x[rows].size, float(height_m))
        )

    lost = yield from map_with_progress(farm.executor, _STAGE, some, split(len(x), 2 + len(everyone) // 20))
    return Layer(
        widened(bounds_of(x, y), cell_m / 2), 100 * np.concatenate(lost).reshape(x.shape), WAKE_SCALE
    )


def _speed_layer(inputs: Inputs, farm: FarmModel, height_m: float, title: str, is_mean: bool) -> Work[Layer]:
    yield Progress(_STAGE, 0.0)
    grid, weight = farm.wind_grid, np.sum(farm.cases.speed * farm.cases.probability, axis=1)
    rows, columns = grid.ground_m.shape
    x, y = np.meshgrid(
        grid.west_m + grid.cell_m * np.arange(columns), grid.south_m + grid.cell_m * np.arange(rows)
    )

    def some(part: slice) -> Floats:
        east, north = x.ravel()[part], y.ravel()[part]
        local = farm.wind_at(east, north, np.full(len(east), float(height_m)))
        return (local.speed_factor * local.frequency_or_ones() if is_mean else local.speed_factor) @ weight

    speeds = yield from map_with_progress(
        farm.executor, _STAGE, some, split(x.size, x.size // _POINTS_AT_ONCE)
    )
    bounds, values = widened(bounds_of(x, y), grid.cell_m / 2), np.concatenate(speeds).reshape(x.shape)
    unscaled = Layer(bounds, values, WAKE_SCALE)
    low, high = np.nanpercentile(unscaled.at(*lattice(view_of(inputs.site), 101)), [1, 99.5]).tolist()
    return Layer(bounds, values, Scale.spanning(title, low, high, colours.WIND[:4], 1))


def _streamlines(farm: FarmModel, view: Bounds, height_m: float) -> Floats:
    """From a line upwind of the view, where they are at this height."""
    east, north = float(farm.cases.headings.east[0]), float(farm.cases.headings.north[0])
    half_m = 0.75 * longest_side(view)
    aside = np.linspace(-half_m, half_m, round(1.5 * _STREAMLINES_ACROSS))
    x = (view[0] + view[2]) / 2 - half_m * east - aside * north
    y = (view[1] + view[3]) / 2 - half_m * north + aside * east
    step_m = 2 * half_m / _STREAMLINE_NODES
    z = farm.flow.ground_m(x, y) + height_m
    paths = farm.flow.streamlines(farm.cases.headings, x, y, z, step_m, 2 * half_m)
    drift = paths[:, 0, :_STREAMLINE_NODES, 0] if paths.shape[2] else np.zeros((len(x), _STREAMLINE_NODES))
    along = step_m * np.arange(_STREAMLINE_NODES)
    lines = x[:, None] + along * east - drift * north, y[:, None] + along * north + drift * east
    return np.stack(lines, axis=-1)
