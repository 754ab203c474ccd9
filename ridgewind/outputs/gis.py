"""A result's site for a GIS: its land and contours as layers, and its ground and wind as rasters."""

from collections import Counter
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from engine.arrays import Floats
from engine.energy.farm import FarmModel
from engine.flow.resource_grid.resource import ResourceGrid
from engine.work import finish
from ridgewind.formats.vector.shapes import single_parts
from ridgewind.formats.writers.geotiff import Quantity, write_geotiff
from ridgewind.formats.writers.vector import write_layer
from ridgewind.inputs.load import Inputs
from ridgewind.maps.layer import Layer
from ridgewind.maps.sheet import view_of
from ridgewind.maps.wind import mean_speed
from ridgewind.studies.results import Result
from terrain import relief
from terrain.arrays import Bounds, bounds_of, longest_side, within_both
from terrain.buildable import buildable_area, water_area

ELEVATION_NAME, WIND_NAME = "site_elevation.tif", "site_wind_speed.tif"
ROUGHNESS_NAME = "site_roughness.tif"
_CONTOUR_NODES, _MAX_WIND_BANDS = 600, 4
_SEGMENT_M = 100.0  # an edge that is straight here bends in another CRS


def write_site_layers(path: Path, result: Result, crs: CRS | None) -> None:
    site, view = result._provenance.inputs.site, _view(result)
    land = site.land

    def exported(shape: BaseGeometry) -> BaseGeometry:
        def to_export_crs(rows: np.ndarray) -> np.ndarray:
            return np.column_stack(site.frame.from_local(rows[:, 0], rows[:, 1], crs))

        return shapely.transform(shapely.segmentize(shape, _SEGMENT_M), to_export_crs)

    def write_areas(layer: str, areas: list[tuple[str, BaseGeometry]]) -> None:
        polygons = [
            (name, shapely.MultiPolygon([part for part in single_parts(area) if part.area]))
            for name, area in areas
        ]
        if polygons := [(name, area) for name, area in polygons if not area.is_empty]:
            fields = {
                "name": [name for name, _ in polygons],
                "area_km2": [area.area / 1e6 for _, area in polygons],
            }
            write_layer(path, layer, [exported(area) for _, area in polygons], fields, crs)

    if land.boundary is not None:
        write_areas("boundary", [("boundary", land.boundary)])
    write_areas("exclusions", [(zone.name, zone.area & shapely.box(*view)) for zone in land.exclusions])
    if land.water_level_m is not None:
        write_areas("water", [(f"water at {land.water_level_m:g} m", water_area(land, view))])
    if masts := result._provenance.inputs.named_masts:
        fields: dict[str, list[str] | list[float]] = {
            "name": [one.name for one in masts],
            "height_m": [one.wind.mast.height_m for one in masts],
            "mean_ms": [one.wind.climate.mean_speed_ms for one in masts],
        }
        points = [exported(shapely.Point(one.wind.mast.x, one.wind.mast.y)) for one in masts]
        write_layer(path, "masts", points, fields, crs)
    if land.bounds:
        write_areas("buildable_land", [("buildable land", buildable_area(land, land.bounds))])
    if land.surface:
        cell_m = max(land.surface.cell_m, longest_side(view) / _CONTOUR_NODES)
        grid = land.surface.resampled(view, cell_m, max_samples=2)
        if not np.isnan(grid.elevation_m).all() and (
            lines := [one for one in relief.contours(grid).lines if np.ptp(one.points, axis=0).any()]
        ):
            shapes = [exported(shapely.LineString(line.points)) for line in lines]
            write_layer(path, "contours", shapes, {"elevation_m": [line.elevation_m for line in lines]}, crs)


def write_rasters(folder: Path, result: Result, inputs: Inputs, farm: FarmModel, crs: CRS | None) -> None:
    """The mean wind, without wakes, has a band for each of the commonest hub heights."""
    frame, land, view = inputs.site.frame, inputs.site.land, _view(result)
    if land.surface:
        write_geotiff(
            folder / ELEVATION_NAME,
            {"Elevation": land.elevation_m},
            unit="m",
            frame=frame,
            bounds=view,
            cell_m=land.surface.cell_m,
            crs=crs,
        )

    if cover := inputs.site.cover:
        lengths: dict[str, Quantity] = {
            "Roughness length": lambda x, y: np.exp(cover.log_roughness(x, y), dtype=np.float64)
        }
        if cover.near.displacement_m.any():
            lengths["Displacement height"] = lambda x, y: cover.displacement_m(x, y).astype(np.float64)
        bounds = inputs.site.flow_bounds or view
        write_geotiff(folder / ROUGHNESS_NAME, lengths, "m", frame, bounds, cover.near.cell_m, crs)

    def where_known(layer: Layer) -> Quantity:
        def speed_ms(x: Floats, y: Floats) -> Floats:
            is_known = np.isfinite(land.elevation_m(x, y))
            if isinstance(farm.resource, ResourceGrid):
                is_known &= farm.resource.covers(x, y)
            return np.where(is_known, layer.at(x, y), np.nan)

        return speed_ms

    heights = sorted(
        dict(Counter(turbine.hub_height_m for turbine in result.turbines).most_common(_MAX_WIND_BANDS))
    )
    bands = {
        f"Mean wind speed at {height:g} m": where_known(finish(mean_speed(inputs, farm, height)))
        for height in heights
    }
    cell_m = min(farm.wind_grid.cell_m / 2, longest_side(view) / 100)
    write_geotiff(folder / WIND_NAME, bands, unit="m/s", frame=frame, bounds=view, cell_m=cell_m, crs=crs)


def _view(result: Result) -> Bounds:
    site = result._provenance.inputs.site
    view = view_of(
        site, bounds_of(*site.frame.to_local(*np.array([(one.x, one.y) for one in result.turbines]).T))
    )
    return within_both(view, site.land.surface.bounds) if site.land.surface else view
