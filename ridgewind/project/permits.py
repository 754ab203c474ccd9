"""The keys of receptors, and those of a turbine that a permit needs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ridgewind.base.section import Height, Name, Position, Section
from ridgewind.project.sound_power import SoundPowerSettings

_Level = Annotated[float, Field(gt=0, le=140)]
_Pair = Annotated[list[float], Field(min_length=2, max_length=2)]


class ReceptorSettings(Section):
    name: Name | None = None
    position: Position | None = None
    file: Name | None = None
    height: Height | None = None
    noise_limit: _Level | None = None
    day_noise_limit: _Level | None = None
    background: Annotated[list[_Pair], Field(min_length=1)] | None = None
    flicker_hours: float | None = Field(default=None, ge=0, le=8760)
    flicker_minutes: float | None = Field(default=None, ge=0, le=1440)

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        return self._one_of("position", "file")


class ModeSettings(Section):
    name: Name
    file: Name
    table: Name | None = None  # within the file; by default the mode's name
    sound_power: SoundPowerSettings | None = None
