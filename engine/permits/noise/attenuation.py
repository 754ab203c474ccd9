"""What air, ground and a barrier take from a sound, in decibels, by ISO 9613-2:1996.

Arrays of paths are [source, receptor]. What depends on the frequency is [source, octave, receptor].
"""

import numpy as np

from engine.arrays import Floats
from engine.sound_power import OCTAVES_HZ

STANDARD_PRESSURE_KPA = 101.325
_MID_BANDS_HZ = 1000 * 10 ** (0.3 * np.arange(-4, 4))
_SOUND_SPEED_MS, _MOST_SCREENING_DB = 340.0, 20.0
_IS_POROSITY_FELT = (OCTAVES_HZ > 63)[:, None]


def air_db_per_km(temperature_c: float, humidity_pct: float, pressure_kpa: float) -> Floats:
    """[octave], at the exact mid-band frequencies, by ISO 9613-1.

    The classical absorption, and that by the relaxation of oxygen and nitrogen at frequencies that rise with
    the share of water vapour.
    """
    kelvin, pressure = temperature_c + 273.15, pressure_kpa / STANDARD_PRESSURE_KPA
    warmth, squared = kelvin / 293.15, _MID_BANDS_HZ**2
    vapour = humidity_pct * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261) / pressure
    oxygen_hz = pressure * (24 + 40400 * vapour * (0.02 + vapour) / (0.391 + vapour))
    nitrogen_hz = pressure * warmth**-0.5 * (9 + 280 * vapour * np.exp(-4.17 * (warmth ** (-1 / 3) - 1)))
    oxygen = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen_hz + squared / oxygen_hz)
    nitrogen = 0.1068 * np.exp(-3352 / kelvin) / (nitrogen_hz + squared / nitrogen_hz)
    classical = 1.84e-11 * warmth**0.5 / pressure
    return np.asarray(8686 * squared * (classical + warmth**-2.5 * (oxygen + nitrogen)))


def ground_db(porosity: float, source_m: Floats, receptor_m: Floats, horizontal_m: Floats) -> Floats:
    """Agr = As + Ar + Am, by the general method, for heights above the local ground. Negative is a gain.

    Each end gives -1.5 + G·g, where g is 0 at 63 Hz, and above that 1.5 plus the dip that the reflected wave
    makes near the ground. The middle, a share q = 1 - 30(hs + hr)/dp of the path, gives -3q(1 - G), but -3q
    at 63 Hz.
    """
    middle = np.maximum(1 - 30 * (source_m[:, None] + receptor_m) / np.maximum(horizontal_m, 1), 0)
    total = (3 * porosity * _IS_POROSITY_FELT - 3) * (1 + middle[:, None])
    dips = _dips(source_m).T[:, :, None] + _dips(receptor_m)
    total[:, 1:5] += dips[:, :4] * (porosity * (1 - np.exp(horizontal_m / -50)))[:, None]
    total[:, 1] += dips[:, 4] * (porosity * (1 - np.exp(-2.8e-6 * horizontal_m**2)))
    return total


def _dips(height_m: Floats) -> Floats:
    """[term, end]: at 125, 250, 500 and 1000 Hz, and then the term at 125 Hz that only long paths feel."""
    squared = np.minimum(height_m, 25) ** 2  # higher up all are nothing, and underflow is slow
    low = np.exp(-0.09 * squared)
    first = 3 * np.exp(-0.12 * (np.minimum(height_m, 25) - 5) ** 2)
    return np.array([first, 8.6 * low, 14 * np.exp(-0.46 * squared), 5 * np.exp(-0.9 * squared), 5.7 * low])


def diffraction_db(detour_m: Floats) -> Floats:
    """Dz = 10·lg(3 + 20·z·Kmet/λ) over one edge, at most 20 dB. ``detour_m`` is z·Kmet."""
    fresnel = detour_m[:, None] * (20 * OCTAVES_HZ / _SOUND_SPEED_MS)[:, None]
    return np.minimum(10 * np.log10(3 + fresnel), _MOST_SCREENING_DB)


def barrier_db(detour_m: Floats, without_barrier_db: Floats | float) -> Floats:
    """Abar = Dz - max(Agr, 0), as in ISO/TR 17534-3: a barrier does not take the ground's gain away too."""
    return np.maximum(diffraction_db(detour_m) - np.maximum(without_barrier_db, 0), 0)


def long_term_db(c0_db: float, source_m: Floats, receptor_m: Floats, horizontal_m: Floats) -> Floats:
    """Cmet = C0·(1 - 10(hs + hr)/dp), and never negative: the wind does not always carry the sound."""
    return c0_db * np.maximum(1 - 10 * (source_m[:, None] + receptor_m) / np.maximum(horizontal_m, 1), 0)
