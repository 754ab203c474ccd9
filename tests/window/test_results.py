"""Running, cancelling, and what the results' widgets show."""

import threading

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

import ridgewind
from engine.energy.farm import FarmModel
from gui.state.view import COLOURINGS, LAYERS
from ridgewind.maps import colours
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y
from tests.window.user import ENDLESS, LEFT, PATIENCE_MS

pytestmark = pytest.mark.usefixtures("coarse_hill")


def test_turbines_are_painted_in_the_colours_of_their_hub_heights(user, project):
    user.opens(project.path)
    (project.folder / "given.csv").write_text(
        "id,x,y,hub\nA,300000,4400000,60\nB,300400,4400000,90\nC,299600,4400000,60\n"
    )
    user.answers(project.folder / "given.csv")
    user.press(user.commands.import_layout)
    user.model.say("")
    image = user.map.grab().toImage()
    assert [image.pixelColor(user.pixel_of(row)).name() for row in range(3)] == [
        colours.SERIES[index] for index in (0, 1, 0)
    ]


def test_cancel_keeps_the_best_layout_so_far(farm):
    before = farm.model.document.turbines
    farm.editor.edit(ENDLESS | {"optimize.count": 4, "wind.air_density": 1.15})  # the same air for both
    farm.press(farm.commands.optimize, wait=False)
    farm.until(lambda: farm.model.search.best)
    assert farm.window.status.progress.isVisible()
    assert not farm.commands.optimize.isEnabled()
    farm.press(farm.commands.cancel)
    assert farm.message == "Cancelled. The best layout so far, of 4 turbines, is kept; Undo drops it."
    assert farm.model.result.aep_mwh == pytest.approx(farm.model.search.progress[-1][1], rel=1e-3)
    farm.press(farm.commands.undo)
    assert farm.model.turbines == before


def test_the_window_responds_while_the_engine_is_at_work(user, project, monkeypatch):
    entered, released, evaluate = threading.Event(), threading.Event(), FarmModel.evaluate

    def held(*arguments, **options):
        entered.set()
        assert released.wait(PATIENCE_MS / 1000)
        return evaluate(*arguments, **options)

    monkeypatch.setattr(FarmModel, "evaluate", held)
    user.opens(project.path)
    user.press(user.commands.optimize, wait=False)
    user.until(entered.is_set)
    user.types("optimize.count", "3")
    QTimer.singleShot(0, released.set)  # only a running event loop lets the study end
    user.waits()
    assert (len(user.model.result.turbines), user.model.is_stale) == (5, True)


@pytest.mark.parametrize("change", ["a setting", "a file"])
def test_a_result_is_stale_until_it_is_updated(farm, project, change):
    before = farm.model.result
    if change == "a setting":
        farm.types("wind.height", "30")
    else:
        (project.folder / "turbine.csv").write_text(sites.TURBINE_CSV.replace("700", "800.0"))
    farm.until(lambda: farm.model.is_stale)
    farm.waits()
    assert (farm.model.result, farm.window.steps.pages["Results"].heading.status.headline) == (
        before,
        "stale",
    )
    assert not farm.commands.export.isEnabled()
    farm.click(farm.find("update:button"))
    farm.waits()
    assert farm.model.result.aep_mwh > before.aep_mwh
    assert farm.commands.export.isEnabled()


def test_the_table_sorts_by_number_and_shares_its_selection_with_the_map(farm):
    table, turbines = farm.window.details.turbines, farm.model.result.turbines
    header = table.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(7) + 20, 8))
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(0, 0)).center())
    assert farm.model.selection == (min(range(5), key=lambda row: turbines[row].aep_mwh),)
    farm.drags(farm.pixel_of(0), farm.pixel(CENTRE_X - 550, CENTRE_Y + 550))
    assert table.selected_rows == (0,)
    shown = [float(table.model().index(row, 7).data().replace(",", "")) for row in range(5)]
    assert shown == sorted(round(one.aep_mwh) for one in farm.model.result.turbines)


def test_named_layouts_are_compared_saved_and_brought_back(farm, project):
    first = farm.model.turbines
    farm.enters('=First "try"')
    farm.press(farm.commands.keep)
    farm.clicks_at(farm.pixel_of(4))
    farm.key(Qt.Key.Key_Delete)
    layouts = farm.window.details.layouts
    rows = layouts.table.rows
    gain = farm.model.compared['=First "try"'].net_aep_mwh / farm.model.result.net_aep_mwh - 1
    assert [(row[0], row[1], row[5]) for row in rows] == [
        ("On the map", "4", ""),
        ('=First "try"', "5", f"{gain:+.2%}"),
    ]
    QTest.keyClick(layouts.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert "\n'=First" in QGuiApplication.clipboard().text()
    farm.press(farm.commands.save)
    farm.opens(project.path)
    assert layouts.table.rows == rows
    QTest.mouseClick(
        layouts.table.viewport(),
        LEFT,
        pos=layouts.table.visualRect(layouts.table.model().index(1, 0)).center(),
    )
    farm.click(farm.find("layouts:show"))
    assert farm.model.turbines == first


def test_a_neighbours_wakes_count(farm, project):
    before = farm.model.result
    (project.folder / "other.csv").write_text(
        "x,y\n" + "".join(f"299000,{4399700 + 200 * row}\n" for row in range(4))
    )
    farm.answers(project.folder / "other.csv")
    farm.click(farm.find("neighbours:add"))
    farm.waits()
    QTest.keyClick(farm.find("neighbours:type"), Qt.Key.Key_Down)
    farm.press(farm.commands.update)
    assert farm.model.result.aep_mwh < 0.999 * before.aep_mwh
    assert farm.model.result.gross_aep_mwh == pytest.approx(before.gross_aep_mwh)
    assert [config.turbine.diameter_m for config in farm.scene.neighbours.configs] == [130] * 4


def test_every_layer_and_colouring_changes_the_map(farm):
    def picture():
        farm.waits()
        image = farm.map.grab().toImage()  # which owns the bits
        return hash(bytes(image.constBits()))

    seen = {"at first": picture()}
    for name in sorted(set(LAYERS) - {"scan"}):
        QTest.mouseClick(farm.window.layers.switches[name], LEFT, pos=QPoint(8, 10))
        seen[f"layer {name}"] = picture()
    for _ in range(len(COLOURINGS) - 1):
        QTest.keyClick(farm.window.layers.colouring, Qt.Key.Key_Down)
        if farm.model.view.colouring not in ("roughness", "noise"):  # this project has no data for them
            seen[farm.model.view.colouring] = picture()
    farm.window.layers.direction.stepBy(9)
    seen["turned"] = picture()
    assert [name for name in seen if list(seen.values()).count(seen[name]) > 1] == []


def test_the_plots_draw_the_projects_own_figures(user, project):
    user.opens(project.changed({"optimize.count": [2, 6]}).save().path)
    user.press(user.commands.optimize)
    details, result = user.window.details, user.model.result

    def first_curve(plot):
        user.waits()
        user.until(lambda: plot.plot and plot.plot.listDataItems())
        assert not plot.grab().isNull()
        return plot.plot.listDataItems()[0].getData()

    details.setCurrentWidget(details.progress)
    assert first_curve(details.progress)[1][-1] == pytest.approx(result.aep_mwh, rel=0.01)
    details.setCurrentWidget(details.by_count.parent())
    assert first_curve(details.by_count)[1].tolist() == [row.objective for row in result.counts]
    details.setCurrentWidget(details.section)
    user.until(lambda: user.model.section.current)
    user.until(lambda: len(details.section.plot.listDataItems()) > 2)
    assert 545 < first_curve(details.section)[1].max() < 561
    assert first_curve(user.find("curves"))[1].max() == 2000


def test_the_report_is_written_as_a_pdf_and_as_html(farm, project):
    for action, name, start in (
        (farm.commands.report_pdf, "report.pdf", b"%PDF"),
        (farm.commands.report_html, "report.html", b"<!DOCTYPE"),
    ):
        farm.answers(project.folder / "report")
        farm.press(action)
        assert (project.folder / name).read_bytes().startswith(start)
    assert (project.folder / "report.pdf").read_bytes().count(b"/Subtype /Image") >= 2
    assert (
        f"{ridgewind.optimize(project).aep_mwh:,.0f} MWh/year" in (project.folder / "report.html").read_text()
    )


def test_the_3d_view_steps_aside_without_opengl(farm):
    if QGuiApplication.platformName() != "offscreen":
        pytest.skip("this display may have OpenGL")
    farm.press(farm.window.show_3d)
    assert "needs OpenGL" in farm.window.view_3d.note.text()
