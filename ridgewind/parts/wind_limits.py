"""The limits on inflow angle, shear and turbulence."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from engine.arrays import Floats
from engine.constraints.base import TOLERANCE, Constraint, PositionLimit
from engine.energy.site_conditions import INFLOW_ANGLE, SHEAR, TURBULENCE, SiteConditions
from engine.label import Label
from engine.towers import Towers
from engine.work import Progress, Work, map_with_progress, split
from ridgewind.parts.base import Context, FlowPart
from terrain.arrays import Bounds
from terrain.grid import bilinear

_NODES_AT_ONCE = 2000
_TIP = "Without wakes, weighted by the wind's energy. Land beyond it is not used."


@dataclass(frozen=True)
class _Quantity:
    key: str
    condition: int
    name: str
    scale: float = 1
    unit: str = ""

    def written(self, value: float) -> str:
        return f"{self.scale * value:.4g}{self.unit}"


_QUANTITIES = (
    _Quantity("max_inflow_angle", INFLOW_ANGLE, "inflow angle", unit="°"),
    _Quantity("max_shear", SHEAR, "shear exponent"),
    _Quantity("max_turbulence", TURBULENCE, "turbulence intensity", scale=100, unit="%"),
)


class WindLimits(FlowPart):
    table, label, step, legend = "site", "Limits on the wind", "Land", "Wind beyond limits"

    max_inflow_angle: Annotated[
        float | None, Field(gt=0, le=90), Label("Inflow angle (°)", _TIP, empty="no limit", unit="°")
    ] = None
    max_shear: Annotated[float | None, Field(gt=0, le=2), Label("Shear exponent", _TIP, empty="no limit")] = (
        None
    )
    max_turbulence: Annotated[
        float | None,
        Field(gt=0, le=1),
        Label(
            "Turbulence (%)",
            f"{_TIP} Only RANS flow finds that behind steep hills.",
            empty="no limit",
            is_percent=True,
        ),
    ] = None

    def build(self, context: Context) -> Iterator[Constraint | Progress]:
        if not (limits := self.limits()):
            return
        conditions, bounds = context.farm.conditions, context.land.bounds
        worst = bounds and (yield from _worst_conditions(context, bounds))
        yield from (_WindLimit(quantity, limit, conditions, worst) for quantity, limit in limits.items())

    def describe(self) -> str:
        limits = [f"{quantity.name} {quantity.written(limit)}" for quantity, limit in self.limits().items()]
        return f"Without wakes, and weighted by the wind's energy: {', '.join(limits)}." if limits else ""

    def limits(self) -> dict[_Quantity, float]:
        """Those that are set."""
        return {one: limit for one in _QUANTITIES if (limit := getattr(self, one.key)) is not None}


@dataclass(frozen=True, eq=False, kw_only=True)
class _ConditionsMap:
    west_m: float
    south_m: float
    cell_m: float
    values: Floats  # [condition, row, column], at nodes from south to north


class _WindLimit(PositionLimit):
    """A turbine is judged at its own height. Searches keep off land where any tower on offer would fail."""

    def __init__(
        self, quantity: _Quantity, limit: float, conditions: SiteConditions, worst: _ConditionsMap | None
    ) -> None:
        self._quantity, self._limit, self._conditions, self._worst = quantity, limit, conditions, worst
        self._highest = limit * (1 + TOLERANCE)
        self._margin = 1 - worst.values[quantity.condition] / limit if worst else np.empty(0)
        self.rule = (
            f"where the {quantity.name} exceeds {quantity.written(limit)} "
            f"at a hub height on offer (site.{quantity.key})"
        )

    def margin_at(self, towers: Towers) -> Floats:
        found = self._conditions.at(towers.x, towers.y, towers.hub_height_m, towers.radius_m)
        return self._highest - found[self._quantity.condition]

    def fast_margin_at(self, towers: Towers) -> Floats:
        worst = self._worst
        assert worst is not None  # a site with no bounds is neither searched nor mapped
        column, row = (
            (towers.x - worst.west_m) / worst.cell_m + 0.5,
            (towers.y - worst.south_m) / worst.cell_m + 0.5,
        )
        # Off the map nothing is known, and nothing is barred.
        return np.nan_to_num(bilinear(self._margin, column, row), nan=1.0)

    def sentence(self, turbine: int | str, margin: float) -> str:
        found, limit = map(self._quantity.written, (self._highest - margin, self._limit))
        return f"At turbine {turbine} the {self._quantity.name} is {found}; the limit is {limit}."


def _worst_conditions(context: Context, bounds: Bounds) -> Work[_ConditionsMap]:
    """Over the towers on offer, at those nodes of the wind's grid that cover the land."""
    farm, grid = context.farm, context.farm.wind_grid
    corners = (np.reshape(bounds, (2, 2)) - [grid.west_m, grid.south_m]) / grid.cell_m
    last = np.array(grid.ground_m.shape[::-1]) - 1
    low, high = np.clip(np.floor(corners[0]), 0, last - 1), np.clip(np.floor(corners[1]) + 1, 1, last)
    column, row = np.meshgrid(*(np.arange(low[axis], high[axis] + 1, dtype=np.float64) for axis in range(2)))
    sizes = {(float(config.hub_height_m), config.turbine.diameter_m / 2) for config in context.on_offer}

    def worst(part: slice) -> Floats:
        rows, columns = row.ravel()[part], column.ravel()[part]
        found = [
            farm.conditions.at_nodes(rows, columns, np.full(len(rows), hub_m), np.full(len(rows), radius_m))
            for hub_m, radius_m in sizes
        ]
        return np.max(found, axis=0)

    parts = split(row.size, row.size * len(context.on_offer) // _NODES_AT_ONCE)
    values = yield from map_with_progress(farm.executor, "Applying the limits on the wind", worst, parts)
    west_m, south_m = (low * grid.cell_m + [grid.west_m, grid.south_m]).tolist()
    return _ConditionsMap(
        west_m=west_m, south_m=south_m, cell_m=grid.cell_m, values=np.hstack(values).reshape(-1, *row.shape)
    )
