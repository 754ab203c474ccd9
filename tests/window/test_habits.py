"""Closing, remembering and recovering."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QWidget

import ridgewind
from gui.actions.preferences import home
from gui.state.recovery import Copy
from gui.widgets import theme
from tests.window.user import ENDLESS, Button

pytestmark = pytest.mark.usefixtures("coarse_hill")


def test_closing_during_a_run_is_clean(user, project):
    user.opens(project.changed(ENDLESS).save().path)
    user.press(user.commands.optimize, wait=False)
    user.until(lambda: user.model.turbines)
    user.quits()
    assert not user.window.controller.workers.is_busy
    assert not list((home() / "recovery").iterdir())


def test_unsaved_changes_are_not_lost_on_closing(user, project):
    user.opens(project.path)
    user.types("optimize.count", "3 to 8")
    user.replies(Button.Cancel)
    assert not user.window.close()
    user.replies(Button.Save)
    user.window.close()
    assert ridgewind.load_project(project.path).settings.optimize.count == [3, 8]


def test_unsaved_work_is_recovered_after_a_crash_but_not_from_a_living_window(new_user, project):
    first = new_user()
    first.opens(project.path)
    first.press(first.commands.optimize)
    first.types("site.max_slope", "20")
    first.until(lambda: not first.window.autosave.timer.isActive())
    first.waits()
    assert first.window.autosave.orphans() == []
    (copy,) = (home() / "recovery").glob("*.json")
    shutil.copy(copy, copy.with_name("crashed.json"))
    document = first.model.document
    first.quits()

    second = new_user()
    second.click(second.find("start:recover"))
    second.waits()
    assert (second.model.document, second.model.is_modified) == (document, True)
    second.press(second.commands.save)
    assert len(ridgewind.load_project(project.path).settings.layout.turbines) == 5
    second.quits()
    assert new_user().window.findChild(QWidget, "start:recover") is None


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_killing_the_process_at_any_moment_of_a_save_loses_neither_the_project_nor_the_autosave(project):
    script = Path(__file__).with_name("killed_saves.py")
    subprocess.run(
        [sys.executable, script, project.folder],
        check=True,
        cwd=script.parents[2],
        env=os.environ | {"PYTHONPATH": "."},
    )
    outcomes = []
    for folder in sorted(project.folder.glob("killed-*")):
        saved, copy = ridgewind.load_project(folder / "project.toml"), Copy.read(folder / "copy.json")
        outcomes.append(tuple(len(one.settings.layout.turbines) for one in (copy.project, saved)))
    assert len(outcomes) > 40
    assert list(dict.fromkeys(outcomes)) == [(1, 0), (2, 0), (2, 2)]


def test_the_theme_the_panels_and_the_layers_are_remembered(new_user, project):
    first = new_user()
    first.opens(project.path)
    first.window.findChild(QAction, "theme:dark").trigger()
    first.window.layers.switches["contours"].click()
    first.window.docks[1].toggleViewAction().trigger()
    first.quits()
    theme.apply("light")
    second = new_user()
    second.opens(project.path)
    assert second.window.steps.palette().window().color().lightness() < 80
    assert [dock.isVisible() for dock in second.window.docks] == [True, False, True]
    assert "contours" not in second.model.view.layers


def test_the_log_is_copied(farm):
    farm.window.details.setCurrentWidget(farm.window.details.log)
    farm.click(farm.find("log:copy"))
    assert f"Found {farm.model.result.aep_mwh:,.0f} MWh" in QGuiApplication.clipboard().text()
