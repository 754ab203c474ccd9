"""A value that is worked out in the background."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


@dataclass
class Slot(Generic[Value]):
    """The old value stays until the new one is there. A key holds all that a value depends on."""

    value: Value | None = None
    fault: str = ""
    made_for: Any = None
    wanted: Any = None  # None while nothing can be made

    @property
    def is_pending(self) -> bool:
        return bool(self.made_for != self.wanted)

    @property
    def current(self) -> Value | None:
        return None if self.is_pending else self.value

    def fill(self, value: Value | None, fault: str = "") -> None:
        self.value, self.fault, self.made_for = value, fault, self.wanted
