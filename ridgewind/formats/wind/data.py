"""What every wind file is read into."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.climate.long_term import LongTerm
from engine.climate.series import Series
from engine.climate.turbulence import TurbulenceTable
from engine.climate.wind import WindClimate
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.common.readers import Reader
from ridgewind.formats.common.source import Source

HIGHEST_SPEED_MS = 90.0
DEFAULT_HEIGHT_M = 100.0
DEFAULT_ROUGHNESS_M = 0.03
_SHEAR_HEIGHT_RATIOS = 0.4, 2.0  # times the height in use


@dataclass(frozen=True)
class Shear:
    exponent: float
    lowest_m: float
    highest_m: float

    @classmethod
    def through(cls, mean_speeds: dict[float, float]) -> "Shear | None":
        """The power law that fits the mean speed at each height."""
        if len(mean_speeds) < 2 or min(mean_speeds.values()) <= 0:
            return None
        exponent = np.polyfit(np.log(list(mean_speeds)), np.log(list(mean_speeds.values())), 1)[0]
        return cls(float(exponent), min(mean_speeds), max(mean_speeds))


@dataclass(frozen=True)
class Origin:
    """Where a file says that its wind is from."""

    x: float
    y: float
    is_lonlat: bool = True  # otherwise in the project's CRS
    is_modelled: bool = False  # a cell of a reanalysis or a weather model, not a mast

    @classmethod
    def at(cls, latitude: float, longitude: float, is_modelled: bool = False) -> "Origin | None":
        """Programs write 0, 0 for a place that they do not know."""
        if not (abs(latitude) <= 90 and abs(longitude) <= 360) or latitude == longitude == 0:
            return None
        return cls(longitude - 360 * (longitude > 180), latitude, is_modelled=is_modelled)


@dataclass(frozen=True)
class WindData:
    climate: WindClimate
    height_m: float | None = None  # of the measurement, if the file states it
    form: str = "flow cases"
    shear: Shear | None = None
    heights_m: tuple[float, ...] = ()  # all that the file has
    is_generalised: bool = False  # it stands for level ground, not for a mast
    origin: Origin | None = None
    passed_over: tuple[str, ...] = ()  # the headings of wind-like columns that were not used
    turbulence: TurbulenceTable | None = None  # at the height of the speeds, and by the climate's directions
    turbulence_column: str | None = None  # the heading that it was read from
    series: Series | None = None  # as measured, if the file has dates
    long_term: LongTerm | None = None  # if the climate is corrected by a reference
    unweighted_mean_ms: float | None = None  # if instead its months are weighed equally

    @property
    def measured_mean_ms(self) -> float:
        if self.long_term:
            return self.long_term.measured_mean_ms
        return self.unweighted_mean_ms or self.climate.mean_speed_ms

    @property
    def record_years(self) -> float | None:
        """Of the measurement, without the days that it lacks."""
        return self.series.years if self.series else None

    def in_utc(self) -> "WindData":
        """For a format whose times always are."""
        return replace(self, series=self.series and replace(self.series, utc_offset_s=0))


@dataclass(frozen=True)
class WindRequest:
    """Which wind is wanted of a file that holds several."""

    height_m: float | None
    roughness_m: float


@dataclass(frozen=True, kw_only=True)
class WindReader(Reader):
    read: Callable[[Source, WindRequest], WindData]


def nearest_height(heights_m: list[float], wanted_m: float | None) -> float:
    return min(heights_m, key=lambda height: (abs(height - (wanted_m or DEFAULT_HEIGHT_M)), -height))


def heights_for_shear(heights_m: list[float], used_m: float) -> list[float]:
    """Those near the height in use, or else the nearest. Sensors on one level tell nothing."""
    others = [height for height in heights_m if abs(height / used_m - 1) > 0.1]
    near = [
        height for height in others if _SHEAR_HEIGHT_RATIOS[0] <= height / used_m <= _SHEAR_HEIGHT_RATIOS[1]
    ]
    return [used_m, *(near or sorted(others, key=lambda height: abs(np.log(height / used_m)))[:1])]


def checked_probabilities(probability: Floats, warnings: list[Notice], *, name: str, setting: str) -> Floats:
    """As given if they sum to between 0.9 and 1, the rest being calm; otherwise normalised."""
    total = math.fsum(probability.flat)  # exactly, so that the order of the rows leaves no trace
    if not 0 < total < np.inf:
        raise InputError(f"{name}: every probability is 0. Give each case its share of the time.")
    if 0.9 - 1e-9 <= total <= 1 + 1e-6:
        return probability
    warnings.append(
        Notice(
            Code.PROBABILITIES_SCALED,
            f"{name}: the probabilities sum to {total:.6g}, and are scaled to sum to 1.",
            setting,
        )
    )
    return probability / total
