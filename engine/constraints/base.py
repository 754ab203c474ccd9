"""What a constraint is. It takes one of four forms, which every search knows how to keep."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from engine.arrays import Floats, Ints, Singles
from engine.constraints.clearance import Clearance
from engine.towers import Towers
from engine.turbine import TurbineConfig

#: Distances are inclusive to this.
TOLERANCE_M = 1e-3
#: And other limits to this share of them, since exported positions are rounded.
TOLERANCE = 1e-5
EXPOSURE_BEARINGS = 24
EXPOSURE_DISTANCES_D = (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0)


@dataclass(frozen=True, eq=False)
class CheckedFarm:
    """Our turbines, followed by the neighbours'."""

    everyone: Towers
    ids: Sequence[int | str]
    our_count: int

    @property
    def ours(self) -> Towers:
        return self.everyone.take(slice(self.our_count))


@dataclass(frozen=True)
class Violation:
    text: str
    turbines: tuple[int, ...]  # rows of the farm


class Constraint(ABC):
    #: Such as "noise". A search says what the constraints of each topic cost in yield.
    topic = ""

    @abstractmethod
    def margins(self, farm: CheckedFarm) -> Floats:
        """By the full calculation: the room that each check leaves, in its own unit. Negative is broken."""

    @abstractmethod
    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        """A sentence for each negative margin."""


class PositionLimit(Constraint):
    """Where a tower may stand, whatever else is built. There is a margin for each of our turbines."""

    #: Where it bars a turbine from, in words that follow "stands", such as "outside the boundary".
    rule: str

    @abstractmethod
    def margin_at(self, towers: Towers) -> Floats: ...

    def fast_margin_at(self, towers: Towers) -> Floats:
        """For the searches and the map, which go by its sign. It may be stricter than `margin_at`."""
        return self.margin_at(towers)

    def sentence(self, turbine: int | str, margin: float) -> str:
        return f"Turbine {turbine} stands {self.rule}."

    def margins(self, farm: CheckedFarm) -> Floats:
        return self.margin_at(farm.ours)

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        margins = self.margins(farm)
        for row in np.flatnonzero(~(margins >= 0)).tolist():  # what cannot be judged does not pass
            yield Violation(self.sentence(farm.ids[row], float(margins[row])), (row,))


class PairLimit(Constraint):
    """How far apart two towers must stand. There is a margin in metres for each of the `NearPairs`."""

    #: In words that follow "the", such as "minimum spacing".
    name: str

    @abstractmethod
    def min_distance_m(self, configs: Sequence[TurbineConfig]) -> Floats:
        """[config, config], and symmetric."""

    def clearance(self, configs: Sequence[TurbineConfig]) -> Clearance:
        """A limit that depends on the bearing adds its ellipse here."""
        return Clearance.of(self.min_distance_m(configs))

    def margins(self, farm: CheckedFarm) -> Floats:
        return self._pairs(farm).margin_m

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        pairs = self._pairs(farm)
        for index in np.flatnonzero(pairs.margin_m < 0).tolist():
            first, second = int(pairs.first[index]), int(pairs.second[index])
            apart_m, needed_m = pairs.distance_m[index], pairs.min_distance_m[index]
            yield Violation(
                f"Turbines {farm.ids[first]} and {farm.ids[second]} are {apart_m:.2f} m apart; "
                f"the {self.name} is {needed_m:.2f} m.",
                (first, second),
            )

    def _pairs(self, farm: CheckedFarm) -> "NearPairs":
        return NearPairs.of(farm.everyone, self.clearance(farm.everyone.configs), farm.our_count)


class ReceptorLimit(Constraint):
    """What all turbines, the neighbours' too, may add up to at receptors. There is a margin for each."""

    #: [receptor], in a unit in which the turbines' contributions add: sound as energy, not in decibels.
    limits: Floats
    #: About how far a table of `fast_contributions` errs, as a share of a limit. `auto` leaves it free.
    table_error = 0.001

    @abstractmethod
    def contributions(self, towers: Towers) -> Floats:
        """[tower, receptor], and never negative."""

    def fast_contributions(self, towers: Towers) -> Floats:
        """For the default search's table of a whole site. They may err either way."""
        return self.contributions(towers)

    def receptor_name(self, receptor: int) -> str:
        return f"receptor {receptor + 1}"

    @abstractmethod
    def sentence(self, receptor: int, total: float) -> str:
        """That the total at a receptor exceeds its limit."""

    def margins(self, farm: CheckedFarm) -> Floats:
        return self.limits * (1 + TOLERANCE) - self.contributions(farm.everyone).sum(axis=0)

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        """Each is laid at our turbine that adds most to it."""
        if len(broken := np.flatnonzero(~(self.margins(farm) >= 0))):
            added = self.contributions(farm.everyone)
            for receptor in broken.tolist():
                culprit = int(np.argmax(added[: farm.our_count, receptor]))
                yield Violation(self.sentence(receptor, float(added[:, receptor].sum())), (culprit,))


class ExposureLimit(Constraint):
    """What the turbines around one of ours may add up to there, such as the turbulence of their wakes.

    There is a margin for each of our turbines. The searches go by the `exposure`, which should be cautious;
    a turbine that has a negative margin even so is moved afterwards.
    """

    #: In words that follow "the", such as "limit on the effective turbulence".
    name: str

    @abstractmethod
    def exposure(self, towers: Towers) -> Singles:
        """[tower, bearing, distance]: the share of what it can bear that one turbine there would take.

        The `EXPOSURE_BEARINGS` are even, clockwise from north, and point to the other turbine. The
        `EXPOSURE_DISTANCES_D` are in that one's diameters. Logarithms of the shares are read linearly
        between those; nearer, the first distance's hold, and further, there is none.
        """


@dataclass(frozen=True, eq=False)
class NearPairs:
    """Those within the largest of the least distances, in the order of their rows."""

    first: Ints
    second: Ints
    distance_m: Floats
    min_distance_m: Floats
    margin_m: Floats

    @classmethod
    def of(cls, towers: Towers, clearance: Clearance, our_count: int | None = None) -> "NearPairs":
        """Without the pairs in which both rows lie beyond ``our_count``."""
        tree = scipy.spatial.KDTree(np.column_stack([towers.x, towers.y]))
        pairs = tree.query_pairs(clearance.most_m.max(), output_type="ndarray")
        pairs = pairs if our_count is None else pairs[pairs[:, 0] < our_count]
        first, second = pairs[np.lexsort(pairs.T[::-1])].T
        offsets = towers.x[first] - towers.x[second], towers.y[first] - towers.y[second]
        needed_m, tolerated_m = (
            one.needed_m(towers.config[first], towers.config[second], *offsets)
            for one in (clearance, clearance.widened(-TOLERANCE_M))
        )
        return cls(first, second, np.hypot(*offsets), needed_m, np.hypot(*offsets) - tolerated_m)
