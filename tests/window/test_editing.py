"""Editing on the map."""

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from gui.map.kept import KeptParts
from gui.state import figures
from gui.state.view import Tool
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y

pytestmark = pytest.mark.usefixtures("coarse_hill")

CONTROL = Qt.KeyboardModifier.ControlModifier


def assert_no_part_of_the_map_is_stale(user):
    shown, user.map._kept = user.map.grab().toImage(), KeptParts()
    assert user.map.grab().toImage() == shown


def test_the_yield_and_a_broken_limit_show_while_a_turbine_is_dragged(farm):
    before, target = farm.model.result, farm.pixel_of(1) + QPoint(12, 0)
    farm.holds(farm.pixel_of(0), target)
    assert any(
        "minimum spacing is 240.00 m" in one.text and one.turbines == (0, 1) for one in farm.scene.violations
    )
    farm.until(lambda: farm.model.estimate and farm.model.estimate.moving == farm.model.moving)
    estimate = sum(farm.model.estimate.yields_mwh)
    assert figures.of_farm(farm.model)[0] == f"About {estimate:,.0f} MWh/year net"
    under_mouse = farm.scene.describe_place(*farm.map.viewport.metres(target))
    farm.until(lambda: farm.window.status.place.text() == under_mouse)
    assert_no_part_of_the_map_is_stale(farm)
    farm.lets_go(target)
    after = farm.model.result
    assert estimate - before.aep_mwh == pytest.approx(after.aep_mwh - before.aep_mwh, rel=0.02)
    assert after.violations == tuple(one.text for one in farm.scene.violations)
    assert "minimum spacing" in farm.window.details.turbines.rows[0][-1]


def test_escape_and_ground_without_data_put_a_dragged_turbine_back(farm):
    turbines, start = farm.model.turbines, farm.pixel_of(0)
    farm.holds(start, start + QPoint(40, 40))
    QTest.keyClick(farm.map, Qt.Key.Key_Escape)
    farm.lets_go(start + QPoint(40, 40))
    farm.map.zoom(0.3)
    farm.drags(farm.pixel_of(0), farm.pixel(CENTRE_X + 1700, CENTRE_Y))
    assert "no elevation data" in farm.message
    assert (farm.model.turbines, farm.model.moving) == (turbines, None)


def test_every_edit_is_undone_and_redone(farm):
    model, documents = farm.model, [farm.model.document]

    def edited():
        farm.waits()
        assert model.document != documents[-1]
        documents.append(model.document)
        assert_no_part_of_the_map_is_stale(farm)

    farm.key(Qt.Key.Key_T)
    farm.clicks_at(farm.pixel(CENTRE_X - 550, CENTRE_Y + 550))
    edited()
    assert model.turbines[5].id == 6
    farm.key(Qt.Key.Key_Escape)
    farm.clicks_at(farm.pixel_of(5))
    farm.window.context.hub.lineEdit().selectAll()
    QTest.keyClicks(farm.window.context.hub, "75\r")
    edited()
    assert model.result.turbines[5].hub_height_m == 75
    farm.key(Qt.Key.Key_L)
    edited()
    farm.clicks_at(farm.pixel_of(0))
    farm.clicks_at(farm.pixel_of(1), CONTROL)
    farm.key(Qt.Key.Key_Delete)
    edited()
    assert [one.id for one in model.result.turbines] == [3, 4, 5, 6]
    farm.press(farm.commands.tools[Tool.MAST])
    farm.clicks_at(farm.pixel(CENTRE_X + 500, CENTRE_Y - 500))
    edited()
    farm.drags(farm.pixel(CENTRE_X + 500, CENTRE_Y - 500), farm.pixel(CENTRE_X + 400, CENTRE_Y - 550))
    edited()
    assert model.project.settings.wind.position == pytest.approx([CENTRE_X + 400, CENTRE_Y - 550], abs=5)
    farm.draws(Tool.EXCLUSION, sites.ring(100))
    edited()
    farm.key(Qt.Key.Key_Delete)
    edited()
    farm.types("site.max_slope", "12")
    edited()
    for document in reversed(documents[:-1]):
        farm.press(farm.commands.undo, wait=False)
        assert model.document == document
    for document in documents[1:]:
        farm.press(farm.commands.redo, wait=False)
        assert model.document == document
    assert not farm.commands.redo.isEnabled()


def test_a_turbine_takes_another_type_and_follows_its_types_new_name(farm):
    farm.editor.edit({"turbines.1": {"library": "nrel-5mw-126", "hub_heights": [95, 140]}})
    farm.waits()
    farm.clicks_at(farm.pixel_of(2))
    QTest.keyClick(farm.window.context.type, Qt.Key.Key_Down)
    farm.editor.edit({"turbines.0.name": "Small"})
    farm.waits()
    assert [one.type for one in farm.model.result.turbines] == [
        "Small",
        "Small",
        "nrel-5mw-126",
        "Small",
        "Small",
    ]
    assert farm.model.result.turbines[2].hub_height_m == 90  # its own tower is tall enough


def test_a_locked_turbine_stays_through_a_drag_and_a_search(farm):
    farm.drags(farm.pixel_of(3), farm.pixel(CENTRE_X - 550, CENTRE_Y + 550))
    farm.click(farm.window.context.locked)
    locked = farm.model.turbines[3]
    farm.drags(farm.pixel_of(3), farm.pixel(CENTRE_X, CENTRE_Y + 550))
    assert "locked" in farm.message
    farm.press(farm.commands.optimize)
    assert farm.model.turbines[0] == locked
    assert [(one.id, one.locked) for one in farm.model.turbines] == [
        (4, True),
        (1, False),
        (2, False),
        (3, False),
        (5, False),
    ]


def test_a_boundary_from_a_file_is_reshaped_without_moving_the_map_or_the_file(user, project):
    lease = shapely.Polygon(sites.ring(600), [sites.ring(100)]).wkt
    (project.folder / "lease.wkt").write_text(lease)
    user.opens(project.changed({"site.boundary": "lease.wkt"}).save().path)
    centre = user.pixel(CENTRE_X, CENTRE_Y)
    user.clicks_at(user.pixel(CENTRE_X + 300, CENTRE_Y - 600))
    assert_no_part_of_the_map_is_stale(user)
    user.drags(user.pixel(CENTRE_X + 600, CENTRE_Y + 600), user.pixel(CENTRE_X + 700, CENTRE_Y + 600))
    user.drags(user.pixel(CENTRE_X - 600, CENTRE_Y), user.pixel(CENTRE_X - 400, CENTRE_Y))

    def area():
        return shapely.from_wkt(user.model.project.settings.site.boundary).area

    assert area() == pytest.approx(1200**2 - 200**2 + 600 * 100 - 600 * 200, rel=0.005)
    user.double_clicks_at(user.pixel(CENTRE_X - 400, CENTRE_Y))
    assert area() == pytest.approx(1200**2 - 200**2 + 600 * 100, rel=0.005)
    assert (user.pixel(CENTRE_X, CENTRE_Y) - centre).manhattanLength() <= 1
    assert (project.folder / "lease.wkt").read_text() == lease


@pytest.mark.parametrize("crs", ["EPSG:32610", "EPSG:4326"])
def test_another_coordinate_system_leaves_everything_in_its_place(farm, crs):
    farm.editor.edit(
        {
            "wind.position": [CENTRE_X, CENTRE_Y],
            "site.exclusions.0": {"shape": f"POINT ({CENTRE_X} {CENTRE_Y})", "buffer": 50},
        }
    )
    farm.press(farm.commands.update)
    before = farm.model.result
    farm.types("site.crs", crs)
    farm.waits()
    after = farm.model.result
    assert (after.crs, after.violations) == (crs, before.violations)
    places = [np.array([(one.lon, one.lat) for one in result.turbines]) for result in (before, after)]
    assert places[1] == pytest.approx(places[0], abs=1e-8)
    assert after.aep_mwh == pytest.approx(before.aep_mwh, rel=1e-3)


def test_the_map_pans_and_tells_what_is_under_the_cursor(farm):
    start = farm.pixel(CENTRE_X + 660, CENTRE_Y + 300)
    farm.drags(start, start + QPoint(-60, 30))
    assert farm.pixel(CENTRE_X + 660, CENTRE_Y + 300) == start + QPoint(-60, 30)
    QTest.mouseMove(farm.map, farm.pixel(CENTRE_X, CENTRE_Y))
    text = farm.window.status.place.text()
    assert text.startswith("39.726")
    assert all(words in text for words in ("119.33", "° W", "ground 560 m", "mean wind at 90 m"))
