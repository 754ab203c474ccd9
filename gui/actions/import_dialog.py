"""Shows what was understood of a file, and takes the user's corrections."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from PySide6.QtCore import QSize
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from gui.forms.fields import Choice, in_a_row
from gui.forms.values import NUMBER
from gui.jobs.worker import Job, WorkerThread, single
from gui.state.model import Model
from gui.state.wording import without_cure
from gui.widgets import theme
from gui.widgets.labels import wrapping_label
from gui.widgets.table import Table
from ridgewind import InputError
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.quantities import QUANTITIES
from ridgewind.formats.common.source import Preview, Source
from ridgewind.inputs.wind import resource_grid
from ridgewind.interactive.inspection import Facts, facts_of
from ridgewind.outputs import summary
from ridgewind.project.file import source_of

_PLACES = {"longitude": "Longitude", "latitude": "Latitude", "x": "x (east)", "y": "y (north)"}
_COLUMNS = {
    "terrain": _PLACES | {"elevation": "Elevation"},
    "layout": _PLACES | {"id": "Name", "hub_height": "Hub height", "type": "Type"},
    "shapes": _PLACES,
    "receptors": _PLACES
    | {
        "name": "Name",
        "height": "Height",
        "noise_limit": "Noise limit",
        "day_noise_limit": "Day's limit",
        "flicker_hours": "Flicker (h a year)",
        "flicker_minutes": "Flicker (min a day)",
    },
    "roughness": {
        "roughness": "Roughness",
        "class": "Class",
        "displacement": "Displacement",
        "tree_height": "Tree height",
    },
    "wind": {
        "speed": "Speed",
        "direction": "Direction",
        "turbulence": "Turbulence",
        "u": "Eastward (u)",
        "v": "Northward (v)",
        "height": "Height",
        "time": "Time",
        "probability": "Probability",
        "weibull_a": "Weibull A",
        "weibull_k": "Weibull k",
    },
    "turbine": {"speed": "Speed", "power": "Power", "ct": "Thrust coefficient"},
}
_ENCODINGS = "utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gb18030", "shift_jis"


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, model: Model, worker: WorkerThread, path: Path, kind: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"How {path.name} is read")
        self._model, self._worker, self._path, self._kind = model, worker, path, kind
        own = source_of(model.project, path, []).corrections
        self.corrections: dict[str, Any] = own.model_dump(exclude={"file"}, exclude_defaults=True)
        self.facts: Facts | None = None
        self._row_choices: list[dict[str, Any]] = []
        self._found, self.fault, self._warnings = wrapping_label(), wrapping_label(), wrapping_label()
        self.fault.setStyleSheet(theme.banner(theme.ERROR))
        self._warnings.setStyleSheet(theme.banner(theme.WARNING))
        self._form, self._preview = QFormLayout(), Table("import:preview")
        self._form.setVerticalSpacing(4)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setAutoDefault(False)
        notes, halves, column = QScrollArea(widgetResizable=True), QHBoxLayout(), QVBoxLayout(self)
        findings = QVBoxLayout(page := QWidget())
        notes.setWidget(page)
        for widget in (QLabel("<b>What was understood</b>"), self.fault, self._found, self._warnings):
            findings.addWidget(widget)
        findings.addStretch()
        halves.addLayout(self._form)
        halves.addWidget(notes, stretch=1)
        column.addLayout(halves, stretch=3)
        column.addWidget(self._preview, stretch=2)
        column.addWidget(buttons)
        self.resize(QSize(960, 600).boundedTo(parent.screen().availableSize() * 0.9))
        self.finished.connect(worker.cancel)
        self._read()

    def _correct(self, key: str, value: Any, quantity: str | None = None) -> None:
        holder = self.corrections.setdefault(key, {}) if quantity else self.corrections
        holder[quantity or key] = value
        if value is None:
            del holder[quantity or key]
        self.corrections = {name: one for name, one in self.corrections.items() if one != {}}
        self._read()

    def _read(self) -> None:
        self.facts = None
        self.ok.setEnabled(False)
        self._found.setText("Reading…")
        try:
            source, project = (
                Source(self._path, corrections=Corrections(**self.corrections)),
                self._model.project,
            )
        except ValidationError:
            self._show(Source(self._path), None, "The height must be a number of metres, up to 500.")
            return
        work = single(lambda: facts_of(source, self._kind, project.settings.wind.height, project))
        self._worker.start(Job(work, partial(self._show, source), partial(self._show, source, None)))

    def _show(self, source: Source, facts: Facts | None, fault: str = "") -> None:
        def plain(text: str) -> str:
            text = without_cure(text).replace(f"{self._path}", self._path.name)
            text = self._model.wording.of(text.removeprefix(f"{self._path.name}: "))
            return text[:1].upper() + text[1:]

        preview, self.facts = source.preview, facts
        self._found.setText("\n".join(f"{label}: {text}" for label, text in summary.fact_rows(facts or {})))
        for label, text in (
            (self.fault, plain(fault)),
            (self._warnings, "\n\n".join(map(plain, source.warnings))),
        ):
            label.setText(text)
            label.setVisible(bool(text))
        roles = {used.number: _COLUMNS[self._kind].get(key, key) for key, used in preview.used.items()}
        headings = [
            f"{number}: {heading}" + f" → {roles.get(number)}" * (number in roles)
            for number, heading in enumerate(preview.headings, start=1)
        ]
        self._preview.show_rows(
            headings, [(row + [""] * len(headings))[: len(headings)] for row in preview.rows[:20]]
        )
        self._preview.setVisible(bool(headings))
        self.ok.setEnabled(facts is not None)
        self._fill_form(preview)

    def _fill_form(self, preview: Preview) -> None:
        while self._form.rowCount():
            row = self._form.takeRow(0)
            for item in filter(None, (row.labelItem, row.fieldItem)):
                if widget := item.widget():
                    widget.setParent(None)
                    widget.deleteLater()
        columns = {index + 1: f"{index + 1}: {heading}" for index, heading in enumerate(preview.headings)}
        for key, label in _COLUMNS[self._kind].items():
            used = preview.used.get(key)
            unit = used.unit if used else ""
            units = self._choice("units", {name: name for name in QUANTITIES[key].usual_units}, unit, key)
            units.setMinimumContentsLength(11)
            if columns:
                found = columns[used.number] if used else "none"
                self._form.addRow(
                    label, in_a_row(self._choice("columns", {0: "Not used"} | columns, found, key), units)
                )
                units.setEnabled(units.count() > 1)
            elif key == "elevation":
                self._form.addRow("Unit of heights", units)
        if self._kind == "wind":
            self._form.addRow("Measured at (m)", self._text("height", "as the file says"))
        is_grid = (self.facts or {}).get("form") == resource_grid.FORM
        if self._kind not in ("wind", "turbine") or is_grid or "crs" in self.corrections:
            self._form.addRow("Coordinate system", self._text("crs", "the file's, or such as EPSG:26911"))
        if preview.row_choices or "rows" in self.corrections:
            self._form.addRow("Rows", self._rows(preview.row_choices))
        is_text = bool(columns) and not (preview.sheets or preview.layers)
        for label, key, choices, is_shown in (
            ("Sheet", "sheet", {name: name for name in preview.sheets}, len(preview.sheets) > 1),
            ("Layer", "layer", {name: name for name in preview.layers}, len(preview.layers) > 1),
            ("Turbine", "turbine", {name: name for name in preview.turbines}, len(preview.turbines) > 1),
            ("Dates", "date_order", {"dmy": "Day first", "mdy": "Month first"}, "time" in preview.used),
            ("Decimal mark", "decimal", {".": "Point", ",": "Comma"}, is_text),
            (
                "Encoding",
                "encoding",
                {name: name for name in _ENCODINGS},
                is_text or "encoding" in self.corrections,
            ),
        ):
            if is_shown:
                self._form.addRow(label, self._choice(key, choices, ""))

    def _choice(self, key: str, choices: dict[Any, str], found: str, quantity: str | None = None) -> Choice:
        chosen = self.corrections.get(key, {}).get(quantity) if quantity else self.corrections.get(key)
        values, box = [None, *choices], Choice(f"import:{key}:{quantity or ''}")
        box.addItems([f"Auto ({found})" if found and chosen is None else "Auto", *choices.values()])
        if chosen not in values:  # written in the project in another way
            values.append(chosen)
            box.addItem(str(chosen))
        box.setMinimumContentsLength(20)
        box.setCurrentIndex(values.index(chosen))
        box.activated.connect(lambda index: self._correct(key, values[index], quantity))
        return box

    def _rows(self, offered: list[dict[str, str]]) -> Choice:
        """Once a part is chosen, the reading no longer sees the others, so they are remembered."""
        chosen = self.corrections.get("rows")
        self._row_choices += [one for one in (*offered, chosen) if one and one not in self._row_choices]
        values, box = [None, *self._row_choices], Choice("import:rows:")
        box.addItems(
            [
                "All",
                *(", ".join(f"{key} is {cell}" for key, cell in one.items()) for one in self._row_choices),
            ]
        )
        box.setMinimumContentsLength(20)
        box.setCurrentIndex(values.index(chosen))
        box.activated.connect(lambda index: self._correct("rows", values[index]))
        return box

    def _text(self, key: str, placeholder: str) -> QLineEdit:
        field = QLineEdit(str(self.corrections.get(key, "")), placeholderText=placeholder)
        field.setObjectName(f"import:{key}")

        def take() -> None:
            value: Any = field.text().strip() or None
            with suppress(InputError):
                value = NUMBER.read(value) if value and key == "height" else value
            if value != self.corrections.get(key):
                self._correct(key, value)

        field.editingFinished.connect(take)
        return field
