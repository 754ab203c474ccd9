"""What every point set is read into."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from ridgewind.base.codes import Code
from ridgewind.formats.common.quantities import ELEVATION, FOOT_M
from ridgewind.formats.common.readers import Reader
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.fill_values import HIGHEST_GROUND_M, LOWEST_GROUND_M, refuse_if_too_high
from ridgewind.formats.tables.positions import Positions
from ridgewind.formats.tables.reader import table_of
from ridgewind.formats.tables.table import Table
from ridgewind.formats.vector.features import Features
from ridgewind.formats.vector.units import implied_unit_m, length_m
from terrain.geodesy import WGS84

_UNIT_HEADING = re.compile(r"(?:z|v|vert(?:ical)?|elev(?:ation)?|height|contour)?[ _]?units?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Scan:
    positions: Positions
    elevation_m: Floats  # NaN where there is none that can be used
    height_problem: str = ""  # why the heights do not describe the ground
    is_contours: bool = False

    @classmethod
    def of(cls, positions: Positions, elevation_m: Floats, is_contours: bool = False) -> "Scan":
        """Without the heights that cannot be the ground's."""
        usable = (elevation_m >= LOWEST_GROUND_M) & (elevation_m <= HIGHEST_GROUND_M)
        raised = elevation_m[usable & (elevation_m != 0)]
        if len(raised) and raised.min() > max(20.0, 0.2 * np.ptp(raised)):
            usable &= elevation_m != 0  # placemarks that were never given a height
        return cls(
            positions,
            np.where(usable, elevation_m, np.nan),
            _height_problem(elevation_m[usable]),
            is_contours,
        )


@dataclass(frozen=True, kw_only=True)
class PointReader(Reader):
    #: It is given the metres in a unit of height, if the project states that.
    read: Callable[[Source, float | None], Scan]


def _height_problem(heights_m: Floats) -> str:
    if len(heights_m) < 3:
        return "it has under three heights" if len(heights_m) else "it has no heights"
    values, counts = np.unique(heights_m, return_counts=True)
    if len(values) == 1:
        return f"every height is {values[0]:g} m"
    # A path at one height stays that, whatever the few placemarks beside it say.
    return (
        f"nearly every height is {values[counts.argmax()]:g} m"
        if counts.max() > 0.95 * len(heights_m) and len(values) < 6
        else ""
    )


def table_heights(table: Table, metres_per_unit: float | None) -> Floats:
    column = table.column(ELEVATION)
    if table.unit(column):
        return table.numbers(column, gaps=True)
    if metres_per_unit is None:
        warn_of_metres(table.source, f'"{column.heading}"')
    return table.numbers(column, gaps=True) * (metres_per_unit or 1)


def warn_of_metres(source: Source, heights: str = "its heights") -> None:
    source.warn(
        Code.UNIT_ASSUMED,
        f"it states no unit for {heights}; metres are assumed. "
        'If they are feet, set site.elevation_unit = "ft".',
        "site.elevation_unit",
    )


def scan_of_features(source: Source, features: Features, metres_per_unit: float | None) -> Scan:
    """Heights are the vertices' own, or else an attribute's."""
    vertices, feature = features.vertices()
    heights = vertices[:, 2]
    table = table_of(source, features.fields, len(features.geometries), [ELEVATION])
    has_own = bool(np.nan_to_num(heights).any()) and ELEVATION.key not in source.corrections.columns
    unit_m = source.unit(ELEVATION) or metres_per_unit
    if table.has(ELEVATION) and not has_own:
        if not (unit_m or table.unit(table.column(ELEVATION))):
            # A format whose altitudes are metres, such as KML, says nothing of an attribute.
            stated_m = None if features.crs == WGS84 else features.height_unit_m
            unit_m = _unit_in_attribute(features) or stated_m or implied_unit_m(source, features.crs)
        heights = table_heights(table, unit_m)[feature]
    elif has_own:
        heights = heights * (unit_m or _unit_of_vertices(source, features, heights, feature))
        if any(
            mode.startswith("relativeTo") for mode in features.fields.get("altitudeMode", [])
        ) and not _height_problem(heights[np.isfinite(heights)]):
            source.warn(
                Code.TERRAIN_SUSPECT,
                "it says that its altitudes are above the ground, but they are taken as the ground's own. "
                "Check their range.",
            )
    if not (source.unit(ELEVATION) or metres_per_unit):
        refuse_if_too_high(heights, source)
    is_level = (np.diff(heights) == 0) | (np.diff(feature) != 0)
    is_contours = is_level.all() and len(heights) >= 2 * len(features.geometries)
    positions = Positions(
        source.path,
        vertices[:, 0],
        vertices[:, 1],
        features.crs,
        metres_per_unit=None if features.crs else features.metres_per_unit,
        setting=source.setting,
    )
    return Scan.of(positions, heights, is_contours=bool(is_contours))


def _unit_of_vertices(source: Source, features: Features, heights: Floats, feature: Ints) -> float:
    """An attribute such as "ELEV_FT" that repeats the heights gives their unit, in any format."""
    has_height = np.isfinite(heights) & (heights != 0)
    for heading, cells in features.fields.items():
        if not (unit_m := length_m(re.sub(r"(?<=[a-z])(?=[A-Z])|\d", " ", heading))):
            continue
        with suppress(ValueError):
            repeated = np.array([float(cell or "nan") for cell in cells])[feature][has_height]
            for size_m in (unit_m, 1.0, FOOT_M):
                if np.isclose(repeated * unit_m, heights[has_height] * size_m, rtol=0.01).mean() > 0.9:
                    return size_m
    unit_m = features.height_unit_m or _unit_in_attribute(features) or implied_unit_m(source, features.crs)
    if not (unit_m or features.crs):
        warn_of_metres(source)
    return unit_m or 1.0


def _unit_in_attribute(features: Features) -> float | None:
    """Such as "Z_UNITS", if it is the same for all."""
    for heading, cells in features.fields.items():
        if _UNIT_HEADING.fullmatch(heading) and len(set(cells)) == 1 and (unit_m := length_m(cells[0])):
            return unit_m
    return None
