"""The steps in the order of the work, with one of them open."""

from functools import partial

from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.actions.commands import Commands
from gui.forms.fields import TextField
from gui.forms.form import Fold
from gui.state import receptors, status
from gui.steps import land, optimise, results, terrain, turbines, wind
from gui.steps.page import Page
from gui.steps.permits import step as permits
from ridgewind.interactive.file_kinds import Role

_STEP_OF = {
    Role.TERRAIN: "Terrain",
    Role.COVER: "Terrain",
    Role.BOUNDARY: "Land",
    Role.EXCLUSION: "Land",
    Role.NEIGHBOUR: "Land",
    Role.WIND: "Wind",
    Role.MAST: "Wind",
    Role.REFERENCE: "Wind",
    Role.TURBINE: "Turbines",
    Role.RECEPTOR: "Permits",
    Role.LAYOUT: "Results",
}


class StepsPanel(QWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        model = commands.controller.model
        self.pages: dict[str, Page] = {}
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for number, (name, state, parts) in enumerate(
            (
                ("Terrain", status.terrain, terrain.parts),
                ("Land", status.land, land.parts),
                ("Wind", status.wind, wind.parts),
                ("Turbines", status.turbines, turbines.parts),
                ("Permits", receptors.status, permits.parts),
                ("Optimise", status.optimise, optimise.parts),
                ("Results", status.results, results.parts),
            ),
            start=1,
        ):
            page = self.pages[name] = Page(model, f"{number}  {name}", state, parts(commands))
            page.heading.setShortcut(f"Ctrl+{number}")
            page.heading.clicked.connect(partial(self.open, name))
            column.addWidget(page.heading)
            column.addWidget(page, stretch=1)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 46))
        self.open("Terrain")

    def open(self, name: str, *_: object) -> None:
        for other, page in self.pages.items():
            page.heading.setChecked(other == name)
            page.setVisible(other == name)

    def show_role(self, role: Role) -> None:
        self.open(_STEP_OF[role])

    def commit(self) -> bool:
        """Take in what is still being typed. If a field is refused, bring it into view."""
        for name, page in self.pages.items():
            for field in page.findChildren(TextField):
                if not field.isHidden() and not field.commit():
                    self.open(name)
                    for fold in page.findChildren(Fold):
                        fold.heading.setChecked(fold.heading.isChecked() or fold.isAncestorOf(field))
                    field.setFocus()
                    return False
        return True
