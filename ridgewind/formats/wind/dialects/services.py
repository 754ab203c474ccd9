"""The weather services and programs that resources/wind_sources.toml describes."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import resources


@dataclass(frozen=True, kw_only=True)
class Service:
    """Every pattern is a regular expression, in any letter case."""

    label: str = ""
    known_by: list[str] = field(default_factory=list)  # each must match one of the headings
    headings: dict[str, str] = field(default_factory=dict)  # and what each means; "" is nothing that is read
    height: str = ""  # finds the sensor's in the title
    place: str = ""  # finds a latitude and a longitude there
    is_modelled: bool = False
    good_status: str | None = None  # what a status column holds for a sound reading
    whole_unit: str = ""  # of speeds without a stated unit, if they are all whole numbers

    def meaning(self, heading: str) -> str:
        for pattern, meaning in self.headings.items():
            if found := re.fullmatch(_loose(pattern), heading.strip(" #"), re.IGNORECASE):
                return found.expand(meaning)
        return heading


def _loose(pattern: str) -> str:
    """An underscore outside a set of letters may have become a space."""
    return re.sub(r"_(?![^\[]*])", "[ _]", pattern)


@cache
def _described() -> dict[str, Any]:
    return tomllib.loads(resources.WIND_SOURCES.read_text(encoding="utf-8"))


def service_of(headings: list[str]) -> Service:
    """Of a table that no source claims, one that changes nothing."""
    lines = "\n".join(heading.strip(" #")[:200] for heading in headings)
    for source in _described()["source"]:
        if all(re.search(f"(?im)^(?:{_loose(pattern)})$", lines) for pattern in source["known_by"]):
            return Service(**source)
    return Service()


def speaks_of_a_model(text: str) -> bool:
    return re.search(_described()["modelled"], text, re.IGNORECASE | re.MULTILINE) is not None
