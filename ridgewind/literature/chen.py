"""Chen et al. (2016): a greedy search with two hub heights on a 1 km square."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ridgewind.literature.case import Case, Figure, Runner, Values, csv_text, square
from ridgewind.literature.hills import seeded_hills


class _Table3Row(NamedTuple):
    speed_ms: int
    cost_per_watt: dict[str, float]  # by the hub heights on offer
    turbines_at_50_m: int  # when both heights are


#: The paper's three "situations": the hub heights on offer.
HUB_HEIGHTS_M = {"50 m": [50], "78 m": [78], "both": [50, 78]}
_TABLE_3 = (
    _Table3Row(speed_ms=12, cost_per_watt={"50 m": 1.753, "78 m": 1.566, "both": 1.562}, turbines_at_50_m=1),
    _Table3Row(speed_ms=13, cost_per_watt={"50 m": 1.379, "78 m": 1.232, "both": 1.229}, turbines_at_50_m=1),
    _Table3Row(speed_ms=14, cost_per_watt={"50 m": 1.104, "78 m": 1.084, "both": 1.042}, turbines_at_50_m=14),
)
_RATED_MS = 13.0158
_ROSE_SHARES = (0.20, 0.10, 0.05, 0.03, 0.03, 0.04, 0.05, 0.05, 0.06, 0.09, 0.12, 0.18)
_ROSE = [[30 * sector, speed, share / 2] for sector, share in enumerate(_ROSE_SHARES) for speed in (12, 14)]
_CURVE_COUNTS = (1, 5, 10, 15, 20)

_SITE: Values = {
    "site.crs": "local",
    "site.boundary": square(1000),
    "site.roughness": 0.3,
    "wind.cases": [[0, 14, 1]],
    "wind.height": 78,
    "wind.air_density": 1.225,
    "turbines.0": {
        "file": "turbine.csv",
        "diameter": 40,
        "hub_heights": [50, 78],
        "base_cost": 593870,
        "cost_per_metre": 1500,
    },
    "optimize.method": "greedy",
    "optimize.objective": "cost_per_power",
    "optimize.count": 22,
    "optimize.min_spacing": 0,
    "optimize.safe_distance": 1.15,
    "optimize.mesh_spacing": 20,
}
_FLAT: Values = {**_SITE, "flow.model": "flat", "wake.model": "jensen", "wake.initial_radius": "expanded"}
_TERRAIN: Values = {
    **_SITE,
    "site.terrain": "hills.asc",
    "wind.cases": _ROSE,
    "wind.undisturbed": True,
    "wake.model": "particle",
    "wake.diffusion": 0.3,
    "wake.superposition": "linear",
    "optimize.count": 20,
}


def _turbine() -> dict[str, str]:
    speeds = [*np.arange(100, 651) / 50, _RATED_MS, 25]
    rows = ((u, 680 * min(u / _RATED_MS, 1) ** 3, 0.8888) for u in speeds)
    return {"turbine.csv": csv_text("speed_ms,power_kw,ct", rows)}


def _turbine_and_terrain() -> dict[str, str]:
    axis = np.arange(-790.0, 1800, 20)
    x, y = np.meshgrid(axis, axis[::-1])
    ground = seeded_hills(x, y, width_m=1000, length_m=1000, relief_m=60, seed=0)
    header = f"ncols {len(axis)}\nnrows {len(axis)}\nxllcorner -800\nyllcorner -800\ncellsize 20\n"
    return _turbine() | {
        "hills.asc": header + "".join(" ".join(f"{z:.2f}" for z in row) + "\n" for row in ground)
    }


def _table_3(runner: Runner) -> Iterator[Figure]:
    for row in _TABLE_3:
        wind = f"{row.speed_ms} m/s"
        for name, heights in HUB_HEIGHTS_M.items():
            result = runner.once({"wind.cases": [[0, row.speed_ms, 1]], "turbines.0.hub_heights": heights})
            yield Figure(f"{wind}, {name}: cost per watt", row.cost_per_watt[name], result.objective or 0)
        at_50_m = sum(turbine.hub_height_m == 50 for turbine in result.turbines)
        yield Figure(f"{wind}, both: turbines at 50 m", row.turbines_at_50_m, at_50_m)


def _costs_by_hub_height(runner: Runner, wind: str, flow_cases: list[list[float]]) -> Iterator[Figure]:
    costs = {}
    for name, heights in HUB_HEIGHTS_M.items():
        result = runner.once({"wind.cases": flow_cases, "turbines.0.hub_heights": heights})
        costs[name] = result.objective or 0
        yield Figure(f"{wind}, {name}: cost per watt of {len(result.turbines)} turbines", None, costs[name])
    yield Figure(f"{wind}: saving of both against 78 m (%)", None, 100 * (1 - costs["both"] / costs["78 m"]))


def _flat_rose(runner: Runner) -> Iterator[Figure]:
    yield from _costs_by_hub_height(runner, "rose", _ROSE)


def _on_terrain(runner: Runner) -> Iterator[Figure]:
    for speed_ms in (row.speed_ms for row in _TABLE_3):
        yield from _costs_by_hub_height(runner, f"{speed_ms} m/s", [[0, speed_ms, 1]])
    yield from _costs_by_hub_height(runner, "rose", _ROSE)
    for name, heights in HUB_HEIGHTS_M.items():
        for row in runner.once({"turbines.0.hub_heights": heights, "optimize.count": [1, 20]}).counts:
            if row.count in _CURVE_COUNTS:
                label = f"curve for the rose, {name}: cost per watt of {row.count}"
                yield Figure(label, None, row.objective or 0)


_OUR_ROSE = "ours has 12 directions, half of the time from 330° to 30°, at 12 and 14 m/s"

CASES = (
    Case(
        name="chen-table-3",
        title="Chen's Table 3: two hub heights on flat ground, 22 turbines",
        values=_FLAT,
        files=_turbine,
        figures=_table_3,
    ),
    Case(
        name="chen-rose",
        title="Chen's three situations on flat ground with a rose",
        values={**_FLAT, "wind.cases": _ROSE, "optimize.count": 20},
        files=_turbine,
        figures=_flat_rose,
        note=(
            "Table 2 and Case 2 cannot be rebuilt, as their roses are published only as figures; "
            f"{_OUR_ROSE}."
        ),
    ),
    Case(
        name="chen-terrain",
        title="Chen's three situations on terrain with particle wakes, 20 turbines",
        values=_TERRAIN,
        files=_turbine_and_terrain,
        figures=_on_terrain,
        note=(
            "Table 4 cannot be rebuilt, as its terrain is published only as a figure. "
            "Ours is seeded, with 60 m of relief and linear flow in place of CFD. "
            f"Of the rose, {_OUR_ROSE}. "
            "The paper's saving is 2.2% to 5.0%."
        ),
    ),
)
