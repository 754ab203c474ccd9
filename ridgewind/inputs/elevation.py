"""A terrain file, raster or scan, from its first look to a surface in the local frame."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.common.quantities import LENGTHS, unit_name
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.mosaic import Mosaic
from ridgewind.formats.elevation.points import read_scan
from ridgewind.formats.elevation.raster import MOST_CELLS, RasterFile
from ridgewind.formats.elevation.reader import is_raster, open_raster
from ridgewind.formats.elevation.scan import Scan
from ridgewind.formats.tables.positions import Positions
from terrain.arrays import Bounds, bounds_of, lattice, longest_side
from terrain.frame import LocalFrame
from terrain.geodesy import metres_per_unit, unwrapped
from terrain.scan import MOST_TRIANGULATED, SPARSE_M, NoAreaError, grid_points
from terrain.surface import Surface

WIDEST_SITE_M = 300_000.0
_SUSPECT_STEP_M = 100.0


@dataclass(frozen=True, eq=False)
class TerrainSource:
    path: Path
    outline: Positions  # points that span the data, in its own CRS
    content: RasterFile | Mosaic | Scan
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
            self.content.georeference.rows * self.content.georeference.columns > MOST_CELLS
            or self.span_m > WIDEST_SITE_M
        )

    @property
    def is_contours(self) -> bool:
        return isinstance(self.content, Scan) and self.content.is_contours

    @property
    def is_read_in_parts(self) -> bool:
        """Otherwise `surface` gives all of it, whatever the bounds."""
        return not isinstance(self.content, Scan) or len(self.content.elevation_m) > MOST_TRIANGULATED

    def extent(self, frame: LocalFrame) -> Bounds:
        """Endless, if it is too wide for the frame to map."""
        if self.span_m > WIDEST_SITE_M:
            return -np.inf, -np.inf, np.inf, np.inf
        return bounds_of(*self.outline.to_local(frame, []))

    def surface(
        self, frame: LocalFrame, bounds: Bounds | None, water_level_m: float | None, warnings: list[Notice]
    ) -> Surface | None:
        """The ground within bounds, or all of it. None if there is none there."""
        if isinstance(self.content, Scan):
            gridded = self._gridded(self.content, frame, bounds, warnings)
            return gridded.flooded(water_level_m) if gridded and water_level_m is not None else gridded
        cells = bounds and bounds_of(*self.content.georeference.cells(frame, *lattice(bounds, 9)))
        window = self.content.read(cells, self.metres_per_height_unit, water_level_m=water_level_m)
        if window is None or np.isnan(window.elevation_m).all():
            return None
        surface = Surface.of_raster(window.elevation_m, window.georeference, frame)
        if water_level_m is not None:
            surface = surface.flooded(water_level_m)
        low, high = surface.largest_step()
        if high - low > max(_SUSPECT_STEP_M, 4 * surface.cell_m):
            warnings.append(
                Notice(
                    Code.TERRAIN_SUSPECT,
                    f"{self.path.name} jumps from {low:g} to {high:g} m between two cells. "
                    "Unless that is a cliff, one is a fill value or a spike, which distorts the flow: "
                    "set it to no data in your GIS.",
                    self.outline.setting,
                )
            )
        if surface.void_share:
            warnings.append(
                Notice(
                    Code.TERRAIN_VOIDS,
                    f"{self.path.name}: "
                    f"{np.isnan(window.elevation_m).sum()} cells ({surface.void_share:.1%}) have no data. "
                    "No turbine is placed on them, and the flow model fills them from the nearest ground.",
                    self.outline.setting,
                )
            )
        return surface

    def _gridded(
        self, scan: Scan, frame: LocalFrame, bounds: Bounds | None, warnings: list[Notice]
    ) -> Surface | None:
        (x, y), elevation_m = scan.positions.to_local(frame, warnings), scan.elevation_m
        if bounds and len(x) > MOST_TRIANGULATED:
            near = (x >= bounds[0]) & (y >= bounds[1]) & (x <= bounds[2]) & (y <= bounds[3])
            x, y, elevation_m = x[near], y[near], elevation_m[near]
            if len(x) < 3:
                return None
        if longest_side(bounds_of(x, y)) > WIDEST_SITE_M:
            raise InputError(
                f"{self.path} spans more than 300 km. Remove the points that are not of this site."
            )
        try:
            gridded = grid_points(x, y, elevation_m, has_holes=not scan.is_contours)
        except NoAreaError:
            raise InputError(
                f"{self.path}: the points lie along one line. Scan back and forth over the whole site."
            ) from None
        if gridded.averaged_over_m:
            warnings.append(
                Notice(
                    Code.TERRAIN_AVERAGED,
                    f"{self.path.name}: "
                    f"its {len(x):,} points are averaged over cells of {gridded.averaged_over_m:.3g} m. "
                    "A smaller site.boundary keeps more of their detail.",
                    self.outline.setting,
                )
            )
        if scan.is_contours:
            warnings.append(
                Notice(
                    Code.TERRAIN_SPARSE,
                    f"{self.path.name} is gridded from its contours, "
                    "so hilltops and valley floors are level, and summits have too little wind. "
                    "A DEM is better.",
                    self.outline.setting,
                )
            )
        elif gridded.spacing_m > SPARSE_M:
            warnings.append(
                Notice(
                    Code.TERRAIN_SPARSE,
                    f"{self.path.name}: its points are about {gridded.spacing_m:.0f} m apart, "
                    "so slopes and speed-ups come out gentler than they are. "
                    "Use a DEM or a denser scan for final figures.",
                    self.outline.setting,
                )
            )
        return Surface.of_grid(gridded.grid, np.column_stack([x, y]))


def open_terrain(sources: list[Source], elevation_unit: str | None) -> TerrainSource:
    unit_m, path = LENGTHS.get(unit_name(elevation_unit or "")), sources[0].path
    if not any(map(is_raster, sources)):
        scan = _joined([read_scan(source, unit_m) for source in sources])
        return TerrainSource(path, scan.positions, scan, unit_m)
    tiles = list(map(open_raster, sources))
    raster = tiles[0] if len(tiles) == 1 else Mosaic.of(tiles)
    outline = Positions(
        path, *raster.georeference.outline(), raster.georeference.crs, setting=sources[0].setting
    )
    return TerrainSource(path, outline, raster, unit_m)


def _joined(scans: list[Scan]) -> Scan:
    first = scans[0].positions
    for other in (scan.positions for scan in scans):
        if (other.crs, other.metres_per_unit) != (first.crs, first.metres_per_unit):
            raise InputError(
                f"{other.path} and {first.path} are not in one coordinate system. Export both in the same."
            )
    x, y, elevation_m = np.concatenate(
        [(scan.positions.x, scan.positions.y, scan.elevation_m) for scan in scans], axis=1
    )
    return Scan(replace(first, x=x, y=y), elevation_m, is_contours=all(scan.is_contours for scan in scans))
