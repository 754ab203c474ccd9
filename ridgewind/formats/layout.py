"""Reads a layout from a table or a vector file."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from engine.arrays import Bools, Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.base.names import plain_name
from ridgewind.base.records import MOST_EVALUATED
from ridgewind.formats.common.advice import advised
from ridgewind.formats.common.quantities import HUB_HEIGHT, ID, MODE, TYPE
from ridgewind.formats.common.readers import Confidence, Evidence, Reader, Readers
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.positions import (
    PLACE_COLUMNS,
    POSITION_COLUMNS,
    POSITION_NAMES,
    Positions,
    guess_columns,
    read_positions,
)
from ridgewind.formats.tables.reader import TABLE_SUFFIXES, named_quantities, read_table, table_of
from ridgewind.formats.tables.table import Table
from ridgewind.formats.vector.features import VectorReader
from ridgewind.formats.vector.reader import VECTOR_READERS, read_features
from ridgewind.formats.vector.shapes import single_parts

_ATTRIBUTES = ID, HUB_HEIGHT, TYPE, MODE
_OTHER_STRUCTURE = re.compile(
    r"(offshore[ _-]?)?(sub[ _-]?station|oss|((met|meteo|measurement)[ _-]?)?mast|met[ _-]?tower|lidar|sodar)"
    r"[ _-]?\d*",
    re.IGNORECASE,
)
_HIGHEST_HUB_M = 1000


@dataclass(frozen=True, eq=False)
class LayoutFile:
    positions: Positions
    ids: Sequence[int | str]
    hub_height_m: Floats  # NaN where not given
    types: list[str]  # empty where not given
    modes: list[str]  # likewise


@dataclass(frozen=True, kw_only=True)
class LayoutReader(Reader):
    read: Callable[[Source], LayoutFile]


def read_layout(source: Source) -> LayoutFile:
    reader = LAYOUT_READERS.choose(source, VECTOR_READERS)
    return (
        _from_features(source, reader) if isinstance(reader, VectorReader) else advised(source, reader.read)
    )


def _turbines_only(table: Table) -> Bools:
    """A list of a farm's structures may have its substations and masts too."""
    labels = [table.texts(quantity) for quantity in (TYPE, ID) if table.has(quantity)]
    others = [next(filter(_OTHER_STRUCTURE.fullmatch, row), "") for row in zip(*labels, strict=True)]
    if all(others) or not any(others):
        return np.ones(len(table), dtype=np.bool_)
    table.source.warn(
        Code.CONTENT_SKIPPED,
        f"{sum(map(bool, others)):,} of its {len(table):,} points are left out as no turbines: "
        f"{listed(sorted(set(others) - {''}))}. If they are, rename them.",
    )
    return np.array(others) == ""


def _layout(positions: Positions, table: Table) -> LayoutFile:
    if not (kept := _turbines_only(table)).all():
        positions, table = positions.only(kept), table.only(kept)
    source, count = table.source, len(table)
    if count > MOST_EVALUATED:
        raise InputError(
            f"{source.path} lists {count:,} turbines, and at most {MOST_EVALUATED:,} can be used. Split it."
        )
    names = table.texts(ID) if table.has(ID) else [""] * count
    names = [name or str(row + 1) for row, name in enumerate(names)]
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        source.warn(Code.ID_REPEATED, f'several turbines have the id "{repeated[0]}".')
    for column in table.best(HUB_HEIGHT):
        if column.heading.lower().startswith("height") and column.match.rank >= 0:
            source.warn(
                Code.COLUMN_GUESSED, f'"{column.heading}" is taken as the hub height above the ground.'
            )
    for heading in () if table.has(HUB_HEIGHT) else table.unused_headings:
        if re.search("hub|height|tower", heading, re.IGNORECASE):
            source.warn(
                Code.COLUMN_UNUSED,
                f'"{heading}" is not used. If it holds hub heights, head it "hub_height_m".',
            )
    are_numbers = all(
        name.isascii() and name.isdigit() and len(name) < 16 and str(int(name)) == name for name in names
    )
    hub_height_m = table.numbers(HUB_HEIGHT, gaps=True) if table.has(HUB_HEIGHT) else np.full(count, np.nan)
    table.refuse(
        hub_height_m > _HIGHEST_HUB_M, "this is no hub height in metres. Check the columns and units."
    )
    return LayoutFile(
        positions,
        [int(name) for name in names] if are_numbers else names,
        hub_height_m,
        list(map(plain_name, table.texts(TYPE))) if table.has(TYPE) else [""] * count,
        _modes(table),
    )


def _modes(table: Table) -> list[str]:
    if len(columns := table.best(MODE)) == 1:
        return list(map(plain_name, table.texts(MODE)))
    if columns:
        table.source.warn(
            Code.COLUMN_UNUSED,
            "several of its columns could hold the mode, so none is used.",
            correction=f"columns = {{ mode = {columns[0].index + 1} }}",
        )
    return [""] * len(table)


def _recognise_table(source: Source) -> Evidence | None:
    if HUB_HEIGHT.key in source.corrections.columns:
        return Evidence(Confidence.LIKELY, "its corrections name a hub height")
    named = named_quantities(source, PLACE_COLUMNS)
    if HUB_HEIGHT in named and named.intersection(POSITION_COLUMNS):
        return Evidence(Confidence.POSSIBLE, "its headings name a hub height")
    return None


def _from_table(source: Source) -> LayoutFile:
    table = read_table(
        source, (*POSITION_COLUMNS, *_ATTRIBUTES), POSITION_NAMES, partial(guess_columns, third=None)
    )
    if not any(source.preview.headings) and table.unused_headings:
        hubs = looks.likely_columns(source.preview, HUB_HEIGHT, list(table.cells))
        source.warn(
            Code.COLUMN_UNUSED,
            f"these are not used: {', '.join(table.unused_headings)}.",
            correction=f"columns = {{ hub_height = {hubs[0] + 1} }}"
            if len(hubs) == 1 and not table.has(HUB_HEIGHT)
            else "columns, giving the number for any of id, hub_height and type",
        )
    return _layout(read_positions(table), table)


def _from_features(source: Source, reader: VectorReader) -> LayoutFile:
    features = read_features(source, reader, "turbines")
    parts = [(row, part) for row, shape in enumerate(features.geometries) for part in single_parts(shape)]
    points = [(row, part) for row, part in parts if isinstance(part, shapely.Point)]
    if not points:
        raise source.fault("it holds no points. A layout has a point for each turbine.")
    if len(points) < len(parts):
        source.warn(
            Code.CONTENT_SKIPPED, "only its points are turbines; its lines and polygons are left out."
        )
    fields = {name: [values[row] for row, _ in points] for name, values in features.fields.items()}
    x, y = shapely.get_coordinates([point for _, point in points]).T
    positions = Positions(source.path, x, y, features.crs, setting=source.setting)
    return _layout(positions, table_of(source, fields, len(points), _ATTRIBUTES))


_TABLE = LayoutReader(
    label="Table of turbines", suffixes=TABLE_SUFFIXES, recognise=_recognise_table, read=_from_table
)
LAYOUT_READERS = Readers([], fallback=_TABLE)
