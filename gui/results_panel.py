"""A result's totals, its turbines, its counts, and the warnings that go with it."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QListWidget,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gui.model import Model, Topic
from ridgewind import summary


class _Table(QTableWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def show_rows(
        self, headings: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()
    ) -> None:
        cells = list(rows)
        self.setRowCount(0)
        self.setColumnCount(len(headings))
        self.setRowCount(len(cells))
        self.setHorizontalHeaderLabels(list(headings))
        for row, texts in enumerate(cells):
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                side = Qt.AlignmentFlag.AlignLeft if column in left else Qt.AlignmentFlag.AlignRight
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(row, column, item)


class ResultsPanel(QWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self.totals, self.turbines, self.counts = _Table("totals"), _Table("turbines"), _Table("counts")
        self.totals.horizontalHeader().hide()
        self.totals.horizontalHeader().setStretchLastSection(True)
        self.totals.setShowGrid(False)
        self.totals.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        self.notes = QListWidget()
        self.notes.setWordWrap(True)
        self.notes.setSpacing(2)
        self.notes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.status = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._tabs = QTabWidget()
        for page, title in ((self.turbines, "Turbines"), (self.counts, "By count"), (self.notes, "Warnings")):
            self._tabs.addTab(page, title)
        row = QHBoxLayout()
        row.addWidget(self.totals)
        row.addWidget(self._tabs, stretch=1)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 2, 4, 0)
        column.addWidget(self.status)
        column.addLayout(row, stretch=1)
        self._shown: object = ()
        model.observe(self._refresh, Topic.RESULT, Topic.ACTIVITY)

    def _refresh(self) -> None:
        result, preview = self._model.result, self._model.preview
        notes = (
            [f"Broken limit: {text}" for text in result.violations] + list(result.warnings)
            if result
            else list(preview.site.warnings if preview else ())
        )
        self._show_status(notes)
        if (shown := (id(result), notes)) == self._shown:
            return
        self._shown = shown
        self.totals.show_rows(("", ""), summary.totals(result) if result else [], left=[0])
        self.turbines.show_rows(
            summary.TURBINE_HEADINGS, map(summary.turbine_cells, result.turbines if result else ())
        )
        if result:
            self.counts.show_rows(summary.count_headings(result), map(summary.count_cells, result.counts))
        self._tabs.setTabVisible(1, bool(result and result.counts))
        self.notes.clear()
        self.notes.addItems(notes)
        self._tabs.setTabText(2, f"Warnings ({len(notes)})")

    def _show_status(self, notes: list[str]) -> None:
        if self._model.is_stale:
            text = "⚠ The settings have changed since these results. Optimise again to bring them up to date."
        elif notes:
            text = f"⚠ {notes[0]}" + (f" ({len(notes) - 1} more under Warnings.)" if len(notes) > 1 else "")
        elif self._model.result is None:
            is_working = self._model.activity is not None
            text = (
                "Working. The first run compiles the engine, which takes half a minute."
                if is_working
                else "No results yet. Press Optimise."
            )
        else:
            text = ""
        self.status.setText(text)
        self.status.setVisible(bool(text))
        self.status.setStyleSheet(
            "background: #fff3cd; color: #3d2e00; padding: 3px" if "⚠" in text else "padding: 3px"
        )
        self.totals.setEnabled(not self._model.is_stale)
