"""Lists of assets, budgets and fixed costs, by hand. One synthetic day counts 3,650 times."""

import json

import numpy as np
import pytest
from support import FLAT_LOAD, day_scenario

import sizing

approx = pytest.approx
HOURS = np.arange(24)
TIMING = {"step_minutes": 60, "start": "2024-03-04"}
both_methods = pytest.mark.parametrize("method", ["cuts", "full"])


def roof(name, first_hour, **keys):
    series = ((first_hour <= HOURS) & (first_hour + 6 > HOURS)) * 1.0
    return {"name": name, "series": series, **TIMING, "capex_per_kw": 1000, "lifetime_years": 10} | keys


def battery(name, capex_per_kwh, **keys):
    plain = {"capex_per_kw": 100, "round_trip_efficiency": 1, "lifetime_years": 10}
    return {"name": name, "capex_per_kwh": capex_per_kwh} | plain | keys


def on_grid(method, changes):
    roofs = [roof("east", 6), roof("west", 12, capex_per_kw=1100)]
    keys = {
        "objective": "npc",
        "pv": roofs,
        "battery": None,
        "grid.import_price": 0.3,
        "solver.method": method,
    }
    return day_scenario(keys).replace(changes)


@both_methods
def test_each_roof_covers_its_own_hours(method):
    result = sizing.optimize(on_grid(method, {}))
    assert result.design.by_asset == approx({"pv.east.kw": 1, "pv.west.kw": 1})
    assert (result.design.pv_kw, result.metrics.npc) == approx((2, 2100 + 12 * 0.3 * 3650))
    assert result.assets["name"].tolist() == ["east", "west"]
    assert result.assets["levelized_cost"].tolist() == approx([1000 / 21900, 1100 / 21900])
    assert result.dispatch["pv.west.production_kw"].tolist() == approx([0] * 12 + [1] * 6 + [0] * 6)
    smaller = result.neighbours.query("moved == 'pv.west.kw' and change == -0.2").iloc[0]
    assert (smaller["pv_kw"], smaller["npc"] - result.metrics.npc) == approx((1.8, 0.2 * (6570 - 1100)))


@both_methods
def test_a_budget_counts_vat_and_the_fixed_cost(method):
    changes = {"project.max_upfront_cost": 2187.5, "project.vat_rate": 0.25, "project.fixed_cost": 200}
    result = sizing.optimize(on_grid(method, changes))  # 1,750 before VAT: 200, 1,000 and half of 1,100
    assert result.design.by_asset == approx({"pv.east.kw": 1, "pv.west.kw": 0.5})
    assert result.costs.upfront_with_vat == approx(2187.5)
    assert "project.max_upfront_cost = 2187.5" in " ".join(result.warnings)
    assert result.neighbours["feasible"].tolist() == (result.neighbours["change"] < 0).tolist()


@both_methods
def test_a_budget_that_is_too_small_is_named(method):
    with pytest.raises(sizing.NoDesignError, match=r"25\.0 % is reachable.*max_upfront_cost") as error:
        sizing.optimize(on_grid(method, {"project.max_upfront_cost": 1000, "target.self_sufficiency": 0.5}))
    assert error.value.reachable == approx(0.25)
    with pytest.raises(sizing.NoDesignError, match=r"max_upfront_cost is 100,.*come to 200"):
        sizing.optimize(on_grid(method, {"project.max_upfront_cost": 100, "project.fixed_cost": 200}))


@both_methods
@pytest.mark.parametrize(
    ("keys", "west_kw", "west_cost"),
    [
        ({"fixed_cost": 5400}, 1, 6500),  # the roof saves 6,570
        ({"fixed_cost": 5500}, 0, 0),
        ({"fixed_cost": 2000, "lifetime_years": 5}, 1, 6200),
        ({"fixed_cost": 2200, "lifetime_years": 5}, 0, 0),
        ({"fixed_cost": 2800, "existing_kw": 0.5}, 0.5, 0),  # the other half saves 3,285, and costs 550
        ({"fixed_cost": 2700, "existing_kw": 0.5}, 1, 3250),
        ({"fixed_cost": 9000, "existing_kw": 1, "lifetime_years": 5}, 1, 10100),
    ],
)
def test_a_fixed_cost_is_paid_with_each_purchase_and_only_then(method, keys, west_kw, west_cost):
    result = sizing.optimize(on_grid(method, {f"pv.west.{key}": value for key, value in keys.items()}))
    assert result.design.by_asset["pv.west.kw"] == approx(west_kw)
    assert result.assets["present_cost"].tolist() == approx([1000, west_cost])
    assert result.metrics.npc == approx(1000 + west_cost + (18 - 6 * west_kw) * 0.3 * 3650)


@pytest.mark.parametrize("target", [0.4, 0.9])
def test_what_a_budget_can_reach_counts_the_fixed_costs(target):
    changes = {"project.max_upfront_cost": 2100, "pv.west.fixed_cost": 550, "target.self_sufficiency": target}
    with pytest.raises(sizing.NoDesignError, match="max_upfront_cost") as error:
        sizing.optimize(on_grid("auto", changes))
    assert error.value.reachable == pytest.approx(0.375)  # the east roof, and half of the west


@both_methods
@pytest.mark.parametrize(("east_fixed", "least"), [(0, 1000 / 21900), (5000, 14000 / 87600)])
def test_a_ratio_with_fixed_costs_and_a_free_size_builds_something(method, east_fixed, least):
    roofs = [roof("east", 6, fixed_cost=east_fixed), roof("west", 12, fixed_cost=9000)]
    changes = {"pv": roofs, "battery.capex_per_kw": 0, "battery.capex_per_kwh": 5000 / 18}
    result = sizing.optimize(day_scenario(changes | {"solver.method": method}))
    assert result.metrics.lcoe_system == pytest.approx(least, rel=1.001e-3)


def test_a_fixed_cost_hides_no_bound(monkeypatch):
    farm = {"pv.east": None, "pv.west.fixed_cost": 1e8, "grid.export_price": 0.1, "grid.export_limit_kw": 1e6}
    assert sizing.optimize(on_grid("auto", farm)).design.pv_kw == approx(1e6 + 1)  # each kW gains 1,090
    monkeypatch.setattr("sizing.components.base._BIG_M", 0.1)
    with pytest.raises(sizing.NoDesignError, match=r"Set pv\.west\.max_kw"):
        sizing.optimize(on_grid("auto", {"pv.west.fixed_cost": 10}))


@pytest.mark.parametrize("method", ["cuts", "full", "auto"])
@pytest.mark.parametrize("ageing", ["average", "yearly"])
def test_the_cheaper_battery_is_filled_first(method, ageing):
    batteries = [battery("dear", 200), battery("cheap", 100, max_kwh=6, max_kw=1)]
    changes = {"battery": batteries, "target.self_sufficiency": 1, "project.ageing": ageing}
    result = sizing.optimize(day_scenario(changes | {"solver.method": method}))
    assert result.assets[["kwh", "kw"]][1:].to_numpy().ravel() == approx([12, 2, 6, 1])
    assert result.metrics.lcoe_system == approx((4000 + 2600 + 700) / 87600)
    assert result.assets["levelized_cost"][1:].tolist() == approx([2600 / 43800, 700 / 21900])
    assert result.dispatch["battery.cheap.stored_kwh"].max() == approx(6)
    assert result.solver.method == {"auto": "full" if ageing == "average" else "cuts"}.get(method, method)


@both_methods
def test_a_site_with_no_pv_stores_the_night_rate(method):
    prices = [{"price": 0.1, "to": "12:00"}, {"price": 0.4}]
    changes = {"objective": "npc", "pv": None, "grid": {"import_price": prices, "charge_battery": True}}
    result = sizing.optimize(day_scenario(changes | {"solver.method": method}))
    assert result.design.sizes == approx((0, 12, 1, 0))
    assert (result.metrics.npc, result.metrics.lcoe_pv) == (approx(2500 + 2.4 * 3650), None)


@both_methods
def test_a_cheap_generator_with_dear_fuel_takes_the_peak(method):
    generators = [
        {"name": "base", "capex_per_kw": 1000, "cost_per_kwh": 0.1, "lifetime_years": 10},
        {"name": "peak", "capex_per_kw": 100, "cost_per_kwh": 0.2, "lifetime_years": 10},
    ]
    changes = {
        "objective": "npc",
        "pv": None,
        "battery": None,
        "generator": generators,
        "solver.method": method,
    }
    result = sizing.optimize(day_scenario(changes, load=FLAT_LOAD + 2 * (HOURS == 19)))
    assert result.design.by_asset == approx({"generator.base.kw": 1, "generator.peak.kw": 2})
    assert result.assets["present_cost"].tolist() == approx([1000 + 2.4 * 3650, 200 + 0.4 * 3650])


@both_methods
def test_wind_pools_with_pv_but_stays_out_of_lcoe_pv(method):
    wind = roof("wind", 0, capex_per_kw=1500)
    result = sizing.optimize(on_grid(method, {"pv.west": None, "wind": wind}))
    assert (result.design.pv_kw, result.design.wind_kw) == approx((1, 1))
    assert (result.metrics.lcoe_pv, result.metrics.lcoe_system) == approx((1000 / 21900, 2500 / 43800))
    assert (result.costs.wind_capital, result.marginal.case_1_pv_kw) == approx((1500, 2))


def test_a_design_names_the_assets_of_a_list(tmp_path):
    scenario = on_grid("auto", {})
    result = sizing.evaluate(scenario, sizing.Design(by_asset={"pv.east.kw": 2, "pv.west.kw": 0.5}))
    assert result.metrics.npc == approx(2550 + 15 * 0.3 * 3650)
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    saved = sizing.load_result(tmp_path)
    assert saved.design == sizing.Design(**result.to_dict()["design"]) == result.design
    assert saved.assets.equals(result.assets)
    assert saved.dispatch.equals(result.dispatch)
    for design, message in [
        ({"pv_kw": 2}, r"pv\.east\.kw, pv\.west\.kw"),
        ({"by_asset": {"pv.north.kw": 1}}, r"pv\.north\.kw"),
        ({"pv_kw": 3, "by_asset": {"pv.east.kw": 1}}, "add up to 1"),
        ({"wind_kw": 1}, "no wind section"),
    ]:
        with pytest.raises(sizing.InputError, match=message):
            sizing.evaluate(scenario, sizing.Design(**design))
