"""A project with its flow solved, on which layouts are tried one after another."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.energy.farm import HOURS_PER_YEAR, FarmModel
from engine.energy.moving_turbine import MovingTurbine
from engine.layout import Layout
from engine.work import Work
from ridgewind.base.notices import Notice
from ridgewind.base.records import Placement
from ridgewind.inputs.layout import LocalLayout
from ridgewind.inputs.load import Inputs
from ridgewind.inputs.site import describe_land
from ridgewind.interactive.permit_check import MovingPermits
from ridgewind.maps.sheet import view_of
from ridgewind.project.file import Project
from ridgewind.studies.evaluation import assess
from ridgewind.studies.permits.modes import in_modes_of
from ridgewind.studies.results import Result
from terrain.arrays import bounds_of


@dataclass(frozen=True, eq=False)
class SolvedFlow:
    """It outlives the edits that do not concern it, such as those of receptors."""

    inputs: Inputs
    farm: FarmModel
    warnings: tuple[Notice, ...]  # of the solving alone

    @classmethod
    def solve(cls, inputs: Inputs, executor: Executor) -> Work["SolvedFlow"]:
        warnings = list[Notice]()
        farm = yield from replace(inputs, warnings=warnings).farm(executor)
        return cls(inputs, farm, tuple(warnings))


@dataclass(frozen=True, eq=False)
class Workbench:
    inputs: Inputs
    farm: FarmModel
    land_text: str  # with what the setbacks and the limits on the wind take

    @classmethod
    def build(cls, inputs: Inputs, executor: Executor) -> Work["Workbench"]:
        return (yield from cls.on((yield from SolvedFlow.solve(inputs, executor)), inputs))

    @classmethod
    def on(cls, flow: SolvedFlow, inputs: Inputs) -> Work["Workbench"]:
        """``inputs`` may differ from the flow's in their receptors, and in the parts that rest on it."""
        configs, neighbours = inputs.neighbours.among(inputs.configs)
        inputs = replace(inputs, warnings=[*inputs.warnings, *flow.warnings])
        inputs, farm = yield from inputs.with_flow_parts(
            replace(flow.farm, configs=configs, neighbours=neighbours)
        )
        return cls(inputs, farm, describe_land(inputs.site) if inputs.site.land.bounds else "")

    def placed(self, turbines: Sequence[Placement], earlier: Result | None = None) -> LocalLayout:
        """In the modes that they had in an earlier result."""
        return in_modes_of(earlier, replace(self.inputs, warnings=[]).place(turbines), self.inputs.specs)

    def holding(
        self, turbines: Sequence[Placement], earlier: Result | None = None
    ) -> tuple[FarmModel, Layout]:
        return self.placed(turbines, earlier).within(self.farm)

    def evaluate(self, project: Project, turbines: Sequence[Placement]) -> Work[Result]:
        """``project`` may differ from the bench's in its losses, finance and limits."""
        inputs = replace(self.inputs, project=project, warnings=list(self.inputs.warnings))
        placed = inputs.place(turbines)
        return (yield from assess(inputs, *placed.within(self.farm), placed.ids, stated=placed.stated))


class Drag:
    """Yields while one turbine moves: the full result, plus the change that a faster model finds."""

    def __init__(
        self,
        bench: Workbench,
        turbines: Sequence[Placement],
        index: int,
        full: Result | None,
        earlier: Result | None = None,
    ) -> None:
        """The turbines keep their modes of the ``full`` result, or else of an ``earlier`` one."""
        placed = bench.placed(turbines, full or earlier)
        self.permits = MovingPermits(bench.inputs, placed, index)
        farm, layout = placed.within(bench.farm)
        everyone = farm.neighbours.joined(layout)
        west, south, east, north = view_of(bench.inputs.site, bounds_of(everyone.x, everyone.y))
        self._moving = MovingTurbine(farm, layout, index, float(np.hypot(east - west, north - south)))
        self._offset_mwh = np.zeros(len(layout))
        fast_mwh = self.yields_mwh(float(layout.x[index]), float(layout.y[index]))
        if full:
            self._offset_mwh = np.array([turbine.aep_mwh for turbine in full.turbines]) - fast_mwh
        self.start_mwh = float(np.sum(fast_mwh + self._offset_mwh))

    def yields_mwh(self, x: float, y: float) -> Floats:
        """Of each turbine, after wakes."""
        return np.maximum(self._moving.power_kw(x, y) * HOURS_PER_YEAR / 1000 + self._offset_mwh, 0)
