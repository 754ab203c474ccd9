"""What a layout's noise rests on that its user should know."""

from collections.abc import Iterator

from engine.constraints.base import CheckedFarm
from engine.permits.noise.emission import depends_on_wind
from engine.permits.noise.methods import METHODS, USUAL_AIR
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed
from ridgewind.base.notices import Notice
from ridgewind.inputs.load import Inputs
from ridgewind.parts.permits.noise import Noise


def noise_warnings(inputs: Inputs, farm: CheckedFarm) -> Iterator[Notice]:
    configs, part = farm.everyone.configs, Noise.of(inputs.project.settings)
    turbines = [config.turbine for config in configs]
    if missing := sorted({one.name for one in turbines if one.sound_power is None}):
        if inputs.receptors or len(missing) < len({one.name for one in turbines}):
            is_ours = any(configs[config].turbine.sound_power is None for config in farm.ours.config)
            key = "turbines" if is_ours else "neighbours.turbine"
            text = f"No noise is worked out, as {listed(missing)} has no sound power. Set {key}.sound_power."
            yield Notice(Code.SOUND_POWER_MISSING, text, key.partition(".")[0])
        return
    if assumed := sorted(
        {one.name for one in turbines if one.sound_power and one.sound_power.is_spectrum_assumed}
    ):
        yield Notice(
            Code.SOUND_POWER_ASSUMED,
            f"A sound power of {listed(assumed)} has no octaves, so a usual spectrum is assumed. With the "
            "maker's, a level mostly differs by some tenths of a decibel. Give the eight octaves.",
            "turbines",
        )
    if any(one.background_db for one in inputs.receptors) and not depends_on_wind(configs):
        yield Notice(
            Code.SOUND_POWER_ASSUMED,
            "No sound power is given by wind speed, so the turbines count as at their loudest even in the "
            "light wind in which the background is lowest. That is cautious. Give it by wind speed.",
            "turbines",
        )
    yield from _departures(part)


def _departures(part: Noise) -> Iterator[Notice]:
    method, preset = part.options, METHODS[part.method]
    if part.method == "ioa" and part.margin is None:
        yield Notice(
            Code.NOISE_MARGIN_MISSING,
            "No margin is added to the sound power. The IOA's guide adds 2 dB to data that state no "
            "uncertainty. Set noise.margin to 2, or to 0 if the data include it.",
            "noise.margin",
        )
    if part.ground is not None and preset.ground is None:
        text = (
            f"noise.ground has no effect: the {preset.label} takes the ground as a gain of 3 dB everywhere."
        )
        yield Notice(Code.SETTING_UNUSED, text, "noise.ground")
    if part.method == "iso9613":
        return
    departures = {
        "ground": (method.ground or 0) > (preset.ground or 0),
        "temperature": method.temperature_c != USUAL_AIR[0],
        "humidity": method.humidity_pct != USUAL_AIR[1],
        "pressure": method.pressure_kpa != USUAL_AIR[2],
        "margin": method.margin_db < preset.margin_db,
        "screening": method.screening not in (preset.screening, "none"),
        "c0": method.c0_db > 0,
    }
    for key in (key for key, departs in departures.items() if departs):
        yield Notice(
            Code.NOISE_METHOD_ALTERED,
            f"noise.{key} is {getattr(part, key)}, which departs from the {preset.label}. An authority may "
            "not accept the levels. Remove the key to follow the method.",
            f"noise.{key}",
        )
