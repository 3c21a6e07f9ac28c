"""Running a design under the self-consumption rule, and knowing when that is the best dispatch."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sizing.finance.periods import Periods
from sizing.formulation.problem import Problem
from sizing.formulation.terms import FLOWS
from sizing.metrics.ledger import Ledger
from sizing.metrics.operation import Operation
from sizing.scenario.arrays import Floats
from sizing.scenario.design import Design
from sizing.solve import kernel
from sizing.solve.flows import CHARGE, DIRECT, DISCHARGE, IMPORT, STORED, UNMET, operation_of, sell_surplus

RULE_SIZES = 3  # all but the generator
_NO_TRACE = np.empty((0, 0, 0))


def flat_prices(problem: Problem) -> tuple[float, float] | None:
    """The import and export price, where the rule gives the least total cost; otherwise None.

    Every kWh of load must save the same, and every kWh of surplus must earn the same whenever it is stored.
    With paid export, a limit or self-discharge would make the hour of charging matter.
    """
    grid, tariff = problem.scenario.grid, problem.inputs.tariff
    if problem.stands_alone:
        return 0.0, 0.0
    if (
        not grid
        or not tariff
        or problem.scenario.generator
        or grid.demand_charge_per_kw_month
        or grid.export_escalation not in (None, grid.price_escalation)
        or problem.import_limit_kw < math.inf
    ):
        return None
    buy, sell = tariff.import_price, tariff.export_price.clip(0) * (problem.export_limit_kw > 0)
    timeless = not sell[0] or (problem.export_limit_kw == math.inf and problem.storage.kept_per_step == 1)
    return (
        (float(buy[0]), float(sell[0]))
        if timeless and not np.ptp(buy) and not np.ptp(sell) and sell[0] <= buy[0]
        else None
    )


def load_comes_first(problem: Problem) -> bool:
    """Whether PV is always worth more to the load than sold or spilled."""
    tariff, generator = problem.inputs.tariff, problem.scenario.generator
    if problem.is_ratio or tariff is None:
        return True
    otherwise = (
        tariff.export_price.clip(0) * (problem.export_limit_kw > 0) * problem.periods.export_factor.max()
    )
    return bool((otherwise <= tariff.import_price).all() and not (generator and otherwise.any()))


def rule_is_optimal(problem: Problem) -> bool:
    """Whether no dispatch can do better than the rule."""
    return problem.is_ratio or flat_prices(problem) is not None


@dataclass(frozen=True)
class Slopes:
    """Yearly kWh for one more unit of each size: period x size."""

    direct: Floats
    delivered: Floats


def most_delivered(problem: Problem, periods: Periods, sizes: Floats) -> tuple[Operation, Slopes]:
    """The most that these sizes can deliver, and slopes that bound it at every other size."""
    ageing = per_unit(problem, periods)
    totals = _run(problem, ageing * sizes[:RULE_SIZES], _NO_TRACE) * problem.inputs.hours_a_year_per_step
    production_kwh = problem.inputs.yield_kwh_per_kwp * periods.pv_health * sizes[0]
    operation = Operation.alone(
        problem.inputs.load_kwh,
        production_kwh,
        totals[:, kernel.DIRECT],
        totals[:, kernel.CHARGE],
        totals[:, kernel.DISCHARGE],
    )
    direct = np.zeros_like(ageing)
    direct[:, 0] = totals[:, kernel.DIRECT_BY_PV]
    return operation, Slopes(direct * ageing, (direct + totals[:, kernel.DISCHARGE_BY_PV :]) * ageing)


def within_cycle_life(problem: Problem, periods: Periods, sizes: Floats) -> Operation:
    """The most that these sizes may deliver."""
    operation, _ = most_delivered(problem, periods, sizes)
    return _throttled(operation, _share(operation, problem.storage.most_discharge_kwh(sizes[1])))


def per_unit(problem: Problem, periods: Periods) -> Floats:
    """Period x size: the PV kW, usable kWh and battery kW that one nameplate unit gives."""
    ageing = np.ones((len(periods), RULE_SIZES))
    ageing[:, 0], ageing[:, 1] = (
        periods.pv_health,
        problem.storage.depth_of_discharge * periods.battery_health,
    )
    return ageing


def _run(problem: Problem, designs: Floats, trace: Floats) -> Floats:
    inputs, storage = problem.inputs, problem.storage
    physics = (inputs.step_hours, storage.one_way_efficiency, storage.kept_per_step)
    return kernel.run(inputs.load_kw, inputs.yield_kw_per_kwp, designs, *physics, trace)


def _share(operation: Operation, wanted_kwh: Floats | float) -> Floats:
    return np.asarray(
        (wanted_kwh / np.where(operation.discharge_kwh > 0, operation.discharge_kwh, 1.0)).clip(0, 1)
    )


def _throttled(operation: Operation, share: Floats) -> Operation:
    # Scaling charge, discharge and level alike keeps every constraint.
    return replace(
        operation, charge_kwh=share * operation.charge_kwh, discharge_kwh=share * operation.discharge_kwh
    )


@dataclass(frozen=True)
class RuleOperator:
    """The rule, with the battery held back where its cycle life or its running cost calls for that."""

    problem: Problem

    def operate(self, design: Design, periods: Periods) -> Operation:
        """Yearly totals in each period."""
        if self.problem.inputs.tariff is not None:
            return operation_of(self.problem, periods, design, self.flows(design, periods))
        operation, _ = most_delivered(self.problem, periods, np.array(design.sizes))
        shares = self._shares(design, periods, operation)
        return operation if shares is None else _throttled(operation, shares)

    def flows(self, design: Design, periods: Periods) -> Iterator[Floats]:
        """Flow x step, for each period."""
        problem, inputs = self.problem, self.problem.inputs
        shares = self._shares(design, periods)
        for period, sizes in enumerate(per_unit(problem, periods) * design.sizes[:RULE_SIZES]):
            flows = np.zeros((len(FLOWS), len(inputs.load_kw)))
            _run(problem, sizes[None], flows[None])
            if shares is not None:
                flows[[CHARGE, DISCHARGE, STORED]] *= shares[period]
            flows[UNMET if inputs.tariff is None else IMPORT] = (
                inputs.load_kw - flows[DIRECT] - flows[DISCHARGE]
            ).clip(0)
            sell_surplus(problem, flows, inputs.yield_kw_per_kwp * sizes[0])
            yield flows

    def rests_battery(self, design: Design) -> bool:
        """Whether a discharged kWh costs more in O&M than the design's ratio, and so would raise it."""
        problem, periods, wear = self.problem, self.problem.periods, self.problem.prices.per_kwh_discharged
        if not (wear and problem.is_ratio):
            return False
        wear *= periods.money_weight.sum() / periods.discharged_weight.sum()
        if wear <= least_possible_ratio(problem):  # the usual case, decided with no dispatch
            return False
        operation = within_cycle_life(problem, periods, np.array(design.sizes))
        ratio = ledger_of(problem, design, operation).levelized(problem.with_vat)
        return bool(ratio is not None and wear > ratio and operation.discharge_kwh.any())

    def _shares(self, design: Design, periods: Periods, operation: Operation | None = None) -> Floats | None:
        """How much of its possible work the battery does in each period; None for all of it."""
        problem = self.problem
        rests = np.full(len(periods), self.rests_battery(design))
        if not problem.is_ratio:
            buy, sell = flat_prices(problem) or (0.0, 0.0)
            gain = (buy - sell / problem.storage.one_way_efficiency**2) * periods.bill_weight
            rests = gain < problem.prices.per_kwh_discharged * periods.money_weight
        if not rests.any() and problem.storage.throughput_per_kwh is None:
            return None
        operation = operation or most_delivered(problem, periods, np.array(design.sizes))[0]
        wanted_kwh = np.where(rests, problem.target * operation.load_kwh - operation.direct_kwh, math.inf)
        return _share(
            operation, np.minimum(wanted_kwh, problem.storage.most_discharge_kwh(design.battery_kwh))
        )


def ledger_of(problem: Problem, design: Design, operation: Operation) -> Ledger:
    """A design's money and energy under the scenario's periods."""
    project = problem.scenario.project
    return Ledger(
        design, operation, problem.periods, problem.prices, project.discount_rate, project.ageing != "scaled"
    )


def least_possible_ratio(problem: Problem) -> float:
    """The PV's cost for each kWh that it makes. No design does better, unless some PV is already paid for."""
    periods = problem.periods
    cost_per_kwp = problem.prices.present_by_size(periods.discount, problem.with_vat)[0] * (
        not problem.limits.existing[0]
    )
    return float(
        cost_per_kwp / (problem.inputs.yield_kwh_per_kwp * (periods.direct_weight @ periods.pv_health))
    )
