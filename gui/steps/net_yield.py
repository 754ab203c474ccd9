"""The parts of the step Results for the losses and the uncertainty."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QVBoxLayout, QWidget

from gui.controller import Controller
from gui.forms.fields import push_button
from gui.forms.form import Fold, Form
from gui.forms.values import LOSS, PERCENT
from gui.plots.net_yield import ExceedancePlot, WaterfallPlot
from gui.state.model import Model, Topic
from gui.widgets.labels import wrapping_label
from ridgewind import TYPICAL_LOSSES, Result
from ridgewind.outputs import net_yield

_LOSS_TIPS = {
    "outside_wakes": "From farms that are not among the neighbours, such as future ones.",
    "availability": "While the turbines, the plant or the grid are down.",
    "electrical": "In cables and transformers, and the plant's own use.",
    "turbine_performance": "Against the power curve: wear, high-wind hysteresis and the site's own flow.",
    "environmental": "Icing, dirty and eroded blades, heat and cold.",
    "curtailment": "For loads, the grid, noise, flicker or wildlife.",
    "other": "Anything else.",
}
_SOURCE_TIPS = {
    "measurement": "Of the speed: the sensors, or the model that the wind is from.",
    "historical": "Of the speed: how well the record stands for the long term.",
    "vertical": "Of the speed: from the measured height to the hubs.",
    "horizontal": "Of the speed: from the masts to the turbines.",
    "interannual": "Of the speed: the scatter of yearly means.",
    "wakes": "Of the yield: the wake model.",
    "plant_performance": "Of the yield: the power curve and the other losses.",
}

Cells = tuple[Sequence[str], Sequence[Sequence[str]]]


class FigureTable(QWidget):
    """Headings and rows. A cell beyond the headings is its row's tooltip."""

    def __init__(self, name: str, cells: Callable[[Result], Cells]) -> None:
        super().__init__()
        self.setObjectName(name)
        self._cells, self._grid = cells, QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self.rows: list[Sequence[str]] = []

    def show_result(self, result: Result) -> None:
        headings, rows = self._cells(result)
        if self.rows == [headings, *rows]:
            return
        self.rows = [headings, *rows]
        for label in self.findChildren(QLabel):
            label.hide()
            label.deleteLater()
        for row, texts in enumerate(self.rows):
            for column, text in enumerate(texts[: len(headings)]):
                label = QLabel(text, textFormat=Qt.TextFormat.PlainText)
                label.setToolTip("".join(texts[len(headings) :]))
                label.setStyleSheet("font-weight: bold" if not row else "")
                side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
                self._grid.addWidget(label, row, column, side)


class Figures(QWidget):
    """Shown with a result, and greyed while it is stale."""

    def __init__(self, model: Model, *parts: QWidget, note: Callable[[Result], str] | None = None) -> None:
        super().__init__()
        self._model, self._note, self.note = model, note, wrapping_label()
        self._tables = [part for part in parts if isinstance(part, FigureTable)]
        _stack(self, *parts, self.note)
        self.hide()
        model.observe(self._refresh, Topic.DOCUMENT, Topic.RESULT)

    def _refresh(self) -> None:
        model = self._model
        result = None if model.is_searching else model.result
        is_updating = bool(model.document.turbines) and model.evaluation is None and not self.isHidden()
        # In this order, since a plot takes its colours as it is shown.
        self.setEnabled(result is not None and not model.is_stale)
        self.setVisible(result is not None or is_updating)
        if result:
            self.note.setText(self._note(result) if self._note else "")
            self.note.setVisible(bool(self.note.text()))
            for table in self._tables:
                table.show_result(result)


def parts(controller: Controller) -> list[QWidget]:
    model = controller.model
    sources = FigureTable("uncertainty", _source_cells)
    return [
        Figures(model, note=lambda result: " ".join(result.uncertainty.caveats)),
        Figures(model, WaterfallPlot(model)),
        Fold(
            "Other losses",
            _stack(QWidget(), _loss_form(controller), Figures(model, FigureTable("losses", _loss_cells))),
        ),
        Figures(model, ExceedancePlot(model)),
        Fold(
            "Uncertainty",
            _stack(
                QWidget(),
                Figures(model, FigureTable("exceedance", net_yield.exceedance_table)),
                Figures(model, sources, note=net_yield.sensitivity_text),
                _uncertainty_form(controller),
            ),
        ),
    ]


def _loss_form(controller: Controller) -> Form:
    def unset() -> dict[str, float]:
        shares = controller.model.project.settings.losses.shares
        return {key: share for key, share in TYPICAL_LOSSES.items() if not shares[key.split(".")[1]]}

    form = Form(controller)
    for name, label in net_yield.LOSS_LABELS.items():
        tip = f"{_LOSS_TIPS[name]}\nThe share of the yield that is lost, or named items: icing 0.2, dirt 1.8"
        form.text(f"{label} (%)", f"losses.{name}", tip=tip, notation=LOSS)
    button = push_button(
        "Fill in typical losses",
        "losses:typical",
        lambda: controller.editor.edit(unset(), "fill in typical losses"),
        "The defaults of NREL's SAM, where a loss is 0.",
    )
    form.add("", button, when=lambda: bool(unset()))
    return form


def _uncertainty_form(controller: Controller) -> Form:
    form = Form(controller)
    has_no_total = form.is_one_of("uncertainty.total", None)
    for name, label in net_yield.SOURCE_LABELS.items():
        form.text(
            f"{label} (%)",
            f"uncertainty.{name}",
            "as above",
            f"{_SOURCE_TIPS[name]} A standard deviation.",
            PERCENT,
            when=None if name == "interannual" else has_no_total,
        )
    tip = "Of the yield over ten years, in place of the sum of the sources. A standard deviation."
    form.text("Total (%)", "uncertainty.total", "from the sources", tip, PERCENT)
    return form


def _loss_cells(result: Result) -> Cells:
    """Without the named items, which their fields show."""
    rows = [(label, lost, left) for label, _, lost, left in net_yield.loss_table(result)[1] if left]
    return ("MWh/year", "Lost", "Left"), rows


def _source_cells(result: Result) -> Cells:
    bases: list[str] = [one.basis for one in result.uncertainty.sources]
    bases.append("stated" if result.uncertainty.is_total_stated else "")
    rows = [
        (label, of_speed, ten_years, basis, reason)
        for (label, reason, of_speed, _, ten_years), basis in zip(
            net_yield.source_table(result)[1], bases, strict=True
        )
    ]
    return ("10 years", "Speed", "Yield", ""), rows


def _stack(holder: QWidget, *widgets: QWidget) -> QWidget:
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        column.addWidget(widget)
    return holder
