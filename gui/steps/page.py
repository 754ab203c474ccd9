"""What the steps have in common: a heading that tells their state, and a page below it."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QScrollArea, QVBoxLayout, QWidget

from gui.forms.form import Form
from gui.state.model import Model, Topic
from gui.state.status import State, Status
from gui.widgets import theme
from gui.widgets.labels import wrapping_label

_MARGIN, _ICON = 8, 18


class Heading(QAbstractButton):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.setText(title)
        self.setCheckable(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.status = Status(State.MISSING, "")

    def sizeHint(self) -> QSize:
        return QSize(200, self.fontMetrics().height() + 14)

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, palette, box = QPainter(self), self.palette(), self.rect()
        painter.fillRect(box, palette.base() if self.isChecked() else palette.button())
        painter.fillRect(0, 0, box.width(), 1, palette.mid())
        if self.isChecked() or self.hasFocus():
            painter.fillRect(0, 1, 3, box.height(), palette.highlight())
        theme.icon(self.status.state.value).paint(painter, _MARGIN, (box.height() - _ICON) // 2, _ICON, _ICON)
        box.adjust(2 * _MARGIN + _ICON, 0, -_MARGIN, 0)
        font = QFont(self.font())
        font.setBold(True)
        painter.setFont(font)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, self.text())
        box.adjust(painter.fontMetrics().horizontalAdvance(self.text()) + 2 * _MARGIN, 0, 0, 0)
        painter.setFont(self.font())
        painter.setPen(palette.placeholderText().color())
        headline = self.fontMetrics().elidedText(
            self.status.headline, Qt.TextElideMode.ElideMiddle, box.width()
        )
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, headline)


class Page(QScrollArea):
    def __init__(
        self, model: Model, title: str, status: Callable[[Model], Status], parts: list[QWidget]
    ) -> None:
        super().__init__(widgetResizable=True)
        self._model, self._status = model, status
        self.heading, self.detail, self.warnings = Heading(title), wrapping_label(), wrapping_label()
        self.warnings.setStyleSheet(theme.banner(theme.WARNING))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(10, 8, 10, 8)
        for part in (self.detail, parts[0], self.warnings, *parts[1:]):
            column.addWidget(part)
        column.addStretch()
        self.setWidget(content)
        for form in content.findChildren(Form):
            form.follow_the_project()
        model.observe(self._refresh, Topic.DOCUMENT, Topic.INPUTS, Topic.RECEPTORS, Topic.RESULT)

    def _refresh(self) -> None:
        status, worded = self._status(self._model), self._model.wording.of
        self.heading.status = status
        self.heading.setAccessibleDescription(f"{status.state.value}: {status.headline}")
        self.heading.update()
        self.detail.setText(worded(status.detail))
        style = theme.banner(theme.ERROR) if status.state is State.FAULT else ""
        if style != self.detail.styleSheet():
            self.detail.setStyleSheet(style)
        self.warnings.setText("\n\n".join(map(worded, status.warnings)))
        self.warnings.setVisible(bool(status.warnings))
