"""What studies return. Field names are the keys of the JSON output and the columns of the CSV."""

import json
import math
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from engine.constraints.base import CheckedFarm, Violation
from engine.work import Convergence as Convergence
from ridgewind.base.notices import Notice, WarningCode, as_json, codes_of
from ridgewind.base.records import Placement, TurbineResult
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.wind.masts import CrossPrediction
from ridgewind.studies.permits.flicker_results import FlickerResult
from ridgewind.studies.permits.limit_costs import LimitCost
from ridgewind.studies.permits.noise import NoiseResult
from ridgewind.studies.permits.receptors import ReceptorResult
from ridgewind.studies.permits.suitability import SuitabilityBasis
from ridgewind.studies.wind_result import WindResult


@dataclass(frozen=True)
class CountResult:
    """The best layout found with this many turbines."""

    count: int
    aep_mwh: float
    cost: float
    objective: float | None


@dataclass(frozen=True)
class OtherWake:
    """The same layout under another wake model."""

    model: str
    aep_mwh: float
    wake_loss: float  # a share of the gross yield


@dataclass(frozen=True)
class Loss:
    """A category of [losses], or the stops against shadow flicker."""

    name: str
    share: float  # of what the wakes and the categories before it leave
    loss_mwh: float
    items: dict[str, float] = field(hash=False)  # if the project names them


Basis = Literal["stated", "derived", "assumed"]


@dataclass(frozen=True)
class UncertaintySource:
    name: str  # its key in [uncertainty]
    of_speed: float | None  # None if it acts on the yield directly
    one_year: float
    ten_years: float
    basis: Basis
    reason: str


@dataclass(frozen=True)
class Uncertainty:
    """``one_year`` and ``ten_years`` are standard deviations, as shares of the net yield."""

    one_year: float = 0.0
    ten_years: float = 0.0
    sensitivity: float = 0.0  # d ln E / d ln u
    is_total_stated: bool = False
    sources: tuple[UncertaintySource, ...] = ()
    caveats: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Provenance:
    """What a result rests on, for its map and its report."""

    inputs: Inputs
    checked: CheckedFarm  # our turbines in their modes, and the neighbours'
    files: tuple[tuple[Path, int | None, float | None], ...]  # each with its size and time
    wake_rates: dict[float, float]  # of spreading, by hub height
    flow_cell_m: float | None
    shear_exponent: float  # of the upstream profile, if that is a power law
    violations: tuple[Violation, ...]
    breaking_limits: frozenset[int]  # rows of the layout
    costs: dict[str, float]  # by the name of each cost term
    unpriced: int  # how many turbines have no price
    stated_modes: frozenset[int] = frozenset()  # rows of the layout
    search_mesh_m: float | None = None  # None if the layout was given


@dataclass(frozen=True)
class Result:
    gross_aep_mwh: float
    aep_mwh: float  # after wakes
    net_aep_mwh: float  # after the other losses too
    mean_power_kw: float  # after wakes
    capacity_kw: float
    capacity_factor: float  # of the net yield
    cost: float
    lcoe: float | None  # for each net MWh; None without prices
    objective: float | None  # None for a cost per power that cannot be had
    objective_name: str
    air_density: float
    crs: str
    violations: tuple[str, ...]
    warnings: tuple[Notice, ...]
    turbines: tuple[TurbineResult, ...]
    # The rest of the figures come from a search for a range of counts.
    counts: tuple[CountResult, ...]
    count_that_fits: int | None
    count_that_pays: int | None
    convergence: tuple[Convergence, ...]  # of each direction of RANS flow
    _provenance: Provenance = field(repr=False, compare=False)
    own_wake_loss_mwh: float = 0.0  # if there were no neighbours
    neighbour_wake_loss_mwh: float = 0.0
    mode_loss_mwh: float = 0.0  # the gross yield and the wake losses are those of the standard mode
    other_wakes: tuple[OtherWake, ...] = ()
    # P50 is the net yield. These two are for the mean of ten years.
    p75_mwh: float = 0.0
    p90_mwh: float = 0.0
    p75_one_year_mwh: float = 0.0
    p90_one_year_mwh: float = 0.0
    losses: tuple[Loss, ...] = ()
    uncertainty: Uncertainty = Uncertainty()
    wind: WindResult = field(default_factory=WindResult)
    masts: tuple[CrossPrediction, ...] = ()  # if there are several
    receptors: tuple[ReceptorResult, ...] = ()
    suitability: SuitabilityBasis | None = None  # None unless a turbine has a class
    noise: NoiseResult | None = None  # if every turbine has a sound power
    limit_costs: tuple[LimitCost, ...] = ()  # after a search
    flicker: FlickerResult | None = None  # None without receptors, or without a place on the globe

    @property
    def warning_codes(self) -> list[WarningCode]:
        return codes_of(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        content = {key.name: getattr(self, key.name) for key in fields(self) if not key.name.startswith("_")}
        content |= {"violations": list(self.violations), **as_json(self.warnings)}
        content |= {
            name: [asdict(row) for row in content[name]] for name in ("turbines", "counts", "other_wakes")
        }
        for row in content["turbines"]:
            row |= {key: list(value) for key, value in row.items() if isinstance(value, tuple)}
        content["suitability"] = self.suitability and asdict(self.suitability)
        content["wind"] = self.wind.to_dict()
        content["masts"] = [
            asdict(row) | {"predicted_by_each_ms": list(row.predicted_by_each_ms)} for row in self.masts
        ]
        content["receptors"] = [asdict(row) for row in self.receptors]
        content["flicker"] = self.flicker and self.flicker.to_dict()
        content["noise"] = self.noise and asdict(self.noise)
        content["limit_costs"] = [
            asdict(row) | {"receptors": list(row.receptors)} for row in self.limit_costs
        ]
        content["losses"] = [asdict(row) for row in self.losses]
        content["uncertainty"] = {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(self.uncertainty).items()
        }
        content["convergence"] = [
            {key: value if math.isfinite(value) else None for key, value in asdict(row).items()}
            for row in self.convergence
        ]
        return content


@dataclass(frozen=True)
class FlowPoint:
    x: float
    y: float
    height_m: float
    speed_ratio: float  # horizontal speed over the undisturbed profile's at this height
    direction_deg: float
    inclination_deg: float  # upwards
    turbulence_intensity: float  # ambient


@dataclass(frozen=True)
class FlowResult:
    points: tuple[FlowPoint, ...]
    warnings: tuple[Notice, ...]

    @property
    def warning_codes(self) -> list[WarningCode]:
        return codes_of(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        return {"points": [asdict(point) for point in self.points], **as_json(self.warnings)}


@dataclass(frozen=True)
class Step:
    """Progress through a stage, from 0 to 1. The last step of a study carries its result."""

    stage: str
    fraction: float
    layout: tuple[Placement, ...] = ()
    result: Result | None = None
    objective: float | None = None  # of the layout, as the search reckons it
    convergence: tuple[Convergence, ...] = ()  # while RANS flow is solved
    seconds_left: float | None = None  # of the stage, if that can be told


def to_json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False)
