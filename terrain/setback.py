"""A distance that may follow the size of each tower, such as "1.1 tip + 50"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

#: The rotor's radius and the hub's height, in metres.
TowerSize = tuple[float, float]

# What each word is in radii and in hub heights, and how one and several of it are called.
_WORDS = {
    "rotor": (1, 0, "rotor radius", "rotor radii"),
    "diameter": (2, 0, "rotor diameter", "rotor diameters"),
    "hub": (0, 1, "hub height", "hub heights"),
    "tip": (1, 1, "tip height", "tip heights"),
}
_NUMBER = r"[0-9]+\.?[0-9]*|\.[0-9]+"
_METRES = re.compile(rf"({_NUMBER}) ?m?")
_MULTIPLE = re.compile(rf"(?:({_NUMBER}) ?[x×*]? ?)?({'|'.join(_WORDS)})s?")


@dataclass(frozen=True)
class Setback:
    metres: float = 0.0
    multiples: tuple[tuple[float, str], ...] = ()

    @classmethod
    def of(cls, value: float | str | None) -> "Setback":
        """Text is a sum of metres and of multiples of the words; any other raises a ValueError."""
        if not isinstance(value, str):
            return cls(float(value or 0))
        metres, multiples = 0.0, []
        for term in (" ".join(term.lower().split()) for term in value.split("+")):
            if found := _METRES.fullmatch(term):
                metres += float(found[1])
            elif found := _MULTIPLE.fullmatch(term):
                multiples.append((float(found[1] or 1), found[2]))
            else:
                raise ValueError(f'"{term}" is no distance')
        return cls(metres, tuple(one for one in multiples if one[0]))

    def __bool__(self) -> bool:
        return bool(self.metres or self.multiples)

    def __str__(self) -> str:
        terms = [f"{times:g} {_WORDS[word][2 if times == 1 else 3]}" for times, word in self.multiples]
        return " + ".join(terms + [f"{self.metres:g} m"] * bool(self.metres or not terms))

    @property
    def follows_tower(self) -> bool:
        return bool(self.multiples)

    def for_tower(self, radius_m: float, hub_height_m: float) -> float:
        return self.metres + sum(
            times * (_WORDS[word][0] * radius_m + _WORDS[word][1] * hub_height_m)
            for times, word in self.multiples
        )

    def least_m(self, towers: Iterable[TowerSize]) -> float:
        """Without towers, the part that is in metres."""
        return min((self.for_tower(*size) for size in towers), default=self.metres)
