"""The flow for any direction: solves base directions when they are needed, and blends them."""

import copy
import hashlib
import inspect
import threading
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Protocol

import numpy as np

from engine.arrays import Floats, Ints, Singles
from engine.atmosphere import Profile
from engine.flow.field import Field, Headings, sample, sample_ground, trace
from engine.flow.grid import FlowGrid, FlowModel, downwind
from engine.work import Progress, Run, Work, afar, side_by_side

_BASE_DIRECTIONS = 24
_MAST_ITERATIONS = 6
_LARGEST_TURN_DEG = 45.0


class FieldStore(Protocol):
    """Somewhere to keep solved fields between runs."""

    def load(self, key: str) -> Singles | None: ...

    def save(self, key: str, ratios: Singles) -> None: ...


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
    ) -> None:
        if model.is_uniform:
            grid = FlowGrid.level(grid.anchor_height_m)
        self.model, self.grid, self.profile, self.mast = model, grid, profile, mast
        self._store = store if model.is_slow else None
        self._slot_of = np.full(_BASE_DIRECTIONS, -1, dtype=np.int64)
        self._adding = threading.Lock()
        heights = grid.heights_m
        self.field = Field(
            float(grid.west_m),
            float(grid.south_m),
            float(grid.cell_m),
            np.array(grid.ground_m, dtype=np.float64, order="C"),
            float(heights[0] ** 0.25),
            profile.factor(heights),
            np.empty((0, *grid.ground_m.shape, len(heights), 3), dtype=np.float32),
            model.is_uniform,
        )

    def headings(self, direction_deg: Floats, executor: Executor) -> Work[Headings]:
        """Solve for measured directions. At a mast, speed and direction then equal the measurement."""
        headings = yield from self._undisturbed(direction_deg, executor)
        if self.mast is None or self.model.is_uniform:
            return headings
        mast = [
            np.array([value], dtype=np.float64) for value in (self.mast.x, self.mast.y, self.mast.height_m)
        ]
        for _ in range(_MAST_ITERATIONS):
            along, cross, _rise = self.velocity(headings, *mast)[0].T
            turn = np.clip(np.degrees(np.arctan2(cross, along)), -_LARGEST_TURN_DEG, _LARGEST_TURN_DEG)
            headings = yield from self._undisturbed(direction_deg + turn, executor)
        along, cross, _rise = self.velocity(headings, *mast)[0].T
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
        flow._slot_of = self._slot_of.copy()
        return flow

    def velocity(self, headings: Headings, x: Floats, y: Floats, height_m: Floats) -> Floats:
        """[point, direction, (along, cross, up)], over the undisturbed speed at that height."""
        out = np.empty((len(x), len(headings.east), 3))
        sample(self.field, headings, x, y, height_m, out)
        return out

    def factor(self, headings: Headings, x: Floats, y: Floats, height_m: Floats) -> Floats:
        """[point, direction]: horizontal speed over the climate's speed."""
        velocity = self.velocity(headings, x, y, height_m)
        return np.hypot(velocity[..., 0], velocity[..., 1]) * self.profile.factor(height_m)[:, None]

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
        base, weight = _blend(direction_deg)
        base *= not self.model.is_uniform  # one solution serves all
        missing = np.unique(base[(weight != 0) & (self._slot_of[base] < 0)]).tolist()
        if missing:
            ratios = np.empty((len(missing), *self.field.ratios.shape[1:]), dtype=np.float32)
            done = [0.0] * len(missing)
            runs = [
                self._solving(360 * base / _BASE_DIRECTIONS, ratios, done, index)
                for index, base in enumerate(missing)
            ]
            for _ in side_by_side(afar(executor) if self.model.is_slow else executor, runs, []):
                yield Progress("Solving the flow", sum(done) / len(done))
            # Slots are only ever added, so headings that other threads hold stay true.
            with self._adding:
                known = self.field.ratios
                ratios = np.concatenate([known, ratios]) if len(known) else ratios
                self.field = self.field._replace(ratios=ratios)
                self._slot_of[missing] = np.arange(len(known), len(ratios))
        east, north = downwind(direction_deg)
        # A base direction of no weight may be unsolved; any solved one can stand in for it.
        return Headings(east, north, np.ones(len(east)), np.maximum(self._slot_of[base], 0), weight)

    def _solving(self, direction_deg: float, out: Singles, done: list[float], index: int) -> Run[None]:
        ratios = self._store.load(self._key(direction_deg)) if self._store else None
        if ratios is None or ratios.shape != out.shape[1:]:
            ratios = yield partial(self.model.solve, self.grid, self.profile, direction_deg)
            if self._store:
                self._store.save(self._key(direction_deg), ratios)
        out[index], done[index] = ratios, 1.0

    def _key(self, direction_deg: float) -> str:
        grid = self.grid
        inputs = (self.model, self.profile, direction_deg, grid.cell_m, grid.ground_m.shape)
        content = repr(inputs).encode() + grid.heights_m.tobytes() + self.field.ground.tobytes()
        # The solver's source counts as an input, so that a corrected model is never read stale.
        solver = Path(inspect.getfile(type(self.model))).read_bytes()
        return hashlib.sha256(content + solver).hexdigest()


def _blend(direction_deg: Floats) -> tuple[Ints, Floats]:
    """The four base directions around each direction, and their Catmull-Rom weights."""
    below, t = np.divmod(np.round(direction_deg % 360 * _BASE_DIRECTIONS / 360, 12), 1)
    base = (below.astype(np.int64)[:, None] + np.arange(-1, 3)) % _BASE_DIRECTIONS
    weight = [-t * (1 - t) ** 2, 2 - 5 * t**2 + 3 * t**3, t * (1 + 4 * t - 3 * t**2), -(t**2) * (1 - t)]
    return base, np.stack(weight, axis=1) / 2
