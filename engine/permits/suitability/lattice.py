"""Slow figures, found at the nodes of a lattice when they are first needed, and linear between them."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Floats, Ints

_ROW = 2**31  # a node's key is its row times this, plus its column
_MIDDLE = 2**30
NODES_AT_ONCE = 500


class Lattice:
    def __init__(self, cell_m: float, figures: int, find: Callable[[Floats, Floats], Floats]) -> None:
        """``find`` gives [figure, point]."""
        self._cell_m, self._find = cell_m, find
        # Replaced as one, so that threads need no lock. The last key is above every other.
        self._known: tuple[Ints, Floats] = np.array([np.iinfo(np.int64).max]), np.zeros((figures, 1))

    def at(self, x: Floats, y: Floats, figures: slice = slice(None)) -> Floats:
        """[figure, point]."""
        (column, across), (row, up) = np.divmod(x / self._cell_m, 1), np.divmod(y / self._cell_m, 1)
        west = _key(row, column) + np.array([[0], [_ROW]])
        keys, values = self._known
        place = np.searchsorted(keys, west)
        if not np.all((keys[place] == west) & (keys.take(place + 1, mode="clip") == west + 1)):
            missing = np.setdiff1d([west, west + 1], keys)
            found = [self.find(part) for part in np.array_split(missing, len(missing) // NODES_AT_ONCE + 1)]
            keys, values = self._known = _joined(keys, values, missing, np.hstack(found))
            place = np.searchsorted(keys, west)
        left, right = values[figures].take(place, axis=1), values[figures].take(place + 1, axis=1)
        south, north = np.moveaxis(left + across * (right - left), 1, 0)
        between: Floats = south + up * (north - south)
        return between

    def nodes_over(self, bounds: tuple[float, float, float, float], most: int) -> Ints:
        """The keys of those that are not known yet; none if the bounds hold more than ``most``."""
        west, south, east, north = np.floor(np.array(bounds) / self._cell_m)
        if (east - west) * (north - south) > most:
            return np.empty(0, dtype=np.int64)
        return np.setdiff1d(
            _key(np.arange(south, north + 2)[:, None], np.arange(west, east + 2)), self._known[0]
        )

    def find(self, keys: Ints) -> Floats:
        row, column = np.divmod(keys, _ROW)
        return self._find((column - _MIDDLE) * self._cell_m, (row - _MIDDLE) * self._cell_m)

    def keep(self, keys: Ints, values: Floats) -> None:
        """What `find` gave for the keys of `nodes_over`."""
        self._known = _joined(*self._known, keys, values)


def _key(row: Floats, column: Floats) -> Ints:
    return (row.astype(np.int64) + _MIDDLE) * _ROW + column.astype(np.int64) + _MIDDLE


def _joined(keys: Ints, values: Floats, more_keys: Ints, more_values: Floats) -> tuple[Ints, Floats]:
    place = np.searchsorted(keys, more_keys)
    return np.insert(keys, place, more_keys), np.insert(values, place, more_values, axis=1)
