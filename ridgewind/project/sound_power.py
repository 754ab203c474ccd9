"""The forms in which a project gives a sound power."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationError, model_validator

from ridgewind.base.errors import suggestion
from ridgewind.base.section import Height, Name, Section, is_number, is_numbers

_FORMS = (
    "must be one figure in dB(A), eight A-weighted octaves from 63 Hz, rows of a wind speed and either of "
    "those, such as [[6, 101.2], [8, 105.5]], or the name of a file"
)


def _rows(value: Any) -> Any:
    if not (isinstance(value, list) and value):
        raise ValueError(_FORMS)
    if not any(all(is_numbers(row, length) for row in value) for length in (2, 9)):
        raise ValueError("must have in every row a wind speed and one level, or in every row one and eight")
    return value


class SoundPowerTable(Section):
    """A sound power by wind speed, with what its speeds mean."""

    file: Name | None = None
    levels: Annotated[list[list[float]], BeforeValidator(_rows)] | None = None
    speeds: Literal["hub", "standardised"] | None = None
    hub_height: Height | None = None  # for which standardised speeds were worked out
    column: Name | None = None  # of a file with several

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        return self._one_of("file", "levels")


def _sound_power(value: Any) -> Any:
    """Checked here, since a union's own errors would list the faults of every form."""
    if isinstance(value, dict):
        return _table(value)
    if isinstance(value, list) and any(isinstance(row, list) for row in value):
        return _rows(value)
    is_file = isinstance(value, str) and any(
        map(str.isalpha, value.lower().replace("db(a)", "").strip("dba "))
    )
    if not (is_file or is_number(value) or is_numbers(value, 8) or isinstance(value, SoundPowerTable)):
        is_quoted = isinstance(value, str) and any(map(str.isdigit, value))
        raise ValueError("must be a number without quotation marks or a unit" if is_quoted else _FORMS)
    return value


def _table(value: dict[str, Any]) -> SoundPowerTable:
    if unknown := [key for key in value if key not in SoundPowerTable.model_fields]:
        advice = suggestion(unknown[0], SoundPowerTable.model_fields)
        raise ValueError(f"has no key {unknown[0]}. {advice.removesuffix('.')}")
    try:
        return SoundPowerTable.model_validate(value)
    except ValidationError as error:
        fault = error.errors()[0]
        complaint = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
        raise ValueError(
            f"has a key {fault['loc'][0]} that {complaint}" if fault["loc"] else complaint
        ) from None


SoundPowerSettings = Annotated[
    float | list[float] | list[list[float]] | str | SoundPowerTable, BeforeValidator(_sound_power)
]


def sound_power_file(key: str, value: SoundPowerSettings | None) -> dict[str, str | None]:
    """By its key, the file that the sound power of a type or a mode names."""
    if isinstance(value, SoundPowerTable):
        return {f"{key}.sound_power.file": value.file}
    return {f"{key}.sound_power": value} if isinstance(value, str) else {}
