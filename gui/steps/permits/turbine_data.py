"""The fold for what a permit needs of a turbine type: its sound power, modes, chords and class."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from gui.actions.commands import Commands
from gui.forms.fields import TextField, in_a_row, push_button, small_button
from gui.forms.form import Condition, Fold, Form
from gui.forms.values import NUMBERS, NUMBERS_OR_TEXT, TEXT, value_at
from gui.steps.list_form import ListForm
from gui.widgets import dialogs
from ridgewind.interactive.file_kinds import Role

TITLE = "Sound power, modes, chords and class"
_SOUND_TIP = (
    "One figure such as 105.5, eight A-weighted octave bands from 63 Hz, or a file of either by wind speed."
)


def add_fold(commands: Commands, owner: ListForm, table: Callable[[], str]) -> None:
    """To the form of a list. ``table`` is the key of the type that it shows."""
    form, model = Form(commands.controller), owner.model

    def key(name: str) -> Callable[[], str]:
        return lambda: f"{table()}.{name}"

    _add_sound_power(form, key("sound_power"), "none")
    tip = "The largest, and that at 90% of the radius, such as 4.2, 1.2. They set how far flicker reaches."
    form.text("Blade chords (m)", key("blade_chords"), "not known", tip, NUMBERS)
    form.text("IEC class", key("iec_class"), "not assessed", "Such as IIB, by IEC 61400-1.", TEXT)
    form.add("", QLabel("<b>Noise-reduced modes</b>"))

    modes = ListForm(commands, key("modes"), Role.TURBINE, "Mode", lambda found: [one.name for one in found])
    model.wording.register(key("modes")(), "Noise-reduced modes")
    modes.text("Mode's name", lambda: modes.entry_key("name"), notation=TEXT, when=modes.has_entry)
    tip = "With the mode's power and thrust curves."
    modes.text("Mode's file", lambda: modes.entry_key("file"), "", tip, TEXT, modes.has_entry)
    tip = "Where the file holds several modes, the name or the number of this one."
    modes.text(
        "Table in the file", lambda: modes.entry_key("table"), "by its name", tip, TEXT, modes.has_entry
    )
    _add_sound_power(modes, lambda: modes.entry_key("sound_power"), "the file's", modes.has_entry)

    def add_modes() -> None:
        for path in dialogs.choose_files(form, dialogs.TURBINE, model.project.folder):
            known = [one.name for one in value_at(model.project, key("modes")())]
            entry = {"name": _free_name(path, known), "file": model.project.name_for(path)}
            form.controller.editor.edit({f"{table()}.modes.{len(known)}": entry}, f"add {path.name}")

    modes.add("", push_button("Add a mode from a file…", f"{key('modes')()}:add", add_modes))
    column = QVBoxLayout(content := QWidget())
    column.setContentsMargins(0, 0, 0, 0)
    for part in (form, modes):
        column.addWidget(part)
        owner.picked.connect(part.forget)
        owner.picked.connect(part.refresh)
    owner.add("", Fold(TITLE, content), when=lambda: value_at(model.project, table()) is not None)


def _free_name(path: Path, taken: list[str]) -> str:
    names = (path.stem + f" {number}" * (number > 1) for number in count(1))
    return next(name for name in names if name not in taken)


def _add_sound_power(form: Form, key: Callable[[], str], empty: str, when: Condition | None = None) -> None:
    def choose() -> None:
        project = form.model.project
        if path := dialogs.choose_file(form, dialogs.SOUND_POWER, project.folder):
            form.controller.editor.edit({key(): project.name_for(path)})

    browse = small_button("…", "Choose a file of sound power by wind speed", f"{key()}:browse")
    browse.clicked.connect(choose)
    field = TextField(form.controller, key, NUMBERS_OR_TEXT, empty)
    form.add("Sound power (dB(A))", field, key, _SOUND_TIP, when, row=in_a_row(field, browse))
