"""Evaluates a layout in full, checks it against every limit, and makes the result."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.costs.combined import Costs
from engine.energy.farm import HOURS_PER_YEAR, FarmModel, FarmPower
from engine.energy.uncertainty import exceeded, sensitivity
from engine.layout import Layout
from engine.towers import Towers
from engine.work import Work
from ridgewind.base.records import TurbineResult
from ridgewind.inputs.layout import LocalLayout, project_coordinates
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.models import unconverged
from ridgewind.project.fingerprints import file_stamp
from ridgewind.studies.grid_warnings import with_grid_warnings
from ridgewind.studies.layout_warnings import density_warnings, figure_warnings, ground_warnings
from ridgewind.studies.losses import loss_warnings, losses_of
from ridgewind.studies.other_wakes import other_wakes
from ridgewind.studies.permits.flicker import study_flicker
from ridgewind.studies.permits.modes import chosen_modes
from ridgewind.studies.permits.modes_yield import in_standard_mode, night_warnings
from ridgewind.studies.permits.noise import noise_result, with_noise
from ridgewind.studies.permits.noise_warnings import noise_warnings
from ridgewind.studies.permits.receptors import bare_results
from ridgewind.studies.permits.suitability import with_suitability
from ridgewind.studies.permits.visibility import visibility_warnings, with_visibility
from ridgewind.studies.results import CountResult, Provenance, Result
from ridgewind.studies.stakes import with_stakes
from ridgewind.studies.uncertainty import uncertainty_of, uncertainty_warnings
from ridgewind.studies.violations import broken_limits, checked_farm
from ridgewind.studies.wind_result import WindResult
from terrain.geodesy import describe

_MWH_PER_KW = HOURS_PER_YEAR / 1000


def assess(
    inputs: Inputs,
    farm: FarmModel,
    layout: Layout,
    ids: Sequence[int | str],
    read: Sequence[Path] = (),
    stated: frozenset[int] = frozenset(),
) -> Work[Result]:
    """``read`` names the files besides the project's that the result must never overwrite.

    The turbines' modes are chosen here, but for those in the ``stated`` rows.
    """
    placed = replace(LocalLayout.of(layout, farm.configs, ids), stated=stated)
    placed, mode_warnings = yield from chosen_modes(inputs, farm, placed)
    unreduced = inputs.at_hubs(*in_standard_mode(placed).within(farm))
    has_modes = any(config.turbine.mode for config in placed.configs)
    farm, layout, air_density = inputs.at_hubs(*placed.within(farm)) if has_modes else unreduced
    energy = yield from farm.evaluate(layout)
    # The gross yield and the wake losses are those of the standard mode, and the modes' loss comes after.
    standard = (yield from unreduced[0].evaluate(unreduced[1])) if has_modes else energy
    gross_kw, mode_loss_kw = (
        float(standard.gross_power_kw.sum()),
        float(np.sum(standard.power_kw - energy.power_kw)),
    )
    others = yield from other_wakes(*unreduced[:2], gross_kw, mode_loss_kw)
    settings = inputs.project.settings
    towers, costs = Towers.of(layout, farm.configs), cost_by_term(inputs, farm, layout)
    totals = count_result(inputs, towers, costs, float(energy.power_kw.sum()))
    checked = checked_farm(placed, inputs.neighbours)
    flicker = yield from study_flicker(inputs, farm, checked, energy.power_kw, bare_results(inputs))
    stopped_mwh = float(flicker.deducted_mwh.sum())
    net_mwh = (totals.aep_mwh - stopped_mwh) * settings.losses.kept
    uncertainty = uncertainty_of(inputs, towers, standard, (yield from sensitivity(farm, layout)))
    capacity_kw = sum(unreduced[0].configs[config].turbine.rated_power_kw for config in unreduced[1].config)
    violations = broken_limits(inputs.parts.constraints, placed, inputs.neighbours)
    warnings = yield from with_stakes(inputs, farm, layout, totals.aep_mwh)
    warnings += unconverged(farm.flow) + ground_warnings(inputs, farm, layout, ids)
    warnings += loss_warnings(inputs, net_mwh) + uncertainty_warnings(settings.uncertainty)
    warnings += mode_warnings + night_warnings(inputs, placed, standard, energy)
    warnings = with_grid_warnings(warnings, farm, layout, ids, energy.gross_power_kw)
    warnings += density_warnings(farm, towers, standard)
    receptors = with_noise(inputs, checked, flicker.rows)
    receptors = with_visibility(inputs, checked, receptors)
    warnings += [*noise_warnings(inputs, checked), *visibility_warnings(inputs, checked), *flicker.warnings]
    unpriced = int(np.sum(towers.price == 0))
    warnings += figure_warnings(towers, totals, has_mode_loss=bool(mode_loss_kw))
    turbines = _turbines(inputs, farm, layout, ids, energy, flicker.deducted_mwh, standard)
    turbines, suitability, unsuitable = with_suitability(inputs, farm, checked, turbines)
    warnings += unsuitable
    return Result(
        gross_aep_mwh=gross_kw * _MWH_PER_KW,
        aep_mwh=totals.aep_mwh,
        net_aep_mwh=net_mwh,
        mean_power_kw=float(energy.power_kw.sum()),
        capacity_kw=capacity_kw,
        capacity_factor=net_mwh / (capacity_kw * _MWH_PER_KW),
        cost=totals.cost,
        lcoe=None
        if unpriced or not net_mwh
        else float(inputs.finance.cost_per_mwh(sum(costs.values()), net_mwh)),
        objective=totals.objective,
        objective_name=settings.optimize.objective,
        air_density=air_density,
        crs=describe(inputs.site.frame.crs),
        violations=tuple(violation.text for violation in violations),
        warnings=tuple(dict.fromkeys(warnings)),
        turbines=tuple(turbines),
        own_wake_loss_mwh=sum(turbine.own_wake_loss_mwh for turbine in turbines),
        neighbour_wake_loss_mwh=sum(turbine.neighbour_wake_loss_mwh for turbine in turbines),
        mode_loss_mwh=sum(turbine.mode_loss_mwh for turbine in turbines),
        other_wakes=others,
        p75_mwh=exceeded(net_mwh, uncertainty.ten_years, 0.75),
        p90_mwh=exceeded(net_mwh, uncertainty.ten_years, 0.9),
        p75_one_year_mwh=exceeded(net_mwh, uncertainty.one_year, 0.75),
        p90_one_year_mwh=exceeded(net_mwh, uncertainty.one_year, 0.9),
        losses=losses_of(settings.losses, totals.aep_mwh, stopped_mwh),
        uncertainty=uncertainty,
        wind=WindResult.of(inputs.wind),
        masts=inputs.cross_predictions,
        receptors=receptors,
        flicker=flicker.result,
        noise=noise_result(inputs, checked),
        suitability=suitability,
        counts=(),
        count_that_fits=None,
        count_that_pays=None,
        convergence=tuple(one for _, one in sorted(farm.flow.convergence.items())),
        _provenance=Provenance(
            inputs=inputs,
            checked=checked,
            files=tuple(map(file_stamp, dict.fromkeys([*inputs.project.input_files, *read]))),
            wake_rates=dict(
                zip(
                    towers.hub_height_m.tolist(),
                    farm.wake.spreading_rate[layout.config].tolist(),
                    strict=True,
                )
            ),
            flow_cell_m=None if farm.flow.model.is_uniform else farm.flow.grid.cell_m,
            shear_exponent=farm.flow.profile.shear_exponent,
            violations=tuple(violations),
            breaking_limits=frozenset(row for one in violations for row in one.turbines if row < len(layout)),
            costs=costs,
            unpriced=unpriced,
            stated_modes=stated,
        ),
    )


def cost_by_term(inputs: Inputs, farm: FarmModel, layout: Layout) -> dict[str, float]:
    return Costs(inputs.parts.cost_terms, farm.configs).by_term(layout)


def count_result(inputs: Inputs, towers: Towers, costs: dict[str, float], power_kw: float) -> CountResult:
    objective, count, cost = inputs.objective, len(towers), sum(costs.values())
    is_defined = objective.maximise or (power_kw > 0 and (towers.price.all() or not objective.uses_prices))
    return CountResult(
        count=count,
        aep_mwh=power_kw * _MWH_PER_KW,
        cost=float(objective.cost(cost, count)),
        objective=float(objective.value(power_kw, cost, count)) if is_defined else None,
    )


def _turbines(
    inputs: Inputs,
    farm: FarmModel,
    layout: Layout,
    ids: Sequence[int | str],
    energy: FarmPower,
    stopped_mwh: Floats,
    standard: FarmPower,
) -> list[TurbineResult]:
    x, y = project_coordinates(inputs.site.frame, layout.x, layout.y)
    lonlat = inputs.site.frame.to_lonlat(layout.x, layout.y)
    lon, lat = np.round(lonlat, 9).tolist() if lonlat else [[None] * len(layout)] * 2
    ground, towers = inputs.site.land.elevation_m(layout.x, layout.y), Towers.of(layout, farm.configs)
    inflow, shear, turbulence = np.round(
        farm.conditions.at(layout.x, layout.y, towers.hub_height_m, towers.radius_m), 6
    ).tolist()
    left_kw = [standard.gross_power_kw, standard.power_alone_kw, standard.power_kw, energy.power_kw]
    own_loss, neighbour_loss, mode_loss = (
        np.round(-_MWH_PER_KW * np.diff(left_kw, axis=0), 6) + 0.0
    ).tolist()
    kept = inputs.project.settings.losses.kept
    return [
        TurbineResult(
            id=ids[index],
            x=x[index],
            y=y[index],
            lon=lon[index],
            lat=lat[index],
            ground_m=round(float(ground[index]), 3),
            hub_height_m=farm.configs[config].hub_height_m,
            type=farm.configs[config].turbine.name,
            mean_speed_ms=float(energy.speed_ms[index]),
            aep_mwh=float(energy.power_kw[index]) * _MWH_PER_KW,
            gross_aep_mwh=float(standard.gross_power_kw[index]) * _MWH_PER_KW,
            inflow_angle_deg=inflow[index],
            shear_exponent=shear[index],
            turbulence_intensity=turbulence[index],
            free_speed_ms=float(energy.free_speed_ms[index]),
            own_wake_loss_mwh=own_loss[index],
            neighbour_wake_loss_mwh=neighbour_loss[index],
            net_aep_mwh=float(energy.power_kw[index] * _MWH_PER_KW - stopped_mwh[index]) * kept,
            mode=farm.configs[config].turbine.mode,
            mode_loss_mwh=mode_loss[index],
        )
        for index, config in enumerate(layout.config)
    ]
