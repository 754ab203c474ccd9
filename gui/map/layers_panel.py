"""The switches for what the map shows."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QFrame, QLabel, QScrollArea, QWidget

from gui.forms.fields import Choice
from gui.state.model import Model, Topic
from gui.state.view import COLOURINGS, IMPACTS, LAYERS
from gui.widgets.labels import wrapping_label
from ridgewind.maps.wind import FlowCase


def _spin(name: str, tip: str, *, low: float, high: float, step: float, unit: str) -> QDoubleSpinBox:
    spin = QDoubleSpinBox(decimals=0, minimum=low, maximum=high, singleStep=step, suffix=unit)
    spin.setObjectName(name)
    spin.setToolTip(tip)
    spin.setKeyboardTracking(False)
    return spin


class LayersPanel(QScrollArea):
    def __init__(self, model: Model) -> None:
        super().__init__(widgetResizable=True)
        self._model = model
        self.colouring, self._note = Choice("map:colouring"), wrapping_label()
        self.colouring.addItems(list(COLOURINGS.values()))
        self.colouring.setMinimumContentsLength(17)
        self.colouring.activated.connect(
            lambda index: model.show(replace(model.view, colouring=list(COLOURINGS)[index]))
        )
        self.switches = {name: QCheckBox(label) for name, label in LAYERS.items()}
        self.height_m = _spin(
            "map:height", "Of the wind on the map, above the ground", low=10, high=500, step=10, unit=" m"
        )
        self.direction = _spin(
            "map:direction", "Where the wind comes from", low=0, high=359, step=10, unit="°"
        )
        self.direction.setWrapping(True)
        self.speed = _spin("map:speed", "At the height of the wind data", low=1, high=30, step=1, unit=" m/s")
        content = QWidget()
        rows = QFormLayout(content)
        rows.setContentsMargins(8, 6, 8, 4)
        rows.setVerticalSpacing(3)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for widget in (QLabel("Colour by"), self.colouring, *self.switches.values()):
            rows.addRow(widget)
        for name, switch in self.switches.items():
            switch.clicked.connect(partial(self._switch, name))
        for label, spin in (("Height", self.height_m), ("Wind from", self.direction), ("Speed", self.speed)):
            rows.addRow(label, spin)
            spin.valueChanged.connect(self._set_wind)
        rows.addRow(self._note)
        self.setWidget(content)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumWidth(content.sizeHint().width() + self.verticalScrollBar().sizeHint().width())
        model.observe(self._refresh, Topic.VIEW, Topic.INPUTS, Topic.IMPACT_MAP, Topic.DOCUMENT)

    def _switch(self, name: str, *_: object) -> None:
        self._model.show(replace(self._model.view, layers=self._model.view.layers ^ {name}))

    def _set_wind(self) -> None:
        case = FlowCase(self.direction.value(), self.speed.value())
        self._model.show(
            replace(self._model.view, height_m=self.height_m.value(), case=case, follows_project=False)
        )

    def _refresh(self) -> None:
        model, view = self._model, self._model.view
        self.colouring.setCurrentIndex(list(COLOURINGS).index(view.colouring))
        for name, switch in self.switches.items():
            switch.setChecked(name in view.layers)
        surface = model.preview and model.preview.site.land.surface
        self.switches["scan"].setEnabled(bool(surface and surface.scanned is not None))
        for spin, value in (
            (self.height_m, view.height_m),
            (self.direction, view.case.direction_deg),
            (self.speed, view.case.speed_ms),
        ):
            spin.blockSignals(True)
            spin.setValue(value)
            spin.blockSignals(False)
        lacks_inputs = view.needs_wind and not (model.wind.current and model.specs)
        lacks_map = view.colouring == "roughness" and not (model.preview and model.preview.site.cover)
        self._note.setText(
            "Give a roughness map under Terrain, Land cover. " * lacks_map
            + "Wind maps need wind data and a turbine type." * lacks_inputs
            + (self._impact_note() if view.colouring in IMPACTS else "")
        )

    def _impact_note(self) -> str:
        model, slot = self._model, self._model.impacts
        if not model.document.turbines:
            return "This map needs a layout."
        if model.is_stale and not model.is_updating:
            return "Update the figures to renew this map."
        if slot.current:
            return slot.current.lack
        return "" if slot.is_pending else model.wording.of(slot.fault)
