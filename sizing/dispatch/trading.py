"""The most that one kW of battery can earn from a price series, within any number of discharge hours."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyomo.core as pyo

from sizing.components.battery import Storage
from sizing.dispatch.multipliers import Column, best_blend
from sizing.dispatch.netting import Overlap, burning
from sizing.dispatch.price_pass import Market, UnsettledError, cheapest_pass
from sizing.errors import SolverError
from sizing.lp.highs import LARGE_TOLERANCE, Lp
from sizing.lp.program import Program
from sizing.model.arbitrage import arbitrage_model
from sizing.scenario.arrays import Floats

_IDLE_BIAS = 1e-7  # of the mean price, so that the battery does not cycle for nothing


@dataclass(frozen=True)
class Trade:
    """A year of trading with one kW."""

    discharge_hours: float
    earned: float
    burning: Overlap | None = None


class Trader:
    """By price-based dispatch where no price is negative; otherwise by the arbitrage model in HiGHS."""

    def __init__(self, prices: Floats, years: float, storage: Storage, duration_hours: float) -> None:
        self.prices, self.years, self.storage, self.duration_hours = prices, years, storage, duration_hours
        self._mean_price, self._hours_per_step = (
            float(np.abs(prices).mean() or 1.0),
            storage.step_hours / years,
        )

    def best(self, most_hours: float = math.inf) -> Trade:
        """The best year with no more hours than these, nor than the cycle life allows."""
        most_hours = min(most_hours, self.storage.most_discharge_kwh(self.duration_hours))
        if self.prices.min() >= 0:
            with suppress(UnsettledError):
                return self._by_passes(most_hours)
        return self.by_lp(most_hours)

    def _by_passes(self, most_hours: float) -> Trade:
        from sizing.dispatch import price_kernel as kernel

        # Selling to the market is serving a load of 1 kW that would otherwise be bought.
        storage, bias, none = self.storage, _IDLE_BIAS * self._mean_price, np.zeros_like(self.prices)
        supply = (self.prices[None].copy(), none[None] + math.inf, np.ones(1, dtype=np.int64))
        store = (storage.depth_of_discharge * self.duration_hours, 1.0, storage.terms)
        memory: dict[str, int] = {}
        most_hours = min(most_hours, len(none) * self._hours_per_step)

        def run(toll: Floats) -> Column[Trade]:
            market = Market(
                none + 1, none[None], none, none, 0.0, *supply, *store, bias + toll[0], none.astype(np.int64)
            )
            flows = cheapest_pass(market, memory).flows
            trade = self._trade(flows[kernel.SUPPLIES + 1], flows[kernel.DISCHARGE])
            hours = trade.discharge_hours
            return Column(trade, toll, bias * hours - trade.earned, np.array([hours - most_hours]))

        highest = np.array([2 * self.prices.max() + bias])  # no kWh is worth such a toll
        blend = best_blend(run, np.zeros(1), highest, self._mean_price, max(most_hours, 1.0))[1]
        hours = most_hours if len(blend) > 1 else blend[0][1].dispatch.discharge_hours
        return Trade(hours, sum(share * column.dispatch.earned for share, column in blend))

    @cached_property
    def _model(self) -> tuple[pyo.ConcreteModel, Program, Lp]:
        model = arbitrage_model(self.prices, self.years, self.storage, self.duration_hours)
        model.earned.typical = self._mean_price
        program = Program(model.component_objects(pyo.Var))
        rows = map(program.tiled, model.component_objects(pyo.Constraint))
        lp = Lp(program.columns, rows, LARGE_TOLERANCE, cost_unit=self._mean_price * self._hours_per_step)
        lp.use_crossover()  # the row of hours makes every simplex step dense
        return model, program, lp

    def by_lp(self, most_hours: float) -> Trade:
        """The definition."""
        model, program, lp = self._model
        lp.hold(program.places([model.discharge_hours]), np.zeros(1), np.full(1, most_hours))
        point = lp.minimise(
            program.vector(_IDLE_BIAS * self._mean_price * model.discharge_hours - model.earned)
        ).point
        if point is None:
            raise SolverError("HiGHS could not solve the arbitrage. Check for prices of extreme size.")
        return self._trade(point[program.span(model.charge_kw)], point[program.span(model.discharge_kw)])

    def _trade(self, charge_kw: Floats, discharge_kw: Floats) -> Trade:
        _, paid = burning(charge_kw, discharge_kw, self.prices, self.storage.round_trip)
        burnt = Overlap(
            float((paid > 1e-9 * self._mean_price).sum()) / self.years,
            float(paid.sum()) * self._hours_per_step,
        )
        earned = float(self.prices @ (discharge_kw - charge_kw)) * self._hours_per_step
        return Trade(
            float(discharge_kw.sum()) * self._hours_per_step, earned + 0.0, burnt if burnt.steps else None
        )
