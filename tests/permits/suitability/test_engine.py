"""The checks of IEC 61400-1 against closed forms, and the searches' bounds against the checks."""

from dataclasses import replace

import numpy as np
import pytest

from engine.climate import turbulence, wind
from engine.climate.atmosphere import Profile
from engine.climate.series import DAY_S, HOUR_S, Series
from engine.flow.background import BackgroundFlow
from engine.flow.linear import Linear
from engine.permits.ground import Ground
from engine.permits.suitability import checks, complexity
from engine.permits.suitability.classes import design_class
from engine.permits.suitability.extreme import HOURLY_FACTOR, annual_maxima, gumbel_speed_ms
from engine.permits.suitability.limits import ConditionLimit, TurbulenceLimit
from engine.permits.suitability.site import Conditions
from engine.towers import Towers
from engine.turbine import TurbineConfig
from tests import sites
from tests.permits.suitability.farms import (
    CONFIG,
    DIAMETER_M,
    assessment,
    checked,
    effective,
    summed_exposure,
    towers_at,
    weibull,
)

SPEEDS_MS = np.arange(8.0, 16)
MEAN_MS, SCATTER_MS = 0.12 * (0.75 * SPEEDS_MS + 3.8), 0.12 * 1.4
AMBIENT_MS = MEAN_MS + 1.28 * SCATTER_MS
CT = sites.TURBINE.ct_at(SPEEDS_MS)
LOPSIDED = 1, 0, 0, 2, 3, 1, 4, 9, 20, 12, 3, 1


def waked_ms(distance_d, ct=CT):
    return np.hypot(AMBIENT_MS, SPEEDS_MS / (1.5 + 0.8 * distance_d / np.sqrt(ct)))


def mixed_ms(deviation_ms, share=0.06):
    return (share * deviation_ms**10 + (1 - share) * AMBIENT_MS**10) ** 0.1


@pytest.mark.parametrize(
    ("text", "name", "figures"),
    [
        ("IIB", "IIB", (8.5, 42.5, 0.14)),
        ("IA+", "IA+", (10, 50, 0.18)),
        (" iii a", "IIIA", (7.5, 37.5, 0.16)),
        ("IEC 2-C", "IIC", (8.5, 42.5, 0.12)),
        ("S, Iref = 0.15, Vave=8, vref=40", "S Vave=8 Vref=40 Iref=0.15", (8, 40, 0.15)),
    ],
)
def test_a_class_is_read_as_people_write_it(text, name, figures):
    found = design_class(text)
    assert (found.name, found.mean_speed_ms, found.reference_speed_ms, found.reference_intensity) == (
        name,
        *figures,
    )
    assert design_class(name) == found


@pytest.mark.parametrize("text", ["II", "IVA", "IIB+", "IIA/IIIA", "S", "S Vave=8,5 Vref=40 Iref=0.15"])
def test_other_classes_are_refused(text):
    with pytest.raises(ValueError, match="must"):
        design_class(text)


@pytest.mark.parametrize("bearing_deg", [0, 7, 183.3, 355])
def test_only_the_nearest_wake_counts_and_none_beyond_ten_diameters(executor, bearing_deg):
    along = DIAMETER_M * np.array([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))])
    found = effective(assessment(executor, weibull()), towers_at(np.outer([0, 4, 7, 17.01], along)))
    assert found.deviation_ms[0] == pytest.approx(mixed_ms(waked_ms(4)))
    assert found.deviation_ms[3] == pytest.approx(AMBIENT_MS)
    assert found.culprit.tolist() == [1, 2, 1, -1]


def test_a_wake_has_the_upwind_turbines_diameter_and_its_standard_thrust(executor):
    stopped = replace(sites.STEADY_THRUST, ct=np.zeros(2), mode="stop", standard=sites.STEADY_THRUST)
    towers = towers_at([(0, 0), (200, 0)], (CONFIG, TurbineConfig(stopped, 60.0)), [0, 1])
    found = effective(assessment(executor, weibull()), towers, [0])
    assert found.deviation_ms[0] == pytest.approx(mixed_ms(waked_ms(5, 0.8888)))


def test_one_flow_case_wakes_only_the_turbine_downwind(executor):
    site = assessment(executor, sites.climate((270, 10, 1)))
    found = effective(site, towers_at([(0, 0), (3 * DIAMETER_M, 0)]))
    assert found.deviation_ms == pytest.approx(np.array([AMBIENT_MS, waked_ms(3)]))
    assert checks.DISTRIBUTION.obstacle(site)


@pytest.mark.parametrize(("rows", "is_large"), [(5, False), (6, True)])
def test_a_farm_is_large_from_six_rows_upwind(executor, rows, is_large):
    """The lane of the nearest turbine's distance holds rows that stand too far aside to cast a wake."""
    upwind = [(-6 * (row + 1), 2.4 if row == 0 else 0.0) for row in range(rows)]
    site = assessment(executor, sites.climate((270, 10, 1)))
    found = effective(site, towers_at(DIAMETER_M * np.array([(0, 0), (0, 8), *upwind])), [0])
    of_farm_ms = 0.36 * SPEEDS_MS / (1 + 0.2 * np.sqrt(np.hypot(6, 2.4) * 6 / CT)) * is_large
    assert found.deviation_ms[0] == pytest.approx(
        (np.hypot(of_farm_ms, MEAN_MS) + MEAN_MS) / 2 + 1.28 * SCATTER_MS
    )
    assert found.large_farm_share[0] == pytest.approx(float(is_large))


@pytest.mark.parametrize(("row_d", "is_large"), [(2.9, True), (3, False)])
def test_a_farm_is_large_with_under_three_diameters_within_its_rows(executor, row_d, is_large):
    grid = [(x, row_d * y + 1.3 * (x < 0)) for x in (0, -5) for y in (0, 1, 2, 3)]
    found = effective(
        assessment(executor, sites.climate((270, 10, 1))), towers_at(DIAMETER_M * np.array(grid)), [0]
    )
    of_farm_ms = 0.36 * SPEEDS_MS / (1 + 0.2 * np.sqrt(row_d * 5 / CT)) * is_large
    assert found.deviation_ms[0] == pytest.approx(
        (np.hypot(of_farm_ms, MEAN_MS) + MEAN_MS) / 2 + 1.28 * SCATTER_MS
    )


def test_a_masts_record_gives_the_mean_and_the_scatter_of_its_turbulence(executor):
    random = np.random.default_rng(0)
    direction_deg, speed_ms = random.uniform(0, 360, 60_000), random.uniform(3, 20, 60_000)
    table = turbulence.from_deviations(direction_deg, speed_ms, random.normal(0.1 * speed_ms, 0.25))
    site = assessment(executor, wind.from_series(direction_deg, speed_ms), table)
    found = effective(site, towers_at([(0, 0)])).deviation_ms[0]
    assert found == pytest.approx(0.1 * SPEEDS_MS + 1.28 * 0.25, rel=0.01)


@pytest.mark.parametrize(("share", "passes"), [(0.85, True), (1.0, True), (1.02, False)])
def test_the_classs_own_distribution_of_speeds_just_passes(executor, share, passes):
    site = assessment(executor, weibull(scale_ms=share * 7.5 * 2 / np.sqrt(np.pi)))
    assert (ConditionLimit(site, checks.DISTRIBUTION).margin_at(towers_at([(0, 0)]))[0] >= 0) == passes


@pytest.mark.parametrize(
    ("check", "changes", "passes"),
    [
        (checks.AIR_DENSITY, {"air_density": 1.3, "mean_speed_ms": 7.2}, True),
        (checks.AIR_DENSITY, {"air_density": 1.3, "mean_speed_ms": 7.4}, False),
        (checks.AIR_DENSITY, {"air_density": 1.2, "mean_speed_ms": 9}, True),
        (checks.EXTREME_WIND, {"air_density": 1.0, "extreme_speed_ms": 41}, True),
        (checks.EXTREME_WIND, {"air_density": 1.0, "extreme_speed_ms": 42}, False),
        (checks.INFLOW, {"inflow_deg": -8.1}, False),
        (checks.SHEAR, {"shear": 0.04}, False),
        (checks.AMBIENT, {"ambient_ratio": 0.97}, True),
        (checks.AMBIENT, {"ambient_ratio": 0.97, "variation_index": 0.02}, False),
    ],
)
def test_the_limits_of_a_check(check, changes, passes):
    conditions = Conditions(*np.zeros(len(Conditions._fields)))._replace(**changes)
    assert (check.margin(conditions, design_class("IIIA")) >= 0) == passes


def test_the_indices_of_a_cone():
    """Seen from its top, z = -g·r: about the disc's level plane its deviation is g·R/√18."""
    axis = np.arange(-1100.0, 1101, 5)
    ground = Ground(-1100.0, -1100.0, 5.0, -0.3 * np.hypot(axis, axis[:, None]))
    slope_deg, variation = complexity.terrain_indices(
        ground, np.zeros(1), np.zeros(1), 50, np.full((1, 12), 1 / 12)
    )
    assert slope_deg[0] == pytest.approx([np.degrees(np.arctan(0.3))] * 3 + [0], abs=0.25)
    assert variation[0, 3] == pytest.approx(0.3 / np.sqrt(18) / 3, rel=0.005)
    assert complexity.CATEGORIES[complexity.category_of(slope_deg.max(), variation.max())] == "medium"


def test_gumbels_fit_finds_the_distribution_of_its_maxima():
    maxima_ms = 25 - 2 * np.log(-np.log((np.arange(2000) + 0.5) / 2000))
    assert gumbel_speed_ms(maxima_ms[::-1]) == pytest.approx(25 + 2 * np.log(50), rel=1e-3)


def test_maxima_are_of_whole_years_and_of_ten_minutes():
    def maxima(years, step_s, gap=slice(0)):
        time_s = np.delete(np.arange(0, int(years * 365.25 * DAY_S), step_s), gap)
        speed_ms = np.where(time_s % (100 * DAY_S) == 0, 30.0, 8.0)
        return annual_maxima(Series(time_s, speed_ms, np.full(len(time_s), 90.0)), None)

    assert maxima(5.5, HOUR_S).speed_ms[:, 3] == pytest.approx([30 * HOURLY_FACTOR] * 5)
    assert maxima(5, 600).speed_ms.max(axis=1) == pytest.approx([30] * 5)
    assert maxima(5, 300).speed_ms.max(axis=1) == pytest.approx([19] * 5)
    assert maxima(5.5, HOUR_S, gap=slice(9000, 10_500)) is None
    assert maxima(10, 3 * HOUR_S) is None


@pytest.fixture(scope="module")
def on_a_hill(executor):
    grid = sites.grid_of(lambda x, y: sites.hill(x, y, 220), half_side_m=1500, cell_m=100)
    flow = BackgroundFlow(Linear(), grid, Profile("log", 60, 0.03))
    ground = Ground(grid.west_m, grid.south_m, grid.cell_m, grid.ground_m)
    return assessment(executor, weibull(LOPSIDED, 6.5), 0.145, flow=flow, ground=ground)


def test_a_map_of_a_check_allows_only_what_the_check_does(on_a_hill):
    configs = CONFIG, replace(CONFIG, hub_height_m=90.0), TurbineConfig(sites.TURBINE, 60.0)
    x, y = np.random.default_rng(0).uniform(-600, 600, (2, 10, 15))
    barred = set()
    for check in checks.CHECKS:
        limit = ConditionLimit(on_a_hill, check)
        allowed = limit.fast_margin_at(Towers.everywhere(x, y, configs)) >= 0
        for config in range(3):
            margin = limit.margin_at(Towers(x.ravel(), y.ravel(), np.full(x.size, config), configs))
            assert np.all(margin[allowed[config].ravel()] >= 0)
            assert np.all(margin[~allowed[config].ravel()] < 0.02)
        assert allowed[2].all()
        barred |= set() if allowed.all() else {check}
    assert barred >= {checks.AMBIENT, checks.INFLOW, checks.SHEAR, checks.DISTRIBUTION}


@pytest.mark.parametrize("place", ["hill", "level", "few directions"])
def test_whatever_the_exposure_allows_passes(executor, on_a_hill, place):
    climate = weibull(LOPSIDED) if place == "level" else sites.climate((10, 9, 0.3), (200, 12, 0.7))
    site = on_a_hill if place == "hill" else assessment(executor, climate)
    limit, random, outcomes = TurbulenceLimit(site, [CONFIG]), np.random.default_rng(1), []
    for count in [2, 3, 4, 6, 9, 14] * 3:
        towers = towers_at(random.uniform(-1, 1, (count, 2)) * 250 * np.sqrt(count))
        is_allowed = ConditionLimit(site, checks.AMBIENT).fast_margin_at(towers) >= 0
        outcomes += zip(
            is_allowed & (summed_exposure(limit, towers) <= 1),
            limit.margins(checked(towers)) >= 0,
            strict=True,
        )
    is_allowed, passes = np.transpose(outcomes)
    assert passes[is_allowed].all()
    assert not passes.all()
    assert is_allowed.sum() > 0.6 * passes.sum()
