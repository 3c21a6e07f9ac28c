"""One period's cheapest dispatch at fixed sizes, as an LP that HiGHS restarts from its last basis."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pyomo.core as pyo

from sizing.errors import SolverError
from sizing.finance.periods import periods_of
from sizing.formulation.dispatch import attach_dispatch
from sizing.formulation.model import sizing_model
from sizing.formulation.problem import Problem
from sizing.formulation.terms import FLOWS
from sizing.scenario.arrays import Floats
from sizing.scenario.design import SIZES
from sizing.solve.full import TOLERANCE
from sizing.solve.highs import Lp
from sizing.solve.program import Indices, Program

# What a dispatch is given: the sizes as aged, and the yearly kWh that must be supplied and may be discharged.
LEVELS = (*SIZES, "required_kwh", "throughput_kwh")
# For each kWh short of a target, in typical prices. The second is above any honest cost of meeting one, but
# simplex stalls on it, so it is kept for a target that the first only just misses.
PENALTIES, _NEAR_MISS = (300.0, 1e5), 1e-3
_FAR = 4.0
# Among equally cheap dispatches, prefer the system's own energy and little cycling.
_TIE_BREAKS = {
    "unmet_kw": 2e-7,
    "generator_kw": 1e-7,
    "import_kw": 1e-7,
    "grid_charge_kw": 1.1e-7,
    "charge_kw": 1e-8,
}


@dataclass(frozen=True)
class Cut:
    """A year's running cost with penalties, its slopes along `LEVELS`, and the kWh short of target."""

    cost: float
    slopes: Floats
    shortfall_kwh: float = 0.0


def flow_columns(program: Program, block: pyo.Block) -> dict[int, Indices]:
    """Where each of a block's flows stands in a point, by its place in `FLOWS`."""
    flows = {row: block.component(name) for row, name in enumerate(FLOWS)}
    return {row: program.columns(flow.values()) for row, flow in flows.items() if flow is not None}


def flows_at(point: Floats, columns: dict[int, Indices]) -> Floats:
    """Flow x step."""
    flows = np.zeros((len(FLOWS), len(columns[0])))
    for row, where in columns.items():
        flows[row] = point[where].clip(0)
    return flows


class DispatchLp:
    """The Pyomo model for one period at full health, with the sizes pinned and the targets made soft."""

    def __init__(self, problem: Problem) -> None:
        self.problem, average = problem, periods_of(problem.scenario, "average")
        new = replace(
            average,
            pv_health=np.ones(1),
            battery_health=np.ones(1),
            escalation=np.ones_like(average.discount),
            export_escalation=np.ones_like(average.discount),
        )
        free = replace(problem.limits, units=(None,) * len(SIZES), min_hours=0.0, max_hours=math.inf)
        single = replace(problem, periods=new, limits=free)
        model = sizing_model(single)
        attach_dispatch(model, single)
        model.del_component("cycle_life")
        # Serving the load comes before the self-sufficiency target.
        soft = [
            (model.component(name), weight)
            for name, weight in (("unmet_limit", 2), ("self_sufficiency_target", 1))
        ]
        model.shortfall_kwh = pyo.Var(range(len(soft)), within=pyo.NonNegativeReals)
        model.typical[model.shortfall_kwh] = problem.inputs.load_kwh
        for index, (constraint, _) in enumerate(soft):
            if constraint is not None:
                lesser, greater = constraint[0].expr.args
                constraint[0].set_value(lesser <= greater + model.shortfall_kwh[index])

        program = Program(model)
        levels = [model.component(name) for name in LEVELS]
        self._given = np.array([level is not None for level in levels])
        self._levels = program.columns(level for level in levels if level is not None)
        self._flows = flow_columns(program, model.dispatch[0])
        self._running = program.vector(model.running_cost[0]) / new.money_weight[0]
        income = np.zeros(program.width)
        if problem.inputs.tariff and (sold := self._flows.get(FLOWS.index("export_kw"))) is not None:
            income[sold] = problem.inputs.tariff.export_price * problem.inputs.hours_a_year_per_step
        self._bill = np.array(
            [program.vector(model.bill[0] if problem.scenario.grid else 0.0) + income, -income]
        )
        self._shortfall = program.vector(
            sum(weight * model.shortfall_kwh[index] for index, (_, weight) in enumerate(soft))
        )
        self._ties = np.zeros(program.width)
        for row, where in self._flows.items():
            self._ties[where] = _TIE_BREAKS.get(FLOWS[row], 0.0) * problem.inputs.hours_a_year_per_step
        step_cost = problem.typical_price * problem.inputs.load_kwh / len(problem.inputs.load_kw)
        self._last_battery = np.zeros(2)
        self._lp = Lp(
            program, program.rows(program.constraints()), TOLERANCE, is_ratio=False, cost_unit=step_cost
        )

    def cut(self, levels: Floats, price_factor: Floats, penalty: float) -> Cut:
        """`price_factor` scales the grid's prices; `penalty` is for each kWh short of a target."""
        objective = self._running + (price_factor - 1) @ self._bill + penalty * self._shortfall
        point, slopes = self._solve(levels, levels, objective), np.zeros(len(LEVELS))
        slopes[self._given] = self._lp.slopes(self._levels)
        return Cut(float(objective @ point), slopes, float(self._shortfall @ point))

    def flows(self, levels: Floats, price_factor: Floats) -> Floats:
        """The cheapest dispatch that comes as close to the targets as the sizes allow."""
        running = self._running + (price_factor - 1) @ self._bill
        for penalty in PENALTIES:
            nudges = self.problem.typical_price * (penalty * self._shortfall + self._ties)
            point = self._solve(levels, levels, running + nudges)
            if not 1e-9 < self._shortfall @ point / self.problem.inputs.load_kwh < _NEAR_MISS:
                break
        return flows_at(point, self._flows)

    def least_shortfall_kwh(self, highest: Floats) -> float:
        """How far from the targets the best of all sizes up to these remains."""
        lowest = np.where(np.isfinite(highest), highest, 0.0)
        return float(
            self._shortfall @ self._solve(lowest, highest, self.problem.typical_price * self._shortfall)
        )

    def _solve(self, lowest: Floats, highest: Floats, objective: Floats) -> Floats:
        # A basis for a far larger or smaller battery is much slower to mend than none at all.
        battery = highest[1:3]
        if (battery > _FAR * self._last_battery).any() or (_FAR * battery < self._last_battery).any():
            self._lp.forget_basis()
        self._last_battery = battery
        self._lp.hold(self._levels, lowest[self._given], highest[self._given])
        point = self._lp.minimise(objective).point
        if point is None:
            raise SolverError("HiGHS could not dispatch a design. Check for prices or sizes of extreme size.")
        return point
