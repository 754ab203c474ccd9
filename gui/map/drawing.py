"""Small helpers for painting the map."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from gui.map.viewport import Viewport
from ridgewind.maps.sheet import joined

INK, PAPER, VIOLATION, SELECTED = "#15181c", "#ffffff", "#d7191c", "#00a6ff"
MARGIN, _PADDING = 8, 5


class TextLine(NamedTuple):
    text: str
    colour: str = INK


def colour(name: str, opacity: float = 1.0) -> QColor:
    result = QColor(name)
    result.setAlphaF(opacity)
    return result


def pen(name: str, width: float = 1.0, opacity: float = 1.0, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(colour(name, opacity), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def blank_image(size: QSize, pixel_ratio: float) -> QImage:
    image = QImage(size * pixel_ratio, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(Qt.GlobalColor.transparent)
    return image


def path_of(viewport: Viewport, lines: Iterable[np.ndarray]) -> QPainterPath:
    x, y = viewport.pixels(joined(lines)).T
    return arrayToQPath(x, y, connect="finite") if len(x) else QPainterPath()


def paint_card(painter: QPainter, box: QRectF, background: str = PAPER) -> None:
    painter.setPen(pen(INK, 1, 0.35))
    painter.setBrush(colour(background))
    painter.drawRoundedRect(box, 4, 4)


def paint_tooltip(
    painter: QPainter, at: QPointF, lines: list[TextLine], within: QRectF, background: str = PAPER
) -> None:
    """Lines of text on a card that stays within a rectangle."""
    metrics, max_width = painter.fontMetrics(), int(within.width()) - 4 * _PADDING
    texts = [metrics.elidedText(line.text, Qt.TextElideMode.ElideRight, max_width) for line in lines]
    size = QSizeF(
        max(map(metrics.horizontalAdvance, texts)) + 2 * _PADDING,
        len(lines) * metrics.height() + 2 * _PADDING,
    )
    box = QRectF(at, size)
    box.moveRight(min(box.right(), within.right() - MARGIN))
    if box.bottom() > within.bottom():
        box.moveBottom(at.y() - 8 * _PADDING)
    paint_card(painter, box, background)
    for row, (text, line) in enumerate(zip(texts, lines, strict=True)):
        painter.setPen(QColor(line.colour))
        painter.drawText(
            box.topLeft() + QPointF(_PADDING, _PADDING + metrics.ascent() + row * metrics.height()), text
        )
