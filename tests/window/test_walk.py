"""The whole way, from a Google Earth scan to a shapefile and back into the window."""

import json

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer
from PySide6.QtCore import QPoint, Qt

import ridgewind
from gui.state.view import Tool
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y


def write_scan(path, ground=lambda x, y: 500 + sites.hill(x, y)):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-1400.0, 1401, 70)] * 2))
    lon, lat = Transformer.from_crs(32611, 4326, always_xy=True).transform(x + CENTRE_X, y + CENTRE_Y)
    path_text = " ".join(f"{a:.7f},{b:.7f},{z:.2f}" for a, b, z in zip(lon, lat, ground(x, y), strict=True))
    path.write_text(
        f"<kml><Placemark><LineString><coordinates>{path_text}</coordinates></LineString></Placemark></kml>"
    )


def test_from_a_scan_to_a_shapefile_and_a_project_that_reopens_with_the_same_figures(new_user, tmp_path):
    user = new_user()
    write_scan(tmp_path / "scan.kml")
    user.drops(tmp_path / "scan.kml")
    assert "Ridgewind" in user.window.windowTitle()
    assert "1,681 points" in user.window.steps.pages["Terrain"].detail.text()
    assert [user.states[name] for name in ("Terrain", "Wind", "Turbines")] == ["ready", "missing", "missing"]

    user.draws(Tool.BOUNDARY, sites.ring(900))
    boundary = user.model.project.settings.site.boundary
    assert np.array(boundary) == pytest.approx(np.array(sites.ring(900)), abs=10)  # about a pixel

    (tmp_path / "mast.csv").write_text("direction_deg,speed_ms,probability\n270,8,0.6\n180,7,0.4\n")
    user.answers(tmp_path / "mast.csv")
    user.click(user.find("wind.file:browse"))
    user.waits()
    user.types("wind.height", "80")
    menu = user.find("turbines:library").menu()
    menu.popup(QPoint())
    user.qtbot.mouseClick(
        menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[0]).center()
    )
    user.types("turbines.0.base_cost", "3000000")
    user.types("losses.availability", "3")
    user.types("optimize.count", "4", enter=False)
    user.click(user.find("optimise:button"))
    user.waits()
    optimised, totals, table = user.model.result, user.totals, user.window.details.turbines
    assert (len(table.rows), optimised.violations) == (4, ())
    kept = 0.97 * 0.98 * 0.9605 * 0.976 * 0.972  # a new project's other losses are the typical ones
    assert totals["Net yield"] == f"{kept * optimised.aep_mwh:,.0f} MWh/year"

    user.drags(user.pixel_of(0), user.pixel(CENTRE_X - 850, CENTRE_Y - 850))
    moved = user.model.result.turbines[0]
    assert (moved.x, moved.y) == pytest.approx((CENTRE_X - 850, CENTRE_Y - 850), abs=10)
    assert user.model.result.aep_mwh < optimised.aep_mwh
    assert user.totals != totals
    user.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert (user.model.result, user.totals) == (optimised, totals)

    user.answers(tmp_path / "out")
    user.press(user.commands.export)
    assert json.loads((tmp_path / "out" / "result.json").read_text()) == optimised.to_dict()
    points = shapely.from_wkb(pyogrio.raw.read(tmp_path / "out" / "layout.shp")[2])
    assert shapely.get_coordinates(points).tolist() == [[one.x, one.y] for one in optimised.turbines]

    user.answers(tmp_path / "elsewhere" / "site")
    user.press(user.commands.save)
    assert user.window.windowTitle() == "site.toml – Ridgewind"
    assert user.commands.export.isEnabled()
    rows = table.rows
    user.quits()

    user = new_user()
    user.click(user.find("start:recent"))
    user.waits()
    assert (user.totals, user.window.details.turbines.rows) == (totals, rows)
    assert user.model.result.aep_mwh == pytest.approx(optimised.aep_mwh, rel=1e-6)
    assert ridgewind.evaluate(tmp_path / "elsewhere" / "site.toml") == user.model.result
