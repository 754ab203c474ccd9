"""How uncertain the long-term mean wind at the hubs is, by what the project tells of it.

Every figure is a standard deviation, as a share of the speed. The constants are typical values and rules of
thumb that no source was opened for; docs/losses.md lists them.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Floats, Ints
from engine.climate.series import YEAR_S, Series
from engine.flow.linear import CRITICAL_SLOPE
from engine.towers import Towers
from ridgewind.base.codes import Code
from ridgewind.formats.wind.data import WindData
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.wind.masts import NamedMast
from ridgewind.studies.results import Basis
from terrain.arrays import bounds_of, widened, within_both
from terrain.relief import ruggedness_index

_ANEMOMETER, _UNKNOWN_ORIGIN, _ATLAS, _MODELLED, _INVENTED = 0.025, 0.05, 0.08, 0.1, 0.15
_INTERANNUAL, _SEASONAL_AMPLITUDE, _REFERENCE_DRIFT, _MOST_HISTORICAL = 0.06, 0.15, 0.01, 0.4
_MADE_FOR_LONG_TERM = 0.03
_MOST_TIMES = 5000  # of a record, which are enough to tell its seasons
_MEASURED_SHEAR, _ASSUMED_SHEAR, _UNKNOWN_HEIGHT = 0.04, 0.08, 0.05
_AT_ONE_KM, _PER_RUGGEDNESS = 0.015, 0.15
_NO_MAST_KM, _UNPLACED_MAST = 4.0, 0.1
_FAR_WIND = 0.1
_AROUND_M, _RUGGEDNESS_POINTS = 1000.0, 40


class Estimate(NamedTuple):
    share: float
    basis: Basis
    reason: str


def wind_estimates(inputs: Inputs, towers: Towers, stated_interannual: float | None) -> dict[str, Estimate]:
    """By the keys of [uncertainty]."""
    interannual, masts = _interannual(inputs.wind), _positions(inputs.named_masts)
    scatter = interannual.share if stated_interannual is None else stated_interannual
    # A weather model's cell is no mast, wherever it is placed.
    measuring = _positions([one for one in inputs.named_masts if not _is_modelled(one.data)])
    return {
        "measurement": _of_nearest_masts(inputs, towers, lambda wind: _measurement(inputs, wind)),
        "historical": _of_nearest_masts(inputs, towers, lambda wind: _historical(wind, scatter)),
        "vertical": _vertical(inputs, towers, masts),
        "horizontal": _horizontal(inputs, towers, measuring),
        "interannual": interannual,
    }


def _is_modelled(wind: WindData) -> bool:
    return bool(wind.origin and wind.origin.is_modelled)


def _positions(masts: Sequence[NamedMast]) -> Floats:
    """Rows of x, y and height."""
    rows = [(one.wind.mast.x, one.wind.mast.y, one.wind.mast.height_m) for one in masts]
    return np.array(rows).reshape(-1, 3)


def _of_nearest_masts(inputs: Inputs, towers: Towers, estimate: Callable[[WindData], Estimate]) -> Estimate:
    """The mean over the turbines, with the reason of the mast that adds the most to it."""
    masts = inputs.named_masts
    if len(masts) < 2:
        return estimate(masts[0].data if masts else inputs.wind)
    weights = np.bincount(_nearest(towers, _positions(masts)), minlength=len(masts)) / len(towers)
    each = [estimate(one.data) for one in masts]
    parts = weights * [one.share for one in each]
    most = int(parts.argmax())
    return Estimate(
        float(parts.sum()), each[most].basis, f"Most from {masts[most].name}. {each[most].reason}"
    )


def _measurement(inputs: Inputs, wind: WindData) -> Estimate:
    settings = inputs.project.settings.wind
    if settings.illustrative:
        return Estimate(_INVENTED, "assumed", "The wind is invented, so no figure is right.")
    if _is_modelled(wind):
        return Estimate(_MODELLED, "assumed", "The wind is a weather model's, and not measured.")
    if inputs.grid:
        return Estimate(_UNKNOWN_ORIGIN, "assumed", "The resource grid does not tell what it rests on.")
    if wind.is_generalised:
        return Estimate(_ATLAS, "assumed", "The wind is a generalised climate, and not measured here.")
    if wind.series is None:
        return Estimate(_UNKNOWN_ORIGIN, "assumed", "The wind is no dated record, so its origin is unknown.")
    return Estimate(_ANEMOMETER, "assumed", "Typical of a calibrated anemometer that is mounted well.")


def _interannual(wind: WindData) -> Estimate:
    if (long_term := wind.long_term) and long_term.interannual_variability:
        reason = f"The scatter of the reference's yearly means, over {long_term.reference_years:.0f} years."
        return Estimate(long_term.interannual_variability, "derived", reason)
    return Estimate(_INTERANNUAL, "assumed", "Typical, for lack of a long reference.")


def _historical(wind: WindData, interannual: float) -> Estimate:
    def of_mean(years: float, imbalance: float) -> float:
        """The years' scatter, and what is left of a seasonal sine wave whose phase is not known."""
        seasons = _SEASONAL_AMPLITUDE / math.sqrt(2) * imbalance
        return min(math.hypot(interannual / math.sqrt(years), seasons), _MOST_HISTORICAL)

    if long_term := wind.long_term:
        years, overlap = long_term.reference_years, long_term.overlap_months / 12
        unexplained = math.sqrt(max(1 - long_term.correlation**2, 0))
        share = math.hypot(
            of_mean(years, np.sinc(years)), unexplained * of_mean(overlap, np.sinc(overlap)), _REFERENCE_DRIFT
        )
        reason = (
            f"A reference of {_duration(years)}, with an overlap of {_duration(overlap)} "
            f"and a correlation of {long_term.correlation:.2f}."
        )
        return Estimate(share, "derived", reason)
    if wind.is_generalised:  # a resource grid is too
        return Estimate(_MADE_FOR_LONG_TERM, "assumed", "Such a wind is usually made for the long term.")
    if wind.series is None:
        return Estimate(interannual, "assumed", "The record's length is not known, and is taken as one year.")
    imbalance = _seasonal_imbalance(wind.series, are_months_equal=wind.unweighted_mean_ms is not None)
    reason = f"A record of {_duration(wind.series.years)}, with no long-term correction."
    return Estimate(of_mean(wind.series.years, imbalance), "derived", reason)


def _seasonal_imbalance(series: Series, are_months_equal: bool) -> float:
    """The length of the readings' mean on the circle of the year: 0 for whole years, and 1 for one day."""
    turns = series.time_s[:: len(series.time_s) // _MOST_TIMES + 1] / YEAR_S % 1
    if are_months_equal:
        turns = np.unique(np.floor(12 * turns)) / 12
    return float(abs(np.exp(2j * np.pi * turns).mean()))


def _vertical(inputs: Inputs, towers: Towers, masts: Floats) -> Estimate:
    """An error in the shear exponent, times the logarithm of the ratio of the heights."""
    measured_m = np.full(len(towers), inputs.profile.reference_height_m)
    if inputs.grid:
        measured_m = inputs.grid.nearest_height_m(towers.x, towers.y, towers.hub_height_m)
    elif len(masts):
        measured_m = masts[_nearest(towers, masts), 2]
    is_unknown = any(one.code == Code.WIND_HEIGHT_MISSING for one in inputs.warnings)
    exponent = _MEASURED_SHEAR if inputs.shear else _ASSUMED_SHEAR
    share = exponent * float(np.abs(np.log(towers.hub_height_m / measured_m)).mean())
    if is_unknown:
        return Estimate(math.hypot(share, _UNKNOWN_HEIGHT), "assumed", "The wind's height is not known.")
    reason = (
        f"From {measured_m.mean():.0f} m to hubs at {towers.hub_height_m.mean():.0f} m on average, "
        f"with a shear that is {'from the wind file' if inputs.shear else 'not measured'}."
    )
    return Estimate(share, "derived", reason)


def _horizontal(inputs: Inputs, towers: Towers, masts: Floats) -> Estimate:
    """It grows as a random walk does, with the root of the distance; and faster on steep ground."""
    rugged = _ruggedness(inputs, towers, masts)
    at_one_km, ground = _AT_ONE_KM + _PER_RUGGEDNESS * rugged, f"a ruggedness index of {rugged:.0%}"
    if not len(masts):
        share = at_one_km * math.sqrt(_NO_MAST_KM)
        if inputs.location.lacks_mast:
            reason = "The mast is not placed, and the ground is not level."
            return Estimate(max(share, _UNPLACED_MAST), "assumed", reason)
        if any(one.code == Code.WIND_FAR for one in inputs.warnings):
            return Estimate(max(share, _FAR_WIND), "assumed", "The wind is from far away.")
        origin = "The flow is a resource grid's" if inputs.grid else "No mast ties the flow to the site"
        return Estimate(share, "assumed", f"{origin}, on ground with {ground}.")
    away_km = _distances_m(towers, masts).min(axis=1) / 1000
    by_distance = at_one_km * float(np.sqrt(away_km).mean())
    errors = np.array([row.error for row in inputs.cross_predictions])
    if len(errors) != len(masts):  # there are none, or a model's cell is among them
        reason = f"The turbines stand {away_km.mean():.1f} km from a mast on average, with {ground}."
        return Estimate(by_distance, "derived", reason)
    # n masts give n − 1 independent errors, which may be small by chance, so the rule counts as one more.
    count, rms = len(errors), float(np.sqrt(np.mean(errors**2)))
    share = math.sqrt(((count - 1) * rms**2 + by_distance**2) / count)
    reason = f"The cross-predictions of {count} masts err by {rms:.1%} (rms)."
    apart_m = np.sort(scipy.spatial.distance.cdist(masts[:, :2], masts[:, :2]), axis=1)[:, 1].mean()
    if 1000 * away_km.mean() > apart_m and by_distance > share:
        reason += f" But the turbines stand further from them than they do from each other, with {ground}."
        share = by_distance
    return Estimate(share, "derived", reason)


def _nearest(towers: Towers, masts: Floats) -> Ints:
    """Of two in one place, that nearer to the hub."""
    return np.hypot(_distances_m(towers, masts), towers.hub_height_m[:, None] - masts[:, 2]).argmin(axis=1)


def _distances_m(towers: Towers, masts: Floats) -> Floats:
    """[tower, mast]"""
    return np.hypot(towers.x[:, None] - masts[:, 0], towers.y[:, None] - masts[:, 1])


def _ruggedness(inputs: Inputs, towers: Towers, masts: Floats) -> float:
    """Of the ground around the turbines and the masts."""
    surface, modelled = inputs.site.land.surface, inputs.site.flow_bounds
    if surface is None or modelled is None:
        return 0.0
    around = widened(bounds_of(np.append(towers.x, masts[:, 0]), np.append(towers.y, masts[:, 1])), _AROUND_M)
    return ruggedness_index(surface, within_both(around, modelled), CRITICAL_SLOPE, _RUGGEDNESS_POINTS)


def _duration(years: float) -> str:
    if years >= 2:
        return f"{years:.0f} years"
    return f"{12 * years:.0f} months" if years >= 1 / 6 else f"{365.25 * years:.0f} days"
