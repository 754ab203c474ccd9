"""The wake keys of a project, and what a result says of wakes and turbulence."""

import csv
import math

import numpy as np
import pytest

import ridgewind
from ridgewind.outputs import summary
from ridgewind.project.fingerprints import section_stamps
from tests.sites import CENTRE_X, CENTRE_Y


def placed(*places):
    return [{"x": CENTRE_X + x, "y": CENTRE_Y + y, "hub_height": 60, "type": "turbine"} for x, y in places]


@pytest.fixture
def row(project):
    level = {
        "site.terrain": None,
        "site.crs": "local",
        "wake": None,
        "wind.cases": [[270, 9, 0.6], [90, 7, 0.4]],
    }
    return project.changed(level | {"layout.turbines": placed((-300, 0), (20, 10), (400, 0))})


@pytest.mark.parametrize(
    ("wake", "superposition", "others"),
    [
        ({}, "local", ["Niayifar", "Park2"]),
        ({"model": "niayifar"}, "local", ["Particles", "Park2"]),
        ({"model": "jensen", "superposition": "local"}, "local", ["Particles", "Niayifar"]),
        ({"model": "jensen"}, "squared", ["Particles", "Niayifar"]),
        ({"superposition": "squared"}, "squared", ["Particles", "Niayifar"]),
        ({"strength": 0.65}, "squared", ["Particles", "Niayifar"]),
    ],
)
def test_each_model_has_its_own_sum_and_is_shown_beside_two_others(row, wake, superposition, others):
    project = row.changed({"wake": wake})
    result = ridgewind.evaluate(project)
    assert project.settings.wake.superposition == superposition
    is_unchecked = "wake_sum_unchecked" in [one["code"] for one in result.to_dict()["warning_codes"]]
    assert is_unchecked == (wake == {"superposition": "squared"})
    assert [one.model for one in result.other_wakes] == others
    for other in result.other_wakes:
        model = {"Particles": "particle", "Niayifar": "niayifar", "Park2": "jensen"}[other.model]
        own = ridgewind.evaluate(row.changed({"wake": {"model": model, "superposition": "local"}}))
        assert (other.aep_mwh, other.wake_loss) == pytest.approx(
            (own.aep_mwh, 1 - own.aep_mwh / own.gross_aep_mwh)
        )
        assert (f"Wake loss by {other.model}", f"{other.wake_loss:.1%}") in summary.totals(result)


def test_naming_another_sum_counts_as_a_change_and_naming_the_usual_one_does_not(row):
    usual, local, squared = (
        section_stamps(row.changed({"wake.superposition": one})) for one in (None, "local", "squared")
    )
    assert usual == local != squared


def test_naming_the_default_profile_counts_as_a_change_since_it_overrules_a_files_shear(row):
    measured = row.changed({"wind.cases": None, "wind.file": "mast.csv"})
    assert section_stamps(measured) != section_stamps(measured.changed({"wind.profile": "log"}))


def test_a_large_farms_other_losses_come_from_a_sample_of_its_speeds(row):
    grid = [(x, y) for x in range(-1400, 1400, 400) for y in range(-1400, 1400, 400)]
    values = {
        "wind.cases": None,
        "wind.illustrative": True,
        "site.boundary": None,
        "layout.turbines": placed(*grid),
    }
    sampled = ridgewind.evaluate(row.changed(values)).other_wakes[0].wake_loss
    full = ridgewind.evaluate(row.changed(values | {"wake.model": "niayifar"}))
    assert 0 < abs(sampled - (1 - full.aep_mwh / full.gross_aep_mwh)) < 0.001


@pytest.mark.parametrize("terrain", [None, "hill.tif"])
@pytest.mark.usefixtures("blank_pictures")
def test_the_neighbours_wake_loss_is_told_apart_from_our_own(row, terrain, tmp_path):
    row = row.changed({"site.terrain": terrain, "site.crs": None if terrain else "local"})
    (row.folder / "them.csv").write_text(f"x,y,hub_height\n{CENTRE_X - 800},{CENTRE_Y},60\n")
    alone, beside = (
        ridgewind.evaluate(row),
        ridgewind.evaluate(row.changed({"neighbours.0.file": "them.csv"})),
    )
    assert alone.neighbour_wake_loss_mwh == 0 < beside.neighbour_wake_loss_mwh
    for ours, waked in zip([alone, *alone.turbines], [beside, *beside.turbines], strict=True):
        # Over terrain the particles were released among the neighbour's wakes.
        assert waked.own_wake_loss_mwh == pytest.approx(
            ours.gross_aep_mwh - ours.aep_mwh, rel=0.01 if terrain else 1e-6
        )
        parts_mwh = waked.own_wake_loss_mwh + waked.neighbour_wake_loss_mwh
        assert parts_mwh == pytest.approx(waked.gross_aep_mwh - waked.aep_mwh)
    assert "From neighbours" in dict(summary.totals(beside))
    assert "From neighbours" not in dict(summary.totals(alone))
    if not terrain:
        ridgewind.export(beside, tmp_path / "out")
        assert "Wake loss by its origin" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
        with (tmp_path / "out" / "layout.csv").open(encoding="utf-8-sig") as file:
            first = next(csv.DictReader(file))
        assert float(first["free_speed_ms"]) == pytest.approx(9 * 0.6 + 7 * 0.4)
        assert float(first["neighbour_wake_loss_mwh"]) == pytest.approx(
            beside.turbines[0].neighbour_wake_loss_mwh
        )


def write_mast(path, intensity):
    random = np.random.default_rng(0)
    speed, direction = random.uniform(4, 14, 3000).round(2), random.uniform(0, 360, 3000).round()
    deviation = speed * np.where(direction < 180, *intensity) * random.uniform(0.9, 1.1, 3000)
    rows = np.column_stack([speed, direction, deviation])
    np.savetxt(path, rows, "%.3f", ",", header="speed (m/s),direction,speed std (m/s)", comments="")


@pytest.mark.usefixtures("blank_pictures")
def test_turbulence_comes_from_the_project_then_the_file_then_the_roughness(row, tmp_path):
    write_mast(row.folder / "mast.csv", (0.06, 0.2))
    (row.folder / "points.csv").write_text(f"x,y,height_m\n{CENTRE_X},{CENTRE_Y},60\n")
    measured = row.changed({"wind.cases": None, "wind.file": "mast.csv"})
    projects = row, measured, measured.changed({"wind.turbulence": 0.08})
    results = list(map(ridgewind.evaluate, projects))
    found = [result.turbines[0].turbulence_intensity for result in results]
    assert found == pytest.approx([1 / math.log(60 / 0.03), 0.13, 0.08], abs=0.004)
    from_west = [ridgewind.flow(one, 270, row.folder / "points.csv").points[0] for one in projects]
    assert [one.turbulence_intensity for one in from_west] == pytest.approx([found[0], 0.2, 0.08], abs=0.006)
    assert results[2].aep_mwh < results[1].aep_mwh
    ridgewind.export(results[1], tmp_path / "out")
    assert "From the wind file, by speed and sector" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_turbulence_in_percent_is_refused_with_its_cure(row):
    with pytest.raises(ridgewind.InputError, match=r"wind.turbulence.*0\.12 \(12%\)"):
        row.changed({"wind.turbulence": 12})


def test_the_default_search_reckons_a_dense_farm_as_the_result_does(row):
    values = {"optimize.count": 16, "optimize.min_spacing": 2.5, "wind.spread_directions": True}
    *steps, last = ridgewind.optimize_steps(
        row.changed(values | {"layout": None, "optimize.evaluations": 20_000})
    )
    assert last.result.aep_mwh < 0.97 * last.result.gross_aep_mwh
    assert [step.objective for step in steps if step.objective][-1] == pytest.approx(
        last.objective, rel=0.003
    )
