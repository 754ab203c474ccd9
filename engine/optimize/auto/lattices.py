"""Starts on turned, stretched and sheared lattices, whose rows can all miss the strongest winds at once."""

import math

import numpy as np

from engine.arrays import Floats
from engine.jit import called, kernel
from engine.optimize.auto.refining import loss
from engine.optimize.auto.surrogate.model import Surrogate
from engine.optimize.auto.surrogate.signed_distance import distance_at, onto_land
from engine.optimize.auto.surrogate.state import State
from engine.optimize.pairs import overlap_m

_MOST_POINTS_PER_TURBINE = 400
_REGULAR_SHARE = 0.3
_TRIANGLES, _SQUARES = (math.log(4 / 3) / 4, 0.5), (0.0, 0.0)  # aspect and shear


def family(surrogate: Surrogate, count: int, random: np.random.Generator, densest: bool = False) -> Floats:
    """[(lowest, highest), part]: a range of lattices to look among.

    A lattice's six parts are its angle, the logarithms of its aspect and pitch, its shear and two offsets.
    """
    limits = np.array([[0.0, -0.6, -0.1, -0.5, 0.0, 0.0], [math.pi, 0.6, 0.3, 0.5, 1.0, 1.0]])
    if densest:
        pitch = math.log(
            (surrogate.clearance.least_m[: surrogate.configs].diagonal().min() * (3 / 4) ** 0.25)
            / math.sqrt(surrogate.area / count)
        )
        limits[:, 1:4] = [_TRIANGLES[0], pitch, _TRIANGLES[1]], [_TRIANGLES[0], pitch + 0.01, _TRIANGLES[1]]
    elif random.random() < _REGULAR_SHARE:
        limits[:, 0] = random.choice(surrogate.wakes.angle)
        limits[:, 1], limits[:, 3] = _TRIANGLES if random.random() < 0.5 else _SQUARES
    return limits


@kernel
def best_lattice(
    surrogate: Surrogate, state: State, limits: Floats, stiffness: float, tries: int, seed: int
) -> None:
    """Put the turbines on the best lattice found: first among random ones, then by nudging that one."""
    np.random.seed(seed)
    count = len(state.x) - len(surrogate.standing)
    points, slopes = np.empty((_MOST_POINTS_PER_TURBINE * count, 3)), np.zeros((len(state.x), 2))
    best, tried, least = np.zeros(6), np.zeros(6), np.inf
    for done in range(tries):
        nudge = 0.1 * 0.03 ** np.random.random()
        for part in range(6):
            span = limits[1, part] - limits[0, part]
            if 2 * done < tries or least == np.inf:
                tried[part] = limits[0, part] + span * np.random.random()
            else:
                tried[part] = best[part] + (np.random.random() - 0.5) * nudge * (4 if part > 3 else span > 0)
        value = loss(surrogate, state, stiffness, slopes) if _lay(surrogate, state, tried, points) else np.inf
        if value < least:
            best, tried, least = tried, best, value
    if least < np.inf:
        _lay(surrogate, state, best, points)


@called
def _lay(surrogate: Surrogate, state: State, lattice: Floats, points: Floats) -> bool:
    """Take the points that lie furthest inside the land. Those outside it go to its edge."""
    first, land = len(surrogate.standing), surrogate.land
    count = len(state.x) - first
    pitch = math.sqrt(surrogate.area / count) * math.exp(lattice[2])
    along, across = pitch * math.exp(lattice[1]), pitch / math.exp(lattice[1])
    cos, sin = math.cos(lattice[0]), math.sin(lattice[0])
    width, height = land.cell * land.metres.shape[2], land.cell * land.metres.shape[1]
    reach, found = math.hypot(width, height) / 2 + pitch, 0
    for row in range(-int(reach / across) - 1, int(reach / across) + 2):
        shift = (lattice[4] + row * lattice[3]) % 1
        for column in range(-int(reach / along) - 1, int(reach / along) + 2):
            u, v = (column + shift) * along, (row + lattice[5]) * across
            x, y = land.west + width / 2 + u * cos - v * sin, land.south + height / 2 + u * sin + v * cos
            inside_m = distance_at(land, state.config[first], x, y).metres
            for other in range(first):
                east, north = x - state.x[other], y - state.y[other]
                if overlap_m(surrogate.clearance, state.config[other], state.config[first], east, north) > 0:
                    inside_m = -pitch
            if inside_m > -pitch and found < len(points):
                points[found, 0], points[found, 1], points[found, 2] = x, y, inside_m
                found += 1
    if found < count:
        return False
    for turbine in range(count):
        innermost = turbine
        for point in range(turbine, found):
            innermost = point if points[point, 2] > points[innermost, 2] else innermost
        x, y, _ = onto_land(land, state.config[first + turbine], points[innermost, 0], points[innermost, 1])
        state.x[first + turbine], state.y[first + turbine] = x, y
        for part in range(3):
            points[innermost, part] = points[turbine, part]
    return True
