"""How values that are known at some points are read between them, and where that can be trusted."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from engine.arrays import Bools, Floats, Ints

_MOST_LATTICE_NODES = 10_000_000
_WIDEST_GAP = 1.5  # times the usual one; a wider gap holds rows or columns that are left out
_ROUNDING_M = 2e-3
_EDGE_M = 25.0  # a node stands for the cell around it, but a coarse cell's far side is not known
_NEIGHBOURS = 6
_REACH_M = 50.0, 1000.0


class Nodes(ABC):
    """Points that differ from each other, in metres."""

    spacing_m: float

    def __init__(self, x: Floats, y: Floats) -> None:
        self.x, self.y = x, y

    @abstractmethod
    def weights(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        """[place, neighbour]: nodes and their shares. They are exact at a node, and continuous everywhere."""

    @abstractmethod
    def covers(self, x: Floats, y: Floats) -> Bools:
        """Whether the nodes tell the wind at these places."""

    def encloses(self, x: Floats, y: Floats) -> Bools:
        """As `covers`, but with no allowance at the edges."""
        return self.covers(x, y)

    def nearest(self, x: Floats, y: Floats) -> tuple[Floats, Ints]:
        """The distance to the nearest node, and its number."""
        distance_m, node = self._tree.query(np.stack([x, y], axis=-1))
        return distance_m, node

    @cached_property
    def _tree(self) -> Any:
        return scipy.spatial.KDTree(np.column_stack([self.x, self.y]), balanced_tree=False)


def nodes_at(x: Floats, y: Floats) -> Nodes:
    """A lattice if most of the points are corners of its whole cells, in whatever order they come."""
    axes = _axis(x), _axis(y)
    if min(map(len, axes)) > 1 and len(axes[0]) * len(axes[1]) <= _MOST_LATTICE_NODES:
        lattice = Lattice(x, y, *axes)
        if lattice.share_in_whole_cells > 0.5:
            return lattice
    return Scatter(x, y)


class Lattice(Nodes):
    """Read bilinearly. A missing node takes the values of the nearest, and the edge carries on outside."""

    def __init__(self, x: Floats, y: Floats, east: Floats, north: Floats) -> None:
        super().__init__(x, y)
        self._east, self._north = east, north
        self.spacing_m = float(min(np.median(np.diff(east)), np.median(np.diff(north))))
        self._node = np.full((len(north), len(east)), -1, dtype=np.int32)
        self._node[np.searchsorted(north, y), np.searchsorted(east, x)] = np.arange(len(x))
        self._has_node = self._node >= 0

    @property
    def share_in_whole_cells(self) -> float:
        corners = scipy.ndimage.binary_opening(self._has_node, np.ones((2, 2)))
        return float(corners.sum() / len(self.x))

    def weights(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        corner, share = self._corners(x, y)
        return self._filled.ravel()[corner].astype(np.int64), share

    def covers(self, x: Floats, y: Floats) -> Bools:
        return self._off_m(x, y) <= min(self.spacing_m / 2, _EDGE_M)

    def encloses(self, x: Floats, y: Floats) -> Bools:
        return self._off_m(x, y) <= _ROUNDING_M

    def _off_m(self, x: Floats, y: Floats) -> Floats:
        """From the whole cells, up to a cell away: the missing corners' share grows to 1 across one."""
        (corner, share), east, north = self._corners(x, y), self._east, self._north
        missing = np.sum(share * ~self._has_node.ravel()[corner], axis=1)
        return np.max(
            [missing * self.spacing_m, east[0] - x, x - east[-1], north[0] - y, y - north[-1]], axis=0
        )

    def _corners(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        (column, across), (row, up) = _place(self._east, x), _place(self._north, y)
        width = len(self._east)
        share = [(1 - up) * (1 - across), (1 - up) * across, up * (1 - across), up * across]
        return (row * width + column)[:, None] + np.array([0, 1, width, width + 1]), np.stack(share, axis=1)

    @cached_property
    def _filled(self) -> np.ndarray:
        if self._has_node.all():
            return self._node
        nearest = scipy.ndimage.distance_transform_edt(
            ~self._has_node, return_distances=False, return_indices=True
        )
        return np.asarray(self._node[tuple(nearest)])


class Scatter(Nodes):
    """Read by the modified Shepard weights ((R - d)/(R·d))², which fade out at the first node not used."""

    def __init__(self, x: Floats, y: Floats) -> None:
        super().__init__(x, y)
        every, others = len(x) // 2000 + 1, min(len(x) - 1, 4)
        self.spacing_m = self.reach_m = _REACH_M[1]
        if others:
            apart_m = self._tree.query(np.column_stack([x, y])[::every], [2, others + 1])[0]
            self.spacing_m = float(np.median(apart_m[:, 0]))
            # Far enough that few holes are left among points that lie at random.
            self.reach_m = float(np.clip(np.median(apart_m[:, 1]), *_REACH_M))

    def weights(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        distance_m, node = self._tree.query(np.column_stack([x, y]), _NEIGHBOURS + 1)
        used = min(len(self.x), _NEIGHBOURS)  # the tree puts those that it lacks at infinity
        closeness = 1 / np.maximum(distance_m, 1e-6)
        weight = (closeness[:, :used] - (1 - 1e-6) * closeness[:, -1:]) ** 2
        return node[:, :used], weight / weight.sum(axis=1, keepdims=True)

    def covers(self, x: Floats, y: Floats) -> Bools:
        return self.nearest(x, y)[0] <= self.reach_m


def _axis(values: Floats) -> Floats:
    """The lattice's lines, with an empty one inside each end of a gap."""
    lines = np.unique(values)
    if len(lines) < 2:
        return lines
    gaps = np.diff(lines)
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    wide = np.flatnonzero(gaps > _WIDEST_GAP * usual)
    step = np.minimum(usual, gaps[wide] / 2.001)
    return np.unique(np.concatenate([lines, lines[wide] + step, lines[wide + 1] - step]))


def _place(lines: Floats, values: Floats) -> tuple[Ints, Floats]:
    index = np.clip(np.searchsorted(lines, values) - 1, 0, len(lines) - 2)
    return index, np.clip((values - lines[index]) / (lines[index + 1] - lines[index]), 0, 1)
