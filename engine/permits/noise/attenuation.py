"""What air, ground and a barrier take from a sound, in decibels, by ISO 9613-2:1996.

Arrays of paths are [source, receptor]. What depends on the frequency is [source, octave, receptor].
"""

import numpy as np

from engine.arrays import Floats
from engine.jit import inlined
from engine.sound_power import OCTAVES_HZ

STANDARD_PRESSURE_KPA = 101.325
_MID_BANDS_HZ = 1000 * 10 ** (0.3 * np.arange(-4, 4))
_SOUND_SPEED_MS, _MOST_SCREENING_DB = 340.0, 20.0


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


@inlined
def ground_db(porosity: float, middle: float, dips_db: float) -> float:
    """Agr = As + Ar + Am, by the general method. Negative is a gain.

    Each end gives -1.5 + G·(1.5 + its dip), and the ``middle``, a share q of the path, gives -3q·(1 - G).
    """
    return 3 * (porosity - 1) * (1 + middle) + porosity * dips_db


def porosity_by_octave(ground_factor: float) -> Floats:
    """At 63 Hz all ground is hard."""
    return np.where(OCTAVES_HZ > 63, ground_factor, 0.0)


def ground_dips_db(height_m: Floats) -> Floats:
    """[term, octave, end]: what the reflected wave cancels at an end so high above the ground.

    On a path of length dp, the first term counts by 1 - exp(-dp/50), and the second by 1 - exp(-2.8e-6·dp²).
    """
    if len(height_m) > 1 and height_m.min() == height_m.max():  # as on a map
        return np.repeat(ground_dips_db(height_m[:1]), len(height_m), axis=2)
    height_m = np.minimum(height_m, 25)  # higher up all are nothing, and underflow is slow
    dips_db, squared = np.zeros((2, len(OCTAVES_HZ), len(height_m))), height_m**2
    dips_db[0, 1] = 3 * np.exp(-0.12 * (height_m - 5) ** 2)
    dips_db[0, 2] = 8.6 * np.exp(-0.09 * squared)
    dips_db[0, 3] = 14 * np.exp(-0.46 * squared)
    dips_db[0, 4] = 5 * np.exp(-0.9 * squared)
    dips_db[1, 1] = 5.7 * np.exp(-0.09 * squared)
    return dips_db


def diffraction_db(detour_m: Floats) -> Floats:
    """Dz = 10·lg(3 + 20·z·Kmet/λ) over one edge, at most 20 dB. ``detour_m`` is z·Kmet."""
    fresnel = detour_m[:, None] * (20 * OCTAVES_HZ / _SOUND_SPEED_MS)[:, None]
    return np.minimum(10 * np.log10(3 + fresnel), _MOST_SCREENING_DB)


@inlined
def barrier_db(by_edge_db: float, by_ground_db: float) -> float:
    """Abar = Dz - max(Agr, 0), as in ISO/TR 17534-3: a barrier does not take the ground's gain away too."""
    return max(by_edge_db - max(by_ground_db, 0.0), 0.0)


def long_term_db(c0_db: float, source_m: Floats, receptor_m: Floats, horizontal_m: Floats) -> Floats:
    """Cmet = C0·(1 - 10(hs + hr)/dp), and never negative: the wind does not always carry the sound."""
    return c0_db * np.maximum(1 - 10 * (source_m[:, None] + receptor_m) / np.maximum(horizontal_m, 1), 0)
