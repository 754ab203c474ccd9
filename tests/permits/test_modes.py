"""Noise-reduced modes, from the project file to the result."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
import scipy

import ridgewind
from engine.constraints.base import TOLERANCE
from engine.constraints.modes import best_modes
from engine.permits.noise.limit import NoiseLimit
from engine.work import finish
from ridgewind.formats.writers.csv_file import write_layout
from ridgewind.inputs.load import Inputs
from ridgewind.outputs import net_yield, summary
from ridgewind.outputs.permits.modes import modes_table, modes_text
from ridgewind.parts.permits.noise import Noise
from ridgewind.project.layouts import placements, taken_apart, text_with
from ridgewind.studies.evaluation import assess
from ridgewind.studies.permits.modes import in_modes_of, in_quietest_modes
from ridgewind.studies.violations import broken_limits, checked_farm
from tests import sites

X, Y = 500_000, 5_800_000
MODES = {"quiet": (1400, 0.5, 99.0), "soft": (1800, 0.7, 102.5)}  # kW, Ct and dB(A)
ROW = [(0, 0), (400, 0), (800, 0)]


def write_curve(path, rated_kw, ct, cut_out_ms=25):
    rows = [f"{speed},{min(1.3 * speed**3, rated_kw)},{ct}" for speed in range(4, cut_out_ms + 1)]
    path.write_text("\n".join(["speed_ms,power_kw,ct", *rows]))


def layout_of(points, modes=()):
    return [
        {"x": X + x, "y": Y + y, "hub_height": 80, "type": "T", "mode": mode}
        for (x, y), mode in itertools.zip_longest(points, modes, fillvalue="")
    ]


@pytest.fixture
def farm(tmp_path):
    """Three turbines in a row along the wind, which are too loud at a dwelling."""
    write_curve(tmp_path / "T.csv", 2000, 0.8)
    for name, (rated_kw, ct, _) in MODES.items():
        write_curve(tmp_path / f"{name}.csv", rated_kw, ct)
    modes = [{"name": name, "file": f"{name}.csv", "sound_power": mode[2]} for name, mode in MODES.items()]
    values = {
        "site.crs": "EPSG:32632",
        "site.boundary": [[X - 500, Y - 5000], [X + 1500, Y - 5000], [X + 1500, Y + 200], [X - 500, Y + 200]],
        "wind.cases": [[270, 9, 0.3], [270, 13, 0.5], [90, 13, 0.2]],
        "wind.height": 80,
        "flow.model": "flat",
        "turbines.0": {"file": "T.csv", "diameter": 80, "hub_heights": [80], "sound_power": 105},
        "turbines.0.modes": modes,
        "receptors.0": {"name": "Farm", "position": [X + 300, Y + 450], "noise_limit": 40},
        "layout.turbines": layout_of(ROW),
    }
    return ridgewind.new_project(values, tmp_path)


def modes_of(result):
    return [turbine.mode for turbine in result.turbines]


def codes_of(result):
    return {warning.code for warning in result.warnings}


def warning_of(result, code):
    return next(warning for warning in result.warnings if warning.code == code)


def test_the_choice_is_the_best_of_all_that_fit():
    random = np.random.default_rng(3)
    for _ in range(40):
        count = int(random.integers(1, 6))
        worth = np.where(random.random((count, 4)) < 0.15, -np.inf, random.random((count, 4)))
        # Tenths make sums that meet the headroom but for their rounding.
        load = 0.1 * random.integers(0, 5, (count, 4, 3))
        headroom, rows = 0.1 * random.integers(count, 3 * count + 1, 3), np.arange(count)
        every = np.array(list(itertools.product(range(4), repeat=count)))
        fits = np.all(load[rows, every].sum(axis=1) <= headroom, axis=1)
        choice = best_modes(worth, load, headroom)
        found = -np.inf if choice is None else worth[rows, choice].sum()
        assert found == pytest.approx(worth[rows, every].sum(axis=1)[fits].max(initial=-np.inf), abs=1e-12)
        assert choice is None or np.all(load[rows, choice].sum(axis=0) <= headroom)


def test_a_large_farm_keeps_its_limits_and_comes_near_the_bound_of_the_linear_programme(capfd):
    random, quieter_db = np.random.default_rng(1), 1.5 * np.arange(5)
    load = random.random((120, 1, 6)) ** 6 * 10 ** (-quieter_db / 10)[:, None]
    loss = random.uniform(0.8, 1.2, (120, 1)) * (quieter_db + 0.1 * quieter_db**2)
    headroom, rows = 0.6 * load[:, 0].sum(axis=0), np.arange(120)
    choice = best_modes(-loss, load, headroom)
    each = np.kron(np.eye(120), np.ones(5))
    bound = scipy.optimize.linprog(loss.ravel(), load.reshape(600, 6).T, headroom, each, np.ones(120)).fun
    assert np.all(load[rows, choice].sum(axis=0) <= headroom)
    assert bound <= loss[rows, choice].sum() < 1.01 * bound
    assert capfd.readouterr().out == ""


def test_the_reference_choice_of_modes(reference_data, tmp_path):
    case = json.loads((reference_data / "permits" / "noise_interim_modes.json").read_text())
    expected, (standard, *others) = case["mode_choice"], case["modes"]
    for mode in case["modes"]:
        rows = f"4,0,0.1\n13,{mode['rated_kw']},0.1\n25,{mode['rated_kw']},0.1"
        (tmp_path / f"{mode['name']}.csv").write_text(f"speed_ms,power_kw,ct\n{rows}")
    modes = [{"name": one["name"], "file": f"{one['name']}.csv", "sound_power": one["lwa"]} for one in others]
    values = {
        "site.crs": "EPSG:32632",
        "wind": {"cases": [[270, 20, 1.0]], "height": 123},
        "flow.model": "flat",
        "turbines.0": {"file": "PM.csv", "diameter": 160, "sound_power": standard["lwa"], "modes": modes},
        "optimize.min_spacing": 2,
        "noise": {"method": "interim", "allow_stop": True},
        "receptors": [
            {"position": [X + one["x"], Y + one["y"]], "height": one["height"], "noise_limit": one["limit"]}
            for one in case["receptors"]
        ],
        "layout.turbines": [
            {"x": X + one["x"], "y": Y + one["y"], "hub_height": one["hub_height"], "type": "PM"}
            for one in case["turbines"]
        ],
    }
    project = ridgewind.new_project(values, tmp_path)
    result = ridgewind.evaluate(project).to_dict()
    assert result["mean_power_kw"] == pytest.approx(expected["expected_total_kw"])
    assert not result["violations"]
    names = enumerate(name.replace("PM", "standard") for name in expected["one_best_choice"])
    stated = project.changed({f"layout.turbines.{row}.mode": name for row, name in names})
    levels = [one.noise_db for one in ridgewind.evaluate(stated).receptors]
    assert levels == pytest.approx(expected["its_laeq"], abs=case["tolerance_db"])


def test_the_modes_chosen_yield_the_most_of_all_that_keep_the_limit(farm, executor):
    chosen = ridgewind.evaluate(farm)
    inputs, model = finish(Inputs.load(farm).in_flow(executor))
    (limit,) = [one for one in inputs.parts.constraints if one.topic == "noise"]
    yields = {}
    for modes in itertools.product(["standard", *MODES], repeat=3):
        stated = [
            replace(one, mode=mode) for one, mode in zip(placements(farm.settings.layout), modes, strict=True)
        ]
        placed = inputs.place(stated)
        if not broken_limits([limit], placed, inputs.neighbours):
            own, layout = placed.within(model)
            yields[modes] = finish(own.evaluate(layout)).power_kw.sum()
    assert 1 < len(yields) < 27
    assert chosen.mean_power_kw == pytest.approx(max(yields.values()))
    assert not chosen.violations


def test_the_loss_to_modes_is_no_wake_loss(farm):
    free, result = (ridgewind.evaluate(farm.changed({"receptors.0.noise_limit": db})) for db in (50, 40))
    assert modes_of(free) == ["", "", ""]
    assert free.mode_loss_mwh == 0
    assert result.mode_loss_mwh == pytest.approx(free.aep_mwh - result.aep_mwh)
    assert result.mode_loss_mwh > 0
    assert (result.capacity_kw, result.gross_aep_mwh) == (6000, free.gross_aep_mwh)
    for one, before in zip(result.turbines, free.turbines, strict=True):
        assert (one.type, one.own_wake_loss_mwh) == ("T", before.own_wake_loss_mwh)
        assert one.gross_aep_mwh - one.own_wake_loss_mwh - one.mode_loss_mwh == pytest.approx(one.aep_mwh)
    wake_rows = [[row for row in summary.totals(one) if "Wake loss" in row[0]] for one in (free, result)]
    assert wake_rows[0] == wake_rows[1]
    bars = net_yield.waterfall(result)
    assert [bar.label for bar in bars] == ["Gross", "Wakes", "Noise modes", "Net (P50)"]
    assert [bar.end_mwh for bar in bars[1:3]] == pytest.approx([free.aep_mwh, result.net_aep_mwh])


def test_a_level_that_just_keeps_its_limit_needs_no_mode(farm):
    inputs = Inputs.load(farm)
    checked = checked_farm(inputs.place(placements(farm.settings.layout)), inputs.neighbours)
    limit = NoiseLimit(inputs.receptors, Noise.of(farm.settings).options, inputs.site.ground)
    level_db = 10 * np.log10(limit.limits * (1 + TOLERANCE) - limit.margins(checked))[0]
    result = ridgewind.evaluate(farm.changed({"receptors.0.noise_limit": level_db + 1e-4}))
    assert modes_of(result) == ["", "", ""]
    assert not result.violations


def test_an_exported_layout_repeats_the_result(farm):
    *_, last = ridgewind.evaluate_steps(farm)
    write_layout(farm.folder / "layout.csv", last.result.turbines)
    again = ridgewind.evaluate(farm, farm.folder / "layout.csv")
    assert any(modes_of(again))
    assert again.turbines == last.result.turbines
    assert [one.mode for one in last.layout] == ["", "", ""]


def test_stated_modes_stay_and_the_others_make_up_for_them(farm):
    project = farm.changed({"layout.turbines": layout_of(ROW, ["Standard", "", "SOFT"])})
    *_, last = ridgewind.evaluate_steps(project)
    assert modes_of(last.result) == ["", "quiet", "soft"]
    assert [one.mode for one in last.layout] == ["standard", "", "soft"]
    rows = modes_table(last.result).rows
    assert [row[1:3] for row in rows[:3]] == [
        ("standard (stated)", "105.0"),
        ("quiet", "99.0"),
        ("soft (stated)", "102.5"),
    ]
    assert "at all hours: 2 of 3 (1 in quiet, 1 in soft)" in modes_text(last.result)
    bare, working, named = taken_apart(project)
    assert taken_apart(type(project)(text_with(bare, working, named), project.folder))[1] == working
    inputs = Inputs.load(project)
    moved = in_modes_of(last.result, inputs.place(last.layout[::-1]), inputs.specs)
    assert [config.turbine.mode for config in moved.configs] == ["soft", "quiet", ""]


def test_a_layout_in_worse_modes_is_given_the_best(farm, executor):
    inputs, model = finish(Inputs.load(farm).in_flow(executor))
    placed = in_quietest_modes(inputs, inputs.place(placements(farm.settings.layout)))
    assert {config.turbine.mode for config in placed.configs} == {"quiet"}
    result = finish(assess(inputs, *placed.within(model), placed.ids))
    assert result.turbines == ridgewind.evaluate(farm).turbines


def test_a_limit_that_no_modes_keep_throttles_only_the_turbines_that_matter(farm):
    changes = {"receptors.0.noise_limit": 30, "layout.turbines": layout_of([*ROW, (0, -4000)])}
    result = ridgewind.evaluate(farm.changed(changes))
    assert modes_of(result) == ["quiet", "quiet", "quiet", ""]
    assert len(result.violations) == 1
    assert "Farm" in warning_of(result, "modes_too_loud")


def test_a_neighbour_counts_in_the_mode_that_its_file_states(farm):
    losses = []
    for mode in ("stopped", ""):
        (farm.folder / "other.csv").write_text(f"x,y,hub_height,mode\n{X + 300},{Y + 1400},80,{mode}\n")
        result = ridgewind.evaluate(farm.changed({"neighbours.0.file": "other.csv"}))
        assert not result.violations
        losses.append(result.mode_loss_mwh)
    assert losses[0] < losses[1]


def test_at_night_a_mode_loses_the_nights_share(farm):
    write_curve(farm.folder / "quiet.csv", 1400, 0.5, cut_out_ms=20)
    alone = {"layout.turbines": layout_of(ROW[:1], ["quiet"]), "wind.cases": [[0, 13, 0.5], [0, 20.5, 0.5]]}
    night = ridgewind.evaluate(farm.changed(alone | {"noise.modes": "night", "noise.night_hours": [23, 5]}))
    assert ridgewind.evaluate(farm.changed(alone)).mean_power_kw == pytest.approx(700)
    assert night.mean_power_kw == pytest.approx(0.25 * 700 + 0.75 * 2000)
    assert "from 23:00 to 05:00" in warning_of(night, "night_wind_assumed")


def test_a_record_with_calm_nights_says_that_the_modes_cost_nothing_then(farm):
    times = np.datetime64("2021-01-01T00") + np.arange(40 * 24)
    rows = [
        f"{time}:00,{13 + n % 5 / 9 if 6 <= n % 24 < 22 else 5 + n % 5 / 9},{265 + n % 7}"
        for n, time in enumerate(times)
    ]
    (farm.folder / "mast.csv").write_text("\n".join(["time,speed_ms,direction", *rows]))
    result = ridgewind.evaluate(
        farm.changed({"wind.cases": None, "wind.file": "mast.csv", "noise.modes": "night"})
    )
    assert result.mode_loss_mwh > 100
    assert warning_of(result, "night_wind_assumed").endswith("they would cost about 0 MWh.")


@pytest.mark.parametrize(("when", "kept"), [("always", 0), ("night", 2 / 3)])
def test_turbines_are_stopped_where_nothing_else_will_do(project, when, kept):
    x, y = sites.CENTRE_X, sites.CENTRE_Y
    values = {
        "turbines.0.sound_power": 105,
        "noise": {"modes": when, "allow_stop": True},
        "receptors.0": {"position": [x, y + 300], "noise_limit": 30},
        "layout.turbines": [{"x": x, "y": y, "hub_height": 60, "type": "turbine"}],
    }
    result = ridgewind.evaluate(project.changed(values))
    assert modes_of(result) == ["stopped"]
    assert not result.violations
    assert result.aep_mwh == pytest.approx(kept * result.gross_aep_mwh)
    assert json.dumps(result.to_dict(), allow_nan=False)
    offered = {config.turbine.mode for config in result._provenance.inputs.configs}
    assert offered == ({"", "stopped"} if when == "night" else {""})


def test_modes_are_on_offer_only_under_a_limit_and_follow_the_air(farm):
    thin = Inputs.load(farm.changed({"wind.air_density": 1.0})).configs
    assert [config.turbine.mode for config in thin] == ["", "soft", "quiet"]
    assert thin[2].turbine.power_at(np.array(8 * 1.225 ** (1 / 3))) == pytest.approx(1.3 * 8**3)
    assert len(Inputs.load(farm.changed({"receptors.0.noise_limit": None})).configs) == 1
    assert farm.folder / "soft.csv" in farm.input_files


def test_a_mode_takes_its_table_from_a_file_of_several(farm):
    rows = [f"{speed},{min(1.3 * speed**3, 1700)},{min(1.3 * speed**3, 1500)}" for speed in range(4, 26)]
    (farm.folder / "all.csv").write_text("\n".join(["speed_ms,Mode 1 (kW),Mode 2 (kW)", *rows]))
    project = farm.changed({"turbines.0.modes.0.file": "all.csv"})
    with pytest.raises(ridgewind.InputError, match=r'no table "quiet".*Set turbines\[1\].modes\[1\].table'):
        Inputs.load(project)
    chosen = Inputs.load(project.changed({"turbines.0.modes.0.table": "mode 2"})).configs[2].turbine
    assert (chosen.mode, chosen.rated_power_kw) == ("quiet", 1500)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"turbines.0.modes.1.sound_power": None}, r"modes\[2\].sound_power is missing"),
        ({"turbines.0.modes.1.name": "Quiet"}, "is used twice"),
        ({"turbines.0.modes.0.name": "standard"}, "cannot be called"),
        ({"layout.turbines": layout_of(ROW, ["", "NM1"])}, 'turbine 2: "T" has no mode "NM1"'),
        ({"noise.night_hours": [6, 6]}, "two different hours"),
    ],
)
def test_a_fault_in_the_modes_is_named(farm, changes, message):
    with pytest.raises(ridgewind.InputError, match=message):
        ridgewind.evaluate(farm.changed(changes))


@pytest.mark.parametrize("changes", [{"file": "T.csv"}, {"sound_power": 106}])
def test_a_mode_that_costs_nothing_or_is_no_quieter_is_doubted(farm, changes):
    inputs = Inputs.load(farm.changed({f"turbines.0.modes.0.{key}": value for key, value in changes.items()}))
    assert warning_of(inputs, "mode_suspect").setting == f"turbines.0.modes.0.{next(iter(changes))}"
    assert "mode_suspect" not in codes_of(Inputs.load(farm))


def test_a_column_of_modes_does_no_harm_to_a_project_without_them(farm):
    (farm.folder / "old.csv").write_text(f"x,y,mode\n{X},{Y},planned\n")
    result = ridgewind.evaluate(farm.changed({"turbines.0.modes": None}), farm.folder / "old.csv")
    assert modes_of(result) == [""]
    assert "names modes" in warning_of(result, "column_unused")
