"""A titled group of fields."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFormLayout, QGroupBox, QLabel, QWidget

from gui.controller import Controller
from gui.fields import ChoiceField, FileField, Key, TextField
from gui.values import NUMBER, Notation, value_at

Condition = Callable[[], bool]
_LABEL_CHARACTERS = 21


class Form(QGroupBox):
    def __init__(self, controller: Controller, title: str) -> None:
        super().__init__(title)
        self.controller = controller
        self.rows = QFormLayout(self)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.rows.setVerticalSpacing(4)
        self._fields: list[tuple[QWidget, Condition | None]] = []

    def add(self, label: str, field: QWidget, tip: str = "", when: Condition | None = None) -> None:
        """``when`` hides a row that has no effect under the other settings."""
        caption = QLabel(label)
        caption.setToolTip(tip)
        caption.setMinimumWidth(_LABEL_CHARACTERS * self.fontMetrics().averageCharWidth())
        field.setAccessibleName(label)
        field.setToolTip(tip)
        self.rows.addRow(caption, field)
        self._fields.append((field, when))

    def text(
        self,
        label: str,
        key: Key,
        empty: str = "",
        tip: str = "",
        notation: Notation = NUMBER,
        when: Condition | None = None,
    ) -> None:
        self.add(label, TextField(self.controller, key, notation, empty), tip, when)

    def choice(
        self,
        label: str,
        key: str,
        labels: Mapping[str | None, str],
        tip: str = "",
        when: Condition | None = None,
    ) -> None:
        self.add(label, ChoiceField(self.controller, key, labels), tip, when)

    def is_one_of(self, key: str, *values: object) -> Condition:
        return lambda: value_at(self.controller.model.project, key) in values

    def refresh(self) -> None:
        for field, when in self._fields:
            if isinstance(field, TextField | ChoiceField | FileField):
                field.refresh()
            self.rows.setRowVisible(field, when is None or when())
