"""A result's wind, without wakes, as a WAsP resource grid for each hub height."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from engine.arrays import Floats
from engine.energy.farm import HOURS_PER_YEAR, FarmModel
from engine.flow.masts import SeveralMasts
from engine.flow.resource_grid import fit
from engine.flow.resource_grid.nodes import nodes_at
from engine.flow.resource_grid.resource import ResourceGrid
from engine.flow.resource_grid.sectors import SHAPE_RANGE, Sectors
from engine.turbine import TurbineType
from engine.work import split
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.base.records import Placement
from ridgewind.formats.wind.wrg import ResourcePoints
from ridgewind.formats.writers.wrg import as_written, write_wrg
from ridgewind.inputs.load import Inputs
from ridgewind.studies.results import Result
from terrain import geodesy
from terrain.arrays import Bounds, around_both, bounds_of, lattice, longest_side
from terrain.frame import LocalFrame

_NAME = re.compile(r"site_wind_\d+(\.\d)?m\.(wrg|prj)")
_MOST_HEIGHTS, _MOST_NODES, _FEWEST_NODES_ACROSS, _NODES_AT_ONCE = 4, 40_000, 40, 1000
_CELL_PER_HUB, _FINEST_CELL_M = 0.625, 10.0  # shorter waves of the ground have died out at the hub
_FEWEST_SPEEDS = 8
_FARTHEST_COORDINATE = 1e8
# Shares of the gross yield: beyond the first the fit is adjusted, and beyond the second the user is told.
_GOOD_FIT, _FAIR_FIT, _FAIR_TURBINE_FIT = 0.003, 0.01, 0.03
_SHAPE_STEP, _MOST_SHAPE_STEPS, _FAIR_SHAPE_FACTOR = 1.01, 50, 1.25
_MOST_CHECKED = 50


@dataclass(frozen=True, eq=False)
class _Hubs:
    """Turbines at one height, with the gross power that the result gives each."""

    x: Floats
    y: Floats
    turbines: list[TurbineType]
    gross_kw: Floats

    def miss(self, sectors: Sectors) -> float:
        """By what share their gross yield in these sectors exceeds that."""
        return float(self._excess_kw(sectors).sum() / self.gross_kw.sum()) if self.gross_kw.any() else 0.0

    def worst_miss(self, sectors: Sectors) -> float:
        """Of one turbine, as a share of the mean yield."""
        worst_kw = np.abs(self._excess_kw(sectors)).max()
        return float(worst_kw / self.gross_kw.mean()) if self.gross_kw.any() else 0.0

    def _excess_kw(self, sectors: Sectors) -> Floats:
        found_kw = [sectors.gross_power_kw(row, turbine) for row, turbine in enumerate(self.turbines)]
        return np.array(found_kw) - self.gross_kw


def grid_files(folder: Path) -> list[Path]:
    """Those in a folder that are named as an export's are."""
    return sorted(path for path in folder.glob("site_wind_*") if _NAME.fullmatch(path.name))


def obstacle(result: Result) -> str:
    """Why no grid can stand for this result's wind, or nothing."""
    inputs = result._provenance.inputs
    speeds = len(np.unique(inputs.climate.speed_ms[inputs.climate.probability > 0]))
    if speeds < _FEWEST_SPEEDS:
        return f"the wind has only {speeds} speed{'s' * (speeds > 1)}, which no Weibull distribution fits"
    if max(map(abs, inputs.site.frame.centre)) > _FARTHEST_COORDINATE:
        return "the site's coordinates are too long for the format's columns"
    return ""


def write_grids(
    folder: Path, result: Result, inputs: Inputs, farm: FarmModel, export_crs: CRS | None
) -> list[Notice]:
    """Their directions are from the map's north, as every reader assumes. Warns of one that fits badly."""
    frame, crs = inputs.site.frame, _metric_crs(inputs.site.frame, export_crs)
    north_deg = LocalFrame(crs, *map(float, frame.from_local(0.0, 0.0, crs))).grid_north_deg
    sectors_at, by_height = _sampler(farm, north_deg), _hubs(result, inputs, farm)
    factors = {
        height: _shape_factor(hubs, sectors_at(hubs.x, hubs.y, height)) for height, hubs in by_height.items()
    }

    def grids_of(cell_m: int) -> Iterator[tuple[ResourcePoints, float, float]]:
        """Each with its miss, and its worst turbine's."""
        x, y = _nodes(bounds, cell_m)
        local = frame.to_local(x, y, crs)
        if isinstance(farm.resource, ResourceGrid):  # what is not known stays so
            is_known = farm.resource.covers(*local)
            x, y, local = x[is_known], y[is_known], (local[0][is_known], local[1][is_known])
        elevation_m = inputs.site.land.elevation_m(*local)
        elevation_m = np.where(np.isnan(elevation_m), farm.flow.ground_m(*local), elevation_m)
        for height_m, hubs in by_height.items() if len(x) else ():
            sectors = sectors_at(*local, height_m)
            sectors = as_written(
                sectors if factors[height_m] == 1 else fit.reshaped(sectors, factors[height_m])
            )
            points = ResourcePoints(x, y, elevation_m, np.full(len(x), height_m), sectors, crs)
            node, share = nodes_at(x, y).weights(*frame.from_local(hubs.x, hubs.y, crs))
            at_hubs = sectors.mixed(node, share)
            yield points, hubs.miss(at_hubs), hubs.worst_miss(at_hubs)

    bounds = _bounds(result, inputs, crs)
    cell_m, finer_m = _cells_m(bounds, farm, min(by_height))
    grids = list(grids_of(cell_m))
    if _varies(farm, bounds) and any(abs(miss) > 2 * _GOOD_FIT for _, miss, _ in grids):  # on sharp crests
        cell_m, grids = finer_m, list(grids_of(finer_m))
    warnings = []
    for points, miss, worst in grids:
        name = f"site_wind_{points.height_m[0]:g}m.wrg"
        write_wrg(folder / name, points, cell_m)
        warnings += _misfit(name, miss, worst, factors[points.height_m[0]], cell_m)
    return warnings


def _misfit(name: str, miss: float, worst: float, shape_factor: float, cell_m: int) -> list[Notice]:
    if abs(miss) > _FAIR_FIT:
        text = (
            f"{name} gives the turbines at that height a gross yield {abs(miss):.1%} "
            f"{'above' if miss > 0 else 'below'} this result's: Weibull sectors at nodes {cell_m} m "
            "apart cannot follow this wind more closely."
        )
    elif worst > _FAIR_TURBINE_FIT:
        text = (
            f"{name} keeps the turbines' gross yield in all, but misses one turbine's by {worst:.1%}: "
            f"Weibull sectors at nodes {cell_m} m apart cannot follow this wind more closely."
        )
    elif max(shape_factor, 1 / shape_factor) > _FAIR_SHAPE_FACTOR:
        text = (
            f"{name} has every k scaled by {shape_factor:.2f} to keep these turbines' gross yield, as the "
            "wind is far from a Weibull distribution. Its mean speeds and other turbines' yields may be out."
        )
    else:
        return []
    return [Notice(Code.GRID_EXPORT_INEXACT, text)]


def _metric_crs(frame: LocalFrame, export_crs: CRS | None) -> CRS | None:
    """The export's if it is in true metres; else the project's if that is; else the site's UTM zone."""
    if frame.crs is None or export_crs is None:
        return None
    if geodesy.suitable_crs(export_crs, *map(float, frame.from_local(0.0, 0.0, export_crs))) is export_crs:
        return export_crs
    return geodesy.suitable_crs(frame.crs, *frame.centre)


def _sampler(farm: FarmModel, north_deg: float) -> Callable[[Floats, Floats, float], Sectors]:
    if isinstance(grid := farm.resource, ResourceGrid):  # it knows each place's own k, which the cases do not
        return lambda x, y, height_m: fit.turned(
            grid.sectors_at(x, y, np.full(len(x), height_m)), north_deg - grid.north_deg
        )
    binned = fit.BinnedCases(farm.cases, north_deg)

    def sectors_at(x: Floats, y: Floats, height_m: float) -> Sectors:
        def some(part: slice) -> Sectors:
            return binned.fitted(
                farm.wind_at(x[part], y[part], np.full(len(x[part]), height_m), binned.cases)
            )

        parts = farm.executor.map(some, split(len(x), len(x) // _NODES_AT_ONCE))
        sectors = Sectors(*map(np.concatenate, zip(*parts, strict=True)))
        if not isinstance(masts := farm.resource, SeveralMasts):
            return sectors
        shape = sectors.shape * masts.shape_factor(x, y, np.full(len(x), height_m))
        return Sectors.with_means(sectors.frequency, sectors.moment(1), shape.clip(*SHAPE_RANGE))

    return sectors_at


def _hubs(result: Result, inputs: Inputs, farm: FarmModel) -> dict[float, _Hubs]:
    """Of many heights, some that span them all, so that a reader can interpolate."""
    placed = [Placement(one.x, one.y, one.hub_height_m, one.type, id=one.id) for one in result.turbines]
    farm, layout, _ = inputs.at_hubs(*inputs.place(placed).within(farm))
    gross_kw = np.array([one.gross_aep_mwh for one in result.turbines]) * 1000 / HOURS_PER_YEAR
    hub_m = np.round(farm.tables.hub_height[layout.config], 1)
    heights_m, hubs = np.unique(hub_m), {}
    for height_m in heights_m[
        np.unique(np.linspace(0, len(heights_m) - 1, _MOST_HEIGHTS).round()).astype(int)
    ]:
        rows = np.flatnonzero(hub_m == height_m)
        rows = rows[:: len(rows) // (_MOST_CHECKED + 1) + 1]
        turbines = [farm.configs[config].turbine for config in layout.config[rows]]
        hubs[float(height_m)] = _Hubs(layout.x[rows], layout.y[rows], turbines, gross_kw[rows])
    return hubs


def _bounds(result: Result, inputs: Inputs, crs: CRS | None) -> Bounds:
    """Of the land and the turbines, in the grid's coordinates."""
    frame = inputs.site.frame
    bounds = bounds_of(*frame.to_local(*np.array([(one.x, one.y) for one in result.turbines]).T))
    return bounds_of(
        *frame.from_local(*lattice(around_both(inputs.site.land.bounds or bounds, bounds), 9), crs)
    )


def _cells_m(bounds: Bounds, farm: FarmModel, lowest_hub_m: float) -> tuple[int, int]:
    """The usual spacing of the nodes, and a finer one."""
    cell_m = longest_side(bounds) / _FEWEST_NODES_ACROSS
    if _varies(farm, bounds):
        cell_m = min(cell_m, _CELL_PER_HUB * lowest_hub_m)
    area = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])
    cell_m = max(cell_m, math.sqrt(area / _MOST_NODES), _FINEST_CELL_M)
    return math.ceil(cell_m), math.ceil(cell_m / 2)


def _varies(farm: FarmModel, bounds: Bounds) -> bool:
    """Otherwise the wind is the same everywhere."""
    return farm.wind_grid.cell_m < longest_side(bounds)


def _nodes(bounds: Bounds, cell_m: int) -> tuple[Floats, Floats]:
    """In rows from south to north, to just beyond the bounds."""
    x, y = np.meshgrid(
        *(
            cell_m * np.arange(math.ceil(low / cell_m) - 1, math.floor(high / cell_m) + 2, dtype=np.float64)
            for low, high in (bounds[::2], bounds[1::2])
        )
    )
    return x.ravel(), y.ravel()


def _shape_factor(hubs: _Hubs, sectors: Sectors) -> float:
    """On every k. A turbine does not use all of the energy, so a fit that keeps that may miss its yield."""

    def miss(factor: float) -> float:
        return hubs.miss(as_written(fit.reshaped(sectors, factor)))

    if abs(first := miss(1.0)) <= _GOOD_FIT:
        return 1.0
    # With the energy kept, a narrower spread of speeds yields more.
    factors = _SHAPE_STEP ** (-np.sign(first) * np.arange(1, _MOST_SHAPE_STEPS + 1))
    best = abs(first), 1.0
    for factor in factors.tolist():
        found = miss(factor)
        best = min(best, (abs(found), factor))
        if found * first <= 0:
            break
    return best[1]
