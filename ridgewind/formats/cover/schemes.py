"""The legends of land-cover products, with a roughness length for each class.

Those of WorldCover and CORINE are DTU Wind Energy's, as WindKit 2.2 lists them. Each of NLCD's classes
takes that of the most similar class there.
"""

from dataclasses import dataclass, field, replace

from ridgewind.base.land_cover import WATER_ROUGHNESS_M, CoverClass

#: Shares of a canopy's height, as the Global Wind Atlas 4 takes them.
CANOPY_ROUGHNESS, CANOPY_DISPLACEMENT = 0.1, 2 / 3


@dataclass(frozen=True, eq=False)
class Scheme:
    label: str
    classes: dict[int, CoverClass] = field(default_factory=dict)  # by the value in a file
    no_data: tuple[int, ...] = (0,)
    widespread: tuple[int, ...] = ()  # the codes of the classes that can fill a landscape
    name_pattern: str = ""  # in a file's name or metadata
    colours: dict[int, tuple[int, int, int]] = field(default_factory=dict)  # a few of its usual palette


def _forest(code: int, name: str, roughness_m: float) -> CoverClass:
    return CoverClass(code, name, roughness_m, round(roughness_m / CANOPY_ROUGHNESS * CANOPY_DISPLACEMENT, 1))


def _by_code(*classes: CoverClass) -> dict[int, CoverClass]:
    return {one.code: one for one in classes}


WORLDCOVER = Scheme(
    "ESA WorldCover",
    _by_code(
        _forest(10, "Tree cover", 1.5),
        CoverClass(20, "Shrubland", 0.3),
        CoverClass(30, "Grassland", 0.03),
        CoverClass(40, "Cropland", 0.1),
        CoverClass(50, "Built-up", 0.5),
        CoverClass(60, "Bare or sparse vegetation", 0.005),
        CoverClass(70, "Snow and ice", 0.003),
        CoverClass(80, "Water", WATER_ROUGHNESS_M),
        CoverClass(90, "Herbaceous wetland", 0.1),
        _forest(95, "Mangroves", 0.7),
        CoverClass(100, "Moss and lichen", 0.01),
    ),
    no_data=(0, 255),
    widespread=(10, 20, 30, 40, 50, 60, 70, 80, 90, 100),
    name_pattern=r"world.?cover",
    colours={10: (0, 100, 0), 80: (0, 100, 200)},
)

_CORINE = _by_code(
    CoverClass(111, "Continuous urban fabric", 1.0),
    CoverClass(112, "Discontinuous urban fabric", 0.8),
    CoverClass(121, "Industry or commerce", 0.7),
    CoverClass(122, "Roads and railways", 0.1),
    CoverClass(123, "Ports", 0.5),
    CoverClass(124, "Airports", 0.01),
    CoverClass(131, "Mineral extraction", 0.3),
    CoverClass(132, "Dumps", 0.3),
    CoverClass(133, "Construction sites", 0.3),
    CoverClass(141, "Green urban areas", 0.8),
    CoverClass(142, "Sport and leisure", 0.2),
    CoverClass(211, "Arable land", 0.05),
    CoverClass(212, "Irrigated land", 0.03),
    CoverClass(213, "Rice fields", 0.03),
    CoverClass(221, "Vineyards", 0.3),
    CoverClass(222, "Fruit trees and berries", 0.4),
    CoverClass(223, "Olive groves", 0.4),
    CoverClass(231, "Pastures", 0.03),
    CoverClass(241, "Annual with permanent crops", 0.1),
    CoverClass(242, "Complex cultivation", 0.15),
    CoverClass(243, "Farmland with natural vegetation", 0.2),
    CoverClass(244, "Agro-forestry", 0.5),
    _forest(311, "Broad-leaved forest", 1.0),
    _forest(312, "Coniferous forest", 1.2),
    _forest(313, "Mixed forest", 1.1),
    CoverClass(321, "Natural grassland", 0.03),
    CoverClass(322, "Moors and heathland", 0.05),
    CoverClass(323, "Sclerophyllous vegetation", 0.07),
    CoverClass(324, "Transitional woodland-shrub", 0.4),
    CoverClass(331, "Beaches, dunes and sands", 0.003),
    CoverClass(332, "Bare rock", 0.05),
    CoverClass(333, "Sparse vegetation", 0.03),
    CoverClass(334, "Burnt areas", 0.2),
    CoverClass(335, "Glaciers and perpetual snow", 0.005),
    CoverClass(411, "Inland marshes", 0.05),
    CoverClass(412, "Peat bogs", 0.03),
    CoverClass(421, "Salt marshes", 0.02),
    CoverClass(422, "Salines", 0.005),
    CoverClass(423, "Intertidal flats", WATER_ROUGHNESS_M),
    CoverClass(511, "Water courses", WATER_ROUGHNESS_M),
    CoverClass(512, "Water bodies", WATER_ROUGHNESS_M),
    CoverClass(521, "Coastal lagoons", WATER_ROUGHNESS_M),
    CoverClass(522, "Estuaries", WATER_ROUGHNESS_M),
    CoverClass(523, "Sea", WATER_ROUGHNESS_M),
)
CORINE = Scheme(
    "CORINE",
    _CORINE | dict(enumerate(_CORINE.values(), start=1)),  # its rasters number the classes from 1 to 44
    no_data=(0, 48, 49, 255, -128, 990, 999),
    widespread=(
        112,
        211,
        212,
        223,
        231,
        242,
        243,
        244,
        311,
        312,
        313,
        321,
        322,
        323,
        324,
        333,
        412,
        512,
        523,
    ),
    name_pattern=r"corine|code_(?:90|00|06|12|18)\b|(?<![a-z])clc(?![a-z])",
    colours={1: (230, 0, 77), 111: (230, 0, 77)},
)


def _like(code: int, name: str, other: CoverClass) -> CoverClass:
    return replace(other, code=code, name=name)


NLCD = Scheme(
    "NLCD",
    _by_code(
        _like(11, "Open water", _CORINE[512]),
        _like(12, "Perennial ice and snow", _CORINE[335]),
        _like(21, "Developed, open space", _CORINE[142]),
        _like(22, "Developed, low intensity", WORLDCOVER.classes[50]),
        _like(23, "Developed, medium intensity", _CORINE[112]),
        _like(24, "Developed, high intensity", _CORINE[111]),
        _like(31, "Barren land", WORLDCOVER.classes[60]),
        _like(41, "Deciduous forest", _CORINE[311]),
        _like(42, "Evergreen forest", _CORINE[312]),
        _like(43, "Mixed forest", _CORINE[313]),
        _like(51, "Dwarf scrub", _CORINE[322]),
        _like(52, "Shrub and scrub", _CORINE[323]),
        _like(71, "Grassland", _CORINE[321]),
        _like(72, "Sedge", _CORINE[321]),
        _like(73, "Lichens", WORLDCOVER.classes[100]),
        _like(74, "Moss", WORLDCOVER.classes[100]),
        _like(81, "Pasture and hay", _CORINE[231]),
        _like(82, "Cultivated crops", _CORINE[211]),
        _like(90, "Woody wetlands", WORLDCOVER.classes[95]),
        _like(95, "Herbaceous wetlands", _CORINE[411]),
    ),
    no_data=(0, 127, 250, 255),
    widespread=(11, 21, 31, 41, 42, 43, 52, 71, 81, 82, 90),
    name_pattern=r"nlcd",
    colours={11: (70, 107, 159)},
)

#: By the words of site.land_cover.
SCHEMES = {"worldcover": WORLDCOVER, "corine": CORINE, "nlcd": NLCD, "own": Scheme("the project's own")}
