"""A wind climate as flow cases, and the ways of making one."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints

DIRECTION_STEP_DEG = 2.0
SPEED_STEP_MS = 0.5
_HIGHEST_WEIBULL_SPEED_MS = 50.0
_NEGLIGIBLE_TAIL = 1e-6
_LONE_SECTOR_DEG = 30.0  # the usual sector of a wind rose
_WIDEST_GAP = 1.5  # times the median one; a wider gap holds sectors that a table omits


@dataclass(frozen=True, eq=False)
class WindClimate:
    """Flow cases grouped by direction. Row ``d`` holds ``size[d]`` speeds, then zeros.

    Probabilities sum to 1 or less; the rest of the time is calm.
    """

    direction_deg: Floats
    speed_ms: Floats
    probability: Floats
    size: Ints
    windless_deg: tuple[float, ...] = ()  # listed with no probability; they bound their neighbours' sectors

    @property
    def mean_speed_ms(self) -> float:
        return float(np.sum(self.speed_ms * self.probability))

    @property
    def dominant_direction_deg(self) -> float:
        """The direction that carries the most energy, judged over ±15° around each."""
        energy = np.sum(self.probability * self.speed_ms**3, axis=1)
        apart = np.abs((self.direction_deg[:, None] - self.direction_deg + 180) % 360 - 180)
        return float(self.direction_deg[np.argmax(np.maximum(1 - apart / 15, 0) @ energy)])

    def turned(self, angle_deg: float) -> "WindClimate":
        return replace(
            self,
            direction_deg=(self.direction_deg + angle_deg) % 360,
            windless_deg=tuple((one + angle_deg) % 360 for one in self.windless_deg),
        )

    def sectors_deg(self) -> tuple[Floats, Floats]:
        """How far the sector that each direction stands for reaches, anticlockwise and clockwise.

        That is halfway to the next direction. Across a gap of omitted sectors it is half the median gap.
        """
        listed = np.unique(np.append(self.direction_deg, self.windless_deg))
        gaps = np.diff(listed, append=listed[0] + 360) if len(listed) > 1 else np.array([_LONE_SECTOR_DEG])
        median = np.sort(gaps)[(len(gaps) - 1) // 2]
        reach = np.where(gaps > _WIDEST_GAP * median + 1e-6, median, gaps) / 2
        place = np.searchsorted(listed, self.direction_deg)
        return reach[place - 1], reach[place]

    def spread(self) -> "WindClimate":
        """With each direction's cases shared evenly over its sector, in steps of 2° or less."""
        before, after = self.sectors_deg()
        offsets = [_offsets_within(width) for width in np.round(before + after, 6).tolist()]
        parts = np.array(list(map(len, offsets)))
        if parts.max() == 1:
            return self
        row = np.repeat(np.arange(len(parts)), parts)
        direction = (self.direction_deg + (after - before) / 2)[row] + np.concatenate(offsets)
        return from_cases(
            np.repeat(direction, self.speed_ms.shape[1]),
            self.speed_ms[row].ravel(),
            (self.probability / parts[:, None])[row].ravel(),
        )

    def coarsened(self, most_directions: int, most_speeds: int) -> "WindClimate":
        """A smaller climate for a search. One that is small enough is returned unchanged."""
        if len(self.direction_deg) <= most_directions and self.size.max() <= most_speeds:
            return self
        rows, columns = np.nonzero(self.probability)
        cases = self.direction_deg[rows], self.speed_ms[rows, columns], self.probability[rows, columns]
        if len(self.direction_deg) > most_directions:
            cases = _shared(*cases, step_deg=360 / most_directions, first_deg=self.direction_deg[0])
        # Above 30 m/s nothing runs, so those speeds may share a bin.
        width = min(cases[1].max(), 30.0) / most_speeds + 1e-9
        return _merged(*cases, np.minimum(cases[1] // width, most_speeds))


def from_cases(direction_deg: Floats, speed_ms: Floats, probability: Floats) -> WindClimate:
    """Use flow cases as given. They are sorted and repeats are added up, so their order changes nothing."""
    listed = np.round(direction_deg % 360, 9) % 360
    used = np.flatnonzero(probability > 0)
    used = used[np.lexsort((probability[used], speed_ms[used], listed[used]))]
    direction, speed = listed[used], speed_ms[used]
    first = np.flatnonzero(np.append(True, (np.diff(direction) != 0) | (np.diff(speed) != 0)))
    directions, row, size = np.unique(direction[first], return_inverse=True, return_counts=True)
    column = np.arange(len(row)) - np.repeat(np.cumsum(size) - size, size)
    speeds, shares = np.zeros((2, len(size), size.max()))
    speeds[row, column] = speed[first]
    shares[row, column] = _sums(probability[used], first)
    windless = np.setdiff1d(listed[probability <= 0], directions)
    return WindClimate(directions, speeds, shares, size.astype(np.int64), tuple(windless.tolist()))


def _sums(probability: Floats, first: Ints) -> Floats:
    """Of the runs that start at ``first``. A search amplifies rounding, so 0.1 + 0.2 must give just 0.3."""
    total = np.add.reduceat(probability, first)
    decimal, is_repeated = np.round(total, 12), np.diff(first, append=len(probability)) > 1
    return np.where(is_repeated & (np.abs(decimal - total) <= 4 * np.spacing(total)), decimal, total)


def from_weibull(centre_deg: Floats, frequency: Floats, scale_ms: Floats, shape: Floats) -> WindClimate:
    """Subdivide Weibull sectors, P(U > u) = exp(-(u/A)^k), evenly into fine flow cases."""
    edges = np.arange(0, _HIGHEST_WEIBULL_SPEED_MS + SPEED_STEP_MS, SPEED_STEP_MS)
    width = sector_width_deg(centre_deg)
    offsets = _offsets_within(width)
    cases = []
    for centre, share, a, k in zip(centre_deg, frequency, scale_ms, shape, strict=True):
        if share <= 0:
            continue
        exceeded = np.exp(-((edges / a) ** k))
        exceeded[exceeded < _NEGLIGIBLE_TAIL] = 0
        direction, speed = np.meshgrid(centre + offsets, edges[1:] - SPEED_STEP_MS / 2, indexing="ij")
        probability = np.broadcast_to(-np.diff(exceeded) * share / len(offsets), speed.shape)
        cases.append(np.stack([direction.ravel(), speed.ravel(), probability.ravel()]))
    return from_cases(*np.concatenate(cases, axis=1))


def from_histogram(centre_deg: Floats, edges_ms: Floats, share: Floats) -> WindClimate:
    """Subdivide ``share[sector, bin]`` evenly into fine flow cases."""
    widths = np.diff(edges_ms)
    parts = np.maximum(np.ceil(widths / SPEED_STEP_MS - 1e-9), 1).astype(np.int64)
    own = np.repeat(np.arange(len(widths)), parts)
    within = (np.arange(len(own)) - np.repeat(np.cumsum(parts) - parts, parts) + 0.5) / parts[own]
    offsets = _offsets_within(360 / len(centre_deg))
    direction, speed, probability = np.broadcast_arrays(
        (centre_deg[:, None] + offsets)[..., None],
        edges_ms[own] + within * widths[own],
        (share[:, own] / parts[own] / len(offsets))[:, None],
    )
    return from_cases(direction.ravel(), speed.ravel(), probability.ravel())


def from_series(direction_deg: Floats, speed_ms: Floats, weight: Floats | None = None) -> WindClimate:
    """Bin a record by 2° and 0.5 m/s. Each bin keeps the mean of its speeds. Weights sum to 1."""
    order = np.lexsort((speed_ms, direction_deg % 360))  # so that the sums do not follow the rows' order
    direction, speed_ms = direction_deg[order] % 360, speed_ms[order]
    weight = np.full(len(speed_ms), 1 / len(speed_ms)) if weight is None else weight[order]
    resolution = recorded_resolution_deg(direction)
    if resolution > DIRECTION_STEP_DEG:
        # A vane that reports whole sectors says nothing about where in the sector the wind was.
        sectors = _merged(direction, speed_ms, weight, speed_ms // SPEED_STEP_MS)
        offsets = _offsets_within(resolution)
        return WindClimate(
            (sectors.direction_deg[:, None] + offsets).ravel() % 360,
            np.repeat(sectors.speed_ms, len(offsets), axis=0),
            np.repeat(sectors.probability, len(offsets), axis=0) / len(offsets),
            np.repeat(sectors.size, len(offsets)),
        )
    cases = _shared(direction, speed_ms, weight, DIRECTION_STEP_DEG)
    return _merged(*cases, cases[1] // SPEED_STEP_MS)


def sector_width_deg(centre_deg: Floats) -> float:
    """The smallest angle between neighbouring centres: a table may omit its empty sectors."""
    centres = np.unique(centre_deg % 360)
    smallest = np.diff(centres, append=centres[0] + 360).min()
    return 360 / round(360 / float(smallest))


def recorded_resolution_deg(direction_deg: Floats) -> float:
    """The step to which the directions are rounded, or 0."""
    values = np.unique(direction_deg)
    if len(values) < 4 or len(direction_deg) < 4 * len(values):
        return 0.0
    gaps = np.diff(values, append=values[0] + 360)
    step = 360 / round(360 / float(np.median(gaps)))
    on_lattice = np.abs(gaps / step - np.maximum(np.round(gaps / step), 1)) < 0.1
    return step if on_lattice.all() and step <= 45 else 0.0


def _offsets_within(width_deg: float) -> Floats:
    parts = max(int(np.ceil(width_deg / DIRECTION_STEP_DEG - 1e-9)), 1)
    return ((np.arange(parts) + 0.5) / parts - 0.5) * width_deg


def _shared(
    direction_deg: Floats, speed_ms: Floats, weight: Floats, step_deg: float, first_deg: float = 0.0
) -> tuple[Floats, Floats, Floats]:
    """Share each case between the two nearest steps, which keeps the mean direction unbiased."""
    below, beyond = np.divmod(np.round((direction_deg - first_deg) % 360 / step_deg, 9), 1)
    return (
        first_deg + np.concatenate([below, below + 1]) * step_deg,
        np.tile(speed_ms, 2),
        np.concatenate([weight * (1 - beyond), weight * beyond]),
    )


def _merged(direction_deg: Floats, speed_ms: Floats, weight: Floats, speed_bin: Floats) -> WindClimate:
    used = weight > 0
    directions, row = np.unique(np.round(direction_deg[used] % 360, 9) % 360, return_inverse=True)
    bins, column = np.unique(speed_bin[used], return_inverse=True)
    keys, group = np.unique(row * len(bins) + column, return_inverse=True)
    total = np.bincount(group, weight[used]).astype(np.float64)
    mean_speed = np.bincount(group, (weight * speed_ms)[used]) / total
    return from_cases(directions[keys // len(bins)], mean_speed, total)
