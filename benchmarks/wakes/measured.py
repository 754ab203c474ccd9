"""Five sets of measured wakes, and how a model is put through each. Every farm is on level ground.

It needs only numpy and scipy, so that PyWake can be put through the same in its own environment.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

_SEA_M, _FARMLAND_M = 0.0002, 0.03
_GAP = -1
_LILLGRUND_ROWS = {
    "RowB": [14, 13, 12, 11, 10, 9, 8, 7],
    "RowD": [29, 28, 27, _GAP, 26, 25, 24, 23],
    "Row6": [2, 9, 17, 25, 32, 37, 42, 46],
    "Row4": [4, 11, 19, _GAP, _GAP, 39, 44],
}
_NEAREST_PROFILE_D = 2.5
_KELMARSH_SPEEDS = {5.75: 0.4, 7.0: 0.35, 8.25: 0.25}  # with their weights


@dataclass(frozen=True, eq=False)
class Farm:
    x: np.ndarray
    y: np.ndarray
    hub_m: np.ndarray
    diameter_m: float
    curve: np.ndarray  # rows of speed, power in kW and thrust coefficient
    roughness_m: float  # all that a model is told of the turbulence


#: (farm, directions, speed) gives each turbine's speed after wakes, [direction, turbine].
Model = Callable[[Farm, np.ndarray, float], np.ndarray]


class Comparison(NamedTuple):
    measured: np.ndarray
    modelled: np.ndarray

    @property
    def error(self):
        return float(np.nanmean(np.abs(self.modelled - self.measured)))

    @property
    def bias(self):
        return float(np.nanmean(self.modelled - self.measured))


def joined(comparisons):
    return Comparison(*map(np.concatenate, zip(*comparisons, strict=True)))


@cache
def _table(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


@cache
def _farm(folder: Path, diameter_m, hub_m, roughness_m, curve="turbine.csv"):
    layout = _table(folder / "layout.csv")
    x, y = (layout[axis] - layout[axis].mean() for axis in ("x_m", "y_m"))
    hubs = np.full(len(x), float(hub_m)) if hub_m else layout["hub_height_m"]
    return Farm(x, y, hubs, diameter_m, np.loadtxt(folder / curve, delimiter=",", skiprows=1), roughness_m)


def _power(farm, speed_ms):
    return np.interp(speed_ms, farm.curve[:, 0], farm.curve[:, 1], left=0)


def _sector_weights(offset_deg, half_sector_deg, blur_deg):
    """Of true directions, in a sector that was chosen by a vane with this standard error."""
    weight = ndtr((offset_deg + half_sector_deg) / blur_deg) - ndtr((offset_deg - half_sector_deg) / blur_deg)
    return weight / weight.sum(axis=-1, keepdims=True)


def _in_sector(model, farm, direction_deg, speed_ms, half_sector_deg=2.5, blur_deg=3.3):
    offsets = np.arange(-12.0, 13)
    power = _power(farm, model(farm, direction_deg + offsets, speed_ms))
    return _sector_weights(offsets, half_sector_deg, blur_deg) @ power


def _along_row(measured, power):
    """Power over the first turbine's, which is left out since it is right by definition."""
    return Comparison(measured[1:] / measured[0], power[1:] / power[0])


def wieringermeer(data, model):
    folder = data / "wieringermeer"
    power = _in_sector(model, _farm(folder, 80, 80, _FARMLAND_M), 275, 8.35, 3, 2.5)
    return _along_row(_table(folder / "measured.csv")["measured"], power)


def horns_rev(data, model):
    """The mean of the inner six rows."""
    folder = data / "hornsrev"
    power = _in_sector(model, _farm(folder, 80, 70, _SEA_M, "v80.csv"), 270, 8)
    measured = np.loadtxt(folder / "measured_rows_270.dat")[:, 1]
    return _along_row(measured, power.reshape(10, 8)[:, 1:7].mean(axis=1))


def _lillgrund(data):
    return _farm(data / "lillgrund", 92.6, 65, _SEA_M)


def lillgrund_rows(data, model):
    power = cache(lambda direction: np.append(_in_sector(model, _lillgrund(data), direction, 9), np.nan))
    rows = {}
    for path in sorted((data / "lillgrund").glob("measured_*.dat")):
        _, direction, row = path.stem.split("_")
        along = power(int(direction[2:]))[_LILLGRUND_ROWS[row]]
        rows[f"{row}, {direction[2:]}°"] = _along_row(np.loadtxt(path)[:, 1], along)
    return rows


def lillgrund(data, model):
    return joined(lillgrund_rows(data, model).values())


def lillgrund_efficiency(data, model):
    """The farm's power over that without wakes, as a plain mean over all directions."""
    farm, measured = _lillgrund(data), _table(data / "lillgrund" / "efficiency.csv")["measured"]
    efficiency = _power(farm, model(farm, np.arange(360.0), 9)).mean() / _power(farm, 9)
    return Comparison(np.array([measured.mean()]), np.array([efficiency]))


def _disc_mean(aside_m, deficit, radius_m):
    """Of a profile across a wake, as if each of its halves were that of a round wake."""
    rings_m = radius_m * np.sqrt((np.arange(200) + 0.5) / 200)
    return np.interp(np.append(rings_m, -rings_m), aside_m, deficit).mean()


def single_wakes(data, model):
    """The deficit at a rotor on the axis, for each profile across a wake."""
    profiles, found = _table(data / "single_wakes" / "profiles.csv"), []
    for name, speed_ms, ct, turbulence, diameter_m, hub_m in _table(data / "single_wakes" / "cases.csv"):
        own = profiles[profiles["case"] == name]
        curve = np.array([[0, 0, ct], [25, 1000, ct]])
        pair = Farm(np.zeros(2), np.zeros(2), np.full(2, float(hub_m)), float(diameter_m), curve, 0)
        for distance_d in np.unique(own["distance_d"][own["distance_d"] >= _NEAREST_PROFILE_D]):
            points = own[own["distance_d"] == distance_d]
            aside_m = points["distance_m"] * np.sin(np.radians(points["angle_deg"]))
            x = np.array([0, points["distance_m"].min()])
            farm = replace(pair, x=x, roughness_m=hub_m * np.exp(-1 / turbulence))
            free, waked = model(farm, np.array([270.0]), speed_ms)[0]
            found.append((_disc_mean(aside_m, 1 - points["measured"], diameter_m / 2), 1 - waked / free))
    return Comparison(*np.array(found).T)


def _pattern(power):
    """[sector, turbine]: over the farm's mean, and then over the turbine's own, which removes the terrain."""
    share = power / power.mean(axis=1, keepdims=True)
    return (share / share.mean(axis=0)).ravel()


@cache
def _kelmarsh_measured(folder):
    hours = _table(folder / "scada.csv")
    power = np.column_stack([hours[name] for name in hours.dtype.names if name.endswith("_kw")])
    mean, apart = power.mean(axis=1), (hours["cerra_deg"] - hours["era5_deg"] + 180) % 360 - 180
    is_kept = (mean >= 250) & (mean <= 1200) & (power.min(axis=1) >= mean / 4) & (np.abs(apart) <= 20)
    sector = ((hours["era5_deg"] + apart / 2 + 5) % 360 // 10)[is_kept]
    return _pattern(np.array([power[is_kept][sector == one].mean(axis=0) for one in range(36)]))


def kelmarsh(data, model):
    """Each turbine's share of the power, in sectors of 10°."""
    folder, directions = data / "kelmarsh", np.arange(360.0)
    farm = _farm(folder, 92, None, _FARMLAND_M)
    power = sum(share * _power(farm, model(farm, directions, u)) for u, share in _KELMARSH_SPEEDS.items())
    offsets = (directions - np.arange(0, 360, 10)[:, None] + 180) % 360 - 180
    return Comparison(_kelmarsh_measured(folder), _pattern(_sector_weights(offsets, 5, 7) @ power))


COMPARISONS = {
    "Wieringermeer": wieringermeer,
    "Horns Rev": horns_rev,
    "Lillgrund": lillgrund,
    "Lillgrund's efficiency": lillgrund_efficiency,
    "Single wakes": single_wakes,
    "Kelmarsh": kelmarsh,
}
