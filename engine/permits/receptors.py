"""The dwellings at which noise and shadow flicker are judged."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Receptor:
    """A limit that is None is not set. Without a height, each calculation takes its method's own."""

    name: str
    x: float
    y: float
    ground_m: float  # off the terrain, that of its nearest edge
    height_m: float | None = None
    noise_limit_db: float | None = None  # for the hours in which noise-reduced modes run
    day_noise_limit_db: float | None = None  # for the others, if modes run only at night
    background_db: Sequence[tuple[float, float]] = field(default=(), hash=False)  # by wind speed at 10 m
    flicker_hours: float | None = None  # a year
    flicker_minutes: float | None = None  # a day
    entry: int = 0  # of the project's list, in which a file stands for many

    @property
    def has_limit(self) -> bool:
        limits = self.noise_limit_db, self.day_noise_limit_db, self.flicker_hours, self.flicker_minutes
        return bool(self.background_db) or any(limit is not None for limit in limits)


def points_of(receptors: Sequence[Receptor], usual_height_m: float) -> tuple[Floats, Floats, Floats, Floats]:
    """x, y, the ground's elevation, and the height above it."""
    rows = [(one.x, one.y, one.ground_m, one.height_m or usual_height_m) for one in receptors]
    x, y, ground_m, height_m = np.array(rows, dtype=np.float64).reshape(-1, 4).T.copy()
    return x, y, ground_m, height_m
