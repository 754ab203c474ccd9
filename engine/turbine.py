"""Turbine types, the configs that a layout chooses from, and their compiled look-up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from engine.jit import inlined
from engine.sound_power import SoundPower

_BUCKETS_PER_MS = 16
# Rounding must not push a speed that equals a table's first or last one out of the table.
_EDGE_MS = 1e-9


@dataclass(frozen=True, eq=False)
class TurbineType:
    """Power and thrust against rising speed: linear between rows, and nothing outside them."""

    name: str
    diameter_m: float
    speed_ms: Floats
    power_kw: Floats
    ct: Floats
    is_ct_estimated: bool = False
    is_stall_regulated: bool = False
    cut_in_ms: float = 0.0  # if it is stated, no density lowers it
    power_scale: float = 1.0  # of a stalling rotor: its air's density over that at which it is rated
    sound_power: SoundPower | None = None  # in the hours in which its mode runs
    blade_chords_m: tuple[float, float] | None = None  # the largest, and that at 90% of the radius
    iec_class: str = ""
    mode: str = ""  # the name of the noise-reduced mode that these curves are for
    standard: "TurbineType | None" = None  # if it is in a mode, the type without it

    @property
    def rated_power_kw(self) -> float:
        return float(self.power_kw.max()) / self.power_scale

    def power_at(self, speed_ms: Floats) -> Floats:
        return self._read(speed_ms, self.power_kw)

    def ct_at(self, speed_ms: Floats) -> Floats:
        return self._read(speed_ms, self.ct)

    def _read(self, speed_ms: Floats, column: Floats) -> Floats:
        inside = (speed_ms >= self.speed_ms[0] - _EDGE_MS) & (speed_ms <= self.speed_ms[-1] + _EDGE_MS)
        return np.where(inside, np.interp(speed_ms, self.speed_ms, column), 0.0)

    def at_density(self, density: float, table_density: float = SEA_LEVEL_DENSITY) -> "TurbineType":
        """By IEC 61400-12-1, the table read at u·(ρ/ρ_table)^⅓, with the cut-out speed kept.

        Nothing holds a stalling rotor to its rated power, so its power is scaled by ρ/ρ_table instead.
        """
        if self.is_stall_regulated:
            power_kw = self.power_kw * (density / table_density)
            return replace(self, power_kw=power_kw, power_scale=density / SEA_LEVEL_DENSITY)
        stretch = (table_density / density) ** (1 / 3)
        last = int(np.flatnonzero(self.power_kw > 0)[-1])
        running, cut_out = self.speed_ms[: last + 1] * stretch, self.speed_ms[last]
        speed = np.append(running[running < cut_out - _EDGE_MS], cut_out)
        if speed[0] < self.cut_in_ms:
            speed = np.append(self.cut_in_ms, speed[speed > self.cut_in_ms + _EDGE_MS])

        def moved(column: Floats) -> Floats:
            return np.append(np.interp(speed, running, column[: last + 1]), column[last + 1 :])

        return replace(
            self,
            speed_ms=np.append(speed, self.speed_ms[last + 1 :]),
            power_kw=moved(self.power_kw),
            ct=moved(self.ct),
        )


def wind_power_kw(speed_ms: Floats, diameter_m: float, density: float = SEA_LEVEL_DENSITY) -> Floats:
    """That passes through a rotor's disc."""
    return 0.5e-3 * density * np.pi * diameter_m**2 / 4 * speed_ms**3


def estimate_ct(speed_ms: Floats, power_kw: Floats) -> Floats:
    """Thrust from power by momentum theory: Cp = η·4a(1 - a)² gives a, and Ct = 4a(1 - a).

    η is set so that the best Cp has Ct = 0.8, which is typical of pitch-regulated turbines.
    """
    cp = power_kw / np.maximum(speed_ms, 0.1) ** 3  # but for a constant
    induction = np.linspace(0, (1 - np.sqrt(1 - 0.8)) / 2, 200)
    ideal_cp = 4 * induction * (1 - induction) ** 2
    ct = np.interp(cp / cp.max() * ideal_cp[-1], ideal_cp, 4 * induction * (1 - induction))
    # Below the best Cp the power is lost in the drive train; the rotor pushes as hard.
    ct[: np.argmax(cp)] = 0.8
    return np.where(power_kw > 0, ct, 0.0)


@dataclass(frozen=True)
class TurbineConfig:
    """One thing that can be built: a type on a tower."""

    turbine: TurbineType
    hub_height_m: float
    price: float = 0.0

    @property
    def tip_height_m(self) -> float:
        return self.hub_height_m + self.turbine.diameter_m / 2


class TurbineTables(NamedTuple):
    """Configs as arrays for the kernels, with a row each."""

    radius: Floats
    hub_height: Floats
    last_speed: Floats
    rows: Floats  # [config, row, (speed, power, its slope, ct, its slope)]
    bucket: Ints  # [config, speed × _BUCKETS_PER_MS]: the row to start looking from


def pack(configs: Sequence[TurbineConfig]) -> TurbineTables:
    turbines = [config.turbine for config in configs]
    last_speed = np.array([turbine.speed_ms[-1] for turbine in turbines], dtype=np.float64)
    rows = np.full((len(configs), max(len(turbine.speed_ms) for turbine in turbines) + 1, 5), np.inf)
    starts = np.arange(int(last_speed.max() * _BUCKETS_PER_MS) + 2) / _BUCKETS_PER_MS
    bucket = np.zeros((len(configs), len(starts)), dtype=np.int64)
    for index, turbine in enumerate(turbines):
        speed, columns = turbine.speed_ms, [turbine.speed_ms]
        for values in (turbine.power_kw, np.clip(turbine.ct, 0, 1)):
            columns += [values, np.append(np.diff(values) / np.diff(speed), 0)]
        rows[index, : len(speed)] = np.stack(columns, axis=1)
        bucket[index] = np.maximum(np.searchsorted(speed, starts, side="right") - 1, 0)
    radius = np.array([turbine.diameter_m / 2 for turbine in turbines], dtype=np.float64)
    hub_height = np.array([config.hub_height_m for config in configs], dtype=np.float64)
    return TurbineTables(radius, hub_height, last_speed, rows, bucket)


@inlined
def power_and_ct(turbine_tables: TurbineTables, config: int, speed: float) -> tuple[float, float]:
    rows = turbine_tables.rows
    if not rows[config, 0, 0] - _EDGE_MS <= speed <= turbine_tables.last_speed[config] + _EDGE_MS:
        return 0.0, 0.0
    # Unsigned indices spare the checks for their signs.
    row = np.uint64(turbine_tables.bucket[config, np.uint64(int(speed * _BUCKETS_PER_MS))])
    while rows[config, row + np.uint64(1), 0] <= speed:
        row += np.uint64(1)
    beyond = max(speed - rows[config, row, 0], 0.0)
    power = rows[config, row, 1] + rows[config, row, 2] * beyond
    return power, min(rows[config, row, 3] + rows[config, row, 4] * beyond, 1.0)
