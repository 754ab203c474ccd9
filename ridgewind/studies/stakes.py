"""What a layout would yield if the wind were read otherwise, for the warnings about the wind."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.energy.farm import HOURS_PER_YEAR, FarmModel
from engine.energy.uncertainty import sampled
from engine.flow.grid import downwind
from engine.flow.resource import SLOWEST
from engine.layout import Layout
from engine.work import Work
from ridgewind.base.notices import Notice
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.wind.climate import FEW_DIRECTIONS_DEG, exact_directions_doubt, widest_sector_deg
from terrain.arrays import Bounds, bounds_of, lattice, within_both
from terrain.land import Land

_STAGE = "Weighing the assumptions"
_NOTABLE_SHARE = 0.005
_FINE_DIRECTIONS_DEG = 4.0  # too narrow to hide a rotor in
_SAMPLED_DIRECTIONS, _SPOTS_PER_SIDE = 36, 81


def with_stakes(inputs: Inputs, farm: FarmModel, layout: Layout, aep_mwh: float) -> Work[list[Notice]]:
    """The inputs' warnings, with the yields at stake. All are after wakes, by the wake's closed form."""
    warnings, doubt = list(inputs.warnings), inputs.location.doubt
    if doubt and aep_mwh:
        stake = yield from _mast_stake(inputs, farm, layout, aep_mwh)
        place = warnings.index(doubt.notice())
        warnings[place : place + 1] = [doubt.notice(stake)] if stake or farm.flow.mast else []
    has_wakes = len(layout) + len(farm.neighbours) > 1
    if inputs.has_exact_directions and has_wakes and aep_mwh:
        warnings += yield from _direction_warnings(farm, layout, aep_mwh)
    return warnings


def _mast_stake(inputs: Inputs, farm: FarmModel, layout: Layout, aep_mwh: float) -> Work[str]:
    """Empty if nothing notable is at stake."""
    location, land = inputs.location, inputs.site.land
    farm = replace(farm, cases=sampled(farm.cases, _SAMPLED_DIRECTIONS))
    if location.is_modelled:
        (ratio,) = yield from _yield_ratios(farm, layout, [farm.cases.headings.scale])
        return f"As undisturbed wind, it would give about {_against(ratio * aep_mwh, aep_mwh)}."
    if location.mast is None:
        x, y = _spots(land, land.bounds or bounds_of(layout.x, layout.y))
        is_on_site = land.is_within_boundary(x, y)
        x, y, area = np.append(x[is_on_site], layout.x), np.append(y[is_on_site], layout.y), "of the site"
    elif max(location.rounding_m):
        (east, north), (east_m, north_m) = location.mast, location.rounding_m
        x, y = _spots(land, (east - east_m, north - north_m, east + east_m, north + north_m))
        x, y, area = np.append(x, east), np.append(y, north), "that near"
    else:
        return ""
    ratios = yield from _yield_ratios(farm, layout, _extreme_speeds(farm, x, y))
    if np.abs(ratios - 1).max() < _NOTABLE_SHARE:
        return ""
    exposed, sheltered = (_against(ratio * aep_mwh, aep_mwh) for ratio in ratios.tolist())
    if exposed == sheltered:
        return f"In place of {aep_mwh:,.0f} MWh, a mast on any spot {area} would give about {exposed}."
    return (
        f"In place of {aep_mwh:,.0f} MWh, the yield would range from about {exposed} "
        f"with the mast on the most exposed spot {area} to {sheltered} on the most sheltered."
    )


def _spots(land: Land, bounds: Bounds) -> tuple[Floats, Floats]:
    x, y = lattice(within_both(bounds, land.surface.bounds) if land.surface else bounds, _SPOTS_PER_SIDE)
    has_ground = np.isfinite(land.elevation_m(x, y))
    return x[has_ground], y[has_ground]


def _extreme_speeds(farm: FarmModel, x: Floats, y: Floats) -> list[Floats]:
    """For the windiest of these spots and the calmest: each direction's speed over the case's."""
    cases, height_m = farm.cases, np.full(len(x), farm.flow.profile.reference_height_m)
    velocity = farm.flow.velocity(cases.headings, x, y, height_m)
    speed = np.maximum(np.hypot(velocity[..., 0], velocity[..., 1]), SLOWEST)
    # What a mast there would make of the wind everywhere else.
    mean = (1 / speed) @ np.sum(cases.speed * cases.probability, axis=1)
    return [speed[np.argmin(mean)], speed[np.argmax(mean)]]


def _yield_ratios(farm: FarmModel, layout: Layout, divisors: list[Floats]) -> Work[Floats]:
    """The yield with each direction's speeds divided so, over that with the speeds as they are."""
    powers_kw = []
    for divisor in (np.ones(len(farm.cases.size)), *divisors):
        slowed = replace(farm, cases=farm.cases._replace(speed=farm.cases.speed / divisor[:, None]))
        powers_kw.append((yield from slowed.evaluate(layout, closed_form=True, stage=_STAGE)).power_kw.sum())
    return np.array(powers_kw[1:]) / powers_kw[0] if powers_kw[0] else np.ones(len(divisors))


def _direction_warnings(farm: FarmModel, layout: Layout, aep_mwh: float) -> Work[list[Notice]]:
    width_deg = widest_sector_deg(farm.climate)
    if width_deg <= _FINE_DIRECTIONS_DEG:
        return []
    spread = yield from _with_spread_directions(farm)
    power = yield from spread.evaluate(layout, closed_form=True, stage=_STAGE)
    spread_mwh = float(power.power_kw.sum()) * HOURS_PER_YEAR / 1000
    if width_deg < FEW_DIRECTIONS_DEG and abs(spread_mwh / aep_mwh - 1) < _NOTABLE_SHARE:
        return []
    stake = f"With each spread over its sector, this layout yields about {_against(spread_mwh, aep_mwh, 1)}."
    return [exact_directions_doubt(farm.climate).notice(stake)]


def _with_spread_directions(farm: FarmModel) -> Work[FarmModel]:
    climate = farm.climate.spread()
    if not farm.flow.convergence:
        return (yield from farm.with_climate(climate))
    # A further direction of RANS flow takes minutes, so each borrows the flow of the nearest exact one.
    apart_deg = (climate.direction_deg[:, None] - farm.cases.direction_deg + 180) % 360 - 180
    nearest = np.argmin(np.abs(apart_deg), axis=1)
    headings = farm.cases.headings.part(nearest)
    upstream_deg = np.degrees(np.arctan2(-headings.east, -headings.north))
    east, north = downwind(upstream_deg + apart_deg[np.arange(len(nearest)), nearest])
    headings = headings._replace(east=east, north=north)
    return replace(farm, climate=climate, cases=farm.ambient.cases(headings, climate))


def _against(other_mwh: float, shown_mwh: float, decimals: int = 0) -> str:
    return f"{other_mwh:,.0f} MWh ({other_mwh / shown_mwh - 1:+z.{decimals}%})"
