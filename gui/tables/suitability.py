"""Each turbine's verdict by its IEC class, with the reason."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.plots.turbulence import shown_turbine
from gui.state.model import Model, Topic
from gui.widgets.labels import wrapping_label
from gui.widgets.table import Table


class SuitabilityTable(QWidget):
    """The reason of the turbine in the plot stands below it in full."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, self.table, self.reason = model, Table("suitability", is_sortable=True), wrapping_label()
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.rows_selected.connect(model.select)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 2)
        column.setSpacing(2)
        column.addWidget(self.table, stretch=1)
        column.addWidget(self.reason)
        self.reason.setContentsMargins(6, 0, 0, 0)
        model.observe(self._refresh, Topic.DOCUMENT, Topic.RESULT, Topic.SELECTION)

    def _refresh(self) -> None:
        model, result = self._model, self._model.result
        self.setEnabled(result is not None and not model.is_searching)
        if result is None:
            return
        rows = [
            (
                str(one.id),
                one.iec_class or "–",
                one.suitability or "not assessed",
                model.wording.of(one.suitability_reason or "Its type has no IEC class."),
            )
            for one in result.turbines
        ]
        self.table.show_rows(("Turbine", "Class", "Verdict", "Reason"), list(rows), left=(1, 2, 3))
        self.table.set_faded(model.is_stale)
        self.table.select_rows(model.selection)
        one = shown_turbine(model)
        self.reason.setText(
            f"{'Stale: ' * model.is_stale}Turbine {one.id}: {model.wording.of(one.suitability_reason)}"
            if one
            else ""
        )
