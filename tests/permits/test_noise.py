"""Noise at dwellings: against reference values, analytic limits, and through a project."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import ridgewind
from engine.constraints.base import CheckedFarm
from engine.permits.ground import Ground
from engine.permits.noise.attenuation import air_db_per_km
from engine.permits.noise.levels import heard_at, levels_over
from engine.permits.noise.limit import NoiseLimit
from engine.permits.noise.methods import METHODS
from engine.permits.noise.propagation import Propagation
from engine.permits.receptors import Receptor
from engine.sound_power import A_WEIGHTING_DB, USUAL_SPECTRUM_DB, SoundPower, energy_of, level_of
from engine.towers import Towers
from engine.turbine import TurbineConfig
from engine.work import finish
from ridgewind.maps.permits.impact_map import cell_centres
from ridgewind.maps.permits.noise import noise_maps
from ridgewind.outputs.permits.noise import by_turbine, chapter
from ridgewind.outputs.table import Table
from tests.sites import TURBINE, TURBINE_CSV

ISO, IOA, INTERIM = METHODS.values()
BARRIER = replace(ISO, screening="barrier")
BANDS_DB = [87.0, 93.0, 97.0, 99.0, 100.0, 98.0, 94.0, 84.0]
RISING = [[4, 95], [6, 101], [8, 105], [9, 105]]


def config(hub_m=100.0, bands_db=BANDS_DB, **more):
    return TurbineConfig(
        replace(TURBINE, sound_power=SoundPower(np.array([bands_db]), np.empty(0)), **more), hub_m
    )


def tower(x=0.0, y=0.0, **more):
    return Towers(np.array([float(x)]), np.array([float(y)]), np.zeros(1, np.int64), [config(**more)])


def dwelling(x, y=0.0, ground_m=0.0, **more):
    return Receptor(name="House", x=x, y=y, ground_m=ground_m, **more)


def profile(places_m, elevations_m, cell_m=10.0):
    """Ground that changes only along x."""
    row = np.interp(np.arange(0, places_m[-1] + 2 * cell_m, cell_m), places_m, elevations_m)
    return Ground(0.0, 0.0, cell_m, np.array([row, row]))


def paths(towers, receptor, method=ISO, ground=None):
    return Propagation.to([receptor], method, ground or Ground.level()).paths(towers)


def gain_db(*arguments):
    return level_of(paths(*arguments).transmission[0, :, 0])


def farm_project(folder, turbines, receptors, keys=None):
    """Each turbine has a type of its own."""
    (folder / "turbine.csv").write_text(TURBINE_CSV)
    types = [
        {
            "file": "turbine.csv",
            "name": f"T{at}",
            "diameter": one.get("diameter", 80),
            "sound_power": one["lwa"],
        }
        | {"hub_heights": [one["hub_height"]]}
        for at, one in enumerate(turbines)
    ]
    layout = [
        {"x": one["x"], "y": one["y"], "hub_height": one["hub_height"], "type": f"T{at}"}
        for at, one in enumerate(turbines)
    ]
    usual = {
        "site.crs": "local",
        "wind": {"cases": [[270, 8, 1]], "height": 100},
        "flow.model": "flat",
        "wake.model": "jensen",
        "optimize.min_spacing": 0,
    }
    given = {"turbines": types, "layout.turbines": layout, "receptors": receptors}
    return ridgewind.new_project(usual | given | (keys or {}), folder)


def one_turbine(folder, power=BANDS_DB, keys=None, **limits):
    turbines = [{"x": 0, "y": 0, "hub_height": 100, "lwa": power}]
    return farm_project(folder, turbines, [{"name": "Mill", "position": [500, 0], **limits}], keys)


def codes(result):
    return [one["code"] for one in result.warning_codes]


@pytest.fixture
def case(reference_data):
    return lambda name: json.loads((reference_data / "permits" / f"noise_{name}.json").read_text())


def placed(receptors):
    return [{"position": [one["x"], one["y"]], "height": one["height"]} for one in receptors]


def levels_by_pair(result):
    return np.reshape([row[4] for row in list(by_turbine(result))[1:]], (len(result.receptors), -1))


def test_the_air_absorbs_as_in_the_reference(case):
    for one in case("air")["cases"]:
        found = air_db_per_km(one["temperature_c"], one["humidity_pct"], one["pressure_kpa"])
        assert found == pytest.approx(one["expected_db_per_km"], rel=0.001)


def test_the_published_cases_of_iso_17534(case):
    given = case("iso17534")
    source, receptor = given["source"], given["receptor"]
    for one in given["cases"]:
        method = replace(ISO, ground=one["ground_factor"], temperature_c=given["temperature_c"])
        ends = tower(source["x"], source["y"], hub_m=source["height"]), dwelling(receptor["x"], receptor["y"])
        found_db = source["lw_unweighted"] + gain_db(*ends, method)
        assert found_db == pytest.approx(one["expected_lp_unweighted"], abs=0.05)
        assert level_of(energy_of(found_db + A_WEIGHTING_DB).sum()) == pytest.approx(
            one["expected_laeq"], abs=0.05
        )


def test_levels_on_flat_ground_match_the_reference(case, tmp_path):
    given = case("flat")
    for one in given["cases"]:
        noise = {
            "ground": one["ground_factor"],
            "temperature": one["temperature_c"],
            "humidity": one["humidity_pct"],
        }
        result = ridgewind.evaluate(
            farm_project(tmp_path, given["turbines"], placed(given["receptors"]), {"noise": noise})
        )
        assert [row["noise_db"] for row in result.to_dict()["receptors"]] == pytest.approx(
            one["expected_laeq"], abs=0.05
        )
        assert levels_by_pair(result) == pytest.approx(
            np.array(one["expected_laeq_by_receptor_and_turbine"]), abs=0.05
        )


def test_an_edge_in_the_terrain_screens_as_the_reference_barrier(case):
    for one in case("barrier")["cases"]:
        edge_m, distance_m = one["edge_distance_from_source"], one["distance"]
        ground = profile([0, edge_m - 10, edge_m, edge_m + 10, distance_m], [0, 0, one["edge_height"], 0, 0])
        ends = tower(hub_m=one["source_height"]), dwelling(distance_m)
        # In cooler air, nothing at 8 kHz would be left to screen.
        plain, screened = (gain_db(*ends, replace(way, temperature_c=20), ground) for way in (ISO, BARRIER))
        assert plain - screened == pytest.approx(one["expected_abar"], abs=0.05)
        by_ground_db = gain_db(*ends, replace(ISO, ground=None)) - 3 - gain_db(*ends)
        assert by_ground_db[:7] == pytest.approx(one["expected_agr"][:7], abs=0.05)


def test_the_interim_method_matches_the_reference(case, tmp_path):
    given = case("interim_modes")
    modes, receptors = {one["name"]: one["lwa"] for one in given["modes"]}, placed(given["receptors"])
    receptors = [one | {"height": None} for one in receptors]

    def result(names):
        turbines = [one | {"lwa": modes[name]} for one, name in zip(given["turbines"], names, strict=True)]
        return ridgewind.evaluate(farm_project(tmp_path, turbines, receptors, {"noise.method": "interim"}))

    loud, best = result(["PM"] * 7), result(given["mode_choice"]["one_best_choice"])
    assert [one.noise_db for one in loud.receptors] == pytest.approx(
        given["expected_laeq_all_in_PM"], abs=0.05
    )
    assert levels_by_pair(loud) == pytest.approx(
        np.array(given["expected_laeq_PM_by_receptor_and_turbine"]), abs=0.05
    )
    assert [one.noise_db for one in best.receptors] == pytest.approx(
        given["mode_choice"]["its_laeq"], abs=0.05
    )


def test_levels_over_terrain_match_the_reference(case, reference_data, tmp_path):
    given = case("terrain")
    keys = {
        "site.crs": None,
        "site.terrain": reference_data / "files" / "terrain" / given["terrain"],
        "noise.method": "ioa",
    }
    turbines = [one | {"lwa": given["lwa_total"]} for one in given["turbines"]]
    result = ridgewind.evaluate(farm_project(tmp_path, turbines, placed(given["receptors"]), keys))
    inputs, farm = result._provenance.inputs, result._provenance.checked
    plain = heard_at(inputs.receptors, ISO, inputs.site.ground, farm.everyone, False)
    pairs = np.reshape([row[5:] for row in list(by_turbine(result))[1:]], (len(plain), -1, 3))
    for row, uncorrected, found, one in zip(result.receptors, plain, pairs, given["receptors"], strict=True):
        assert row.noise_db == pytest.approx(one["expected_la90_ioa"], abs=0.05)
        assert uncorrected.level_db == pytest.approx(one["expected_laeq_no_terrain_corrections"], abs=0.05)
        assert found[:, 0] == pytest.approx(one["mean_path_height"], abs=2)
        assert found[:, 1:].T.tolist() == [one["valley"], one["tip_hidden"]]
    assert (result.noise.receptors[4].across_valley, result.noise.receptors[4].screened) == ([1, 2], [3])


def test_the_interim_method_is_spreading_and_air_with_a_gain_of_3_db():
    distance_m = math.hypot(4000, 95)
    expected_db = (
        2.1 + 3 - 11 - 20 * math.log10(distance_m) - np.array([0.1, 0.4, 1, 1.9]) * distance_m / 1000
    )
    assert gain_db(tower(), dwelling(4000), INTERIM)[:4] == pytest.approx(expected_db, abs=1e-6)


def test_hard_ground_gains_3_db_nearby_and_towards_6_db_far_away():
    for distance_m, gain in ((500, 0), (6240, 1.5), (31_200, 2.7)):
        hard, fixed = (gain_db(tower(), dwelling(distance_m), replace(ISO, ground=one)) for one in (0, None))
        assert (hard - fixed)[:3] == pytest.approx([gain] * 3, abs=1e-6)


def test_the_long_term_correction_acts_only_beyond_ten_times_the_heights():
    for distance_m, less_db in ((1000, 0), (2080, 1)):
        ends = tower(), dwelling(distance_m)
        assert (gain_db(*ends) - gain_db(*ends, replace(ISO, c0_db=2)))[0] == pytest.approx(less_db, abs=1e-6)


@pytest.mark.parametrize(
    ("middle_m", "ground_factor", "more_db"),
    [(-39, 0.5, 0), (-41, 0.5, 3), (-41, 0, 1.5), (71, 0.5, 0), (73, 0.5, -2)],
)
def test_the_ioa_adds_across_a_valley_and_takes_off_behind_a_ridge(middle_m, ground_factor, more_db):
    """A valley needs hm = 52 m + half its depth ≥ 72 m. Midway, the line to the tip is 72 m up."""
    ground, ends = profile([0, 500, 1000], [0, middle_m, 0]), (tower(), dwelling(1000))
    ioa, plain = (gain_db(*ends, replace(one, ground=ground_factor), ground) for one in (IOA, ISO))
    assert (ioa - plain)[:7] == pytest.approx([more_db - 2] * 7, abs=1e-6)


def test_a_barrier_needs_the_hub_hidden_and_takes_at_most_20_db():
    ends = tower(), dwelling(1000)
    for height_m, taken_db in ((13, 0), (400, 20)):
        ground = profile([0, 890, 900, 910, 1000], [0, 0, height_m, 0, 0])
        assert (gain_db(*ends, ISO, ground) - gain_db(*ends, BARRIER, ground))[4] == pytest.approx(
            taken_db, abs=1e-6
        )


def test_the_searches_count_a_path_at_a_threshold_as_on_its_louder_side():
    for middle_m, step_db in ((-39.99, 3), (72.01, 2)):
        limit = NoiseLimit(
            [dwelling(1000, noise_limit_db=40)], IOA, profile([0, 500, 1000], [0, middle_m, 0])
        )
        exact = limit.limits - limit.margins(CheckedFarm(tower(), [1], 1))
        assert level_of(limit.contributions(tower())[0] / exact) == pytest.approx([step_db], abs=0.01)


@pytest.mark.parametrize("method", [IOA, BARRIER])
def test_contributions_bound_the_full_calculation_after_rounding(method):
    random = np.random.default_rng(1)
    ground = Ground(-2000.0, -2000.0, 200.0, random.uniform(0, 150, (21, 21)))
    x, y = random.uniform(-1500, 1500, (2, 12))
    houses = [dwelling(*one, noise_limit_db=40) for one in zip(x, y, ground.at(x, y), strict=True)]
    towers = Towers(*random.uniform(-1500, 1500, (2, 300)), np.zeros(300, np.int64), [config()])
    rounded = replace(towers, x=towers.x.round(3), y=towers.y.round(3))
    full = np.array([one.added for one in heard_at(houses, method, ground, rounded, False)]).T
    bound = NoiseLimit(houses, method, ground).contributions(towers)
    assert np.all(bound >= full)
    assert np.median(bound / full) < 1.001


def test_with_nightly_modes_the_day_limit_is_held_against_the_standard_mode():
    quiet = tower(bands_db=np.array(BANDS_DB) - 6, mode="quiet", standard=config().turbine)
    house = dwelling(500, noise_limit_db=35, day_noise_limit_db=36)
    farm = CheckedFarm(quiet, [1], 1)
    assert not list(NoiseLimit([house], ISO, Ground.level()).violations(farm))
    (broken,) = NoiseLimit([house], ISO, Ground.level(), are_modes_nightly=True).violations(farm)
    (heard,) = heard_at([house], ISO, Ground.level(), quiet, True)
    assert heard.day_level_db - heard.level_db == pytest.approx(6)
    assert heard.margin_db == pytest.approx(36 - heard.day_level_db)
    assert (
        broken.text == f"The noise at House is {heard.day_level_db:.1f} dB(A) by day; the limit is 36 dB(A)."
    )


def test_a_stated_margin_replaces_the_presets_and_a_missing_one_is_said(tmp_path):
    def result(**noise):
        return ridgewind.evaluate(one_turbine(tmp_path, keys={"noise": noise}))

    preset, stated = result(method="interim"), result(method="interim", margin=1, ground=0.5)
    assert preset.receptors[0].noise_db - stated.receptors[0].noise_db == pytest.approx(1.1, abs=0.002)
    assert {"setting_unused", "noise_method_altered"} <= set(codes(stated)) - set(codes(preset))
    assert "noise_margin_missing" in set(codes(result(method="ioa"))) - set(
        codes(result(method="ioa", margin=0))
    )


def test_a_background_raises_the_limit_by_wind_speed(tmp_path):
    power = {"levels": RISING, "speeds": "standardised"}

    def result(background):
        return ridgewind.evaluate(one_turbine(tmp_path, power, noise_limit=33, background=background))

    kept, broken = result([[4, 25], [8, 39]]), result([[4, 25], [6, 27], [8, 39]])
    by_speed = {one.speed_ms: one for one in kept.noise.receptors[0].by_speed}
    assert [by_speed[speed].limit_db for speed in (3, 4, 6, 12)] == [33, 33, 37, 44]
    assert by_speed[5].noise_db == pytest.approx(kept.receptors[0].noise_db - 7, abs=0.002)
    assert kept.receptors[0].noise_db > 33
    assert not kept.violations
    assert kept.receptors[0].noise_margin_db > 0
    level_db = by_speed[6].noise_db
    assert broken.violations == (
        f"The noise at Mill is {level_db:.1f} dB(A) in a wind of 6 m/s at 10 m; the limit is 33 dB(A).",
    )
    assert broken.receptors[0].noise_margin_db == pytest.approx(33 - level_db, abs=0.002)


def test_speeds_at_the_hub_are_standardised_by_the_log_law():
    power = SoundPower(np.array([[90.0], [100.0]]) + USUAL_SPECTRUM_DB, np.array([5.0, 15.0]))
    at_hub_ms = 6 * math.log(100 / 0.05) / math.log(10 / 0.05)
    assert power.at(np.array([6.0]), 100)[0] == pytest.approx(85 + at_hub_ms + USUAL_SPECTRUM_DB)


def test_neighbours_count_and_are_named_if_they_alone_break_a_limit(tmp_path):
    (tmp_path / "next.csv").write_text("x,y,hub_height\n1000,0,100\n")
    theirs = {"file": "turbine.csv", "name": "Old", "diameter": 80, "hub_heights": [100]}
    project = one_turbine(tmp_path, noise_limit=35)
    alone_db = ridgewind.evaluate(project).receptors[0].noise_db
    project = project.changed({"neighbours.0": {"file": "next.csv", "turbine": theirs}})
    with pytest.raises(
        ridgewind.InputError, match=r'neighbours\.turbine\.sound_power is missing for the type "Old"'
    ):
        ridgewind.evaluate(project)
    result = ridgewind.evaluate(project.changed({"neighbours.0.turbine.sound_power": BANDS_DB}))
    assert result.receptors[0].noise_db == pytest.approx(alone_db + 10 * math.log10(2), abs=0.002)
    assert result.noise.receptors[0].neighbours_db == alone_db
    assert f"neighbouring turbines alone make {alone_db:.1f} dB(A)" in result.violations[0]


def test_a_missing_sound_power_is_an_error_only_if_noise_is_asked_for(tmp_path):
    project = one_turbine(tmp_path, power=None)
    result = ridgewind.evaluate(project)
    assert (result.receptors[0].noise_db, result.noise) == (None, None)
    assert "sound_power_missing" in codes(result)
    for keys in ({"noise.ground": 0.5}, {"receptors.0.noise_limit": 40}):
        with pytest.raises(ridgewind.InputError, match=r"turbines\[1\]\.sound_power is missing"):
            ridgewind.evaluate(project.changed(keys))


def test_the_map_and_the_chapter_agree_with_the_result(tmp_path, executor):
    project = one_turbine(tmp_path, RISING, {"noise.method": "ioa"}, noise_limit=33)
    result = ridgewind.evaluate(project)
    inputs, farm = result._provenance.inputs, result._provenance.checked
    house = inputs.receptors[0]
    bounds = house.x - 250, house.y - 250, house.x + 250, house.y + 250
    (found,) = finish(noise_maps(inputs, farm, bounds, executor, 5))
    assert cell_centres(bounds, 5)[0][2, 2] == pytest.approx(house.x)
    assert found.layer.values[2, 2] == pytest.approx(result.receptors[0].noise_db, abs=0.001)
    assert 33 in found.levels
    blocks = list(chapter(result, [found]))
    assert "LA90, by ISO 9613-2:1996" in blocks[0]
    powers, levels, loudest, *_ = (block for block in blocks if isinstance(block, Table))
    assert powers.rows[0][:4] == ("T0", "Assumed", "105.0", "84.7")
    level_db = result.receptors[0].noise_db
    assert levels.rows == [("Mill", "4", f"{level_db:.1f}", "33", f"{33 - level_db:+.1f}")]
    assert loudest.rows == [["Mill", f"1: {level_db:.1f} dB(A)"]]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["noise"] == result.to_dict()["noise"]


@pytest.mark.parametrize("method", [ISO, IOA, INTERIM])
def test_a_level_maps_table_by_distance_matches_each_path(method):
    random = np.random.default_rng(2)
    configs = [config(30), config(120, np.array(BANDS_DB) + 3)]
    towers = Towers(np.array([0.0, 400, 9000]), np.zeros(3), np.array([0, 1, 1]), configs)
    x, y = random.normal(size=(2, 1000)) * np.geomspace(10, 5000, 1000)
    exact_db = levels_over(x, y, method, profile([0, 100], [0, 0], cell_m=100), towers)
    assert levels_over(x, y, method, Ground.level(), towers) == pytest.approx(exact_db, abs=0.005)
