"""What modes do to a farm's yield."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.series import DAY_S, HOUR_S, Series
from engine.energy.farm import HOURS_PER_YEAR, FarmModel, FarmPower
from engine.layout import Layout
from engine.turbine import TurbineConfig
from engine.work import Progress, Work, split
from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.layout import LocalLayout
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.permits.modes import blended
from ridgewind.parts.permits.modes import ModeSchedule
from ridgewind.studies.other_wakes import thinned

_STAGE = "Choosing the modes"
# In pairs of turbines × flow cases, over all trials: beyond the first, a sample of the cases is taken,
# and beyond the second, a mode is not credited with its weaker wake.
_SAMPLED_WORK, _MOST_WORK = 3e7, 1.5e9
_WORK_AT_ONCE = 5e7
_FEWEST_DAYS, _LONGEST_STEP_S = 30, 3 * HOUR_S


@dataclass(frozen=True, eq=False)
class ModeYields:
    """By the wakes' closed form. A choice is an option for each turbine."""

    farm: FarmModel
    layout: Layout
    config: Ints  # [turbine, option]

    def power_kw(self, choice: Ints) -> Work[float]:
        return float((yield from self._each_kw(self.farm, self._chosen(choice))).sum())

    def worth_kw(self, choice: Ints) -> Work[Floats]:
        """[turbine, option]: its own power in the wakes of a choice, and what its thrust gives the others."""
        configs = list(self.farm.configs)

        @cache
        def crossed(power: int, thrust: int) -> int:
            """A config with the power of one and the thrust of another."""
            if power == thrust:
                return power
            configs.append(_with_thrust(configs[power], configs[thrust]))
            return len(configs) - 1

        present, cross = self._chosen(choice)[:, None], np.vectorize(crossed)
        own_power, own_thrust = cross(self.config, present), cross(present, self.config)
        farm, worth = replace(self.farm, configs=tuple(configs)), np.empty(self.config.shape)
        for option in range(worth.shape[1]):
            worth[:, option] = yield from self._each_kw(farm, own_power[:, option])
        return worth + (yield from self._relief_kw(farm, present[:, 0], own_thrust))

    def _chosen(self, choice: Ints) -> Ints:
        return self.config[np.arange(len(choice)), choice]

    def _each_kw(self, farm: FarmModel, config: Ints) -> Work[Floats]:
        layout = replace(self.layout, config=config)
        return (yield from farm.evaluate(layout, closed_form=True, stage=_STAGE)).power_kw

    def _relief_kw(self, farm: FarmModel, present: Ints, trial: Ints) -> Work[Floats]:
        """[turbine, option]: how the farm's power changes if one turbine alone takes its trial config."""
        everyone, relief = farm.neighbours.joined(replace(self.layout, config=present)), np.zeros(trial.shape)
        turbine, option = np.nonzero(trial != present[:, None])
        pairs = len(turbine) * len(everyone) ** 2
        if pairs * farm.cases.size.sum() > _SAMPLED_WORK:
            farm = replace(farm, cases=thinned(farm))
        if (work := pairs * int(farm.cases.size.sum())) > _MOST_WORK:
            return relief
        row, count = len(farm.neighbours) + turbine, len(everyone)
        hubs = farm.hubs(everyone, everyone.span_m).take(np.append(np.arange(count), row))
        hubs = hubs._replace(config=np.append(everyone.config, trial[turbine, option]))
        farms = np.tile(np.arange(count), (len(row) + 1, 1))  # the last is the present one
        farms[np.arange(len(row)), row] = count + np.arange(len(row))
        power_kw = np.empty(len(farms))
        for some in split(len(farms), int(work // _WORK_AT_ONCE) + 1):
            yield Progress(_STAGE, some.start / len(farms))
            power_kw[some] = farm.total_power_kw(hubs, farms[some])
        relief[turbine, option] = power_kw[:-1] - power_kw[-1]
        return relief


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
