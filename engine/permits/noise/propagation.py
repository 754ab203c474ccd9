"""How much of each turbine's sound reaches each receptor."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats
from engine.permits.ground import Ground
from engine.permits.noise.attenuation import diffraction_db, long_term_db
from engine.permits.noise.methods import NoiseMethod
from engine.permits.noise.profile import Profiles, profiles
from engine.permits.noise.transmission import Ends, transmitted
from engine.permits.receptors import Receptor, points_of
from engine.towers import Towers

HIDDEN_TIP_DB = 2.0
#: So many stay in the processor's cache.
PATHS_AT_ONCE = 16_000
_FINEST_STEP_M, _COARSEST_STEP_M = 4.0, 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Paths:
    """[source, receptor]."""

    transmission: Floats  # [source, octave, receptor]: the energy there for each unit of sound power
    distance_m: Floats
    mean_height_m: Floats | None = None  # None if the method does not look at the ground between
    is_valley: Bools | None = None
    is_screened: Bools | None = None


@dataclass(frozen=True, eq=False)
class Propagation:
    """L = Lw - (20·lg d + 11) - α·d - Agr - Abar - Cmet in each octave, by ISO 9613-2:1996.

    Each turbine is a point at its hub, and each receptor lies downwind of all of them. The IOA's guide adds
    to a path across a valley, where hm ≥ 1.5·|hs - hr|/2, and takes from one whose blade tip is hidden.
    """

    method: NoiseMethod
    ground: Ground
    x: Floats
    y: Floats
    ground_m: Floats
    height_m: Floats

    @classmethod
    def to(cls, receptors: Sequence[Receptor], method: NoiseMethod, ground: Ground) -> "Propagation":
        return cls(method, ground, *points_of(receptors, method.receptor_height_m))

    def paths(self, towers: Towers, caution_m: float = 0.0, coarseness: float = 1.0) -> Paths:
        """A path within ``caution_m`` of a terrain correction's threshold counts as on its louder side.

        ``coarseness`` multiplies the steps at which the ground is read.
        """
        method, hub_height_m = self.method, towers.hub_height_m
        hub_m = hub_height_m + (0.0 if self.ground.is_level else self.ground.at(towers.x, towers.y))
        sources = np.array([towers.x, towers.y, hub_m, hub_height_m], dtype=np.float64)
        overall_db = np.full((len(towers), len(self.x)), 11 - method.offset_db)
        if method.c0_db:
            horizontal_m = np.hypot(towers.x[:, None] - self.x, towers.y[:, None] - self.y)
            overall_db += long_term_db(method.c0_db, hub_height_m, self.height_m, horizontal_m)

        mean_height_m = is_valley = is_screened = by_edge_db = None
        if method.corrects_valleys or method.screening != "none":
            between = self._profiles(towers, hub_height_m, hub_m, coarseness)
            mean_height_m = between.mean_height_m
            if method.corrects_valleys:
                is_valley = mean_height_m + caution_m >= 0.75 * np.abs(hub_height_m[:, None] - self.height_m)
                overall_db -= method.valley_db * is_valley
            if method.screening == "hidden_tip":
                is_screened = between.above_tip_line_m > caution_m
                overall_db += HIDDEN_TIP_DB * is_screened
            elif method.screening == "barrier":
                is_screened = between.above_hub_line_m > caution_m
                by_edge_db = diffraction_db(between.detour_m) * is_screened[:, None]

        transmission, distance_m = transmitted(method, Ends.of(sources), self._ends, overall_db, by_edge_db)
        return Paths(
            transmission=transmission,
            distance_m=distance_m,
            mean_height_m=mean_height_m,
            is_valley=is_valley,
            is_screened=is_screened,
        )

    @cached_property
    def _ends(self) -> Ends:
        return Ends.of(np.array([self.x, self.y, self.ground_m + self.height_m, self.height_m]))

    def _profiles(self, towers: Towers, hub_height_m: Floats, hub_m: Floats, coarseness: float) -> Profiles:
        if self.ground.is_level:
            mean_m = (hub_height_m[:, None] + self.height_m) / 2
            clear_m = np.full_like(mean_m, -np.inf)
            return Profiles(mean_m, clear_m, clear_m, np.zeros_like(mean_m))
        return profiles(
            self.ground,
            np.array([towers.x, towers.y, hub_m, hub_m + towers.radius_m]),
            self._ends.points,
            coarseness * min(max(self.ground.cell_m, _FINEST_STEP_M), _COARSEST_STEP_M),
            self.method.screening == "barrier",
        )
