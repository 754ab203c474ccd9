"""The step Results: the totals, the losses, the uncertainty and the finance."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from gui.actions.commands import Commands
from gui.forms.fields import action_button, in_a_row
from gui.forms.form import Fold, Form
from gui.forms.registered import add_parts
from gui.forms.values import PERCENT, TEXT
from gui.state.model import Model, Topic
from gui.steps import net_yield
from ridgewind import Result
from ridgewind.outputs import summary
from ridgewind.outputs.permits.limit_costs import cost_lines

_STRESSED = ("Net yield",)


class Totals(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self.setObjectName("totals")
        self._model, self._grid = model, QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self.rows: list[tuple[str, str]] = []
        model.observe(self._refresh, Topic.DOCUMENT, Topic.RESULT)

    def _refresh(self) -> None:
        model = self._model
        result = None if model.is_searching else model.result
        # Between an edit and its result the old figures stay, greyed, so that nothing jumps.
        is_updating = bool(model.document.turbines) and model.evaluation is None
        self.setEnabled(result is not None and not model.is_stale)
        rows = summary.totals(result) if result else self.rows * is_updating
        if rows == self.rows:
            return
        self.rows = rows
        for label in self.findChildren(QLabel):
            label.hide()
            label.deleteLater()
        for row, texts in enumerate(rows):
            for column, side in enumerate((Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)):
                label = QLabel(f"<b>{texts[column]}</b>" if texts[0] in _STRESSED else texts[column])
                self._grid.addWidget(label, row, column, side)


def _limit_costs(result: Result) -> str:
    lines = cost_lines(result)
    return "\n".join(["What the limits cost, by estimate:", *lines]) if lines else ""


def parts(commands: Commands) -> list[QWidget]:
    finance = Form(commands.controller)
    finance.text("Discount rate (%)", "finance.discount_rate", tip="Real, for each year.", notation=PERCENT)
    finance.text("Lifetime (years)", "finance.lifetime")
    finance.text("Operating (%/year)", "finance.operating_cost", tip="Of the investment.", notation=PERCENT)
    finance.text("Fixed cost", "finance.fixed_cost", tip="Of the whole project, such as its grid connection.")
    folds = add_parts("Results", finance)
    exports = Form(commands.controller)
    exports.text(
        "Export in", "export.crs", "the project's system", "A coordinate system such as EPSG:4326.", TEXT
    )
    buttons = in_a_row(
        action_button(commands.export, "Export…"),
        action_button(commands.report_pdf, "Report…"),
        action_button(commands.keep, "Keep…"),
    )
    return [
        Totals(commands.controller.model),
        buttons,
        net_yield.Figures(commands.controller.model, note=_limit_costs),
        *net_yield.parts(commands.controller),
        Fold("Finance, for the LCOE", finance),
        *folds,
        Fold("Coordinates of exports", exports),
    ]
