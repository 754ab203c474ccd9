"""The ground between each turbine and each receptor."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.jit import bare_kernel, called
from engine.permits.ground import Ground, elevation_at


class Profiles(NamedTuple):
    """[source, receptor]."""

    mean_height_m: Floats  # of the line from the hub to the receptor, above the ground
    above_tip_line_m: Floats  # the most that the ground rises above the line to the highest tip
    # Only if edges are asked for:
    above_hub_line_m: Floats  # like the last, negative if the line is clear
    detour_m: Floats  # z·Kmet of the most effective edge


def profiles(ground: Ground, sources: Floats, receptors: Floats, step_m: float, with_edges: bool) -> Profiles:
    """The rows of ``sources`` are x, y and the elevations of hub and tip. Those of ``receptors`` start so.

    The ground is read at even steps from the receptor, so that no figure jumps when a turbine moves.
    """
    found = np.empty((4, sources.shape[1], receptors.shape[1]))
    _walk(ground, sources, receptors, step_m, with_edges, found)
    return Profiles(*found)


@bare_kernel
def _walk(
    ground: Ground, sources: Floats, receptors: Floats, step_m: float, with_edges: bool, found: Floats
) -> None:
    for receptor in range(receptors.shape[1]):
        x, y, ear_m = receptors[0, receptor], receptors[1, receptor], receptors[2, receptor]
        first_m = elevation_at(ground, x, y) - ear_m  # all heights are from the receptor's
        for source in range(sources.shape[1]):
            east_m, north_m = sources[0, source] - x, sources[1, source] - y
            hub_m, tip_m = sources[2, source] - ear_m, sources[3, source] - ear_m
            length_m = max(math.sqrt(east_m**2 + north_m**2), 1e-6)
            steps, stride = int(length_m / step_m), step_m / length_m
            total_m, here_m, above_tip_m, above_hub_m, detour_m = first_m / 2, first_m, first_m, first_m, 0.0
            for step in range(1, steps + 1):
                share = step * stride
                here_m = elevation_at(ground, x + share * east_m, y + share * north_m) - ear_m
                total_m += here_m
                if here_m - share * tip_m > above_tip_m:
                    above_tip_m = here_m - share * tip_m
                if with_edges and here_m > share * hub_m:
                    above_hub_m = max(above_hub_m, here_m - share * hub_m)
                    detour_m = max(detour_m, _detour_m(share * length_m, here_m, length_m, hub_m))
            last_m = elevation_at(ground, x + east_m, y + north_m) - ear_m
            mean_m = (total_m - here_m / 2) * stride + (here_m + last_m) / 2 * (1 - steps * stride)
            found[0, source, receptor] = hub_m / 2 - mean_m
            found[1, source, receptor] = above_tip_m
            found[2, source, receptor] = above_hub_m
            found[3, source, receptor] = detour_m


@called
def _detour_m(along_m: float, edge_m: float, length_m: float, hub_m: float) -> float:
    """z·Kmet, with z = a + b - d for the legs a and b over an edge, and Kmet = exp(-√(a·b·d/2z)/2000)."""
    near_m = math.sqrt(along_m**2 + edge_m**2)
    far_m = math.sqrt((length_m - along_m) ** 2 + (hub_m - edge_m) ** 2)
    direct_m = math.sqrt(length_m**2 + hub_m**2)
    extra_m = max(near_m + far_m - direct_m, 1e-12)
    return extra_m * math.exp(-math.sqrt(near_m * far_m * direct_m / (2 * extra_m)) / 2000)
