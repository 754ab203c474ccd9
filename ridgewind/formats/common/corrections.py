"""What the user says of a file, to have it read rightly."""

import json
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ridgewind.base.errors import suggestion
from ridgewind.base.section import Height, Name, Section
from ridgewind.formats.common.quantities import QUANTITIES, unit_name


def _columns(value: Any) -> Any:
    _check_quantities(value)
    if not all(isinstance(one, str) or (type(one) is int and one >= 0) for one in value.values()):
        raise ValueError("must give each a heading, or a column's number from 1; 0 leaves it out")
    return value


def _units(value: Any) -> Any:
    _check_quantities(value)
    for key, unit in value.items():
        if not (isinstance(unit, str) and unit_name(unit) in QUANTITIES[key].units):
            raise ValueError(
                f"must give {key} one of these: {', '.join(QUANTITIES[key].usual_units) or 'none'}"
            )
    return value


def _check_quantities(value: Any) -> None:
    if not isinstance(value, dict):
        raise ValueError("must be a table such as { speed = ... }")
    for key in value.keys() - QUANTITIES.keys():
        raise ValueError(f'cannot hold "{key}". {suggestion(key, QUANTITIES).rstrip(".")}')


def _rows(value: Any) -> Any:
    wanted = (
        [one if isinstance(one, list) else [one] for one in value.values()]
        if isinstance(value, dict)
        else [[]]
    )
    if not all(cells and all(type(cell) in (str, int, float) for cell in cells) for cells in wanted):
        raise ValueError('must give headings the value to keep, or a list of them, such as { Station = "A" }')
    return value


Cell = str | int | float


class Corrections(Section):
    """What a file does not say, or says wrongly."""

    columns: Annotated[dict[str, int | str], BeforeValidator(_columns)] = Field(default_factory=dict)
    units: Annotated[dict[str, str], BeforeValidator(_units)] = Field(default_factory=dict)
    rows: Annotated[dict[str, Cell | list[Cell]], BeforeValidator(_rows)] = Field(default_factory=dict)
    crs: Name | int | None = None
    height: Height | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Name | None = None
    sheet: Name | None = None
    layer: Name | None = None
    turbine: Name | None = None


def quoted(text: str) -> str:
    """As TOML has it."""
    return json.dumps(text, ensure_ascii=False)


def as_toml(corrections: Mapping[str, Any]) -> str:
    """On one line, as a message gives them."""
    return ", ".join(
        f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else quoted(key)} = "
        + (f"{{ {as_toml(value)} }}" if isinstance(value, dict) else json.dumps(value, ensure_ascii=False))
        for key, value in corrections.items()
    )
