"""The step Wind."""

from PySide6.QtWidgets import QWidget

from gui.actions.commands import Commands
from gui.forms.fields import action_button, push_button
from gui.forms.form import Condition, Fold, Form
from gui.forms.registered import add_parts
from gui.forms.values import NUMBERS, PERCENT, value_at
from gui.plots.rose import RosePlot
from gui.state.model import Topic
from gui.state.view import Tool
from gui.steps import long_term, masts
from gui.steps.file_field import FileField
from ridgewind.inputs.wind.climate import has_few_directions, is_table
from ridgewind.interactive.file_kinds import Role

_SWITCH = {False: "No", True: "Yes"}


def parts(commands: Commands) -> list[QWidget]:
    controller, model = commands.controller, commands.controller.model
    form, answers, expert = Form(controller), Form(controller), Form(controller)

    def without_file() -> str:
        wind = model.project.settings.wind
        return (
            f"{len(wind.cases)} flow cases"
            if wind.cases
            else "illustrative"
            if wind.illustrative
            else "no wind data"
        )

    lacks_grid = form.is_one_of("wind.resource_grid", None)

    def unless_overruled(key: str, when: Condition = lambda: True) -> Condition:
        """A resource grid has no mast. But a key that is set stays in sight, so that it can be cleared."""
        return lambda: when() and (lacks_grid() or bool(value_at(model.project, key)))

    form.add("", FileField(commands, "wind.file", Role.WIND, without_file), when=lacks_grid)
    form.add("", FileField(commands, "wind.resource_grid", Role.WIND, str), when=lambda: not lacks_grid())
    model.wording.register("wind.resource_grid", "Resource grid")
    trial = push_button(
        "Try an illustrative wind",
        "wind:illustrative",
        lambda: controller.editor.edit({"wind.illustrative": True}),
    )
    form.add(
        "",
        trial,
        when=lambda: (
            without_file() == "no wind data" and not model.project.settings.wind.file and lacks_grid()
        ),
    )
    is_measured = form.is_one_of("wind.illustrative", False)
    form.text(
        "Measured at (m)",
        "wind.height",
        "the file's, or the hub",
        "Height above the ground.",
        when=unless_overruled("wind.height", is_measured),
    )
    form.text(
        "Mast at x, y",
        "wind.position",
        "the file's, or none",
        "Where the wind was measured, in the project's coordinate system.",
        NUMBERS,
        when=unless_overruled("wind.position"),
    )
    form.add("", action_button(commands.tools[Tool.MAST], "Place the mast on the map"), when=lacks_grid)
    form.choice(
        "Undisturbed",
        "wind.undisturbed",
        _SWITCH,
        "The data stand for level ground upstream, and have no mast, whatever their file says.",
        when=unless_overruled("wind.undisturbed", is_measured),
    )
    form.choice(
        "Spread directions",
        "wind.spread_directions",
        _SWITCH,
        "Each direction of a table of flow cases stands for its sector.",
        when=lambda: model.wind.value is not None and is_table(model.wind.value.data),
    )
    _add_answers(answers)
    for one in (form, answers):
        model.observe(one.refresh, Topic.INPUTS)
    expert.choice("Directions from", "wind.north", {"true": "True north", "grid": "Grid north"})
    expert.choice(
        "Profile",
        "wind.profile",
        {None: "The file's shear, or log", "log": "Logarithmic", "power": "Power law", "uniform": "Uniform"},
    )
    expert.text(
        "Shear exponent",
        "wind.shear_exponent",
        "the file's, or 1/7",
        when=form.is_one_of("wind.profile", "power"),
    )
    expert.text(
        "Turbulence (%)",
        "wind.turbulence",
        "the file's, or by roughness",
        "The mean ambient intensity at the height of the wind data. Wakes fade faster with more.",
        PERCENT,
    )
    expert.text("Air density (kg/m³)", "wind.air_density", "that at the hubs")
    folds = add_parts("Wind", form, expert)
    return [
        form,
        answers,
        RosePlot(model),
        masts.fold(commands),
        long_term.fold(commands),
        *folds,
        Fold("Expert: profile and air", expert),
    ]


def _add_answers(form: Form) -> None:
    """Buttons that settle the warnings above them."""
    model, edit = form.model, form.controller.editor.edit
    form.add(
        "",
        push_button(
            "There is no mast: the wind is undisturbed",
            "wind:undisturbed",
            lambda: edit({"wind.undisturbed": True}),
        ),
        when=lambda: model.wind_location.lacks_mast or model.wind_location.is_modelled,
    )
    form.add(
        "",
        push_button("Spread the directions", "wind:spread", lambda: edit({"wind.spread_directions": True})),
        when=lambda: (
            model.wind.value is not None and has_few_directions(model.project, model.wind.value.data)
        ),
    )
