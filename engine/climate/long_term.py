"""Measure, correlate, predict: a mast's wind over the years of a reference series.

In each sector of the reference's direction, the mast's speed y follows the reference's x as
y = ȳ + slope · (x − x̄). The variance ratio (Rogers, Rogers and Manwell, 2005) has slope = σy/σx, which keeps
the spread of the speeds. Least squares has r times that, and so understates the energy.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate import wind
from engine.climate.concurrent import Pairs, correlation
from engine.climate.series import Series, unit_vectors

Method = Literal["variance_ratio", "regression"]
FEWEST_SECTOR_PAIRS = 20
FEWEST_YEARS = 5  # for their scatter to mean anything
_VEER_BIN_DEG, _VEER_SPEED_CLASSES, _FEWEST_VEERS = 10, 3, 5
_GOLDEN, _SILVER = (5**0.5 - 1) / 2, 2**0.5 - 1  # their multiples fill 0 to 1 evenly, and independently
_STEP_T, _NOTABLE_STEP = 4.5, 0.05


@dataclass(frozen=True)
class SectorFit:
    centre_deg: float  # of the reference's direction
    pairs: int
    slope: float
    offset_ms: float
    correlation: float
    veer_deg: float  # the mast's direction less the reference's, clockwise
    is_pooled: bool  # it has too few pairs, or they do not rise together, and takes the line of all sectors


@dataclass(frozen=True, eq=False)
class Fit:
    method: Method
    pairs: Pairs
    overall: SectorFit
    sectors: tuple[SectorFit, ...]

    @classmethod
    def of(cls, pairs: Pairs, method: Method, sectors: int) -> "Fit":
        x, y, sector = pairs.reference_ms, pairs.mast_ms, sector_of(pairs.reference_deg, sectors)
        veers = unit_vectors(pairs.mast_deg - pairs.reference_deg) * y  # light winds wander

        def fitted(centre_deg: float, rows: Ints, overall: SectorFit | None) -> SectorFit:
            r = correlation(x[rows], y[rows])
            if overall and (len(rows) < FEWEST_SECTOR_PAIRS or r <= 0):
                return SectorFit(
                    centre_deg, len(rows), overall.slope, overall.offset_ms, r, overall.veer_deg, True
                )
            slope = float(y[rows].std() / x[rows].std()) * (r if method == "regression" else 1)
            offset_ms = float(y[rows].mean() - slope * x[rows].mean())
            veer_deg = float(np.degrees(np.angle(veers[rows].sum())))
            return SectorFit(centre_deg, len(rows), slope, offset_ms, r, veer_deg, False)

        overall = fitted(0.0, np.arange(len(x)), None)
        each = (fitted(360 * one / sectors, np.flatnonzero(sector == one), overall) for one in range(sectors))
        return cls(method, pairs, overall, tuple(each))

    @property
    def direction_agreement(self) -> float:
        """From 0, if the two directions have nothing to do with each other, to 1."""
        pairs = self.pairs
        veers = unit_vectors(pairs.mast_deg - pairs.reference_deg) * pairs.mast_ms
        return float(np.abs(veers.sum()) / max(np.abs(veers).sum(), 1e-9))

    def speed_ms(self, reference: Series) -> Floats:
        """At the mast. What the line puts below 0 is calm."""
        sector = sector_of(reference.direction_deg, len(self.sectors))
        slope, offset_ms = np.array([(one.slope, one.offset_ms) for one in self.sectors])[sector].T
        return np.maximum(slope * reference.speed_ms + offset_ms, 0)

    def direction_deg(self, reference: Series) -> Floats:
        """At the mast. Each period takes the veer of a pair with a like direction and speed.

        A mean veer would not do: a valley sends one wind aloft now up and now down its axis.
        """
        pairs, known = self.pairs, np.flatnonzero(np.isfinite(self.pairs.mast_deg))
        limits_ms = np.quantile(pairs.reference_ms, np.arange(1, _VEER_SPEED_CLASSES) / _VEER_SPEED_CLASSES)

        def cell_of(direction_deg: Floats, speed_ms: Floats) -> Ints:
            bins = sector_of(direction_deg, 360 // _VEER_BIN_DEG)
            return bins * _VEER_SPEED_CLASSES + np.searchsorted(limits_ms, speed_ms)

        cells = cell_of(pairs.reference_deg[known], pairs.reference_ms[known])
        order = np.argsort(cells, kind="stable")
        veers_deg = (pairs.mast_deg - pairs.reference_deg)[known[order]]
        own, turn = cell_of(reference.direction_deg, reference.speed_ms), np.arange(len(reference.time_s))
        first, last = (np.searchsorted(cells[order], own, side) for side in ("left", "right"))
        sector = sector_of(reference.direction_deg, len(self.sectors))
        veer_deg = np.array([one.veer_deg for one in self.sectors])[sector]
        has_like = last - first >= _FEWEST_VEERS
        veer_deg[has_like] = veers_deg[(first + turn * _GOLDEN % 1 * (last - first)).astype(int)[has_like]]
        # A station that reports whole sectors says nothing about where in the sector the wind was.
        within_deg = (turn * _SILVER % 1 - 0.5) * wind.recorded_resolution_deg(reference.direction_deg % 360)
        return (reference.direction_deg + veer_deg + within_deg) % 360


@dataclass(frozen=True, eq=False, kw_only=True)
class LongTerm:
    """How a mast's record was corrected. A shift is added to the reference's times."""

    measured_mean_ms: float
    long_term_mean_ms: float
    reference_years: float
    reference_span_s: tuple[int, int]
    interannual_variability: float | None  # the deviation of the reference's annual means, over their mean
    annual_means: tuple[Ints, Floats]  # the start of each whole year, and its mean at the mast
    shift_hours: float  # in use
    best_shift_hours: float
    is_daily: bool  # the pairs are daily means, and the mast's own climate is scaled to the long-term mean
    fit: Fit
    reference: Series  # as it was paired with the mast

    @property
    def overlap_months(self) -> float:
        return self.fit.pairs.months

    @property
    def correlation(self) -> float:
        """Pearson's r of the pairs' speeds."""
        return self.fit.overall.correlation


def sector_of(direction_deg: Floats, sectors: int) -> Ints:
    """The first is centred on north, and holds its anticlockwise edge."""
    return np.floor(np.round(direction_deg * sectors / 360 + 0.5, 9)).astype(np.int64) % sectors


def interannual_variability(annual_means_ms: Floats) -> float | None:
    if len(annual_means_ms) < FEWEST_YEARS:
        return None
    return float(annual_means_ms.std(ddof=1) / annual_means_ms.mean())


def step_in(annual_means_ms: Floats) -> tuple[int, float] | None:
    """The year from which the means differ by more than chance would have it, and by what share.

    It is the split with the largest Student's t, which a steady trend shows in too.
    """
    count, found = len(annual_means_ms), []
    for year in range(2, count - 1) if count >= FEWEST_YEARS else ():
        before, after = annual_means_ms[:year], annual_means_ms[year:]
        variance = (before.var() * year + after.var() * (count - year)) / (count - 2)
        error = max(np.sqrt(variance * (1 / year + 1 / (count - year))), 1e-9)
        change = after.mean() - before.mean()
        found.append((abs(change) / error, year, float(change / max(before.mean(), 1e-9))))
    t, year, share = max(found, default=(0, 0, 0.0))
    return (year, share) if t > _STEP_T and abs(share) > _NOTABLE_STEP else None
