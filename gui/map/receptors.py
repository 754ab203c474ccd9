"""Paints the receptors, by whether they keep their limits."""

from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QColor, QImage, QPainter, QPolygonF

from gui.controller import Controller
from gui.map.drawing import INK, PAPER, SELECTED, VIOLATION, blank_image, label_image, pen
from gui.map.viewport import Viewport
from gui.state.receptors import Mark, Standing
from gui.widgets import theme

_SPRITE_SIZE, _MAX_LABELLED = 20, 60
_HOUSE = (0, -8), (8, -1), (6, -1), (6, 7), (-6, 7), (-6, -1), (-8, -1)
# Each has a sign too, so that its meaning does not depend on colour.
_FILL_AND_SIGN: dict[Standing, tuple[str, list[list[tuple[float, float]]]]] = {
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
    sprite = blank_image(QSize(_SPRITE_SIZE, _SPRITE_SIZE), pixel_ratio)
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
    marks = list(controller.scene.receptor_marks)
    if dragged:
        row, places[dragged[0]] = dragged
        marks[row] = Mark(Standing.UNKNOWN, controller.scene.receptors[row].name)
    pixels = viewport.pixels(places)
    is_in_view = ((pixels > -20) & (pixels < (viewport.width + 20, viewport.height + 20))).all(axis=1)
    rows = sorted(
        np.flatnonzero(is_in_view).tolist(), key=lambda row: marks[row].standing is not Standing.BROKEN
    )
    centres = pixels.tolist()
    if model.receptor is not None and model.receptor in rows:
        painter.setPen(pen(PAPER, 1.5))
        painter.setBrush(QColor(SELECTED))
        painter.drawEllipse(QPointF(*centres[model.receptor]), 13, 13)
    labelled = [row for row in rows if len(rows) <= _MAX_LABELLED or marks[row].standing is Standing.BROKEN]
    del labelled[_MAX_LABELLED:]
    _paint_labels(painter, [centres[row] for row in labelled], [marks[row] for row in labelled])
    for row in reversed(rows):
        paint_receptor(painter, QPointF(*centres[row]), marks[row].standing)


def _paint_labels(painter: QPainter, centres: list[list[float]], marks: list[Mark]) -> None:
    """One that would cover an earlier one is left out."""
    ratio, font, taken = (
        painter.device().devicePixelRatioF(),
        painter.font().toString(),
        list[tuple[float, ...]](),
    )
    for (x, y), mark in zip(centres, marks, strict=True):
        is_broken = mark.standing is Standing.BROKEN
        ink, paper = (theme.ERROR.text, theme.ERROR.background) if is_broken else (INK, PAPER)
        image = label_image(mark.label[:16], ink, paper, font, ratio)
        half, height = image.width() / ratio / 2, image.height() / ratio
        x = min(max(x, half), painter.window().width() - half)  # cut off, 39.6 dB would read as 6 dB
        if not any(abs(x - east) < half + own and abs(y - south) < height for east, south, own in taken):
            taken.append((x, y, half))
            painter.drawImage(round(x - half), round(y + 9), image)
