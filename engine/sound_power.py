"""How loud a turbine is."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats

OCTAVES_HZ = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])
A_WEIGHTING_DB = np.array([-26.2, -16.1, -8.6, -3.2, 0.0, 1.2, 1.0, -1.1])
#: The LAI's reference spectrum: what to add to one A-weighted figure to have its octaves.
USUAL_SPECTRUM_DB = np.array([-20.3, -11.9, -7.7, -5.5, -6.0, -8.0, -12.0, -20.0])
_STANDARD_ROUGHNESS_M = 0.05


def energy_of(level_db: Floats) -> Floats:
    """In which sounds add."""
    return np.power(10.0, level_db / 10)


def level_of(energy: Floats) -> Floats:
    """In decibels. Silence is -inf."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(energy)


def hub_over_standardised(hub_height_m: float) -> float:
    """The hub's wind speed over that standardised to 10 m: ln(h/z0)/ln(10/z0), with z0 = 0.05 m."""
    return math.log(hub_height_m / _STANDARD_ROUGHNESS_M) / math.log(10 / _STANDARD_ROUGHNESS_M)


@dataclass(frozen=True, eq=False)
class SoundPower:
    """A-weighted, in the octaves from 63 Hz to 8 kHz."""

    bands_db: Floats  # [speed, octave]; one row if it is the same in any wind
    speed_ms: Floats  # at the hub, rising; empty with one row
    is_spectrum_assumed: bool = False
    is_standardised: bool = False  # the speeds are those at 10 m instead, on any tower

    @property
    def loudest_db(self) -> float:
        """All octaves together. With an assumed spectrum, it is the figure that was given."""
        loudest = energy_of(self.bands_db).sum(axis=1).max()
        return float(
            level_of(loudest / (energy_of(USUAL_SPECTRUM_DB).sum() if self.is_spectrum_assumed else 1))
        )

    def at(self, standardised_ms: Floats, hub_height_m: float) -> Floats:
        """[speed, octave]: linear in decibels between rows, and the first or last row beyond them."""
        if not len(self.speed_ms):
            return np.repeat(self.bands_db, len(standardised_ms), axis=0)
        speed_ms = standardised_ms * (1 if self.is_standardised else hub_over_standardised(hub_height_m))
        return np.column_stack([np.interp(speed_ms, self.speed_ms, band) for band in self.bands_db.T])
