"""What the bounds allow at most, and what to relax when that is too little or nothing bounds the gain."""

import math
from dataclasses import replace

import numpy as np

from sizing.errors import NoDesignError, UnboundedError
from sizing.formulation.limits import Limits
from sizing.formulation.problem import Problem
from sizing.scenario.design import SIZES, Design
from sizing.solve.priced import PricedOperator
from sizing.solve.rule import RULE_SIZES, within_cycle_life

_BOUNDLESS = 1e12  # times the typical size; stands in for a missing bound in this file alone
_SLACK = 1e-10


def require_reachable(problem: Problem) -> None:
    """Raise `NoDesignError` unless a design in bounds meets the target and, for a ratio, delivers energy."""
    if not (problem.is_ratio or problem.target):
        return
    reachable, target = _reachable(problem, problem.limits), problem.scenario.target
    if _is_enough(problem, reachable):
        return
    if problem.limits.largest()[0] == 0:
        raise NoDesignError(
            "pv.max_kw allows no PV, so no design delivers any energy. Raise it or remove it.", 0.0
        )
    wanted, relax = f"target.self_sufficiency is {100 * problem.target:.6g} %, but", "Lower the target"
    if not problem.target:
        wanted = "No PV is used:"
    elif problem.target != target.self_sufficiency:
        wanted = (
            f"Off-grid, target.max_unmet asks for {100 * problem.target:.6g} % of the load to be served, but"
        )
        relax = "Raise it, or add a generator"
    raise NoDesignError(
        f"{wanted} at most {percent(reachable)} is reachable. {relax}, or {_remedy(problem, reachable)}.",
        reachable,
    )


def require_supply(operator: PricedOperator) -> None:
    """Raise `NoDesignError` where capped imports and a capped generator leave too much load unserved."""
    problem, largest = operator.problem, operator.problem.limits.largest()
    if problem.max_unmet == 1 or problem.import_limit_kw + largest[-1] >= problem.inputs.load_kw.max():
        return
    for pv_health, battery_health in set(
        zip(problem.periods.pv_health, problem.periods.battery_health, strict=True)
    ):
        levels = operator.levels(largest) * [pv_health, battery_health, 1, 1, 1, 1]
        if (short_kwh := operator.lp.least_shortfall_kwh(levels) / 2) > 1e-8 * problem.inputs.load_kwh:
            caps = {"grid.import_limit_kw": problem.import_limit_kw or math.inf} | _caps(problem)
            named = ", ".join(f"{key} (now {cap:g})" for key, cap in caps.items() if cap < math.inf)
            raise NoDesignError(
                f"The load peaks at {problem.inputs.load_kw.max():,.4g} kW, and within the bounds about "
                f"{short_kwh:,.4g} kWh a year more than is allowed goes unserved. Raise "
                f"{named or 'grid.import_limit_kw'}"
                f"{'' if problem.scenario.grid else ', or target.max_unmet'}."
            )


def require_capped_export(problem: Problem) -> None:
    """Raise `NoDesignError` where every further kW of PV pays for itself by export alone."""
    tariff, inputs, periods = problem.inputs.tariff, problem.inputs, problem.periods
    if (
        problem.is_ratio
        or tariff is None
        or min(problem.export_limit_kw, problem.limits.highest[0]) < math.inf
    ):
        return
    yearly = tariff.export_price.clip(0) @ inputs.yield_kw_per_kwp * inputs.hours_a_year_per_step
    income, cost = (
        yearly * (periods.export_weight @ periods.pv_health),
        problem.prices.present_by_size(periods.discount, True)[0],
    )
    if income > cost * (1 + 1e-9):
        raise UnboundedError(
            f"Each kW of PV costs {cost:,.5g} and earns {income:,.5g} by export over the project, so more "
            "is always better. Set pv.max_kw, or grid.export_limit_kw."
        )


def unbounded(problem: Problem) -> NoDesignError:
    """The remaining way to gain without limit."""
    return UnboundedError(
        "Negative prices pay the battery more for the energy that it wastes than it costs, so a larger one "
        "is always better. Set battery.max_kw, or grid.import_limit_kw."
        if problem.scenario.battery
        else "The cost falls without limit. Set pv.max_kw."
    )


def percent(share: float) -> str:
    """A share, rounded down so that asking for it succeeds."""
    return f"{math.floor(share * 1000 + 1e-7) / 10:.1f} %"


def grow_to_target(problem: Problem, start: Design) -> Design:
    """A design near `start` that meets the targets, for when time has run out."""
    limits, typical = problem.limits, np.array(problem.typical_sizes) * (np.arange(len(SIZES)) < RULE_SIZES)
    backup_kw = max(problem.inputs.load_kw.max() - problem.import_limit_kw, 0.0)
    sizes = np.array(limits.largest(replace(start, generator_kw=backup_kw).sizes))

    def grown(amount: float) -> tuple[float, ...]:
        return limits.largest(limits.smallest(tuple(sizes + amount * typical)))

    def enough(amount: float) -> bool:
        return _is_enough(problem, _worst_period(problem, grown(amount)))

    if enough(0.0):
        return Design(*grown(0.0))
    low, high = 0.0, 1e-3
    while not enough(high) and high < _BOUNDLESS:
        low, high = high, 2 * high
    for _ in range(20 if problem.target else 0):
        middle = (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return Design(*grown(high))


def _is_enough(problem: Problem, reached: float) -> bool:
    return (reached > 0 or not problem.is_ratio) and reached >= problem.target - _SLACK


def _reachable(problem: Problem, limits: Limits) -> float:
    # More of any size never delivers less, so the largest design allowed reaches furthest.
    boundless = limits.smallest(tuple(_BOUNDLESS * size for size in problem.typical_sizes))
    return _worst_period(problem, limits.largest(boundless))


def _worst_period(problem: Problem, sizes: tuple[float, ...]) -> float:
    return float(within_cycle_life(problem, problem.periods, np.array(sizes)).self_sufficiency.min())


def _caps(problem: Problem) -> dict[str, float]:
    given = [size for size in SIZES if getattr(problem.scenario, size.split("_")[0])]
    return {size.replace("_", ".max_"): problem.limits.highest[SIZES.index(size)] for size in given}


def _remedy(problem: Problem, reachable: float) -> str:
    limits = problem.limits
    options: dict[str, Limits] = {}
    for index, (key, cap) in enumerate(_caps(problem).items()):
        if cap < math.inf and not key.startswith("generator"):
            highest = (*limits.highest[:index], math.inf, *limits.highest[index + 1 :])
            options[f"raise {key} (now {cap:g})"] = replace(limits, highest=highest)
    if problem.scenario.battery is None:
        options["add a battery section"] = replace(
            limits, highest=(limits.highest[0], math.inf, math.inf, 0.0)
        )
    if limits.max_hours < math.inf and limits.highest[2] < math.inf:
        options[f"raise battery.max_hours (now {limits.max_hours:g})"] = replace(limits, max_hours=math.inf)
    if limits.min_hours and limits.highest[1] < math.inf:
        options[f"lower battery.min_hours (now {limits.min_hours:g})"] = replace(limits, min_hours=0.0)

    gains = {option: _reachable(problem, relaxed) for option, relaxed in options.items()}
    if sufficient := [option for option, gain in gains.items() if _is_enough(problem, gain)]:
        return ", or ".join(sufficient)
    if not options:
        return "lower battery.self_discharge_per_day"
    steps = [
        f"{option} for up to {percent(gain)}" if gain > reachable + 1e-3 else option
        for option, gain in gains.items()
    ]
    return f"relax more than one bound: {'; '.join(steps)}"
