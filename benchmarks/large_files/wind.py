"""Long records of wind. Each function writes that many rows, and gives the project's keys or the file."""

import gzip
import shutil

import numpy as np
from scipy.io import netcdf_file


def series(folder, rows):
    random = np.random.default_rng(0)
    times = np.datetime_as_string(np.datetime64("1995-01-01T00:00") + 10 * np.arange(rows)).tolist()
    speeds, directions = (8 * random.weibull(2, rows)).tolist(), random.uniform(0, 360, rows).tolist()
    with (folder / "mast.csv").open("w") as file:
        file.write("Timestamp,Spd80m,Spd60m,Spd40m,Spd80mStd,Spd80mMax,Dir78m,T2m,P2m\n")
        for time, u, angle in zip(times, speeds, directions, strict=True):
            file.write(
                f"{time},{u:.2f},{0.96 * u:.2f},{0.9 * u:.2f},{u / 9:.2f},"
                f"{1.3 * u:.2f},{angle:.1f},11.5,990\n"
            )
    return 'wind.file = "mast.csv"'


def _hourly(path, top, rows, line):
    """``line`` makes a row's text of its time, speed and direction."""
    random = np.random.default_rng(0)
    times = (np.datetime64("1990-01-01T00:00") + 60 * np.arange(rows)).tolist()
    readings = (8 * random.weibull(2, rows)).tolist(), random.integers(1, 361, rows).tolist()
    with path.open("w") as file:
        file.write(top)
        file.writelines(line(*row) + "\n" for row in zip(times, *readings, strict=True))
    return path


def gzipped_components(folder, rows):
    def line(time, speed, angle):
        u, v = -speed * np.sin(np.radians(angle)), -speed * np.cos(np.radians(angle))
        return f"{time},{0.7 * u:.3f},{0.7 * v:.3f},{u:.3f},{v:.3f},55.5,7.75"

    plain = _hourly(folder / "era5.csv", "valid_time,u10,v10,u100,v100,latitude,longitude\n", rows, line)
    with plain.open("rb") as source, gzip.open(folder / "era5.csv.gz", "wb", 1) as packed:
        shutil.copyfileobj(source, packed)
    return folder / "era5.csv.gz"


def heights_in_rows(folder, rows):
    def line(time, speed, angle):
        return "\n".join(f"{time},{z},{speed * (z / 100) ** 0.2:.2f},m/s,{angle},0" for z in (60, 80, 100))

    return _hourly(folder / "lidar.csv", "time,height,speed,speed_unit,direction,status\n", rows // 3, line)


def knmi(folder, rows):
    def line(time, speed, angle):
        return f"260,{time:%Y%m%d},{time.hour + 1},{angle},{10 * speed:.0f},80"

    return _hourly(folder / "knmi.txt", "# STN,YYYYMMDD,HH,DD,FH,U\n", rows, line)


def epw(folder, rows):
    def line(time, speed, angle):
        return f"{time:%Y,%m,%d,%H},60,?{',0' * 14},{angle},{speed:.1f}{',0' * 13}"

    return _hourly(folder / "town.epw", "LOCATION,,,,,,50,8\nDATA PERIODS,1\n", rows, line)


def isd(folder, rows):
    def line(time, speed, angle):
        place = "4+60500+005250FM-12+0009ENJA V020"
        return f"000001001099999{time:%Y%m%d%H%M}{place}{angle:03}1N{10 * speed:04.0f}1"

    return _hourly(folder / "station.isd", "", rows, line)


def akterm(folder, rows):
    def line(time, speed, angle):
        return f"AK 10999 {time:%Y %m %d %H %M} 2 1 {angle} {10 * speed:.0f} 1 3 1 -999 9"

    return _hourly(folder / "town.akterm", "* AKTERM\n", rows, line)


def netcdf(folder, steps):
    winds = np.random.default_rng(0).normal(2, 6, (2, steps, 2, 2))
    axes = {
        "time": (np.arange(steps), "hours since 1990-01-01"),
        "latitude": ([55.5, 55.25], "degrees_north"),
        "longitude": ([7.75, 8], "degrees_east"),
    }
    with netcdf_file(folder / "era5.nc", "w") as file:
        for name, (values, unit) in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = values, unit
        for name, values in zip(("u100", "v100"), winds, strict=True):
            file.createVariable(name, "f", tuple(axes))[:] = values
    return folder / "era5.nc"


CASES = [
    ("10-minute rows", series, 30 * 52_596),
    ("gzipped rows of u and v", gzipped_components, 500_000),
    ("rows at three heights", heights_in_rows, 500_000),
    ("rows of KNMI", knmi, 500_000),
    ("rows of EPW", epw, 500_000),
    ("rows of ISD", isd, 500_000),
    ("rows of AKTerm", akterm, 500_000),
    ("hours of netCDF wind", netcdf, 87_600),
]
