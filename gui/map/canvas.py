"""The map's widget: it pans and zooms, passes mouse events to `Pointer`, and paints."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from gui.controller import Controller
from gui.map.backdrop import Backdrop
from gui.map.frame import paint_frame
from gui.map.kept import KeptParts
from gui.map.pointer import Pointer
from gui.map.viewport import Viewport
from gui.state.model import Estimate, Topic
from gui.state.view import Tool
from ridgewind.interactive.preview import SitePreview
from terrain.arrays import around_both, bounds_of, longest_side, widened

_DRAG_THRESHOLD = 4  # pixels
_WAIT_FOR_FIGURES_MS = 80
_NEAR_RECEPTOR_M = 2000  # beyond the site
_MULTI_SELECT_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_PAN_KEYS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


class Canvas(QWidget):
    hovered = Signal(str)
    menu_requested = Signal(QPoint)

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._model = controller, controller.model
        self.viewport, self.pointer = Viewport(), Pointer(controller)
        self.backdrop = Backdrop(self, controller, lambda: self.viewport)
        self._kept = KeptParts()
        self._preview: SitePreview | None = None
        self._is_fitted, self._is_dragging = True, False
        self._pressed_at: QPointF | None = None
        self._mouse: QPointF | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(360, 260)
        self.setAccessibleName("Map")
        self._model.observe(self._forget_site, Topic.OPENED)
        self._model.observe(self._follow_site, Topic.INPUTS, Topic.DOCUMENT)
        self._model.observe(self._follow_receptors, Topic.RECEPTORS)
        self._model.observe(self._follow_selection, Topic.SELECTION)
        self._model.observe(
            self.update, *(set(Topic) - {Topic.ACTIVITY, Topic.MESSAGE, Topic.LOG, Topic.DRAG})
        )
        self._shown_estimate: Estimate | None = None
        self._patience = QTimer(self, singleShot=True, interval=_WAIT_FOR_FIGURES_MS)
        self._patience.timeout.connect(self.update)
        self._model.observe(self._follow_drag, Topic.DRAG)

    @property
    def legend_width(self) -> int:
        return self.fontMetrics().horizontalAdvance("0" * 25)

    def fit(self) -> None:
        if self._preview:
            view, positions = self._preview.view, self._controller.scene.positions
            positions = positions[np.hypot(*positions.T) < 3 * longest_side(view)]
            dwellings = self._controller.scene.receptor_places
            is_near = np.hypot(*dwellings.T) < longest_side(view) / 2 + _NEAR_RECEPTOR_M
            positions = np.concatenate([positions, dwellings[is_near]])
            if len(positions):
                view = around_both(view, widened(bounds_of(*positions.T), 50))
            legend_pixels = min(self.legend_width, self.width() // 3)
            self._set_viewport(self.viewport.fitted(view, legend_pixels), is_fitted=True)

    def zoom(self, factor: float) -> None:
        self._set_viewport(self.viewport.zoomed(factor, QRectF(self.rect()).center()))

    def _set_viewport(self, viewport: Viewport, is_fitted: bool = False) -> None:
        self.viewport, self._is_fitted = viewport, is_fitted
        self.backdrop.timer.start()
        self.update()

    def _forget_site(self) -> None:
        self._preview = None
        self.backdrop.shift(None)

    def _follow_site(self) -> None:
        """The frame is centred on the boundary, so it moves when that does. The picture must not."""
        old, new = self._preview, self._model.preview
        if new is old:
            return
        self._preview, shift = new, None
        if old and new and old.crs == new.crs:
            shift = np.array(new.site.frame.to_local(*old.site.frame.centre))
            shift = shift if np.all(np.abs(shift) < 1e5) else None
        self.backdrop.shift(shift)
        if old and new and shift is not None:
            self.pointer.corners = [corner + shift for corner in self.pointer.corners]
            self._set_viewport(self.viewport.moved(shift), self._is_fitted and not shift.any())
            if shift.any():
                self.pointer.cancel()
            if (
                _overlap(np.array(old.view) + np.tile(shift, 2), np.array(new.view)) > 0.5
                or self.pointer.corners
            ):
                return
        self.fit()

    def _follow_drag(self) -> None:
        """A move is painted with its figures, if those come soon. A frame before would delay them."""
        model = self._model
        if model.moving and model.drag.current and model.estimate is self._shown_estimate:
            if not self._patience.isActive():
                self._patience.start()
            return
        self._shown_estimate = model.estimate
        self._patience.stop()
        self.update()

    def _follow_receptors(self) -> None:
        """Those of a file come into view. The map holds still for one that is clicked or dragged."""
        model = self._model
        if (
            self._is_fitted
            and model.receptors.current
            and model.tool is Tool.SELECT
            and model.receptor is None
        ):
            self.fit()

    def _follow_selection(self) -> None:
        model, positions = self._model, self._controller.scene.positions
        self.setCursor(
            Qt.CursorShape.ArrowCursor if model.tool is Tool.SELECT else Qt.CursorShape.CrossCursor
        )
        if model.tool is not Tool.SELECT:
            self.setFocus()
        chosen = positions[list(model.selection)] if len(positions) else positions
        if model.receptor is not None and self._controller.scene.selected_receptor:
            chosen = self._controller.scene.receptor_places[[model.receptor]]
        if len(chosen) == 1:
            x, y = chosen[0].tolist()
            if not self.rect().contains(self.viewport.point(x, y).toPoint()):
                self._set_viewport(replace(self.viewport, x=x, y=y))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_viewport(replace(self.viewport, width=self.width(), height=self.height()), self._is_fitted)
        if self._is_fitted:
            self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._set_viewport(self.viewport.zoomed(1.25 ** (event.angleDelta().y() / 120), event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pointer.cancel()
        self._pressed_at, self._mouse, self._is_dragging = event.position(), event.position(), False
        if self._preview and event.button() == Qt.MouseButton.LeftButton:
            self.pointer.press(self.viewport, event.position(), bool(event.modifiers() & _MULTI_SELECT_KEYS))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        here, viewport, before = event.position(), self.viewport, self._mouse or event.position()
        if self._pressed_at is None:
            if self._model.tool is Tool.SELECT:
                can_drag = self.pointer.gesture_at(viewport, here)
                self.setCursor(Qt.CursorShape.SizeAllCursor if can_drag else Qt.CursorShape.ArrowCursor)
        elif self._is_dragging or (here - self._pressed_at).manhattanLength() >= _DRAG_THRESHOLD:
            self._is_dragging = True
            if self.pointer.gesture:
                self.pointer.gesture.move(viewport.metres(here))
            else:
                self._set_viewport(viewport.moved(viewport.metres(before) - viewport.metres(here)))
        else:
            return
        self._mouse = here
        if not self._model.moving:
            self._describe_place()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed_at, self._pressed_at = self._pressed_at, None
        if self._is_dragging:
            self.pointer.release()
        elif self._preview is None or pressed_at is None:
            return
        elif event.button() == Qt.MouseButton.LeftButton:
            self.pointer.click(self.viewport, pressed_at)
        elif event.button() == Qt.MouseButton.RightButton:
            has_menu = self.pointer.right_click(self.viewport, pressed_at)
            if has_menu:
                self.menu_requested.emit(event.globalPosition().toPoint())
        self._is_dragging = False
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._preview and event.button() == Qt.MouseButton.LeftButton:
            self.pointer.double_click(self.viewport, event.position())
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._mouse = None
        self.hovered.emit("")
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _PAN_KEYS:
            self._set_viewport(
                self.viewport.moved(80 * self.viewport.metres_per_pixel * np.array(_PAN_KEYS[event.key()]))
            )
        elif self.pointer.key(event.key()):
            self.update()
        else:
            event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self._preview is None:
                waiting = (
                    "Reading the site…"
                    if self._model.site.is_pending
                    else "Drop a DEM or a scanned point set here."
                )
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, waiting)
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint_frame(
                painter, self.viewport, self._controller, self.pointer, self._mouse, self.backdrop, self._kept
            )
        if self._model.moving:  # once for each frame, and after it
            QTimer.singleShot(0, self, self._describe_place)

    def _describe_place(self) -> None:
        if self._mouse is not None:
            place = self.viewport.metres(self._mouse).tolist()
            self.hovered.emit(self._controller.scene.describe_place(*place))


def _overlap(one: np.ndarray, other: np.ndarray) -> float:
    """The fraction of the larger box that both cover."""
    shared = np.minimum(one[2:], other[2:]) - np.maximum(one[:2], other[:2])
    return float(shared.clip(0).prod() / max((one[2:] - one[:2]).prod(), (other[2:] - other[:2]).prod()))
