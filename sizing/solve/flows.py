"""One period's step-by-step flows, and the yearly totals and bills that they add up to."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from sizing.finance.periods import Periods
from sizing.formulation.grid import charges_battery
from sizing.formulation.problem import Problem, Storage
from sizing.metrics.operation import Bills, Operation
from sizing.scenario.arrays import Floats
from sizing.scenario.design import Design
from sizing.series.tariff import Tariff

# The rows of a period's flows, in the order of `FLOWS`.
DIRECT, CHARGE, DISCHARGE, STORED, GRID_CHARGE, IMPORT, EXPORT, GENERATOR, UNMET = range(9)


def operation_of(problem: Problem, periods: Periods, design: Design, flows: Iterable[Floats]) -> Operation:
    """`flows` has a flow x step array for each period."""
    inputs, totals, bills = problem.inputs, [], []
    for period in flows:
        totals.append(period.sum(axis=1) * inputs.hours_a_year_per_step)
        if inputs.tariff is not None:
            bills.append(_bills(problem, inputs.tariff, period))
    kwh = np.array(totals).T
    production_kwh = inputs.yield_kwh_per_kwp * periods.pv_health * design.pv_kw
    operation = Operation(
        inputs.load_kwh,
        production_kwh,
        *kwh[[DIRECT, CHARGE, DISCHARGE, GRID_CHARGE, IMPORT, EXPORT, GENERATOR]],
    )
    return replace(operation, bills=Bills(*np.array(bills).T)) if bills else operation


def _bills(problem: Problem, tariff: Tariff, flows: Floats) -> list[float]:
    inputs, grid = problem.inputs, problem.scenario.grid
    rate = grid.demand_charge_per_kw_month / inputs.load.years if grid else 0.0

    def paid(prices: Floats, kw: Floats) -> float:
        return float(np.einsum("i,i", prices, kw)) * inputs.hours_a_year_per_step

    def demand(bought_kw: Floats) -> float:
        return rate and rate * float(problem.windows.peaks_kw(bought_kw).sum())

    unsold_kw = np.minimum(flows[CHARGE], problem.export_limit_kw - flows[EXPORT]).clip(0)
    return [
        paid(tariff.import_price, flows[IMPORT]),
        paid(tariff.import_price, flows[GRID_CHARGE]),
        demand(flows[IMPORT] + flows[GRID_CHARGE]),
        paid(tariff.export_price, flows[EXPORT]),
        paid(tariff.export_price.clip(0), unsold_kw),
        paid(tariff.import_price, flows[DIRECT] + flows[DISCHARGE]),
    ]


def sell_surplus(problem: Problem, flows: Floats, output_kw: Floats) -> None:
    """Export the PV that nothing else takes, except where that would cost money."""
    tariff = problem.inputs.tariff
    if tariff is not None and problem.export_limit_kw:
        surplus_kw = (output_kw - flows[DIRECT] - flows[CHARGE]).clip(0, problem.export_limit_kw)
        flows[EXPORT] = surplus_kw * (tariff.export_price >= 0)


def net_out(problem: Problem, flows: Floats, output_kw: Floats, export_factor: float) -> None:
    """Cancel opposite flows within a step, unless prices reward them. The charge level stays."""
    tariff, round_trip = problem.inputs.tariff, problem.storage.one_way_efficiency**2
    buy, sell = (0.0, 0.0) if tariff is None else (tariff.import_price, tariff.export_price * export_factor)
    waste_costs = np.asarray(buy) * (1 - round_trip) >= 0
    for charging, instead, allowed in ((CHARGE, DIRECT, np.True_), (GRID_CHARGE, IMPORT, waste_costs)):
        overlap_kw = np.minimum(flows[charging] * round_trip, flows[DISCHARGE]) * allowed
        flows[charging] -= overlap_kw / round_trip
        flows[DISCHARGE] -= overlap_kw
        flows[instead] += overlap_kw
    for buying, instead in ((IMPORT, DIRECT), (GRID_CHARGE, CHARGE)):
        idle_kw = (output_kw - flows[DIRECT] - flows[CHARGE] - flows[EXPORT]).clip(0) * (buy >= 0)
        overlap_kw = np.minimum(flows[buying], idle_kw + flows[EXPORT] * (sell <= buy))
        flows[buying] -= overlap_kw
        flows[instead] += overlap_kw
        flows[EXPORT] -= (overlap_kw - idle_kw).clip(0)
    if charges_battery(problem):
        # Either source may be said to charge, at one cost. The metrics need one: the load takes PV first.
        swapped_kw = np.minimum(flows[CHARGE], flows[IMPORT])
        flows[[CHARGE, IMPORT]] -= swapped_kw
        flows[[DIRECT, GRID_CHARGE]] += swapped_kw
    sell_surplus(problem, flows, output_kw)
    flows[flows < 1e-9 * problem.inputs.load_kw.mean()] = 0.0


@dataclass(frozen=True)
class Overlap:
    """Steps in a year with opposite flows, and what that earns in a year at the first year's prices."""

    steps: float
    earned: float


def burning(
    charge_kw: Floats, discharge_kw: Floats, prices: Floats | float, storage: Storage
) -> tuple[Floats, Floats]:
    """By step: the discharge that charging cancels, and what a negative price pays an hour for the loss."""
    round_trip = storage.one_way_efficiency**2
    through_kw = np.minimum(charge_kw * round_trip, discharge_kw)
    return through_kw, through_kw * np.maximum(-prices, 0) * (1 / round_trip - 1)


def overlaps(problem: Problem, flows: Floats) -> tuple[Overlap, Overlap]:
    """Charging while discharging, and importing while exporting, over period x flow x step."""
    inputs = problem.inputs
    buy, sell = (
        (0.0, 0.0) if inputs.tariff is None else (inputs.tariff.import_price, inputs.tariff.export_price)
    )

    def overlap(kw: Floats, earned_per_hour: Floats) -> Overlap:
        counts = (kw > 1e-7 * inputs.load_kw.mean()).sum(axis=1) / inputs.load.years
        earned = earned_per_hour.sum(axis=1) * inputs.hours_a_year_per_step
        return Overlap(problem.periods.mean(counts), problem.periods.mean(earned))

    traded_kw = np.minimum(flows[:, IMPORT] + flows[:, GRID_CHARGE], flows[:, EXPORT])
    cycled = burning(flows[:, CHARGE] + flows[:, GRID_CHARGE], flows[:, DISCHARGE], buy, problem.storage)
    return overlap(*cycled), overlap(
        traded_kw, traded_kw * (sell * problem.periods.export_factor[:, None] - buy)
    )
