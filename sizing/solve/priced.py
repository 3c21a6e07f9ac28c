"""The cheapest dispatch of a design where the self-consumption rule is not enough."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sizing.finance.periods import Periods
from sizing.formulation.grid import charges_battery
from sizing.formulation.problem import Problem
from sizing.metrics.operation import Operation
from sizing.scenario.arrays import Floats
from sizing.scenario.design import Design
from sizing.solve.dispatch_lp import LEVELS, PENALTIES, Cut, DispatchLp
from sizing.solve.flows import net_out, operation_of
from sizing.solve.price_pass import Market, Pass, cheapest_pass
from sizing.solve.target_pass import Capped, capped_pass

_REQUIRED = LEVELS.index("required_kwh")


class PricedOperator:
    """By the compiled pass where only the charge level and the target link the steps; otherwise by LP."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        grid, tariff = problem.scenario.grid, problem.inputs.tariff
        linked = (
            problem.storage.throughput_per_kwh
            or problem.scenario.generator
            or problem.import_limit_kw < math.inf
        )
        quick = (
            grid
            and tariff
            and not (linked or grid.demand_charge_per_kw_month)
            and tariff.import_price.min() >= 0
        )
        self.needs_lp = not quick

    @cached_property
    def lp(self) -> DispatchLp:
        """Built only if it is needed."""
        return DispatchLp(self.problem)

    def levels(self, sizes: tuple[float, ...]) -> Floats:
        """Each of `LEVELS` for a design that is new."""
        problem = self.problem
        return np.array(
            [*sizes, problem.target * problem.inputs.load_kwh, problem.storage.most_discharge_kwh(sizes[1])]
        )

    def cuts(self, levels: Floats, penalty: float) -> Iterator[Cut]:
        """For each period, the present value of its running cost, with slopes for the sizes as new."""
        periods, hours = self.problem.periods, self.problem.inputs.hours_a_year_per_step
        for ageing, factor, weight in zip(
            _ageing(periods), _price_factors(periods), periods.money_weight, strict=True
        ):
            if quick := self._pass(levels * ageing, factor, penalty):
                slopes = np.zeros(len(LEVELS))
                slopes[: len(quick.slopes)], slopes[_REQUIRED] = quick.slopes * hours, quick.surcharge
                cut = Cut(quick.cost * hours, slopes, quick.excess_kw * hours)
            else:
                cut = self.lp.cut(levels * ageing, factor, penalty)
            yield Cut(cut.cost * weight, cut.slopes * ageing * weight, cut.shortfall_kwh)

    def operate(self, design: Design, periods: Periods) -> Operation:
        """Yearly totals in each period."""
        return operation_of(self.problem, periods, design, self.flows(design, periods))

    def flows(self, design: Design, periods: Periods) -> Iterator[Floats]:
        """Flow x step, for each period."""
        for levels, factor in zip(
            _ageing(periods) * self.levels(design.sizes), _price_factors(periods), strict=True
        ):
            quick = self._pass(levels, factor, PENALTIES[-1] * self.problem.typical_price)
            flows = quick.flows if quick else self.lp.flows(levels, factor)
            net_out(
                self.problem, flows, self.problem.inputs.yield_kw_per_kwp * levels[0], factor[1] / factor[0]
            )
            yield flows

    def _pass(self, levels: Floats, price_factor: Floats, penalty: float) -> Capped | None:
        problem, inputs, tariff = self.problem, self.problem.inputs, self.problem.inputs.tariff
        if self.needs_lp or tariff is None:
            return None
        buy, sell = tariff.import_price * price_factor[0], tariff.export_price * price_factor[1]
        limit_kw, may_charge = problem.export_limit_kw, charges_battery(problem)

        def run(surcharge: float) -> Pass | None:
            market = Market(
                inputs.load_kw, inputs.yield_kw_per_kwp, buy + surcharge, sell, limit_kw, may_charge
            )
            return cheapest_pass(market, problem.storage, levels[:3], problem.prices.per_kwh_discharged)

        if not problem.target:
            found = run(0.0)
            return Capped(found.cost, found.slopes, found.flows, 0.0) if found else None
        load_kw, required_kw = float(inputs.load_kw.sum()), levels[_REQUIRED] / inputs.hours_a_year_per_step
        return capped_pass(run, load_kw - required_kw, load_kw, problem.typical_price, penalty)


def _ageing(periods: Periods) -> Floats:
    ageing = np.ones((len(periods), len(LEVELS)))
    ageing[:, 0], ageing[:, 1] = periods.pv_health, periods.battery_health
    return ageing


def _price_factors(periods: Periods) -> Floats:
    return np.array([periods.bill_weight, periods.export_weight]).T / periods.money_weight[:, None]
