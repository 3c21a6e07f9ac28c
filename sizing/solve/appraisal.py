"""The post-processor: from a design to everything that a result holds."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sizing.errors import SolverError
from sizing.finance.periods import Periods, periods_of
from sizing.formulation.problem import Problem
from sizing.metrics.alternatives import largest_pv_without_surplus_kw, marginal_of, neighbours_of
from sizing.metrics.ledger import Ledger
from sizing.metrics.operation import Operation
from sizing.metrics.summary import Metrics, costs_of, energy_of, metrics_of
from sizing.scenario.arrays import Floats
from sizing.scenario.design import Design
from sizing.scenario.scenario import model_assumptions
from sizing.scenario.sections import Target
from sizing.solve import advice
from sizing.solve.extension import Extension
from sizing.solve.flows import operation_of, overlaps
from sizing.solve.priced import PricedOperator
from sizing.solve.provenance import changed_file_warnings, provenance_of
from sizing.solve.result import Result, SolverReport
from sizing.solve.rule import RuleOperator, ledger_of, load_comes_first, most_delivered
from sizing.solve.tables import DispatchTable, years_table


class Appraisal:
    """One design, dispatched and priced. Its chooser fills in `solver`, `warnings` and `shadow_price`."""

    def __init__(
        self, operator: RuleOperator | PricedOperator, design: Design, extension: Extension | None = None
    ) -> None:
        self.problem = problem = operator.problem
        self.operator, self.design, self.extension = operator, design, extension
        self.solver = SolverReport(None, "evaluated", None, 0.0)
        self.warnings: list[str] = []
        self.shadow_price: float | None = None
        self._extended = extension.operator() if extension and extension.changes_dispatch else None
        # An LP may have several best dispatches, so the one that was priced is kept.
        self._flows: Floats | None = None
        if self._extended:
            self._flows = self._extended.flows(design)
            if self._flows is None:
                raise SolverError(
                    "The optimum breaks the constraints from extend by rounding. Loosen them a little."
                )
        elif isinstance(operator, PricedOperator):
            self._flows = np.array(list(operator.flows(design, problem.periods)))
        if self._flows is None:
            self.ledger = ledger_of(problem, design, operator.operate(design, problem.periods))
        else:
            self.ledger = ledger_of(
                problem, design, operation_of(problem, problem.periods, design, self._flows)
            )

    def operate(self, design: Design) -> Operation | None:
        """Another design's yearly totals; None for less PV than is already there."""
        if design.pv_kw < self.problem.limits.existing[0] * (1 - 1e-9):
            return None
        return (
            self._extended.operate(design)
            if self._extended
            else self.operator.operate(design, self.problem.periods)
        )

    def _operate_pv_alone(self, design: Design) -> Operation | None:
        """Enough of a design with no battery for the marginal cases, which use only its direct energy."""
        if self._extended or not load_comes_first(self.problem):
            return self.operate(design)
        return most_delivered(self.problem, self.problem.periods, np.array(design.sizes))[0]

    def is_feasible(self, ledger: Ledger) -> bool:
        """Whether a design meets the targets, the bounds and the user's own constraints."""
        return (
            ledger.operation.meets(self.problem.target, self.problem.max_unmet)
            and not self.problem.limits.broken_by(ledger.design)
            and (self.extension is None or self.extension.allows(ledger.design))
        )

    @cached_property
    def _replay(self) -> tuple[Periods, Operation]:
        if self.problem.scenario.project.ageing == "yearly":
            return self.problem.periods, self.ledger.operation
        every_year = periods_of(self.problem.scenario, "yearly")
        return every_year, self.operator.operate(self.design, every_year)

    @cached_property
    def baseline(self) -> Ledger | None:
        """The site as it stands, with no fixed cost and no target to meet; None where there is no bill."""
        if not (self.ledger.operation.bills and self.ledger.has_bills):
            return None
        scenario = self.problem.scenario
        project, grid = scenario.project.model_copy(update={"fixed_cost": 0.0}), scenario.grid
        as_it_is: dict[str, object] = {
            "project": project,
            "battery": None,
            "generator": None,
            "target": Target(),
        }
        as_it_is["grid"] = grid and grid.model_copy(update={"import_limit_kw": None})
        problem = Problem.of(scenario.model_copy(update=as_it_is), self.problem.inputs)
        design = Design(problem.limits.existing[0])
        is_simple = load_comes_first(problem) or not design.pv_kw
        operator = RuleOperator(problem) if is_simple else PricedOperator(problem)
        return ledger_of(problem, design, operator.operate(design, problem.periods))

    @cached_property
    def metrics(self) -> Metrics:
        """Every metric of the design."""
        metrics = metrics_of(self.ledger, self._replay[1], self.baseline)
        return replace(metrics, target_shadow_price=self.shadow_price)

    def all_warnings(self) -> list[str]:
        """Everything that the user should know before trusting the figures."""
        problem, (every_year, replay) = self.problem, self._replay
        warnings = [*self.warnings, *problem.inputs.notes.warnings, *advice.unusual_rates(problem.scenario)]
        warnings += changed_file_warnings(problem.scenario, problem.inputs)
        if self._extended and every_year is not problem.periods:
            warnings.append(advice.REPLAY_IGNORES_EXTEND)
        if self.ledger.operation.meets(problem.target, problem.max_unmet, 1e-7):
            warnings += advice.late_misses(problem, replay)
        if isinstance(self.operator, RuleOperator) and self.operator.rests_battery(self.design):
            warnings.append(advice.RESTING_BATTERY)
        warnings += advice.on_figures(problem, self.design, self.metrics)
        return warnings + (
            [] if self._flows is None else advice.opposite_flows(problem, *overlaps(problem, self._flows))
        )

    @property
    def dispatch(self) -> DispatchTable:
        """Builds the table of every step when called."""
        return DispatchTable(self.problem, self.design, self._flows)

    def result(self) -> Result:
        """Add the replay, the neighbours and the marginal cases."""
        problem, ledger = self.problem, self.ledger
        scenario, inputs = problem.scenario, problem.inputs
        no_surplus_kw = largest_pv_without_surplus_kw(
            inputs.load_kw, inputs.yield_kw_per_kwp * problem.periods.pv_health.max()
        )
        return Result(
            objective=scenario.objective,
            design=self.design,
            metrics=self.metrics,
            neighbours=neighbours_of(
                ledger, self.operate, scenario.neighbours.steps, problem.limits.moved, self.is_feasible
            ),
            marginal=marginal_of(
                ledger, self._operate_pv_alone, max(no_surplus_kw, problem.limits.existing[0])
            ),
            energy=energy_of(ledger),
            costs=costs_of(ledger),
            years=years_table(problem, *self._replay),
            cash_flows=ledger.cash_flows(self.baseline),
            solver=self.solver,
            warnings=tuple(self.all_warnings()),
            assumptions=(*inputs.notes.assumptions, *model_assumptions(scenario)),
            scenario=scenario,
            provenance=provenance_of(scenario, inputs),
            _dispatch=self.dispatch,
        )
