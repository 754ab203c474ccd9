"""Takes a column's heading apart into its words, its unit and a sensor's height."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property, lru_cache

_FOOT_M = 0.3048
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_CHANNEL = re.compile(r"^\W*(?:ch|channel) ?\d+(?![\d.,]* ?m\b)")
_LETTER = r"[^\W\d_]"
# After the unit may come a boom's letters and a statistic, as in "SPD80MNMAX". "0.1 m/s" is no height.
_HEIGHT = re.compile(
    r"(?<![\d.,])(\d{1,4})(?:([.,p_])(\d{1,8}))?[ _]?(m|met(?:er|re)s?|ft|feet)"
    r"(?:(?<=\dm)(?:[nsew]{1,3}|[abc]))?(?=(?:avg|mean|std|sd|max|min|agl)?(?![a-z/]))(?!\W*s?\W*-1)"
)
_PERIOD = re.compile(r"(?<![\d.])(?:1|2|5|10|15|20|30|60)[ -]?(?:min(?:ute)?s?|h|hr|hour)(?![a-z])")
_FULL_CIRCLE = re.compile(r"\b0 ?(?:-|to) ?3(?:59|60)\b")
_ACRONYMS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_LONGEST_UNIT = 4  # words


@dataclass(frozen=True)
class Phrase:
    words: tuple[str, ...]  # outside brackets, in lower case and without accents; numbers are words too
    notes: tuple[tuple[str, ...], ...]  # the words within each pair of brackets
    height_m: float | None
    states_period: bool  # such as "10 min", which could also be the minimum at 10 m


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The words of a quantity's headings, in any order. Each is a list that spaces divide."""

    marks: str  # each names it
    fillers: str = ""  # may stand beside those, and change nothing
    letters: str = ""  # name it only among fillers, as the "v" of "v hub"
    vetoes: str = ""  # make it another quantity. With vetoes, a sensor's heading may have unknown words too

    @cached_property
    def sets(self) -> tuple[frozenset[str], ...]:
        return tuple(frozenset(one.split()) for one in (self.marks, self.fillers, self.letters, self.vetoes))

    @cached_property
    def _compound(self) -> re.Pattern[str]:
        # Shorter words would be found in anything, such as "ws" in "news".
        known = sorted(
            (word for words in self.sets for word in words if len(word) > 2), key=len, reverse=True
        )
        return re.compile(f"^w[sd]|sd$|{'|'.join(known)}")

    def parts_of(self, word: str) -> list[str]:
        """Such as "wind", "speed" and "max" of "WINDSPEEDMAX"."""
        if any(word in words for words in self.sets):
            return [word]
        parts = self._compound.findall(word)
        return parts if "".join(parts) == word else [word]


def plain(text: str) -> str:
    """With signs spelt out, and without accents."""
    text = re.sub("[°º˚]", " deg ", text.replace("%", " percent ")).replace("−", "-")
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)
    )


@lru_cache(maxsize=4096)
def phrase_of(heading: str, is_sensor: bool = True) -> Phrase:
    """Only a sensor has a height: "Z (NAVD88 ft)" has none."""
    text = _CHANNEL.sub(" ", _ACRONYMS.sub(" ", plain(heading)).lower())
    text = _FULL_CIRCLE.sub(" ", text)
    heights = list(_HEIGHT.finditer(text)) if is_sensor else []
    height_m = _metres(heights[0]) if len(heights) == 1 else None
    text = (_HEIGHT.sub(" ", text) if len(heights) == 1 else text).replace("_", " ")
    text, periods = _PERIOD.subn(" ", text)
    notes = tuple(_words(note) for note in _BRACKETS.findall(text))
    return Phrase(_words(_BRACKETS.sub(" ", text)), notes, height_m, periods > 0)


def _metres(height: re.Match[str]) -> float:
    whole, mark, decimals, unit = height.groups()
    # "WS_82_5m" is at 82.5 m, but "WS_2_80m" is the second sensor, at 80 m.
    is_counted = mark == "_" and decimals[0] != "0" and int(whole) <= int(decimals)
    size = float(decimals if is_counted else f"{whole}.{decimals or 0}")
    return size * (_FOOT_M if unit[0] == "f" else 1)


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(rf"\b(?:d1|sd1)\b|{_LETTER}+|\d+(?:[.,]\d+)?", text))


def without_unit(
    words: tuple[str, ...], units: Container[str], start: int = 0
) -> tuple[str, tuple[str, ...]]:
    """The longest run of words that spells a unit, and the other words."""
    for length in range(min(_LONGEST_UNIT, len(words)), 0, -1):
        for first in range(len(words) - length, start - 1, -1):
            if (joined := re.sub("[.,]", "", "".join(words[first : first + length]))) in units:
                return joined, words[:first] + words[first + length :]
    return "", words


def is_figure(word: str) -> bool:
    return word[0].isdigit()
