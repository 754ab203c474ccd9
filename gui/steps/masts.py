"""The fold of the step Wind for further masts."""

from PySide6.QtWidgets import QWidget

from gui.actions.commands import Commands
from gui.forms.fields import push_button
from gui.forms.form import Fold
from gui.forms.values import NUMBERS, TEXT
from gui.state.view import Tool
from gui.steps.list_form import ListForm
from ridgewind.inputs.wind.masts import mast_names
from ridgewind.interactive.file_kinds import Role


def fold(commands: Commands) -> QWidget:
    model = commands.controller.model
    form = ListForm(commands, "masts", Role.MAST, "Mast", lambda _: mast_names(model.project)[1:])
    form.text("Name", lambda: form.entry_key("name"), "the file's", notation=TEXT, when=form.has_entry)
    form.text(
        "Measured at (m)",
        lambda: form.entry_key("height"),
        "the file's",
        "Height above the ground.",
        when=form.has_entry,
    )
    form.text(
        "Mast at x, y",
        lambda: form.entry_key("position"),
        "the file's",
        "In the project's coordinate system.",
        NUMBERS,
        form.has_entry,
    )
    place = push_button("Place it on the map", "masts:place", lambda: model.use(Tool.MAST, form.entry_key()))
    form.add("", place, when=form.has_entry)
    form.add(
        "",
        push_button("Add a mast from a file…", "masts:add", lambda: commands.choose(Role.MAST)),
        tip="Each mast governs the turbines near it.",
    )
    return Fold("Further masts", form)
