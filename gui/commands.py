"""The menu and toolbar actions, and the questions that they ask first."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

import ridgewind
from gui import dialogs
from gui.controller import Controller
from gui.model import Topic
from gui.settings_panel import SettingsPanel
from ridgewind.literature import CASES
from ridgewind.outputs import OUTPUT_NAMES

_Key = QKeySequence.StandardKey


class Commands:
    def __init__(self, window: QWidget, controller: Controller, settings: SettingsPanel) -> None:
        self._window, self._controller, self._settings = window, controller, settings
        self._model = controller.model
        self.open_terrain = self._action(
            "Open &terrain…", "Ctrl+T", lambda: self._choose_and_open(dialogs.TERRAIN)
        )
        self.open_project = self._action(
            "&Open project…", _Key.Open, lambda: self._choose_and_open(dialogs.PROJECT)
        )
        self.open_example = self._action(
            "Open the e&xample…", "", partial(self._open_copy, "ridgewind-demo", ridgewind.example_project)
        )
        self.open_cases = {
            name: self._action(case.title, "", partial(self._open_copy, name, case.copy_to))
            for name, case in CASES.items()
        }
        self.save = self._action("&Save", _Key.Save, self._save)
        self.save_as = self._action("Save &as…", "Ctrl+Shift+S", lambda: self._save(ask=True))
        self.export = self._action("&Export…", "Ctrl+E", self._export)
        self.quit = self._action("&Quit", "Ctrl+Q", window.close)
        self.optimize = self._action("&Optimise", "F5", self._optimize)
        self.evaluate = self._action("&Evaluate a layout…", "Ctrl+L", self._evaluate)
        self.cancel = self._action("&Cancel", "Esc", controller.cancel)
        self._model.observe(self._enable, Topic.PROJECT, Topic.RESULT, Topic.ACTIVITY)

    def open(self, source: Path | Callable[[], ridgewind.Project]) -> None:
        if self.may_leave():
            self._controller.open(source, then=self._settings.forget)

    def may_leave(self) -> bool:
        """Offer to save any changes. False if the user would rather stay."""
        self._settings.commit()
        if not self._model.is_modified:
            return True
        answer = dialogs.ask_to_save(self._window)
        return answer is False or (answer is True and self._save())

    @property
    def _folder(self) -> Path:
        return self._model.project.folder if self._model.project else Path.cwd()

    def _action(
        self, text: str, shortcut: str | QKeySequence.StandardKey, run: Callable[[], object]
    ) -> QAction:
        action = QAction(text, self._window)
        action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda: run())
        return action

    def _enable(self) -> None:
        is_free, is_open = not self._controller.is_studying, self._model.project is not None
        for action in (self.open_terrain, self.open_project, self.open_example, *self.open_cases.values()):
            action.setEnabled(is_free)
        for action in (self.save, self.save_as):
            action.setEnabled(is_open)
        for action in (self.optimize, self.evaluate):
            action.setEnabled(is_open and is_free)
        self.export.setEnabled(is_free and self._model.result is not None and not self._model.is_stale)
        self.cancel.setEnabled(not is_free)

    def _choose_and_open(self, kind: dialogs.FileKind) -> None:
        if path := dialogs.choose_file(self._window, kind, self._folder):
            self.open(path)

    def _open_copy(self, name: str, copy_to: Callable[[Path], ridgewind.Project]) -> None:
        if folder := dialogs.choose_folder(
            self._window, "Choose where to put a copy of the example", self._folder
        ):
            self.open(partial(copy_to, folder / name))

    def _save(self, ask: bool = False) -> bool:
        project = self._model.project
        if project is None or not self._settings.commit():
            return False
        path = project.path
        if ask or path is None:
            path = dialogs.choose_project_file(self._window, path or project.folder / "project.toml")
        return path is not None and self._controller.save(path)

    def _optimize(self) -> None:
        if self._settings.commit():
            self._controller.optimize()

    def _evaluate(self) -> None:
        if self._settings.commit() and (
            path := dialogs.choose_file(self._window, dialogs.LAYOUT, self._folder)
        ):
            self._controller.evaluate(path)

    def _export(self) -> None:
        folder = dialogs.choose_folder(self._window, "Export to a folder", self._folder)
        if folder is None:
            return
        existing = [name for name in OUTPUT_NAMES if (folder / name).exists()]
        if not existing or dialogs.confirm_replace(self._window, f"{', '.join(existing)} in that folder"):
            self._controller.export(folder)
