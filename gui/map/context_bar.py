"""The strip above the map: the selected turbines' settings, or how to use the tool."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLabel, QWidget

from gui.actions.commands import Commands
from gui.forms.fields import Choice, action_button
from gui.forms.values import NUMBER
from gui.state.model import Topic
from gui.state.status import counted
from gui.state.view import Tool
from ridgewind import InputError
from ridgewind.base.records import Placement
from ridgewind.inputs.permits.modes import STANDARD

_DRAWING = "Click each corner, and double-click the last. Backspace takes one back; Esc stops."
_HINTS = {
    Tool.SELECT: "Drag to pan and scroll to zoom. Click a turbine or an outline to edit it.",
    Tool.TURBINE: "Click to add turbines. Esc stops.",
    Tool.BOUNDARY: _DRAWING,
    Tool.EXCLUSION: _DRAWING,
    Tool.MAST: "Click where the wind was measured.",
    Tool.RECEPTOR: "Click to add dwellings. Each takes the limits of the one before. Esc stops.",
}
_RESHAPING = "Drag a corner, or a dot for a new one. Double-click a corner to remove it."


class ContextBar(QWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._model, self._editor = commands.controller.model, commands.controller.editor
        self._scene = commands.controller.scene
        self.label = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.label.setMinimumWidth(1)
        self.type, self.hub = Choice("selected:type"), Choice("selected:hub")
        self.mode = Choice("selected:mode")
        self.mode.setMinimumContentsLength(10)
        self.mode.setPlaceholderText("mixed")
        self.mode.setToolTip("The noise mode. One that you choose is pinned, and no longer chosen for you.")
        self.mode.activated.connect(
            lambda _: self._editor.pin_mode(self._model.selection, self.mode.currentData())
        )
        self.locked = QCheckBox("Locked")
        self.type.setMinimumContentsLength(13)
        self.type.setPlaceholderText("mixed")
        self.hub.setEditable(True)
        self.hub.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.hub.setMinimumContentsLength(4)
        self.locked.setToolTip("Optimise leaves a locked turbine where it is (L)")
        self.type.textActivated.connect(
            lambda name: self._editor.refit(self._model.selection, type_name=name)
        )
        self.hub.textActivated.connect(self._set_hub)
        if line_edit := self.hub.lineEdit():
            line_edit.editingFinished.connect(
                lambda: self._set_hub(line_edit.text()) if line_edit.isModified() else None
            )
        self.locked.clicked.connect(lambda is_locked: self._editor.lock(self._model.selection, is_locked))
        self._turbine_widgets = QLabel("Type"), self.type, QLabel("Hub (m)"), self.hub, self.mode, self.locked
        self._delete = action_button(commands.delete, "Delete")
        self._update = action_button(commands.update, "Update figures")
        self._update.setDefault(True)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 4, 2)
        row.addWidget(self.label, stretch=1)
        for widget in (self._update, *self._turbine_widgets, self._delete):
            row.addWidget(widget)
        self.setFixedHeight(self._delete.sizeHint().height() + 6)  # so that the map never jumps
        self.setMinimumWidth(1)  # nor widens under a drag, as the turbine's fields appear
        self._model.observe(self._refresh, Topic.SELECTION, Topic.INPUTS, Topic.RECEPTORS, Topic.RESULT)

    def _set_hub(self, text: str) -> None:
        try:
            self._editor.refit(self._model.selection, hub_height_m=NUMBER.read(text))
        except InputError as error:
            self._model.fail(f"Hub height: {error}")
        if self._model.selection:
            self._show_turbines()

    def _refresh(self) -> None:
        model = self._model
        is_stale = model.is_stale and not (model.is_searching or model.is_updating)
        for widget in self._turbine_widgets:
            widget.setVisible(bool(model.selection) and (widget is not self.mode or model.has_modes))
        self._delete.setVisible(model.has_selection)
        self._update.setVisible(is_stale or model.is_flow_paused)
        self._update.setText("Resume" if model.is_flow_paused else "Update figures")
        if model.selection:
            if not self.hub.hasFocus():
                self._show_turbines()
        elif receptor := self._scene.selected_receptor:
            self.label.setText(f"{receptor.name}: drag it to move it. Its limits are under Permits.")
        elif model.shape or model.tool is not Tool.SELECT:
            self.label.setText(_RESHAPING if model.shape else _HINTS[model.tool])
        elif model.is_flow_paused:
            self.label.setText("Solving the flow is paused. What has been solved is kept.")
        elif model.is_searching:
            self.label.setText("Searching. Cancel keeps the best layout so far.")
        else:
            self.label.setText(
                "The figures are stale: the inputs have changed." if is_stale else _HINTS[Tool.SELECT]
            )

    def _show_turbines(self) -> None:
        model = self._model
        selected = [model.document.turbines[row] for row in model.selection]
        types, hubs = {one.type for one in selected}, {one.hub_height_m for one in selected}
        self.label.setText(
            f"Turbine {selected[0].id}" if len(selected) == 1 else counted(len(selected), "turbine")
        )
        self.type.clear()
        self.type.addItems([spec.turbine.name for spec in model.specs])
        self.type.setCurrentIndex(self.type.findText(min(types)) if len(types) == 1 else -1)
        offered = {
            height for spec in model.specs if spec.turbine.name in types for height in spec.hub_heights_m
        }
        self.hub.clear()
        self.hub.addItems([f"{height:g}" for height in sorted(offered | hubs)])
        self.hub.setCurrentIndex(self.hub.findText(f"{min(hubs):g}") if len(hubs) == 1 else -1)
        self.locked.setChecked(all(one.locked for one in selected))
        self._show_modes(selected)

    def _show_modes(self, selected: list[Placement]) -> None:
        """Those that all of them have."""
        model, pinned = self._model, {one.mode for one in selected}
        specs = [spec.scheduled(model.project) for spec in model.specs]
        own = [spec.mode_names for spec in specs if any(spec.turbine.name == one.type for one in selected)]
        shared = [name or STANDARD for name in next(iter(own), []) if all(name in names for names in own)]
        self.mode.clear()
        self.mode.addItem("Best mode", "")
        for name in dict.fromkeys([*shared, *sorted(pinned - {""})]):
            self.mode.addItem(f"Pin {name}", name)
        self.mode.setCurrentIndex(self.mode.findData(min(pinned)) if len(pinned) == 1 else -1)
