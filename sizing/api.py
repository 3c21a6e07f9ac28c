"""What users call: `optimize`, `evaluate`, `load_result` and `site_block`."""

import time
from collections.abc import Callable
from dataclasses import fields, replace
from os import PathLike
from typing import Any

from sizing.model.compiled import spelt_out_block
from sizing.results import loading, result
from sizing.results.running import given, optimal, problem_of
from sizing.scenario.design import Design
from sizing.scenario.scenario import Scenario


class Result(result.Result):
    """A design with its costs, energy and surroundings. In a notebook it shows as a summary."""

    def _repr_html_(self) -> str:
        from sizing.report.notebook import result_html

        return result_html(self)


def optimize(scenario: Scenario, *, extend: Callable[[Any], object] | None = None) -> Result:
    """The design with the least objective, with its metrics and its neighbours.

    `extend` receives the Pyomo model before the solve, to add linear constraints and costs in kW and kWh.
    Raises `InputError` for bad input and `NoDesignError` where no design meets the targets and bounds.
    """
    started = time.perf_counter()
    return _public(optimal(problem_of(scenario), extend, started).result(), started)


def evaluate(scenario: Scenario, design: Design, *, extend: Callable[[Any], object] | None = None) -> Result:
    """The metrics and neighbours of a given design. One that misses a target or bound gets a warning."""
    started = time.perf_counter()
    return _public(given(problem_of(scenario), design, extend, started).result(), started)


def load_result(path: str | PathLike[str]) -> Result:
    """Read a result.json, or the one in a folder. Its input files need not exist. Raises `InputError`.

    `dispatch` is read on first use from the dispatch.csv beside it, or else worked out again from input files
    that have not changed.
    """
    return _public(loading.read_result(path))


def site_block(scenario: Scenario) -> Any:
    """The site as a Pyomo block with no objective, to be put into a model of your own.

    It has every variable and constraint that `extend` sees, and `cost`, `upfront_cost` and `energy_kwh`.
    """
    return spelt_out_block(problem_of(scenario))


def _public(found: result.Result, started: float | None = None) -> Result:
    parts = {field.name: getattr(found, field.name) for field in fields(found)}
    if started is not None:
        parts["solver"] = replace(found.solver, seconds=time.perf_counter() - started)
    return Result(**parts)
