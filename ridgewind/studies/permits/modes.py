"""Gives each turbine of a layout the mode that loses the least yield within the noise limits."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.constraints.base import TOLERANCE, CheckedFarm, ReceptorLimit
from engine.constraints.modes import THOROUGH, best_modes, total_load
from engine.energy.farm import FarmModel
from engine.layout import Layout
from engine.towers import Towers
from engine.turbine import TurbineConfig
from engine.work import Work
from ridgewind.base.codes import Code
from ridgewind.base.errors import listed
from ridgewind.base.notices import Notice
from ridgewind.base.records import TurbineResult
from ridgewind.inputs.layout import LocalLayout
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.turbines import TurbineSpec
from ridgewind.studies.permits.modes_yield import ModeYields

# Where no modes keep a limit, the level may lie this far above the lowest that can be had.
_NEAR_ENOUGH_DB = 0.1
# A search's modes stand only if they yield this much more, so that the positions alone repeat the result.
_AS_GOOD = 2e-4
_MOST_ROUNDS = 3


class _Evaluated(Protocol):
    @property
    def turbines(self) -> Sequence[TurbineResult]: ...


@dataclass(frozen=True, eq=False)
class _Options:
    """Of each turbine: its stated mode, or else the standard one followed by the others."""

    configs: tuple[TurbineConfig, ...]
    config: Ints  # [turbine, option]; a turbine with fewer options repeats its first
    is_open: Bools
    load: Floats  # [turbine, option, column]
    theirs: Floats  # [column]: the neighbours' load
    limits: Floats
    receptor_names: list[str]  # of the columns

    @classmethod
    def of(cls, inputs: Inputs, placed: LocalLayout, in_full: bool = False) -> "_Options | None":
        """None if there is nothing to choose. Loads are as cautious as a search's, unless ``in_full``."""
        limits = [
            one for one in inputs.parts.constraints if isinstance(one, ReceptorLimit) and one.topic == "noise"
        ]
        if not limits:
            return None
        specs = {spec.turbine.name: spec for spec in inputs.specs}
        rows = [
            [config] if row in placed.stated else _in_each_mode(specs[config.turbine.name], config)
            for row, config in enumerate(placed.configs)
        ]
        if (width := max(map(len, rows), default=0)) < 2:
            return None
        number = {one: index for index, one in enumerate(dict.fromkeys(one for row in rows for one in row))}
        config = np.array([[number[one] for one in row + row[:1] * (width - len(row))] for row in rows])
        ours = Towers(np.repeat(placed.x, width), np.repeat(placed.y, width), config.ravel(), tuple(number))

        def load(towers: Towers) -> Floats:
            return np.hstack(
                [_in_full(one, towers) if in_full else one.contributions(towers) for one in limits]
            )

        allowed = np.concatenate([limit.limits for limit in limits]) * (1 + TOLERANCE / 2)
        their_configs, theirs = inputs.neighbours.among()
        return cls(
            configs=tuple(number),
            config=config,
            is_open=np.arange(width) < np.array([[len(row)] for row in rows]),
            load=load(ours).reshape(*config.shape, -1),
            theirs=load(Towers.of(theirs, their_configs)).sum(axis=0) if len(theirs) else 0 * allowed,
            limits=allowed,
            receptor_names=[one.receptor_name(column) for one in limits for column in range(len(one.limits))],
        )

    def total(self, choice: Ints) -> Floats:
        return total_load(choice, self.load) + self.theirs

    def is_broken(self, choice: Ints) -> Bools:
        return total_load(choice, self.load) > self.limits - self.theirs

    @property
    def quietest(self) -> Ints:
        quietest: Ints = np.argmin((self.load / self.limits).sum(axis=2), axis=1)
        return quietest

    @property
    def reachable_headroom(self) -> Floats:
        """With each limit that the quietest modes break moved to just above their level."""
        nearest = self.total(self.quietest) * 10 ** (_NEAR_ENOUGH_DB / 10)
        return np.where(self.is_broken(self.quietest), nearest, self.limits) - self.theirs

    def choice_of(self, placed: LocalLayout) -> Ints:
        """The options that the turbines have already."""
        names = np.array([config.turbine.mode for config in self.configs])[self.config]
        choice: Ints = np.argmax(names == np.array([[one.turbine.mode] for one in placed.configs]), axis=1)
        return choice

    def applied(self, choice: Ints, placed: LocalLayout) -> LocalLayout:
        numbers = self.config[np.arange(len(choice)), choice]
        return replace(placed, configs=[self.configs[number] for number in numbers])


def chosen_modes(
    inputs: Inputs, farm: FarmModel, placed: LocalLayout, share: float = 1.0
) -> Work[tuple[LocalLayout, list[Notice]]]:
    """The layout in its best modes, with a warning if none keep the limits."""
    if (options := _Options.of(inputs, placed)) is None:
        return placed, []
    if share == 1 and options.is_broken(np.zeros(len(placed.x), dtype=np.int64)).any():
        # A search stops at the edge of its caution, so there a rounded position would change the modes.
        options = _Options.of(inputs, placed, in_full=True) or options
    if share < 1:
        options = replace(options, limits=options.theirs + share * (options.limits - options.theirs))
    choice = np.zeros(len(placed.x), dtype=np.int64)
    if options.is_broken(choice).any():
        known = tuple(dict.fromkeys([*farm.configs, *options.configs]))
        number = np.array([known.index(config) for config in options.configs])
        farm = inputs.for_search(replace(farm, configs=known))
        yields = ModeYields(
            farm, Layout(placed.x, placed.y, number[options.config[:, 0]]), number[options.config]
        )
        choice = yield from _best(options, yields, options.choice_of(placed))
    return options.applied(choice, placed), _warnings(options, choice, placed.stated)


def in_best_modes(inputs: Inputs, farm: FarmModel, placed: LocalLayout, share: float) -> Work[LocalLayout]:
    """That take at most a share of the room that the neighbours leave, if they can. Stated modes stay."""
    return (yield from chosen_modes(inputs, farm, placed, share))[0]


def in_quietest_modes(inputs: Inputs, placed: LocalLayout) -> LocalLayout:
    """Which leave the most room for further turbines. Stated modes stay."""
    options = _Options.of(inputs, placed)
    return placed if options is None else options.applied(options.quietest, placed)


def in_modes_of(result: _Evaluated | None, placed: LocalLayout, specs: Sequence[TurbineSpec]) -> LocalLayout:
    """With the modes that turbines of the same id and type had in an earlier result. Stated modes stay."""
    earlier = {(one.id, one.type): one.mode for one in (result.turbines if result else ()) if one.mode}
    by_name, configs = {spec.turbine.name: spec for spec in specs}, list(placed.configs)
    for row, (name, config) in enumerate(zip(placed.ids, placed.configs, strict=True)):
        mode, spec = earlier.get((name, config.turbine.name)), by_name.get(config.turbine.name)
        if mode and spec and mode in spec.mode_names and row not in placed.stated:
            configs[row] = spec.config(config.hub_height_m, mode)
    return replace(placed, configs=configs)


def _in_full(limit: ReceptorLimit, towers: Towers) -> Floats:
    """[tower, column], by the report's calculation: what each tower alone takes from the margins."""
    margins = [
        limit.margins(CheckedFarm(towers.take(slice(row, row + 1)), [row], 1)) for row in range(len(towers))
    ]
    return np.maximum(limit.limits * (1 + TOLERANCE) - np.array(margins), 0)


def _in_each_mode(spec: TurbineSpec, config: TurbineConfig) -> list[TurbineConfig]:
    return [spec.config(config.hub_height_m, mode) for mode in spec.mode_names]


def _best(options: _Options, yields: ModeYields, arrived: Ints) -> Work[Ints]:
    """A mode's worth depends a little on the others' modes, so a small farm's is found again."""
    choices, around = list[Ints](), np.zeros(len(arrived), dtype=np.int64)
    for _ in range(_MOST_ROUNDS if yields.is_small else 1):
        around = _solved(options, (yield from yields.worth_kw(around)))
        if any(np.array_equal(around, one) for one in choices):
            break
        choices.append(around)
    rivals = [(one, 1.0) for one in choices]
    if not options.is_broken(arrived).any() and not any(np.array_equal(arrived, one) for one in choices):
        rivals.append((arrived, 1 - _AS_GOOD))
    if len(rivals) == 1:
        return choices[0]
    merits = []
    for choice, factor in rivals:
        merits.append((not options.is_broken(choice).any(), factor * (yield from yields.power_kw(choice))))
    return rivals[merits.index(max(merits))][0]


def _solved(options: _Options, worth: Floats) -> Ints:
    worth = np.where(options.is_open, worth, -np.inf)
    # A mode that would gain yield is no reason to leave the standard one.
    worth[:, 1:] = np.minimum(worth[:, 1:], worth[:, :1] - 1e-7 * (np.abs(worth[:, 0]).max() + 1))
    for headroom in (options.limits - options.theirs, options.reachable_headroom):
        if (found := best_modes(worth, options.load, headroom, THOROUGH)) is not None:
            return found
    return options.quietest


def _warnings(options: _Options, choice: Ints, stated: Collection[int]) -> list[Notice]:
    is_heard = np.ptp(options.load, axis=1).any(axis=0)  # modes at night do nothing for a limit by day
    names = [options.receptor_names[one] for one in np.flatnonzero(options.is_broken(choice) & is_heard)]
    if not names:
        return []
    text = (
        f"Even the quietest modes{', beside those that the layout states,' * bool(stated)} do not keep the "
        f"noise limit at {listed(list(dict.fromkeys(names)))}. Those chosen come within "
        f"{_NEAR_ENOUGH_DB:g} dB of the lowest level that modes can give there. "
        "Move or remove turbines, or add a quieter mode."
    )
    return [Notice(Code.MODES_TOO_LOUD, text, "turbines")]
