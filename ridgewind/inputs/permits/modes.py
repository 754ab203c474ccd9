"""A turbine's noise-reduced modes, each with its own curves and sound power."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from engine.sound_power import SoundPower
from engine.turbine import TurbineType
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.base.names import plain_name
from ridgewind.base.notices import Notice
from ridgewind.formats.common.quantities import POWER
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine.choice import number_of
from ridgewind.formats.turbine.columns import is_headed
from ridgewind.formats.turbine.reader import TURBINE_READERS, read_turbine, turbine_types
from ridgewind.formats.turbine.table import TABLE, curves_side_by_side
from ridgewind.inputs.permits.sound_power import sound_power_of
from ridgewind.project.file import Project, source_of
from ridgewind.project.permits import ModeSettings

#: What a layout calls the type's own curves, and a turbine that stands still.
STANDARD, STOPPED = "standard", "stopped"
_SILENCE = SoundPower(np.full((1, 8), -np.inf), np.empty(0))
_STEP_MS = 1e-6
# A mode's curve is judged by its yield in a Rayleigh wind of this mean, as a share of the standard's.
_USUAL_MEAN_MS, _LEAST_USUAL_YIELD = 7.5, 0.3


@dataclass(frozen=True, eq=False)
class Mode:
    name: str
    tables: dict[float, TurbineType]  # by their air density
    sound_power: SoundPower


def at_density(tables: dict[float, TurbineType], density: float) -> TurbineType:
    """The table of the nearest density, corrected for the rest."""
    nearest = min(sorted(tables), key=lambda own: abs(own - density))
    return tables[nearest].at_density(density, nearest)


def load_modes(
    project: Project, entries: Sequence[ModeSettings], standard: TurbineType, key: str, warnings: list[Notice]
) -> tuple[Mode, ...]:
    """Loudest first. ``key`` is the type's."""
    modes: list[Mode] = []
    for number, entry in enumerate(entries, start=1):
        own_key, name = f"{key}.modes[{number}]", plain_name(entry.name)
        if name.casefold() in (STANDARD, STOPPED, ""):
            raise InputError(
                f'{own_key}.name: a mode cannot be called "{name}". The type\'s own curves are the standard '
                "mode, and noise.allow_stop lets a turbine be stopped. Rename the mode, or remove it."
            )
        if number_of(name, [mode.name for mode in modes]) is not None:
            raise InputError(f'{own_key}.name: "{name}" is used twice. Give each mode its own name.')
        sound_power = sound_power_of(project, entry.sound_power, f"{own_key}.sound_power", warnings)
        if sound_power is None:
            raise InputError(
                f'{own_key}.sound_power is missing. Give the sound power of the mode "{name}" in dB(A).'
            )
        modes.append(Mode(name, _tables(project, entry, standard, own_key, warnings), sound_power))
        warnings += _doubts(modes[-1], standard, own_key)
    return tuple(sorted(modes, key=lambda mode: (-mode.sound_power.loudest_db, mode.name)))


def in_mode(standard: TurbineType, mode: Mode, density: float, share: float) -> TurbineType:
    """A type that runs in a mode for a share of the hours."""
    own = at_density(mode.tables, density)
    return replace(
        blended(standard, own, share, share),
        is_ct_estimated=own.is_ct_estimated,
        cut_in_ms=own.cut_in_ms if share == 1 else min(own.cut_in_ms, standard.cut_in_ms),
        sound_power=mode.sound_power,
        mode=mode.name,
        standard=standard,
    )


def stopped(standard: TurbineType, share: float) -> TurbineType:
    """A type that stands still for a share of the hours, and then casts no wake."""
    return replace(
        standard,
        power_kw=(1 - share) * standard.power_kw,
        ct=(1 - share) * standard.ct,
        # A curve without power has no cut-out to keep, so the air's density must only scale it.
        is_stall_regulated=standard.is_stall_regulated or share == 1,
        sound_power=_SILENCE,
        mode=STOPPED,
        standard=standard,
    )


def blended(first: TurbineType, second: TurbineType, of_power: float, of_thrust: float) -> TurbineType:
    """The first, with these shares of the second's curves. A table that ends sooner leaves a step."""
    if of_power == of_thrust == 1:
        return replace(first, speed_ms=second.speed_ms, power_kw=second.power_kw, ct=second.ct)
    rows = np.union1d(first.speed_ms, second.speed_ms)
    ends = np.concatenate([one.speed_ms[[0, -1]] + [-_STEP_MS, _STEP_MS] for one in (first, second)])
    speed_ms = np.union1d(rows, ends[(ends > rows[0]) & (ends < rows[-1])])
    return replace(
        first,
        speed_ms=speed_ms,
        power_kw=of_power * second.power_at(speed_ms) + (1 - of_power) * first.power_at(speed_ms),
        ct=of_thrust * second.ct_at(speed_ms) + (1 - of_thrust) * first.ct_at(speed_ms),
    )


def _tables(
    project: Project, entry: ModeSettings, standard: TurbineType, key: str, warnings: list[Notice]
) -> dict[float, TurbineType]:
    source = _with_table(source_of(project, entry.file, warnings, f"{key}.file"), entry, key)
    data = read_turbine(source)
    if data.diameter_m and abs(data.diameter_m / standard.diameter_m - 1) > 0.01:
        raise InputError(
            f"{key}.file: the rotor of {source.path.name} is {data.diameter_m:g} m across, "
            f"and that of the type {standard.diameter_m:g} m. Name a file with a mode of the same turbine."
        )
    data = replace(data, is_stall_regulated=standard.is_stall_regulated)
    return turbine_types(source, data, standard.name, standard.diameter_m)


def _with_table(source: Source, entry: ModeSettings, key: str) -> Source:
    """Of a file with several tables, no default will do: it would give a quiet mode the standard's yield."""
    probe, columns = source.probe(), []
    with suppress(InputError):  # the reading itself says what is wrong
        read_turbine(probe)
    with suppress(InputError):
        columns = curves_side_by_side(source) if TURBINE_READERS.choose(probe) is TABLE else []
    held, wanted, corrections = probe.preview.turbines, entry.table or entry.name, source.corrections
    if number_of(wanted, held) is not None:
        return replace(source, corrections=corrections.model_copy(update={"turbine": wanted}))
    is_chosen = corrections.turbine is not None
    if len(held) < 2 and columns:
        if own := [one for one in columns if is_headed(one, wanted)]:
            chosen = corrections.columns | {POWER.key: own[0].index + 1}
            return replace(source, corrections=corrections.model_copy(update={"columns": chosen}))
        held, is_chosen = [one.heading for one in columns], POWER.key in corrections.columns
    if len(held) > 1 and (entry.table or not is_chosen):
        raise InputError(
            f'{key}: {source.path.name} holds no table "{wanted}", but {listed(held)}. '
            f"Set {key}.table to one of those."
        )
    return source


def _doubts(mode: Mode, standard: TurbineType, key: str) -> list[Notice]:
    speed_ms = np.arange(0.05, 40, 0.1)
    weight = speed_ms * np.exp(-np.pi / 4 * (speed_ms / _USUAL_MEAN_MS) ** 2)
    own = at_density(mode.tables, SEA_LEVEL_DENSITY)
    kept = float(weight @ own.power_at(speed_ms) / (weight @ standard.power_at(speed_ms)))
    doubts = []
    if not _LEAST_USUAL_YIELD < kept < 1 - 1e-9:
        text = (
            f'{key}: in a mean wind of {_USUAL_MEAN_MS:g} m/s, the mode "{mode.name}" yields {kept:.1%} of '
            "what the standard mode does. Check that the file holds this mode's curve, and its unit of power."
        )
        doubts.append(Notice(Code.MODE_SUSPECT, text, f"{key}.file"))
    if standard.sound_power and mode.sound_power.loudest_db > standard.sound_power.loudest_db - 1e-9:
        text = (
            f'{key}: at {mode.sound_power.loudest_db:.1f} dB(A), the mode "{mode.name}" is no quieter than '
            f"the standard mode, at {standard.sound_power.loudest_db:.1f}. Check both sound powers."
        )
        doubts.append(Notice(Code.MODE_SUSPECT, text, f"{key}.sound_power"))
    return doubts
