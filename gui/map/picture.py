"""Draws the map's static layers into one picture. It runs off the window's thread."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QFont, QImage, QPainter, QPolygonF

from gui.map import drawing
from gui.map.drawing import path_of, pen
from gui.map.impact import paint_impact
from gui.map.viewport import Viewport
from ridgewind.inputs.site import Site
from ridgewind.interactive.preview import SitePreview
from ridgewind.maps import colours
from ridgewind.maps.colours import Scale
from ridgewind.maps.ground import Ground, Label, Patch, Style, draw_ground
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.maps.sheet import rings_of
from ridgewind.maps.wind import CaseMap
from terrain.arrays import Bounds, widened
from terrain.land import Limit

STREAMLINE, SCAN = "#0d2a4a", "#4a3a28"
_MAX_GROUND_PIXELS = 600_000
_MAX_SCAN_POINTS = 20_000
_ARROW_EVERY = 24  # nodes of a streamline


@dataclass(frozen=True)
class PictureContent:
    preview: SitePreview
    site: Site  # with the setbacks of the smallest tower
    limits: tuple[Limit, ...]
    style: Style
    shows_scan: bool
    shows_exclusions: bool
    shows_boundary: bool  # only if it has too many corners to edit; otherwise each frame paints it
    flow: CaseMap | None
    impact: ImpactMap | None


@dataclass(frozen=True, eq=False)
class Picture:
    image: QImage
    bounds: Bounds
    metres_per_pixel: float
    scales: list[Scale]
    patches: list[Patch]
    interval_m: float | None  # of the contours
    impact: ImpactMap | None

    def moved(self, by: np.ndarray) -> "Picture":
        west, south, east, north = (np.array(self.bounds) + np.tile(by, 2)).tolist()
        return replace(self, bounds=(west, south, east, north))


def draw_picture(content: PictureContent, viewport: Viewport, pixel_ratio: float, font: QFont) -> Picture:
    """``pixel_ratio`` is the screen's device pixels for each of the viewport's."""
    land, scale = content.site.land, viewport.metres_per_pixel
    land = replace(land, limits=content.limits)
    image = QImage(
        round(viewport.width * pixel_ratio),
        round(viewport.height * pixel_ratio),
        QImage.Format.Format_ARGB32_Premultiplied,
    )
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(Qt.GlobalColor.transparent)
    coarsening = max(1.0, (viewport.width * viewport.height / _MAX_GROUND_PIXELS) ** 0.5)
    ground = draw_ground(
        land, viewport.bounds, scale * coarsening, content.style, label_spacing_m=110 * scale
    )
    painter = QPainter(image)
    try:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        if ground:
            _paint_ground(painter, viewport, ground, font)
        if content.impact:
            _paint_labels(
                painter, viewport, paint_impact(painter, viewport, content.impact), font, drawing.INK
            )
        if content.shows_scan and land.surface and land.surface.scanned is not None:
            _paint_scan(painter, viewport, land.surface.scanned)
        if content.flow:
            _paint_streamlines(painter, viewport, content.flow.streamlines)
        _paint_areas(painter, viewport, content)
    finally:
        painter.end()
    return Picture(
        image=image,
        bounds=viewport.bounds,
        metres_per_pixel=scale,
        scales=ground.scales if ground else [],
        patches=ground.patches if ground else [],
        interval_m=ground.interval_m if ground else None,
        impact=content.impact,
    )


def _paint_ground(painter: QPainter, viewport: Viewport, ground: Ground, font: QFont) -> None:
    rows = np.ascontiguousarray(ground.image[::-1])
    image = QImage(rows.data, rows.shape[1], rows.shape[0], QImage.Format.Format_RGBA8888)
    painter.drawImage(viewport.rectangle(ground.grid.bounds), image)
    for is_index, opacity in ((False, 0.35), (True, 0.85)):
        lines = [line.points for line in ground.contours if line.is_index == is_index]
        hairline = pen(colours.CONTOUR, 0, opacity)  # far faster than a pen with a width
        for first in range(0, len(lines), 50):
            painter.strokePath(path_of(viewport, lines[first : first + 50]), hairline)
    _paint_labels(painter, viewport, ground.labels, font, drawing.colour(colours.CONTOUR).darker(130).name())


def _paint_labels(painter: QPainter, viewport: Viewport, labels: list[Label], font: QFont, ink: str) -> None:
    painter.setFont(QFont(font.family(), max(font.pointSize() - 2, 7)))
    for label in labels:
        box = QRectF(painter.fontMetrics().tightBoundingRect(label.text)).adjusted(-2, -2, 2, 2)
        box.moveCenter(QPointF())
        painter.save()
        painter.translate(viewport.point(label.x, label.y))
        painter.rotate(-label.angle_deg)
        painter.fillRect(box, drawing.colour(drawing.PAPER, 0.6))
        painter.setPen(drawing.colour(ink))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, label.text)
        painter.restore()


def _paint_scan(painter: QPainter, viewport: Viewport, points: np.ndarray) -> None:
    pixels = viewport.pixels(points)
    pixels = pixels[((pixels >= 0) & (pixels <= (viewport.width, viewport.height))).all(axis=1)]
    x, y = np.array(pixels[:: len(pixels) // _MAX_SCAN_POINTS + 1].T, order="C")
    dot = pen(SCAN, 2, 0.55)
    dot.setCapStyle(Qt.PenCapStyle.SquareCap)
    painter.setPen(dot)
    painter.drawPointsNp(x, y)


def _paint_streamlines(painter: QPainter, viewport: Viewport, lines: list[np.ndarray]) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(drawing.colour(STREAMLINE, 0.8))
    for number, line in enumerate(lines):
        painter.strokePath(path_of(viewport, [line]), pen(STREAMLINE, 1, 0.7))
        pixels = viewport.pixels(line)
        for node in range(number % 2 * _ARROW_EVERY // 2, len(line) - 1, _ARROW_EVERY):
            ahead = pixels[node + 1] - pixels[node]
            if np.isnan(ahead).any():
                continue
            dx, dy = 4 * ahead / np.hypot(*ahead)
            corners = pixels[node] + np.array(
                [(dx, dy), (-dx - 0.7 * dy, 0.7 * dx - dy), (0.7 * dy - dx, -dy - 0.7 * dx)]
            )
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners.tolist()]))


def _paint_areas(painter: QPainter, viewport: Viewport, content: PictureContent) -> None:
    land, near = content.site.land, widened(viewport.bounds, 10 * viewport.metres_per_pixel)
    hatch = QBrush(drawing.colour(colours.EXCLUSION, 0.6), Qt.BrushStyle.BDiagPattern)
    for zone in land.exclusions if content.shows_exclusions else ():
        path = path_of(viewport, rings_of([shapely.clip_by_rect(zone.area, *near)]))
        painter.fillPath(path, hatch)
        painter.strokePath(path, pen(colours.EXCLUSION, 1))
    if (
        content.shows_exclusions
        and land.boundary
        and (inner := land.within_setback) is not land.boundary
        and inner
    ):
        path = path_of(viewport, rings_of([shapely.clip_by_rect(inner, *near)]))
        painter.strokePath(path, pen(colours.BOUNDARY, 1, dashed=True))
    if content.shows_boundary and land.boundary:
        painter.strokePath(
            path_of(viewport, rings_of([shapely.clip_by_rect(land.boundary, *near)])),
            pen(colours.BOUNDARY, 2),
        )
