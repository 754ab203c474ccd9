"""Opening and dropping files, and what is said of bad ones."""

from itertools import permutations

import pytest

import ridgewind
from gui.state.wording import Wording
from tests import sites
from tests.window.user import Button

pytestmark = pytest.mark.usefixtures("coarse_hill")

WIND = "direction_deg,speed_ms,probability\n270,8,0.6\n180,7,0.4\n"


@pytest.mark.parametrize("order", list(permutations(range(5)))[::29])
def test_files_are_dropped_in_any_order(user, project, order):
    folder = project.folder
    (folder / "mast.csv").write_text(WIND)
    (folder / "lease.wkt").write_text(
        "POLYGON ((299500 4399500, 300500 4399500, 300000 4400600, 299500 4399500))"
    )
    (folder / "given.csv").write_text("id,x,y,hub\nA,300000,4400000,60\nB,300300,4399700,90\n")
    names = "hill.tif", "mast.csv", "turbine.csv", "lease.wkt", "given.csv"
    user.enters(80.0)
    user.picks("Layout")
    for index in order:
        user.drops(folder / names[index])
    user.commands.update.trigger()  # the last files may have made the figures stale
    user.waits()
    same = {
        "site.terrain": "hill.tif",
        "site.boundary": "lease.wkt",
        "wind.file": "mast.csv",
        "turbines.0": {"file": "turbine.csv", "diameter": 80},
    }
    expected = ridgewind.evaluate(ridgewind.new_project(same, folder), folder / "given.csv")
    assert [one.id for one in user.model.result.turbines] == ["A", "B"]
    assert user.model.result.aep_mwh == pytest.approx(expected.aep_mwh)


def test_several_files_are_dropped_at_once_and_a_bad_one_is_named(user, project):
    (project.folder / "mast.csv").write_text(WIND)
    (project.folder / "notes.txt").write_text("ring the landowner")
    user.drops(*(project.folder / name for name in ("notes.txt", "mast.csv", "hill.tif", "hill.prj")))
    settings = user.model.project.settings
    assert (settings.site.terrain, settings.wind.file) == ("hill.tif", "mast.csv")
    assert "notes.txt: it is not recognised" in user.message


def test_a_dropped_road_asks_for_its_buffer(user, project):
    user.opens(project.path)
    (project.folder / "road.wkt").write_text("LINESTRING (299000 4400000, 301000 4400000)")
    user.enters(120.0)
    user.drops(project.folder / "road.wkt")
    assert user.model.project.settings.site.exclusions[0].buffer == 120
    assert user.model.preview.site.land.buildable_km2 == pytest.approx(1.2 * 0.96, rel=0.02)


def test_terrain_alone_can_be_optimised_with_stand_ins_that_are_named(user, project):
    user.opens(project.folder / "hill.tif")
    user.press(user.commands.optimize)
    assert "an illustrative wind and the library's" in user.message
    assert any("illustrative" in warning for warning in user.model.result.warnings)


def test_a_bad_file_gets_a_message_and_the_open_project_stays(user, project):
    user.opens(project.path)
    (project.folder / "broken.tif").write_text("no raster")
    user.opens(project.folder / "broken.tif")
    assert "broken.tif cannot be read" in user.message
    assert user.model.project == project


def test_a_bad_wind_file_is_reported_when_it_is_chosen(user, project):
    user.opens(project.path)
    (project.folder / "speeds.csv").write_text("time,speed\n2020-01-01,5\n")
    user.answers(project.folder / "speeds.csv")
    user.click(user.find("wind.file:browse"))
    user.waits()
    assert "speeds.csv: it has no wind directions" in user.message
    assert user.model.project == project


def test_a_project_whose_terrain_has_moved_opens_to_be_mended(user, project):
    (project.folder / "hill.tif").rename(project.folder / "moved.tif")
    user.opens(project.path)
    assert "hill.tif does not exist" in user.message
    user.answers(project.folder / "moved.tif")
    user.click(user.find("site.terrain:browse"))
    user.waits()
    assert user.map.backdrop.detail.interval_m
    assert user.message == ""


def test_a_boundary_off_the_terrain_leaves_the_terrain_on_the_map(user, project):
    user.opens(project.changed({"site.boundary": [[x + 50_000, y] for x, y in sites.ring(600)]}).save().path)
    assert (user.states["Terrain"], user.states["Land"]) == ("ready", "fault")
    assert user.model.preview.site.land.surface
    assert user.model.bench.value is None


@pytest.mark.parametrize(
    ("text", "words"), [("rough", "not a number"), ("-1", "“Roughness” must be greater")]
)
def test_a_refused_value_changes_nothing_and_holds_up_the_run(user, project, text, words):
    user.opens(project.path)
    user.types("site.roughness", text)
    user.press(user.commands.optimize)
    assert words in user.message
    assert (user.model.project, user.model.result) == (project, None)


def test_messages_name_fields_but_leave_file_names_alone():
    wording = Wording()
    wording.register("site.crs", "Coordinate system")
    wording.register("turbines.0.diameter", "Rotor diameter (m)")
    message = 'a/site.crs, turbines[2].diameter and wind.csv: set site.crs = "local".'
    assert (
        wording.of(message)
        == 'a/site.crs, “Rotor diameter” and wind.csv: set “Coordinate system” to "local".'
    )


def test_turbine_types_are_added_edited_and_removed(user, project):
    user.opens(project.path)
    next(
        one for one in user.find("turbines:library").menu().actions() if one.text() == "nrel-5mw-126"
    ).trigger()
    user.types("turbines.0.hub_heights", "90, 120")
    assert [one.hub_heights for one in user.model.project.settings.turbines] == [[60, 90], [90, 120]]
    user.click(user.find("turbines:remove"))
    assert user.model.project.settings == project.settings
    assert user.find("turbines.0.hub_heights").text() == "60, 90"


def test_a_project_that_another_program_changed_is_not_saved_over_unasked(user, project):
    user.opens(project.path)
    user.types("optimize.count", "3")
    theirs = project.changed({"optimize.count": 700}).save()
    user.replies(Button.No)
    user.press(user.commands.save)
    assert project.path.read_text() == theirs.text


def test_a_published_case_opens_and_runs(user):
    user.press(user.commands.open_cases["chen-table-3"])
    user.press(user.commands.optimize)
    assert user.model.result.objective == pytest.approx(1.042, rel=0.003)


def test_the_example_opens_from_the_start_page_ready_to_run(user):
    user.click(user.find("start:example"))
    user.until(lambda: user.model.preview and user.model.specs and user.model.wind.current)
    assert (user.states["Optimise"], user.model.path) == ("ready", None)


def test_a_warning_stands_in_the_step_of_its_setting_whatever_names_it_holds(user, project):
    cells = sites.hill_cells()
    cells[0, 0] = -9999
    sites.write_raster(project.folder / "hill.tif", cells, sites.HILL_TRANSFORM)
    (project.folder / "hill.tif.wkt").write_text("POLYGON ((0 0, 9 0, 9 9, 0 0))")
    user.opens(project.changed({"site.exclusions.0.file": "hill.tif.wkt"}).save().path)
    pages = user.window.steps.pages
    assert {warning.code for warning in pages["Terrain"].heading.status.warnings} == {"terrain_voids"}
    assert {warning.code for warning in pages["Land"].heading.status.warnings} == {"exclusion_unused"}
