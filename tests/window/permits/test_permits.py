"""Receptors, their limits and their maps, as a user meets them."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

import ridgewind
from gui.forms.values import NUMBERS_OR_TEXT
from gui.state.receptors import Standing
from gui.state.view import Tool
from tests import sites

X, Y = sites.CENTRE_X, sites.CENTRE_Y
_LAYOUT = [{"x": X + east, "y": Y, "hub_height": 60, "type": "turbine"} for east in (-300, 100)]
_FARM = {"layout.turbines": _LAYOUT, "wind.cases": [[270, 8, 0.6], [0, 10, 0.4]], "wind.undisturbed": True}


def standings(user):
    return [mark.standing for mark in user.scene.receptor_marks]


def picks(user, name, text):
    box = user.window.findChild(object, name)
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())
    user.waits()


def test_receptors_are_added_moved_and_saved_without_solving_the_flow_again(user, project):
    model, details = user.model, user.window.details
    user.opens(project.changed(_FARM).save().path)
    tab = details.indexOf(details.receptors_page)
    assert (user.states["Permits"], details.isTabVisible(tab)) == ("optional", False)

    user.press(user.commands.tools[Tool.RECEPTOR])
    user.clicks_at(user.pixel(X + 550, Y))
    user.waits()
    assert [user.find(f"receptors.0.{key}").text() for key in ("noise_limit", "flicker_hours")] == [
        "40",
        "30",
    ]
    assert (user.states["Permits"], standings(user)) == ("fault", [Standing.UNKNOWN])
    assert user.window.steps.pages["Permits"].detail.text().startswith("“Sound power” is missing")
    user.types("turbines.0.sound_power", "104")
    user.waits()
    flow = model.flow.current

    user.types("receptors.0.noise_limit", "60")
    user.clicks_at(user.pixel(X, Y - 550))
    (project.folder / "houses.csv").write_text(
        f"name,x,y,noise_limit\nMill,{X},{Y + 550},30\nInn,{X - 550},{Y + 550},\n"
    )
    user.key(Qt.Key.Key_Escape)
    user.picks("Receptors")
    user.drops(project.folder / "houses.csv")
    assert [(row.name, row.noise_limit_db) for row in model.result.receptors] == [
        ("R1", 60),
        ("R2", 60),
        ("Mill", 30),
        ("Inn", 60),
    ]
    assert standings(user)[1:3] == [Standing.KEPT, Standing.BROKEN]
    assert details.isTabVisible(tab)
    assert details.receptors.rows[2][:3] == (
        "Mill",
        "Breaks noise",
        f"{model.result.receptors[2].noise_db:.1f}",
    )

    # A receptor of a file is moved and deleted like any other, and the file stays as it is.
    before = model.document
    user.drags(user.pixel(X, Y + 550), user.pixel(X + 300, Y + 550))
    mill = model.project.settings.receptors[2]
    assert (mill.name, mill.noise_limit, mill.position[0]) == ("Mill", 30, pytest.approx(X + 300, abs=10))
    assert user.find("receptors.0.name").text() == "Mill"
    user.press(user.commands.delete)
    assert [row.name for row in model.result.receptors] == ["R1", "R2", "Inn"]
    user.press(user.commands.undo)
    user.press(user.commands.undo)
    assert model.document == before
    assert (model.flow.current is flow, model.is_stale) == (True, False)

    user.types("optimize.ellipse.along", "6")
    assert (model.project.settings.optimize.ellipse, user.message) == (None, "Give “Across the wind” too.")
    user.types("optimize.ellipse.across", "3")
    user.types("optimize.ellipse.direction", "270")
    user.press(user.commands.update)
    assert any("elliptical spacing" in one.text for one in user.scene.violations)
    user.press(user.commands.save)
    assert ridgewind.evaluate(ridgewind.load_project(model.path)).receptors == model.result.receptors


def test_a_drag_names_only_the_noise_that_no_mode_can_cure(user, project):
    model = user.model
    (project.folder / "quiet.csv").write_text(sites.TURBINE_CSV.replace("1600", "1300").replace("700", "600"))
    values = {
        "turbines.0.sound_power": 105,
        "turbines.0.modes": [{"name": "Quiet", "file": "quiet.csv", "sound_power": 99}],
        "turbines.0.iec_class": "IA",
        "receptors": [{"name": "Farm", "position": [X + 590, Y], "noise_limit": 42}],
    }
    user.opens(project.changed(_FARM | values).save().path)
    picks(user, "map:colouring", "Noise")
    [at_first], place = model.result.receptors, user.scene.receptor_places[0].tolist()
    assert model.impact.at(*user.scene.receptor_places.T)[0] == pytest.approx(at_first.noise_db, abs=0.3)
    assert "dB(A)" in user.scene.describe_place(*place)
    assert [one.mode for one in model.result.turbines] == ["", ""]

    def holds_at(east):
        user.holds(user.pixel_of(1), user.pixel(X + east, Y))
        user.until(lambda: model.estimate and model.estimate.moving == model.moving)
        assert "dB(A)" not in user.scene.describe_place(*place)
        return model.estimate.permits.receptors[0].noise_db, [one.text for one in user.scene.violations]

    level_db, broken = holds_at(480)
    assert (standings(user), len(broken)) == ([Standing.BROKEN], 1)
    assert broken[0].startswith("The noise at Farm is")
    user.key(Qt.Key.Key_Escape)
    user.lets_go(user.pixel_of(1))
    level_db, broken = holds_at(290)
    assert (level_db > 42, broken, standings(user)) == (True, [], [Standing.NEEDS_MODES])
    user.lets_go(user.pixel(X + 290, Y))
    assert (model.result.turbines[1].mode, model.result.violations) == ("Quiet", ())
    assert model.impact.at(*user.scene.receptor_places.T)[0] < 42

    picks(user, "selected:mode", "Pin standard")
    assert model.result.receptors[0].noise_db == pytest.approx(level_db, abs=0.3)
    assert (standings(user), user.window.details.turbines.rows[1][6]) == (
        [Standing.BROKEN],
        "standard (pinned)",
    )
    assert user.window.details.suitability.table.rows[1][:3] == (
        "2",
        "IA",
        model.result.turbines[1].suitability,
    )
    picks(user, "selected:mode", "Pin Quiet")
    model.show(replace(model.view, colouring="elevation"))
    user.types("turbines.0.modes.0.name", "NM1")
    assert (model.document.turbines[1].mode, model.impact) == ("NM1", None)
    user.press(user.commands.save)
    assert ridgewind.load_project(model.path).settings.layout.turbines[1].mode == "NM1"


@pytest.mark.parametrize(
    "text",
    [
        "105.5",
        "85, 93, 97, 99, 99, 97, 93, 85",
        "noise/v 112.csv",
        "[[6, 101.2], [8, 105]]",
        '{ file = "a.csv", speeds = "hub" }',
    ],
)
def test_every_form_of_a_sound_power_is_shown_as_it_was_typed(text):
    project = ridgewind.new_project(
        {"turbines.0": {"library": "a", "sound_power": NUMBERS_OR_TEXT.read(text)}}
    )
    assert NUMBERS_OR_TEXT.write(project.settings.turbines[0].sound_power) == text
