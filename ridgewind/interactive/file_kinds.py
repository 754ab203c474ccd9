"""Finds out what a file could be used for, so that files can be given in any order."""

from enum import Enum

import numpy as np
import shapely

from ridgewind.base.errors import OpenQuestionError
from ridgewind.base.files import require_file
from ridgewind.formats.common.quantities import ID, TYPE
from ridgewind.formats.common.readers import Reader
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation import wasp_map
from ridgewind.formats.elevation.points import POINT_READERS, read_points
from ridgewind.formats.elevation.raster import RasterReader
from ridgewind.formats.elevation.scan import PointReader
from ridgewind.formats.layout import LayoutReader
from ridgewind.formats.receptors import has_limits, is_named_as_receptors
from ridgewind.formats.registry import identify
from ridgewind.formats.tables.positions import PLACE_COLUMNS
from ridgewind.formats.tables.reader import named_quantities
from ridgewind.formats.turbine.data import TurbineReader
from ridgewind.formats.vector.features import VectorReader
from ridgewind.formats.vector.shapes import ShapeReader, read_shapes
from ridgewind.formats.wind.data import WindReader

_FEWEST_SCAN_POINTS = 30


class Role(Enum):
    PROJECT = "Project"
    TERRAIN = "Terrain"
    BOUNDARY = "Boundary"
    EXCLUSION = "Exclusion"
    COVER = "Roughness map"
    WIND = "Wind data"
    MAST = "Further mast"
    REFERENCE = "Long-term reference"
    TURBINE = "Turbine type"
    LAYOUT = "Layout"
    NEIGHBOUR = "Neighbouring farm"
    RECEPTOR = "Receptors"


_LAND, _FARMS = (Role.BOUNDARY, Role.EXCLUSION), (Role.LAYOUT, Role.NEIGHBOUR)
_ROLES: dict[type[Reader], tuple[Role, ...]] = {
    RasterReader: (Role.TERRAIN,),
    PointReader: (Role.TERRAIN,),
    WindReader: (Role.WIND,),
    TurbineReader: (Role.TURBINE,),
    LayoutReader: _FARMS,
}


def is_project(source: Source) -> bool:
    return source.suffix == ".toml"


def roles_of(source: Source) -> tuple[Role, ...]:
    """The likeliest first."""
    require_file(source.path)
    if is_project(source):
        return (Role.PROJECT,)
    roles = roles_for(source, identify(source).reader)
    if Role.RECEPTOR in roles and is_named_as_receptors(source):
        return tuple(dict.fromkeys((Role.RECEPTOR, *roles)))
    return roles


def roles_for(source: Source, reader: Reader) -> tuple[Role, ...]:
    """Of a file that this reader claims, by its content alone."""
    usual = _usual_roles(source, reader)
    if not isinstance(reader, LayoutReader):
        are_places = Role.LAYOUT in usual or Role.EXCLUSION in usual
        if (are_places or reader is POINT_READERS.fallback) and has_limits(source):
            return (Role.RECEPTOR, *usual)
        if Role.LAYOUT in usual or (are_places and is_named_as_receptors(source)):
            usual = (*usual, Role.RECEPTOR)
    if not (isinstance(reader, RasterReader) or reader is wasp_map.MAP or usual[0] is Role.BOUNDARY):
        return usual
    from ridgewind.interactive.cover_files import Likeness, likeness  # few files get this far

    found = likeness(source)
    if found is Likeness.NONE:
        return usual
    if found is Likeness.POSSIBLE or (reader is wasp_map.MAP and wasp_map.has_contours(source.probe())):
        return (*usual, Role.COVER)
    # A wood's outline may be meant as an exclusion, whatever its attributes.
    return (Role.COVER,) if found is Likeness.SURE and usual == (Role.TERRAIN,) else (Role.COVER, *usual)


def _usual_roles(source: Source, reader: Reader) -> tuple[Role, ...]:
    """Shapes and bare points have many uses, so their data decides."""
    if isinstance(reader, VectorReader | ShapeReader):
        return _of_shapes(source.probe(), reader)
    return _of_points(source.probe()) if reader is POINT_READERS.fallback else _ROLES[type(reader)]


def _of_shapes(source: Source, reader: Reader) -> tuple[Role, ...]:
    parts = read_shapes(source).parts
    polygons = [part for part in parts if isinstance(part, shapely.Polygon)]
    are_points = all(isinstance(part, shapely.Point) for part in parts)
    vertices = int(shapely.get_num_coordinates(parts).sum())
    is_large = vertices >= _FEWEST_SCAN_POINTS and isinstance(reader, VectorReader)
    longest = max(parts, key=shapely.get_num_coordinates)
    has_heights = is_large and not read_points(source).height_problem
    is_sweep = is_large and longest.length > 2 * longest.convex_hull.length > 0
    if polygons and not (is_sweep and not longest.is_valid):
        return (
            *_LAND,
            *[Role.TERRAIN] * (has_heights and len(polygons) < len(parts)),
            *_FARMS[: any(isinstance(part, shapely.Point) for part in parts)],
        )
    if are_points:
        return (
            (Role.TERRAIN, *_FARMS)
            if has_heights and vertices > 200
            else (*_FARMS, Role.EXCLUSION, *[Role.TERRAIN] * has_heights)
        )
    is_path = isinstance(reader, VectorReader) and reader.holds_scans
    if is_path and (has_heights or is_sweep):
        return (Role.TERRAIN,)
    lines = _LAND[::-1] if vertices > 2 else (Role.EXCLUSION,)
    return (Role.TERRAIN, *lines) if has_heights or (is_path and is_large) else lines


def _of_points(source: Source) -> tuple[Role, ...]:
    places = named_quantities(source, PLACE_COLUMNS)
    try:
        scan = read_points(source)
    except OpenQuestionError:
        return (Role.TERRAIN, *_FARMS, *_LAND, Role.WIND, Role.TURBINE)
    if np.isnan(scan.elevation_m).all():
        return (*_FARMS, *_LAND)
    # A few named points with a height may be turbines.
    is_farm = len(scan.elevation_m) < 200 and (TYPE in places or ID in places or not places)
    return (Role.TERRAIN, *_FARMS) if is_farm else (Role.TERRAIN,)
