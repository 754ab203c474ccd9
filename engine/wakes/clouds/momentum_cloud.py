"""The momentum particles over terrain, which find what their closed form misses there.

The closed form takes the cloud to keep its shape about the hub's streamline. Each particle has a twin that
does just that, with the same random velocities. The twins' count has the closed form as its mean, so the
difference between the two counts corrects it with little noise, and is zero on level ground.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from engine.arrays import Floats, Ints
from engine.flow.field import Field, Headings, ground_in, locate, shear_at, slopes_in
from engine.jit import called, inlined, kernel
from engine.turbine import TurbineTables
from engine.wakes.base import RATE, WIDTH
from engine.wakes.clouds.kicks import OFFSETS, POOL, Kicks, kicks_of
from engine.wakes.dispatch import Wake, reaches
from engine.wakes.geometry import ABREAST_M, wind_axes
from engine.wakes.hubs import HubFlow, hub_pair
from engine.wakes.particle import MEMORY_D, Particle

#: Released from each rotor when there is a single direction, and the fewest for one of many.
PARTICLES, FEWEST_PARTICLES = 32_000, 24
#: The last axis of `densities`.
CARRIED, TWINS = range(2)
# A disc's edge is a ramp over this share of its area on either side, which halves the noise.
_SOFT_EDGE = 0.3
# In a recirculation the mean wind vanishes, but gusts still carry a particle off.
_SLOWEST = 0.25
# Steps of the six-dimensional golden sequence, from the root of x⁷ = x + 1.
_GOLDEN = 1.1127756842787055 ** -np.arange(1.0, 7)

# A particle's row. Each pair is across the wind and upwards.
_PLACE, _SLOPE, _TWIN, _VELOCITY, _WANDER, _BEFORE, _TWIN_BEFORE = range(0, 14, 2)
_UPRIGHT, _SPEED, _COLUMNS = range(14, 17)
# A receiver's row: where its hub is from the source, and from the axis of the wake.
_ALONG, _ASIDE, _ABOVE, _IMAGE, _RADIUS = range(5)


class _Release(NamedTuple):
    x: float
    y: float
    z: float
    radius: float
    width: float
    turbulent_rate: float
    wander: float


def densities(
    field: Field,
    heading: Headings,
    hubs: HubFlow,
    tables: TurbineTables,
    wake: Wake,
    terms: Floats,
    particles: int,
    stream: int,
    sources: slice,
) -> Floats:
    """[source, receiver, (`CARRIED`, `TWINS`)]: the share of a cloud at a rotor, over its radius squared.

    For one direction, with each source's ``terms[hub, term, 0]`` at one typical speed. A particle counts
    less where the wind has sped up, as it spends less time there. ``stream`` picks the random numbers.
    Every source gets the same ones, so a layout's order does not matter.
    """
    shift = np.random.default_rng([2, stream]).random(6)
    even = scipy.special.ndtri((shift + np.arange((particles + 1) // 2)[:, None] * _GOLDEN) % 1)
    draws, kicks = np.concatenate([even, -even]), kicks_of(stream)
    wander = Particle.dispersion.wander
    out = np.zeros((sources.stop - sources.start, len(hubs.x), 2))
    _release_all(field, heading, hubs, tables, wake, terms, wander, draws, kicks, sources.start, out)
    return out


@kernel
def _release_all(
    field: Field,
    heading: Headings,
    hubs: HubFlow,
    tables: TurbineTables,
    wake: Wake,
    terms: Floats,
    wander: float,
    draws: Floats,
    kicks: Kicks,
    first_source: int,
    out: Floats,
) -> None:
    count = len(hubs.x)
    receivers, discs = np.empty(count, dtype=np.int64), np.empty((count, 5))
    cloud = np.empty((len(draws) + 1, _COLUMNS))  # the last one stays on the axis
    for source in range(first_source, first_source + len(out)):
        width, rate, found = terms[source, WIDTH, 0], terms[source, RATE, 0], 0
        for receiver in range(count):
            along, cross = wind_axes(
                heading, 0, hubs.x[receiver] - hubs.x[source], hubs.y[receiver] - hubs.y[source]
            )
            if along > ABREAST_M:
                pair = hub_pair(hubs, tables, 0, source, receiver, along, cross, 0.0)
                if reaches(wake, width, rate, pair):
                    disc, receivers[found] = discs[found], receiver
                    disc[_ALONG], disc[_ASIDE], disc[_ABOVE] = along, pair.aside, pair.above
                    disc[_IMAGE], disc[_RADIUS] = pair.above - 2 * pair.receiver_height, pair.receiver_radius
                    found += 1
        if found:
            radius, turbulent = tables.radius[hubs.config[source]], math.sqrt(max(rate**2 - wander**2, 0.0))
            release = _Release(
                hubs.x[source], hubs.y[source], hubs.z[source], radius, width, turbulent, wander
            )
            _scatter(cloud, draws, release)
            _carry(
                field, heading, release, cloud, kicks, discs[:found], receivers, out[source - first_source]
            )


@inlined
def _scatter(cloud: Floats, draws: Floats, release: _Release) -> None:
    for index in range(len(cloud)):
        particle = cloud[index]
        for column in range(_COLUMNS):
            particle[column] = 0.0
        for axis in range(2 if index < len(draws) else 0):
            particle[_PLACE + axis] = particle[_TWIN + axis] = release.width * draws[index, 4 + axis]
            particle[_VELOCITY + axis] = release.turbulent_rate * draws[index, 2 + axis]
            particle[_WANDER + axis] = release.wander * draws[index, axis]
        particle[_PLACE + 1] += release.z
        particle[_UPRIGHT] = 1.0


@called
def _carry(
    field: Field,
    heading: Headings,
    release: _Release,
    cloud: Floats,
    kicks: Kicks,
    discs: Floats,
    receivers: Ints,
    out: Floats,
) -> None:
    """Move the cloud from one plane across the wind to the next, until it has passed the last disc."""
    stride, axis, farthest = max(min(release.radius, 3 * field.cell), field.cell), cloud[-1], 0.0
    for disc in range(len(discs)):
        farthest = max(farthest, discs[disc, _ALONG])
    first_speed = first_shear = 0.0
    for step in range(int(farthest / stride) + 1):
        along = step * stride
        height = _ride(field, heading, release, along, stride, axis)
        if step == 0:
            first_speed, first_shear = max(axis[_SPEED], 1e-3), shear_at(field, height)
        moved = (axis[_PLACE] - axis[_BEFORE]) ** 2 + (axis[_PLACE + 1] - axis[_BEFORE + 1]) ** 2
        path = math.sqrt(stride**2 + moved)
        kept = math.exp(-path / (2 * MEMORY_D * release.radius))
        renewed, offsets = release.turbulent_rate * math.sqrt(1 - kept**2), kicks.offsets[step % OFFSETS]
        for index in range(len(cloud) - 1):
            particle = cloud[index]
            _ride(field, heading, release, along, stride, particle)
            time = 1 / max(particle[_SPEED] / first_speed, _SLOWEST)  # that this step takes, over its twin's
            for side in range(2):
                before = particle[_VELOCITY + side]
                after = kept * before + renewed * kicks.pool[(offsets[side] + index) % POOL]
                strayed = path * ((before + after) / 2 + particle[_WANDER + side])
                particle[_VELOCITY + side], particle[_TWIN_BEFORE + side] = after, particle[_TWIN + side]
                particle[_TWIN + side] += strayed
                particle[_PLACE + side] += time * strayed * (particle[_UPRIGHT] if side else 1.0)
        for disc in range(len(discs)):
            beyond = discs[disc, _ALONG] / stride - step
            if 0 <= beyond < 1:
                carried, twins = _count(cloud, discs[disc], beyond, first_speed)
                out[receivers[disc], CARRIED] = carried * first_shear / shear_at(field, height)
                out[receivers[disc], TWINS] = twins


@called
def _ride(
    field: Field, heading: Headings, release: _Release, along: float, stride: float, particle: Floats
) -> float:
    """Reflect a particle if it is in the ground, and move it with the flow. Gives its height at the start."""
    east, north, cross = heading.east[0], heading.north[0], particle[_PLACE]
    cell = locate(field, release.x + along * east - cross * north, release.y + along * north + cross * east)
    ground = ground_in(field, cell)
    height = particle[_PLACE + 1] - ground
    if height < 0:
        height, particle[_UPRIGHT] = -height, -particle[_UPRIGHT]
    particle[_BEFORE], particle[_BEFORE + 1] = cross, ground + height
    drift, climb, particle[_SPEED] = slopes_in(field, heading, 0, cell, height)
    if along == 0:
        particle[_SLOPE], particle[_SLOPE + 1] = drift, climb
    # Adams-Bashforth, as for a streamline.
    particle[_PLACE] = cross + stride * (1.5 * drift - 0.5 * particle[_SLOPE])
    particle[_PLACE + 1] = ground + height + stride * (1.5 * climb - 0.5 * particle[_SLOPE + 1])
    particle[_SLOPE], particle[_SLOPE + 1] = drift, climb
    return height


@inlined
def _between(particle: Floats, before: int, after: int, beyond: float) -> tuple[float, float]:
    return (
        particle[before] + beyond * (particle[after] - particle[before]),
        particle[before + 1] + beyond * (particle[after + 1] - particle[before + 1]),
    )


@inlined
def _inside(disc: Floats, aside: float, above: float) -> float:
    """Whether a point, taken from the wake's axis, is on the disc or on its image in the ground."""
    share = 0.0
    for centre in (disc[_ABOVE], disc[_IMAGE]):
        area = ((aside - disc[_ASIDE]) ** 2 + (above - centre) ** 2) / disc[_RADIUS] ** 2
        share += min(max(0.5 + (1 - area) / (2 * _SOFT_EDGE), 0.0), 1.0)
    return share


@inlined
def _count(cloud: Floats, disc: Floats, beyond: float, first_speed: float) -> tuple[float, float]:
    """Of the particles and of their twins, at this share of the last step."""
    axis_cross, axis_z = _between(cloud[-1], _BEFORE, _PLACE, beyond)
    carried = twins = 0.0
    for index in range(len(cloud) - 1):
        particle = cloud[index]
        cross, z = _between(particle, _BEFORE, _PLACE, beyond)
        carried += _inside(disc, cross - axis_cross, z - axis_z) / max(
            particle[_SPEED] / first_speed, _SLOWEST
        )
        cross, z = _between(particle, _TWIN_BEFORE, _TWIN, beyond)
        twins += _inside(disc, cross, z)
    each = 1 / ((len(cloud) - 1) * disc[_RADIUS] ** 2)
    return carried * each, twins * each
