"""Setbacks: how far each tower keeps from the boundary, and from exclusions whose buffer is in words."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from engine.arrays import Bools, Floats
from engine.constraints.base import CheckedFarm, PositionLimit, Violation
from engine.towers import Towers
from ridgewind.base.section import is_number
from terrain.land import TOLERANCE_M, Exclusion, Land
from terrain.setback import Setback

_MOST_METRES, _MOST_TIMES = 100_000, 100


def _distance(value: Any) -> Any:
    """Text without a word becomes its metres."""
    try:
        setback = Setback.of(value) if isinstance(value, str) or is_number(value) else None
    except ValueError:
        setback = None
    if setback is None:
        raise ValueError(
            'must be metres, "rotor" (its radius), "diameter", "hub" or "tip" (their heights), '
            'or a multiple or sum of those, such as "1.1 tip" or "tip + 50"'
        )
    if not 0 <= setback.metres <= _MOST_METRES:
        raise ValueError(f"must be from 0 to {_MOST_METRES:,} m")
    if any(times > _MOST_TIMES for times, _ in setback.multiples):
        raise ValueError(f'must be at most {_MOST_TIMES} times a size. Add metres with a plus: "tip + 150"')
    return value if setback.follows_tower else setback.metres


Distance = Annotated[float | str, BeforeValidator(_distance)]


def setbacks_of(land: Land) -> Iterator["_Setback"]:
    if land.boundary is not None and land.setback:
        yield _FromBoundary(land)
    yield from (_FromExclusion(zone) for zone in land.exclusions if zone.setback)


def describe_setbacks(land: Land) -> str:
    """For the report's assumptions. Empty if there is no rule."""

    def rule(setback: Setback, what: str) -> str:
        sizes = [f"{round(one, 1):,g}" for one in sorted({setback.for_tower(*size) for size in land.towers})]
        if not (setback.follows_tower and sizes):
            return f"{setback} from {what}"
        return f"{setback} ({' to '.join(dict.fromkeys([sizes[0], sizes[-1]]))} m) from {what}"

    rules = [rule(land.setback, "the boundary")] * bool(land.setback and land.boundary is not None)
    rules += [
        rule(zone.setback or Setback(zone.buffer_m), f"the exclusion {zone.name}")
        for zone in land.exclusions
        if zone.setback or zone.buffer_m
    ]
    sentences = [f"Measured level from the tower's centre: {'; '.join(rules)}."] * bool(rules)
    if any(limit.setback.follows_tower for limit in setbacks_of(land)):
        sentences.append("Each tower keeps its own distance; the buildable land is that of the smallest.")
    if land.boundary is None:
        sentences += ["There is no boundary, so site.setback has no effect."] * bool(land.setback)
    elif not land.setback:
        sentences.append("There is none from the boundary, so blades may reach across it.")
    return " ".join(sentences)


class _Setback(PositionLimit):
    """It passes a tower beyond the line, since the boundary or the exclusion itself bars that one."""

    topic = "setbacks"

    def __init__(self, setback: Setback, what: str, name: str, key: str) -> None:
        self.setback, self._what, self._name = setback, what, name
        self.rule = f"nearer to {what} than {key}, which is {setback}"

    @abstractmethod
    def is_beyond(self, x: Floats, y: Floats) -> Bools: ...

    @abstractmethod
    def distance_m(self, x: Floats, y: Floats, limits_m: Sequence[float] = ()) -> Floats:
        """Given ``limits_m``, it need only lie on the right side of each."""

    def margin_at(self, towers: Towers) -> Floats:
        distance_m = self.distance_m(towers.x, towers.y)
        margin_m = distance_m - self._needed_m(towers)[1] + TOLERANCE_M
        return np.where(self.is_beyond(towers.x, towers.y), distance_m, margin_m)

    def fast_margin_at(self, towers: Towers) -> Floats:
        distinct_m, needed_m = self._needed_m(towers)
        distance_m = np.full(np.shape(towers.x), np.inf)
        asked = ~self.is_beyond(towers.x, towers.y)
        distance_m[asked] = self.distance_m(towers.x[asked], towers.y[asked], distinct_m)
        return np.where(distance_m - needed_m + TOLERANCE_M >= 0, 1.0, -1.0)

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        towers = farm.ours
        for row in np.flatnonzero(~(self.margins(farm) >= 0)).tolist():
            one = towers.take(slice(row, row + 1))
            found_m, needed_m = float(self.distance_m(one.x, one.y)[0]), np.max(self._needed_m(one)[1])
            digits = 1 if needed_m - found_m >= 0.1 else 3
            why = f" ({self.setback})" * self.setback.follows_tower
            yield Violation(
                f"Turbine {farm.ids[row]} stands {found_m:,.{digits}f} m from {self._what}; "
                f"{self._name} is {needed_m:,.{digits}f} m{why}.",
                (row,),
            )

    def _needed_m(self, towers: Towers) -> tuple[list[float], float | Floats]:
        """The distinct distances, and each tower's. If there is only one, the configs get no axis."""
        each = [
            self.setback.for_tower(one.turbine.diameter_m / 2, one.hub_height_m) for one in towers.configs
        ]
        distinct_m = sorted(set(each))
        return distinct_m, distinct_m[0] if len(distinct_m) == 1 else np.array(each)[towers.config]


class _FromBoundary(_Setback):
    def __init__(self, land: Land) -> None:
        super().__init__(land.setback, "the boundary", "the setback", "site.setback")
        self._land = land

    def is_beyond(self, x: Floats, y: Floats) -> Bools:
        return ~self._land.is_within_boundary(x, y)

    def distance_m(self, x: Floats, y: Floats, limits_m: Sequence[float] = ()) -> Floats:
        return self._land.distance_to_boundary_m(x, y, limits_m)


class _FromExclusion(_Setback):
    def __init__(self, zone: Exclusion) -> None:
        super().__init__(zone.setback, f"the exclusion {zone.name}", "its buffer", "its buffer")
        self._zone = zone

    def is_beyond(self, x: Floats, y: Floats) -> Bools:
        return self._zone.bare.covers(x, y)

    def distance_m(self, x: Floats, y: Floats, limits_m: Sequence[float] = ()) -> Floats:
        return self._zone.distance_to_shape_m(x, y, limits_m)
