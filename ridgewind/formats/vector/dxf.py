"""Reads the contours, outlines and points of a DXF drawing, through GDAL."""

import io
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ridgewind.base.codes import Code
from ridgewind.base.errors import suggestion
from ridgewind.base.silence import silenced
from ridgewind.formats.common.corrections import quoted
from ridgewind.formats.common.quantities import FOOT_M, US_FOOT_M
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.vector.features import Features, VectorReader
from terrain.geodesy import metres_per_unit

_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:999[ \t]*\r*\n[^\n]*\n\s*)*0[ \t]*\r*\n\s*SECTION\s")
_BINARY = b"AutoCAD Binary DXF\r\n\x1a\x00"
# GDAL picks a driver by a file's first kilobyte, which these comments fill, so that no other can claim it.
_COMMENTS = (b"999\n" + b"-" * 200 + b"\n") * 10
_UNITS = re.compile(rb"\$INSUNITS(?:\s+70\s+(\d{1,2})\b|\x00F\x00?(.))", re.DOTALL)
_UNICODE_VERSION = re.compile(rb"AC10(?:2[1-9]|[3-9]\d)")
_FEET = {2: FOOT_M, 21: US_FOOT_M}
_METRES = 6
_SMALL_UNITS = {1: ("inches", FOOT_M / 12), 4: ("millimetres", 0.001), 5: ("centimetres", 0.01)}
_MOST_ENTITIES = 10_000_000
_ANNOTATION = re.compile(r"Text|Dimension|Leader|Attribute|Wipeout")
_LAYER_NAMES = {
    "contours": r"conto?u?r|topo|h(?:ö|oe|o)hen|courbe|curva"
    r"|elev|spot|terrain|ground(?!\w)|dtm|\btin\b|major|minor",
    "boundary": r"bound|bndy|lease|grenze|limite|perimet|^site$",
    "exclusions": r"exclu",
    "turbines": r"turbine|wtg|\bwea\b",
    "receptors": r"recept|receiver|dwelling|house|building|immission",
}


class _Entity(NamedTuple):
    shape: BaseGeometry
    layer: str
    low: float  # the range of its heights
    high: float
    is_block: bool

    @property
    def is_point(self) -> bool:
        return isinstance(self.shape, shapely.Point)

    @property
    def is_raised(self) -> bool:
        return bool(self.low or self.high)

    @property
    def is_contour(self) -> bool:
        return self.low == self.high != 0 and not self.is_point


def _recognise(source: Source) -> Evidence | None:
    head = source.head()
    is_dxf = _START.match(head) or head.startswith(_BINARY[:-1])
    return Evidence(Confidence.CERTAIN, "it starts as a DXF drawing does") if is_dxf else None


def _read(source: Source, wanted: str) -> Features:
    content = source.content()
    entities = _entities(source, content)
    has_contours = len({one.low for one in entities if one.is_contour}) > 2
    entities = _chosen(source, entities, wanted, has_contours)
    if wanted not in ("turbines", "receptors") and (blocks := sum(one.is_block for one in entities)):
        source.warn(
            Code.CONTENT_SKIPPED,
            f"each of its blocks ({blocks:,}) counts as one point. Explode any whose lines you need.",
        )
    rows = [(one.shape, one.layer) for one in entities]
    if wanted in ("boundary", "exclusions", "receptors") or not (wanted or has_contours):
        rows = _with_areas(source, rows, wanted)
    return _in_units(
        source, Features.of([(shape, {"layer": layer}) for shape, layer in rows], None), content, wanted
    )


def _entities(source: Source, content: bytes) -> list[_Entity]:
    """Those of the model, without its lettering."""
    import pyogrio  # slow to import, and seldom needed

    drawing = _for_gdal(source, content)
    # Since AutoCAD 2007 text is UTF-8, whatever code page the header names.
    encoding = {"ENCODING": "UTF-8"} if _UNICODE_VERSION.search(content, 0, 4096) else {}
    damaged = source.fault("it is a DXF drawing that is damaged or cut short. Save it again, as ASCII DXF.")
    if b"EOF" not in content.rstrip(b"\x00\x1a \r\n\t")[-1024:]:
        raise damaged
    most = min(len(content) // 8, _MOST_ENTITIES)
    try:
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            silenced(),
        ):
            (path := Path(folder, "drawing.dxf")).write_bytes(drawing)
            # Blocks within blocks would multiply without limit, and a turbine's symbol is wanted as a point.
            meta, _, wkb, columns = pyogrio.raw.read(
                path,
                layer="entities",
                max_features=most + 1,
                INLINE_BLOCKS="NO",
                INCLUDE_RAW_CODE_VALUES="YES",
                **encoding,
            )
            shapes = shapely.from_wkb(wkb, on_invalid="ignore")
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise damaged from error
    if len(shapes) > most:
        raise source.fault(
            f"it holds over {most:,} entities, which is too many for its size. Save only those needed."
        )
    fields = dict(zip(meta["fields"], columns, strict=True))
    for row, codes in enumerate(fields["RawCodeValues"]):
        if codes is not None and isinstance(shapes[row], shapely.LineString):
            shapes[row] = _at_its_elevation(shapes[row], codes)
    vertices, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    low, high = np.full((2, len(shapes)), np.nan)
    np.fmin.at(low, owner, np.nan_to_num(vertices[:, 2]))
    np.fmax.at(high, owner, np.nan_to_num(vertices[:, 2]))
    # GDAL breaks a dimension into lines, arrows and a text, which share its handle.
    labelled = {
        handle for handle, text in zip(fields["EntityHandle"], fields["Text"], strict=True) if text and handle
    }
    return [
        _Entity(shapes[row], fields["Layer"][row] or "0", low[row], high[row], bool(fields["BlockName"][row]))
        for row in np.flatnonzero(np.isfinite(low) & (fields["PaperSpace"] != 1))
        if not (fields["Text"][row] or _ANNOTATION.search(fields["SubClasses"][row] or ""))
        and fields["EntityHandle"][row] not in labelled
    ]


def _for_gdal(source: Source, content: bytes) -> bytes:
    if content.startswith(_BINARY):
        return content
    if b"\n" not in content[:4096]:
        content = content.replace(b"\r", b"\n")
    if not (start := _START.match(content)):
        raise source.fault("it is no DXF drawing, but for its name. Save it again as DXF.")
    rest = content[start.end() :].lstrip()
    if start[0].endswith((b" ", b"\t")):  # GDAL takes trailing spaces as part of a name
        rest = b"".join(line.rstrip() + b"\n" for line in io.BytesIO(rest))
    return _COMMENTS + b"0\nSECTION\n" + rest


def _at_its_elevation(line: BaseGeometry, unread_codes: Iterable[str]) -> BaseGeometry:
    """A 2D POLYLINE gives it once, in its group 30, which GDAL passes over."""
    for code in unread_codes:
        if (
            code.startswith("30 ")
            and not np.nan_to_num(shapely.get_coordinates(line, include_z=True)[:, 2]).any()
        ):
            with suppress(ValueError):
                return shapely.force_3d(shapely.force_2d(line), float(code[3:]))
    return line


def _chosen(source: Source, entities: list[_Entity], wanted: str, has_contours: bool) -> list[_Entity]:
    """A drawing holds many things, each on its layers."""
    source.preview.layers = every = _layers(entities)
    suited = entities
    if wanted == "contours":
        raised = {one.layer for one in entities if one.is_raised}
        # A chosen layer at height 0 is the coast.
        suited = [one for one in entities if one.layer in raised or source.corrections.layer]
    elif wanted == "turbines":
        suited = [one for one in entities if one.is_point]
    elif wanted and has_contours:
        suited = [one for one in entities if not one.is_contour]
    if source.corrections.layer:
        names = {name.strip() for name in source.corrections.layer.split(",")}  # no layer's name has a comma
        for name in names.difference(every):
            raise source.fault(f'it has no layer "{name}". {suggestion(name, every)}')
        on_layers = [one for one in entities if one.layer in names]
        return [one for one in suited if one.layer in names] or on_layers
    if not wanted:
        return entities
    layers = _layers(suited := suited or entities)
    named = [name for name in layers if re.search(_LAYER_NAMES[wanted], name.lower().replace("_", " "))]
    used = named or layers
    if wanted == "boundary" and len(used) > 1:
        raise source.question(
            f"any of its layers could be the boundary: {_listed(used)}.", f"layer = {quoted(used[0])}"
        )
    if len(every) > 1:
        unused = sorted(set(every) - set(used))
        source.warn(
            Code.PART_CHOSEN,
            f"of its layers, these are used: {_listed(used)}."
            + f" These are not: {_listed(unused)}." * bool(unused),
            correction=f"layer = {quoted(', '.join(used[:6]))}",
        )
    kept = set(used)
    return [one for one in suited if one.layer in kept]


def _layers(entities: Iterable[_Entity]) -> list[str]:
    return sorted({one.layer for one in entities})


def _listed(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _with_areas(
    source: Source, rows: list[tuple[BaseGeometry, str]], wanted: str
) -> list[tuple[BaseGeometry, str]]:
    """CAD draws an area as a closed line, or as lines that meet end to end."""
    found, open_lines = [], defaultdict(list)
    for shape, layer in rows:
        if isinstance(shape, shapely.LineString) and not shapely.force_2d(shape).is_closed:
            open_lines[layer].append(shape)
        else:
            found.append((shape, layer))
    for layer, lines in open_lines.items():
        found += [
            (line, layer) for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))
        ]
    for row, (shape, layer) in enumerate(found):
        if isinstance(shape, shapely.LineString) and shape.is_closed and len(shape.coords) > 3:
            found[row] = shapely.Polygon(shape.coords), layer
    areas = [shape for shape, _ in found if isinstance(shape, shapely.Polygon) and shape.is_valid]
    if wanted == "boundary" and areas:
        largest = max(areas, key=shapely.area)
        shapely.prepare(largest)
        if shapely.contains_properly(largest, areas).any():
            source.warn(
                Code.SHAPE_INFERRED,
                "one outline lies within another, and the outer one is the boundary. "
                "If the inner one is a hole or the site itself, put it on a layer of its own.",
            )
    return found


def _in_units(source: Source, features: Features, content: bytes, wanted: str) -> Features:
    """Templates say inches or millimetres whatever is drawn, so those count only if metres are impossible."""
    found = _UNITS.search(content, 0, 1 << 17)
    code = (int(found[1]) if found[1] else ord(found[2])) if found else 0
    crs, is_local = source.crs(None), bool(source.corrections.crs) and source.crs(None) is None
    vertices = np.abs(np.nan_to_num(features.vertices()[0]))
    if code in _SMALL_UNITS and len(vertices) and (np.median(vertices, axis=0) > (1e8, 1e8, 30_000)).any():
        name, unit_m = _SMALL_UNITS[code]
        source.warn(Code.UNIT_ASSUMED, f"it is drawn in {name}, which are turned into metres.")
        return _in_metres(features, unit_m)
    if code not in _FEET:
        is_metric = code == _METRES and not (crs and crs.is_projected and metres_per_unit(crs) != 1)
        return replace(features, height_unit_m=1.0 if is_metric else None)
    if is_local:
        return _in_metres(features, _FEET[code])
    if crs is None and wanted != "contours":
        source.warn(
            Code.UNIT_SUSPECT,
            "it is drawn in feet, so the project's coordinate system must be in feet, unless the drawing "
            "has an origin of its own.",
            correction='crs = "local"',
        )
    if crs is not None and abs(metres_per_unit(crs) - FOOT_M) > 1e-3:  # its coordinates belie its template
        return features
    return replace(features, height_unit_m=_FEET[code], metres_per_unit=_FEET[code])


def _in_metres(features: Features, unit_m: float) -> Features:
    scaled = shapely.transform(features.geometries, lambda vertices: vertices * unit_m, include_z=None)
    return replace(features, geometries=list(scaled), height_unit_m=1.0)


DXF = VectorReader(label="DXF", suffixes=(".dxf",), recognise=_recognise, read=_read)
