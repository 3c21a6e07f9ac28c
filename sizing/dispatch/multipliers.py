"""A few limits on a year's totals, by Lagrange multipliers and column generation (Dantzig-Wolfe).

A multiplier prices each limit into the dispatch. Any multipliers give a lower bound. A small LP blends the
dispatches found so far and proposes the next multipliers, until the blend meets that bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from sizing.dispatch.price_pass import UnsettledError
from sizing.lp.highs import Lp
from sizing.lp.rows import Columns
from sizing.scenario.arrays import Floats

_EXACT, _MOST_PASSES = 2e-11, 200
_Dispatch = TypeVar("_Dispatch")


@dataclass(frozen=True)
class Column(Generic[_Dispatch]):
    """The cheapest dispatch at some `multipliers`: its own cost, and its excess over each limit."""

    dispatch: _Dispatch
    multipliers: Floats
    cost: float
    excess: Floats

    @property
    def bound(self) -> float:
        """The Lagrangian's value."""
        return float(self.cost + self.multipliers @ self.excess)


def best_blend(
    run: Callable[[Floats], Column[_Dispatch]], first: Floats, penalties: Floats, price: float, amount: float
) -> tuple[Column[_Dispatch], list[tuple[float, Column[_Dispatch]]]]:
    """The column with the highest bound, and the shares of the columns that attain it together.

    A limit is exceeded only where meeting it costs more than its penalty. `price` and `amount` are the usual
    sizes of a multiplier and of an excess.
    """
    columns, lp = [run(first.clip(0, penalties))], None
    for _ in range(_MOST_PASSES):
        last, best = columns[-1], max(columns, key=lambda column: column.bound)
        is_met = (last.multipliers == 0) & (last.excess <= _EXACT * amount)
        if (
            is_met
            | (abs(last.excess) <= _EXACT * amount)
            | (last.multipliers == penalties) & (last.excess > 0)
        ).all():
            return last, [(1.0, last)]
        count = len(penalties)
        lp = lp or Lp(
            Columns.of([-math.inf] + [0] * count, [math.inf, *penalties], [price * amount] + [price] * count)
        )
        lp.add(np.array([[-last.cost, 1.0, *-last.excess]]))
        if (point := lp.minimise(-np.eye(1, 2 + count, 1)[0]).point) is None:
            break
        proposed = np.where(point[2:] > penalties * (1 - 1e-12), penalties, point[2:].clip(0))
        is_tried = any((abs(proposed - column.multipliers) <= 1e-13 * proposed).all() for column in columns)
        is_proven = point[1] - best.bound <= _EXACT * (abs(best.bound) + (price + proposed.sum()) * amount)
        if is_tried or is_proven:
            shares = lp.multipliers().clip(0)
            return best, [
                (share / shares.sum(), c) for share, c in zip(shares, columns, strict=True) if share
            ]
        columns.append(run(proposed))
    raise UnsettledError
