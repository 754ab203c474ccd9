"""Widgets that each edit one key of the project."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QPushButton, QToolButton, QWidget

from gui.controller import Controller
from gui.forms.values import Notation, value_at
from ridgewind import InputError

#: A function where the key depends on which entry of a list is shown.
Key = str | Callable[[], str]


def small_button(text: str, tip: str, name: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setObjectName(name)
    return button


def push_button(text: str, name: str, run: Callable[[], object], tip: str = "") -> QPushButton:
    button = QPushButton(text)
    button.setObjectName(name)
    button.setToolTip(tip)
    button.clicked.connect(lambda: run())
    return button


def action_button(action: QAction, text: str) -> QPushButton:
    """Enabled while the action is."""
    button = push_button(text, f"{action.objectName()}:button", action.trigger, action.toolTip())
    button.setEnabled(action.isEnabled())
    action.enabledChanged.connect(button.setEnabled)
    return button


def in_a_row(*widgets: QWidget, spacing: int = 2) -> QWidget:
    """The first takes any spare width, unless all are alike."""
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget, stretch=int(type(widget) is type(widgets[0])))
    return row


def key_of(key: Key) -> str:
    return key() if callable(key) else key


class TextField(QLineEdit):
    """Empty stands for the key's default. Text that is refused stays, marked, to be corrected."""

    def __init__(self, controller: Controller, key: Key, notation: Notation, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self._key = partial(key_of, key)
        self.setObjectName(self._key())
        self._controller, self._notation = controller, notation
        self._shown: str | None = None
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.editingFinished.connect(self.commit)

    def refresh(self) -> None:
        value = value_at(self._controller.model.project, self._key())
        text = "" if value is None else self._notation.write(value)
        if text != self._shown:
            self._shown = text
            self.setText(text)
            self.setCursorPosition(0)
            self.setStyleSheet("")

    def forget(self) -> None:
        """Drop any text that was refused."""
        self._shown = None
        self.refresh()

    def commit(self) -> bool:
        """Whether the project now holds what the field shows."""
        text = self.text().strip()
        accepted = text == self._shown or self._apply(text)
        self.setStyleSheet("" if accepted else "border: 2px solid #c62828")
        return accepted

    def _apply(self, text: str) -> bool:
        try:
            value = self._notation.read(text) if text else None
        except InputError as error:
            self._controller.model.fail(f"{self.accessibleName()}: {error}")
            return False
        if not self._set(value):
            return False
        self.forget()
        return True

    def _set(self, value: Any) -> bool:
        return self._controller.editor.edit({self._key(): value})


class MemberField(TextField):
    """A key of a table that cannot exist without its ``required`` fields, so those are set together."""

    required: Sequence["MemberField"] = ()

    def _set(self, value: Any) -> bool:
        table, editor = self._key().rpartition(".")[0], self._controller.editor
        if value is None and self in self.required:
            is_set = editor.edit({table: None}, f"clear {self.accessibleName().split(' (')[0].lower()}")
            for field in self.required:
                field.forget()
            return is_set
        if value is None or value_at(self._controller.model.project, table) is not None:
            return super()._set(value)
        if lacking := [field.accessibleName() for field in self.required if not field.text().strip()]:
            self._controller.model.say(f"Give “{lacking[0].split(' (')[0]}” too.")
            return False
        try:
            members = {
                field._key().rpartition(".")[2]: field._notation.read(field.text().strip())
                for field in (*self.required, self)
            }
        except InputError as error:
            self._controller.model.fail(str(error))
            return False
        return editor.edit({table: members})


class Choice(QComboBox):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the panel must not change a setting


class ChoiceField(Choice):
    def __init__(self, controller: Controller, key: str, labels: Mapping[Any, str]) -> None:
        super().__init__(key)
        self._controller, self._key, self._values = controller, key, list(labels)
        self.addItems(list(labels.values()))
        self.activated.connect(lambda index: controller.editor.edit({key: self._values[index]}))

    def refresh(self) -> None:
        value = value_at(self._controller.model.project, self._key)
        section, _, name = self._key.rpartition(".")
        if (
            None in self._values
            and name not in value_at(self._controller.model.project, section).model_fields_set
        ):
            value = None
        # A default that is spelt out shows as the first choice, which stands for it.
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)
