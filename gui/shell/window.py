"""The main window, which puts the parts together."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QStackedWidget, QVBoxLayout, QWidget

from gui.actions.autosave import Autosave
from gui.actions.commands import Commands
from gui.actions.preferences import Preferences
from gui.controller import Controller
from gui.map.canvas import Canvas
from gui.map.context_bar import ContextBar
from gui.map.drawing import MARGIN
from gui.map.layers_panel import LayersPanel
from gui.plots.view_3d import View3D
from gui.shell import menus
from gui.shell.bars import MessageBar, StatusBar
from gui.shell.start_page import StartPage
from gui.state import status
from gui.state.model import Model, Topic
from gui.state.view import Tool
from gui.steps.panel import StepsPanel
from gui.tables.panel import DetailsPanel
from gui.widgets import theme

_SIZE = QSize(1600, 1000)
_Area = Qt.DockWidgetArea


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences, self.model = Preferences(), Model()
        theme.apply(str(self.preferences.value("theme")))
        self.controller = Controller(self.model, self)
        self.autosave, self.commands = Autosave(self.controller), Commands(self, self.controller)
        self.steps, self.details = StepsPanel(self.commands), DetailsPanel(self.commands)
        self.map, self.layers = Canvas(self.controller), LayersPanel(self.model)
        self.context, self.messages = ContextBar(self.commands), MessageBar(self.model)
        self.start_page = StartPage(self.commands, self.preferences, self.autosave)
        self.status = StatusBar(self.model)
        self.view_3d: View3D | None = None
        self.show_3d = QAction("&3-D view", self, objectName="solid", shortcut="F3")  # type: ignore[call-overload]
        self._is_closing = False
        self._arrange()
        view = menus.ViewCommands(
            fit=self.map.fit,
            zoom=self.map.zoom,
            show_3d=self.show_3d,
            toggle_panels=[dock.toggleViewAction() for dock in self.docks],
            reset_panels=self.reset_panels,
            set_theme=self.set_theme,
            copy_log=self.details.log.copy,
        )
        menus.add_menus(self, self.commands, view, self.preferences)
        self.toolbar = menus.add_toolbar(self, self.commands, view)
        self._connect()
        self._restore_preferences()

    def _arrange(self) -> None:
        """The workspace is a nested main window, so that the start page hides its docks too."""
        centre = QWidget()
        column, over_map = QVBoxLayout(centre), QVBoxLayout(self.map)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.context)
        column.addWidget(self.map, stretch=1)
        over_map.setContentsMargins(MARGIN, MARGIN, self.map.legend_width + 2 * MARGIN, 0)
        over_map.addWidget(self.messages)
        over_map.addStretch()
        self._workspace, self._pages = QMainWindow(), QStackedWidget()
        self._workspace.setCentralWidget(centre)
        self._workspace.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        self.docks = []
        for name, panel in (
            ("Steps", self.steps),
            ("Layers", self.layers),
            ("Tables and plots", self.details),
        ):
            self.docks.append(dock := QDockWidget(name))
            dock.setObjectName(name)
            dock.setWidget(panel)
            dock.setTitleBarWidget(QWidget())
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self._workspace)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.setWindowIcon(theme.icon("ridgewind"))
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        self.commands.commit = self.steps.commit
        self.commands.file_drop.took.connect(self.steps.show_role)
        self.controller.used_file.connect(self.preferences.add_recent)
        self.controller.opened.connect(lambda: self.autosave.offer_recovery(self))
        self.controller.searched.connect(lambda: self.steps.open("Results"))
        self.controller.workers.became_idle.connect(lambda: self._is_closing and self.close())
        self.map.hovered.connect(self.status.place.setText)
        self.map.menu_requested.connect(self._show_menu)
        self.show_3d.triggered.connect(self._show_3d)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_theme)
        self._file_poll_timer = QTimer(self, interval=2000)
        self._file_poll_timer.timeout.connect(self.model.look_at_files)
        self._file_poll_timer.start()
        self.model.observe(self._refresh, Topic.DOCUMENT)
        self.model.observe(self._open_first_step, Topic.OPENED)

    def _restore_preferences(self) -> None:
        geometry, panels = self.preferences.value("geometry"), self.preferences.value("panels")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.95))
        self.reset_panels()
        if isinstance(panels, QByteArray):
            self._workspace.restoreState(panels)
        self.model.show(self.preferences.view(self.model.view))
        menus.paint_icons(self.toolbar)

    def reset_panels(self) -> None:
        areas = _Area.LeftDockWidgetArea, _Area.RightDockWidgetArea, _Area.BottomDockWidgetArea
        for dock, area in zip(self.docks, areas, strict=True):
            self._workspace.addDockWidget(area, dock)
            dock.show()
        self._workspace.resizeDocks(self.docks[:2], [1, 1], Qt.Orientation.Horizontal)
        self._workspace.resizeDocks(self.docks[2:], [round(0.28 * self.height())], Qt.Orientation.Vertical)

    def set_theme(self, name: str) -> None:
        self.preferences.setValue("theme", name)
        self._follow_theme()

    def _follow_theme(self) -> None:
        theme.apply(str(self.preferences.value("theme")))
        menus.paint_icons(self.toolbar)

    def _refresh(self) -> None:
        self.setWindowTitle(self.model.title)
        self._pages.setCurrentIndex(int(self.model.is_open))
        self.toolbar.setVisible(self.model.is_open)
        self.show_3d.setEnabled(self.model.is_open)

    def _open_first_step(self) -> None:
        required_steps = {"Terrain": status.terrain, "Wind": status.wind, "Turbines": status.turbines}
        missing = (
            name for name, state in required_steps.items() if state(self.model).state is status.State.MISSING
        )
        self.steps.open(next(missing, "Results" if self.model.document.turbines else "Optimise"))
        self.map.setFocus()

    def _show_menu(self, place: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self.commands.lock] * bool(self.model.selection) + [self.commands.delete])
        menu.popup(place)

    def _show_3d(self) -> None:
        self.view_3d = self.view_3d or View3D(self, self.controller)
        self.view_3d.show()
        self.view_3d.raise_()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # A Mac's delete key sends Backspace. As a shortcut it would be taken from the map while drawing;
        # here it arrives only if no widget has used it.
        is_drawing = self.model.tool in (Tool.BOUNDARY, Tool.EXCLUSION)
        if event.key() == Qt.Key.Key_Backspace and self.commands.delete.isEnabled() and not is_drawing:
            self.commands.delete.trigger()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _files_in(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the file manager delete them
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.commands.file_drop.take(_files_in(event.mimeData()))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._is_closing:
            if not self.commands.may_leave():
                event.ignore()
                return
            self._is_closing = True
            self._save_preferences()
            self._file_poll_timer.stop()
            self.controller.workers.stop()
        if self.controller.workers.is_busy:
            self.setEnabled(False)  # it closes once the work has stopped, so that no thread outlives it
            event.ignore()
        else:
            self.controller.shut_down()
            self.autosave.close()

    def _save_preferences(self) -> None:
        self.preferences.setValue("geometry", self.saveGeometry())
        if self.model.is_open:
            self.preferences.setValue("panels", self._workspace.saveState())
        self.preferences.keep_view(self.model.view)
        self.preferences.sync()


def _files_in(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
