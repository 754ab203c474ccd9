"""The step Land: the boundary, the exclusions and the neighbours."""

from PySide6.QtWidgets import QLabel, QWidget

from gui.actions.commands import Commands
from gui.actions.file_drop import turbine_entry
from gui.forms.fields import Choice, action_button, in_a_row, push_button
from gui.forms.form import Form
from gui.forms.registered import add_parts
from gui.forms.values import NUMBER_OR_WORD, NUMBERS, value_at
from gui.state.model import Topic
from gui.state.view import Tool
from gui.steps.file_field import FileField
from gui.steps.list_form import ListForm
from gui.steps.permits import turbine_data
from gui.widgets import dialogs
from ridgewind import InputError, inspect
from ridgewind.inputs.turbines import library
from ridgewind.interactive.file_kinds import Role
from ridgewind.interactive.outlines import BOUNDARY


def parts(commands: Commands) -> list[QWidget]:
    controller = commands.controller
    form = Form(controller)
    form.add("", QLabel("<b>Boundary</b>"))
    form.add("", FileField(commands, BOUNDARY, Role.BOUNDARY, lambda: "all of the terrain"))
    reshape = push_button("Reshape", "boundary:reshape", lambda: commands.reshape(BOUNDARY))
    controller.model.observe(
        lambda: reshape.setEnabled(controller.model.project.settings.site.boundary is not None),
        Topic.DOCUMENT,
    )
    form.add("", in_a_row(action_button(commands.tools[Tool.BOUNDARY], "Draw on the map"), reshape))
    folds = add_parts("Land", form)
    add_zone = push_button("From a file…", "site.exclusions:add", lambda: commands.choose(Role.EXCLUSION))
    add_farm = push_button("From a layout file…", "neighbours:add", lambda: commands.choose(Role.NEIGHBOUR))
    return [
        form,
        *folds,
        QLabel("<b>Exclusions</b>"),
        in_a_row(action_button(commands.tools[Tool.EXCLUSION], "Draw on the map"), add_zone),
        _exclusions(commands),
        QLabel("<b>Neighbouring farms</b>, whose wakes count"),
        add_farm,
        _Neighbours(commands),
    ]


def _exclusions(commands: Commands) -> ListForm:
    model = commands.controller.model
    form = ListForm(
        commands,
        "site.exclusions",
        Role.EXCLUSION,
        "Exclusion",
        lambda zones: [
            (zone.file or f"Exclusion no. {index + 1}").rpartition("/")[2] for index, zone in enumerate(zones)
        ],
    )
    model.wording.register("site.exclusions", "Exclusions")
    tip = (
        'No tower stands this close to the zone: metres, "rotor" for its radius, "tip" for its tip height, '
        'or such as "1.1 tip + 50".'
    )
    form.text("Buffer", lambda: form.entry_key("buffer"), "", tip, NUMBER_OR_WORD, form.has_entry)
    form.picker.activated.connect(lambda _: model.select(shape=form.entry_key()))

    def follow_the_map() -> None:
        if model.shape and model.shape != BOUNDARY:
            form.pick(int(model.shape.rpartition(".")[2]))

    model.observe(follow_the_map, Topic.SELECTION)
    return form


class _Neighbours(ListForm):
    def __init__(self, commands: Commands) -> None:
        super().__init__(
            commands,
            "neighbours",
            Role.NEIGHBOUR,
            "Farm",
            lambda farms: [one.file.rpartition("/")[2] for one in farms],
        )
        self._type = Choice("neighbours:type")
        self._type.addItems(["As the project's", *library(), "From a file…"])
        self._type.activated.connect(self._choose_type)
        self.add("Its turbines", self._type, when=self.has_entry)
        self.text(
            "Hub height (m)",
            lambda: self.entry_key("turbine.hub_heights"),
            "the usual one",
            "Where the layout file gives none.",
            NUMBERS,
            lambda: value_at(self.model.project, self.entry_key("turbine")) is not None,
        )
        turbine_data.add_fold(commands, self, lambda: self.entry_key("turbine"))

    def refresh(self) -> None:
        super().refresh()
        turbine = value_at(self.model.project, self.entry_key("turbine"))
        index = (
            self._type.findText(turbine.library.lower()) if turbine and turbine.library else -bool(turbine)
        )
        self._type.setCurrentIndex(index % self._type.count())

    def _choose_type(self, index: int) -> None:
        project, turbine = self.model.project, None
        if index == self._type.count() - 1:
            path = dialogs.choose_file(self, dialogs.TURBINE, project.folder)
            try:
                turbine = (
                    turbine_entry(
                        self, project.name_for(path), inspect(path, "turbine", project=project).facts
                    )
                    if path
                    else None
                )
            except InputError as error:
                self.model.fail(str(error))
            if turbine is None:
                self.refresh()
                return
        elif index:
            turbine = {"library": self._type.currentText()}
        self.controller.editor.edit({self.entry_key("turbine"): turbine}, "change a neighbour's type")
