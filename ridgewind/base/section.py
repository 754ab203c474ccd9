"""The base of every table of keys in a project file."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

FARTHEST_COORDINATE = 1e9


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < FARTHEST_COORDINATE


def is_numbers(value: object, how_many: int) -> bool:
    return isinstance(value, list) and len(value) == how_many and all(map(is_number, value))


def _position(value: Any) -> Any:
    if not is_numbers(value, 2):
        raise ValueError("must be two coordinates, [x, y]")
    return value


Position = Annotated[list[float], BeforeValidator(_position)]
Name = Annotated[str, Field(min_length=1)]
Height = Annotated[float, Field(gt=0, le=500)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def _one_of(self, *keys: str) -> Self:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(f"must have either {' or '.join(keys)}, and not both")
        return self
