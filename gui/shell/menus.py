"""The menu bar and the toolbar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QToolBar

from gui.actions.commands import Commands
from gui.actions.preferences import Preferences
from gui.state.view import Tool
from gui.widgets import theme

_GUIDE = """<h3>From terrain to a layout</h3>
<p>Go down the steps on the left. Files can be dropped on the window in any order.</p>
<table cellspacing="4">
<tr><td><b>Drag, wheel, arrows</b></td><td>Pan and zoom the map; Ctrl+0 fits the site</td></tr>
<tr><td><b>V, T, B, X</b></td><td>Select; add turbines, a boundary, an exclusion</td></tr>
<tr><td><b>M, R</b></td><td>Place the mast; add receptors</td></tr>
<tr><td><b>Ctrl+click</b></td><td>Select several turbines</td></tr>
<tr><td><b>L, Delete or Backspace</b></td><td>Lock or delete what is selected</td></tr>
<tr><td><b>F5, Esc, F6</b></td><td>Optimise, cancel, update stale figures</td></tr>
<tr><td><b>Ctrl+1 to Ctrl+7</b></td><td>Open a step</td></tr>
</table>
<p>On a Mac, press ⌘ for Ctrl.</p>"""
_SHORT_NAMES = {
    Tool.TURBINE: "Turbine",
    Tool.BOUNDARY: "Boundary",
    Tool.EXCLUSION: "Exclusion",
    Tool.MAST: "Mast",
    Tool.RECEPTOR: "Receptor",
}


@dataclass(frozen=True)
class ViewCommands:
    """The commands that change only the view, never the project."""

    fit: Callable[[], None]
    zoom: Callable[[float], None]
    show_3d: QAction
    toggle_panels: Sequence[QAction]
    reset_panels: Callable[[], None]
    set_theme: Callable[[str], None]
    copy_log: Callable[[], None]


def _add_groups(menu: QMenu | QToolBar, *groups: list[QAction]) -> None:
    for group in groups:
        if menu.actions():
            menu.addSeparator()
        menu.addActions(group)


def add_menus(window: QMainWindow, commands: Commands, view: ViewCommands, preferences: Preferences) -> None:
    bar = window.menuBar()
    file = bar.addMenu("&File")
    file.addActions([commands.new_site, commands.open_project])
    recent = file.addMenu("Open r&ecent")
    recent.aboutToShow.connect(partial(_list_recent, recent, commands, preferences))
    file.addAction(commands.open_example)
    file.addMenu("Open a &published case").addActions(list(commands.open_cases.values()))
    _add_groups(
        file,
        [commands.add_files, commands.import_layout],
        [commands.save, commands.save_as],
        [commands.export, commands.report_pdf, commands.report_html],
        [commands.close, commands.quit],
    )
    _add_groups(
        bar.addMenu("&Edit"),
        [commands.undo, commands.redo],
        [commands.select_all, commands.lock, commands.delete],
        list(commands.tools.values()),
    )
    _add_view_menu(bar.addMenu("&View"), view, preferences)
    _add_groups(bar.addMenu("&Run"), [commands.optimize, commands.cancel], [commands.update, commands.keep])
    about = f"<h3>Ridgewind {version('ridgewind')}</h3>Places wind turbines on real terrain."
    help_menu = bar.addMenu("&Help")
    help_menu.addAction("&Mouse and keys", "F1", lambda: QMessageBox.about(window, "Ridgewind", _GUIDE))
    help_menu.addAction("&Copy the log", view.copy_log)
    help_menu.addAction("&About Ridgewind", lambda: QMessageBox.about(window, "Ridgewind", about))


def _add_view_menu(menu: QMenu, view: ViewCommands, preferences: Preferences) -> None:
    menu.addAction("&Fit the site", "Ctrl+0", view.fit)
    zoom_in = menu.addAction("Zoom &in", partial(view.zoom, 1.5))
    zoom_in.setShortcuts([QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")])
    menu.addAction("Zoom &out", "Ctrl+-", partial(view.zoom, 1 / 1.5))
    _add_groups(menu, [view.show_3d], list(view.toggle_panels))
    menu.addAction("&Reset the panels", view.reset_panels)
    menu.addSeparator()
    themes, group = menu.addMenu("&Theme"), QActionGroup(menu)
    for name, label in theme.THEMES.items():
        action = group.addAction(themes.addAction(label, partial(view.set_theme, name)))
        action.setObjectName(f"theme:{name}")
        action.setCheckable(True)
        action.setChecked(name == preferences.value("theme", "system"))


def _list_recent(menu: QMenu, commands: Commands, preferences: Preferences) -> None:
    menu.clear()
    for path in preferences.recent:
        menu.addAction(str(path).replace("&", "&&"), partial(commands.open, path))
    if menu.isEmpty():
        menu.addAction("None yet").setEnabled(False)


def add_toolbar(window: QMainWindow, commands: Commands, view: ViewCommands) -> QToolBar:
    toolbar = window.addToolBar("Tools")
    toolbar.setObjectName("toolbar")
    toolbar.setMovable(False)
    toolbar.toggleViewAction().setVisible(False)
    toolbar.setIconSize(QSize(18, 18))
    toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    _add_groups(
        toolbar,
        [commands.open_project, commands.save],
        [commands.undo, commands.redo],
        list(commands.tools.values()),
        [commands.optimize, commands.cancel],
        [commands.export, commands.report_pdf, view.show_3d],
    )
    short_names = {commands.tools[tool]: name for tool, name in _SHORT_NAMES.items()}
    short_names |= {commands.undo: "Undo", commands.redo: "Redo", commands.report_pdf: "Report"}
    for action, name in short_names.items():
        action.setIconText(name)
    return toolbar


def paint_icons(toolbar: QToolBar) -> None:
    for action in toolbar.actions():
        if not action.isSeparator():
            action.setIcon(theme.icon(action.objectName()))
            action.setIconVisibleInMenu(False)
