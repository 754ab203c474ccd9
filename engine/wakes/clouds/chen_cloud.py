"""Chen's particles, simulated."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.flow.field import Field, Headings, ground_in, locate, shear_at, velocity_in
from engine.jit import inlined, kernel
from engine.turbine import TurbineTables
from engine.wakes import chen
from engine.wakes.clouds.kicks import BATCH, OFFSETS, POOL, Kicks, kicks_of
from engine.wakes.dispatch import Wake, reaches
from engine.wakes.geometry import ABREAST_M, wind_axes
from engine.wakes.hubs import HubFlow, hub_pair

#: Released from each rotor when there is a single direction, and the fewest for one of many.
PARTICLES, FEWEST_PARTICLES = 200_000, 200
#: The last axis of `concentrations`.
SIMULATED, CLOSED_FORM = range(2)
# In the eye of a recirculation the mean wind vanishes, but gusts still carry a particle off.
_SLOWEST = 0.1
# Steps of the two-dimensional golden sequence, which fills the disc and the first step evenly.
_TURN, _PHASE = 0.7548776662466927, 0.5698402909980532

# The columns of a receiver's cube: its centre, the paths that can touch it, and the time spent in it.
_ALONG, _CROSS, _Z, _FIRST_PATH, _LAST_PATH, _TIME = range(6)
# A particle's row starts with its position too, and goes on with the unit vector of its last step.
_LAST_U, _LAST_V, _LAST_W = range(3, 6)


class _Release(NamedTuple):
    """The source of a cloud."""

    x: float
    y: float
    z: float
    radius: float
    diffusion: float


def concentrations(
    field: Field,
    heading: Headings,
    hubs: HubFlow,
    tables: TurbineTables,
    wake: Wake,
    particles: int,
    stream: int,
    sources: slice,
) -> Floats:
    """The concentration of some hubs' clouds at every hub, [source, receiver, 2], in one direction.

    Concentration is the time that particles spend in a wind-aligned cube of side D about the hub,
    over the time that they would need to cross D at the speed of release. ``stream`` picks the
    random kicks. Every source gets the same ones, so a layout's order does not matter.
    """
    out = np.zeros((sources.stop - sources.start, len(hubs.x), 2))
    _release_all(field, heading, hubs, tables, wake, particles, kicks_of(stream), sources.start, out)
    return out


@kernel
def _release_all(
    field: Field,
    heading: Headings,
    hubs: HubFlow,
    tables: TurbineTables,
    wake: Wake,
    particles: int,
    kicks: Kicks,
    first_source: int,
    out: Floats,
) -> None:
    count = len(hubs.x)
    receivers = np.empty(count, dtype=np.int64)
    cubes = np.empty((count, 6))
    near = np.empty(count, dtype=np.int64)
    state = np.empty((BATCH, 6))
    for source in range(first_source, first_source + len(out)):
        radius, diffusion = tables.radius[hubs.config[source]], wake.spreading_rate[hubs.config[source]]
        found = 0
        for receiver in range(count):
            along, cross = wind_axes(
                heading, 0, hubs.x[receiver] - hubs.x[source], hubs.y[receiver] - hubs.y[source]
            )
            if along > ABREAST_M:
                pair = hub_pair(hubs, tables, 0, source, receiver, along, cross, 0.0)
                if reaches(wake, radius, diffusion, pair):
                    slack = radius + 3.5 * chen.width(diffusion, radius, pair.path)
                    slack += 2 * (pair.path - along)  # neighbouring paths wind differently
                    receivers[found] = receiver
                    out[source - first_source, receiver, CLOSED_FORM] = chen.mean_concentration(
                        diffusion, pair
                    )
                    cube = cubes[found]
                    cube[_ALONG], cube[_CROSS], cube[_Z] = along, cross, hubs.z[receiver]
                    cube[_FIRST_PATH], cube[_LAST_PATH], cube[_TIME] = along - slack, pair.path + slack, 0.0
                    found += 1
        if found == 0:
            continue
        release = _Release(hubs.x[source], hubs.y[source], hubs.z[source], radius, diffusion)
        for first in range(0, particles, BATCH):
            batch = state[: min(BATCH, particles - first)]
            _scatter(batch, first, particles, release)
            _carry(field, heading, release, batch, first, kicks, cubes[:found], near)
        height = tables.hub_height[hubs.config[source]]
        u, v, w = velocity_in(field, heading, 0, locate(field, release.x, release.y), height)
        crossing_time = (
            2 * radius / (max(math.sqrt(u * u + v * v + w * w), _SLOWEST) * shear_at(field, height))
        )
        for index in range(found):
            out[source - first_source, receivers[index], SIMULATED] = cubes[index, _TIME] / (
                particles * crossing_time
            )


@inlined
def _scatter(batch: Floats, first: int, particles: int, release: _Release) -> None:
    """Evenly over the rotor's disc."""
    for index in range(len(batch)):
        distance = release.radius * math.sqrt((first + index + 0.5) / particles)
        angle = 2 * math.pi * ((first + index) * _TURN % 1)
        batch[index, _ALONG] = 0.0
        batch[index, _CROSS] = distance * math.cos(angle)
        batch[index, _Z] = release.z + distance * math.sin(angle)


@inlined
def _carry(
    field: Field,
    heading: Headings,
    release: _Release,
    batch: Floats,
    first: int,
    kicks: Kicks,
    cubes: Floats,
    near: Ints,
) -> None:
    """Move a batch past the last cube."""
    east, north, radius, pool = heading.east[0], heading.north[0], release.radius, kicks.pool
    stride = min(radius, 1.5 * field.cell)
    longest = 0.0
    for cube in range(len(cubes)):
        longest = max(longest, cubes[cube, _LAST_PATH])
    for step in range(int(longest / stride) + 2):
        nearby = 0
        for cube in range(len(cubes)):
            if (
                step > 0
                and cubes[cube, _FIRST_PATH] - stride <= step * stride <= cubes[cube, _LAST_PATH] + stride
            ):
                near[nearby] = cube
                nearby += 1
        offsets = kicks.offsets[step % OFFSETS]
        kick_a, kick_c, kick_z = (
            (offsets[_ALONG] + first) % POOL,
            (offsets[_CROSS] + first) % POOL,
            (offsets[_Z] + first) % POOL,
        )
        for index in range(len(batch)):
            along, cross, z = batch[index, _ALONG], batch[index, _CROSS], batch[index, _Z]
            cell = locate(
                field, release.x + along * east - cross * north, release.y + along * north + cross * east
            )
            ground = ground_in(field, cell)
            height = abs(z - ground)  # reflected at the ground
            z = ground + height
            u, v, w = velocity_in(field, heading, 0, cell, height)
            per_speed = 1 / math.sqrt(u * u + v * v + w * w + 1e-12)
            for cube in near[:nearby]:
                apart = max(
                    abs(along - cubes[cube, _ALONG]),
                    abs(cross - cubes[cube, _CROSS]),
                    abs(z - cubes[cube, _Z]),
                )
                if apart <= radius:
                    cubes[cube, _TIME] += stride * min(per_speed, 1 / _SLOWEST) / shear_at(field, height)
            u, v, w = u * per_speed, v * per_speed, w * per_speed
            length = stride
            if step == 0:
                # Uneven first steps stand for a steady release, so that cubes see no stripes.
                length *= 0.5 + (first + index) * _PHASE % 1
                batch[index, _LAST_U], batch[index, _LAST_V], batch[index, _LAST_W] = u, v, w
            spread = release.diffusion * math.sqrt(radius * length)
            batch[index, _ALONG] = (
                along + length * (1.5 * u - 0.5 * batch[index, _LAST_U]) + spread * pool[kick_a + index]
            )
            batch[index, _CROSS] = (
                cross + length * (1.5 * v - 0.5 * batch[index, _LAST_V]) + spread * pool[kick_c + index]
            )
            batch[index, _Z] = (
                z + length * (1.5 * w - 0.5 * batch[index, _LAST_W]) + spread * pool[kick_z + index]
            )
            batch[index, _LAST_U], batch[index, _LAST_V], batch[index, _LAST_W] = u, v, w
