"""Meshes of points where a search may put a turbine, numbered in rows from the north-west."""

import numpy as np

from engine.arrays import Floats

Bounds = tuple[float, float, float, float]  # west, south, east, north

_ROW_PITCH = np.sqrt(3) / 2
_EDGE_M = 1e-3


def square(bounds: Bounds, spacing_m: float, angle_deg: float = 0.0) -> tuple[Floats, Floats]:
    """Centres of cells that tile the box from its north-west corner, turned about its centre."""
    west, south, east, north = bounds
    columns, rows = _lattice(bounds, spacing_m, spacing_m, angle_deg)
    first_x = (spacing_m - (east - west)) / 2
    first_y = ((north - south) - spacing_m) / 2
    x = columns * spacing_m + first_x % spacing_m
    y = rows * spacing_m + first_y % spacing_m
    return _placed(bounds, x, y, angle_deg)


def triangle(bounds: Bounds, spacing_m: float, angle_deg: float = 0.0) -> tuple[Floats, Floats]:
    """Equilateral triangles with a vertex at the box's centre. At angle 0, rows run east-west."""
    columns, rows = _lattice(bounds, spacing_m, spacing_m * _ROW_PITCH, angle_deg)
    return _placed(bounds, (columns + rows % 2 / 2) * spacing_m, rows * spacing_m * _ROW_PITCH, angle_deg)


def triangle_angle_deg(dominant_direction_deg: float) -> float:
    """Wang's rule: 10° off the dominant wind, which then blows along no short line of the mesh."""
    return (dominant_direction_deg + 10) % 60


MESHES = {"square": square, "triangle": triangle}


def _lattice(bounds: Bounds, across_m: float, down_m: float, angle_deg: float) -> tuple[Floats, Floats]:
    """Column and row numbers about the centre, enough to cover the box once turned."""
    width, height = bounds[2] - bounds[0], bounds[3] - bounds[1]
    cos, sin = abs(np.cos(np.radians(angle_deg))), abs(np.sin(np.radians(angle_deg)))
    columns = int((width * cos + height * sin) / 2 / across_m) + 2
    rows = int((width * sin + height * cos) / 2 / down_m) + 2
    column, row = np.meshgrid(np.arange(-columns, columns + 1.0), np.arange(rows, -rows - 1.0, -1))
    return column.ravel(), row.ravel()


def _placed(bounds: Bounds, x: Floats, y: Floats, angle_deg: float) -> tuple[Floats, Floats]:
    west, south, east, north = bounds
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    x, y = x * cos + y * sin, y * cos - x * sin
    inside = (np.abs(x) <= (east - west) / 2 + _EDGE_M) & (np.abs(y) <= (north - south) / 2 + _EDGE_M)
    return x[inside] + (west + east) / 2, y[inside] + (south + north) / 2
