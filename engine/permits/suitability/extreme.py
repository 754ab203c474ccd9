"""The wind of 50 years, from a record's annual maxima."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.climate.long_term import LongTerm, sector_of
from engine.climate.series import HOUR_S, YEAR_S, Series

FEWEST_MAXIMA = 5
SECTORS = 12
_RETURN_YEARS = 50
_LEAST_COVERAGE = 0.9  # of a year's readings: with less, its storm may well be missing
_TEN_MINUTES_S = 600
#: A storm's highest ten-minute mean over its highest hourly one.
HOURLY_FACTOR = 1.06


@dataclass(frozen=True, eq=False)
class AnnualMaxima:
    speed_ms: Floats  # [year, sector]: ten-minute means at the mast
    is_from_reference: bool
    step_s: int  # of the record


def gumbel_speed_ms(maxima_ms: Floats) -> Floats:
    """V₅₀ = β + α·ln 50 of the annual maxima along the last axis, by probability-weighted moments.

    With the n maxima in rising order, b₁ = Σ (i - 1)/(n - 1)·Vᵢ/n, α = (2·b₁ - mean)/ln 2 and
    β = mean - 0.5772·α.
    """
    mean = maxima_ms.mean(axis=-1)
    weighted = np.mean(np.sort(maxima_ms, axis=-1) * np.linspace(0, 1, maxima_ms.shape[-1]), axis=-1)
    scale = (2 * weighted - mean) / math.log(2)
    return np.asarray(mean + scale * (math.log(_RETURN_YEARS) - np.euler_gamma))


def annual_maxima(mast: Series | None, long_term: LongTerm | None) -> AnnualMaxima | None:
    """The mast's own if it has enough, or else the reference's. None if neither has."""
    if mast and (found := _maxima(mast, mast.speed_ms, 0.0, is_from_reference=False)):
        return found
    if long_term is None or long_term.is_daily:
        return None
    # A regression would shrink the storms towards the mean, so the line keeps the mast's variance.
    pairs, reference = long_term.fit.pairs, long_term.reference
    slope = pairs.mast_ms.std() / pairs.reference_ms.std()
    speed_ms = pairs.mast_ms.mean() + slope * (reference.speed_ms - pairs.reference_ms.mean())
    return _maxima(reference, speed_ms, long_term.fit.overall.veer_deg, is_from_reference=True)


def _maxima(
    record: Series, speed_ms: Floats, veer_deg: float, is_from_reference: bool
) -> AnnualMaxima | None:
    """Years run from the record's first month. Readings over an hour apart miss a storm's peak."""
    if not record.has_clock or record.step_s > HOUR_S or record.years < _LEAST_COVERAGE * FEWEST_MAXIMA:
        return None
    step_s = max(record.step_s, _TEN_MINUTES_S)
    if record.step_s < step_s:
        record = Series(record.time_s, speed_ms, record.direction_deg).averaged(step_s)
        speed_ms = record.speed_ms
    months = record.time_s.astype("datetime64[s]").astype("datetime64[M]")
    year = (months - months[0]).astype(np.int64) // 12
    periods = np.bincount(year[np.append(True, np.diff(record.time_s // step_s) > 0)])
    is_whole = periods * step_s >= _LEAST_COVERAGE * YEAR_S
    if is_whole.sum() < FEWEST_MAXIMA:
        return None
    highest = np.zeros((len(periods), SECTORS))
    sector = sector_of(record.with_every_direction().direction_deg + veer_deg, SECTORS)
    np.maximum.at(highest, (year, sector), speed_ms)
    factor = 1 + (HOURLY_FACTOR - 1) * math.log(step_s / _TEN_MINUTES_S, HOUR_S / _TEN_MINUTES_S)
    return AnnualMaxima(highest[is_whole] * factor, is_from_reference, step_s)
