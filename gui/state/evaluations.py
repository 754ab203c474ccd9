"""Recent results, so that undoing an edit brings its figures back at once."""

from dataclasses import dataclass
from typing import Any

from ridgewind import Result
from ridgewind.project.layouts import Turbines

Stamps = dict[str, Any]
_MOST_RESULTS = 200
_MOST_SETTINGS = 3  # each may hold a terrain of its own in memory


@dataclass(frozen=True, eq=False)
class Evaluation:
    stamps: Stamps
    result: Result | None
    fault: str = ""


def identity(turbines: Turbines) -> tuple[object, ...]:
    """All that the figures depend on, which leaves out the locks."""
    return tuple((one.x, one.y, one.hub_height_m, one.type, one.id, one.mode) for one in turbines)


class Evaluations:
    def __init__(self) -> None:
        self._groups: list[tuple[Stamps, dict[object, Evaluation]]] = []  # the newest first

    def add(self, turbines: Turbines, evaluation: Evaluation) -> None:
        known = next((known for stamps, known in self._groups if stamps == evaluation.stamps), {})
        known[identity(turbines)] = evaluation
        if len(known) > _MOST_RESULTS:
            del known[next(iter(known))]
        others = [group for group in self._groups if group[1] is not known]
        self._groups = [(evaluation.stamps, known), *others][:_MOST_SETTINGS]

    def under(self, stamps: Stamps, turbines: Turbines) -> Evaluation | None:
        return next((known.get(identity(turbines)) for own, known in self._groups if own == stamps), None)

    def best(self, stamps: Stamps, turbines: Turbines) -> Evaluation | None:
        """The one under these settings, or else the newest that has figures."""
        key = identity(turbines)
        older = (known[key] for _, known in self._groups if key in known and known[key].result)
        return self.under(stamps, turbines) or next(older, None)
