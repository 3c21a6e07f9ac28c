"""The grid: buying, selling, limits and demand charges."""

import math

import pyomo.core as pyo

from sizing.formulation.problem import Problem
from sizing.formulation.terms import StepTerms, YearlyTerms, add_flow, add_total


def applies(problem: Problem) -> bool:
    """Under a ratio, prices only affect the reported bills."""
    return problem.scenario.grid is not None and not problem.is_ratio


def charges_battery(problem: Problem) -> bool:
    """Whether energy may be bought for the battery."""
    scenario = problem.scenario
    return bool(scenario.grid and scenario.grid.charge_battery and scenario.battery)


def add_yearly(model: pyo.ConcreteModel, problem: Problem, terms: YearlyTerms) -> None:
    """`bill` is at the first year's prices, less export income."""
    model.bill = pyo.Var(model.periods)
    model.typical[model.bill] = problem.inputs.load_kwh * problem.typical_price
    terms.running_cost.append((problem.periods.bill_weight.tolist(), model.bill))
    if charges_battery(problem):
        terms.own_supply.append(([-1.0] * len(problem.periods), add_total(model, "grid_charge_kwh", problem)))


def add_steps(block: pyo.Block, problem: Problem, terms: StepTerms) -> None:
    """Only PV is exported; limits and demand charges see what the load and the battery buy together."""
    model, inputs, grid = block.model(), problem.inputs, problem.scenario.grid
    if grid is None or inputs.tariff is None:
        return
    bought = [add_flow(block, "import_kw", problem)]
    terms.to_load.append(block.import_kw)
    if charges_battery(problem):
        bought.append(add_flow(block, "grid_charge_kw", problem))
        terms.to_battery.append(block.grid_charge_kw)
    priced = [(inputs.tariff.import_price, flow) for flow in bought]
    if problem.export_limit_kw > 0:
        terms.from_pv.append(add_flow(block, "export_kw", problem, problem.export_limit_kw))
        priced.append(
            (-inputs.tariff.export_price * problem.periods.export_factor[block.index()], block.export_kw)
        )
    if problem.import_limit_kw < math.inf:
        block.import_limit = pyo.Constraint(
            model.steps, rule=lambda _, t: sum(flow[t] for flow in bought) <= problem.import_limit_kw
        )
    bill = pyo.quicksum(
        price * flow[t]
        for prices, flow in priced
        for t, price in enumerate((prices * inputs.hours_a_year_per_step).tolist())
    )
    if grid.demand_charge_per_kw_month:
        windows = problem.windows
        month, means = windows.month.tolist(), [0.0] * len(windows.month)
        for row, t, share in zip(
            windows.row.tolist(), windows.step.tolist(), windows.share.tolist(), strict=True
        ):
            means[row] += share * sum(flow[t] for flow in bought)
        block.peak_kw = pyo.Var(range(max(month) + 1), within=pyo.NonNegativeReals)
        model.typical[block.peak_kw] = model.typical[block.import_kw]
        block.monthly_peak = pyo.Constraint(
            range(len(means)), rule=lambda b, row: means[row] <= b.peak_kw[month[row]]
        )
        bill += grid.demand_charge_per_kw_month / inputs.load.years * pyo.quicksum(block.peak_kw.values())
    block.bill_total = pyo.Constraint(expr=model.bill[block.index()] == bill)


def add_flat_bill(
    model: pyo.ConcreteModel, problem: Problem, import_price: float, export_price: float
) -> None:
    """The bill from yearly totals alone, where prices are flat and every kWh of surplus can be sold."""
    inputs, round_trip = problem.inputs, problem.storage.one_way_efficiency**2
    yields_kwh = (inputs.yield_kwh_per_kwp * problem.periods.pv_health).tolist()

    def flat_bill(m: pyo.ConcreteModel, p: int) -> pyo.Expression:
        bought_kwh = inputs.load_kwh - m.direct_kwh[p] - m.discharge_kwh[p]
        surplus_kwh = yields_kwh[p] * m.pv_kw - m.direct_kwh[p] - m.discharge_kwh[p] / round_trip
        return m.bill[p] == import_price * bought_kwh - export_price * surplus_kwh

    model.flat_bill = pyo.Constraint(model.periods, rule=flat_bill)
