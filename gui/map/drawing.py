"""Small helpers for painting the map."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter, QPainterPath, QPen

from gui.map.viewport import Viewport
from ridgewind.maps.sheet import joined

INK, PAPER, VIOLATION, SELECTED = "#15181c", "#ffffff", "#d7191c", "#00a6ff"
MARGIN, _PADDING = 8, 5
LABEL_FOOT = 3  # below the baseline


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


@lru_cache(maxsize=2000)
def label_image(text: str, ink: str, paper: str, font_name: str, pixel_ratio: float) -> QImage:
    font = QFont()
    font.fromString(font_name)
    metrics = QFontMetrics(font)
    size = QSize(metrics.horizontalAdvance(text) + 4, metrics.capHeight() + 2 * LABEL_FOOT)
    image = blank_image(size, pixel_ratio)
    image.fill(colour(paper, 0.85))
    with QPainter(image) as painter:
        painter.setFont(font)
        painter.setPen(QColor(ink))
        painter.drawText(2, size.height() - LABEL_FOOT, text)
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
    widths = [metrics.horizontalAdvance(line.text) for line in lines]
    texts = [
        line.text
        if width <= max_width
        else metrics.elidedText(line.text, Qt.TextElideMode.ElideRight, max_width)
        for line, width in zip(lines, widths, strict=True)
    ]
    size = QSizeF(min(max(widths), max_width) + 2 * _PADDING, len(lines) * metrics.height() + 2 * _PADDING)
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
