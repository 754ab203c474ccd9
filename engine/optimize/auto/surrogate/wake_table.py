"""Any wake model at a constant thrust, as a table over distance and angle off the wind.

Two turbines meet only in the few directions near the line between them, so a search visits just those.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints, Singles
from engine.energy.farm import FarmModel
from engine.flow.field import PathPoint
from engine.jit import called, inlined, kernel
from engine.optimize.constant_thrust import PairWakes
from engine.optimize.pair_sum import PairSum, pair_term
from engine.turbine import TurbineTables
from engine.wakes.dispatch import deficit_at_one_speed
from engine.wakes.geometry import pair_of, rotor_of

COLUMNS = 64
_MOST_ROWS, _FEWEST_ROWS, _MOST_ENTRIES = 192, 16, 2e7
_FAINTEST = 1e-3  # of the deficit on the axis
_MARGIN = 1e-5  # radians
_BUCKETS_PER_RADIAN = 512.0


class WakeTable(NamedTuple):
    """Rows are even in the root of the distance. A row's columns span the wake's half-angle there."""

    pair_sum: PairSum
    rows_per_root: float
    half_angle: Floats  # [source's config, receiver's config, row]
    term: Singles  # [source's config, receiver's config, row, column]: of the sum
    # The angles that the wind blows towards, anticlockwise from east, in order over three turns from -2π.
    angle: Floats
    direction: Ints  # that each of those belongs to
    first: Ints  # [bucket of angles]: how many angles lie below it


def tabulate_wakes(farm: FarmModel, wakes: PairWakes, reach_m: float) -> WakeTable:
    configs, headings = len(farm.configs), farm.cases.headings
    rows = int(np.clip(_MOST_ENTRIES / configs**2 / COLUMNS, _FEWEST_ROWS, _MOST_ROWS))
    half_angle = np.empty((configs, configs, rows + 1))
    term = np.zeros((*half_angle.shape, COLUMNS + 1), dtype=np.float32)
    rows_per_root = rows / math.sqrt(reach_m)
    _fill(farm.tables, wakes, rows_per_root, half_angle, term)
    angle = np.arctan2(headings.north, headings.east) % math.tau
    order = np.argsort(angle, kind="stable")
    angles = (angle[order] + math.tau * np.arange(-1, 2)[:, None]).ravel()
    buckets = np.arange(int(3 * math.tau * _BUCKETS_PER_RADIAN) + 2) / _BUCKETS_PER_RADIAN - math.tau
    first = np.searchsorted(angles, buckets).astype(np.int64)
    direction = np.tile(order, 3).astype(np.int64)
    return WakeTable(
        pair_sum=wakes.pair_sum,
        rows_per_root=rows_per_root,
        half_angle=half_angle,
        term=term,
        angle=angles,
        direction=direction,
        first=first,
    )


@inlined
def row_of(table: WakeTable, distance: float) -> tuple[int, float]:
    place = min(math.sqrt(distance) * table.rows_per_root, table.half_angle.shape[2] - 1.000001)
    return int(place), place - int(place)


@inlined
def angles_near(table: WakeTable, bearing: float, within: float) -> tuple[int, int]:
    """A range of ``table.angle`` that holds all those so near to a bearing from -π to 2π."""
    low, high = bearing - within + math.tau, bearing + within + math.tau
    return table.first[int(low * _BUCKETS_PER_RADIAN)], table.first[int(high * _BUCKETS_PER_RADIAN) + 1]


@called
def _deficit(
    tables: TurbineTables,
    wakes: PairWakes,
    configs: tuple[int, int],
    distance: float,
    angle: float,
    out: Floats,
) -> float:
    source, receiver = configs
    pair = pair_of(
        rotor_of(tables, source, tables.hub_height[source]),
        rotor_of(tables, receiver, tables.hub_height[receiver]),
        distance * math.sin(angle),
        PathPoint(0.0, 0.0, distance * math.cos(angle)),
        0.0,
    )
    return deficit_at_one_speed(wakes.wake, pair, wakes.terms[source], out)


@kernel
def _fill(
    tables: TurbineTables,
    wakes: PairWakes,
    rows_per_root: float,
    half_angle: Floats,
    term: Singles,
) -> None:
    out = np.zeros(1)
    for source in range(len(half_angle)):
        for receiver in range(len(half_angle)):
            for row in range(half_angle.shape[2]):
                configs, distance = (source, receiver), (row / rows_per_root) ** 2
                faintest = _FAINTEST * _deficit(tables, wakes, configs, distance, 0.0, out)
                felt, unfelt = 1e-6, math.pi / 2
                for _ in range(24):
                    angle = (felt + unfelt) / 2
                    if _deficit(tables, wakes, configs, distance, angle, out) > faintest:
                        felt = angle
                    else:
                        unfelt = angle
                # A search creeps up to a sharp edge, and rounding must not take a turbine across it.
                half_angle[source, receiver, row] = unfelt + _MARGIN
                for column in range(COLUMNS + 1):
                    value = _deficit(tables, wakes, configs, distance, felt * column / COLUMNS, out)
                    term[source, receiver, row, column] = pair_term(wakes.pair_sum, value)
