"""The main window, which only puts the parts together."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from gui.bars import MessageBar, StatusBar
from gui.commands import Commands
from gui.controller import Controller
from gui.map_view import MapView
from gui.model import Model, Topic
from gui.results_panel import ResultsPanel
from gui.settings_panel import SettingsPanel
from gui.start_page import StartPage


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.model = Model()
        self.controller = Controller(self.model, self)
        self.settings = SettingsPanel(self.controller)
        self.commands = Commands(self, self.controller, self.settings)
        self.map, self.results = MapView(self.model), ResultsPanel(self.model)
        self.messages, self.status = MessageBar(self.model), StatusBar(self.model)
        self._pages = QStackedWidget()
        self._is_closing = False
        self._arrange()
        self._add_menus()
        self.map.turbine_clicked.connect(self.results.turbines.selectRow)
        self.results.turbines.currentCellChanged.connect(
            lambda row, *_: self.map.highlight(row if row >= 0 else None)
        )
        self.model.observe(self._refresh, Topic.PROJECT, Topic.ACTIVITY)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._is_closing and not self.commands.may_leave():
            event.ignore()
        elif self.controller.is_busy:
            # The window closes once the work has stopped, so that no thread outlives it.
            self._is_closing = True
            self.controller.cancel()
            event.ignore()

    def _refresh(self) -> None:
        self.setWindowTitle(self.model.title)
        self._pages.setCurrentIndex(0 if self.model.project is None else 1)
        if self._is_closing and not self.controller.is_busy:
            self.close()

    def _arrange(self) -> None:
        top = QWidget()
        column = QVBoxLayout(top)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.messages)
        column.addWidget(self.map, stretch=1)
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        work = QSplitter(childrenCollapsible=False)
        for splitter, parts, stretches, sizes in (
            (right, (top, self.results), (3, 1), [700, 300]),
            (work, (self.settings, right), (0, 1), [1, 1000]),
        ):
            for index, (part, stretch) in enumerate(zip(parts, stretches, strict=True)):
                splitter.addWidget(part)
                splitter.setStretchFactor(index, stretch)
            splitter.setSizes(sizes)
        self._pages.addWidget(StartPage(self.model, self.commands))
        self._pages.addWidget(work)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)

    def _add_menus(self) -> None:
        do = self.commands
        file = self.menuBar().addMenu("&File")
        file.addActions([do.open_terrain, do.open_project, do.open_example])
        file.addMenu("Open a &published case").addActions(list(do.open_cases.values()))
        file.addSeparator()
        file.addActions([do.save, do.save_as, do.export])
        file.addSeparator()
        file.addAction(do.quit)
        self.menuBar().addMenu("&Run").addActions([do.optimize, do.evaluate, do.cancel])
        self.menuBar().addMenu("&View").addAction("&Fit the site", "Ctrl+0", self.map.fit)
        self.toolbar = self.addToolBar("Main")
        self.toolbar.setMovable(False)
        self.toolbar.toggleViewAction().setVisible(False)
        for tools in ((do.open_terrain, do.open_project, do.save), (do.optimize, do.cancel), (do.export,)):
            self.toolbar.addActions(tools)
            self.toolbar.addSeparator()
        self.toolbar.widgetForAction(do.optimize).setStyleSheet("font-weight: bold")
