"""The codes of warnings. docs/warnings.md lists them. Programs rely on them, so none is ever renamed."""

from enum import StrEnum, auto


class Code(StrEnum):
    # Any file
    ENCODING_GUESSED = auto()
    COLUMN_GUESSED = auto()
    COLUMN_UNUSED = auto()
    CONTENT_SKIPPED = auto()
    PART_CHOSEN = auto()
    VALUES_MISSING = auto()
    UNIT_ASSUMED = auto()
    UNIT_SUSPECT = auto()
    DATE_ORDER_ASSUMED = auto()
    READINGS_FLAGGED = auto()
    CORRECTION_NEEDED = auto()

    # Coordinates
    CRS_ASSUMED = auto()
    CRS_SUSPECT = auto()
    DATUM_SHIFT_GUESSED = auto()
    COORDINATES_SWAPPED = auto()
    COORDINATES_DISAGREE = auto()

    # Terrain and land
    TERRAIN_AVERAGED = auto()
    TERRAIN_VOIDS = auto()
    TERRAIN_SUSPECT = auto()
    TERRAIN_SPARSE = auto()
    TERRAIN_NO_HEIGHTS = auto()
    WATER_SUSPECTED = auto()
    SHAPE_INFERRED = auto()
    SHAPE_CROSSES_ITSELF = auto()
    EXCLUSION_UNUSED = auto()

    # Wind
    WIND_ILLUSTRATIVE = auto()
    WIND_HEIGHT_MISSING = auto()
    WIND_HEIGHT_CHOSEN = auto()
    WIND_EXTRAPOLATED = auto()
    WIND_RECORD_SHORT = auto()
    WIND_RECORD_UNEVEN = auto()
    LONG_TERM_OVERLAP_SHORT = auto()
    LONG_TERM_CORRELATION_WEAK = auto()
    LONG_TERM_SHIFTED = auto()
    LONG_TERM_DAILY = auto()
    REFERENCE_SHORT = auto()
    REFERENCE_UNEVEN = auto()
    WIND_SUSPECT = auto()
    WIND_DIRECTIONS_ASSUMED = auto()
    WIND_DIRECTIONS_FEW = auto()
    TURBULENCE_UNUSED = auto()
    MAST_MISSING = auto()
    MAST_FROM_FILE = auto()
    WIND_FAR = auto()
    WIND_ROUGHNESS_USED = auto()
    PROBABILITIES_SCALED = auto()
    SHEAR_ASSUMED = auto()

    # Turbines and layouts
    POWER_CURVE_ESTIMATED = auto()
    POWER_CURVE_SUSPECT = auto()
    THRUST_ESTIMATED = auto()
    THRUST_SUSPECT = auto()
    DIAMETER_MISSING = auto()
    DIAMETER_OVERRULED = auto()
    HUB_HEIGHT_ASSUMED = auto()
    HUB_HEIGHT_NOT_ON_OFFER = auto()
    TYPE_ASSUMED = auto()
    ID_REPEATED = auto()
    NEIGHBOURS_FAR = auto()
    NEIGHBOURS_OFF_TERRAIN = auto()

    # The models and the search
    SETTING_UNUSED = auto()
    FLOW_GRID_COARSE = auto()
    TERRAIN_RUGGED = auto()
    TERRAIN_ENDS_NEAR = auto()
    FLOW_NOT_CONVERGED = auto()
    FLOW_DIVERGED = auto()
    WAKE_SUM_UNCHECKED = auto()
    FARM_DENSE = auto()
    LOSS_COUNTED_TWICE = auto()
    PRICES_MISSING = auto()
    NO_FIXED_COST = auto()
    NO_YIELD = auto()
    COUNT_NOT_MET = auto()
