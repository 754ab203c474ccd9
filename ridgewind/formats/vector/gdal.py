"""Reads shapefiles and GeoPackages, also zipped, through GDAL."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ridgewind.base.codes import Code
from ridgewind.base.errors import suggestion
from ridgewind.base.files import read_bytes
from ridgewind.base.silence import silenced
from ridgewind.formats.common import archive
from ridgewind.formats.common.corrections import quoted
from ridgewind.formats.common.signatures import GEODATABASE, unread_content
from ridgewind.formats.common.source import Source
from ridgewind.formats.vector.features import Features, VectorReader, warn_of_placeless
from ridgewind.formats.vector.kml import KML
from ridgewind.formats.vector.paths import SHAPEFILE_PARTS, literal_path
from ridgewind.formats.vector.units import vertical_unit_m
from terrain.geodesy import convert, metres_per_unit

# GDAL picks a driver by content, so the content must be what the name says.
_SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3"}
_CURE = "Export it again from your GIS."


def _read_file(source: Source, wanted: str) -> Features:
    if not source.is_gzipped:
        with literal_path(source.path) as path:
            return _read_with_gdal(source, {source.path.stem: path}, wanted)
    if source.suffix == ".shp":
        raise source.fault("a shapefile is several files. Unpack them all, or put them in one zip.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, "copy.gpkg")).write_bytes(source.content())
        return _read_with_gdal(source, {source.path.stem: path}, wanted)


def _read_zip(source: Source, wanted: str) -> Features:
    with archive.opened(source.path) as packed:
        names = [member.filename.lower() for member in archive.members(packed, "") if not member.is_dir()]
    if any(name.endswith(tuple(_SIGNATURES)) for name in names):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            return _read_with_gdal(source, _unpacked(source, Path(folder)), wanted)
    if any(name.endswith(".kml") for name in names):
        return KML.read(source, wanted)
    if any(name.endswith(".gdbtable") for name in names):
        raise source.fault(f"it holds {GEODATABASE}")
    kinds = ", ".join(sorted({Path(name).suffix[:12] for name in names} - {""})[:8])
    raise source.fault(
        f"it holds no shapefile or GeoPackage{f', but files that end in {kinds}' if kinds else ''}. "
        "Unpack it, and use the file inside."
    )


def _unpacked(source: Source, folder: Path) -> dict[str, Path]:
    """Under names of our own, so that nothing in the archive decides where a file goes."""
    numbers: dict[str, int] = {}
    with archive.opened(source.path) as packed:
        for member in archive.members(packed, *SHAPEFILE_PARTS, ".gpkg"):
            stem, _, suffix = member.filename.rpartition(".")
            with (
                packed.open(member) as inside,
                (folder / f"{numbers.setdefault(stem, len(numbers))}.{suffix.lower()}").open("wb") as file,
            ):
                shutil.copyfileobj(inside, file)
    return {
        Path(stem).name: path
        for stem, number in numbers.items()
        for suffix in _SIGNATURES
        if (path := folder / f"{number}{suffix}").exists()
    }


def _read_with_gdal(source: Source, files: dict[str, Path], wanted: str) -> Features:
    import pyogrio  # slow to import, and seldom needed

    for path in files.values():
        _check(source, path)
    rows: list[tuple[BaseGeometry, dict[str, str]]] = []
    crs, height_unit_m, placeless = None, None, []
    height_units: set[float] = set()
    try:
        with silenced():
            layers = {
                name if path.suffix.lower() == ".shp" else layer: (path, layer)
                for name, path in files.items()
                for layer, kind in pyogrio.list_layers(path)
                if kind
            }
            for path, layer in (layers[name] for name in _chosen(source, list(layers), wanted)):
                meta, _, wkb, columns = pyogrio.raw.read(path, layer=layer)
                own, own_unit_m = _stated_crs(meta["crs"])
                crs, height_unit_m = crs or own, height_unit_m or own_unit_m
                likely_m = own_unit_m or (metres_per_unit(own) if own and own.is_projected else 1.0)
                height_units.add(round(likely_m, 4))
                for row, shape in enumerate(shapely.from_wkb(wkb, on_invalid="fix")):
                    fields = {
                        name: _text(values[row]) for name, values in zip(meta["fields"], columns, strict=True)
                    }
                    if shape is None or shape.is_empty:
                        placeless.append(fields.get("name", ""))
                    else:
                        rows.append(
                            (_converted(shape, own, crs) if own and crs and own is not crs else shape, fields)
                        )
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise source.fault(_why_unread(files)) from error
    if wanted == "contours" and len(height_units) > 1:
        raise source.question(
            "its layers are in different units of height.",
            f"layer = {quoted(next(iter(layers)))}",
            is_readable=True,
        )
    warn_of_placeless(source, placeless, "features")
    return Features.of(rows, crs, height_unit_m)


def _check(source: Source, path: Path) -> None:
    head, suffix = read_bytes(path, 1024), path.suffix.lower()
    if not head.startswith(_SIGNATURES[suffix]):
        name = "shapefile" if suffix == ".shp" else "GeoPackage"
        raise source.fault(
            unread_content(head) or f"it cannot be read: it is no {name}, but for its name. {_CURE}"
        )
    if suffix == ".shp" and not any(path.with_suffix(index).exists() for index in (".shx", ".SHX")):
        raise source.fault("it cannot be read: a shapefile needs its .shx beside it. Copy all of its files.")


def _why_unread(files: dict[str, Path]) -> str:
    for path in files.values():
        if path.suffix.lower() == ".gpkg" and b"tile_data BLOB" in read_bytes(path, 1 << 20):
            return "it holds a raster, which is not read from a GeoPackage. Export it as a GeoTIFF."
    return f"it cannot be read: it is damaged or cut short. {_CURE}"


def _stated_crs(name: str | None) -> tuple[CRS | None, float | None]:
    """With the unit of its heights."""
    whole = CRS(name) if name else None
    crs = whole and whole.to_2d()
    is_known = crs and crs.geodetic_crs and "undefined" not in crs.name.lower()
    return crs if is_known else None, vertical_unit_m(whole)


def _chosen(source: Source, names: list[str], wanted: str) -> list[str]:
    source.preview.layers, chosen = names, source.corrections.layer
    if chosen and chosen not in names:
        raise source.fault(f'it has no layer "{chosen}". {suggestion(chosen, names)}')
    if chosen or wanted in names:
        return [chosen or wanted]
    if len(names) > 1:
        source.warn(
            Code.PART_CHOSEN,
            f"all of its {len(names)} layers are used.",
            correction=f"layer = {quoted(names[0])}",
        )
    return names


def _text(value: Any) -> str:
    return (
        "" if value is None or value != value else f"{value:.15g}" if isinstance(value, float) else str(value)
    )


def _converted(shape: BaseGeometry, source: CRS, target: CRS) -> BaseGeometry:
    def moved(rows: np.ndarray) -> np.ndarray:
        return np.column_stack([*convert(rows[:, 0], rows[:, 1], source, target), rows[:, 2:]])

    return shapely.transform(shape, moved, include_z=shape.has_z)


SHAPEFILE = VectorReader(
    label="Shapefile",
    suffixes=(".shp",),
    sidecars=(".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".xml"),
    read=_read_file,
)
GEOPACKAGE = VectorReader(label="GeoPackage", suffixes=(".gpkg",), read=_read_file)
ZIP = VectorReader(label="Zipped shapefile or GeoPackage", suffixes=(".zip",), read=_read_zip)
