"""What more self-sufficiency costs, and how much the sizes matter."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sizing.dispatch.choice import dispatcher_for
from sizing.metrics.formulas import marginal_lcoe
from sizing.model.problem import Problem
from sizing.results.cash_flows import CashFlows
from sizing.results.running import optimal, problem_of
from sizing.scenario.design import SIZES, Design
from sizing.scenario.fields import share_of
from sizing.scenario.scenario import Scenario, model_assumptions
from sizing.series.notes import Notes
from sizing.solve.ranges import size_ranges
from sizing.studies.cases import Case
from sizing.studies.engine import Running, described, run_cases, whole_number
from sizing.studies.sweeps import values_of

USUAL_TARGETS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99)
_USUAL_HOURS = 4.0


def frontier(
    scenario: Scenario, targets: Sequence[float | str] = USUAL_TARGETS, **running: Unpack[Running]
) -> pd.DataFrame:
    """The optimum at each self-sufficiency `target`, and the `marginal_lcoe` of the step up to it."""
    shares = sorted({share_of(target, "targets") for target in values_of("targets", targets)})
    cases = [Case({"target": share}, {"target.self_sufficiency": share}) for share in shares]
    table = run_cases(scenario, cases, len(cases), **running)
    solved = table.dropna(subset=["present_cost"])
    steps = [_step(before, after) for before, after in pairwise(solved.to_dict("records"))]
    table.insert(2, "marginal_lcoe", pd.Series(steps, index=solved.index[1:], dtype=float))
    return table


def _step(before: dict[Any, Any], after: dict[Any, Any]) -> float | None:
    # Where a target does not bind, two rows are one design but for the solver's gap.
    was_met = before["self_sufficiency"] >= after["target"]
    if was_met and math.isclose(before["present_kwh"], after["present_kwh"], rel_tol=1e-3):
        return None
    return marginal_lcoe(
        before["present_cost"], before["present_kwh"], after["present_cost"], after["present_kwh"]
    )


def surface(
    scenario: Scenario,
    around: Design | None = None,
    points: int | None = None,
    *,
    progress: Callable[[int, int], object] | None = None,
) -> pd.DataFrame:
    """The costs of `points` x `points` designs, up to twice the PV and battery of the design `around`.

    That is the optimum by default.
    The battery keeps that design's duration, and the generator its rating. Where each design takes an LP, the
    default is 7 points from half to one and a half times; otherwise 25.
    """
    problem = problem_of(scenario)
    dispatcher, space = dispatcher_for(problem), problem.space
    centre = space.design(optimal(problem).sizes if around is None else space.sizes_of(around))
    is_slow = dispatcher.seconds_a_design > 0.02
    points = whole_number((7 if is_slow else 25) if points is None else points, "points", 2, 300)
    designs = _grid(problem, centre, np.linspace(0.5, 1.5, points) if is_slow else np.linspace(0, 2, points))
    rows = []
    for design in designs:
        sizes = space.sizes_of(design)
        ledger = CashFlows(problem, sizes, dispatcher.operate(sizes))
        run = ledger.operation
        rows.append(
            {
                **dict(zip(SIZES, design.sizes, strict=True)),
                **{name: ledger.objective(name) for name in ("lcoe_system", "lcou", "npc")},
                "self_sufficiency": problem.periods.mean(run.self_sufficiency),
                "lowest_self_sufficiency": float(run.self_sufficiency.min()),
                "unmet_share": float(run.unmet_kwh.max()) / run.load_kwh,
                "meets_targets": run.meets(problem.load.target, problem.load.max_unmet),
                "within_bounds": not any(".unit_" not in key for key in space.broken_by(sizes)),
            }
        )
        if progress:
            progress(len(rows), len(designs))
    table = pd.DataFrame(rows).astype(dict.fromkeys(("lcoe_system", "lcou", "npc"), float))
    table = _described(table.sort_values(["pv_kw", "battery_kwh"], ignore_index=True), problem)
    table.attrs |= {
        "target": problem.load.target,
        "max_unmet": problem.load.max_unmet,
        "design": dict(zip(SIZES, centre.sizes, strict=True)),
    }
    return table


def _described(table: pd.DataFrame, problem: Problem) -> pd.DataFrame:
    scenario, notes = problem.scenario, problem.inputs.notes
    notes = Notes(notes.warnings, [*notes.assumptions, *model_assumptions(scenario)])
    return described(table, notes, scenario.objective, scenario.currency)


def _grid(problem: Problem, centre: Design, factors: Sequence[float] | np.ndarray) -> list[Design]:
    keys, typical, existing_kw = (
        problem.batteries[0].section,
        problem.space.each("typical"),
        problem.space.sizes[0].existing,
    )
    hours = min(max(_USUAL_HOURS, keys.min_hours), keys.max_hours or math.inf)
    hours = centre.battery_kwh / centre.battery_kw if centre.battery_kwh and centre.battery_kw else hours
    pv_kws = [existing_kw + factor * (centre.pv_kw - existing_kw or typical[0] / 2) for factor in factors]
    kwhs = (
        [factor * (centre.battery_kwh or typical[1] / 2) for factor in factors]
        if problem.scenario.battery
        else [0.0]
    )
    # Back and forth, so that each LP starts next to the last.
    return [
        replace(centre, pv_kw=pv_kw, battery_kwh=kwh, battery_kw=kwh / hours)
        for row, kwh in enumerate(kwhs)
        for pv_kw in pv_kws[:: -1 if row % 2 else 1]
    ]


def near_optimal(scenario: Scenario, within: float | str = 0.05) -> pd.DataFrame:
    """The `lowest` and `highest` of each size that keeps the objective `within` a share of its least.

    The other sizes are free to follow, and targets and bounds hold throughout. `highest` is empty for a
    size that costs nothing.
    """
    problem, share = problem_of(scenario), share_of(within, "within")
    best = problem.space.columns(optimal(problem).sizes)
    rows = [
        {"size": size, "lowest": low, "optimum": best[size], "highest": high}
        for size, (low, high) in size_ranges(problem, share).items()
    ]
    table = _described(pd.DataFrame(rows), problem)
    table.attrs["within"] = share
    return table
