"""The keys of [losses] and [uncertainty]. docs/losses.md describes them."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from ridgewind.base.section import Section

#: As `Project.changed` takes them: the defaults of NREL's SAM, multiplied within each category.
#: Outside wakes are left out, since a site need not have any.
TYPICAL_LOSSES: Mapping[str, float] = MappingProxyType(
    {
        "losses.availability": 0.055,
        "losses.electrical": 0.02,
        "losses.turbine_performance": 0.0395,
        "losses.environmental": 0.024,
        "losses.curtailment": 0.028,
    }
)
_MOST_LOST = 0.5


def _loss(value: Any) -> Any:
    for name, share in value.items() if isinstance(value, dict) else [(None, value)]:
        item = "" if name is None else f'has the item "{name}", which '
        if type(share) not in (int, float) or not math.isfinite(share):
            table = ", or a table of named numbers" * (name is None)
            raise ValueError(f"{item}must be a number, without quotation marks or unit{table}")
        if not 0 <= share <= _MOST_LOST:
            raise ValueError(
                f"{item}must be the share that is lost, such as 0.03 (3%) for an availability of 97%, "
                "from 0 to at most half"
            )
    return value


def _deviation(value: float) -> float:
    if value > 0.5:
        raise ValueError("must be a standard deviation as a share, such as 0.03 (3%), and at most half")
    return value


# Pydantic's own serializer of the union would warn of a whole number.
Loss = Annotated[float | dict[str, float], BeforeValidator(_loss), PlainSerializer(lambda loss: loss)]
Deviation = Annotated[float, Field(ge=0), AfterValidator(_deviation)]


class LossSettings(Section):
    """A category is one share, or named shares that multiply."""

    outside_wakes: Loss = 0
    availability: Loss = 0
    electrical: Loss = 0
    turbine_performance: Loss = 0
    environmental: Loss = 0
    curtailment: Loss = 0
    other: Loss = 0

    @property
    def shares(self) -> dict[str, float]:
        return {
            name: 1 - math.prod(1 - share for share in sorted(loss.values()))
            if isinstance(loss, dict)
            else loss
            for name, loss in self
        }

    @property
    def kept(self) -> float:
        return math.prod(1 - share for share in self.shares.values())


class UncertaintySettings(Section):
    """Standard deviations. One that is not set is worked out from the project."""

    # Of the wind's speed
    measurement: Deviation | None = None
    historical: Deviation | None = None
    vertical: Deviation | None = None
    horizontal: Deviation | None = None
    interannual: Deviation | None = None
    # Of the energy
    wakes: Deviation | None = None
    plant_performance: Deviation | None = None
    total: Deviation | None = None  # for ten years, in place of the sum of the sources
