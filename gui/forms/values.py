"""Between a setting's value and the text in its field."""

import json
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from ridgewind import InputError, Project
from ridgewind.formats.common import numbers


@dataclass(frozen=True)
class Notation:
    read: Callable[[str], Any]
    write: Callable[[Any], str]


def value_at(project: Project, key: str) -> Any:
    """The setting under a key such as "turbines.0.diameter", or None."""
    value: Any = project.settings
    for part in key.split("."):
        if isinstance(value, list):
            value = value[int(part)] if int(part) < len(value) else None
        elif value is not None:
            value = getattr(value, part)
    return value


def _read_number(text: str) -> float:
    try:
        value = numbers.parse(text, set())
    except numbers.AmbiguousNumberError:
        raise InputError(f'"{text}" can be read in two ways. Write it without a comma.') from None
    except ValueError:
        value = float("nan")
    if value != value:
        raise InputError(f'"{text}" is not a number. Type one, without its unit.')
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _read_percent(text: str) -> float:
    percent = _read_number(text.rstrip("% "))
    if not 0 <= percent <= 50:
        raise InputError("Type a percentage from 0 to 50. An availability of 97% is a loss of 3.")
    return round(percent / 100, 12)


def _read_loss(text: str) -> float | dict[str, float]:
    """A percentage, or named ones: "turbine 3.6, grid 1.5"."""
    parts = filter(None, re.split(r"\s*(?:;|(?<=[\d%]),(?!\d))\s*", text))
    found = [re.fullmatch(r"(.*?[^\W\d].*?)[\s:=]+(\S+ ?%?)", part) for part in parts]
    if not any(found):
        return _read_percent(text)
    items = {one[1]: _read_percent(one[2]) for one in found if one}
    if len(items) < len(found):
        raise InputError("Give each item a name of its own and a percentage: turbine 3.6, grid 1.5")
    return items


def _write_loss(loss: float | dict[str, float]) -> str:
    if isinstance(loss, dict):
        return ", ".join(f"{name} {PERCENT.write(share)}" for name, share in loss.items())
    return PERCENT.write(loss)


def _write_number(value: float) -> str:
    return f"{value:.12g}"


def _read_numbers(text: str) -> list[float]:
    return [_read_number(part) for part in re.split(r"[,;\s]+", text.strip("[]() ,;"))]


def _write_numbers(values: list[float]) -> str:
    return ", ".join(map(_write_number, values))


def _read_pairs(text: str) -> list[list[float]]:
    """Such as "4: 28, 8: 35"."""
    values = _read_numbers(re.sub(r"[\[\]():=]", " ", text))
    if len(values) % 2:
        raise InputError("Type pairs of numbers, such as 4: 28, 8: 35.")
    return [values[index : index + 2] for index in range(0, len(values), 2)]


def _read_number_or_word(text: str) -> float | str:
    return text.strip("\"'").lower() if any(map(str.isalpha, text)) else _read_number(text)


def _read_numbers_or_text(text: str) -> Any:
    """One number, several, text such as a file's name, or rows or a table as the project file has them."""
    if re.match(r"\{|\[\s*\[", text):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            raise InputError("Write it as in a project file, such as [[6, 101.2], [8, 105.5]].") from None
    if re.search(r"[^\d\s.,;+\-\[\]()]", text) and not re.fullmatch(r"[\d\s.,;]+dB.*", text, re.IGNORECASE):
        return text
    values = _read_numbers(text)
    return values[0] if len(values) == 1 else values


def _write_any(value: Any) -> str:
    if isinstance(value, str):
        return value
    is_flat = isinstance(value, list) and not any(isinstance(one, list) for one in value)
    return _write_numbers(value) if is_flat else _as_toml(value)


def _as_toml(value: Any) -> str:
    if isinstance(value, BaseModel):
        members = ", ".join(f"{key} = {_as_toml(one)}" for key, one in value if one is not None)
        return f"{{ {members} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else _write_number(value)


def _read_count(text: str) -> Any:
    if text.lower() == "max":
        return "max"
    ends = _read_numbers(re.sub(r"(?<=\d)\s*(to|-|–|\.\.)", " ", text))
    return ends[0] if len(ends) == 1 else ends


TEXT = Notation(str, str)
NUMBER = Notation(_read_number, _write_number)
PERCENT = Notation(_read_percent, lambda share: _write_number(100 * share))
LOSS = Notation(_read_loss, _write_loss)
NUMBERS = Notation(_read_numbers, _write_numbers)
PAIRS = Notation(_read_pairs, lambda pairs: ", ".join(f"{first:g}: {second:g}" for first, second in pairs))
NUMBER_OR_WORD = Notation(_read_number_or_word, _write_any)
NUMBERS_OR_TEXT = Notation(_read_numbers_or_text, _write_any)
COUNT = Notation(
    _read_count, lambda count: f"{count[0]} to {count[1]}" if isinstance(count, list) else str(count)
)
