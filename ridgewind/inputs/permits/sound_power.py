"""A turbine's sound power, from the project's key."""

import numpy as np

from engine.sound_power import SoundPower
from ridgewind.base.notices import Notice
from ridgewind.project.file import Project
from ridgewind.project.sound_power import SoundPowerSettings

_USUAL_SPECTRUM_DB = np.array([-20.3, -11.9, -7.7, -5.5, -6.0, -8.0, -12.0, -20.0])


def sound_power_of(
    project: Project, value: SoundPowerSettings | None, key: str, warnings: list[Notice]
) -> SoundPower | None:
    if value is None:
        return None
    bands_db = np.array(value, dtype=np.float64) if isinstance(value, list) else value + _USUAL_SPECTRUM_DB
    return SoundPower(bands_db[None], np.empty(0), not isinstance(value, list))
