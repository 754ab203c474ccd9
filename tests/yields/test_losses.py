import csv
import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ridgewind
from benchmarks.yields.p90 import comparisons
from engine.energy.uncertainty import exceeded, sensitivity
from engine.layout import Layout
from engine.work import finish
from ridgewind.formats.writers.csv_file import write_layout
from ridgewind.inputs.load import Inputs
from ridgewind.outputs import net_yield, summary
from ridgewind.outputs.report.net_yield import net_yield_png
from ridgewind.studies.results import to_json
from tests import sites

Z75, Z90 = 0.674490, 1.281552
SOURCES = {
    "measurement": 0.025,
    "historical": 0.02,
    "vertical": 0.02,
    "horizontal": 0.03,
    "interannual": 0.06,
    "wakes": 0.02,
    "plant_performance": 0.03,
}


def at(*places, hub_height=60):
    return [{"x": x, "y": y, "hub_height": hub_height, "type": "turbine"} for x, y in places]


@pytest.fixture
def flat(tmp_path):
    """One turbine at 8 m/s, where its power is 700 kW."""
    (tmp_path / "turbine.csv").write_text(sites.TURBINE_CSV)
    values = {
        "site.crs": "local",
        "site.boundary": [[-5000, -5000], [5000, -5000], [5000, 5000], [-5000, 5000]],
        "wind": {"cases": [[270, 8, 1]], "height": 60},
        "wake.model": "jensen",
        "turbines.0": {"file": "turbine.csv", "diameter": 80, "hub_heights": [60], "base_cost": 1e6},
        "layout.turbines": at((0, 0)),
    }
    return ridgewind.new_project(values, tmp_path)


def evaluated(project, values=None):
    return ridgewind.evaluate(project.changed(values or {}), workers=1)


def sources(project, values=None):
    return {one.name: one for one in evaluated(project, values).uncertainty.sources}


def write_record(path, days, first="2010-01-01", factor=1.0, head=""):
    """Every three hours of these days, with the same wind at the same time in each file."""
    steps = (np.array(days)[:, None] * 8 + np.arange(8)).ravel()
    times = np.datetime64(f"{first}T00:00") + steps * np.timedelta64(3, "h")
    speeds, directions = factor * (7 + 3 * np.sin(steps) + np.sin(steps / 7.3)), 230 + steps * 37 % 80
    rows = (f"{t},{u:.2f},{d}\n" for t, u, d in zip(times, speeds, directions, strict=True))
    path.write_text(f"{head}time,speed,direction\n" + "".join(rows))
    return {"wind.cases": None, "wind.file": path.name}


def test_categories_and_their_items_multiply_and_the_steps_add_up(flat, tmp_path):
    losses = {"availability": {"turbine": 0.04, "the grid": 0.02}, "curtailment": 0.1, "other": 0.01}
    result = evaluated(flat, {"losses": losses, "layout.turbines": at((0, 0), (400, 0))})
    assert result.net_aep_mwh == pytest.approx(result.aep_mwh * 0.96 * 0.98 * 0.9 * 0.99)
    assert [(one.name, one.share) for one in result.losses] == [
        ("availability", pytest.approx(0.0592)),
        ("curtailment", 0.1),
        ("other", 0.01),
    ]
    *_, last_loss, net = net_yield.waterfall(result)
    assert last_loss.end_mwh == pytest.approx(net.end_mwh)
    assert json.loads(to_json(result.to_dict())) == result.to_dict()
    write_layout(tmp_path / "layout.csv", result.turbines)
    rows = csv.DictReader((tmp_path / "layout.csv").read_text().splitlines())
    assert sum(float(row["net_aep_mwh"]) for row in rows) == pytest.approx(result.net_aep_mwh)


def test_a_table_of_items_under_its_own_heading_can_be_replaced(flat):
    project = replace(flat, text=flat.text + "\n[losses.electrical]\ncables = 0.02\n")
    assert project.settings.losses.kept == 0.98
    assert project.changed({"losses.electrical": 0.01}).settings.losses.kept == 0.99


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("losses.curtailment", 3, "losses.curtailment must be the share that is lost"),
        ("losses.curtailment", -0.1, "from 0 to at most half"),
        ("losses.other", True, "losses.other must be a number"),
        ("losses.other", {"bats": "1%"}, 'losses.other has the item "bats", which must be a number'),
        ("losses.curtailmnt", 0.01, "curtailment"),
        ("uncertainty.total", 12, "uncertainty.total must be a standard deviation as a share"),
    ],
)
def test_a_bad_share_is_refused_by_its_key(key, value, message):
    with pytest.raises(ridgewind.InputError, match=message):
        ridgewind.new_project({key: value})


def test_typical_losses_are_only_set_on_request_and_in_the_example(flat, tmp_path):
    result = evaluated(flat)
    assert result.net_aep_mwh == result.aep_mwh
    assert "No losses are set" in result.uncertainty.caveats[0]
    typical = ridgewind.new_project(ridgewind.TYPICAL_LOSSES).settings.losses
    assert 1 - typical.kept == pytest.approx(0.156, abs=0.0005)
    assert ridgewind.example_project(tmp_path / "new").settings.losses == typical


def test_an_earlier_copy_of_the_example_is_used_as_it_is(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "samples" / "earlier_example.toml", tmp_path / "project.toml")
    assert ridgewind.example_project(tmp_path).settings.losses.kept == 1


def test_outside_wakes_beside_modelled_neighbours_get_a_warning(flat, tmp_path):
    (tmp_path / "others.csv").write_text("x,y,hub_height,type\n-800,0,60,turbine\n")
    loss, neighbours = {"losses.outside_wakes": 0.011}, {"neighbours.0.file": "others.csv"}
    is_warned = [
        "loss_counted_twice" in [one.code for one in evaluated(flat, values).warnings]
        for values in (loss, neighbours, loss | neighbours)
    ]
    assert is_warned == [False, False, True]


def test_sources_add_in_squares_through_the_sensitivity(flat):
    result = evaluated(flat, {"wind.cases": [[270, 9.5, 1]], "uncertainty": SOURCES, "losses.other": 0.1})
    slope = 300 * 9.5 / 1150  # of the straight piece of the power curve
    assert result.uncertainty.sensitivity == pytest.approx(slope, rel=0.005)
    slope = result.uncertainty.sensitivity
    lasting = slope**2 * (0.025**2 + 0.02**2 + 0.02**2 + 0.03**2) + 0.02**2 + 0.03**2
    one, ten = (math.sqrt(lasting + (slope * 0.06) ** 2 / years) for years in (1, 10))
    found = result.p75_mwh, result.p90_mwh, result.p75_one_year_mwh, result.p90_one_year_mwh
    shares = 1 - np.array([Z75 * ten, Z90 * ten, Z75 * one, Z90 * one])
    assert found == pytest.approx(result.net_aep_mwh * shares)
    assert result.uncertainty.caveats == ()


def test_a_stated_total_is_for_ten_years_and_overrules_the_sources(flat):
    result = evaluated(flat, {"uncertainty": {"total": 0.12, "wakes": 0.3}})
    assert result.p90_mwh == pytest.approx(result.net_aep_mwh * (1 - Z90 * 0.12))
    yearly = 0.06 * result.uncertainty.sensitivity
    assert result.uncertainty.one_year == pytest.approx(math.sqrt(0.12**2 + 0.9 * yearly**2))
    assert {"code": "setting_unused", "setting": "uncertainty.wakes"} in result.warning_codes


def test_the_sensitivity_is_that_of_all_directions_with_wakes(flat, executor):
    inputs = Inputs.load(flat.changed({"wind": {"illustrative": True}}))
    farm = finish(inputs.farm(executor))
    x, y = np.meshgrid(280.0 * np.arange(4), 280.0 * np.arange(4))
    layout = Layout(x.ravel(), y.ravel(), np.zeros(16, dtype=np.int64))
    slower, faster = (
        finish(replace(farm, cases=farm.cases._replace(speed=farm.cases.speed * factor)).evaluate(layout))
        for factor in np.exp([-0.05, 0.05])
    )
    waked = math.log(faster.power_kw.sum() / slower.power_kw.sum()) / 0.1
    free = math.log(faster.gross_power_kw.sum() / slower.gross_power_kw.sum()) / 0.1
    assert waked > free + 0.1
    assert finish(sensitivity(farm, layout)) == pytest.approx(waked, abs=0.02)


def test_no_yield_a_falling_yield_and_a_huge_uncertainty_give_sound_figures(flat):
    calm = evaluated(flat, {"wind.cases": [[270, 1, 1]]})
    assert (calm.p90_mwh, calm.uncertainty.sensitivity) == (0, 0)
    assert net_yield_png(calm).startswith(b"\x89PNG")
    stormy = evaluated(flat, {"wind.cases": [[270, 15, 0.9], [270, 24.5, 0.1]]})
    assert stormy.uncertainty.sensitivity == pytest.approx(math.log(0.9) / 0.1)
    assert 0 < stormy.p90_one_year_mwh < stormy.p90_mwh < stormy.p75_mwh < stormy.net_aep_mwh
    assert evaluated(flat, {"wind.cases": [[270, 3.05, 1]]}).p90_mwh == exceeded(1, 0.8, 0.9) == 0


def test_a_short_or_one_sided_record_is_less_certain(flat, tmp_path):
    def historical(name, days, **values):
        return sources(flat, write_record(tmp_path / name, days) | values)["historical"].of_speed

    seasons = 0.15 / math.sqrt(2) * 2 / math.pi
    assert historical("year.csv", range(365)) == pytest.approx(0.06, rel=0.01)
    assert historical("half.csv", range(183)) == pytest.approx(math.hypot(0.06 * 2**0.5, seasons), rel=0.01)
    two_springs = [*range(183), *range(365, 548)]
    assert historical("springs.csv", two_springs) == pytest.approx(math.hypot(0.06, seasons), rel=0.01)


def test_a_reference_gives_the_scatter_and_narrows_the_historical_part(flat, tmp_path):
    write_record(tmp_path / "reference.csv", range(6 * 365 + 1), factor=0.9)
    mast = write_record(tmp_path / "mast.csv", range(365))
    result = evaluated(flat, mast | {"wind.reference": "reference.csv"})
    found = {one.name: one for one in result.uncertainty.sources}
    scatter = result._provenance.inputs.wind.long_term.interannual_variability
    assert (found["interannual"].of_speed, found["interannual"].basis) == (scatter, "derived")
    assert found["historical"].of_speed == pytest.approx(
        0.01, abs=0.001
    )  # only the reference's drift is left


def test_wind_that_was_not_measured_gets_a_wider_bar(flat, tmp_path):
    measured = sources(flat, write_record(tmp_path / "mast.csv", range(30)))
    head = "# ERA5 reanalysis\n# Latitude: 40.1\n# Longitude: -119.2\n"
    modelled = sources(flat, write_record(tmp_path / "model.csv", range(30), head=head))
    assert [one["measurement"].of_speed for one in (measured, sources(flat), modelled)] == [0.025, 0.05, 0.1]
    invented = evaluated(flat, {"wind": {"illustrative": True}})
    assert invented.uncertainty.ten_years > 0.2
    assert dict(summary.totals(invented))["P90"] == "needs real wind"
    assert "illustrative" in invented.uncertainty.caveats[0]


def test_extrapolation_grows_with_the_height_and_the_distance_from_the_mast(flat):
    mast = {"wind.position": [0, 0]}
    here, away = sources(flat, mast), sources(flat, mast | {"layout.turbines": at((4000, 0), hub_height=120)})
    assert (here["vertical"].of_speed, here["horizontal"].of_speed) == (0, 0)
    assert away["vertical"].of_speed == pytest.approx(0.08 * math.log(2))
    assert away["horizontal"].of_speed == pytest.approx(0.015 * 2)


def test_masts_that_disagree_widen_the_horizontal_part_and_each_brings_its_record(flat, tmp_path):
    def with_second(name, days, factor):
        write_record(tmp_path / name, days, factor=factor)
        second = {"masts.0": {"file": name, "height": 60, "position": [1000, 0]}}
        return sources(flat, main | second)

    main = write_record(tmp_path / "main.csv", range(365)) | {"wind.position": [-3000, 0]}
    alike, unlike = with_second("alike.csv", range(365), 1.0), with_second("unlike.csv", range(183), 1.1)
    assert alike["horizontal"].of_speed == pytest.approx(0.015 / 2**0.5, rel=0.01)
    rms = math.hypot(0.1, 1 - 1 / 1.1) / 2**0.5
    assert unlike["horizontal"].of_speed == pytest.approx(math.hypot(rms, 0.015) / 2**0.5, rel=0.05)
    assert unlike["historical"].of_speed > 1.7 * alike["historical"].of_speed


def test_sams_net_yield_and_p90_and_the_worked_example(reference_data, tmp_path):

    for name, ours, theirs in comparisons(tmp_path):
        assert ours == pytest.approx(theirs, rel=0.001), name


def test_a_resource_grid_is_no_mast(flat, tmp_path):
    nodes = [(x, y) for y in (-500, 500) for x in (-500, 500)]
    rows = "".join(f"GridPoint {x} {y} 0 60 8.0 2.0 500 4{' 250 80 200' * 4}\n" for x, y in nodes)
    (tmp_path / "site.wrg").write_text(f"2 2 -500 -500 1000\n{rows}")
    found = sources(flat, {"wind": {"resource_grid": "site.wrg"}})
    shares = [found[name].of_speed for name in ("measurement", "historical", "vertical", "horizontal")]
    assert shares == pytest.approx([0.05, 0.03, 0, 0.03])
