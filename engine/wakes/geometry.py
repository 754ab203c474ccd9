"""Where one rotor stands in the wake of another. All in metres."""

from typing import NamedTuple

from engine.flow.field import Headings, PathPoint
from engine.jit import inlined
from engine.turbine import TurbineTables

#: A rotor less than this far downwind of another is beside it, whatever rounding says.
ABREAST_M = 1e-6


class Rotor(NamedTuple):
    z: float  # of its hub
    hub_height: float
    radius: float


class Pair(NamedTuple):
    """A receiving rotor, as seen from the axis of a source's wake."""

    path: float  # along the streamline
    aside: float  # to the left, looking downwind
    above: float
    source_radius: float
    receiver_radius: float
    receiver_height: float
    correction: float  # what simulated particles add to their closed form, in that model's own measure


@inlined
def wind_axes(headings: Headings, direction: int, dx: float, dy: float) -> tuple[float, float]:
    """An offset east and north, as one downwind and to the left."""
    east, north = headings.east[direction], headings.north[direction]
    return dx * east + dy * north, dy * east - dx * north


@inlined
def rotor_of(tables: TurbineTables, config: int, z: float) -> Rotor:
    return Rotor(z, tables.hub_height[config], tables.radius[config])


@inlined
def pair_of(source: Rotor, receiver: Rotor, cross: float, axis: PathPoint, correction: float) -> Pair:
    """The receiver is ``cross`` to the left of the source, and the wake's axis passes it at ``axis``."""
    return Pair(
        path=axis.length,
        aside=cross - axis.drift,
        above=receiver.z - source.z - axis.climb,
        source_radius=source.radius,
        receiver_radius=receiver.radius,
        receiver_height=receiver.hub_height,
        correction=correction,
    )
