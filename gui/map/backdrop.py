"""Keeps the map's pictures up to date: one of the whole ground, and a sharp one of the part in view."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QPainter, QRegion
from PySide6.QtWidgets import QWidget

from gui.controller import Controller
from gui.jobs.worker import Job, single
from gui.map.picture import Picture, PictureContent, draw_picture
from gui.map.viewport import Viewport
from gui.state.model import Topic
from gui.state.view import IMPACTS
from ridgewind.interactive.outlines import BOUNDARY
from ridgewind.maps.ground import Style
from terrain.arrays import longest_side, widened

_DEBOUNCE_MS = 120
_MARGIN = 100  # pixels beyond the view, for short pans
_OVERVIEW_PIXELS = 600


class Backdrop(QObject):
    def __init__(self, canvas: QWidget, controller: Controller, viewport: Callable[[], Viewport]) -> None:
        super().__init__(canvas)
        self._canvas, self._controller, self._viewport = canvas, controller, viewport
        self._worker = controller.workers.new("map", is_urgent=True)
        self.detail: Picture | None = None
        self._overview: Picture | None = None
        self._requested: tuple[PictureContent, Viewport] | None = None
        self._overview_content: PictureContent | None = None
        self.timer = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)
        self.timer.timeout.connect(self._redraw)
        controller.model.observe(
            self.timer.start, Topic.INPUTS, Topic.VIEW, Topic.WIND_MAP, Topic.IMPACT_MAP, Topic.DOCUMENT
        )

    def shift(self, by: np.ndarray | None) -> None:
        """The frame's origin has moved. None drops the pictures."""
        self._worker.cancel()
        self._requested = self._overview_content = None
        self.detail, self._overview = (
            picture.moved(by) if picture and by is not None else None
            for picture in (self.detail, self._overview)
        )

    @property
    def pictures(self) -> list[Picture]:
        """The sharpest first."""
        return [picture for picture in (self.detail, self._overview) if picture]

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for picture in self.pictures:
            box = viewport.rectangle(picture.bounds)
            is_to_scale = picture.metres_per_pixel == viewport.metres_per_pixel
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, not is_to_scale)
            if is_to_scale:
                painter.drawImage(box.topLeft().toPoint(), picture.image)
            else:
                painter.drawImage(box, picture.image)
            covered = box.intersected(self._canvas.rect()).toRect()
            painter.setClipRegion(QRegion(self._canvas.rect()).subtracted(QRegion(covered)))
        painter.restore()

    def _content(self) -> PictureContent | None:
        model = self._controller.model
        view, layers, flow = model.view, model.view.layers, model.on_bench(model.case_map)
        if model.preview is None:
            return None
        wind = {"mean": model.on_bench(model.mean_wind), "case": flow.speed if flow else None}.get(
            view.colouring
        )
        style = Style(
            shading="shading" in layers,
            contours="contours" in layers and view.colouring not in IMPACTS,  # two sets would be confused
            buildable="buildable" in layers,
            slope=view.colouring == "slope",
            cover=model.preview.site.cover if view.colouring == "roughness" else None,
            wind=wind,
            wakes=model.on_bench(model.wakes),
            is_overlaid=view.colouring in IMPACTS,
            is_one_case=view.colouring == "case" and flow is not None,
        )
        has_outlines, is_editable = "outlines" in layers, BOUNDARY in self._controller.scene.outlines
        return PictureContent(
            preview=model.preview,
            site=self._controller.scene.site or model.preview.site,
            limits=bench.inputs.site.land.limits if (bench := model.bench.current) else (),
            style=style,
            shows_scan="scan" in layers,
            shows_exclusions=has_outlines,
            shows_boundary=has_outlines and not is_editable,
            flow=flow if "streamlines" in layers else None,
            impact=model.impact,
        )

    def _redraw(self) -> None:
        content, viewport = self._content(), self._viewport()
        if content is None or (content, viewport) == self._requested:
            return
        self._requested = content, viewport
        wider = replace(viewport, width=viewport.width + 2 * _MARGIN, height=viewport.height + 2 * _MARGIN)

        def done(picture: Picture) -> None:
            self.detail = picture
            self._canvas.update()
            if content != self._overview_content:
                self._redraw_overview(content)

        self._start(content, wider, self._canvas.devicePixelRatioF(), done)

    def _redraw_overview(self, content: PictureContent) -> None:
        surface, view = content.preview.site.land.surface, content.preview.view
        bounds = surface.bounds if surface else widened(view, 2 * longest_side(view))
        plain = replace(content, style=replace(content.style, contours=False), shows_scan=False, flow=None)

        def done(picture: Picture) -> None:
            self._overview, self._overview_content = picture, content
            self._canvas.update()

        viewport = Viewport(width=_OVERVIEW_PIXELS, height=_OVERVIEW_PIXELS).fitted(bounds)
        self._start(plain, viewport, pixel_ratio=1.0, done=done)

    def _start(
        self, content: PictureContent, viewport: Viewport, pixel_ratio: float, done: Callable[[Picture], None]
    ) -> None:
        font = self._canvas.font()
        self._worker.start(
            Job(
                single(lambda: draw_picture(content, viewport, pixel_ratio, font)),
                done,
                self._controller.model.fail,
            )
        )
