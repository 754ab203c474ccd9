"""A turbine's sound power, from the project's key."""

import numpy as np

from engine.arrays import Floats
from engine.sound_power import USUAL_SPECTRUM_DB, SoundPower, energy_of, hub_over_standardised, level_of
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.tables.sound_power import SoundTable, read_sound_power
from ridgewind.project.file import Project, source_of
from ridgewind.project.sound_power import SoundPowerSettings, SoundPowerTable

_POSSIBLE_DB, _USUAL_DB, _FASTEST_MS = (50.0, 150.0), (80.0, 115.0), 50.0
_STILL_RISING_DB_PER_MS = 0.5
_UNWEIGHTED_TILT_DB, _DEEPEST_DIP_DB = 5.0, 20.0


def sound_power_of(
    project: Project, value: SoundPowerSettings | None, key: str, warnings: list[Notice]
) -> SoundPower | None:
    if value is None:
        return None
    settings = value if isinstance(value, SoundPowerTable) else SoundPowerTable.model_construct()
    if file := value if isinstance(value, str) else settings.file:
        table = read_sound_power(source_of(project, file, warnings, key), settings.column)
    elif (rows := np.array(settings.levels or value, dtype=np.float64)).ndim == 2:
        table = SoundTable(rows[:, 1:], rows[:, 0], "hub")
    else:
        table = SoundTable(rows.reshape(1, -1), np.empty(0), None)
    name, order = f"{key} ({file})" if file else key, np.argsort(table.speed_ms)
    speed_ms, levels_db = table.speed_ms[order], table.levels_db[order] if len(order) else table.levels_db
    warnings += [
        Notice(Code.SOUND_POWER_SUSPECT, f"{name} {text}", key) for text in _doubts(name, speed_ms, levels_db)
    ]

    speeds = settings.speeds or table.speeds
    if len(speed_ms) > 1 and speeds is None:
        text = (
            f"{name} does not say at what height its wind speeds are, and the hub's is assumed. If they are "
            f'standardised to 10 m, set {key} = {{ file = "{file}", speeds = "standardised" }}.'
        )
        warnings.append(Notice(Code.SOUND_POWER_ASSUMED, text, key))
    if settings.hub_height and speeds != "standardised":
        raise InputError(
            f"{key}.hub_height is only for standardised wind speeds. "
            'Remove it, or set speeds = "standardised".'
        )
    if settings.hub_height:
        speed_ms = speed_ms * hub_over_standardised(settings.hub_height)
    is_total = levels_db.shape[1] == 1
    return SoundPower(
        bands_db=levels_db + USUAL_SPECTRUM_DB if is_total else levels_db,
        speed_ms=speed_ms if len(speed_ms) > 1 else np.empty(0),
        is_spectrum_assumed=is_total,
        is_standardised=speeds == "standardised" and not settings.hub_height,
    )


def _beside(spectrum_db: Floats) -> Floats:
    """The lower of each octave's neighbours."""
    padded = np.pad(spectrum_db, 1, constant_values=np.inf)
    return np.minimum(padded[:-2], padded[2:])


def _doubts(name: str, speed_ms: Floats, levels_db: Floats) -> list[str]:
    """What cannot be right raises an error."""
    if np.any(wrong := (speed_ms < 0) | (speed_ms > _FASTEST_MS)):
        raise InputError(
            f"{name} has a wind speed of {speed_ms[wrong][0]:g}. Start each row with the speed, in m/s."
        )
    if np.any(twice := np.diff(speed_ms) == 0):
        raise InputError(f"{name} has {speed_ms[1:][twice][0]:g} m/s twice. Give each wind speed once.")
    peaks_db = levels_db.max(axis=1)  # taken out first, since the energy of a mistyped level overflows
    totals_db = peaks_db + level_of(energy_of(levels_db - peaks_db[:, None]).sum(axis=1))
    if not _POSSIBLE_DB[0] <= (loudest_db := totals_db.max()) <= _POSSIBLE_DB[1]:
        raise InputError(
            f"{name} comes to {loudest_db:.1f} dB(A), which no wind turbine has. Give the sound power level "
            "LWA from the maker's data sheet, such as 105.5, and not a level at a distance."
        )
    doubts = []
    if not _USUAL_DB[0] <= loudest_db <= _USUAL_DB[1]:
        usual = "{:g} to {:g}".format(*_USUAL_DB)
        doubts.append(f"comes to {loudest_db:.1f} dB(A), where wind turbines have {usual}. Check it.")
    spectrum_db = levels_db[totals_db.argmax()]
    if len(spectrum_db) > 1 and spectrum_db[0] > spectrum_db[3:5].max() + _UNWEIGHTED_TILT_DB:
        doubts.append("is loudest in its lowest octaves, as unweighted levels are. They count as A-weighted.")
    if len(spectrum_db) > 1 and np.any(spectrum_db[:-1] < _beside(spectrum_db)[:-1] - _DEEPEST_DIP_DB):
        doubts.append(f"has an octave over {_DEEPEST_DIP_DB:g} dB below those beside it. Check for a slip.")
    if len(speed_ms) > 1 and totals_db[-1] - totals_db[-2] > _STILL_RISING_DB_PER_MS * np.diff(speed_ms)[-1]:
        doubts.append(
            f"still rises where it ends, at {speed_ms[-1]:g} m/s. If the turbine is louder in more wind than "
            f"{totals_db[-1]:.1f} dB(A), the noise is too low by as much. Add the higher speeds."
        )
    return doubts
