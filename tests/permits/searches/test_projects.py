"""Searches under a permit's limits, from the project's keys to what the result says."""

import numpy as np
import pytest

import ridgewind
from benchmarks.permits.random_sites import random_project, searched_and_evaluated, with_some_locked
from engine.optimize.auto.surrogate import signed_distance, site_table
from ridgewind.inputs.models import SEARCHES
from ridgewind.outputs.permits.limit_costs import cost_lines
from tests.sites import CENTRE_X, CENTRE_Y, CURVE, TURBINE_CSV, ring


@pytest.fixture(autouse=True)
def coarse_tables(monkeypatch):
    """They are quicker to make, and leave the default search more to mend."""
    monkeypatch.setattr(signed_distance, "_NODES", 10_000)
    monkeypatch.setattr(signed_distance, "_MOST_PROBES", 10_000)
    monkeypatch.setattr(site_table, "_MOST_NODES", 2000)


@pytest.mark.parametrize(("seed", "method"), list(enumerate(SEARCHES)))
def test_no_search_returns_a_layout_that_evaluate_faults(tmp_path, seed, method):
    project = random_project(seed, tmp_path, method)
    results = searched_and_evaluated(project)
    if method in ("auto", "greedy"):
        results += searched_and_evaluated(with_some_locked(project, results[0]))
    assert len(results[0].turbines) >= 3
    assert [result.violations for result in results] == [()] * len(results)
    assert results[1].aep_mwh == pytest.approx(results[0].aep_mwh, rel=1e-3)


@pytest.fixture
def level(tmp_path):
    """A square of 1.2 km, with a dwelling 300 m east of it."""
    (tmp_path / "turbine.csv").write_text(TURBINE_CSV)
    rows = "".join(f"{speed},{0.98 * power},{ct}\n" for speed, power, ct in CURVE)
    (tmp_path / "quiet.csv").write_text("speed_ms,power_kw,ct\n" + rows)
    values = {
        "site.crs": "EPSG:32611",
        "site.boundary": ring(600),
        "wind.cases": [[direction, 8, 1 / 24] for direction in range(0, 360, 15)],
        "wind.height": 60,
        "turbines.0": {"file": "turbine.csv", "diameter": 80, "hub_heights": [60], "sound_power": 104},
        "receptors.0": {"name": "Mill", "position": [CENTRE_X + 900, CENTRE_Y], "noise_limit": 35},
        "wake.model": "gaussian",
        "optimize.count": 6,
        "optimize.evaluations": 40_000,
        "optimize.mesh_spacing": 100,
    }
    return ridgewind.new_project(values, tmp_path)


def test_a_limits_cost_is_what_a_search_gains_without_it_and_a_cheap_mode_lessens_it(level):
    limited = level.changed({"receptors.1": {"position": [CENTRE_X - 3000, CENTRE_Y], "noise_limit": 36}})
    mode = {"name": "quiet", "file": "quiet.csv", "sound_power": 98}
    found, free, in_modes = (
        ridgewind.optimize(limited.changed(keys))
        for keys in ({}, {"receptors": None}, {"turbines.0.modes": [mode]})
    )
    (cost,) = found.limit_costs
    assert (cost.limit, cost.receptors, free.limit_costs) == ("noise", ("Mill",), ())
    assert cost.share == pytest.approx(1 - found.aep_mwh / free.aep_mwh, abs=0.004)
    assert cost.share > 0.015
    assert cost_lines(found)[0].endswith("It binds at Mill.")
    assert found.to_dict()["limit_costs"][0]["receptors"] == ["Mill"]
    assert 34.95 < found.receptors[0].noise_db <= 35
    assert found.aep_mwh * 1.003 < in_modes.aep_mwh < free.aep_mwh
    assert {one.mode for one in in_modes.turbines} == {"", "quiet"}


@pytest.mark.parametrize(
    ("keys", "finding"),
    [
        ({"receptors.0.noise_limit": 33}, "Without the limits on noise, which bind at Mill, all would fit."),
        ({"receptors": None, "site.setback": 480}, "Without the limits on setbacks all would fit."),
        (
            {"receptors": None, "optimize.ellipse": {"along": 30, "across": 8}},
            "elliptical spacing all would fit.",
        ),
        (
            {"receptors.0.noise_limit": 60, "optimize.min_spacing": 13},
            "none of the limits for a permit does.",
        ),
    ],
)
def test_a_count_that_is_not_met_names_the_limit_that_stops_it(level, keys, finding):
    found = ridgewind.optimize(
        level.changed({"optimize.method": "greedy", "optimize.evaluations": 400} | keys)
    )
    (warning,) = (one for one in found.warnings if one.code == "count_not_met")
    assert warning.startswith(f"Only {len(found.turbines)} of the 6 turbines")
    assert finding in warning
    assert not found.violations


def test_an_impossible_limit_is_an_error_that_names_its_receptor_and_its_cause(level):
    with pytest.raises(ridgewind.InputError, match="a single one would break the limit on noise at Mill"):
        ridgewind.optimize(level.changed({"receptors.0.noise_limit": 20}))
    (level.folder / "other.csv").write_text(f"x,y,hub_height\n{CENTRE_X + 1100},{CENTRE_Y},60\n")
    with pytest.raises(ridgewind.InputError, match="noise at Mill: the neighbouring farms alone exceed"):
        ridgewind.optimize(level.changed({"neighbours": [{"file": "other.csv"}]}))


def test_as_many_as_fit_says_how_many_a_limit_takes(level):
    keys = {"optimize.method": "greedy", "optimize.count": "max", "optimize.evaluations": 400}
    found, free = (ridgewind.optimize(level.changed(keys | more)) for more in ({}, {"receptors": None}))
    (warning,) = (one for one in found.warnings if one.code == "count_limited")
    assert f"room for {len(found.turbines)}. Without the limits on noise" in warning
    assert f" {len(free.turbines)} would fit" in warning


def test_a_locked_turbine_keeps_the_loudest_mode_that_pays_and_its_loss_is_the_limits(level):
    (level.folder / "slow.csv").write_text(TURBINE_CSV.replace(",700,", ",500,"))
    modes = [
        {"name": "quiet", "file": "quiet.csv", "sound_power": 101},
        {"name": "slow", "file": "slow.csv", "sound_power": 97},
    ]
    locked = {"x": CENTRE_X + 590, "y": CENTRE_Y, "hub_height": 60, "type": "turbine", "locked": True}
    keys = {"turbines.0.modes": modes, "layout.turbines": [locked], "receptors.0.noise_limit": 40.5}
    found = ridgewind.optimize(level.changed(keys | {"optimize.count": 3, "optimize.evaluations": 4000}))
    assert [one.mode for one in found.turbines] == ["quiet", "", ""]
    assert found.limit_costs[0].loss_mwh >= found.turbines[0].mode_loss_mwh - 0.1 > 100
    assert found.limit_costs[0].receptors == ("Mill",)


def test_slips_that_would_lower_a_figure_and_wakes_between_exact_directions_are_warned_of(level):
    turbines = [
        {"x": CENTRE_X + x, "y": CENTRE_Y + x / 8, "hub_height": 60, "type": "turbine"} for x in (0, 200)
    ]
    keys = {
        "layout.turbines": turbines,
        "flicker.reach": 1.6,
        "turbines.0.sound_power": [87.1, 93.6, 97.1, 9.96, 100.2, 98.3, 94.3, 83.6],
        "turbines.0.iec_class": "IIIC",
        "wind.turbulence": 0.09,
        "wind.cases": [[direction, 8, 1 / 8] for direction in range(15, 360, 45)],
    }
    found = ridgewind.evaluate(level.changed(keys))
    assert {"flicker_reach_short", "turbulence_not_assessed"} <= {one.code for one in found.warnings}
    assert any("an octave over 20 dB below" in one for one in found.warnings)
    spread = ridgewind.evaluate(level.changed(keys | {"wind.spread_directions": True}))
    verdicts = [one.turbines[0].suitability_checks[0].verdict for one in (found, spread)]
    assert verdicts == ["not assessed", "needs a load calculation"]
    with pytest.raises(ridgewind.InputError, match=r"comes to 1055\.0 dB"):
        ridgewind.evaluate(level.changed(keys | {"turbines.0.sound_power": 1055}))


def test_the_ellipse_lies_along_the_main_wind_unless_it_is_given_a_direction(level):
    turbines = [
        {"x": CENTRE_X + x, "y": CENTRE_Y + y, "hub_height": 60, "type": "turbine"}
        for x, y in np.eye(3, 2) * 300
    ]
    keys = {"receptors": None, "wind.cases": [[270, 9, 0.7], [0, 8, 0.3]], "layout.turbines": turbines}
    for direction, pair in ((None, "1 and 3"), (180, "2 and 3")):
        ellipse = {"along": 5, "across": 3, "direction": direction}
        (text,) = ridgewind.evaluate(level.changed(keys | {"optimize.ellipse": ellipse})).violations
        assert text.startswith(f"Turbines {pair} are 299.97 m apart")
