import random
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gui.actions.preferences import home
from gui.state.view import Tool
from gui.widgets.table import Table
from tests import sites
from tests.window.user import Button

BACKSPACE = Qt.Key.Key_Backspace


def test_a_macs_delete_key_deletes_but_not_while_typing_or_drawing(farm):
    farm.model.select((0,))
    farm.key(BACKSPACE)
    farm.model.select((0,))
    QTest.keyClick(farm.window.findChild(Table, "turbines"), BACKSPACE)
    assert len(farm.model.turbines) == 3
    farm.model.select((0,))
    farm.types("optimize.count", "45", enter=False)
    for left in ("4", "", ""):
        QTest.keyClick(field := farm.find("optimize.count"), BACKSPACE)
        assert field.text() == left
    farm.types("optimize.count", "5")
    farm.press(farm.commands.tools[Tool.EXCLUSION])
    farm.model.select((0,))
    farm.clicks_at(farm.pixel(*sites.ring(200)[0]))
    for _ in range(2):
        farm.key(BACKSPACE)
    assert (farm.map.pointer.corners, len(farm.model.turbines)) == ([], 3)


def test_a_blocked_export_names_the_file_and_keeps_the_files(farm, project, monkeypatch):
    monkeypatch.setattr("ridgewind.outputs.map_image.map_png", lambda _: b"map")  # drawing is slow
    monkeypatch.setattr("ridgewind.outputs.report.page.report_html", lambda *_: "report")
    (project.folder / "out" / "layout.csv").mkdir(parents=True)
    farm.answers(project.folder / "out")
    farm.replies(Button.Yes)
    farm.press(farm.commands.export)
    assert "layout.csv: a folder has that name" in farm.message
    assert Path(farm.message.rpartition(" kept in ")[2], "layout.shp").exists()
    assert farm.commands.export.isEnabled()


def test_damaged_preferences_and_a_damaged_copy_of_a_case_stop_nothing(new_user):
    wrong = b"[General]\ngeometry=@ByteArray(\\x1\\xd9)\n"
    wrong += b"panels=@Variant(\\0\\0)\ntheme=a, b\nrecent=a\\0b\nlayers=@Size(1 2)\n"
    (home() / "window.ini").write_bytes(wrong + random.Random(0).randbytes(500))
    user = new_user()
    user.press(user.commands.open_cases["chen-table-3"])
    first = user.model.project
    (first.folder / "project.toml").write_text("")
    user.press(user.commands.open_cases["chen-table-3"])
    assert (user.model.project.text, user.message) == (first.text, "")
    assert user.model.project.folder != first.folder
