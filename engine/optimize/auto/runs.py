"""The ways in which one run spends its allowance, each as a series of jobs."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from engine.layout import Layout
from engine.optimize.auto import jobs
from engine.optimize.auto.annealing import Schedule
from engine.optimize.auto.budget import SLICE_S, Allowance
from engine.optimize.auto.jobs import Rated, trial_seconds
from engine.optimize.auto.pool import Entry
from engine.optimize.auto.surrogate.model import Surrogate, pitch_m, turbine_kw
from engine.work import Run

#: Temperatures are shares of what wakes cost a turbine. Below this one, turbines no longer change places.
FROZEN = 0.006
_COLDEST, _COOLING_SHARE = 2e-4, 0.88
_EVALUATIONS, _LATTICE_TRIES, _FEWEST_EVALUATIONS = 300, (30, 500), 4
_KEPT_LATTICES = 3
# At this temperature a receptor's stiffness is a turbine's power. Its price settles in so many sweeps.
_SOFTNESS, _PRICE_SWEEPS = 0.1, 20


def _seed(random: np.random.Generator) -> int:
    return int(random.integers(2**31))


def _evaluation_seconds(surrogate: Surrogate, count: int) -> float:
    """With its gradient."""
    return trial_seconds(surrogate, count) * (count + len(surrogate.standing))


def _affordable(surrogate: Surrogate, count: int, wanted: int, work_s: float) -> int:
    return int(
        np.clip(work_s / _evaluation_seconds(surrogate, count), min(_FEWEST_EVALUATIONS, wanted), wanted)
    )


def annealing(
    surrogate: Surrogate,
    start: Entry,
    temperature: float,
    allowance: Allowance,
    random: np.random.Generator,
) -> Run[list[Rated]]:
    """Cool from ``temperature``, then refine."""
    layout, count = start.layout, len(start.layout)
    pitch = pitch_m(surrogate, count)
    # Casting the wakes anew at the start of a job must not be most of it.
    slice_s = max(allowance.slice_s, min(2 * _evaluation_seconds(surrogate, count), 8 * allowance.slice_s))
    trials = int(slice_s / trial_seconds(surrogate, count))
    knots = [0, _COOLING_SHARE, 1], np.log([max(temperature, FROZEN), FROZEN, _COLDEST])
    before, price = 0.0, np.zeros(len(surrogate.site.headroom))
    while (spent := allowance.spent) < 1:
        hot, cold = np.exp(np.interp([spent, 2 * spent - before], *knots)).tolist()
        shortest, longest = (0.01, 1.0) if hot >= FROZEN else (0.001, 0.2)
        schedule = Schedule(
            first_temperature_kw=hot * start.scale_kw,
            last_temperature_kw=cold * start.scale_kw,
            shortest_step_m=shortest * pitch,
            longest_step_m=longest * pitch,
            kw_per_cost=start.kw_per_cost,
            stiffness_by_temperature=turbine_kw(surrogate) * _SOFTNESS * start.scale_kw,
            price_rate=1 / (_PRICE_SWEEPS * count),
        )
        layout, price = yield partial(
            jobs.annealed, surrogate, layout, price, schedule, trials=trials, seed=_seed(random)
        )
        allowance.spend(slice_s)
        before = spent
    return (yield from refining(surrogate, layout, allowance.slice_s))


def refining(surrogate: Surrogate, layout: Layout, work_s: float = 4 * SLICE_S) -> Run[list[Rated]]:
    """The layout as it is, and as the gradient leaves it."""
    plain = yield partial(jobs.rated, surrogate, layout)
    refined = yield partial(
        jobs.refined, surrogate, layout, evaluations=_affordable(surrogate, len(layout), _EVALUATIONS, work_s)
    )
    return [
        refined if refined and (refined.net_kw > plain.net_kw or refined.overload < plain.overload) else plain
    ]


def lattices(
    surrogate: Surrogate, turbines: Layout, allowance: Allowance, random: np.random.Generator
) -> Run[list[Rated]]:
    """The best few of many lattices."""
    found, count = list[Rated](), len(turbines)
    while allowance.spent < 1:
        wanted = int(_LATTICE_TRIES[0] * (_LATTICE_TRIES[1] / _LATTICE_TRIES[0]) ** random.random())
        tries = _affordable(surrogate, count, wanted, 4 * allowance.slice_s)
        evaluations = _affordable(surrogate, count, _EVALUATIONS, 3 * allowance.slice_s)
        work_s = (tries + evaluations) * _evaluation_seconds(surrogate, count) / 2
        starts = [
            partial(
                jobs.on_lattice, surrogate, turbines, tries=tries, evaluations=evaluations, seed=_seed(random)
            )
            for _ in range(max(int(allowance.slice_s / work_s), 1))
        ]
        found += filter(None, (yield partial(_each, starts)))
        found = sorted(found, key=lambda one: -one.net_kw)[:_KEPT_LATTICES]
        allowance.spend(work_s * len(starts))
    return found


def crossover(
    surrogate: Surrogate, mother: Layout, father: Layout, random: np.random.Generator
) -> Run[Layout]:
    """The mother's turbines on one side of a random line, and the father's on the other."""
    angle, count = random.uniform(0, 2 * np.pi), len(mother)
    hers, his = (np.argsort(one.x * np.cos(angle) + one.y * np.sin(angle)) for one in (mother, father))
    from_father = int(random.integers(min(count, len(father)) // 2 + 1))
    child = mother.take(hers[from_father:]).joined(father.take(his[:from_father]))
    mended = yield partial(jobs.refined, surrogate, child, evaluations=40, with_power=False)
    return mended.layout if mended else mother


def _each(starts: Sequence[Callable[[], Rated | None]]) -> list[Rated | None]:
    return [start() for start in starts]
