import pytest

from gui.state.view import Tool
from ridgewind.interactive.file_kinds import Role
from tests.sites import CENTRE_X, CENTRE_Y
from tests.wind_sites import write_coarse_hill, write_tab


@pytest.fixture
def project(project):
    write_coarse_hill(project.folder / "hill.tif")
    return project


def test_the_step_asks_for_the_mast_and_for_spread_directions(user, project):
    user.opens(project.path)
    page, wind = user.window.steps.pages["Wind"], lambda: user.model.project.settings.wind
    user.find("wind:spread").click()
    user.waits()
    assert wind().spread_directions
    assert user.states["Wind"] == "warning"
    assert "needs the mast" in page.heading.status.headline
    assert "set “Undisturbed” to Yes" in page.warnings.text()
    user.find("wind:undisturbed").click()
    user.waits()
    assert user.states["Wind"] == "ready"
    user.press(user.commands.tools[Tool.MAST])
    user.clicks_at(user.pixel(CENTRE_X, CENTRE_Y))
    user.waits()
    assert wind().position
    assert not wind().undisturbed
    assert user.states["Wind"] == "ready"


def test_a_dropped_files_mast_is_on_the_map(user, project):
    user.opens(project.changed({"wind.undisturbed": True}).save().path)
    write_tab(project.folder, CENTRE_X + 900)
    user.drops(project.folder / "mast.tab")
    on_map = user.model.preview.site.frame.from_local(*user.scene.masts["wind"])
    assert on_map == pytest.approx((CENTRE_X + 900, CENTRE_Y), abs=0.1)
    assert user.model.bench.current.farm.flow.mast.x == user.scene.masts["wind"][0]
    user.editor.edit({"wind.undisturbed": True})
    user.waits()
    assert not user.scene.masts
    assert user.model.bench.current.farm.flow.mast is None


def test_a_further_mast_is_added_placed_and_predicted(user, project):
    user.opens(project.changed({"wind.position": [CENTRE_X - 400, CENTRE_Y]}).save().path)
    write_tab(project.folder, degrees=(0, 0))
    user.commands.file_drop.take([project.folder / "mast.tab"], Role.MAST)
    user.waits()
    assert "is missing" in user.window.steps.pages["Wind"].heading.status.detail
    user.clicks_at(user.pixel(CENTRE_X + 400, CENTRE_Y))
    user.waits()
    settings = user.model.project.settings
    assert settings.masts[0].position == pytest.approx([CENTRE_X + 400, CENTRE_Y], abs=10)
    assert settings.wind.position == [CENTRE_X - 400, CENTRE_Y]
    assert [row[0] for row in user.window.details.masts.table.rows] == ["M1: Main mast", "M2: mast.tab"]
    before = user.scene.masts["masts.0"]
    user.editor.edit({"site.crs": "EPSG:32610"})
    user.waits()
    assert user.scene.masts["masts.0"] == pytest.approx(before, abs=1)
