"""The window, through its real widgets. Only the system's own dialogs are answered for the user."""

import json
import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

import ridgewind
from engine.farm import FarmModel
from gui.window import MainWindow

PATIENCE_MS = 120_000  # a first run compiles the kernels
ENDLESS = {"optimize.method": "genetic", "optimize.evaluations": 10**9}


class User:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self.monkeypatch = qtbot, monkeypatch
        self.window = MainWindow()
        self.model, self.commands = self.window.model, self.window.commands
        self.window.resize(1200, 800)
        self.window.show()

    def find(self, name):
        return self.window.findChild(QWidget, name)

    def answers(self, answer):
        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(answer), ""))
        self.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(answer))

    def replies(self, button):
        self.monkeypatch.setattr(QMessageBox, "question", lambda *_: button)

    def click(self, widget):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def press(self, action, wait=True):
        assert action.isEnabled()
        self.click(self.window.toolbar.widgetForAction(action))
        if wait:
            self.waits()

    def waits(self):
        self.until(lambda: not self.window.controller.is_busy)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def opens(self, path):
        self.answers(path)
        self.press(self.commands.open_project if path.suffix == ".toml" else self.commands.open_terrain)

    def types(self, key, text, enter=True):
        field = self.find(key)
        field.clear()
        self.qtbot.keyClicks(field, text)
        if enter:
            self.qtbot.keyClick(field, Qt.Key.Key_Return)

    @property
    def message(self):
        return self.window.messages.label.text() if self.window.messages.isVisible() else ""


@pytest.fixture
def user(qtbot, monkeypatch):
    user = User(qtbot, monkeypatch)
    yield user
    user.replies(QMessageBox.StandardButton.Discard)
    user.window.close()
    user.until(lambda: not user.window.isVisible())
    user.window.deleteLater()


def test_from_a_dem_to_exported_files_and_a_saved_project(user, project):
    window, folder = user.window, project.folder
    user.opens(folder / "hill.tif")
    assert "Ridgewind" in window.windowTitle()
    assert window.map.contour_labels
    (folder / "mast.csv").write_text("direction_deg,speed_ms,probability\n270,8,0.6\n180,7,0.4\n")
    user.answers(folder / "mast.csv")
    user.click(user.find("wind.file:browse"))
    user.types("wind.height", "80")
    user.qtbot.keyClicks(user.find("wake.model"), "G")
    user.types("optimize.count", "4", enter=False)
    user.press(user.commands.optimize)

    result = user.model.result
    assert window.results.turbines.rowCount() == len(window.map.turbines.points()) == 4
    assert [text.toPlainText() for text in window.map.numbers] == ["1", "2", "3", "4"]
    assert window.results.turbines.item(0, 7).text() == f"{result.turbines[0].aep_mwh:,.0f}"
    assert not any("illustrative" in warning for warning in result.warnings)

    user.answers(folder / "out")
    user.press(user.commands.export)
    assert json.loads((folder / "out" / "result.json").read_text()) == result.to_dict()
    assert "layout.shp" in user.message

    user.answers(folder / "elsewhere" / "site")
    user.press(user.commands.save)
    saved = ridgewind.load_project(folder / "elsewhere" / "site.toml")
    assert saved.settings.wake.model == "gaussian"
    assert ridgewind.optimize(saved).aep_mwh == result.aep_mwh
    assert user.commands.export.isEnabled()


def test_turbines_are_coloured_by_hub_height(user, project):
    user.opens(project.path)
    (project.folder / "given.csv").write_text(
        "id,x,y,hub\nA,300000,4400000,60\nB,300400,4400000,90\nC,299600,4400000,60\n"
    )
    user.answers(project.folder / "given.csv")
    user.commands.evaluate.trigger()
    user.waits()
    first, second, third = (point.brush().color().name() for point in user.window.map.turbines.points())
    assert first == third != second
    assert [text.toPlainText() for text in user.window.map.numbers] == ["A", "B", "C"]


def test_cancel_stops_a_run_and_brings_back_the_result_before(user, project):
    user.opens(project.path)
    user.press(user.commands.optimize)
    before = user.model.result
    user.window.controller.edit(ENDLESS)
    user.press(user.commands.optimize, wait=False)
    user.until(lambda: user.model.activity.stage == "Evolving layouts")
    assert user.window.status.progress.isVisible()
    assert len(user.window.map.turbines.points()) == 5
    assert not user.commands.optimize.isEnabled()
    user.press(user.commands.cancel)
    assert (user.message, user.model.result) == ("Cancelled.", before)
    assert user.commands.optimize.isEnabled()


def test_the_window_responds_while_the_engine_is_at_work(user, project, monkeypatch):
    entered, released, evaluate = threading.Event(), threading.Event(), FarmModel.evaluate

    def held(*arguments):
        entered.set()
        assert released.wait(PATIENCE_MS / 1000)
        return evaluate(*arguments)

    monkeypatch.setattr(FarmModel, "evaluate", held)
    user.opens(project.path)
    user.press(user.commands.optimize, wait=False)
    user.until(entered.is_set)
    user.types("optimize.count", "3")
    QTimer.singleShot(0, released.set)  # only a running event loop lets the study end
    user.waits()
    assert len(user.model.result.turbines) == 5
    assert "settings have changed" in user.window.results.status.text()
    assert not user.commands.export.isEnabled()


def test_closing_during_a_run_is_clean(user, project):
    user.opens(project.changed(ENDLESS).save().path)
    user.press(user.commands.optimize, wait=False)
    user.until(lambda: user.model.layout)
    user.window.close()
    user.until(lambda: not user.window.isVisible())
    assert not user.window.controller.is_busy


def test_a_bad_file_gets_a_message_and_the_open_project_stays(user, project):
    user.opens(project.path)
    (project.folder / "broken.tif").write_text("no raster")
    user.opens(project.folder / "broken.tif")
    assert "broken.tif cannot be read" in user.message
    assert user.model.project == project


def test_a_bad_wind_file_is_reported_when_it_is_chosen(user, project):
    user.opens(project.path)
    user.answers(project.folder / "turbine.csv")
    user.click(user.find("wind.file:browse"))
    user.waits()
    assert "turbine.csv has no line that names the columns" in user.message


def test_a_project_whose_terrain_has_moved_opens_to_be_mended(user, project):
    (project.folder / "hill.tif").rename(project.folder / "moved.tif")
    user.opens(project.path)
    assert "hill.tif does not exist" in user.message
    user.answers(project.folder / "moved.tif")
    user.click(user.find("site.terrain:browse"))
    user.waits()
    assert user.window.map.contour_labels
    assert user.message == ""


@pytest.mark.parametrize(
    ("text", "words"), [("rough", "not a number"), ("-1", "site.roughness must be greater")]
)
def test_a_refused_value_changes_nothing_and_holds_up_the_run(user, project, text, words):
    user.opens(project.path)
    user.types("site.roughness", text)
    user.press(user.commands.optimize)
    assert words in user.message
    assert (user.model.project, user.model.result) == (project, None)


def test_turbine_types_are_added_edited_and_removed(user, project):
    user.opens(project.path)
    next(
        action for action in user.find("turbines:add").menu().actions() if action.text() == "nrel-5mw-126"
    ).trigger()
    user.types("turbines.0.hub_heights", "90, 120")
    assert [one.hub_heights for one in user.model.project.settings.turbines] == [[60, 90], [90, 120]]
    user.click(user.find("turbines:remove"))
    assert user.model.project.settings == project.settings
    assert user.find("turbines.0.hub_heights").text() == "60, 90"


def test_unsaved_changes_are_not_lost_on_closing(user, project):
    user.opens(project.path)
    user.types("optimize.count", "3 to 8")
    user.replies(QMessageBox.StandardButton.Cancel)
    assert not user.window.close()
    user.replies(QMessageBox.StandardButton.Save)
    assert user.window.close()
    assert ridgewind.load_project(project.path).settings.optimize.count == [3, 8]


def test_a_published_case_opens_and_runs(user, tmp_path):
    user.answers(tmp_path)
    user.commands.open_cases["chen-table-3"].trigger()
    user.waits()
    user.press(user.commands.optimize)
    assert user.model.result.objective == pytest.approx(1.042, rel=0.003)
