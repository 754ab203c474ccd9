"""Warnings of ground that is probably sea or a lake, and that site.water_level has not made water."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from terrain.arrays import Bools, Floats, lattice
from terrain.land import Land
from terrain.surface import Surface
from terrain.water import is_at, water_levels_m

_KEY = "site.water_level"
_BELOW_SEA_M = -0.5  # a beach's heights are no truer than this
_SEABED_M = -5.0  # shallower ground hardly changes the wind at a hub
_NOTABLE_SHARE = 0.01
_LOWEST_LEVEL_M = -500
_MOST_NAMED = 10


@dataclass(frozen=True)
class _Finding:
    where: Bools
    place: str  # in words that follow "stand" or "lies"
    cure: str


@dataclass(frozen=True)
class SuspectedWater:
    """By default there is none."""

    levels_m: Sequence[float] = ()  # of dead-level areas
    has_seabed: bool = False
    lowest_m: float = 0.0  # of all the ground

    @classmethod
    def of(cls, surface: Surface, is_contours: bool) -> "SuspectedWater":
        lowest_m, water = surface.range_m[0], surface.water
        if water and lowest_m > water.level_m + 0.01:  # the user's word that all is dry
            return cls()
        # Between contours every valley floor is level.
        levels_m = [level for level in water_levels_m(surface) if level == 0 or not is_contours]
        if water:
            return cls([level for level in levels_m if level > water.level_m + 0.01], False, lowest_m)
        return cls(levels_m, lowest_m < _BELOW_SEA_M, lowest_m)

    def on_offer(self, land: Land) -> list[Notice]:
        if not (self.levels_m or self.has_seabed) or land.bounds is None:
            return []
        x, y = (values[1::2, 1::2].ravel() for values in lattice(land.bounds, 201))
        return [
            _notice(f"{one.where.mean():.0%} of the land on offer lies {one.place}. {one.cure}")
            for one in self._findings(land.elevation_m(x, y)[land.allows(x, y)])
            if one.where.mean() >= _NOTABLE_SHARE
        ]

    def under_turbines(self, ground_m: Floats, ids: Sequence[int | str]) -> list[Notice]:
        return [
            _notice(
                f"{_stand([ids[row] for row in np.flatnonzero(one.where).tolist()])} {one.place}. {one.cure}"
            )
            for one in self._findings(ground_m)
        ]

    def under_flow(self, ground_m: Floats) -> list[Notice]:
        """``ground_m`` is that of the flow's grid."""
        if not self.has_seabed or (share := np.mean(ground_m < _SEABED_M)) < _NOTABLE_SHARE:
            return []
        return [
            _notice(
                f"{share:.0%} of the ground under the flow lies below sea level, down to "
                f"{ground_m.min():,.0f} m. If that is the seabed, the flow follows it, and its banks speed "
                f"the wind up as hills do: set {_KEY} = 0. {self._if_dry}"
            )
        ]

    def _findings(self, ground_m: Floats) -> Iterator[_Finding]:
        if self.has_seabed and (below := ground_m < _BELOW_SEA_M).any():
            place = f"below sea level, down to {ground_m.min():,.1f} m, probably on the seabed"
            yield _Finding(below, place, self._sea_cure)
        for level_m in self.levels_m:
            if not (on_it := is_at(ground_m, level_m)).any():
                continue
            if level_m == 0:
                yield _Finding(on_it, "on a level area at exactly 0 m, which is probably sea", self._sea_cure)
            elif level_m >= _BELOW_SEA_M or not self.has_seabed:
                place = f"on a level area at {level_m:.6g} m, which is probably a lake"
                yield _Finding(on_it, place, self._lake_cure(level_m))

    @property
    def _sea_cure(self) -> str:
        return (
            f"To keep turbines out of the water, set {_KEY} = 0, or draw site.boundary around the land. "
            f"A farm at sea needs no site.terrain. {self._if_dry}"
        )

    def _lake_cure(self, level_m: float) -> str:
        if self.lowest_m < level_m - 1:
            return (
                "To keep turbines off it, draw site.boundary or an exclusion: "
                f"{_KEY} would flood the lower ground too. {self._if_dry}"
            )
        return (
            f"To keep turbines off it, set {_KEY} = {math.ceil(round(100 * level_m, 1)) / 100:g}, "
            f"or draw site.boundary around the land. {self._if_dry}"
        )

    @property
    def _if_dry(self) -> str:
        below_all_m = max(math.floor(self.lowest_m) - 1, _LOWEST_LEVEL_M)
        return f"If all the ground is dry, set {_KEY} = {below_all_m}."


def _notice(text: str) -> Notice:
    return Notice(Code.WATER_SUSPECTED, text, _KEY)


def _stand(ids: Sequence[int | str]) -> str:
    if len(ids) == 1:
        return f"Turbine {ids[0]} stands"
    names = list(map(str, ids))
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
    return f"Turbines {', '.join(names[:-1])} and {names[-1]} stand"
