"""Several masts: each is exact at its own place, and tells how well the flow predicts it."""

import math

import numpy as np
import pytest

import ridgewind
from engine.work import finish
from ridgewind.inputs.load import Inputs
from tests import sites, wind_sites

X, Y = sites.CENTRE_X, sites.CENTRE_Y
#: The offset, the height, and Weibull A and k of each.
MASTS = {"main": (-400, 0, 60, 7.0, 2.0), "top": (50, 30, 90, 10.5, 3.2), "east": (500, -450, 60, 6.0, 1.6)}


def write_climate(path, scale_ms, shape, turn=0):
    shares = np.roll([5, 5, 10, 10, 15, 30, 15, 10], turn)
    rows = "".join(f"{45 * n},{share},{scale_ms + n % 3 / 2},{shape}\n" for n, share in enumerate(shares))
    path.write_text("direction,frequency,weibull_a,weibull_k\n" + rows)


def at(project, *places):
    rows = [{"x": X + x, "y": Y + y, "hub_height": hub_m, "type": "turbine"} for x, y, hub_m, *_ in places]
    return ridgewind.evaluate(project.changed({"layout.turbines": rows}))


@pytest.fixture
def masted(project):
    wind_sites.write_coarse_hill(project.folder / "hill.tif")
    for turn, (name, (*_, scale_ms, shape)) in enumerate(MASTS.items()):
        write_climate(project.folder / f"{name}.csv", scale_ms, shape, turn)
    main, *further = (
        {"file": f"{name}.csv", "position": [X + x, Y + y], "height": height_m}
        for name, (x, y, height_m, *_) in MASTS.items()
    )
    return project.changed({"wind": main | {"air_density": 1.225}, "masts": further})


def alone(project, name):
    x, y, height_m, *_ = MASTS[name]
    wind = {"wind.file": f"{name}.csv", "wind.position": [X + x, Y + y], "wind.height": height_m}
    return project.changed(wind | {"masts": None})


@pytest.mark.parametrize("model", ["linear", "flat"])
def test_a_turbine_at_any_mast_has_that_masts_wind_and_yield(masted, model):
    masted = masted.changed({"flow.model": model})
    for name, turbine in zip(MASTS, at(masted, *MASTS.values()).turbines, strict=True):
        (own,) = at(alone(masted, name), MASTS[name]).turbines
        assert turbine.free_speed_ms == pytest.approx(own.free_speed_ms, rel=1e-5)
        assert turbine.gross_aep_mwh == pytest.approx(own.gross_aep_mwh, rel=2e-4)


def test_cross_predictions_are_what_each_mast_gives_alone(masted):
    result = at(masted, MASTS["main"])
    for source, name in enumerate(MASTS):
        expected = [one.free_speed_ms for one in at(alone(masted, name), *MASTS.values()).turbines]
        assert [one.predicted_by_each_ms[source] for one in result.masts] == pytest.approx(expected, rel=1e-5)
    top = result.masts[1]
    weights = [math.dist(MASTS["top"][:3], MASTS[name][:3]) ** -2 for name in ("main", "east")]
    assert top.predicted_ms == pytest.approx(
        np.average(top.predicted_by_each_ms[::2], weights=weights), rel=1e-3
    )
    assert result.to_dict()["masts"][1]["error"] == pytest.approx(top.predicted_ms / top.mean_ms - 1)
    assert "masts_disagree" in [one.code for one in result.warnings]


def test_the_wind_is_smooth_between_masts_and_a_twin_changes_nothing(masted, executor):
    def mean_ms(project):
        farm = finish(Inputs.load(project.changed({"flow.model": "flat"})).farm(executor))
        x = np.linspace(-600, 600, 601)
        wind = farm.wind_at(x, 0 * x, 0 * x + 60)
        return (wind.speed_factor * wind.frequency_or_ones()) @ np.sum(
            farm.cases.speed * farm.cases.probability, 1
        )

    speed = mean_ms(masted)
    assert np.ptp(speed) > 2
    assert np.abs(np.diff(speed, 2)).max() < 1e-3
    twin = masted.changed({"masts": [{"file": "main.csv", "position": [X, Y], "height": 60}]})
    assert mean_ms(twin) == pytest.approx(mean_ms(alone(masted, "main")), rel=1e-9)


def test_a_further_mast_brings_its_own_shear_and_turbulence(masted):
    random = np.random.default_rng(1)
    speed, direction = 1 + 8 * random.weibull(2, 2000), random.uniform(0, 360, 2000)
    rows = np.column_stack([speed, 0.2 * speed, speed * (2 / 3) ** 0.3, direction])
    header = "speed_90m,speed_std_90m,speed_60m,direction_90m"
    np.savetxt(masted.folder / "top.csv", rows, "%.3f", ",", header=header, comments="")
    x, y, *_ = MASTS["top"]
    (high,), (low,) = (at(masted, (x, y, hub_m)).turbines for hub_m in (90, 60))
    assert math.log(high.free_speed_ms / low.free_speed_ms, 1.5) == pytest.approx(0.3, abs=0.01)
    assert high.turbulence_intensity == pytest.approx(0.2, abs=0.005)


@pytest.mark.parametrize("method", ["auto", "greedy", "genetic"])
def test_searches_go_to_the_windier_mast(masted, method):
    settings = {
        "flow.model": "flat",
        "optimize.method": method,
        "optimize.count": 1,
        "optimize.evaluations": 500,
    }
    (turbine,) = ridgewind.optimize(masted.changed(settings)).turbines
    assert math.dist((turbine.x - X, turbine.y - Y), MASTS["top"][:2]) < 100


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"masts.0.position": None}, r"masts\[1\].position is missing"),
        ({"masts.1.height": None}, r"masts\[2\].height is missing"),
        ({"masts.0.position": [X + 9000, Y]}, "off the site's terrain"),
        ({"masts.1.position": [X - 400, Y]}, "same place and height as main.csv"),
        ({"masts.1.file": "lost.csv"}, "lost.csv"),
    ],
)
def test_a_faulty_mast_is_named(masted, values, message):
    with pytest.raises(ridgewind.InputError, match=message):
        at(masted.changed(values), MASTS["main"])


def test_a_main_wind_without_a_position_governs_nothing_and_says_so(masted):
    result = at(masted.changed({"wind.position": None}), MASTS["top"])
    assert result.turbines[0].free_speed_ms == pytest.approx(result.masts[0].mean_ms, rel=1e-5)
    assert "further masts decide" in " ".join(result.warnings)


def test_records_of_different_periods_are_warned_of(masted):
    def codes(first_day):
        for name, start in (("main", "2020-01-01"), ("top", first_day)):
            hours = np.datetime64(f"{start}T00:00") + np.arange(2400) * np.timedelta64(1, "h")
            rows = "".join(f"{time},{5 + n % 7},{n * 37 % 360}\n" for n, time in enumerate(hours))
            (masted.folder / f"{name}.csv").write_text("time,speed,direction\n" + rows)
        return [one.code for one in at(masted, MASTS["main"]).warnings]

    assert "mast_periods_differ" in codes("2020-03-01")
    assert "mast_periods_differ" not in codes("2020-01-05")


@pytest.mark.usefixtures("blank_pictures")
def test_an_exported_grid_has_each_masts_own_spread_and_tells_of_its_high_ground(masted):
    masted = masted.changed({"flow.model": "flat", "masts.0.height": 60, "wake.model": "jensen"})
    places = [(x, y, 60) for x, y, *_ in MASTS.values()]
    ridgewind.export(at(masted, places[0]), masted.folder / "out")
    from_grid = masted.changed(
        {"wind": {"resource_grid": "out/site_wind_60m.wrg", "air_density": 1.225}, "masts": None}
    )
    found, expected = (
        [one.gross_aep_mwh for one in at(project, *places).turbines] for project in (from_grid, masted)
    )
    assert found == pytest.approx(expected, rel=0.01)
    bare = from_grid.changed({"site.terrain": None, "site.crs": 32611, "wind.air_density": None})
    assert "overstates the yield by up to 6%" in " ".join(at(bare, places[0]).warnings)


def test_wind_from_directions_that_the_main_mast_lacks_is_warned_of(masted):
    def warnings(project):
        return " ".join(at(project.changed({"flow.model": "flat"}), MASTS["main"]).warnings)

    assert "main wind lacks" not in warnings(masted)
    (masted.folder / "top.csv").write_text("direction,speed,probability\n280,8,0.75\n90,8,0.25\n")
    westerly = masted.changed({"wind.file": None, "wind.cases": [[270, 8, 1]]})
    assert "25% of the wind at top.csv comes from directions" in warnings(westerly)
