"""The tabs below the map."""

from dataclasses import replace

from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from gui.actions.commands import Commands
from gui.forms.fields import in_a_row
from gui.plots.flicker import FlickerCalendar
from gui.plots.residuals import ResidualPlot
from gui.plots.search import CountPlot, ProgressPlot
from gui.plots.section import SectionPlot
from gui.plots.turbulence import TurbulencePlot
from gui.state.model import Topic
from gui.tables.layouts import LayoutsTable
from gui.tables.masts import MastsTable
from gui.tables.notes import LogView, WarningsList
from gui.tables.receptors import ReceptorsTable
from gui.tables.suitability import SuitabilityTable
from gui.tables.turbines import TurbinesTable
from gui.widgets.table import Table
from ridgewind.outputs import summary


def _side_by_side(table: QWidget, plot: QWidget) -> QSplitter:
    splitter = QSplitter()
    for widget in (table, plot):
        splitter.addWidget(widget)
    splitter.setSizes([6600, 3400])
    return splitter


class DetailsPanel(QTabWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__(documentMode=True)
        controller = commands.controller
        self._model = model = controller.model
        self.turbines, self.layouts = TurbinesTable(controller), LayoutsTable(commands)
        self.progress, self.by_count, self.counts = ProgressPlot(model), CountPlot(model), Table("counts")
        self.section, self.warnings, self.log = SectionPlot(model), WarningsList(controller), LogView(model)
        self.residuals, self.masts = ResidualPlot(model), MastsTable(model)
        self.receptors, self.calendar = ReceptorsTable(controller), FlickerCalendar(model)
        self.suitability, self.turbulence = SuitabilityTable(model), TurbulencePlot(model)
        self.receptors_page = _side_by_side(self.receptors, self.calendar)
        self.suitability_page = _side_by_side(self.suitability, self.turbulence)
        self.counts.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 50))
        for page, title in (
            (self.turbines, "Turbines"),
            (self.receptors_page, "Receptors"),
            (self.suitability_page, "Suitability"),
            (self.layouts, "Layouts"),
            (self.progress, "Search"),
            (in_a_row(self.by_count, self.counts), "By count"),
            (self.section, "Section"),
            (self.residuals, "Residuals"),
            (self.masts, "Masts"),
            (self.warnings, "Warnings"),
            (self.log, "Log"),
        ):
            self.addTab(page, title)
        self.warnings.count_changed.connect(self._count_warnings)
        self.currentChanged.connect(
            lambda: model.show(replace(model.view, shows_section=self.currentWidget() is self.section))
        )
        self._kept_count = 0
        self._residuals_shown_for: object = None
        model.observe(self._refresh, Topic.RESULT, Topic.DOCUMENT)
        model.observe(self._show_residuals_once, Topic.ACTIVITY)

    def _show_residuals_once(self) -> None:
        model = self._model
        if model.is_iterating and self._residuals_shown_for != model.stamps["flow"]:
            self._residuals_shown_for = model.stamps["flow"]
            self.setCurrentWidget(self.residuals)

    def _count_warnings(self, count: int) -> None:
        self.setTabText(self.indexOf(self.warnings), f"Warnings ({count})" if count else "Warnings")

    def _show_permits(self) -> None:
        """By the project, so that they do not come and go between an edit and its result."""
        settings, has_turbines = self._model.project.settings, bool(self._model.document.turbines)
        has_class = any(one.iec_class for one in settings.turbines)
        self.setTabVisible(self.indexOf(self.receptors_page), bool(settings.receptors))
        self.setTabVisible(self.indexOf(self.suitability_page), has_class and has_turbines)
        result = self._model.result
        self.calendar.setVisible(has_turbines and (result is None or result.flicker is not None))

    def _refresh(self) -> None:
        result, kept = self._model.counts_compared[0], len(self._model.document.kept)
        self.setTabVisible(self.indexOf(self.residuals), self._model.project.settings.flow.model == "rans")
        self.setTabVisible(self.indexOf(self.masts), bool(self._model.project.settings.masts))
        self.counts.setVisible(bool(result and result.counts))
        if result and result.counts:
            self.counts.show_rows(
                summary.count_headings(result), list(map(summary.count_cells, result.counts))
            )
        self._show_permits()
        for page, title in (
            (self.turbines, "Turbines"),
            (self.receptors_page, "Receptors"),
            (self.suitability_page, "Suitability"),
        ):
            self.setTabText(self.indexOf(page), title + " (stale)" * self._model.is_stale)
        self.setTabText(self.indexOf(self.layouts), f"Layouts ({kept})" if kept else "Layouts")
        if kept > self._kept_count and self._model.history.past:
            self.setCurrentWidget(self.layouts)
        self._kept_count = kept
