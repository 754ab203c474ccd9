"""The turbines' suitability by IEC 61400-1, as limits on a layout."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from engine.constraints.base import Constraint
from engine.energy.farm import FarmModel
from engine.label import Label
from engine.permits.ground import Ground
from engine.permits.suitability.checks import AMBIENT, CHECKS, Check
from engine.permits.suitability.extreme import annual_maxima
from engine.permits.suitability.lattice import NODES_AT_ONCE
from engine.permits.suitability.limits import ConditionLimit, TurbulenceLimit
from engine.permits.suitability.site import Design, SiteAssessment, by_design
from engine.work import Progress, map_with_progress
from ridgewind.base.errors import InputError
from ridgewind.formats.wind.data import WindData
from ridgewind.parts.base import Context, FlowPart

_MOST_NODES = 200_000  # of a larger site, only those are found that a search or a map asks for


class Suitability(FlowPart):
    table, label, step, legend = "suitability", "Turbine suitability", "Permits", "Beyond the IEC class"

    enforce: Annotated[
        bool,
        Label(
            "Keep within the IEC class",
            "Every turbine must pass the checks of IEC 61400-1 that can be made. "
            "Otherwise they are only reported. Each type needs its class.",
        ),
    ] = False
    checks: Annotated[
        Literal["all", "turbulence"],
        Label(
            "Checks to keep",
            "The others are only reported. The turbulence alone suits a site whose wind the "
            "manufacturer has accepted, where only the spacing is open.",
            choices={"all": "All", "turbulence": "Only the turbulence"},
        ),
    ] = "all"
    wohler: Annotated[
        float,
        Field(ge=2, le=20),
        Label("Wöhler exponent", "Of the effective turbulence: 10 for blades, 4 for steel."),
    ] = 10

    @property
    def enforced(self) -> tuple[Check, ...]:
        """Of the checks of a place. The effective turbulence goes with any."""
        return () if not self.enforce else CHECKS if self.checks == "all" else (AMBIENT,)

    def assessment(
        self, farm: FarmModel, ground: Ground, wind: WindData, air_density: float | None
    ) -> SiteAssessment:
        maxima = annual_maxima(wind.series, wind.long_term)
        return SiteAssessment(farm, ground, air_density, maxima, float(self.wohler))

    def build(self, context: Context) -> Iterator[Constraint | Progress]:
        if not self.enforce:
            return
        if lacking := next((one for one in context.on_offer if Design.of(one) is None), None):
            raise InputError(
                f'suitability.enforce: the type "{lacking.turbine.name}" has no design class to keep to. '
                'Set its turbines.iec_class, such as "IIB", or switch suitability.enforce off.'
            )
        farm, bounds = context.farm, context.land.bounds
        site = self.assessment(farm, context.ground(), context.wind, context.air_density)
        designs = by_design(context.on_offer)
        for number, lattice in enumerate(map(site.lattice, designs)):
            if bounds and len(nodes := lattice.nodes_over(bounds, _MOST_NODES)):
                jobs = np.array_split(nodes, len(nodes) // NODES_AT_ONCE + 1)
                done = number / len(designs), (number + 1) / len(designs)
                stage = "Applying the turbines' classes"
                found = yield from map_with_progress(farm.executor, stage, lattice.find, jobs, done)
                lattice.keep(nodes, np.hstack(found))
        yield from (ConditionLimit(site, check) for check in self.enforced if not check.obstacle(site))
        yield TurbulenceLimit(site, [*farm.configs, *context.on_offer])

    def describe(self) -> str:
        if not self.enforce:
            return ""
        return (
            f"Each turbine must pass {'a' if self.checks == 'all' else 'the turbulence checks of a'} "
            "screening by IEC 61400-1 edition 4, "
            f"with a Wöhler exponent of {self.wohler:g}."
        )
