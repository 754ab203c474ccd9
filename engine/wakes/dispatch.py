"""The one interface through which every kernel uses every wake model.

A model answers three questions: what a source with some thrust sends out (two numbers for each
wind speed, the second a width), how far from its axis that can be felt, and what it adds to a
receiver's sum of deficits. Models are told apart by a number because numba cannot cache a kernel
that takes a function.
"""

from engine.arrays import Floats
from engine.jit import inlined
from engine.wakes import gaussian, jensen, particle
from engine.wakes.base import GAUSSIAN, JENSEN, Pair, Wake


@inlined
def source_terms(wake: Wake, ct: float, radius: float) -> tuple[float, float]:
    if wake.kind == JENSEN:
        return jensen.source(wake, ct, radius)
    if wake.kind == GAUSSIAN:
        return gaussian.source(wake, ct, radius)
    return particle.source(wake, ct, radius)


@inlined
def replace_by_terms(wake: Wake, radius: float, speeds: int, sources: Floats) -> None:
    """``sources[0]`` holds the thrust at each speed. A loop for each model lets it be vectorised."""
    if wake.kind == JENSEN:
        for speed in range(speeds):
            sources[0, speed], sources[1, speed] = jensen.source(wake, sources[0, speed], radius)
    elif wake.kind == GAUSSIAN:
        for speed in range(speeds):
            sources[0, speed], sources[1, speed] = gaussian.source(wake, sources[0, speed], radius)
    else:
        for speed in range(speeds):
            sources[0, speed], sources[1, speed] = particle.source(wake, sources[0, speed], radius)


@inlined
def reach(wake: Wake, rate: float, widest: float, path: float, receiver_radius: float) -> float:
    """How far from its axis a source is felt whose widths are at most ``widest``. It grows with the path."""
    if wake.kind == JENSEN:
        return jensen.reach(rate, widest, path, receiver_radius)
    if wake.kind == GAUSSIAN:
        return gaussian.reach(rate, widest, path)
    return particle.reach(rate, widest, path)


@inlined
def reaches(wake: Wake, rate: float, widest: float, pair: Pair) -> bool:
    return pair.aside**2 + pair.above**2 < reach(wake, rate, widest, pair.path, pair.receiver_radius) ** 2


@inlined
def add_wake(wake: Wake, rate: float, pair: Pair, sources: Floats, speeds: int, totals: Floats) -> None:
    """Add to ``totals[speed]`` the wake of a source whose terms are ``sources[:, speed]``."""
    if wake.kind == JENSEN:
        jensen.add(wake, rate, pair, sources, speeds, totals)
    elif wake.kind == GAUSSIAN:
        gaussian.add(wake, rate, pair, sources, speeds, totals)
    else:
        particle.add_concentration(wake, particle.tube_concentration(rate, pair), sources, speeds, totals)
