"""The step Permits: the receptors, and how each limit is calculated."""

from functools import partial

from PySide6.QtWidgets import QWidget

from gui.actions.commands import Commands
from gui.forms.fields import action_button, in_a_row, push_button
from gui.forms.form import Form
from gui.forms.registered import add_parts
from gui.forms.values import NUMBER, NUMBERS, PAIRS, TEXT, value_at
from gui.state.model import Topic
from gui.state.view import Tool
from gui.steps.list_form import ListForm
from ridgewind.interactive.file_kinds import Role
from ridgewind.project.permits import ReceptorSettings

_BACKGROUND_TIP = (
    "The background noise in dB(A) by the wind speed at 10 m, such as 4: 28, 8: 35, 12: 44. "
    "At each speed the limit is then 5 dB above it, or the noise limit if that is higher."
)


def parts(commands: Commands) -> list[QWidget]:
    form = Form(commands.controller)
    folds = add_parts("Permits", form)
    return [_ReceptorsForm(commands), form, *folds]


class _ReceptorsForm(ListForm):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands, "receptors", Role.RECEPTOR, "Receptor", self._entry_names)
        model, editor, has_entry = self.model, self.controller.editor, self.has_entry
        model.wording.register("receptors", "Receptors")
        model.wording.register("receptors.file", "Receptors")
        from_file = push_button("From a file…", "receptors:add", lambda: commands.choose(Role.RECEPTOR))
        self.rows.insertRow(
            0, in_a_row(action_button(commands.tools[Tool.RECEPTOR], "Add on the map"), from_file)
        )

        def is_single() -> bool:
            return value_at(model.project, self.entry_key("position")) is not None

        def has_own_day() -> bool:
            is_set = value_at(model.project, self.entry_key("day_noise_limit")) is not None
            return has_entry() and (is_set or value_at(model.project, "noise.modes") == "night")

        for label, key, empty, tip, notation, when in (
            ("Name", "name", "a number", "", TEXT, is_single),
            ("Receptor at x, y", "position", "", "In the project's coordinate system.", NUMBERS, is_single),
            ("Height (m)", "height", "the method's", "Above the ground.", NUMBER, has_entry),
            (
                "Noise limit (dB(A))",
                "noise_limit",
                "none",
                "If modes run at night, the night's.",
                NUMBER,
                has_entry,
            ),
            ("Day's limit (dB(A))", "day_noise_limit", "none", "While no mode runs.", NUMBER, has_own_day),
            ("Background (dB(A))", "background", "none", _BACKGROUND_TIP, PAIRS, has_entry),
            ("Flicker (h a year)", "flicker_hours", "no limit", "In the worst case.", NUMBER, has_entry),
            ("Flicker (min a day)", "flicker_minutes", "no limit", "On the worst day.", NUMBER, has_entry),
        ):
            self.text(label, partial(self.entry_key, key), empty, tip, notation, when)
        model.wording.register("receptors.flicker_hours", "Flicker, h a year")
        model.wording.register("receptors.flicker_minutes", "Flicker, min a day")
        split = push_button(
            "Edit its receptors one by one",
            "receptors:split",
            lambda: editor.split_receptors(self.picker.currentIndex()),
            "They are copied into the project, each with its own limits. The file is not changed.",
        )
        self.add("", split, when=lambda: has_entry() and not is_single())
        self.picker.activated.connect(self._select_on_the_map)
        model.observe(self.refresh, Topic.RECEPTORS)
        model.observe(self._follow_the_map, Topic.SELECTION, Topic.RECEPTORS)

    def _entry_names(self, entries: list[ReceptorSettings]) -> list[str]:
        read = {one.entry: one.name for one in self.controller.scene.receptors}
        return [
            entry.file.rpartition("/")[2] if entry.file else entry.name or read.get(index, f"R{index + 1}")
            for index, entry in enumerate(entries)
        ]

    def _select_on_the_map(self, entry: int) -> None:
        rows = (row for row, one in enumerate(self.controller.scene.receptors) if one.entry == entry)
        self.model.select(receptor=next(rows, None))

    def _follow_the_map(self) -> None:
        receptor = self.controller.scene.selected_receptor
        if receptor and receptor.entry != self.picker.currentIndex() and not self.model.receptors.is_pending:
            self.pick(receptor.entry)
