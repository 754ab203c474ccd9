"""Chooses an option for each turbine, such as its mode, for the most worth within limits that add.

This integer programme is the multiple-choice, multidimensional knapsack. With x = 1 for a chosen option:

    minimise Σ loss·x, with Σ x = 1 for each turbine, and Σ load·x ≤ room in each column.

It is solved by branch and bound, a turbine at a time and all branches at once. For any prices λ ≥ 0 on the
columns, the turbines still to come lose at least Σ min(loss + λ·load) - λ·room (Lagrangian relaxation).
The prices are those of the linear programme, and variations of them.

scipy's `milp` takes many times as long on these problems, and prints to the standard output as it goes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from engine.arrays import Bools, Floats, Ints

#: The branches kept, summed over the turbines. A time limit would make the result depend on the machine.
QUICK, THOROUGH = 10_000, 200_000
_CORE, _MOST_SEARCHED_WHOLE = 20, 60  # turbines
_FIRST_WIDTH, _WIDENING = 32, 16
_PRICE_FACTORS = (0.0, 0.5, 0.8, 1.25, 2.0, 6.0)
_MOST_VARIED_COLUMNS = 16
_PRODUCTS_AT_ONCE = 200_000  # with more, BLAS starts threads, which cost far more than they save
_ROUNDING = 1e-12
_INFEASIBLE = 2  # the status that `linprog` gives
_Check = Callable[[Ints], bool]


def best_modes(worth: Floats, load: Floats, headroom: Floats, effort: int = QUICK) -> Ints | None:
    """Each turbine's option, or None if no choice keeps within the headroom.

    ``worth`` is [turbine, option], and -inf where a turbine lacks the option. ``load`` is [turbine, option,
    column], and ``headroom`` [column]. The choice is the best of all, unless more branches stay open than
    the ``effort`` allows. Then those with the best bounds are followed. It always keeps within the headroom.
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
    extra = np.where(is_open[..., None], load - least[:, None], 0.0)
    binds = extra.max(axis=1).sum(axis=0) > room
    # Sums in another order round otherwise, so a choice that may just fit is kept, and checked at the end.
    share = extra[..., binds] / np.maximum(room + _ROUNDING * np.abs(headroom), 1e-100)[binds]
    worth = np.where(np.all(share <= 1, axis=2), worth, -np.inf)
    if not np.all(worth.max(axis=1) > -np.inf):
        return None
    loss = worth.max(axis=1, keepdims=True) - worth
    loss /= loss[loss < np.inf].max() or 1.0
    share = _without_implied_columns(np.minimum(share, 1.0))
    return _solved(loss, share, np.ones(share.shape[2]), lambda one: _fits(one, load, headroom), effort)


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


def _solved(loss: Floats, share: Floats, room: Floats, fits: _Check, effort: int) -> Ints | None:
    """Each choice that is found prunes the wider pass that follows."""
    if fits(best := np.argmin(loss, axis=1)):
        return best
    if (relaxed := _relaxed(loss, share, room)) is None:
        return None
    prices, fractions = relaxed
    choice = _solved_core(loss, share, room, fits, effort, prices[:, 0], fractions)
    if choice is not None and len(loss) > _MOST_SEARCHED_WHOLE:
        return choice
    tree, widest = _Tree.of(loss, share, room, prices), max(effort // len(loss), 1)
    width = min(_FIRST_WIDTH, widest)
    while True:
        to_beat = np.inf if choice is None else loss[np.arange(len(loss)), choice].sum() - _ROUNDING
        found, is_complete = tree.search(width, to_beat, fits)
        choice = choice if found is None else found
        if is_complete or width == widest:
            return choice
        width = min(width * _WIDENING, widest)


def _relaxed(loss: Floats, share: Floats, room: Floats) -> tuple[Floats, Floats] | None:
    """The prices [column, variation] and fractions [turbine, option] of the linear programme, if it fits."""
    turbine, option = np.nonzero(loss < np.inf)
    found = scipy.optimize.linprog(
        loss[turbine, option],
        A_ub=share[turbine, option].T,
        b_ub=room,
        A_eq=scipy.sparse.csr_array((np.ones(len(turbine)), (turbine, np.arange(len(turbine))))),
        b_eq=np.ones(len(loss)),
        method="highs-ds",
        options={"presolve": False},
    )
    fractions = np.zeros(loss.shape)
    if not found.success:  # for another cause than that nothing fits, any prices still give a true bound
        return None if found.status == _INFEASIBLE else (np.ones((len(room), 1)), fractions)
    fractions[turbine, option], price = found.x, np.maximum(-found.ineqlin.marginals, 0)
    return _varied(price, np.lexsort((found.ineqlin.residual, -price))[:_MOST_VARIED_COLUMNS]), fractions


def _solved_core(
    loss: Floats, share: Floats, room: Floats, fits: _Check, effort: int, price: Floats, fractions: Floats
) -> Ints | None:
    """Of a large farm: those whose two best options are closest. The rest follow the linear programme."""
    is_split = fractions.max(axis=1) < 1 - 1e-9
    size = int(is_split.sum()) + _CORE
    if len(loss) <= size + _CORE // 2 or loss.shape[1] < 2:
        return None
    cheapest = np.sort(loss + share @ price, axis=1)
    core, rest = np.split(np.lexsort((cheapest[:, 1] - cheapest[:, 0], ~is_split)), [size])
    rounded = np.argmax(fractions, axis=1)

    def whole(part: Ints) -> Ints:
        choice = rounded.copy()
        choice[core] = part
        return choice

    left = room - total_load(rounded[rest], share[rest])
    found = _solved(loss[core], share[core], left, lambda part: fits(whole(part)), effort)
    return None if found is None else whole(found)


@dataclass(frozen=True, eq=False)
class _Tree:
    order: Ints  # of the turbines, with the one that matters most first
    loss: Floats  # [turbine, option]
    share: Floats  # [turbine, option, column]
    room: Floats
    prices: Floats  # [column, variation], with the linear programme's first
    to_come: Floats  # [depth, variation]: the bound on the turbines after this one, if nothing were used

    @classmethod
    def of(cls, loss: Floats, share: Floats, room: Floats, prices: Floats) -> "_Tree":
        order = np.argsort(
            -np.where(loss < np.inf, share @ prices.mean(axis=1), 0).max(axis=1), kind="stable"
        )
        each = (loss[..., None] + share @ prices).min(axis=1)[order]
        return cls(
            order, loss, share, room, prices, each.sum(axis=0) - np.cumsum(each, axis=0) - room @ prices
        )

    def search(self, width: int, to_beat: float, fits: _Check) -> tuple[Ints | None, bool]:
        """The best choice found that loses less than ``to_beat``, and whether no branch was cut short."""
        lost, used, is_complete = np.zeros(1), np.zeros((1, self.share.shape[2])), True
        steps = []
        for turbine, to_come in zip(self.order.tolist(), self.to_come, strict=True):
            loss, share, price = self.loss[turbine], self.share[turbine], self.prices[:, 0]
            first_bound = (lost + np.einsum("bc,c->b", used, price) + to_come[0])[:, None] + (
                loss + share @ price
            )
            parent, option = np.nonzero(first_bound < to_beat)
            lost, used = lost[parent] + loss[option], used[parent] + share[option]
            bound = lost + self._bound(used, to_come)
            kept = np.flatnonzero((bound < to_beat) & np.all(used <= self.room, axis=1))
            if not len(kept):
                return None, is_complete
            if len(kept) > width:
                kept, is_complete = kept[np.argsort(bound[kept], kind="stable")[:width]], False
            lost, used = lost[kept], used[kept]
            steps.append((turbine, parent[kept], option[kept]))
        choice = np.empty(len(steps), dtype=np.int64)
        for branch in np.argsort(lost, kind="stable"):
            for turbine, parent, option in reversed(steps):
                choice[turbine], branch = option[branch], parent[branch]
            if fits(choice):
                return choice, is_complete
        return None, is_complete

    def _bound(self, used: Floats, to_come: Floats) -> Floats:
        bound, at_once = np.empty(len(used)), _PRODUCTS_AT_ONCE // self.prices.size + 1
        for start in range(0, len(used), at_once):
            some = slice(start, start + at_once)
            bound[some] = (used[some] @ self.prices + to_come).max(axis=1)
        return bound


def _varied(price: Floats, columns: Ints) -> Floats:
    """[column, variation]: the prices, then all scaled together, and then each of these columns' alone."""
    usual = price[price > 0].mean() if price.any() else 1.0
    variations = [price, *(factor * price for factor in _PRICE_FACTORS)]
    for column in columns.tolist():
        own = [factor * price[column] for factor in _PRICE_FACTORS if price[column]]
        for value in (*own, *(price[column] + factor * usual for factor in (0.2, 1.0, 5.0))):
            variations.append(np.where(np.arange(len(price)) == column, value, price))
    return np.column_stack(variations)
