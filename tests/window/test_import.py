"""Questions about files, and corrections to how they are read."""

import shutil

import numpy as np
import pytest
from rasterio.transform import Affine

import ridgewind
from gui.actions.preferences import home
from tests import sites
from tests.formats.test_turbine_files import WTG
from tests.window.test_walk import write_scan
from tests.window.user import Button

pytestmark = pytest.mark.usefixtures("coarse_hill")


def test_unknown_headings_get_the_dialog_and_its_corrections_are_saved(user, project):
    user.opens(project.path)
    (project.folder / "messung.csv").write_text("Suunta;Nopeus\n270;36,0\n180;18,0\n200;27,0\n")
    user.corrects(
        ("columns:speed", "2"), ("columns:direction", "1"), ("units:speed", "km/h"), ("height", "80")
    )
    user.answers(project.folder / "messung.csv")
    user.click(user.find("wind.file:browse"))
    user.waits()
    assert user.window.steps.pages["Wind"].detail.text().startswith("Mean 7.50 m/s at 80 m")
    user.answers(project.folder / "moved" / "site.toml")
    user.press(user.commands.save_as)
    saved = ridgewind.load_project(project.folder / "moved" / "site.toml")
    assert ridgewind.inspect(project.folder / "messung.csv", "wind", project=saved).facts[
        "mean_speed_ms"
    ] == pytest.approx(7.5)


def test_one_of_several_stations_is_chosen_in_the_dialog_and_saved(user, project):
    user.opens(project.path)
    rows = "".join(f"A,2020-01-0{day},4,270\nB,2020-01-0{day},9,250\n" for day in (1, 2))
    (project.folder / "stations.csv").write_text("Station id,time,ws,wd\n" + rows)
    user.corrects(("rows:", "Station id is B"))
    user.answers(project.folder / "stations.csv")
    user.click(user.find("wind.file:browse"))
    user.waits()
    assert user.window.steps.pages["Wind"].detail.text().startswith("Mean 9.00 m/s")
    user.press(user.commands.save)
    assert ridgewind.load_project(project.path).settings.imports[0].rows == {"Station id": "B"}


def test_a_layout_with_unnamed_columns_is_asked_about_before_it_is_placed(user, project):
    user.opens(project.path)
    (project.folder / "built.csv").write_text("300000,4400000,77\n300400,4400300,88\n")
    user.picks("Layout")
    user.corrects(("columns:x", "1"), ("columns:y", "2"), ("columns:hub_height", "3"))
    user.drops(project.folder / "built.csv")
    assert [turbine.hub_height_m for turbine in user.model.turbines] == [77, 88]


def test_a_correction_makes_the_figures_stale_and_can_be_undone(farm):
    farm.corrects(("units:elevation", "ft"))
    farm.click(farm.find("terrain:details"))
    farm.waits()
    assert farm.model.preview.site.land.surface.range_m[0] == pytest.approx(500 * 0.3048)
    assert farm.model.is_stale
    farm.press(farm.commands.undo)
    assert not farm.model.is_stale


@pytest.mark.parametrize("answer", ["Take heights from a DEM…", "Use its outline as the boundary"])
def test_a_path_without_heights_is_offered_a_dem_or_becomes_the_boundary(user, project, answer):
    write_scan(project.folder / "scan.kml", lambda x, y: 0 * x)
    user.picks(answer)
    user.answers(project.folder / "hill.tif")
    user.drops(project.folder / "scan.kml")
    land = user.model.preview.site.land
    assert land.boundary.area == pytest.approx(2800**2, rel=0.002)
    assert (land.surface is not None) == ("DEM" in answer)


def test_tiles_dropped_together_are_one_terrain(user, tmp_path):
    for name, columns in (("west.tif", np.s_[:40]), ("east.tif", np.s_[40:])):
        sites.write_raster(
            tmp_path / name,
            sites.hill_cells()[:, columns],
            sites.HILL_TRANSFORM @ Affine.translation(columns.start or 0, 0),
        )
    user.drops(tmp_path / "west.tif", tmp_path / "east.tif")
    assert np.array_equal(user.model.preview.site.land.surface.values_m, sites.hill_cells())


def test_the_users_own_turbine_replaces_the_stand_in_without_a_question(user, project):
    user.opens(project.folder / "hill.tif")
    user.press(user.commands.optimize)
    (project.folder / "own.wtg").write_text(WTG)
    user.drops(project.folder / "own.wtg")
    assert [(spec.turbine.name, spec.turbine.diameter_m) for spec in user.model.specs] == [("own", 80)]
    assert {turbine.type for turbine in user.model.turbines} == {"own"}


def test_opening_a_project_offers_its_unsaved_work(new_user, project):
    first = new_user()
    first.opens(project.path)
    first.types("optimize.count", "9")
    first.until(lambda: list(home().glob("recovery/*.json")))
    shutil.copy(next(home().glob("recovery/*.json")), home() / "recovery" / "crashed.json")
    first.quits()
    second = new_user()
    second.replies(Button.Yes)
    second.opens(project.path)
    assert (second.model.project.settings.optimize.count, second.model.is_modified) == (9, True)


def test_an_availability_typed_as_a_loss_is_refused_in_percent_and_holds_up_saving(user, project):
    user.opens(project.path)
    user.types("losses.availability", "97")
    user.press(user.commands.save)
    assert user.message.startswith("Not saved.")
    assert "a loss of 3." in user.message
