"""The forms for the project's two lists: turbine types and exclusions."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from gui import dialogs
from gui.controller import Controller
from gui.fields import Choice, TextField, small_button
from gui.form import Form
from gui.values import NUMBERS, TEXT, value_at
from ridgewind.turbines import library


class ListForm(Form):
    """Shows one entry of a list at a time, under a row that picks, adds and removes entries."""

    def __init__(
        self, controller: Controller, title: str, key: str, label: str, describe: Callable[..., str]
    ) -> None:
        super().__init__(controller, title)
        self._key, self._describe = key, describe
        self.picker = Choice(f"{key}:picker")
        self.picker.setPlaceholderText("none")
        self.add_button = small_button("+", "Add", f"{key}:add")
        self._remove = small_button("×", "Remove", f"{key}:remove")
        self._remove.clicked.connect(lambda: controller.edit({self.entry_key(): None}))
        self.picker.activated.connect(lambda _: self._show_other_entry())
        row = QWidget()
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for widget, stretch in ((self.picker, 1), (self.add_button, 0), (self._remove, 0)):
            layout.addWidget(widget, stretch)
        self.add(label, row)

    def entry_key(self, name: str = "") -> str:
        return f"{self._key}.{max(self.picker.currentIndex(), 0)}.{name}".rstrip(".")

    def has_entry(self) -> bool:
        return self.picker.count() > 0

    def append(self, entry: Mapping[str, object]) -> None:
        if self.controller.edit({f"{self._key}.{self.picker.count()}": entry}):
            self.picker.setCurrentIndex(self.picker.count() - 1)
            self._show_other_entry()

    def append_file(self, kind: dialogs.FileKind) -> None:
        project = self.controller.model.project
        if project and (path := dialogs.choose_file(self, kind, project.folder)):
            self.append({"file": project.name_for(path)})

    def refresh(self) -> None:
        names = [self._describe(entry) for entry in value_at(self.controller.model.project, self._key) or []]
        index = min(max(self.picker.currentIndex(), 0), len(names) - 1)
        self.picker.clear()
        self.picker.addItems(names)
        self.picker.setCurrentIndex(index)
        self._remove.setEnabled(bool(names))
        super().refresh()

    def _show_other_entry(self) -> None:
        for field in self.findChildren(TextField):
            field.forget()
        self.refresh()


def turbines_form(controller: Controller) -> ListForm:
    form = ListForm(
        controller,
        "Turbines",
        "turbines",
        "Type",
        lambda entry: entry.name or entry.library or entry.file.rpartition("/")[2],
    )
    menu = QMenu(form)
    menu.addAction("From a power and thrust table…", lambda: form.append_file(dialogs.TURBINE))
    menu.addSeparator()
    for name, turbine in library().items():
        entry = {"library": name, "hub_heights": [turbine["hub_height"]]}
        menu.addAction(name, partial(form.append, entry))
    form.add_button.setMenu(menu)
    form.add_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    form.add_button.setStyleSheet("QToolButton::menu-indicator { image: none }")

    def is_from_file() -> bool:
        return value_at(controller.model.project, form.entry_key("file")) is not None

    form.text("Name", lambda: form.entry_key("name"), "the file's", notation=TEXT, when=is_from_file)
    form.text("Rotor diameter (m)", lambda: form.entry_key("diameter"), "needed", when=is_from_file)
    form.text(
        "Hub heights (m)",
        lambda: form.entry_key("hub_heights"),
        "such as 90, 120",
        "The search chooses among these.",
        NUMBERS,
        form.has_entry,
    )
    form.text(
        "Base cost",
        lambda: form.entry_key("base_cost"),
        tip="Of one turbine, in any currency.",
        when=form.has_entry,
    )
    form.text("Cost per m of hub", lambda: form.entry_key("cost_per_metre"), when=form.has_entry)
    return form


def exclusions_form(controller: Controller) -> ListForm:
    form = ListForm(
        controller,
        "Exclusions",
        "site.exclusions",
        "Zone",
        lambda entry: (entry.file or "drawn shape").rpartition("/")[2],
    )
    form.add_button.clicked.connect(lambda: form.append_file(dialogs.SHAPES))
    form.text(
        "Buffer (m)",
        lambda: form.entry_key("buffer"),
        tip="No tower stands this close to the zone.",
        when=form.has_entry,
    )
    return form
