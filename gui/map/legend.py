"""The legend, the scale bar and the north arrow."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QLinearGradient, QPainter, QPen, QPolygonF

from gui.controller import Controller
from gui.map import markers
from gui.map.drawing import INK, MARGIN, PAPER, colour, paint_card, pen
from gui.map.kept import KeptParts
from gui.map.picture import SCAN, STREAMLINE, Picture
from gui.map.receptors import paint_receptor
from gui.map.viewport import Viewport
from gui.state.receptors import Standing
from gui.state.view import IMPACTS
from ridgewind.maps import colours
from ridgewind.maps.colours import Scale

_SYMBOL_WIDTH, _MAX_HUB_KEYS = 28, 5


class LegendKey(NamedTuple):
    paint_symbol: Callable[[QPainter, QPointF], None]
    label: str
    colour: str = ""  # of the symbol, where the label does not settle it


def legend_keys(controller: Controller, picture: Picture | None) -> list[LegendKey]:
    model, scene = controller.model, controller.scene
    layers, land = model.view.layers, model.preview.site.land if model.preview else None
    counts, fills = Counter(turbine.hub_height_m for turbine in model.turbines), scene.hub_colours
    keys = [
        LegendKey(
            partial(markers.paint_turbine, fill=fills[height]), f"Hub {height:g} m ({count})", fills[height]
        )
        for height, count in sorted(counts.most_common(_MAX_HUB_KEYS))
    ]
    hatch = QBrush(QColor(colours.EXCLUSION), Qt.BrushStyle.BDiagPattern)
    dots = QBrush(QColor(INK), Qt.BrushStyle.Dense7Pattern)
    if any(one.locked for one in model.turbines):
        keys.append(LegendKey(partial(markers.paint_turbine, fill=PAPER, is_locked=True), "Locked"))
    if scene.violations:
        keys.append(LegendKey(partial(markers.paint_violation, radius=6.5), "Breaks a limit"))
    if len(scene.neighbours.x):
        keys.append(LegendKey(markers.paint_neighbour, "Neighbour"))
    if scene.masts:
        keys.append(LegendKey(markers.paint_mast, "Mast"))
    standings = Counter(mark.standing for mark in scene.receptor_marks)
    keys += [
        LegendKey(partial(paint_receptor, standing=one), f"{one.value} ({standings[one]})")
        for one in Standing
        if standings[one]
    ]
    if "outlines" in layers and land and land.boundary:
        keys.append(LegendKey(partial(_line, pen(colours.BOUNDARY, 2)), "Boundary"))
        if land.setback:
            keys.append(LegendKey(partial(_line, pen(colours.BOUNDARY, 1, dashed=True)), "Setback"))
    if "outlines" in layers and land and land.exclusions:
        keys.append(LegendKey(partial(_patch, hatch), "Exclusion"))
    if "scan" in layers and land and land.surface and land.surface.scanned is not None:
        keys.append(LegendKey(_dot, "Scan point"))
    if "streamlines" in layers and model.case_map.value:
        keys.append(LegendKey(partial(_line, pen(STREAMLINE)), "Streamline"))
    if picture and picture.interval_m:
        keys.append(LegendKey(partial(_line, pen(colours.CONTOUR)), f"Contours, {picture.interval_m:g} m"))
    return keys + [
        LegendKey(partial(_patch, dots if tint == colours.DOTS else colour(tint, 0.7)), name, tint)
        for tint, name in (picture.patches if picture else [])
    ]


def legend_scales(controller: Controller, picture: Picture | None) -> list[Scale]:
    """A map of another layout than the one in view says so."""
    if picture is None or picture.impact is None:
        return picture.scales if picture else []
    model, scale = controller.model, picture.impact.layer.scale
    scale = replace(scale, title=scale.title.replace(", worst case", ""))  # too wide; the status bar says it
    is_current = picture.impact is model.impact and not (model.impacts.is_pending or model.moving)
    return [
        scale
        if is_current
        else replace(scale, title=f"Stale: {IMPACTS.get(model.view.colouring, 'map').lower()}")
    ]


def paint_legend(
    painter: QPainter, viewport: Viewport, keys: list[LegendKey], scales: list[Scale], kept: KeptParts
) -> QRectF:
    """In the lower right corner. Where the map is too low for all the keys, they take two columns."""
    if not (keys or scales):
        return QRectF()
    metrics = painter.fontMetrics()
    line = metrics.height() + 3
    width = (
        max(
            [metrics.horizontalAdvance(key.label) + _SYMBOL_WIDTH for key in keys]
            + [metrics.horizontalAdvance(scale.title) for scale in scales]
        )
        + MARGIN
    )
    scales_height = len(scales) * (2 * line + 10)
    columns = 1 if len(keys) * line + scales_height < viewport.height - 5 * line else 2
    rows = math.ceil(len(keys) / columns)
    box = QRectF(0, 0, columns * width + MARGIN, rows * line + scales_height + MARGIN)
    box.moveBottomRight(QPointF(viewport.width - MARGIN, viewport.height - MARGIN))

    def paint(painter: QPainter) -> None:
        paint_card(painter, box)
        for index, key in enumerate(keys):
            at = box.topLeft() + QPointF(
                MARGIN + index // rows * width, MARGIN / 2 + (index % rows + 0.5) * line
            )
            key.paint_symbol(painter, at + QPointF(10, 0))
            painter.setPen(QColor(INK))
            painter.drawText(at + QPointF(_SYMBOL_WIDTH, metrics.capHeight() / 2), key.label)
        for index, scale in enumerate(scales):
            top = box.top() + MARGIN / 2 + rows * line + index * (2 * line + 10)
            _paint_scale(painter, QRectF(box.left() + MARGIN, top, box.width() - 2 * MARGIN, line), scale)

    content = [key[1:] for key in keys], scales, columns
    kept.paint(painter, "legend", box.toAlignedRect().adjusted(-1, -1, 1, 1), content, paint)
    return box


def _paint_scale(painter: QPainter, title: QRectF, scale: Scale) -> None:
    bar = QRectF(title.left(), title.bottom(), title.width(), 10)
    if scale.breaks:
        _paint_classes(painter, title, bar, scale)
        return
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for index, name in enumerate(scale.colours):
        gradient.setColorAt(index / (len(scale.colours) - 1), QColor(name))
    painter.setPen(pen(INK, 1, 0.4))
    painter.setBrush(gradient)
    painter.drawRect(bar)
    painter.setPen(QColor(INK))
    painter.drawText(title, Qt.AlignmentFlag.AlignVCenter, scale.title)
    for fraction, side in (
        (0, Qt.AlignmentFlag.AlignLeft),
        (0.5, Qt.AlignmentFlag.AlignHCenter),
        (1, Qt.AlignmentFlag.AlignRight),
    ):
        painter.drawText(
            title.translated(0, title.height() + 11),
            side,
            scale.label_at(fraction),
        )


def _paint_classes(painter: QPainter, title: QRectF, bar: QRectF, scale: Scale) -> None:
    """Each is named by the value at which it starts."""
    width = bar.width() / len(scale.breaks)
    every = math.ceil(painter.fontMetrics().horizontalAdvance(f"{scale.breaks[-1]:g} ") / width)
    painter.setPen(QColor(INK))
    painter.drawText(title, Qt.AlignmentFlag.AlignVCenter, scale.title)
    for index, (start, name) in enumerate(zip(scale.breaks, scale.colours, strict=True)):
        swatch = QRectF(bar.left() + index * width, bar.top(), width, bar.height())
        painter.fillRect(swatch, colour(name, 0.75))
        if index % every == 0:
            painter.drawText(
                swatch.bottomLeft() + QPointF(0, painter.fontMetrics().ascent() + 1), f"{start:g}"
            )


def _line(stroke: QPen, painter: QPainter, at: QPointF) -> None:
    painter.setPen(stroke)
    painter.drawLine(at - QPointF(9, 0), at + QPointF(9, 0))


def _patch(brush: QBrush | QColor, painter: QPainter, at: QPointF) -> None:
    painter.setPen(pen(INK, 1, 0.5))
    painter.setBrush(brush)
    painter.drawRect(QRectF(at.x() - 9, at.y() - 6, 18, 12))


def _dot(painter: QPainter, at: QPointF) -> None:
    painter.setPen(pen(SCAN, 3))
    painter.drawPoint(at)


def scale_bar_m(viewport: Viewport) -> float:
    """A round length of at most 120 pixels."""
    longest_m = 120 * viewport.metres_per_pixel
    decade = 10.0 ** math.floor(math.log10(longest_m))
    return decade * next(multiple for multiple in (5, 2, 1) if multiple * decade <= longest_m)


def paint_scale_and_north(painter: QPainter, viewport: Viewport, legend: QRectF) -> None:
    """Above the legend if there is room, where it hides nothing of a fitted site."""
    length_m, metrics = scale_bar_m(viewport), painter.fontMetrics()
    length = length_m / viewport.metres_per_pixel
    box = QRectF(0, 0, length + 52, metrics.height() + 28)
    box.moveBottomLeft(QPointF(MARGIN, viewport.height - MARGIN))
    if legend.top() - box.height() > 4 * metrics.height() + 2 * MARGIN:
        box.moveBottomRight(legend.topRight() - QPointF(0, MARGIN / 2))
    paint_card(painter, box)
    painter.setPen(pen(INK))
    painter.setBrush(QColor(INK))
    foot = box.bottomLeft() + QPointF(17, -6)
    painter.drawPolygon(
        QPolygonF([foot + QPointF(*corner) for corner in ((0, -17), (6, 0), (0, -4), (-6, 0))])
    )
    painter.drawText(
        QRectF(box.left(), box.top() + 3, 34, metrics.height()), Qt.AlignmentFlag.AlignCenter, "N"
    )
    bar = QRectF(box.left() + 40, box.bottom() - 16, length, 5)
    painter.drawRect(bar.adjusted(0, 0, -length / 2, 0))
    painter.setBrush(QColor(PAPER))
    painter.drawRect(bar.adjusted(length / 2, 0, 0, 0))
    text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    painter.drawText(
        QRectF(bar.left(), box.top() + 6, length, metrics.height()), Qt.AlignmentFlag.AlignCenter, text
    )
