"""What `inspect` tells of a resource grid."""

from typing import Any

import numpy as np

from engine.flow.resource_grid.nodes import Lattice, nodes_at
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.reader import WIND_READERS
from ridgewind.formats.wind.wrg import WRG, read_points
from ridgewind.inputs.wind.resource_grid import GridData
from terrain.geodesy import describe

_MOST_LISTED = 1000


def grid_in(source: Source, height_m: float | None) -> GridData | None:
    """None for any other wind, and for a resource file of one place."""
    if WIND_READERS.choose(source) is not WRG:
        return None
    points = read_points(source)
    return None if points.is_one_place else GridData.of(points, height_m)


def grid_facts(data: GridData) -> dict[str, Any]:
    points, mean_ms = data.points, data.points.sectors.mean_speed_ms
    is_used = points.height_m == data.height_m
    nodes = nodes_at(points.x[is_used], points.y[is_used])
    keys = "x", "y", "elevation_m", "height_m", "mean_speed_ms"
    rows = np.column_stack([points.x, points.y, points.elevation_m, points.height_m, mean_ms])
    return {
        "crs": describe(points.crs) if points.crs else None,
        "count": len(points.x),
        "x_range": [float(points.x.min()), float(points.x.max())],
        "y_range": [float(points.y.min()), float(points.y.max())],
        "cell_m": nodes.spacing_m if isinstance(nodes, Lattice) else None,
        "sectors": points.sectors.sector_count,
        "mean_speed_range_ms": [float(mean_ms[is_used].min()), float(mean_ms[is_used].max())],
        "nodes": [dict(zip(keys, row, strict=True)) for row in rows.tolist()]
        if len(rows) <= _MOST_LISTED
        else None,
    }
