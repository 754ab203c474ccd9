"""The first Windcube lidars number their columns, and list the heights above the table."""

import re
from collections.abc import Callable

_ALTITUDES = re.compile(r"\W*altitudes?\s*(?:agl\s*)?\(m\)\s*=(.*)", re.IGNORECASE)
_NUMBERED = re.compile(r"(d?vhm?|azim?|avail|um?|vm?)[ .-]*(?:\(.\)-)?(\d{1,2})", re.IGNORECASE)
# Its components are along the instrument's own axes, and tell nothing that the speed and direction do not.
_MEANINGS = {
    "vh": "speed {} m (m/s)",
    "dvh": "speed std {} m (m/s)",
    "azi": "direction {} m",
    "avail": "availability {} m",
}


def level_names(top: list[str]) -> Callable[[str], str]:
    """From a heading such as "Vhm2" to one with its height."""
    stated = next(filter(None, (_ALTITUDES.match(line) for line in top[:100])), None)
    heights = re.findall(r"\d+(?:\.\d+)?", stated[1]) if stated else []

    def renamed(heading: str) -> str:
        found = _NUMBERED.fullmatch(heading.strip())
        if not (found and 1 <= int(found[2]) <= len(heights)):
            return heading
        return _MEANINGS.get(found[1].lower().removesuffix("m"), "").format(heights[int(found[2]) - 1])

    return renamed
