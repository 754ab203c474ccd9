"""What the map is asked to show, and what the mouse does on it."""

from dataclasses import dataclass
from enum import Enum

from ridgewind.maps.wind import FlowCase


class Tool(Enum):
    SELECT = "select"
    TURBINE = "turbine"
    BOUNDARY = "boundary"
    EXCLUSION = "exclusion"
    MAST = "mast"
    RECEPTOR = "receptor"


_WESTERLY = FlowCase(270.0, 8.0)
#: The maps of what a layout does to its surroundings.
IMPACTS = {
    "noise": "Noise",
    "flicker": "Flicker in a year",
    "minutes": "Flicker on the worst day",
    "tips": "Visible tips",
    "hubs": "Visible hubs",
}
COLOURINGS = {
    "elevation": "Elevation",
    "slope": "Slope",
    "roughness": "Roughness",
    "mean": "Mean wind speed",
    "case": "Wind from one direction",
    **IMPACTS,
}
LAYERS = {
    "shading": "Shaded relief",
    "contours": "Contours",
    "scan": "Scan points",
    "outlines": "Boundary, exclusions",
    "buildable": "Buildable land",
    "streamlines": "Streamlines",
    "wakes": "Wakes",
}


@dataclass(frozen=True)
class View:
    """Height and direction follow the project until they are set."""

    colouring: str = "elevation"
    layers: frozenset[str] = frozenset(LAYERS) - {"streamlines", "wakes"}
    height_m: float = 100.0
    case: FlowCase = _WESTERLY
    follows_project: bool = True
    shows_section: bool = False

    @property
    def needs_case(self) -> bool:
        return self.colouring == "case" or "streamlines" in self.layers

    @property
    def needs_wind(self) -> bool:
        return self.needs_case or self.colouring == "mean" or "wakes" in self.layers
