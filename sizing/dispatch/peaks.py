"""The cheapest monthly peaks under a demand charge, by Benders cuts on the price-based dispatch.

Given the value of stored energy, a pass's lower bound splits by month, and months meet only in the charge
level between them. So each pass gives a cut for every month, and all the peaks are found together in a few
passes. The cuts hold for any sizes, so they are kept from one design to the next.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sizing.dispatch import price_kernel as kernel
from sizing.dispatch.price_pass import Market, Pass, UnsettledError
from sizing.lp.highs import Lp
from sizing.lp.rows import Columns
from sizing.scenario.arrays import Floats

_EXACT, _MOST_PASSES = 2e-10, 300


class PeakSearch:
    """For one set of prices, measured in the demand charge. Supply 0 is the grid.

    The LP has the capacities, held at the design's; and for each month its peak, its last charge level and
    its cost.
    """

    def __init__(self, market: Market, typical: Floats, rate: float) -> None:
        months, mean_kw, count = int(market.month.max()) + 1, float(market.load_kw.mean()), len(typical)
        self._held = np.arange(1, 1 + count)
        self._peaks, self._levels, self._costs = 1 + count + np.arange(3 * months).reshape(3, months)
        # A year that starts in mid-month has its first month at both ends, so the steps wrap round.
        self._first, self._last = (np.full(months, at) for at in (0, len(market.month) - 1))
        (edges,) = np.nonzero(market.month != np.roll(market.month, 1))
        if len(edges) > months:
            raise UnsettledError
        self._first[market.month[edges]], self._last[market.month[edges - 1]] = edges, edges - 1
        cost = mean_kw * (1 + market.prices[0].sum() / rate / months)
        lowest = [0.0] * (count + 2 * months) + [-math.inf] * months
        sizes = [*typical, *[mean_kw] * months, *[typical[0]] * months, *[cost] * months]
        self._lp = Lp(Columns.of(lowest, [math.inf] * len(lowest), sizes))
        self._objective, self._scale = np.zeros(1 + len(lowest)), cost * months
        self._objective[[*self._peaks, *self._costs]] = 1.0
        within = np.zeros((months, len(self._objective)))
        within[np.arange(months), self._levels], within[:, 1] = 1.0, -1.0
        self._lp.add(within)
        self._is_new = True

    def cheapest(
        self, market: Market, capacities: Floats, rate: float, start_kw: Floats, run: Callable[[Market], Pass]
    ) -> tuple[Pass, Floats]:
        """A pass whose cost and one row of duals include the demand charge, and its peaks.

        `capacities` follows the columns of the duals. `run` makes one pass.
        """
        lp, best, last = self._lp, None, np.empty(0)
        limit_kw, months = market.caps_kw[0, 0], len(self._peaks)
        lp.hold(self._held, capacities, capacities)
        lp.hold(self._peaks, np.zeros(months), np.full(months, limit_kw))
        for _ in range(_MOST_PASSES):
            point = None if self._is_new else lp.minimise(self._objective).point
            if point is not None and best is not None:
                bound = self._objective @ point
                if best[0].cost / rate - bound <= _EXACT * (abs(bound) + self._scale) or np.array_equal(
                    point, last
                ):
                    duals = np.append(bound, lp.reduced_costs(self._held))[None] * rate
                    return replace(best[0], duals=duals), best[1]
            # The LP is unbounded until some trial has been above each month's best peak.
            fallback_kw = (
                start_kw if self._is_new else np.full(months, 2 * (market.load_kw.max() + market.power_kw))
            )
            peaks_kw, self._is_new = (
                (fallback_kw if point is None else point[self._peaks]).clip(0, limit_kw),
                False,
            )
            found = self._try(run, market, capacities, rate, peaks_kw, point)
            best, last = (
                found if best is None or found[0].cost < best[0].cost else best,
                np.empty(0) if point is None else point,
            )
        raise UnsettledError

    def _try(
        self,
        run: Callable[[Market], Pass],
        market: Market,
        capacities: Floats,
        rate: float,
        peaks_kw: Floats,
        point: Floats | None,
    ) -> tuple[Pass, Floats]:
        # Power above the trial peak is one more supply, at the whole month's charge for each kW.
        below_kw = peaks_kw[market.month]
        found = run(
            replace(
                market,
                prices=np.vstack([market.prices, market.prices[0] + rate]),
                caps_kw=np.vstack([below_kw, market.caps_kw[1:], market.caps_kw[0] - below_kw]),
                charges=np.append(market.charges, market.charges[0]),
            )
        )
        above = kernel.BY_OTHERS + len(market.prices)
        by_peak = found.duals[:, kernel.BY_OTHERS] - found.duals[:, above]
        duals = np.delete(found.duals, above, axis=1)
        duals[:, kernel.BY_OTHERS] = 0.0  # the grid's own limit is no size

        # The rent on the level between two months gives way to its value, which the LP then weighs.
        value, each = found.flows[kernel.VALUE], np.arange(len(peaks_kw))
        entering, leaving = market.terms[2] * value[self._first], value[self._last]
        rent = (np.roll(entering, -1) - leaving).clip(0)
        duals[:, kernel.BOUND] += rent * market.usable_kwh
        duals[:, kernel.BY_USABLE] += rent
        cuts = np.zeros((len(each), len(self._objective)))
        cuts[:, 0] = duals[:, kernel.BOUND] - duals[:, 1:] @ capacities - by_peak * peaks_kw
        cuts[:, self._held], cuts[each, self._peaks], cuts[each, self._levels] = (
            duals[:, 1:],
            by_peak,
            leaving,
        )
        cuts[each, np.roll(self._levels, 1)] -= entering
        cuts /= rate
        cuts[each, self._costs] = -1.0
        self._lp.add(cuts if point is None else cuts[cuts @ point > 0.01 * _EXACT * self._scale / len(each)])

        flows, excess = found.flows[:-2], found.flows[-2:]
        flows[kernel.SUPPLIES : kernel.SUPPLIES + 2] += excess
        bought_kw, real_kw = flows[kernel.SUPPLIES] + flows[kernel.SUPPLIES + 1], np.zeros(len(each))
        np.maximum.at(real_kw, market.month, bought_kw)
        return Pass(flows, found.cost + rate * float(real_kw.sum() - excess.sum()), duals), real_kw
