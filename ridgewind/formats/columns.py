"""The quantities that tables hold, and the loose matching of their column names."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

FOOT_M, US_FOOT_M = 0.3048, 1200 / 3937

_LENGTH = dict.fromkeys(("m", "metre", "metres", "meter", "meters", "masl", "magl", "mamsl"), 1.0)
_LENGTH |= dict.fromkeys(("ft", "feet", "foot"), FOOT_M) | {
    "usft": US_FOOT_M,
    "ftus": US_FOOT_M,
    "km": 1000.0,
}
_SPEED = dict.fromkeys(("ms", "ms1", "mps", "msec"), 1.0) | dict.fromkeys(("kmh", "kph", "kmph"), 1 / 3.6)
_SPEED |= dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), 1852 / 3600) | {"mph": 0.44704}
_ANGLE = dict.fromkeys(("deg", "degree", "degrees", "degn", "dege", "dd", "wgs84"), 1.0)
_ANGLE |= dict.fromkeys(("rad", "radians"), 57.29577951308232)
_SHARE = dict.fromkeys(("percent", "pct"), 0.01) | {"fraction": 1.0}

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_SENSOR_HEIGHT = re.compile(r"(?:(?<![a-z])at|@)?[ _]*(\d+(?:\.\d+)?) ?m(?![a-z/])")


@dataclass(frozen=True, eq=False)
class Quantity:
    """``names`` are without spaces or signs, best first. ``units`` are multiples of the usual one."""

    label: str
    names: str
    units: Mapping[str, float] = field(default_factory=dict)
    is_text: bool = False


@dataclass(frozen=True)
class Match:
    rank: int
    unit: str  # as squeezed from the heading; may be empty, or unknown
    sensor_height_m: float | None


X = Quantity("x", "x easting east eastings utmx utme utmeasting xcoord xcoordinate pointx", _LENGTH)
Y = Quantity("y", "y northing north northings utmy utmn utmnorthing ycoord ycoordinate pointy", _LENGTH)
LONGITUDE = Quantity("longitude", "longitude lon long lng xlong", _ANGLE)
LATITUDE = Quantity("latitude", "latitude lat ylat", _ANGLE)
ELEVATION = Quantity(
    "elevation_m", "elevation altitude z elev ele alt ground groundelevation height h", _LENGTH
)
HEIGHT = Quantity("height_m", "height heightaboveground agl h", _LENGTH)
HUB_HEIGHT = Quantity(
    "hub_height_m", "hubheight turbinehubheight hubheightagl hub hh hubht towerheight height", _LENGTH
)
ID = Quantity("id", "id turbineid wtgid name label", is_text=True)
TYPE = Quantity("type", "type turbinetype model turbinemodel", is_text=True)
SPEED = Quantity("speed_ms", "speed windspeed ws wspd spd velocity windvelocity wind u v", _SPEED)
DIRECTION = Quantity(
    "direction_deg",
    "direction winddirection wd wdir winddir dir centre center sectorcentre sectorcenter sector",
    _ANGLE,
)
PROBABILITY = Quantity(
    "probability", "probability frequency freq prob weight share occurrence hours count f p", _SHARE
)
WEIBULL_A = Quantity("A_ms", "a weibulla scale weibullscale c weibullc", _SPEED)
WEIBULL_K = Quantity("k", "k weibullk shape weibullshape")
POWER = Quantity("power_kw", "power electricalpower poweroutput output p", {"kw": 1.0, "w": 1e-3, "mw": 1e3})
CT = Quantity("ct", "ct thrustcoefficient thrustcoeff thrustcoef", _SHARE)


def match(heading: str, quantity: Quantity) -> Match | None:
    """Whether a column's heading names a quantity, and in what unit."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("%", " percent ").replace("°", " deg ")
    height_m = None
    if quantity in (SPEED, DIRECTION) and (sensor := _SENSOR_HEIGHT.search(text)):
        height_m, text = float(sensor[1]), text.replace(sensor[0], " ")
    unit = squeezed("".join(_BRACKETS.findall(text)))
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text))
    names = quantity.names.split()
    for cut in range(len(words), 0, -1):
        name, suffix = "".join(words[:cut]), "".join(words[cut:])
        if name in names and (not suffix or suffix in quantity.units):
            return Match(names.index(name), unit or suffix, height_m)
    joined = "".join(words)  # as in "HubHeightM"
    for rank, name in enumerate(names):
        if len(name) > 2 and joined.startswith(name) and joined[len(name) :] in quantity.units:
            return Match(rank, joined[len(name) :], height_m)
    return None


def squeezed(text: str) -> str:
    return "".join(re.findall(r"[^\W_]+", text.lower()))
