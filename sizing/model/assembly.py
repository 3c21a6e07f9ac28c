"""The components as one Pyomo block: sizes, yearly totals, costs, and each period's dispatch."""

from collections import defaultdict
from typing import Any

import pyomo.core as pyo

from sizing.components.building import Site, Steps
from sizing.lp.axis import Axis
from sizing.model.problem import Problem
from sizing.scenario.design import TOTALS


def add_site(block: Any, problem: Problem) -> Site:
    """All but the dispatch, so that nothing yet ties each period's totals to the sizes."""
    periods, space, project = problem.periods, problem.space, problem.scenario.project
    block.periods = pyo.RangeSet(0, len(periods) - 1)
    block.steps = pyo.RangeSet(0, len(problem.inputs.load_kw) - 1)
    site = Site(block, problem.inputs, periods, problem.typical_price)
    purchases = [asset.add_sizes(site) for asset in space.assets]
    for component in problem.components:
        component.add_yearly(site)
    _add_totals_of_kinds(site, problem)

    for name in ("running_cost", "production_kwh", "delivered_kwh"):
        block.add_component(
            name, pyo.Expression(block.periods, rule=lambda _, p, name=name: site.sum(name, p))
        )
    block.energy_kwh = pyo.Expression(expr=sum(site.sum("energy_kwh", period) for period in block.periods))
    block.upfront_cost = pyo.Expression(expr=space.upfront_cost(purchases))
    if project.max_upfront_cost is not None:
        block.upfront_limit = pyo.Constraint(expr=block.upfront_cost <= project.max_upfront_cost)
    block.cost = pyo.Expression(expr=problem.equipment_cost(purchases) + sum(block.running_cost.values()))
    block.dispatch = pyo.Block(block.periods)
    return site


def add_dispatch(site: Site, problem: Problem, period: int, axis: Axis) -> Steps:
    """Fill one period's block, and tie its yearly totals to it."""
    steps = Steps(site, site.block.dispatch[period], period, axis)
    for component in problem.components:
        component.add_steps(steps)
    return steps


def _add_totals_of_kinds(site: Site, problem: Problem) -> None:
    """`pv_kw` and the like exist whether the section is absent, alone or a list; so do its yearly totals."""
    block, yearly = site.block, defaultdict(list)
    for name in TOTALS:
        if name not in site.sizes:
            own = [site.sizes[size.key] for size in problem.space.sizes if size.name == name]
            block.add_component(name, pyo.Expression(expr=sum(own)) if own else pyo.Var(bounds=(0, 0)))
    for key, total in site.totals.items():
        if "." in key:
            yearly[key.rpartition(".")[2]].append(total)
    for name, own in yearly.items():
        block.add_component(
            name, pyo.Expression(block.periods, rule=lambda _, p, own=own: sum(t[p] for t in own))
        )
