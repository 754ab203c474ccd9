"""The actions of the menus and buttons, and the questions that they ask first."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from itertools import count
from pathlib import Path

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QWidget

import ridgewind
from gui.actions.file_drop import FileDropHandler
from gui.actions.preferences import home
from gui.controller import Controller
from gui.state.model import Topic
from gui.state.view import Tool
from gui.widgets import dialogs
from ridgewind.interactive.file_kinds import Role
from ridgewind.interactive.outlines import MOST_CORNERS
from ridgewind.literature import CASES
from ridgewind.outputs.export import replaced_in
from ridgewind.project.example import ChangedCopyError

_Key = QKeySequence.StandardKey
_TOOLS = {
    Tool.SELECT: ("&Select", "V", "Select and move turbines, shapes, masts and receptors"),
    Tool.TURBINE: ("Add &turbines", "T", "Add turbines by clicking on the map"),
    Tool.BOUNDARY: ("Draw the &boundary", "B", "Draw the boundary on the map"),
    Tool.EXCLUSION: ("Draw an e&xclusion", "X", "Draw an exclusion on the map"),
    Tool.MAST: ("Place the &mast", "M", "Place the mast where the wind was measured"),
    Tool.RECEPTOR: (
        "Add rece&ptors",
        "R",
        "Add dwellings, with limits on noise and flicker, by clicking on the map",
    ),
}
_KINDS = {
    Role.TERRAIN: dialogs.TERRAIN,
    Role.COVER: dialogs.COVER,
    Role.BOUNDARY: dialogs.SHAPES,
    Role.WIND: dialogs.WIND,
    Role.MAST: dialogs.WIND,
    Role.REFERENCE: dialogs.WIND,
    Role.EXCLUSION: dialogs.SHAPES,
    Role.TURBINE: dialogs.TURBINE,
    Role.RECEPTOR: dialogs.RECEPTORS,
}


class Commands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self.controller, self._window = controller, window
        model, editor, action = controller.model, controller.editor, self._action
        self._model = model
        #: Takes in what is still being typed, and tells whether all of it was accepted.
        self.commit: Callable[[], bool] = lambda: True
        self.file_drop = FileDropHandler(window, controller, self.may_leave)
        self.new_site = action("new", "&New site from files…", _Key.New, partial(self._take_files, True))
        self.open_project = action("open", "&Open…", _Key.Open, self._choose_project)
        self.open_example = action(
            "example",
            "Open the e&xample",
            "",
            partial(self._open_copy, "jacksboro", ridgewind.example_project),
        )
        self.open_cases = {
            name: action(name, case.title, "", partial(self._open_copy, name, case.copy_to))
            for name, case in CASES.items()
        }
        self.add_files = action("add", "A&dd files…", "Ctrl+I", partial(self._take_files, False))
        self.import_layout = action(
            "import", "Import a &layout…", "Ctrl+L", partial(self.choose, Role.LAYOUT)
        )
        self.save = action("save", "&Save", _Key.Save, self._save)
        self.save_as = action("save_as", "Save &as…", "Ctrl+Shift+S", partial(self._save, True))
        self.export = action("export", "&Export…", "Ctrl+E", self._export)
        self.report_pdf = action("report", "&Report as PDF…", _Key.Print, partial(self._report, dialogs.PDF))
        self.report_html = action("html", "Report as &HTML…", "", partial(self._report, dialogs.HTML))
        self.close = action("close", "&Close the project", _Key.Close, self._close)
        self.quit = action("quit", "&Quit", "Ctrl+Q", window.close)
        self.undo, self.redo = (
            action("undo", "&Undo", _Key.Undo, editor.undo),
            action("redo", "&Redo", _Key.Redo, editor.redo),
        )
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        self.select_all = action(
            "all",
            "Select &all turbines",
            _Key.SelectAll,
            lambda: model.select(tuple(range(len(model.document.turbines)))),
        )
        self.lock = action("lock", "&Lock or unlock", "L", self._lock)
        self.delete = action("delete", "&Delete", _Key.Delete, self._delete)
        self.optimize = action(
            "optimise", "&Optimise", "F5", partial(self._after_commit, controller.optimize)
        )
        self.update = action(
            "update", "&Update the figures", "F6", partial(self._after_commit, model.ask_for_update)
        )
        self.cancel = action("cancel", "&Cancel", "Esc", controller.cancel)
        self.keep = action("keep", "&Keep this layout…", "Ctrl+K", self._keep)
        self.keep.setToolTip("Keep this layout under a name, to compare it with others")
        self.tools, group = dict[Tool, QAction](), QActionGroup(window)
        for tool, (text, key, tip) in _TOOLS.items():
            self.tools[tool] = group.addAction(
                action(tool.value, text, key, partial(model.use, tool, "wind"))
            )
            self.tools[tool].setCheckable(True)
            self.tools[tool].setToolTip(f"{tip} ({key})")
        model.observe(
            self._enable, Topic.DOCUMENT, Topic.INPUTS, Topic.RESULT, Topic.ACTIVITY, Topic.SELECTION
        )

    def open(self, source: Path | Callable[[], ridgewind.Project]) -> None:
        if not self._model.activity and self.may_leave():
            self.controller.open(source)

    def may_leave(self) -> bool:
        """Offer to save any changes. False if the user would rather stay."""
        self.commit()
        if not self._model.is_modified:
            return True
        answer = dialogs.ask_to_save(self._window)
        return answer is False or (answer is True and self._save())

    def choose(self, role: Role) -> None:
        if paths := dialogs.choose_files(self._window, _KINDS.get(role, dialogs.LAYOUT), self._folder):
            self.file_drop.take(paths, role)

    def reshape(self, key: str) -> None:
        self._model.use(Tool.SELECT)
        if key in self.controller.scene.outlines:
            self._model.select(shape=key)
        else:
            self._model.fail(
                f"Only polygons of up to {MOST_CORNERS:,} corners can be reshaped here. "
                "Use your GIS, or draw anew."
            )

    @property
    def _folder(self) -> Path:
        folder = self._model.path.parent if self._model.path else self._model.project.folder
        return Path.cwd() if folder.is_relative_to(home()) else folder

    def _action(
        self, name: str, text: str, shortcut: str | QKeySequence.StandardKey, run: Callable[[], object]
    ) -> QAction:
        action = QAction(text, self._window)
        action.setObjectName(name)
        action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda: run())
        return action

    def _enable(self) -> None:
        model = self._model
        is_free, has_turbines = model.activity is None, bool(model.document.turbines)
        may_edit, history = model.is_open and not model.is_searching, model.history
        for actions, is_enabled in (
            ((self.new_site, self.open_project, self.open_example, *self.open_cases.values()), is_free),
            ((self.save, self.save_as), model.is_open),
            ((self.optimize, self.close, self.add_files, self.import_layout), model.is_open and is_free),
            (
                (self.export, self.report_pdf, self.report_html),
                is_free and model.result and not model.is_stale,
            ),
            ((self.update,), is_free and (model.is_stale or model.is_flow_paused)),
            ((self.cancel,), not is_free or model.is_iterating),
            ((self.keep, self.select_all), may_edit and has_turbines),
            ((self.lock,), may_edit and model.selection),
            ((self.delete,), may_edit and model.has_selection),
            ((self.undo,), may_edit and history.past),
            ((self.redo,), may_edit and history.future),
            (self.tools.values(), may_edit and model.preview),
        ):
            for action in actions:
                action.setEnabled(bool(is_enabled))
        for action, verb, edits in ((self.undo, "&Undo", history.past), (self.redo, "&Redo", history.future)):
            action.setText(f"{verb} {edits[-1][0].replace('&', '&&')}" if edits else verb)
            action.setToolTip(dialogs.as_text(f"{verb[1:]} {edits[-1][0] if edits else ''}"))
        self.tools[model.tool].setChecked(True)

    def _after_commit(self, run: Callable[[], None]) -> None:
        if self.commit():
            run()

    def _close(self) -> None:
        if self.may_leave():
            self._model.say("")
            self._model.close()

    def _take_files(self, as_new_site: bool) -> None:
        if paths := dialogs.choose_files(self._window, dialogs.ANY_INPUT, self._folder):
            self.file_drop.take(paths, as_new_site=as_new_site)

    def _choose_project(self) -> None:
        if path := dialogs.choose_file(self._window, dialogs.PROJECT, self._folder):
            self.file_drop.take([path], as_new_site=True)

    def _open_copy(self, name: str, copy_to: Callable[[Path], ridgewind.Project]) -> None:
        """It has no file of its own, so saving asks for one and leaves the copy as it was."""
        folder = home() / "examples" / version("ridgewind") / name

        def copied() -> ridgewind.Project:
            # A copy that is damaged or changed is left alone, since a saved project may name its files.
            for number in count(1):
                with suppress(ChangedCopyError):
                    return copy_to(folder.with_name(f"{name}-{number}") if number > 1 else folder)
            raise AssertionError("there is no last number")

        self.open(lambda: replace(copied(), path=None))

    def _save(self, ask: bool = False) -> bool:
        if not self.commit():
            self._model.fail(f"Not saved. {self._model.message}")
            return False
        path = self._model.path
        if ask or path is None:
            path = dialogs.choose_new_file(
                self._window, "Save the project", dialogs.PROJECT, path or self._folder / "project.toml"
            )
        elif self.controller.has_changed_on_disk() and not dialogs.confirm(
            self._window, f"{path.name} has been changed by another program. Replace it?"
        ):
            return False
        return path is not None and self.controller.save(path.absolute())

    def _export(self) -> None:
        if self.commit() and (
            folder := dialogs.choose_folder(self._window, "Export to a folder", self._folder)
        ):
            existing = replaced_in(folder)
            if not existing or dialogs.confirm(
                self._window, f"Replace {', '.join(existing)} in that folder?"
            ):
                self.controller.export(folder)

    def _report(self, kind: dialogs.FileKind) -> None:
        suggested = self._folder / f"report{kind.suffixes[0]}"
        if self.commit() and (
            path := dialogs.choose_new_file(self._window, "Write the report", kind, suggested)
        ):
            self.controller.write_report(path)

    def _keep(self) -> None:
        kept = self._model.document.kept
        suggested = next(f"Layout {number}" for number in count(1) if f"Layout {number}" not in kept)
        name = dialogs.ask_name(self._window, suggested)
        if name and (name not in kept or dialogs.confirm(self._window, f'Replace the layout "{name}"?')):
            self.controller.editor.keep_layout(name)

    def _lock(self) -> None:
        rows, turbines = self._model.selection, self._model.document.turbines
        self.controller.editor.lock(rows, not all(turbines[row].locked for row in rows))

    def _delete(self) -> None:
        if self._model.shape:
            self.controller.editor.delete_shape(self._model.shape)
        elif self._model.receptor is not None:
            self.controller.editor.delete_receptor(self._model.receptor)
        else:
            self.controller.editor.delete_turbines(self._model.selection)
