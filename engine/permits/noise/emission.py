"""The sound that turbines give off, at their loudest and by wind speed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Floats, Ints
from engine.sound_power import OCTAVES_HZ, SoundPower, energy_of
from engine.turbine import TurbineConfig

#: Standardised to 10 m. British limits are set for these.
USUAL_SPEEDS_MS = tuple(float(speed) for speed in range(3, 13))


def sound_power(config: TurbineConfig, is_in_mode: bool = True) -> SoundPower | None:
    """``is_in_mode`` is false for the hours in which no noise-reduced mode runs."""
    turbine = config.turbine
    return (turbine if is_in_mode else turbine.standard or turbine).sound_power


def are_all_known(configs: Sequence[TurbineConfig]) -> bool:
    return all(sound_power(config) and sound_power(config, is_in_mode=False) for config in configs)


def depends_on_wind(configs: Sequence[TurbineConfig]) -> bool:
    powers = (sound_power(config, is_in_mode) for config in configs for is_in_mode in (True, False))
    return any(power and len(power.speed_ms) for power in powers)


@dataclass(frozen=True, eq=False)
class Emission:
    """As energy, [config, spectrum, octave]: at some speeds, and then those that may be the loudest."""

    spectra: Floats
    speed_count: int

    def received(self, config: Ints, transmission: Floats) -> Floats:
        """[tower, 1 + speed, receptor]: first with each turbine as loud as it gets at that receptor."""
        energy = self.spectra[config] @ transmission
        if energy.shape[1] == 1:
            return energy
        loudest = energy[:, self.speed_count :].max(axis=1, keepdims=True)
        return np.concatenate([loudest, energy[:, : self.speed_count]], axis=1)


@lru_cache(maxsize=32)
def emission_of(
    configs: tuple[TurbineConfig, ...], speeds_ms: tuple[float, ...] = (), is_in_mode: bool = True
) -> Emission:
    """The speeds are standardised to 10 m. A config without a sound power gives NaN."""
    tables = [_spectra(sound_power(one, is_in_mode), one.hub_height_m, speeds_ms) for one in configs]
    spectra = np.zeros((len(tables), max(map(len, tables), default=len(speeds_ms) + 1), len(OCTAVES_HZ)))
    for padded, table in zip(spectra, tables, strict=True):
        padded[: len(table)] = table
    return Emission(spectra, len(speeds_ms))


def _spectra(power: SoundPower | None, hub_height_m: float, speeds_ms: tuple[float, ...]) -> Floats:
    if power is None:
        return np.full((len(speeds_ms) + 1, len(OCTAVES_HZ)), np.nan)
    rows_db = power.bands_db
    if len(rows_db) > 1:  # a row that another matches in every octave is nowhere the loudest
        rows_db = np.unique(rows_db, axis=0)
        rows_db = rows_db[np.all(rows_db[:, None] <= rows_db, axis=2).sum(axis=1) == 1]
    return energy_of(np.vstack([power.at(np.array(speeds_ms), hub_height_m), rows_db]))
