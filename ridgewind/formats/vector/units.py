"""The unit of a file's heights: as free text, in its coordinate system, or only implied by that."""

import re
import unicodedata

from pyproj import CRS

from ridgewind.base.codes import Code
from ridgewind.formats.common.quantities import FOOT_M, US_FOOT_M
from ridgewind.formats.common.source import Source
from terrain.geodesy import metres_per_unit

#: No one code can be advised, since a wrong one misplaces the file.
GIVE_CRS = "crs, giving its system, such as EPSG:26911"
_METRE = "(?:meters?|metres?|metros?|metri|metern)"
_LENGTHS = {
    rf"{_METRE}|m|mtrs?|m(?:asl|amsl|aod|ahd|nap|nn|nhn|oh|snm|slm)|м": 1.0,
    r"(?:us|intl?|i|international)?(?:survey)?(?:ft|feet|foot|foots)(?:us|intl?|i|asl|amsl)?"
    r"|pieds?|pies|fuss": FOOT_M,
    rf"dm|de[cz]i{_METRE}": 0.1,
    rf"cm|[cz]enti{_METRE}": 0.01,
    rf"mm|mill?i{_METRE}": 0.001,
    rf"km|kilo{_METRE}": 1000.0,
    r"inch|inches": FOOT_M / 12,
    r"yd|yards?": 3 * FOOT_M,
}
# A rate, an area, or a multiple in words.
_NO_PLAIN_LENGTH = re.compile(
    r"[/^*%]|\b(?:m|ft)\W?[23]\b|\bs\W?-?[12]\b|-[123]\b|\b(?:per|x|below|depth)\b"
    r"|\b(?:sq|cubic|tenth|tens|hundred|thousand|deci\b|centi\b|milli\b|kilo\b)"
)


def length_m(unit: str) -> float | None:
    """Of a unit such as "US survey feet", "metres above sea level" or "0.1 m". None if it is not known."""
    text = unicodedata.normalize("NFKD", unit.casefold().replace("_", " "))
    text = "".join(letter for letter in text if not unicodedata.combining(letter)).strip()
    words = re.findall(r"[^\W\d]+", text)
    sizes = {size for names, size in _LENGTHS.items() for word in words if re.fullmatch(names, word)}
    if len(sizes) != 1 or _NO_PLAIN_LENGTH.search(text):
        return None
    size = sizes.pop()
    if size == FOOT_M and re.search(r"survey|\bu\.?s|us\b", text):
        size = US_FOOT_M
    multiple = re.match(r"\d*[.,]?\d+", text)
    return size * (float(multiple[0].replace(",", ".")) if multiple else 1) or None


def vertical_unit_m(crs: CRS | None) -> float | None:
    """That of a CRS's third axis, if it has one. Negative for depths."""
    for axis in crs.axis_info if crs else ():
        if axis.direction in ("up", "down"):
            return axis.unit_conversion_factor * (-1 if axis.direction == "down" else 1)
    return None


def given_unit_m(source: Source) -> float | None:
    """That of a CRS that the user gives for the file, such as "EPSG:2227+6360"."""
    return vertical_unit_m(CRS.from_user_input(source.corrections.crs)) if source.crs(None) else None


def implied_unit_m(source: Source, crs: CRS | None) -> float | None:
    """Heights of no stated unit are feet in a CRS of feet, with a warning. None in any other CRS."""
    if crs is None or not crs.is_projected or metres_per_unit(crs) == 1:
        return None
    source.warn(
        Code.UNIT_ASSUMED,
        f"it states no unit for its heights; "
        f"{crs.axis_info[0].unit_name} is assumed, as for its coordinates. "
        'If they are metres, set site.elevation_unit = "m".',
        "site.elevation_unit",
    )
    return metres_per_unit(crs)
