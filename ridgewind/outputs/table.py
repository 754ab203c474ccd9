"""A table in words, for the report, the terminal and the window."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    first_number: int = 99  # the columns from this one on are set to the right
