"""Paints a map of noise, shadow flicker or visibility over the ground."""

import numpy as np
from PySide6.QtGui import QImage, QPainter

from gui.map.drawing import INK, path_of, pen
from gui.map.viewport import Viewport
from ridgewind.interactive.impacts import contours_of
from ridgewind.maps.ground import Label
from ridgewind.maps.permits.impact_map import ImpactMap, cell_centres

_MOST_CELLS = 900


def paint_impact(painter: QPainter, viewport: Viewport, impact: ImpactMap) -> list[Label]:
    """Gives the labels for its contours."""
    values = impact.at(*cell_centres(viewport.bounds, min(max(viewport.width, viewport.height), _MOST_CELLS)))
    layer = impact.layer
    pixels = np.dstack([layer.scale.paint(values), 255 * layer.opacity(values)])
    rows = np.ascontiguousarray(pixels[::-1], dtype=np.uint8)
    image = QImage(rows.data, rows.shape[1], rows.shape[0], QImage.Format.Format_RGBA8888)
    painter.drawImage(viewport.rectangle(viewport.bounds), image)
    lines, labels = contours_of(impact, viewport.bounds, viewport.metres_per_pixel)
    for first in range(0, len(lines), 50):
        painter.strokePath(
            path_of(viewport, lines[first : first + 50]), pen(INK, 0, 0.4 if impact.is_count else 0.8)
        )
    return labels
