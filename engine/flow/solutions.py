"""Solves a flow model's directions in parallel, and keeps the solutions and checkpoints in a store."""

import hashlib
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import astuple, replace
from functools import cache, partial
from pathlib import Path
from typing import Protocol

import numpy as np

from engine.arrays import Singles
from engine.climate.atmosphere import Profile
from engine.flow.fetch import Fetch
from engine.flow.grid import Arrays, FlowGrid, FlowModel
from engine.work import (
    Convergence,
    Progress,
    Run,
    Work,
    remote_executor,
    side_by_side,
    worker_count,
)

STAGE = "Solving the flow"
# A job's length: short on local threads, so that Cancel is prompt; long on a cluster, to be worth sending.
_LOCAL_JOB_S, _REMOTE_JOB_S = 0.25, 15.0
CHECKPOINT_S = 10.0


class FieldStore(Protocol):
    """Somewhere to keep solved fields between runs."""

    def load(self, key: str) -> Arrays | None: ...

    def save(self, key: str, arrays: Arrays) -> None: ...


class Solutions:
    def __init__(
        self,
        model: FlowModel,
        grid: FlowGrid,
        profile: Profile,
        store: FieldStore | None,
        directions_deg: Sequence[float],
        fetch: Fetch | None = None,
    ) -> None:
        self._model, self._grid, self._profile, self._store = model, grid, profile, store
        # A model that feels the cover takes minutes, so it is stored as solved. Others are stored as used.
        self._fetch, self._is_stored_covered = fetch, fetch is not None and not model.solves_roughness
        self._queue = list(enumerate(directions_deg))[::-1]
        shape = (len(directions_deg), *grid.ground_m.shape, len(grid.heights_m), 4 if fetch else model.parts)
        self.ratios: Singles = np.empty(shape, dtype=np.float32)
        self.convergence: dict[float, Convergence] = {}
        self._fractions, self._cached_count = [0.0] * len(directions_deg), 0

    def solve(self, executor: Executor) -> Work[None]:
        """Only as many at once as there are cores, since each takes much memory."""
        solver_executor = remote_executor(executor) if self._model.solves_terrain else executor
        job_s = _LOCAL_JOB_S if solver_executor is executor else _REMOTE_JOB_S
        start_s = time.monotonic()
        workers = [self._worker_jobs(job_s) for _ in range(worker_count(executor))]
        for _ in side_by_side(solver_executor, workers, []):
            done, elapsed_s = sum(self._fractions), time.monotonic() - start_s
            solved = done - self._cached_count
            left_s = (
                elapsed_s * (len(self._fractions) - done) / solved
                if self.convergence and solved > 0.3
                else None
            )
            yield Progress(
                STAGE,
                done / len(self._fractions),
                convergence=tuple(self.convergence.values()),
                seconds_left=left_s,
            )

    def _worker_jobs(self, job_s: float) -> Run[None]:
        """Takes directions from the shared queue until it is empty."""
        while self._queue:
            index, direction_deg = self._queue.pop()
            key = self._cache_key(direction_deg) if self._store else ""
            saved = self._store.load(key) if self._store else None
            if saved and "ratios" in saved and saved["ratios"].shape[:3] == self.ratios.shape[1:4]:
                self._cached_count += 1
            else:
                saved = yield from self._direction_jobs(index, direction_deg, key, saved, job_s)
            ratios = saved["ratios"]
            if self._fetch and not self._is_stored_covered:
                ratios = yield partial(self._fetch.covered, ratios, self._profile, direction_deg)
            self.ratios[index], self._fractions[index] = ratios, 1.0
            if "convergence" in saved:
                _, iterations, momentum, mass, turbulence, converged = saved["convergence"].tolist()
                self.convergence[direction_deg] = Convergence(
                    direction_deg, int(iterations), momentum, mass, turbulence, converged=bool(converged)
                )
            yield _no_op

    def _direction_jobs(
        self, index: int, direction_deg: float, key: str, saved: Arrays | None, job_s: float
    ) -> Run[Arrays]:
        solving = self._model.start(self._grid, self._inflow(direction_deg), direction_deg, saved)
        last_saved_s = time.monotonic()
        while solving.ratios is None:
            if (
                self._store
                and time.monotonic() - last_saved_s >= CHECKPOINT_S
                and (checkpoint := solving.checkpoint())
            ):
                self._store.save(key, checkpoint)
                last_saved_s = time.monotonic()
            solving = yield partial(type(solving).advanced, solving, job_s)
            self._fractions[index] = solving.fraction
            if solving.convergence:
                self.convergence[direction_deg] = solving.convergence
        solution: Arrays = {"ratios": solving.ratios}
        if self._fetch and self._is_stored_covered:
            solution["ratios"] = yield partial(
                self._fetch.covered, solving.ratios, self._profile, direction_deg
            )
        if solving.convergence:
            solution["convergence"] = np.array(astuple(solving.convergence))
        if self._store:
            self._store.save(key, solution)
        return solution

    def _inflow(self, direction_deg: float) -> Profile:
        if self._fetch is None:
            return self._profile
        return replace(self._profile, roughness_m=self._fetch.roughness_m(direction_deg))

    def _cache_key(self, direction_deg: float) -> str:
        grid, roughness_m = self._grid, self._inflow(direction_deg).roughness_m
        inputs = self._model, roughness_m, direction_deg, grid.west_m, grid.south_m, grid.cell_m
        content = (
            repr((inputs, grid.ground_m.shape)).encode() + grid.heights_m.tobytes() + grid.ground_m.tobytes()
        )
        if self._fetch and grid.cover:
            content += grid.cover.digest("log_roughness")
        if self._is_stored_covered and grid.cover:
            content += grid.cover.digest("displacement_m") + repr(self._profile).encode()
        return hashlib.sha256(content + _source_digest()).hexdigest()


def _no_op() -> None:
    """An empty job, so that progress and Cancel also work between directions that come from the store."""


@cache
def _source_digest() -> bytes:
    """The solvers' source counts as an input, so that a corrected model is never read stale."""
    return hashlib.sha256(
        b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    ).digest()
