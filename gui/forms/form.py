"""A group of labelled fields."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from gui.controller import Controller
from gui.forms.fields import ChoiceField, Key, TextField, key_of
from gui.forms.values import NUMBER, Notation, value_at
from gui.state.model import Topic

Condition = Callable[[], bool]
_WIDEST_LABEL = "Operating (%/year)  "


class Form(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller, self.model = controller, controller.model
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.rows.setVerticalSpacing(4)
        self._fields: list[tuple[QWidget, QWidget, Condition | None]] = []

    def follow_the_project(self) -> None:
        self.model.observe(self.refresh, Topic.DOCUMENT)
        self.model.observe(self.forget, Topic.OPENED)

    def add(
        self,
        label: str,
        field: QWidget,
        key: Key = "",
        tip: str = "",
        when: Condition | None = None,
        row: QWidget | None = None,
    ) -> None:
        """Without a label the field spans the row. ``when`` hides a row that has no effect.

        ``row`` holds the field, if that has buttons beside it.
        """
        row = row or field
        field.setToolTip(tip or field.toolTip())
        self._fields.append((field, row, when))
        if not label:
            self.rows.addRow(row)
            return
        caption = QLabel(label)
        caption.setToolTip(tip)
        caption.setMinimumWidth(self.fontMetrics().horizontalAdvance(_WIDEST_LABEL))
        field.setAccessibleName(label)
        self.model.wording.register(key_of(key), label)
        self.rows.addRow(caption, row)

    def text(
        self,
        label: str,
        key: Key,
        empty: str = "",
        tip: str = "",
        notation: Notation = NUMBER,
        when: Condition | None = None,
    ) -> None:
        self.add(label, TextField(self.controller, key, notation, empty), key, tip, when)

    def choice(
        self,
        label: str,
        key: str,
        labels: Mapping[Any, str],
        tip: str = "",
        when: Condition | None = None,
    ) -> None:
        self.add(label, ChoiceField(self.controller, key, labels), key, tip, when)

    def is_one_of(self, key: str, *values: object) -> Condition:
        return lambda: value_at(self.model.project, key) in values

    def forget(self) -> None:
        """Drop any text that was refused."""
        for field, *_ in self._fields:
            if isinstance(field, TextField):
                field.forget()

    def refresh(self) -> None:
        for field, row, when in self._fields:
            if isinstance(field, TextField | ChoiceField):
                field.refresh()
            self.rows.setRowVisible(row, when is None or when())


class Fold(QWidget):
    """Hides what few users need behind a heading."""

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__()
        self.heading = QToolButton()
        self.heading.setText(title)
        self.heading.setCheckable(True)
        self.heading.setAutoRaise(True)
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.toggled.connect(self._show)
        self._content = content
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.heading)
        column.addWidget(content)
        self._show(False)

    def _show(self, is_open: bool) -> None:
        self.heading.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self._content.setVisible(is_open)
