"""What the window shows before anything is open."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCommandLinkButton, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from gui.actions.autosave import Autosave
from gui.actions.commands import Commands
from gui.actions.preferences import Preferences
from gui.forms.fields import in_a_row, small_button
from gui.shell.bars import MessageBar
from gui.state.recovery import Copy
from gui.widgets import dialogs, theme
from ridgewind.base.files import explain

_MAX_LISTED = 5


class StartPage(QWidget):
    def __init__(self, commands: Commands, preferences: Preferences, autosave: Autosave) -> None:
        super().__init__()
        self._commands, self._preferences, self._autosave = commands, preferences, autosave
        self._width = self.fontMetrics().horizontalAdvance("0" * 54)
        logo = QLabel()
        logo.setPixmap(theme.icon("ridgewind").pixmap(QSize(64, 64), self.devicePixelRatioF()))
        start = QVBoxLayout()
        start.addWidget(QLabel("<h3>Start</h3>"))
        for action, title, description in (
            (commands.new_site, "New site from a file", "A DEM, or scanned points in KML or CSV."),
            (commands.open_example, "The example", "A site in Tennessee that is ready to optimise."),
            (commands.open_project, "Open a project", "One that you have saved."),
        ):
            start.addWidget(self._link(f"start:{action.objectName()}", title, description, action.trigger))
        start.addStretch()
        self._recent_panel = QWidget()
        self._recent_panel.setFixedWidth(self._width + 30)
        QVBoxLayout(self._recent_panel).setContentsMargins(0, 0, 0, 0)
        heading, lists, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for row in (heading, lists):
            row.addStretch()
        heading.addWidget(logo)
        heading.addSpacing(10)
        heading.addWidget(QLabel("<h1>Ridgewind</h1>Places wind turbines on real terrain."))
        lists.addLayout(start)
        lists.addSpacing(30)
        lists.addWidget(self._recent_panel)
        for row in (heading, lists):
            row.addStretch()
        self.messages = MessageBar(commands.controller.model)
        column.addWidget(self.messages)
        column.addStretch(2)
        column.addLayout(heading)
        column.addSpacing(28)
        column.addLayout(lists)
        column.addSpacing(20)
        hint = QLabel("Or drop terrain, land, wind and turbine files on this window, in any order.")
        column.addWidget(hint, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(3)

    def showEvent(self, event: QShowEvent) -> None:
        self._list_recent_work()

    def _list_recent_work(self) -> None:
        column = self._recent_panel.layout()
        assert isinstance(column, QVBoxLayout)
        while item := column.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        copies = self._autosave.orphans()[: _MAX_LISTED - 2]
        if copies:
            column.addWidget(QLabel("<h3>Unsaved work</h3>"))
        for copy in copies:
            description = f"Ridgewind did not close cleanly. From {copy.made:%Y-%m-%d %H:%M}."
            discard = small_button("×", "Discard this work", "start:discard")
            discard.clicked.connect(partial(self._discard, copy))
            link = self._link(
                "start:recover", f"Recover {copy.name}", description, partial(self._autosave.recover, copy)
            )
            column.addWidget(in_a_row(link, discard))
        column.addWidget(QLabel("<h3>Recent projects</h3>"))
        for path in self._preferences.recent[: _MAX_LISTED - len(copies)]:
            column.addWidget(
                self._link("start:recent", path.stem, str(path.parent), partial(self._commands.open, path))
            )
        if not self._preferences.recent:
            column.addWidget(QLabel("Projects that you open or save appear here."))
        column.addStretch()

    def _discard(self, copy: Copy, *_: object) -> None:
        if dialogs.confirm(self, f"Discard the unsaved work on {copy.name}?"):
            try:
                copy.file.unlink(missing_ok=True)
            except OSError as error:
                self._commands.controller.model.fail(
                    f"Cannot remove {copy.file}: {explain(copy.file, error)}"
                )
            self._list_recent_work()

    def _link(self, name: str, title: str, description: str, run: Callable[[], object]) -> QCommandLinkButton:
        title, description = (
            self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, self._width - 60)
            for text in (title, description)
        )
        button = QCommandLinkButton(title.replace("&", "&&"), description)
        button.setObjectName(name)
        button.setIcon(theme.icon("next"))
        button.setFixedSize(self._width, button.heightForWidth(self._width))
        button.clicked.connect(lambda: run())
        return button
