"""Reads the series of wind at one cell of a netCDF file, such as ERA5's, MERRA-2's or NEWA's."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from ridgewind.base.codes import Code
from ridgewind.formats.common.corrections import quoted
from ridgewind.formats.common.quantities import DIRECTION, EASTWARD, NORTHWARD, SPEED, TIME
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.signatures import NETCDF_SUFFIXES, unread_format
from ridgewind.formats.common.source import Source
from ridgewind.formats.grids import unpack
from ridgewind.formats.grids.dataset import Dataset
from ridgewind.formats.grids.netcdf import Variable, axis_of, netcdf_of, variable_in, variable_names
from ridgewind.formats.tables.reader import table_of
from ridgewind.formats.wind.data import Origin, WindData, WindReader, WindRequest
from ridgewind.formats.wind.table import wind_of_table

# By CF's standard name, with the names that files without one use. A number in such a name is the height.
_QUANTITIES = {
    "eastward_wind": r"u(\d*)m?|(\d+)u|uas|uwnd",
    "northward_wind": r"v(\d*)m?|(\d+)v|vas|vwnd",
    "wind_speed": r"(?:ws|wspd|si|(?:wind_?)?speed|sfcwind)_?(\d*)m?",
    "wind_from_direction": r"(?:wd|wdir|(?:wind_?)?dir(?:ection)?)_?(\d*)m?",
}
_HEADINGS = ("eastward wind", "northward wind", "wind speed", "wind direction")
_NO_MEAN_WIND = re.compile(
    r"gust|max|minimum|_min\b|deviation|\bstd|neutral|hpa|current|water|ocean|to.direction"
)
_HEIGHT_AXES = ("height", "heights", "z", "heightaboveground")
_SECONDS = {"second": 1, "sec": 1, "minute": 60, "min": 60, "hour": 3600, "day": 86_400}
_SINCE = re.compile(r"([a-z]+?)s? since (\d{1,4})-(\d\d?)-(\d\d?)(?:[ t](\d\d?):(\d\d?))?")
_MOST_CELLS_UNASKED = 16
_LONGEST_STEP_S = 6 * 3600
_AS_CSV = "Save the series at your site as CSV."


class _Cell(NamedTuple):
    row: int
    column: int
    latitude: float
    longitude: float
    grid: tuple[int, int]  # the rows and columns that it is one of

    def __str__(self) -> str:
        return f"{self.latitude:.6g}, {self.longitude:.6g}"


def _recognise(source: Source) -> Evidence | None:
    if source.suffix in (*NETCDF_SUFFIXES, ".zip"):
        for wind in filter(None, map(_wind_in, _datasets(source))):
            return Evidence(Confidence.CERTAIN, f"it is netCDF, with the wind {', '.join(list(wind)[:4])}")
    return None


def _datasets(source: Source) -> list[Dataset]:
    """Copernicus sends a zip where a request has several kinds of variables."""
    if names := unpack.zipped_names(source, *NETCDF_SUFFIXES):
        paths, scratch = unpack.unzipped(source, names)
        found = [Dataset(source, paths[name], scratch=scratch, member=name) for name in names]
    else:
        found = [] if source.suffix == ".zip" else [Dataset.of(source)]
    return [netcdf_of(dataset) for dataset in found if dataset.is_netcdf]


def _wind_in(dataset: Dataset) -> dict[str, tuple[Variable, str, float | None]]:
    """By name, each with the heading that a table would give it, and its height."""
    found = {}
    for variable in filter(None, (variable_in(dataset, name) for name in variable_names(dataset))):
        title, standard = variable.says("long_name", "description"), variable.says("standard_name")
        if _NO_MEAN_WIND.search(
            f"{variable.name.lower()} {title} {standard} {variable.says('cell_methods')}"
        ):
            continue
        for (name, pattern), heading in zip(_QUANTITIES.items(), _HEADINGS, strict=True):
            if (named := re.fullmatch(pattern, variable.name.lower())) or standard == name:
                stated = re.search(r"(\d+(?:\.\d+)?)[ _-]?m(?:eter|etre|(?![a-z/]))", title)
                digits = stated[1] if stated else "".join(named.groups("")) if named else ""
                found[variable.name] = variable, heading, float(digits) if digits else None
                break
    return found


def _read(source: Source, request: WindRequest) -> WindData:
    if cause := unread_format(source):
        raise source.fault(cause)
    datasets = _datasets(source)
    if not datasets:
        raise source.fault("it is no netCDF file, but for its name. Download it again.")
    winds = list(filter(None, map(_wind_in, datasets)))
    if not winds:
        names = ", ".join(variable_names(datasets[0])[:8])
        raise source.fault(
            f"none of its variables is a mean wind: {names}. Get u and v, such as u100 and v100."
        )
    if len(winds) > 1:
        raise source.fault(
            f"it holds {len(winds)} files of wind. Join them into one, or save the series as CSV."
        )
    first = next(iter(winds[0].values()))[0]
    time, cell = _time_axis(first), _chosen_cell(source, first)
    fields = {"time": _times(source, time)}
    for variable, heading, height_m in winds[0].values():
        unit = f" ({unit})" if (unit := variable.says("units")) else ""
        for level_m, values in _series(variable, time, cell).items():
            at = f" at {level:g} m" if (level := level_m or height_m) else ""
            fields.setdefault(
                heading + at + unit, ["" if one != one else f"{one:.7g}" for one in values.tolist()]
            )
    table = table_of(source, fields, time.shape[2], (EASTWARD, NORTHWARD, SPEED, DIRECTION, TIME))
    origin = cell and Origin.at(cell.latitude, cell.longitude, is_modelled=True)
    return replace(wind_of_table(table, request.height_m), origin=origin).in_utc()


def _axes(variable: Variable) -> list[Variable]:
    found = (variable_in(variable.dataset, name) for name in variable.related)
    return [axis for axis in found if axis and axis.shape[:2] == (1, 1)]


def _time_axis(variable: Variable) -> Variable:
    sizes = {*variable.shape[1:], *variable.outer.values()} - {1}
    for axis in _axes(variable):
        if " since " in axis.says("units") and axis.shape[2] in sizes:
            return axis
    if not (axis_of(variable, "x") and axis_of(variable, "y")):
        raise variable.dataset.fault(
            f'its wind, "{variable.name}", has no times in the usual form, such as "hours since 2020-01-01". '
            + _AS_CSV
        )
    raise variable.dataset.fault(
        f'its wind, "{variable.name}", is a map of one moment or of a mean, and no series in time. '
        "Use a year or more of hourly wind."
    )


def _times(source: Source, axis: Variable) -> list[str]:
    since, steps = _SINCE.match(axis.says("units")), axis.values()
    with suppress(ValueError, KeyError):
        if since and np.all(np.abs(seconds := steps * _SECONDS[since[1]]) < 1e11):
            if (step_s := np.median(np.abs(np.diff(seconds)))) > _LONGEST_STEP_S:
                raise source.fault(
                    f"its wind is given every {step_s / 3600:,.0f} hours, and such means hide the strong "
                    "winds that give the energy. Use hourly wind."
                )
            year, month, day, hour, minute = (int(part or 0) for part in since.groups()[1:])
            start = np.datetime64(f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:00")
            return np.datetime_as_string(start + np.rint(seconds).astype("timedelta64[s]")).tolist()
    raise source.fault(f'its times, in "{axis.says("units")[:60]}", cannot be read. {_AS_CSV}')


def _chosen_cell(source: Source, variable: Variable) -> _Cell | None:
    """None for the series of one place, which has no rows and columns."""
    if not variable.outer:
        return None
    x, y = axis_of(variable, "x"), axis_of(variable, "y")
    # The components on a projected grid follow its axes, which are turned from north.
    if not (
        x
        and y
        and re.search(r"^lon|degrees?_?e", f"{x.name.lower()} {x.says('units')}")
        and (y.shape[2], x.shape[2]) == variable.shape[1:]
    ):
        raise source.fault(f"its wind is not on a grid of latitude and longitude. {_AS_CSV}")
    longitudes, latitudes = (x.values() + 180) % 360 - 180, y.values()
    if not (np.isfinite(longitudes).all() and np.isfinite(latitudes).all()):
        raise source.fault(f"its cells lie nowhere. {_AS_CSV}")
    is_transposed = variable.is_transposed(x.values(), latitudes)

    def cell(north: int, east: int) -> _Cell:
        row, column = (east, north) if is_transposed else (north, east)
        return _Cell(row, column, float(latitudes[north]), float(longitudes[east]), variable.shape[1:])

    count, words = len(latitudes) * len(longitudes), "layer, giving the site's latitude and longitude"
    if count <= _MOST_CELLS_UNASKED:
        source.preview.layers = [str(cell(*place)) for place in np.ndindex(len(latitudes), len(longitudes))]
    middle = cell(
        int(np.argsort(latitudes)[len(latitudes) // 2]), int(np.argsort(longitudes)[len(longitudes) // 2])
    )
    if chosen := source.corrections.layer:
        if not (place := re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)[, ]+(-?\d+(?:\.\d+)?)\s*", chosen)):
            raise source.fault(f'layer = {quoted(chosen)} is no latitude and longitude, such as "{middle}".')
        north = np.abs(latitudes - float(place[1]))
        east = np.abs((longitudes - float(place[2]) + 180) % 360 - 180)
        return cell(int(north.argmin()), int(east.argmin()))
    if count > _MOST_CELLS_UNASKED:
        raise source.question(
            f"it holds the wind of {count:,} cells.", otherwise=f'{words}, such as "{middle}"'
        )
    if count > 1:
        source.warn(Code.PART_CHOSEN, f"of its {count} cells, that at {middle} is used.", correction=words)
    return middle


def _series(variable: Variable, time: Variable, cell: _Cell | None) -> dict[float | None, Floats]:
    """At each height of its axis of heights, or else under None."""
    steps = time.shape[2]
    others = {axis.name: axis for axis in _axes(variable) if axis.name != time.name}
    if cell is not None and variable.outer.get(time.name) == steps and variable.shape[1:] == cell.grid:
        values = variable.at_cell(cell.row, cell.column).reshape(list(variable.outer.values()))
        values = np.moveaxis(values, list(variable.outer).index(time.name), 0).reshape(steps, -1)
        names = [
            name
            for name, size in variable.outer.items()
            if name != time.name and (size > 1 or name in others)
        ]
    elif cell is None and not variable.outer and steps in variable.shape[1:]:
        values = variable.values().reshape(variable.shape[1:])
        values = values if len(values) == steps else values.T
        names = [name for name, axis in others.items() if axis.shape[2] == values.shape[1]]
    else:
        return {}
    if "expver" in names:  # ERA5's last months are preliminary, and lie in a slice of their own
        names.remove("expver")
        values = values if names else np.fmax.reduce(values, axis=1, keepdims=True)
    for axis in (others[name] for name in names if name in others):
        is_height = axis.name.lower() in _HEIGHT_AXES or axis.says("standard_name") == "height"
        if is_height and axis.shape[2] == values.shape[1] and re.fullmatch(r"m|met\w+", axis.says("units")):
            return dict(zip(axis.values().tolist(), values.T, strict=True))
        if re.search(r"pa\b|bar", axis.says("units")) or "lev" in axis.name.lower():
            raise variable.dataset.fault(
                f'its wind is on the levels of "{axis.name}", which are no heights above the ground. '
                "Get the wind at a height, such as u100 and v100."
            )
    if values.shape[1] > 1:
        raise variable.dataset.fault(
            f'its "{variable.name}" holds {values.shape[1]} series, by {", ".join(names) or "place"}. '
            + _AS_CSV
        )
    return {None: values[:, 0]}


NETCDF = WindReader(label="netCDF wind", suffixes=(".nc", ".nc4"), recognise=_recognise, read=_read)
