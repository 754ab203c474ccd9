"""Hit testing on the map, and the drags that move a turbine, a mast, a receptor or a corner."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import shapely
from PySide6.QtCore import QPointF

from gui.controller import Controller
from gui.map.markers import midpoints
from gui.map.viewport import Viewport
from gui.state.model import Moving, Topic
from ridgewind import InputError
from ridgewind.interactive.outlines import BOUNDARY, Outline

PICK_RADIUS = 10  # pixels


class Gesture(Protocol):
    def move(self, to: np.ndarray) -> None: ...

    def finish(self) -> None: ...

    def cancel(self) -> None: ...


def nearest(viewport: Viewport, points: np.ndarray, pixel: QPointF) -> int | None:
    """The row of the nearest point within the pick radius."""
    distance_m = np.hypot(*(points - viewport.metres(pixel)).T)
    return (
        int(distance_m.argmin())
        if len(distance_m) and distance_m.min() <= PICK_RADIUS * viewport.metres_per_pixel
        else None
    )


def outline_at(controller: Controller, viewport: Viewport, pixel: QPointF) -> str | None:
    """The key of the outline whose edge is under the pixel, or else of an exclusion that contains it."""
    if "outlines" not in controller.model.view.layers:
        return None
    place, containing = shapely.Point(viewport.metres(pixel)), None
    for key, outline in controller.scene.outlines.items():
        for path in outline.paths:
            line = shapely.LineString(path.line) if len(path.line) > 1 else shapely.Point(path.line[0])
            if line.distance(place) <= 0.6 * PICK_RADIUS * viewport.metres_per_pixel:
                return key
            if key != BOUNDARY and path.kind == "shell" and shapely.Polygon(path.line).contains(place):
                containing = key
    return containing


class MoveTurbine:
    def __init__(self, controller: Controller, row: int, grabbed_at: np.ndarray) -> None:
        self._controller, self._row = controller, row
        self._offset = controller.scene.positions[row] - grabbed_at

    def move(self, to: np.ndarray) -> None:
        model = self._controller.model
        if model.document.turbines[self._row].locked:
            if not model.is_error:
                model.fail("That turbine is locked. Press L to unlock it.")
            return
        model.moving = Moving(self._row, *(to + self._offset).tolist())
        model.notify(Topic.DRAG)

    def finish(self) -> None:
        moving = self._controller.model.moving
        if moving and not self._controller.editor.move_turbine(moving.row, moving.x, moving.y):
            self.cancel()

    def cancel(self) -> None:
        model = self._controller.model
        model.moving = model.estimate = None
        model.notify(Topic.DRAG)


@dataclass
class MoveMast:
    controller: Controller
    table: str  # of the project
    place: np.ndarray

    def move(self, to: np.ndarray) -> None:
        self.place = to

    def finish(self) -> None:
        self.controller.editor.place_mast(self.table, *self.place.tolist())

    def cancel(self) -> None:
        """Nothing has changed yet."""


@dataclass
class MoveReceptor:
    controller: Controller
    row: int
    place: np.ndarray

    def move(self, to: np.ndarray) -> None:
        self.place = to

    def finish(self) -> None:
        self.controller.editor.move_receptor(self.row, *self.place.tolist())

    def cancel(self) -> None:
        """Nothing has changed yet."""


@dataclass
class MoveCorner:
    controller: Controller
    outline: Outline
    path: int
    corner: int
    is_new: bool

    @classmethod
    def at(cls, controller: Controller, viewport: Viewport, pixel: QPointF) -> "MoveCorner | None":
        """The selected shape's corner under the pixel. The middle of an edge gives a new corner."""
        outline = controller.scene.outlines.get(controller.model.shape or "")
        if outline is None:
            return None
        for index, path in enumerate(outline.paths):
            if (corner := nearest(viewport, path.corners, pixel)) is not None:
                return cls(controller, outline, index, corner, is_new=False)
            for edge, (x, y) in midpoints(viewport, path):
                if np.hypot(x - pixel.x(), y - pixel.y()) <= PICK_RADIUS:
                    corners = np.insert(path.corners, edge + 1, viewport.metres(QPointF(x, y)), axis=0)
                    return cls(controller, outline.with_corners(index, corners), index, edge + 1, is_new=True)
        return None

    def move(self, to: np.ndarray) -> None:
        corners = self.outline.paths[self.path].corners.copy()
        corners[self.corner] = to
        self.outline = self.outline.with_corners(self.path, corners)

    def finish(self) -> None:
        self.controller.editor.reshape(self.outline)

    def cancel(self) -> None:
        """Nothing has changed yet."""

    def remove(self) -> None:
        corners = np.delete(self.outline.paths[self.path].corners, self.corner, axis=0)
        try:
            self.controller.editor.reshape(self.outline.with_corners(self.path, corners), "remove a corner")
        except InputError as error:
            self.controller.model.fail(str(error))
