"""Writes the files for a permit: the receptors, the maps with their contours, and each topic's tables."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ridgewind.formats.writers.csv_file import write_csv
from ridgewind.formats.writers.geotiff import write_geotiff
from ridgewind.formats.writers.kml import Feature, write_features
from ridgewind.formats.writers.vector import write_layer
from ridgewind.inputs.layout import rounded
from ridgewind.maps.permits.impact_map import ImpactMap
from ridgewind.maps.permits.outlines import contour_lines, zones
from ridgewind.outputs.impacts.mapping import Mapped
from ridgewind.outputs.permits import receptors
from ridgewind.outputs.receptor_limits import verdict
from ridgewind.studies.results import Result
from terrain.frame import LocalFrame
from terrain.geodesy import WGS84

_MOST_CELLS = 6_000_000
# A shapefile allows ten characters in a name.
_RECEPTOR_FIELDS = {
    "ground_m": "ground_m",
    "noise_db": "noise_db",
    "noise_lim": "noise_limit_db",
    "margin_db": "noise_margin_db",
    "flicker_h": "flicker_hours",
    "hours_lim": "flicker_hours_limit",
    "flicker_mn": "flicker_max_minutes",
    "minute_lim": "flicker_minutes_limit",
    "tips_seen": "visible_tips",
    "hubs_seen": "visible_hubs",
}


def write_permit_files(folder: Path, result: Result, mapped: Mapped, crs: CRS | None) -> dict[str, str]:
    """Also adds layers to layout.gpkg. Returns what the files of each stem hold."""
    contents: dict[str, str] = {}
    if result.receptors:
        _write_receptors(folder, result, crs)
        contents["receptors"] = "The receptors, with their figures and limits"
    for topic, maps in mapped:
        for name, rows_of in topic.csv_files.items():
            if rows := list(rows_of(result)):
                write_csv(folder / name, rows)
                contents[Path(name).stem] = f"{topic.title}: a table"
        for impact in maps:
            contents.update(_write_map(folder, impact, result, crs))
    return contents


def _write_receptors(folder: Path, result: Result, crs: CRS | None) -> None:
    inputs, rows = result._provenance.inputs, result.receptors
    frame, local = inputs.site.frame, np.array([(one.x, one.y) for one in inputs.receptors]).T
    x, y = rounded(crs, *frame.from_local(local[0], local[1], crs))
    lonlat = frame.to_lonlat(*local)
    lon, lat = np.round(lonlat, 9).tolist() if lonlat else [[None] * len(rows)] * 2
    verdicts = list(map(verdict, rows))
    records = [
        {"name": "", "x": 0, "y": 0, "lon": lon[index], "lat": lat[index]}
        | {key: value for key, value in asdict(row).items() if not isinstance(value, list | tuple | dict)}
        | {"x": x[index], "y": y[index], "limits": verdicts[index]}
        for index, row in enumerate(rows)
    ]
    keys = [key for key in records[0] if all(key in record for record in records)]
    write_csv(folder / "receptors.csv", [keys, *([record[key] for key in keys] for record in records)])
    fields: dict[str, Any] = {"name": [row.name for row in rows]}
    for field, key in _RECEPTOR_FIELDS.items():
        fields[field] = np.array([record[key] for record in records], dtype=np.float64)
    _write_both(folder, "receptors", list(shapely.points(x, y)), fields | {"limits": verdicts}, crs)
    if lonlat:
        features = [
            Feature(row.name, receptors.described(row), shapely.Point(east, north))
            for row, east, north in zip(rows, lon, lat, strict=True)
        ]
        write_features(folder / "receptors.kml", "Receptors", features)


def _write_map(folder: Path, impact: ImpactMap, result: Result, crs: CRS | None) -> Iterator[tuple[str, str]]:
    frame, bounds = result._provenance.inputs.site.frame, impact.layer.bounds
    path, bands = folder / f"{impact.name}.tif", {impact.title: impact.at}
    write_geotiff(path, bands, impact.unit, frame, bounds, impact.cell_m, crs, _MOST_CELLS, is_aligned=True)
    yield impact.name, impact.title
    if impact.is_count and (areas := zones(impact, len(result.turbines))):
        fields: dict[str, Any] = {
            "turbines": [name for name, _, _ in areas],
            "at_least": [round(low) for _, low, _ in areas],
            "area_km2": [area.area / 1e6 for _, _, area in areas],
        }
        _write_both(
            folder, f"{impact.name}_zones", _in_crs([one[2] for one in areas], frame, crs), fields, crs
        )
        yield f"{impact.name}_zones", f"{impact.title}, as zones"
    elif not impact.is_count and (lines := contour_lines(impact)):
        name, shapes = f"{impact.name}_contours", list(lines.values())
        fields = {"level": list(map(float, lines)), "unit": [impact.unit] * len(lines)}
        _write_both(folder, name, _in_crs(shapes, frame, crs), fields, crs)
        if crs is not None:
            colours = [
                f"#{bytes(map(round, one)).hex()}" for one in impact.layer.scale.paint(np.array([*lines]))
            ]
            features = [
                Feature(f"{level:g} {impact.unit}", impact.title, shape, colour)
                for level, shape, colour in zip(lines, _in_crs(shapes, frame, WGS84), colours, strict=True)
            ]
            write_features(folder / f"{name}.kml", impact.title, features)
        yield name, f"{impact.title}, as contours"


def _write_both(folder: Path, name: str, shapes: list[Any], fields: dict[str, Any], crs: CRS | None) -> None:
    for file in ("layout.gpkg", f"{name}.shp"):
        write_layer(folder / file, name, shapes, fields, crs)


def _in_crs(shapes: list[Any], frame: LocalFrame, crs: CRS | None) -> list[Any]:
    return list(
        shapely.transform(shapes, lambda xy: np.column_stack(frame.from_local(xy[:, 0], xy[:, 1], crs)))
    )
