"""How uncertain the long-term mean wind at the hubs is, by what the project tells of it.

Every figure is a standard deviation, as a share of the speed. The constants are typical values and rules of
thumb that no source was opened for; docs/losses.md lists them.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Floats
from engine.flow.linear import CRITICAL_SLOPE
from engine.towers import Towers
from ridgewind.base.codes import Code
from ridgewind.inputs.load import Inputs
from ridgewind.studies.results import Basis
from terrain.arrays import bounds_of, widened, within_both
from terrain.relief import ruggedness_index

_ANEMOMETER, _UNKNOWN_ORIGIN, _ATLAS, _MODELLED, _INVENTED = 0.025, 0.05, 0.08, 0.1, 0.15
_INTERANNUAL, _SEASONAL_AMPLITUDE, _REFERENCE_DRIFT, _MOST_HISTORICAL = 0.06, 0.15, 0.01, 0.4
_FEWEST_YEARS = 5  # the scatter of fewer may be small by chance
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
    interannual, masts = _interannual(inputs), _masts(inputs)
    return {
        "measurement": _measurement(inputs),
        "historical": _historical(
            inputs, interannual.share if stated_interannual is None else stated_interannual
        ),
        "vertical": _vertical(inputs, towers, masts),
        "horizontal": _horizontal(inputs, towers, masts),
        "interannual": interannual,
    }


def _masts(inputs: Inputs) -> Floats:
    """Rows of x, y and height. A weather model's cell is no mast, wherever it is placed."""
    if inputs.location.is_modelled or inputs.location.mast is None:
        return np.empty((0, 3))
    return np.array([(*inputs.location.mast, inputs.profile.reference_height_m)])


def _measurement(inputs: Inputs) -> Estimate:
    if inputs.project.settings.wind.illustrative:
        return Estimate(_INVENTED, "assumed", "The wind is invented, so no figure is right.")
    if inputs.location.is_modelled:
        return Estimate(_MODELLED, "assumed", "The wind is a weather model's, and not measured.")
    return Estimate(_UNKNOWN_ORIGIN, "assumed", "The wind's origin is not known.")


def _interannual(inputs: Inputs) -> Estimate:
    return Estimate(_INTERANNUAL, "assumed", f"Typical, for lack of a reference of {_FEWEST_YEARS} years.")


def _historical(inputs: Inputs, interannual: float) -> Estimate:
    return Estimate(interannual, "assumed", "The record's length is not known, and is taken as one year.")


def _vertical(inputs: Inputs, towers: Towers, masts: Floats) -> Estimate:
    """An error in the shear exponent, times the logarithm of the ratio of the heights."""
    measured_m = np.full(len(towers), inputs.profile.reference_height_m)
    if len(masts):
        measured_m = masts[_distances_m(towers, masts).argmin(axis=1), 2]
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
        return Estimate(share, "assumed", f"No mast ties the flow to the site, which has {ground}.")
    away_km = _distances_m(towers, masts).min(axis=1) / 1000
    by_distance = at_one_km * float(np.sqrt(away_km).mean())
    errors = np.empty(0)
    if not len(errors):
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
    return f"{12 * years:.0f} months" if years >= 1 / 6 else f"{365 * years:.2g} days"
