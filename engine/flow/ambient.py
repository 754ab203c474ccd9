"""The turbulence without wakes: measured or from the roughness, and carried over the terrain.

The standard deviation σ of the speed keeps its value as the air passes over a hill, so the intensity σ/u
falls where the wind speeds up. A flow or a resource that knows σ itself, as RANS does, changes it too.
So does land cover: σ follows the friction velocity of each internal boundary layer.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.climate.atmosphere import turbulence_intensity
from engine.climate.turbulence import TurbulenceTable
from engine.climate.wind import WindClimate
from engine.flow.background import BackgroundFlow
from engine.flow.field import Headings
from engine.flow.rans.turbulence import C_MU, KARMAN
from engine.flow.resource import SLOWEST, FlowCases, LocalWind, WindResource

# √k over the σ of `turbulence_intensity`, in the air that enters RANS flow.
_UPSTREAM = KARMAN * C_MU**-0.25


@dataclass(frozen=True)
class AmbientTurbulence:
    #: The intensity at the wind's own height and place. Without it, the roughness gives one.
    measured: float | TurbulenceTable | None = None

    def cases(self, headings: Headings, climate: WindClimate) -> FlowCases:
        """Their turbulence is 1 where nothing was measured, and `factor` is then the intensity itself."""
        if isinstance(self.measured, TurbulenceTable):
            turbulence = np.ascontiguousarray(self.measured.at(climate.direction_deg, climate.speed_ms))
        else:
            turbulence = np.full(
                climate.speed_ms.shape, 1.0 if self.measured is None else float(self.measured)
            )
        return FlowCases(
            headings, climate.direction_deg, climate.speed_ms, climate.probability, climate.size, turbulence
        )

    def factor(
        self,
        resource: WindResource,
        flow: BackgroundFlow,
        cases: FlowCases,
        place: tuple[Floats, Floats, Floats],
        wind: LocalWind,
    ) -> Floats:
        """[point, direction]: the intensity over the case's, at the x, y and height that have this wind."""

        def level(height_m: Floats) -> Floats:
            return turbulence_intensity(height_m, flow.profile.roughness_m)[:, None] * cases.headings.scale

        solved = resource.speed_deviation(flow, cases, *place)
        speed = wind.relative_speed / resource.deviation_factor(cases, *place)
        if self.measured is None:
            return (level(place[2]) if solved is None else solved) / speed
        upstream = _UPSTREAM if flow.model.parts > 3 else 1.0
        growth = np.ones(1)
        if solved is not None:
            growth = solved / level(place[2]) / upstream
            if flow.mast:
                x, y, height_m = np.array([[flow.mast.x], [flow.mast.y], [flow.mast.height_m]], dtype=float)
                at_mast = resource.speed_deviation(flow, cases, x, y, height_m)
                assert at_mast is not None  # it is known everywhere or nowhere
                growth /= np.maximum(at_mast / level(height_m) / upstream, SLOWEST)
        return growth / (speed * wind.profile)
