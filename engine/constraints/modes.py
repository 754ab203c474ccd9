"""Chooses an option for each turbine, such as its mode, for the most worth within limits that add.

This is the multiple-choice, multidimensional knapsack problem. With x = 1 where a turbine takes an option:

    maximise Σ worth·x, with Σ x = 1 for each turbine, and Σ load·x ≤ headroom in each column.

HiGHS solves it by branch and bound, through scipy's `milp`.
"""

import numpy as np
import scipy

from engine.arrays import Bools, Floats, Ints

# The work is bounded by a count, as a time limit would make the result depend on the machine.
_NODES_TIMES_VARIABLES = 200_000
# Shares of the headroom that are held back, in turn, while the solver's tolerance lets a sum pass it.
_RESERVES = (0.0, 3e-6, 1e-4)


def best_modes(worth: Floats, load: Floats, headroom: Floats) -> Ints | None:
    """Each turbine's option, or None if no choice keeps within the headroom.

    ``worth`` is [turbine, option], and -inf where a turbine lacks the option. ``load`` is [turbine, option,
    column], and ``headroom`` [column]. Of options that are alike, the first is taken. On a problem too
    large to finish, the choice is the best that was found, and still within the headroom.
    """
    is_open = worth > -np.inf
    if not is_open.any(axis=1).all():
        return None
    load = np.where(is_open[..., None], load, 0.0)
    if _fits(best := np.argmax(worth, axis=1), load, headroom):
        return best
    least = least_load(is_open, load)
    room = headroom - least.sum(axis=0)
    if not np.all(room >= 0):
        return None
    extra = load - least[:, None]
    is_open &= np.all(extra <= room + 1e-12 * np.abs(headroom), axis=2)
    if not is_open.any(axis=1).all():
        return None
    binds = np.where(is_open[..., None], extra, 0.0).max(axis=1).sum(axis=0) > room
    share = np.where(is_open[..., None], extra[..., binds], 0.0) / np.maximum(room[binds], 1e-300)
    share = _without_implied_columns(np.minimum(share, 1.0))
    is_open &= ~_is_dominated(np.where(is_open, worth, -np.inf), share)
    for reserve in _RESERVES:
        choice = _solved(np.where(is_open, worth, -np.inf), share, 1 - reserve)
        if choice is None:
            break
        if _fits(choice, load, headroom):
            return choice
    quietest = np.argmin(np.where(worth > -np.inf, extra[..., binds].sum(axis=2), np.inf), axis=1)
    return quietest if _fits(quietest, load, headroom) else None


def least_load(is_open: Bools, load: Floats) -> Floats:
    """[turbine, column], among each turbine's options."""
    least: Floats = np.where(is_open[..., None], load, np.inf).min(axis=1)
    return least


def total_load(choice: Ints, load: Floats) -> Floats:
    total: Floats = load[np.arange(len(choice)), choice].sum(axis=0)
    return total


def _fits(choice: Ints, load: Floats, headroom: Floats) -> bool:
    return bool(np.all(total_load(choice, load) <= headroom))


def _without_implied_columns(share: Floats) -> Floats:
    """A column holds by itself if no option takes more of it than of some other column."""
    flat = share.reshape(share.shape[0] * share.shape[1], -1).T
    kept: list[int] = []
    for column in np.argsort(-flat.sum(axis=1), kind="stable").tolist():
        if not np.any(np.all(flat[kept] >= flat[column], axis=1)):
            kept.append(column)
    return share[..., kept]


def _is_dominated(worth: Floats, share: Floats) -> Bools:
    """[turbine, option]: another is worth as much, takes no more, and is either better or earlier."""
    is_as_good = (worth[:, :, None] >= worth[:, None]) & np.all(share[:, :, None] <= share[:, None], axis=3)
    is_earlier = np.triu(np.ones(is_as_good.shape[1:], dtype=np.bool_), 1)
    is_dominated: Bools = np.any(is_as_good & (is_earlier | ~is_as_good.transpose(0, 2, 1)), axis=1)
    return is_dominated


def _solved(worth: Floats, share: Floats, most: float) -> Ints | None:
    """With each column's shares summing to at most ``most``."""
    choice: Ints = np.argmax(worth, axis=1)
    if np.all(total_load(choice, share) <= most):
        return choice
    turbine, option = np.nonzero(worth > -np.inf)
    loss = worth.max(axis=1)[turbine] - worth[turbine, option]
    each = scipy.sparse.csr_array((np.ones(len(turbine)), (turbine, np.arange(len(turbine)))))
    found = scipy.optimize.milp(
        loss * (1e3 / (loss.max() or 1.0)),
        integrality=np.ones(len(loss)),
        bounds=(0, 1),
        constraints=[(each, 1, 1), (scipy.sparse.csr_array(share[turbine, option].T), -np.inf, most)],
        options={"mip_rel_gap": 0.0, "node_limit": max(_NODES_TIMES_VARIABLES // len(loss), 1)},
    )
    if found.x is None:
        return None
    is_taken = found.x > 0.5
    choice[turbine[is_taken]] = option[is_taken]
    return choice
