"""Tells what was understood of a file, before it is used."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, OpenQuestionError, suggestion
from ridgewind.base.files import require_file
from ridgewind.base.notices import Notice, WarningCode, as_json, codes_of
from ridgewind.formats.common.quantities import LENGTHS, unit_name
from ridgewind.formats.common.readers import Claim, Reader
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation import wasp_map
from ridgewind.formats.elevation.points import HOW_TO_ADD_HEIGHTS, POINT_READERS, read_points
from ridgewind.formats.elevation.reader import is_raster, open_raster
from ridgewind.formats.layout import LAYOUT_READERS, read_layout
from ridgewind.formats.receptors import read_receptors
from ridgewind.formats.registry import identify
from ridgewind.formats.tables.positions import Positions
from ridgewind.formats.turbine.reader import read_turbine, turbine_types
from ridgewind.formats.vector.features import VectorReader
from ridgewind.formats.vector.reader import VECTOR_READERS
from ridgewind.formats.vector.shapes import read_shapes
from ridgewind.formats.wind.data import DEFAULT_ROUGHNESS_M, Origin
from ridgewind.formats.wind.reader import read_wind
from ridgewind.inputs.permits.modes import at_density
from ridgewind.interactive.file_kinds import Role, is_project, roles_for
from ridgewind.interactive.grid_facts import grid_facts, grid_in
from ridgewind.project.file import Project, StrPath, source_of
from terrain import geodesy
from terrain.scan import SPARSE_M

Facts = dict[str, Any]
KIND_OF = {
    Role.TERRAIN: "terrain",
    Role.BOUNDARY: "shapes",
    Role.EXCLUSION: "shapes",
    Role.COVER: "roughness",
    Role.WIND: "wind",
    Role.MAST: "wind",
    Role.REFERENCE: "wind",
    Role.TURBINE: "turbine",
    Role.LAYOUT: "layout",
    Role.NEIGHBOUR: "layout",
    Role.RECEPTOR: "receptors",
}
_EXTENT_KEYS = "crs", "count", "lon_range", "lat_range"
_KEYS = {
    "terrain": ("elevation_range_m", *_EXTENT_KEYS),
    "points": ("elevation_range_m", *_EXTENT_KEYS),
    "shapes": _EXTENT_KEYS,
    "roughness": ("form", "land_cover", "classes", "roughness_range_m", "crs", "lon_range", "lat_range"),
    "layout": (*_EXTENT_KEYS, "hub_heights_m", "types"),
    "receptors": (*_EXTENT_KEYS, "heights_m", "limits"),
    "wind": (
        "mean_speed_ms",
        "height_m",
        "form",
        "record_years",
        "heights_m",
        "shear_exponent",
        "dominant_direction_deg",
        "position",
        "passed_over",
        "turbulence_intensity",
        "turbulence_column",
    ),
    "turbine": (
        "diameter_m",
        "rated_power_kw",
        "power_at_8ms_kw",
        "name",
        "hub_heights_m",
        "is_thrust_estimated",
        "is_stall_regulated",
        "air_densities",
    ),
}


@dataclass(frozen=True)
class Inspection:
    kind: str
    facts: Facts  # None for what the file leaves open
    warnings: tuple[Notice, ...]
    #: The number, heading and unit of each that was used.
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    preview: tuple[tuple[str, ...], ...] = ()  # a table's headings and first rows
    #: The format, and the confidence and reason of its reader. None if the kind was given.
    recognised: dict[str, str] | None = None

    @property
    def warning_codes(self) -> list[WarningCode]:
        return codes_of(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            **self.facts,
            "columns": self.columns,
            "recognised": self.recognised,
            **as_json(self.warnings),
        }


def inspect(
    file: StrPath, kind: str | None = None, height_m: float | None = None, project: Project | None = None
) -> Inspection:
    """``kind`` is found from the file unless it is given. A project lends its corrections and roughness."""
    path = Path(os.path.abspath(file))
    source = source_of(project, path, []) if project else Source(path)
    if kind is not None and kind not in _KEYS:
        raise InputError(f'"{kind}" is not a kind of file. {suggestion(kind, _KEYS)}')
    if height_m is not None and not 0 < height_m <= 1000:
        raise InputError(f"The height must be above 0 and at most 1,000 m. It is {height_m}.")
    recognised = None
    if kind is None:
        claim = _identified(source)
        kind, recognised = _kind_of(source, claim.reader), _recognition(claim)
        if kind == "roughness":
            recognised["format"] = recognised["format"].replace("Elevation r", "R").replace("elevation ", "")
    try:
        facts = facts_of(source, kind, height_m, project)
    except OpenQuestionError as error:
        if not error.is_readable:
            raise
        facts = dict.fromkeys(_KEYS[kind])
        source.warnings.append(Notice(Code.CORRECTION_NEEDED, error.finding, cure=error.cure))
    headings, rows = source.preview.headings, source.preview.rows
    columns = {
        key: {"number": used.number, "heading": headings[used.number - 1], "unit": used.unit or None}
        for key, used in source.preview.used.items()
    }
    return Inspection(
        kind,
        facts,
        warnings=tuple(dict.fromkeys(source.warnings)),
        columns=columns,
        preview=tuple(map(tuple, [headings, *rows[:5]])) if headings else (),
        recognised=recognised,
    )


def facts_of(source: Source, kind: str, height_m: float | None, project: Project | None) -> Facts:
    unit_m = LENGTHS.get(unit_name(project.settings.site.elevation_unit or "")) if project else None
    roughness_m = project.settings.site.roughness if project else DEFAULT_ROUGHNESS_M
    describers: dict[str, Callable[[], Facts]] = {
        "terrain": lambda: (
            _raster(source, unit_m) if is_raster(source) else _points(source, unit_m, is_terrain=True)
        ),
        "points": lambda: _points(source, unit_m, is_terrain=False),
        "shapes": lambda: _shapes(source),
        "roughness": lambda: _roughness(source, project),
        "layout": lambda: _layout(source),
        "receptors": lambda: _receptors(source),
        "wind": lambda: _wind(source, height_m, roughness_m),
        "turbine": lambda: _turbine(source),
    }
    return dict.fromkeys(_KEYS[kind]) | describers[kind]()


def _identified(source: Source) -> Claim[Reader]:
    require_file(source.path)
    if is_project(source):
        raise source.fault("it is a project. Inspect the files that it names, or open it in the window.")
    return identify(source)


def _kind_of(source: Source, reader: Reader) -> str:
    """Points could be turbines as well as ground, unless they are a map's, or in a layout's own format."""
    kind = KIND_OF[roles_for(source, reader)[0]]
    if reader in (wasp_map.MAP, *LAYOUT_READERS.formats):
        return kind
    return "points" if kind == "layout" or (kind == "terrain" and not is_raster(source)) else kind


def _recognition(claim: Claim[Reader]) -> dict[str, str]:
    confidence = claim.evidence.confidence.name.lower()
    return {"format": claim.reader.label, "confidence": confidence, "reason": claim.evidence.reason}


def _extent(source: Source, positions: Positions) -> Facts:
    crs, x, y = positions.crs, positions.x, positions.y
    if crs is None:
        source.warn(Code.CRS_ASSUMED, "it states no coordinate system; the project's is assumed.")
        return {"x_range": _range(x), "y_range": _range(y)}
    longitude, latitude = geodesy.convert(x, y, crs, geodesy.WGS84)
    return {"crs": geodesy.describe(crs), "lon_range": _range(longitude), "lat_range": _range(latitude)}


def _range(values: np.ndarray) -> list[float] | None:
    known = values[np.isfinite(values)]
    return [float(known.min()), float(known.max())] if known.size else None


def _raster(source: Source, unit_m: float | None) -> Facts:
    raster = open_raster(source)
    window = raster.read(None, unit_m)
    values = window.elevation_m if window else np.empty(0)
    if voids := int(np.isnan(values).sum()):
        source.warn(
            Code.TERRAIN_VOIDS, f"{voids:,} of its {values.size:,} cells have no data, and take no turbines."
        )
    georeference = raster.georeference
    extent = _extent(source, Positions(source.path, *georeference.outline(), georeference.crs))
    return extent | {"elevation_range_m": _range(values), "count": georeference.rows * georeference.columns}


def _points(source: Source, unit_m: float | None, is_terrain: bool) -> Facts:
    scan = read_points(source, unit_m)
    count = len(scan.elevation_m)
    facts = _extent(source, scan.positions) | {"count": count}
    if scan.height_problem:
        reader = POINT_READERS.choose(source, VECTOR_READERS)
        is_meant_as_terrain = is_terrain or (isinstance(reader, VectorReader) and reader.drops_heights)
        advice = HOW_TO_ADD_HEIGHTS if is_meant_as_terrain else "It can be a layout, but not the terrain."
        source.warn(
            Code.TERRAIN_NO_HEIGHTS, f"{scan.height_problem}, so it does not describe the ground. {advice}"
        )
        return facts
    if missing := int(np.isnan(scan.elevation_m).sum()):
        source.warn(Code.TERRAIN_VOIDS, f"{missing:,} of {count:,} points have no usable height.")
    if (spacing_m := _spacing_m(scan.positions)) > SPARSE_M:
        source.warn(
            Code.TERRAIN_SPARSE,
            f"its points are about {spacing_m:,.0f} m apart, which is too sparse for slopes and the flow. "
            "Use a DEM or a denser scan.",
        )
    return facts | {"elevation_range_m": _range(scan.elevation_m)}


def _spacing_m(positions: Positions) -> float:
    """Of an even mesh with as many points over the same area."""
    x, y, crs = positions.x, positions.y, positions.crs
    if crs is not None and crs.is_geographic:
        x = geodesy.unwrapped(x, float(x[0])) * np.cos(np.radians(y.mean()))
    every = len(x) // 20_000 + 1
    area = shapely.multipoints(np.column_stack([x, y])[::every]).convex_hull.area
    return float(np.sqrt(area / len(x))) * (
        geodesy.metres_per_unit(crs) if crs else positions.metres_per_unit or 1
    )


def _shapes(source: Source) -> Facts:
    shapes = read_shapes(source)
    x, y = shapely.get_coordinates(shapes.parts).T
    kinds = [part.geom_type for part in shapes.parts]
    if not shapely.is_valid(shapes.parts).all():
        source.warn(
            Code.SHAPE_CROSSES_ITSELF, "it has a polygon that crosses itself, and is split where it does."
        )
    counts = {
        name: kinds.count(kind)
        for name, kind in (("polygons", "Polygon"), ("lines", "LineString"), ("points", "Point"))
    }
    return _extent(source, Positions(source.path, x, y, shapes.crs)) | {"count": len(x)} | counts


def _roughness(source: Source, project: Project | None) -> Facts:
    from ridgewind.interactive.cover_files import cover_facts  # most projects have no map

    outline, facts = cover_facts(source, project)
    return _extent(source, outline) | facts


def _layout(source: Source) -> Facts:
    layout = read_layout(source)
    heights = np.unique(layout.hub_height_m[np.isfinite(layout.hub_height_m)]).tolist()
    facts = {
        "count": len(layout.ids),
        "hub_heights_m": heights or None,
        "types": sorted(set(layout.types) - {""}) or None,
    }
    return _extent(source, layout.positions.also_lonlat or layout.positions) | facts


def _receptors(source: Source) -> Facts:
    file = read_receptors(source)
    given = {key: known for key, values in file.values.items() if len(known := values[np.isfinite(values)])}
    facts = {
        "count": len(file.names),
        "heights_m": np.unique(given.pop("height", [])).tolist() or None,
        "limits": list(given) or None,
    }
    return _extent(source, file.positions.also_lonlat or file.positions) | facts


def _wind(source: Source, height_m: float | None, roughness_m: float) -> Facts:
    grid = grid_in(source, height_m)
    data = grid or read_wind(source, height_m, roughness_m)
    if data.height_m is None:
        source.warn(
            Code.WIND_HEIGHT_MISSING,
            "it does not state the height of its wind. Set wind.height.",
            "wind.height",
        )
    elif height_m and abs(height_m - data.height_m) > 0.05:
        source.warn(Code.WIND_HEIGHT_CHOSEN, f"its nearest height to {height_m:g} m is {data.height_m:g} m.")
    return {
        "mean_speed_ms": data.climate.mean_speed_ms,
        "height_m": data.height_m,
        "form": data.form,
        "record_years": data.record_years,
        "heights_m": list(data.heights_m) or None,
        "shear_exponent": data.shear.exponent if data.shear else None,
        "dominant_direction_deg": data.climate.dominant_direction_deg,
        "position": _position(data.origin) if data.origin else None,
        "passed_over": list(data.passed_over) or None,
        "turbulence_intensity": data.turbulence.mean if data.turbulence else None,
        "turbulence_column": data.turbulence_column,
        **(grid_facts(grid) if grid else {}),
    }


def _position(origin: Origin) -> dict[str, float]:
    return dict(
        zip(("longitude", "latitude") if origin.is_lonlat else "xy", (origin.x, origin.y), strict=True)
    )


def _turbine(source: Source) -> Facts:
    data = read_turbine(source)
    turbine = at_density(turbine_types(source, data, "", data.diameter_m), SEA_LEVEL_DENSITY)
    if data.diameter_m is None:
        source.warn(
            Code.DIAMETER_MISSING,
            f"it does not state the rotor's diameter. Set turbines.diameter.{data.diameter_hint}",
        )
    return {
        "diameter_m": data.diameter_m,
        "rated_power_kw": turbine.rated_power_kw,
        "power_at_8ms_kw": float(turbine.power_at(np.array([8.0]))[0]),
        "name": data.name,
        "hub_heights_m": list(data.hub_heights_m) or None,
        "is_thrust_estimated": turbine.is_ct_estimated,
        "is_stall_regulated": data.is_stall_regulated,
        "air_densities": sorted(curve.air_density for curve in data.curves),
        "likely_diameter_m": data.likely_diameter_m,
    }
