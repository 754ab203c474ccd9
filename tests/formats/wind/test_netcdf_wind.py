"""Wind in netCDF, laid out as the reanalyses have it."""

import zipfile

import numpy as np
import pytest
import scipy

from ridgewind import InputError
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.data import WindRequest
from ridgewind.formats.wind.netcdf import NETCDF

SPEEDS = 6 + np.arange(48) % 5  # at 100 m
FROM_DEG = 240
U, V = -SPEEDS * np.sin(np.radians(FROM_DEG)), -SPEEDS * np.cos(np.radians(FROM_DEG))
AT_10_M = 0.1**0.2
MS = {"units": "m s**-1"}
AXES = {
    "time": (np.arange(48), "hours since 2020-1-1 00:00:00.0"),
    "latitude": ([54.25, 54], "degrees_north"),
    "longitude": ([351, 351.25], "degrees_east"),
    "height": ([10, 100], "m"),
    "expver": ([1, 5], "1"),
    "level": ([1000, 975], "millibars"),
}
GRID = ("time", "latitude", "longitude")


def netcdf(path, dimensions, variables, **axes):
    with scipy.io.netcdf_file(path, "w") as file:
        for name in dimensions:
            values, unit = (AXES | axes)[name]
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = values, unit
        for name, (values, attributes) in variables.items():
            variable = file.createVariable(name, "h" if "scale_factor" in attributes else "f", dimensions)
            variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
    return path


def read(path, **corrections):
    source = Source(path, corrections=Corrections(**corrections))
    return NETCDF.read(source, WindRequest(100, 0.03)), source.warnings


def cells(series):
    """It is that of the cell at 54.25, -8.75."""
    return series[:, None, None] * np.array([[0.9, 1], [0.7, 0.8]])


def era5(path, turned=False):
    parts = {"u100": U, "v100": V, "u10": AT_10_M * U, "v10": AT_10_M * V, "u10n": 2 * U}
    order = (0, 2, 1) if turned else (0, 1, 2)
    variables = {name: (cells(part).transpose(order), MS) for name, part in parts.items()}
    return netcdf(path, [GRID[axis] for axis in order], variables)


def packed_in_two_versions(path):
    def stored(series):
        values = np.rint(np.stack([cells(series)] * 2, axis=1) / 0.001)
        values[40:, 0] = values[:40, 1] = -32767
        return values, MS | {"scale_factor": 0.001, "_FillValue": np.int16(-32767)}

    return netcdf(path, ("time", "expver", *GRID[1:]), {"u100": stored(U), "v100": stored(V)})


def merra(path):
    aloft = MS | {"long_name": "eastward_wind_at_250_hPa"}
    return netcdf(path, GRID, {"U100M": (cells(U), MS), "V100M": (cells(V), MS), "U250": (cells(U), aloft)})


def newa(path):
    variables = {"WS": (np.outer(SPEEDS, [AT_10_M, 1]), MS), "WD": (FROM_DEG, {"units": "degree"})}
    return netcdf(path, ("time", "height"), variables)


def one_place(path):
    return netcdf(path, ("time",), {"u100": (U, MS), "v100": (V, MS)})


def zipped(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as packed:
        packed.write(netcdf(path, GRID, {"tp": (0, {"units": "m"})}), "accum.nc")
        packed.write(era5(path), "instant.nc")
    return path.with_suffix(".zip")


@pytest.mark.parametrize(
    "write",
    [era5, lambda path: era5(path, turned=True), packed_in_two_versions, merra, newa, one_place, zipped],
)
def test_every_layout_gives_the_same_wind(tmp_path, write):
    data, warnings = read(write(tmp_path / "a.nc"))
    assert data.climate.mean_speed_ms == pytest.approx(SPEEDS.mean(), abs=2e-3)
    assert data.climate.dominant_direction_deg == pytest.approx(FROM_DEG, abs=5)
    assert (data.height_m, data.form) == (100, "a time series of 48 readings")
    assert data.heights_m == (100,) or data.shear.exponent == pytest.approx(0.2, abs=1e-5)
    assert any("2020-01-01" in warning for warning in warnings)


def test_the_cell_is_named_and_can_be_chosen(tmp_path):
    path = era5(tmp_path / "a.nc")
    assert "of its 4 cells, that at 54.25, -8.75 is used" in read(path)[1][0]
    data, _ = read(path, layer="54.05, -8.95")
    assert data.climate.mean_speed_ms == pytest.approx(0.7 * SPEEDS.mean(), abs=2e-3)
    assert (data.origin.x, data.origin.y, data.origin.is_modelled) == (-9, 54, True)


@pytest.mark.parametrize(
    ("dimensions", "axes", "cause"),
    [
        (("time", "level", *GRID[1:]), {}, 'levels of "level", which are no heights'),
        (GRID[1:], {}, "no series in time"),
        (("time",), {"time": (np.arange(12), "steps")}, "no times in the usual form"),
        (GRID, {"time": (30 * np.arange(12), "days since 2020-01-01")}, "every 720 hours"),
        (GRID, {"latitude": (np.arange(9), "degrees_north")}, "18 cells.*latitude and longitude"),
    ],
)
def test_wind_that_cannot_be_used_is_refused_with_its_cause(tmp_path, dimensions, axes, cause):
    with pytest.raises(InputError, match=cause):
        read(netcdf(tmp_path / "a.nc", dimensions, {"u": (3, MS), "v": (4, MS)}, **axes))
