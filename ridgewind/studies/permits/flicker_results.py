"""What a result says of shadow flicker, beyond each receptor's figures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Ints
from engine.permits.flicker.sun import DAYS, MINUTES_PER_DAY, YEAR


class ShadowDay(NamedTuple):
    """In the worst case, and in local standard time."""

    date: date
    first: time
    last: time
    minutes: int
    minutes_with_shutdown: int
    turbines: tuple[int | str, ...]


@dataclass(frozen=True, eq=False)
class Calendar:
    """Of one receptor: a row for each minute and each turbine that shades it, in the order of time."""

    minute: Ints  # of the year
    tower: Ints  # a row of the farm: ours, then the neighbours'
    is_stopped: NDArray[np.bool_]

    @classmethod
    def empty(cls) -> "Calendar":
        return cls(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0, dtype=bool))

    def daily(self, with_stops: bool = False) -> Ints:
        """The minutes of shadow on each day of the year."""
        minutes = np.unique(self.minute[~self.is_stopped] if with_stops else self.minute)
        return np.bincount(minutes // MINUTES_PER_DAY, minlength=DAYS)

    def days(self, ids: Sequence[int | str]) -> Iterator[ShadowDay]:
        day = self.minute // MINUTES_PER_DAY
        for rows in np.split(np.arange(len(day)), np.flatnonzero(np.diff(day)) + 1):
            minutes = self.minute[rows] % MINUTES_PER_DAY
            yield ShadowDay(
                date=date(YEAR, 1, 1) + timedelta(int(day[rows[0]])),
                first=time(*divmod(int(minutes[0]), 60)),
                last=time(*divmod(int(minutes[-1]), 60)),
                minutes=len(set(minutes.tolist())),
                minutes_with_shutdown=len(set(minutes[~self.is_stopped[rows]].tolist())),
                turbines=tuple(ids[tower] for tower in dict.fromkeys(self.tower[rows].tolist())),
            )


@dataclass(frozen=True)
class Stop:
    """What one of our turbines gives up in a year."""

    id: int | str
    hours: float  # if the sun always shines
    loss_mwh: float


@dataclass(frozen=True, kw_only=True)
class FlickerResult:
    latitude: float
    longitude: float
    utc_offset_hours: float
    shutdown_loss_mwh: float  # of the yield after wakes
    is_loss_upper_bound: bool  # the sunshine is unknown
    is_loss_deducted: bool  # from the net yield
    stops: tuple[Stop, ...]
    beyond_shutdown: tuple[str, ...]  # the receptors that the neighbours' shadows alone keep over a limit
    _calendars: Mapping[int, Calendar] = field(repr=False, compare=False)  # by the receptor's row

    def to_dict(self) -> dict[str, Any]:
        content = {key.name: getattr(self, key.name) for key in fields(self) if not key.name.startswith("_")}
        return content | {
            "stops": [asdict(stop) for stop in self.stops],
            "beyond_shutdown": [*self.beyond_shutdown],
        }
