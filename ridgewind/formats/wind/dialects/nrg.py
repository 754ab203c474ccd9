"""NRG's loggers describe their channels above the table. This puts that into the headings."""

import re
import unicodedata
from collections.abc import Callable

from ridgewind.base.codes import Code
from ridgewind.formats.common.headings import match
from ridgewind.formats.common.phrases import phrase_of
from ridgewind.formats.common.quantities import DIRECTION, FOOT_M, SPEED, normalised_name, unit_name
from ridgewind.formats.common.source import Source

_CHANNEL = re.compile(r"\W*channel\W*(\d{1,3})\W*", re.IGNORECASE)


def has_nrg_channels(source: Source) -> bool:
    return re.search(rb"(?i)\bCH\d+Avg", source.head(200_000)) is not None


def channel_names(source: Source, top: list[str]) -> Callable[[str], str]:
    """From a heading such as "CH1Avg" or "Average Speed" to one with a height and a unit."""
    blocks: dict[int, dict[str, str]] = {0: {}}  # the site's, then each channel's
    block = blocks[0]
    for line in top if "channel" in "".join(top).lower() else ():
        key, value, *_ = [
            *re.split(
                r"[\t;:=]+|(?<!\d),|,(?!\d)", unicodedata.normalize("NFKC", line[:200]).replace('"', "")
            ),
            "",
        ]
        if found := _CHANNEL.fullmatch(key) or _CHANNEL.fullmatch(f"{key} {value}"):
            block = blocks.setdefault(int(found[1]), {})
        elif value.strip():
            block.setdefault(normalised_name(key), value.strip())
    is_english = blocks.pop(0).get("units", "").lower() in ("english", "imperial")

    def described(number: int) -> str | None:
        unit = unit_name(blocks[number].get("units", ""))
        quantity = next((one for one in (SPEED, DIRECTION) if unit in one.units), None)
        description = blocks[number].get("description", "")
        if quantity is None or re.search("tilt|inclin|angle|compass|vert", description, re.IGNORECASE):
            return None
        height = re.match(r"(\d+(?:[.,]\d+)?)\s*(m|f)?", blocks[number].get("height", "").lower())
        if not (height and (size := float(height[1].replace(",", ".")))):
            described_m = phrase_of(description).height_m
            return f"{quantity.key} {f'{described_m:g} m' if described_m else ''} ({unit})"
        in_feet = height[2] == "f" or (is_english and not height[2])
        if in_feet and not height[2] and quantity is SPEED:
            source.warn(
                Code.UNIT_ASSUMED,
                f"its units are English, so the height of {size:g} is taken as feet, "
                f"or {size * FOOT_M:.1f} m.",
                correction=f"height = {size:g}",
            )
        return f"{quantity.key} {size * (FOOT_M if in_feet else 1):f} m ({unit})"

    channels = {number: heading for number in blocks if (heading := described(number))}

    def renamed(heading: str) -> str:
        if numbered := re.fullmatch(r"ch(\d{1,3})avg\w{0,7}", normalised_name(heading)):
            return channels.get(int(numbered[1]), "" if int(numbered[1]) in blocks else heading)
        if numbered := re.fullmatch(r"ch(\d{1,3})sd\w{0,7}", normalised_name(heading)):
            return f"std {channels[int(numbered[1])]}" if int(numbered[1]) in channels else heading
        for quantity in (SPEED, DIRECTION) if channels else ():
            own, theirs = (
                match(heading, quantity),
                [one for one in channels.values() if one.startswith(quantity.key)],
            )
            if own and not (own.unit or own.sensor_height_m) and len(theirs) == 1:
                return theirs[0]
        return heading

    return renamed
