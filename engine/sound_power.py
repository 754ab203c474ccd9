"""How loud a turbine is."""

from dataclasses import dataclass

from engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class SoundPower:
    """A-weighted, in the octaves from 63 Hz to 8 kHz."""

    bands_db: Floats  # [speed, octave]; one row if it is the same in any wind
    speed_ms: Floats  # at the hub, rising; empty with one row
    is_spectrum_assumed: bool = False
