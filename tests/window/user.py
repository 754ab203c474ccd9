"""Works the window through its real widgets and events. Only modal dialogs are answered for the user."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QFileDialog, QInputDialog, QMessageBox, QWidget

from gui.actions.import_dialog import ImportDialog
from gui.forms.form import Fold
from gui.shell.window import MainWindow

PATIENCE_MS = 300_000  # a first run compiles the kernels
ENDLESS = {"optimize.method": "genetic", "optimize.evaluations": 10**9}
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
Button = QMessageBox.StandardButton


class User:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self.monkeypatch = qtbot, monkeypatch
        # A dialog that no test answers would wait for ever.
        monkeypatch.setattr(ImportDialog, "exec", lambda dialog: 0)
        # The ground beyond the view is most of what a map draws.
        monkeypatch.setattr("gui.map.backdrop._MARGIN", 10)
        monkeypatch.setattr("gui.map.backdrop._OVERVIEW_PIXELS", 150)
        monkeypatch.setattr("gui.map.picture._MAX_GROUND_PIXELS", 25_000)
        self.window = MainWindow()
        self.model, self.commands, self.map = self.window.model, self.window.commands, self.window.map
        self.editor, self.scene = self.window.controller.editor, self.window.controller.scene
        self.window.resize(1200, 760)
        self.window.show()
        self.activates()

    def activates(self):
        self.window.activateWindow()
        self.until(lambda: QApplication.activeWindow() is self.window)

    def find(self, name):
        """And bring it into view."""
        widget = self.window.findChild(QWidget, name)
        for page in self.window.steps.pages.values():
            if page.isAncestorOf(widget):
                self.click(page.heading)
                for fold in page.findChildren(Fold):
                    if fold.isAncestorOf(widget) and not fold.heading.isChecked():
                        self.click(fold.heading)
        assert widget.isVisible()
        return widget

    def answers(self, path):
        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        self.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
        self.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def replies(self, button):
        self.monkeypatch.setattr(QMessageBox, "question", lambda *_: button)

    def picks(self, text):
        def choose(box):
            next(button for button in box.buttons() if button.text() == text).click()

        self.monkeypatch.setattr(QMessageBox, "exec", choose)

    def enters(self, value):
        for name in ("getText", "getDouble"):
            self.monkeypatch.setattr(QInputDialog, name, lambda *_, **__: (value, True))

    def corrects(self, *choices):
        """In the import dialog: each choice is a field's name, and the start of an entry or a text."""

        def work(dialog):
            dialog.show()
            for name, text in (*choices, (None, None)):
                self.until(lambda: dialog.facts is not None or dialog.fault.isVisible())
                self.waits()
                if isinstance(field := name and dialog.findChild(QWidget, f"import:{name}"), QComboBox):
                    field.setCurrentIndex(field.findText(text, Qt.MatchFlag.MatchStartsWith))
                    field.activated.emit(field.currentIndex())
                elif name:
                    QTest.keyClicks(field, f"{text}\r")
            self.click(dialog.ok)
            return dialog.result()

        self.monkeypatch.setattr(ImportDialog, "exec", work)

    def click(self, widget):
        QTest.mouseClick(widget, LEFT)

    def press(self, action, wait=True):
        assert action.isEnabled()
        button = self.window.toolbar.widgetForAction(action)
        self.click(button) if button and button.isVisible() else action.trigger()
        if wait:
            self.waits()

    def key(self, key, modifier=NO_KEY):
        self.activates()
        self.map.setFocus()
        QTest.keyClick(self.map, key, modifier)
        self.waits()

    def waits(self):
        self.until(lambda: not (self.window.controller.workers.is_busy or self.map.backdrop.timer.isActive()))

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def opens(self, path):
        self.answers(path)
        self.press(self.commands.open_project if path.suffix == ".toml" else self.commands.new_site)

    def drops(self, *paths):
        data, copy = QMimeData(), Qt.DropAction.CopyAction
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        entering = QDragEnterEvent(QPointF(500, 300), copy, data, LEFT, NO_KEY)
        QApplication.sendEvent(self.window, entering)
        assert entering.isAccepted()
        QApplication.sendEvent(self.window, QDropEvent(QPointF(500, 300), copy, data, LEFT, NO_KEY))
        self.waits()

    def types(self, key, text, enter=True):
        field = self.find(key)
        field.clear()
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)

    def pixel(self, x, y):
        """Of a place in the project's coordinates."""
        return self.map.viewport.point(*self.model.preview.site.frame.to_local(x, y)).toPoint()

    def pixel_of(self, row):
        return self.pixel(self.model.turbines[row].x, self.model.turbines[row].y)

    def clicks_at(self, pixel, modifier=NO_KEY, button=LEFT):
        QTest.mouseClick(self.map, button, modifier, pixel)

    def double_clicks_at(self, pixel):
        self.clicks_at(pixel)
        QTest.mouseDClick(self.map, LEFT, NO_KEY, pixel)

    def draws(self, tool, corners):
        self.press(self.commands.tools[tool])
        for corner in corners[:-1]:
            self.clicks_at(self.pixel(*corner))
        self.double_clicks_at(self.pixel(*corners[-1]))
        self.waits()

    def holds(self, start, end):
        QTest.mousePress(self.map, LEFT, NO_KEY, start)
        for place in ((start + end) / 2, end):
            QTest.mouseMove(self.map, place)

    def lets_go(self, pixel):
        QTest.mouseRelease(self.map, LEFT, NO_KEY, pixel)
        self.waits()

    def drags(self, start, end):
        self.holds(start, end)
        self.lets_go(end)

    def quits(self):
        self.replies(Button.Discard)
        self.window.close()
        self.until(lambda: not self.window.isVisible())

    @property
    def message(self):
        bar = self.window.messages if self.model.is_open else self.window.start_page.messages
        return bar.label.text() if bar.isVisible() else ""

    @property
    def totals(self):
        return dict(self.window.findChild(QWidget, "totals").rows)

    @property
    def states(self):
        return {name: page.heading.status.state.value for name, page in self.window.steps.pages.items()}
