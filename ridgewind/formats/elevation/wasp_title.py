"""The coordinate system that a WAsP map names in its title, such as "+Hill | UTM-N Z32 WGS-8 | WME v.11"."""

import re
from collections.abc import Callable
from contextlib import suppress

from pyproj import CRS
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion
from pyproj.exceptions import ProjError

from ridgewind.base.codes import Code
from ridgewind.formats.common.source import Source
from ridgewind.formats.vector.units import GIVE_CRS
from terrain.geodesy import WGS84, convert, short_name

# The Map Editor cuts a datum's name to five letters. Each has the EPSG code of its longitude and latitude.
_DATUMS = {
    r"wgs\W*(?:19)?72": 4322,
    r"etrs|euref|terrestrial reference": 4258,
    r"wgs\W*(?:19)?8": 4326,
    r"eur-m|european|\bed\W*(?:19)?50": 4230,
    r"(?:nad|north american)\W*(?:19)?83": 4269,
    r"(?:nad|north american)\W*(?:19)?27": 4267,
    r"gda\W*(?:19)?94": 4283,
    r"gda\W*2020": 7844,
    r"sirgas": 4674,
    r"(?:sad|south american)\W*(?:19)?69": 4618,
    r"beijing": 4214,
    r"pulko[vw]o 1942\(58": 4179,
}
# The EPSG code of a national grid, from its zone.
_GRIDS: dict[str, int | Callable[[int], int]] = {
    r"british national grid|osgb\W*(?:19)?36": 27700,
    r"irish transverse mercator": 2157,
    r"irish national grid": 29902,
    r"lambert (?:conical )?93": 2154,
    r"sweref\W*99\W*tm": 3006,
    r"swedish grid \(rt90": 3021,
    r"portugal tm06": 3763,
    r"portuguese grid 37": 20790,
    r"hellenic geod": 2100,
    r"new zealand transverse mercator|\bnztm": 2193,
    r"cape verde national": 4826,
    r"egyptgreenbelt": 22991,
    r"egyptredbelt": 22992,
    r"\bistm\b": 2039,
    r"gauss-kr.*(?:potsdam|dhdn)": lambda zone: {2: 31466, 3: 31467, 4: 31468, 5: 31469}[zone],
    r"finnish grid kkj": lambda zone: (3386, 2391, 2392, 2393, 2394, 3387)[zone],
    r"argentina.*inchauspe": lambda zone: range(22190, 22198)[zone],
    r"argentina.*posgar 1994": lambda zone: range(22180, 22188)[zone],
    r"argentina.*posgar 1998": lambda zone: range(22170, 22178)[zone],
    r"south africa.*hartebeesthoek": lambda zone: 2046 + range(15, 35, 2).index(zone),
    r"system 42.*beijing": lambda zone: 21413 + range(13, 24).index(zone),
    r"system 42.*pulko[vw]o 1942\(58": lambda zone: {2: 3833, 3: 3333, 4: 3334, 5: 3335}[zone],
    r"xian80 3deg": lambda zone: 2349 + range(25, 46).index(zone),
    r"xian 1980 zone": lambda zone: 2327 + range(13, 24).index(zone),
}
_ZONE = re.compile(r"(?:\bzone|\bz|utm)\W*(\d{1,2})(?!\d) ?([ns]\b)?")
_SOUTH = re.compile(r"utm\W*(?:proj\W*)?s(?:outh)?\b|\bsouth(?:ern)?\W*(?:hemi|\)|$)|\d south\b(?! am)")
_NAMES_A_SYSTEM = re.compile(r"\butm|epsg|\+proj|\bzone\W*\d|\bgrid\b.*\(|lat-lon|mercator|lambert", re.I)
_MARGIN_DEG = 12.0  # countries stretch one zone over all their land


def crs_in_title(source: Source, title: str, x: float, y: float) -> CRS | None:
    """If a point of the map can lie in it. The editor's own field comes after the free description."""
    if source.corrections.crs:
        return None
    title = title[:4000].strip()
    crs = next(filter(None, map(_named, reversed(title.split("|")))), None)
    if crs is not None and _can_hold(crs, x, y):
        return crs
    if crs is not None or _NAMES_A_SYSTEM.search(title):
        finding = (
            f"its title names {short_name(crs)}, but its coordinates lie outside that"
            if crs
            else f'the coordinate system in its title, "{title[:100]}", is not known'
        )
        source.warn(Code.CRS_ASSUMED, f"{finding}; the project's is assumed.", correction=GIVE_CRS)
    return None


def _named(text: str) -> CRS | None:
    for parse in (_as_proj, _as_wkt, _as_code, _as_grid, _as_datum):
        with suppress(ProjError, LookupError, ValueError):
            if (crs := parse(text)) and (crs.is_projected or crs.is_geographic):
                return crs.to_2d()
    return None


def _as_proj(text: str) -> CRS:
    return CRS.from_proj4(" ".join(re.findall(r"\+[a-z]\w*(?:=\S+)?", text[text.index("+proj=") :])))


def _as_wkt(text: str) -> CRS | None:
    found = re.search(r"(?:PROJ|GEOG)CR?S\[.*\]", text)
    return CRS.from_wkt(found[0]) if found else None


def _as_code(text: str) -> CRS | None:
    found = re.search(r"epsg[\W_]*(?:code\W*)?(\d{4,5})\b", text, re.IGNORECASE)
    return CRS.from_epsg(found[1]) if found else None


def _as_grid(text: str) -> CRS | None:
    text = text.lower().replace("_", " ")
    code = next((code for name, code in _GRIDS.items() if re.search(name, text)), None)
    if code is None:
        return None
    return CRS.from_epsg(code if isinstance(code, int) else code(int(_ZONE.findall(text)[0][0])))


def _as_datum(text: str) -> CRS | None:
    """A UTM zone, or longitude and latitude."""
    text = text.lower().replace("_", " ").strip()
    datum = next((CRS.from_epsg(code) for name, code in _DATUMS.items() if re.search(name, text)), None)
    if datum is None or "utm" not in text:
        return datum if re.search(r"lat\W*lon|lon\w*\W*lat|\bgeo(?:graphic)?\b", text) else None
    zone, side = _ZONE.findall(text)[0]
    crs = ProjectedCRS(
        UTMConversion(zone, "S" if side == "s" or _SOUTH.search(text) else "N"), geodetic_crs=datum
    )
    code = crs.to_epsg()
    return CRS.from_epsg(code) if code else CRS.from_wkt(crs.to_wkt())


def _can_hold(crs: CRS, x: float, y: float) -> bool:
    if crs.is_geographic:
        return abs(x) <= 360 and abs(y) <= 90
    if crs.utm_zone and not (y > 0 and max(x, y) > 100_000):  # counted from a local origin
        return False
    if crs.area_of_use is None:
        return True
    west, south, east, north = crs.area_of_use.bounds
    longitude, latitude = (float(one[0]) for one in convert([x], [y], crs, WGS84))
    is_abreast = (longitude - west + _MARGIN_DEG) % 360 <= (east - west) % 360 + 2 * _MARGIN_DEG
    return (is_abreast or east - west == 360) and south - _MARGIN_DEG <= latitude <= north + _MARGIN_DEG
