"""What the window shows before anything is open."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCommandLinkButton, QLabel, QVBoxLayout, QWidget

from gui.bars import MessageBar
from gui.commands import Commands
from gui.model import Model


class StartPage(QWidget):
    def __init__(self, model: Model, commands: Commands) -> None:
        super().__init__()
        column = QVBoxLayout(self)
        column.addWidget(MessageBar(model))
        column.addStretch(2)
        heading = QLabel("<h1>Ridgewind</h1><p>Places wind turbines on real terrain.</p>")
        column.addWidget(heading, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addSpacing(16)
        for action, description in (
            (commands.open_terrain, "Start a new site from a DEM, or from scanned points in KML or CSV."),
            (commands.open_project, "Carry on with a project that you have saved."),
            (commands.open_example, "Try a site in Tennessee that is ready to optimise."),
        ):
            column.addWidget(self._button(action, description), alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(3)

    def _button(self, action: QAction, description: str) -> QCommandLinkButton:
        button = QCommandLinkButton(action.text().replace("&", ""), description)
        button.setFixedWidth(84 * self.fontMetrics().averageCharWidth())
        button.setMinimumHeight(button.heightForWidth(button.width()))
        button.clicked.connect(action.trigger)
        return button
