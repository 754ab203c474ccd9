"""The quantities that tables hold, with their units and the words that name them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from ridgewind.formats.common import angles
from ridgewind.formats.common.phrases import Vocabulary, plain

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
    "longitude lon long lng xlong lonxcoord longitud laengengrad langengrad",
    _ANGLES,
    parse_text=angles.degrees,
)
LATITUDE = Quantity(
    "latitude",
    "latitude",
    "latitude lat ylat latycoord latitud breitengrad",
    _ANGLES,
    parse_text=angles.degrees,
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
MODE = Quantity("mode", "mode", "mode noisemode operatingmode", is_text=True)
SPEED_WORDS = Vocabulary(
    "speed speeds ws wspd wspeed spd wsp velocity vel anem anemo anemometer geschwindigkeit vitesse "
    "velocidad velocidade velocita snelheid windsnelheid vindhastighet vindhastighed hws "
    "geschw hızı hizi скорость 风速 風速",
    _SENSOR_FILLERS,
    letters="u v",
    vetoes=f"{_SENSOR_VETOES} direction dir",
)
SPEED = Quantity(
    "speed",
    "speed_ms",
    "speed windspeed ws wspd spd velocity windvelocity sfcwind wv wind u v ms",
    _SPEEDS,
    parse_text=_calm,
    vocabulary=SPEED_WORDS,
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
# One correction names either kind of column, and its unit tells which.
TURBULENCE = Quantity("turbulence", "turbulence", "", _SPEEDS | _SHARES)
DEVIATION = Quantity(TURBULENCE.key, "standard deviation", "", _SPEEDS)
INTENSITY = Quantity(TURBULENCE.key, "turbulence intensity", "", _SHARES)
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
ROUGHNESS = Quantity(
    "roughness",
    "roughness length",
    "z0 zo roughnesslength roughness roughnessl roughlen rough rauigkeit rauhigkeit rugosidad rugosite",
    LENGTHS,
)
DISPLACEMENT = Quantity(
    "displacement",
    "displacement height",
    "displacement displacementheight displaceme dispheight displ disp zd d0 d",
    LENGTHS,
)
TREE_HEIGHT = Quantity(
    "tree_height",
    "tree height",
    "treeheight treeheigh treeh canopyheight canopyhei canopyheig canopyh forestheight foresthei forestheig",
    LENGTHS,
)
COVER_CLASS = Quantity(
    "class",
    "class",
    "code18 code12 code06 code00 code90 clccode clc corine nlcd worldcover landcover lc class classid code "
    "gridcode dn",
)
# A receptor's. A shapefile cuts a name after ten letters.
NAME = Quantity("name", "name", "name receptorname receptor receptorid dwelling house address", is_text=True)
RECEPTOR_HEIGHT = Quantity(
    HEIGHT.key, HEIGHT.label, f"receptorheight receptorh {HEIGHT.names} heightagl hohe hoehe", LENGTHS
)
_DECIBELS = _named(("db dba dbla90 dblaeq", 1.0))
NOISE_LIMIT = Quantity(
    "noise_limit",
    "noise_limit",
    "noiselimit noiselimi noiselim nightnoiselimit nightlimit nightlimi limitnight noiselimitnight "
    "limitdb limitdba",
    _DECIBELS,
)
DAY_NOISE_LIMIT = Quantity(
    "day_noise_limit", "day_noise_limit", "daynoiselimit daynoise daylimit limitday noiselimitday", _DECIBELS
)
FLICKER_HOURS = Quantity(
    "flicker_hours",
    "flicker_hours",
    "flickerhourslimit flickerlimithours hourslim flickerhours flickerho shadowhours shadowhou",
    _named(("h hours ha hyr hyear hoursyear hoursperyear peryear", 1.0)),
)
FLICKER_MINUTES = Quantity(
    "flicker_minutes",
    "flicker_minutes",
    "flickerminuteslimit flickerlimitminutes minutelim flickerminutes flickermin flickermi "
    "shadowminutes shadowmin",
    _named(("min minutes mind minday minutesday minutesperday perday", 1.0)),
)
_RECEPTORS = NAME, NOISE_LIMIT, DAY_NOISE_LIMIT, FLICKER_HOURS, FLICKER_MINUTES
COVERS = ROUGHNESS, COVER_CLASS, DISPLACEMENT, TREE_HEIGHT
PLACES = X, Y, LONGITUDE, LATITUDE, ELEVATION, HEIGHT, HUB_HEIGHT, ID, TYPE
_WEATHER = SPEED, DIRECTION, EASTWARD, NORTHWARD, PROBABILITY, WEIBULL_A, WEIBULL_K, TIME, YEAR, MONTH, DAY
QUANTITIES = {
    quantity.key: quantity
    for quantity in (*PLACES, *_WEATHER, TURBULENCE, POWER, CT, CP, *COVERS, *_RECEPTORS, MODE)
}


def normalised_name(text: str) -> str:
    return "".join(re.findall(r"[^\W_]+", text.lower()))


@lru_cache(maxsize=1024)  # the same few cells are asked about many times
def unit_name(text: str) -> str:
    return normalised_name(plain(text))
