"""Warnings about a design that its figures alone would not show."""

from operator import attrgetter

from sizing.finance.timing import first_operating_year
from sizing.formulation.problem import Problem
from sizing.metrics.ledger import Ledger
from sizing.metrics.operation import TARGET_TOLERANCE, Operation
from sizing.metrics.summary import Metrics
from sizing.scenario.design import SIZES, Design
from sizing.scenario.scenario import Scenario
from sizing.solve.flows import Overlap
from sizing.solve.reach import percent

TIE_RULE = (
    "With no target, minimum size or fixed cost, the cheapest kWh comes from PV so small that it hardly "
    "ever spills. This is the design that delivers most within 0.1 % of that cost. For a system worth "
    "building, set target.self_sufficiency, pv.min_kw or project.fixed_cost."
)
RESTING_BATTERY = (
    "battery.om_per_kwh_discharged is above the system's cost for each kWh, so the battery runs only as far "
    "as the target needs it. Check that the figure is for each kWh, not each MWh."
)
REPLAY_IGNORES_EXTEND = (
    "The table of years and worst_year_self_sufficiency are run without the "
    "dispatch constraints from extend. Set project.ageing: yearly to apply them to every year."
)

# Above these, a fraction was probably meant as a percentage.
_USUAL_MAXIMUM = {
    "project.discount_rate": 0.3,
    "pv.degradation_per_year": 0.05,
    "battery.degradation_per_year": 0.15,
    "battery.self_discharge_per_day": 0.09,
}


def unusual_rates(scenario: Scenario) -> list[str]:
    """Rates that are valid but a hundred times the usual."""
    warnings = []
    for key, usual in _USUAL_MAXIMUM.items():
        section, name = key.split(".")
        value = getattr(getattr(scenario, section), name, 0.0)
        if value > usual:
            warnings.append(
                f'{key} is {100 * value:g} %, which is unusually high. For {value:g} %, write "{value:g}%".'
            )
    return warnings


def on_figures(problem: Problem, design: Design, metrics: Metrics) -> list[str]:
    """Figures that are right by their definition, but easy to misread."""
    pv, warnings = problem.scenario.pv, []
    if metrics.npv is not None and design.pv_kw and not (pv.capex_per_kw or pv.existing_kw):
        warnings.append(
            "pv.capex_per_kw is 0, so npv, irr and payback count the PV's savings as if it came free. If it "
            "is already there, set pv.existing_kw, and they are for the additions alone."
        )
    if metrics.self_sufficiency < 0:
        warnings.append(
            "Self-sufficiency is below 0: with the battery's losses, the site buys more than its whole load."
        )
    return warnings


def on_optimum(problem: Problem, design: Design, metrics: Metrics) -> list[str]:
    """What an optimum may hide."""
    limits, scenario = problem.limits, problem.scenario
    warnings = [
        f"One {size.replace('_', '.unit_')} of {unit:g} is more than {size.replace('_', '.max_')} leaves "
        "room for, so none can be built. Check its unit."
        for size, unit, base, most in zip(SIZES, limits.units, limits.existing, limits.highest, strict=True)
        if unit and most - base < unit / 2
    ]
    if design.sizes == limits.existing and not problem.is_ratio:
        fixed = " project.fixed_cost is counted all the same." * bool(scenario.project.fixed_cost)
        what = "nothing that fits the bounds" if warnings else "no PV or battery"
        more = " more" * any(design.sizes)
        return [*warnings, f"Build nothing{more}: at these prices, {what} pays for itself.{fixed}"]
    gain = metrics.npv
    if not problem.is_ratio and gain is not None and gain < -1e-6 * abs(metrics.npc or 0):
        loss = f"{-gain:,.0f} {scenario.currency or ''}".strip()
        warnings.append(
            f"Building nothing would cost {loss} less. This is the best system given the fixed cost, "
            "targets and limits, but it does not pay for itself."
        )
    return warnings + _on_bounds(problem, design)


def _on_bounds(problem: Problem, design: Design) -> list[str]:
    """The bounds that hold an optimum back. A size or duration fixed on purpose is not one."""
    touched = problem.limits.touched_by(design)
    keys = [
        key for key in touched if not {key.replace("max", "min"), key.replace("min", "max")} <= set(touched)
    ]
    if not keys:
        return []
    bounds = " and ".join(f"{key} = {attrgetter(key)(problem.scenario):g}" for key in keys)
    return [f"The optimum sits on the bound {bounds}. Relaxing that may lower the cost."]


def outside_scenario(problem: Problem, ledger: Ledger) -> list[str]:
    """What a given design does not respect."""
    warnings = []
    if broken := problem.limits.broken_by(ledger.design):
        warnings.append(f"This design is outside the bound {' and '.join(broken)}.")
    if not ledger.operation.meets(problem.target):
        reached = percent(float(ledger.operation.self_sufficiency.min()))
        warnings.append(
            f"This design reaches {reached} self-sufficiency and misses the target of "
            f"{100 * problem.target:g} %."
        )
    if not ledger.operation.meets(0.0, problem.max_unmet):
        unmet = 100 * float(ledger.operation.unmet_kwh.max()) / ledger.operation.load_kwh
        warnings.append(
            f"This design leaves {unmet:.3g} % of the load unserved, where {100 * problem.max_unmet:g} % is "
            "allowed. npc does not count that."
        )
    if (ledger.design.battery_kwh > 0) != (ledger.design.battery_kw > 0):
        warnings.append("A battery needs both kWh and kW to deliver anything, and one of them is 0.")
    return warnings


def late_misses(problem: Problem, replay: Operation) -> list[str]:
    """Years in which an aged system falls below a target."""
    served = 1 - replay.unmet_kwh / replay.load_kwh
    targets = [
        ("", replay.self_sufficiency, problem.target),
        (" for load served", served, 1 - problem.max_unmet),
    ]
    warnings = []
    for name, reached, target in targets:
        missed, worst = int((reached < target - 10 * TARGET_TOLERANCE).sum()), int(reached.argmin())
        if target and missed:
            warnings.append(
                f"As it ages, the system misses the {100 * target:g} % target{name} in {missed} of "
                f"{len(reached)} years; the worst is year "
                f"{worst + first_operating_year(problem.scenario.project)}, at {percent(reached[worst])}. "
                "Set project.ageing: yearly to meet it in every year."
            )
    return warnings


def opposite_flows(problem: Problem, cycling: Overlap, trading: Overlap) -> list[str]:
    """Income that a real meter or inverter may not allow."""
    cases = [
        (
            cycling,
            "the battery charges and discharges at once: at a negative price, energy is bought only to be "
            "burnt in losses",
            "grid.charge_battery: false",
        ),
        (
            trading,
            "the site imports and exports at once, because export pays more than import costs",
            "an export price no higher than the import price",
        ),
    ]
    money = f" {problem.scenario.currency}" if problem.scenario.currency else ""
    return [
        f"In {overlap.steps:,.0f} steps a year {what}. That earns {overlap.earned:,.2f}{money} a year, "
        f"which the figures include. If it is not allowed, set {remedy}."
        for overlap, what, remedy in cases
        if overlap.steps and overlap.earned > 0
    ]


def out_of_time(gap: float | None) -> str:
    """What a time limit means for the answer."""
    distance = (
        "nothing is proven yet of the optimum"
        if gap is None
        else f"the optimum may cost up to {100 * gap:.3g} % less"
    )
    return (
        f"The solve reached solver.time_limit_s. This design is feasible but not proven best: {distance}. "
        "Raise the limit or remove it."
    )
