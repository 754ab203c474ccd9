"""Reads the terrain in a netCDF file, such as GEBCO's, ETOPO's or GMT's."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.base.errors import suggestion
from ridgewind.formats.common.corrections import quoted
from ridgewind.formats.elevation.raster import NO_UNIT, RasterFile, raster_at, stated_crs
from ridgewind.formats.grids.dataset import Dataset
from ridgewind.formats.grids.netcdf import Variable, axis_of, netcdf_of, variable_in, variable_names
from ridgewind.formats.vector.units import length_m
from terrain.geodesy import WGS84, metres_per_unit
from terrain.surface import Georeference

_GROUND = re.compile(
    r"elev|topo|orog|terrain|relief|bathy|(?:surface|bedrock|ground) (?:altitude|height)|sea floor"
    r"|height above (?:mean sea level|reference ellipsoid|geoid)|\b(?:aster ?g|nasa)?d[etsg]m\b|\bsrtm"
)
_NOT_GROUND = re.compile(
    r"error|uncertain|deviation|\bstd|variance|slope|aspect|mask|count|\bnum\b|source|sea surface"
    r"|wave|tid(?:e|al)|solar|\bsun\b|angle|anisotropy|\btid\b|geoid height|geopotential"
)
# GMT, GDAL, xarray and R give these names to any grid.
_PLAIN_NAMES = re.compile(
    r"z|band ?1|band data|data|layer|xarray dataarray variable|height|hgt|alt(?:itude)?"
)
_WIND_NAMES = re.compile(r"[uv]a?s?\d*[mn]?|\d+[uv]|[uv]wnd|[uv]grd.*|w(?:s|d|spd|dir)\d*|si\d+|.*wind.*")
_SPEED_UNITS = re.compile(
    r"m(?:et\w+)?(?:\W*/\W*|\W+per\W+)s(?:ec\w*)?"
    r"|m(?:et\w+)?\W*s(?:ec\w*)?\W+1|knots?|kts?"
)
_AS_GEOTIFF = "Warp it to an even grid in your GIS, and export a GeoTIFF."
_MOST_UNEVEN_CELLS = 0.1


def open_netcdf(dataset: Dataset) -> RasterFile:
    dataset = netcdf_of(dataset)
    names = variable_names(dataset)
    variables = [found for name in names if (found := variable_in(dataset, name))]
    ground = _ground(dataset, variables)
    raster = raster_at(ground.dataset, _georeference(ground))
    is_depth = ground.says("positive") == "down" or "depth" in ground.says("standard_name")
    return replace(raster, holds_depths=True) if is_depth else raster


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", text.lower()).strip()


def _likeness(variable: Variable) -> int:
    """To the ground: 3 if it says so, 2 for a name that any grid has, 1 if it could be, else 0."""
    unit, name = variable.says("units"), _words(variable.name)
    title = _words(variable.says("standard_name", "long_name"))
    if variable.shape[0] > 1 or min(variable.shape[1:]) < 2:
        return 0
    if not length_m(unit) and unit not in NO_UNIT:
        return 0
    if _NOT_GROUND.search(f"{name} {title}"):
        return 1
    if _GROUND.search(f"{name} {title}"):
        return 3
    is_untitled = not title or _PLAIN_NAMES.match(title) or title.startswith("gdal band")
    return 2 if _PLAIN_NAMES.fullmatch(name) and is_untitled else 1


def _is_wind(variable: Variable) -> bool:
    return bool(
        _WIND_NAMES.fullmatch(variable.name.lower())
        or _SPEED_UNITS.fullmatch(variable.says("units"))
        or re.search(r"\bwind\b", _words(variable.says("standard_name", "long_name")))
    )


def _ground(dataset: Dataset, variables: list[Variable]) -> Variable:
    source, likeness = dataset.source, {one.name: _likeness(one) for one in variables}
    wind = [one for one in variables if _is_wind(one)]
    possible = {one.name: one for one in variables if likeness[one.name] and one not in wind}
    ranked = sorted(possible, key=lambda name: -likeness[name])
    source.preview.layers = source.preview.layers or ranked
    if (chosen := source.corrections.layer) and chosen != dataset.member:
        if chosen not in possible:
            raise dataset.fault(f'it has no grid of heights called "{chosen}". {suggestion(chosen, ranked)}')
        return possible[chosen]
    best = [name for name in ranked if likeness[name] == likeness[ranked[0]] > 1]
    if weather := wind or [one for one in variables if one.shape[0] > 1]:
        finding = f"it holds {'wind' if wind else 'data at several times or levels'} ({_listed(weather)})"
        if best and likeness[best[0]] == 3:
            raise source.question(
                f'{finding}, so its "{best[0]}" is a model\'s smoothed ground. A DEM is better.',
                f"layer = {quoted(best[0])}",
            )
        raise dataset.fault(f"{finding}, not terrain. For the terrain, use a DEM.")
    if {"x_range", "spacing", "z"} <= likeness.keys():
        raise dataset.fault('it is a grid in the old format of GMT 3. Convert it with "gmt grdconvert".')
    # Rain is in millimetres too, and a title that does not name the ground names something else.
    unnamed = [
        one
        for one in possible.values()
        if not (one.says("standard_name") or _NOT_GROUND.search(_words(one.name)))
        and (length_m(one.says("units")) or 1) > 0.05
    ]
    if not (best or unnamed):
        grids = [one for one in variables if one.shape[1] > 1] or variables
        raise dataset.fault(f"it holds no grid of heights, but {_listed(grids) or 'no numbers'}. Use a DEM.")
    if not best:
        raise source.question(
            f"none of its variables is named as the ground's height: {_listed(unnamed)}.",
            f"layer = {quoted(unnamed[0].name)}",
        )
    if len(best) > 1:
        source.warn(
            Code.PART_CHOSEN,
            f'several variables hold heights ({", ".join(best[:6])}); "{best[0]}" is used.',
            correction=f"layer = {quoted(best[1])}",
        )
    return possible[best[0]]


def _listed(variables: list[Variable]) -> str:
    names = [
        f"{one.name} in {one.attributes['units'][:30]}" if one.says("units") else one.name
        for one in variables
    ]
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _georeference(ground: Variable) -> Georeference:
    """From the axes themselves. GDAL misplaces a grid that is transposed, uneven or in kilometres."""
    dataset, (_, rows, columns) = ground.dataset, ground.shape
    x_axis, y_axis = axis_of(ground, "x"), axis_of(ground, "y")
    if not (x_axis and y_axis and sorted([x_axis.shape[2], y_axis.shape[2]]) == sorted([rows, columns])):
        raise dataset.fault(
            f'its "{ground.name}" has no axes of x and y, or of longitude and latitude. {_AS_GEOTIFF}'
        )
    x, y = x_axis.values(), y_axis.values()
    with dataset.opened() as raster:
        crs = stated_crs(raster)
    is_transposed = ground.is_transposed(x, y)
    is_degrees = re.search(r"degree|\blon", f"{x_axis.name.lower()} {x_axis.says('units', 'long_name')}")
    crs = crs or _mapping(ground) or (WGS84 if is_degrees and np.abs(y).max() <= 90.1 else None)
    crs = dataset.source.crs(crs)
    if crs is not None and crs.is_geographic:
        x = np.unwrap(x, period=360)
        x -= 360 * (x.min() >= 180)
    elif unit_m := length_m(x_axis.says("units")):
        scale = unit_m / (metres_per_unit(crs) if crs else 1)
        if abs(scale - 1) > 1e-5 and (crs or unit_m == 1000):  # feet of no CRS are the project's
            x, y = x * scale, y * scale
    (west, across), (south, up) = _even(dataset, x), _even(dataset, y)
    place = (0, across, west, up, 0, south) if is_transposed else (across, 0, west, 0, up, south)
    return Georeference(place, rows, columns, crs)


def _mapping(ground: Variable) -> CRS | None:
    """One that is named in an attribute which GDAL passes over."""
    with ground.dataset.opened() as raster:
        tags = raster.tags()
    for key, text in tags.items():
        if re.search(
            r"#(?:crs|crs_wkt|spatial_ref|epsg(?:_code)?|proj4(?:_?string)?|pyproj_srs)$", key, re.I
        ):
            with suppress(CRSError):
                if (crs := CRS.from_user_input(text).to_2d()).geodetic_crs:
                    return crs
    return None


def _even(dataset: Dataset, centres: Floats) -> tuple[float, float]:
    """The first cell's outer edge, and the step."""
    if np.all(np.abs(centres) < 1e9):
        steps = np.arange(len(centres))
        step, first = np.polyfit(steps, centres, 1)
        rounding = float(np.spacing(np.float32(np.abs(centres).max())))  # axes are often single precision
        if step and np.abs(first + step * steps - centres).max() <= max(
            _MOST_UNEVEN_CELLS * abs(step), rounding
        ):
            return float(first - step / 2), float(step)
    raise dataset.fault(f"its cells are unevenly spaced. {_AS_GEOTIFF}")
