"""Turns the mouse and the keys on the map into selections and edits, by the tool in use."""

import numpy as np
from PySide6.QtCore import QPointF, Qt

from gui.controller import Controller
from gui.map.gestures import Gesture, MoveCorner, MoveMast, MoveReceptor, MoveTurbine, nearest, outline_at
from gui.map.viewport import Viewport
from gui.state.model import Topic
from gui.state.view import Tool

_DRAWING = (Tool.BOUNDARY, Tool.EXCLUSION)


class Pointer:
    def __init__(self, controller: Controller) -> None:
        self._controller, self._model, self._editor = controller, controller.model, controller.editor
        self.gesture: Gesture | None = None
        self.corners: list[np.ndarray] = []  # of the shape that is being drawn
        self._tool = self._model.tool
        self._model.observe(self._follow_tool, Topic.SELECTION)
        self._model.observe(self.cancel, Topic.DOCUMENT)
        self._model.observe(self._drop_receptor, Topic.RECEPTORS)

    def turbine_at(self, viewport: Viewport, pixel: QPointF) -> int | None:
        return nearest(viewport, self._controller.scene.positions, pixel)

    def receptor_at(self, viewport: Viewport, pixel: QPointF) -> int | None:
        return nearest(viewport, self._controller.scene.receptor_places, pixel)

    def gesture_at(self, viewport: Viewport, pixel: QPointF) -> Gesture | None:
        controller, masts = self._controller, self._controller.scene.masts
        if self._model.tool is not Tool.SELECT or self._model.is_searching:
            return None
        if corner := MoveCorner.at(controller, viewport, pixel):
            return corner
        if (row := self.turbine_at(viewport, pixel)) is not None:
            return MoveTurbine(controller, row, viewport.metres(pixel))
        if masts and (row := nearest(viewport, np.array(list(masts.values())), pixel)) is not None:
            return MoveMast(controller, *list(masts.items())[row])
        if (row := self.receptor_at(viewport, pixel)) is not None:
            return MoveReceptor(controller, row, controller.scene.receptor_places[row])
        return None

    def press(self, viewport: Viewport, pixel: QPointF, toggles_selection: bool) -> None:
        self.gesture = self.gesture_at(viewport, pixel)
        if isinstance(self.gesture, MoveTurbine) and (row := self.turbine_at(viewport, pixel)) is not None:
            self._model.select(
                tuple(sorted({*self._model.selection} ^ {row})) if toggles_selection else (row,)
            )
            self.gesture = None if toggles_selection else self.gesture
        elif isinstance(self.gesture, MoveReceptor):
            self._model.select(receptor=self.gesture.row)

    def release(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.finish()

    def click(self, viewport: Viewport, pixel: QPointF) -> None:
        """A press and a release in one place."""
        model, place = self._model, viewport.metres(pixel)
        gesture, self.gesture = self.gesture, None
        if model.is_searching or gesture:
            return
        if model.tool is Tool.TURBINE:
            self._editor.add_turbine(*place.tolist())
        elif model.tool is Tool.RECEPTOR:
            self._editor.add_receptor(*place.tolist())
        elif model.tool is Tool.MAST:
            if self._editor.place_mast(model.mast_to_place, *place.tolist()):
                model.use(Tool.SELECT)
        elif model.tool in _DRAWING:
            existing_corner = nearest(viewport, np.array(self.corners).reshape(-1, 2), pixel)
            if existing_corner == 0 and len(self.corners) > 2:
                self._close_shape()
            elif existing_corner is None:
                self.corners.append(place)
        elif self.turbine_at(viewport, pixel) is None:
            model.select(shape=outline_at(self._controller, viewport, pixel))

    def double_click(self, viewport: Viewport, pixel: QPointF) -> None:
        gesture = self.gesture_at(viewport, pixel)
        if self._model.tool in _DRAWING:
            self.click(viewport, pixel)
            self._close_shape()
        elif isinstance(gesture, MoveCorner) and not gesture.is_new:
            gesture.remove()

    def right_click(self, viewport: Viewport, pixel: QPointF) -> bool:
        """Whether something is now selected that has a menu."""
        model, row = self._model, self.turbine_at(viewport, pixel)
        if model.tool is not Tool.SELECT or model.is_searching:
            self._close_shape()
            return False
        if row is None and (receptor := self.receptor_at(viewport, pixel)) is not None:
            model.select(receptor=receptor)
        elif row is None:
            model.select(shape=outline_at(self._controller, viewport, pixel))
        elif row not in model.selection:
            model.select((row,))
        return model.has_selection

    def key(self, key: int) -> bool:
        """Whether the key was handled."""
        if key == Qt.Key.Key_Escape and self.gesture:
            self.cancel()
        elif key == Qt.Key.Key_Escape:
            self._model.use(Tool.SELECT)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.corners:
            self._close_shape()
        elif key == Qt.Key.Key_Backspace and self.corners:
            self.corners.pop()
        else:
            return False
        return True

    def cancel(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.cancel()

    def _drop_receptor(self) -> None:
        """Its row may now be another's."""
        if isinstance(self.gesture, MoveReceptor):
            self.cancel()

    def _follow_tool(self) -> None:
        if self._tool is not self._model.tool:
            self._tool, self.corners = self._model.tool, []
            self.cancel()

    def _close_shape(self) -> None:
        if self._model.tool not in _DRAWING:
            return
        if len(self.corners) < 3:
            self._model.fail("A shape needs three corners or more. Click to add them, or press Esc.")
        elif key := self._editor.draw(self._model.tool is Tool.BOUNDARY, np.array(self.corners)):
            self._model.use(Tool.SELECT)
            self._model.select(shape=key)
