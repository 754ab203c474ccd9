"""Shadow flicker from the project file to the results, and against the reference cases."""

import json
from datetime import datetime

import numpy as np
import pytest

import ridgewind
from engine.permits.flicker.sun import sun_position
from engine.work import finish
from ridgewind.maps.permits.flicker import flicker_maps
from ridgewind.outputs.permits.flicker import FLICKER
from ridgewind.outputs.permits.topic import Picture
from tests.sites import CURVE, TURBINE_CSV

PLACE = {"site.crs": "local", "flicker.latitude": 52, "flicker.longitude": 10}
ONE = [{"x": 0, "y": 0, "hub_height": 90, "diameter": 80}]
HOUSE = {"name": "House", "position": [300, 200], "flicker_hours": 10, "flicker_minutes": 20}


def evaluate(folder, turbines, receptors, values):
    """Each turbine is a type of its own."""
    (folder / "turbine.csv").write_text(TURBINE_CSV)
    rows = [f"{one['x']},{one['y']},T{row},{one.get('mode', '')}\n" for row, one in enumerate(turbines)]
    (folder / "layout.csv").write_text("x,y,type,mode\n" + "".join(rows))
    types = [
        {"name": f"T{row}", "file": "turbine.csv", "diameter": one["diameter"], "base_cost": 1e6}
        | {"hub_heights": [one["hub_height"]]}
        | ({"blade_chords": [one["max_chord"], one["chord_at_90_percent"]]} if "max_chord" in one else {})
        for row, one in enumerate(turbines)
    ]
    usual = {"wind.cases": [[240, 9, 0.5], [240, 1, 0.5]], "wind.height": 90, "wake.model": "jensen"}
    usual |= {"flow.model": "flat", "turbines": types, "receptors": receptors}
    return ridgewind.evaluate(ridgewind.new_project(usual | values, folder), folder / "layout.csv", workers=1)


def codes(result):
    return {one["code"] for one in result.warning_codes}


def test_stops_lift_the_limits_and_come_off_the_net_yield(tmp_path):
    values = PLACE | {"losses.availability": 0.1}
    free = evaluate(tmp_path, ONE, [HOUSE], values)
    assert len(free.violations) == 2
    assert free.net_aep_mwh == pytest.approx(0.9 * free.aep_mwh)
    assert free.receptors[0].flicker_expected_hours is None
    assert "flicker_reach_assumed" in codes(free)
    upper_mwh = (free.receptors[0].flicker_hours - 10) * free.mean_power_kw / 1000
    assert (free.flicker.shutdown_loss_mwh, free.flicker.is_loss_upper_bound) == (
        pytest.approx(upper_mwh),
        True,
    )

    stopped = evaluate(
        tmp_path, ONE, [HOUSE], values | {"flicker.shutdown": True, "flicker.sunshine": [0.25] * 12}
    )
    house = stopped.receptors[0]
    assert (stopped.violations, stopped.aep_mwh) == ((), free.aep_mwh)
    assert (house.flicker_hours_with_shutdown, house.flicker_max_minutes_with_shutdown) == (10, 20)
    assert [(one.name, one.loss_mwh) for one in stopped.losses] == [
        ("flicker_shutdown", pytest.approx(upper_mwh / 4)),
        ("availability", pytest.approx(0.1 * (free.aep_mwh - upper_mwh / 4))),
    ]
    assert stopped.net_aep_mwh == pytest.approx(0.9 * (free.aep_mwh - upper_mwh / 4))
    assert stopped.turbines[0].net_aep_mwh == pytest.approx(stopped.net_aep_mwh)
    assert stopped.p90_mwh < free.p90_mwh
    assert stopped.lcoe > free.lcoe
    # The rotor faces the house, and turns half of the time.
    assert house.flicker_expected_hours == pytest.approx(house.flicker_hours / 8, rel=0.02)
    assert json.loads(json.dumps(stopped.to_dict()))["flicker"] == stopped.to_dict()["flicker"]


def test_a_mode_for_the_night_does_not_cheapen_the_stops(tmp_path):
    (tmp_path / "half.csv").write_text(
        "speed_ms,power_kw,ct\n" + "".join(f"{u},{kw / 2},{ct}\n" for u, kw, ct in CURVE)
    )
    usual = evaluate(tmp_path, ONE, [HOUSE], PLACE)
    values = {
        "noise.modes": "night",
        "turbines.0.sound_power": 105,
        "turbines.0.modes": [{"name": "Half", "file": "half.csv", "sound_power": 100}],
    }
    quiet = evaluate(tmp_path, [ONE[0] | {"mode": "Half"}], [HOUSE], PLACE | values)
    assert quiet.aep_mwh == pytest.approx(usual.aep_mwh * 5 / 6)
    assert quiet.flicker.shutdown_loss_mwh == pytest.approx(usual.flicker.shutdown_loss_mwh)


def test_a_neighbours_shadow_counts_and_cannot_be_stopped(tmp_path):
    (tmp_path / "next.csv").write_text("x,y\n0,0\n")
    ours, values = [ONE[0] | {"x": 300, "y": 900}], PLACE | {"neighbours": [{"file": "next.csv"}]}
    assert (
        "The neighbours' turbines cause all of it." in evaluate(tmp_path, ours, [HOUSE], values).violations[0]
    )
    result = evaluate(tmp_path, ours, [HOUSE], values | {"flicker.shutdown": True})
    assert (result.flicker.stops, result.flicker.beyond_shutdown) == ((), ("House",))
    assert "flicker_from_neighbours" in codes(result)


def test_a_site_without_a_place_has_no_figures_and_can_keep_no_limit(tmp_path):
    result = evaluate(tmp_path, ONE, [{"position": [300, 200]}], {"site.crs": "local"})
    assert (result.flicker, result.receptors[0].flicker_hours) == (None, None)
    assert "flicker_not_assessed" in codes(result)
    with pytest.raises(ridgewind.InputError, match=r"House has a limit .* flicker\.latitude"):
        evaluate(tmp_path, ONE, [HOUSE], {"site.crs": "local", "flicker.latitude": 52})


def test_sunshine_in_percent_is_refused():
    with pytest.raises(ridgewind.InputError, match=r"flicker\.sunshine.* 12 shares from 0 to 1"):
        ridgewind.new_project({"flicker.sunshine": [45] * 12})


def test_the_map_the_calendar_and_the_chapter_agree_with_the_receptor(tmp_path, executor, blank_pictures):
    result = evaluate(tmp_path, ONE, [HOUSE, {"position": [0, -500]}], PLACE | {"flicker.utc_offset": 1})
    house, inputs, farm = result.receptors[0], result._provenance.inputs, result._provenance.checked
    x, y = inputs.receptors[0].x, inputs.receptors[0].y
    maps = finish(flicker_maps(inputs, farm, (x - 50, y - 50, x + 50, y + 50), executor, 5))
    assert [one.layer.values[2, 2] for one in maps] == [house.flicker_hours, house.flicker_max_minutes]

    headings, *rows = FLICKER.csv_files["flicker_calendar.csv"](result)
    days = [dict(zip(headings, row, strict=True)) for row in rows]
    assert (len(days), sum(day["minutes"] for day in days) / 60) == (house.flicker_days, house.flicker_hours)
    assert all(
        "14:00" < day["first"] <= day["last"] < "17:00" for day in days
    )  # the sun is in the south-west

    blocks = list(FLICKER.chapter(result, maps))
    assert [one.description for one in blocks if isinstance(one, Picture)] == [
        "The days and times of shadow at House"
    ]
    assert "needs each month's chance of sunshine" in str(blocks)
    assert f"would cost at most {result.flicker.shutdown_loss_mwh:.1f} MWh" in str(blocks)


@pytest.fixture
def reference(reference_data):
    return lambda name: json.loads((reference_data / "permits" / f"{name}.json").read_text())


def receptors_of(case):
    return [{"position": [one["x"], one["y"]]} for one in case["receptors"]]


def assert_near(found, expected, share=0.02, hours=0.15, days=3):
    assert found["flicker_hours"] == pytest.approx(expected["hours"], rel=share, abs=hours)
    assert found["flicker_days"] == pytest.approx(expected["days"], abs=days)
    assert found["flicker_max_minutes"] == pytest.approx(expected["max_minutes"], abs=2)


def test_the_sun_against_pvlib(reference):
    for case in reference("sun")["cases"]:
        found = sun_position(np.array([np.datetime64(case["utc"])]), case["latitude"], case["longitude"])
        expected = case["expected_true_azimuth"], case["expected_elevation_no_refraction"]
        assert np.ravel(found) == pytest.approx(expected, abs=0.01)


def test_single_turbines_against_the_reference(reference, tmp_path):
    for case in reference("flicker_single")["cases"]:
        bearing = np.radians(case["receptor_true_bearing_from_turbine"])
        position = (case["distance"] * np.array([np.sin(bearing), np.cos(bearing)])).tolist()
        result = evaluate(tmp_path, [case | {"x": 0, "y": 0}], [{"position": position}], PLACE)
        assert_near(result.to_dict()["receptors"][0], case["expected"])


def test_a_farm_its_calendar_and_its_expected_case_against_the_reference(reference, tmp_path):
    case = reference("flicker_farm")
    rose = case["wind_rose_percent_12_sectors_from_true_north"]
    values = {
        "site.crs": case["crs"],
        "wind.cases": [[30 * sector, 8, percent / 100] for sector, percent in enumerate(rose)],
        "flicker.sunshine": case["sunshine_probability_by_month"],
        "flicker.operating_share": case["operating_share"],
    }
    result = evaluate(tmp_path, case["turbines"], receptors_of(case), values)
    _, *days = FLICKER.csv_files["flicker_calendar.csv"](result)
    times = {(name, date): (first, last) for name, date, first, last, *_ in days}
    for found, one in zip(result.to_dict()["receptors"], case["receptors"], strict=True):
        assert_near(found, one["expected"])
        assert found["flicker_expected_hours"] == pytest.approx(one["expected_case_hours"], rel=0.05, abs=0.1)
        for time, key in zip(times[found["name"], one["one_day"]["date"]], ("first", "last"), strict=True):
            apart = datetime.strptime(time, "%H:%M") - datetime.strptime(one["one_day"][key], "%H:%M")
            assert abs(apart.total_seconds()) <= 120


@pytest.mark.parametrize("is_screened", [False, True])
def test_terrain_against_the_reference(reference, reference_data, tmp_path, is_screened):
    case = reference("flicker_terrain")
    values = {"site.terrain": reference_data / "files" / "terrain" / case["terrain"], "site.crs": case["crs"]}
    values |= {"flicker.reach": case["reach"], "flicker.terrain_screening": is_screened}
    result = evaluate(tmp_path, case["turbines"], receptors_of(case), values)
    for found, one in zip(result.to_dict()["receptors"], case["receptors"], strict=True):
        if is_screened:
            assert_near(found, one["expected_screened"], share=0.05, hours=0.5, days=4)
        else:
            assert_near(found, one["expected_unscreened"], days=4)
