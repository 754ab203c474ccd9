"""Suitability through a project's keys, its results and its files."""

import json
from itertools import islice

import numpy as np
import pytest

import ridgewind
from engine.permits.suitability.extreme import HOURLY_FACTOR, gumbel_speed_ms
from ridgewind.outputs.permits.suitability import SUITABILITY
from ridgewind.outputs.permits.topic import Picture
from tests import sites

X, Y = sites.CENTRE_X, sites.CENTRE_Y
SECTORS = "centre,frequency,A,k\n" + "".join(f"{centre},{1 / 12},7,2\n" for centre in range(0, 360, 30))
LEVEL = {
    "site.crs": "EPSG:32611",
    "site.boundary": sites.ring(400),
    "wind.file": "sectors.csv",
    "wind.height": 60,
    "wind.turbulence": 0.12,
    "turbines.0": {"file": "turbine.csv", "diameter": 80, "hub_heights": [60], "iec_class": "II b"},
    "wake.model": "jensen",
}


@pytest.fixture
def level(tmp_path):
    (tmp_path / "turbine.csv").write_text(sites.TURBINE_CSV)
    (tmp_path / "sectors.csv").write_text(SECTORS)
    return ridgewind.new_project(LEVEL, tmp_path)


def evaluated(project, offsets_m=(0,), changes=None):
    turbines = [{"x": X + one, "y": Y, "hub_height": 60, "type": "turbine"} for one in offsets_m]
    return ridgewind.evaluate(project.changed({"layout.turbines": turbines, **(changes or {})}))


def check_of(result, name):
    return next(one for one in result.turbines[0].suitability_checks if one.name == name)


def test_a_pair_with_one_intensity_follows_the_closed_form(level):
    content = evaluated(level, (0, 320), {"suitability.wohler": 4}).to_dict()
    assert json.loads(json.dumps(content, allow_nan=False))["turbines"] == content["turbines"]
    turbine, speed_ms = content["turbines"][0], np.arange(9.0, 18)
    ambient_ms = 0.12 * (0.75 * speed_ms + 3.8 + 1.28 * 1.4)
    waked_ms = np.hypot(ambient_ms, speed_ms / (1.5 + 0.8 * 4 / np.sqrt(sites.TURBINE.ct_at(speed_ms))))
    expected = (
        speed_ms,
        (0.06 * waked_ms**4 + 0.94 * ambient_ms**4) ** 0.25 / speed_ms,
        0.105 + 0.784 / speed_ms,
    )
    found = [
        [row[key] for row in turbine["effective_turbulence"]] for key in ("speed_ms", "intensity", "limit")
    ]
    assert np.array(found) == pytest.approx(np.array(expected), rel=2e-4)
    assert (turbine["iec_class"], turbine["suitability"]) == ("IIB", "passes")
    assert "extreme wind is not assessed" in turbine["suitability_reason"]
    assert content["suitability"]["turbulence"] == "stated"


def test_a_failure_is_one_warning_unless_it_is_enforced(level):
    def outcome(**keys):
        changes = {f"suitability.{key}": value for key, value in keys.items()}
        result = evaluated(level, (0, 200), changes | {"site.roughness": 1.5, "optimize.min_spacing": 2})
        assert {one.suitability for one in result.turbines} == {"needs a load calculation"}
        return result.violations, [one for one in result.warnings if one.code == "class_exceeded"]

    violations, (warning,) = outcome()
    assert not violations
    assert "2 for the effective turbulence, 2 for the shear" in warning
    violations, warnings = outcome(enforce=True)
    assert (len(violations), warnings) == (4, [])
    assert violations[0].startswith(
        "Turbine 1 (IEC class IIB) needs a load calculation: the shear exponent is 0."
    )
    assert violations[2].endswith("the wake of turbine 2 adds most.")
    violations, (warning,) = outcome(enforce=True, checks="turbulence")
    assert len(violations) == 2
    assert ": 2 for the shear." in warning


def test_a_neighbours_wake_counts(level):
    (level.folder / "other.csv").write_text(f"x,y,hub_height\n{X + 320},{Y},60\n")
    beside, pair = (
        evaluated(level, changes={"neighbours.0": {"file": "other.csv"}}),
        evaluated(level, (0, 320)),
    )
    assert beside.turbines[0].effective_turbulence == pair.turbines[0].effective_turbulence
    assert "other.csv" in check_of(beside, "effective turbulence").reason


def test_a_few_flow_cases_leave_the_turbine_not_assessed(level):
    changes = {"wind.file": None, "wind.cases": [[270, 8, 1]], "wind.profile": "uniform"}
    result = evaluated(level, changes=changes | {"suitability.enforce": True})
    assert (result.turbines[0].suitability, result.violations) == ("not assessed", ())
    assert {check_of(result, name).verdict for name in ("shear", "distribution of speeds")} == {
        "not assessed"
    }


def test_without_a_class_nothing_is_assessed_and_nothing_can_be_enforced(level):
    result = evaluated(level, changes={"turbines.0.iec_class": None})
    assert (result.suitability, result.to_dict()["turbines"][0]["effective_turbulence"]) == (None, [])
    with pytest.raises(ridgewind.InputError, match=r'"turbine" has no design class.*turbines\.iec_class'):
        evaluated(level, changes={"turbines.0.iec_class": None, "suitability.enforce": True})
    with pytest.raises(ridgewind.InputError, match=r'iec_class.*such as "IIB"'):
        level.changed({"turbines.0.iec_class": "IV"})


def test_a_long_reference_gives_the_extreme_wind(level):
    hours, random = 1826 * 24, np.random.default_rng(0)
    times = (np.datetime64("2010-01-01T00:00") + np.arange(hours) * np.timedelta64(1, "h")).astype(str)
    speed_ms, direction_deg = np.round(6 * random.weibull(2, hours), 2), random.integers(360, size=hours)
    for name, factor, rows in ("reference.csv", 1, hours), ("mast.csv", 1.2, 9000):
        lines = map("{},{:.3f},{}\n".format, times[:rows], factor * speed_ms, direction_deg)
        (level.folder / name).write_text("time,speed,direction\n" + "".join(lines))
    result = evaluated(level, changes={"wind.file": "mast.csv", "wind.reference": "reference.csv"})
    maxima_ms = np.array(
        [speed_ms[np.strings.startswith(times, str(year))].max() for year in range(2010, 2015)]
    )
    expected_ms = gumbel_speed_ms(1.2 * HOURLY_FACTOR * maxima_ms)
    assert check_of(result, "extreme wind").value == pytest.approx(expected_ms, rel=1e-4)
    assert (result.suitability.extreme_wind, result.suitability.annual_maxima) == ("reference", 5)


def test_a_search_keeps_the_limit_that_it_would_otherwise_break(level):
    keys = {
        "optimize.count": 5,
        "optimize.min_spacing": 2,
        "optimize.method": "greedy",
        "optimize.mesh_spacing": 100,
    }
    keys |= {"wind.file": None, "wind.cases": [[one, 7 + one % 7, 1 / 36] for one in range(0, 360, 10)]}
    project = level.changed(keys | {"wind.turbulence": 0.125})
    for enforce in (False, True):
        result = ridgewind.optimize(project.changed({"suitability.enforce": enforce}))
        worst = max(row.intensity / row.limit for one in result.turbines for row in one.effective_turbulence)
        assert (worst <= 1, result.violations) == (enforce, ())


def test_the_chapter_and_the_files_give_each_turbines_checks(level):
    result = evaluated(level, (-390, -190, 700))
    summary, table, _, chart, reasons, method = SUITABILITY.chapter(result, ())
    assert "of the 3 turbines 1 passes, 2 need a load calculation." in summary
    assert [row[3].startswith("*") for row in table.rows] == [True, True, False]
    assert isinstance(chart, Picture)
    assert "the wake of turbine 1 adds most" in reasons.rows[1][1]
    assert "the project states" in dict(method.rows)["Ambient turbulence"]
    assert [len(list(rows(result))) for rows in SUITABILITY.csv_files.values()] == [1 + 3 * 9, 1 + 3 * 9]


def test_the_chapter_explains_why_a_calm_site_fails_the_distribution_of_speeds(level):
    (level.folder / "sectors.csv").write_text(SECTORS.replace(",7,2", ",8.5,2.4"))
    result = evaluated(level)
    assert check_of(result, "distribution of speeds").reason.endswith("is 7.5 m/s, and Vave 8.5")
    assert "although their mean speed is below" in list(islice(SUITABILITY.chapter(result, ()), 4))[-1]
