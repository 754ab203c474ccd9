"""Placed turbines, and the types and towers that are on offer."""

from PySide6.QtWidgets import QPushButton

from tests.formats.test_curve_tables import IN_ROWS
from tests.sites import CENTRE_X, CENTRE_Y


def with_turbines(project, name="turbine", types=("turbine", "turbine")):
    turbines = [
        {"x": CENTRE_X + x, "y": CENTRE_Y, "hub_height": hub, "type": type_}
        for x, hub, type_ in zip((-300, 300), (60, 90), types, strict=True)
    ]
    return project.changed({"turbines.0.name": name, "layout.turbines": turbines}).save().path


def test_turbines_left_on_old_towers_are_announced_and_can_be_moved(user, project):
    user.opens(with_turbines(project))
    button = user.window.findChild(QPushButton, "turbines:refit")
    assert button.isHidden()
    user.editor.edit({"turbines.0.hub_heights": [70, 100]})
    user.waits()
    assert user.states["Turbines"] == "warning"
    assert "2 turbines" in user.window.steps.pages["Turbines"].warnings.text()
    user.click(user.find("turbines:refit"))
    user.waits()
    assert [turbine.hub_height_m for turbine in user.model.turbines] == [70, 100]
    assert (user.states["Turbines"], button.isHidden()) == ("ready", True)
    user.editor.undo()
    assert [turbine.hub_height_m for turbine in user.model.turbines] == [60, 90]


def test_a_no_break_space_makes_no_second_type(user, project):
    user.opens(with_turbines(project, "M\u00a080", ("M 80", "M\u00a080")))
    assert {turbine.type for turbine in user.model.turbines} == {"M 80"}
    assert user.editor.refit([0, 1], hub_height_m=90)


def test_a_turbine_is_chosen_from_a_dropped_table_of_several(user, project):
    user.opens(project.path)
    (path := project.folder / "power_curves.csv").write_text(IN_ROWS)
    user.corrects(("turbine:", "B/1600"))
    user.enters(80)
    user.drops(path)
    assert (user.model.specs[1].turbine.name, user.model.specs[1].turbine.rated_power_kw) == ("B/1600", 1600)
