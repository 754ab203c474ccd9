"""The figures and limits of a permit while one turbine is dragged."""

from dataclasses import dataclass, replace
from itertools import chain, zip_longest

import numpy as np

from engine.constraints.base import CheckedFarm, Constraint, PositionLimit, Violation
from engine.constraints.spacing import EllipticalSpacing as EllipticalSpacing
from engine.permits.noise.limit import NoiseLimit
from ridgewind.inputs.layout import LocalLayout
from ridgewind.inputs.load import Inputs
from ridgewind.parts.assembly import FlowPieces
from ridgewind.studies.permits.flicker import with_flicker
from ridgewind.studies.permits.modes import in_quietest_modes
from ridgewind.studies.permits.noise import with_noise
from ridgewind.studies.permits.receptors import ReceptorResult, bare_results
from ridgewind.studies.violations import checked_farm


@dataclass(frozen=True)
class PermitCheck:
    receptors: tuple[ReceptorResult, ...] = ()
    violations: tuple[Violation, ...] = ()
    #: Those of them that concern the dragged turbine, with the first of each limit before any second one.
    concerning: tuple[Violation, ...] = ()
    need_quieter_modes: frozenset[int] = (
        frozenset()
    )  # receptors that are too loud only until modes are chosen


def quick_pieces(inputs: Inputs) -> FlowPieces:
    """Those that rest on the flow, but for a permit's."""
    return {part: pieces for part, pieces in inputs.from_flow.items() if part.step != "Permits"}


def ellipse_of(inputs: Inputs) -> EllipticalSpacing | None:
    pieces = (piece for pieces in inputs.from_flow.values() for piece in pieces)
    return next((piece for piece in pieces if isinstance(piece, EllipticalSpacing)), None)


class MovingPermits:
    """The turbines keep their modes. A limit on noise counts as broken only if the quietest break it too."""

    def __init__(self, inputs: Inputs, placed: LocalLayout, index: int) -> None:
        quietest = in_quietest_modes(inputs, placed)
        self._inputs, self._index, self._rows = inputs, index, bare_results(inputs)
        self._placed, self._quietest = placed, None if quietest.configs == placed.configs else quietest
        self._constraints = [
            piece
            for part, pieces in inputs.from_flow.items()
            for piece in pieces
            if part.step == "Permits" and isinstance(piece, Constraint)
        ]
        # Where the others stand does not change, and so neither does what they break there.
        at_first = checked_farm(placed, inputs.neighbours)
        self._of_others = {
            id(limit): [one for one in limit.violations(at_first) if index not in one.turbines]
            for limit in self._constraints
            if isinstance(limit, PositionLimit)
        }
        self._at_first: set[str] = set()
        self._at_first = {one.text for one in self.at(placed.x[index], placed.y[index]).violations}

    def at(self, x: float, y: float) -> PermitCheck:
        if not (self._rows or self._constraints):
            return PermitCheck()
        inputs, farm = self._inputs, self._farm(self._placed, x, y)
        rows = with_flicker(inputs, farm, with_noise(inputs, farm, self._rows))
        alone = CheckedFarm(
            farm.everyone.take(slice(self._index, self._index + 1)), [farm.ids[self._index]], 1
        )
        found, curable = list[list[Violation]](), frozenset[int]()
        for constraint in self._constraints:
            if isinstance(constraint, NoiseLimit):
                violations, curable = self._noise(constraint, farm, rows, x, y)
                found.append(violations)
            elif isinstance(constraint, PositionLimit):
                own = [replace(one, turbines=(self._index,)) for one in constraint.violations(alone)]
                found.append(own + self._of_others[id(constraint)])
            else:
                found.append(list(constraint.violations(farm)))
        in_turn = chain.from_iterable(zip_longest(*(filter(self._concerns, own) for own in found)))
        return PermitCheck(rows, tuple(chain.from_iterable(found)), tuple(filter(None, in_turn)), curable)

    def _noise(
        self, limit: NoiseLimit, farm: CheckedFarm, rows: tuple[ReceptorResult, ...], x: float, y: float
    ) -> tuple[list[Violation], frozenset[int]]:
        """Its violations, and the receptors that quieter modes would cure."""
        too_loud = {row.name: index for index, row in enumerate(rows) if (row.noise_margin_db or 0) < 0}
        if not (too_loud and self._quietest):
            return list(limit.violations(farm)) if too_loud else [], frozenset()
        quiet = self._farm(self._quietest, x, y)
        still = set(map(limit.receptor_name, np.flatnonzero(limit.margins(quiet) < 0).tolist()))
        violations = limit.violations(quiet) if still else ()
        return (
            [replace(one, text=f"{one.text} That is in the quietest modes.") for one in violations],
            frozenset(index for name, index in too_loud.items() if name not in still),
        )

    def _concerns(self, violation: Violation) -> bool:
        """It is laid at the dragged turbine, or the drag has brought it about or changed it."""
        return self._index in violation.turbines or violation.text not in self._at_first

    def _farm(self, placed: LocalLayout, x: float, y: float) -> CheckedFarm:
        east, north = placed.x.copy(), placed.y.copy()
        east[self._index], north[self._index] = x, y
        return checked_farm(replace(placed, x=east, y=north), self._inputs.neighbours)
