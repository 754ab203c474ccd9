"""A table in words, for the report, the terminal and the window."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

_PADDING, _UNBROKEN, _LONGEST_WORD = 2, 8, 24  # in characters


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    first_number: int = 99  # the columns from this one on are set to the right

    def column_shares(self, line: int = 105) -> list[float]:
        """Of a page that holds so many characters. No word is broken while another column can wrap."""
        least, wanted = [], []
        for heading, *cells in zip_longest(self.headings, *self.rows, fillvalue=""):
            words = [len(word) for text in cells for word in text.split()]
            words += [len(word) + 1 for word in heading.split()]  # which are bold
            longest = max(map(len, cells), default=0)
            kept = max([*words, min(longest, _UNBROKEN)])
            least.append(min(kept, _LONGEST_WORD) + _PADDING)
            wanted.append(max(least[-1], longest + _PADDING))
        stretch = min(max(line - sum(least), 0) / max(sum(wanted) - sum(least), 1), 1)
        widths = [low + stretch * (high - low) for low, high in zip(least, wanted, strict=True)]
        return [width / sum(widths) for width in widths]
