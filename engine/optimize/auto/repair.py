"""Moves turbines among places that the constraints themselves allow, where their tables fall short."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.constraints.exposure import shares_of
from engine.jit import bare_kernel
from engine.layout import Layout
from engine.optimize.auto.annealing import Schedule
from engine.optimize.auto.budget import SLICE_S
from engine.optimize.auto.jobs import annealed, rated, trial_seconds
from engine.optimize.auto.surrogate.model import Surrogate, pitch_m, turbine_kw
from engine.optimize.auto.surrogate.siting import extra_cost
from engine.optimize.auto.surrogate.state import (
    LIFT,
    PUT,
    TRY,
    State,
    filled,
    layout_of,
    marginal_power,
    nearest_clash,
    sample_wind,
)
from engine.optimize.problem import Problem
from engine.work import Progress, Work, split

_PLACES, _MESH_POINTS = 24, 400
_RADII_CELLS = 0.1 * 3.0 ** np.arange(6)
# Further within the land than its limits' tolerance, and than exported coordinates are rounded.
_SLACK_M = 2e-3
_LOAD_ROUNDING = 2e-6  # the mesh's loads are summed in single precision
_MOST_MOVES_FOR_LOAD, _MOST_STUCK = 60, 3
_LEFT_TO_MEND = 0.2  # of a limit
_CORRECTIONS, _SETTLING_TRIALS = 6, 600  # for each turbine
_COLD, _SOFT, _STIFF = 2e-5, 3, 1000  # of a turbine's power


class LayoutRepair:
    def __init__(self, problem: Problem, surrogate: Surrogate, random: np.random.Generator) -> None:
        self._problem, self.surrogate, self._random = problem, surrogate, random
        self._mesh_point = {(x, y): point for point, (x, y) in enumerate(surrogate.mesh.tolist())}

    def within_limits(self, layout: Layout) -> Layout | None:
        """With turbines that break a limit moved. None if one finds no room."""
        mended, full = self._onto_land(layout), self.surrogate.site.headroom
        headroom = full
        for _ in range(_CORRECTIONS if len(full) else 0):
            if not mended or np.all((total := self._problem.loads(mended).sum(axis=0)) <= 1 + _LOAD_ROUNDING):
                break
            # Where a receptor is over its limit, the table's error comes off its room.
            tabled = full - rated(self.surrogate, mended).room
            headroom = np.where(
                total > 1, np.minimum(headroom, full * tabled / np.maximum(total, 1)), headroom
            )
            mended = self._onto_land(self._settled(mended, headroom))
        return mended and self._unloaded(mended)

    def with_one_more(self, layout: Layout) -> Layout | None:
        """Like one of those that stand, at the best of many free points of the mesh."""
        state = filled(self.surrogate, layout.joined(layout.take(self._random.integers(len(layout), size=1))))
        return self._onto_mesh(state, np.array([len(state.x) - 1]))

    def polished(self, layout: Layout, stage: str) -> Work[Layout]:
        """Lets the turbines near an edge into the corners that the signed distance rounds off."""
        surrogate, land, state = self.surrogate, self.surrogate.land, filled(self.surrogate, layout)
        row, column = np.rint(np.array([layout.y - land.south, layout.x - land.west]) / land.cell).astype(int)
        near = np.flatnonzero(land.metres[land.layer[layout.config], row, column] < 1.5 * land.cell)
        near += len(surrogate.standing)
        work_s = len(near) * _PLACES * trial_seconds(surrogate, len(layout))
        for radius in 3 * 0.5 ** np.arange(int(np.clip(2 / max(work_s, 1e-9), 0, 8)) if len(near) else 0):
            for some in split(len(near), int(work_s / SLICE_S)):
                self._move(state, near[some], self._around(state, near[some], radius), must=False)
                yield Progress(stage, 1.0)
        return layout_of(surrogate, state)

    def _onto_land(self, layout: Layout) -> Layout | None:
        points = (
            self._mesh_point.get(place) for place in zip(layout.x.tolist(), layout.y.tolist(), strict=True)
        )
        # A mesh point may lie on the very edge.
        is_on_mesh = [
            point is not None and self.surrogate.mesh_mask[point, config]
            for point, config in zip(points, layout.config, strict=True)
        ]
        astray = np.flatnonzero(~(self._problem.limits.allows_around(layout, _SLACK_M) | is_on_mesh))
        if not len(astray):
            return layout
        state = filled(self.surrogate, layout)
        return self._onto_mesh(state, self._nearby(state, astray + len(self.surrogate.standing)))

    def _settled(self, layout: Layout, headroom: Floats) -> Layout:
        """Annealed cold within this much of the table's room, so that turbines give way at the least cost."""
        surrogate = self.surrogate._replace(site=self.surrogate.site._replace(headroom=headroom))
        scale_kw, pitch = turbine_kw(surrogate), pitch_m(surrogate, len(layout))
        # At its full stiffness from the start, the first jump that mends the excess would be taken.
        schedule = Schedule(
            first_temperature_kw=_COLD * scale_kw,
            last_temperature_kw=_COLD * scale_kw * _SOFT / _STIFF,
            shortest_step_m=0.002 * pitch,
            longest_step_m=0.2 * pitch,
            kw_per_cost=surrogate.site.kw_per_cost,
            stiffness_by_temperature=_COLD * _SOFT * scale_kw**2,
            price_rate=0.1 / len(layout),
        )
        trials, seed = _SETTLING_TRIALS * len(layout), int(self._random.integers(2**31))
        return annealed(surrogate, layout, 0 * headroom, schedule, trials=trials, seed=seed)[0]

    def _unloaded(self, layout: Layout) -> Layout | None:
        """By moving the turbines that add most to the worst limit, until it has room."""
        stuck = np.zeros(len(layout), dtype=bool)
        for _ in range(_MOST_MOVES_FOR_LOAD):
            load, room = self._shares(layout, layout)
            excess = load.sum(axis=0) - room
            if np.all(excess <= _LOAD_ROUNDING):
                return layout
            worst = int(np.argmax(excess))
            culprit = int(np.argmax(load[:, worst] * ~stuck))
            if stuck[culprit] or stuck.sum() > _MOST_STUCK or not load[culprit, worst]:
                break
            state = filled(self.surrogate, layout)
            left = self._nearby(state, np.array([culprit + len(self.surrogate.standing)]), worst)
            moved = self._onto_mesh(state, left, worst)
            layout, stuck[culprit] = moved or layout, moved is None
        return None

    def _shares(self, sources: Layout, layout: Layout) -> tuple[Floats, Floats]:
        """[source, limit] and each limit's room: the receptors', and then each turbine's exposure."""
        problem, load = self._problem, self._problem.loads(sources)
        records = problem.exposure(layout)
        if not records.size:
            return load, np.ones(load.shape[1])
        shares = shares_of(records, problem.towers(layout), problem.towers(sources)).T
        return np.hstack([load, shares]), np.append(np.ones(load.shape[1]), 1 - records[:, -1])

    def _nearby(self, state: State, astray: Ints, relieved: int = -1) -> Ints:
        """Move each to the best place in the smallest square that has one. Gives those that found none."""
        for radius in _RADII_CELLS:
            if len(astray):
                places = self._around(state, astray, radius)
                astray = astray[~self._move(state, astray, places, relieved, must=True)]
        return astray

    def _onto_mesh(self, state: State, astray: Ints, relieved: int = -1) -> Layout | None:
        mesh, mask = self.surrogate.mesh, self.surrogate.mesh_mask
        for size in (_MESH_POINTS, 20 * _MESH_POINTS):
            if len(astray):
                some = self._random.choice(len(mesh), min(size, len(mesh)), replace=False)
                places = np.tile(mesh[some], (len(astray), 1, 1))
                places[~mask[some][:, state.config[astray]].T] = np.nan
                astray = astray[~self._move(state, astray, places, relieved, must=True)]
        return None if len(astray) else layout_of(self.surrogate, state)

    def _around(self, state: State, turbines: Ints, radius_cells: float) -> Floats:
        """[turbine, place, (x, y)], with NaN where a position limit bars it."""
        places = (
            self._random.uniform(-1, 1, (len(turbines), _PLACES, 2)) * radius_cells * self.surrogate.land.cell
        )
        places += np.column_stack([state.x[turbines], state.y[turbines]])[:, None]
        tried = Layout(
            places[..., 0].ravel(), places[..., 1].ravel(), np.repeat(state.config[turbines], _PLACES)
        )
        places[~self._problem.limits.allows_around(tried, _SLACK_M).reshape(places.shape[:2])] = np.nan
        return places

    def _move(self, state: State, turbines: Ints, places: Floats, relieved: int = -1, *, must: bool) -> Bools:
        moved = np.zeros(len(turbines), dtype=bool)
        if not self._problem.limits.figures_per_turbine:
            _move_to_best(self.surrogate, state, turbines, places, must, moved)
            return moved
        for row in range(len(turbines)):  # each move changes the room that the next one has
            one = slice(row, row + 1)
            self._bar_overloads(state, int(turbines[row]), places[row], relieved, must)
            _move_to_best(self.surrogate, state, turbines[one], places[one], must, moved[one])
        return moved

    def _bar_overloads(self, state: State, turbine: int, places: Floats, relieved: int, must: bool) -> None:
        """A move must not add to the sum of the excesses, and must shed the excess of the limit relieved.

        A turbine that must move may be hemmed in by full limits. It may then leave some excess to others.
        """
        problem, is_open = self._problem, np.flatnonzero(~np.isnan(places[:, 0]))
        layout, row = layout_of(self.surrogate, state), turbine - len(self.surrogate.standing)
        tried = Layout(places[is_open, 0], places[is_open, 1], np.full(len(is_open), state.config[turbine]))
        load, room = self._shares(layout.joined(tried), layout)
        own, excess = load[row], load[: len(layout)].sum(axis=0) - room
        after = excess - own + load[len(layout) :]
        if (records := problem.exposure(tried)).size:
            others = problem.towers(layout.take(np.arange(len(layout)) != row))
            borne = records[:, -1] + shares_of(records, problem.towers(tried), others).sum(axis=1)
            after[:, len(problem.headroom) + row] = borne - 1
        shed = min(excess[relieved], own[relieved] / 2) if relieved >= 0 else 0.0
        missed = np.maximum(after, 0).sum(axis=1) - (np.maximum(excess, 0).sum() - shed)
        slack = 0.0 if np.any(missed <= 1e-12) or not must else shed / 2 or _LEFT_TO_MEND
        places[is_open[missed > slack + 1e-12]] = np.nan


@bare_kernel
def _move_to_best(
    surrogate: Surrogate, state: State, turbines: Ints, places: Floats, must: bool, moved: Bools
) -> None:
    count, kw_per_cost = len(state.x), surrogate.site.kw_per_cost
    for row in range(len(turbines)):
        turbine = turbines[row]
        x, y = state.x[turbine], state.y[turbine]
        best = marginal_power(surrogate, state, turbine, count, LIFT)
        best = -np.inf if must else best - kw_per_cost * extra_cost(surrogate, state, turbine)
        for place in range(places.shape[1]):
            state.x[turbine], state.y[turbine] = places[row, place, 0], places[row, place, 1]
            if np.isnan(state.x[turbine]) or nearest_clash(surrogate, state, turbine)[0] >= 0:
                continue
            sample_wind(surrogate, state, turbine)
            gain = marginal_power(surrogate, state, turbine, count, TRY)
            gain -= kw_per_cost * extra_cost(surrogate, state, turbine)
            if gain > best:
                x, y, best, moved[row] = state.x[turbine], state.y[turbine], gain, True
        state.x[turbine], state.y[turbine] = x, y
        sample_wind(surrogate, state, turbine)
        marginal_power(surrogate, state, turbine, count, PUT)
