"""Users' own constraints, in kW and kWh. Unconstrained, the optimum here is 4 kWp, 18 kWh and 3 kW."""

import pyomo.environ as pyo
import pytest
from support import FLAT_LOAD, day_scenario

import sizing

FIXED = {"project.fixed_cost": 1400}


def solve_with(rule, changes=FIXED, **series):
    def extend(model):
        model.mine = pyo.Constraint(expr=rule(model))

    return sizing.optimize(day_scenario(changes, **series), extend=extend)


def sizes(result):
    return result.design.pv_kw, result.design.battery_kwh, result.design.battery_kw


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (lambda m: m.pv_kw <= 7, (4, 18, 3)),
        (lambda m: m.pv_kw <= 3, (3, 12, 2)),
        (lambda m: m.battery_kwh == 6, (2, 6, 1)),
        (lambda m: (1, m.battery_kw, 1.5), (2.5, 9, 1.5)),
        (lambda m: 1000 * m.pv_kw + 200 * m.battery_kwh + 100 * m.battery_kw <= 3300, (2, 6, 1)),
    ],
    ids=["slack", "roof", "equality", "range", "budget"],
)
def test_a_constraint_on_the_sizes(rule, expected):
    result = solve_with(rule)
    assert sizes(result) == pytest.approx(expected)
    assert result.solver.method == "cuts"


def test_the_units_are_the_same_for_a_region():
    result = solve_with(lambda m: m.pv_kw <= 15e6, {"project.fixed_cost": 7e9}, load=5e6 * FLAT_LOAD)
    assert sizes(result) == pytest.approx((15e6, 60e6, 10e6))


@pytest.mark.parametrize(
    "extend", [lambda m: m.pv_kw.fix(3), lambda m: m.pv_kw.setub(3)], ids=["fixed", "bound"]
)
def test_neighbours_that_break_the_users_limit_are_not_feasible(extend):
    result = sizing.optimize(day_scenario(FIXED), extend=extend)
    assert sizes(result) == pytest.approx((3, 12, 2))
    table = result.neighbours
    assert table["feasible"][table["pv_kw"] > 3.01].tolist() == [False, False]


def test_a_minimum_of_the_users_own_ends_the_tie_rule():
    result = solve_with(lambda m: m.pv_kw >= 3, {})
    assert sizes(result) == pytest.approx((3, 12, 2))
    assert not any("0.1 %" in warning for warning in result.warnings)


def test_a_constraint_on_the_dispatch_reaches_the_tables_and_the_metrics():
    def extend(model):
        model.gentle = pyo.Constraint(model.steps, rule=lambda m, t: m.dispatch[0].discharge_kw[t] <= 0.5)

    result = sizing.optimize(day_scenario(FIXED), extend=extend)
    assert sizes(result) == pytest.approx((2.5, 9, 1.5))
    assert result.metrics.lcoe_system == pytest.approx((1400 + 2500 + 1800 + 150) / (3650 * 15))
    assert result.dispatch["discharge_kw"].tolist() == pytest.approx(
        [0.5] * 9 + [0] * 6 + [0.5] * 9, abs=1e-6
    )


def test_a_reserve_in_the_battery():
    def extend(model):
        model.reserve = pyo.Constraint(model.steps, rule=lambda m, t: m.dispatch[0].stored_kwh[t] >= 2)

    result = sizing.optimize(day_scenario({"target.self_sufficiency": 0.5}), extend=extend)
    assert sizes(result) == pytest.approx((2, 8, 1))
    assert result.dispatch["stored_kwh"].min() == pytest.approx(2)


def test_a_constraint_that_puts_the_target_out_of_reach():
    with pytest.raises(sizing.NoDesignError, match=r"extend.*75\.0 %") as error:
        solve_with(lambda m: m.pv_kw <= 3, {"target.self_sufficiency": 1})
    assert error.value.reachable == pytest.approx(0.75)


def test_a_constraint_that_nothing_meets():
    with pytest.raises(sizing.NoDesignError, match="extend"):
        solve_with(lambda m: m.pv_kw <= -1)


def test_a_constraint_that_is_not_linear():
    with pytest.raises(sizing.InputError, match="mine is not linear"):
        solve_with(lambda m: m.pv_kw * m.battery_kw <= 3)


def test_cuts_cannot_take_a_constraint_on_the_dispatch():
    with pytest.raises(sizing.InputError, match=r"solver\.method"):
        solve_with(lambda m: m.dispatch[0].charge_kw[9] <= 3, {"solver.method": "cuts"})


def test_a_whole_number_is_never_silently_relaxed():
    def extend(model):
        model.modules = pyo.Var(within=pyo.NonNegativeIntegers)
        model.whole = pyo.Constraint(expr=model.battery_kwh == 6.5 * model.modules)

    # Half of the load takes 6 kWh from the battery, so one module.
    result = sizing.optimize(day_scenario({"target.self_sufficiency": 0.5}), extend=extend)
    assert result.design.battery_kwh == pytest.approx(6.5)


def test_a_function_that_leaves_the_dispatch_alone_never_has_it_built(monkeypatch):
    monkeypatch.delattr("sizing.model.compiled.Model.spell_out")
    assert sizes(solve_with(lambda m: m.upfront_cost <= 4700)) == pytest.approx((2, 6, 1))


@pytest.mark.parametrize(
    "look",
    [
        lambda m: m.dispatch[0].charge_kw,
        lambda m: m.find_component("dispatch[0].charge_kw"),
        lambda m: next(v for v in m.component_objects(pyo.Var) if v.local_name == "charge_kw"),
        lambda m: m.clone().dispatch[0].charge_kw,
    ],
)
def test_any_look_at_the_dispatch_finds_every_step(look):
    found = []
    result = sizing.optimize(day_scenario(FIXED), extend=lambda model: found.append(len(look(model))))
    assert (found, sizes(result)) == ([24], pytest.approx((4, 18, 3)))
    assert not any("extend" in warning for warning in result.warnings)


def test_yearly_energy_can_be_constrained():
    assert sizes(solve_with(lambda m: m.production_kwh[0] <= 3 * 2190)) == pytest.approx((3, 12, 2))
    assert sizes(solve_with(lambda m: m.delivered_kwh[0] <= 4380)) == pytest.approx((2, 6, 1))


ON_GRID = {"objective": "npc", "grid.import_price": 0.3}  # a further kWp with its storage gains 6,570 - 2,300


@pytest.mark.parametrize(("upgrade", "pv_kw", "extra"), [(8000, 4, 8000), (9000, 2, 0)])
def test_a_cost_of_the_users_own_counts_in_every_figure(upgrade, pv_kw, extra):
    def extend(model):
        model.upgraded = pyo.Var(within=pyo.Binary)
        model.connection = pyo.Constraint(expr=model.pv_kw <= 2 + 10 * model.upgraded)
        model.cost += upgrade * model.upgraded

    result = sizing.optimize(day_scenario(ON_GRID), extend=extend)
    npc = 1000 + 2300 * (pv_kw - 1) + 6570 * (4 - pv_kw) + extra
    assert (result.design.pv_kw, result.costs.extra, result.metrics.npc) == pytest.approx((pv_kw, extra, npc))
    assert (result.solver.method, result.cash_flows["total_cost"].sum()) == ("cuts", pytest.approx(npc))
    larger = result.neighbours.query("moved == 'pv_kw' and change == 0.1")["npc"].item()
    assert larger == pytest.approx(npc - extra + upgrade + 100 * pv_kw)


def test_a_cost_on_the_dispatch():
    def extend(model):
        model.most_kw = pyo.Var()
        model.most = pyo.Constraint(model.steps, rule=lambda m, t: m.dispatch[0].discharge_kw[t] <= m.most_kw)
        model.cost += 500 * model.most_kw + 0.01 * model.discharge_kwh[0]

    result = sizing.optimize(day_scenario(ON_GRID), extend=extend)
    assert (result.costs.extra, result.metrics.npc) == pytest.approx((565.7, 7900 + 565.7))
    given = sizing.evaluate(day_scenario(ON_GRID), sizing.Design(2, 6, 1), extend=extend)
    assert given.costs.extra == pytest.approx(500 / 3 + 21.9)  # spread evenly over 18 hours


def test_the_objective_cannot_be_replaced():
    with pytest.raises(sizing.InputError, match=r"model\.cost \+="):
        sizing.optimize(day_scenario(FIXED), extend=lambda model: model.objective.set_value(model.pv_kw))


@pytest.mark.parametrize("method", ["cuts", "full"])
def test_a_size_can_be_made_a_whole_number(method):
    def extend(model):
        model.pv_kw.domain = model.battery_kwh.domain = pyo.NonNegativeIntegers

    result = sizing.optimize(
        day_scenario(ON_GRID | {"pv.max_kw": 2.5, "solver.method": method}), extend=extend
    )
    assert (*sizes(result), result.metrics.npc) == pytest.approx((2, 6, 1, 3300 + 2 * 6570))


def test_the_upfront_cost_of_any_design_has_its_fixed_costs_and_no_others():
    def extend(model):
        model.cost = model.cost - 0.3 * model.upfront_cost
        model.cap = pyo.Constraint(expr=model.upfront_cost <= 9000)

    scenario = day_scenario(ON_GRID | {"battery.fixed_cost": 1000, "pv.unit_kw": 1})
    result = sizing.optimize(scenario, extend=extend)
    assert result.metrics.npc == pytest.approx(0.7 * 8900)
    assert not result.neighbours.query("moved == 'battery_kwh' and change > 0")["feasible"].any()
    assert sizing.evaluate(scenario, sizing.Design(), extend=extend).metrics.npc == pytest.approx(4 * 6570)


def test_a_cost_stands_where_another_constraint_is_broken():
    def extend(model):
        model.above_kw = pyo.Var(bounds=(0, 3))
        model.above = pyo.Constraint(expr=model.above_kw >= model.pv_kw - 2)
        model.storage = pyo.Constraint(expr=model.battery_kwh >= 10)
        model.cost += 3000 * model.above_kw
        model.typical[model.above_kw] = model.typical[model.pv_kw]

    result = sizing.evaluate(day_scenario(ON_GRID), sizing.Design(4), extend=extend)
    assert result.metrics.npc == pytest.approx(4000 + 6000 + 3 * 6570)
    with pytest.raises(sizing.NoDesignError, match="extend's costs"):
        sizing.evaluate(day_scenario(ON_GRID), sizing.Design(6), extend=extend)


def test_a_target_cannot_be_lifted():
    scenario = day_scenario({"target.self_sufficiency": 0.9, "objective": "npc"})
    with pytest.raises(sizing.InputError, match="lifted a target"):
        sizing.optimize(scenario, extend=lambda model: model.self_sufficiency_target.deactivate())
