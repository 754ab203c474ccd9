"""Messages name the project file's keys. In the window they name the fields instead."""

import re

_KEY = re.compile(r"(?<![\w./\\-])([a-z]+(?:\[\d+\])?(?:\.[a-z_]+(?:\[\d+\])?)+)( = )?")
_CORRECTION = re.compile(r"To settle it, add \[\[imports]].*")


class Wording:
    def __init__(self) -> None:
        self._labels: dict[str, str] = {}

    def register(self, key: str, label: str) -> None:
        self._labels[re.sub(r"\.\d+", "", key)] = label.split(" (")[0]

    def label(self, key: str) -> str | None:
        return self._labels.get(re.sub(r"\.\d+|\[\d+\]", "", key))

    def of(self, message: str) -> str:
        def field(found: re.Match[str]) -> str:
            label = self.label(found[1])
            return found[0] if label is None else f"“{label}”{' to ' if found[2] else ''}"

        return _KEY.sub(field, _CORRECTION.sub("Press Details beside the file to correct it.", message))
