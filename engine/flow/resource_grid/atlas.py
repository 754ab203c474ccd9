"""A resource grid's sectors at any position and height, in the grid's own coordinates."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.atmosphere import Profile
from engine.flow.resource_grid.nodes import nodes_at
from engine.flow.resource_grid.sectors import LEAST_FREQUENCY, Sectors


class Atlas:
    """Each sector's f, f·ū and f·k are read linearly between the nodes, and in ln(height) between levels.

    So the mean speed Σ f·ū is linear too, and an empty sector lends nothing to its neighbours. Above a
    node's highest level and below its lowest, the speeds follow the profile.
    """

    def __init__(self, x: Floats, y: Floats, height_m: Floats, sectors: Sectors, profile: Profile) -> None:
        """A row for each point and height, without repeats."""
        places, node = np.unique(x + 1j * y, return_inverse=True)
        self.heights_m, level = np.unique(height_m, return_inverse=True)
        self.nodes, self.profile = nodes_at(places.real.copy(), places.imag.copy()), profile
        frequency = np.maximum(sectors.frequency, LEAST_FREQUENCY)
        # [level, node, (f, f·ū, f·k), sector]
        self._table = np.zeros((len(self.heights_m), len(places), 3, sectors.sector_count), dtype=np.float32)
        for part, values in enumerate((1.0, sectors.moment(1), sectors.shape)):
            self._table[level, node, part] = frequency * values
        is_given = np.zeros(self._table.shape[:2], dtype=bool)
        is_given[level, node] = True
        self._fill(is_given)
        self.lowest_m = self.heights_m[is_given.argmax(axis=0)]  # [node]
        self.highest_m = self.heights_m[::-1][is_given[::-1].argmax(axis=0)]

    def means(self, x: Floats, y: Floats, height_m: Floats) -> tuple[Floats, Floats]:
        """[point, sector]: the frequency, and that times the mean speed."""
        values = self._read(x, y, height_m, 2)
        return values[:, 0], values[:, 1]

    def sectors(self, x: Floats, y: Floats, height_m: Floats) -> Sectors:
        frequency, speed, shape = np.moveaxis(self._read(x, y, height_m, 3), 1, 0)
        return Sectors.with_means(frequency, speed / frequency, shape / frequency)

    def _read(self, x: Floats, y: Floats, height_m: Floats, parts: int) -> Floats:
        node, share = self.nodes.weights(x, y)
        held_m = np.clip(height_m, self.heights_m[0], self.heights_m[-1])
        values = np.zeros((len(x), parts, self._table.shape[-1]))
        for level, weight in self._levels(held_m):
            around = self._table[level[:, None], node, :parts]
            values += np.einsum("pn,pnvs->pvs", share * weight[:, None], around)
        values[:, 1] *= (self.profile.factor(height_m) / self.profile.factor(held_m))[:, None]
        return values

    def _levels(self, height_m: Floats) -> Iterator[tuple[Ints, Floats]]:
        place = np.interp(np.log(height_m), np.log(self.heights_m), np.arange(len(self.heights_m)))
        below = place.astype(np.int64)
        yield below, 1 - (place - below)
        if np.any(place > below):
            yield np.minimum(below + 1, len(self.heights_m) - 1), place - below

    def _fill(self, is_given: np.ndarray) -> None:
        """The levels that a node lacks, from its own others: each turbine's site may have one height."""
        count, table = len(self.heights_m), self._table
        log_height, shear = np.log(self.heights_m), self.profile.factor(self.heights_m)
        number = np.arange(count)[:, None]
        below = np.maximum.accumulate(np.where(is_given, number, -1))
        above = np.minimum.accumulate(np.where(is_given, number, count)[::-1])[::-1]
        level, node = np.nonzero(~is_given)
        low, high = below[level, node], above[level, node]
        low, high = np.where(low < 0, high, low), np.where(high == count, low, high)
        span = np.where(low == high, np.inf, log_height[high] - log_height[low])
        up = ((log_height[level] - log_height[low]) / span)[:, None, None]
        table[level, node] = (1 - up) * table[low, node] + up * table[high, node]
        table[level, node, 1] *= np.where(low == high, shear[level] / shear[low], 1.0)[:, None]
