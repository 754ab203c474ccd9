"""Each turbine's verdict by IEC 61400-1 edition 4, with its checks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.climate.turbulence import TurbulenceTable
from engine.constraints.base import EXPOSURE_DISTANCES_D, TOLERANCE, CheckedFarm
from engine.energy.farm import FarmModel
from engine.permits.suitability import checks, complexity
from engine.permits.suitability.checks import Check
from engine.permits.suitability.classes import DesignClass
from engine.permits.suitability.limits import turbulence_margin, turbulence_words
from engine.permits.suitability.site import Conditions, Design, SiteAssessment, rows_by_design
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.base.records import (
    NEEDS_LOADS,
    NOT_ASSESSED,
    PASSES,
    EffectiveTurbulence,
    SuitabilityCheck,
    TurbineResult,
)
from ridgewind.inputs.load import Inputs
from ridgewind.parts.permits.suitability import Suitability

EFFECTIVE, TERRAIN = "effective turbulence", "terrain complexity"
_BETWEEN_DIRECTIONS = "the wind's directions are over 10° apart, so a wake between them is missed"


@dataclass(frozen=True, kw_only=True)
class SuitabilityBasis:
    """What the turbines' checks rest on."""

    enforced: str | None  # "all" the checks, or those of "turbulence"
    wohler: float
    turbulence: str  # the source of the ambient one: "mast", "stated", "flow" or "roughness"
    extreme_wind: str | None  # the source of the annual maxima: "mast" or "reference"
    annual_maxima: int
    maxima_minutes: float | None  # the time from one of their record's readings to the next


def with_suitability(
    inputs: Inputs, farm: FarmModel, checked: CheckedFarm, turbines: Sequence[TurbineResult]
) -> tuple[list[TurbineResult], SuitabilityBasis | None, list[Notice]]:
    """Nothing is computed unless one of the turbines has a class."""
    turbines, groups = list(turbines), list(rows_by_design(checked.ours))
    if not groups:
        return turbines, None, []
    part = Suitability.of(inputs.project.settings)
    site = part.assessment(farm, inputs.site.ground, inputs.wind, inputs.constant_air_density)
    for design, rows in groups:
        x, y = checked.everyone.x[rows], checked.everyone.y[rows]
        conditions = np.transpose(site.conditions(design, x, y))
        effective = site.effective(design, checked.everyone, rows)
        for index, row in enumerate(rows.tolist()):
            own, deviation_ms = Conditions(*conditions[index]), effective.deviation_ms[index]
            culprit = None if effective.culprit[index] < 0 else checked.ids[effective.culprit[index]]
            turbulence = _turbulence(
                design.iec_class, deviation_ms, culprit, effective.large_farm_share[index]
            )
            if site.rose.has_exact_directions and turbulence.verdict == PASSES and _is_in_reach(checked, row):
                turbulence = replace(turbulence, verdict=NOT_ASSESSED, reason=_BETWEEN_DIRECTIONS)
            found = (
                turbulence,
                *(_checked(check, site, own, design.iec_class) for check in checks.CHECKS),
                _terrain(site, design, own, x[index], y[index]),
            )
            turbines[row] = _judged(turbines[row], design.iec_class, deviation_ms, found)
    return turbines, _basis(part, site, farm), _warnings(part, turbines) + _gap_warnings(turbines)


def _is_in_reach(farm: CheckedFarm, row: int) -> bool:
    """Of another turbine's wake."""
    towers = farm.everyone
    diameters = np.hypot(towers.x - towers.x[row], towers.y - towers.y[row]) / (2 * towers.radius_m)
    return bool(np.any(np.delete(diameters, row) < EXPOSURE_DISTANCES_D[-1]))


def _gap_warnings(turbines: Sequence[TurbineResult]) -> list[Notice]:
    if not (
        count := sum(one.reason == _BETWEEN_DIRECTIONS for row in turbines for one in row.suitability_checks)
    ):
        return []
    text = (
        f"The effective turbulence of {count} of the {len(turbines)} turbines is not assessed, and may be "
        f"far over their class's: {_BETWEEN_DIRECTIONS}. Set wind.spread_directions = true."
    )
    return [Notice(Code.TURBULENCE_NOT_ASSESSED, text, "wind.spread_directions")]


def _turbulence(
    iec_class: DesignClass, deviation_ms: Floats, culprit: int | str | None, large_farm_share: float
) -> SuitabilityCheck:
    reason = turbulence_words(iec_class, deviation_ms, culprit)
    if large_farm_share >= 0.0005:
        reason += f"; the large-farm correction holds for {large_farm_share:.1%} of the wind's energy"
    verdict = PASSES if turbulence_margin(iec_class, deviation_ms) >= 0 else NEEDS_LOADS
    ratio = round(float(np.max(deviation_ms / iec_class.deviation_ms)), 6)
    return SuitabilityCheck(EFFECTIVE, verdict, ratio, None, 1.0, reason)


def _checked(check: Check, site: SiteAssessment, own: Conditions, iec_class: DesignClass) -> SuitabilityCheck:
    if obstacle := check.obstacle(site):
        return SuitabilityCheck(check.name, NOT_ASSESSED, None, None, None, obstacle)
    value, lowest, highest = (
        round(float(one), 6) + 0.0 if np.isfinite(one) else None
        for one in (check.value(own), *check.limits(own, iec_class))
    )
    verdict = PASSES if check.margin(own, iec_class) + TOLERANCE >= 0 else NEEDS_LOADS
    return SuitabilityCheck(check.name, verdict, value, lowest, highest, check.words(own, iec_class))


def _terrain(site: SiteAssessment, design: Design, own: Conditions, x: float, y: float) -> SuitabilityCheck:
    """It has no limit of its own, and acts through C_CT, which is its value."""
    factor, ground = float(own.structure_factor), site.ground
    if ground.is_level:
        return SuitabilityCheck(TERRAIN, PASSES, factor, None, None, "the ground is taken as level")
    category = complexity.CATEGORIES[int(own.category)]
    subject = "the terrain's complexity" if own.category else "the terrain"
    reason = (
        f"{subject} is {category}, with a slope "
        f"index of {own.slope_index_deg:.1f}° and a variation index of {own.variation_index:.1%}"
    )
    size_m = (np.array(ground.elevation_m.shape[::-1]) - 1) * ground.cell_m
    inside_m = np.array([x - ground.west_m, y - ground.south_m])
    edge_m, radius_m = (
        max(np.min([inside_m, size_m - inside_m]), 0),
        complexity.RADII[-1] * design.hub_height_m,
    )
    if edge_m < radius_m:
        reason += f"; it is known for only {edge_m:,.0f} m of the {radius_m:,.0f} m that count"
    is_known = edge_m >= complexity.RADII[0] * design.hub_height_m
    return SuitabilityCheck(TERRAIN, PASSES if is_known else NOT_ASSESSED, factor, None, None, reason)


def _judged(
    turbine: TurbineResult, iec_class: DesignClass, deviation_ms: Floats, found: tuple[SuitabilityCheck, ...]
) -> TurbineResult:
    """Few records give the extreme wind, so a turbine may pass without it. Its reason then says so."""
    failed = [one for one in found if one.verdict == NEEDS_LOADS]
    open_ = [one for one in found if one.verdict == NOT_ASSESSED]
    sentences = [f"{one.reason[0].upper()}{one.reason[1:]}." for one in failed]
    sentences += [f"The {one.name} is not assessed: {one.reason}." for one in open_]
    verdict = NEEDS_LOADS if failed else PASSES
    if not failed:
        sentences.insert(0, f"Every check {'that could be made ' * bool(open_)}is within the class.")
        if any(one.name != checks.EXTREME_WIND.name for one in open_):
            verdict = NOT_ASSESSED
    speeds_ms = iec_class.speeds_ms
    curve = np.round([speeds_ms, deviation_ms / speeds_ms, iec_class.deviation_ms / speeds_ms], 6).T.tolist()
    return replace(
        turbine,
        iec_class=iec_class.name,
        suitability=verdict,
        suitability_reason=" ".join(sentences),
        suitability_checks=found,
        effective_turbulence=tuple(EffectiveTurbulence(*row) for row in curve),
    )


def _basis(part: Suitability, site: SiteAssessment, farm: FarmModel) -> SuitabilityBasis:
    measured, maxima = farm.ambient.measured, site.maxima
    modelled = "flow" if farm.flow.field.ratios.shape[-1] > 3 else "roughness"
    return SuitabilityBasis(
        enforced=part.checks if part.enforce else None,
        wohler=site.wohler,
        turbulence="mast" if isinstance(measured, TurbulenceTable) else "stated" if measured else modelled,
        extreme_wind=("reference" if maxima.is_from_reference else "mast") if maxima else None,
        annual_maxima=len(maxima.speed_ms) if maxima else 0,
        maxima_minutes=maxima.step_s / 60 if maxima else None,
    )


def _warnings(part: Suitability, turbines: Sequence[TurbineResult]) -> list[Notice]:
    """Of the failures that are no violations."""
    enforced = [EFFECTIVE, *(check.name for check in part.enforced)] if part.enforce else []
    failed = [
        [
            one.name
            for one in turbine.suitability_checks
            if one.verdict == NEEDS_LOADS and one.name not in enforced
        ]
        for turbine in turbines
    ]
    if not (failing := sum(map(bool, failed))):
        return []
    causes = Counter(name for names in failed for name in names)
    key, value = ("suitability.checks", '"all"') if part.enforce else ("suitability.enforce", "true")
    text = (
        f"{failing} of the {len(turbines)} turbines {'needs' if failing == 1 else 'need'} "
        "a load calculation, by a screening against IEC 61400-1 edition 4: "
        f"{', '.join(f'{count} for the {name}' for name, count in causes.most_common())}. "
        f"To keep a search within the turbines' classes, set {key} = {value}."
    )
    return [Notice(Code.CLASS_EXCEEDED, text, key)]
