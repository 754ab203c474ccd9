"""Tells whether a file is a roughness map, and what it holds."""

import re
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Singles
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.land_cover import ROUGHEST_M, WATER_ROUGHNESS_M, UnknownClassesError
from ridgewind.formats.common.source import Source
from ridgewind.formats.cover.base import CoverMap
from ridgewind.formats.cover.reader import open_cover
from ridgewind.formats.cover.recognition import LENGTHS, recognise, share_of_small_steps
from ridgewind.formats.cover.schemes import SCHEMES
from ridgewind.formats.tables.positions import Positions
from ridgewind.inputs.cover.classes import chosen_legend
from ridgewind.project.file import Project, new_project
from terrain import geodesy

_MOST_VALUES = 60  # of a map that was made from classes
_NAMED = re.compile(r"rough|(?<![a-z])z0|land.?(?:cover|use)")


class Likeness(Enum):
    """To a roughness map."""

    NONE = auto()
    POSSIBLE = auto()
    LIKELY = auto()
    SURE = auto()


class _Glance(NamedTuple):
    cover_map: CoverMap
    values: Singles
    longitude: float | None

    @classmethod
    def at(cls, source: Source) -> "_Glance":
        cover_map = open_cover(source)
        longitude = None
        if cover_map.crs is not None:
            middle = geodesy.middle(*cover_map.outline, cover_map.crs)
            longitude = float(geodesy.convert(*middle, cover_map.crs, geodesy.WGS84)[0])
        return cls(cover_map, cover_map.glance(), longitude)


def likeness(source: Source) -> Likeness:
    try:
        cover_map, values, longitude = _Glance.at(source.probe())
    except InputError:
        return Likeness.NONE
    hints, distinct = cover_map.hints, np.unique(values[~np.isnan(values)])
    found = recognise(values, hints, longitude)
    if found.is_named:
        return Likeness.SURE
    is_named, is_raster = bool(_NAMED.search(hints.text)), hints.holds_roughness is None
    if found.is_continuous or not (distinct.any() or is_named):
        return Likeness.NONE
    if found.word == LENGTHS:  # or the heights of a polder
        is_stepped = len(distinct) <= _MOST_VALUES and distinct.min(initial=0) >= 0
        return Likeness.SURE if is_named else Likeness.LIKELY if is_stepped else Likeness.POSSIBLE
    if is_named:
        return Likeness.SURE
    scheme = SCHEMES.get(found.word)
    if scheme and len(distinct) > 1 and np.isin(distinct, [*scheme.classes, *scheme.no_data]).all():
        return Likeness.POSSIBLE if is_raster and share_of_small_steps(values) > 0.9 else Likeness.LIKELY
    may_be_classes = (scheme or len(distinct) > 1) and len(distinct) <= _MOST_VALUES and hints.is_integer
    return Likeness.POSSIBLE if is_raster and may_be_classes else Likeness.NONE


def cover_facts(source: Source, project: Project | None) -> tuple[Positions, dict[str, Any]]:
    """Its outline, and its values. Of a large raster, those around its middle."""
    cover_map, values, longitude = _Glance.at(source)
    outline = Positions(source.path, *cover_map.outline, cover_map.crs)
    distinct = np.unique(values[~np.isnan(values)])
    try:
        word, legend = chosen_legend(project or new_project(), source, cover_map.hints, values, longitude)
    except UnknownClassesError as error:  # the project's table may yet give them a roughness
        source.warn(Code.COVER_UNKNOWN, str(error).removeprefix(f"{source.path}: "))
        return outline, {"form": "classes", "classes": [int(one) for one in distinct[:_MOST_VALUES]]}
    if legend.classes is None:
        lengths_m = [one or WATER_ROUGHNESS_M for one in distinct.tolist() if 0 <= one <= ROUGHEST_M]
        facts: dict[str, Any] = {"form": "roughness lengths"}
    else:
        codes = [int(one) for one in distinct if one % 1 == 0]
        codes = [code for code in codes if code in legend.classes or code not in SCHEMES[word].no_data]
        lengths_m = [legend.classes[code].roughness_m for code in codes if code in legend.classes]
        facts = {"form": f"{SCHEMES[word].label} classes", "classes": codes[:_MOST_VALUES]}
        if unknown := [str(code) for code in codes if code not in legend.classes]:
            source.warn(Code.COVER_UNKNOWN, f"it has unknown classes: {', '.join(unknown[:_MOST_VALUES])}.")
    span_m = [float(f"{end(lengths_m):.6g}") for end in (min, max)] if lengths_m else None
    return outline, facts | {"land_cover": word, "roughness_range_m": span_m}
