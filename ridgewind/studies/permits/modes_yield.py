"""What modes do to a farm's yield."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.series import DAY_S, HOUR_S, Series
from engine.energy.farm import HOURS_PER_YEAR, FarmModel, FarmPower
from engine.energy.power import CLOSED_FORM, MEANS, POWER, farm_power, hub_means
from engine.energy.sources import power_at_stake_kw
from engine.flow.resource import FlowCases
from engine.layout import Layout
from engine.turbine import TurbineConfig
from engine.wakes.hubs import HubFlow
from engine.work import Work, map_with_progress, split
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.layout import LocalLayout
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.permits.modes import blended
from ridgewind.parts.permits.modes import ModeSchedule
from ridgewind.studies.thinning import thinned

_STAGE = "Choosing the modes"
# Up to so many options × pairs of turbines × flow cases, every option is tried in every case.
_SMALL_WORK = 1e7
_NEAREST = 16  # of the turbines that gain from a weaker wake
_PAIRS_PER_JOB = 200_000
_FEWEST_DAYS, _LONGEST_STEP_S = 30, 3 * HOUR_S


@dataclass(frozen=True, eq=False)
class ModeYields:
    """By the wakes' closed form. A choice is an option for each turbine."""

    farm: FarmModel
    layout: Layout
    config: Ints  # [turbine, option]

    @property
    def is_small(self) -> bool:
        return bool(self.config.size * len(self.layout) ** 2 * self.farm.cases.size.sum() <= _SMALL_WORK)

    def power_kw(self, choice: Ints) -> Work[float]:
        layout = replace(self.layout, config=self.config[np.arange(len(choice)), choice])
        return float((yield from self.farm.evaluate(layout, closed_form=True, stage=_STAGE)).power_kw.sum())

    def worth_kw(self, choice: Ints) -> Work[Floats]:
        """[turbine, option]: its own power in the wakes of a choice, and what its thrust gives the others."""
        configs, rows = list(self.farm.configs), np.arange(len(choice))[:, None]

        @cache
        def crossed(power: int, thrust: int) -> int:
            """A config with the power of one and the thrust of another."""
            if power == thrust:
                return power
            configs.append(_with_thrust(configs[power], configs[thrust]))
            return len(configs) - 1

        present, cross = self.config[rows, choice[:, None]], np.vectorize(crossed)
        tried, factor = self._stand_ins(present)
        own_power, own_thrust = cross(self.config, present), cross(present, self.config[rows, tried])
        farm = replace(self.farm, configs=tuple(configs))
        cases = farm.cases if self.is_small else thinned(farm)
        everyone, first = (
            farm.neighbours.joined(replace(self.layout, config=present[:, 0])),
            len(farm.neighbours),
        )
        trials = _Trials.of(self.layout, present[:, 0], own_thrust, first)

        def some(directions: slice) -> Floats:
            part = replace(farm, cases=cases.part(directions))
            hubs = part.hubs(everyone, everyone.span_m)
            options = (hubs._replace(config=np.append(farm.neighbours.config, one)) for one in own_power.T)
            own_kw = [hub_means(one, part.cases, farm.tables, farm.wake)[first:, POWER] for one in options]
            return np.column_stack(own_kw) + factor * trials.gains_kw(hubs, part.cases, farm)

        directions = len(cases.size)
        jobs = split(directions, max(len(everyone) ** 2 * directions // _PAIRS_PER_JOB, 4))
        worth: Floats = np.sum((yield from map_with_progress(farm.executor, _STAGE, some, jobs)), axis=0)
        return worth

    def _stand_ins(self, present: Ints) -> tuple[Ints, Floats]:
        """[turbine, option]: the option whose thrust is tried for it, and the factor on what that gives.

        In a large farm, it is the one that changes the thrust most, in the winds in which wakes cost yield.
        """
        if self.is_small:
            return np.indices(self.config.shape)[1], np.ones(self.config.shape)
        speed_ms, probability = self.farm.cases.speed.ravel(), self.farm.cases.probability.ravel()
        thrust = np.zeros(len(self.farm.configs))
        for number in np.unique(self.config):
            turbine = self.farm.configs[number].turbine
            weight = probability * power_at_stake_kw(turbine.standard or turbine, speed_ms)
            thrust[number] = np.sum(weight * (1 - np.sqrt(1 - np.minimum(turbine.ct_at(speed_ms), 1))))
        change = thrust[self.config] - thrust[present]
        tried = np.argmax(np.abs(change), axis=1, keepdims=True)
        most = np.take_along_axis(change, tried, axis=1)
        factor = np.divide(change, most, out=np.zeros(change.shape), where=most != 0)
        return np.broadcast_to(tried, change.shape), factor


@dataclass(frozen=True, eq=False)
class _Trials:
    """Each is one turbine in some config, among the nearest of ours in their present ones."""

    hub: Ints  # of the turbine that is tried
    config: Ints
    others: Ints  # [trial, nearest]: their hubs
    after: Ints  # [turbine, option]: its trial
    before: Ints  # [turbine, 1]: the trial of its present config

    @classmethod
    def of(cls, layout: Layout, present: Ints, config: Ints, first_hub: int) -> "_Trials":
        apart_m = np.hypot(layout.x[:, None] - layout.x, layout.y[:, None] - layout.y) - np.eye(len(layout))
        nearest = np.argsort(apart_m, axis=1, kind="stable")[:, 1 : _NEAREST + 1]
        both = np.column_stack([present, config])
        pairs = np.column_stack([np.indices(both.shape)[0].ravel(), both.ravel()])
        distinct, trial = np.unique(pairs, axis=0, return_inverse=True)
        (turbine, own), trial = distinct.T, trial.reshape(both.shape)
        return cls(first_hub + turbine, own, first_hub + nearest[turbine], trial[:, 1:], trial[:, :1])

    def gains_kw(self, hubs: HubFlow, cases: FlowCases, farm: FarmModel) -> Floats:
        """[turbine, option]"""
        count = len(hubs.x)
        tried = hubs.take(np.append(np.arange(count), self.hub))
        tried = tried._replace(config=np.append(hubs.config, self.config))
        farms = np.ascontiguousarray(np.column_stack([count + np.arange(len(self.hub)), self.others]))
        out = np.zeros((len(farms), 1, farms.shape[1], MEANS))
        farm_power(tried, farms, cases, farm.tables, farm.wake, CLOSED_FORM, out)
        power_kw: Floats = out[:, 0, :, POWER].sum(axis=1)
        return power_kw[self.after] - power_kw[self.before]


def in_standard_mode(placed: LocalLayout) -> LocalLayout:
    configs = [replace(one, turbine=one.turbine.standard or one.turbine) for one in placed.configs]
    return replace(placed, configs=configs)


def night_warnings(
    inputs: Inputs, placed: LocalLayout, standard: FarmPower, in_modes: FarmPower
) -> list[Notice]:
    schedule = ModeSchedule.of(inputs.project.settings)
    if schedule.modes != "night" or not any(config.turbine.mode for config in placed.configs):
        return []
    lost_mwh = float(np.sum(standard.power_kw - in_modes.power_kw)) * HOURS_PER_YEAR / 1000
    text = (
        f"The modes run {schedule.when}, and cost {lost_mwh:z,.0f} MWh a year "
        "if the wind in those hours is like that of the whole day."
    )
    if (ratio := _night_ratio(inputs, schedule, placed, standard.speed_ms)) is not None:
        text += f" By the wind record's own nights, they would cost about {ratio * lost_mwh:z,.0f} MWh."
    return [Notice(Code.NIGHT_WIND_ASSUMED, text, "noise.modes")]


def _with_thrust(config: TurbineConfig, other: TurbineConfig) -> TurbineConfig:
    return replace(config, turbine=blended(config.turbine, other.turbine, 0.0, 1.0))


def _night_ratio(
    inputs: Inputs, schedule: ModeSchedule, placed: LocalLayout, mean_ms: Floats
) -> float | None:
    """The modes' loss in the record's nights over that in all its hours, with it scaled to each hub."""
    series = inputs.wind.series
    if not (series and series.has_clock and series.step_s <= _LONGEST_STEP_S and series.speed_ms.any()):
        return None
    is_night = (_local_hour(inputs, series) - schedule.night_hours[0]) % 24 < 24 * schedule.share
    if np.ptp(series.time_s) < _FEWEST_DAYS * DAY_S or is_night.all() or not is_night.any():
        return None
    ratio, place = np.unique(np.round(series.speed_ms / series.speed_ms.mean(), 2), return_inverse=True)
    lost_kw = np.zeros(len(ratio))
    for config, speed_ms in zip(placed.configs, mean_ms[:, None] * ratio, strict=True):
        if standard := config.turbine.standard:
            lost_kw += standard.power_at(speed_ms) - config.turbine.power_at(speed_ms)
    always_kw = lost_kw[place].mean()
    return float(lost_kw[place[is_night]].mean() / always_kw) if always_kw > 0 else None


def _local_hour(inputs: Inputs, series: Series) -> Floats:
    """A record in UTC is moved to the zone of the site's longitude. Any other clock is taken as local."""
    lonlat = inputs.site.frame.to_lonlat(np.zeros(1), np.zeros(1))
    ahead_h = round(float(lonlat[0][0]) / 15) if lonlat and series.utc_offset_s == 0 else 0
    return (series.time_s / HOUR_S + ahead_h) % 24
