"""Keeps the parts of a frame that the last one had too, since a drag must not wait for them."""

from collections.abc import Callable

from PySide6.QtCore import QRect
from PySide6.QtGui import QImage, QPainter

from gui.map.drawing import blank_image


class KeptParts:
    def __init__(self) -> None:
        self._known: dict[str, tuple[object, QImage]] = {}

    def paint(
        self, painter: QPainter, name: str, box: QRect, key: object, paint: Callable[[QPainter], None]
    ) -> None:
        """``paint`` stays within the box, and is called only if that or the key of all it shows is new."""
        pixel_ratio, font = painter.device().devicePixelRatioF(), painter.font()
        key = key, box, pixel_ratio, font
        if name not in self._known or self._known[name][0] != key:
            image = blank_image(box.size(), pixel_ratio)
            with QPainter(image) as own:
                own.setRenderHint(QPainter.RenderHint.Antialiasing)
                own.setFont(font)
                own.translate(-box.topLeft())
                paint(own)
            self._known[name] = key, image
        painter.drawImage(box.topLeft(), self._known[name][1])
