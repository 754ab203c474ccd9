"""On Sagehen: how long the suitability's limits take, and how cautious the searches' bound is.

The bound is tried on random layouts that keep a least spacing, from sparse to as dense as that allows.
"""

import time

import numpy as np

import ridgewind
from benchmarks.common import require_data
from benchmarks.sagehen import VALUES
from engine.constraints.base import CheckedFarm
from engine.constraints.exposure import records_of
from engine.permits.suitability.limits import ConditionLimit, TurbulenceLimit
from engine.towers import Towers
from engine.work import finish
from ridgewind.inputs.load import Inputs
from ridgewind.runtime.threads import threads

CLASS = "IIA"


def timed(name, work, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        outcome = work()
    print(f"{name}: {1000 * (time.process_time() - start) / repeats:,.1f} ms of CPU")
    return outcome


def scattered(random, count, spacing_m, half_side_m, configs):
    points = np.empty((0, 2))
    for point in random.uniform(-half_side_m, half_side_m, (30 * count, 2)):
        if len(points) < count and np.all(np.hypot(*(points - point).T) >= spacing_m):
            points = np.vstack([points, point])
    return Towers(*points.T.copy(), random.integers(len(configs), size=len(points)), configs)


def checked(towers):
    return CheckedFarm(towers, range(len(towers)), len(towers))


def caution(limit, ambient, count, spacing_d, configs):
    random, outcomes = np.random.default_rng(0), []
    spacing_m = spacing_d * configs[0].turbine.diameter_m
    for _ in range(2000 // count):
        half_side_m = random.uniform(0.6, 1.2) * spacing_m * np.sqrt(count)
        towers = scattered(random, count, spacing_m, half_side_m, configs)
        found = np.array([records_of([limit], towers, towers)[:, -1], limit.margins(checked(towers))])
        outcomes.append(found[:, ambient.fast_margin_at(towers) >= 0])
    share, margin = np.hstack(outcomes)
    is_allowed, passes, at_limit = share <= 1, margin >= 0, margin[np.abs(share - 1) < 0.1]
    print(
        f"{count} turbines, {spacing_d} D apart: {passes.sum()} of {len(passes)} pass, and the bound allows "
        f"{np.sum(is_allowed & passes)} of those and {np.sum(is_allowed & ~passes)} of the others. "
        f"Where it binds, the turbulence is {np.median(at_limit):.1%} below the class's."
    )


def main():
    require_data()
    values = VALUES | {"turbines.0": VALUES["turbines.0"] | {"iec_class": CLASS}, "suitability.enforce": True}
    inputs = Inputs.load(ridgewind.new_project(values))
    with threads(None) as executor:
        farm = finish(inputs.farm(executor))
        finish(inputs.with_flow_parts(farm))
        inputs, farm = timed("Building the limits", lambda: finish(inputs.with_flow_parts(farm)))
    places = [one for one in inputs.parts.constraints if isinstance(one, ConditionLimit)]
    (limit,) = (one for one in inputs.parts.constraints if isinstance(one, TurbulenceLimit))
    configs, random = inputs.configs, np.random.default_rng(0)
    x, y = random.uniform(-1950, 1950, (2, 160_000))
    everywhere = Towers.everywhere(*np.meshgrid(*[np.linspace(-1950, 1950, 400)] * 2), configs)
    for one in places:
        margin = timed("160,000 points × 2 towers", lambda one=one: one.fast_margin_at(everywhere))
        print(f"  {np.mean(margin < 0):.1%} lie {one.rule}")
    nodes = Towers(x[:40_000], y[:40_000], np.arange(40_000) % 2, configs)
    timed("The exposure of 20,000 nodes × 2 towers", lambda: limit.exposure(nodes))
    timed("The exposure of one tower", lambda: limit.exposure(nodes.take(slice(1))), 100)
    layout = checked(scattered(random, 20, 520, 1900, configs))
    timed("The turbulence's margins of 20 turbines", lambda: limit.margins(layout), 100)
    timed("The other margins", lambda: [one.margins(layout) for one in places], 100)
    for count, spacing_d in (5, 3), (20, 2.5), (20, 4), (50, 4), (100, 5):
        caution(limit, places[0], count, spacing_d, configs)


if __name__ == "__main__":
    main()
