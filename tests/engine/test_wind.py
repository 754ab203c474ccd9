import math

import numpy as np
import pytest

from engine.climate import turbulence, wind
from engine.climate.atmosphere import Profile, standard_density
from tests.sites import climate


def test_cases_are_used_as_given():
    made = climate([270, 8, 0.5], [360, 10, 0.2], [270, 5, 0.25])
    assert made.direction_deg.tolist() == [0, 270]
    assert made.size.tolist() == [1, 2]
    assert made.mean_speed_ms == pytest.approx(4 + 2 + 1.25)


@pytest.mark.parametrize("sectors", [1, 8, 12, 16, 36])
def test_weibull_sectors_are_subdivided_and_keep_their_moments(sectors):
    same = np.ones(sectors)
    made = wind.from_weibull(np.arange(sectors) * 360 / sectors, same / sectors, 9 * same, 2 * same)
    assert np.diff(np.sort(made.direction_deg)).max() <= 2 + 1e-9
    assert made.probability.sum() == pytest.approx(1)
    assert made.mean_speed_ms == pytest.approx(9 * math.gamma(1.5), rel=1e-4)
    assert np.sum(made.probability * made.speed_ms**3) == pytest.approx(9**3 * math.gamma(2.5), rel=2e-3)


def test_a_series_keeps_its_mean_speed_and_direction():
    random = np.random.default_rng(0)
    direction, speed = random.normal(200, 20, 5000), 8 * random.weibull(2, 5000)
    made = wind.from_series(direction, speed)
    assert made.mean_speed_ms == pytest.approx(speed.mean())
    assert made.probability.sum(axis=1) @ made.direction_deg == pytest.approx(direction.mean())


@pytest.mark.parametrize("step", [10, 22.5, 30])
def test_a_vane_that_reports_sectors_leaves_no_gaps_to_hide_turbines_in(step):
    random = np.random.default_rng(0)
    made = wind.from_series(step * random.integers(360 / step, size=3000), np.full(3000, 8.0))
    assert np.diff(np.sort(made.direction_deg)).max() <= 2 + 1e-9
    assert made.probability.sum() == pytest.approx(1)


def test_coarsening_keeps_the_probability_and_the_mean():
    same = np.ones(12)
    fine = wind.from_weibull(np.arange(12) * 30.0, same / 12, np.linspace(6, 10, 12), 2 * same)
    coarse = fine.coarsened(72, 15)
    assert coarse.speed_ms.shape <= (72, 16)
    assert coarse.probability.sum() == pytest.approx(1)
    assert coarse.mean_speed_ms == pytest.approx(fine.mean_speed_ms)


def test_the_dominant_direction_is_that_of_the_most_energy():
    assert climate([90, 5, 0.7], [250, 12, 0.3]).dominant_direction_deg == 250


@pytest.mark.parametrize(
    ("kind", "expected"), [("log", math.log(1200) / math.log(600)), ("power", 2**0.2), ("uniform", 1)]
)
def test_profiles(kind, expected):
    assert Profile(kind, 60, 0.1, 0.2).factor([60, 120]) == pytest.approx([1, expected])


def test_standard_atmosphere():
    assert standard_density(0) == 1.225
    assert standard_density(2000) == pytest.approx(1.0065, abs=1e-4)


def true_intensity(direction_deg, speed_ms):
    return (0.08 + 0.3 / speed_ms) * (1 + 0.2 * np.sin(np.radians(direction_deg)))


def mast_records(count):
    random = np.random.default_rng(3)
    direction, speed = random.uniform(0, 360, count), 9 * random.weibull(2, count) + 0.5
    return direction, speed, speed * true_intensity(direction, speed) * random.gamma(16, 1 / 16, count)


@pytest.mark.parametrize(("count", "error"), [(500_000, 0.015), (600, 0.05)])
def test_turbulence_follows_speed_and_direction_without_the_noise_of_sparse_cells(count, error):
    direction, speed = np.arange(0.0, 360, 10), np.tile(np.arange(4.0, 25, 0.7), (36, 1))
    found = turbulence.from_deviations(*mast_records(count)).at(direction, speed)
    assert np.sqrt(np.mean((found / true_intensity(direction[:, None], speed) - 1) ** 2)) < error


def test_turbulence_is_bounded_and_smooth_where_nothing_was_measured():
    direction, speed, deviation = mast_records(2000)
    table = turbulence.from_deviations(direction / 12, speed, deviation)
    found = table.at(np.arange(-360, 361, 0.5), np.tile(np.arange(0, 60, 0.05), (1442, 1)))
    assert 0.05 < found.min() < found.max() <= 0.6
    assert max(np.abs(np.diff(found, axis=axis)).max() for axis in (0, 1)) < 0.01


def test_turbulence_of_one_speed_and_direction_holds_everywhere():
    table = turbulence.from_deviations(np.full(50, 360.0), np.full(50, 8.3), np.full(50, 0.83))
    assert table.at(np.array([0.0, 200.0]), np.array([[0, 8.3, 70], [3, 15, 0]])) == pytest.approx(0.1)


def test_turbulence_turns_with_the_climate_and_ignores_the_order_of_rows():
    records, order = mast_records(500), np.random.default_rng(0).permutation(500)
    table = turbulence.from_deviations(*records)
    shuffled = turbulence.from_deviations(*(one[order] for one in records))
    assert (shuffled.mean, shuffled.intensity.tolist()) == (table.mean, table.intensity.tolist())
    direction, speed = np.array([0.0, 100.0, 355.0]), np.full((3, 1), 7.5)
    assert table.turned(20).turned(-7).at(direction + 13, speed) == pytest.approx(table.at(direction, speed))


def test_turbulence_needs_enough_sound_records_with_wind():
    bad = [[0, 8, 0], [0, 8, -1], [0, 8, 99], [0, 8, np.nan], [np.nan, 8, 1], [0, np.inf, 1], [0, 0, 1]]
    rows = [*bad, [0, 2, 1], *[[0, 10, 1]] * 49]
    assert turbulence.from_deviations(*np.array(rows).T) is None
    table = turbulence.from_deviations(*np.array([*rows, [0, 4, 0.4]]).T)
    assert (table.mean, table.records) == (pytest.approx(0.1), 51)
