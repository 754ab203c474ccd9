"""The step Turbines: the types on offer, and their wakes."""

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from gui.actions.commands import Commands
from gui.controller import Controller
from gui.forms.fields import in_a_row, push_button
from gui.forms.form import Fold, Form
from gui.forms.registered import add_key
from gui.forms.values import NUMBER, NUMBERS, TEXT, value_at
from gui.plots.curves import CurvesPlot
from gui.state.model import Topic
from gui.state.status import counted
from gui.steps.list_form import ListForm
from gui.steps.permits import turbine_data
from ridgewind.inputs.layout import not_on_offer
from ridgewind.inputs.turbines import library, type_names
from ridgewind.interactive.file_kinds import Role
from ridgewind.project.composition import WAKE_LABELS, wake_keys
from ridgewind.project.settings import WakeSettings


def parts(commands: Commands) -> list[QWidget]:
    controller, model = commands.controller, commands.controller.model
    form = ListForm(commands, "turbines", Role.TURBINE, "Type", lambda _: type_names(model.project))

    def add(name: str) -> None:
        entry = {"library": name, "hub_heights": [library()[name]["hub_height"]]}
        controller.editor.edit({controller.editor.key_for_new_type: entry}, f"add {name}")

    def is_from_file() -> bool:
        return value_at(model.project, form.entry_key("file")) is not None

    from_library = QPushButton("From the library")
    from_library.setObjectName("turbines:library")
    from_library.setMenu(menu := QMenu(from_library))
    for name in library():
        menu.addAction(name, partial(add, name))
    from_file = push_button("From a file…", "turbines:add", lambda: commands.choose(Role.TURBINE))
    form.rows.insertRow(0, in_a_row(from_library, from_file))
    tip = "In a file of several turbines or modes, a name that the file holds also chooses that one."
    form.text("Name", lambda: form.entry_key("name"), "the file's", tip, TEXT, is_from_file)
    form.text("Rotor diameter (m)", lambda: form.entry_key("diameter"), "the file's", when=is_from_file)
    for label, key, empty, tip, notation in (
        (
            "Hub heights (m)",
            "hub_heights",
            "the usual one",
            "One or more, such as 90, 120. The search chooses among them.",
            NUMBERS,
        ),
        ("Base cost", "base_cost", "", "Of one turbine, in any currency.", NUMBER),
        ("Cost per m of hub", "cost_per_metre", "", "Added for each metre of hub height.", NUMBER),
    ):
        form.text(label, partial(form.entry_key, key), empty, tip, notation, form.has_entry)
    turbine_data.add_fold(commands, form, form.entry_key)
    return [
        form,
        _height_mover(controller),
        CurvesPlot(model),
        Fold("Expert: wake model", _wakes(controller)),
    ]


def _height_mover(controller: Controller) -> QPushButton:
    """It stands below the warning that it cures."""
    model, tip = controller.model, "Each takes the nearest of its type's hub heights. Undo puts them back."
    button = push_button("", "turbines:refit", controller.editor.move_to_heights_on_offer, tip)

    def refresh() -> None:
        count = len(not_on_offer(model.document.turbines, model.specs))
        button.setText(f"Move {counted(count, 'turbine')} to a height on offer")
        button.setHidden(not count)

    button.hide()
    model.observe(refresh, Topic.DOCUMENT, Topic.INPUTS)
    return button


def _wakes(controller: Controller) -> Form:
    form = Form(controller)
    form.choice("Wake model", "wake.model", WAKE_LABELS)
    for key, field in WakeSettings.model_fields.items():
        if takers := [name for name in WAKE_LABELS if key in wake_keys(name)]:
            add_key(form, f"wake.{key}", field, when=form.is_one_of("wake.model", *takers))
    form.choice(
        "Wakes add as",
        "wake.superposition",
        {
            None: "Usual for the model",
            "local": "Local sum",
            "squared": "Sum of squares",
            "linear": "Plain sum",
        },
        "The particles and Niayifar use the local sum, and the others the sum of squares. "
        "Jensen with the local sum is Park2.",
    )
    return form
