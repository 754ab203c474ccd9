"""Adds up the sources of a yield's uncertainty, as independent standard deviations."""

import math

from engine.energy.farm import FarmPower
from engine.towers import Towers
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.load import Inputs
from ridgewind.project.losses import UncertaintySettings
from ridgewind.studies.results import Uncertainty, UncertaintySource
from ridgewind.studies.wind_uncertainty import Estimate, wind_estimates

YEARS = 10
# Typical figures, which no source was opened for.
_SHARE_OF_WAKE_LOSS, _PLANT_PERFORMANCE = 0.25, 0.03
_STATED = "Set in the project."


def uncertainty_of(inputs: Inputs, towers: Towers, energy: FarmPower, sensitivity: float) -> Uncertainty:
    stated, gross_kw = inputs.project.settings.uncertainty, float(energy.gross_power_kw.sum())
    wake_loss = 1 - float(energy.power_kw.sum()) / gross_kw if gross_kw else 0.0

    def source(name: str, estimate: Estimate, is_of_speed: bool) -> UncertaintySource:
        if (share := getattr(stated, name)) is not None:
            estimate = Estimate(share, "stated", _STATED)
        of_energy = estimate.share * (abs(sensitivity) if is_of_speed else 1)
        over_years = of_energy / math.sqrt(YEARS) if name == "interannual" else of_energy
        of_speed = estimate.share if is_of_speed else None
        return UncertaintySource(name, of_speed, of_energy, over_years, estimate.basis, estimate.reason)

    winds = wind_estimates(inputs, towers, stated.interannual)
    sources = [source(name, estimate, True) for name, estimate in winds.items()]
    sources += [source(name, one, False) for name, one in _energy_estimates(inputs, wake_loss).items()]
    if stated.total is None:
        one_year = math.hypot(*(one.one_year for one in sources))
        ten_years = math.hypot(*(one.ten_years for one in sources))
    else:
        # The total holds the years' scatter over ten years already. One year has the rest of it too.
        yearly = next(one for one in sources if one.name == "interannual")
        one_year = math.sqrt(stated.total**2 + yearly.one_year**2 - yearly.ten_years**2)
        ten_years = stated.total
        sources = [yearly]
    return Uncertainty(
        one_year=one_year,
        ten_years=ten_years,
        sensitivity=sensitivity,
        is_total_stated=stated.total is not None,
        sources=tuple(sources),
        caveats=_caveats(inputs, sources),
    )


def uncertainty_warnings(stated: UncertaintySettings) -> list[Notice]:
    unused = [name for name, share in stated if share is not None and name not in ("total", "interannual")]
    return [
        Notice(
            Code.SETTING_UNUSED,
            f"uncertainty.{name} has no effect while uncertainty.total is set.",
            f"uncertainty.{name}",
        )
        for name in unused
        if stated.total is not None
    ]


def _energy_estimates(inputs: Inputs, wake_loss: float) -> dict[str, Estimate]:
    kept = (1 - wake_loss) * (1 - inputs.project.settings.losses.shares["outside_wakes"])
    # An error in the loss is a share of the gross yield, and so a larger one of what is left.
    wakes = _SHARE_OF_WAKE_LOSS * abs(1 - kept) / kept if kept else 0.0
    return {
        "wakes": Estimate(wakes, "derived", f"{_SHARE_OF_WAKE_LOSS:.0%} of a wake loss of {1 - kept:z.1%}."),
        "plant_performance": Estimate(
            _PLANT_PERFORMANCE, "assumed", "Typical of a power curve and the losses other than wakes."
        ),
    }


def _caveats(inputs: Inputs, sources: list[UncertaintySource]) -> tuple[str, ...]:
    settings, caveats = inputs.project.settings, []
    if settings.wind.illustrative:
        caveats.append("The wind is illustrative, so P50, P75 and P90 say nothing about this site.")
    if settings.losses.kept == 1:
        caveats.append("No losses are set besides wakes, so P50, P75 and P90 are too high for a real farm.")
    if settings.uncertainty.total is None and any(one.basis != "stated" for one in sources):
        caveats.append("P75 and P90 rest in part on typical uncertainties. Review those for this site.")
    return tuple(caveats)
