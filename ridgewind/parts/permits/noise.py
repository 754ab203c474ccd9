"""The keys of the noise calculation, and the limits at the receptors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field

from engine.constraints.base import Constraint
from engine.label import Label
from engine.permits.noise.emission import depends_on_wind
from engine.permits.noise.limit import NoiseLimit, has_noise_limit
from engine.permits.noise.methods import EDITION, METHODS, NoiseMethod
from ridgewind.base.errors import InputError
from ridgewind.parts.base import Context, FlowPart

_FIELDS = {
    "ground": "ground",
    "temperature": "temperature_c",
    "humidity": "humidity_pct",
    "pressure": "pressure_kpa",
    "margin": "margin_db",
    "c0": "c0_db",
}
SCREENINGS = {
    "usual": "As the method has it",
    "none": "None",
    "hidden_tip": "2 dB if the tip is hidden",
    "barrier": "Terrain as a barrier",
}


class Noise(FlowPart):
    table, label, step = "noise", "Noise", "Permits"

    method: Annotated[
        Literal["iso9613", "ioa", "interim"],
        Label(
            "Method",
            f"All rest on {EDITION}. The British IOA guide gives LA90; the Interimsverfahren is German.",
            choices={name: method.label for name, method in METHODS.items()},
        ),
    ] = "iso9613"
    ground: Annotated[
        float | None,
        Field(ge=0, le=1),
        Label("Ground factor", "0 is hard, such as water or paving, and 1 is porous.", empty="0.5"),
    ] = None
    temperature: Annotated[
        float | None, Field(ge=-40, le=50), Label("Temperature (°C)", empty="10", unit="°C")
    ] = None
    humidity: Annotated[
        float | None, Field(gt=1, le=100), Label("Humidity (%)", "Relative.", empty="70", unit="%")
    ] = None
    pressure: Annotated[
        float | None,
        Field(ge=50, le=110),
        Label("Air pressure (kPa)", empty="101.325", unit="kPa", is_expert=True),
    ] = None
    margin: Annotated[
        float | None,
        Field(ge=0, le=20),
        Label(
            "Margin (dB)",
            "Added to every sound power. The Interimsverfahren's is 2.1 dB, and the others have none.",
            empty="the method's",
            unit="dB",
        ),
    ] = None
    screening: Annotated[
        Literal["usual", "none", "hidden_tip", "barrier"],
        Label("Screening by terrain", "Only the IOA guide has any by itself.", choices=SCREENINGS),
    ] = "usual"
    c0: Annotated[
        float | None,
        Field(ge=0, le=5),
        Label(
            "Long-term correction C0 (dB)",
            "Lowers far levels, since the wind does not always blow towards a dwelling.",
            empty="0",
            unit="dB",
            is_expert=True,
        ),
    ] = None

    # These follow from keys of the table that other parts hold too.
    _is_asked_for: bool = False
    _are_modes_nightly: bool = False

    @classmethod
    def of(cls, settings: BaseModel) -> Self:
        part, table = super().of(settings), getattr(settings, cls.table)
        part._is_asked_for = bool(table.model_fields_set)
        part._are_modes_nightly = getattr(table, "modes", None) == "night"
        return part

    @property
    def are_modes_nightly(self) -> bool:
        return self._are_modes_nightly

    @property
    def options(self) -> NoiseMethod:
        """The preset's, but for the keys that are set."""
        preset = METHODS[self.method]
        stated: dict[str, Any] = {
            name: float(value) for key, name in _FIELDS.items() if (value := getattr(self, key)) is not None
        }
        if preset.ground is None:
            stated.pop("ground", None)
        if self.screening != "usual":
            stated["screening"] = self.screening
        return replace(preset, **stated)

    def build(self, context: Context) -> Iterator[Constraint]:
        has_limits = any(map(has_noise_limit, context.receptors))
        if has_limits or self._is_asked_for:
            _require_sound_power(context, "a receptor has a noise limit" if has_limits else "[noise] is set")
        if has_limits:
            yield NoiseLimit(
                context.receptors,
                self.options,
                context.ground(),
                depends_on_wind=depends_on_wind([*context.on_offer, *context.farm.configs]),
                are_modes_nightly=self.are_modes_nightly,
            )

    def describe(self) -> str:
        if not self._is_asked_for:
            return ""
        preset = "" if self.method == "iso9613" else f", as the {METHODS[self.method].label} applies it"
        return f"By {EDITION}{preset}."


def _require_sound_power(context: Context, reason: str) -> None:
    cure = "in dB(A) from the maker's data sheet"
    types = list(dict.fromkeys(config.turbine.name for config in context.on_offer))
    for turbine in sorted((config.turbine for config in context.on_offer), key=lambda one: bool(one.mode)):
        if turbine.sound_power is None:
            key = f"turbines[{types.index(turbine.name) + 1}]"
            if turbine.mode:
                raise InputError(
                    f'{key}.modes: "{turbine.mode}" has no sound_power, and {reason}. Give it, {cure}.'
                )
            raise InputError(
                f"{key}.sound_power is missing, and {reason}. "
                f'Give the sound power of "{turbine.name}", {cure}.'
            )
    for config in context.farm.neighbours.config.tolist():
        if (turbine := context.farm.configs[config].turbine).sound_power is None:
            raise InputError(
                f'neighbours.turbine.sound_power is missing for the type "{turbine.name}", and {reason}. '
                f"Neighbouring turbines add to the noise, so give their sound power, {cure}."
            )
