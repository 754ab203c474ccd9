"""The quantities that tables hold, and the loose matching of their column names."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

from ridgewind.formats.common import angles
from ridgewind.formats.common.phrases import Phrase, Vocabulary, is_figure, phrase_of, plain, without_unit

FOOT_M, US_FOOT_M = 0.3048, 1200 / 3937


def _named(*units: tuple[str, float]) -> dict[str, float]:
    return {name: size for names, size in units for name in names.split()}


LENGTHS = _named(
    ("m metre metres meter meters metros masl magl mamsl", 1.0),
    ("ft feet foot", FOOT_M),
    ("usft ftus ussurveyfoot ussurveyfeet usfeet footus", US_FOOT_M),
    ("km", 1000.0),
    ("cm", 0.01),
)
_SPEEDS = _named(
    (
        "ms ms1 mps msec mseg mpers mpersec metressecond meterssecond metresecond metersecond "
        "metrespersecond meterspersecond metrepersecond meterpersecond",
        1.0,
    ),
    ("kmh kph kmph kmhr kmh1 kmperh kilometershour kilometersperhour kilometresperhour", 1 / 3.6),
    ("kn kt kts knot knots knoten nudos", 1852 / 3600),
    ("mph mileshour milesperhour mih miles", 0.44704),
    ("01ms 110ms tenthsofms dms", 0.1),
    ("cms cms1", 0.01),
    ("fts fps ftsec", FOOT_M),
)
_ANGLES = _named(
    (
        "deg degs degree degrees degn dege degt degtrue degreetrue degreestrue degreesnorth degreeseast "
        "decimaldegrees grados graus dd wgs84 dms ddm",
        1.0,
    ),
    ("rad radians", 57.29577951308232),
)
_BEARINGS = _named(("10deg 10sdeg 10sofdegrees tensofdeg tensofdegrees", 10.0), ("grad gr deggr", 1.0)) | {
    name: size for name, size in _ANGLES.items() if name not in ("dd", "dms", "ddm", "wgs84")
}
_SHARES = _named(("fraction", 1.0), ("percent pct", 0.01), ("permille promille", 0.001))
_POWERS = _named(("kw kwe kilowatt kilowatts", 1.0), ("w watt watts", 1e-3), ("mw megawatt megawatts", 1e3))
_USUAL_UNITS = (
    *("m", "ft", "us-ft", "m/s", "km/h", "mph", "knots", "0.1 m/s", "deg", "rad", "10 deg"),
    *("fraction", "percent", "kW", "W", "MW"),
)

# Beside a name, or in brackets, these say something other than the unit.
_NOTES = (
    "utm wgs epsg etrs nad gda mga osgb zone grid decimal coord coordinate n s e w north south east west "
    "agl asl amsl msl a g l above ground level sea navd ngvd ahd odn aod nap egm u nn nhn optional "
    "approx true blowing to towards"
)
_UNREAD_UNITS = re.compile(r"f(ee|oo)t|ft|yard|yd|mile|^mi$|chain|link|^[dm]m$|gon|grad|sec|^min")
_BOOMS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw north south east west a b c"
_SENSOR_FILLERS = (
    f"{_BOOMS} wind horizontal horiz hor average avg ave av mean at in of the from above ground agl wvt "
    "wvc smp "
    "d1 t mast met tower lidar sodar sonic cup top hub height hh level sensor scalar true hourly free stream "
    "ambient measured corrected uid value bin centre center midpoint vent du viento del de vento do media "
    "moyenne horaria mittel ruzgar ветра"
)
#: Words that make a heading a statistic or a status of a sensor, and not its mean.
STATISTICS = (
    "std stdev stddev stdv sd sd1 sdev sig sigma dev deviation dispersion disp variance var max maximum "
    "maxima "
    "maxi min minimum minima gust gusts peak high highest hi low fastest rafale rajada racha ti "
    "turbulence turb "
    "intensity count samples status flag flags qc qa quality availability avail source uncert "
    "uncertainty code "
    "unit units uom attributes error err time date ind indicator id qual tmx tmn"
)
_SENSOR_VETOES = (
    f"{STATISTICS} vertical vert ver z radial rotor generator gen shaft fan nacelle yaw pitch wave waves "
    "swell "
    "current water ship vessel platform boat sound cloud shear veer diff difference ratio component u v x y "
    "eastward northward zonal meridional friction relative rel apparent cut cutin cutout rated offset slope "
    "scale shape weibull frequency freq probability distribution chill run power energy temp temperature "
    "pressure mb hpa normal diffuse solar sun beam radiation irradiance sin cos squared cubed magnetic "
    "limit threshold point humidity rh rain precipitation battery"
)
_COMPONENT_FILLERS = "wind speed component comp of at mean avg velocity above ground n"


@dataclass(frozen=True, eq=False)
class Quantity:
    """``names`` are without spaces or signs, best first. ``units`` are multiples of the usual one."""

    key: str  # in a project's corrections
    label: str
    names: str
    units: Mapping[str, float] = field(default_factory=dict)
    is_text: bool = False
    parse_text: Callable[[str], float] | None = None  # reads a cell that is no plain number
    vocabulary: Vocabulary | None = None  # of headings that are too varied to list
    is_sensor: bool = False  # its heading may state a height

    def usual_name(self, unit: str) -> str:
        """Such as "m/s" for "metressecond". Empty if the unit is not known."""
        return next(
            (name for name in self.usual_units if self.units[unit_name(name)] == self.units.get(unit)), ""
        )

    @property
    def usual_units(self) -> list[str]:
        return [unit for unit in _USUAL_UNITS if unit_name(unit) in self.units]


@dataclass(frozen=True)
class Match:
    rank: int  # the lower the better; -1 if the user chose the column
    unit: str = ""  # normalised, from the heading; may be unknown
    sensor_height_m: float | None = None


#: Of a sensor whose heading has words that are not known.
DOUBTFUL_RANK = 50


def _calm(text: str) -> float:
    if text.lower() not in ("calm", "calme", "calma", "windstill"):
        raise ValueError(text)
    return 0.0


X = Quantity(
    "x",
    "x",
    "x easting east eastings utmx utme utmeasting utmeast xcoord xcoordinate coordx pointx xpos rechtswert",
    LENGTHS,
)
Y = Quantity(
    "y",
    "y",
    "y northing north northings utmy utmn utmnorthing utmnorth ycoord ycoordinate coordy pointy ypos "
    "hochwert",
    LENGTHS,
)
LONGITUDE = Quantity(
    "longitude",
    "longitude",
    "longitude lon long lng xlong longitud laengengrad langengrad",
    _ANGLES,
    parse_text=angles.degrees,
)
LATITUDE = Quantity(
    "latitude", "latitude", "latitude lat ylat latitud breitengrad", _ANGLES, parse_text=angles.degrees
)
ELEVATION = Quantity(
    "elevation",
    "elevation_m",
    "elevation altitude z elev ele alt ground groundelevation contour height h",
    LENGTHS,
)
HEIGHT = Quantity(
    "height",
    "height_m",
    "height heightaboveground measurementheight sensorheight anemometerheight agl h",
    LENGTHS,
)
HUB_HEIGHT = Quantity(
    "hub_height",
    "hub_height_m",
    "hubheight turbinehubheight hubheightagl nabenhohe nabenhoehe hub hh hubht thh towerheight height",
    LENGTHS,
)
ID = Quantity("id", "id", "id turbineid turbineidentifier wtgid name turbinename wtgname label", is_text=True)
TYPE = Quantity("type", "type", "type turbinetype model turbinemodel tmodel", is_text=True)
SPEED = Quantity(
    "speed",
    "speed_ms",
    "speed windspeed ws wspd spd velocity windvelocity sfcwind wv wind u v ms",
    _SPEEDS,
    parse_text=_calm,
    vocabulary=Vocabulary(
        "speed speeds ws wspd wspeed spd wsp velocity vel anem anemo anemometer geschwindigkeit vitesse "
        "velocidad velocidade velocita snelheid windsnelheid vindhastighet vindhastighed hws "
        "geschw hızı hizi скорость 风速 風速",
        _SENSOR_FILLERS,
        letters="u v",
        vetoes=f"{_SENSOR_VETOES} direction dir",
    ),
    is_sensor=True,
)
DIRECTION = Quantity(
    "direction",
    "direction_deg",
    "direction winddirection wd wdir winddir windbearing dir centre center sectorcentre sectorcenter sector",
    _BEARINGS,
    parse_text=angles.bearing,
    vocabulary=Vocabulary(
        "direction directions wd wdir dir dirn drct vane richtung direccion direcao direzione richting "
        "vindriktning vindretning hwd yonu направление 风向 風向",
        f"{_SENSOR_FILLERS} sector",
        vetoes=f"{_SENSOR_VETOES} speed",
    ),
    is_sensor=True,
)
EASTWARD = Quantity(
    "u",
    "u_ms",
    "u",
    _SPEEDS,
    vocabulary=Vocabulary("u uwnd ugrd uwind windu uas ua eastward zonal", _COMPONENT_FILLERS),
    is_sensor=True,
)
NORTHWARD = Quantity(
    "v",
    "v_ms",
    "v",
    _SPEEDS,
    vocabulary=Vocabulary("v vwnd vgrd vwind windv vas va northward meridional", _COMPONENT_FILLERS),
    is_sensor=True,
)
PROBABILITY = Quantity(
    "probability",
    "probability",
    "probability probabilities frequency frequencies freq freqval freqtable sectorfrequency "
    "sectorprobability prob weight weights share occurrence occurrences haufigkeit hours count f p",
    _SHARES,
)
WEIBULL_A = Quantity("weibull_a", "A_ms", "a weibulla aparameter scale weibullscale c weibullc", _SPEEDS)
WEIBULL_K = Quantity("weibull_k", "k", "k weibullk kparameter shape weibullshape")
POWER = Quantity(
    "power",
    "power_kw",
    "power electricalpower poweroutput output pel p kw mw",
    _POWERS,
    vocabulary=Vocabulary(
        "power leistung puissance potencia potenza effekt generation",
        "electrical electric active output curve turbine wind net generated el",
    ),
)
CT = Quantity(
    "ct",
    "ct",
    "ct thrustcoefficient thrustcoeff thrustcoef thrustcoefficientct schubbeiwert schubbeiwertct",
    _SHARES,
    vocabulary=Vocabulary("ct", "thrust coefficient coeff coef curve value"),
)
CP = Quantity("cp", "cp", "cp powercoefficient powercoefficientcp leistungsbeiwert", _SHARES)
TIME = Quantity(
    "time",
    "time",
    "timestamp datetime datetimestamp dateandtime timeanddate date time datetimeutc timeutc validtime "
    "yyyymmdd datum",
    is_text=True,
)
YEAR, MONTH = Quantity("year", "year", "year yr yy yyyy"), Quantity("month", "month", "month mo")
DAY = Quantity("day", "day", "day dy")
_PLACES = X, Y, LONGITUDE, LATITUDE, ELEVATION, HEIGHT, HUB_HEIGHT, ID, TYPE
_WEATHER = SPEED, DIRECTION, EASTWARD, NORTHWARD, PROBABILITY, WEIBULL_A, WEIBULL_K, TIME, YEAR, MONTH, DAY
QUANTITIES = {quantity.key: quantity for quantity in (*_PLACES, *_WEATHER, POWER, CT, CP)}


@lru_cache(maxsize=16_384)
def match(heading: str, quantity: Quantity) -> Match | None:
    """Whether a column's heading names a quantity, and in what unit."""
    phrase = phrase_of(heading, quantity.is_sensor)
    if quantity.vocabulary and (found := _by_vocabulary(phrase, quantity, quantity.vocabulary)):
        return found
    unit, notes = _bracketed_unit(phrase, quantity)
    if quantity.vocabulary and notes & quantity.vocabulary.sets[3]:
        return None
    outside = re.sub(r"[(\[{][^)\]}]*[)\]}]", " ", plain(heading).lower())
    words, names = re.findall(r"[^\W_]+", outside), quantity.names.split()
    for cut in range(len(words), 0, -1):
        name, tail = "".join(words[:cut]), phrase_of(" ".join(words[cut:]), False)
        if name in names:
            suffix, rest = without_unit(tail.words, quantity.units)
            if not rest or (quantity in _PLACES and _is_note(rest)):
                own = name if name in quantity.units else ""  # such as a bare "kW"
                return Match(names.index(name), unit or suffix or own, phrase.height_m)
    joined = "".join(words)  # as in "HubHeightM"
    for rank, name in enumerate(names):
        if len(name) > 2 and joined.startswith(name) and joined[len(name) :] in quantity.units:
            return Match(rank, joined[len(name) :])
    return None


def names_another(heading: str, quantity: Quantity) -> bool:
    """Such as "Gust" or "Temperature", whose values may look like a wind speed's."""
    phrase, vocabulary = phrase_of(heading), quantity.vocabulary or Vocabulary("")
    parts = {part for word in chain(phrase.words, *phrase.notes) for part in vocabulary.parts_of(word)}
    return bool(parts & vocabulary.sets[3])


def described(heading: str, quantity: Quantity) -> Match:
    """The unit and the height in a heading that the user chose, whatever its name."""
    phrase = phrase_of(heading, quantity.is_sensor)
    found = match(heading, quantity) or Match(0, "", phrase.height_m)
    unit = (
        found.unit or _bracketed_unit(phrase, quantity)[0] or without_unit(phrase.words, quantity.units, 1)[0]
    )
    return Match(-1, unit, found.sensor_height_m)


def _is_note(words: tuple[str, ...]) -> bool:
    return any(word in _NOTES.split() for word in words) and all(
        word in _NOTES.split() or is_figure(word) for word in words
    )


def _bracketed_unit(phrase: Phrase, quantity: Quantity) -> tuple[str, set[str]]:
    """The unit, which may be unknown, and the other words in brackets."""
    fillers, vetoes = quantity.vocabulary.sets[1::2] if quantity.vocabulary else (frozenset(), frozenset())
    unit, others = "", set[str]()
    for note in phrase.notes if quantity.units else ():
        own, rest = without_unit(note, quantity.units)
        others.update(rest)
        if quantity in (X, Y, LONGITUDE, LATITUDE):  # coordinate systems have countless names
            is_understood = not any(map(_UNREAD_UNITS.search, rest))
        else:
            is_understood = all(word in _NOTES.split() or word in fillers or word in vetoes for word in rest)
            is_understood |= rest == ("1",) or _is_note(rest)
        if not is_understood:
            return "".join(note), others
        unit = unit or own
    return unit, others


def _by_vocabulary(phrase: Phrase, quantity: Quantity, vocabulary: Vocabulary) -> Match | None:
    """Such as "Spd80mN", "Ch1_Anem_80.00m_N_Avg_m/s" or "wind speed at 100m (m/s)"."""
    marks, fillers, letters, vetoes = vocabulary.sets
    unit, notes = _bracketed_unit(phrase, quantity)
    suffix, words = without_unit(phrase.words, quantity.units, start=1)
    numbers = [float(word.replace(",", ".")) for word in words if is_figure(word)]
    names = {part for word in words if not is_figure(word) for part in vocabulary.parts_of(word)}
    if numbers and not quantity.is_sensor:
        return None
    # A small bare number counts the sensors; a larger one is a height, or beyond that a level of pressure.
    heights = [number for number in numbers if 10 <= number <= (500 if vetoes else 200)]
    height_m = phrase.height_m or (heights[0] if len(heights) == 1 else None)
    unit, unknown = unit or suffix, names - marks - fillers
    if not names & marks:
        is_lettered = (
            len(unknown) == 1 and unknown <= letters and (height_m or names & {"hub", "avg", "mean", "wind"})
        )
        is_bare = "wind" in names and not unknown and bool(vetoes) and unit in quantity.units
        return Match(1, unit, height_m) if (is_lettered or is_bare) and not notes & vetoes else None
    if (unknown | notes) & vetoes or any(re.search("std|max|gust", word) for word in unknown):
        return None
    if not vetoes:
        return None if unknown or any(number > 200 for number in numbers) else Match(0, unit, height_m)
    may_be_minimum = phrase.states_period and not (names | notes) & {"avg", "average", "mean"}
    if not (unknown or may_be_minimum or len(numbers) > 1) and (not unit or unit in quantity.units):
        return Match(0, unit, height_m)
    is_labelled = all(len(word) <= 2 for word in unknown)  # as the sensor "speed_k1" is
    is_of_wind = (
        height_m or is_labelled or any(name.startswith(("wind", "vind", "ws", "wd")) for name in names)
    )
    return Match(DOUBTFUL_RANK, unit, height_m) if is_of_wind and len(unknown) <= 4 else None


def normalised_name(text: str) -> str:
    return "".join(re.findall(r"[^\W_]+", text.lower()))


def unit_name(text: str) -> str:
    return normalised_name(plain(text))
