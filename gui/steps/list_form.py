"""A form for a list in the project."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal

from gui.actions.commands import Commands
from gui.forms.fields import Choice, Key, in_a_row, key_of, small_button
from gui.forms.form import Form
from gui.forms.values import value_at
from gui.steps.file_field import details_button
from ridgewind.interactive.file_kinds import Role


class ListForm(Form):
    """Shows one entry at a time, under a row that picks and removes entries. A new one is picked."""

    picked = Signal()

    def __init__(
        self, commands: Commands, key: Key, role: Role, label: str, names: Callable[[list[Any]], list[str]]
    ) -> None:
        super().__init__(controller := commands.controller)
        self._key, self._names = key, names
        self.picker = Choice(f"{key_of(key)}:picker")
        self.picker.activated.connect(lambda _: self.pick(self.picker.currentIndex()))
        remove = small_button("×", "Remove", f"{key_of(key)}:remove")
        remove.clicked.connect(
            lambda: controller.editor.edit({self.entry_key(): None}, f"remove {label.lower()}")
        )
        self._details = details_button(commands, lambda: self.entry_key("file"), role)
        self.add("", in_a_row(self.picker, self._details, remove), when=self.has_entry)
        self.picker.setAccessibleName(label)

    def entry_key(self, name: str = "") -> str:
        return f"{key_of(self._key)}.{max(self.picker.currentIndex(), 0)}.{name}".rstrip(".")

    def has_entry(self) -> bool:
        return self.picker.count() > 0

    def pick(self, index: int) -> None:
        self.picker.setCurrentIndex(index)
        self.forget()
        self.refresh()
        self.picked.emit()

    def refresh(self) -> None:
        names = self._names(value_at(self.model.project, key_of(self._key)) or [])
        index = len(names) - 1 if len(names) > self.picker.count() else self.picker.currentIndex()
        self.picker.clear()
        self.picker.addItems(names)
        self.picker.setCurrentIndex(min(max(index, 0), len(names) - 1))
        self._details.setVisible(value_at(self.model.project, self.entry_key("file")) is not None)
        super().refresh()
