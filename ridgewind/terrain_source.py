"""A terrain file, raster or scan, from its first look to a surface in the local frame."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ridgewind.errors import InputError
from ridgewind.formats.columns import FOOT_M, US_FOOT_M
from ridgewind.formats.points import SCAN_SUFFIXES, Scan, read_scan
from ridgewind.formats.positions import Positions
from ridgewind.formats.raster import MOST_CELLS, RasterFile, open_raster
from terrain.arrays import Bounds, bounds_of, lattice, longest_side
from terrain.frame import LocalFrame
from terrain.geodesy import metres_per_unit, unwrapped
from terrain.scan import NoAreaError, grid_points
from terrain.surface import Surface

WIDEST_SITE_M = 300_000.0
_UNITS_M = {"m": 1.0, "ft": FOOT_M, "us-ft": US_FOOT_M}
_SPARSE_SCAN_M = 100.0
_SUSPECT_STEP_M = 100.0


@dataclass(frozen=True, eq=False)
class TerrainSource:
    path: Path
    outline: Positions  # points that span the data, in its own CRS
    content: RasterFile | Scan
    metres_per_height_unit: float | None

    @property
    def span_m(self) -> float:
        x, crs = self.outline.x, self.outline.crs
        if crs is not None and crs.is_geographic:
            x = unwrapped(x, float(x.flat[0]))
        return longest_side(bounds_of(x, self.outline.y)) * (metres_per_unit(crs) if crs else 1)

    @property
    def is_vast(self) -> bool:
        """Too large to take whole at its full detail."""
        if isinstance(self.content, Scan):
            return False
        return (
            self.content.place.rows * self.content.place.columns > MOST_CELLS or self.span_m > WIDEST_SITE_M
        )

    def surface(self, frame: LocalFrame, bounds: Bounds | None, warnings: list[str]) -> Surface | None:
        """The ground within bounds, or all of it. None if there is none there."""
        if isinstance(self.content, Scan):
            return self._gridded(self.content, frame, warnings)
        cells = bounds and bounds_of(*self.content.place.cells(frame, *lattice(bounds, 9)))
        window = self.content.read(cells, self.metres_per_height_unit, warnings)
        if window is None or np.isnan(window[0]).all():
            return None
        surface = Surface.of_raster(*window, frame)
        low, high = surface.largest_step()
        if high - low > max(_SUSPECT_STEP_M, 4 * surface.cell_m):
            warnings.append(
                f"{self.path.name} jumps from {low:g} to {high:g} m between two cells. Unless that is a "
                "cliff, one is "
                "a fill value or a spike, which distorts the flow: set it to no data in your GIS."
            )
        if surface.void_share:
            warnings.append(
                f"{self.path.name}: {np.isnan(window[0]).sum()} cells ({surface.void_share:.1%}) have no "
                "data. "
                "No turbine is placed on them, and the flow model fills them from the nearest ground."
            )
        return surface

    def _gridded(self, scan: Scan, frame: LocalFrame, warnings: list[str]) -> Surface:
        x, y = scan.positions.to_local(frame, warnings)
        if longest_side(bounds_of(x, y)) > WIDEST_SITE_M:
            raise InputError(
                f"{self.path} spans more than 300 km. Remove the points that are not of this site."
            )
        try:
            gridded = grid_points(x, y, scan.elevation_m)
        except NoAreaError:
            raise InputError(
                f"{self.path}: the points lie along one line. Scan back and forth over the whole site."
            ) from None
        if gridded.spacing_m > _SPARSE_SCAN_M:
            warnings.append(
                f"{self.path.name}: its points are about {gridded.spacing_m:.0f} m apart, so slopes and "
                "speed-ups "
                "come out gentler than they are. Use a DEM or a denser scan for final figures."
            )
        return Surface.of_grid(gridded.grid, np.column_stack([x, y]))


def open_terrain(path: Path, elevation_unit: str | None, warnings: list[str]) -> TerrainSource:
    unit_m = _UNITS_M.get(elevation_unit or "")
    if path.suffix.lower() in SCAN_SUFFIXES:
        scan = read_scan(path, unit_m, warnings)
        return TerrainSource(path, scan.positions, scan, unit_m)
    raster = open_raster(path)
    return TerrainSource(path, Positions(path, *raster.place.outline(), raster.place.crs), raster, unit_m)
