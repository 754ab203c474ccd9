"""The keys of [flicker], and the limits on shadow flicker. docs/flicker.md describes them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any
from weakref import WeakKeyDictionary

from pydantic import AfterValidator, Field

from engine.constraints.base import Constraint
from engine.label import Label
from engine.permits.flicker.limit import FlickerLimit
from engine.permits.flicker.sun import Place
from engine.permits.flicker.worst_case import RECEPTOR_HEIGHT_M, FlickerModel, Viewpoints
from engine.permits.ground import Ground
from engine.permits.receptors import Receptor, points_of
from engine.towers import Towers
from ridgewind.base.errors import InputError
from ridgewind.parts.base import Context, FlowPart
from terrain.frame import LocalFrame
from terrain.land import Land

NO_PLACE = (
    "the site has no place on the globe, so the sun's path is unknown. "
    "Set site.crs, or both flicker.latitude and flicker.longitude."
)
_PLACE_TIP = "Only for a site without a coordinate system, whose y axis is then taken as true north."
# The last that were made for each site, since a drag asks for their horizons at each move.
_VIEWPOINTS: WeakKeyDictionary[LocalFrame, tuple[Any, Viewpoints]] = WeakKeyDictionary()


def _monthly(shares: list[float]) -> list[float]:
    if len(shares) != 12 or not all(0 <= share <= 1 for share in shares):
        raise ValueError(
            "must be 12 shares from 0 to 1, from January on: each month's hours of sunshine "
            "over its hours of daylight, such as 0.45"
        )
    return shares


def has_flicker_limit(receptor: Receptor) -> bool:
    return receptor.flicker_hours is not None or receptor.flicker_minutes is not None


class Flicker(FlowPart):
    table, label, step = "flicker", "Shadow flicker", "Permits"

    shutdown: Annotated[
        bool,
        Label(
            "Stop turbines",
            "Stops keep the limits, which then do not bind the layout. The net yield bears the loss.",
        ),
    ] = False
    reach: Annotated[
        float | None,
        Field(gt=0, le=10_000),
        Label(
            "Reach (m)",
            "How far a shadow counts. Without it, the blades' chords decide, or else it is 2,000 m.",
            empty="from the blades",
        ),
    ] = None
    min_sun_elevation: Annotated[
        float, Field(ge=0, le=30), Label("Lowest sun (°)", "A lower sun casts no shadow that counts.")
    ] = 3.0
    terrain_screening: Annotated[
        bool,
        Label(
            "Hills hide the sun",
            "A minute counts only if the sun is above the terrain's horizon at the receptor.",
            choices={True: "Yes", False: "No"},
        ),
    ] = True
    sunshine: Annotated[
        Annotated[list[float], AfterValidator(_monthly)] | None,
        Label(
            "Sunshine by month",
            "12 shares from 0 to 1, from January on: hours of sunshine over hours of daylight. "
            "The expected case needs them.",
            empty="unknown",
        ),
    ] = None
    operating_share: Annotated[
        float | None,
        Field(gt=0, le=1),
        Label(
            "Rotors turn (%)", "Of the time, for the expected case.", empty="from the wind", is_percent=True
        ),
    ] = None
    utc_offset: Annotated[
        float | None,
        Field(ge=-12, le=14),
        Label("Hours ahead of UTC", "Of standard time, for the calendars.", empty="from the longitude"),
    ] = None
    latitude: Annotated[
        float | None, Field(ge=-90, le=90), Label("Latitude (°)", _PLACE_TIP, empty="the site's")
    ] = None
    longitude: Annotated[
        float | None, Field(ge=-180, le=180), Label("Longitude (°)", _PLACE_TIP, empty="the site's")
    ] = None

    def build(self, context: Context) -> Iterator[Constraint]:
        if not (limited := [one for one in context.receptors if has_flicker_limit(one)]):
            return
        if self.place(context.frame) is None:
            raise InputError(f"The receptor {limited[0].name} has a limit on shadow flicker, but {NO_PLACE}")
        if not self.shutdown and (model := self.model(context.frame, context.ground)):
            neighbours = Towers.of(context.farm.neighbours, context.farm.configs)
            is_all = len(limited) == len(context.receptors)
            shared = is_all and self.viewpoints(context.frame, context.land, context.ground, limited)
            yield FlickerLimit(limited, shared or _viewpoints(model, limited), neighbours)

    def describe(self) -> str:
        return "Turbines are stopped to keep the receptors' limits." if self.shutdown else ""

    def place(self, frame: LocalFrame) -> Place | None:
        if lonlat := frame.to_lonlat([0.0], [0.0]):
            longitude, latitude = (float(one[0]) for one in lonlat)
        elif self.latitude is None or self.longitude is None:
            return None
        else:
            longitude, latitude = self.longitude, self.latitude
        return Place(
            latitude, longitude, round(longitude / 15) if self.utc_offset is None else self.utc_offset
        )

    def model(self, frame: LocalFrame, ground: Callable[[], Ground]) -> FlickerModel | None:
        """None if the site has no place on the globe."""
        if (place := self.place(frame)) is None:
            return None
        return FlickerModel(
            place=place,
            ground=ground(),
            min_elevation_deg=self.min_sun_elevation,
            reach_m=self.reach,
            is_screened=self.terrain_screening,
        )

    def viewpoints(
        self, frame: LocalFrame, land: Land, ground: Callable[[], Ground], receptors: Sequence[Receptor]
    ) -> Viewpoints | None:
        key = dict(self), land.surface, tuple(receptors)
        if (last := _VIEWPOINTS.get(frame)) is None or last[0] != key:
            if (model := self.model(frame, ground)) is None:
                return None
            last = _VIEWPOINTS[frame] = key, _viewpoints(model, receptors)
        return last[1]


def _viewpoints(model: FlickerModel, receptors: Sequence[Receptor]) -> Viewpoints:
    x, y, ground_m, height_m = points_of(receptors, RECEPTOR_HEIGHT_M)
    return Viewpoints(model, x, y, ground_m + height_m)
