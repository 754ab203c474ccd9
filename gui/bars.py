"""The strips that tell what is going on: messages above the map, and progress below."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QProgressBar, QStatusBar

from gui.fields import small_button
from gui.model import Model, Topic

_ERROR, _NOTE = "background: #fde7e9; color: #7a0c14", "background: #e3f1e4; color: #14401a"


class MessageBar(QFrame):
    """Stays until it is replaced, so that the cure can be followed while it is read."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self.label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setMinimumWidth(1)  # a long path must not widen the window
        dismiss = small_button("×", "Dismiss", "dismiss")
        dismiss.clicked.connect(lambda: model.say(""))
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 4, 4, 4)
        row.addWidget(self.label, stretch=1)
        row.addWidget(dismiss)
        model.observe(self._refresh, Topic.MESSAGE)

    def _refresh(self) -> None:
        self.label.setText(self._model.message)
        self.setStyleSheet(_ERROR if self._model.is_error else _NOTE)
        self.setVisible(bool(self._model.message))


class StatusBar(QStatusBar):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self._site, self._stage = QLabel(textFormat=Qt.TextFormat.PlainText), QLabel()
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumWidth(220)
        self.addWidget(self._site, stretch=1)
        self.addPermanentWidget(self._stage)
        self.addPermanentWidget(self.progress)
        model.observe(self._refresh, Topic.ACTIVITY, Topic.PREVIEW)

    def _refresh(self) -> None:
        step, preview = self._model.activity, self._model.preview
        self._site.setText(preview.description if preview else "")
        self._stage.setText(f"{step.stage}…" if step else "")
        self.progress.setVisible(step is not None)
        self.progress.setMaximum(100 if step and step.fraction else 0)
        self.progress.setValue(round(100 * step.fraction) if step else 0)
