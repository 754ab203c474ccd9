"""The flow for any direction: solves base directions when they are needed, and blends them."""

import copy
import threading
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.arrays import Floats, Singles
from engine.climate.atmosphere import Profile
from engine.flow.fetch import Fetch
from engine.flow.field import Field, Headings, sample, sample_deviation, sample_ground, trace
from engine.flow.grid import FlowGrid, FlowModel, downwind
from engine.flow.solutions import FieldStore, Solutions
from engine.work import Convergence, Work

_NEAR_DEG = 3.0
_MAST_ITERATIONS = 6
_LARGEST_TURN_DEG = 45.0


@dataclass(frozen=True)
class Mast:
    """Where the wind was measured."""

    x: float
    y: float
    height_m: float


class BackgroundFlow:
    def __init__(
        self,
        model: FlowModel,
        grid: FlowGrid,
        profile: Profile,
        mast: Mast | None = None,
        store: FieldStore | None = None,
        is_exact: bool = False,
    ) -> None:
        """If ``is_exact``, each direction is solved by itself, unless one within three degrees has been."""
        if model.is_uniform:
            grid = FlowGrid.level(grid.anchor_height_m)
        self.model, self.grid, self.profile, self.mast = model, grid, profile, mast
        self._store = store if model.solves_terrain else None
        self._fetch = Fetch(model, grid, grid.cover) if grid.cover and model.solves_terrain else None
        self._is_exact, self._slot_of = is_exact, dict[float, int]()
        self.convergence: dict[float, Convergence] = {}
        self._adding = threading.Lock()
        heights, parts = grid.heights_m, 4 if self._fetch else model.parts
        self.field = Field(
            west=float(grid.west_m),
            south=float(grid.south_m),
            cell=float(grid.cell_m),
            ground=np.array(grid.ground_m, dtype=np.float64, order="C"),
            first_level=float(heights[0] ** 0.25),
            shear=profile.factor(heights),
            ratios=np.empty((0, *grid.ground_m.shape, len(heights), parts), dtype=np.float32),
            is_uniform=model.is_uniform,
        )

    def headings(self, direction_deg: Floats, executor: Executor, mast: Mast | None = None) -> Work[Headings]:
        """Solve for measured directions. At the mast, by default its own, the wind is then as measured."""
        headings = yield from self._undisturbed(direction_deg, executor)
        if (mast := mast or self.mast) is None or self.model.is_uniform:
            return headings
        place = np.array([[mast.x], [mast.y], [mast.height_m]], dtype=np.float64)
        for _ in range(_MAST_ITERATIONS):
            along, cross, _rise = self.velocity(headings, *place)[0].T
            turn = np.clip(np.degrees(np.arctan2(cross, along)), -_LARGEST_TURN_DEG, _LARGEST_TURN_DEG)
            headings = yield from self._undisturbed(direction_deg + turn, executor)
        along, cross, _rise = self.velocity(headings, *place)[0].T
        return headings._replace(scale=1 / np.hypot(along, cross))

    def with_shear_at_mast(
        self, headings: Headings, weight: Floats, low_m: float, high_m: float
    ) -> "BackgroundFlow":
        """The same flow, for a power profile that was measured at the mast between two heights.

        A hill changes the shear above it. The model adds that change, so the upstream profile must lose it.
        """
        assert self.mast is not None
        heights = np.array([low_m, high_m], dtype=np.float64)
        velocity = self.velocity(headings, np.full(2, self.mast.x), np.full(2, self.mast.y), heights)
        low, high = np.hypot(velocity[..., 0], velocity[..., 1]) @ weight
        by_the_hill = float(np.log(high / low) / np.log(high_m / low_m))
        flow = copy.copy(self)
        flow.profile = replace(self.profile, shear_exponent=self.profile.shear_exponent - by_the_hill)
        flow.field = self.field._replace(shear=flow.profile.factor(self.grid.heights_m))
        return flow

    def velocity(self, headings: Headings, x: Floats, y: Floats, height_m: Floats) -> Floats:
        """[point, direction, (along, cross, up)], over the undisturbed speed at that height."""
        out = np.empty((len(x), len(headings.east), 3))
        sample(self.field, headings, x, y, height_m, out)
        return out

    def turbulence(self, headings: Headings, x: Floats, y: Floats, height_m: Floats) -> Floats | None:
        """[point, direction]: the speed's standard deviation, scaled as `velocity` is, if it is solved."""
        if self.field.ratios.shape[-1] < 4:
            return None
        out = np.empty((len(x), len(headings.east)))
        sample_deviation(self.field, headings, x, y, height_m, out)
        return out

    def ground_m(self, x: Floats, y: Floats) -> Floats:
        """The ground as the flow sees it, which may be smoother than the terrain."""
        out = np.empty(len(x))
        sample_ground(self.field, x, y, out)
        return out

    def streamlines(
        self, headings: Headings, x: Floats, y: Floats, z: Floats, spacing_m: float, reach_m: float
    ) -> Singles:
        """Paths from these points for `field.follow`. A negative spacing runs upwind."""
        nodes = 0 if self.model.is_uniform else int(reach_m / abs(spacing_m)) + 2
        paths = np.empty((len(x), len(headings.east), nodes, 3), dtype=np.float32)
        if nodes:
            trace(self.field, headings, x, y, z, float(spacing_m), paths)
        return paths

    def blended(self, headings: Headings) -> tuple[Field, Headings]:
        """One direction as a field of its own, which is four times faster to look into."""
        ratios = np.zeros((1, *self.field.ratios.shape[1:]), dtype=np.float32)
        for slot, weight in zip(headings.slot[0], headings.weight[0].tolist(), strict=True):
            if weight:
                ratios[0] += weight * self.field.ratios[slot]
        alone = headings._replace(slot=np.zeros((1, 1), dtype=np.int64), weight=np.ones((1, 1)))
        return self.field._replace(ratios=ratios), alone

    def _undisturbed(self, direction_deg: Floats, executor: Executor) -> Work[Headings]:
        base, weight = self._bases(direction_deg)
        if missing := [one for one in np.unique(base[weight != 0]).tolist() if one not in self._slot_of]:
            solutions = Solutions(self.model, self.grid, self.profile, self._store, missing, self._fetch)
            yield from solutions.solve(executor)
            # Slots are only ever added, so headings that other threads hold stay true.
            with self._adding:
                known = self.field.ratios
                ratios = np.concatenate([known, solutions.ratios]) if len(known) else solutions.ratios
                self.field = self.field._replace(ratios=ratios)
                self._slot_of = self._slot_of | dict(
                    zip(missing, range(len(known), len(ratios)), strict=True)
                )
                self.convergence = self.convergence | solutions.convergence
        east, north = downwind(direction_deg)
        # A base direction of no weight may be unsolved; any solved one can stand in for it.
        slots = np.array([self._slot_of.get(one, 0) for one in base.ravel().tolist()], dtype=np.int64)
        return Headings(east, north, np.ones(len(east)), slots.reshape(base.shape), weight)

    def _bases(self, direction_deg: Floats) -> tuple[Floats, Floats]:
        """[direction, part]: the solved directions that each is made of, and their weights."""
        if self.model.is_uniform:
            return np.zeros((len(direction_deg), 1)), np.ones((len(direction_deg), 1))
        if not self._is_exact:
            return _blend(direction_deg, self.model.directions)
        bases = list(self._slot_of)
        for direction in np.round(direction_deg % 360, 6).tolist():
            if not any(_apart_deg(base, direction) <= _NEAR_DEG for base in bases):
                bases.append(direction)
        nearest = [min(bases, key=partial(_apart_deg, direction)) for direction in direction_deg.tolist()]
        return np.array(nearest)[:, None], np.ones((len(nearest), 1))


def _apart_deg(one: float, other: float) -> float:
    return abs((one - other + 180) % 360 - 180)


def _blend(direction_deg: Floats, bases: int) -> tuple[Floats, Floats]:
    """The four base directions around each direction, and their Catmull-Rom weights."""
    below, t = np.divmod(np.round(direction_deg % 360 * bases / 360, 12), 1)
    weight = [-t * (1 - t) ** 2, 2 - 5 * t**2 + 3 * t**3, t * (1 + 4 * t - 3 * t**2), -(t**2) * (1 - t)]
    return (below[:, None] + np.arange(-1, 3)) % bases * 360 / bases, np.stack(weight, axis=1) / 2
