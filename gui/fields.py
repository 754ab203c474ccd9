"""Widgets that each edit one key of the project."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QToolButton, QWidget

from gui import dialogs
from gui.controller import Controller
from gui.values import Notation, value_at
from ridgewind import InputError

#: A function where the key depends on which entry of a list is shown.
Key = str | Callable[[], str]


def small_button(text: str, tip: str, name: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setObjectName(name)
    return button


class TextField(QLineEdit):
    """Empty stands for the key's default. Text that is refused stays, marked, to be corrected."""

    def __init__(self, controller: Controller, key: Key, notation: Notation, placeholder: str = "") -> None:
        self._key = key if callable(key) else lambda: key
        super().__init__(placeholderText=placeholder)
        self.setObjectName(self._key())
        self._controller, self._notation = controller, notation
        self._shown: str | None = None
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
            self._controller.fail(f"{self.accessibleName()}: {error}")
            return False
        if not self._controller.edit({self._key(): value}):
            return False
        self.forget()
        return True


class Choice(QComboBox):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the panel must not change a setting


class ChoiceField(Choice):
    def __init__(self, controller: Controller, key: str, labels: Mapping[str | None, str]) -> None:
        super().__init__(key)
        self._controller, self._key, self._values = controller, key, list(labels)
        self.addItems(list(labels.values()))
        self.activated.connect(lambda index: controller.edit({key: self._values[index]}))

    def refresh(self) -> None:
        value = value_at(self._controller.model.project, self._key)
        # A default that is spelt out shows as the first choice, which stands for it.
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)


class FileField(QWidget):
    """Shows what a key names, with buttons to choose a file and to clear it."""

    def __init__(
        self,
        controller: Controller,
        key: str,
        kind: dialogs.FileKind,
        empty: Callable[[], str],
        changes: Callable[[str | None], Mapping[str, Any]] | None = None,
    ) -> None:
        super().__init__()
        self._controller, self._key, self._empty = controller, key, empty
        self._changes = changes or (lambda name: {key: name})
        self._name = QLineEdit(readOnly=True)
        self._name.setObjectName(key)
        self._name.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        browse = small_button("…", "Choose a file", f"{key}:browse")
        self._clear = small_button("×", "Remove", f"{key}:clear")
        browse.clicked.connect(lambda: self._browse(kind))
        self._clear.clicked.connect(lambda: controller.edit(self._changes(None)))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        for widget in (self._name, browse, self._clear):
            row.addWidget(widget)

    def refresh(self) -> None:
        value = value_at(self._controller.model.project, self._key)
        text = f"{len(value)} corners" if isinstance(value, list) else value or ""
        self._name.setText(text.rpartition("/")[2])
        self._name.setCursorPosition(0)
        self._name.setPlaceholderText(self._empty())
        self._clear.setEnabled(value is not None)

    def _browse(self, kind: dialogs.FileKind) -> None:
        project = self._controller.model.project
        if project and (path := dialogs.choose_file(self, kind, project.folder)):
            self._controller.edit(self._changes(project.name_for(path)))
