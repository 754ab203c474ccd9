"""What to doubt in a layout's figures: its ground, its density, and what is missing from them."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from pyproj.exceptions import ProjError

from engine.constraints.base import NearPairs
from engine.constraints.spacing import MinimumSpacing
from engine.energy.farm import FarmModel, FarmPower
from engine.layout import Layout
from engine.towers import Towers
from ridgewind.base import datum_shift
from ridgewind.base.codes import Code
from ridgewind.base.crs import named_crs
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.terrain_edge import edge_warnings
from ridgewind.inputs.wind.roughness import rotor_warnings
from ridgewind.studies.results import CountResult

_CALIBRATED_SPACING, _DENSE_FARM_LOSS = 5.0, 0.1


def ground_warnings(
    inputs: Inputs, farm: FarmModel, layout: Layout, ids: Sequence[int | str]
) -> list[Notice]:
    site, export_crs = inputs.site, inputs.project.settings.export.crs
    warnings = site.suspected_water.under_turbines(site.land.elevation_m(layout.x, layout.y), ids)
    warnings += edge_warnings(site.land, farm, layout)
    warnings += rotor_warnings(site, Towers.of(layout, farm.configs), ids)
    if export_crs is not None:
        with suppress(InputError, ProjError):  # the export says so, and the result stands without it
            warnings += datum_shift.of_export(site.frame, named_crs(export_crs))
    return warnings


def density_warnings(farm: FarmModel, towers: Towers, energy: FarmPower) -> list[Notice]:
    is_heavily_waked = energy.power_kw.sum() < (1 - _DENSE_FARM_LOSS) * energy.gross_power_kw.sum()
    if not (is_heavily_waked and farm.wake_model.is_calibrated_offshore):
        return []
    if np.all(
        NearPairs.of(towers, MinimumSpacing(_CALIBRATED_SPACING).clearance(farm.configs)).margin_m >= 0
    ):
        return []
    text = (
        f"The farm is dense, with turbines closer than {_CALIBRATED_SPACING:g} diameters. In such a farm, "
        "Lillgrund, this wake model understated the losses by over a tenth of a turbine's power. "
        "Compare the loss under the other models that the result gives."
    )
    return [Notice(Code.FARM_DENSE, text, "wake.model")]


def figure_warnings(towers: Towers, totals: CountResult, has_mode_loss: bool) -> list[Notice]:
    warnings, unpriced = list[Notice](), int(np.sum(towers.price == 0))
    if 0 < unpriced < len(towers):
        warnings.append(
            Notice(
                Code.PRICES_MISSING,
                f"{unpriced} of the turbines have no price, "
                "so the cost leaves them out and there is no LCOE. Set turbines.base_cost for every type.",
                "turbines",
            )
        )
    if not totals.aep_mwh:
        warnings.append(
            Notice(
                Code.NO_YIELD,
                "The farm yields nothing: every turbine is stopped. Check the noise limits."
                if has_mode_loss
                else "The farm yields nothing: the wind never lies within the turbines' range. "
                "Check the units of both.",
            )
        )
    elif totals.objective is None:
        warnings.append(
            Notice(
                Code.PRICES_MISSING,
                "The objective has no value without prices. Set turbines.base_cost for every type.",
                "turbines",
            )
        )
    return warnings
