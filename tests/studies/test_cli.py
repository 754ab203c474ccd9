import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from gui import display
from ridgewind.cli import commands as cli

MAIN = Path(__file__).parents[2] / "main.py"
RESULT_KEYS = {
    "gross_aep_mwh",
    "aep_mwh",
    "net_aep_mwh",
    "mean_power_kw",
    "cost",
    "objective",
    "violations",
    "warnings",
    "turbines",
}
TURBINE_KEYS = {"id", "x", "y", "lon", "lat", "ground_m", "hub_height_m", "type", "mean_speed_ms", "aep_mwh"}


@pytest.fixture
def shown():
    return []


@pytest.fixture
def run(capsys, shown):
    def run(*arguments, obstacle="there is no display."):
        status = cli.run(
            list(map(str, arguments)), cli.Desktop(lambda _: obstacle, lambda *what: shown.append(what))
        )
        return status, *capsys.readouterr()

    return run


@pytest.mark.usefixtures("blank_pictures")
def test_optimize_and_evaluate_print_one_json_object(run, project):
    status, out, _ = run("optimize", project.path, "--out", project.folder / "out", "--json")
    found = json.loads(out)
    assert status == 0
    assert found.keys() >= RESULT_KEYS
    assert found["turbines"][0].keys() >= TURBINE_KEYS
    _, out, _ = run("evaluate", project.path, "--layout", project.folder / "out" / "layout.csv", "--json")
    assert json.loads(out)["aep_mwh"] == pytest.approx(found["aep_mwh"], rel=1e-6)


@pytest.mark.usefixtures("blank_pictures")
def test_tables_for_people_keep_names_as_text(run, project):
    project.changed({"turbines.0.name": "[bold]x[/red]", "optimize.count": [2, 3]}).save()
    status, out, err = run("optimize", project.path, "--out", project.folder / "out")
    assert (status, out.count("[bold]x[/red]")) == (0, 3)
    assert "Turbines that fit" in out
    assert "Placing turbines" in err


def test_inspect(run, tmp_path):
    mast = tmp_path / "mast.csv"
    mast.write_text("ws_40m,ws_80m,wd_80m\n5,6,270\n7,8,280\n")
    status, out, _ = run("inspect", mast, "--height", "45", "--json")
    assert status == 0
    assert json.loads(out).items() >= {"kind": "wind", "height_m": 40, "mean_speed_ms": 6}.items()
    assert "7.00 m/s" in run("inspect", mast, "--height", "80")[1]
    assert run("inspect", mast, "--as", "turbine")[0] == 2


@pytest.mark.usefixtures("blank_pictures")
def test_exports_go_into_the_crs_that_is_named(run, project):
    assert run("optimize", project.path, "--out", project.folder / "out", "--crs", "EPSG:4326")[0] == 0
    assert (project.folder / "out" / "layout.prj").read_text().startswith("GEOGCS")


def test_flow(run, project):
    points = project.folder / "points.csv"
    points.write_text("x,y,height_m\n300000,4400000,60\n")
    arguments = "flow", project.path, "--direction", "270", "--points", points
    (point,) = json.loads(run(*arguments, "--json")[1])["points"]
    assert point.keys() >= {"speed_ratio", "direction_deg", "inclination_deg"}
    assert f"{point['speed_ratio']:.3f}" in run(*arguments)[1]


def test_the_demo_writes_a_mixed_layout_without_a_display_and_spares_a_changed_copy(
    run, tmp_path, blank_pictures
):
    status, out, err = run("demo", "--out", tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    assert (status, result["violations"]) == (0, [])
    assert len({turbine["hub_height_m"] for turbine in result["turbines"]}) == 2
    assert "illustrative" in err
    assert "Yield after wakes" in out
    (tmp_path / "project.toml").write_text("mine")
    assert run("demo", "--out", tmp_path)[0] == 2
    assert (tmp_path / "project.toml").read_text() == "mine"


def test_the_window_opens_if_there_is_a_display(run, shown, project, tmp_path):
    for arguments in ((), (project.path,), ("demo", "--out", tmp_path / "demo")):
        assert run(*arguments, obstacle=None)[0] == 0
    assert shown == [
        (None, None),
        (project.path, None),
        (tmp_path / "demo" / "project.toml", tmp_path / "demo"),
    ]


def test_reproduce(run):
    assert "14,785" in run("reproduce", "grady-gaussian")[1]
    assert "parada-c-20" in run("reproduce", "--list")[1]
    (case,) = json.loads(run("reproduce", "grady-gaussian", "--json")[1])["cases"]
    assert case["figures"][0].keys() == {"label", "published", "ours", "difference"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "The window cannot open: there is no display."),
        (("optimise", "p.toml"), 'Did you mean "ridgewind optimize"'),
        (("optimize", "absent.toml", "--out", "out", "--json"), "absent.toml does not exist"),
        (("optimize", "project.toml"), "--out"),
        (("optimize", "project.toml", "--out", "turbine.csv/out"), "Cannot write to"),
        (("flow", "project.toml", "--direction", "nan", "--points", "p.csv"), "direction"),
        (("reproduce", "gradi-a"), 'Did you mean "grady-a"'),
    ],
)
def test_a_mistake_exits_with_2_and_writes_nothing(run, project, monkeypatch, arguments, words):
    monkeypatch.chdir(project.folder)
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert words in err
    assert not (project.folder / "out").exists()


def test_another_programs_proj_data_does_no_harm(project, tmp_path):
    (tmp_path / "proj.db").write_text("not ours")
    environment = os.environ | {"PROJ_LIB": str(tmp_path), "PROJ_DATA": str(tmp_path)}
    command = [sys.executable, MAIN, "optimize", project.path, "--out", tmp_path / "out", "--json"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["crs"] == "EPSG:32611"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize(
    ("platform", "words"), [("", "no display"), ("offscreen", "shows nothing"), ("absent", "Qt cannot start")]
)
def test_what_keeps_the_window_from_opening_is_found_without_a_crash(monkeypatch, platform, words):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    assert words in display.obstacle(must_be_seen=True)
    assert (display.obstacle(must_be_seen=False) is None) == (platform == "offscreen")
