"""Several tiles of a raster, read as one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Singles
from ridgewind.base.codes import Code
from ridgewind.formats.elevation.raster import MOST_CELLS, RasterFile, RasterWindow
from terrain.arrays import Bounds, bounds_of
from terrain.geodesy import short_name
from terrain.grid import bilinear
from terrain.surface import Georeference

_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Mosaic:
    """On the grid of the finest tile. Where tiles overlap, the first with data counts."""

    tiles: list[RasterFile]
    georeference: Georeference

    @classmethod
    def of(cls, rasters: Sequence["RasterFile | Mosaic"]) -> "Mosaic":
        tiles = [tile for one in rasters for tile in (one.tiles if isinstance(one, Mosaic) else [one])]
        finest = min(
            tiles,
            key=lambda tile: abs(np.linalg.det(np.reshape(tile.georeference.coefficients, (2, 3))[:, :2])),
        )
        for tile in tiles:
            if tile.georeference.crs != finest.georeference.crs:
                raise tile.dataset.fault(
                    f"it is in {short_name(tile.georeference.crs)}, "
                    f"but {finest.dataset.member or finest.path.name} "
                    f"is in {short_name(finest.georeference.crs)}. "
                    "Reproject the tiles to one system in your GIS."
                )
        corners = [_cells(finest.georeference, *tile.georeference.outline()) for tile in tiles]
        return cls(tiles, _window(finest.georeference, bounds_of(*np.concatenate(corners, axis=1)), 1))

    def read(
        self, cells: Bounds | None, metres_per_unit: float | None, water_level_m: float | None = None
    ) -> RasterWindow | None:
        whole = (0, 0, self.georeference.columns, self.georeference.rows)
        box = np.clip(np.add(cells or whole, (-2, -2, 2, 2)), 0, whole[2:] * 2).tolist()
        if not (box[2] > box[0] and box[3] > box[1]):
            return None
        coarsening = math.ceil(math.sqrt((box[2] - box[0]) * (box[3] - box[1]) / MOST_CELLS))
        if coarsening > 1:
            self.tiles[0].source.warn(
                Code.TERRAIN_AVERAGED,
                f"its tiles are averaged over {coarsening} × {coarsening} cells to fit in memory. "
                "A smaller site.boundary keeps their full detail.",
            )
        georeference = _window(self.georeference, box, coarsening)
        values = np.full((georeference.rows, georeference.columns), np.nan, dtype=np.float32)
        for tile in self.tiles:
            own = bounds_of(*_cells(tile.georeference, *georeference.outline()))
            tile_cells = tile.georeference.rows * tile.georeference.columns
            most_cells = max(tile_cells // coarsening**2, 4) if coarsening > 1 else MOST_CELLS
            if part := tile.read(own, metres_per_unit, most_cells, water_level_m):
                _resample_into(part, values, georeference)
        return RasterWindow(values, georeference)


def _cells(georeference: Georeference, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return georeference.cells_at(x, y, georeference.crs is not None and georeference.crs.is_geographic)


def _window(georeference: Georeference, box: Bounds, coarsening: int) -> Georeference:
    left, top = math.floor(box[0] + 1e-6), math.floor(box[1] + 1e-6)
    columns, rows = (
        max(math.ceil((end - start) / coarsening - 1e-6), 1) for start, end in ((left, box[2]), (top, box[3]))
    )
    a, b, c, d, e, f = georeference.coefficients
    moved = (
        a * coarsening,
        b * coarsening,
        c + a * left + b * top,
        d * coarsening,
        e * coarsening,
        f + d * left + e * top,
    )
    return Georeference(moved, rows, columns, georeference.crs)


def _resample_into(part: RasterWindow, values: Singles, georeference: Georeference) -> None:
    left, top, right, bottom = (
        round(side) for side in bounds_of(*_cells(georeference, *part.georeference.outline()))
    )
    columns = np.arange(max(left - 1, 0), min(right + 1, georeference.columns))
    for first in (
        range(max(top - 1, 0), min(bottom + 1, georeference.rows), _ROWS_AT_ONCE) if len(columns) else ()
    ):
        block = values[first : first + _ROWS_AT_ONCE, columns[0] : columns[-1] + 1]
        centres = georeference.coordinates(*np.meshgrid(columns + 0.5, first + np.arange(len(block)) + 0.5))
        resampled = bilinear(part.elevation_m, *_cells(part.georeference, *centres))
        np.copyto(block, resampled, casting="same_kind", where=np.isnan(block))
