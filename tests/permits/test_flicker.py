"""Shadow flicker in the engine, against geometry and against a walk through the minutes."""

import numpy as np
import pytest

from engine.constraints.base import CheckedFarm
from engine.permits.flicker.expected import AXES, expected_minutes
from engine.permits.flicker.limit import FlickerLimit
from engine.permits.flicker.shutdown import plan_stops
from engine.permits.flicker.sun import NEW_YEAR, Place, sun_position
from engine.permits.flicker.worst_case import FlickerModel, Shade, Viewpoints
from engine.permits.ground import Ground
from engine.permits.receptors import Receptor
from engine.towers import Towers
from tests.sites import CONFIGS

NORTH = Place(52.0, 10.0, 1)


def towers(*places):
    x, y = np.array(places, dtype=float).reshape(-1, 2).T
    return Towers(x, y, np.ones(len(x), dtype=np.int64), CONFIGS)  # 80 m across, on 90 m


def viewpoints(*places, place=NORTH, ground=None, **options):
    model = FlickerModel(place=place, ground=ground or Ground.level(), **options)
    x, y = np.array(places, dtype=float).T
    return Viewpoints(model, x, y, model.ground.at(x, y) + 2)


def on_walked_days(shade):
    rows = shade.minute // 1440 % 7 == 0
    return Shade(shade.minute[rows], shade.tower[rows], shade.sun[rows], shade.hub[rows])


def walk(place):
    """The minutes of one day a week with the sun 3° up, and the unit vector to it."""
    minute = np.add.outer(1440 * np.arange(0, 365, 7), np.arange(1440)).ravel()
    utc = NEW_YEAR + minute - int(60 * place.utc_offset_hours)
    azimuth, elevation = np.radians(sun_position(utc, place.latitude_deg, place.longitude_deg))
    minute, azimuth, elevation = (one[elevation >= np.radians(3)] for one in (minute, azimuth, elevation))
    return minute, np.array([np.sin(azimuth), np.cos(azimuth), np.tan(elevation)]) * np.cos(elevation)


def hidden(sun, axis, hub):
    k = (hub[0] * axis[0] + hub[1] * axis[1]) / (sun[0] * axis[0] + sun[1] * axis[1])
    return (k > 0) & (np.sum((k * sun - np.reshape(hub, (3, 1))) ** 2, axis=0) <= 40**2)


def test_the_sun_stands_over_the_tropic_at_the_solstice():
    noon = np.array(["2023-06-21T12:02"], dtype="datetime64[m]")  # the sundial is 2 minutes slow
    assert np.ravel(sun_position(noon, 52, 0)) == pytest.approx([180, 90 - 52 + 23.44], abs=0.15)
    assert sun_position(noon, -30, 0)[1] == pytest.approx(90 - 30 - 23.44, abs=0.01)


@pytest.mark.parametrize("place", [Place(-37.5, 143.5, 10), Place(5.0, -75.0, -5), Place(78.0, 15.0, 1)])
def test_the_index_finds_every_minute_in_the_south_in_the_tropics_and_in_the_polar_day(place):
    places = [(0, 400), (10, -20), (-250, 60), (700, -150), (0, -330)]
    minute, sun = walk(place)
    right = {(one, tower) for tower, at in enumerate(places) for one in minute[hidden(sun, sun, (*at, 88))]}
    points, farm = viewpoints((0, 0), place=place), towers(*places)
    _, shade = next(points.shades(farm))
    walked = on_walked_days(shade)
    assert len(right) > 500
    assert len(right ^ set(zip(walked.minute, walked.tower, strict=True))) <= 1
    assert np.array_equal(points.each(farm)[:, 0, 0], np.bincount(shade.tower, minlength=5))
    daily, (year, *bands) = np.bincount(np.unique(shade.minute) // 1440), points.together(farm)[0]
    assert (year, max(bands)) == (daily.sum(), daily.max())


def test_at_the_pole_a_day_of_shadow_lasts_as_long_as_the_sun_takes_to_cross_the_rotor():
    _, *bands = viewpoints((0, 0), place=Place(90.0, 0.0, 0)).together(towers((400, 0)))[0]
    assert max(bands) == pytest.approx(4 * 2 * np.degrees(np.arcsin(40 / 400)), abs=1)


def test_a_minute_counts_once_and_nothing_counts_beyond_the_reach():
    points = viewpoints((0, 0), reach_m=500)
    assert points.together(towers((499, 0)))[0, 0] > 600
    assert np.array_equal(points.together(towers((499, 0), (499, 0))), points.together(towers((499, 0))))
    assert not points.together(towers((501, 0), (0, 300))).any()


def test_a_receptor_far_from_the_origin_has_its_own_sun_and_its_own_north():
    x, y = 44_000.0, 30_000.0
    turn = float(NORTH.convergence(np.array(x), np.array(y)))
    assert np.degrees(turn) == pytest.approx(x / 111_195 * np.tan(np.radians(52.27)), rel=0.01)
    east, north = 400 * np.sin(1.0 - turn), 400 * np.cos(1.0 - turn)  # on a true bearing of 1 radian
    far = viewpoints((0, 0), (x, y)).together(towers((x + east, y + north)))[:, 0]
    there = viewpoints((0, 0), place=NORTH.moved(x, y)).together(towers((400 * np.sin(1), 400 * np.cos(1))))
    assert far == pytest.approx([0, there[0, 0]], rel=0.005)


def test_a_wall_behind_the_turbine_hides_the_sun_below_its_top():
    elevation_m = np.zeros((201, 201))
    elevation_m[:, 180:] = 200.0  # from 800 m east on
    ground, farm = Ground(-1000.0, -1000.0, 10.0, elevation_m), towers((400, 0))
    _, shade = next(viewpoints((0, 0), ground=ground, is_screened=False).shades(farm))
    clear = np.sum(shade.sun[:, 2] * 800 / shade.sun[:, 0] > 198)
    assert 0.2 < clear / len(shade.minute) < 0.5
    assert viewpoints((0, 0), ground=ground).together(farm)[0, 0] == pytest.approx(clear, rel=0.05)


def test_the_expected_case_is_the_weighted_shadow_of_discs_that_face_the_wind():
    places, (minute, sun) = [(-60, -110), (-150, -200)], walk(NORTH)
    turning, sunshine = np.zeros((2, AXES)), np.linspace(0.1, 0.65, 12)
    turning[:, [0, 9, 24]] = 0.2, 0.3, 0.4
    weight = sunshine[(NEW_YEAR + minute).astype("datetime64[M]").astype(int) % 12]
    right = sum(
        share * weight @ np.any([hidden(sun, (np.sin(a), np.cos(a)), (x, y, 88)) for x, y in places], axis=0)
        for a, share in zip(np.radians([0, 45, 120]), turning[0, [0, 9, 24]], strict=True)
    )
    _, shade = next(viewpoints((0, 0)).shades(towers(*places), for_any_yaw=True))
    assert expected_minutes(on_walked_days(shade), np.full(2, 40.0), turning, sunshine) == pytest.approx(
        right, rel=1e-3
    )


def receptor(hours=None, minutes=None, x=0.0, y=0.0):
    return Receptor(name="Mill", x=x, y=y, ground_m=0, flicker_hours=hours, flicker_minutes=minutes)


def limit_of(*receptors, neighbours=()):
    return FlickerLimit(receptors, viewpoints(*((one.x, one.y) for one in receptors)), towers(*neighbours))


def test_the_columns_bound_the_shadow_after_rounding_and_the_fast_ones_are_unbiased():
    random = np.random.default_rng(0)
    limit = limit_of(receptor(30, 30), receptor(minutes=20, x=300), receptor(hours=0, y=500))
    assert len(limit.limits) == 9 + 8 + 1
    for places in random.uniform(-1200, 1200, (30, 6, 2)):
        rounded = CheckedFarm(towers(*places.round(3)), range(6), 6)
        assert np.all(
            limit.limits - limit.contributions(towers(*places)).sum(axis=0) <= limit.margins(rounded)
        )
    many = towers(*random.uniform(-1200, 1200, (1000, 2)))
    exact, fast = limit.contributions(many).sum(axis=0), limit.fast_contributions(many).sum(axis=0)
    assert fast[[0, -1]] == pytest.approx(exact[[0, -1]], rel=0.005)
    assert fast == pytest.approx(exact, rel=0.02)


def test_a_limit_is_inclusive_and_may_be_zero():
    farm = CheckedFarm(towers((0, 600), (500, 0)), ["A", "B"], 2)
    year, *bands = viewpoints((0, 0)).together(farm.everyone)[0]
    assert not list(limit_of(receptor(year / 60, max(bands))).violations(farm))
    hours, minutes = limit_of(receptor(0, max(bands) - 1)).violations(farm)
    assert (
        hours.text == f"At Mill the shadow flicker lasts {year / 60:.2f} hours a year; the limit is 0 hours."
    )
    assert f"{max(bands):.0f} minutes on the worst day" in minutes.text
    assert hours.turbines == minutes.turbines == (1,)
    assert not list(limit_of(receptor(0, 0)).violations(CheckedFarm(towers((0, 600)), ["A"], 1)))


def test_the_neighbours_overlap_is_not_held_against_a_search():
    neighbours = [(500, 0), (520, 0)]
    year = viewpoints((0, 0)).together(towers(*neighbours))[0, 0]
    limit = limit_of(receptor(year / 60), neighbours=neighbours)
    assert 0 < limit.limits[0] - limit.contributions(towers(*neighbours)).sum() < 1


def test_stops_clear_the_cheapest_minutes_and_never_those_of_a_neighbour():
    # Tower 0 gives 100 kW and tower 1 gives 300 kW. Tower 2 is a neighbour's.
    pairs = [(0, 0), (1, 0), (1, 1), (2, 1), (3, 0), (3, 2), (1440, 1), (1441, 1), (2880, 0)]
    shades = {0: tuple(np.transpose(pairs))}

    def stops(**limits):
        tower, minute = np.nonzero(plan_stops([receptor(**limits)], shades, np.array([100.0, 300.0]), 3))
        return sorted(zip(minute.tolist(), tower.tolist(), strict=True))

    assert stops(minutes=4, hours=7 / 60) == []
    assert stops(minutes=2) == [(0, 0), (2, 1)]
    assert stops(minutes=3, hours=4 / 60) == [(0, 0), (1441, 1), (2880, 0)]
    assert stops(hours=0) == [pair for pair in pairs if pair[0] != 3]
