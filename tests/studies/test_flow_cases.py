"""Tables of flow cases, and the air: what may change a yield, and what may not."""

import re

import numpy as np
import pytest

import ridgewind
from engine.climate import wind
from engine.climate.atmosphere import standard_density
from engine.wakes.registry import WAKE_MODELS
from engine.work import Convergence, finish
from ridgewind.inputs.load import Inputs
from ridgewind.project.layouts import placements
from ridgewind.studies.evaluation import assess
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y, climate
from tests.wind_sites import write_coarse_hill

ROW = [
    {"x": CENTRE_X + east, "y": CENTRE_Y + east // 5, "hub_height": height, "type": "turbine"}
    for east, height in ((-400, 60), (0, 90), (400, 60))
]
# They sum to 1.3, so they are scaled too.
CASES = [[0, 8, 0.3], [0, 11, 0.1], [80, 7, 0.45], [170, 9, 0.05], [260, 6, 0.1], [260, 10, 0.3]]


@pytest.fixture
def row(project, monkeypatch):
    write_coarse_hill(project.folder / "hill.tif")
    sites.release_few_particles(monkeypatch)
    return project.changed({"layout.turbines": ROW, "wind.cases": CASES, "wind.undisturbed": True})


def rewritten(seed):
    """The same cases in another order, with north as 360, and with some split in two."""
    random, cases = np.random.default_rng(seed), []
    for direction, speed, share in CASES:
        part = round(int(random.integers(3)) * 0.02, 2)
        cases += [[direction or 360, speed, round(share - part, 2)], [direction, speed, part]]
    return random.permutation(cases).tolist()


@pytest.mark.parametrize("wake", WAKE_MODELS)
def test_the_order_of_the_cases_changes_no_evaluation(row, wake):
    row = row.changed({"wake.model": wake, "wind.undisturbed": None})
    expected = ridgewind.evaluate(row).to_dict()
    for seed in range(2):
        assert ridgewind.evaluate(row.changed({"wind.cases": rewritten(seed)})).to_dict() == expected


@pytest.mark.parametrize("method", ["auto", "genetic"])
@pytest.mark.parametrize("wake", WAKE_MODELS)
def test_the_order_of_the_cases_changes_no_search(row, wake, method):
    row = row.changed({"wake.model": wake, "optimize.method": method, "optimize.evaluations": 200})
    shuffled = row.changed({"wind.cases": rewritten(len(wake + method))})
    assert ridgewind.optimize(shuffled).to_dict() == ridgewind.optimize(row).to_dict()


def test_the_order_of_a_series_changes_nothing():
    random = np.random.default_rng(0)
    series = np.array([random.uniform(0, 360, 20_000), 8 * random.weibull(2, 20_000)])
    one, other = wind.from_series(*series), wind.from_series(*random.permutation(series, axis=1))
    assert np.array_equal(one.speed_ms, other.speed_ms)
    assert np.array_equal(one.probability, other.probability)


@pytest.mark.parametrize("source", [{}, {"wind.cases": None, "wind.file": "two.csv"}])
def test_the_lowest_hub_on_offer_stands_in_for_the_winds_height(row, source):
    readings = "".join(f"{7 * hour},{6 + hour % 3},{7.5 + hour % 4}\n" for hour in range(50))
    (row.folder / "two.csv").write_text(f"direction_deg,speed_60m,speed_90m\n{readings}")
    row = row.changed(source)
    expected = ridgewind.evaluate(row).aep_mwh
    for heights in ([60, 90], [90, 60]):
        changes = {"wind.height": None, "turbines.0.hub_heights": heights}
        assert ridgewind.evaluate(row.changed(changes)).aep_mwh == expected


@pytest.mark.parametrize(
    ("directions", "before", "after"),
    [
        ([0, 90, 180, 270], [45] * 4, [45] * 4),
        ([270], [15], [15]),
        ([0, 315, 337.5], [11.25] * 3, [11.25] * 3),
        ([0, 80, 180, 280], [40, 40, 50, 50], [40, 50, 50, 40]),
    ],
)
def test_each_direction_is_spread_over_its_sector(directions, before, after):
    exact = climate(*[[direction, 8, 1 / len(directions)] for direction in directions])
    assert np.array(exact.sectors_deg()).tolist() == [before, after]
    spread = exact.spread()
    assert spread.probability.sum() == pytest.approx(1)
    assert spread.mean_speed_ms == pytest.approx(8)
    within = (spread.direction_deg - exact.direction_deg[0] + before[0]) % 360 < before[0] + after[0]
    assert spread.probability[within].sum() == pytest.approx(1 / len(directions))
    assert within.sum() >= (before[0] + after[0]) / 2


def test_directions_without_wind_bound_their_neighbours():
    rose = climate(*[[direction, 8, 0.5 * (direction % 180 == 0)] for direction in range(0, 360, 30)])
    assert np.array(rose.turned(3).sectors_deg()) == pytest.approx(15)


@pytest.mark.parametrize("is_file", [False, True])
def test_few_directions_give_the_yield_on_spread_ones(row, is_file):
    cases = [[direction, 8, 0.25] for direction in (0, 90, 180, 270)]
    (row.folder / "rose.csv").write_text(
        "direction,speed,probability\n" + "".join(f"{d},{u},{p}\n" for d, u, p in cases)
    )
    row = row.changed({"wind.cases": None, "wind.file": "rose.csv"} if is_file else {"wind.cases": cases})
    exact, spread = (ridgewind.evaluate(row.changed({"wind.spread_directions": one})) for one in (None, True))
    (warning,) = [one for one in exact.warnings if one.code == "wind_directions_few"]
    assert f"{spread.aep_mwh:,.0f} MWh" in warning
    assert "wind_directions_few" not in [one.code for one in spread.warnings]
    fine = row.changed({"wind.file": None, "wind.cases": [[one, 8, 1 / 180] for one in range(0, 360, 2)]})
    assert ridgewind.evaluate(fine).aep_mwh == pytest.approx(spread.aep_mwh, rel=1e-9)
    assert "wind_directions_few" not in [one.code for one in ridgewind.evaluate(fine).warnings]


def test_the_warning_solves_no_further_direction_of_an_iterated_flow(row, executor):
    row = row.changed({"wind.cases": [[270, 8, 1]]})
    inputs = Inputs.load(row)
    placed = inputs.place(placements(row.settings.layout))
    farm, layout = placed.within(finish(inputs.farm(executor)))
    farm.flow.convergence = {270: Convergence(270, 1, 0, 0, 0, converged=True)}  # as RANS leaves it
    result = finish(assess(inputs, farm, layout, placed.ids))
    assert len(farm.flow.field.ratios) == 1
    (warning,) = [one for one in result.warnings if one.code == "wind_directions_few"]
    stated = float(re.search(r"([\d,]+) MWh", warning)[1].replace(",", ""))
    spread = ridgewind.evaluate(row.changed({"wind.spread_directions": True})).aep_mwh
    assert abs(stated - spread) < abs(result.aep_mwh - spread) / 4


def test_the_air_is_that_at_the_layouts_hubs(row):
    result = ridgewind.evaluate(row)
    at_hubs = [standard_density(one.ground_m + one.hub_height_m) for one in result.turbines]
    assert result.air_density == pytest.approx(sum(at_hubs) / len(at_hubs), rel=1e-6)
    alone = row.changed({"layout.turbines": ROW[1:2]})
    on_summit = ridgewind.evaluate(alone)
    stated = ridgewind.evaluate(alone.changed({"wind.air_density": standard_density(560 + 90)}))
    assert on_summit.aep_mwh == pytest.approx(stated.aep_mwh, rel=1e-4)
    assert ridgewind.evaluate(row.changed({"turbines.0.hub_heights": [140, 70]})).aep_mwh == result.aep_mwh
    assert ridgewind.evaluate(row.changed({"site.terrain": None, "site.crs": "local"})).air_density == 1.225


def test_each_count_of_a_search_has_the_air_of_its_own_hubs(row):
    row = row.changed({"optimize.method": "greedy", "optimize.count": [1, 5]})
    one = ridgewind.optimize(row.changed({"optimize.count": 1}))
    assert ridgewind.optimize(row).counts[0].aep_mwh == pytest.approx(one.aep_mwh, rel=1e-9)
