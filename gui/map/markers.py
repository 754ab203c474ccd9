"""Paints what can be edited: outlines, the mast and the turbines."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPolygonF

from gui.controller import Controller
from gui.map import drawing
from gui.map.drawing import INK, PAPER, SELECTED, VIOLATION, path_of, pen
from gui.map.viewport import Viewport
from gui.state.view import Tool
from ridgewind.interactive.outlines import BOUNDARY, Outline, Path
from ridgewind.interactive.permit_check import EllipticalSpacing
from ridgewind.maps import colours
from ridgewind.parts.spacing import Spacing

RADIUS, _SPRITE_SIZE, _RING_SIZE = 6.5, 20, 26
_MAX_LABELLED = 150
_SHORTEST_SPLIT_EDGE = 30  # pixels


def paint_outlines(
    painter: QPainter, viewport: Viewport, outlines: Iterable[Outline], selected: str | None
) -> None:
    for outline in outlines:
        ink = colours.BOUNDARY if outline.key == BOUNDARY else colours.EXCLUSION
        path = path_of(viewport, [one.line for one in outline.paths if one.kind != "point"])
        if outline.key == selected:
            painter.strokePath(path, pen(SELECTED, 6, 0.6))
        painter.strokePath(path, pen(ink, 2))
        painter.setPen(pen(ink, 1.5))
        painter.setBrush(QColor(PAPER))
        for one in outline.paths:
            if outline.key == selected:
                for _, middle in midpoints(viewport, one):
                    painter.drawEllipse(QPointF(*middle), 3, 3)
            if outline.key == selected or one.kind == "point":
                half = 4 if outline.key == selected else 2
                painter.drawRects(
                    [
                        QRectF(x - half, y - half, 2 * half, 2 * half)
                        for x, y in viewport.pixels(one.corners).tolist()
                    ]
                )


def midpoints(viewport: Viewport, path: Path) -> list[tuple[int, list[float]]]:
    """The edges that are long enough to take a new corner, each with its middle in pixels."""
    line = viewport.pixels(path.line)
    edges = np.flatnonzero(np.hypot(*np.diff(line, axis=0).T) > _SHORTEST_SPLIT_EDGE)
    return list(zip(edges.tolist(), ((line[edges] + line[edges + 1]) / 2).tolist(), strict=True))


def paint_mast(painter: QPainter, at: QPointF) -> None:
    painter.setPen(pen(PAPER, 1.5))
    painter.setBrush(QColor(INK))
    painter.drawPolygon(QPolygonF([at + QPointF(0, -9), at + QPointF(7, 6), at + QPointF(-7, 6)]))


def paint_masts(painter: QPainter, points: list[QPointF]) -> None:
    """Several are numbered, as in the table of cross-predictions."""
    for point in points:
        paint_mast(painter, point)
    if len(points) > 1:
        _paint_labels(painter, [(point, f"M{number}") for number, point in enumerate(points, start=1)])


def paint_neighbour(painter: QPainter, at: QPointF) -> None:
    painter.setPen(pen(INK))
    painter.setBrush(QColor(colours.NEIGHBOUR))
    painter.drawRect(QRectF(at.x() - 4, at.y() - 4, 8, 8))


def paint_turbine(painter: QPainter, at: QPointF, fill: str, is_locked: bool = False) -> None:
    sprite = _turbine_sprite(fill, is_locked, painter.device().devicePixelRatioF())
    painter.drawImage(at - QPointF(_SPRITE_SIZE / 2, _SPRITE_SIZE / 2), sprite)


@cache
def _turbine_sprite(fill: str, is_locked: bool, pixel_ratio: float) -> QImage:
    sprite = drawing.blank_image(QSize(_SPRITE_SIZE, _SPRITE_SIZE), pixel_ratio)
    painter, at = QPainter(sprite), QPointF(_SPRITE_SIZE / 2, _SPRITE_SIZE / 2)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(PAPER, 1))
    painter.setBrush(QColor(INK))
    if is_locked:
        painter.drawRect(QRectF(at.x() - RADIUS - 2, at.y() - RADIUS - 2, 2 * RADIUS + 4, 2 * RADIUS + 4))
    else:
        painter.drawEllipse(at, RADIUS + 1.5, RADIUS + 1.5)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill))
    painter.drawEllipse(at, RADIUS - 0.5, RADIUS - 0.5)
    painter.end()
    return sprite


def paint_violation(painter: QPainter, at: QPointF, radius: float = RADIUS + 4) -> None:
    """A ring with a bar, so that its meaning does not depend on colour."""
    sprite = _violation_sprite(radius, painter.device().devicePixelRatioF())
    painter.drawImage(at - QPointF(_RING_SIZE / 2, _RING_SIZE / 2), sprite)


@cache
def _violation_sprite(radius: float, pixel_ratio: float) -> QImage:
    sprite, at = (
        drawing.blank_image(QSize(_RING_SIZE, _RING_SIZE), pixel_ratio),
        QPointF(_RING_SIZE / 2, _RING_SIZE / 2),
    )
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(VIOLATION, 2.5))
        painter.drawEllipse(at, radius, radius)
        painter.drawLine(at + QPointF(-radius, radius) * 0.7, at + QPointF(radius, -radius) * 0.7)
    return sprite


def paint_turbines(painter: QPainter, viewport: Viewport, controller: Controller) -> None:
    model, scene = controller.model, controller.scene
    neighbours, turbines, fills = scene.neighbours, model.turbines, scene.hub_colours
    pixels = viewport.pixels(np.concatenate([scene.positions, np.column_stack([neighbours.x, neighbours.y])]))
    in_view = np.flatnonzero(
        ((pixels > -20) & (pixels < (viewport.width + 20, viewport.height + 20))).all(axis=1)
    ).tolist()
    points = [QPointF(x, y) for x, y in pixels.tolist()]
    if model.moving or model.tool is Tool.TURBINE:
        _paint_spacing(painter, viewport, controller, points, in_view)
    if len(model.selection) == 1 and (ellipse := scene.ellipse) and (placed := scene.placed):
        row = model.selection[0]
        diameter = placed.configs[row].turbine.diameter_m / viewport.metres_per_pixel
        painter.setPen(pen(SELECTED, 1.5))
        _paint_ellipse(painter, points[row], ellipse, diameter)
    for violation in scene.violations:
        if len(violation.turbines) > 1:
            painter.setPen(pen(VIOLATION, 2))
            painter.drawLine(*(points[row] for row in violation.turbines))
    violating, selected = {row for one in scene.violations for row in one.turbines}, set(model.selection)
    for row in in_view:
        if row in selected:
            painter.setPen(pen(PAPER, 1.5))
            painter.setBrush(QColor(SELECTED))
            painter.drawEllipse(points[row], RADIUS + 7, RADIUS + 7)
        if row < len(turbines):
            paint_turbine(painter, points[row], fills[turbines[row].hub_height_m], turbines[row].locked)
        else:
            paint_neighbour(painter, points[row])
        if row in violating:
            paint_violation(painter, points[row])
    if len(own_rows := [row for row in in_view if row < len(turbines)]) <= _MAX_LABELLED:
        _paint_labels(painter, [(points[row], str(turbines[row].id)[:16]) for row in own_rows])


def _paint_spacing(
    painter: QPainter, viewport: Viewport, controller: Controller, points: list[QPointF], rows: list[int]
) -> None:
    model, placed = controller.model, controller.scene.placed
    if placed is None or not placed.configs or len(rows) > _MAX_LABELLED:
        return
    moving_row = model.moving.row if model.moving else -1
    diameters = [
        config.turbine.diameter_m for config in (*placed.configs, *controller.scene.neighbours.configs)
    ]
    spacing, ellipse = Spacing.of(model.project.settings).min_spacing, controller.scene.ellipse
    painter.setPen(pen(INK, 0, 0.45))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for row in rows:
        if row != moving_row:
            larger_m = max(diameters[row], placed.configs[moving_row].turbine.diameter_m)
            diameter = larger_m / viewport.metres_per_pixel
            if ellipse:
                _paint_ellipse(painter, points[row], ellipse, diameter)
            if not ellipse or spacing > min(ellipse.along, ellipse.across):
                painter.drawEllipse(points[row], spacing * diameter, spacing * diameter)


def _paint_ellipse(painter: QPainter, at: QPointF, ellipse: EllipticalSpacing, diameter: float) -> None:
    """``diameter`` is the rotor's, in pixels."""
    painter.save()
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.translate(at)
    painter.rotate(ellipse.direction_deg)
    painter.drawEllipse(QPointF(), ellipse.across * diameter, ellipse.along * diameter)
    painter.restore()


def _paint_labels(painter: QPainter, names: list[tuple[QPointF, str]]) -> None:
    font = QFont(painter.font())
    font.setBold(True)
    style = INK, PAPER, font.toString(), painter.device().devicePixelRatioF()
    for at, name in names:
        image = drawing.label_image(name, *style)
        top = at.y() - RADIUS + drawing.LABEL_FOOT - image.height() / style[-1]
        painter.drawImage(round(at.x() + RADIUS + 1), round(top), image)
