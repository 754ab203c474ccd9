"""The fold Long term of the step Wind."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from gui.actions.commands import Commands
from gui.forms.form import Fold, Form
from gui.plots.scatter import ScatterPlot
from gui.state.model import Model, Topic
from gui.steps.file_field import FileField
from ridgewind.interactive.file_kinds import Role
from ridgewind.outputs.long_term import METHODS, figure_rows


class Figures(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self.setObjectName("long term:figures")
        self._model, self._grid = model, QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self.rows: list[tuple[str, str]] = []
        model.observe(self._refresh, Topic.INPUTS)

    def _refresh(self) -> None:
        wind = self._model.wind.current
        if (rows := figure_rows(wind.data) if wind else []) == self.rows:
            return
        self.rows = rows
        for label in self.findChildren(QLabel):
            label.hide()
            label.deleteLater()
        for row, (name, figure) in enumerate(rows):
            self._grid.addWidget(QLabel(name), row, 0)
            self._grid.addWidget(QLabel(figure), row, 1, Qt.AlignmentFlag.AlignRight)


def fold(commands: Commands) -> Fold:
    form, model = Form(commands.controller), commands.controller.model
    plot = ScatterPlot(model)

    def has_reference() -> bool:
        return model.project.settings.wind.reference is not None

    form.add("", FileField(commands, "wind.reference", Role.REFERENCE, lambda: "no reference series"))
    form.choice(
        "Method",
        "wind.reference_method",
        METHODS,
        "The variance ratio keeps the spread of the speeds. Regression narrows it, and loses energy.",
        when=has_reference,
    )
    form.text(
        "Sectors",
        "wind.reference_sectors",
        tip="Each sector of the reference's direction gets a line of its own.",
        when=has_reference,
    )
    form.text(
        "Time shift (h)",
        "wind.reference_shift",
        "the best",
        "Added to the reference's times, as for another time zone.",
        when=has_reference,
    )
    form.choice(
        "Equal months",
        "wind.weigh_months",
        {False: "No", True: "Yes"},
        "Each calendar month counts equally, however many readings it has.",
    )
    form.add("", Figures(model))
    form.add("", plot, when=lambda: plot.content() is not None)
    model.observe(form.refresh, Topic.INPUTS)
    whole = Fold("Long term", form)

    def took(role: Role) -> None:
        if role is Role.REFERENCE:
            whole.heading.setChecked(True)

    commands.file_drop.took.connect(took)
    return whole
