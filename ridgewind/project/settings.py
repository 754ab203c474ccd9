"""The keys of a project file, with their defaults and limits. docs/project-file.md describes them.

Those of the constraints, cost terms and wake models stand with each of them, and are added here.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    field_validator,
    model_validator,
)

from engine.optimize.problem import MOST_TURBINES
from engine.permits.suitability.classes import design_class
from ridgewind.base.land_cover import HIGHEST_DISPLACEMENT_M, MOST_CODE, ROUGHEST_M
from ridgewind.base.records import MOST_EVALUATED
from ridgewind.base.section import FARTHEST_COORDINATE, Height, Name, Position, Section, is_numbers
from ridgewind.formats.common.corrections import Corrections
from ridgewind.parts.setbacks import Distance
from ridgewind.project.composition import (
    usual_superposition,
    with_part_keys,
    with_part_tables,
    with_wake_keys,
)
from ridgewind.project.losses import LossSettings, UncertaintySettings
from ridgewind.project.permits import ModeSettings, ReceptorSettings
from ridgewind.project.sound_power import SoundPowerSettings

FORMAT = 1


def _iec_class(text: str) -> str:
    return design_class(text).name


def _count(value: Any) -> Any:
    ends = value if isinstance(value, list) and len(value) == 2 else [value, value]
    if value != "max" and not (
        all(type(end) is int for end in ends) and 1 <= ends[0] <= ends[1] <= MOST_TURBINES
    ):
        raise ValueError(
            f'must be a whole number from 1 to {MOST_TURBINES}, a rising range such as [10, 40], or "max"'
        )
    return value


def _area(value: Any) -> Any:
    is_ring = isinstance(value, list) and all(is_numbers(corner, 2) for corner in value)
    if not (is_ring or (isinstance(value, str) and value.strip())):
        raise ValueError("must be a file name, WKT text, or a ring of corners [[x, y], ...]")
    return value


def _yearly(value: float) -> float:
    if value > 0.5:
        raise ValueError("must be a share for each year, such as 0.06 (6%), and at most half")
    return value


def _intensity(value: float) -> float:
    if value > 0.6:
        raise ValueError("must be a share of the speed, such as 0.12 (12%), and at most 0.6")
    return value


def _cases(value: Any) -> Any:
    if not (isinstance(value, list) and value and all(is_numbers(case, 3) for case in value)):
        raise ValueError("must be a list of [direction, speed, probability]")
    if not all(
        abs(direction) <= 360 and 0 <= speed <= 90 and share >= 0 for direction, speed, share in value
    ):
        raise ValueError(
            "must have directions within 360°, speeds from 0 to 90 m/s and probabilities of 0 or more"
        )
    return value


def _files(value: Any) -> Any:
    names = value if isinstance(value, list) else [value]
    if not (names and all(isinstance(name, str) and name for name in names)):
        raise ValueError("must be a file name in quotation marks, or a list of names")
    return value


def _id(value: Any) -> Any:
    if type(value) not in (int, str):
        raise ValueError("must be a whole number, or text in quotation marks")
    return value


Area = Annotated[str | list[list[float]], BeforeValidator(_area)]
Coordinate = Annotated[float, Field(gt=-FARTHEST_COORDINATE, lt=FARTHEST_COORDINATE)]
Price = Annotated[float, Field(ge=0, le=1e15)]
Yearly = Annotated[float, Field(ge=0), AfterValidator(_yearly)]


class ExclusionSettings(Section):
    file: Name | None = None
    shape: Area | None = None
    buffer: Distance = 0.0

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        return self._one_of("file", "shape")


class CoverClassSettings(Section):
    code: int = Field(ge=0, le=MOST_CODE)
    name: Name | None = None
    roughness: float = Field(ge=0, le=ROUGHEST_M)
    displacement: float | None = Field(default=None, ge=0, le=HIGHEST_DISPLACEMENT_M)


@with_part_keys("site")
class SiteSettings(Section):
    crs: Name | int | None = None
    terrain: Annotated[str | list[str], BeforeValidator(_files)] | None = None
    elevation_unit: Literal["m", "ft", "us-ft"] | None = None
    boundary: Area | None = None
    exclusions: list[ExclusionSettings] = Field(default_factory=list)
    roughness: float = Field(default=0.03, ge=1e-6, le=5)
    roughness_map: Name | None = None
    land_cover: Literal["worldcover", "corine", "nlcd", "own", "roughness"] | None = None
    cover_classes: list[CoverClassSettings] = Field(default_factory=list)
    water_level: float | None = Field(default=None, ge=-500, le=9000)

    @field_validator("cover_classes")
    @classmethod
    def _have_their_own_codes(cls, classes: list[CoverClassSettings]) -> list[CoverClassSettings]:
        if len({one.code for one in classes}) < len(classes):
            raise ValueError("must each have a code of their own")
        return classes

    @property
    def terrain_files(self) -> list[str]:
        return [self.terrain] if isinstance(self.terrain, str) else self.terrain or []


@with_part_keys("wind")
class WindSettings(Section):
    file: Name | None = None
    cases: Annotated[list[list[float]], BeforeValidator(_cases)] | None = None
    illustrative: bool = False
    resource_grid: Annotated[str | list[str], BeforeValidator(_files)] | None = None
    reference: Name | None = None
    reference_method: Literal["variance_ratio", "regression"] = "variance_ratio"
    reference_sectors: int = Field(default=12, ge=1, le=36)
    reference_shift: float | None = Field(default=None, ge=-48, le=48)
    weigh_months: bool = False
    height: Height | None = None
    position: Position | None = None
    undisturbed: bool = False
    north: Literal["true", "grid"] = "true"
    spread_directions: bool = False
    profile: Literal["log", "power", "uniform"] = "log"
    shear_exponent: float | None = Field(default=None, ge=-0.5, le=1)
    air_density: float | None = Field(default=None, ge=0.5, le=1.7)
    turbulence: Annotated[float, Field(gt=0), AfterValidator(_intensity)] | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (
            sum(one is not None for one in (self.file, self.cases, self.resource_grid)) + self.illustrative
            > 1
        ):
            raise ValueError("must have only one of file, cases, resource_grid and illustrative")
        return self

    @model_validator(mode="after")
    def _has_its_grids_north(self) -> Self:
        if self.resource_grid and "north" not in self.model_fields_set:
            self.__dict__["north"] = "grid"  # WAsP's sectors follow the map; and it still counts as not set
        return self

    @property
    def resource_grid_files(self) -> list[str]:
        return [self.resource_grid] if isinstance(self.resource_grid, str) else self.resource_grid or []


class MastSettings(Section):
    file: Name
    name: Name | None = None
    height: Height | None = None
    position: Position | None = None


class TurbineSettings(Section):
    file: Name | None = None
    library: Name | None = None
    name: Name | None = None
    diameter: float | None = Field(default=None, ge=0.5, le=500)
    hub_heights: list[Height] | None = Field(default=None, min_length=1, max_length=20)
    base_cost: Price = 0
    cost_per_metre: Price = 0
    sound_power: SoundPowerSettings | None = None
    modes: list[ModeSettings] = Field(default_factory=list, max_length=20)
    blade_chords: list[Annotated[float, Field(gt=0, le=20)]] | None = Field(None, min_length=2, max_length=2)
    iec_class: Annotated[Name, AfterValidator(_iec_class)] | None = None

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        return self._one_of("file", "library")


class NeighbourSettings(Section):
    file: Name
    turbine: TurbineSettings | None = None


class PlacedSettings(Section):
    id: Annotated[int | str, BeforeValidator(_id)] | None = None
    x: Coordinate
    y: Coordinate
    hub_height: Height
    type: Name
    locked: bool = False
    mode: str = ""


class LayoutSettings(Section):
    turbines: list[PlacedSettings] = Field(default=[], max_length=MOST_EVALUATED)


class NamedLayoutSettings(LayoutSettings):
    name: Name


class FlowSettings(Section):
    model: Literal["linear", "flat", "elevation", "rans"] = "linear"
    resolution: Literal["coarse", "normal", "fine"] = "normal"


@with_wake_keys
class WakeSettings(Section):
    model: str = "particle"
    superposition: Literal["squared", "linear", "local"] = "local"

    @model_validator(mode="after")
    def _sums_as_its_model_does(self) -> Self:
        if "superposition" not in self.model_fields_set:
            self.__dict__["superposition"] = usual_superposition(self)  # and it still counts as not set
        return self


@with_part_keys("finance")
class FinanceSettings(Section):
    discount_rate: Yearly = 0.06
    lifetime: float = Field(default=25, ge=1, le=100)
    operating_cost: Yearly = 0.025
    fixed_cost: Price = 0


@with_part_keys("optimize")
class OptimizeSettings(Section):
    method: Literal["auto", "greedy", "genetic", "genetic_integer", "genetic_seeded", "monte_carlo"] = "auto"
    objective: Literal["energy", "cost_per_power", "mosetti", "lcoe"] = "energy"
    count: Annotated[int | list[int] | Literal["max"], BeforeValidator(_count)] = 10
    mesh: Literal["square", "triangle"] = "square"
    mesh_spacing: float | None = Field(default=None, ge=0.1, le=100_000)
    mesh_angle: float | None = Field(default=None, ge=-360, le=360)
    seed: int = Field(default=0, ge=0)
    evaluations: int | None = Field(default=None, ge=100, le=1_000_000_000)
    start: Literal["high_ground", "random"] = "high_ground"
    time_limit: float | None = Field(default=None, gt=0)


class ImportSettings(Corrections):
    file: Name


class ExportSettings(Section):
    crs: Name | int | None = None


@with_part_tables
class Settings(Section):
    """A project may be saved before it has wind or turbines; a study then asks for them."""

    format: int
    site: SiteSettings = SiteSettings()
    wind: WindSettings = WindSettings()
    masts: list[MastSettings] = Field(default_factory=list, max_length=100)
    turbines: list[TurbineSettings] = Field(default_factory=list)
    neighbours: list[NeighbourSettings] = Field(default_factory=list)
    receptors: list[ReceptorSettings] = Field(default_factory=list)
    flow: FlowSettings = FlowSettings()
    wake: WakeSettings = WakeSettings()
    losses: LossSettings = LossSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    finance: FinanceSettings = FinanceSettings()
    optimize: OptimizeSettings = OptimizeSettings()
    export: ExportSettings = ExportSettings()
    imports: list[ImportSettings] = Field(default_factory=list)
    layout: LayoutSettings = LayoutSettings()
    layouts: list[NamedLayoutSettings] = Field(default_factory=list)

    @field_validator("layouts")
    @classmethod
    def _have_their_own_names(cls, layouts: list[NamedLayoutSettings]) -> list[NamedLayoutSettings]:
        if len({layout.name for layout in layouts}) < len(layouts):
            raise ValueError("must each have a name of their own")
        return layouts
