"""Finds and counts the minutes in which rotors shade points.

The rotor is an upright disc of radius R, turned to the sun's azimuth. Let its hub lie a ahead of the point
along that azimuth, b to the side and h above it. The sun at elevation e is then hidden if a > 0 and

    b² + (a·tan e - h)² ≤ R².

With a ``slack``, the minutes are those in which it would be hidden if a were changed by up to so much.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints, Singles
from engine.jit import called, inlined, kernel
from engine.permits.flicker.sun import AZIMUTH_BINS, DAYS, ELEVATION_BINS, SunYear
from engine.permits.ground import Ground, elevation_at

_BIN = 2 * math.pi / AZIMUTH_BINS
X, Y, Z, RADIUS, REACH = range(5)  # the columns of rotors
TURN_SINE, TURN_COSINE = 3, 4  # those of points after Z: of the true bearing of the y axis


class Skyline(NamedTuple):
    """The terrain's horizon around each point. A bearing is traced when a shadow first comes from there."""

    ground: Ground
    highest_m: float
    step_m: float  # along a ray
    growth: float  # further out, the step is this share of the distance
    slope: Singles  # [point, bearing]; NaN until it is traced. Threads that race write the same value


@called
def _horizon(skyline: Skyline, points: Floats, point: int, bearing: int, least_slope: float) -> float:
    ground, azimuth = skyline.ground, (bearing + 0.5) * 2 * math.pi / skyline.slope.shape[1]
    sine, cosine = points[point, TURN_SINE], points[point, TURN_COSINE]
    east = math.sin(azimuth) * cosine - math.cos(azimuth) * sine
    north = math.cos(azimuth) * cosine + math.sin(azimuth) * sine
    x, y, z = points[point, X], points[point, Y], points[point, Z]
    rows, columns = ground.elevation_m.shape
    to_west, to_south = (ground.west_m - x) / east, (ground.south_m - y) / north
    to_east, to_north = (
        to_west + (columns - 1) * ground.cell_m / east,
        to_south + (rows - 1) * ground.cell_m / north,
    )
    distance = max(min(to_west, to_east), min(to_south, to_north), skyline.step_m)
    end = min(max(to_west, to_east), max(to_south, to_north))
    steepest = least_slope
    while distance <= end and steepest * distance < skyline.highest_m - z:
        rise = elevation_at(ground, x + distance * east, y + distance * north) - z
        if rise > steepest * distance:
            steepest = rise / distance
        # Close by, a bump of a few centimetres shifts the horizon, so the steps are shorter there.
        distance += min(max(skyline.step_m, skyline.growth * distance), 10 * skyline.growth * distance)
    return steepest


@called
def _mark(
    sun: SunYear,
    skyline: Skyline,
    points: Floats,
    point: int,
    rotors: Floats,
    rotor: int,
    slack: float,
    spans: NDArray[np.uint64],
    is_shaded: NDArray[np.uint8],
) -> int:
    """Lists the spans of the sun's rows that can hold shade, marks their rows, and gives their number."""
    x, y = rotors[rotor, X] - points[point, X], rotors[rotor, Y] - points[point, Y]
    sine, cosine = points[point, TURN_SINE], points[point, TURN_COSINE]
    east, north = x * cosine + y * sine, y * cosine - x * sine
    height, radius = rotors[rotor, Z] - points[point, Z], rotors[rotor, RADIUS]
    first, last, distance = 0, AZIMUTH_BINS - 1, math.sqrt(x * x + y * y)
    if distance > radius + slack:
        bearing, half = math.atan2(east, north), math.asin(radius / distance)
        first, last = math.floor((bearing - half) / _BIN), math.floor((bearing + half) / _BIN)
    count, blur, bearings = 0, distance * _BIN / 2, skyline.slope.shape[1]
    for turn in range(first, last + 1):
        azimuth = turn + AZIMUTH_BINS if turn < 0 else turn
        # Bounds on the slope that hold over the whole bin.
        aside = abs(east * sun.bin_axes[azimuth, 1] - north * sun.bin_axes[azimuth, 0])
        ahead = east * sun.bin_axes[azimuth, 0] + north * sun.bin_axes[azimuth, 1]
        play = (aside + blur) * _BIN / 2 + slack
        chord = math.sqrt(max(radius**2 - max(aside - blur, 0.0) ** 2, 0.0))
        if ahead + play <= 0 or height + chord <= 0:
            continue
        bottom, top = max(height - chord, 0.0), height + chord
        low = int(ELEVATION_BINS * bottom / (bottom + ahead + play))
        high = min(int(ELEVATION_BINS * top / (top + max(ahead - play, 0.0))) + 1, ELEVATION_BINS)
        start = np.uint64(sun.first[azimuth * ELEVATION_BINS + low])
        stop = np.uint64(sun.first[azimuth * ELEVATION_BINS + high])
        if start >= stop:
            continue
        horizon = 0.0
        if not skyline.ground.is_level:
            ray = azimuth * bearings // AZIMUTH_BINS
            if math.isnan(skyline.slope[point, ray]):
                skyline.slope[point, ray] = _horizon(skyline, points, point, ray, sun.least_slope)
            horizon = skyline.slope[point, ray]
        for row in range(start, stop):
            a = east * sun.east[row] + north * sun.north[row]
            b = east * sun.north[row] - north * sun.east[row]
            slope = sun.slope[row]
            above = abs(a * slope - height) - slack * slope
            above = above if above > 0 else 0.0
            is_shaded[row] = (b * b + above * above <= radius * radius) & (a > -slack) & (slope >= horizon)
        spans[count, 0], spans[count, 1] = start, stop
        count += 1
    return count


@inlined
def _reaches(points: Floats, point: int, rotors: Floats, rotor: int) -> bool:
    x, y = rotors[rotor, X] - points[point, X], rotors[rotor, Y] - points[point, Y]
    return bool(x * x + y * y <= rotors[rotor, REACH] ** 2)


@kernel
def find_minutes(
    sun: SunYear,
    skyline: Skyline,
    points: Floats,
    point: int,
    rotors: Floats,
    rotor: int,
    slack: float,
    out: Ints,
) -> int:
    """Puts rows of the sun's year into ``out``, and gives their number."""
    count = 0
    if _reaches(points, point, rotors, rotor):
        spans, is_shaded = np.empty((AZIMUTH_BINS, 2), np.uint64), np.empty(len(sun.day), np.uint8)
        for span in range(_mark(sun, skyline, points, point, rotors, rotor, slack, spans, is_shaded)):
            for row in range(spans[span, 0], spans[span, 1]):
                if is_shaded[row]:
                    out[count] = row
                    count += 1
    return count


@kernel
def count_minutes(
    sun: SunYear, skyline: Skyline, points: Floats, rotors: Floats, slack: float, out: Floats
) -> None:
    """``out`` starts as zeros: [group, point, (the year's minutes, then the most in a day of each band)].

    There is a group for each rotor, or one for all, in which a minute counts once.
    """
    spans, is_shaded = np.empty((AZIMUTH_BINS, 2), np.uint64), np.empty(len(sun.day), np.uint8)
    is_union, daily = len(out) < len(rotors), np.zeros(DAYS, np.int32)
    counted_at = np.zeros(len(sun.day) if is_union else 0, np.int32)
    for point in range(len(points)):
        has_shade, stamp = False, np.int32(point + 1)
        for rotor in range(len(rotors)):
            if _reaches(points, point, rotors, rotor):
                for span in range(_mark(sun, skyline, points, point, rotors, rotor, slack, spans, is_shaded)):
                    start, stop, has_shade = spans[span, 0], spans[span, 1], True
                    if is_union:
                        for row in range(start, stop):
                            last = counted_at[row]
                            counted_at[row] = last + is_shaded[row] * (stamp - last)
                            is_shaded[row] &= last != stamp
                    for row in range(start, stop):
                        daily[sun.day[row]] += is_shaded[row]
            if has_shade and (not is_union or rotor == len(rotors) - 1):
                group, has_shade, total = 0 if is_union else rotor, False, 0
                for season in range(len(sun.seasons)):
                    most, band = 0, sun.seasons[season, 2]
                    for day in range(np.uint64(sun.seasons[season, 0]), np.uint64(sun.seasons[season, 1])):
                        total += sun.weight[day] * daily[day]
                        most, daily[day] = max(most, daily[day]), 0
                    out[group, point, 1 + band] = max(out[group, point, 1 + band], most)
                out[group, point, 0] = total
