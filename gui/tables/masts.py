"""The masts' cross-predictions."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.state.model import Model, Topic
from gui.widgets.labels import wrapping_label
from gui.widgets.table import Table
from ridgewind.outputs import masts


class MastsTable(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, self._caption, self.table = model, wrapping_label(), Table("masts")
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 4, 0, 0)
        column.addWidget(self._caption)
        column.addWidget(self.table)
        model.observe(self._refresh, Topic.INPUTS, Topic.DOCUMENT)

    def _refresh(self) -> None:
        bench = self._model.bench.current
        predictions = bench.inputs.cross_predictions if bench else ()
        self._caption.setText(
            f"{masts.TITLE}."
            if predictions
            else "Cross-predictions need two placed masts, and a turbine type."
        )
        self.table.show_rows(*masts.table(predictions), left=[0])
