"""Paints one frame of the map, from the backdrop up to the tooltips."""

import re

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from gui.controller import Controller
from gui.map import legend, markers
from gui.map.backdrop import Backdrop
from gui.map.drawing import INK, MARGIN, PAPER, TextLine, paint_tooltip, path_of, pen
from gui.map.gestures import MoveCorner, MoveMast, MoveReceptor
from gui.map.kept import KeptParts
from gui.map.pointer import Pointer
from gui.map.receptors import paint_receptors
from gui.map.viewport import Viewport
from gui.state import figures, receptors
from gui.state.view import Tool
from gui.widgets import theme
from ridgewind.base.records import NEEDS_LOADS
from ridgewind.maps import colours

_MAX_VIOLATIONS_LISTED = 5
_VERDICT = re.compile(rf" \(IEC class \S+\) {NEEDS_LOADS}")  # it would leave a card no room for the reason


def paint_frame(
    painter: QPainter,
    viewport: Viewport,
    controller: Controller,
    pointer: Pointer,
    mouse: QPointF | None,
    backdrop: Backdrop,
    kept: KeptParts,
) -> None:
    model, scene, gesture = controller.model, controller.scene, pointer.gesture
    outlines = {
        key: one
        for key, one in scene.outlines.items()
        if "outlines" in model.view.layers or key == model.shape
    }
    if isinstance(gesture, MoveCorner):
        outlines[gesture.outline.key] = gesture.outline

    def paint_ground(painter: QPainter) -> None:
        backdrop.paint(painter, viewport)
        markers.paint_outlines(painter, viewport, outlines.values(), model.shape)

    whole, picture = QRectF(0, 0, viewport.width, viewport.height), backdrop.detail
    ground = viewport, backdrop.pictures, outlines, model.shape
    kept.paint(painter, "ground", whole.toRect(), ground, paint_ground)
    if pointer.corners:
        _paint_sketch(painter, viewport, pointer.corners, mouse, model.tool)
    if model.view.shows_section and (section := model.on_bench(model.section)):
        painter.strokePath(path_of(viewport, [section.ends]), pen(INK, 1, dashed=True))
    masts = scene.masts | ({gesture.table: gesture.place} if isinstance(gesture, MoveMast) else {})
    markers.paint_masts(painter, [viewport.point(*place) for place in masts.values()])
    dragged = (gesture.row, gesture.place) if isinstance(gesture, MoveReceptor) else None
    paint_receptors(painter, viewport, controller, dragged)
    markers.paint_turbines(painter, viewport, controller)

    keys, scales = legend.legend_keys(controller, picture), legend.legend_scales(controller, picture)
    legend_box = legend.paint_legend(painter, viewport, keys, scales, kept)
    legend.paint_scale_and_north(painter, viewport, legend_box)
    if lines := figures.of_farm(model):
        shows_stale = model.is_stale and not (model.estimate or model.is_searching)
        background = theme.WARNING.background if shows_stale else PAPER
        paint_tooltip(
            painter,
            QPointF(viewport.width, MARGIN),
            [TextLine(line) for line in lines],
            within=whole,
            background=background,
        )
    row = model.moving.row if model.moving else pointer.turbine_at(viewport, mouse) if mouse else None
    if row is not None:
        place, lines_there = scene.positions[row], _turbine_lines(controller, row)
    elif mouse and not gesture and (row := pointer.receptor_at(viewport, mouse)) is not None:
        place, lines_there = scene.receptor_places[row], _receptor_lines(controller, row)
    else:
        return
    farm_width = max(map(painter.fontMetrics().horizontalAdvance, lines), default=0) + 2 * MARGIN
    beside_legend = whole.adjusted(0, 0, -max(legend_box.width(), farm_width) - MARGIN, 0)
    is_broken = any(line.colour == theme.ERROR.text for line in lines_there)
    at = viewport.point(*place) + QPointF(16, 18)
    if model.moving and scene.receptors:  # at the far edge, where it hides none of the levels that change
        height = (len(lines_there) + 1) * painter.fontMetrics().height()
        at = QPointF(MARGIN, MARGIN if at.y() > viewport.height / 2 else viewport.height - height - MARGIN)
    paint_tooltip(
        painter,
        at,
        lines_there,
        within=beside_legend if beside_legend.width() > 450 else whole,
        background=theme.ERROR.background if is_broken else PAPER,
    )


def _turbine_lines(controller: Controller, row: int) -> list[TextLine]:
    """A drag also names the limits that it breaks elsewhere, as at a dwelling where another is louder."""
    model, violations = controller.model, controller.scene.violations
    broken = [one for one in violations if row in one.turbines]
    if model.moving and (permits := model.estimate and model.estimate.permits):
        broken = [one for one in broken if one not in permits.violations] + list(permits.concerning)
    lines = [TextLine(line) for line in figures.of_turbine(model, row)]
    lines += [
        TextLine(model.wording.of(_VERDICT.sub("", one.text)), theme.ERROR.text)
        for one in broken[:_MAX_VIOLATIONS_LISTED]
    ]
    if (more := len(broken) - _MAX_VIOLATIONS_LISTED) > 0:
        lines.append(TextLine(f"And {more} more.", theme.ERROR.text))
    return lines


def _receptor_lines(controller: Controller, row: int) -> list[TextLine]:
    lines = receptors.description(controller.model, controller.scene.receptors[row], row)
    return [TextLine(text, theme.ERROR.text if is_broken else INK) for text, is_broken in lines]


def _paint_sketch(
    painter: QPainter, viewport: Viewport, corners: list[np.ndarray], mouse: QPointF | None, tool: Tool
) -> None:
    ink = colours.BOUNDARY if tool is Tool.BOUNDARY else colours.EXCLUSION
    line = np.array([*corners, viewport.metres(mouse)] if mouse else corners)
    painter.strokePath(path_of(viewport, [line]), pen(ink, 2))
    painter.strokePath(path_of(viewport, [line[[-1, 0]]]), pen(ink, 1, dashed=True))
    painter.setPen(pen(ink, 1.5))
    painter.setBrush(QColor(PAPER))
    for x, y in viewport.pixels(np.array(corners)).tolist():
        painter.drawRect(QRectF(x - 4, y - 4, 8, 8))
