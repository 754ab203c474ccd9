"""Paints the receptors, by whether they keep their limits."""

from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPolygonF

from gui.controller import Controller
from gui.map.drawing import INK, PAPER, SELECTED, VIOLATION, colour, pen
from gui.map.viewport import Viewport
from gui.state import receptors
from gui.state.receptors import Standing
from gui.widgets import theme

_SPRITE_SIZE, _MAX_LABELLED = 20, 60
_HOUSE = (0, -8), (8, -1), (6, -1), (6, 7), (-6, 7), (-6, -1), (-8, -1)
# Each has a sign too, so that its meaning does not depend on colour.
_FILL_AND_SIGN = {
    Standing.KEPT: ("#00795a", [[(-3, 2), (-1, 4), (3, -1)]]),
    Standing.NEEDS_MODES: ("#b36b00", [[(0, -2), (0, 4)], [(-2.5, 1.5), (0, 4), (2.5, 1.5)]]),
    Standing.BROKEN: (VIOLATION, [[(-2.5, -1), (2.5, 4)], [(2.5, -1), (-2.5, 4)]]),
    Standing.UNLIMITED: (PAPER, []),
    Standing.UNKNOWN: ("#b9bec5", []),
}


def paint_receptor(painter: QPainter, at: QPointF, standing: Standing) -> None:
    sprite = _sprite(standing, painter.device().devicePixelRatioF())
    painter.drawImage(at - QPointF(_SPRITE_SIZE / 2, _SPRITE_SIZE / 2), sprite)


@cache
def _sprite(standing: Standing, pixel_ratio: float) -> QImage:
    sprite = QImage(
        QSize(_SPRITE_SIZE, _SPRITE_SIZE) * pixel_ratio, QImage.Format.Format_ARGB32_Premultiplied
    )
    sprite.setDevicePixelRatio(pixel_ratio)
    sprite.fill(Qt.GlobalColor.transparent)
    fill, sign = _FILL_AND_SIGN[standing]
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(_SPRITE_SIZE / 2, _SPRITE_SIZE / 2)
        painter.setPen(pen(PAPER if sign else INK, 1.2))
        painter.setBrush(QColor(fill))
        painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in _HOUSE]))
        painter.setPen(pen(PAPER, 1.6))
        for stroke in sign:
            painter.drawPolyline(QPolygonF([QPointF(*corner) for corner in stroke]))
    return sprite


def paint_receptors(
    painter: QPainter, viewport: Viewport, controller: Controller, dragged: tuple[int, np.ndarray] | None
) -> None:
    """``dragged`` is the row of the one under the mouse, and its place."""
    model, places = controller.model, controller.scene.receptor_places.copy()
    standings = receptors.standings(model, len(places))
    if dragged:
        places[dragged[0]], standings[dragged[0]] = dragged[1], Standing.UNKNOWN
    pixels = viewport.pixels(places)
    in_view = np.flatnonzero(
        ((pixels > -20) & (pixels < (viewport.width + 20, viewport.height + 20))).all(axis=1)
    )
    points = {row: QPointF(*pixels[row].tolist()) for row in in_view.tolist()}
    if model.receptor in points:
        painter.setPen(pen(PAPER, 1.5))
        painter.setBrush(QColor(SELECTED))
        painter.drawEllipse(points[model.receptor], 13, 13)
    for row in sorted(points, key=lambda row: standings[row] is Standing.BROKEN):
        paint_receptor(painter, points[row], standings[row])
    if len(points) > _MAX_LABELLED:
        points = {row: at for row, at in points.items() if standings[row] is Standing.BROKEN}
    _paint_labels(painter, controller, dict(list(points.items())[:_MAX_LABELLED]), standings)


def _paint_labels(
    painter: QPainter, controller: Controller, points: dict[int, QPointF], standings: list[Standing]
) -> None:
    """A figure, or else the name. One that would cover another is left out, and broken limits come first."""
    model, metrics, taken = controller.model, painter.fontMetrics(), list[QRectF]()
    rows, known = receptors.current_rows(model), controller.scene.receptors
    for row in sorted(points, key=lambda row: standings[row] is not Standing.BROKEN):
        is_known, is_broken = standings[row] is not Standing.UNKNOWN, standings[row] is Standing.BROKEN
        figure = receptors.label(model, rows[row]) if is_known else ""
        text = figure or known[row].name[:16]
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 4, metrics.capHeight() + 5)
        box.moveCenter(points[row] + QPointF(0, 9 + box.height() / 2))
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, colour(theme.ERROR.background if is_broken else PAPER, 0.85))
            painter.setPen(QColor(theme.ERROR.text if is_broken else INK))
            painter.drawText(box.bottomLeft() + QPointF(2, -2.5), text)
