"""The room that one tower needs around it: a circle, and perhaps an ellipse too."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints

_SHORTEST_AXIS_M = 1e-6


class Clearance(NamedTuple):
    """The arrays are [config, config], and symmetric. Another tower must stand outside both shapes."""

    least_m: Floats  # in any direction
    most_m: Floats
    along_m: Floats  # the ellipse's semi-axes
    across_m: Floats
    east: float  # the unit vector along it
    north: float

    @classmethod
    def of(
        cls, circle_m: Floats, axes_m: tuple[Floats, Floats] | None = None, axis_deg: float = 0
    ) -> "Clearance":
        along_m, across_m = (np.maximum(one, _SHORTEST_AXIS_M) for one in axes_m or (circle_m, circle_m))
        return cls(
            least_m=np.maximum(circle_m, np.minimum(along_m, across_m)),
            most_m=np.maximum(circle_m, np.maximum(along_m, across_m)),
            along_m=along_m,
            across_m=across_m,
            east=float(np.sin(np.radians(axis_deg))),
            north=float(np.cos(np.radians(axis_deg))),
        )

    @property
    def is_round(self) -> bool:
        return bool(np.all(self.least_m == self.most_m))

    def joined(self, other: "Clearance") -> "Clearance":
        """That keeps both."""
        if not (self.is_round or other.is_round):
            raise TypeError("No search can keep two elliptical limits.")
        return (other if self.is_round else self).at_least(np.maximum(self.least_m, other.least_m))

    def at_least(self, circle_m: Floats | float) -> "Clearance":
        return self._replace(
            least_m=np.maximum(self.least_m, circle_m), most_m=np.maximum(self.most_m, circle_m)
        )

    def widened(self, metres: float, times: float = 1.0) -> "Clearance":
        least, most, along, across = (np.maximum(one * times + metres, _SHORTEST_AXIS_M) for one in self[:4])
        return self._replace(least_m=least, most_m=most, along_m=along, across_m=across)

    def needed_m(self, one: Ints | int, other: Ints, east_m: Floats, north_m: Floats) -> Floats:
        """Between towers of these configs, in the direction of this offset."""
        if self.is_round:
            return self.least_m[one, other]
        along = (east_m * self.east + north_m * self.north) / self.along_m[one, other]
        across = (east_m * self.north - north_m * self.east) / self.across_m[one, other]
        ellipse_m = np.hypot(east_m, north_m) / (np.hypot(along, across) + 1e-30)
        return np.maximum(self.least_m[one, other], ellipse_m)
