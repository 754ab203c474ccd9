"""Multigrid for the pressure correction.

Vertical lines are solved exactly, so levels are coarser only in plan. Only narrow cells are merged,
which makes the stretched parts of the mesh more even on each level.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints, Reals
from engine.flow.rans.discretisation import Faces
from engine.jit import bare_kernel, inlined

_DAMPING = 0.75  # the lines of a plane are updated together, as by Jacobi


@dataclass(frozen=True, eq=False)
class _Level:
    links: Faces
    per_pivot: Reals
    parent_i: Ints  # [node]: on the next level
    parent_j: Ints
    value: Reals
    source: Reals
    room: Reals


class Multigrid:
    """Solves Σ link·(p - its neighbour) = source, with p = 0 on the rim."""

    def __init__(self, links: Faces, face_x: Reals, face_y: Reals) -> None:
        self._levels: list[_Level] = []
        widest = min(np.diff(face_x).min(), np.diff(face_y).min())
        while True:
            widest *= 2
            kept_x, kept_y = _kept_faces(face_x, 1.3 * widest), _kept_faces(face_y, 1.3 * widest)
            parents = (np.searchsorted(kept, np.arange(kept[-1] + 2)) for kept in (kept_x, kept_y))
            value, source = np.zeros(links.x.shape), np.zeros(links.x.shape, dtype=np.float32)
            self._levels.append(
                _Level(
                    links,
                    _per_pivot(links),
                    next(parents),
                    next(parents),
                    value,
                    source,
                    np.zeros(value.shape[1:]),
                )
            )
            if len(face_x) == len(face_y) == 2:
                return
            links = _merged(links, (face_x, face_y), (kept_x, kept_y))
            face_x, face_y = face_x[kept_x], face_y[kept_y]

    @property
    def links(self) -> Faces:
        return self._levels[0].links

    @property
    def source(self) -> Reals:
        return self._levels[0].source

    def solve(self, cycles: int) -> Reals:
        self._levels[0].value.fill(0)
        for _ in range(cycles):
            self._cycle(0)
        return self._levels[0].value

    def _cycle(self, depth: int) -> None:
        level = self._levels[depth]
        _smooth(level.links, level.per_pivot, level.source, level.value, level.room, True)
        if depth + 1 < len(self._levels):
            coarse = self._levels[depth + 1]
            coarse.value.fill(0)
            coarse.source.fill(0)
            _restrict(
                level.links,
                level.source,
                level.value,
                level.parent_i,
                level.parent_j,
                level.room[0],
                coarse.source,
            )
            self._cycle(depth + 1)
            # Left as they are, the levels' overshoots would multiply.
            coarse.value[:] *= _best_scale(
                coarse.links, coarse.source, coarse.value, np.zeros((2, coarse.value.shape[2]))
            )
            _prolong(coarse.value, level.parent_i, level.parent_j, level.value)
        _smooth(level.links, level.per_pivot, level.source, level.value, level.room, False)


def _kept_faces(face: Reals, widest: float) -> Ints:
    kept = [0]
    while kept[-1] < len(face) - 1:
        merges = kept[-1] + 2 < len(face) and face[kept[-1] + 2] - face[kept[-1]] <= widest
        kept.append(kept[-1] + 1 + bool(merges))
    return np.array(kept, dtype=np.int64)


def _merged(links: Faces, faces: tuple[Reals, Reals], kept: tuple[Ints, Ints]) -> Faces:
    def summed(values: Reals, axis: int) -> Reals:
        starts = np.concatenate([[0], kept[axis] + 1])
        return np.add.reduceat(values, starts, axis=2 * axis)

    def thinned(values: Reals, axis: int) -> Reals:
        """A link weakens as its nodes move apart."""
        face, keep = faces[axis], kept[axis]
        fine, coarse = (np.convolve(np.diff(one), [1, 1]) for one in (face, face[keep]))
        scale = np.append(fine[keep] / coarse, 0)
        return values.take(np.append(keep, 0), axis=2 * axis) * (scale if axis else scale[:, None, None])

    parts = summed(thinned(links.x, 0), 1), summed(thinned(links.y, 1), 0), summed(summed(links.z, 0), 1)
    return Faces(*map(np.ascontiguousarray, parts))


def _per_pivot(links: Faces) -> Reals:
    own = links.x + links.y + links.z
    own[1:] += links.x[:-1]
    own[:, 1:] += links.z[:, :-1]
    own[:, :, 1:] += links.y[:, :, :-1]
    per_pivot = np.zeros_like(own)
    for k in range(1, own.shape[1] - 1):
        pivot = own[1:-1, k, 1:-1] - links.z[1:-1, k - 1, 1:-1] ** 2 * per_pivot[1:-1, k - 1, 1:-1]
        per_pivot[1:-1, k, 1:-1] = 1 / pivot
    return per_pivot


@bare_kernel
def _smooth(
    links: Faces, per_pivot: Reals, source: Reals, value: Reals, partial: Reals, downwind: bool
) -> None:
    ni, nk, nj = value.shape
    for plane in range(1, ni - 1):
        i = plane if downwind else ni - 1 - plane
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                known = source[i, k, j] + links.z[i, k - 1, j] * partial[k - 1, j]
                known += links.x[i - 1, k, j] * value[i - 1, k, j] + links.x[i, k, j] * value[i + 1, k, j]
                known += links.y[i, k, j - 1] * value[i, k, j - 1] + links.y[i, k, j] * value[i, k, j + 1]
                partial[k, j] = known * per_pivot[i, k, j]
        for layer in range(2, nk):
            here, over, out = partial[nk - layer], partial[nk - layer + 1], value[i, nk - layer]
            for j in range(1, nj - 1):
                here[j] += links.z[i, nk - layer, j] * per_pivot[i, nk - layer, j] * over[j]
                out[j] += _DAMPING * (here[j] - out[j])


@inlined
def _inflow(links: Faces, value: Reals, i: int, k: int, j: int) -> float:
    here = value[i, k, j]
    along = links.x[i - 1, k, j] * (value[i - 1, k, j] - here) + links.x[i, k, j] * (
        value[i + 1, k, j] - here
    )
    cross = links.y[i, k, j - 1] * (value[i, k, j - 1] - here) + links.y[i, k, j] * (
        value[i, k, j + 1] - here
    )
    rise = links.z[i, k - 1, j] * (value[i, k - 1, j] - here) + links.z[i, k, j] * (value[i, k + 1, j] - here)
    return along + cross + rise


@bare_kernel
def _best_scale(links: Faces, source: Reals, value: Reals, sums: Reals) -> float:
    """The multiple of a rough solution that has the least error in energy."""
    ni, nk, nj = value.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                sums[0, j] += value[i, k, j] * source[i, k, j]
                sums[1, j] -= value[i, k, j] * _inflow(links, value, i, k, j)
    work = energy = 0.0
    for j in range(nj):
        work, energy = work + sums[0, j], energy + sums[1, j]
    return work / energy if energy > 0 else 1.0


@bare_kernel
def _restrict(
    links: Faces, source: Reals, value: Reals, parent_i: Ints, parent_j: Ints, residual: Reals, out: Reals
) -> None:
    ni, nk, nj = value.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            for j in range(1, nj - 1):
                residual[j] = source[i, k, j] + _inflow(links, value, i, k, j)
            row = out[parent_i[i], k]
            for j in range(1, nj - 1):
                row[parent_j[j]] += residual[j]


@bare_kernel
def _prolong(coarse: Reals, parent_i: Ints, parent_j: Ints, value: Reals) -> None:
    ni, nk, nj = value.shape
    for i in range(1, ni - 1):
        for k in range(1, nk - 1):
            row = coarse[parent_i[i], k]
            for j in range(1, nj - 1):
                value[i, k, j] += row[parent_j[j]]
