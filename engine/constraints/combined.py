"""All of a farm's constraints together, in the fast forms that the searches keep to."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats
from engine.constraints.base import (
    TOLERANCE_M,
    Constraint,
    ExposureLimit,
    NearPairs,
    PairLimit,
    PositionLimit,
    ReceptorLimit,
)
from engine.constraints.clearance import Clearance
from engine.constraints.exposure import RECORD
from engine.layout import Layout
from engine.towers import Towers
from engine.turbine import TurbineConfig

# Far beyond any limit, yet small enough to tabulate and to sum.
LARGEST_LOAD = 1e3
# Shares that make up a limit exactly may sum to a little more, the more so in single precision.
_FULL_LOAD = 1 + 1e-6


class Constraints:
    """A turbine's "load" on a receptor is its contribution there as a share of the limit."""

    def __init__(self, constraints: Iterable[Constraint], configs: Sequence[TurbineConfig]) -> None:
        self.configs = configs
        self.position_limits = list[PositionLimit]()
        self.pair_limits = list[PairLimit]()
        self.receptor_limits = list[ReceptorLimit]()
        self.exposure_limits = list[ExposureLimit]()
        for constraint in constraints:
            match constraint:
                case PositionLimit():
                    self.position_limits.append(constraint)
                case PairLimit():
                    self.pair_limits.append(constraint)
                case ReceptorLimit():
                    self.receptor_limits.append(constraint)
                case ExposureLimit():
                    self.exposure_limits.append(constraint)
                case _:
                    raise TypeError(
                        f"No search can keep {type(constraint).__name__}: "
                        "it is no PositionLimit, PairLimit, ReceptorLimit or ExposureLimit."
                    )

    def mask(self, x: Floats, y: Floats) -> Bools:
        """[config, *points]: whether it may stand there. One row serves all, if towers do not matter."""
        return self._allowed(Towers.everywhere(x, y, self.configs), (1, *np.shape(x)))

    def barred_by(self, x: Floats, y: Floats) -> Iterator[tuple[str, int]]:
        """Each position limit's rule, and how many of the points it bars to every config."""
        for limit in self.position_limits:
            yield limit.rule, int(np.sum(~Constraints([limit], self.configs).mask(x, y).any(axis=0)))

    def allows(self, layout: Layout) -> Bools:
        """Whether each turbine may stand where it is."""
        return self._allowed(Towers.of(layout, self.configs), (len(layout),))

    def allows_around(self, layout: Layout, slack_m: float) -> Bools:
        """Also when moved by this much, as rounding its coordinates may do."""
        shifts = slack_m * np.array([(0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)])
        x, y = layout.x + shifts[:, :1], layout.y + shifts[:, 1:]
        shifted = Layout(x.ravel(), y.ravel(), np.tile(layout.config, len(shifts)))
        return np.all(self.allows(shifted).reshape(x.shape), axis=0)

    @cached_property
    def clearance(self) -> Clearance:
        """That keeps every pair limit, and never puts two towers on one spot."""
        largest = Clearance.of(np.zeros((len(self.configs),) * 2))
        for limit in self.pair_limits:
            largest = largest.joined(limit.clearance(self.configs))
        # Half of the tolerance is left for the rounding of exported coordinates.
        return largest.widened(-TOLERANCE_M / 2).at_least(10 * TOLERANCE_M)

    def keeps_apart(self, layout: Layout) -> bool:
        return bool(np.all(NearPairs.of(Towers.of(layout, self.configs), self.clearance).margin_m >= 0))

    def clear_of(self, standing: Layout, candidates: Layout) -> Bools:
        """Whether each candidate keeps its distance from every turbine that stands."""
        is_clear = np.ones(len(candidates), dtype=bool)
        for x, y, config in zip(standing.x, standing.y, standing.config, strict=True):
            offsets = candidates.x - x, candidates.y - y
            is_clear &= np.hypot(*offsets) >= self.clearance.needed_m(config, candidates.config, *offsets)
        return is_clear

    @cached_property
    def columns(self) -> list[tuple[ReceptorLimit, int]]:
        """[receptor]: its limit, and its number there."""
        return [(limit, number) for limit in self.receptor_limits for number in range(len(limit.limits))]

    @property
    def figures_per_turbine(self) -> int:
        """That its loads and its exposure take to tabulate."""
        return len(self.columns) + RECORD * bool(self.exposure_limits)

    def loads(self, layout: Layout, is_fast: bool = False) -> Floats:
        """[turbine, receptor]. What cannot be computed, off the terrain for instance, counts as too much."""
        towers, loads, first = Towers.of(layout, self.configs), np.empty((len(layout), len(self.columns))), 0
        for limit in self.receptor_limits if len(layout) else ():
            added = limit.fast_contributions(towers) if is_fast else limit.contributions(towers)
            if np.any(added < 0):
                raise ValueError(f"{type(limit).__name__} gives a negative contribution.")
            np.divide(
                added, np.maximum(limit.limits, 1e-100), out=loads[:, first : first + len(limit.limits)]
            )
            first += len(limit.limits)
        np.fmin(loads, LARGEST_LOAD, out=loads)
        return loads

    def headroom(self, standing: Layout) -> Floats:
        """[receptor]: the load that may be added to that of these turbines."""
        return np.maximum(_FULL_LOAD - self.loads(standing).sum(axis=0), 0)

    def _allowed(self, towers: Towers, shape: tuple[int, ...]) -> Bools:
        allowed = np.ones(shape, dtype=bool)
        for limit in self.position_limits:
            allowed = allowed & (limit.fast_margin_at(towers) >= 0)
        return allowed
