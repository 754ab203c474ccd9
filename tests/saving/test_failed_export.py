import io
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import ridgewind
from ridgewind import InputError
from ridgewind.cli import commands as cli
from ridgewind.outputs import export as outputs

STALE = (
    *("layout.gpkg-wal", "layout.gpkg-shm", "layout.gpkg-journal", "layout.qix", "layout.SBN", "layout.sbx"),
    *("layout.qpj", "layout.type.atx", "layout.idm", "layout.ind", "map.png.aux.xml", "site_elevation.rrd"),
    *("site_wind_speed.tif.ovr", "site_wind_speed.tif.ovr.aux.xml", "site_elevation.tif.aux.xml"),
)
USERS = "layout.qml", "layout.sld", "layout.lyrx", "layout.shp.xml", "layout.xlsx", "map.aux", "roads.qix"
_EDIT_IN_A_GIS = """
import sqlite3, sys
gis = sqlite3.connect(sys.argv[1])
gis.executescript("pragma journal_mode = wal; create table notes (text)")
print(flush=True)
input()
"""


@pytest.fixture(autouse=True)
def quick_pictures(monkeypatch):
    monkeypatch.setattr("ridgewind.outputs.map_image.map_png", lambda _: b"map")
    monkeypatch.setattr("ridgewind.outputs.report.page.report_html", lambda *_: "report")


@pytest.fixture
def layout(project):
    (project.folder / "given.csv").write_text("x,y\n300000,4400000\n300300,4399700\n")
    return project.folder / "given.csv"


@pytest.fixture
def out(project):
    (project.folder / "out").mkdir()
    return project.folder / "out"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = cli.run(list(map(str, arguments)), cli.Desktop(lambda _: "there is no display.", print))
        return status, *capsys.readouterr()

    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def kept_in(message):
    return Path(message.rpartition(" kept in ")[2].splitlines()[0])


def test_a_folder_in_the_way_is_named_at_once_and_the_result_is_printed_and_kept(run, project, layout, out):
    (out / "layout.csv").mkdir()
    status, printed, err = run("evaluate", project.path, "--layout", layout, "--out", out, "--json")
    assert status == 2
    assert err.startswith(f"Warning: Cannot write to {out / 'layout.csv'}: a folder has that name")
    assert contents(kept_in(err)).keys() == set(outputs.OUTPUT_NAMES)
    assert json.loads(contents(kept_in(err))["result.json"]) == json.loads(printed)
    assert not contents(out)


def test_a_search_is_not_lost_to_a_file_that_is_opened_meanwhile(run, project, out, hold):
    (out / "layout.csv").write_text("old")
    hold(out / "layout.csv", after=1)
    status, printed, err = run("optimize", project.path, "--out", out)
    assert (status, contents(out)) == (2, {"layout.csv": b"old"})
    assert "Yield after wakes" in printed
    assert "layout.csv: it is open in another program, such as Excel" in err
    assert len(ridgewind.evaluate(project, kept_in(err) / "layout.csv").turbines) == 5


def test_a_fault_in_drawing_the_map_keeps_the_layout(run, project, layout, out, monkeypatch):
    def draw(_):
        raise MemoryError

    monkeypatch.setattr("ridgewind.outputs.map_image.map_png", draw)
    status, printed, err = run("evaluate", project.path, "--layout", layout, "--out", out, "--json")
    assert (status, len(json.loads(printed)["turbines"])) == (1, 2)
    assert contents(kept_in(err)).keys() == {"layout.csv", "result.json"}


def test_what_no_waiting_can_mend_is_refused_before_the_work(run, project, layout, out, monkeypatch):
    monkeypatch.setattr(cli.terminal, "follow", lambda _: pytest.fail("the work began"))
    given = layout.rename(out / "layout.csv")
    assert "would replace the input" in run("evaluate", project.path, "--layout", given, "--out", out)[2]
    assert "is a file" in run("evaluate", project.path, "--layout", given, "--out", given)[2]
    project.changed({"site.crs": "local"}).save()
    assert (
        "only a site with geography" in run("optimize", project.path, "--out", out, "--crs", "EPSG:4326")[2]
    )


def test_a_stray_end_of_file_is_not_taken_for_the_users_wish_to_stop(run, project, monkeypatch):
    def load(_):
        raise EOFError("Ran out of input")

    monkeypatch.setattr(cli, "load_project", load)
    status, _, err = run("evaluate", project.path)
    assert (status, "Aborted" in err, "Ran out of input" in err) == (2, False, True)


def test_a_pipe_in_a_windows_code_page_takes_any_name(run, project, layout, monkeypatch):
    project.changed({"turbines.0.name": "风机 ≥ 2"}).save()
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert run("evaluate", project.path, "--layout", layout, "--json")[0] == 0
    assert json.loads(pipe.buffer.getvalue())["turbines"][0]["type"] == "风机 ≥ 2"
    assert run("evaluate", project.path, "--layout", layout)[0] == 0
    assert b"Yield after wakes" in pipe.buffer.getvalue()


def test_a_gis_s_side_files_go_with_the_old_export_and_stay_with_it(project, layout, out, hold):
    result = ridgewind.evaluate(project, layout)
    for name in (*outputs.OUTPUT_NAMES, *STALE, *USERS):
        (out / name).write_text("old")
    before = contents(out)
    hold(out / "site_wind_speed.tif", "replace", times=6)
    with pytest.raises(InputError, match=r"site_wind_speed\.tif: it is open"):
        ridgewind.export(result, out)
    assert contents(out) == before
    ridgewind.export(result, out)
    assert {path.name for path in out.iterdir()} == {*outputs.OUTPUT_NAMES, *USERS}


def test_a_file_with_an_outputs_name_goes_only_where_an_export_has_been(project, layout, out):
    result = ridgewind.evaluate(project.changed({"site.crs": "local"}), layout)
    for name in ("layout.kml", "layout.prj"):
        (out / name).write_text("mine")
    ridgewind.export(result, out)
    assert contents(out).keys() & {"layout.kml", "layout.prj"} == {"layout.kml"}


def test_a_geopackage_is_not_replaced_under_a_gis_that_edits_it(project, layout, out):
    result = ridgewind.evaluate(project, layout)
    ridgewind.export(result, out)
    command = [sys.executable, "-c", _EDIT_IN_A_GIS, out / "layout.gpkg"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as gis:
        gis.stdout.readline()
        with pytest.raises(InputError, match=r"layout\.gpkg: .*such as a GIS"):
            ridgewind.export(result, out)
        gis.kill()
    assert (out / "layout.gpkg-wal").stat().st_size
    ridgewind.export(result, out)
    with closing(sqlite3.connect(out / "layout.gpkg")) as database:
        tables = {name for (name,) in database.execute("select name from sqlite_master")}
    assert tables & {"turbines", "notes"} == {"turbines"}


def test_a_guessed_shift_into_the_exports_own_crs_is_written_with_the_result(project, layout, out):
    result = ridgewind.evaluate(project, layout)
    ridgewind.export(result, out, "+proj=utm +zone=11 +ellps=intl")
    written = json.loads((out / "result.json").read_bytes())["warning_codes"]
    assert written == [
        *result.to_dict()["warning_codes"],
        {"code": "datum_shift_guessed", "setting": "export.crs"},
    ]
