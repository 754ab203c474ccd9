"""The sun's position, and its minutes of a year indexed by where in the sky they fall."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints

YEAR, DAYS, MINUTES_PER_DAY = 2023, 365, 1440
NEW_YEAR = np.datetime64(f"{YEAR}-01-01T00:00")
#: Of the sun's declination. Within one, a turbine's shadow changes little from day to day.
BANDS = 8
AZIMUTH_BINS, ELEVATION_BINS = 720, 128

_J2000 = np.datetime64("2000-01-01T12:00")
_EARTH_RADIUS_M = 6_371_000.0
_TILT_DEG = 23.44


@dataclass(frozen=True)
class Place:
    latitude_deg: float
    longitude_deg: float
    utc_offset_hours: float  # of standard time

    def moved(self, x: float, y: float) -> "Place":
        """By the inverse of the transverse Mercator projection through this place, on a sphere."""
        east, north = x / _EARTH_RADIUS_M, np.radians(self.latitude_deg) + y / _EARTH_RADIUS_M
        return replace(
            self,
            latitude_deg=float(np.degrees(np.arcsin(np.sin(north) / np.cosh(east)))),
            longitude_deg=self.longitude_deg + float(np.degrees(np.arctan2(np.sinh(east), np.cos(north)))),
        )

    def convergence(self, x: Floats, y: Floats) -> Floats:
        """The true bearing of that projection's y axis, in radians."""
        north = np.radians(self.latitude_deg) + y / _EARTH_RADIUS_M
        return np.arctan2(np.tanh(x / _EARTH_RADIUS_M) * np.sin(north), np.cos(north))


class SunYear(NamedTuple):
    """The minutes in which the sun counts, sorted by their bin of azimuth and then of elevation."""

    east: Floats  # the sine of the true azimuth
    north: Floats  # its cosine
    slope: Floats  # the tangent of the elevation
    minute: NDArray[np.uint32]  # of the year, in local standard time
    day: NDArray[np.uint16]
    first: NDArray[np.uint32]  # [azimuth bin × ELEVATION_BINS + elevation bin]: where its minutes start
    bin_axes: Floats  # [azimuth bin, (east, north)], at its middle
    seasons: Ints  # [run of days in one band, (its first day, the day after its last, the band)]
    weight: Ints  # [day]: how many days it stands for in the year's total
    least_slope: float


def sun_position(
    utc: NDArray[np.datetime64], latitude_deg: float, longitude_deg: float
) -> tuple[Floats, Floats]:
    """The true azimuth and the elevation of the sun's centre in degrees, without refraction."""
    days = (utc - _J2000) / np.timedelta64(1, "D")
    east, north, up = _direction(days, *_declination_and_lead(days), latitude_deg, longitude_deg)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(up))


@lru_cache(maxsize=8)
def sun_year(place: Place, min_elevation_deg: float) -> SunYear:
    start = (NEW_YEAR - _J2000) / np.timedelta64(1, "D") - place.utc_offset_hours / 24
    days, nodes = (
        start + np.arange(DAYS * MINUTES_PER_DAY) / MINUTES_PER_DAY,
        start + np.arange(4 * DAYS + 1) / 4,
    )
    declination, lead = (np.interp(days, nodes, slow) for slow in _declination_and_lead(nodes))
    east, north, up = _direction(days, declination, lead, place.latitude_deg, place.longitude_deg)
    minute = np.flatnonzero(up >= np.sin(np.radians(min_elevation_deg)))
    east, north, up = east[minute], north[minute], up[minute]
    level = np.maximum(np.sqrt(east**2 + north**2), 1e-12)
    slope = up / level
    azimuth_bin = np.floor(np.arctan2(east, north) * (AZIMUTH_BINS / (2 * np.pi))).astype(int) % AZIMUTH_BINS
    cell = azimuth_bin * ELEVATION_BINS + (ELEVATION_BINS * slope / (1 + slope)).astype(int)
    order = np.argsort(cell, kind="stable")
    middles = (np.arange(AZIMUTH_BINS) + 0.5) * (2 * np.pi / AZIMUTH_BINS)
    at_noon_deg = np.degrees(declination[MINUTES_PER_DAY // 2 :: MINUTES_PER_DAY])
    band = np.clip(((at_noon_deg / _TILT_DEG + 1) * BANDS / 2).astype(np.int64), 0, BANDS - 1)
    changes = np.flatnonzero(np.diff(band, prepend=-1))
    return SunYear(
        east=(east / level)[order],
        north=(north / level)[order],
        slope=slope[order],
        minute=minute[order].astype(np.uint32),
        day=(minute[order] // MINUTES_PER_DAY).astype(np.uint16),
        first=np.searchsorted(cell[order], np.arange(AZIMUTH_BINS * ELEVATION_BINS + 1)).astype(np.uint32),
        bin_axes=np.column_stack([np.sin(middles), np.cos(middles)]),
        seasons=np.column_stack([changes, [*changes[1:], DAYS], band[changes]]),
        weight=np.ones(DAYS, dtype=np.int64),
        least_slope=float(np.tan(np.radians(min_elevation_deg))),
    )


@lru_cache(maxsize=8)
def thinned_sun_year(place: Place, min_elevation_deg: float, every: int) -> SunYear:
    """With one day in every so many, and the ends of the bands, where a band's worst day often lies."""
    sun = sun_year(place, min_elevation_deg)
    day = np.arange(DAYS)
    weight = every * (day % every == every // 2)
    is_kept = ((weight > 0) | np.isin(day, sun.seasons[:, :2] - (0, 1)))[sun.day]
    return sun._replace(
        **{name: getattr(sun, name)[is_kept] for name in ("east", "north", "slope", "minute", "day")},
        first=np.append(0, np.cumsum(is_kept))[sun.first].astype(np.uint32),
        weight=weight,
    )


def month_of(minute: Ints) -> Ints:
    """From 0."""
    months = (NEW_YEAR.astype("datetime64[D]") + np.arange(DAYS)).astype("datetime64[M]").astype(
        np.int64
    ) % 12
    return months[minute // MINUTES_PER_DAY]


def _declination_and_lead(days: Floats) -> tuple[Floats, Floats]:
    """The declination and the equation of time in radians, at so many days from noon on 1 January 2000.

    These are the solar coordinates of low accuracy in Meeus, Astronomical Algorithms, chapter 25: 0.01°.
    """
    centuries = days / 36525
    mean_longitude = np.radians(280.46646 + 36000.76983 * centuries)
    anomaly = np.radians(357.52911 + 35999.05029 * centuries)
    node = np.radians(125.04 - 1934.136 * centuries)
    centre_deg = (
        (1.914602 - 0.004817 * centuries) * np.sin(anomaly)
        + 0.019993 * np.sin(2 * anomaly)
        + 0.000289 * np.sin(3 * anomaly)
    )
    aberration, nutation = np.radians(-0.00569), np.radians(-0.00478) * np.sin(node)
    longitude = mean_longitude + np.radians(centre_deg) + aberration + nutation
    tilt = np.radians(23.439291 - 0.0130042 * centuries + 0.00256 * np.cos(node))
    ascension = np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude))
    lead = mean_longitude + aberration + nutation * np.cos(tilt) - ascension
    return np.arcsin(np.sin(tilt) * np.sin(longitude)), (lead + np.pi) % (2 * np.pi) - np.pi


def _direction(
    days: Floats, declination: Floats, lead: Floats, latitude_deg: float, longitude_deg: float
) -> tuple[Floats, Floats, Floats]:
    """The unit vector to the sun: east, north and up."""
    hour_angle, latitude = 2 * np.pi * (days % 1) + lead + np.radians(longitude_deg), np.radians(latitude_deg)
    polar, equatorial = np.sin(declination), np.cos(declination)
    meridional = equatorial * np.cos(hour_angle)
    return (
        -equatorial * np.sin(hour_angle),
        np.cos(latitude) * polar - np.sin(latitude) * meridional,
        np.sin(latitude) * polar + np.cos(latitude) * meridional,
    )
