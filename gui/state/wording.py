"""Messages name the project file's keys. In the window they name the fields instead."""

import re

from ridgewind.base.notices import Notice
from ridgewind.formats.common.source import CURE_START

_KEY = re.compile(r"(?<![\w./\\-])([a-z]+(?:\[\d+\])?(?:\.[a-z_]+(?:\[\d+\])?)+)( = (true\b)?)?")
_TABLE = re.compile(r"(?<!\S)\[[a-z]+\]")
_CURE_IN_AN_ERROR = re.compile(f"{re.escape(CURE_START)}.*")
_OWN_CURE = "Press Details beside the file to correct it."


def without_cure(message: str) -> str:
    """For where the Details button would be no help."""
    return message.finding if isinstance(message, Notice) else _CURE_IN_AN_ERROR.sub("", message).rstrip()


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
            value = f" to {'Yes' if found[3] else ''}" if found[2] else ""
            return found[0] if label is None else f"“{label}”{value}"

        if isinstance(message, Notice):
            text = f"{message.finding} {_OWN_CURE}" if message.cure else message.finding
        else:  # errors reach the window as plain text
            text = _CURE_IN_AN_ERROR.sub(_OWN_CURE, message)
        text = _TABLE.sub(lambda found: f"“{label}”" if (label := self.label(found[0])) else found[0], text)
        return _KEY.sub(field, text).replace("has no sound_power", "has no sound power")
